//! Aim-TTi PL303QMD-P, whose language is its own.

use super::scpi::level;
use super::text::{Reply, ascii, line};
use super::{Context, Emulator, Wire};
use crate::world::{Channel, Regulation};

/// The most current in the low range, in amps.
const LOW_RANGE: f64 = 0.5;

enum Failure {
    Command,
    /// With the code that `EER?` gives.
    Execution(u64),
}

const BAD_VALUE: Failure = Failure::Execution(100);
const NO_OUTPUT: Failure = Failure::Execution(103);
const NOT_NOW: Failure = Failure::Execution(104);

#[derive(Default)]
pub(super) struct AimTti {
    outputs: [Status; 2],
    event_status: u64,
    execution_error: u64,
}

#[derive(Clone, Copy, Default)]
struct Status {
    low_range: bool,
    /// The events since `LSRn?` was last read.
    events: u64,
    /// The trips that have already been counted as events.
    trips: u64,
}

impl AimTti {
    fn note_events(&mut self, cx: &Context<'_>) {
        for (index, (status, channel)) in self.outputs.iter_mut().zip(cx.channels()).enumerate() {
            let trips = 4 * u64::from(channel.overvoltage.tripped)
                + 8 * u64::from(channel.overcurrent.tripped);
            status.events |= trips & !status.trips;
            status.trips = trips;
            status.events |= match cx.world.operating(cx.device, index).regulation {
                Regulation::Off => 0,
                Regulation::Voltage => 1,
                Regulation::Current => 2,
            };
        }
    }

    fn run(
        &mut self,
        cx: &mut Context<'_>,
        command: &str,
        reply: &mut Vec<u8>,
    ) -> Result<(), Failure> {
        let (word, value) = command
            .split_once(' ')
            .map_or((command, ""), |(word, value)| (word, value.trim_ascii()));
        if let Some(at) = word.find(|c: char| c.is_ascii_digit()) {
            let index = ["1", "2"]
                .iter()
                .position(|&digit| digit == &word[at..=at])
                .ok_or(NO_OUTPUT)?;
            return match word[at + 1..].strip_suffix('?') {
                Some(tail) => self.query(cx, (&word[..at], tail), index, reply),
                None => self.set(cx, (&word[..at], &word[at + 1..]), index, value),
            };
        }
        match word {
            "*IDN?" => {
                reply.text(cx.spelling("THURLBY THANDAR", "AIM-TTI"));
                reply
                    .text(", PL303QMD-P, SIM")
                    .whole(cx.serial().into(), 4)
                    .text(", 3.05-4.06");
            }
            "*ESR?" => _ = reply.whole(std::mem::take(&mut self.event_status), 1),
            "EER?" => _ = reply.whole(std::mem::take(&mut self.execution_error), 1),
            "*OPC?" => _ = reply.text("1"),
            "*CLS" => (self.event_status, self.execution_error) = (0, 0),
            "OPALL" => {
                let on = switch(value)?;
                cx.program_all(|all| {
                    all.iter_mut()
                        .for_each(|channel| channel.on = on && !channel.is_tripped())
                });
            }
            "TRIPRST" => cx.program_all(|all| {
                all.iter_mut().for_each(|channel| {
                    (channel.overvoltage.tripped, channel.overcurrent.tripped) = (false, false)
                });
            }),
            "*RST" => cx.program_all(|all| all.iter_mut().for_each(Channel::reset)),
            "LOCAL" => {}
            _ => return Err(Failure::Command),
        }
        Ok(())
    }

