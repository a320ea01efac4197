//! A Goodix GT911 or a FocalTech FT5x06 on I2C.

use dwell_profile::{Profile, TouchFamily};

/// How long after its last report a Goodix chip has the next, in seconds.
const SCAN: f64 = 0.01;

/// The controller that a simulated sample has: the first that its profile allows.
pub(super) fn family(profile: &Profile) -> Option<TouchFamily> {
    profile.touch.as_ref()?.families.first().copied()
}

#[derive(Default)]
pub(super) struct TouchChip {
    cleared: Option<f64>,
}

/// What a controller senses, and how it came up.
pub(super) struct Sensed {
    pub(super) now: f64,
    pub(super) family: TouchFamily,
    pub(super) touched: bool,
    pub(super) other_address: bool,
}

impl TouchChip {
    /// Whether it acknowledged.
    pub(super) fn exchange(
        &mut self,
        sensed: &Sensed,
        address: u8,
        bytes: &[u8],
        into: &mut [u8],
    ) -> bool {
        let own = match sensed.family {
            TouchFamily::Goodix if sensed.other_address => 0x14,
            TouchFamily::Goodix => 0x5D,
            TouchFamily::FocalTech => 0x38,
        };
        if address != own {
            return false;
        }
        let reports = sensed.touched && self.cleared.is_none_or(|at| sensed.now - at >= SCAN);
        let reply: &[u8] = match (sensed.family, bytes) {
            (TouchFamily::Goodix, [0x81, 0x40]) => b"911\0\x60\x10",
            (TouchFamily::Goodix, [0x81, 0x4E]) if reports => &[0x81],
            (TouchFamily::Goodix, [0x81, 0x4E, 0]) => {
                self.cleared = Some(sensed.now);
                &[]
            }
            (TouchFamily::FocalTech, [0x02]) if sensed.touched => &[1],
            (TouchFamily::FocalTech, [0xA3]) => &[0x54],
            (TouchFamily::FocalTech, [0xA6]) => &[0x03],
            (TouchFamily::FocalTech, [0xA8]) => &[0x79],
            _ => &[],
        };
        into.fill(0);
        into.iter_mut()
            .zip(reply)
            .for_each(|(to, from)| *to = *from);
        true
    }
}
