//! The `[cosmetics]` section.

use super::Notes;
use crate::{Aql, Cosmetics, Dots, Field, Flaw, FlawClass, FlawShape, Millimetres, Table};

pub(super) fn read(top: &Table, notes: &mut Notes) -> Cosmetics {
    let Some(table) = top.get("cosmetics").and_then(|field| field.table()) else {
        return Cosmetics::default();
    };
    let flaws = |key, shape| table.get(key)?.each(|field| flaw(field, shape));
    let flaws = [
        flaws("spot", FlawShape::Spot),
        flaws("line", FlawShape::Line),
    ];
    Cosmetics {
        dots: table.get("dots").and_then(|field| dots(&field)),
        flaws: flaws.into_iter().flatten().flatten().collect(),
        aql: table.get("aql").and_then(|field| aql(&field)),
        source: notes.read(&table),
    }
}

fn size(field: &Field) -> Option<Millimetres> {
    field.quantity(Millimetres(0.0)..=Millimetres(1000.0))
}

fn dots(field: &Field) -> Option<Dots> {
    let table = field.table()?;
    let count = |key| table.get(key)?.count(0..=1000);
    Some(Dots {
        bright: count("bright"),
        dark: count("dark"),
        total: count("total"),
        adjacent_bright: count("adjacent_bright"),
        adjacent_dark: count("adjacent_dark"),
        spacing: table.get("spacing").and_then(|field| size(&field)),
    })
}

fn flaw(field: &Field, shape: FlawShape) -> Option<Flaw> {
    let table = field.table()?;
    let name = table
        .need("name", "\"Bubbles\"")
        .and_then(|name| name.text());
    let ignore = table
        .need("ignore", "\"0.2 mm\"")
        .and_then(|field| size(&field));
    let spacing = table.get("spacing").and_then(|field| size(&field));
    let mut below = ignore.unwrap_or_default();
    let class = |field: &Field| {
        let class = class(field, shape)?;
        if class.size <= std::mem::replace(&mut below, class.size) {
            return field.refused(
                "does not rise in size",
                "List sizes above `ignore`, smallest first",
            );
        }
        Some(class)
    };
    let classes = table
        .get("allow")
        .map_or(Some(Vec::new()), |field| field.each(class));
    Some(Flaw {
        name: name?,
        shape,
        ignore: ignore?,
        classes: classes?,
        spacing,
    })
}

fn class(field: &Field, shape: FlawShape) -> Option<FlawClass> {
    let table = field.table()?;
    let (across, length) = match shape {
        FlawShape::Spot => (table.need("diameter", "\"0.5 mm\""), None),
        FlawShape::Line => (table.need("width", "\"0.1 mm\""), table.get("length")),
    };
    let count = table
        .need("count", "3")
        .and_then(|count| count.count(0..=1000));
    Some(FlawClass {
        length: length.and_then(|field| size(&field)),
        size: size(&across?)?,
        count: count?,
    })
}

fn aql(field: &Field) -> Option<Aql> {
    let table = field.table()?;
    let level = |key| table.need(key, "0.65")?.number(0.01..=10.0);
    let (major, minor) = level("major").zip(level("minor"))?;
    Some(Aql { major, minor })
}