    fn query(
        &mut self,
        cx: &mut Context<'_>,
        name: (&str, &str),
        index: usize,
        reply: &mut Vec<u8>,
    ) -> Result<(), Failure> {
        let (status, channel, number) = (
            &mut self.outputs[index],
            &cx.channels()[index],
            ["1 ", "2 "][index],
        );
        let places = if status.low_range { 4 } else { 3 };
        match name {
            ("V", "O") => reply
                .fixed(cx.world.read_output(cx.device, index).volts, 3)
                .text("V"),
            ("I", "O") => reply
                .fixed(cx.world.read_output(cx.device, index).amps, places)
                .text("A"),
            ("V", "") => reply.text("V").text(number).fixed(channel.volts, 3),
            ("I", "") => reply.text("I").text(number).fixed(channel.amps, places),
            ("OVP", "") => reply
                .text("VP")
                .text(number)
                .fixed(channel.overvoltage.level, 2),
            ("OCP", "") => reply
                .text("CP")
                .text(number)
                .fixed(channel.overcurrent.level, 3),
            ("OP", "") => reply.bit(channel.on),
            ("LSR", "") => reply.whole(std::mem::take(&mut status.events), 1),
            ("IRANGE", "") => reply.text(if status.low_range { "1" } else { "2" }),
            _ => return Err(Failure::Command),
        };
        Ok(())
    }

    fn set(
        &mut self,
        cx: &mut Context<'_>,
        name: (&str, &str),
        index: usize,
        value: &str,
    ) -> Result<(), Failure> {
        let (status, channel) = (&mut self.outputs[index], &cx.channels()[index]);
        let up_to = |most| level(value, 0.0, most).map_err(|_| BAD_VALUE);
        match name {
            ("V", "" | "V") => cx.set(index, up_to(channel.rating.volts)?, |channel| {
                &mut channel.volts
            }),
            ("I", "") => cx.set(
                index,
                up_to(if status.low_range {
                    LOW_RANGE
                } else {
                    channel.rating.amps
                })?,
                |channel| &mut channel.amps,
            ),
            ("OVP", "") => cx
                .set_overvoltage(index, value, 1.0)
                .map_err(|_| BAD_VALUE)?,
            ("OCP", "") => {
                let amps = up_to(3.15)?;
                cx.program(index, |channel| {
                    (channel.overcurrent.level, channel.overcurrent.armed) = (amps, true)
                });
            }
            ("OP", "") if switch(value)? && channel.is_tripped() => return Err(NOT_NOW),
            ("OP", "") => cx.set(index, switch(value)?, |channel| &mut channel.on),
            ("IRANGE", "") if channel.on => return Err(NOT_NOW),
            ("IRANGE", "") if matches!(value, "1" | "2") => {
                status.low_range = value == "1";
                cx.program(index, |channel| {
                    channel.amps = channel.amps.min(if value == "1" { LOW_RANGE } else { 3.0 })
                });
            }
            ("IRANGE", "") => return Err(BAD_VALUE),
            ("DAMPING", "") => _ = switch(value)?,
            _ => return Err(Failure::Command),
        }
        Ok(())
    }
}

impl Emulator for AimTti {
    fn frame(&self, _: Wire, input: &[u8]) -> Option<usize> {
        line(input, b'\n')
    }

    fn answer(&mut self, cx: &mut Context<'_>, request: &[u8], reply: &mut Vec<u8>) {
        for command in ascii(request)
            .to_ascii_uppercase()
            .split(';')
            .map(str::trim_ascii)
            .filter(|text| !text.is_empty())
        {
            self.note_events(cx);
            let start = reply.len();
            match self.run(cx, command, reply) {
                Ok(()) if reply.len() > start => _ = reply.text("\r\n"),
                Ok(()) => {}
                Err(Failure::Command) => self.event_status |= 1 << 5,
                Err(Failure::Execution(code)) => {
                    (self.event_status, self.execution_error) = (self.event_status | 1 << 4, code)
                }
            }
        }
    }

    fn line_end(&self) -> &'static [u8] {
        b"\r\n"
    }
}

fn switch(value: &str) -> Result<bool, Failure> {
    if matches!(value, "0" | "1") {
        Ok(value == "1")
    } else {
        Err(BAD_VALUE)
    }
}
