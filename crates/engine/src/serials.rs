//! The rules for the serial numbers of a test's samples.

use dwell_profile::Test;

use crate::Refusal;

const LONGEST_SERIAL: usize = 64;

/// Checks a test's samples against the profile's count and the `slots` at hand.
/// A `waiver` sets the profile's count aside.
pub fn check_serials(
    test: &Test,
    serials: &[String],
    slots: usize,
    waiver: Option<&str>,
) -> Result<(), Refusal> {
    check_waiver(waiver)?;
    for (index, serial) in serials.iter().enumerate() {
        check_serial(serial)?;
        if serials
            .iter()
            .take(index)
            .any(|earlier| same(earlier, serial))
        {
            return Err(Refusal::Wrong(format!(
                "serial number {serial} is given twice; each sample needs its own"
            )));
        }
    }
    let (count, allowed) = (serials.len(), test.samples);
    if count == 0 {
        Err(Refusal::Wrong(
            "no serial number is given; give one for each sample".into(),
        ))
    } else if count > slots {
        let noun = if slots == 1 { "slot" } else { "slots" };
        Err(Refusal::Wrong(format!(
            "{count} samples do not fit into {slots} {noun}; give fewer, or wire more slots"
        )))
    } else if !allowed.contains(count) && waiver.is_none() {
        Err(Refusal::Wrong(format!(
            "the profile asks for {} to {} samples in {}, not {count}; change the count, or \
             override the rule with a reason",
            allowed.min, allowed.max, test.id
        )))
    } else {
        Ok(())
    }
}

pub(crate) fn check_serial(serial: &str) -> Result<(), Refusal> {
    let problem = if serial.trim().is_empty() {
        "a serial number is empty; give one for each sample".into()
    } else if serial.chars().count() > LONGEST_SERIAL {
        format!("a serial number is longer than {LONGEST_SERIAL} characters; shorten it")
    } else if serial.chars().any(char::is_control) {
        format!("serial number {serial:?} holds a control character; type it again")
    } else {
        return Ok(());
    };
    Err(Refusal::Wrong(problem))
}

pub(crate) fn check_waiver(waiver: Option<&str>) -> Result<(), Refusal> {
    match waiver {
        Some(reason) if reason.trim().is_empty() => Err(Refusal::Wrong(
            "an override needs a reason, which the report shows".into(),
        )),
        _ => Ok(()),
    }
}

/// People type the same serial number in either case.
pub(crate) fn same(one: &str, other: &str) -> bool {
    one.trim().to_lowercase() == other.trim().to_lowercase()
}
