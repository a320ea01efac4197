//! From a table's row to the tests that it asks for.

mod cited;
mod cycle;
mod esd;
mod guided;
mod handling;
mod leftover;
mod levels;
mod retold;
mod steady;
mod values;

use crate::entry::Entry;
use crate::name::{self, Family, Traits};
use crate::pattern::re;
use crate::table::{Row, Words};
use crate::unit::Unit;
pub(crate) use cited::doubt_by_note;
use values::Values;

#[derive(Clone, Debug)]
pub(crate) struct Test {
    /// Its id, before any number that tells it from another.
    pub(crate) id: &'static str,
    pub(crate) kind: &'static str,
    pub(crate) entry: Entry,
}

impl Test {
    fn is_powered(&self) -> bool {
        match self.kind {
            "operation" => true,
            "esd" => self.entry.value("powered") != Some("false"),
            _ => self.entry.value("powered") == Some("true"),
        }
    }
}

/// The tests of a row, or why there are none.
type Reading = Result<Vec<Test>, &'static str>;

pub(crate) fn read(row: &Row) -> Reading {
    if let Some(tests) = retold::read(row) {
        return Ok(tests);
    }
    let mut tests = read_values(row)?;
    let values = Values::of(row.cells.iter());
    for test in &mut tests {
        leftover::doubt(row, &values, test);
    }
    Ok(tests)
}

/// The tests, with only those doubts that say how well the row was cut from its table.
fn read_values(row: &Row) -> Reading {
    // Brackets in a name may hold its values, as in "Hot storage (80°C)".
    let bracketed = re!(r"\([^)]*\d[^)]*\)").find_iter(&row.name);
    let in_name: Vec<_> = bracketed
        .map(|found| {
            vec![Words {
                text: found.as_str().to_owned(),
                line: row.line,
            }]
        })
        .collect();
    let own = Values::of(in_name.iter().chain(&row.cells));
    let with_merged = || Values::of(in_name.iter().chain(&row.cells).chain(&row.merged));
    let mut tests = match interpret(row, &own) {
        Err(_) if !row.merged.is_empty() => interpret(row, &with_merged()),
        reading => reading,
    }?;
    for test in &mut tests {
        test.entry.doubts.extend(row.doubts.iter().cloned());
        handling::samples(&with_merged(), &mut test.entry);
        handling::recovery(&own, &mut test.entry);
    }
    Ok(tests)
}

fn interpret(row: &Row, values: &Values) -> Reading {
    let temperatures = values::distinct(&values.stress(Unit::Celsius));
    let is_cycle = temperatures.len() > 1 && !values.any(Unit::Cycles).is_empty();
    let has = |unit| !values.any(unit).is_empty();
    let family = match name::family(&row.name) {
        Some(Family::Shock | Family::Drop) if re!(r"\bball\b|钢球").is_match(&values.lower) => {
            Family::Other
        }
        Some(Family::Shock) if temperatures.len() > 1 && !has(Unit::Gravities) => Family::Cycle,
        Some(Family::Shock)
            if !has(Unit::Gravities) && re!(r"drop|height|fall|跌落").is_match(&values.lower) =>
        {
            Family::Drop
        }
        Some(Family::Steady) if is_cycle => Family::Cycle,
        Some(family) => family,
        None => return by_values(row, values, is_cycle),
    };
    // A maker who copies a row may forget to change its name.
    let is_telling = has(Unit::Picofarads) || has(Unit::Gravities) || has(Unit::Millimetres);
    as_family(family, row, values).or_else(|cause| {
        let unnamed = Row {
            name: String::new(),
            ..row.clone()
        };
        let tests = by_values(&unnamed, values, false).ok();
        tests
            .filter(|tests| {
                is_telling && !has(Unit::Celsius) && tests.iter().all(|test| test.kind != "other")
            })
            .ok_or(cause)
    })
}

fn as_family(family: Family, row: &Row, values: &Values) -> Reading {
    match family {
        Family::Steady => steady::read(row, values),
        Family::Sticking => steady::sticking(values),
        Family::Cycle => cycle::read(row, values),
        Family::PowerCycle => cycle::power(values),
        Family::Esd => esd::read(row, values),
        Family::Vibration | Family::Drop | Family::Shock | Family::Altitude | Family::Other => {
            guided::read(family, row, values)
        }
    }
}

