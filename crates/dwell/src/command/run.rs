//! `dwell run`

use std::path::PathBuf;

use dwell_station::{Station, Submission, choose_tests, parse_start};
use dwell_store::Store;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::asked::Asked;
use crate::context::user;
use crate::follow::Follower;
use crate::forwarding::forward_the_rest;
use crate::terminal::say;
use crate::work_order::WorkOrder;
use crate::{Context, Exit, Failure, files};

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("site").required(true).args(["lab", "sim"])))]
pub(crate) struct Args {
    #[command(flatten)]
    asked: Asked,
    /// Run on the instruments in this lab file
    #[arg(long, value_name = "FILE")]
    lab: Option<PathBuf>,
    /// Run in the simulated lab, on virtual time
    #[arg(long, conflicts_with_all = ["chamber", "slots"])]
    sim: bool,
    /// Inject a fault, such as door-open; `dwell sim --list-faults` has them all
    #[arg(long = "fault", value_name = "NAME", conflicts_with = "lab")]
    faults: Vec<String>,
    /// The simulated models and wiring, such as espec,korad,relays [default: an F4T and DP832s]
    #[arg(
        long,
        value_name = "NAME",
        value_delimiter = ',',
        conflicts_with = "lab"
    )]
    bench: Vec<String>,
    /// Fixes the simulated samples and noise
    #[arg(long, value_name = "N", default_value_t = 0, conflicts_with = "lab")]
    seed: u64,
    #[command(flatten)]
    order: WorkOrder,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let asked = self.asked;
        let lab = self.lab.as_deref().map(files::lab).transpose();
        let (profile, lab) = Failure::both(files::profile(&asked.profile), lab)?;
        choose_tests(&profile, &asked.tests)?;
        let start = |text| parse_start(text, Timestamp::now(), &TimeZone::system());
        let start_at = asked.start.as_deref().map(start).transpose()?;
        let about_lab = |error| files::about_lab(error, self.lab.as_deref());
        let store = Store::open(&cx.data)?;
        let station = match lab {
            Some(lab) => Station::real(lab, store).map_err(about_lab)?,
            None => Station::simulated(None, store)?,
        };
        let _listener = cx.notify(&station)?;
        let archive = cx.forwarder()?;
        let mut submission = Submission::default();
        submission.profile = profile.text;
        submission.samples = asked.serials()?;
        submission.tests = asked.tests;
        submission.confirm_draft = asked.confirm_draft;
        submission.chamber = asked.chamber;
        submission.slots = asked.slots;
        submission.lot = asked.lot;
        submission.order = self.order.into();
        submission.waiver = asked.waiver;
        submission.start_at = start_at;
        submission.faults = self.faults;
        submission.bench = self.bench;
        submission.seed = self.seed;

        cx.block_on(async {
            // Its samples may still be in the chamber, and a new run would stress them.
            if let Some(run) = station.unfinished().await?.first().filter(|_| !self.sim) {
                return Err(Failure::new(format!(
                    "run {run} is unfinished. Carry it on with `dwell resume --lab FILE`, or give \
                     it up by adding `--abort REASON` to that"
                )));
            }
            let follower = Follower::new(&station, !self.sim)?;
            let run = station
                .submit(submission, Some(&user()))
                .await
                .map_err(about_lab)?;
            run.warnings
                .iter()
                .for_each(|warning| say(&format!("warning: {warning}")));
            say(&format!(
                "Run {} of {}{}",
                run.id,
                profile.id,
                if self.sim { ", SIMULATED" } else { "" }
            ));
            let exit = follower.see_through(&run.id, cx).await;
            forward_the_rest(archive.as_ref());
            exit
        })
    }
}
