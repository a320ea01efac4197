//! Chooses instruments for a profile, and wires each slot to them.

use dwell_profile::{Drive, Procedure, Profile, Rail, Sensor};

use crate::models::{Model, Output, Ratings};
use crate::world::nominal_draws;
use crate::{Error, Options};

/// The lab's instruments and slots. Chambers come first, so a chamber's index is its instrument's.
pub(crate) struct Wiring {
    pub(crate) devices: Vec<Device>,
    pub(crate) slots: Vec<SlotWiring>,
    /// The chambers' range in °C.
    pub(crate) range: (f64, f64),
    pub(crate) humidity: bool,
}

/// One instrument.
pub(crate) struct Device {
    pub(crate) name: String,
    pub(crate) model: Model,
    /// Its port in the in-memory lab file.
    pub(crate) port: u16,
}

pub(crate) struct SlotWiring {
    pub(crate) name: String,
    pub(crate) chamber: usize,
    /// One for each of the profile's rails.
    pub(crate) feeds: Vec<Feed>,
    pub(crate) surface: Option<Terminal>,
}

/// How one rail of one slot is fed.
pub(crate) struct Feed {
    pub(crate) output: Terminal,
    /// The meter's input, and the resistance in ohms.
    pub(crate) shunt: Option<(Terminal, f64)>,
}

/// An output or input, by the number printed on the instrument.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Terminal {
    pub(crate) device: usize,
    pub(crate) number: u16,
}

/// The sequence checks keep a slot's rails and video in one word.
const MOST_RAILS: usize = 63;

impl Wiring {
    pub(crate) fn new(profile: &Profile, options: &Options) -> Result<Self, Error> {
        if profile.rails.len() > MOST_RAILS {
            return Err(Error::Options(format!(
                "a slot has at most {MOST_RAILS} rails"
            )));
        }
        let (coldest, hottest) = extremes(profile);
        let mut wiring = Self {
            devices: Vec::new(),
            slots: Vec::new(),
            range: (
                if coldest >= -30.0 {
                    -40.0
                } else {
                    (coldest - 10.0).floor().min(-70.0)
                },
                (hottest + 10.0).ceil().max(150.0),
            ),
            humidity: options.humidity,
        };
        for _ in 0..options.chambers {
            wiring.add(Model::Chamber(options.chamber));
        }
        for chamber in 0..options.chambers {
            wiring.wire_chamber(chamber, profile, options)?;
        }
        Ok(wiring)
    }

    fn add(&mut self, model: Model) -> usize {
        let (stem, first_port) = match model {
            Model::Chamber(_) => ("oven", 5020),
            Model::Supply(_) => ("psu", 5555),
            Model::Meter(_) => ("daq", 20000),
        };
        let kin = self
            .devices
            .iter()
            .filter(|other| other.model.table() == model.table());
        let earlier = kin.count() as u16;
        let name = match earlier {
            0 => stem.to_owned(),
            _ => format!("{stem}{}", earlier + 1),
        };
        self.devices.push(Device {
            name,
            model,
            port: first_port + earlier,
        });
        self.devices.len() - 1
    }

