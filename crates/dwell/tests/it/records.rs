//! What the data folder remembers: runs, samples, reports and exports.

use serde_json::{Value, json};

use crate::program::Folder;

fn run(folder: &Folder, more: &[&str], status: i32) -> Value {
    let arguments = [
        "run",
        "wks70003",
        "--sim",
        "--json",
        "--test",
        "thermal-cycle",
    ];
    folder.run(&[&arguments, more].concat()).json(status)
}

#[test]
fn a_sample_is_tested_once_unless_a_reason_is_given() {
    let folder = Folder::new();
    let refusal = |samples| run(&folder, &["--samples", samples], 2)["error"].to_string();
    assert!(
        refusal("A,B").contains("5 to 10 samples"),
        "{}",
        refusal("A,B")
    );
    assert!(
        refusal("A,B,C,D,a").contains("twice"),
        "{}",
        refusal("A,B,C,D,a")
    );
    run(&folder, &["--samples", "A,B,C,D,E"], 0);
    assert!(refusal("F,G,H,I,e").contains("e has been through thermal-cycle"));

    let again = run(
        &folder,
        &["--samples", "E", "--override", "Only <one> is left"],
        0,
    );
    let report = folder.read(again["report"].as_str().unwrap());
    assert!(report.contains("overridden: Only &lt;one&gt; is left"));
    let history = folder.run(&["runs", "--sample", "E", "--json"]).json(0);
    assert_eq!(history["tests"].as_array().unwrap().len(), 2);
    let runs = folder.run(&["runs", "--json"]).json(0);
    assert_eq!(runs["runs"].as_array().unwrap().len(), 2);
}

#[test]
fn a_report_and_an_export_follow_from_the_record() {
    let folder = Folder::new();
    let ran = run(&folder, &[], 0);
    let id = ran["run"].as_str().unwrap();
    for (command, file) in [
        ("report", "r.html"),
        ("report", "r.json"),
        ("export", "r.csv"),
    ] {
        assert_eq!(folder.run(&[command, id, "--output", file]).status, Some(0));
    }
    assert!(folder.read("r.html") == folder.read(ran["report"].as_str().unwrap()));
    let report: Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    assert_eq!(
        (&report["tests"], &report["simulated"]),
        (&ran["tests"], &json!(true))
    );

    let csv = folder.read("r.csv");
    let cells = csv.lines().skip(1).flat_map(|row| row.split(',').skip(4));
    assert_eq!(
        ran["readings"],
        cells.filter(|cell| !cell.is_empty()).count()
    );

    let unknown = folder.run(&["report", "1999", "--output", "r.html"]);
    assert_eq!(unknown.status, Some(2), "{unknown:?}");
}
