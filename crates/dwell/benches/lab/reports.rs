//! What the report of a long run costs in each format, and whether drawing it delays logging.

use std::fs;
use std::io::{copy, sink};
use std::path::Path;
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use dwell_engine::Fact;
use dwell_store::Reader;

use crate::figure::{Target, show};
use crate::frames::Frames;
use crate::program::{Program, client, peak_of_ended, wait_for};
use crate::{Result, module, scale};

const FORMATS: [&str; 4] = ["html", "pdf", "xlsx", "json"];
const SAMPLES: usize = 10;
const WATCHED: Duration = Duration::from_secs(60);

/// `folder` holds the run. It gains another.
pub(crate) fn measure(folder: &Path, share: f64) -> Result {
    for format in FORMATS {
        let (command, began) = (
            format!("report latest --output report.{format}"),
            Instant::now(),
        );
        Program::dwell_weighed(folder, &command)?.succeeds()?;
        let took = began.elapsed().as_secs_f64();
        show(
            &format!("its report as {format}"),
            took,
            "s",
            Target::Under(5.0),
        );
        show(
            "  peak memory",
            peak_of_ended(folder)?,
            "MB",
            Target::Under(300.0),
        );
        let size = fs::metadata(folder.join(format!("report.{format}")))?.len() as f64 / 1e6;
        let target = if format == "pdf" {
            Target::Under(5.0)
        } else {
            Target::None
        };
        show("  size, pictures included", size, "MB", target);
    }
    beside_logging(folder, WATCHED.mul_f64(share).max(Duration::from_secs(5)))
}

/// The daemon logs a chamber in real time: first alone, then while it draws every format at once.
fn beside_logging(folder: &Path, watched: Duration) -> Result {
    let store = Reader::open(folder.join("dwell-data"))?;
    let latest = || Ok::<_, dwell_store::Error>(store.run("latest").wait()?.status);
    let long = latest()?.id;
    let _sim = scale::one_chamber(folder, SAMPLES)?;
    let mut daemon = Program::dwell(folder, "serve --lab sim-lab.toml --listen 0")?;
    let started = daemon.says()?;
    let url = started["url"].as_str().ok_or("no address")?;
    let samples = module::numbers(SAMPLES + 1, SAMPLES);
    let submit = format!("submit module.toml --server {url} --samples {samples}");
    Program::dwell(folder, &submit)?.succeeds()?;
    let quiet = wait_for(Duration::from_secs(1), || {
        let run = latest()?;
        let mut entries = store.entries(&run).flatten();
        let settled = entries.find(|entry| matches!(entry.item.fact, Fact::Settled { .. }));
        let steady = settled.map(|entry| entry.item.at + Duration::from_secs(10));
        Ok(run
            .last_row
            .filter(|now| steady.is_some_and(|from| *now > from)))
    })?;
    sleep(watched);

    let busy = latest()?.last_row.ok_or("the run has no readings")?;
    let until = Instant::now() + watched + Duration::from_secs(2);
    let download = |format: &str| {
        let mut count = 0;
        while Instant::now() < until {
            let reply = client()
                .get(format!("{url}/api/v1/runs/{long}/report.{format}"))
                .call();
            copy(&mut reply?.into_body().into_reader(), &mut sink())?;
            count += 1;
        }
        Ok::<u32, ureq::Error>(count)
    };
    let counts = scope(|threads| {
        let clients = FORMATS.map(|format| threads.spawn(|| download(format)));
        clients.map(|client| client.join())
    });
    let mut drawn = 0;
    for count in counts {
        drawn += count.map_err(|_| "a client failed")??;
    }
    sleep(Duration::from_secs(5));

    println!("One chamber is logged for {watched:?} alone, and then beside {drawn} such reports.");
    for (name, from) in [("alone", quiet), ("beside reports", busy)] {
        let mut frames = Frames::default();
        frames.add(&store, &latest()?, from..from + watched)?;
        frames.show(name);
    }
    show(
        "the daemon's peak memory",
        daemon.peak()?,
        "MB",
        Target::None,
    );
    Ok(())
}