    fn wire_chamber(
        &mut self,
        chamber: usize,
        profile: &Profile,
        options: &Options,
    ) -> Result<(), Error> {
        let ratings = options.supply.ratings();
        let needs = profile
            .rails
            .iter()
            .map(|rail| suitable_outputs(rail, options));
        let needs = needs.collect::<Result<Vec<_>, _>>()?.repeat(options.slots);
        let (supplies, places) = allot(&needs, ratings.outputs.len());
        let first_supply = self.devices.len();
        for _ in 0..supplies {
            self.add(Model::Supply(options.supply));
        }
        let mut outputs = places.into_iter().map(|(supply, output)| Terminal {
            device: first_supply + supply,
            number: output as u16 + 1,
        });

        let mut free_inputs = Vec::new();
        let mut next_input = |wiring: &mut Self| loop {
            if let Some(input) = free_inputs.pop() {
                break input;
            }
            let device = wiring.add(Model::Meter(options.meter));
            let numbers = options.meter.inputs().into_iter().rev();
            free_inputs.extend(numbers.map(|number| Terminal { device, number }));
        };
        let surface_controlled = profile.tests.iter().any(
            |test| matches!(&test.procedure, Procedure::Steady(steady) if steady.sensor == Sensor::Surface),
        );
        for _ in 0..options.slots {
            let surface = surface_controlled.then(|| next_input(self));
            let mut feeds = Vec::new();
            for (rail, output) in profile.rails.iter().zip(&mut outputs) {
                let shunt =
                    too_fine(rail, profile, ratings).then(|| (next_input(self), shunt_for(rail)));
                feeds.push(Feed { output, shunt });
            }
            let name = (self.slots.len() + 1).to_string();
            self.slots.push(SlotWiring {
                name,
                chamber,
                feeds,
                surface,
            });
        }
        Ok(())
    }
}

/// The coldest and hottest temperatures that a profile asks for, in °C.
pub(crate) fn extremes(profile: &Profile) -> (f64, f64) {
    let asked = profile.tests.iter().flat_map(|test| match &test.procedure {
        Procedure::Steady(steady) => vec![steady.temperature],
        Procedure::Cycling(cycling) => cycling.steps.iter().map(|step| step.temperature).collect(),
        Procedure::PowerCycle(cycle) => vec![cycle.temperature],
        Procedure::Esd(_) | Procedure::Guided(_) => Vec::new(),
    });
    let room = profile.method.room.0;
    asked.fold((room, room), |(low, high), t| (low.min(t.0), high.max(t.0)))
}

/// The volts and amps that a rail's output is programmed to, as magnitudes.
pub(crate) fn settings(rail: &Rail) -> (f64, f64) {
    match rail.drive {
        Drive::Voltage { set, limit } => (set.0.abs(), limit.0),
        Drive::Current { set, ceiling } => (ceiling.0.abs(), set.0),
    }
}

/// The outputs that can feed a rail, one bit each.
fn suitable_outputs(rail: &Rail, options: &Options) -> Result<u8, Error> {
    let (volts, amps) = settings(rail);
    let suits = |output: &Output| {
        volts <= output.volts
            && amps <= output.amps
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
fn allot(needs: &[u8], outputs: usize) -> (usize, Vec<(usize, usize)>) {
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

/// Whether the supply's own read-back is too coarse to judge a rail.
fn too_fine(rail: &Rail, profile: &Profile, ratings: &Ratings) -> bool {
    let spec = &rail.current;
    if !spec.judged || matches!(rail.drive, Drive::Current { .. }) {
        return false;
    }
    let stated = spec
        .patterns
        .iter()
        .map(|on| (on.typical, on.max))
        .chain([(spec.typical, spec.max)]);
    let ratio = profile.criteria.max_current_ratio;
    let smallest = stated
        .flat_map(|(typical, max)| [typical.map(|amps| amps * ratio), max])
        .flatten()
        .map(|amps| amps.0)
        .chain(nominal_draws(rail).into_iter().map(|amps| amps * ratio))
        .fold(f64::INFINITY, f64::min);
    ratings.current_gain * smallest + ratings.current_offset > smallest / 8.0
}

/// The largest resistor of the 1-2-5 series that drops no more than 50 mV.
fn shunt_for(rail: &Rail) -> f64 {
    let most = nominal_draws(rail).into_iter().fold(0.0, f64::max);
    let milliohms = (1..8).flat_map(|decade| [1, 2, 5].map(|step| step * 10u32.pow(decade)));
    let ohms = milliohms.map(|value| f64::from(value) / 1000.0);
    ohms.take_while(|ohms| ohms * most <= 0.05)
        .last()
        .unwrap_or(0.01)
}
