//! One colour of a picture in linear light, and the arithmetic that the checks share.

use std::ops::Range;
use std::sync::LazyLock;

use super::Photo;

pub(super) const GREEN: usize = 1;

/// The light that each sRGB code stands for, from 0 to 1.
pub(super) static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|code| match code as f32 / 255.0 {
        low if low <= 0.04045 => low / 12.92,
        high => ((high + 0.055) / 1.055).powf(2.4),
    })
});

/// The sRGB code of some light.
pub(super) fn code(light: f32) -> u8 {
    LINEAR[..255].partition_point(|known| *known < light) as u8
}

#[derive(Clone, Default)]
pub(super) struct Plane {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) values: Vec<f32>,
}

impl Plane {
    pub(super) fn from_fn(
        width: usize,
        height: usize,
        value: impl Fn(usize, usize) -> f32,
    ) -> Self {
        let mut values = Vec::with_capacity(width * height);
        for y in 0..height {
            values.extend((0..width).map(|x| value(x, y)));
        }
        Self {
            width,
            height,
            values,
        }
    }

    /// One channel of `photo`, averaged over squares of `factor` pixels each way.
    pub(super) fn shrunk(photo: &Photo, channel: usize, factor: usize) -> Self {
        let factor = factor.clamp(1, photo.width.min(photo.height) / 2);
        let (width, height) = (photo.width / factor, photo.height / factor);
        let linear = LINEAR.map(|light| light / (factor * factor) as f32);
        let mut values = vec![0.0; width * height];
        let rows = photo
            .rgb
            .chunks_exact(photo.width * 3)
            .take(height * factor);
        for (y, row) in rows.enumerate() {
            let sums = values[y / factor * width..][..width].iter_mut();
            if factor == 1 {
                let pixels = sums.zip(row.chunks_exact(3));
                pixels.for_each(|(sum, pixel)| *sum = linear[usize::from(pixel[channel])]);
                continue;
            }
            for (sum, pixels) in sums.zip(row.chunks_exact(3 * factor)) {
                let lights = pixels
                    .chunks_exact(3)
                    .map(|p| linear[usize::from(p[channel])]);
                *sum += lights.sum::<f32>();
            }
        }
        Self {
            width,
            height,
            values,
        }
    }

    pub(super) fn at(&self, x: usize, y: usize) -> f32 {
        self.values[y * self.width + x]
    }

    pub(super) fn row(&self, y: usize) -> &[f32] {
        &self.values[y * self.width..][..self.width]
    }

    /// The value between samples, which lie at whole coordinates. Outside, that of the edge.
    #[inline(always)]
    pub(super) fn between(&self, x: f32, y: f32) -> f32 {
        let x = x.max(0.0).min(self.width as f32 - 1.01);
        let y = y.max(0.0).min(self.height as f32 - 1.01);
        let (left, top) = (x as u32, y as u32);
        let (right, down) = (x - left as f32, y - top as f32);
        let four = &self.values[top as usize * self.width + left as usize..][..self.width + 2];
        let upper = four[0] + (four[1] - four[0]) * right;
        let lower = four[self.width] + (four[self.width + 1] - four[self.width]) * right;
        upper + (lower - upper) * down
    }

    /// Averages each value with its neighbours, by weights of 1, 2 and 1 each way.
    pub(super) fn softened(mut self) -> Self {
        let width = self.width;
        let mut above = self.row(0).to_vec();
        let mut mixed = vec![0.0; width];
        for y in 0..self.height {
            let rows = above
                .iter()
                .zip(self.row(y))
                .zip(self.row((y + 1).min(self.height - 1)));
            for (mixed, ((above, here), below)) in mixed.iter_mut().zip(rows) {
                *mixed = (above + 2.0 * here + below) / 4.0;
            }
            above.copy_from_slice(self.row(y));
            let row = self.values[y * width + 1..][..width - 1].iter_mut();
            for (value, three) in row.zip(mixed.windows(3)) {
                *value = (three[0] + 2.0 * three[1] + three[2]) / 4.0;
            }
        }
        self
    }

    pub(super) fn less(mut self, other: &Plane) -> Self {
        let pairs = self.values.iter_mut().zip(&other.values);
        pairs.for_each(|(value, other)| *value -= other);
        self
    }

    pub(super) fn mean(&self, across: Range<usize>, down: Range<usize>) -> f32 {
        let count = (across.len() * down.len()).max(1);
        let rows = down.map(|y| self.row(y)[across.clone()].iter().sum::<f32>());
        rows.sum::<f32>() / count as f32
    }

    /// The means of a grid of cells that covers this part.
    pub(super) fn cells(&self, part: &[Range<usize>; 2], (across, down): (usize, usize)) -> Plane {
        Plane::from_fn(across, down, |x, y| {
            self.mean(share(&part[0], x, across), share(&part[1], y, down))
        })
    }

    pub(super) fn whole(&self) -> [Range<usize>; 2] {
        [0..self.width, 0..self.height]
    }

