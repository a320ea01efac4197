//! How the lab wires itself.

use dwell_profile::Profile;
use dwell_sim::{Lab, Options};

use crate::bench::{lab_with, miniature, module};

#[test]
fn two_rails_make_the_plainest_lab_file() {
    let expected = r#"format = 1
simulated = true

[chamber.oven]
driver = "watlow-f4t"
link = "tcp://127.0.0.1:5020"
range = ["-40 C", "150 C"]
run_event = 1
humidity_event = 2
purge_event = 3

[supply.psu]
driver = "rigol-dp832"
link = "tcp://127.0.0.1:5555"

[[slot]]
name = "1"
chamber = "oven"
rails = { VDD = "psu:1", AVDD = "psu:2" }
"#;
    assert_eq!(lab_with(&miniature(), |_| {}).lab_file(), expected);
}

#[test]
fn fine_currents_get_shunts_and_surface_tests_thermocouples() {
    let file = lab_with(&module(), |_| {}).lab_file();
    let slot = r#"surface = "daq:101"
rails = { VDD = "psu:3", VGH = "psu:1", LED = "psu:2" }
shunts = { VGH = { input = "daq:102", resistance = "50 ohm" } }
"#;
    assert!(file.ends_with(slot), "{file}");
}

#[test]
fn every_built_in_profile_fills_ten_slots_on_few_supplies() {
    for profile in Profile::builtins() {
        let lab = Lab::new(&profile, Options::new(0, 10)).unwrap();
        let file = lab.lab_file();
        for rail in &profile.rails {
            let key = format!(" {} = \"psu", rail.name);
            let places = file.split(&key).skip(1);
            let channels: Vec<_> = places
                .map(|rest| rest.split([':', '"']).nth(1).unwrap())
                .collect();
            assert_eq!(channels.len(), 10, "{} {}", profile.id, rail.name);
            assert!(
                rail.typical.0 > 0.0 || channels == ["1"; 10],
                "a negative rail floats"
            );
            assert!(rail.typical.0 < 5.3 || !channels.contains(&"3"));
        }
        let supplies = lab
            .instruments()
            .iter()
            .filter(|each| each.driver == "rigol-dp832");
        assert!(
            supplies.count() <= 5 * profile.rails.len(),
            "{}",
            profile.id
        );
    }
    assert_eq!(
        Lab::new(&miniature(), Options::new(0, 9))
            .unwrap()
            .instruments()
            .len(),
        1 + 6
    );
}

#[test]
fn each_chamber_has_its_own_slots() {
    let lab = lab_with(&miniature(), |options| {
        (options.chambers, options.slots) = (2, 2)
    });
    let slots: Vec<_> = lab
        .slots()
        .iter()
        .map(|slot| format!("{} {}", slot.name(), slot.chamber()))
        .collect();
    assert_eq!(slots, ["1 oven", "2 oven", "3 oven2", "4 oven2"]);
    assert!(lab.connect_port(5021).is_ok() && lab.connect_port(1).is_err());
}

#[test]
fn what_cannot_be_built_is_named() {
    let text = include_str!("module.toml")
        .replace("limit = \"11 V\"", "limit = \"36 V\"")
        .replace("\"12 V\"", "\"38 V\"");
    let refusal = |profile: &Profile, slots| {
        Lab::new(profile, Options::new(0, slots))
            .err()
            .unwrap()
            .to_string()
    };
    let message = refusal(&Profile::parse(&text).unwrap(), 1);
    assert!(
        message.contains("rigol-dp832 can feed rail LED, which needs 36 V"),
        "{message}"
    );
    assert!(refusal(&module(), 11).contains("1 to 10 slots"));
}
