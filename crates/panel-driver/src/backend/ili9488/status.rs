//! The ILI9488's status and identity registers.

use std::io;

use super::{ADDRESS_ORDER, Bus, INVERSION_OFF, INVERSION_ON, after_dummy_bit};
use crate::evidence::spell;
use crate::{Evidence, FindingKind};

const READ_ID: u8 = 0x04;
const READ_STATUS: u8 = 0x09;
const READ_SELF_TEST: u8 = 0x0F;
const READ_ID4: u8 = 0xD3;
/// Chooses which byte of an extended register the next read gives.
const READ_INDEX: u8 = 0xFB;
/// Booster on, awake, normal mode, display on.
const RUNNING: u8 = 0x9C;
const INVERTED: u8 = 0x20;

/// Compares the status with what the init sequence set. Returns whether the chip answers.
pub(super) fn check(bus: &mut Bus, evidence: &mut Evidence) -> io::Result<bool> {
    let order = bus.controller.last_of(&[ADDRESS_ORDER]);
    let order = order.and_then(|(_, data)| data.first().copied());
    let inversion = bus.controller.last_of(&[INVERSION_OFF, INVERSION_ON]);
    let inverted = inversion.is_some_and(|(command, _)| command == INVERSION_ON);
    // The power register alone would miss an inverted or mirrored picture.
    let registers = [
        (0x0A, "power mode", 0xFC, RUNNING),
        (0x0B, "address order", 0xFC, order.unwrap_or(0)),
        (0x0C, "pixel format", 0x07, 0x06),
        (0x0D, "inversion", INVERTED, u8::from(inverted) * INVERTED),
    ];
    let mut values = Vec::new();
    for (command, ..) in registers {
        values.extend(bus.read(command, 1)?);
    }
    evidence.read("status registers");
    if let Some(stuck) = [0x00, 0xFF].into_iter().find(|stuck| values == [*stuck; 4]) {
        let detail = format!("its controller does not answer (every register reads {stuck:02X})");
        evidence.find(FindingKind::NoAnswer, detail);
        return Ok(false);
    }
    for ((command, name, mask, set), value) in registers.into_iter().zip(values) {
        if (value ^ set) & mask != 0 {
            let right = value & !mask | set & mask;
            let detail = format!("its {name} ({command:02X}h) reads {value:02X}, not {right:02X}");
            evidence.find(FindingKind::Status, detail);
        }
    }
    Ok(true)
}

/// `fresh` says that the chip has been woken just once since its reset.
pub(super) fn identify(bus: &mut Bus, fresh: bool, evidence: &mut Evidence) -> io::Result<()> {
    evidence.read("identity");
    let mut id4 = Vec::new();
    for index in 1..=3 {
        bus.send(READ_INDEX, &[0x80 + index])?;
        id4.extend(bus.read(READ_ID4, 1)?);
        bus.send(READ_INDEX, &[0])?;
    }
    match bus.controller.id.filter(|id| !id4.ends_with(id)) {
        Some(id) => {
            let detail = format!(
                "its ID4 (D3h) reads {}, not {}",
                spell(&id4[1..]),
                spell(&id)
            );
            evidence.find(FindingKind::Identity, detail);
        }
        None => evidence.keep("ID4 (D3h)", spell(&id4)),
    }
    // Makers may reprogram these, so they are held against the sample's own baseline.
    evidence.keep("ID (04h)", spell(&after_dummy_bit(&bus.read(READ_ID, 4)?)));
    let status = after_dummy_bit(&bus.read(READ_STATUS, 5)?);
    evidence.keep("status (09h)", spell(&status));
    if fresh {
        evidence.keep("self-test (0Fh)", spell(&bus.read(READ_SELF_TEST, 1)?));
    }
    Ok(())
}
