//! What is allowed in a profile, yet worth a second look.

use std::time::Duration;

use crate::{
    Celsius, Drive, Humidity, HumidityRating, Module, Procedure, Profile, Rail, Span, Steady, Test,
    Volts, spell_duration,
};

/// What a warning calls a test.
#[derive(Clone, Copy)]
enum Naming {
    Id,
    Name,
}

impl Profile {
    /// Every warning, as a sentence: the general rules' findings and the stated conflicts.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings_for(|_| true)
    }

    /// The warnings that bear on the module or on a test that is `chosen`.
    pub fn warnings_for(&self, chosen: impl Fn(&Test) -> bool) -> Vec<String> {
        self.warnings_as(chosen, Naming::Id)
    }

    /// As [`Self::warnings_for`], for a reader who knows the tests by name and not by id.
    pub fn warnings_by_name(&self, chosen: impl Fn(&Test) -> bool) -> Vec<String> {
        self.warnings_as(chosen, Naming::Name)
    }

    fn warnings_as(&self, chosen: impl Fn(&Test) -> bool, naming: Naming) -> Vec<String> {
        let stated = |test: Option<&str>| {
            let conflicts = self.conflicts.iter();
            let conflicts = conflicts.filter(|conflict| conflict.test.as_deref() == test);
            conflicts
                .map(|conflict| conflict.text.clone())
                .collect::<Vec<_>>()
        };
        let tests: Vec<_> = self.tests.iter().filter(|test| chosen(test)).collect();
        let draft = "This profile is a draft. Compare it with the datasheet: it runs on instruments only once a person has confirmed it.";
        let mut warnings = Vec::from_iter(self.draft.then(|| draft.to_owned()));
        for test in &tests {
            let mut found = Vec::from_iter(odd_duration(test, &self.tests));
            found.extend(
                [false, true]
                    .map(|on| beyond_temperature(test, &self.module, on))
                    .into_iter()
                    .flatten(),
            );
            found.extend(
                self.module
                    .humidity
                    .and_then(|rating| beyond_humidity(test, rating)),
            );
            found.extend(stated(Some(&test.id)));
            warnings.extend(found.iter().map(|text| match naming {
                Naming::Id => format!("{}: {text}", test.id),
                Naming::Name => format!("{} – {text}", test.name),
            }));
        }
        warnings.extend(outlasts_rating(&tests, &self.module, naming));
        for rail in &self.rails {
            warnings.extend(no_margin(rail));
            warnings.extend(hidden_rise(rail, self.criteria.max_current_ratio));
        }
        warnings.extend(stated(None));
        warnings
    }
}

fn steady(test: &Test) -> Option<&Steady> {
    match &test.procedure {
        Procedure::Steady(steady) => Some(steady),
        _ => None,
    }
}

/// A steady test whose three or more sisters all share another duration.
fn odd_duration(test: &Test, all: &[Test]) -> Option<String> {
    // Image sticking has a time of its own.
    let steady = |test| steady(test).filter(|steady| steady.sticking.is_none());
    let own = steady(test)?.duration;
    let sisters = all
        .iter()
        .filter(|other| other.id != test.id)
        .filter_map(steady);
    let sisters: Vec<Duration> = sisters.map(|sister| sister.duration).collect();
    let usual = *sisters.first()?;
    if sisters.len() < 3 || usual == own || sisters.iter().any(|other| *other != usual) {
        return None;
    }
    let (own, usual) = (spell_duration(own), spell_duration(usual));
    let sorted = |text: &str| {
        let mut characters: Vec<_> = text.chars().collect();
        characters.sort_unstable();
        characters
    };
    let swap = if sorted(&own) == sorted(&usual) {
        ", so its digits may be swapped"
    } else {
        ""
    };
    Some(format!(
        "It lasts {own} where the other {} steady tests last {usual}{swap}. It is run as written.",
        sisters.len()
    ))
}

/// The range that applies to powered or unpowered samples, and its name.
fn rating(module: &Module, powered: bool) -> Option<(Span<Celsius>, &'static str)> {
    match powered {
        true => module.operating.zip(Some("operating")),
        false => module.storage.zip(Some("storage")),
    }
}

