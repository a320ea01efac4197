//! Cameras and photometers in rehearsals, and `dwell inspect`, `photograph` and `lot`.

use dwell_inspection::{Photo, SHOTS};
use dwell_profile::Profile;
use dwell_sim::{Blemish, Camera, Screen};
use serde_json::{Value, json};

use crate::program::Folder;

/// Each module, and whether it limits dots after the stress.
const MODULES: [(&str, bool); 5] = [
    ("pv035hv", true),
    ("wks70003", true),
    ("ltk057ftblm12", false),
    ("zettler-1010d11", false),
    ("dw1562b5z0", false),
];

/// A module's profile with a short hot storage, since only the checks matter here.
fn shortened(id: &str) -> String {
    let text = Profile::builtin(id).unwrap().text;
    let test =
        "[[test]]\nid = \"hot\"\nkind = \"storage\"\ntemperature = \"40 C\"\nduration = \"1 h\"\n";
    format!("{}{test}", text.split("[[test]]").next().unwrap()).replace("[5, 10]", "[1, 10]")
}

/// Each sample's verdict and findings, and the report.
fn rehearse(profile: &str, faults: &[&str]) -> (Vec<(String, String)>, String) {
    let folder = Folder::new();
    folder.write("module.toml", profile);
    let mut arguments = vec!["run", "module.toml", "--sim", "--json"];
    arguments.extend(faults.iter().flat_map(|fault| ["--fault", fault]));
    let ended = folder.run(&arguments);
    let run: Value = serde_json::from_str(&ended.stdout).unwrap();
    let samples = run["tests"][0]["samples"].as_array();
    let outcome = |sample: &Value| {
        (
            sample["verdict"].as_str().unwrap().into(),
            sample["findings"].to_string(),
        )
    };
    let samples = samples.ok_or(&ended).unwrap().iter().map(outcome).collect();
    (samples, folder.read(run["report"].as_str().unwrap()))
}

#[track_caller]
fn expect((verdict, findings): &(String, String), wanted: &str, says: &[&str]) {
    let is_said = says.iter().all(|words| findings.contains(words));
    assert!(verdict == wanted && is_said, "{verdict}: {findings}");
}

#[test]
fn the_camera_fails_a_line_and_dimming_on_every_module() {
    for (id, _) in MODULES {
        let (samples, report) = rehearse(&shortened(id), &["line-defect@1", "dimming@2"]);
        expect(
            &samples[0],
            "fail",
            &[
                "Seen by the camera: dead column",
                "line defects: none allowed",
            ],
        );
        expect(
            &samples[1],
            "fail",
            &["Seen by the camera: dimming to 40 % of its baseline (at least 50 %)"],
        );
        assert_eq!(samples[2], ("pass".into(), "[]".into()));
        for shown in [
            "data:image/jpeg;base64,",
            "Dots cannot be resolved",
            "cd/m²",
            "BM-7A",
            "CA-410",
        ] {
            assert!(report.contains(shown), "{id}: {shown}");
        }
    }
}

#[test]
fn the_camera_fails_a_blank_panel_on_every_module() {
    for (id, _) in MODULES {
        // Its current falls too, which would fail it first.
        let profile = shortened(id).replace("[criteria]", "[criteria]\nmin_current_ratio = 0");
        let profile = profile
            .lines()
            .filter(|line| !line.starts_with("current.") || line.contains("limit"));
        let profile = profile.collect::<Vec<_>>().join("\n");
        let profile = profile.replace(
            "current.limit = \"2.5 A\"",
            "current = { typ = \"240 mA\" }",
        );
        expect(
            &rehearse(&profile, &["no-display"]).0[0],
            "fail",
            &["Seen by the camera: no display"],
        );
    }
}

fn dots_on((id, limited): (&str, bool)) {
    let (samples, report) = rehearse(&shortened(id), &["bright-dots", "dark-dots"]);
    let (verdict, lead) = match limited {
        true => (
            "fail",
            "Cosmetic flaw beyond the limits, seen by the camera",
        ),
        false => (
            "pass",
            "Cosmetic, which the datasheet waives after stress, seen by the camera",
        ),
    };
    let counted = match id {
        "ltk057ftblm12" => vec![lead, "camera: 10 at ("],
        _ => vec![lead, "5 bright dots at (", "5 dark dots at ("],
    };
    expect(&samples[0], verdict, &counted);
    assert!(report.contains("Defects are ringed") && report.contains("no person looked"));
}

#[test]
fn dots_fail_the_small_module_after_stress() {
    dots_on(MODULES[0]);
}

#[test]
#[ignore = "needs half a minute, for photographs of up to 20 megapixels"]
fn dots_are_judged_at_the_stages_where_each_module_limits_them() {
    MODULES[1..].iter().copied().for_each(dots_on);
}

