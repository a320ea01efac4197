//! The `[method]` section, every key of which has a default.

use std::time::Duration;

use super::Notes;
use super::values::{HOUR, MINUTE, duration, pattern_names, rate, wait};
use crate::{
    Celsius, Field, Humidity, Kelvin, KelvinPerMinute, Method, Pattern, Quantity, Rail, Table,
    spell_duration,
};

const SECOND: Duration = Duration::from_secs(1);

pub(super) fn read(top: &Table, rails: &[Rail], notes: &mut Notes) -> Method {
    let table = top.get("method").and_then(|field| field.table());
    if let Some(table) = &table {
        notes.read(table);
    }
    let mut keys = Keys {
        table: table.as_ref(),
        defaults: Vec::new(),
    };
    let kelvin = |min| move |field: &Field| field.quantity(Kelvin(min)..=Kelvin(30.0));
    let room = |field: &Field| field.quantity(Celsius(10.0)..=Celsius(40.0));
    let points = |field: &Field| field.quantity(Humidity(0.5)..=Humidity(20.0));
    let interval = |field: &Field| field.quantity(Duration::from_millis(10)..=HOUR);

    let room = keys.take("room", room, Celsius(25.0), "room temperature {}");
    let tolerance = keys.take("tolerance", kelvin(0.1), Kelvin(2.0), "tolerance ±{}");
    let humidity_tolerance = keys.take(
        "humidity_tolerance",
        points,
        Humidity(3.0),
        "humidity tolerance ±{}",
    );
    let ramp = keys.take("ramp", rate, KelvinPerMinute(1.0), "ramps at {}");
    let settle = keys.take(
        "settle",
        wait,
        30 * MINUTE,
        "{} for samples to settle, unless a sensor shows it",
    );
    notes.assume_all(
        "The conditions follow common practice",
        &keys.defaults.split_off(0),
    );

    let log_interval = keys.take("log_interval", interval, 20 * SECOND, "a reading every {}");
    let max_gap = keys.take(
        "max_gap",
        duration,
        log_interval * 5 / 2,
        "no credit across more than {} without one",
    );
    let stale = MINUTE.max(log_interval * 3).max(max_gap);
    let method = Method {
        room,
        tolerance,
        humidity_tolerance,
        ramp,
        settle,
        log_interval,
        max_gap,
        stale_after: keys.take("stale_after", duration, stale, "readings stale after {}"),
        reach_within: keys.take(
            "reach_within",
            duration,
            2 * HOUR,
            "{} to reach a set point",
        ),
        give_up_after: keys.take(
            "give_up_after",
            duration,
            (24 * HOUR).max(stale),
            "{} to regain a lost condition",
        ),
        overstress: keys.take(
            "overstress",
            kelvin(0.1),
            Kelvin(5.0),
            "over-stress at {} beyond tolerance",
        ),
        max_trim: keys.take(
            "max_trim",
            kelvin(0.0),
            Kelvin(10.0),
            "air trimmed by at most {} under surface control",
        ),
        patterns: patterns(&mut keys, rails),
        pattern_interval: keys.take(
            "pattern_interval",
            duration,
            log_interval * 3,
            "{} on each pattern",
        ),
        pattern_settle: keys.take(
            "pattern_settle",
            wait,
            SECOND.min(log_interval / 5),
            "{} for current to follow it",
        ),
        check_interval: keys.take(
            "check_interval",
            duration,
            24 * HOUR,
            "an interim check every {}",
        ),
    };
    notes.assume_all("The method is Dwell's own", &keys.defaults);
    check_order(&keys, &method);
    method
}

/// The section, if there is one, and the defaults that stood in for its keys.
struct Keys<'t, 'a> {
    table: Option<&'t Table<'a>>,
    defaults: Vec<String>,
}

impl<'a> Keys<'_, 'a> {
    fn get(&self, key: &'static str) -> Option<Field<'a>> {
        self.table?.get(key)
    }

    fn take<Q: Quantity>(
        &mut self,
        key: &'static str,
        read: impl Fn(&Field) -> Option<Q>,
        default: Q,
        phrase: &str,
    ) -> Q {
        self.get(key)
            .and_then(|field| read(&field))
            .unwrap_or_else(|| {
                self.defaults.push(phrase.replace("{}", &default.spell()));
                default
            })
    }
}

/// The listed patterns, and after them any other that has a current limit of its own.
fn patterns(keys: &mut Keys, rails: &[Rail]) -> Vec<Pattern> {
    let names = pattern_names();
    let listed = keys
        .get("patterns")
        .and_then(|field| field.some(|name| name.choice(&names)));
    let listed = listed.unwrap_or_else(|| {
        let all = Pattern::ALL.iter().copied();
        let usual: Vec<_> = all.filter(|shown| *shown != Pattern::Markers).collect();
        keys.defaults
            .push(format!("{} patterns in turn", usual.len()));
        usual
    });
    let limited = rails.iter().flat_map(|rail| &rail.current.patterns);
    let mut patterns = Vec::new();
    for pattern in listed
        .into_iter()
        .chain(limited.map(|stated| stated.pattern))
    {
        if !patterns.contains(&pattern) {
            patterns.push(pattern);
        }
    }
    patterns
}

/// Refuses times that would make every reading a gap, or leave a pattern unread.
fn check_order(keys: &Keys, method: &Method) {
    let log_interval = ("log_interval", method.log_interval);
    let max_gap = ("max_gap", method.max_gap);
    let stale_after = ("stale_after", method.stale_after);
    let pattern_interval = ("pattern_interval", method.pattern_interval);
    // The shorter time, the longer, and whether they may be equal.
    let pairs = [
        (log_interval, max_gap, false),
        (max_gap, stale_after, true),
        (stale_after, ("give_up_after", method.give_up_after), true),
        (log_interval, ("reach_within", method.reach_within), true),
        (log_interval, pattern_interval, true),
        (
            ("pattern_settle", method.pattern_settle),
            pattern_interval,
            false,
        ),
        (
            log_interval,
            ("check_interval", method.check_interval),
            true,
        ),
    ];
    for ((short_key, short), (long_key, long), may_equal) in pairs {
        if long > short || (may_equal && long == short) {
            continue;
        }
        let (short, long) = (spell_duration(short), spell_duration(long));
        let remedy = format!("Raise `{long_key}` or lower `{short_key}`");
        if let Some(field) = keys.get(long_key) {
            field.refuse(
                format!("of {long} is too short for a `{short_key}` of {short}"),
                remedy,
            );
        } else if let Some(field) = keys.get(short_key) {
            field.refuse(
                format!("of {short} is too long for a `{long_key}` of {long}"),
                remedy,
            );
        }
    }
}