/// Looks at the time that the samples spend `powered`, or not.
fn beyond_temperature(test: &Test, module: &Module, powered: bool) -> Option<String> {
    let levels: Vec<_> = match &test.procedure {
        Procedure::Steady(steady) if steady.powered == powered => vec![steady.temperature],
        Procedure::Cycling(cycling) => {
            let steps = cycling.steps.iter().filter(|step| step.powered == powered);
            steps.map(|step| step.temperature).collect()
        }
        Procedure::PowerCycle(cycle) if powered => vec![cycle.temperature],
        _ => return None,
    };
    let (range, name) = rating(module, powered)?;
    let beyond = levels.iter().filter(|level| !range.contains(**level));
    let beyond: Vec<_> = beyond.map(Celsius::to_string).collect();
    let verb = if beyond.len() == 1 { "is" } else { "are" };
    (!beyond.is_empty()).then(|| {
        let (levels, Span { min, max }) = (beyond.join(" and "), range);
        format!("{levels} {verb} beyond the module's {name} rating of {min} to {max}.")
    })
}

fn beyond_humidity(test: &Test, rating: HumidityRating) -> Option<String> {
    match &test.procedure {
        Procedure::Steady(steady) => too_humid(steady.temperature, steady.humidity?, rating),
        Procedure::Cycling(cycling) => {
            let mut steps = cycling.steps.iter();
            steps.find_map(|step| too_humid(step.temperature, step.humidity?, rating))
        }
        _ => None,
    }
}

fn too_humid(air: Celsius, humidity: Humidity, rating: HumidityRating) -> Option<String> {
    let max = rating.max;
    if humidity > max {
        return Some(format!(
            "{humidity} is beyond the module's rating of {max}."
        ));
    }
    if let Some(min) = rating.min.filter(|min| humidity < *min) {
        return Some(format!(
            "{humidity} is below the module's rating of {min} to {max}."
        ));
    }
    // Above the rated temperature, the same water content is the most that can be presumed.
    let up_to = rating.up_to?;
    (air.dew_point(humidity) > up_to.dew_point(max)).then(|| {
        format!("{humidity} at {air} is more moisture than the module's rating of {max} at up to {up_to}.")
    })
}

/// Tests that hold an end of a rating for as long as the rating lasts, or longer.
fn outlasts_rating(tests: &[&Test], module: &Module, naming: Naming) -> Option<String> {
    let rated_for = module.rated_for?;
    let at_the_end = |steady: &Steady| {
        let level = steady.temperature;
        let range = rating(module, steady.powered);
        steady.duration >= rated_for
            && range.is_some_and(|(range, _)| level <= range.min || level >= range.max)
    };
    let outlasting = tests
        .iter()
        .filter(|test| steady(test).is_some_and(at_the_end));
    let called = |test: &&Test| match naming {
        Naming::Id => test.id.clone(),
        Naming::Name => format!("“{}”", test.name),
    };
    let names: Vec<_> = outlasting.map(called).collect();
    (!names.is_empty()).then(|| {
        format!(
            "The module's ratings hold for only {}, all of which is used by {}. Settling and any time made up after a gap go beyond that.",
            spell_duration(rated_for),
            names.join(", ")
        )
    })
}

fn no_margin(rail: &Rail) -> Vec<String> {
    let (Some(allowed), Drive::Voltage { set, .. }) = (rail.voltage, rail.drive) else {
        return Vec::new();
    };
    let outer = |span: Span<Volts>| if set < Volts(0.0) { span.min } else { span.max };
    let (name, max) = (&rail.name, outer(allowed));
    let mut found = Vec::new();
    if set == max {
        let which = if set == rail.typical {
            "typical value"
        } else {
            "setting"
        };
        found.push(format!(
            "{name}: Its {which} of {set} equals its maximum, so any error of the supply can exceed it."
        ));
    }
    if let Some(rated) = rail
        .absolute
        .map(outer)
        .filter(|rated| max.abs() >= rated.abs())
    {
        let how = if max == rated {
            "equals".to_owned()
        } else {
            format!("is beyond {rated},")
        };
        found.push(format!(
            "{name}: Its maximum of {max} {how} its absolute rating. It is run at {set}, with protection at {}.",
            rail.overvoltage
        ));
    }
    found
}

/// A supply that limits before the current has risen enough to fail.
fn hidden_rise(rail: &Rail, ratio: f64) -> Option<String> {
    let Drive::Voltage { limit, .. } = rail.drive else {
        return None;
    };
    let failing = rail.current.highest_typical()? * ratio;
    (rail.current.judged && limit <= failing).then(|| {
        format!(
            "{}: The supply's limit of {limit} would hide a rise to {failing}, at which a typical sample fails.",
            rail.name
        )
    })
}
