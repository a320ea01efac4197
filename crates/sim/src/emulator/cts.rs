//! CTS: framed on the serial port, bare on the network. A bad request gets silence.

use super::text::{Reply, line, number};
use super::{Context, Emulator, Wire};

const STX: u8 = 2;
const ETX: u8 = 3;
const HIGH: u8 = 0x80;
/// The ramp that stands for "as fast as possible", in K/min.
const NO_RAMP: f64 = 999.9;

/// The humidity flag cannot be written, so here a set point of 0 is off.
#[derive(Default)]
pub(super) struct Cts {
    paused: bool,
}

impl Cts {
    fn run(&mut self, cx: &mut Context<'_>, text: &[u8], reply: &mut Vec<u8>) -> Option<()> {
        let value =
            || number(std::str::from_utf8(text.get(3..)?).ok()?).filter(|_| text.len() == 8);
        match *text {
            [b'A', b'0'] => reply.text("A0 ").padded(cx.air(), 5, 1).text(" ").padded(
                cx.chamber().working_set_point(),
                5,
                1,
            ),
            [b'A', b'1'] if cx.has_humidity() => reply
                .text("A1 ")
                .padded(cx.humidity(), 5, 1)
                .text(" ")
                .padded(cx.humidity_or_zero(), 5, 1),
            [b'a', b'0', b' ', ..] if cx.set_temperature(value()?) => reply.text("a"),
            [b'a', b'1', b' ', ..] if cx.set_humidity_or_off(value()?) => reply.text("a"),
            [b's', channel @ b'1'..=b'3', b' ', state @ (b'0' | b'1')] => {
                match channel {
                    b'1' => cx.control(|controls| controls.run = state == b'1'),
                    b'3' => self.paused = state == b'0',
                    _ => {}
                }
                reply.text("s").whole((channel - b'0').into(), 1)
            }
            [letter @ (b'S' | b'O')] => {
                reply.push(letter);
                reply
                    .bit(cx.controls().running())
                    .bit(cx.alarm())
                    .bit(!self.paused)
                    .bit(cx.controls().humidity);
                // 0x32 is "temperature above its limit".
                reply.text(if letter == b'S' && cx.alarm() {
                    "00002"
                } else {
                    "00000"
                })
            }
            [b'F'] => reply.text(&format!(
                "F{:32}",
                if cx.alarm() {
                    "Max. temperature limit"
                } else {
                    ""
                }
            )),
            [b'P'] => reply.text("P00").bit(cx.controls().program),
            [b'p', b'0', b'0', b'0'] => {
                cx.control(|controls| controls.program = false);
                reply.text("p000")
            }
            [b'T'] => {
                let seconds = cx.world.now as u64;
                reply
                    .text("T010126")
                    .whole(seconds / 3600 % 24, 2)
                    .whole(seconds / 60 % 60, 2)
                    .whole(seconds % 60, 2)
            }
            [b'C'] => reply
                .text("C01;3.19;SIM")
                .whole(cx.serial().into(), 5)
                .text(";"),
            [letter @ (b'u' | b'd'), channel, b' ', ..] => {
                let rate = value().filter(|&rate| rate > 0.0)?;
                if channel == b'1' {
                    cx.control(|controls| {
                        controls.ramp[usize::from(letter == b'd')] =
                            (rate < NO_RAMP).then_some(rate / 60.0)
                    });
                }
                reply.text(if letter == b'u' { "u" } else { "d" })
            }
            _ => return None,
        };
        Some(())
    }
}

impl Emulator for Cts {
    fn frame(&self, wire: Wire, input: &[u8]) -> Option<usize> {
        match (wire, input.first()?) {
            (Wire::Serial, _) => line(input, ETX),
            (_, b'A') => Some(2),
            (_, b's' | b'p') => Some(4),
            (_, b'a' | b'u' | b'd') => Some(8),
            _ => Some(1),
        }
    }

    fn answer(&mut self, cx: &mut Context<'_>, request: &[u8], reply: &mut Vec<u8>) {
        if cx.wire == Wire::Network {
            self.run(cx, request, reply);
            return;
        }
        let stx = request.iter().rposition(|&byte| byte == STX).unwrap_or(0);
        let [STX, ref body @ .., sum, ETX] = request[stx..] else {
            return;
        };
        let address = HIGH + cx.address();
        if body.first() != Some(&address)
            || sum != check(body)
            || body.iter().any(|byte| byte & HIGH == 0)
        {
            return;
        }
        let text: Vec<u8> = body[1..].iter().map(|byte| byte & !HIGH).collect();
        let mut answer = vec![address];
        if self.run(cx, &text, &mut answer).is_some() {
            reply.push(STX);
            reply.extend(answer.iter().map(|byte| byte | HIGH));
            reply.extend([check(&answer), ETX]);
        }
    }
}

fn check(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum ^ byte) | HIGH
}
