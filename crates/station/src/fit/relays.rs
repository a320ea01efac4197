//! Whether a channel can feed a rail of several samples through relays.

use dwell_profile::{Drive, Problem, Profile, Rail};

use super::Fit;
use crate::Lab;
use crate::lab::{Feed, Slot};

pub(super) fn check(lab: &Lab, slots: &[&Slot], profile: &Profile, fit: &mut Fit) {
    for rail in &profile.rails {
        let feeds = switched(slots, rail);
        for (at, feed) in feeds.iter().enumerate() {
            let mates =
                |feeds: &[&Feed]| feeds.iter().filter(|f| f.shares_channel_with(feed)).count();
            if mates(&feeds[..at]) == 0 {
                let found = problem(lab, feed, mates(&feeds), rail, profile);
                fit.problems.extend(found.map(|found| found.at(feed.line)));
            }
        }
    }
}

pub(super) fn not_verified(slots: &[&Slot], profile: &Profile) -> Option<String> {
    let rails = profile.rails.iter();
    let rails = rails.filter(|rail| !switched(slots, rail).is_empty());
    let names: Vec<_> = rails.map(|rail| rail.name.as_str()).collect();
    (!names.is_empty()).then(|| {
        format!(
            "The edges and the discharge of {}, which relays switch. The voltage is read at the \
             supply, and taken as 0 V behind an open relay. Between two readings, only the sum of \
             the samples' current limits holds.",
            names.join(", ")
        )
    })
}

fn switched<'a>(slots: &[&'a Slot], rail: &Rail) -> Vec<&'a Feed> {
    let feeds = slots.iter().filter_map(|slot| slot.feed(&rail.name));
    feeds.filter(|feed| feed.relay.is_some()).collect()
}

fn problem(
    lab: &Lab,
    feed: &Feed,
    samples: usize,
    rail: &Rail,
    profile: &Profile,
) -> Option<Problem> {
    let name = &rail.name;
    let Drive::Voltage { limit, .. } = rail.drive else {
        // An idle channel rises to its ceiling, and would empty its capacitor into the LEDs.
        return Some(Problem::new(
            format!("{name} is driven at constant current, which a relay cannot switch or share"),
            "Give it a channel of its own in each slot, with no relay",
        ));
    };
    // Healthy samples must not starve while one fails by its current.
    let stated = rail.current.highest_typical();
    let failing = stated.map(|amps| amps * profile.criteria.max_current_ratio);
    let each = failing.map_or(limit, |amps| amps.min(limit));
    let (needed, most) = (each * samples as f64, lab.channel(feed)?.max_amps);
    let supply = &lab.supplies.get(feed.supply)?.instrument.name;
    (samples > 1 && needed > most).then(|| {
        let output = format!("`{supply}:{}`", feed.channel);
        Problem::new(
            format!("{name} of {samples} samples may need {needed}, and {output} gives {most}"),
            "Share it among fewer slots, or use a larger channel",
        )
    })
}