#[test]
fn a_spoilt_view_is_left_to_a_person() {
    let faults = [
        "fogged-window@1",
        "blocked-view@2",
        "line-defect@2",
        "mura@3",
    ];
    let (samples, report) = rehearse(&shortened("pv035hv"), &faults);
    assert_eq!(samples[0], ("pass".into(), "[]".into()));
    expect(&samples[1], "fail", &["Seen at inspection: a dead line"]);
    expect(
        &samples[2],
        "fail",
        &["darker", "non-uniformity: at most 20 %"],
    );
    assert!(report.contains("The view is fogged") && report.contains("Could not judge"));
}

#[test]
fn a_photometer_judges_where_nobody_looks() {
    let profile = shortened("wks70003").replace(", \"visual\"]", "]");
    let (samples, _) = rehearse(&profile, &["dimming@1", "dimming@2"]);
    for (sample, luminances) in samples
        .iter()
        .zip(["297 cd/m² to 118.8", "298.5 cd/m² to 119.4"])
    {
        expect(sample, "fail", &["By the photometer, dimming", luminances]);
    }
    let dim = shortened("pv035hv").replace("typ = \"300 cd/m2\"", "typ = \"220 cd/m2\"");
    let (samples, _) = rehearse(&dim, &[]);
    expect(
        &samples[0],
        "invalid",
        &["Failed its baseline", "217.8 cd/m², below the least of 220"],
    );
}

fn photograph(folder: &Folder, name: &str, scale: f64, screen: &Screen) {
    std::fs::create_dir(folder.path(name)).unwrap();
    let mut camera = Camera::aim((320, 480), scale, 3);
    for pattern in SHOTS {
        let image = camera.photograph(screen, pattern);
        let photo = Photo::from_rgb(image.width, image.height, image.rgb).unwrap();
        folder.write(
            &format!("{name}/{}.PNG", pattern.name().replace("grey", "Gray")),
            photo.to_png(),
        );
    }
}

#[test]
fn photographs_in_a_folder_are_judged() {
    let (folder, mut screen) = (Folder::new(), Screen::default());
    photograph(&folder, "fine", 2.3, &screen);
    photograph(&folder, "before", 0.5, &screen);
    screen.blemishes.push(Blemish::Stuck {
        columns: 0..320,
        rows: 65..66,
        colours: [true; 3],
        lit: true,
    });
    photograph(&folder, "after", 0.5, &screen);
    let inspect =
        |arguments: &[&str]| folder.run(&[&["inspect", "pv035hv", "--json"], arguments].concat());
    assert_eq!(inspect(&["fine"]).json(0)["verdict"], "pass");
    assert_eq!(inspect(&["before"]).json(3)["verdict"], "pending");
    let after = inspect(&["after", "--baseline", "before", "--output", "marked.png"]).json(1);
    assert_eq!(
        after["breaches"][0]["found"],
        "dead row 10.0 mm from the top"
    );
    assert!(Photo::decode(&std::fs::read(folder.path("marked.png")).unwrap()).is_ok());

    folder.write("after/red.PNG", "not a picture");
    assert!(
        inspect(&["after"]).json(2)["error"]
            .to_string()
            .contains("red.PNG: the file is not a PNG")
    );
    assert!(
        inspect(&["."]).json(2)["error"]
            .to_string()
            .contains("no black.png or black.jpg")
    );
    inspect(&["--patterns", "patterns"]).json(0);
    assert!(
        inspect(&["--patterns", "patterns"]).json(2)["error"]
            .to_string()
            .contains("there already")
    );
}

#[test]
fn a_list_of_marks_and_a_lot_are_judged() {
    let folder = Folder::new();
    let marks = json!([{"kind": "dark-dot", "x_mm": 10, "y_mm": 10}, {"kind": "dark-dot", "x_mm": 13, "y_mm": 14}]);
    folder.write("marks.json", format!("\u{feff}{marks}"));
    let judged = |id, status| {
        folder
            .run(&["inspect", id, "--marks", "marks.json", "--json"])
            .json(status)
    };
    assert_eq!(
        judged("wks70003", 1)["breaches"][0]["rule"],
        "dots: more than 5 mm apart"
    );
    assert_eq!(judged("zettler-1010d11", 0)["verdict"], "pass");

    let lot = |major| {
        folder.run(&[
            "lot", "wks70003", "500", "--major", major, "--minor", "2", "--json",
        ])
    };
    assert_eq!(
        lot("1").json(0)["plan"]["major"],
        json!({"aql": 0.65, "sample": 80, "accept": 1, "reject": 2})
    );
    assert_eq!(lot("2").json(1)["decision"], "reject");
}

#[test]
fn a_path_that_is_no_camera_is_refused() {
    let folder = Folder::new();
    folder.write("video0", "");
    let ended = folder.run(&["photograph", "video0", "--output", "a.png", "--json"]);
    assert!(
        ended.json(2)["error"]
            .to_string()
            .contains("video0: it is not a device")
    );
}
