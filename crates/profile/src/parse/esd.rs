//! The keys of an ESD test.

use super::Notes;
use super::values::{HOUR, wait};
use crate::{Esd, Farads, Field, Grade, Ohms, Table, Volts};

/// The levels of IEC 61000-4-2, in volts.
const CONTACT_LEVELS: [f64; 4] = [2e3, 4e3, 6e3, 8e3];
const AIR_LEVELS: [f64; 4] = [2e3, 4e3, 8e3, 15e3];

pub(super) fn read(table: &Table, notes: &mut Notes) -> Option<Esd> {
    let mut defaults = Vec::new();
    if table.get("contact").is_none() && table.get("air").is_none() {
        table.refuse(
            "the ESD test has no level",
            "Add contact = \"4 kV\", air = \"8 kV\" or both",
        );
    }
    let mut mode = |key, points_key, standard: &[f64], point: &str| {
        let points = table.get(points_key);
        let Some(field) = table.get(key) else {
            if let Some(points) = points {
                points.refuse(
                    format!("has no `{key}` level"),
                    "Add the level, or remove the points",
                );
            }
            return Some((Vec::new(), Vec::new()));
        };
        let points = points.and_then(|points| points.some(Field::text));
        let levels = levels(&field, standard)?;
        if levels.len() > field.list().len() {
            let steps: Vec<_> = levels.iter().map(Volts::to_string).collect();
            defaults.push(format!("{key} levels rising through {}", steps.join(", ")));
        }
        let points = points.unwrap_or_else(|| {
            defaults.push(format!("{key} discharges on the {point}"));
            vec![point.to_owned()]
        });
        Some((levels, points))
    };
    let contact = mode("contact", "contact_points", &CONTACT_LEVELS, "bezel");
    let air = mode("air", "air_points", &AIR_LEVELS, "centre of the screen");

    let mut unstated = |key, phrase: &str| {
        let field = table.get(key);
        defaults.extend(field.is_none().then(|| phrase.to_owned()));
        field
    };
    let count = unstated("count", "10 discharges at each point, level and polarity");
    let capacitance = unstated("capacitance", "a 150 pF capacitor");
    let resistance = unstated("resistance", "a 330 Ω resistor");
    let powered = unstated("powered", "powered samples");
    let class = unstated(
        "class",
        "class B, so that a sample may be disturbed if it recovers unaided",
    );
    let recover = unstated("recover_within", "2 h for a disturbed sample to recover");
    notes.assume_all(
        "What the row leaves open follows common practice for IEC 61000-4-2",
        &defaults,
    );

    let grades = [("A", Grade::A), ("B", Grade::B), ("C", Grade::C)];
    let class = class
        .and_then(|field| field.choice(&grades))
        .unwrap_or(Grade::B);
    let tolerated = table
        .get("tolerated")
        .and_then(|field| match field.choice(&grades)? {
            grade if grade < class => field.refused(
                format!("is stricter than class {class}"),
                "Name a later letter, or remove it",
            ),
            grade => Some(grade),
        });
    let count = count.and_then(|field| field.count(1..=1000));
    let capacitance = capacitance.and_then(|field| field.quantity(Farads(1e-12)..=Farads(1e-8)));
    let resistance = resistance.and_then(|field| field.quantity(Ohms(0.0)..=Ohms(1e4)));
    let powered = powered.and_then(|field| field.flag());
    let recover_within = recover.and_then(|field| wait(&field));
    let ((contact, contact_points), (air, air_points)) = (contact?, air?);
    Some(Esd {
        contact,
        air,
        contact_points,
        air_points,
        count: count.unwrap_or(10),
        capacitance: capacitance.unwrap_or(Farads(150e-12)),
        resistance: resistance.unwrap_or(Ohms(330.0)),
        powered: powered.unwrap_or(true),
        class,
        tolerated: tolerated.unwrap_or(class),
        recover_within: recover_within.unwrap_or(2 * HOUR),
    })
}

/// A list is fired as it stands. A lone level is reached through the `standard` ones below it.
fn levels(field: &Field, standard: &[f64]) -> Option<Vec<Volts>> {
    let range = Volts(50.0)..=Volts(30e3);
    let level = |field: &Field| field.quantity_after(&["±", "+/-", "+-"], range.clone());
    if !field.is_list() {
        let top = level(field)?;
        let lower = standard
            .iter()
            .map(|volts| Volts(*volts))
            .filter(|lower| *lower < top);
        return Some(lower.chain([top]).collect());
    }
    let levels = field.some(level)?;
    if !levels.is_sorted_by(|lower, higher| lower < higher) {
        return field.refused("does not rise", "List each level once, lowest first");
    }
    Some(levels)
}
