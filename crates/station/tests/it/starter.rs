//! The lab file that a new user starts from.

use std::path::Path;

use dwell_profile::Profile;
use dwell_station::{Lab, Starter};

use crate::parse_lab;

#[test]
fn it_loads_for_every_driver_and_each_commented_key_is_known() {
    let chambers = dwell_chamber::drivers()
        .into_iter()
        .map(|it| (it, Starter::new(it.name, "korad")));
    let supplies = dwell_power_supply::drivers()
        .into_iter()
        .map(|it| (it, Starter::new("espec", it.name)));
    let meters = dwell_meter::drivers().into_iter().map(|it| {
        let mut starter = Starter::new("espec", "korad");
        starter.meter = Some(it.name);
        (it, starter)
    });
    for (info, starter) in chambers.chain(supplies).chain(meters) {
        let text = starter.text().unwrap();
        // A required key names a file that the user has yet to write.
        if !info.settings.iter().any(|setting| setting.required) {
            assert_eq!(parse_lab(&text).slot_names().count(), 1);
        }
        for setting in info.settings {
            let line = format!("{} = {}\n", setting.key, setting.example);
            assert!(text.contains(&line), "{line}");
            let text = text.replacen(&format!("# {line}"), &line, 1);
            let said = Lab::parse(&text, Path::new("."))
                .err()
                .map(|it| it.to_string());
            assert!(text.parse::<toml::Table>().is_ok(), "{line}");
            assert!(!said.unwrap_or_default().contains("unknown"), "{line}");
        }
    }
}

#[test]
fn its_slots_feed_every_rail_and_lack_only_shunts() {
    for profile in Profile::builtins() {
        let mut starter = Starter::new("watlow-f4t", "rigol-dp832");
        (starter.profile, starter.slots) = (Some(&profile), 3);
        let lab = parse_lab(&starter.text().unwrap());
        let fit = lab.fit(&profile, &lab.place(None, Some(3)).unwrap(), |_| false);
        assert!(
            fit.problems.iter().all(|it| it.remedy.contains("shunt")),
            "{:?}",
            fit.problems
        );
    }
}

#[test]
fn a_mistyped_driver_gets_a_suggestion() {
    let problem = Starter::new("watlow-ft4", "korad").text().unwrap_err();
    assert!(problem.remedy.contains("watlow-f4"), "{problem}");
}
