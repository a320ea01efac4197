//! Siglent SPD3303X. Its third output can be switched, but feeds nothing here.

use std::time::Duration;

use super::Context;
use super::scpi::{
    BAD_VALUE, Command, Commands, Outcome, Refusal, UNKNOWN_HEADER, boolean, level, split_channel,
};
use super::text::Reply;
use crate::world::Regulation;

/// The tracking mode "independent", in the status word.
const INDEPENDENT: u16 = 1 << 2;

pub(super) struct Spd3303x;

impl Commands for Spd3303x {
    const PAUSE: Option<Duration> = Some(Duration::from_millis(50));

    fn run(&mut self, cx: &mut Context<'_>, command: &Command<'_>, reply: &mut Vec<u8>) -> Outcome {
        let (named, value) = split_channel(command.parameters)?;
        let index = command
            .suffix
            .map(|number| number.wrapping_sub(1))
            .or(named);
        match (command.header, command.query, index) {
            ("MEAS:VOLT", true, Some(at @ 0..2)) => {
                _ = reply.fixed(cx.world.read_output(cx.device, at).volts, 3)
            }
            ("MEAS:CURR", true, Some(at @ 0..2)) => {
                _ = reply.fixed(cx.world.read_output(cx.device, at).amps, 3)
            }
            ("CH:VOLT", true, Some(at @ 0..2)) => _ = reply.fixed(cx.channels()[at].volts, 3),
            ("CH:CURR", true, Some(at @ 0..2)) => _ = reply.fixed(cx.channels()[at].amps, 3),
            ("CH:VOLT", false, Some(at @ 0..2)) => {
                cx.set(at, level(value, 0.0, 32.0)?, |channel| &mut channel.volts)
            }
            ("CH:CURR", false, Some(at @ 0..2)) => {
                cx.set(at, level(value, 0.0, 3.2)?, |channel| &mut channel.amps)
            }
            ("OUTP", false, Some(at @ 0..2)) => {
                cx.set(at, boolean(value)?, |channel| &mut channel.on)
            }
            ("OUTP", false, Some(2)) => _ = boolean(value)?,
            ("SYST:STAT", true, None) => {
                let bits = |at: usize| match cx.world.operating(cx.device, at).regulation {
                    Regulation::Off => 0,
                    Regulation::Voltage => 0x10 << at,
                    Regulation::Current => 0x11 << at,
                };
                reply.text(&format!("0x{:04X}", INDEPENDENT | bits(0) | bits(1)));
            }
            ("*IDN", true, None) => {
                reply
                    .text(cx.spelling("Siglent Technologies", "SIGLENT"))
                    .text(",SPD3303X");
                reply
                    .text(",SIM")
                    .whole(cx.serial().into(), 11)
                    .text(",1.01.01.02.05,V3.0");
            }
            ("MEAS:VOLT" | "MEAS:CURR" | "CH:VOLT" | "CH:CURR", ..) => return Err(BAD_VALUE),
            _ => return Err(UNKNOWN_HEADER),
        }
        Ok(())
    }

    fn word_error(error: Option<Refusal>) -> String {
        let Refusal(code, text) = error.unwrap_or(Refusal(0, "No Error"));
        format!("{code} {text}")
    }
}
