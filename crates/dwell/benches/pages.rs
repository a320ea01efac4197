//! How long the page of a 1,000-hour operating test takes to be served, and each of its parts.

use std::error::Error;
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::{Deserializer, Value};

const PROGRAM: &str = env!("CARGO_BIN_EXE_dwell");
const MINIATURE: &str = include_str!("../../../tests/contract/profile.toml");
const TEST: &str =
    "[[test]]\nid = 'long'\nkind = 'operation'\ntemperature = '60 C'\nduration = '1000 h'";
const REPEATS: usize = 9;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let dwell = |arguments: &str| {
        let mut command = Command::new(PROGRAM);
        command
            .args(arguments.split(' '))
            .current_dir(&folder)
            .env_clear();
        command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()
    };
    let (module, _) = MINIATURE.split_once("[method]").ok_or("no [method]")?;
    std::fs::write(folder.path().join("long.toml"), format!("{module}{TEST}"))?;
    let run = dwell("run long.toml --sim --json")?.wait_with_output()?;
    let run: Value = serde_json::from_slice(&run.stdout)?;
    println!(
        "{} values stored; verdict {}",
        run["readings"], run["verdict"]
    );

    let mut daemon = dwell("serve --sim --listen 0 --json")?;
    let measured = daemon
        .stdout
        .take()
        .ok_or("no output".into())
        .and_then(measure);
    daemon.kill()?;
    daemon.wait()?;
    measured
}

fn measure(said: impl Read) -> Result<(), Box<dyn Error>> {
    let started: Value = Deserializer::from_reader(said)
        .into_iter()
        .next()
        .ok_or("no daemon")??;
    let url = started["url"].as_str().ok_or("no address")?;
    let agent = ureq::Agent::config_builder()
        .proxy(None)
        .build()
        .new_agent();
    for (part, path) in [
        ("page", ""),
        ("journal", "/journal?limit=12"),
        ("charts, whole test", "/charts?test=0"),
        ("charts, last 24 h", "/charts?test=0&last=1440"),
    ] {
        let mut times = Vec::new();
        for _ in 0..REPEATS {
            let began = Instant::now();
            agent
                .get(format!("{url}/runs/latest{path}"))
                .call()?
                .body_mut()
                .read_to_string()?;
            times.push(began.elapsed().as_millis());
        }
        let first = times[0];
        times.sort_unstable();
        println!(
            "{part}: {first} ms at first, median {} ms",
            times[REPEATS / 2]
        );
    }
    Ok(())
}
