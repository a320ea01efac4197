//! A panel's EDID.

use crate::protocol::CRC;
use crate::{Evidence, FindingKind};

const HEADER: [u8; 8] = [0, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0];
const BLOCK: usize = 128;

pub(super) fn check(edid: &[u8], size: (u32, u32), evidence: &mut Evidence) {
    evidence.read("EDID");
    let (blocks, rest) = edid.as_chunks::<BLOCK>();
    let Some(base) = blocks.first() else {
        return evidence.find(FindingKind::Identity, "it gives no EDID");
    };
    let sums_to_zero =
        |block: &[u8; BLOCK]| block.iter().fold(0, |a: u8, b| a.wrapping_add(*b)) == 0;
    if !base.starts_with(&HEADER) || !rest.is_empty() || !blocks.iter().all(sums_to_zero) {
        return evidence.find(FindingKind::Identity, "its EDID is corrupt");
    }
    let pixels = |low: u8, high: u8| u32::from(low) + u32::from(high >> 4) * 256;
    let (width, height) = (pixels(base[56], base[58]), pixels(base[59], base[61]));
    if (width, height) != size {
        let detail = format!(
            "its EDID says {width} × {height}, not {} × {}",
            size.0, size.1
        );
        evidence.find(FindingKind::Identity, detail);
    }
    let maker = u16::from_be_bytes([base[8], base[9]]);
    let letters = [10, 5, 0].map(|shift| char::from(b'@' + (maker >> shift & 31) as u8));
    let (maker, product) = (
        String::from_iter(letters),
        u16::from_le_bytes([base[10], base[11]]),
    );
    let crc = CRC.checksum(edid);
    evidence.keep("EDID", format!("{maker} {product:04X} with CRC {crc:08X}"));
}
