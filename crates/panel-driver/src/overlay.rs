//! The lines that make a Raspberry Pi's header a parallel RGB output.

use dwell_profile::{Edge, Profile};

use crate::{Axis, Mode};

/// The lines for `config.txt` that give a profile's timings, or why there can be none.
pub fn pi_overlay(profile: &Profile) -> Result<String, String> {
    let video = profile.video.as_ref();
    if profile.controller.is_some() || video.is_some_and(|video| video.is_edp()) {
        let id = &profile.id;
        return Err(format!(
            "{id} is not driven by parallel RGB, so it needs no overlay"
        ));
    }
    let mode = Mode::of(profile)?;
    let axis = |letter: char, axis: Axis| {
        let Axis {
            active,
            front_porch,
            sync,
            back_porch,
        } = axis;
        format!(
            "dtparam={letter}active={active},{letter}fp={front_porch},{letter}sync={sync},{letter}bp={back_porch}"
        )
    };
    let mut lines = vec![
        format!(
            "# {}. Check the clock and the polarities on the board.",
            profile.id
        ),
        "dtoverlay=vc4-kms-v3d".into(),
        "dtoverlay=vc4-kms-dpi-generic".into(),
        format!("dtparam=clock-frequency={}000", mode.clock_khz),
        axis('h', mode.horizontal),
        axis('v', mode.vertical),
    ];
    // Left alone, the overlay gives 18 bits, and data for the falling edge.
    let flags = [
        (
            "rgb888",
            !video.is_some_and(|v| v.interface.starts_with("18")),
        ),
        ("hsync-invert,vsync-invert", mode.negative_sync),
        (
            "pixclk-invert",
            video.is_some_and(|v| v.latch == Edge::Rising),
        ),
    ];
    let set = flags.iter().filter(|(_, set)| *set);
    lines.extend(set.map(|(flag, _)| format!("dtparam={flag}")));
    Ok(lines.join("\n") + "\n")
}
