//! Single sampling plans for normal inspection, at general level II of ISO 2859-1.

use dwell_profile::Aql;
use serde::{Deserialize, Serialize};

use crate::Error;

/// Each code letter, the largest lot that leads to it, and its sample size.
const LETTERS: [(char, u64, u64); 15] = [
    ('A', 8, 2),
    ('B', 15, 3),
    ('C', 25, 5),
    ('D', 50, 8),
    ('E', 90, 13),
    ('F', 150, 20),
    ('G', 280, 32),
    ('H', 500, 50),
    ('J', 1200, 80),
    ('K', 3200, 125),
    ('L', 10_000, 200),
    ('M', 35_000, 315),
    ('N', 150_000, 500),
    ('P', 500_000, 800),
    ('Q', u64::MAX, 1250),
];
/// Each AQL, at the index of the letter whose plan for it accepts none.
const LEVELS: [f64; 11] = [6.5, 4.0, 2.5, 1.5, 1.0, 0.65, 0.40, 0.25, 0.15, 0.10, 0.065];
/// Down every column of the table come 0, an arrow up, an arrow down, and then these.
const ACCEPTED: [u64; 8] = [1, 2, 3, 5, 7, 10, 14, 21];

/// How a lot is sampled for both classes of defect.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LotPlan {
    /// The units in the lot.
    pub lot: u64,
    /// The sample size code letter of that lot.
    pub letter: char,
    /// For major defects.
    pub major: Plan,
    /// For minor defects.
    pub minor: Plan,
}

/// How a lot is sampled for one class of defect.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Plan {
    /// The acceptance quality limit, in percent.
    pub aql: f64,
    /// The units to inspect: the table's number, or the whole of a smaller lot.
    pub sample: u64,
    /// The lot is accepted with this many nonconforming units, or fewer.
    pub accept: u64,
    /// It is rejected with this many, or more.
    pub reject: u64,
}

/// What inspection has found so far, for one class of defect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    /// The units inspected.
    pub inspected: u64,
    /// Those of them that have a defect of the class.
    pub nonconforming: u64,
}

/// What becomes of a lot. The greater is the worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Decision {
    /// The whole sample has been inspected, and it is good enough.
    Accept,
    /// More units must be inspected.
    Pending,
    /// The rejection number has been reached.
    Reject,
}

impl LotPlan {
    /// The plans for a lot of this many units.
    pub fn new(lot: u64, aql: Aql) -> Result<Self, Error> {
        Ok(Self {
            lot,
            letter: LETTERS[letter(lot)].0,
            major: Plan::new(lot, aql.major)?,
            minor: Plan::new(lot, aql.minor)?,
        })
    }

    /// A lot is accepted only if it is for both classes.
    pub fn decide(&self, major: Tally, minor: Tally) -> Result<Decision, Error> {
        Ok(self.major.decide(major)?.max(self.minor.decide(minor)?))
    }
}

fn letter(lot: u64) -> usize {
    LETTERS.partition_point(|(_, largest, _)| *largest < lot)
}

impl Plan {
    /// The plan for a lot of this many units, at one of the standard's AQLs from 0.065 to 6.5.
    pub fn new(lot: u64, aql: f64) -> Result<Self, Error> {
        if lot < 2 {
            return Err(Error("a lot has at least 2 units".into()));
        }
        let Some(none) = LEVELS.iter().position(|level| (level - aql).abs() < 1e-9) else {
            let known: Vec<_> = LEVELS.iter().rev().map(f64::to_string).collect();
            let known = known.join(", ");
            return Err(Error(format!(
                "no plan has an AQL of {aql}; choose from {known}"
            )));
        };
        let (row, accept) = match letter(lot).saturating_sub(none) {
            0 | 1 => (none, 0),
            below => {
                let step = below.saturating_sub(3).min(ACCEPTED.len() - 1);
                (none + 3 + step, ACCEPTED[step])
            }
        };
        Ok(Self {
            aql,
            sample: LETTERS[row].2.min(lot),
            accept,
            reject: accept + 1,
        })
    }

    /// The decision for this class alone. Units beyond the sample must not be counted.
    pub fn decide(&self, tally: Tally) -> Result<Decision, Error> {
        let Tally {
            inspected,
            nonconforming,
        } = tally;
        if nonconforming > inspected {
            return Err(Error(format!(
                "{nonconforming} units cannot be nonconforming among {inspected} inspected"
            )));
        }
        if inspected > self.sample {
            return Err(Error(format!(
                "the plan for AQL {} takes {sample} units, not {inspected}; count only the first \
                 {sample}",
                self.aql,
                sample = self.sample
            )));
        }
        Ok(if nonconforming >= self.reject {
            Decision::Reject
        } else if inspected < self.sample {
            Decision::Pending
        } else {
            Decision::Accept
        })
    }
}
