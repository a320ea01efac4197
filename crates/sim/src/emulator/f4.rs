//! Watlow F4. Event 1 runs the chamber, 2 the humidity loop and 3 the purge.

use super::Context;
use super::modbus::{BAD_ADDRESS, BAD_VALUE, Exception, Registers, Value, signed, taken};

/// Temperature has one decimal place and humidity none, since the channels can differ.
#[derive(Default)]
pub(super) struct F4 {
    /// Events 4 to 8, which are wired to nothing.
    spare_events: [bool; 5],
}

/// On the network it stands behind a Modbus TCP gateway.
impl Registers for F4 {
    fn read(&mut self, cx: &mut Context<'_>, address: u16) -> Result<Value, Exception> {
        let air = if address == 100 { cx.air() } else { 0.0 };
        let tenths = |celsius| signed(cx.in_link_unit(celsius) * 10.0);
        let (controls, (low, high)) = (cx.controls(), cx.range());
        Ok(Value::Word(match address {
            0 => 5270,
            100 => tenths(air),
            102 => cx.alarm().into(),
            104 if cx.has_humidity() => signed(cx.humidity()),
            105 => (!cx.has_humidity()).into(),
            200 => 2 * u16::from(controls.program),
            300 if !controls.temperature_auto => tenths(low).wrapping_sub(1),
            300 => tenths(controls.set_point),
            319 | 4123 if !controls.humidity_auto => signed(-1.0),
            319 | 4123 if cx.has_humidity() => signed(controls.humidity_set_point),
            602 => tenths(low),
            603 => tenths(high),
            606 => 1,
            613 => 100,
            901 => (!cx.fahrenheit()).into(),
            2000 => controls.run.into(),
            2010 => controls.humidity.into(),
            2020 => controls.purge.into(),
            2030..=2070 if address.is_multiple_of(10) => {
                self.spare_events[usize::from(address - 2030) / 10].into()
            }
            4122 => tenths(cx.chamber().working_set_point()),
            // An inactive register reads as zero, with no exception.
            _ => 0,
        }))
    }

    fn write(
        &mut self,
        cx: &mut Context<'_>,
        address: u16,
        words: &[u16],
    ) -> Result<usize, Exception> {
        let (value, on) = (f64::from(words[0].cast_signed()), words[0] == 1);
        match address {
            // A set point under the low limit switches its loop off.
            300 => {
                let celsius = cx.in_celsius(value / 10.0);
                let auto = celsius >= cx.range().0 - 0.01;
                taken(!auto || cx.set_temperature(celsius), 1)?;
                cx.control(|controls| controls.temperature_auto = auto);
            }
            319 => {
                taken(value < 0.0 || cx.set_humidity(value), 1)?;
                cx.control(|controls| controls.humidity_auto = value >= 0.0);
            }
            2000..=2070 if words[0] > 1 => return Err(BAD_VALUE),
            2000 => cx.control(|controls| controls.run = on),
            2010 => cx.control(|controls| controls.humidity = on),
            2020 => cx.control(|controls| controls.purge = on),
            2030..=2070 if address.is_multiple_of(10) => {
                self.spare_events[usize::from(address - 2030) / 10] = on
            }
            1210 => {}
            1217 => cx.control(|controls| controls.program &= !on),
            4002 => cx
                .world
                .destructive(cx.device, "stored profiles were edited"),
            _ => return Err(BAD_ADDRESS),
        }
        Ok(1)
    }
}
