//! From what was seen of a sample to findings, by its profile's limits; and sampling plans.
//!
//! Nothing here touches an instrument, a file or a clock.

mod camera;
mod judge;
mod light;
mod mark;
mod sampling;

pub use camera::{Baseline, Doubt, Fault, Photo, SHOTS, Sighting, Viewing};
pub use judge::{Breach, Class, MOST_MARKS, Ruling, judge};
pub use light::{Light, LightBreach};
pub use mark::{Mark, MarkKind, picture_size};
pub use sampling::{Decision, LotPlan, Plan, Tally};

/// Input that cannot be judged. The text gives the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// A fraction as a whole percentage.
fn percent(fraction: f64) -> String {
    format!("{:.0} %", fraction * 100.0)
}
