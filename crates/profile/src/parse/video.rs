//! The `[video]` section.

use super::Notes;
use super::values::figure;
use crate::{Field, Hertz, Table, Timing, Video};

pub(super) fn read(top: &Table, pixels: Option<(u32, u32)>, notes: &mut Notes) -> Option<Video> {
    let table = top.get("video")?.table()?;
    let interface = table.need("interface", "\"24-bit RGB\"");
    let refresh = table.get("refresh");
    let clock = |field: &Field| field.quantity(Hertz(1e5)..=Hertz(5e9));
    let clock = table.get("clock").and_then(|field| figure(&field, clock));
    let axis = |key, active| timing(&table.get(key)?, active);
    Some(Video {
        refresh: refresh.and_then(|field| field.quantity(Hertz(1.0)..=Hertz(1000.0))),
        clock: clock.unwrap_or_default(),
        horizontal: axis("horizontal", pixels.map(|(across, _)| across)).unwrap_or_default(),
        vertical: axis("vertical", pixels.map(|(_, down)| down)).unwrap_or_default(),
        source: notes.read(&table),
        interface: interface?.text()?,
    })
}

fn timing(field: &Field, active: Option<u32>) -> Option<Timing> {
    let table = field.table()?;
    let part = |key| figure(&table.get(key)?, |field| field.count(0..=65_535));
    let timing = Timing {
        total: part("total").unwrap_or_default(),
        front_porch: part("front_porch").unwrap_or_default(),
        sync: part("sync").unwrap_or_default(),
        back_porch: part("back_porch").unwrap_or_default(),
    };
    if let Some((total, active)) = timing.total.min.or(timing.total.typical).zip(active)
        && total <= active
    {
        let cause = format!("has a total of {total}, too few for {active} active pixels");
        return field.refused(cause, "Check it against the module's resolution");
    }
    Some(timing)
}
