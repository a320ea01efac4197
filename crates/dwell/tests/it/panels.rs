//! What simulated panels tell the real back ends, and the verdicts that follow.

use dwell_profile::Profile;
use serde_json::{Value, json};

use crate::program::{CONTRACT_PROFILE, Folder};
use crate::real_time::{record, switchings};

const SPI: &str = "pv035hv";
const EDP: &str = "dw1562b5z0";
const TOUCH: &str = "wks70003";
const ALL: [&str; 5] = [SPI, EDP, TOUCH, "ltk057ftblm12", "zettler-1010d11"];

/// Stand-ins for a module's own tests. They are short, and not every datasheet has ESD.
const TESTS: &str = r#"
[[test]]
id = "warm"
kind = "operation"
temperature = "35 C"
duration = "2 h"
samples = 2
recovery = "1 min"

[[test]]
id = "esd"
kind = "esd"
contact = "4 kV"
count = 1
contact_points = ["bezel"]
powered = true
class = "B"
tolerated = "C"
samples = 2
recovery = "1 min"
"#;

/// One test of two samples, the first of which suffers a fault.
struct Trial {
    test: Value,
    report: String,
}

impl Trial {
    fn new(module: &str, test: &str, fault: &str) -> Self {
        Self::lasting("2 h", module, test, fault)
    }

    fn lasting(time: &str, module: &str, test: &str, fault: &str) -> Self {
        let (folder, text) = (Folder::new(), Profile::builtin(module).unwrap().text);
        folder.write(
            "module.toml",
            text.split("[[test]]").next().unwrap().to_owned() + &TESTS.replace("2 h", time),
        );
        let ended = folder.run(&[
            "run",
            "module.toml",
            "--sim",
            "--json",
            "--test",
            test,
            "--fault",
            fault,
        ]);
        let run: Value = serde_json::from_str(&ended.stdout).unwrap();
        assert!(run["report"].is_string(), "{ended:?}");
        let test = run["tests"][0].clone();
        let bystander = &test["samples"][1];
        assert_eq!(
            (&bystander["verdict"], &bystander["findings"]),
            (&json!("pass"), &json!([])),
            "{test}"
        );
        let report = folder.read(run["report"].as_str().unwrap());
        Self { test, report }
    }

    /// The first sample has this verdict, and one finding for each text, which it holds.
    #[track_caller]
    fn gives(&self, verdict: &str, texts: &[&str]) -> &Self {
        let sample = &self.test["samples"][0];
        let findings = sample["findings"].as_array().unwrap();
        let holds = |(finding, text): (&Value, &&str)| finding.as_str().unwrap().contains(text);
        let right = findings.len() == texts.len() && findings.iter().zip(texts).all(holds);
        assert!(right && sample["verdict"] == verdict, "{}", self.test);
        self
    }

    #[track_caller]
    fn deviates(&self, text: &str) -> &Self {
        assert!(
            self.test["deviations"].to_string().contains(text),
            "{}",
            self.test
        );
        self
    }

    #[track_caller]
    fn graded(&self, grade: &str) -> &Self {
        assert_eq!(self.test["samples"][0]["grade"], grade, "{}", self.test);
        self
    }

    /// The remedies that the report lists, in its order.
    fn remedies(&self) -> Vec<&'static str> {
        let all = [
            "Left alone",
            "initialised again",
            "Controller reset",
            "Switched off and on",
            "Rested",
        ];
        let mut tried: Vec<_> = all
            .iter()
            .filter_map(|r| Some((self.report.find(r)?, *r)))
            .collect();
        tried.sort();
        tried.into_iter().map(|(_, remedy)| remedy).collect()
    }
}

#[test]
fn a_contactors_upset_that_a_reset_cures_is_logged_and_is_no_failure() {
    // Its current collapses too, which alone would fail it.
    let trial = Trial::new(SPI, "warm", "upset-reset");
    trial.gives(
        "pass",
        &["power mode (0Ah) reads 08, not 9C", "cured by a reset"],
    );
    trial.deviates("SIM-001 was upset");
    assert_eq!(
        trial.remedies(),
        ["Left alone", "initialised again", "Controller reset"]
    );
    assert!(trial.test["samples"][0]["grade"].is_null());
}

