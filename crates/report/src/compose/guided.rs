//! What a person did to the samples: discharges, and guided steps.

use dwell_engine::{EsdSetup, Fact, Seen};
use dwell_profile::{DischargeMode, Esd, Procedure, Volts};

use super::Case;
use crate::document::{Block, Cell, Table, Tone, row};
use crate::words::listed;

pub(super) fn blocks(case: &Case<'_>) -> Vec<Block> {
    let mut blocks = steps(case);
    if let Procedure::Esd(esd) = &case.asked.procedure {
        blocks.extend(discharges(case, esd));
        blocks.extend(reactions(case));
    }
    blocks
}

fn steps(case: &Case<'_>) -> Vec<Block> {
    let events = case.source.journal.events.iter();
    let events = events.filter(|(test, _)| *test == Some(case.index));
    let rows = events.filter_map(|(_, entry)| match &entry.fact {
        Fact::StepDone { action } => Some(row![
            case.source.clock(entry.at),
            action.as_str(),
            entry.by.as_deref()
        ]),
        _ => None,
    });
    let table = Table::new(["Done (UTC)", "Step", "By"], rows);
    let remark = if case.record.required.is_zero() {
        "A person confirmed each step. The bench did not measure the stress."
    } else {
        "A person confirmed each step. Time was credited by readings alone."
    };
    Block::headed("Guided steps", [table.into(), Block::remark(remark)])
}

fn discharges(case: &Case<'_>, esd: &Esd) -> Vec<Block> {
    let modes = [
        (DischargeMode::Contact, &esd.contact, &esd.contact_points),
        (DischargeMode::Air, &esd.air, &esd.air_points),
    ];
    let mut columns = row!["Sample"];
    let mut aims = Vec::new();
    let mut plan = Vec::new();
    for (mode, levels, points) in modes.into_iter().filter(|m| !m.1.is_empty()) {
        let asked = esd.count.saturating_mul(points.len() as u32);
        for level in levels {
            let note = format!("{asked} of each polarity");
            columns.push(Cell::from(format!("±{level} {mode}")).noted(note));
            aims.push((mode, *level, asked));
        }
        plan.push(format!("Points for {mode} discharge: {}.", listed(points)));
    }
    let volleys = case.source.journal.volleys.get(&case.index);
    let rows = case.counted_samples().map(|(place, sample)| {
        let fired = |mode, level: Volts| {
            let mut volleys = volleys.into_iter().flatten();
            let volley = volleys.find(|v| (v.sample, v.mode, v.level) == (place, mode, level));
            volley.map_or(0, |volley| volley.count)
        };
        let mut cells = row![sample.serial.as_str()];
        for &(mode, level, asked) in &aims {
            let (plus, minus) = (fired(mode, level), fired(mode, -level));
            let cell = Cell::from(format!("{plus} +, {minus} −"));
            cells.push(cell.toned(Tone::Caution, plus.min(minus) < asked));
        }
        cells
    });
    plan.push(match esd.powered {
        true => "A person fired the generator and watched the picture.".into(),
        false => "A person fired the generator at the unpowered samples.".into(),
    });
    // A set-up that names them is stored with more words than its step.
    let bare = EsdSetup::action(esd);
    if case.record.steps.iter().any(|(step, _)| *step == bare) {
        plan.push("The generator's identity and the room's climate were not recorded.".into());
    }
    plan.push(format!(
        "Grades, or classes: A, unaffected; B, disturbed, and recovered \
         unaided; C, needed a reset or a rest; D, did not recover. The datasheet asks for {}.",
        esd.class
    ));
    if esd.tolerated > esd.class {
        let tolerated = esd.tolerated;
        plan.push(format!("Its notes pass {tolerated}, which is a deviation."));
    }
    let table = Table::new(columns, rows);
    Block::headed(
        "Discharges fired",
        [table.into(), Block::remark(plan.join(" "))],
    )
}

fn reactions(case: &Case<'_>) -> Vec<Block> {
    let mut reactions = Vec::new();
    for sample in &case.record.samples {
        let serial = sample.serial.as_str();
        reactions.extend(sample.reactions.iter().map(|(shot, seen)| {
            let seen = match seen {
                Seen::Normal => "Nothing changed",
                Seen::Disturbed => "Disturbed, and recovered unaided",
                Seen::Upset => "The picture or the current stayed wrong",
                Seen::Damaged => "Visibly damaged",
            };
            row![serial, shot.to_string(), seen]
        }));
    }
    let table = Table::new(["Sample", "Discharge", "Seen"], reactions);
    Block::headed("Reactions", [table.into()])
}
