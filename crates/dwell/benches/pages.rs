//! How long the page of a 1,000-hour operating test takes to be served, and each of its parts.
//!
//! The run is simulated once, and kept in `target/tmp/pages`.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use serde_json::{Deserializer, Value};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const MINIATURE: &str = include_str!("../../../tests/contract/profile.toml");
const TEST: &str =
    "[[test]]\nid = 'long'\nkind = 'operation'\ntemperature = '60 C'\nduration = '1000 h'";
const REPEATS: u64 = 9;

fn main() -> Result<()> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("pages");
    fs::create_dir_all(&folder)?;
    let dwell = |arguments: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dwell"));
        command
            .args(arguments.split(' '))
            .current_dir(&folder)
            .env_clear();
        command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()
    };
    let summary = folder.join("run.json");
    if !summary.exists() {
        let (module, _) = MINIATURE.split_once("[method]").ok_or("no [method]")?;
        fs::write(folder.join("long.toml"), format!("{module}{TEST}"))?;
        let run = dwell("run long.toml --sim --json")?.wait_with_output()?;
        if !run.status.success() {
            return Err("the simulated run did not pass".into());
        }
        fs::write(&summary, run.stdout)?;
    }
    let run: Value = serde_json::from_slice(&fs::read(summary)?)?;
    println!("{} values are stored", run["readings"]);

    let mut daemon = dwell("serve --sim --listen 0 --json")?;
    let measured = measure(&mut daemon);
    daemon.kill()?;
    daemon.wait()?;
    measured
}

fn measure(daemon: &mut Child) -> Result<()> {
    let said = Deserializer::from_reader(daemon.stdout.take().ok_or("no output")?);
    let started: Value = said.into_iter().next().ok_or("no daemon")??;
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
        for (when, times) in [("first", 1), ("again", REPEATS)] {
            let (began, before) = (Instant::now(), cpu_ms(daemon)?);
            for _ in 0..times {
                agent
                    .get(format!("{url}/runs/latest{path}"))
                    .call()?
                    .body_mut()
                    .read_to_string()?;
            }
            let took = began.elapsed().as_millis() / u128::from(times);
            let cpu = (cpu_ms(daemon)? - before) / times;
            println!("{part}, {when}: {took} ms, and {cpu} ms of the daemon's CPU");
        }
    }
    Ok(())
}

/// User and system time, which Linux gives in hundredths of a second.
fn cpu_ms(process: &Child) -> Result<u64> {
    let stat = fs::read_to_string(format!("/proc/{}/stat", process.id()))?;
    let (_, fields) = stat.rsplit_once(") ").ok_or("no name")?;
    let times = fields.split(' ').skip(11).take(2);
    times.map(|ticks| Ok(ticks.parse::<u64>()? * 10)).sum()
}
