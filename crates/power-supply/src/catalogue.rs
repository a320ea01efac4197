//! The supplies that are built in, and the way in for a user's own file.

use std::sync::{Arc, LazyLock};

use dwell_link::{
    Address, DriverInfo, LinkDefaults, Links, Problem, Setting, SettingKind, Settings,
};

use crate::driver::Driver;
use crate::model::Family;
use crate::{Channel, Supply};

const BUILT_IN: &[&str] = &[
    include_str!("../models/rigol-dp832.toml"),
    include_str!("../models/keysight-e36312a.toml"),
    include_str!("../models/rs-hmp4040.toml"),
    include_str!("../models/siglent-spd3303x.toml"),
    include_str!("../models/aim-tti.toml"),
    include_str!("../models/korad.toml"),
];

const FLOATING: Setting = Setting::new(
    "floating_channels",
    SettingKind::Integers(1, 9),
    "[1]",
    "Channels that you have found to be isolated, so that they may feed a negative rail.",
);

const CUSTOM: DriverInfo = DriverInfo {
    name: "scpi",
    title: "Any supply described by a file",
    link: LinkDefaults {
        port: Some(5025),
        usbtmc: true,
        ..LinkDefaults::PLAIN
    },
    settings: &[Setting::new(
        "file",
        SettingKind::File,
        "\"my-supply.toml\"",
        "The file that gives its commands, ranges and accuracy.",
    )
    .required()],
};

/// A test shows that no built-in file is left out here.
static CATALOGUE: LazyLock<Vec<(DriverInfo, Option<Arc<Family>>)>> = LazyLock::new(|| {
    let families = BUILT_IN
        .iter()
        .filter_map(|file| dwell_link::parse_data(file).ok());
    let entries = families.map(|family| (describe(&family), Some(Arc::new(family))));
    entries.chain([(CUSTOM, None)]).collect()
});

/// Every supply driver, with its usual link and its settings.
pub fn drivers() -> Vec<DriverInfo> {
    CATALOGUE.iter().map(|(info, _)| *info).collect()
}

/// Builds the driver called `name`. It touches no instrument.
pub fn open(
    name: &str,
    address: &Address,
    settings: &Settings,
    links: &mut Links,
) -> Result<Box<dyn Supply>, Vec<Problem>> {
    let mut family = match DriverInfo::select(&CATALOGUE, name, settings)? {
        (_, Some(family)) => family.clone(),
        (_, None) => Arc::new(load(settings)?),
    };
    if let Some(numbers) = settings.integers(FLOATING.key) {
        let_float(Arc::make_mut(&mut family), &numbers)?;
    }
    let model = family
        .models
        .iter()
        .position(|model| settings.is("model", &model.name));
    let link = links.link(address, &family.link.defaults())?;
    Ok(Box::new(Driver::new(link, family, model)))
}

fn let_float(family: &mut Family, numbers: &[usize]) -> Result<(), Problem> {
    for number in numbers {
        let channels = family
            .models
            .iter_mut()
            .filter_map(|model| model.channels.get_mut(number - 1));
        let free = channels.filter(|channel| channel.shares_ground_with.is_empty());
        if free.map(|channel| channel.floats = true).count() == 0 {
            let message = format!(
                "channel {number} does not exist, or shares its ground with another; remove it"
            );
            return Err(Problem::new(FLOATING.key, message));
        }
    }
    Ok(())
}

fn load(settings: &Settings) -> Result<Family, Vec<Problem>> {
    let path = settings.file("file").unwrap_or_default();
    let family: Family =
        dwell_link::read_data_file(&path).map_err(|problem| Problem::new("file", problem))?;
    let locate = |problem| Problem::new("file", format!("{}: {problem}", path.display()));
    let problems: Vec<Problem> = family.problems().into_iter().map(locate).collect();
    if problems.is_empty() {
        Ok(family)
    } else {
        Err(problems)
    }
}

/// Runs once for each built-in file, so what it leaks lives as long as the catalogue.
fn describe(family: &Family) -> DriverInfo {
    let keep = |text: &str| &*text.to_owned().leak();
    let names: Vec<&str> = family
        .models
        .iter()
        .map(|model| keep(&model.name))
        .collect();
    let mut settings = match *names.as_slice() {
        [first, _, ..] => vec![Setting::new(
            "model",
            SettingKind::Choice(names.leak()),
            keep(&format!("\"{first}\"")),
            keep(&format!(
                "The model, so that its ranges are known before it answers. Until then {first} is assumed."
            )),
        )],
        _ => Vec::new(),
    };
    let may_float = |channel: &Channel| {
        channel.programmable && !channel.floats && channel.shares_ground_with.is_empty()
    };
    if family
        .models
        .iter()
        .flat_map(|model| &model.channels)
        .any(may_float)
    {
        settings.push(FLOATING);
    }
    DriverInfo {
        name: keep(&family.name),
        title: keep(&family.title),
        link: family.link.defaults(),
        settings: settings.leak(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_file_keeps_the_rules() {
        for file in BUILT_IN {
            let family: Family = dwell_link::parse_data(file).unwrap();
            assert_eq!(family.problems(), [""; 0], "{}", family.name);
        }
        assert_eq!(drivers().len(), BUILT_IN.len() + 1);
    }
}
