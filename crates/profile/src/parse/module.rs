//! The `[module]` section.

use super::Notes;
use super::values::{duration, humidity, temperature};
use crate::{Field, Humidity, HumidityRating, Millimetres, Module, Table};

pub(super) fn read(top: &Table, notes: &mut Notes) -> Option<Module> {
    let remedy = "Add a [module] section with `part` and `resolution`";
    let table = top.need_or("module", remedy)?.table()?;
    let text = |key| table.get(key)?.text();
    let range = |key| table.get(key)?.span(temperature);
    let part = table
        .need("part", "\"ABC-070\"")
        .and_then(|part| part.text());
    let pixels = table.need("resolution", "[1024, 600]");
    let pixels = pixels.and_then(|pixels| resolution(&pixels));
    Some(Module {
        vendor: text("vendor"),
        description: text("description"),
        active_area: table
            .get("active_area")
            .and_then(|field| area(&field, pixels)),
        operating: range("operating"),
        storage: range("storage"),
        humidity: table.get("humidity").and_then(|field| rating(&field)),
        rated_for: table.get("rated_for").and_then(|field| duration(&field)),
        source: notes.read(&table),
        part: part?,
        resolution: pixels?,
    })
}

fn resolution(field: &Field) -> Option<(u32, u32)> {
    match field.list().as_slice() {
        [across, down] => across.count(1..=16_384).zip(down.count(1..=16_384)),
        _ => field.refused(
            "is not two numbers",
            "Write pixels across and down, as [1024, 600]",
        ),
    }
}

fn area(field: &Field, pixels: Option<(u32, u32)>) -> Option<(Millimetres, Millimetres)> {
    let side = |field: &Field| field.quantity(Millimetres(1.0)..=Millimetres(5000.0));
    let remedy = "Write the width and then the height, as [\"154.2 mm\", \"85.9 mm\"]";
    let (width, height) = match field.list().as_slice() {
        [width, height] => side(width).zip(side(height))?,
        _ => return field.refused("is not two lengths", remedy),
    };
    // Datasheets often give the height first.
    if let Some((across, down)) = pixels
        && across != down
        && (across > down) != (width > height)
    {
        field.refuse("is not the same way round as `resolution`", remedy);
    }
    Some((width, height))
}

fn rating(field: &Field) -> Option<HumidityRating> {
    let (min, max, up_to) = if field.is_table() {
        let table = field.table()?;
        let min = table.get("min");
        (
            min.and_then(|min| min.quantity(Humidity(0.0)..=Humidity(100.0))),
            table
                .need("max", "\"90 %RH\"")
                .and_then(|max| humidity(&max)),
            table.get("up_to").and_then(|limit| temperature(&limit)),
        )
    } else {
        (None, humidity(field), None)
    };
    let max = max?;
    if min.is_some_and(|min| min > max) {
        return field.refused("has its min above its max", "Swap them");
    }
    Some(HumidityRating { min, max, up_to })
}