#[test]
fn a_panel_that_its_supply_leaves_unpowered_is_not_blamed_for_its_silence() {
    // At some of these times the panel is asked before the next poll.
    for time in ["2 h", "121 min", "122 min", "123 min", "124 min"] {
        Trial::lasting(time, SPI, "warm", "supply-power-cut").gives("pass", &[]);
    }
}

#[test]
fn inverted_colours_are_found_though_the_power_register_is_normal() {
    let finding = "fault: its inversion (0Dh) reads 00, not 20.";
    Trial::new(SPI, "warm", "upset-invert").gives("pass", &[finding, "cured by initialising"]);
}

#[test]
fn a_latch_up_is_cured_by_a_power_cycle() {
    for (module, finding) in [(SPI, "does not answer"), (EDP, "not in sync")] {
        Trial::new(module, "warm", "upset").gives("pass", &[finding, "cured by a power cycle"]);
    }
}

#[test]
fn link_errors_fail_a_sample_and_one_burst_does_not() {
    let errors = "symbol errors";
    let trial = Trial::new(EDP, "warm", "link-errors");
    trial.gives(
        "fail",
        &[errors, "A power cycle did not cure it: lane 0 counted"],
    );
    assert_eq!(trial.remedies(), ["Left alone", "Switched off and on"]);
    Trial::new(EDP, "warm", "link-burst").gives("pass", &[errors, "passed by itself"]);
}

#[test]
fn a_panel_that_falls_silent_or_changes_its_identity_fails() {
    for (module, fault, finding) in [
        (SPI, "no-answer", "its controller does not answer"),
        (EDP, "no-answer", "does not answer on its AUX channel"),
        (
            SPI,
            "identity-changed",
            "ID (04h) is 74 80 66, against 54 80 66 at baseline",
        ),
        (EDP, "identity-changed", "its EDID is SIM 0002"),
        (TOUCH, "touch-dead", "its touch controller answers at none"),
    ] {
        Trial::new(module, "warm", fault).gives("fail", &[finding, finding]);
    }
}

#[test]
fn a_touch_controller_at_its_other_address_is_no_fault() {
    let trial = Trial::new(TOUCH, "warm", "touch-moves");
    trial.gives("pass", &[]);
    assert_eq!(trial.report.matches("Goodix 911").count(), 4);
}

#[test]
fn a_ghost_touch_fails_a_sample() {
    Trial::new(TOUCH, "warm", "ghost-touch").gives("fail", &["Ghost touches"]);
}

#[test]
fn a_blank_panel_whose_mode_was_set_does_not_pass() {
    let trial = Trial::new("ltk057ftblm12", "warm", "no-display");
    assert_eq!(trial.test["samples"][0]["verdict"], "fail");
    assert!(trial.report.contains("an RGB panel sends nothing back"));
}

#[test]
fn a_lost_agent_is_the_benchs_fault() {
    for module in [SPI, EDP] {
        let trial = Trial::new(module, "warm", "agent-lost");
        trial
            .gives("pass", &[])
            .deviates("without stopping its video");
        let seconds = |sample: usize| {
            trial.test["samples"][sample]["credited_s"]
                .as_f64()
                .unwrap()
        };
        assert!(
            seconds(1) - seconds(0) >= 540.0 && trial.test["gaps"] == 1,
            "{}",
            trial.test
        );
    }
    Trial::new(TOUCH, "warm", "agent-lost:1000h").gives("invalid", &["does not answer"]);
}

#[test]
fn what_cures_an_esd_upset_sets_the_grade() {
    for module in ALL {
        let seen: &[_] = if module == EDP {
            &["symbol errors"]
        } else {
            &[]
        };
        Trial::new(module, "esd", "esd-upset")
            .gives("pass", seen)
            .graded("B");

        let latched = Trial::new(module, "esd", "esd-latch");
        latched
            .gives("pass", &[])
            .graded("C")
            .deviates("against class B");
        let gentle: &[_] = if module == SPI {
            &["initialised again", "Controller reset"]
        } else {
            &[]
        };
        assert_eq!(
            latched.remedies(),
            [gentle, &["Switched off and on"]].concat()
        );

        Trial::new(module, "esd", "esd-damage")
            .gives("fail", &["ESD outcome D"])
            .graded("D");
    }
    let trial = Trial::new(SPI, "esd", "esd-reset");
    trial.gives("pass", &[]).graded("C");
    assert_eq!(trial.remedies(), ["initialised again", "Controller reset"]);
}

