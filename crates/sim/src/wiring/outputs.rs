//! Which supply output feeds which rail.

use dwell_profile::{Drive, Rail};

use super::settings;
use crate::ratings::Output;
use crate::{Error, Options};

/// How many slots one output feeds with this rail: as many as it has current for.
pub(super) fn slots_per_output(rail: &Rail, options: &Options) -> usize {
    let most = if is_shared(rail, options) {
        options.slots
    } else {
        1
    };
    (1..=most)
        .rfind(|&slots| suitable_outputs(rail, slots, options).is_ok())
        .unwrap_or(1)
}

/// LED strings never share an output, since they would not share its current evenly.
pub(super) fn is_shared(rail: &Rail, options: &Options) -> bool {
    options.shared_rails && matches!(rail.drive, Drive::Voltage { .. })
}

/// The outputs that can feed a rail of so many slots, one bit each.
pub(super) fn suitable_outputs(rail: &Rail, slots: usize, options: &Options) -> Result<u8, Error> {
    let (volts, amps) = settings(rail);
    let suits = |output: &Output| {
        volts <= output.volts
            && amps * slots as f64 <= output.amps
            && output
                .overvoltage
                .is_none_or(|most| rail.overvoltage.0 <= most)
            && (output.floats || rail.typical.0 >= 0.0)
    };
    let outputs = options.supply.ratings().outputs.iter().enumerate();
    match outputs
        .map(|(at, output)| u8::from(suits(output)) << at)
        .sum()
    {
        0 => Err(Error::Rail {
            rail: rail.name.clone(),
            supply: options.supply.driver(),
            needs: format!("{volts} V and {amps} A, protected at {}", rail.overvoltage),
        }),
        bits => Ok(bits),
    }
}

/// Gives each need the first (supply, output) that leaves room for the rest, on the fewest supplies.
pub(super) fn allot(needs: &[u8], outputs: usize) -> (usize, Vec<(usize, usize)>) {
    // Hall's condition: no set of outputs has more rails confined to it than it has places.
    let fits = |needs: &[u8], free: &[usize]| {
        (1..1u8 << outputs).all(|set| {
            let places: usize = (0..outputs)
                .filter(|at| set >> at & 1 == 1)
                .map(|at| free[at])
                .sum();
            needs.iter().filter(|&&need| need & !set == 0).count() <= places
        })
    };
    let supplies = (0..needs.len())
        .find(|&count| fits(needs, &vec![count; outputs]))
        .unwrap_or(needs.len());
    let mut free = vec![supplies; outputs];
    let mut places = Vec::new();
    for (at, need) in needs.iter().enumerate() {
        let leaves_room = |&output: &usize| {
            let mut after = free.clone();
            after[output] -= 1;
            fits(&needs[at + 1..], &after)
        };
        let open = (0..outputs).filter(|&output| need >> output & 1 == 1 && free[output] > 0);
        if let Some(output) = open
            .filter(leaves_room)
            .min_by_key(|&output| supplies - free[output])
        {
            places.push((supplies - free[output], output));
            free[output] -= 1;
        }
    }
    (supplies, places)
}
