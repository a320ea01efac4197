//! One row at a time, in the ways that makers word them.

use crate::read;

/// Checks each `name | condition => what is read`, as the second row of a table.
fn check(cases: &str) {
    let mut wrong = Vec::new();
    for case in cases.lines().map(str::trim).filter(|case| !case.is_empty()) {
        let (row, expected) = case.split_once(" => ").unwrap();
        let table = format!(
            "Reliability\n1\tHot storage\t85°C 500h\n2\t{}\n",
            row.replace(" | ", "\t")
        );
        let found = read(table)[1..].join(" + ");
        if found != expected {
            wrong.push(format!("{row}\n   gave {found}\n    not {expected}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn signs_and_units_are_read_in_every_spelling() {
    check(
        "Low temp. storage | –35ºC, 168 Hrs => -35 °C, 168 h, unpowered
        Low temp. storage | −35 oC 168H => -35 °C, 168 h, unpowered
        Low temp. storage | Ta = - 35℃ / 7 days => -35 °C, 168 h, unpowered
        LOW TEMPERATURE STORAGE | －３５℃，１６８ｈ => -35 °C, 168 h, unpowered
        Cold storage | -31°F, 1,000 hours => -35 °C, 1000 h, unpowered
        Cold storage | -35 deg. C (-31°F) for 1 week => -35 °C, 168 h, unpowered
        Low temperature (non-operating) | -35+/-3°C, 168 +24/-0 h => -35 °C, 168 h, unpowered
        High temperature | Operating | (75±2)℃ 168h => 75 °C, 168 h, powered
        Hot operation | Ts = (65°C) 300h => 65 °C at the surface, 300 h, powered
        HTOL | Tp=75C, t=168hr => 75 °C at the surface, 168 h, powered
        高温工作 | 75度，168小时 => 75 °C, 168 h, powered
        低温贮存试验 | -35℃±2℃放置168小时，常温恢复2小时 => -35 °C, 168 h, unpowered
        恒定湿热 | 温度：55℃ 湿度：93%RH 时间：7天 不通电 => 55 °C, 93 %RH, 168 h, unpowered
        Temperature Humidity Bias | 55℃±2℃, 93%RH±3%, 168h => 55 °C, 93 %RH, 168 h, powered
        Damp heat, operating | 55°C/93%R.H./168h => 55 °C, 93 %RH, 168 h, powered",
    );
}

#[test]
fn numbers_of_notes_and_standards_are_not_values() {
    check(
        "High temperature operation | IEC 60068-2-2 75°C 168h | Note 1, 2 => 75 °C, 168 h, powered
        Low temperature operation | GB/T 2423.1-2008 -25°C (1)(2) 168h *3 => -25 °C, 168 h, powered
        Low temperature operation | Note 2 -25°C 168h | MIL-STD-810H JIS C 0020 => -25 °C, 168 h, powered
        High temperature storage | Keep at 75°C for 168 h, then 4 h at room temperature => 75 °C, 168 h, unpowered
        High temperature storage | 75°C 168h, restore 3h at 23°C => 75 °C, 168 h, unpowered
        Temp. cycle | -35°C→75°C, 45min, 40 cycles, restore 3h at 23°C => ? -35 °C (45 min) to 75 °C (45 min), 40 cycles
        High temperature storage | 75°C 168h | Inspect after 2~4 hours => 75 °C, 168 h, unpowered",
    );
}

#[test]
fn a_row_may_hold_two_tests() {
    check(
        "High/low temperature storage | 75°C/-35°C, 168h => 75 °C, 168 h, unpowered + -35 °C, 168 h, unpowered
        高低温工作 | -25~+65℃ 各72H => -25 °C, 72 h, powered + 65 °C, 72 h, powered
        Storage temperature test | 75°C 168h; -35°C 72h => 75 °C, 168 h, unpowered + -35 °C, 72 h, unpowered
        High temperature | Storage: 75°C 168h, Operating: 65°C 72h => 75 °C, 168 h, unpowered + 65 °C, 72 h, powered
        High temperature storage | 75°C 168h | Low temperature storage | -35°C 72h => 75 °C, 168 h, unpowered + -35 °C, 72 h, unpowered
        High temperature storage | 75°C 168h | 3 | High temperature operation | 65°C 72h => 75 °C, 168 h, unpowered + 65 °C, 72 h, powered",
    );
}

#[test]
fn cycles_keep_their_steps() {
    check(
        "Thermal shock | -35°C ⇔ 75°C, 40 cycles, 45 mins dwell => -35 °C (45 min) to 75 °C (45 min), 40 cycles
        Thermal shock | -35/+75°C, 0,5 h each, x40 cycles => -35 °C (30 min) to 75 °C (30 min), 40 cycles
        Temp. cycle | -35°C 1h, R.T. 10min, 75°C 1h. Cycles: 40 => -35 °C (1 h) to 25 °C (10 min) to 75 °C (1 h), 40 cycles
        Temp. cycle | -35°C(1h)~25(10min)~75°C(1h)×40cycles => -35 °C (1 h) to 25 °C (10 min) to 75 °C (1 h), 40 cycles
        冷热冲击 | -35℃(45分钟)←→75℃(45分钟)，转换时间2分钟，40个循环 => -35 °C (45 min) to 75 °C (45 min), 40 cycles
        Thermal shock | 40 cycles of operation at -35°C/75°C, 45min => ? -35 °C (45 min) to 75 °C (45 min), 40 cycles
        Thermal shock | -35°C/45min; transit/2min; 75°C/45min; 1 cycle: 94min, 40 cycles => -35 °C (45 min) to 75 °C (45 min), 40 cycles
        Shock | 75°C 45min → -35°C 20min, 40 times => 75 °C (45 min) to -35 °C (20 min), 40 cycles
        Thermal shock | -35°C-75°C, 45min, 40 cycles => ? -35 °C (45 min) to 75 °C (45 min), 40 cycles
        Thermal shock | -35°C to 75°C, 40 cycles => ? -35 °C (30 min) to 75 °C (30 min), 40 cycles
        Thermal shock | -35°C to 75°C, 45 min => unread",
    );
}

#[test]
fn discharges_keep_their_modes() {
    check(
        "ESD | Air: +/-12kV Contact: +/-6kV => ±6 kV contact, ±12 kV air, 150 pF, 330 Ω, class B, powered
        ESD | ±12 kV air, ±6 kV contact, class C => ±6 kV contact, ±12 kV air, 150 pF, 330 Ω, class C, powered
        ESD (non-operating) | Contact ±2, ±4, ±6kV, 330pF/2kΩ => ±6 kV contact, 330 pF, 2 kΩ, class B, unpowered
        ESD | Air | Contact | 12kV | 6kV => ±6 kV contact, ±12 kV air, 150 pF, 330 Ω, class B, powered
        静电测试 | 接触放电±6KV，空气放电±12KV => ±6 kV contact, ±12 kV air, 150 pF, 330 Ω, class B, powered
        Static electricity | 300V, 200pF, 0 ohm => ? ±300 V contact, 200 pF, 0 Ω, class B, powered",
    );
}

#[test]
fn tests_by_hand_keep_their_kind_and_words() {
    check(
        "Vibration | 5-80Hz, amplitude 1,2 mm, 40 min for each axis => 5 Hz to 80 Hz, 1.2 mm
        Vibration | 5-80Hz, total swept amplitude 1.2 mm => 5 Hz to 80 Hz
        Drop | 0.9 m, 1 corner, 3 edges, 6 faces => 90 cm
        Mechanical shock | 490 m/s2, 11 ms, 2 times each way => 50 G, 11 ms, 2 shocks along +X -X +Y -Y +Z -Z
        Low pressure | 57 kPa, 12 h => 57 kPa",
    );
    let (_, profile) = crate::drafted("Hot storage\t85°C 500h\nSalt mist\t5% NaCl, 35°C, 48h\n");
    assert_eq!(profile.tests[1].kind.name(), "other");
    assert!(profile.tests[1].condition().contains("5% NaCl, 35°C, 48h"));
}

#[test]
fn what_may_be_wrong_is_flagged_or_unread() {
    check(
        "Low temperature storage | 35°C 168h => ? 35 °C, 168 h, unpowered
        Low temperature storage | \u{FFFD}5°C 168h => ? 5 °C, 168 h, unpowered
        High temperature storage | 750C 168h => unread
        High temperature storage | 75°C 1 68h => ? 75 °C, 68 h, unpowered
        High temperature storage | 75°C 1.000 h => ? 75 °C, 1 h, unpowered
        High temperature storage | 75°C 168h or 500h => ? 75 °C, 168 h, unpowered
        High temperature storage | TBD => unread
        High temperature | 75°C 168h => ? 75 °C, 168 h, unpowered
        High temperature operation | 55°C 30%RH 168h => ? 55 °C, 168 h, powered
        High humidity storage | 55°C 168h => unread
        High humidity storage | 55°C 88~93%RH 168h => ? 55 °C, 93 %RH, 168 h, unpowered
        Low temperature storage | -35\u{FFFD} 168h => ? -35 °C, 168 h, unpowered
        Low temperature storage | ±3kV, 100pF, 1500Ω => ? ±3 kV contact, 100 pF, 1.5 kΩ, class B, powered
        ESD | Contact 6kV, 150pF, 330kΩ => ? ±6 kV contact, 150 pF, 330 Ω, class B, powered
        Thermal shock | -35\u{FFFD}/75\u{FFFD}, 45 min, 40 cycles => ? -35 °C (45 min) to 75 °C (45 min), 40 cycles
        Temp. cycle | -35°C→25°C→75°C→25°C→-35°C, 45min 10min 45min 10min 45min, 40 cycles => ? -35 °C (45 min) to 25 °C (10 min) to 75 °C (45 min) to 25 °C (10 min), 40 cycles
        Ageing | 55°C 168h => ? 55 °C, 168 h, unpowered",
    );
}

#[test]
fn a_chinese_word_may_be_broken_over_two_lines() {
    let table = "高温存储\t75℃ 168小时\n温度循环\t-35℃(45分钟)~75℃(45分\n\t钟) 40个循\n\t环\n";
    assert_eq!(
        read(table)[1],
        "-35 °C (45 min) to 75 °C (45 min), 40 cycles"
    );
}

#[test]
fn two_altitudes_in_a_row_are_flagged() {
    let (draft, _) =
        crate::drafted("Hot storage\t85°C 500h\nAltitude\tRunning 70 kPa 12 h, stored 26 kPa 12 h");
    assert!(draft.rows[1].doubts[0].contains("several tests"));
}

#[test]
fn a_condition_that_contradicts_its_name_on_power_is_flagged() {
    check(
        "Damp heat operation | 55°C 93%RH 168h with no load => ? 55 °C, 93 %RH, 168 h, powered
        Cold storage | -35°C 168h, power on => ? -35 °C, 168 h, unpowered
        Cold storage | -35°C 168h, power off => -35 °C, 168 h, unpowered",
    );
}

#[test]
fn an_arrows_shaft_is_no_minus() {
    check(
        "Thermal cycle | -35°C←-22°C---→75°C 45min 3min 45min, 12 cycles => ? -35 °C (45 min) to 22 °C (3 min) to 75 °C (45 min), 12 cycles
        Thermal cycle | 75°C←→-22°C 45min each, 12 cycles => 75 °C (45 min) to -22 °C (45 min), 12 cycles",
    );
}

#[test]
fn a_discharge_with_no_word_on_power_says_what_is_assumed() {
    let assumes = |name: &str| {
        let table = format!("Reliability\nHot storage\t85°C 500h\n{name}\tAir ±6kV\n");
        crate::drafted(table)
            .0
            .text
            .contains("are powered. They are.")
    };
    assert!(assumes("ESD"));
    assert!(!assumes("ESD (operating)"));
}

#[test]
fn a_number_that_no_value_uses_is_flagged() {
    check(
        "Hot storage | 85°C 168h, 336 => ? 85 °C, 168 h, unpowered
        Hot storage | 85°C 168h x 3 times => ? 85 °C, 168 h, unpowered
        Hot operation | 75°C 168h at 3.6V => ? 75 °C, 168 h, powered
        Hot storage | 85°C 168h, IEC 60 068-2-2, see Note 12-1 => 85 °C, 168 h, unpowered",
    );
}

#[test]
fn a_word_on_power_that_the_test_goes_against_is_flagged() {
    check(
        "Hot storage | 85°C 168h (operating) => ? 85 °C, 168 h, unpowered
        Hot operation | 75°C 168h, not working => ? 75 °C, 168 h, powered
        Hot storage | 85°C 168h, normal operation afterwards => 85 °C, 168 h, unpowered",
    );
}

#[test]
fn a_cycle_told_again_in_sentences_is_read_by_its_figures() {
    let row = "Temperature cycle | 1 cycle: [-35°C 45min]→[+75°C 45min], 40 cycles | \
        The oven takes 20 min to reach 75°C. After 45 minutes it takes 20 min to fall to -35°C.";
    check(&format!(
        "{row} => ? -35 °C (45 min) to 75 °C (45 min), 40 cycles"
    ));
    let (draft, _) = crate::drafted(format!(
        "Hot storage\t85°C 500h\n{}",
        row.replace(" | ", "\t")
    ));
    assert!(draft.rows[1].doubts[0].contains("in sentences"));
    assert!(!draft.text.contains("recovery = "));
}

/// The doubts on `row`, and the draft.
fn doubts(row: &str) -> (String, String) {
    let row = row.replace(" | ", "\t");
    let (draft, _) = crate::drafted(format!("Reliability\nHot storage\t85°C 500h\n{row}\n"));
    (draft.rows[1].doubts.join(" "), draft.text)
}

#[test]
fn a_value_that_was_chosen_or_is_missing_has_a_doubt_of_its_own() {
    for (row, doubt) in [
        (
            "Cold storage | -35°C 168h, then 3h",
            "taken as the recovery",
        ),
        (
            "Cold storage | -35°C 168h, recover 3h, or recover 5h",
            "several times of recovery",
        ),
        ("Cold storage | -35°C 168h, recover 48h", "also gives 48h"),
        ("Cold storage | -35°C 168h, total 500h", "also gives 500h"),
        ("Cold storage | -35°C 168h | 22 pcs", "asks for 22 pcs"),
        (
            "Thermal shock | -35°C/75°C 45min, 2h/cycle, 40 cycles",
            "do not add up",
        ),
        (
            "Thermal shock | -35°C/75°C 45min, 40 cycles, starting from hot",
            "its other end",
        ),
        ("ESD | Contact 2kV, HBM", "gives no network"),
        ("ESD | Contact 2kV, 100pF", "No resistance"),
        ("Vibration | 5 80Hz, 1.2 mm", "range of frequency"),
    ] {
        let (doubts, _) = doubts(row);
        assert!(doubts.contains(doubt), "{row}: {doubts}");
    }
}

#[test]
fn a_time_within_the_stress_is_no_recovery() {
    let (doubts, text) = doubts("Thermal shock | -35°C 45min, after 20min 75°C 45min, 40 cycles");
    assert!(doubts.contains("also gives 20min") && !text.contains("recovery = "));
    check("Cold storage | -35°C, judged after 168h => -35 °C, 168 h, unpowered");
}

#[test]
fn a_zero_that_lost_its_unit_is_a_temperature() {
    check("Low temperature operation | 0 | 168h => ? 0 °C, 168 h, powered");
}

#[test]
fn a_row_with_no_time_borrows_one_with_a_doubt() {
    check(
        "Low temperature storage | -35±2°C => ? -35 °C, 500 h, unpowered
        Low temperature storage | -35°C, 168 Std. => unread",
    );
}

#[test]
fn the_climate_of_the_room_is_no_test() {
    let table =
        "Reliability\n1\tTemperature and humidity\t22±3°C, 50±10%RH\n2\tHot storage\t85°C 500h\n";
    assert_eq!(read(table), ["85 °C, 500 h, unpowered"]);
}

#[test]
fn how_samples_must_work_afterwards_says_nothing_of_power() {
    check(
        "High temperature | 75°C 168h. It shall work after the test => ? 75 °C, 168 h, unpowered
        Damp heat | 55°C 93%RH 168h, normal operation afterwards => ? 55 °C, 93 %RH, 168 h, unpowered
        高温高湿 | 55℃ 93%RH 168h 试验后工作正常 => ? 55 °C, 93 %RH, 168 h, unpowered
        Damp heat | 55°C 93%RH 168h, then 3h in the normal room, power on => 55 °C, 93 %RH, 168 h, powered
        T/S | -35°C/75°C 45min, 40 cycles. It must operate normally => ? -35 °C (45 min) to 75 °C (45 min), 40 cycles
        ESD | Air 6kV, energy storage 150pF, 330Ω, 20 points => ±6 kV air, 150 pF, 330 Ω, class B, powered",
    );
}

#[test]
fn a_cycles_time_may_be_that_of_a_step_a_cycle_or_the_test() {
    check(
        "Thermal shock | -35°C to 75°C, 1 cycle = 3h, 40 cycles => ? -35 °C (1 h 30 min) to 75 °C (1 h 30 min), 40 cycles
        Thermal shock | -35°C to 75°C, 2h, 40 cycles => ? -35 °C (2 h) to 75 °C (2 h), 40 cycles
        Thermal shock | -35°C to 75°C, 2h each, 40 cycles => -35 °C (2 h) to 75 °C (2 h), 40 cycles
        Thermal shock | -35°C 1h, 75°C 1h | 168h => ? -35 °C (1 h) to 75 °C (1 h), 84 cycles",
    );
}

#[test]
fn each_network_of_a_discharge_is_a_test() {
    check(
        "ESD | Air 6kV, 150pF, 330Ω; contact 300V, 200pF, 0Ω => \
        ? ±6 kV air, 150 pF, 330 Ω, class B, powered + ? ±300 V contact, 200 pF, 0 Ω, class B, powered",
    );
}

#[test]
fn a_default_that_the_row_goes_against_is_flagged() {
    for (row, doubt) in [
        (
            "ESD | Contact 6kV class A, air 12kV class C",
            "several classes",
        ),
        ("Vibration | 5-80Hz, 1.2 mm, along Z", "only Z"),
        ("Shock | 50G, 11ms, ±X ±Y, 2 times each", "only X and Y"),
        (
            "Drop | 90 cm, 1 corner, 3 edges, 6 faces, 2 times",
            "drafted once",
        ),
    ] {
        let (doubts, _) = doubts(row);
        assert!(doubts.contains(doubt), "{row}: {doubts}");
    }
    let (_, text) = doubts("Vibration | 5-80Hz, X and Y: 1 h each axis, Z: 20 min");
    assert!(!text.contains("duration = \"1 h\""));
}

#[test]
fn a_drop_with_no_single_height_keeps_its_figures_and_is_flagged() {
    let (doubts, text) = doubts("Drop | Mass (kg) | Height (cm) | up to 12 | 95 | above 12 | 65");
    assert!(doubts.contains("Add `height`"), "{doubts}");
    assert!(text.contains("up to 12; 95; above 12; 65"), "{text}");
}

#[test]
fn a_humidity_does_not_let_a_cycle_be_read_from_its_sentences() {
    check(
        "Temperature cycle | -15°C 20min → 55°C 30%RH 20min, 12 cycles | \
        Hold the oven at -15°C for 20 min, warm it to 55°C in 10 min, rest for 20 min and cool it to -15°C in 10 min => \
        ? -15 °C (20 min) to 55 °C (20 min), 12 cycles",
    );
}

#[test]
fn rarer_wordings_are_read_or_flagged() {
    check(
        "Cold storage | minus 35°C 168h => -35 °C, 168 h, unpowered
        Cold storage | (-)35°C 168h => -35 °C, 168 h, unpowered
        Hot operation | 65°C (panel surface) 300h => 65 °C at the surface, 300 h, powered
        Hot operation | Tgs=65°C 300h => 65 °C at the surface, 300 h, powered
        Hot operation | 65°C 300h, measured on the surface => ? 65 °C, 300 h, powered
        Hot operation | 55°C 96h | 65°C 96h => ? 55 °C, 96 h, powered + ? 65 °C, 96 h, powered
        Damp heat | 55°C 93%RH 96h Power: on => 55 °C, 93 %RH, 96 h, powered
        Thermal shock | -35°C 45min, 75°C 45min | Cycles | 40 => -35 °C (45 min) to 75 °C (45 min), 40 cycles
        Thermal shock | -35°C 45min, 75°C 45min x 40 => ? -35 °C (45 min) to 75 °C (45 min), 40 cycles
        Shock | 80G 6ms, total 18 times, 3 each way => ? 80 G, 6 ms, 1 shock along +X -X +Y -Y +Z -Z
        Shock | 80G 6ms ±X ±Y ±Z, three times => ? 80 G, 6 ms, 3 shocks along +X -X +Y -Y +Z -Z
        Damp heat storage | 55°C 93 \u{FFFD}RH 96h => 55 °C, 93 %RH, 96 h, unpowered
        Thermal shock | -35°C .5hr, 75°C .5hr, 40 cycles => -35 °C (30 min) to 75 °C (30 min), 40 cycles
        Thermal shock | -35±2°C(45min)~75(45min)±2°C, 40 cycles => ? -35 °C (45 min) to 75 °C (45 min), 40 cycles
        Shock | 80G 6 msedc, 3 times each way => ? 80 G, 3 shocks along +X -X +Y -Y +Z -Z
        Vibration | 20~200 Hz 1G; 50G 11ms => ? 20 Hz to 200 Hz
        Thermal shock | -35°C 1/2 hr, 75°C ½h, 40 cycles => -35 °C (30 min) to 75 °C (30 min), 40 cycles
        HighTemperatureStorage | 75°C 168h => 75 °C, 168 h, unpowered
        Shock | 980m/s2 6ms, 3 times each way => 100 G, 6 ms, 3 shocks along +X -X +Y -Y +Z -Z
        Image sticking | 25°C 1h => ? 25 °C, 1 h, checkerboard standing, gone from grey at once
        Vibration | 10-55Hz, stoke 1.5mm, 2 h each in the X, Y and Z directions => 10 Hz to 55 Hz
        Shock test | -35°C (1h)~+75 degrees (1h) / 5 cycles => -35 °C (1 h) to 75 °C (1 h), 5 cycles
        Heat shock | -35± ~ +75°C, 1 hour at each, 10 times => -35 °C (1 h) to 75 °C (1 h), 10 cycles
        Heat shock | -35°C 30min, 75°C 30min, change time 0.5 h, 10 cycles => ? -35 °C (30 min) to 75 °C (30 min), 10 cycles
        ESD | 150pF 0Ω ±300V contact; 150pF 330Ω ±8kV air => ? ±300 V contact, 150 pF, 0 Ω, class B, powered + ? ±8 kV air, 150 pF, 330 Ω, class B, powered
        Vibration | 1) In a box 2) 20~200 Hz, sweep 1 Hz/s => 20 Hz to 200 Hz
        Vibration | 8~30Hz 1.3mm, 30~400Hz 3G => 8 Hz to 400 Hz",
    );
}

#[test]
fn words_that_change_a_test_are_followed_or_flagged() {
    check(
        "Hot storage | 75°C 120h x 2 => ? 75 °C, 120 h, unpowered
        Hot storage | 75°C l20h => ? 75 °C, 20 h, unpowered
        Hot operation | 65°C 96h, switched on/off => ? 65 °C, 96 h, powered
        Damp heat | 55°C 93%RH 96h, VDD applied => ? 55 °C, 93 %RH, 96 h, unpowered
        Damp heat (OP) | 55°C 93%RH 96h => 55 °C, 93 %RH, 96 h, powered
        Damp heat (Non-OP) | 55°C 93%RH 96h => 55 °C, 93 %RH, 96 h, unpowered
        高温高湿点亮 | 55°C 93%RH 96h => 55 °C, 93 %RH, 96 h, powered
        ESD | Air 6kV, three or five times => ? ±6 kV air, 150 pF, 330 Ω, class B, powered
        Carton test | Drop from 1m, every side => ? 100 cm
        Heat shock | -35\u{FFFD}2\u{FFFD}~75\u{FFFD}2\u{FFFD}, 30min, 10 cycles => ? -35 °C (30 min) to 75 °C (30 min), 10 cycles
        Hot storage | #DIV/0! | 168h => unread
        ESD (bare panel) | Air 6kV => ? ±6 kV air, 150 pF, 330 Ω, class B, powered
        ESD | Air 6kV, 10 times in total => ? ±6 kV air, 150 pF, 330 Ω, class B, powered
        Thermal shock | -35°C/75°C within 5 min, 10 cycles => ? -35 °C (5 min) to 75 °C (5 min), 10 cycles
        Thermal shock | -35°C/75°C, cycle time 40 min, 10 cycles => ? -35 °C (20 min) to 75 °C (20 min), 10 cycles
        Thermal shock | -35°C~75°C (dwell 30min, 1 cycle 70min) 10 cycles => ? -35 °C (30 min) to 75 °C (30 min), 10 cycles
        Thermal shock | -35°C 30min 75°C 30min, 24 cycles per day => ? -35 °C (30 min) to 75 °C (30 min), 24 cycles
        Vibration | 10-55Hz amplitude 1.5mm pk-pk => 10 Hz to 55 Hz",
    );
    let kind = |row| {
        crate::drafted(format!("Hot storage\t85°C 500h\n{row}"))
            .0
            .text
            .contains("kind = \"other\"")
    };
    assert!(kind("Drop\tSteel ball of 64g from 80cm") && !kind("Drop\tFrom 80cm"));
}
