//! Korad KA3005P: no terminators, no acknowledgements, no errors.

use std::time::Duration;

use super::text::{Reply, ascii, number};
use super::{Context, Emulator, Wire};
use crate::world::Regulation;

const COMMANDS: [&str; 14] = [
    "VOUT1?", "IOUT1?", "STATUS?", "VSET1?", "ISET1?", "VSET1:", "ISET1:", "OUT0", "OUT1", "OVP0",
    "OVP1", "OCP0", "OCP1", "*IDN?",
];

#[derive(Default)]
pub(super) struct Korad {
    /// Once it has identified itself, firmware V2.0 adds a byte to each `ISET1?`.
    sixth_byte: Option<u8>,
}

impl Emulator for Korad {
    fn frame(&self, _: Wire, input: &[u8]) -> Option<usize> {
        let Some(command) = COMMANDS
            .iter()
            .find(|command| input.starts_with(command.as_bytes()))
        else {
            return (!COMMANDS
                .iter()
                .any(|command| command.as_bytes().starts_with(input)))
            .then_some(input.len());
        };
        let digits = input[command.len()..]
            .iter()
            .take_while(|byte| byte.is_ascii_digit() || **byte == b'.')
            .count();
        if command.ends_with(':') {
            (digits > 0).then_some(command.len() + digits)
        } else {
            Some(command.len())
        }
    }

    fn answer(&mut self, cx: &mut Context<'_>, request: &[u8], reply: &mut Vec<u8>) {
        let (text, channel) = (ascii(request), &cx.channels()[0]);
        let (command, value) = text
            .split_once(':')
            .map_or((text, None), |(command, value)| (command, number(value)));
        match (command, value) {
            ("VOUT1?", _) => _ = reply.padded(cx.world.read_output(cx.device, 0).volts, 5, 2),
            ("IOUT1?", _) => _ = reply.fixed(cx.world.read_output(cx.device, 0).amps, 3),
            ("VSET1?", _) => _ = reply.padded(channel.volts, 5, 2),
            ("ISET1?", _) => reply.fixed(channel.amps, 3).extend(self.sixth_byte),
            // Bit 4 is the beeper, which a host must mask off.
            ("STATUS?", _) => reply.push(match cx.world.operating(cx.device, 0).regulation {
                Regulation::Off => 0x11,
                Regulation::Voltage => 0x51,
                Regulation::Current => 0x50,
            }),
            ("VSET1", Some(volts @ 0.0..=31.0)) => {
                cx.set(0, (volts * 100.0).round() / 100.0, |channel| {
                    &mut channel.volts
                })
            }
            ("ISET1", Some(amps @ 0.0..=5.1)) => {
                cx.set_fused_current(0, (amps * 1000.0).round() / 1000.0)
            }
            ("OUT0" | "OUT1", _) => cx.set(0, command == "OUT1", |channel| &mut channel.on),
            ("OCP0" | "OCP1", _) => cx.set_fuse(0, command == "OCP1"),
            ("*IDN?", _) => {
                let model = cx.spelling("KORADKA3005PV2.0", "TENMA 72-2540 V5.8");
                self.sixth_byte = model
                    .as_bytes()
                    .get(5)
                    .copied()
                    .filter(|_| model.ends_with("V2.0"));
                reply
                    .text(model)
                    .text(" SN:SIM")
                    .whole(cx.serial().into(), 5);
            }
            _ => {}
        }
    }

    fn pause(&self) -> Option<Duration> {
        Some(Duration::from_millis(40))
    }
}
