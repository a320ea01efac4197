//! The keys by which a panel is driven and asked about itself.

use std::time::Duration;

use dwell_profile::{InitStep, Profile};

fn edited(id: &str, from: &str, to: &str) -> Result<Profile, String> {
    let text = Profile::builtin(id).unwrap().text;
    assert!(text.contains(from), "{from}");
    Profile::parse(&text.replacen(from, to, 1)).map_err(|problems| problems.to_string())
}

#[test]
fn an_init_step_is_read_however_its_bytes_are_written() {
    let clean = Profile::builtin("pv035hv").unwrap().controller.unwrap();
    assert_eq!(clean.init[0], InitStep::Send(0xC0, vec![0x17, 0x15]));
    assert_eq!(clean.init[13], InitStep::Wait(Duration::from_millis(120)));
    for written in ["0xC0, 0x17, 0x15", "c0h 17h 15H", " C0  17,15 "] {
        let read = edited("pv035hv", "C0 17 15", written).unwrap();
        assert_eq!(read.controller.unwrap(), clean);
    }
}

#[test]
fn an_init_sequence_that_cannot_work_or_could_harm_is_refused() {
    for (from, to, cause) in [
        ("\"3A 66\"", "\"3A 55\"", "18-bit pixels"),
        ("\"11\", ", "", "does not wake"),
        ("\"25 ms\"", "\"28\"", "does not switch on"),
        ("\"C1 41\"", "\"D0 00 01\"", "permanent memory"),
        ("\"C1 41\"", "\"C1 4\"", "neither a command nor a wait"),
        (
            "\"120 ms\", \"29\"",
            "\"120\", \"29\"",
            "neither a command nor a wait",
        ),
        ("\"25 ms\"", "\"2.9 s\"", "too long"),
        (
            "\"36 48\"",
            "\"36 68\"",
            "too small for the module's resolution",
        ),
        ("\"94 88\"", "\"9488\"", "not two bytes"),
        ("chip = \"ILI9488\"", "chip = \"ST7789\"", "ili9488"),
        ("backlight = \"LEDA\"", "backlight = \"LED\"", "LEDA"),
    ] {
        let problem = edited("pv035hv", from, to).unwrap_err();
        assert!(problem.contains(cause), "{problem}");
    }
}

#[test]
fn edp_is_recognised_by_its_names() {
    for (interface, is_edp) in [
        ("30-pin EDP1.2", true),
        ("Embedded Display Port", true),
        ("24-bit RGB", false),
        ("LVDS with LEDPWM", false),
    ] {
        let profile = edited("dw1562b5z0", "eDP, 2 lanes", interface).unwrap();
        assert_eq!(profile.video.unwrap().is_edp(), is_edp, "{interface}");
    }
}
