//! Rows of one climate: storage, operation, damp heat and image sticking.

use super::handling::LONGEST_REST;
use super::values::{Role, Value, Values, distinct, doubt_choice, doubt_smudge, one};
use super::{Reading, Test, powered};
use crate::entry::{Entry, celsius, number, time};
use crate::name::Traits;
use crate::pattern::re;
use crate::quantity::Sign;
use crate::table::Row;
use crate::unit::{HOUR, Unit};

/// A row that does not name humidity, and asks for no more than this, is dry heat.
const DRY: f64 = 60.0;

pub(super) fn read(row: &Row, values: &Values) -> Reading {
    let traits = Traits::of(&row.name);
    let unmarked = values.unmarked_temperatures();
    let mut temperatures = values.stress(Unit::Celsius);
    if temperatures.is_empty() {
        temperatures.extend(&unmarked);
    }
    let mut times = values.stress(Unit::Seconds);
    if times.is_empty() {
        times = values.find(Unit::Seconds, Role::Total);
    }
    if times.is_empty() {
        // "Check after 240 h" gives the length of the test.
        times = values.find(Unit::Seconds, Role::Recovery);
        times.retain(|lasting| lasting.amount > LONGEST_REST);
    }
    let different = distinct(&temperatures);
    let (Some(_), Some(_)) = (temperatures.first(), times.first()) else {
        return Err(if temperatures.is_empty() {
            "it gives no temperature"
        } else {
            "it gives no time"
        });
    };
    let both_ways = traits.powered && traits.unpowered;
    // Two cells may each stack their values, line against line.
    let is_stacked = times.len() == temperatures.len()
        && temperatures
            .windows(2)
            .all(|pair| pair[0].line != pair[1].line)
        && temperatures
            .iter()
            .zip(&times)
            .all(|(level, time)| level.line == time.line);
    let each_timed = is_stacked
        || times.len() == temperatures.len()
            && temperatures
                .iter()
                .zip(&times)
                .all(|(level, time)| level.at < time.at)
            && times
                .iter()
                .zip(temperatures.iter().skip(1))
                .all(|(time, next)| time.at < next.at);
    let several = different.len() == 2 && (traits.hot && traits.cold || both_ways)
        || different.len() > 1 && each_timed;
    if !several {
        let mut entry = Entry::default();
        // A lost minus is likelier than a wrong order, so the name picks among several.
        let level = different
            .iter()
            .find(|level| traits.cold == (level.amount <= 10.0))
            .unwrap_or(&different[0]);
        doubt_choice(&different, level, "temperatures", &mut entry);
        let lasting = one(&times, "times", &mut entry).unwrap_or(times[0]);
        doubt_power(traits, values, &mut entry);
        let climate = Climate {
            level,
            lasting,
            dampness: values.stress(Unit::Percent),
            powered: powered(row, values),
            traits,
        };
        if both_ways {
            return [false, true]
                .into_iter()
                .map(|on| {
                    Climate {
                        powered: Some(on),
                        ..climate.clone()
                    }
                    .test(values, entry.clone())
                })
                .collect();
        }
        return Ok(vec![climate.test(values, entry)?]);
    }
    let levels = if each_timed { temperatures } else { different };
    let tests = levels.iter().enumerate().map(|(index, level)| {
        let mut entry = Entry::default();
        doubt_smudge(level, &mut entry);
        let lasting = if times.len() == levels.len() { times[index] } else { one(&times, "times", &mut entry).unwrap_or(times[0]) };
        let until = levels.get(index + 1).map_or(usize::MAX, |next| next.at);
        let mut dampness = values.stress(Unit::Percent);
        dampness.retain(|damp| traits.humid && !each_timed || (level.at..until).contains(&damp.at));
        let mut powered = Traits::of(&level.before).power().or(powered(row, values));
        if powered.is_none() && both_ways {
            let name = row.name.to_ascii_lowercase();
            let stored_first = re!(r"(?:stor|[存储]).*(?:operat|工作|运行)").is_match(&name);
            powered = Some((index == 0) != stored_first);
            entry.doubt("The row names storage and operation. Its temperatures are taken in the order of the names.");
        }
        let cold = level.amount <= 10.0;
        let label = Traits::of(&level.before);
        let is_distinct = label.power().is_some() || levels.iter().any(|other| (other.amount <= 10.0) != cold);
        if !(traits.hot && traits.cold || both_ways) && (traits.hot && cold || traits.cold && !cold || levels.len() > 2 || !is_distinct) {
            entry.doubt("The row gives several conditions, and this one may belong to another row or another type of module.");
        }
        if traits.hot && traits.cold && levels.iter().all(|other| (other.amount <= 10.0) == cold) {
            entry.doubt("The row names heat and cold, but its temperatures are alike. Check their signs.");
        }
        let traits = Traits { hot: !cold, cold, ..traits };
        Climate { level, lasting, dampness, powered, traits }.test(values, entry)
    });
    tests.collect()
}

