//! Rigol DP832.

use super::Context;
use super::scpi::{
    Command, Commands, EXTRA_PARAMETER, Outcome, Refusal, UNKNOWN_HEADER, boolean, level,
    source_header, split_channel,
};
use super::text::Reply;
use crate::world::{Channel, Regulation};

#[derive(Default)]
pub(super) struct Dp832 {
    selected: usize,
    beeper: bool,
    overheat_guard: bool,
}

impl Commands for Dp832 {
    const SERIAL_NEEDS_CR: bool = true;

    fn run(&mut self, cx: &mut Context<'_>, command: &Command<'_>, reply: &mut Vec<u8>) -> Outcome {
        let (named, value) = split_channel(command.parameters)?;
        let channel = match (command.suffix, named) {
            (Some(_), Some(_)) => return Err(EXTRA_PARAMETER),
            (Some(number @ 1..=3), _) if command.header.starts_with("SOUR:") => number - 1,
            (Some(_), _) => return Err(UNKNOWN_HEADER),
            (None, named) => named.unwrap_or(self.selected),
        };
        let header = source_header(command.header);
        if named.is_some() && (header.starts_with("VOLT") || header.starts_with("CURR")) {
            return Err(EXTRA_PARAMETER);
        }
        match command.query {
            true if value.is_empty() => self.query(cx, header, channel, reply),
            true => Err(EXTRA_PARAMETER),
            false => self.set(cx, header, channel, value),
        }
    }

    fn word_error(error: Option<Refusal>) -> String {
        match error {
            None => "0,\"No error\"".to_owned(),
            Some(UNKNOWN_HEADER) => "-113,\"Undefined header; keyword cannot be found\"".to_owned(),
            Some(Refusal(code, text)) => format!("{code},\"{text}\""),
        }
    }
}

impl Dp832 {
    fn query(
        &self,
        cx: &mut Context<'_>,
        header: &str,
        index: usize,
        reply: &mut Vec<u8>,
    ) -> Outcome {
        if let Some(what) = header.strip_prefix("MEAS") {
            let now = cx.world.read_output(cx.device, index);
            match what.strip_suffix(":DC").unwrap_or(what) {
                ":ALL" => reply
                    .fixed(now.volts, 4)
                    .text(",")
                    .fixed(now.amps, 4)
                    .text(",")
                    .fixed(now.volts * now.amps, 3),
                "" | ":VOLT" => reply.fixed(now.volts, 4),
                ":CURR" => reply.fixed(now.amps, 4),
                ":POWE" => reply.fixed(now.volts * now.amps, 3),
                _ => return Err(UNKNOWN_HEADER),
            };
            return Ok(());
        }
        let channel = &cx.channels()[index];
        let on = |on| if on { "ON" } else { "OFF" };
        let yes = |yes| if yes { "YES" } else { "NO" };
        match header {
            "OUTP" | "OUTP:STAT" => reply.text(on(channel.on)),
            "OUTP:MODE" | "OUTP:CVCC" => match cx.world.operating(cx.device, index).regulation {
                Regulation::Current => reply.text("CC"),
                Regulation::Voltage => reply.text("CV"),
                Regulation::Off => reply.text("UR"),
            },
            "OUTP:OVP:QUES" | "OUTP:OVP:ALAR" | "VOLT:PROT:TRIP" => {
                reply.text(yes(channel.overvoltage.tripped))
            }
            "OUTP:OCP:QUES" | "OUTP:OCP:ALAR" | "CURR:PROT:TRIP" => {
                reply.text(yes(channel.overcurrent.tripped))
            }
            "VOLT" => reply.fixed(channel.volts, 3),
            "CURR" => reply.fixed(channel.amps, 3),
            "OUTP:OVP" | "OUTP:OVP:STAT" | "VOLT:PROT:STAT" => {
                reply.text(on(channel.overvoltage.armed))
            }
            "OUTP:OCP" | "OUTP:OCP:STAT" | "CURR:PROT:STAT" => {
                reply.text(on(channel.overcurrent.armed))
            }
            "OUTP:OVP:VAL" | "VOLT:PROT" => reply.fixed(channel.overvoltage.level, 3),
            "OUTP:OCP:VAL" | "CURR:PROT" => reply.fixed(channel.overcurrent.level, 3),
            "INST:NSEL" => reply.whole(self.selected as u64 + 1, 1),
            "SYST:BEEP" | "SYST:BEEP:STAT" => reply.text(on(self.beeper)),
            "SYST:OTP" => reply.text(on(self.overheat_guard)),
            "SYST:POWE" => reply.text("DEFAULT"),
            "*OPT" => reply.text("0,0,0,DP8-LAN,DP8-RS232,0"),
            "*IDN" => {
                reply
                    .text("RIGOL TECHNOLOGIES,")
                    .text(cx.spelling("DP832", "DP832A"));
                reply
                    .text(",SIM")
                    .whole(cx.serial().into(), 10)
                    .text(",00.01.14")
            }
            _ => return Err(UNKNOWN_HEADER),
        };
        Ok(())
    }

    fn set(&mut self, cx: &mut Context<'_>, header: &str, index: usize, value: &str) -> Outcome {
        let rating = cx.channels()[index].rating;
        match header {
            "VOLT" => cx.set(index, level(value, 0.0, rating.volts)?, |channel| {
                &mut channel.volts
            }),
            "CURR" => cx.set(index, level(value, 0.0, rating.amps)?, |channel| {
                &mut channel.amps
            }),
            "OUTP" | "OUTP:STAT" => cx.set(index, boolean(value)?, |channel| &mut channel.on),
            "OUTP:OVP" | "OUTP:OVP:STAT" | "VOLT:PROT:STAT" => {
                cx.set(index, boolean(value)?, |channel| {
                    &mut channel.overvoltage.armed
                })
            }
            "OUTP:OCP" | "OUTP:OCP:STAT" | "CURR:PROT:STAT" => {
                cx.set(index, boolean(value)?, |channel| {
                    &mut channel.overcurrent.armed
                })
            }
            "OUTP:OVP:VAL" | "VOLT:PROT" => cx.set_overvoltage(index, value, 0.01)?,
            "OUTP:OCP:VAL" | "CURR:PROT" => cx.set(index, level(value, 0.001, 3.3)?, |channel| {
                &mut channel.overcurrent.level
            }),
            "OUTP:OVP:CLE" => cx.set(index, false, |channel| &mut channel.overvoltage.tripped),
            "OUTP:OCP:CLE" => cx.set(index, false, |channel| &mut channel.overcurrent.tripped),
            // These two also switch a tripped output back on.
            "VOLT:PROT:CLE" => cx.program(index, |channel| {
                channel.on |= std::mem::take(&mut channel.overvoltage.tripped)
            }),
            "CURR:PROT:CLE" => cx.program(index, |channel| {
                channel.on |= std::mem::take(&mut channel.overcurrent.tripped)
            }),
            "INST:NSEL" => self.selected = level(value, 1.0, 3.0)? as usize - 1,
            "INST" | "INST:SEL" if value.is_empty() => self.selected = index,
            "SYST:BEEP" | "SYST:BEEP:STAT" => self.beeper = boolean(value)?,
            "SYST:OTP" => self.overheat_guard = boolean(value)?,
            "SYST:REM" | "SYST:LOC" | "SYST:POWE" => {}
            "*RST" => cx.program_all(|channels| channels.iter_mut().for_each(Channel::reset)),
            _ => return Err(UNKNOWN_HEADER),
        }
        Ok(())
    }
}
