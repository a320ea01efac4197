//! What cameras and photometers made of the samples, and the pictures that were kept.

use dwell_engine::{Inspection, Inspector, SampleRecord, Stage};
use dwell_inspection::Photo;

use super::{Case, unverified};
use crate::Error;
use crate::document::{Block, Cell, Picture, Table, Tone, row};
use crate::map::DefectMap;
use crate::words::distinct;

/// A larger photograph is named and not shown, which bounds a report's size.
const LARGEST_SHOWN: usize = 4 << 20;

pub(super) fn blocks(case: &Case<'_>) -> Result<Vec<Block>, Error> {
    let mut blocks = Block::headed("Luminance and colour", light(case));
    blocks.extend(Block::headed("Camera", camera(case)));
    blocks.extend(Block::headed("Defect maps", maps(case)));
    blocks.extend(Block::headed("Pictures", pictures(case)?));
    Ok(blocks)
}

fn inspections<'a>(
    case: &Case<'a>,
) -> impl Iterator<Item = (&'a SampleRecord, &'a Inspection)> + use<'a> {
    let samples = case.record.samples.iter();
    samples.flat_map(|sample| {
        sample
            .inspections
            .iter()
            .map(move |(_, seen, _)| (sample, seen))
    })
}

fn instruments(case: &Case<'_>, inspector: Inspector) -> Block {
    let used = inspections(case).filter(|(_, seen)| seen.inspector == inspector);
    match distinct(used.filter_map(|(_, seen)| seen.instrument.clone())).join("; ") {
        none if none.is_empty() => Block::remark(none),
        names => Block::remark(format!("Instruments: {names}.")),
    }
}

fn light(case: &Case<'_>) -> Vec<Block> {
    let cell = |sample: &SampleRecord, stage| {
        let Some(light) = sample.light(stage) else {
            let failed = sample.inspection_by(Inspector::Photometer, stage);
            return Cell::from(failed.map(|seen| seen.doubts.join(" ")))
                .toned(Tone::Caution, failed.is_some());
        };
        let metered = sample
            .inspection_by(Inspector::Photometer, stage)
            .is_some_and(|seen| seen.light.is_some());
        Cell::from(light.to_string()).noted(if metered { "" } else { "typed in" })
    };
    let rows = case.record.samples.iter().map(|sample| {
        let both = sample
            .light(Stage::Baseline)
            .zip(sample.light(Stage::Final));
        let kept = both.filter(|(before, _)| before.white.0 > 0.0);
        row![
            sample.serial.as_str(),
            cell(sample, Stage::Baseline),
            cell(sample, Stage::Final),
            kept.map(|(before, after)| Cell::number(100.0 * after.white.0 / before.white.0, 1)),
            both.and_then(|(before, after)| after.colour_shift(before))
                .map(|by| Cell::number(by, 4)),
        ]
    });
    let rows = rows.filter(|row: &Vec<Cell>| row[1..].iter().any(|cell| !cell.text.is_empty()));
    let columns = [
        "Sample",
        "White before",
        "White after",
        "Luminance kept (%)",
        "Δu′v′",
    ];
    let open = unverified::unmeasured(case.record, &case.source.profile.optics).join(" ");
    vec![
        Table::new(columns, rows).into(),
        instruments(case, Inspector::Photometer),
        Block::remark(open),
    ]
}