/// A row whose name is not known or does not fit, by what its values look like.
fn by_values(row: &Row, values: &Values, is_cycle: bool) -> Reading {
    let has = |unit| !values.any(unit).is_empty();
    let said = name::family(&values.text);
    let family = match () {
        _ if is_cycle => Family::Cycle,
        _ if has(Unit::Volts) && (has(Unit::Picofarads) || said == Some(Family::Esd)) => {
            Family::Esd
        }
        _ if has(Unit::Hertz) && (has(Unit::Millimetres) || has(Unit::Gravities)) => {
            Family::Vibration
        }
        _ if has(Unit::Gravities)
            && values
                .any(Unit::Seconds)
                .iter()
                .any(|pulse| pulse.amount < 1.0) =>
        {
            Family::Shock
        }
        _ if (said == Some(Family::Drop) || values.lower.contains("corner"))
            && (has(Unit::Millimetres) || has(Unit::M))
            && !values.lower.contains("ball") =>
        {
            Family::Drop
        }
        _ if has(Unit::Celsius) && has(Unit::Seconds) && said != Some(Family::Other) => {
            Family::Steady
        }
        _ if values.all.iter().any(|value| value.unit != Unit::Bare) => Family::Other,
        _ => return Err("its name is no test that Dwell knows, and it gives no values"),
    };
    let mut tests = as_family(family, row, values)?;
    // "Storage" or "Operating" alone says enough.
    if family != Family::Steady || Traits::of(&row.name).power().is_none() {
        for test in &mut tests {
            test.entry.doubt(format!(
                "The row's name does not say what its values do. By them it is taken as `{}`.",
                test.kind
            ));
        }
    }
    Ok(tests)
}

/// The words that give a row's time, if it is one test of one climate.
pub(crate) fn steady_time(row: &Row) -> Option<Words> {
    let values = Values::of(row.cells.iter());
    let is_steady = name::family(&row.name) == Some(Family::Steady) && worth(row) > 0;
    match values.stress(Unit::Seconds)[..] {
        [only] if is_steady => Some(Words {
            text: only.written.clone(),
            line: only.line,
        }),
        _ => None,
    }
}

/// What a row adds to a table's claim to be the reliability table.
pub(crate) fn worth(row: &Row) -> usize {
    let worth = |test: &Test| match (test.kind, test.entry.doubts.is_empty()) {
        ("other", _) => 0,
        _ if test.entry.has("setup") => usize::from(
            test.entry.has("frequency")
                || test.entry.has("height")
                || test.entry.has("acceleration"),
        ),
        (_, sure) => 1 + usize::from(sure),
    };
    read_values(row).map_or(0, |tests| tests.iter().map(worth).max().unwrap_or(0))
}

/// How badly a row's words make a test: nothing for a whole one, more for gaps and foreign values.
pub(crate) fn misfit(row: &Row) -> f64 {
    let Ok(tests) = read_values(row) else {
        return 8.0;
    };
    let values = Values::of(row.cells.iter());
    let foreign = |test: &Test| {
        let units: &[Unit] = match test.kind {
            "storage" | "operation" | "damp-heat" => &[
                Unit::Cycles,
                Unit::Hertz,
                Unit::Gravities,
                Unit::Picofarads,
                Unit::Millimetres,
            ],
            "thermal-shock" => &[
                Unit::Hertz,
                Unit::Gravities,
                Unit::Picofarads,
                Unit::Volts,
                Unit::Millimetres,
            ],
            "esd" => &[Unit::Hertz, Unit::Gravities, Unit::Millimetres],
            "other" => &[],
            _ => &[Unit::Celsius, Unit::Picofarads, Unit::Volts],
        };
        units
            .iter()
            .filter(|unit| !values.any(**unit).is_empty())
            .count()
    };
    let of = |test: &Test| 3.0 * (test.entry.doubts.len() + foreign(test)) as f64;
    tests.iter().map(of).fold(0.0, f64::max)
}

/// Whether a row's samples are powered, by its name, its other words or the heading over it.
fn powered(row: &Row, values: &Values) -> Option<bool> {
    says_power(row, values).or_else(|| name::state(row.heading.as_ref()?))
}

fn says_power(row: &Row, values: &Values) -> Option<bool> {
    Traits::of(&row.name)
        .power()
        .or_else(|| during_stress(values).power())
}

/// What a row says, but for its clauses on how the samples rest and must work afterwards.
fn during_stress(values: &Values) -> Traits {
    let later = re!(r"\bafter(?:wards?)?\b|\bthen\b|normal(?:ly)?\b|malfunction|正常|[验试]后");
    let clauses = values
        .lower
        .split([',', ';', '|', '。'])
        .flat_map(|part| part.split(". "));
    // The later time starts at its cue, or at a verb that leads up to it.
    let during = clauses.map(|clause| match later.find(clause) {
        Some(cue) => {
            let verb = re!(r"\b(?:shall|should|must|will|can|no|(?:work|operate)s?)\b|工作正常")
                .find(clause);
            &clause[..verb.map_or(cue.start(), |verb| verb.start().min(cue.start()))]
        }
        None => clause,
    });
    let switched = re!(r"power(?:ed)?[ :]*(?:on|off)\b")
        .find_iter(&values.lower)
        .map(|words| words.as_str());
    Traits::of(&during.chain(switched).collect::<Vec<_>>().join(", "))
}
