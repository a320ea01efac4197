//! Keeps a line from breaking inside a quantity.

const UNITS: [&str; 24] = [
    "%", "%RH", "°C", "K", "K/min", "V", "mV", "kV", "A", "mA", "µA", "h", "min", "s", "ms", "mm",
    "cd/m²", "pF", "Ω", "kΩ", "eV", "kPa", "Gbit/s", "×",
];

/// Words that belong to the figure after them.
const LEADS: [&str; 5] = ["×", "±", "x", "y", "contrast"];

/// With a no-break space between each figure and its unit.
pub(super) fn bound(text: &str) -> String {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let mut joined = String::with_capacity(text.len());
    let mut before: Option<&str> = None;
    for word in text.split(' ') {
        if let Some(before) = before {
            let unit = word.trim_end_matches(['.', ',', ';', ':', ')']);
            let binds = (before.ends_with(is_digit) && UNITS.contains(&unit))
                || (LEADS.contains(&before) && word.starts_with(is_digit));
            joined.push(if binds { '\u{a0}' } else { ' ' });
        }
        joined += word;
        before = Some(word);
    }
    joined
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_stays_with_its_unit_and_other_spaces_may_break() {
        let text = "320~×~480, ±(0.15~% + 5~mA), contrast~1500:1 for 2~h of 3 samples ";
        assert_eq!(bound(&text.replace('~', " ")), text.replace('~', "\u{a0}"));
    }
}
