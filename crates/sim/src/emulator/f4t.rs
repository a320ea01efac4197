//! Watlow F4T, data map 1. Event 1 runs the chamber, 2 the humidity loop and 3 the purge.

use super::modbus::{BAD_ADDRESS, BAD_VALUE, Exception, Registers, Value, float, taken};
use super::{Context, Wire};
use crate::world::Controls;

const OFF: u16 = 62;
const ON: u16 = 63;
const AUTO: u16 = 10;
const MANUAL: u16 = 54;
const NONE: u16 = 61;
const PER_MINUTE: u16 = 57;
const PER_HOUR: u16 = 39;
const CELSIUS: u16 = 15;
const FAHRENHEIT: u16 = 30;
const EVENTS: [u16; 8] = [16594, 16596, 16598, 16600, 16822, 16824, 16826, 16828];

pub(super) struct F4t {
    /// Whether a cascade takes the place of loop 1, and humidity moves down to it.
    cascade: bool,
    loops: [Loop; 2],
    /// Events 4 to 8, which are wired to nothing.
    spare_events: [bool; 5],
}

#[derive(Clone, Copy)]
struct Loop {
    mode: u16,
    ramp_action: u16,
    ramp_scale: u16,
    ramp_rate: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    Temperature,
    Humidity,
}

/// A register of a control loop.
#[derive(Clone, Copy, PartialEq)]
enum Item {
    Mode,
    ActiveMode,
    Low,
    High,
    SetPoint,
    Working,
    Actual,
    Part,
    Bypass,
    RampAction,
    RampScale,
    RampRate,
    Unused,
}

impl F4t {
    pub(super) fn new(cascade: bool) -> Self {
        let idle = Loop {
            mode: AUTO,
            ramp_action: OFF,
            ramp_scale: PER_MINUTE,
            ramp_rate: 1.0,
        };
        Self {
            cascade,
            loops: [idle; 2],
            spare_events: [false; 5],
        }
    }

    fn locate(&self, cx: &Context<'_>, address: u16) -> Option<(Quantity, Item)> {
        let found = match (address, self.cascade) {
            (2730..2890, false) => (Quantity::Temperature, loop_item(address)),
            (2730..2890, true) => (Quantity::Humidity, loop_item(address)),
            (2890..3050, false) => (Quantity::Humidity, loop_item(address - 160)),
            (4010..4210, true) => (Quantity::Temperature, cascade_item(address)),
            (27586, _) => (Quantity::Temperature, Item::Actual),
            (28906, _) => (Quantity::Humidity, Item::Actual),
            _ => return None,
        };
        (found.0 == Quantity::Temperature || cx.has_humidity()).then_some(found)
    }

    fn read_loop(&self, cx: &mut Context<'_>, quantity: Quantity, item: Item) -> Value {
        let (settings, heat) = (
            self.loops[quantity as usize],
            quantity == Quantity::Temperature,
        );
        let value = match item {
            Item::Mode | Item::ActiveMode => return Value::Word(settings.mode),
            Item::RampAction => return Value::Word(settings.ramp_action),
            Item::RampScale => return Value::Word(settings.ramp_scale),
            Item::RampRate => return Value::Float(settings.ramp_rate),
            Item::Bypass => return switch(!cx.controls().cascade),
            Item::Unused => return Value::Word(0),
            Item::Low if heat => cx.range().0,
            Item::High if heat => cx.range().1,
            Item::SetPoint if heat => cx.controls().set_point,
            Item::Working if heat => cx.chamber().working_set_point(),
            Item::Actual if heat => cx.air(),
            Item::Part => cx.world.read_part(cx.device),
            Item::Low => 0.0,
            Item::High => 100.0,
            Item::SetPoint | Item::Working => cx.controls().humidity_set_point,
            Item::Actual => cx.humidity(),
        };
        Value::Float(if heat { cx.in_link_unit(value) } else { value })
    }

    fn write_loop(
        &mut self,
        cx: &mut Context<'_>,
        quantity: Quantity,
        item: Item,
        words: &[u16],
    ) -> Result<usize, Exception> {
        let (settings, heat) = (
            &mut self.loops[quantity as usize],
            quantity == Quantity::Temperature,
        );
        let word = words[0];
        match item {
            Item::SetPoint if heat => {
                return taken(cx.set_temperature(cx.in_celsius(float(cx, words)?)), 2);
            }
            Item::SetPoint => return taken(cx.set_humidity(float(cx, words)?), 2),
            Item::Mode if matches!(word, OFF | AUTO | MANUAL) => settings.mode = word,
            Item::RampAction if matches!(word, OFF | 88 | 85 | 13) => settings.ramp_action = word,
            Item::RampScale if matches!(word, PER_MINUTE | PER_HOUR) => settings.ramp_scale = word,
            Item::RampRate if float(cx, words)? > 0.0 => settings.ramp_rate = float(cx, words)?,
            Item::Bypass => {
                let bypassed = is_on(word)?;
                cx.control(|controls| controls.cascade = !bypassed);
            }
            Item::Mode | Item::RampAction | Item::RampScale | Item::RampRate => {
                return Err(BAD_VALUE);
            }
            _ => return Err(BAD_ADDRESS),
        }
        let [heat, damp] = self.loops;
        let seconds = if heat.ramp_scale == PER_HOUR {
            3600.0
        } else {
            60.0
        };
        let rate = (cx.in_celsius(heat.ramp_rate) - cx.in_celsius(0.0)) / seconds;
        cx.control(|controls| {
            controls.temperature_auto = heat.mode == AUTO;
            controls.humidity_auto = damp.mode == AUTO;
            controls.ramp = [matches!(heat.ramp_action, 85 | 13).then_some(rate); 2];
        });
        Ok(if item == Item::RampRate { 2 } else { 1 })
    }
}