#[test]
fn a_fault_of_a_part_that_the_module_lacks_is_refused() {
    let ended = Folder::new().run(&["run", SPI, "--sim", "--fault", "link-errors"]);
    assert!(
        ended.status == Some(2) && ended.stderr.contains("nothing to strike"),
        "{ended:?}"
    );
}

#[test]
fn an_agent_that_cannot_start_says_why() {
    let folder = Folder::new();
    for (arguments, cause) in [
        ("--listen tcp://127.0.0.1 --drm card", "needs a secret"),
        (
            "--listen serial:///dev/null --drm card",
            "card: No such file",
        ),
        ("--profile pv035hv --spi bus", "--dc-pin"),
        ("--profile pv035hv --show gray --drm card", "grey"),
    ] {
        let arguments: Vec<_> = ["panel-agent"]
            .into_iter()
            .chain(arguments.split(' '))
            .collect();
        let ended = folder.run(&arguments);
        assert!(
            ended.status == Some(2) && ended.stderr.contains(cause),
            "{ended:?}"
        );
    }
}

/// The contract's profile, as a small eDP module with touch.
fn miniature(folder: &Folder) {
    let video =
        "[video]\ninterface = \"eDP\"\nbacklight = \"AVDD\"\n[touch]\ncontroller = \"FocalTech\"\n";
    let text = std::fs::read_to_string(CONTRACT_PROFILE).unwrap();
    let text = text.replace("[\"VDD\", \"AVDD\"]", "[\"VDD\", \"video\", \"AVDD\"]");
    folder.write("module.toml", text.replace("\"8 s\"", "\"2 s\"") + video);
}

#[test]
fn a_served_lab_is_driven_through_the_agents_of_its_lab_file() {
    let folder = Folder::new();
    miniature(&folder);
    let sim = folder.simulate(&["module.toml", "--slots", "1"]);
    let run = "run module.toml --lab lab.toml --json --samples A --test hot-operation";
    let run = folder.run(&run.split(' ').collect::<Vec<_>>()).json(0);
    let report = folder.read(run["report"].as_str().unwrap());
    for read in [
        "Dwell panel agent SIM 1",
        "FocalTech 54",
        "Sink CRC on stripe",
    ] {
        assert!(report.contains(read), "{read}");
    }
    let switched = switchings(&record(sim));
    assert!(!switched.is_empty());
    for cycle in switched.chunks(6) {
        assert_eq!(
            cycle,
            ["+VDD", "+video", "+AVDD", "-AVDD", "-video", "-VDD"]
        );
    }
}

#[test]
fn a_lab_file_says_where_each_slots_video_comes_from() {
    let folder = Folder::new();
    miniature(&folder);
    let lab =
        std::fs::read_to_string(CONTRACT_PROFILE.replace("profile.toml", "lab.toml")).unwrap();
    let check = |added: &str| {
        folder.write("lab.toml", format!("{lab}{added}"));
        let ended = folder.run(&["check", "module.toml", "--lab", "lab.toml"]);
        (ended.status, ended.stdout + &ended.stderr)
    };
    let agent = "[panel.pi]\ndriver = \"panel-agent\"\nlink = \"serial:///dev/ttyACM0\"\n";
    let (status, said) = check(&format!("panel = \"pi\"\n{agent}"));
    assert!(
        status == Some(0) && !said.contains("no panel driver"),
        "{said}"
    );

    let second = "[[slot]]\nname = \"2\"\nrails = { VDD = \"psu:3\" }\npanel = \"pi\"\n";
    let remote = agent.replace("serial:///dev/ttyACM0", "tcp://192.0.2.20");
    let person =
        "These need a person: the picture on each pattern; the eDP link and the EDID; touch.";
    for (added, expected, text) in [
        ("panel = \"Free running\"\n".into(), 0, person),
        (
            format!("panel = \"pj\"\n{agent}"),
            2,
            "no panel of this file",
        ),
        (
            format!("panel = \"pi\"\n{second}{agent}"),
            2,
            "drives another slot",
        ),
        (format!("panel = \"pi\"\n{remote}"), 2, "needs its secret"),
    ] {
        let (status, said) = check(&added);
        assert!(status == Some(expected) && said.contains(text), "{said}");
    }
}
