//! `dwell safe`

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use dwell_profile::{Profile, parse_duration};
use dwell_station::{Bench, Lab, Part, Presence, Safety, Standing, last_profiles};
use dwell_store::{Error, FolderLock, Reader};
use serde_json::json;

use crate::terminal::{Progress, Signal, Signals, say, table};
use crate::{Context, Exit, Failure, files};

/// Less would give up on a slot before the rails that can be reached are off.
const LEAST_PATIENCE: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The lab file
    #[arg(long, value_name = "FILE")]
    lab: PathBuf,
    /// The profile that gives the rails' off order [default: that of each chamber's last run]
    #[arg(long, value_name = "PROFILE")]
    profile: Option<String>,
    /// How long to keep trying an instrument that is silent or disobeys; at least 5 s
    #[arg(long, value_name = "TIME", value_parser = parse_duration, default_value = "60 s")]
    patience: Duration,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let profile = self.profile.as_deref().map(files::profile).transpose();
        let (lab, profile) = Failure::both(files::lab(&self.lab), profile)?;
        let _held = take_over(&lab, cx)?;
        let store = Reader::open(&cx.data);
        let profiles = profiles(&lab, profile, store.as_ref());

        let mut safety = cx.block_on(async {
            let bench = Bench::real(&lab);
            let bench = bench.map_err(|problems| Failure::in_file(self.lab.display(), problems))?;
            let (mut signals, mut progress) = (Signals::catch()?, Progress::new());
            let mut said = BTreeMap::new();
            let tell = |part: &Part| {
                let news = said.insert(part.name.clone(), part.standing) != Some(part.standing);
                match part.standing {
                    Standing::Working => progress.show_text(&part.name, std::slice::from_ref(&part.detail)),
                    _ if news => progress.say(&format!("  {}: {}: {}", part.name, word(part), part.detail)),
                    _ => {}
                }
            };
            let stopped = async { while signals.next().await == Signal::Stop {} };
            let safety = tokio::select! {
                safety = bench.make_safe(&profiles, self.patience.max(LEAST_PATIENCE), tell) => Some(safety),
                () = stopped => None,
            };
            progress.clear();
            safety.ok_or_else(|| {
                Failure::fault("NOT SAFE: stopped before the safe state was confirmed. Run `dwell safe` again")
            })
        })?;
        safety
            .notes
            .extend(store.iter().flat_map(|store| unfinished(&lab, store)));

        let mut document = json!(safety);
        document["simulated"] = lab.simulated.into();
        cx.print(&document, || text(&safety, lab.simulated));
        if !safety.safe && cx.json {
            say(NOT_SAFE);
        }
        Ok(Exit::unless_fault(!safety.safe))
    }
}

const NOT_SAFE: &str =
    "NOT SAFE: the safe state could not be confirmed. Go to the bench, and finish it by hand.";

/// Makes sure that no other Dwell drives the lab, and that none resumes a run meanwhile.
fn take_over(lab: &Lab, cx: &Context) -> Result<(Presence, Option<FolderLock>), Failure> {
    let busy = |what: String| {
        Failure::new(format!(
            "another Dwell process is {what}, so nothing was touched. Abort its runs, which leads \
             to the safe state, or end that process and try again"
        ))
    };
    // A folder that is missing, full or read-only must not stand in the way.
    let lock = match cx.data.is_dir().then(|| FolderLock::take(&cx.data)) {
        Some(Err(Error::Owned(folder))) => {
            return Err(busy(format!("using the data folder {}", folder.display())));
        }
        other => other.and_then(Result::ok),
    };
    let presence = Presence::mark(lab);
    match presence.taken() {
        Some(instrument) => Err(busy(format!("driving `{instrument}`"))),
        None => Ok((presence, lock)),
    }
}

fn profiles(
    lab: &Lab,
    given: Option<Profile>,
    store: Result<&Reader, &Error>,
) -> BTreeMap<String, Profile> {
    let profiles = match (given, store) {
        (Some(profile), _) => lab
            .chamber_names()
            .map(|name| (name.to_owned(), profile.clone()))
            .collect(),
        (None, Ok(store)) => {
            let (profiles, errors) = last_profiles(lab, store);
            errors
                .iter()
                .for_each(|cause| say(&format!("warning: {cause}")));
            profiles
        }
        (None, Err(cause)) => {
            say(&format!("warning: {cause}"));
            BTreeMap::new()
        }
    };
    for name in lab.chamber_names() {
        say(&match profiles.get(name) {
            Some(profile) => format!("{name}: the samples go off in the order of {}.", profile.id),
            None => format!("{name}: no profile is known, so the highest voltage goes off first."),
        });
    }
    profiles
}

fn unfinished(lab: &Lab, store: &Reader) -> Vec<String> {
    let mut runs = store.runs().wait().unwrap_or_default();
    runs.retain(|run| run.ended.is_none() && lab.chamber_names().any(|name| name == run.chamber));
    let note = |run: &dwell_store::Status| {
        format!(
            "Run {} is unfinished: `dwell resume` or `dwell serve` will carry it on.",
            run.id
        )
    };
    runs.iter().map(note).collect()
}

fn word(part: &Part) -> &'static str {
    match part.standing {
        Standing::Safe => "safe",
        Standing::Working | Standing::Unconfirmed => "NOT SAFE",
    }
}

fn text(safety: &Safety, simulated: bool) -> String {
    let parts = safety.parts.iter();
    let rows = parts.map(|part| [part.name.clone(), word(part).into(), part.detail.clone()]);
    let mut lines = vec![table(["Part", "State", "Readings"], rows)];
    lines.extend(safety.notes.iter().cloned());
    let mark = if simulated { "SIMULATED: " } else { "" };
    lines.push(match safety.safe {
        true => format!("{mark}The safe state is confirmed."),
        false => format!("{mark}{NOT_SAFE}"),
    });
    lines.join("\n")
}
