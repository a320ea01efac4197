//! Tells from a few pixels which pattern a panel shows.

use dwell_profile::{Markers, Pattern};

/// None if it is no pattern. Only the top six bits of a colour count.
pub(super) fn recognise(
    (width, height): (u32, u32),
    pixel: impl Fn(u32, u32) -> [u8; 3],
) -> Option<Pattern> {
    const FULL: u8 = 0xFC;
    let at = |x: u32, y: u32| pixel(x.min(width - 1), y.min(height - 1)).map(|c| c & FULL);
    let dark = |x, y| at(x, y) == [0; 3];
    Some(match at(0, 0) {
        [FULL, 0, 0] => Pattern::Red,
        [0, FULL, 0] => Pattern::Green,
        [0, 0, FULL] => Pattern::Blue,
        [0x80, 0x80, 0x80] => Pattern::Grey,
        [FULL, FULL, FULL] if dark(1, 0) => Pattern::Checkerboard,
        [FULL, FULL, FULL] if dark(0, 1) => Pattern::Stripe,
        [FULL, FULL, FULL] if dark(width * 3 / 16, 0) => Pattern::Mosaic,
        [FULL, FULL, FULL] => Pattern::White,
        [0, 0, 0] if !dark(width - 1, 0) => Pattern::GreyRamp,
        [0, 0, 0] => {
            let (across, down) = Markers::new((width, height)).rectangle(0, 0);
            match dark(across.start, down.start) {
                true => Pattern::Black,
                false => Pattern::Markers,
            }
        }
        _ => return None,
    })
}

/// A CRC-16 of each colour, over a lattice of pixels that stands for the frame.
pub(super) fn checksum(
    (width, height): (u32, u32),
    pixel: impl Fn(u32, u32) -> [u8; 3],
) -> [u16; 3] {
    let lattice = (0..16).map(|n| pixel(n * 251 % width, n * 127 % height));
    let step = |crc: u16, byte: u8| {
        let shift = |crc: u16, _| crc << 1 ^ if crc & 0x8000 == 0 { 0 } else { 0x8005 };
        (0..8).fold(crc ^ u16::from(byte) << 8, shift)
    };
    lattice.fold([0xFFFF; 3], |crcs, colour| {
        [0, 1, 2].map(|c| step(crcs[c], colour[c]))
    })
}
