//! The built-in profiles against their datasheets.

use std::time::Duration;

use dwell_profile::{Amps, Drive, Pattern, PowerStep, Profile, Volts};

fn builtin(id: &str) -> Profile {
    let path = format!("{}/../../profiles/{id}.toml", env!("CARGO_MANIFEST_DIR"));
    let profile = Profile::parse(&std::fs::read_to_string(path).unwrap());
    let profile = profile.unwrap_or_else(|problems| panic!("{id}:\n{problems}"));
    assert_eq!(Profile::builtin(id).as_ref(), Some(&profile));
    assert_eq!(profile.id, id);
    profile
}

fn all() -> Vec<Profile> {
    Profile::builtin_ids().map(builtin).collect()
}

#[test]
fn all_31_rows_match_the_datasheets() {
    let rows: Vec<_> = all()
        .iter()
        .flat_map(|profile| {
            let row = |test: &dwell_profile::Test| {
                format!("{} {}: {}", profile.id, test.id, test.condition())
            };
            profile.tests.iter().map(row).collect::<Vec<_>>()
        })
        .collect();
    let expected = "\
dw1562b5z0 hot-storage: 80 °C, 96 h, unpowered
dw1562b5z0 cold-storage: -30 °C, 96 h, unpowered
dw1562b5z0 hot-operation: 70 °C, 96 h, powered
dw1562b5z0 cold-operation: 0 °C, 96 h, powered
dw1562b5z0 damp-heat: 50 °C, 90 %RH, 96 h, unpowered
ltk057ftblm12 hot-storage: 80 °C, 48 h, unpowered
ltk057ftblm12 cold-storage: -30 °C, 48 h, unpowered
ltk057ftblm12 hot-operation: 80 °C, 48 h, powered
ltk057ftblm12 cold-operation: -30 °C, 48 h, powered
ltk057ftblm12 damp-heat: 50 °C, 90 %RH, 48 h, unpowered
ltk057ftblm12 thermal-shock: -20 °C (30 min) to 60 °C (30 min), 50 cycles
ltk057ftblm12 esd: ±4 kV contact, ±8 kV air, 150 pF, 330 Ω, class A, unpowered
pv035hv hot-storage: 80 °C, 72 h, unpowered
pv035hv cold-storage: -30 °C, 72 h, unpowered
pv035hv hot-operation: 70 °C, 72 h, powered
pv035hv cold-operation: -20 °C, 72 h, powered
pv035hv damp-heat: 50 °C, 90 %RH, 27 h, unpowered
wks70003 hot-storage: 80 °C, 120 h, unpowered
wks70003 cold-storage: -30 °C, 120 h, unpowered
wks70003 hot-operation: 70 °C, 120 h, powered
wks70003 cold-operation: -20 °C, 120 h, powered
wks70003 thermal-cycle: -20 °C (30 min) to 25 °C (5 min) to 70 °C (30 min), 10 cycles
zettler-1010d11 hot-storage: 70 °C, 96 h, unpowered
zettler-1010d11 cold-storage: -20 °C, 96 h, unpowered
zettler-1010d11 hot-operation: 60 °C at the surface, 96 h, powered
zettler-1010d11 cold-operation: -10 °C at the surface, 96 h, powered
zettler-1010d11 damp-heat: 50 °C, 90 %RH, 96 h, powered
zettler-1010d11 thermal-shock: -20 °C (30 min) to 70 °C (30 min), 20 cycles
zettler-1010d11 vibration: 10 Hz to 55 Hz, 0.75 mm, swept up and down, 3 × 30 min
zettler-1010d11 drop: 60 cm, in the shipping package, 10 drops
zettler-1010d11 esd: ±4 kV contact, 150 pF, 330 Ω, class B, powered";
    assert_eq!(rows, expected.lines().collect::<Vec<_>>());
    assert_eq!(rows.len(), 31);
}

