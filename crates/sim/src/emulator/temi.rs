//! Samwontech TEMI, by PC-Link with checksum or by Modbus RTU.

use super::modbus::{BAD_ADDRESS, Exception, Registers, Value, signed, taken};
use super::text::{Reply, ascii, line};
use super::{Context, Emulator, Wire};

/// No switch for humidity is known, so here a set point of 0 is off.
pub(super) struct Temi {
    /// Counts for each kelvin: 10 or 100, by model.
    scale: f64,
    program_mode: bool,
}

/// The code after `NG`.
struct Refusal(u8);

const BAD_COMMAND: Refusal = Refusal(1);
const BAD_REGISTER: Refusal = Refusal(2);
const BAD_DATA: Refusal = Refusal(4);
const BAD_FORMAT: Refusal = Refusal(8);
const BAD_CHECKSUM: Refusal = Refusal(11);

impl Temi {
    pub(super) fn new(scale: f64) -> Self {
        Self {
            scale,
            program_mode: false,
        }
    }

    fn get(&self, cx: &mut Context<'_>, register: u16) -> Option<u16> {
        let controls = cx.controls();
        Some(match register {
            1 => signed(cx.air() * self.scale),
            2 => signed(cx.chamber().working_set_point() * self.scale),
            5 if cx.has_humidity() => signed(cx.humidity() * 10.0),
            6 | 103 => signed(cx.humidity_or_zero() * 10.0),
            10 if controls.program => 1 << 2,
            10 => 1 << u16::from(controls.run),
            13 => cx.alarm().into(),
            60 => self.scale.log10().round() as u16,
            102 => signed(controls.set_point * self.scale),
            104 => (!(self.program_mode || controls.program)).into(),
            3..=101 => 0,
            _ => return None,
        })
    }

    /// Tells whether the value was taken; none if the register cannot be written.
    fn put(&mut self, cx: &mut Context<'_>, register: u16, word: u16) -> Option<bool> {
        let value = f64::from(word.cast_signed());
        match (register, word) {
            (102, _) => return Some(cx.set_temperature(value / self.scale)),
            (103, _) => return Some(cx.set_humidity_or_off(value / 10.0)),
            (101, 1) => cx.control(|controls| {
                (controls.run, controls.program) = (true, self.program_mode || controls.program)
            }),
            (101, 4) => cx.control(|controls| (controls.run, controls.program) = (false, false)),
            (104, 0 | 1) if !cx.controls().running() => self.program_mode = word == 0,
            (101 | 104, _) => return Some(false),
            _ => return None,
        }
        Some(true)
    }

    fn run(
        &mut self,
        cx: &mut Context<'_>,
        text: &str,
        reply: &mut Vec<u8>,
    ) -> Result<(), Refusal> {
        let fields: Vec<_> = text.split(',').collect();
        let (command, count, rest) = match fields[..] {
            ["AMI"] => {
                reply.text(&format!("AMI,OK,TEMI-2500 SIM{}", cx.serial()));
                return Ok(());
            }
            [
                command @ ("RSD" | "RRD" | "WSD" | "WRD"),
                count,
                ref rest @ ..,
            ] => (command, count, rest),
            _ => return Err(BAD_COMMAND),
        };
        let count = digits(count, 2, 10)
            .filter(|count| (1..=32).contains(count))
            .ok_or(BAD_FORMAT)?;
        let count = usize::from(count);
        let expected = [
            ("RSD", 1),
            ("RRD", count),
            ("WSD", count + 1),
            ("WRD", 2 * count),
        ];
        if !expected.contains(&(command, rest.len())) {
            return Err(BAD_FORMAT);
        }
        reply.text(command).text(",OK");
        for at in 0..count {
            let (register, step, data) = match command {
                "RSD" => (rest[0], at, None),
                "RRD" => (rest[at], 0, None),
                "WSD" => (rest[0], at, Some(rest[at + 1])),
                _ => (rest[2 * at], 0, Some(rest[2 * at + 1])),
            };
            let register = digits(register, 4, 10).ok_or(BAD_FORMAT)? + step as u16;
            match data {
                None => {
                    _ = reply.text(&format!(
                        ",{:04X}",
                        self.get(cx, register).ok_or(BAD_REGISTER)?
                    ))
                }
                Some(data) => {
                    let word = digits(data, 4, 16).ok_or(BAD_DATA)?;
                    self.put(cx, register, word)
                        .ok_or(BAD_REGISTER)?
                        .then_some(())
                        .ok_or(BAD_DATA)?;
                }
            }
        }
        Ok(())
    }
}

impl Emulator for Temi {
    fn frame(&self, _: Wire, input: &[u8]) -> Option<usize> {
        line(input, b'\n')
    }

    fn answer(&mut self, cx: &mut Context<'_>, request: &[u8], reply: &mut Vec<u8>) {
        let Some(stx) = request.iter().rposition(|&byte| byte == 2) else {
            return;
        };
        let text = ascii(&request[stx + 1..]);
        let address = format!("{:02}", cx.address());
        let Some((body, sum)) = text
            .strip_prefix(&address)
            .and_then(|rest| rest.split_at_checked(rest.len().wrapping_sub(2)))
        else {
            return;
        };
        reply.push(2);
        let start = reply.len();
        reply.text(&address);
        let intact = sum == checksum(&text.as_bytes()[..text.len() - 2]);
        if let Err(Refusal(code)) = if intact {
            self.run(cx, body, reply)
        } else {
            Err(BAD_CHECKSUM)
        } {
            reply.truncate(start + 2);
            reply.text("NG").whole(code.into(), 2);
        }
        let sum = checksum(&reply[start..]);
        reply.text(&sum).text("\r\n");
    }

    fn line_end(&self) -> &'static [u8] {
        b"\r\n"
    }
}

/// On Modbus, an address is one less than its D number.
impl Registers for Temi {
    const RTU_ON_NETWORK: bool = true;

    fn read(&mut self, cx: &mut Context<'_>, address: u16) -> Result<Value, Exception> {
        self.get(cx, address.saturating_add(1))
            .map(Value::Word)
            .ok_or(BAD_ADDRESS)
    }

    fn write(
        &mut self,
        cx: &mut Context<'_>,
        address: u16,
        words: &[u16],
    ) -> Result<usize, Exception> {
        taken(
            self.put(cx, address.saturating_add(1), words[0])
                .ok_or(BAD_ADDRESS)?,
            1,
        )
    }
}

fn digits(text: &str, count: usize, radix: u32) -> Option<u16> {
    u16::from_str_radix(text, radix)
        .ok()
        .filter(|_| text.len() == count)
}

fn checksum(bytes: &[u8]) -> String {
    format!(
        "{:02X}",
        bytes.iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte))
    )
}
