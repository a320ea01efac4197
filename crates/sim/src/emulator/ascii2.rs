//! Weiss ASCII-2, for a climate chamber and for the two-zone shock chamber.

use super::text::{Reply, ascii, line, number};
use super::{Context, Emulator, Wire};
use crate::FaultKind;
use crate::world::ROOM;

const CHANNELS: usize = 32;
const START: usize = 1;
const HUMIDITY: usize = 2;
/// How long the lift takes between the zones, in seconds.
const LIFT: f64 = 5.0;

/// The numbers of one kind of chamber.
pub(super) trait Layout: Send {
    /// The numbers of `$01I`: set point and actual for each variable, then the single values.
    fn read(&self, cx: &mut Context<'_>) -> Vec<f64>;

    /// Takes the numbers of `$01E`, and tells whether they were in order.
    fn write(&mut self, cx: &mut Context<'_>, values: &[f64]) -> bool;
}

pub(super) struct Ascii2<L> {
    layout: L,
    channels: [bool; CHANNELS],
}

impl<L: Layout> Ascii2<L> {
    pub(super) fn new(layout: L) -> Self {
        Self {
            layout,
            channels: [false; CHANNELS],
        }
    }

    fn write(&mut self, cx: &mut Context<'_>, data: &str) -> Option<()> {
        let (values, channels) = data.rsplit_once(' ')?;
        let values: Vec<f64> = values
            .split_whitespace()
            .map(number)
            .collect::<Option<_>>()?;
        let bits = channels.bytes().all(|bit| matches!(bit, b'0' | b'1'))
            && matches!(channels.len(), 16 | CHANNELS);
        if !cx.ignores_writes() {
            (bits && self.layout.write(cx, &values)).then_some(())?;
            self.channels
                .iter_mut()
                .zip(channels.bytes())
                .for_each(|(channel, bit)| *channel = bit == b'1');
            cx.control(|controls| {
                (controls.run, controls.humidity) = (self.channels[START], self.channels[HUMIDITY])
            });
        }
        Some(())
    }
}

impl<L: Layout> Emulator for Ascii2<L> {
    fn frame(&self, _: Wire, input: &[u8]) -> Option<usize> {
        line(input, b'\r')
    }

    fn answer(&mut self, cx: &mut Context<'_>, request: &[u8], reply: &mut Vec<u8>) {
        let addressed = ascii(request).strip_prefix(&format!("${:02}", cx.address()));
        let Some((letter, data)) = addressed.and_then(|rest| rest.split_at_checked(1)) else {
            return;
        };
        match (letter, data) {
            ("I", "") => {
                for value in self.layout.read(cx) {
                    reply.padded(value, 6, 1).text(" ");
                }
                self.channels[START] = cx.controls().running();
                if cx.has_humidity() {
                    self.channels[HUMIDITY] = cx.controls().humidity;
                }
                self.channels.iter().for_each(|&on| _ = reply.bit(on));
            }
            ("E", _) if self.write(cx, data).is_some() => _ = reply.text("0"),
            ("P", "0000" | "0001") => {
                cx.control(|controls| controls.program = data == "0001");
                reply.text("0");
            }
            ("F", "") => {
                _ = reply.text(if cx.alarm() {
                    "Temperature limiter test space"
                } else {
                    ""
                })
            }
            _ => return,
        }
        reply.text("\r");
    }

    fn line_end(&self) -> &'static [u8] {
        b"\r"
    }
}

/// Temperature, humidity, and three set values that change nothing here.
pub(super) struct OneZone([f64; 3]);

impl Default for OneZone {
    fn default() -> Self {
        Self([100.0, 5.0, 15.0])
    }
}

impl Layout for OneZone {
    fn read(&self, cx: &mut Context<'_>) -> Vec<f64> {
        let humidity = if cx.has_humidity() {
            [cx.controls().humidity_set_point, cx.humidity()]
        } else {
            [0.0; 2]
        };
        [
            &[cx.chamber().working_set_point(), cx.air()][..],
            &humidity,
            &self.0,
        ]
        .concat()
    }

    fn write(&mut self, cx: &mut Context<'_>, values: &[f64]) -> bool {
        let [celsius, percent, a, b, c] = *values else {
            return false;
        };
        self.0 = [a, b, c];
        cx.set_temperature(celsius) && (!cx.has_humidity() || cx.set_humidity(percent))
    }
}

/// A basket between a hot and a cold zone. The model's air is the air around the basket.
pub(super) struct TwoZone {
    /// Position, basket, hot zone, cold zone, spare, cycles and three single values, as written.
    set: [f64; 9],
    /// Where the basket last was, and when it arrives where it is bound.
    lift: (f64, f64),
}

impl Default for TwoZone {
    fn default() -> Self {
        Self {
            set: [1.0, ROOM, ROOM, ROOM, 0.0, 0.0, 0.0, 0.0, 3.0],
            lift: (1.0, 0.0),
        }
    }
}

impl TwoZone {
    fn position(&self, cx: &Context<'_>) -> f64 {
        if cx.world.now < self.lift.1 {
            self.lift.0
        } else {
            self.set[0]
        }
    }
}

impl Layout for TwoZone {
    fn read(&self, cx: &mut Context<'_>) -> Vec<f64> {
        let [bound, basket, hot, cold, spare, cycles, a, b, c] = self.set;
        let (air, working) = (
            cx.air(),
            cx.controls().running() && !cx.faults.has(FaultKind::ChamberStuck),
        );
        // The empty zone is taken to hold its set point.
        let zone = |place: f64, set| match working {
            true if place != bound => set,
            _ => air,
        };
        let (at, in_hot, in_cold) = (self.position(cx), zone(1.0, hot), zone(2.0, cold));
        vec![
            bound, at, basket, air, hot, in_hot, cold, in_cold, spare, 0.0, cycles, 0.0, a, b, c,
        ]
    }

    fn write(&mut self, cx: &mut Context<'_>, values: &[f64]) -> bool {
        let Ok(
            set @ [
                bound @ (1.0 | 2.0),
                -90.0..=220.0,
                hot @ 0.0..=220.0,
                cold @ -85.0..=100.0,
                ..,
            ],
        ) = <[f64; 9]>::try_from(values)
        else {
            return false;
        };
        if bound != self.set[0] {
            self.lift = (
                self.position(cx),
                cx.world.now + LIFT.min(cx.world.air_lag()),
            );
        }
        self.set = set;
        cx.control(|controls| controls.set_point = if bound == 1.0 { hot } else { cold });
        true
    }
}
