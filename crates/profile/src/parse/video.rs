//! The `[video]` section.

use super::Notes;
use super::values::figure;
use crate::{Edge, Field, Hertz, Polarity, Table, Timing, Video};

pub(super) fn read(
    top: &Table,
    pixels: Option<(u32, u32)>,
    rails: Option<&[String]>,
    notes: &mut Notes,
) -> Option<Video> {
    let table = top.get("video")?.table()?;
    let interface = table.need("interface", "\"24-bit RGB\"");
    let refresh = table.get("refresh");
    let clock = |field: &Field| field.quantity(Hertz(1e5)..=Hertz(5e9));
    let clock = table.get("clock").and_then(|field| figure(&field, clock));
    let axis = |key, active| timing(&table.get(key)?, active);
    let levels = [
        ("negative", Polarity::Negative),
        ("positive", Polarity::Positive),
    ];
    let sync = table.get("sync").and_then(|field| field.choice(&levels));
    let edges = [("falling", Edge::Falling), ("rising", Edge::Rising)];
    let latch = table.get("latch").and_then(|field| field.choice(&edges));
    let lanes = table.get("lanes").and_then(|field| field.count(1..=4));
    let errors = table
        .get("max_error_rate")
        .and_then(|field| field.number(0.0..=1e-3));
    let backlight = table
        .get("backlight")
        .zip(rails)
        .and_then(|(field, rails)| {
            let rails: Vec<_> = rails.iter().map(String::as_str).zip(0..).collect();
            field.choice(&rails)
        });
    let video = Video {
        sync: sync.unwrap_or(Polarity::Negative),
        latch: latch.unwrap_or(Edge::Falling),
        lanes: lanes.map(|lanes| lanes as u8),
        max_error_rate: errors.unwrap_or(1e-9),
        backlight,
        refresh: refresh.and_then(|field| field.quantity(Hertz(1.0)..=Hertz(1000.0))),
        clock: clock.unwrap_or_default(),
        horizontal: axis("horizontal", pixels.map(|(across, _)| across)).unwrap_or_default(),
        vertical: axis("vertical", pixels.map(|(_, down)| down)).unwrap_or_default(),
        source: notes.read(&table),
        interface: interface?.text()?,
    };
    if video.is_edp() && errors.is_none() {
        notes.assume("No limit on link errors is stated, so a lane may count one in a thousand million bits.");
    }
    Some(video)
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
