//! Rohde & Schwarz HMP4040. An output is on while it is armed and the master switch is closed.

use super::Context;
use super::scpi::{
    BAD_VALUE, Command, Commands, Outcome, Refusal, UNKNOWN_HEADER, boolean, level, source_header,
};
use super::text::Reply;
use crate::world::Channel;

/// The bits of the condition register that a host must mask off.
const OVERVOLTAGE_BIT: u64 = 1 << 9;
const FUSE_BIT: u64 = 1 << 10;

#[derive(Default)]
pub(super) struct Hmp4040 {
    selected: usize,
    armed: [bool; 4],
    master: bool,
}

impl Commands for Hmp4040 {
    fn run(&mut self, cx: &mut Context<'_>, command: &Command<'_>, reply: &mut Vec<u8>) -> Outcome {
        // A trip disarms its output.
        for (armed, channel) in self.armed.iter_mut().zip(cx.channels()) {
            *armed &= channel.on || !self.master;
        }
        let header = source_header(command.header);
        match (command.query, command.suffix) {
            (true, Some(number @ 1..=4)) if header == "STAT:QUES:INST:ISUM:COND" => {
                let Channel {
                    overvoltage,
                    overcurrent,
                    ..
                } = cx.channels()[number - 1];
                let trips = OVERVOLTAGE_BIT * u64::from(overvoltage.tripped)
                    + FUSE_BIT * u64::from(overcurrent.tripped);
                reply.whole(cx.condition(number - 1) + trips, 1);
                Ok(())
            }
            (_, Some(_)) => Err(UNKNOWN_HEADER),
            (true, None) => self.query(cx, header, reply),
            (false, None) => self.set(cx, header, command.parameters),
        }
    }

    fn word_error(error: Option<Refusal>) -> String {
        let Refusal(code, text) = error.unwrap_or(Refusal(0, "No error"));
        format!("{code}, \"{text}\"")
    }
}

impl Hmp4040 {
    fn query(&self, cx: &mut Context<'_>, header: &str, reply: &mut Vec<u8>) -> Outcome {
        let (index, channel) = (self.selected, &cx.channels()[self.selected]);
        match header {
            "MEAS:VOLT" => reply.fixed(cx.world.read_output(cx.device, index).volts, 3),
            "MEAS:CURR" => reply.fixed(cx.world.read_output(cx.device, index).amps, 4),
            "INST:NSEL" => reply.whole(index as u64 + 1, 1),
            "OUTP" | "OUTP:STAT" => reply.bit(channel.on),
            "OUTP:SEL" => reply.bit(self.armed[index]),
            "OUTP:GEN" => reply.bit(self.master),
            "VOLT" => reply.fixed(channel.volts, 3),
            "CURR" => reply.fixed(channel.amps, 4),
            "VOLT:PROT" => reply.fixed(channel.overvoltage.level, 3),
            "VOLT:PROT:TRIP" => reply.bit(channel.overvoltage.tripped),
            "FUSE" | "FUSE:STAT" => reply.bit(channel.overcurrent.armed),
            "FUSE:TRIP" => reply.bit(channel.overcurrent.tripped),
            "*IDN" => {
                reply.text(cx.spelling("HAMEG", "ROHDE&SCHWARZ"));
                reply
                    .text(",HMP4040,SIM")
                    .whole(cx.serial().into(), 6)
                    .text(",HW50020001/SW2.41")
            }
            _ => return Err(UNKNOWN_HEADER),
        };
        Ok(())
    }

    fn set(&mut self, cx: &mut Context<'_>, header: &str, value: &str) -> Outcome {
        let (index, rating) = (self.selected, cx.channels()[self.selected].rating);
        match header {
            "INST:NSEL" => self.selected = level(value, 1.0, 4.0)? as usize - 1,
            "INST" | "INST:SEL" => {
                let number = value
                    .get(..3)
                    .filter(|out| out.eq_ignore_ascii_case("OUT"))
                    .and(value.get(3..));
                self.selected = level(number.ok_or(BAD_VALUE)?, 1.0, 4.0)? as usize - 1;
            }
            "VOLT" => cx.set(index, level(value, 0.0, rating.volts)?, |channel| {
                &mut channel.volts
            }),
            "CURR" => cx.set_fused_current(index, level(value, 0.0, rating.amps)?),
            "VOLT:PROT" => cx.set_overvoltage(index, value, 0.1)?,
            "VOLT:PROT:CLE" => cx.set(index, false, |channel| &mut channel.overvoltage.tripped),
            "FUSE" | "FUSE:STAT" => cx.set_fuse(index, boolean(value)?),
            "OUTP" | "OUTP:STAT" | "OUTP:SEL" | "OUTP:GEN" => {
                let on = boolean(value)?;
                cx.program_all(|channels| self.switch(header, on, channels));
            }
            "SYST:REM" | "SYST:LOC" | "SYST:MIX" | "SYST:RWL" => {}
            "*RST" => {
                *self = Self::default();
                cx.program_all(|all| all.iter_mut().for_each(Channel::reset));
            }
            _ => return Err(UNKNOWN_HEADER),
        }
        Ok(())
    }

    fn switch(&mut self, header: &str, on: bool, channels: &mut [Channel]) {
        match header {
            "OUTP:GEN" => self.master = on,
            "OUTP:SEL" => self.armed[self.selected] = on,
            // The short form closes the master switch too, for every output left armed.
            _ => (self.armed[self.selected], self.master) = (on, self.master || on),
        }
        for (channel, armed) in channels.iter_mut().zip(self.armed) {
            channel.on = armed && self.master && !channel.overvoltage.tripped;
            channel.overcurrent.tripped &= !channel.on;
        }
    }
}
