//! A supply that a user adds with a file, and the settings of the built-in ones.

use dwell_link::{Links, Problem, Settings};
use dwell_power_supply::{ErrorKind, Supply};
use dwell_profile::{Amps, Volts};

use crate::{TCP, dialogue};

fn documented_file() -> &'static str {
    let page = include_str!("../../../../docs/adding-an-instrument.md");
    page.split("```")
        .find_map(|block| block.strip_prefix("toml"))
        .unwrap()
}

fn from_file(text: &str, mut links: Links) -> Result<Box<dyn Supply>, Vec<Problem>> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("psu.toml"), text).unwrap();
    let settings = Settings::new()
        .with("file", "psu.toml")
        .in_folder(folder.path());
    dwell_power_supply::open("scpi", &TCP.parse().unwrap(), &settings, &mut links)
}

#[tokio::test(start_paused = true)]
async fn the_documented_file_drives_a_supply() {
    let log = dialogue(
        (r"\n", r"\n"),
        "*IDN? => Acme,PS2,1,1\nMEAS1:VOLT? => 3.3\nMEAS1:CURR? => .0273",
    );
    let mut supply = from_file(documented_file(), log.links()).unwrap();
    assert_eq!(supply.measure(1).await.unwrap().amps, Amps(0.0273));
    log.finish().unwrap();
}

#[test]
fn a_bad_file_is_refused_with_the_place_and_the_remedy() {
    let dp832 = include_str!("../../models/rigol-dp832.toml");
    for (from, to, expected) in [
        (
            ":OUTP CH{n},ON",
            ":OUTP ON",
            "output.on: put {n} in the command",
        ),
        (
            ":SOUR{n}:VOLT {value}",
            ":SOUR{n}:VOLT",
            "volts: put {value} in set",
        ),
        (":OUTP CH{n},OFF", "*rst", "drops every rail"),
        (":OUTP CH{n},OFF", ":OUTP {channel}", "unknown field"),
        (":OUTP CH{n},OFF", "OFF\\nON", "not one line"),
        ("shares_ground_with = [2]", "", "name each other"),
        (
            "max_volts = 5.3",
            "max_volts = nan",
            "channel 3: give max_volts",
        ),
        ("max_amps", "max_amp", "unknown field `max_amp`"),
        ("[\"RIGOL DP832\"]", "[\"\"]", "give identities"),
    ] {
        let problems = from_file(&dp832.replace(from, to), Links::system())
            .err()
            .unwrap();
        assert!(problems[0].message.contains(expected), "{to}: {problems:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn settings_name_the_model_and_vouch_for_isolation() {
    let log = dialogue((r"\n", r"\r\n"), "*IDN? => THURLBY THANDAR, PL303-P, 1, 1");
    let settings = Settings::new()
        .with("model", "pl601")
        .with("floating_channels", vec![1]);
    let mut supply = dwell_power_supply::open(
        "aim-tti",
        &TCP.parse().unwrap(),
        &settings,
        &mut log.links(),
    )
    .unwrap();
    assert_eq!(
        (supply.channels()[0].max_volts, supply.channels()[0].floats),
        (Volts(60.0), true)
    );
    assert_eq!(
        supply.identify().await.unwrap_err().kind(),
        ErrorKind::Mismatch
    );
}
