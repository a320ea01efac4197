//! One daemon drives a whole lab in real time against `dwell sim`. Then samples are shorted, and
//! the simulator times the reaction.

use std::path::Path;
use std::thread::sleep;
use std::time::{Duration, Instant};

use dwell_store::Reader;
use rustix::process::Signal;

use crate::figure::{Target, percentile, show};
use crate::frames::Frames;
use crate::onlookers::Onlookers;
use crate::program::{Program, scratch, wait_for};
use crate::{Result, module};

const WATCHED: Duration = Duration::from_secs(600);
/// For the baseline checks and the ramp, which are not measured.
const WARM_UP: Duration = Duration::from_secs(120);
const LATENCY: &str = "20ms";
/// Out of step with the polls, so that the shorts meet every part of one.
const BETWEEN_SHORTS: Duration = Duration::from_millis(137);
const RUN_PAGES: usize = 4;

struct Load {
    chambers: usize,
    slots: usize,
    watched: Duration,
    /// How many samples of each chamber are shorted afterwards.
    shorted: usize,
}

pub(crate) fn measure(share: f64) -> Result {
    let watched = WATCHED.mul_f64(share);
    let full = Load {
        chambers: 16,
        slots: 10,
        watched,
        shorted: 8,
    };
    let tenth = Load {
        chambers: 2,
        slots: 8,
        watched: watched / 5,
        shorted: 0,
    };
    full.bear()?;
    tenth.bear()
}

/// Serves one healthy chamber, and writes its module and its lab file.
pub(crate) fn one_chamber(folder: &Path, slots: usize) -> Result<Program> {
    let load = Load {
        chambers: 1,
        slots,
        watched: Duration::ZERO,
        shorted: 0,
    };
    load.simulate(folder)
}

impl Load {
    fn bear(&self) -> Result {
        let (folder, began) = (scratch()?, Instant::now());
        let folder = folder.path();
        let mut sim = self.simulate(folder)?;
        let mut daemon = Program::dwell(folder, "serve --lab sim-lab.toml --listen 0")?;
        let started = daemon.says()?;
        let url = started["url"].as_str().ok_or("no address")?;
        let mut pages = vec!["/".to_owned()];
        for chamber in 0..self.chambers {
            let numbers = module::numbers(chamber * self.slots + 1, self.slots);
            let submit =
                format!("submit module.toml --server {url} --samples {numbers} --slots {numbers}");
            let run = Program::dwell(folder, &submit)?.succeeds()?;
            pages.push(format!("/runs/{}", run["run"].as_str().ok_or("no run")?));
        }
        pages.truncate(1 + RUN_PAGES);
        let onlookers = Onlookers::gather(folder, url, &pages)?;
        let store = Reader::open(folder.join("dwell-data"))?;

        sleep(
            WARM_UP
                .checked_sub(began.elapsed())
                .ok_or("the start took too long")?,
        );
        let (before, cpu_before, from) = (store.runs().wait()?, daemon.cpu()?, Instant::now());
        sleep(self.watched);
        let cpu = (daemon.cpu()? - cpu_before).div_duration_f64(from.elapsed());
        let account = onlookers.account()?;
        sleep(BETWEEN_SHORTS * (self.chambers * self.shorted) as u32 + Duration::from_secs(10));
        let (runs, peak) = (store.runs().wait()?, daemon.peak()?);
        sim.signal(Signal::TERM)?;
        let record = sim.says()?;

        let mut frames = Frames::default();
        for (before, run) in before.iter().zip(&runs) {
            let from = before.last_row.ok_or("a run has no readings")?;
            frames.add(&store, run, from..from + self.watched)?;
        }
        let (chambers, watched) = (self.chambers, self.watched);
        println!("Replies take {LATENCY}, give or take half. {account}");
        frames.show(&format!("{chambers} × {} samples, {watched:?}", self.slots));
        show("processor", cpu * 100.0, "% of a core", Target::Under(25.0));
        show("peak memory", peak, "MB", Target::Under(100.0));
        self.show_reactions(&record)
    }

    fn simulate(&self, folder: &Path) -> Result<Program> {
        // Nobody is there to look at the samples, and the ramp is not what is measured.
        module::write(folder, 24.0, |text| {
            let quick = "ramp = '300 K/min'\nsettle = '2 s'\n";
            text.replace(r#"["current", "visual"]"#, r#"["current"]"#) + quick
        })?;
        let Self {
            chambers, slots, ..
        } = self;
        let after = (WARM_UP + self.watched).as_secs() + 4;
        let mut arguments = format!(
            "sim module.toml --chambers {chambers} --slots {slots} --latency {LATENCY} \
             --after {after}s --every {}ms",
            BETWEEN_SHORTS.as_millis()
        );
        for slot in 1..=self.shorted {
            for chamber in 0..*chambers {
                arguments += &format!(" --fault short@{}", chamber * slots + slot);
            }
        }
        let mut sim = Program::dwell(folder, &arguments)?;
        wait_for(Duration::from_millis(50), || match sim.has_ended()? {
            true => Err("the simulator did not start".into()),
            false => Ok(folder.join("sim-lab.toml").exists().then_some(())),
        })?;
        Ok(sim)
    }

    fn show_reactions(&self, record: &serde_json::Value) -> Result {
        let times = record["reaction_times_s"].as_array().ok_or("no record")?;
        let mut times: Vec<_> = times
            .iter()
            .filter_map(|s| Some(s.as_f64()? * 1e3))
            .collect();
        let (shorts, broken) = (self.chambers * self.shorted, &record["violations"]);
        if times.len() != shorts || broken.as_array().is_none_or(|rules| !rules.is_empty()) {
            return Err(format!(
                "{} of {shorts} shorts were heeded; broken: {broken}",
                times.len()
            )
            .into());
        }
        if shorts > 0 {
            let name = format!("reaction to {shorts} shorts, 99th percentile");
            show(
                &name,
                percentile(&mut times, 0.99),
                "ms",
                Target::Under(50.0),
            );
            show(
                "  the median",
                percentile(&mut times, 0.5),
                "ms",
                Target::None,
            );
            show(
                "  the slowest",
                percentile(&mut times, 1.0),
                "ms",
                Target::None,
            );
        }
        Ok(())
    }
}
