//! ESPEC P300 and its relatives. Relay 1 is the purge.

use super::text::{Reply, ascii, line, number};
use super::{Context, Emulator, Wire};

const BAD_COMMAND: &str = "CMD ERR";
const BAD_PARAMETER: &str = "PARA ERR";
const OUT_OF_RANGE: &str = "DATA OUT OF RANGE";
const NOT_FITTED: &str = "CONT NOT READY-1";

#[derive(Default)]
pub(super) struct Espec {
    panel_off: bool,
    /// The low and high limits of temperature, then of humidity, once the host has set them.
    limits: [[Option<f64>; 2]; 2],
}

impl Espec {
    fn limits(&self, cx: &Context<'_>, humidity: bool) -> (f64, f64) {
        let (low, high) = if humidity { (0.0, 100.0) } else { cx.range() };
        let [set_low, set_high] = self.limits[usize::from(humidity)];
        (set_low.unwrap_or(low), set_high.unwrap_or(high))
    }

    fn mode(&self, cx: &Context<'_>) -> &'static str {
        match cx.controls() {
            controls if controls.program => "RUN",
            controls if controls.run => "CONSTANT",
            _ if self.panel_off => "OFF",
            _ => "STANDBY",
        }
    }

    fn query(
        &self,
        cx: &mut Context<'_>,
        command: &str,
        reply: &mut Vec<u8>,
    ) -> Result<(), &'static str> {
        match command {
            "MON?" => {
                reply.fixed(cx.air(), 1).text(",");
                if cx.has_humidity() {
                    reply.fixed(cx.humidity(), 0);
                }
                reply
                    .text(",")
                    .text(self.mode(cx))
                    .text(",")
                    .bit(cx.alarm())
            }
            "TEMP?" => {
                let (low, high) = self.limits(cx, false);
                reply
                    .fixed(cx.air(), 1)
                    .text(",")
                    .fixed(cx.chamber().working_set_point(), 1);
                reply.text(",").fixed(high, 1).text(",").fixed(low, 1)
            }
            "HUMI?" if !cx.has_humidity() => return Err(NOT_FITTED),
            "HUMI?" => {
                let (low, high) = self.limits(cx, true);
                reply.fixed(cx.humidity(), 0).text(",");
                if cx.controls().humidity {
                    reply.fixed(cx.controls().humidity_set_point, 0)
                } else {
                    reply.text("OFF")
                };
                reply.text(",").fixed(high, 0).text(",").fixed(low, 0)
            }
            "MODE?" | "MODE?,DETAIL" => reply.text(self.mode(cx)),
            "ALARM?" => reply.text(if cx.alarm() { "1,1" } else { "0" }),
            "ROM?" => reply
                .text(cx.spelling("P300", "SCP-220"))
                .text(" SIM")
                .whole(cx.serial().into(), 4),
            "TYPE?" => reply
                .text(if cx.has_humidity() {
                    "T,T,S2,"
                } else {
                    "T,S2,"
                })
                .fixed(cx.range().1 + 10.0, 1),
            _ => return Err(BAD_COMMAND),
        };
        Ok(())
    }

    fn set(&mut self, cx: &mut Context<'_>, command: &str) -> Result<(), &'static str> {
        let (name, argument) = command.split_once(',').ok_or(BAD_COMMAND)?;
        match (name, argument) {
            ("MODE", "CONSTANT" | "STANDBY" | "OFF") => {
                self.panel_off = argument == "OFF";
                cx.control(|controls| {
                    (controls.run, controls.program) = (argument == "CONSTANT", false)
                });
            }
            ("HUMI", _) if !cx.has_humidity() => return Err(NOT_FITTED),
            ("HUMI", "SOFF") => cx.control(|controls| controls.humidity = false),
            ("TEMP" | "HUMI", _) => return self.set_level(cx, name == "HUMI", argument),
            ("RELAY", _) => match argument.split_once(',') {
                Some((state @ ("ON" | "OFF"), relays))
                    if relays.split(',').any(|relay| relay == "1") =>
                {
                    cx.control(|controls| controls.purge = state == "ON");
                }
                Some(("ON" | "OFF", _)) => {}
                _ => return Err(BAD_PARAMETER),
            },
            ("MODE", _) => return Err(BAD_PARAMETER),
            _ => return Err(BAD_COMMAND),
        }
        Ok(())
    }

    fn set_level(
        &mut self,
        cx: &mut Context<'_>,
        humidity: bool,
        argument: &str,
    ) -> Result<(), &'static str> {
        let (letter, value) = argument.split_at_checked(1).ok_or(BAD_PARAMETER)?;
        let (value, (low, high)) = (
            number(value).ok_or(BAD_PARAMETER)?,
            self.limits(cx, humidity),
        );
        let allowed = match letter {
            "S" if !(low..=high).contains(&value) => false,
            "S" if humidity => {
                let allowed = cx.set_humidity(value.round());
                cx.control(|controls| controls.humidity |= allowed);
                allowed
            }
            "S" => cx.set_temperature((value * 10.0).round() / 10.0),
            "L" | "H" if value.abs() < 1000.0 => {
                self.limits[usize::from(humidity)][usize::from(letter == "H")] = Some(value);
                true
            }
            _ => return Err(BAD_PARAMETER),
        };
        if allowed { Ok(()) } else { Err(OUT_OF_RANGE) }
    }
}

impl Emulator for Espec {
    fn frame(&self, _: Wire, input: &[u8]) -> Option<usize> {
        line(input, b'\n')
    }

    fn answer(&mut self, cx: &mut Context<'_>, request: &[u8], reply: &mut Vec<u8>) {
        let sent = ascii(request);
        let command = sent.replace(' ', "").to_ascii_uppercase();
        let addressed = command
            .split_once(',')
            .and_then(|(address, rest)| Some((address.parse().ok()?, rest)));
        let (address, command) = addressed.unwrap_or((1, &command));
        if address != cx.address() || command.is_empty() {
            return;
        }
        let done = match command.contains('?') {
            true => self.query(cx, command, reply),
            false => self
                .set(cx, command)
                .map(|()| _ = reply.text("OK:").text(sent)),
        };
        if let Err(reason) = done {
            reply.text("NA:").text(reason);
        }
        reply.text("\r\n");
    }

    fn line_end(&self) -> &'static [u8] {
        b"\r\n"
    }
}
