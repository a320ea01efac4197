//! Modbus TCP and RTU, in front of any register map.

use super::{Context, Emulator, Wire};
use crate::FaultKind;

/// A Modbus exception code.
#[derive(Clone, Copy)]
pub(super) struct Exception(pub(super) u8);

pub(super) const BAD_FUNCTION: Exception = Exception(1);
pub(super) const BAD_ADDRESS: Exception = Exception(2);
pub(super) const BAD_VALUE: Exception = Exception(3);

/// What an address holds.
pub(super) enum Value {
    Word(u16),
    /// Two registers from this address.
    Long(u32),
    Float(f64),
}

/// A device's registers.
pub(super) trait Registers: Send {
    /// Whether its network port carries RTU frames, and not Modbus TCP.
    const RTU_ON_NETWORK: bool = false;

    /// The value that starts at `address`.
    fn read(&mut self, cx: &mut Context<'_>, address: u16) -> Result<Value, Exception>;

    /// Writes the value that starts at `address`, and tells how many of `words` it took.
    fn write(
        &mut self,
        cx: &mut Context<'_>,
        address: u16,
        words: &[u16],
    ) -> Result<usize, Exception>;

    /// Carries out any function but those on registers, appending what follows its code.
    fn other(
        &mut self,
        _: &mut Context<'_>,
        _function: u8,
        _data: &[u8],
        _reply: &mut Vec<u8>,
    ) -> Result<(), Exception> {
        Err(BAD_FUNCTION)
    }
}

pub(super) struct Modbus<R>(pub(super) R);

impl<R: Registers> Emulator for Modbus<R> {
    fn frame(&self, wire: Wire, input: &[u8]) -> Option<usize> {
        if wire == Wire::Network && !R::RTU_ON_NETWORK {
            let length = usize::from(word(input, 4)?);
            return Some(if word(input, 2)? == 0 && length <= 254 {
                6 + length
            } else {
                input.len()
            });
        }
        let length = match input.get(1)? {
            1..=6 => 8,
            15 | 16 => 9 + usize::from(*input.get(6)?),
            _ => input.len(),
        };
        // After noise, everything up to the next silence belongs to the spoilt frame.
        Some(if crc(input.get(..length)?) == 0 {
            length
        } else {
            input.len()
        })
    }

    fn answer(&mut self, cx: &mut Context<'_>, request: &[u8], reply: &mut Vec<u8>) {
        let start = reply.len();
        if cx.wire == Wire::Network && !R::RTU_ON_NETWORK {
            let [high, low, 0, 0, 0, _, unit, function, data @ ..] = request else {
                return;
            };
            // On TCP the address already names the device, so 0 and 255 mean it too.
            if *unit == cx.address() || (matches!(unit, 0 | 255) && cx.address() == 1) {
                reply.extend([*high, *low, 0, 0, 0, 0, *unit]);
                self.serve(cx, *function, data, reply);
                reply[start + 5] = (reply.len() - start - 6) as u8;
            }
        } else if let [unit, function, data @ .., _, _] = request
            && *unit == cx.address()
            && crc(request) == 0
        {
            reply.push(*unit);
            self.serve(cx, *function, data, reply);
            reply.extend(crc(&reply[start..]).to_le_bytes());
        }
    }
}

impl<R: Registers> Modbus<R> {
    fn serve(&mut self, cx: &mut Context<'_>, function: u8, data: &[u8], reply: &mut Vec<u8>) {
        let start = reply.len();
        reply.push(function);
        let done = match function {
            3 | 4 => self.read(cx, data, reply),
            6 | 16 => self.write(cx, function, data, reply),
            _ => self.0.other(cx, function, data, reply),
        };
        if let Err(Exception(code)) = done {
            reply.truncate(start);
            reply.extend([function | 0x80, code]);
        }
    }

    fn read(
        &mut self,
        cx: &mut Context<'_>,
        data: &[u8],
        reply: &mut Vec<u8>,
    ) -> Result<(), Exception> {
        let (Some(first), Some(count @ 1..=125), 4) = (word(data, 0), word(data, 2), data.len())
        else {
            return Err(BAD_VALUE);
        };
        reply.push(2 * count as u8);
        let (start, bytes) = (reply.len(), 2 * usize::from(count));
        while reply.len() - start < bytes {
            let address = first
                .checked_add((reply.len() - start) as u16 / 2)
                .ok_or(BAD_ADDRESS)?;
            let long = match self.0.read(cx, address)? {
                Value::Word(value) => {
                    reply.extend(value.to_be_bytes());
                    continue;
                }
                Value::Long(value) => value,
                Value::Float(value) => (value as f32).to_bits(),
            };
            reply.extend(in_word_order(cx, long).to_be_bytes());
        }
        reply.truncate(start + bytes);
        Ok(())
    }

    fn write(
        &mut self,
        cx: &mut Context<'_>,
        function: u8,
        data: &[u8],
        reply: &mut Vec<u8>,
    ) -> Result<(), Exception> {
        let values = match (function, data) {
            (6, [_, _, value @ ..]) if value.len() == 2 => value,
            (16, [_, _, 0, count @ 1..=123, bytes, values @ ..])
                if *bytes == 2 * count && values.len() == usize::from(*bytes) =>
            {
                values
            }
            _ => return Err(BAD_VALUE),
        };
        let first = word(data, 0).ok_or(BAD_VALUE)?;
        let words: Vec<u16> = (0..values.len())
            .step_by(2)
            .filter_map(|at| word(values, at))
            .collect();
        let mut done = 0;
        while done < words.len() && !cx.ignores_writes() {
            done += self.0.write(
                cx,
                first.checked_add(done as u16).ok_or(BAD_ADDRESS)?,
                &words[done..],
            )?;
        }
        reply.extend_from_slice(&data[..4]);
        Ok(())
    }
}

/// The float in the first two of `words`. Half of one is refused.
pub(super) fn float(cx: &Context<'_>, words: &[u16]) -> Result<f64, Exception> {
    let [first, second, ..] = *words else {
        return Err(BAD_VALUE);
    };
    let value = f32::from_bits(in_word_order(
        cx,
        u32::from(first) << 16 | u32::from(second),
    ));
    if value.is_finite() {
        Ok(value.into())
    } else {
        Err(BAD_VALUE)
    }
}

/// A value as the nearest signed register.
pub(super) fn signed(value: f64) -> u16 {
    (value.round() as i16).cast_unsigned()
}

/// Turns a refusal into an exception, and counts the registers taken.
pub(super) fn taken(allowed: bool, words: usize) -> Result<usize, Exception> {
    if allowed { Ok(words) } else { Err(BAD_VALUE) }
}

/// Low word first, unless the panel's setting is reversed.
fn in_word_order(cx: &Context<'_>, long: u32) -> u32 {
    if cx.faults.has(FaultKind::WordOrder) {
        long
    } else {
        long.rotate_left(16)
    }
}

pub(super) fn word(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_be_bytes([*bytes.get(at)?, *bytes.get(at + 1)?]))
}

/// CRC-16/MODBUS. Over a whole frame, check included, it is zero.
fn crc(bytes: &[u8]) -> u16 {
    let shift = |crc: u16, _| {
        if crc & 1 == 1 {
            crc >> 1 ^ 0xA001
        } else {
            crc >> 1
        }
    };
    bytes.iter().fold(0xFFFF, |crc, &byte| {
        (0..8).fold(crc ^ u16::from(byte), shift)
    })
}
