//! Binder MB1 and MB2, which speak RTU frames on both ports.

use super::Context;
use super::modbus::{BAD_ADDRESS, BAD_VALUE, Exception, Registers, Value, float, taken};
use crate::world::ROOM;

const MANUAL: u16 = 0x0800;
const PROGRAM: u16 = 0x0400;
const BASIC: u16 = 0x1000;
const ALARM_TEXT: &[u8; 20] = b"TEMP ALARM          ";

/// No switch for humidity is known, so here a set point of 0 is off.
pub(super) struct Mb1 {
    basic_mode: bool,
    /// Temperature and humidity, for manual mode and for basic mode.
    set_points: [[f64; 2]; 2],
}

impl Default for Mb1 {
    fn default() -> Self {
        Self {
            basic_mode: false,
            set_points: [[ROOM, 0.0]; 2],
        }
    }
}

/// The mode and the quantity of a set point's register.
fn set_point_at(address: u16) -> Option<(usize, usize)> {
    let at = [0x1581, 0x1583, 0x156F, 0x1571]
        .iter()
        .position(|&register| register == address)?;
    Some((at / 2, at % 2))
}

impl Registers for Mb1 {
    const RTU_ON_NETWORK: bool = true;

    fn read(&mut self, cx: &mut Context<'_>, address: u16) -> Result<Value, Exception> {
        Ok(match (address, set_point_at(address)) {
            (_, Some((mode, quantity))) => Value::Float(self.set_points[mode][quantity]),
            (0x11A9, _) => Value::Float(cx.air()),
            (0x11CD, _) if cx.has_humidity() => Value::Float(cx.humidity()),
            (0x1077, _) => Value::Float(cx.chamber().working_set_point()),
            (0x1079, _) if cx.has_humidity() => Value::Float(cx.humidity_or_zero()),
            (0x1A22, _) if cx.controls().program => Value::Word(PROGRAM),
            (0x1A22, _) if cx.controls().run => {
                Value::Word(if self.basic_mode { BASIC } else { MANUAL })
            }
            (0x123D, _) => Value::Word(cx.alarm().into()),
            (0x1228..0x123C, _) if cx.alarm() => {
                Value::Word(ALARM_TEXT[usize::from(address - 0x1228)].into())
            }
            (0x1228..0x123C, _) => Value::Word(b' '.into()),
            (0x1A22 | 0x123C | 0x123E, _) => Value::Word(0),
            _ => return Err(BAD_ADDRESS),
        })
    }

    fn write(
        &mut self,
        cx: &mut Context<'_>,
        address: u16,
        words: &[u16],
    ) -> Result<usize, Exception> {
        match (address, set_point_at(address), words[0]) {
            (_, Some((mode, quantity)), _) => {
                let (low, high) = [
                    cx.range(),
                    (0.0, if cx.has_humidity() { 100.0 } else { 0.0 }),
                ][quantity];
                let value = float(cx, words)?;
                taken((low..=high).contains(&value), 2)?;
                self.set_points[mode][quantity] = value;
            }
            (0x1A22, _, mode @ (0 | MANUAL | BASIC)) => {
                self.basic_mode = mode == BASIC;
                cx.control(|controls| (controls.run, controls.program) = (mode != 0, false));
            }
            (0x1A22, ..) => return Err(BAD_VALUE),
            _ => return Err(Exception(5)),
        }
        let [celsius, percent] = self.set_points[usize::from(self.basic_mode)];
        cx.set_temperature(celsius);
        cx.set_humidity_or_off(percent);
        Ok(if address == 0x1A22 { 1 } else { 2 })
    }
}

const HUMIDITY_OFF: u16 = 1;
const IDLE: u16 = 2;

pub(super) struct Mb2 {
    /// The operation lines that are wired to nothing here.
    other_lines: u16,
}

impl Default for Mb2 {
    fn default() -> Self {
        // Condensation protection is on, so that a host that fails to keep it shows.
        Self {
            other_lines: 1 << 6,
        }
    }
}

impl Registers for Mb2 {
    const RTU_ON_NETWORK: bool = true;

    fn read(&mut self, cx: &mut Context<'_>, address: u16) -> Result<Value, Exception> {
        let controls = cx.controls();
        Ok(Value::Float(match address {
            0x1292 | 0x1158 => {
                let (idle, dry) = (
                    u16::from(!controls.running()),
                    u16::from(!controls.humidity),
                );
                return Ok(Value::Word(
                    self.other_lines | (idle * IDLE) | (dry * HUMIDITY_OFF),
                ));
            }
            0x1004 => cx.air(),
            0x100A if cx.has_humidity() => cx.humidity(),
            0x10B2 => cx.chamber().working_set_point(),
            0x114C => controls.set_point,
            0x10B4 | 0x114E if cx.has_humidity() => controls.humidity_set_point,
            _ => return Err(BAD_ADDRESS),
        }))
    }

    fn write(
        &mut self,
        cx: &mut Context<'_>,
        address: u16,
        words: &[u16],
    ) -> Result<usize, Exception> {
        let word = words[0];
        match address {
            0x114C => return taken(cx.set_temperature(float(cx, words)?), 2),
            0x114E => return taken(cx.set_humidity(float(cx, words)?), 2),
            0x114A => cx.control(|controls| controls.program &= word != 1),
            0x1158 => {
                self.other_lines = word & !(IDLE | HUMIDITY_OFF);
                cx.control(|controls| {
                    (controls.run, controls.humidity) = (word & IDLE == 0, word & HUMIDITY_OFF == 0)
                });
            }
            _ => return Err(Exception(8)),
        }
        Ok(1)
    }
}
