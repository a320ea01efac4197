//! Weiss SimServ. Channel 1 starts the chamber; 2 is humidity, or else condensation protection.

use super::text::{Reply, ascii, line, number};
use super::{Context, Emulator, Wire};

const SEPARATOR: u8 = 0xB6;
const DEGREE: u8 = 0xB0;

const EMPTY: i8 = -1;
const NO_ID: i8 = -2;
const ABSENT: i8 = -4;
const UNKNOWN_COMMAND: i8 = -5;
const BAD_ARGUMENTS: i8 = -6;
const NO_VARIABLE: i8 = -8;

#[derive(Default)]
pub(super) struct SimServ {
    /// Channels 2 to 8, where they switch nothing.
    spare_channels: [bool; 7],
}

impl SimServ {
    /// Carries out a request, appending any value.
    fn run(&mut self, cx: &mut Context<'_>, request: &[u8], value: &mut Vec<u8>) -> Result<(), i8> {
        let mut fields = request
            .trim_ascii()
            .split(|&byte| byte == SEPARATOR)
            .map(ascii);
        let command = fields
            .next()
            .filter(|command| !command.is_empty())
            .ok_or(EMPTY)?;
        let command: u32 = command.parse().map_err(|_| UNKNOWN_COMMAND)?;
        if fields.next().ok_or(NO_ID)? != "1" {
            return Err(ABSENT);
        }
        let arguments: Vec<f64> = fields
            .map(number)
            .collect::<Option<_>>()
            .ok_or(BAD_ARGUMENTS)?;
        let index = arguments.first().map(|&index| index as usize);
        match (command, index, arguments.get(1)) {
            (11018, ..) => value.whole(1 + u64::from(cx.has_humidity()), 1),
            (11000..12000, Some(index), new) => {
                return variable(cx, command, index, new.copied(), value);
            }
            (10012, ..) => value.whole(
                1 + 2 * u64::from(cx.controls().running()) + 8 * u64::from(cx.alarm()),
                1,
            ),
            (14001, Some(channel @ 1..=8), Some(&state @ (0.0 | 1.0))) => {
                match channel {
                    1 => cx.control(|controls| controls.run = state == 1.0),
                    2 if cx.has_humidity() => {
                        cx.control(|controls| controls.humidity = state == 1.0)
                    }
                    _ => self.spare_channels[channel - 2] = state == 1.0,
                }
                value
            }
            (14003, Some(1), _) => value.bit(cx.controls().run),
            (14003, Some(2), _) if cx.has_humidity() => value.bit(cx.controls().humidity),
            (14003, Some(channel @ 2..=8), _) => value.bit(self.spare_channels[channel - 2]),
            // Names are asked for by the channel's number less one.
            (14010, Some(0), _) => value.text("Start"),
            (14010, Some(1), _) => value.text(if cx.has_humidity() {
                "Humidity"
            } else {
                "Condensation protection"
            }),
            (14010, Some(2..=7), _) => value.text("Not used"),
            (17002, ..) | (17005, Some(1), _) => value.text("1"),
            (17009, Some(1), _) => value.bit(cx.alarm()),
            (17007, Some(1), _) => value.text("Temperature limiter test space"),
            (17012, ..) => {
                cx.world.destructive(cx.device, "all errors were reset");
                value
            }
            (19015, ..) => {
                cx.control(|controls| controls.program = false);
                value
            }
            (99997, Some(1), _) => value
                .text(cx.spelling("ClimeEvent", "LabEvent"))
                .text(" SIM")
                .whole(cx.serial().into(), 4),
            (11000..12000 | 14001 | 14003 | 14010 | 17005 | 17007 | 17009 | 99997, ..) => {
                return Err(BAD_ARGUMENTS);
            }
            _ => return Err(UNKNOWN_COMMAND),
        };
        Ok(())
    }
}

/// The commands on a control variable: 1 is temperature, 2 humidity.
fn variable(
    cx: &mut Context<'_>,
    command: u32,
    index: usize,
    new: Option<f64>,
    value: &mut Vec<u8>,
) -> Result<(), i8> {
    let heat = index == 1;
    if !(heat || (index == 2 && cx.has_humidity())) {
        return Err(NO_VARIABLE);
    }
    let falling = usize::from(command >= 11070);
    let read = match (command, heat, new) {
        (11001, true, Some(new)) => {
            return cx
                .set_temperature(cx.in_celsius(new))
                .then_some(())
                .ok_or(BAD_ARGUMENTS);
        }
        (11001, false, Some(new)) => {
            return cx.set_humidity(new).then_some(()).ok_or(BAD_ARGUMENTS);
        }
        (11068 | 11072, true, Some(rate @ 0.0..)) => {
            cx.control(|controls| controls.ramp[falling] = (rate > 0.0).then_some(rate / 60.0));
            return Ok(());
        }
        (11066 | 11070, true, _) => {
            value.fixed(cx.controls().ramp[falling].unwrap_or(0.0) * 60.0, 1);
            return Ok(());
        }
        (11026, ..) => {
            value.text(if heat { "Temperature" } else { "Humidity" });
            return Ok(());
        }
        (11023, ..) => {
            value.extend(if heat {
                [DEGREE, if cx.fahrenheit() { b'F' } else { b'C' }]
            } else {
                *b"%r"
            });
            value.text(if heat { "" } else { "H" });
            return Ok(());
        }
        (11002, true, _) if cx.controls().program => cx.chamber().working_set_point(),
        (11002, true, _) => cx.controls().set_point,
        (11004, true, _) => cx.air(),
        (11007, true, _) => cx.range().0,
        (11009, true, _) => cx.range().1,
        (11002, false, _) => cx.controls().humidity_set_point,
        (11004, false, _) => cx.humidity(),
        (11007, false, _) => 0.0,
        (11009, false, _) => 100.0,
        (11001 | 11066 | 11068 | 11070 | 11072, ..) => return Err(BAD_ARGUMENTS),
        _ => return Err(UNKNOWN_COMMAND),
    };
    value.fixed(if heat { cx.in_link_unit(read) } else { read }, 1);
    Ok(())
}

impl Emulator for SimServ {
    fn frame(&self, _: Wire, input: &[u8]) -> Option<usize> {
        line(input, b'\r')
    }

    fn answer(&mut self, cx: &mut Context<'_>, request: &[u8], reply: &mut Vec<u8>) {
        let start = reply.len();
        reply.extend([b'1', SEPARATOR]);
        match self.run(cx, request, reply) {
            Ok(()) if reply.len() == start + 2 => reply.truncate(start + 1),
            Ok(()) => {}
            Err(code) => {
                reply.truncate(start);
                reply.fixed(code.into(), 0);
            }
        }
        reply.text("\r\n");
    }

    fn line_end(&self) -> &'static [u8] {
        b"\r\n"
    }
}
