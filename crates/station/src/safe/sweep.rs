//! Switches off whatever a slot has that no profile accounts for, and confirms each slot by reading.
//!
//! With no order to go by, the highest voltage goes first: on a display module that is the
//! backlight, then the bias rails, and the logic last.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use dwell_power_supply::{Measurement, Status};
use dwell_profile::Volts;
use futures_util::future::join_all;
use tokio::time::{Instant, sleep};

use super::{AGAIN, Board, Standing};
use crate::bench::Terminal;
use crate::lab::{Feed, Slot};
use crate::{Bench, Lab};

/// A rail gets this long to discharge before the next goes.
const DISCHARGE: Duration = Duration::from_millis(1500);
const LOOK_AGAIN: Duration = Duration::from_millis(50);

type Seen = Result<(Status, Measurement), String>;

/// Ends once every slot is confirmed off.
pub(super) async fn sweep(bench: &Bench, lab: &Lab, board: &Board<'_>) {
    let mut left: Vec<_> = lab.slots.iter().enumerate().collect();
    while !left.is_empty() {
        let (reserved, free): (Vec<_>, Vec<_>) = left
            .iter()
            .copied()
            .partition(|(at, _)| board.is_reserved(*at));
        // The engine's sequences are timed, so their supplies are asked nothing while they go well.
        let sequencing = reserved.iter().any(|(at, _)| board.is_slot_working(*at));
        if sequencing || free.is_empty() {
            sleep(LOOK_AGAIN).await;
            continue;
        }
        let mut pass = Pass {
            seen: read(
                bench,
                lab,
                free.iter().flat_map(|(_, slot)| terminals(slot)),
            )
            .await,
            free: free.iter().map(|(_, slot)| *slot).collect(),
            spared: reserved
                .iter()
                .flat_map(|(_, slot)| terminals(slot))
                .collect(),
            refusals: BTreeMap::new(),
        };
        pass.switch_off(bench, lab, board).await;
        for (at, slot) in free {
            let (standing, detail) = pass.judge(slot);
            board.slot(at, standing, detail);
            left.retain(|(other, _)| *other != at || standing != Standing::Safe);
        }
        if !left.is_empty() {
            sleep(AGAIN).await;
        }
    }
}

/// An output that no slot uses may feed anything, such as this computer, so it is only named.
pub(super) async fn note_unwired(bench: &Bench, lab: &Lab, board: &Board<'_>) {
    let wired: BTreeSet<_> = lab.slots.iter().flat_map(terminals).collect();
    let supplies = lab.supplies.iter().enumerate();
    let all = supplies.flat_map(|(at, entry)| entry.programmable().map(move |number| (at, number)));
    for (terminal, seen) in read(bench, lab, all.filter(|it| !wired.contains(it))).await {
        let name = label(lab, terminal);
        match seen {
            Ok((status, _)) if !status.on => {}
            Ok(_) => board.note(format!(
                "{name} is on. No slot uses it, so it was left alone."
            )),
            Err(_) => board.note(format!("{name}, which no slot uses, could not be read.")),
        }
    }
}

/// One try at every slot that the engine has finished with.
struct Pass<'a> {
    seen: BTreeMap<Terminal, Seen>,
    free: Vec<&'a Slot>,
    /// Outputs that also feed a slot which is still in the engine's hands.
    spared: BTreeSet<Terminal>,
    /// Why an output that was told to go off is not confirmed so.
    refusals: BTreeMap<Terminal, String>,
}

