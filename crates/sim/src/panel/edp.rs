//! An eDP panel's DPCD registers and its EDID.

use dwell_profile::{Figure, Profile};

/// The symbol errors that link training leaves, and those of a disturbance.
const TRAINING_ERRORS: f64 = 37.0;
const BURST_ERRORS: f64 = 30_000.0;
/// The symbol errors of a damaged lane in each second.
const ERROR_RATE: f64 = 4000.0;
/// The code of 2.7 Gbit/s.
const RATE: u8 = 0x0A;
const FRAME_RATE: f64 = 60.0;

pub(super) fn is_on(profile: &Profile) -> bool {
    profile.controller.is_none() && profile.video.as_ref().is_some_and(|video| video.is_edp())
}

/// The receiver's state for one spell of power.
#[derive(Default)]
pub(super) struct Sink {
    /// Lane 0's count, and until when it has been counted.
    errors: f64,
    counted: Option<f64>,
    /// Since when it has been checksumming frames.
    testing: Option<f64>,
    pub(super) crc: [u16; 3],
}

/// What the receiver sees of its link now.
pub(super) struct Link {
    pub(super) now: f64,
    pub(super) lanes: u8,
    pub(super) trained: bool,
    pub(super) in_sync: bool,
    pub(super) damaged: bool,
}

impl Sink {
    pub(super) fn burst(&mut self) {
        self.errors += BURST_ERRORS;
    }

    pub(super) fn read(&mut self, link: &Link, address: u32) -> u8 {
        let lane = |lane: u32| {
            if link.trained && lane < link.lanes.into() {
                7
            } else {
                0
            }
        };
        let frames = self
            .testing
            .map_or(0, |since| ((link.now - since) * FRAME_RATE) as u64);
        match address {
            0x000 => 0x12,
            0x001 => RATE,
            0x002 => link.lanes,
            0x100 if link.trained => RATE,
            0x101 if link.trained => 0x80 | link.lanes,
            0x202 | 0x203 => lane((address - 0x202) * 2) | lane((address - 0x202) * 2 + 1) << 4,
            0x204 => link.trained.into(),
            0x205 => (link.trained && link.in_sync).into(),
            0x210 => self.count(link) as u8,
            0x211 => {
                let count = self.count(link);
                self.errors = 0.0;
                0x80 | (count >> 8) as u8
            }
            0x213 | 0x215 | 0x217 => 0x80,
            0x240..=0x245 if frames > 0 => {
                let at = address as usize - 0x240;
                self.crc[at / 2].to_le_bytes()[at % 2]
            }
            0x246 => 0x20 | (frames % 16) as u8,
            0x270 => self.testing.is_some().into(),
            _ => 0,
        }
    }

    pub(super) fn write(&mut self, now: f64, address: u32, value: u8) {
        if address == 0x270 {
            self.testing = (value & 1 == 1).then(|| self.testing.unwrap_or(now));
        }
    }

    fn count(&mut self, link: &Link) -> u16 {
        self.errors += match self.counted.replace(link.now) {
            None => TRAINING_ERRORS,
            Some(since) if link.damaged => (link.now - since) * ERROR_RATE,
            Some(_) => 0.0,
        };
        self.errors.min(f64::from(0x7FFF)) as u16
    }
}

/// One block, whose first timing is the profile's typical one.
pub(super) fn edid(profile: &Profile, product: u16) -> Vec<u8> {
    let (width, height) = profile.module.resolution;
    let video = profile.video.as_ref();
    let total =
        |stated: Option<Figure<u32>>, active| stated.and_then(|t| t.typical).unwrap_or(active + 80);
    let across = total(video.map(|video| video.horizontal.total), width);
    let down = total(video.map(|video| video.vertical.total), height);
    let clock = video.and_then(|video| video.clock.typical.or(video.clock.min).or(video.clock.max));
    let clock = clock.map_or(f64::from(across * down) * FRAME_RATE, |clock| clock.0);
    let axis = |active: u32, total: u32| {
        let blank = total.saturating_sub(active);
        [
            active as u8,
            blank as u8,
            (active >> 8 << 4 | blank >> 8 & 0x0F) as u8,
        ]
    };
    let mut block = vec![0; 128];
    block[1..7].fill(0xFF);
    // The maker's letters, SIM, five bits each.
    block[8..10].copy_from_slice(&(19_u16 << 10 | 9 << 5 | 13).to_be_bytes());
    block[10..12].copy_from_slice(&product.to_le_bytes());
    block[18..20].copy_from_slice(&[1, 4]);
    block[54..56].copy_from_slice(&((clock / 1e4).round() as u16).to_le_bytes());
    block[56..62].copy_from_slice([axis(width, across), axis(height, down)].as_flattened());
    block[127] = block
        .iter()
        .fold(0, |sum: u8, byte| sum.wrapping_sub(*byte));
    block
}
