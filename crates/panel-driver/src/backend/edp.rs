//! What an eDP panel's DPCD registers tell of its link and its picture.

use std::io;
use std::time::Duration;

use dwell_profile::Pattern;
use tokio::time::sleep;

use crate::evidence::spell;
use crate::module::Edp;
use crate::ports::Aux;
use crate::{Evidence, FindingKind};

const LINK_IN_USE: u32 = 0x100;
const LANE_STATUS: u32 = 0x202;
const SYMBOL_ERRORS: u32 = 0x210;
const SINK_CRC: u32 = 0x240;
const CRC_STATUS: u32 = 0x246;
const TEST_SINK: u32 = 0x270;

const COUNT_VALID: u16 = 0x8000;
const COUNT_FULL: u16 = 0x7FFF;
const CRC_OFFERED: u8 = 0x20;
/// A rate's code counts steps of this many bits a second.
const RATE_STEP: f64 = 0.27e9;
/// The code of the slowest rate, which stands in where a panel chooses its rate from a table.
const SLOWEST: u8 = 0x06;
const FRAME: Duration = Duration::from_millis(20);
const FRAMES_FOR_CRC: u32 = 6;

fn read<const N: usize>(aux: &mut dyn Aux, address: u32) -> io::Result<Option<[u8; N]>> {
    let mut bytes = [0; N];
    Ok(aux.read(address, &mut bytes)?.then_some(bytes))
}

/// Each lane's error counter, which reading clears.
pub(super) fn take_errors(aux: &mut dyn Aux) -> io::Result<Option<[u16; 4]>> {
    let counters =
        |bytes: [u8; 8]| [0, 2, 4, 6].map(|at| u16::from_le_bytes([bytes[at], bytes[at + 1]]));
    Ok(read(aux, SYMBOL_ERRORS)?.map(counters))
}

/// Judges the link, and the errors of the last `window`. Returns whether the link is up.
pub(super) fn check_link(
    aux: &mut dyn Aux,
    expected: Edp,
    window: Duration,
    evidence: &mut Evidence,
) -> io::Result<bool> {
    evidence.read("link status");
    let (Some([rate, lanes]), Some(status), Some(errors)) = (
        read(aux, LINK_IN_USE)?,
        read::<4>(aux, LANE_STATUS)?,
        take_errors(aux)?,
    ) else {
        evidence.find(
            FindingKind::NoAnswer,
            "it does not answer on its AUX channel",
        );
        return Ok(false);
    };
    let lanes = (lanes & 0x0F).min(4);
    let gigabits = f64::from(rate) * 27.0 / 100.0;
    // Compared as text with a stored baseline: new wording would fail a run that an upgrade resumes.
    evidence.keep(
        "link",
        match rate {
            0 => format!("{lanes} lane(s)"),
            _ => format!("{lanes} lane(s) at {gigabits} Gbit/s"),
        },
    );
    if let Some(all) = expected.lanes.filter(|all| *all != lanes) {
        let detail = format!("its link uses {lanes} of its {all} lanes");
        evidence.find(FindingKind::VideoLink, detail);
    }
    let locked = |lane: u8| status[usize::from(lane / 2)] >> (lane % 2 * 4) & 7 == 7;
    let lost = match (0..lanes).find(|lane| !locked(*lane)) {
        Some(lane) => Some(format!("lane {lane} has lost its lock")),
        None if status[2] & 1 == 0 => Some("its lanes are not aligned".into()),
        None if status[3] & 1 == 0 => Some("it is not in sync with the video".into()),
        None => None,
    };
    if let Some(lost) = &lost {
        let detail = format!("{lost} (DPCD 202h reads {})", spell(&status));
        evidence.find(FindingKind::VideoLink, detail);
    }
    let bits = f64::from(rate.max(SLOWEST)) * RATE_STEP * window.as_secs_f64().max(1.0);
    let allowed = (bits * expected.max_error_rate).min(f64::from(COUNT_FULL - 1)) as u16;
    check_errors(&errors[..lanes.into()], allowed, window, evidence);
    Ok(lost.is_none())
}

fn check_errors(counters: &[u16], allowed: u16, window: Duration, evidence: &mut Evidence) {
    if counters.iter().any(|counter| counter & COUNT_VALID == 0) {
        return evidence.cannot_tell("symbol errors: the panel does not count them");
    }
    evidence.read("symbol errors");
    for (lane, count) in counters
        .iter()
        .map(|counter| counter & COUNT_FULL)
        .enumerate()
    {
        if count > allowed {
            let (more, seconds) = (
                if count == COUNT_FULL { " or more" } else { "" },
                window.as_secs_f64(),
            );
            let detail = format!(
                "lane {lane} counted {count}{more} symbol errors in {seconds:.1} s, where {allowed} are allowed"
            );
            evidence.find(FindingKind::VideoLink, detail);
        }
    }
}

/// The panel's own checksum of the frames that it receives.
pub(super) async fn check_crc(
    aux: &mut dyn Aux,
    pattern: Pattern,
    evidence: &mut Evidence,
) -> io::Result<()> {
    if read(aux, CRC_STATUS)?.is_none_or(|[status]| status & CRC_OFFERED == 0) {
        evidence.cannot_tell("sink CRC: the panel does not offer one");
        return Ok(());
    }
    // Dithering and self-refresh change it from frame to frame, and then it proves nothing.
    match (sink_crc(aux).await?, sink_crc(aux).await?) {
        (Some(first), Some(second)) if first == second => {
            evidence.read("sink CRC");
            evidence.keep(format!("sink CRC on {pattern}"), spell(&first));
        }
        _ => evidence.cannot_tell("sink CRC: the panel gave no steady value"),
    }
    Ok(())
}

async fn sink_crc(aux: &mut dyn Aux) -> io::Result<Option<[u8; 6]>> {
    let (Some([test]), Some([before])) = (read(aux, TEST_SINK)?, read(aux, CRC_STATUS)?) else {
        return Ok(None);
    };
    aux.write(TEST_SINK, test | 1)?;
    let mut crc = None;
    for _ in 0..FRAMES_FOR_CRC {
        sleep(FRAME).await;
        if read(aux, CRC_STATUS)?.is_some_and(|[now]| (now ^ before) & 0x0F != 0) {
            crc = read(aux, SINK_CRC)?;
            break;
        }
    }
    aux.write(TEST_SINK, test & !1)?;
    Ok(crc)
}