    /// The mean of each column over the rows `band` (axis 0), or of each row over those columns.
    pub(super) fn profile(&self, axis: usize, band: Range<usize>) -> Vec<f32> {
        if axis == 1 {
            return (0..self.height)
                .map(|y| self.mean(band.clone(), y..y + 1))
                .collect();
        }
        let mut sums = vec![0.0; self.width];
        for y in band.clone() {
            sums.iter_mut()
                .zip(self.row(y))
                .for_each(|(sum, value)| *sum += value);
        }
        sums.iter()
            .map(|sum| sum / band.len().max(1) as f32)
            .collect()
    }

    /// The places connected to `start` that `belongs` accepts, and that are not yet `taken`.
    pub(super) fn region(
        &self,
        start: (usize, usize),
        taken: &mut [bool],
        belongs: impl Fn(f32) -> bool,
    ) -> Vec<(usize, usize)> {
        let mut places = vec![start];
        taken[start.1 * self.width + start.0] = true;
        let mut next = 0;
        while let Some(&(x, y)) = places.get(next) {
            next += 1;
            for (x, y) in [
                (x.wrapping_sub(1), y),
                (x + 1, y),
                (x, y.wrapping_sub(1)),
                (x, y + 1),
            ] {
                if x < self.width && y < self.height {
                    let index = y * self.width + x;
                    if !taken[index] && belongs(self.values[index]) {
                        taken[index] = true;
                        places.push((x, y));
                    }
                }
            }
        }
        places
    }

    /// The box around `places`, widened by `margin`.
    pub(super) fn around(&self, places: &[(usize, usize)], margin: usize) -> [Range<usize>; 2] {
        let side = |along: fn(&(usize, usize)) -> usize, size: usize| {
            let (least, most) = (
                places.iter().map(along).min(),
                places.iter().map(along).max(),
            );
            least.unwrap_or(0).saturating_sub(margin)..size.min(most.unwrap_or(0) + 1 + margin)
        };
        [side(|at| at.0, self.width), side(|at| at.1, self.height)]
    }

    /// How much a box holds above the level of its rim, where that lies, and the level.
    pub(super) fn excess(&self, [across, down]: &[Range<usize>; 2]) -> Excess {
        let places = || {
            down.clone()
                .flat_map(|y| across.clone().map(move |x| (x, y)))
        };
        let on_rim = |(x, y): &(usize, usize)| {
            [across.start, across.end - 1].contains(x) || [down.start, down.end - 1].contains(y)
        };
        let rim = median(places().filter(on_rim).map(|(x, y)| self.at(x, y)));
        let (mut total, mut centre) = (0.0, [0.0; 2]);
        for (x, y) in places() {
            let weight = f64::from(self.at(x, y) - rim);
            total += weight;
            centre = [centre[0] + weight * x as f64, centre[1] + weight * y as f64];
        }
        Excess {
            total: total as f32,
            centre: centre.map(|sum| sum / total),
            rim,
        }
    }
}

pub(super) struct Excess {
    pub(super) total: f32,
    pub(super) centre: [f64; 2],
    pub(super) rim: f32,
}

/// Part `index` of `parts` equal ones.
pub(super) fn share(whole: &Range<usize>, index: usize, parts: usize) -> Range<usize> {
    let edge = |index: usize| whole.start + whole.len() * index / parts;
    edge(index)..edge(index + 1)
}

/// The value that this fraction of `values` lies below; 0 if there are none.
pub(super) fn quantile(values: impl IntoIterator<Item = f32>, fraction: f32) -> f32 {
    let mut values: Vec<_> = values.into_iter().collect();
    if values.is_empty() {
        return 0.0;
    }
    let index = ((values.len() - 1) as f32 * fraction).round() as usize;
    *values.select_nth_unstable_by(index, f32::total_cmp).1
}

pub(super) fn median(values: impl IntoIterator<Item = f32>) -> f32 {
    quantile(values, 0.5)
}

/// The standard deviation of values about zero, unmoved by a few wild ones.
pub(super) fn scatter(values: impl IntoIterator<Item = f32>) -> f32 {
    1.4826 * median(values.into_iter().map(f32::abs))
}

/// The weights that best turn each row's terms into its value; none if they are not determined.
pub(super) fn least_squares<const N: usize>(
    rows: impl IntoIterator<Item = ([f64; N], f64)>,
) -> Option<[f64; N]> {
    let (mut matrix, mut weights) = ([[0.0; N]; N], [0.0; N]);
    for (terms, value) in rows {
        for (i, term) in terms.iter().enumerate() {
            matrix[i]
                .iter_mut()
                .zip(terms)
                .for_each(|(sum, other)| *sum += term * other);
            weights[i] += term * value;
        }
    }
    // The normal equations are positive definite, so they need no pivoting.
    for i in 0..N {
        let (pivot, weight) = (matrix[i], weights[i]);
        if pivot[i].is_nan() || pivot[i] < 1e-10 {
            return None;
        }
        for j in (0..N).filter(|j| *j != i) {
            let factor = matrix[j][i] / pivot[i];
            matrix[j]
                .iter_mut()
                .zip(pivot)
                .for_each(|(term, other)| *term -= factor * other);
            weights[j] -= factor * weight;
        }
    }
    Some(std::array::from_fn(|i| weights[i] / matrix[i][i]))
}

pub(super) fn dot<const N: usize>(weights: &[f64; N], terms: [f64; N]) -> f64 {
    weights
        .iter()
        .zip(terms)
        .map(|(weight, term)| weight * term)
        .sum()
}