#[test]
fn every_rail_suits_a_32_volt_supply_with_room_for_a_faulty_sample() {
    for rail in all().iter().flat_map(|profile| &profile.rails) {
        assert!(rail.overvoltage <= Volts(32.0), "{rail:?}");
        match rail.drive {
            Drive::Voltage { set, limit } => {
                let typical = rail.current.highest_typical().unwrap_or_default();
                assert!(typical * 4.0 < limit && limit <= Amps(3.0), "{rail:?}");
                assert!(set.abs() < rail.overvoltage, "{rail:?}");
            }
            Drive::Current { ceiling, .. } => {
                let warm = rail.voltage.map_or(rail.typical, |span| span.max);
                assert!(
                    warm * 1.1 < ceiling && ceiling < rail.overvoltage,
                    "{rail:?}"
                );
            }
        }
        if let Some(rated) = rail.absolute {
            assert!(rail.overvoltage <= rated.max.max(-rated.min), "{rail:?}");
        }
    }
}

#[test]
fn every_section_cites_its_source() {
    for profile in all() {
        let mut sources = vec![&profile.module.source, &profile.criteria.source];
        sources.extend([
            &profile.cosmetics.source,
            &profile.video.as_ref().unwrap().source,
        ]);
        sources.extend(profile.rails.iter().map(|rail| &rail.source));
        sources.extend(profile.tests.iter().map(|test| &test.source));
        for source in sources {
            assert!(source.as_ref().unwrap().contains('§'), "{}", profile.id);
        }
        assert!(profile.cosmetics.dots.is_some(), "{}", profile.id);
    }
}

#[test]
fn the_kingtech_backlight_never_sees_its_string_voltage() {
    let profile = builtin("dw1562b5z0");
    let backlight = &profile.rails[1];
    assert!(matches!(
        backlight.drive,
        Drive::Voltage {
            set: Volts(12.0),
            ..
        }
    ));
    assert_eq!(backlight.overvoltage, Volts(14.0));
    let mistaken = profile.text.replace("typ = \"12 V\"", "typ = \"30 V\"");
    let problems = Profile::parse(&mistaken).unwrap_err().to_string();
    assert!(
        problems.contains("typ (30 V) above its max (21 V)"),
        "{problems}"
    );

    let limits = profile.rails[0].current.patterns.iter();
    let limits: Vec<_> = limits
        .map(|stated| (stated.pattern, stated.max.unwrap().0))
        .collect();
    assert_eq!(
        limits,
        [
            (Pattern::Black, 0.25),
            (Pattern::Mosaic, 0.27),
            (Pattern::Stripe, 0.65)
        ]
    );
    let t8 = profile.power.on_delays[1];
    assert_eq!((t8.from, t8.to), (PowerStep::Video, PowerStep::Rail(1)));
    assert_eq!(t8.window.max, Some(Duration::from_millis(500)));
}

#[test]
fn each_trap_is_a_warning() {
    let expected: [(&str, &[&str]); 5] = [
        (
            "dw1562b5z0",
            &[
                "90 %RH is beyond the module's rating of 85 %RH",
                "never apply 30 V",
                "six grades",
            ],
        ),
        (
            "ltk057ftblm12",
            &[
                "DVDD: Its typical value of 3.3 V equals its maximum",
                "driver chip",
                "cathode",
                "800 × 480",
            ],
        ),
        (
            "pv035hv",
            &[
                "27 h where the other 4 steady tests last 72 h, so its digits may be swapped",
                "IOVCC: Its maximum of 3.3 V equals",
                "VCI: Its maximum of 3.3 V equals",
                "table 4.2",
                "note 3",
            ],
        ),
        (
            "wks70003",
            &["only 120 h", "read as -7.1 V to -6.5 V", "two columns"],
        ),
        (
            "zettler-1010d11",
            &["cites note 1", "more moisture", "Above 40 °C", "class C"],
        ),
    ];
    for (id, parts) in expected {
        let warnings = builtin(id).warnings();
        assert_eq!(warnings.len(), parts.len(), "{warnings:#?}");
        for (warning, part) in warnings.iter().zip(parts) {
            assert!(warning.contains(part), "{warning} lacks {part}");
        }
    }
}

#[test]
fn the_contract_profile_loads_without_a_warning() {
    let profile = crate::parse(crate::CONTRACT);
    assert_eq!(profile.warnings(), [""; 0]);
    assert_eq!(profile.power.off, [PowerStep::Rail(1), PowerStep::Rail(0)]);
    assert_eq!(profile.method.log_interval, Duration::from_millis(250));
    assert_eq!(
        profile.tests[2].condition(),
        "50 °C, 90 %RH, 8 s, unpowered"
    );
}
