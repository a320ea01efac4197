//! The rule of one test for each sample, across runs.

use dwell_engine::Answer;
use dwell_store::{SampleUse, Store};

use super::Active;
use crate::Error;

/// Refuses a sample that `uses` shows to have been stressed. Simulated and real samples that share
/// a serial number are not the same sample.
pub(super) fn check_fresh(serial: &str, uses: &[SampleUse], simulated: bool) -> Result<(), Error> {
    match uses
        .iter()
        .find(|used| used.stressed && used.simulated == simulated)
    {
        None => Ok(()),
        Some(used) => Err(Error::Refused(format!(
            "{serial} has been through {} in run {}, and the profile allows one test for each \
             sample; give a fresh sample, or override the rule with a reason",
            used.test, used.run
        ))),
    }
}

/// Applies the rule to the samples that a person names in an answer.
pub(super) async fn check_answer(
    store: &Store,
    answer: &Answer,
    run: &Active,
) -> Result<(), Error> {
    let serials = match answer {
        Answer::Samples {
            serials,
            waiver: None,
        } => serials.as_slice(),
        Answer::Replaced {
            serial,
            waiver: None,
        } => std::slice::from_ref(serial),
        _ => &[],
    };
    for serial in serials.iter().take(MOST_CHECKED) {
        check_fresh(serial, &store.history(serial.trim()).await?, run.simulated)?;
    }
    Ok(())
}

/// More than this are refused for their number in any case.
const MOST_CHECKED: usize = 64;
