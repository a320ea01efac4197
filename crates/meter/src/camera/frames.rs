//! From uncompressed frames to one picture.

use super::Frame;

/// How a frame's pixels are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packing {
    Rgb,
    Bgr,
    /// Two pixels in four bytes, in BT.601's limited range.
    Yuyv,
}

/// The mean of several frames, which has less noise and less of a backlight's flicker.
pub(super) struct Stack {
    packing: Packing,
    size: (u32, u32),
    /// The bytes from one row to the next, and those of them that hold pixels.
    stride: usize,
    row: usize,
    sums: Vec<u16>,
    pub(super) count: u16,
}

impl Stack {
    pub(super) fn new(packing: Packing, (width, height): (u32, u32), stride: u32) -> Self {
        let (width, bytes) = match packing {
            Packing::Yuyv => (width / 2 * 2, 2),
            _ => (width, 3),
        };
        let row = width as usize * bytes;
        Self {
            packing,
            size: (width, height),
            stride: row.max(stride as usize).max(1),
            row,
            sums: vec![0; row * height as usize],
            count: 0,
        }
    }

    /// Adds a frame, unless it is cut short.
    pub(super) fn add(&mut self, frame: &[u8]) {
        if self.row == 0
            || frame.len() + self.stride < self.stride * self.size.1 as usize + self.row
        {
            return;
        }
        for (sums, row) in self
            .sums
            .chunks_mut(self.row)
            .zip(frame.chunks(self.stride))
        {
            sums.iter_mut()
                .zip(row)
                .for_each(|(sum, byte)| *sum += u16::from(*byte));
        }
        self.count += 1;
    }

    pub(super) fn mean(&self) -> Frame {
        let mean = |sum: u16| f32::from(sum) / f32::from(self.count.max(1));
        let byte = |value: f32| (value + 0.5) as u8;
        let mut rgb = Vec::with_capacity(self.size.0 as usize * self.size.1 as usize * 3);
        match self.packing {
            Packing::Rgb => rgb.extend(self.sums.iter().map(|sum| byte(mean(*sum)))),
            Packing::Bgr => {
                let pixels = self.sums.chunks_exact(3);
                rgb.extend(
                    pixels
                        .flat_map(|p| [p[2], p[1], p[0]])
                        .map(|sum| byte(mean(sum))),
                );
            }
            Packing::Yuyv => {
                for pair in self.sums.chunks_exact(4) {
                    let (u, v) = (mean(pair[1]) - 128.0, mean(pair[3]) - 128.0);
                    for y in [pair[0], pair[2]].map(|y| 1.164 * (mean(y) - 16.0)) {
                        rgb.extend(
                            [y + 1.596 * v, y - 0.392 * u - 0.813 * v, y + 2.017 * u].map(byte),
                        );
                    }
                }
            }
        }
        let (width, height) = self.size;
        Frame::Rgb { width, height, rgb }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pixels(stack: &Stack) -> Vec<u8> {
        match stack.mean() {
            Frame::Rgb { rgb, .. } => rgb,
            Frame::Jpeg(_) => Vec::new(),
        }
    }

    #[test]
    fn bt601_white_black_and_red_convert() {
        let mut stack = Stack::new(Packing::Yuyv, (2, 2), 6);
        stack.add(&[235, 128, 16, 128, 9, 9, 81, 90, 81, 240]);
        assert_eq!(
            pixels(&stack),
            [255, 255, 255, 0, 0, 0, 254, 0, 0, 254, 0, 0]
        );
    }

    #[test]
    fn frames_are_averaged_and_short_ones_left_out() {
        let mut stack = Stack::new(Packing::Bgr, (1, 1), 0);
        for frame in [&[10, 20, 30][..], &[255, 255], &[20, 40, 50]] {
            stack.add(frame);
        }
        assert_eq!((stack.count, pixels(&stack)), (2, vec![40, 30, 15]));
    }
}
