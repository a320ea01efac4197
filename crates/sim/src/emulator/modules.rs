//! Modbus modules: a board of eight relays, and eight thermocouple inputs.

use super::Context;
use super::modbus::{
    BAD_ADDRESS, BAD_FUNCTION, BAD_VALUE, Exception, Registers, Value, signed, word,
};
use crate::models::RELAYS;
use crate::world::Signal;

const BROKEN_SENSOR: u16 = 0x7FFF;
const ALL_RELAYS: usize = 0x00FF;
const FIRST_TIMED: usize = 0x0200;

/// Registers 0 to 7 hold inputs 1 to 8, in tenths of a degree.
pub(super) struct Thermocouples;

impl Registers for Thermocouples {
    fn read(&mut self, cx: &mut Context<'_>, address: u16) -> Result<Value, Exception> {
        match (
            address,
            cx.world.read_input(cx.device, address.saturating_add(1)),
        ) {
            (8.., _) => Err(BAD_ADDRESS),
            (_, Signal::Thermocouple(celsius)) => Ok(Value::Word(signed(celsius * 10.0))),
            _ => Ok(Value::Word(BROKEN_SENSOR)),
        }
    }

    fn write(&mut self, _: &mut Context<'_>, _: u16, _: &[u16]) -> Result<usize, Exception> {
        Err(BAD_FUNCTION)
    }
}

/// Relay 1 is coil 0.
pub(super) struct RelayBoard;

impl Registers for RelayBoard {
    const RTU_ON_NETWORK: bool = true;

    /// Each relay's mode: 0 is not linked to an input.
    fn read(&mut self, _: &mut Context<'_>, address: u16) -> Result<Value, Exception> {
        if (0x1000..0x1008).contains(&address) {
            Ok(Value::Word(0))
        } else {
            Err(BAD_ADDRESS)
        }
    }

    fn write(&mut self, _: &mut Context<'_>, _: u16, _: &[u16]) -> Result<usize, Exception> {
        Err(BAD_ADDRESS)
    }

    fn other(
        &mut self,
        cx: &mut Context<'_>,
        function: u8,
        data: &[u8],
        reply: &mut Vec<u8>,
    ) -> Result<(), Exception> {
        if !matches!(function, 1 | 5 | 15) {
            return Err(BAD_FUNCTION);
        }
        let (first, value) = word(data, 0).zip(word(data, 2)).ok_or(BAD_VALUE)?;
        let (first, closed) = (usize::from(first), cx.world.devices[cx.device].relays);
        let span = |first: usize, count: usize| match (first + count, count) {
            (..=RELAYS, 1..) => Ok((u8::MAX >> (RELAYS - count)) << first),
            _ => Err(BAD_ADDRESS),
        };
        let mut release = None;
        let (mask, bits) = match (function, first, data) {
            (1, ..) => {
                reply.extend([1, (closed & span(first, value.into())?) >> first]);
                return Ok(());
            }
            (15, _, [_, _, _, _, 1, bits]) => (span(first, value.into())?, bits << first),
            (15, ..) => return Err(BAD_VALUE),
            (_, FIRST_TIMED.., _) if value <= 0x7FFF => {
                release = Some(f64::from(value) / 10.0);
                (span(first - FIRST_TIMED, 1)?, u8::MAX)
            }
            _ => {
                let bits = [(0xFF00, u8::MAX), (0, 0), (0x5500, !closed)]
                    .into_iter()
                    .find(|&(code, _)| code == value);
                (
                    if first == ALL_RELAYS {
                        u8::MAX
                    } else {
                        span(first, 1)?
                    },
                    bits.ok_or(BAD_VALUE)?.1,
                )
            }
        };
        if !cx.ignores_writes() {
            cx.world.switch_relays(cx.device, mask, bits, release);
        }
        reply.extend_from_slice(&data[..4]);
        Ok(())
    }
}
