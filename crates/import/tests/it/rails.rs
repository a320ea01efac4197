//! Which rows of an electrical table become rails.

use crate::drafted;
use crate::sheet::{Page, pdf};

/// The rails that `rows` give, and the draft's warnings.
fn rails(rows: &str) -> (Vec<String>, String) {
    let (_, profile) = drafted(format!(
        "3. Electrical characteristics\nItem\tSymbol\tMin.\tTyp.\tMax.\tUnit\n{rows}\n\
         5. Reliability\nHot storage\t85°C 500h\n"
    ));
    let rails = profile
        .rails
        .iter()
        .map(|rail| format!("{} {}", rail.name, rail.typical.0));
    (rails.collect(), profile.warnings().join("\n"))
}

const LOGIC: &str = "Logic supply\tVCI\t2.6\t2.9\t3.2\tV";

#[test]
fn symbols_and_units_are_read_in_every_spelling() {
    for (symbol, unit, rail) in [
        ("Vdd - Vss", "V", "VDD 2.9"),
        ("VCC-GND", "Vdc", "VCC 2.9"),
        ("IO\tIOVDD", "V", "IOVDD 2.9"),
        ("V_VDDA", "V", "VDDA 2.9"),
        ("VDD1", "[Volt]", "VDD1 2.9"),
    ] {
        let (found, warnings) = rails(&format!("Supply\t{symbol}\t2.6\t2.9\t3.2\t{unit}"));
        assert_eq!(found, [rail]);
        assert!(!warnings.contains("may be made inside"));
    }
}

#[test]
fn the_voltage_across_the_liquid_crystal_is_no_rail() {
    let (found, warnings) = rails(&format!(
        "{LOGIC}\nDrive voltage\tVLCD\t-\t11\t-\tV\nContrast\tVDD-V0\t-\t13\t-\tV"
    ));
    assert_eq!(found, ["VCI 2.9"]);
    assert!(warnings.contains("VLCD may be made inside"));
    assert_eq!(
        rails("Power supply input\tVLCD\t4.6\t5\t5.4\tV").0,
        ["VLCD 5"]
    );
}

#[test]
fn a_rail_that_may_be_no_input_is_flagged() {
    for (row, doubt) in [
        (
            "Panel supply\tVCC\t8\t8.4\t9\tV\n(from the internal pump)",
            "VCC may be made inside",
        ),
        ("Pump output\tVSP\t5\t5.4\t6\tV", "VSP may be made inside"),
        ("Analogue supply\tVCI\t2.8\t2.9\t3.2\tV", "other limits"),
        ("Input high\tVIN\t2\t2.9\t3.2\tV", "level of a signal"),
        ("Backlight\tVBL\t14\t15\t16\tV", "bare LED string needs"),
    ] {
        let (_, warnings) = rails(&format!("{LOGIC}\n{row}"));
        assert!(warnings.contains(doubt), "{row}: {warnings}");
    }
}

#[test]
fn a_supply_with_no_typical_voltage_is_named() {
    let (found, warnings) = rails(&format!("{LOGIC}\nPump supply\tVBAT\t3.4\t-\t4.4\tV"));
    assert_eq!(found, ["VCI 2.9"]);
    assert!(warnings.contains("No rail was read for VBAT."));
}

#[test]
fn a_strings_current_may_be_the_condition_of_its_voltage() {
    let rows = format!(
        "{LOGIC}\nForward voltage\tVF\t-\t15\t-\tV\tIF=30mA\nThe gate converter is enabled"
    );
    assert_eq!(rails(&rows).0, ["VCI 2.9", "VLED 15"]);
}

#[test]
fn a_backlight_drivers_input_is_no_bare_string() {
    let rows = format!("{LOGIC}\nBacklight\tVLED\t11\t12\t13\tV\nBacklight\tILED\t-\t200\t250\tmA");
    let (found, warnings) = rails(&format!("{rows}\n7\tVLED\tSupply of the backlight driver"));
    assert_eq!(found, ["VCI 2.9", "VLED 12"]);
    assert!(warnings.contains("VLED is taken as the input of a backlight driver"));
    let (_, warnings) = rails(&format!(
        "{rows}\n7\tVLED\tAnode, from an outside LED driver"
    ));
    assert!(warnings.contains("taken as a bare LED string"));
}

#[test]
fn a_supply_with_an_unusual_symbol_or_a_broken_row_is_named() {
    for (row, name) in [
        ("Panel supply\tVPNL\t7\t7.5\t8\tV", "VPNL"),
        ("Interface\tIOVCC\t1.7~VCI\tV", "IOVCC"),
        ("Interface (VDDI)\tV\t1.7\t3.2", "VDDI"),
        ("9\tVSP\tPower for the source driver", "VSP"),
    ] {
        let (found, warnings) = rails(&format!("{LOGIC}\n{row}"));
        assert_eq!(found, ["VCI 2.9"]);
        assert!(
            warnings.contains(&format!("No rail was read for {name}.")),
            "{row}: {warnings}"
        );
    }
}

