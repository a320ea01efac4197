//! A real process that is killed, or whose disk fills up.

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use dwell_engine::Entry;
use dwell_profile::Profile;
use dwell_sim::{Lab, Options, Transport};
use dwell_store::Reader;
use rand::{RngExt, SeedableRng};
use rustix::process::Signal;
use serde_json::json;

use crate::program::{CONTRACT_PROFILE, Folder, eventually};

const RUN: [&str; 8] = [
    "run",
    "profile.toml",
    "--lab",
    "lab.toml",
    "--samples",
    "A,B",
    "--test",
    "hot-operation",
];
const RESUME: [&str; 3] = ["resume", "--lab", "lab.toml"];

fn write_profile(folder: &Folder, dwell: &str) {
    let text = std::fs::read_to_string(CONTRACT_PROFILE).unwrap();
    folder.write("profile.toml", text.replace("8 s", dwell));
}

/// The only run's journal, and the time of its last readings in milliseconds.
fn stored(folder: &Folder) -> (Vec<Entry>, u64) {
    let store = Reader::open(folder.path("dwell-data")).unwrap();
    let run = store.run("latest").wait().unwrap();
    let journal = store.entries(&run.status).map(|entry| entry.unwrap().item);
    (journal.collect(), run.status.last_row.map_or(0, |at| at.0))
}

/// The last number that a verbose log gives for `key`.
fn logged(log: &str, key: &str) -> u64 {
    let after = log.rsplit_once(key).map_or("", |(_, after)| after);
    let digits = after.split(|c: char| !c.is_ascii_digit()).next();
    digits.and_then(|digits| digits.parse().ok()).unwrap_or(0)
}

#[test]
fn fifty_kills_cost_no_entry_and_no_verdict() {
    let folder = Folder::new();
    write_profile(&folder, "25 s");
    let sim = folder.simulate(&[
        "profile.toml",
        "--fault",
        "current-doubles@2",
        "--after",
        "25 s",
    ]);
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let (mut journal, mut most_lost) = (Vec::new(), 0);
    for kill in 0..50 {
        let arguments = if kill == 0 { &RUN[..] } else { &RESUME };
        let process = folder.start(&[arguments, &["--verbose"]].concat());
        process.wait_for("seq=");
        // A line of readings must last for the test to get anywhere, so some lives are long.
        let longest = if kill % 5 == 4 { 4000 } else { 700 };
        std::thread::sleep(Duration::from_millis(rng.random_range(0..longest)));
        let log = process.stop(Signal::KILL).stderr;

        let (now, last_row) = stored(&folder);
        assert!(now.starts_with(&journal), "kill {kill} changed the journal");
        assert!(
            now.len() as u64 >= logged(&log, "seq="),
            "kill {kill} lost an entry"
        );
        most_lost = most_lost.max(logged(&log, "read_at_ms=").saturating_sub(last_row));
        journal = now;
    }
    println!(
        "{} entries; at most {most_lost} ms of readings lost",
        journal.len()
    );
    assert!(most_lost <= 1000);

    let run = folder.run(&[&RESUME[..], &["--json"]].concat()).json(1);
    let samples = &run["tests"][0]["samples"];
    assert_eq!(
        [&samples[0]["verdict"], &samples[1]["verdict"]],
        ["pass", "fail"],
        "{run}"
    );
    let record = sim.stop(Signal::TERM).json(0);
    assert_eq!(
        (&record["violations"], &record["hazards"]),
        (&json!([]), &json!([]))
    );
}

struct Mounted(PathBuf);

impl Mounted {
    fn at(path: PathBuf) -> Self {
        std::fs::create_dir(&path).unwrap();
        let mut mount = Command::new("mount");
        mount
            .args(["-t", "tmpfs", "-o", "size=16m", "tmpfs"])
            .arg(&path);
        assert!(mount.status().unwrap().success(), "cannot mount");
        Self(path)
    }

    fn fill(&self) {
        let error = std::fs::write(self.0.join("filler"), vec![1; 17 << 20]).unwrap_err();
        assert_eq!(error.kind(), std::io::ErrorKind::StorageFull);
    }

    fn make_room(&self) {
        std::fs::remove_file(self.0.join("filler")).unwrap();
    }
}

impl Drop for Mounted {
    fn drop(&mut self) {
        let _ = Command::new("umount").arg("--lazy").arg(&self.0).status();
    }
}

/// Serves the lab from this process, so that its record can be read while the run goes on.
fn serve_lab(folder: &Folder) -> Lab {
    let profile = Profile::parse(&folder.read("profile.toml")).unwrap();
    let lab = Lab::new(&profile, Options::new(0, 2)).unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    let served = runtime.block_on(lab.serve(Transport::Tcp)).unwrap();
    folder.write("lab.toml", served.lab_file());
    std::thread::spawn(move || {
        let _served = served;
        runtime.block_on(std::future::pending::<()>());
    });
    lab
}

#[test]
#[ignore = "needs root, to mount a small file system, and sqlite3"]
fn a_full_disk_leads_to_the_safe_state_and_the_run_goes_on_once_there_is_room() {
    let folder = Folder::new();
    write_profile(&folder, "20 s");
    let (lab, disk) = (serve_lab(&folder), Mounted::at(folder.path("dwell-data")));
    let powered = || {
        eventually(|| {
            lab.slots()
                .iter()
                .all(|slot| slot.is_powered())
                .then_some(())
        })
    };
    let safe = || eventually(|| lab.is_safe().then_some(()));

    let run = folder.start(&RUN);
    run.wait_for("] dwell");
    disk.fill();
    run.wait_for("The journal cannot be written");
    assert!(safe().is_some(), "{:?}", lab.hazards());
    disk.make_room();
    assert!(powered().is_some());

    // Once more, and this time the process dies while the disk is full.
    disk.fill();
    assert!(safe().is_some(), "{:?}", lab.hazards());
    run.stop(Signal::KILL);
    disk.make_room();
    let mut check = Command::new("sqlite3");
    check
        .arg(disk.0.join("dwell.db"))
        .arg("PRAGMA integrity_check; SELECT count(*) FROM runs");
    assert_eq!(check.output().unwrap().stdout, b"ok\n1\n");

    let run = folder.run(&[&RESUME[..], &["--json"]].concat()).json(0);
    assert!(run["tests"][0]["credited_s"].as_f64().unwrap() >= 20.0);
    assert_eq!((lab.violations(), lab.hazards()), (vec![], vec![]));
}

#[test]
fn a_swapped_instrument_stops_the_resume_until_a_reason_is_given() {
    let folder = Folder::new();
    write_profile(&folder, "4 s");
    let lab = serve_lab(&folder);
    let run = folder.start(&RUN);
    run.wait_for("] dwell");
    run.stop(Signal::KILL);
    lab.inject("swapped@psu".parse().unwrap()).unwrap();

    let switched = lab.switchings().len();
    let refused = folder.run(&RESUME);
    assert_eq!(refused.status, Some(2));
    assert!(
        refused.stderr.contains("psu was \"RIGOL"),
        "{}",
        refused.stderr
    );
    assert_eq!(lab.switchings().len(), switched);
    let accept = ["--json", "--accept-changes", "Sent for calibration"];
    let run = folder.run(&[&RESUME[..], &accept].concat()).json(0);
    assert!(
        folder
            .read(run["report"].as_str().unwrap())
            .contains("Sent for calibration")
    );
}
