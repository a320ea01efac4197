//! What the pin table says of a supply.

use crate::pattern::re;
use crate::source::Line;

/// Whether VLED is given as the supply of a driver on the module.
pub(super) fn feed_driver(lines: &[Line]) -> bool {
    let pin = re!(
        r"^\d[\d ,~-]* v[ _]?led\b.*(?:power|supply).* (?:for|of) (?:the )?(?:led|back ?light) driver"
    );
    lines
        .iter()
        .any(|line| pin.is_match(&line.text().to_ascii_lowercase()))
}

/// Whether the words beside the symbol `name` say that the module makes that voltage.
pub(super) fn call_inner(lines: &[Line], name: &str) -> bool {
    let made = re!(r"(?:generated|regulated) internally|internally (?:generated|regulated)");
    let is_own = |line: &Line| {
        let mut first = line.pieces.iter().take(2);
        first.any(|piece| piece.text.eq_ignore_ascii_case(name))
    };
    (0..lines.len())
        .filter(|at| is_own(&lines[*at]))
        .flat_map(|at| &lines[at.saturating_sub(1)..lines.len().min(at + 2)])
        .any(|line| made.is_match(&line.text().to_ascii_lowercase()))
}

/// Why the pin table does not show `name` to be an input, if it does not.
pub(super) fn doubt(lines: &[Line], name: &str) -> Option<String> {
    let takes_none = |line: &Line| {
        line.pieces
            .iter()
            .any(|piece| matches!(piece.text.as_str(), "O" | "C" | "NC"))
            || re!(r"capacitor|output|\bopen\b|\(nc\)|电容|输出|悬空")
                .is_match(&line.text().to_ascii_lowercase())
    };
    let pins: Vec<_> = lines.iter().filter(|line| is_pin(line, name)).collect();
    if pins.is_empty() {
        Some(format!(
            "No pin called {name} was found. Check that it is an input, and that its figures are that input's."
        ))
    } else {
        pins.into_iter().any(takes_none).then(|| format!("The pin {name} may be an output, or only for a capacitor. Check that it takes a supply."))
    }
}

/// Whether `line` gives a pin's number, and `name` beside it.
pub(super) fn is_pin(line: &Line, name: &str) -> bool {
    let is_called = |text: &str| {
        let mut symbols = text.split(['/', '(', ')', ',']);
        symbols.any(|symbol| {
            let whole = symbol.replace([' ', '_'], "");
            let first = symbol.split(' ').next().unwrap_or_default();
            whole.eq_ignore_ascii_case(name) || first.eq_ignore_ascii_case(name)
        })
    };
    // A row of figures may have a number as well.
    line.pieces.iter().all(|piece| piece.text != "V")
        && line.pieces.windows(2).any(|pair| {
            re!(r"^\d{1,2}(?: ?[,~/-] ?\d{1,2})*$").is_match(&pair[0].text)
                && is_called(&pair[1].text)
        })
}
