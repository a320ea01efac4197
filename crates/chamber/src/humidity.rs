//! Whether a chamber has humidity, and how it is switched off.

use dwell_link::{Problem, Setting, SettingKind, Settings};
use dwell_profile::Humidity;

use crate::{Error, ErrorKind, units};

pub(crate) const FITTED: Setting = Setting::new(
    "humidity",
    SettingKind::Flag,
    "true",
    "Whether the second loop is humidity. Default: it is if it reads like one.",
);

pub(crate) const OFF_BY_ZERO: Setting = Setting::new(
    "humidity_off",
    SettingKind::Choice(&["zero"]),
    "\"zero\"",
    "Confirms that a set point of 0 % switches humidity off. Without it, humidity is only read.",
);

/// What is known about a chamber's second loop.
#[derive(Clone, Copy)]
pub(crate) struct SecondLoop {
    /// What the lab file says, in so many words or by naming a switch.
    declared: Option<bool>,
    /// `None` until the chamber has answered.
    found: Option<bool>,
    pub(crate) off_by_zero: bool,
}

impl SecondLoop {
    /// `switch` is the driver's setting, if any, that names a humidity output.
    pub(crate) fn new(settings: &Settings, switch: Option<&str>) -> Result<Self, Problem> {
        let off_by_zero = settings.has(OFF_BY_ZERO.key);
        let named = switch
            .filter(|key| settings.has(key))
            .or(off_by_zero.then_some(OFF_BY_ZERO.key));
        let declared = settings.flag(FITTED.key);
        if let (Some(false), Some(key)) = (declared, named) {
            return Err(Problem::new(
                key,
                format!("{key} contradicts humidity = false; remove one"),
            ));
        }
        Ok(Self {
            declared: declared.or(named.map(|_| true)),
            found: None,
            off_by_zero,
        })
    }

    pub(crate) fn declared(self) -> Option<bool> {
        self.declared
    }

    /// Whether a failed first question about the loop may mean that there is none. In protocols
    /// with no refusal, a chamber without humidity says nothing.
    pub(crate) fn explains(self, error: &Error) -> bool {
        error.kind() == ErrorKind::Link && self.declared.or(self.found).is_none()
    }

    /// Notes what the loop reads, or `None` if the chamber has no such loop.
    pub(crate) fn note(&mut self, reading: Option<f64>) {
        // One that was seen is not forgotten: in dry air it may read 0, and a reply may be garbled.
        if self.found == Some(true) {
            return;
        }
        let known = self.declared == Some(true);
        let likely =
            |percent| units::humidity(percent).is_some_and(|percent| percent > Humidity(0.0));
        self.found = Some(reading.is_some_and(|percent| known || likely(percent)));
    }

    /// Whether it is humidity, or may yet turn out to be.
    pub(crate) fn is_humidity(self) -> bool {
        self.declared != Some(false) && self.found != Some(false)
    }

    /// For a chamber with no switch: whether a set point of 0 can stand in for one.
    pub(crate) fn is_controlled_by_zero(self) -> bool {
        self.off_by_zero && self.is_humidity()
    }

    /// For a chamber with no switch: the set point to report.
    pub(crate) fn set_point_by_zero(self, percent: f64) -> Option<Humidity> {
        (self.is_controlled_by_zero() && percent > 0.0).then_some(Humidity(percent))
    }
}
