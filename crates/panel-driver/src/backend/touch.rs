//! Touch controllers on I2C: who is there, and whether it reports touches.

use std::io;

use dwell_profile::{Touch, TouchFamily};

use crate::ports::{I2c, Ports};
use crate::{Evidence, FindingKind};

const GOODIX_ID: [u8; 2] = [0x81, 0x40];
const GOODIX_STATUS: [u8; 2] = [0x81, 0x4E];
const GOODIX_READY: u8 = 0x80;
const FOCALTECH_POINTS: u8 = 0x02;
/// The chip's, the vendor's and the firmware's.
const FOCALTECH_IDS: [u8; 3] = [0xA3, 0xA8, 0xA6];
/// A larger count is no count: FocalTech chips give 0Fh until they have scanned.
const MOST_POINTS: u8 = 10;

/// A module's touch screen, for one spell of power.
pub(super) struct Screen {
    places: Vec<(TouchFamily, u8)>,
    found: Option<(TouchFamily, u8)>,
    pressed: bool,
    touches: u32,
}

impl Screen {
    pub(super) fn new(touch: &Touch) -> Self {
        let places = touch.families.iter().flat_map(|&family| {
            let addresses: &[u8] = match family {
                // It chooses at each reset, by the level of a pin that may be floating.
                TouchFamily::Goodix => &[0x5D, 0x14],
                TouchFamily::FocalTech => &[0x38],
            };
            addresses.iter().map(move |&address| (family, address))
        });
        Self {
            places: places.collect(),
            found: None,
            pressed: false,
            touches: 0,
        }
    }

    /// Counts a touch that has begun since the last poll.
    pub(super) fn poll(&mut self, ports: &mut Ports) -> io::Result<()> {
        let Some(bus) = ports.touch.as_deref_mut() else {
            return Ok(());
        };
        if self.found.is_none() {
            self.search(bus)?;
        }
        let (Some((family, address)), mut status) = (self.found, [0]) else {
            return Ok(());
        };
        let answered = match family {
            TouchFamily::Goodix => bus.exchange(address, &GOODIX_STATUS, &mut status)?,
            TouchFamily::FocalTech => bus.exchange(address, &[FOCALTECH_POINTS], &mut status)?,
        };
        if !answered {
            self.found = None;
            return Ok(());
        }
        if family == TouchFamily::Goodix {
            if status[0] & GOODIX_READY == 0 {
                return Ok(());
            }
            // It reports nothing more until this report has been cleared.
            bus.exchange(address, &[GOODIX_STATUS[0], GOODIX_STATUS[1], 0], &mut [])?;
        }
        let pressed = (1..=MOST_POINTS).contains(&(status[0] & 0x0F));
        self.touches = self
            .touches
            .saturating_add((pressed && !self.pressed).into());
        self.pressed = pressed;
        Ok(())
    }

    pub(super) fn check(&mut self, ports: &mut Ports, evidence: &mut Evidence) -> io::Result<()> {
        let Some(bus) = ports
            .touch
            .as_deref_mut()
            .filter(|_| !self.places.is_empty())
        else {
            evidence.cannot_tell(match self.places.is_empty() {
                true => "touch: the screen has no controller to ask",
                false => "touch: the agent has no I2C bus",
            });
            return Ok(());
        };
        evidence.read("touch controller");
        match self.search(bus)? {
            // The address is left out, since a healthy chip may change it.
            Some(identity) => evidence.keep("touch controller", identity),
            None => {
                let tried = self.places.iter().map(|(_, at)| format!("{at:02X}h"));
                let tried = tried.collect::<Vec<_>>().join(", ");
                let detail = format!("its touch controller answers at none of {tried}");
                evidence.find(FindingKind::Touch, detail);
            }
        }
        self.poll(ports)?;
        evidence.touches = std::mem::take(&mut self.touches);
        // A touch that never ends counts again at each check.
        self.pressed = false;
        Ok(())
    }

    fn search(&mut self, bus: &mut dyn I2c) -> io::Result<Option<String>> {
        self.found = None;
        for &(family, address) in &self.places {
            if let Some(identity) = identify(bus, family, address)? {
                self.found = Some((family, address));
                return Ok(Some(identity));
            }
        }
        Ok(None)
    }
}

fn identify(bus: &mut dyn I2c, family: TouchFamily, address: u8) -> io::Result<Option<String>> {
    // A stuck data line acknowledges everything, and reads as one level.
    let is_live = |bytes: &[u8]| {
        [0x00, 0xFF]
            .iter()
            .all(|stuck| bytes.iter().any(|b| b != stuck))
    };
    if family == TouchFamily::Goodix {
        let mut id = [0; 6];
        let answered = bus.exchange(address, &GOODIX_ID, &mut id)? && is_live(&id);
        let name = id[..4].split(|byte| *byte == 0).next().unwrap_or_default();
        let (name, firmware) = (name.escape_ascii(), u16::from_le_bytes([id[4], id[5]]));
        return Ok(answered.then(|| format!("Goodix {name}, firmware {firmware:04X}")));
    }
    let mut id = [0; 3];
    for (register, value) in FOCALTECH_IDS.into_iter().zip(id.chunks_mut(1)) {
        if !bus.exchange(address, &[register], value)? {
            return Ok(None);
        }
    }
    let [chip, vendor, firmware] = id;
    Ok(is_live(&id)
        .then(|| format!("FocalTech {chip:02X}, vendor {vendor:02X}, firmware {firmware:02X}")))
}