/// Flags a row whose condition contradicts its name on power.
fn doubt_power(name: Traits, values: &Values, entry: &mut Entry) {
    // "Storage" and "operation" are left out: criteria use them of the time after the stress.
    let (contrary, taken) = match name.power() {
        Some(true) => (
            re!(r"\bno[ -]load|\bunpowered|power(?:ed)?[ -]off|\bnon[ -]?operat|不通电"),
            "powered",
        ),
        Some(false) => (
            re!(r"electric(?:al)? stress|\bpower(?:ed)?[ -]on\b"),
            "unpowered",
        ),
        None => return,
    };
    if let Some(words) = contrary.find(&values.lower) {
        entry.doubt(format!(
            "The samples are {taken}, as the row's name says, but its condition has \"{}\".",
            words.as_str()
        ));
    }
}

#[derive(Clone)]
struct Climate<'a> {
    level: &'a Value,
    lasting: &'a Value,
    dampness: Vec<&'a Value>,
    powered: Option<bool>,
    traits: Traits,
}

impl Climate<'_> {
    fn test(&self, values: &Values, mut entry: Entry) -> Result<Test, &'static str> {
        let degrees = self.degrees(&mut entry)?;
        entry.set_text("temperature", &celsius(degrees), self.level.line);
        let humidity = self.humidity(&mut entry)?;
        entry.set_text("duration", &time(self.lasting.amount), self.lasting.line);
        doubt_smudge(self.lasting, &mut entry);
        if !(8.0..=5000.0).contains(&(self.lasting.amount / HOUR)) {
            entry.doubt(format!(
                "\"{}\" is an unusual length for this test.",
                self.lasting.written
            ));
        }
        if let [every] = distinct(&values.find(Unit::Seconds, Role::Interval))[..]
            && every.amount < self.lasting.amount
        {
            entry.set_text("check_every", &time(every.amount), every.line);
        }
        self.sensor(values, &mut entry);
        if humidity {
            if let Some(powered) = self.powered {
                entry.set("powered", powered, self.level.line);
            }
            return Ok(Test {
                id: "damp-heat",
                kind: "damp-heat",
                entry,
            });
        }
        if self.powered.is_none() {
            entry.doubt(
                "The row does not say whether the samples are powered. It is taken as storage.",
            );
        }
        let (id, kind) = match (degrees < 20.0, self.powered == Some(true)) {
            (false, false) => ("hot-storage", "storage"),
            (true, false) => ("cold-storage", "storage"),
            (false, true) => ("hot-operation", "operation"),
            (true, true) => ("cold-operation", "operation"),
        };
        Ok(Test { id, kind, entry })
    }

    /// Sets the sensor of a powered test whose temperature is that of the panel.
    fn sensor(&self, values: &Values, entry: &mut Entry) {
        if self.powered != Some(true) {
            return;
        }
        let before =
            re!(r"(?:\bt(?:[sp]|gs|sur[a-z]*|panel)|\bsurface(?: temp[a-z.]*)?|表面温度)[ =:(]*$");
        let after =
            re!(r"^ ?\(?(?:(?:at|on|of) )?(?:the )?(?:(?:panel|glass|display)(?:'s)? )?surface\b");
        if before.is_match(&self.level.before) || after.is_match(&self.level.after) {
            entry.set_text("sensor", "surface", self.level.line);
            entry.assume("The row's temperature is read as that of the panel's surface.");
        } else if re!(r"surface|\bt[sp]\b|panel temp|表面").is_match(&values.lower) {
            entry.doubt("The temperature is taken as the air's, but the row speaks of the panel's. For that, set `sensor = \"surface\"`.");
        }
    }

    fn degrees(&self, entry: &mut Entry) -> Result<f64, &'static str> {
        let (mut degrees, written) = (self.level.amount, &self.level.written);
        let warm = (self.traits.hot || self.traits.humid) && !self.traits.cold;
        if warm && self.level.sign == Sign::Dash {
            degrees = degrees.abs();
            entry.doubt(format!(
                "The dash in \"{written}\" is not taken as a minus."
            ));
        } else if warm && degrees < 30.0 || self.traits.cold && !self.traits.hot && degrees > 5.0 {
            entry.doubt(format!(
                "\"{written}\" does not suit the row's name. Check its sign and digits."
            ));
        }
        if !(-70.0..=150.0).contains(&degrees) {
            return Err(
                "its temperature is beyond any display's, as when a degree sign turns into a zero",
            );
        }
        Ok(degrees)
    }

    /// Sets the humidity, and says whether it did.
    fn humidity(&self, entry: &mut Entry) -> Result<bool, &'static str> {
        let given = distinct(&self.dampness);
        let Some(damp) = given.iter().max_by(|a, b| a.amount.total_cmp(&b.amount)) else {
            return if self.traits.humid {
                Err("it gives no humidity")
            } else {
                Ok(false)
            };
        };
        if !self.traits.humid && (damp.amount <= DRY || self.level.amount < 5.0) {
            entry.doubt(format!("The row's humidity of {} % is not controlled in this kind of test. To hold it, use the kind `damp-heat`.", number(damp.amount)));
            return Ok(false);
        }
        doubt_choice(&given, damp, "humidities", entry);
        if !self.traits.humid || damp.amount < DRY {
            entry.doubt(format!(
                "A humidity of {} % does not suit the row's name.",
                number(damp.amount)
            ));
        }
        entry.set_text(
            "humidity",
            &format!("{} %RH", number(damp.amount)),
            damp.line,
        );
        Ok(true)
    }
}

pub(super) fn sticking(values: &Values) -> Reading {
    let mut entry = Entry::default();
    let times: Vec<_> = distinct(&values.any(Unit::Seconds));
    let longest = *times
        .iter()
        .max_by(|a, b| a.amount.total_cmp(&b.amount))
        .ok_or("it gives no time")?;
    entry.set_text("duration", &time(longest.amount), longest.line);
    doubt_smudge(longest, &mut entry);
    let others: Vec<_> = times
        .into_iter()
        .filter(|other| other.at != longest.at)
        .collect();
    if let Some(wait) = one(&others, "waits", &mut entry) {
        entry.set_text("vanish_within", &time(wait.amount), wait.line);
        entry.assume(
            "The longer time is on the fixed picture, and the shorter is the wait before the look.",
        );
    } else if !re!(r"immediately|at once|立即").is_match(&values.lower) {
        entry.doubt("The row gives no time for a ghost to fade, so none is allowed. If a note does, set `vanish_within`.");
    }
    if let Some(level) = one(&values.any(Unit::Celsius), "temperatures", &mut entry) {
        entry.set_text("temperature", &celsius(level.amount), level.line);
    }
    Ok(vec![Test {
        id: "image-sticking",
        kind: "image-sticking",
        entry,
    }])
}
