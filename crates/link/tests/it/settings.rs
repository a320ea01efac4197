//! A driver's settings, and the files that they name.

use std::collections::BTreeMap;

use dwell_link::SettingKind::{Choice, File, Integer};
use dwell_link::{DriverInfo, LinkDefaults, Setting, Settings, read_data_file};

const OVEN: DriverInfo = DriverInfo {
    name: "oven",
    title: "Oven",
    link: LinkDefaults::PLAIN,
    settings: &[
        Setting::new("run_event", Integer(1, 8), "1", "Starts it."),
        Setting::new("unit", Choice(&["C", "F"]), "\"C\"", "Its unit."),
        Setting::new("map", File, "\"a.toml\"", "Its map.").required(),
    ],
};

#[test]
fn every_problem_is_reported_at_once() {
    let settings = Settings::new()
        .with("run_event", 9)
        .with("run_evnet", 1)
        .with("unit", " f ");
    let messages: Vec<String> = OVEN
        .check(&settings)
        .into_iter()
        .map(|problem| problem.message)
        .collect();
    assert_eq!(
        messages,
        [
            "run_event is 9; write a whole number from 1 to 8, without quotes",
            "\"run_evnet\" is not a setting of oven; did you mean \"run_event\"?",
            "oven needs map; add a line such as map = \"a.toml\". Its map.",
        ]
    );
    assert!(settings.is("unit", "F"));
    let unknown = DriverInfo::select(&[(OVEN, ())], "ovn", &settings).unwrap_err();
    assert!(unknown[0].message.ends_with("did you mean \"oven\"?"));
}

#[test]
fn a_data_file_reads_the_same_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("map.toml");
    let read = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        read_data_file::<BTreeMap<String, String>>(&path).map(|table| table["unit"].clone())
    };
    let text = "\u{FEFF}# map\r\nunit = \"°C\"\r\n";
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(text.as_bytes()).unwrap(), "°C");
    assert_eq!(read(&wide).unwrap(), "°C");
    assert_eq!(read(b"unit = \"\xB0C\"").unwrap(), "°C");
    for (bytes, remedy) in [
        (&b"unit = \"\x81\""[..], "; save it as plain text in UTF-8"),
        ("unit\u{A0}= \"C\"".as_bytes(), "no-break ones"),
        ("unit = “C”".as_bytes(), "not curly ones"),
    ] {
        let message = read(bytes).unwrap_err();
        assert!(message.ends_with(remedy), "{message}");
    }
    assert!(
        read(b"\nunit = C")
            .unwrap_err()
            .contains("map.toml: line 2")
    );
    assert!(
        read(&vec![b' '; 300_000])
            .unwrap_err()
            .contains("larger than")
    );
    assert!(read(format!("a = {}", "[".repeat(100_000)).as_bytes()).is_err());
}
