//! Names the supplies that the datasheet speaks of, and that gave no rail.

use std::collections::BTreeSet;

use super::figure::Figure;
use super::{Rail, is_supply, is_usual};
use crate::pattern::re;
use crate::source::Line;

/// The most that are named.
const MAX_NAMED: usize = 16;

pub(super) fn supplies(lines: &[Line], figures: &[Figure], rails: &[Rail]) -> Option<String> {
    let feeds = re!(r"supply|power|电源|供电");
    let rated = figures.iter().filter(|figure| {
        let is_led = re!(r"^v(?:f|l|led|ak)$").is_match(&figure.symbol);
        let is_akin = re!(r"^[ad]?v(?:dd|cc|ee)").is_match(&figure.symbol);
        is_supply(figure)
            || is_akin
            || !figure.is_current && !is_led && feeds.is_match(&figure.words)
    });
    // A row that is broken, or is in the pin table, has no figures but still has its symbol.
    let mentioned = lines.iter().filter(|line| {
        line.pieces.len() > 1
            && (line.pieces.iter().any(|piece| piece.text == "V")
                || line.pieces[0].text.parse::<u8>().is_ok()
                || feeds.is_match(&line.text().to_ascii_lowercase()))
    });
    let symbols = mentioned
        .flat_map(|line| line.pieces.iter().take(3))
        .flat_map(|piece| piece.text.split(['/', '(', ')', ',']))
        .map(|word| word.replace([' ', '_'], "").to_ascii_lowercase())
        .filter(|word| is_usual(word) || re!(r"^v(?:cc|dd)\d{1,2}v\d?$").is_match(word));
    let names: BTreeSet<_> = rated
        .map(|figure| figure.symbol.clone())
        .chain(symbols)
        // With no typical value, VIN is the level of the signals.
        .filter(|symbol| !re!(r"^v(?:in?|ss[a-z]?|[io][hl]|r[pf]|rush)$").is_match(symbol))
        .map(|symbol| symbol.to_ascii_uppercase())
        .filter(|name| rails.iter().all(|rail| rail.name != *name))
        .collect();
    let names: Vec<_> = names.into_iter().take(MAX_NAMED).collect();
    (!names.is_empty()).then(|| {
        format!(
            "No rail was read for {}. Add one for any that the pin table gives as an input.",
            names.join(", ")
        )
    })
}
