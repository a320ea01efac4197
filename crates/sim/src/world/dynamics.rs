//! How fast the lab is, chosen so that a healthy run meets the profile's method.

use dwell_profile::{Change, Procedure, Profile};

use crate::wiring::extremes;

/// Time constants and steps in seconds.
pub(super) struct Dynamics {
    /// The air's greatest rate in K/s.
    pub(super) rate: f64,
    pub(super) air_lag: f64,
    /// The air's lag towards the room while nothing drives it.
    pub(super) idle_lag: f64,
    pub(super) sample_lag: f64,
    pub(super) vapour_lag: f64,
    /// The vapour's lag towards the room's through the seals.
    pub(super) leak_lag: f64,
    /// Where a stuck heater takes the air, in °C.
    pub(super) runaway: f64,
    /// How long the host has to notice a fault and act.
    pub(super) grace: f64,
    pub(super) fine_step: f64,
    pub(super) coarse_step: f64,
}

impl Dynamics {
    pub(super) fn new(profile: &Profile) -> Self {
        let method = &profile.method;
        let settle = method.settle.as_secs_f64().max(0.01);
        let reach = method.reach_within.as_secs_f64().max(0.01);
        let (coldest, hottest) = extremes(profile);
        let swing = (hottest - coldest).max(50.0);

        let mut ramp = method.ramp.0 / 60.0;
        let mut rate = swing / (reach / 3.0);
        let mut air_lag = (settle / 30.0).min(reach / 60.0).min(30.0);
        for test in &profile.tests {
            let Procedure::Cycling(cycling) = &test.procedure else {
                continue;
            };
            match cycling.change {
                Change::Ramp(asked) => ramp = ramp.max(asked.0 / 60.0),
                Change::Shock { within } => {
                    let within = within.as_secs_f64().max(0.01);
                    rate = rate.max(swing / (0.4 * within));
                    air_lag = air_lag.min(within / 25.0);
                }
            }
        }
        // On a ramp the air trails its set point by the rate times the lag.
        let air_lag = air_lag.min(method.tolerance.0 / 2.0 / ramp).max(1e-4);
        let vapour_lag = (settle / 24.0).min(reach / 20.0);
        let noticing = method.stale_after.as_secs_f64() + method.max_gap.as_secs_f64();
        Self {
            rate: rate.max(2.0 * ramp),
            air_lag,
            idle_lag: settle / 2.0,
            sample_lag: settle / 8.0,
            vapour_lag,
            leak_lag: settle * 20.0,
            runaway: hottest + method.tolerance.0 + method.overstress.0 + method.max_trim.0 + 15.0,
            grace: noticing + 2.0 * method.log_interval.as_secs_f64(),
            fine_step: air_lag.min(vapour_lag) / 4.0,
            coarse_step: vapour_lag / 4.0,
        }
    }
}