#[test]
fn vpp_is_a_rail_unless_it_programs_a_memory() {
    let found = |label| rails(&format!("{LOGIC}\n{label}\tVPP\t7\t7.5\t8\tV")).0;
    assert_eq!(found("Panel voltage"), ["VCI 2.9", "VPP 7.5"]);
    assert_eq!(found("OTP voltage"), ["VCI 2.9"]);
}

#[test]
fn a_column_of_pins_may_stand_before_the_figures() {
    assert_eq!(
        rails("Logic supply\tVCI\t-\tVCI\t2.6\t2.9\t3.2\tV").0,
        ["VCI 2.9"]
    );
}

#[test]
fn a_rail_is_flagged_unless_a_pin_takes_it() {
    let warnings = |pin| rails(&format!("{LOGIC}\n2,3\t{pin}")).1;
    assert!(warnings("VCC5V\tPower").contains("No pin called VCI"));
    assert!(warnings("VCC5V\tPower").contains("No rail was read for VCC5V"));
    assert!(warnings("VCI\tTo a capacitor").contains("The pin VCI may be an output"));
    assert!(!warnings("VCI 2.9V\tPower").contains("VCI"));
}

#[test]
fn a_current_that_is_one_of_several_is_flagged() {
    let current = format!("{LOGIC}\nLogic current\tICI\tNote 2\t-\t12\t16\tmA");
    let is_flagged = |more| {
        rails(&format!("{current}\n{more}"))
            .1
            .contains("one pattern or mode")
    };
    assert!(is_flagged("\t\tNote 3\t-\t22\t29\tmA"));
    assert!(is_flagged("At full speed\tICI\t-\t22\t29\tmA"));
    assert!(!is_flagged("Sleep current\tICI\t-\t2\t5\tuA"));
}

#[test]
fn limits_after_an_empty_condition_are_no_working_voltage() {
    let (found, warnings) = rails(&format!("Supply\tVCI\t-\t-0.5\t4.2\tV\n{LOGIC}"));
    assert_eq!(found, ["VCI 2.9"]);
    assert!(!warnings.contains("also given"), "{warnings}");
}

#[test]
fn a_rail_is_flagged_by_whatever_else_is_said_of_its_symbol() {
    let sure = format!("{LOGIC}\n2\tVCI\tPower");
    assert!(
        !rails(&format!("{sure}\nMeasured at VCI=3.0V"))
            .1
            .contains("VCI")
    );
    for (rows, doubt) in [
        (format!("{sure}\nMeasured at VCI=5.0V"), "also given as 5 V"),
        (format!("{sure}, 1.8V"), "also given as 1.8 V"),
        (
            format!("{sure}\nSupply\tVCI\tV\tfrom\tsay\tabout\t5.5"),
            "in a row that was not read",
        ),
        (format!("{LOGIC}\n\t\t4.5\t5\t5.5\tV"), "more than one line"),
        (format!("Touch panel\n{sure}"), "those of the touch panel"),
    ] {
        let (_, warnings) = rails(&rows);
        assert!(warnings.contains(doubt), "{rows}: {warnings}");
    }
}

#[test]
fn figures_that_are_not_under_their_headings_are_flagged() {
    let rows = "Item\tSymbol\tCondition\tMin.\tTyp.\tMax.\tUnit\n\
                Supply\tVCI\t-\t2.6\t2.9\t\tV";
    assert!(rails(rows).1.contains("do not stand under their headings"));
}

#[test]
fn merged_cells_hold_for_each_line_and_the_largest_current_is_taken() {
    let mut page = Page::new();
    let mut row = |y: f32, x: f32, height: f32, texts: &[&str]| {
        for (text, across) in texts.iter().zip(0u8..) {
            page.cell([x + 60.0 * f32::from(across), y, 60.0, height], text, true);
        }
    };
    row(
        100.0,
        50.0,
        20.0,
        &["Symbol", "Mode", "Min.", "Typ.", "Max.", "Unit"],
    );
    row(120.0, 50.0, 20.0, &["VCI", "1)", "2.6", "2.9", "3.2", "V"]);
    row(140.0, 50.0, 40.0, &["ICI"]);
    row(140.0, 110.0, 20.0, &["Dim", "-", "12", "16"]);
    row(160.0, 110.0, 20.0, &["Bright", "-", "22", "29"]);
    row(140.0, 350.0, 40.0, &["mA"]);
    page.text(50.0, 300.0, 10.0, "5. Reliability\nHot storage: 85°C 500h");
    let (draft, _) = drafted(pdf([page]));
    for read in [
        r#"typ = "2.9 V""#,
        r#"{ typ = "22 mA", max = "29 mA" }"#,
        "one pattern or mode",
    ] {
        assert!(draft.text.contains(read), "{}", draft.text);
    }
}

#[test]
fn a_notes_number_after_the_figures_is_none_of_them() {
    let rows = "Item\tSymbol\tUnit\tMin.\tTyp.\tMax.\tNote\nSupply\tVCI\tV\t2.6\t2.9\t3.2\t1";
    assert_eq!(rails(rows).0, ["VCI 2.9"]);
}
