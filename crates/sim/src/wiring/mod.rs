//! Chooses instruments for a profile, and wires each slot to them.

mod outputs;
mod shunts;

use dwell_profile::{Drive, Procedure, Profile, Rail, Sensor};

use crate::models::{Model, RELAYS};
use crate::{ChamberModel, Error, MeterModel, Options};
use outputs::{allot, is_shared, slots_per_output, suitable_outputs};
use shunts::{shunt_for, too_fine};

/// The lab's instruments and slots. Chambers come first, so a chamber's index is its instrument's.
pub(crate) struct Wiring {
    pub(crate) devices: Vec<Device>,
    pub(crate) slots: Vec<SlotWiring>,
    /// The chambers' range in °C.
    pub(crate) range: (f64, f64),
    pub(crate) humidity: bool,
    /// How many chambers there are, a partner included.
    pub(crate) chambers: usize,
    /// The first chamber's cold partner.
    pub(crate) partner: Option<usize>,
    /// The thermocouple in each chamber, if people set them.
    pub(crate) air_sensors: Vec<Terminal>,
    /// How many of the first instruments share a line.
    on_one_line: usize,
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
    pub(crate) relay: Option<Terminal>,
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
        let chambers = options.chambers + usize::from(options.partner);
        let mut wiring = Self {
            chambers,
            partner: options.partner.then_some(options.chambers),
            air_sensors: Vec::new(),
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
            humidity: options.humidity
                && !options.manual
                && options.chamber != ChamberModel::WeissShock,
            on_one_line: if options.shared_line { chambers } else { 0 },
        };
        for _ in 0..chambers {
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
            Model::RelayBoard => ("relays", 30000),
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
        let shares_line = self.devices.len() < self.on_one_line;
        let port = first_port + if shares_line { 0 } else { earlier };
        self.devices.push(Device { name, model, port });
        self.devices.len() - 1
    }

    fn wire_chamber(
        &mut self,
        chamber: usize,
        profile: &Profile,
        options: &Options,
    ) -> Result<(), Error> {
        let outputs = self.add_supplies(profile, options)?;
        let surface_controlled = profile.tests.iter().any(
            |test| matches!(&test.procedure, Procedure::Steady(steady) if steady.sensor == Sensor::Surface),
        );
        let voltmeter = match options.meter {
            MeterModel::ModbusThermocouple => MeterModel::Keysight34970a,
            model => model,
        };
        let mut free = Vec::new();
        if options.manual {
            let sensor = self.take(Model::Meter(options.meter), &mut free);
            self.air_sensors.push(sensor);
        }
        for outputs in outputs {
            let surface =
                surface_controlled.then(|| self.take(Model::Meter(options.meter), &mut free));
            let mut feeds = Vec::new();
            for (rail, output) in profile.rails.iter().zip(outputs) {
                let shared = is_shared(rail, options);
                let shunt =
                    (shared || too_fine(rail, profile, options.supply.ratings())).then(|| {
                        (
                            self.take(Model::Meter(voltmeter), &mut free),
                            shunt_for(rail),
                        )
                    });
                let relay = shared.then(|| self.take(Model::RelayBoard, &mut free));
                feeds.push(Feed {
                    output,
                    shunt,
                    relay,
                });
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

    /// Adds one chamber's supplies, and returns each slot's output for each rail.
    fn add_supplies(
        &mut self,
        profile: &Profile,
        options: &Options,
    ) -> Result<Vec<Vec<Terminal>>, Error> {
        let mut needs = Vec::new();
        let mut need_of = vec![Vec::new(); options.slots];
        for slot in 0..options.slots {
            for (index, rail) in profile.rails.iter().enumerate() {
                let sharing = slots_per_output(rail, options);
                let need = if slot % sharing == 0 {
                    needs.push(suitable_outputs(rail, sharing, options)?);
                    needs.len() - 1
                } else {
                    need_of[slot - 1][index]
                };
                need_of[slot].push(need);
            }
        }
        let (supplies, places) = allot(&needs, options.supply.ratings().outputs.len());
        let first = self.devices.len();
        for _ in 0..supplies {
            self.add(Model::Supply(options.supply));
        }
        let terminal = |need: usize| Terminal {
            device: first + places[need].0,
            number: places[need].1 as u16 + 1,
        };
        Ok(need_of
            .into_iter()
            .map(|needs| needs.into_iter().map(terminal).collect())
            .collect())
    }

    /// The next free input or relay of this model, on a new instrument if none is left.
    fn take(&mut self, model: Model, free: &mut Vec<Terminal>) -> Terminal {
        loop {
            if let Some(at) = free
                .iter()
                .position(|terminal| self.devices[terminal.device].model == model)
            {
                return free.remove(at);
            }
            let numbers = match model {
                Model::Meter(meter) => meter.inputs(),
                _ => (1..=RELAYS as u16).collect(),
            };
            let device = self.add(model);
            free.extend(
                numbers
                    .into_iter()
                    .map(|number| Terminal { device, number }),
            );
        }
    }

    /// The instruments on the line that `device` is on.
    pub(crate) fn line_of(&self, device: usize) -> std::ops::Range<usize> {
        if device < self.on_one_line {
            0..self.on_one_line
        } else {
            device..device + 1
        }
    }

    /// An instrument's address on its line.
    pub(crate) fn address(&self, device: usize) -> u8 {
        (device - self.line_of(device).start) as u8 + 1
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
