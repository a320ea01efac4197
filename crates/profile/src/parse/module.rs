//! The `[module]` section.

use super::Notes;
use super::values::{duration, humidity, temperature};
use crate::{Field, Humidity, HumidityRating, Module, Table};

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
