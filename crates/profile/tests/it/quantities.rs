//! Quantities as people type them.

use std::fmt::Debug;
use std::time::Duration;

use dwell_profile::{
    Amps, Celsius, Farads, Humidity, Kelvin, KelvinPerMinute, Millimetres, Ohms, Quantity, Volts,
    parse_duration,
};
use proptest::prelude::*;

fn reads<Q: Quantity + Debug>(expected: Q, spellings: &str) {
    for text in spellings.split('|') {
        assert_eq!(Q::parse(text), Ok(expected), "{text}");
    }
}

fn refuses<Q: Quantity + Debug>(cause: &str, spellings: &str) {
    for text in spellings.split('|') {
        let problem = Q::parse(text).expect_err(text);
        assert!(problem.cause.contains(cause), "{text}: {problem}");
    }
}

#[test]
fn every_usual_spelling_gives_the_same_value() {
    reads(
        Celsius(70.0),
        "70 C|70°C|70 ℃|70ºC|70 oC|+70 c|70 deg C|158 F|158℉|７０\u{3000}℃| 70.0\u{A0}°C ",
    );
    reads(
        Celsius(-20.0),
        "-20 C|−20 C|–20 C|—20 C|‑20 C|－20 C|- 20 C|-4 °F",
    );
    reads(Kelvin(2.0), "2 K|±2 °C|+/-2 C|3.6 F|2 \u{212A}");
    reads(Humidity(90.0), "90 %|90%RH|90 % r.h.|90％");
    reads(KelvinPerMinute(1.0), "1 K/min|1 °C / min|60 K/h");
    reads(Volts(3.3), "3.3 V|3,3 V|3300 mV|3.300 v");
    reads(Volts(4000.0), "4 kV|4KV");
    reads(Amps(0.0005), "0.5 mA|500 µA|500 μA|500uA|.5mA|0,500 mA");
    reads(
        Ohms(100.0),
        "100 ohm|100 Ω|100\u{2126}|100 Ohms|100R|0.1 kΩ",
    );
    reads(Ohms(0.1), "100 mΩ");
    reads(Ohms(1e6), "1 MΩ");
    reads(Farads(150e-12), "150 pF|150PF");
    reads(Millimetres(600.0), "60 cm|0.6 m|600mm");
    reads(
        Duration::from_secs(96 * 3600),
        "96 h|96Hrs|96H|96 hrs.|4 days|96 hours|96小时|3 d 24 h",
    );
    reads(
        Duration::from_secs(5400),
        "1.5 h|1,5 h|1h30m|1 h 30 min|90 min.",
    );
    assert_eq!(parse_duration("250 ms"), Ok(Duration::from_millis(250)));
}

#[test]
fn what_could_mean_two_things_is_refused() {
    refuses::<Duration>("could mean 1000 or 1", "1,000 h|1.000 h|1，000 h");
    refuses::<Volts>("could mean 3300 or 3.3", "3,300 V");
    refuses::<Duration>("one plain number", "1 000 h|1,000.5 h|1.2.3 h|1½ h");
    refuses::<Duration>("not one duration", "2 h 4 h|30 min 1 h|1 h.5 min");
    refuses::<Duration>("has no unit", "96|1 h 30");
    refuses::<Duration>("not in a unit", "2~4 h|2-4 h|96 V|1e3 h|1:30 h");
    refuses::<Duration>("below zero", "-1 h|2 h - 30 min");
    refuses::<Duration>("too long", "99999999999999999999 days");
    refuses::<Celsius>("not in a unit", "70 V|70 K|70±2 C|70 C to 80 C");
    refuses::<Celsius>(
        "does not start with a number",
        "|NaN C|inf C|hot|--20 C|±20 C|. C",
    );
    refuses::<Volts>("not in a unit", "3V3");
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_text_gives_a_finite_value_or_a_refusal(text in "\\PC{0,12}|[-+0-9., ]{0,30}(h|C|V|min)") {
        prop_assert!(Celsius::parse(&text).ok().is_none_or(|value| value.0.is_finite()));
        prop_assert!(Volts::parse(&text).ok().is_none_or(|value| value.0.is_finite()));
        prop_assert!(parse_duration(&text).ok().is_none_or(|time| time.as_secs() < 1 << 32));
    }

    #[test]
    fn spelling_never_changes_a_temperature(
        tenths in 1..2000u32,
        sign in "[-−–—]?",
        point in "[.,]",
        unit in "[ \u{A0}]{0,2}(C|c|°C|℃|ºC|degC)",
    ) {
        let size = f64::from(tenths) / 10.0;
        let text = format!("{sign}{}{point}{}{unit}", tenths / 10, tenths % 10);
        prop_assert_eq!(Celsius::parse(&text), Ok(Celsius(if sign.is_empty() { size } else { -size })));
    }

    #[test]
    fn a_printed_value_reads_back(milliamps in 1..9999u32, minutes in 1..600_000u64) {
        let amps = Amps(f64::from(milliamps) / 1e3);
        prop_assert_eq!(Amps::parse(&amps.spell()), Ok(amps));
        let time = Duration::from_secs(minutes * 60);
        prop_assert_eq!(parse_duration(&time.spell()), Ok(time));
    }

    #[test]
    fn grouped_thousands_are_never_read(hours in 1000..100_000u32, mark in "[., ']") {
        let text = format!("{}{mark}{:03} h", hours / 1000, hours % 1000);
        prop_assert!(parse_duration(&text).is_err());
    }
}
