//! Keysight E36312A.

use super::Context;
use super::scpi::{
    BAD_VALUE, Command, Commands, Outcome, UNKNOWN_HEADER, boolean, channel_list, level,
    source_header,
};
use super::text::Reply;
use crate::world::Channel;

#[derive(Default)]
pub(super) struct E36312a {
    selected: usize,
    /// What the host last asked of each output, which clearing a trip restores.
    wanted: [bool; 3],
}

impl Commands for E36312a {
    fn run(&mut self, cx: &mut Context<'_>, command: &Command<'_>, reply: &mut Vec<u8>) -> Outcome {
        let (value, list) = command.split_list();
        let channels: Vec<usize> = match (command.suffix, list) {
            (Some(number @ 1..=3), _) if command.header.starts_with("STAT:") => vec![number - 1],
            (Some(_), _) => return Err(UNKNOWN_HEADER),
            (_, Some(list)) => channel_list(list, |n| (1..=3).contains(&n))?
                .into_iter()
                .map(|n| usize::from(n) - 1)
                .collect(),
            (_, None) => vec![self.selected],
        };
        let header = source_header(command.header);
        if channels.is_empty() {
            return Err(BAD_VALUE);
        } else if !command.query {
            return self.set(cx, header, &channels, value);
        }
        for (at, &channel) in channels.iter().enumerate() {
            self.query(
                cx,
                header,
                channel,
                reply.text(if at == 0 { "" } else { "," }),
            )?;
        }
        Ok(())
    }
}

impl E36312a {
    fn query(
        &self,
        cx: &mut Context<'_>,
        header: &str,
        index: usize,
        reply: &mut Vec<u8>,
    ) -> Outcome {
        let channel = &cx.channels()[index];
        match header {
            "MEAS:VOLT" | "MEAS:VOLT:DC" => {
                reply.scientific(cx.world.read_output(cx.device, index).volts, 5)
            }
            "MEAS:CURR" | "MEAS:CURR:DC" => {
                reply.scientific(cx.world.read_output(cx.device, index).amps, 5)
            }
            "STAT:QUES:INST:ISUM:COND" => reply.text("+").whole(cx.condition(index), 1),
            "OUTP" | "OUTP:STAT" => reply.bit(channel.on),
            "VOLT:PROT:TRIP" => reply.bit(channel.overvoltage.tripped),
            "CURR:PROT:TRIP" => reply.bit(channel.overcurrent.tripped),
            "CURR:PROT:STAT" => reply.bit(channel.overcurrent.armed),
            "VOLT" => reply.scientific(channel.volts, 5),
            "CURR" => reply.scientific(channel.amps, 5),
            "VOLT:PROT" => reply.scientific(channel.overvoltage.level, 5),
            "OUTP:DEL:RISE" | "OUTP:DEL:FALL" | "CURR:PROT:DEL" => reply.scientific(0.0, 5),
            "INST:NSEL" => reply.text("+").whole(self.selected as u64 + 1, 1),
            "*IDN" => {
                reply.text(cx.spelling("Keysight Technologies", "KEYSIGHT TECHNOLOGIES"));
                reply
                    .text(",E36312A,SIM")
                    .whole(cx.serial().into(), 7)
                    .text(",2.1.0-1.0.4-1.12")
            }
            _ => return Err(UNKNOWN_HEADER),
        };
        Ok(())
    }

    fn set(
        &mut self,
        cx: &mut Context<'_>,
        header: &str,
        channels: &[usize],
        value: &str,
    ) -> Outcome {
        if let "OUTP" | "OUTP:STAT" = header {
            let on = boolean(value)?;
            cx.program_all(|all| {
                for &index in channels {
                    self.wanted[index] = on;
                    all[index].on = on && !all[index].is_tripped();
                }
            });
            return Ok(());
        }
        for &index in channels {
            let rating = cx.channels()[index].rating;
            match header {
                "VOLT" => cx.set(index, level(value, 0.0, rating.volts)?, |channel| {
                    &mut channel.volts
                }),
                "CURR" => cx.set_fused_current(index, level(value, 0.0, rating.amps)?),
                "VOLT:PROT" => cx.set_overvoltage(index, value, 0.5)?,
                "CURR:PROT:STAT" => cx.set_fuse(index, boolean(value)?),
                // This may bring the output back, unless the host switched it off first.
                "VOLT:PROT:CLE" | "CURR:PROT:CLE" => cx.program(index, |channel| {
                    let guard = if header == "VOLT:PROT:CLE" {
                        &mut channel.overvoltage
                    } else {
                        &mut channel.overcurrent
                    };
                    guard.tripped = false;
                    channel.on = self.wanted[index] && !channel.is_tripped();
                }),
                // Its own sequencing is not modelled.
                "OUTP:DEL:RISE" | "OUTP:DEL:FALL" => _ = level(value, 0.0, 0.0)?,
                "CURR:PROT:DEL" => _ = level(value, 0.0, 3600.0)?,
                "INST:NSEL" => self.selected = level(value, 1.0, 3.0)? as usize - 1,
                "SYST:REM" | "SYST:LOC" => {}
                "*RST" => {
                    *self = Self::default();
                    cx.program_all(|all| all.iter_mut().for_each(Channel::reset));
                }
                _ => return Err(UNKNOWN_HEADER),
            }
        }
        Ok(())
    }
}
