//! What is read around the table, and what the draft says of itself.

use std::time::Duration;

use dwell_profile::{Celsius, Drive, Volts};

use crate::{drafted, read, refused};

const SHEET: &str = "Model No.: QX-0420B
Contents
5. Reliability ..... 9
1. General
Resolution\t720 (RGB) x 540\tpixels
2. Absolute maximum ratings
Item\tSymbol\tMin.\tMax.\tUnit
Supply\tVDD\t-0.3\t4.2\tV
Operating temperature\tTop\t-25\t65\t°C
Storage temperature\tTst\t-35\t75\t°C
3. Electrical characteristics
Item\tSymbol\tMin.\tTyp.\tMax.\tUnit
Supply\tVDD\t3.1\t3.3\t3.5\tV
Supply current\tIDD\t-\t42\t60\tmA
Gate on\tVGH\t14\t15\t16\tV
Forward voltage\tVF\t17\t18.6\t20\tV
Forward current\tIF\t-\t60\t-\tmA
5. Reliability
High temperature storage\t75°C, 168h\tNote 1
Damp heat storage\t55°C, 93%RH, 168h\tNote 2
Thermal shock\tTo be agreed
Note 1: Samples recover for 1~3 hours at room temperature.
Note 2: Samples recover for 12 hours at room temperature.
Remark: Sample size is 4 pcs. A sample is used for only one test. It fails if its current doubles, or if the glass cracks.
6. Handling precautions
High temperature storage above 90°C for 10 hours spoils the polariser.
";

#[test]
fn the_module_and_its_rails_are_read() {
    let (_, profile) = drafted(SHEET);
    assert!(profile.draft);
    assert_eq!(
        (profile.id.as_str(), profile.module.resolution),
        ("qx-0420b", (720, 540))
    );
    assert_eq!(
        profile.module.storage.map(|range| (range.min, range.max)),
        Some((Celsius(-35.0), Celsius(75.0)))
    );
    let rails: Vec<_> = profile
        .rails
        .iter()
        .map(|rail| (rail.name.as_str(), rail.typical))
        .collect();
    assert_eq!(rails, [("VDD", Volts(3.3)), ("VLED", Volts(18.6))]);
    assert_eq!(profile.rails[0].absolute.unwrap().max, Volts(4.2));
    assert!(
        matches!(profile.rails[1].drive, Drive::Current { set, .. } if (set.0 - 0.06).abs() < 1e-9)
    );
    assert!(
        profile
            .warnings()
            .iter()
            .any(|warning| warning.contains("VGH may be made inside"))
    );
}

#[test]
fn an_led_string_behind_a_converter_is_no_rail() {
    let (_, profile) = drafted(SHEET.replace("Contents", "7\tBL_EN\tEnables the LED converter"));
    assert_eq!(profile.rails.len(), 1);
    assert!(
        profile
            .warnings()
            .iter()
            .any(|warning| warning.contains("must not be applied"))
    );
}

#[test]
fn notes_hold_for_the_rows_that_cite_them() {
    let (_, profile) = drafted(SHEET);
    let hours = |count: u64| Duration::from_secs(count * 3600);
    let rests: Vec<_> = profile
        .tests
        .iter()
        .map(|test| (test.recovery.min, test.recovery.max))
        .collect();
    assert_eq!(rests, [(hours(1), Some(hours(3))), (hours(12), None)]);
    assert!(profile.tests.iter().all(|test| test.samples.min == 4));
    assert!(!profile.criteria.reuse);
}

#[test]
fn each_value_has_its_line_and_an_unread_row_is_a_warning() {
    assert_eq!(read(SHEET).len(), 3);
    let (draft, profile) = drafted(SHEET);
    for value in [
        "resolution = [720, 540]  # line 5",
        "humidity = \"93 %RH\"  # line 20",
        "recovery = \"12 h\"  # line 23",
    ] {
        assert!(draft.text.contains(value), "{value} in {}", draft.text);
    }
    let listed = "\"Thermal shock To be agreed\" on line 21 was not read";
    assert!(
        profile
            .warnings()
            .iter()
            .any(|warning| warning.contains(listed))
    );
    assert_eq!(draft, drafted(SHEET).0);
}

#[test]
fn what_is_not_found_is_a_marked_placeholder() {
    let warnings = drafted("Hot storage\t85°C 500h").1.warnings();
    assert_eq!(
        warnings
            .iter()
            .filter(|warning| warning.contains("placeholder"))
            .count(),
        2
    );
}

#[test]
fn a_datasheets_words_stay_text() {
    let (_, profile) =
        drafted("Hot storage \"x\\\t85°C 500h\nVibration\t5-80Hz\" \u{1b}[2J ''' draft = false\n");
    assert!(profile.draft);
    assert_eq!(profile.tests[0].name, "Hot storage \"x\\");
}

#[test]
fn ratings_and_precautions_are_no_table() {
    let sheet = SHEET.lines().take(17).collect::<Vec<_>>().join("\n");
    assert!(refused(sheet).contains("no table"));
}

#[test]
fn a_rest_is_known_by_its_temperature_and_a_default_is_named() {
    let (draft, profile) =
        drafted("Hot storage\t85°C 500h\nNote: Judge after 5 hours standing at 23°C.\n");
    assert_eq!(profile.tests[0].recovery.min.as_secs(), 5 * 3600);
    assert!(draft.text.contains("No general `samples`"));
    assert!(!draft.text.contains("No general `recovery`"));
    let (draft, _) = drafted("Damp heat\t55°C 93%RH 500h");
    assert!(draft.text.contains("whether the samples are powered"));
}

