//! The pixels of each pattern.

use dwell_profile::{Markers, Pattern};

/// Red, green and blue, eight bits each.
pub type Rgb = [u8; 3];

/// A mosaic has this many blocks each way.
const MOSAIC_BLOCKS: u32 = 8;

/// A pattern at one size. Pixels are worked out when asked for, so it holds no frame buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Picture {
    pattern: Pattern,
    width: u32,
    height: u32,
}

/// Draws `pattern` for a panel of this size. Two-tone patterns are white at the top left.
pub fn render(pattern: Pattern, width: u32, height: u32) -> Picture {
    Picture {
        pattern,
        width,
        height,
    }
}

impl Picture {
    /// The pixel in column `x` of row `y`, counted from the top left. `None` outside the picture.
    pub fn pixel(&self, x: u32, y: u32) -> Option<Rgb> {
        (x < self.width && y < self.height).then(|| self.colour(x, y))
    }

    /// Every pixel, row by row from the top left.
    pub fn pixels(self) -> impl Iterator<Item = Rgb> {
        (0..self.height).flat_map(move |y| (0..self.width).map(move |x| self.colour(x, y)))
    }

    fn colour(&self, x: u32, y: u32) -> Rgb {
        let white_if_even = |n: u64| [if n.is_multiple_of(2) { 255 } else { 0 }; 3];
        let block = |at: u32, size: u32| u64::from(at) * u64::from(MOSAIC_BLOCKS) / u64::from(size);
        match self.pattern {
            Pattern::White => [255; 3],
            Pattern::Black => [0; 3],
            Pattern::Red => [255, 0, 0],
            Pattern::Green => [0, 255, 0],
            Pattern::Blue => [0, 0, 255],
            Pattern::Grey => [128; 3],
            Pattern::GreyRamp => {
                let last = u64::from(self.width - 1).max(1);
                [((u64::from(x) * 255 + last / 2) / last) as u8; 3]
            }
            Pattern::Checkerboard => white_if_even(u64::from(x ^ y)),
            Pattern::Mosaic => white_if_even(block(x, self.width) + block(y, self.height)),
            Pattern::Stripe => white_if_even(y.into()),
            Pattern::Markers => {
                [255 * u8::from(Markers::new((self.width, self.height)).is_lit(x, y)); 3]
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn levels(pattern: Pattern, width: u32, height: u32) -> Vec<u8> {
        render(pattern, width, height)
            .pixels()
            .map(|[_, green, _]| green)
            .collect()
    }

    #[test]
    fn solid_patterns_fill_the_picture() {
        for (pattern, colour) in [
            (Pattern::White, [255, 255, 255]),
            (Pattern::Black, [0, 0, 0]),
            (Pattern::Red, [255, 0, 0]),
            (Pattern::Green, [0, 255, 0]),
            (Pattern::Blue, [0, 0, 255]),
            (Pattern::Grey, [128, 128, 128]),
        ] {
            assert_eq!(
                render(pattern, 3, 2).pixels().collect::<Vec<_>>(),
                [colour; 6]
            );
        }
    }

    #[test]
    fn fine_patterns_alternate_by_one_pixel() {
        assert_eq!(
            levels(Pattern::Checkerboard, 3, 2),
            [255, 0, 255, 0, 255, 0]
        );
        assert_eq!(levels(Pattern::Stripe, 2, 3), [255, 255, 0, 0, 255, 255]);
    }

    #[test]
    fn the_ramp_runs_from_black_to_white() {
        assert_eq!(levels(Pattern::GreyRamp, 4, 1), [0, 85, 170, 255]);
        assert_eq!(
            levels(Pattern::GreyRamp, 256, 1),
            (0..=255).collect::<Vec<u8>>()
        );
    }

    #[test]
    fn the_mosaic_is_half_white_in_eight_blocks_each_way() {
        let picture = render(Pattern::Mosaic, 1024, 600);
        assert_eq!(picture.pixel(127, 74), Some([255; 3]));
        assert_eq!(picture.pixel(128, 74), Some([0; 3]));
        assert_eq!(picture.pixel(128, 75), Some([255; 3]));
        assert_eq!(
            picture.pixels().filter(|pixel| *pixel == [255; 3]).count(),
            1024 * 300
        );
    }

    #[test]
    fn any_size_can_be_drawn() {
        for &pattern in Pattern::ALL {
            assert_eq!(render(pattern, 0, 5).pixels().count(), 0);
            assert_eq!(render(pattern, 1, 1).pixels().count(), 1);
            let huge = render(pattern, u32::MAX, u32::MAX);
            assert!(huge.pixel(u32::MAX - 1, u32::MAX - 1).is_some());
            assert_eq!(huge.pixel(u32::MAX, 0), None);
        }
    }
}
