//! Vibration and drop, expanded into the steps that a person carries out.

use super::Notes;
use super::values::duration;
use crate::{Field, Guided, GuidedStep, Hertz, Millimetres, Table};

pub(super) fn vibration(table: &Table, notes: &mut Notes) -> Option<Guided> {
    let hertz = |field: &Field| field.quantity(Hertz(0.1)..=Hertz(10e3));
    let frequency = table
        .need("frequency", "[\"10 Hz\", \"55 Hz\"]")
        .and_then(|field| {
            if !field.is_list() && !field.is_table() {
                return hertz(&field).map(|fixed| fixed.to_string());
            }
            field
                .span(hertz)
                .map(|sweep| format!("{} to {}", sweep.min, sweep.max))
        });
    let (amplitude, setup) = (table.get("amplitude"), table.get("setup"));
    if amplitude.is_none() && setup.is_none() {
        let remedy = "Add amplitude = \"0.75 mm\", or describe it as in setup = \"1.5 G\"";
        table.refuse("the vibration test has no level", remedy);
    }
    let amplitude =
        amplitude.and_then(|field| field.quantity(Millimetres(0.001)..=Millimetres(100.0)));
    let setup = setup.and_then(|field| field.text());
    let axes = notes.or_assume(
        table.get("axes").and_then(|field| field.some(Field::text)),
        ["X", "Y", "Z"].map(String::from).to_vec(),
        "No axes are stated, so the samples are shaken along X, Y and Z.",
    );
    let each = duration(&table.need("duration", "\"30 min\"")?)?;
    let step = |axis| GuidedStep {
        action: format!("Vibrate along {axis}"),
        duration: Some(each),
    };
    Some(Guided {
        setup: joined([
            Some(frequency?),
            amplitude.map(|size| size.to_string()),
            setup,
        ]),
        steps: axes.iter().map(step).collect(),
    })
}

pub(super) fn drop(table: &Table) -> Option<Guided> {
    let height = table.need("height", "\"60 cm\"");
    let height = height.and_then(|field| field.quantity(Millimetres(10.0)..=Millimetres(10e3)));
    let setup = table.get("setup").and_then(|field| field.text());
    let (mut steps, mut readable) = (Vec::new(), true);
    for (key, part, most) in [
        ("corners", "corner", 8),
        ("edges", "edge", 12),
        ("faces", "face", 6),
    ] {
        let count = table
            .get(key)
            .map_or(Some(0), |field| field.count(0..=most));
        readable &= count.is_some();
        let count = count.unwrap_or(0);
        steps.extend((1..=count).map(|number| GuidedStep {
            action: format!("Drop on {part} {number} of {count}"),
            duration: None,
        }));
    }
    if steps.is_empty() && readable {
        table.refuse(
            "the drop test has no drops",
            "Add `corners`, `edges` or `faces`, such as faces = 6",
        );
    }
    let height = format!("{} cm", height?.0.round() / 10.0);
    Some(Guided {
        setup: joined([Some(height), setup]),
        steps,
    })
}

fn joined(parts: impl IntoIterator<Item = Option<String>>) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