impl Registers for F4t {
    fn read(&mut self, cx: &mut Context<'_>, address: u16) -> Result<Value, Exception> {
        if let Some((quantity, item)) = self.locate(cx, address) {
            return Ok(self.read_loop(cx, quantity, item));
        }
        if let Some(event) = EVENTS.iter().position(|&register| register == address) {
            let Controls {
                run,
                humidity,
                purge,
                ..
            } = *cx.controls();
            return Ok(switch(if event < 3 {
                [run, humidity, purge][event]
            } else {
                self.spare_events[event - 3]
            }));
        }
        // Each port has its own unit, and the fault changes only the one in use.
        let unit = |wire| {
            if cx.fahrenheit() && cx.wire == wire {
                FAHRENHEIT
            } else {
                CELSIUS
            }
        };
        Ok(Value::Word(match address {
            0 => return Ok(Value::Long(124)),
            12 => return Ok(Value::Long(cx.serial())),
            16..=30 => cx.spelling("F4T1L2EAA1A SIM", "F4T5L2EAA1A SIM").as_bytes()
                [usize::from(address - 16)]
            .into(),
            90 => 138,
            1328 => CELSIUS,
            6730 => unit(Wire::Network),
            14080 => unit(Wire::Serial),
            // Any value but 88, 61 and 12 is an active alarm.
            1356 if cx.alarm() => 37,
            1356..=2056 if address % 100 == 56 => NONE,
            // A healthy limit module, in slot 5.
            11490 | 11504 | 11528 => NONE,
            16568 if cx.controls().program => 149,
            16566 | 16568 => NONE,
            33718 => return Ok(switch(cx.controls().run)),
            // Blocks are read whole, with the registers between those that matter.
            1..=99
            | 1329
            | 1357..=2057
            | 6731
            | 6850
            | 11491..=11549
            | 14081
            | 16567..=16601
            | 16823..=16829 => 0,
            _ => return Err(BAD_ADDRESS),
        }))
    }

    fn write(
        &mut self,
        cx: &mut Context<'_>,
        address: u16,
        words: &[u16],
    ) -> Result<usize, Exception> {
        if let Some((quantity, item)) = self.locate(cx, address) {
            return self.write_loop(cx, quantity, item, words);
        }
        match (
            EVENTS.iter().position(|&register| register == address),
            address,
            words[0],
        ) {
            (Some(event), _, word) => {
                let on = is_on(word)?;
                match event {
                    0 => cx.control(|controls| controls.run = on),
                    1 => cx.control(|controls| controls.humidity = on),
                    2 => cx.control(|controls| controls.purge = on),
                    _ => self.spare_events[event - 3] = on,
                }
            }
            (_, 6850, 1457) => cx.control(|controls| controls.run = !controls.run),
            (_, 16566, 148) => cx.control(|controls| controls.program = false),
            (_, 86, 31) => {
                cx.world
                    .destructive(cx.device, "factory settings were restored");
                cx.control(|controls| *controls = Controls::default());
                *self = Self::new(self.cascade);
            }
            (_, 86 | 6850 | 16566, _) => return Err(BAD_VALUE),
            _ => return Err(BAD_ADDRESS),
        }
        Ok(1)
    }
}

fn loop_item(address: u16) -> Item {
    match address {
        2730 => Item::Mode,
        2774 => Item::Low,
        2776 => Item::High,
        2782 => Item::SetPoint,
        2794 => Item::RampAction,
        2796 => Item::RampScale,
        2798 => Item::RampRate,
        2810 => Item::Working,
        2814 => Item::ActiveMode,
        2820 => Item::Actual,
        _ => Item::Unused,
    }
}

fn cascade_item(address: u16) -> Item {
    match address {
        4010 => Item::Mode,
        4012 => Item::ActiveMode,
        4034 => Item::Low,
        4036 => Item::High,
        4042 => Item::SetPoint,
        4054 => Item::RampAction,
        4056 => Item::RampScale,
        4058 => Item::RampRate,
        4180 => Item::Part,
        4182 => Item::Actual,
        4188 | 4190 => Item::Working,
        4200 => Item::Bypass,
        _ => Item::Unused,
    }
}

fn switch(on: bool) -> Value {
    Value::Word(if on { ON } else { OFF })
}

fn is_on(word: u16) -> Result<bool, Exception> {
    taken(matches!(word, ON | OFF), 1).map(|_| word == ON)
}