impl Pass<'_> {
    async fn switch_off(&mut self, bench: &Bench, lab: &Lab, board: &Board<'_>) {
        let live = self
            .seen
            .keys()
            .filter_map(|at| Some((*at, self.live(*at)?)));
        let mut live: Vec<_> = live.collect();
        live.sort_by(|(_, one), (_, other)| other.0.total_cmp(&one.0));
        for (terminal, volts) in live {
            if !self.may_go(terminal, volts) {
                continue;
            }
            board.note(
                "Rails that no profile gave an order for went off from the highest voltage down."
                    .into(),
            );
            match discharge(bench, terminal).await {
                Ok(seen) => drop(self.seen.insert(terminal, Ok(seen))),
                Err(error) => {
                    let cause = format!("{}: {error}", label(lab, terminal));
                    self.refusals.insert(terminal, cause);
                }
            }
        }
    }

    /// The voltage that an output is set to, if it is known to be on.
    fn live(&self, terminal: Terminal) -> Option<Volts> {
        let (status, _) = self.seen.get(&terminal)?.as_ref().ok()?;
        status.on.then_some(status.volts)
    }

    /// Taking the logic away from under a live bias rail can latch a module up. So a rail waits
    /// for every higher one, and a slot's last waits for any that cannot be read.
    fn may_go(&self, terminal: Terminal, volts: Volts) -> bool {
        let lets_go = |slot: &&Slot| {
            let others = || terminals(slot).filter(|other| *other != terminal);
            let silent = others().any(|other| self.seen.get(&other).is_none_or(Result::is_err));
            let mut live = others().filter_map(|other| self.live(other)).peekable();
            (live.peek().is_some() || !silent) && live.all(|other| other <= volts)
        };
        let mut fed = self
            .free
            .iter()
            .filter(|slot| terminals(slot).any(|it| it == terminal));
        !self.spared.contains(&terminal) && fed.all(lets_go)
    }

    fn judge(&self, slot: &Slot) -> (Standing, String) {
        let (mut wrong, mut readings) = (Vec::new(), Vec::new());
        for feed in &slot.feeds {
            let (rail, terminal) = (&feed.rail, terminal(feed));
            match (self.seen.get(&terminal), self.refusals.get(&terminal)) {
                (_, Some(cause)) => wrong.push(format!("{rail} is on: {cause}")),
                (Some(Ok((status, _))), _) if status.on => {
                    wrong.push(format!("{rail} is on, and waits for the rails before it"));
                }
                (Some(Ok((_, measured))), _) => {
                    readings.push(format!("{rail} {:.2} V", measured.volts.0));
                }
                (Some(Err(cause)), _) => wrong.push(format!("{rail} cannot be read: {cause}")),
                (None, _) => wrong.push(format!("{rail} was not read")),
            }
        }
        match wrong.is_empty() {
            true => (Standing::Safe, format!("off: {}", readings.join(", "))),
            false => (Standing::Unconfirmed, wrong.join("; ")),
        }
    }
}

/// Switches an output off, and gives its reading once it has fallen or has had its time.
async fn discharge(bench: &Bench, terminal: Terminal) -> dwell_link::Result<(Status, Measurement)> {
    bench.switch_off(terminal).await?;
    let began = Instant::now();
    loop {
        sleep(LOOK_AGAIN).await;
        let (status, measured) = bench.read_output(terminal).await?;
        if measured.volts <= status.volts * 0.1 || began.elapsed() >= DISCHARGE {
            return Ok((status, measured));
        }
    }
}

/// Reads all supplies at once. One that fails is not asked for its other outputs.
async fn read(
    bench: &Bench,
    lab: &Lab,
    terminals: impl Iterator<Item = Terminal>,
) -> BTreeMap<Terminal, Seen> {
    let terminals: Vec<_> = terminals.collect::<BTreeSet<_>>().into_iter().collect();
    let supplies = terminals.chunk_by(|one, other| one.0 == other.0);
    let read = join_all(supplies.map(|terminals| async move {
        let mut seen: Vec<(Terminal, Seen)> = Vec::new();
        for terminal in terminals.iter().copied() {
            let outcome = match seen.last() {
                Some((_, Err(cause))) => Err(cause.clone()),
                _ => (bench.read_output(terminal).await)
                    .map_err(|error| format!("{}: {error}", label(lab, terminal))),
            };
            seen.push((terminal, outcome));
        }
        seen
    }));
    read.await.into_iter().flatten().collect()
}

fn terminal(feed: &Feed) -> Terminal {
    (feed.supply, feed.channel)
}

fn terminals(slot: &Slot) -> impl Iterator<Item = Terminal> {
    slot.feeds.iter().map(terminal)
}

fn label(lab: &Lab, (supply, channel): Terminal) -> String {
    let name = lab
        .supplies
        .get(supply)
        .map(|entry| entry.instrument.name.as_str());
    format!("{}:{channel}", name.unwrap_or_default())
}