fn camera(case: &Case<'_>) -> Vec<Block> {
    let looks = || inspections(case).filter(|(_, seen)| seen.inspector == Inspector::Camera);
    let doubts = distinct(looks().flat_map(|(_, seen)| seen.doubts.iter().cloned()));
    let cell = |sample: &SampleRecord, stage| {
        let seen = sample.inspection_by(Inspector::Camera, stage)?;
        let numbers = doubts
            .iter()
            .zip(1..)
            .filter(|(doubt, _)| seen.doubts.contains(doubt));
        let numbers: Vec<_> = numbers
            .map(|(_, number): (_, u32)| format!("note {number}"))
            .collect();
        let text = match found(seen) {
            found if !found.is_empty() => found,
            _ if seen.doubts.is_empty() => "No defect".into(),
            _ if seen.brightness.is_some() || seen.baseline.is_some() => {
                "No defect that it can see".into()
            }
            _ => "Could not judge".into(),
        };
        let alone = seen.stands_alone.then(|| "no person looked".to_owned());
        Some(
            Cell::from(text).noted(
                numbers
                    .into_iter()
                    .chain(alone)
                    .collect::<Vec<_>>()
                    .join(", "),
            ),
        )
    };
    let samples = case.record.samples.iter();
    let rows = samples
        .filter(|sample| looks().any(|(other, _)| std::ptr::eq(*sample, other)))
        .map(|sample| {
            let after = sample.inspection_by(Inspector::Camera, Stage::Final);
            row![
                sample.serial.as_str(),
                cell(sample, Stage::Baseline),
                cell(sample, Stage::Final),
                after
                    .and_then(|seen| seen.brightness)
                    .map(|share| Cell::number(share * 100.0, 0)),
            ]
        });
    let mut blocks =
        vec![Table::new(["Sample", "Before", "After", "Brightness kept (%)"], rows).into()];
    let notes = doubts.iter().zip(1..);
    blocks.extend(
        notes.map(|(doubt, number): (_, u32)| Block::remark(format!("Note {number}: {doubt}"))),
    );
    blocks.push(instruments(case, Inspector::Camera));
    blocks
}

/// Its defects, marks and cosmetic flaws.
pub(super) fn found(seen: &Inspection) -> String {
    let marks = seen.marks.iter().map(ToString::to_string);
    let cosmetics = seen
        .cosmetics
        .iter()
        .map(|text| format!("{text} (cosmetic)"));
    let all: Vec<_> = seen
        .defects
        .iter()
        .cloned()
        .chain(marks)
        .chain(cosmetics)
        .collect();
    all.join("; ")
}

fn maps(case: &Case<'_>) -> Vec<Block> {
    let marked = inspections(case).filter(|(_, seen)| !seen.marks.is_empty());
    let maps = marked.map(|(sample, seen)| {
        let by = match seen.inspector {
            Inspector::Camera => "the camera",
            _ => "a person",
        };
        let caption = format!("{}, {}, by {by}", sample.serial, seen.stage);
        DefectMap::new(caption, &case.source.profile.module, &seen.marks)
    });
    let key = "Each map shows the picture from the front, to scale. A defect too small to see is \
               drawn larger.";
    let maps = maps.collect();
    vec![Block::remark(key), Block::Maps { maps }]
}

fn pictures(case: &Case<'_>) -> Result<Vec<Block>, Error> {
    let (mut telling, mut plain, mut named) = (Vec::new(), Vec::new(), Vec::new());
    for (sample, seen) in inspections(case) {
        for file in &seen.attachments {
            let bytes = case
                .source
                .store
                .attachment(&case.source.run.status.id, &file.sha256)
                .wait()?;
            let (by_camera, found) = (seen.inspector == Inspector::Camera, found(seen));
            let what = if by_camera {
                found.as_str()
            } else {
                file.name.as_str()
            };
            let caption = format!(
                "{}, {}{}{what}",
                sample.serial,
                seen.stage,
                if what.is_empty() { "" } else { ": " }
            );
            let Some(media_type) =
                Photo::media_type(&bytes).filter(|_| bytes.len() <= LARGEST_SHOWN)
            else {
                named.push(format!(
                    "{caption} (in the data folder, SHA-256 {})",
                    file.sha256
                ));
                continue;
            };
            let is_clear = seen.brightness.is_some() || seen.baseline.is_some();
            let list = if by_camera && found.is_empty() && is_clear {
                &mut plain
            } else {
                &mut telling
            };
            list.push(Picture {
                caption,
                sha256: file.sha256.clone(),
                media_type,
                bytes,
            });
        }
    }
    let explained = inspections(case)
        .any(|(_, seen)| seen.inspector == Inspector::Camera && !seen.marks.is_empty());
    let key = "The camera's pictures join its photographs of red, green and blue, with perspective \
               corrected. Defects are ringed or flanked, with close-ups below.";
    Ok(vec![
        Block::Pictures {
            folded: None,
            pictures: telling,
        },
        Block::remark(if explained { key } else { "" }),
        Block::Pictures {
            folded: Some("The camera's pictures with no defect".into()),
            pictures: plain,
        },
        Block::List { items: named },
    ])
}