#[test]
fn ratings_are_known_by_their_symbols() {
    let (draft, _) = crate::drafted(
        "In use\tTopr\t-15\t+65\t°C\nAt rest\tTstg\t-35\t+85\t°C\n\
         5. Reliability\nHot storage\t85°C 500h\n",
    );
    assert!(draft.text.contains(r#"operating = ["-15 C", "65 C"]"#));
    assert!(draft.text.contains(r#"storage = ["-35 C", "85 C"]"#));
}

#[test]
fn a_resolution_follows_its_labels_and_a_second_is_flagged() {
    let (_, profile) = drafted(SHEET.replace("720 (RGB) x 540", "540(V) x 720(H)"));
    assert_eq!(profile.module.resolution, (720, 540));
    let (draft, _) = drafted(SHEET.replace("2. Abs", "Number of dots\t700 x 500\n2. Abs"));
    assert!(draft.text.contains("also given as 700 × 500"));
    let (draft, _) = drafted(SHEET.replace("x 540", "x 54 0"));
    assert!(draft.text.contains("No resolution was found"));
}

#[test]
fn of_two_times_in_a_note_the_longer_is_the_recovery_and_the_other_is_named() {
    let (draft, profile) = drafted(
        "Hot storage\t85°C 500h\nNote: Come back to room temperature in 20 minutes. Judge what was left for 3 hours.\n",
    );
    assert_eq!(profile.tests[0].recovery.min.as_secs(), 3 * 3600);
    assert!(draft.text.contains("also give 20 min for `recovery`"));
}

#[test]
fn a_resolution_that_is_given_both_ways_follows_its_axes() {
    let sheet = SHEET
        .replace("Contents", "Resolution: 540*720")
        .replace("720 (RGB) x 540", "720(H) x 540(V)");
    let (draft, profile) = drafted(sheet);
    assert_eq!(profile.module.resolution, (720, 540));
    assert!(draft.text.contains("also given as 540 × 720"));
}

#[test]
fn a_time_in_the_notes_is_the_recovery_or_is_named() {
    let text = |note| {
        drafted(format!("Hot storage\t85°C 500h\nNote: {note}\n"))
            .0
            .text
    };
    assert!(text("Panels are checked after 5 hours.").contains("recovery = \"5 h\""));
    assert!(text("Allow 5 hours on the shelf.").contains("5 h, which may be the `recovery`"));
    assert!(!text("Rest for 5 hours at 21°C-24°C.").contains("in no row"));
    assert!(text("The current stays within the initial value ±15%.").contains("change = \"15 %\""));
}

#[test]
fn a_resolution_is_flagged_unless_the_active_area_or_a_second_line_bears_it_out() {
    let text = |line| drafted(SHEET.replace("Contents", line)).0.text;
    assert!(text("Contents").contains("The resolution is given once"));
    assert!(text("Active area\t54.0(W) x 72.0(H) mm").contains("shape of the active area"));
    assert!(!text("Active area\t72.0(W) x 54.0(H) mm").contains("The resolution"));
    assert!(!text("A panel of 720x540 pixels").contains("The resolution"));
}

#[test]
fn a_second_range_on_a_ratings_line_is_named() {
    let (draft, _) = drafted(SHEET.replace("65\t°C\nStorage", "65\t°C\tStorage"));
    assert!(draft.text.contains("operating = [") && !draft.text.contains("range is also given"));
    let (draft, _) = drafted(SHEET.replace("-25\t65", "0\t50\t-25\t65"));
    assert!(draft.text.contains("also given as -25 C to 65 C"));
}

#[test]
fn a_rest_for_another_purpose_is_flagged() {
    let is_flagged = |note| {
        drafted(format!("Hot storage\t85°C 500h\nNote: {note}\n"))
            .0
            .text
            .contains("the rest before samples are judged")
    };
    assert!(is_flagged(
        "Keep 5 hours at room temperature before the image is updated."
    ));
    assert!(is_flagged(
        "Check after 5 hours at room temperature before the test."
    ));
    assert!(!is_flagged("Check after 5 hours at room temperature."));
}

#[test]
fn the_wait_for_a_ghost_is_no_recovery() {
    let (_, profile) =
        drafted("Image sticking\t25°C, chessboard for 4 h. After 5 min of grey it must be gone.");
    assert_eq!(profile.tests[0].recovery.min.as_secs(), 2 * 3600);
}

#[test]
fn a_notes_number_is_no_end_of_a_rating_and_a_neighbouring_range_is_named() {
    let (draft, _) = drafted(SHEET.replace("Storage temperature", "Storage temperature 2)"));
    assert!(draft.text.contains(r#"storage = ["-35 C", "75 C"]"#));
    assert!(!draft.text.contains("range is also given"));
    let (draft, _) = drafted(SHEET.replace(
        "Storage temperature",
        "At the rear\t-25\t70\t°C\nStorage temperature",
    ));
    assert!(
        draft
            .text
            .contains("operating range is also given as -25 C to 70 C")
    );
}

#[test]
fn a_limit_on_luminance_need_not_name_the_initial_value() {
    let (draft, _) = drafted("Hot storage\t85°C 500h\nNote: After the test, brightness>65%.\n");
    assert!(draft.text.contains("min_luminance_ratio = \"65 %\""));
}
