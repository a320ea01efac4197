//! Where the markers pattern puts its marks, by which a camera finds a panel.

use std::ops::Range;

/// A grid of white rectangles on black. One is larger, so that a turned or mirrored view shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Markers {
    width: u32,
    height: u32,
}

impl Markers {
    /// How many markers there are across and down.
    pub const GRID: (u32, u32) = (7, 5);
    /// The column and row of the large one.
    pub const KEY: (u32, u32) = (1, 1);

    /// The markers of a panel with this many pixels across and down.
    pub fn new((width, height): (u32, u32)) -> Self {
        Self { width, height }
    }

    /// The pixels of one marker, across and down: 40 % of its cell each way, or 60 % for the key.
    pub fn rectangle(self, column: u32, row: u32) -> (Range<u32>, Range<u32>) {
        let margin = if (column, row) == Self::KEY { 2 } else { 3 };
        let side = |cell: u32, cells: u32, pixels: u32| {
            let at = |tenths: u64| {
                let tenths = u64::from(cell.min(cells - 1)) * 10 + tenths;
                (tenths * u64::from(pixels) / u64::from(cells * 10)) as u32
            };
            at(margin)..at(10 - margin)
        };
        (
            side(column, Self::GRID.0, self.width),
            side(row, Self::GRID.1, self.height),
        )
    }

    /// Whether the pixel in column `x` of row `y` is white.
    pub fn is_lit(self, x: u32, y: u32) -> bool {
        let cell = |at: u32, cells: u32, pixels: u32| {
            (u64::from(at) * u64::from(cells) / u64::from(pixels.max(1))) as u32
        };
        let (across, down) = self.rectangle(
            cell(x, Self::GRID.0, self.width),
            cell(y, Self::GRID.1, self.height),
        );
        across.contains(&x) && down.contains(&y)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markers_sit_in_the_middle_of_their_cells() {
        let markers = Markers::new((700, 500));
        assert_eq!(markers.rectangle(0, 0), (30..70, 30..70));
        assert_eq!(markers.rectangle(1, 1), (120..180, 120..180));
        assert_eq!(markers.rectangle(6, 4), (630..670, 430..470));
        let pixels = (0..700).flat_map(|x| (0..500).map(move |y| (x, y)));
        let lit = pixels.filter(|&(x, y)| markers.is_lit(x, y)).count();
        assert_eq!(lit, 34 * 40 * 40 + 60 * 60);
    }
}
