//! What headings and notes say of a row, and tests that end up in none.

use crate::sheet::{Page, pdf};
use crate::{drafted, read};

/// A ruled table of short cells, with bars between them.
fn ruled(rows: &[&str]) -> Vec<u8> {
    let mut page = Page::new();
    for (row, down) in rows.iter().zip(0u8..) {
        for (text, across) in row.split('|').zip(0u8..) {
            let (x, y) = (
                40.0 + 130.0 * f32::from(across),
                100.0 + 20.0 * f32::from(down),
            );
            page.cell([x, y, 130.0, 20.0], text, true);
        }
    }
    pdf([page])
}

fn warnings(file: impl AsRef<[u8]>) -> String {
    drafted(file).1.warnings().join("\n")
}

#[test]
fn a_heading_on_power_holds_until_the_next_heading() {
    let table = "8. Reliability\n8.1 Operating tests\nDamp heat\t55°C 93%RH 96h\nHot storage\t85°C 96h\n\
                 8.2 Other items\nDamp heat\t65°C 93%RH 96h\n";
    let expected = [
        "? 55 °C, 93 %RH, 96 h, powered",
        "85 °C, 96 h, unpowered",
        "? 65 °C, 93 %RH, 96 h, unpowered",
    ];
    assert_eq!(read(table), expected);
}

#[test]
fn columns_say_which_tests_are_powered() {
    let conditions = ruled(&[
        "Item|Operating|Storage",
        "High temperature|65°C 96h|85°C 168h",
        "Damp heat|55°C 93%RH 96h|-",
    ]);
    assert_eq!(
        read(conditions),
        [
            "65 °C, 96 h, powered",
            "85 °C, 168 h, unpowered",
            "55 °C, 93 %RH, 96 h, powered"
        ]
    );
    let ticks = ruled(&[
        "Item|Condition|Operating|Non-operating",
        "Damp heat|55°C 93%RH 96h|O|-",
        "Low temperature|-35°C 96h|X|O",
    ]);
    assert_eq!(
        read(ticks),
        ["55 °C, 93 %RH, 96 h, powered", "-35 °C, 96 h, unpowered"]
    );
}

#[test]
fn a_cited_note_that_goes_against_a_test_flags_it() {
    for (row, against, harmless) in [
        (
            "Hot operation\t65°C 96h",
            "This is the temperature of the surface.",
            "No dew.",
        ),
        (
            "Damp heat\t55°C 93%RH 96h",
            "The module is operated.",
            "It shall operate after the test.",
        ),
        ("ESD\tAir 8kV 150pF 330ohm", "Use 200pF.", "Use 150pF."),
    ] {
        let is_flagged =
            |note| warnings(format!("{row}\tNote 1\nNote 1: {note}\n")).contains("cites a note");
        assert!(is_flagged(against) && !is_flagged(harmless), "{row}");
    }
}

#[test]
fn a_test_that_no_row_holds_is_named() {
    let table = "8. Reliability\n1\tHot storage\t85°C 96h\n2\tCold storage\t-35°C 96h\n";
    assert!(!warnings(table).contains("no row") && !warnings(table).contains("numbers"));
    for lost in [
        "Note: Also keep it for 500 hours.",
        "Note: Also 10-55Hz at 1.5mm.",
        "9. Packing\nCarton vibration\t5-50Hz for 1 h",
    ] {
        let said = warnings(format!("{table}{lost}\n"));
        assert!(said.contains("but is in no row"), "{lost}: {said}");
    }
    let said = warnings(format!("{table}3\n4\tHot operation\t65°C 96h\n"));
    assert!(said.contains("numbers 4 rows, but 3 were found"), "{said}");
}

#[test]
fn a_number_of_samples_is_read_or_its_heading_is_named() {
    let table =
        |heading| format!("Reliability\nItem\tCondition\t{heading}\nHot storage\t85°C 96h\t4\n");
    assert_eq!(drafted(table("数量 Sample size")).1.tests[0].samples.min, 4);
    assert!(warnings(table("Sample size for each lot")).contains("may give a number of samples"));
    assert!(!warnings(table("Sample size")).contains("may give"));
}

#[test]
fn any_words_beside_values_name_a_row() {
    let table = ruled(&[
        "Vibration|20-200Hz 1G",
        "Mechanical|50G 11ms|3 times each",
        "Hot storage|85°C 96h",
    ]);
    let shock = "? 50 G, 11 ms, 3 shocks along +X -X +Y -Y +Z -Z";
    assert_eq!(
        read(table),
        ["20 Hz to 200 Hz", shock, "85 °C, 96 h, unpowered"]
    );
}

#[test]
fn stacked_values_are_paired_and_a_table_alongside_is_left_out() {
    let mut page = Page::new();
    page.cell([40.0, 100.0, 130.0, 30.0], "Hot storage", true);
    page.cell([170.0, 100.0, 80.0, 30.0], "75°C\n85°C", true);
    page.cell([250.0, 100.0, 80.0, 30.0], "500h\n96h", true);
    page.cell([360.0, 100.0, 80.0, 30.0], "Lamp", true);
    page.cell([440.0, 100.0, 80.0, 30.0], "15000h", true);
    assert_eq!(
        read(pdf([page])),
        ["? 75 °C, 500 h, unpowered", "? 85 °C, 96 h, unpowered"]
    );
}
