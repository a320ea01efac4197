//! The supply rails, from the tables of minimum, typical and maximum values.
//!
//! A wrong voltage destroys a sample, so a rail is drafted only from a row that is beyond doubt.

mod doubt;
mod figure;
mod omitted;
mod pins;

use std::cmp::Ordering;

use crate::entry::{Entry, number, quoted};
use crate::pattern::re;
use crate::source::Line;
use figure::{Figure, figures};

pub(crate) struct Rail {
    pub(crate) name: String,
    pub(crate) entry: Entry,
    pub(crate) is_backlight: bool,
}

/// The rails in the order of switching on, and what was left out.
pub(crate) fn read(lines: &[Line]) -> (Vec<Rail>, Vec<String>) {
    let figures = figures(lines);
    let stated = || figures.iter().filter(|figure| !figure.is_absolute);
    let mut rails: Vec<Rail> = Vec::new();
    for figure in stated().filter(|figure| is_supply(figure)) {
        let name = figure.symbol.to_ascii_uppercase();
        if figure.columns[1].is_some() && !rails.iter().any(|rail| rail.name == name) {
            let is_first = rails
                .iter()
                .all(|rail| ["VLCD", "VPP", "VGH", "VGL", "VCOM"].contains(&rail.name.as_str()));
            let mut rail = supply_rail(name, figure, &figures, is_first);
            doubt::input(&mut rail, figure, lines);
            doubt::figures(&mut rail, figure, &figures, lines);
            rails.push(rail);
        }
    }
    let mut left_out = Vec::from_iter(omitted::supplies(lines, &figures, &rails));
    // A module with no analogue supply makes its gate voltages itself, and lists them all the same.
    // VLCD is mostly the voltage across the liquid crystal, unless its row calls it an input.
    let has_analogue = rails.iter().any(|rail| rail.name == "AVDD");
    let is_fed = stated()
        .find(|figure| figure.symbol == "vlcd" && figure.columns[1].is_some())
        .is_some_and(|figure| re!(r"power (?:supply )?input").is_match(&figure.words));
    let inner: Vec<_> = rails
        .extract_if(.., |rail| match rail.name.as_str() {
            "VGH" | "VGL" | "VCOM" => !has_analogue,
            "VLCD" => !is_fed,
            _ => false,
        })
        .map(|rail| rail.name)
        .collect();
    if !inner.is_empty() {
        left_out.push(format!("{} may be made inside the module, and so no rail is drafted for them. Add any that the pin table gives as an input.", inner.join(", ")));
    }
    let is_led = |figure: &&Figure| {
        figure.columns[1].is_some()
            && (re!(r"^[vi](?:f|l|led|ak)$").is_match(&figure.symbol)
                || re!(r"forward|^led current").is_match(&figure.words))
    };
    let voltage = stated().filter(is_led).find(|figure| !figure.is_current);
    let current = voltage.and_then(|voltage| {
        stated()
            .filter(is_led)
            .find(|figure| figure.is_current && figure.line.abs_diff(voltage.line) < 6)
            .and_then(|current| Some((current.columns[1]?, current.line)))
            .or_else(|| {
                let condition =
                    re!(r"\bi ?(?:f|l|led) ?= ?(\d+) ?ma\b").captures(&voltage.words)?;
                Some((condition[1].parse().ok()?, voltage.line))
            })
    });
    // Behind a converter, the string's voltage is not the module's input, and may be far above it.
    let converter = re!(r"converter|\b(?:led|bl)[_ ]?(?:en|enable)\b");
    let converted = lines.iter().flat_map(|line| &line.pieces).any(|piece| {
        let text = piece.text.to_ascii_lowercase();
        converter.is_match(&text) && re!(r"\bv?(?:led|bl)|back ?-?light").is_match(&text)
    });
    match (voltage, current) {
        (Some(voltage), _) if voltage.symbol == "vled" && pins::feed_driver(lines) => {
            let mut rail = supply_rail("VLED".into(), voltage, &figures, false);
            rail.entry.doubt("VLED is taken as the input of a backlight driver. A bare LED string needs `drive = \"current\"` instead.");
            rails.push(rail);
        }
        (Some(voltage), _) if converted => left_out.push(format!(
            "The LED string on {} seems to be behind a converter, so its voltage must not be applied and it is no rail. Check that the backlight's own input is among the rails.",
            lines[voltage.line].place
        )),
        (Some(voltage), Some(current)) => rails.push(backlight(voltage, current)),
        _ if rails.iter().any(|rail| rail.is_backlight) => {}
        _ => left_out.push("No backlight supply was found. If the module has one, add its rail.".to_owned()),
    }
    rails.sort_by_key(|rail| {
        (
            rail.is_backlight,
            ["AVDD", "VPP", "VGL", "VGH", "VCOM"]
                .iter()
                .position(|late| *late == rail.name),
        )
    });
    (rails, left_out)
}

fn is_supply(figure: &Figure) -> bool {
    // VPP drives an OLED panel, or else programs a memory once.
    let drives_panel =
        figure.symbol == "vpp" && !re!(r"[om]tp|program|nvm").is_match(&figure.words);
    !figure.is_current && (is_usual(&figure.symbol) || drives_panel)
}

fn is_usual(symbol: &str) -> bool {
    re!(
        r"^(?:(?:[ad]?vdd[aio]{0,2}|vcc[sio]?|vci)[1-3]?|iovcc|iovdd|vgh|vgl|vcom|avee|vs[pn]|vlcd|vin|vbat|ledvccs|vbl)$"
    )
    .is_match(symbol)
}

/// Stands for the rails where none was read, so that the draft runs in the simulator.
pub(crate) fn placeholder() -> Rail {
    let mut entry = Entry::default();
    entry.set_text("name", "VDD", None);
    entry.set("voltage", "{ typ = \"3.3 V\" }", None);
    entry.set("current", "{ limit = \"500 mA\" }", None);
    entry.doubt(
        "No supply was found. VDD at 3.3 V is a placeholder: replace it before a sample is wired.",
    );
    Rail {
        name: "VDD".into(),
        entry,
        is_backlight: false,
    }
}

/// The `[power]` section.
pub(crate) fn power(rails: &[Rail]) -> Entry {
    let mut steps: Vec<_> = rails.iter().map(|rail| quoted(&rail.name)).collect();
    steps.insert(
        rails.iter().filter(|rail| !rail.is_backlight).count(),
        quoted("video"),
    );
    let mut entry = Entry::default();
    entry.set("on", format!("[{}]", steps.join(", ")), None);
    entry.doubt("The power sequence is not read from the datasheet. Logic comes first here and the backlight last: compare this with its diagram, and check that no rail is missing or made inside the module.");
    entry
}

fn supply_rail(name: String, voltage: &Figure, figures: &[Figure], is_first: bool) -> Rail {
    let mut entry = Entry::default();
    entry.set_text("name", &name, voltage.line);
    entry.set("voltage", table(voltage.columns, "V"), voltage.line);
    let own = |figure: &&Figure| figure.symbol == voltage.symbol && !figure.is_current;
    let encloses = |figure: &Figure| match (figure.columns, voltage.columns[1]) {
        ([Some(one), _, Some(other)], Some(typical))
            if one.min(other) < typical && typical < one.max(other) =>
        {
            Some((one, other, figure.line))
        }
        _ => None,
    };
    if let Some((one, other, line)) = figures
        .iter()
        .filter(own)
        .filter(|figure| figure.is_absolute)
        .find_map(encloses)
    {
        entry.set(
            "absolute",
            format!("[\"{} V\", \"{} V\"]", number(one), number(other)),
            line,
        );
    }
    if let Some(other) = figures.iter().filter(own).find(|other| {
        !other.is_absolute && other.columns[1].is_some() && other.columns[1] != voltage.columns[1]
    }) {
        entry.doubt(format!(
            "{name} is also given as {} V. Check which is the module's.",
            number(other.columns[1].unwrap_or_default())
        ));
    } else if figures.iter().filter(own).any(|other| {
        !other.is_absolute && other.columns[1].is_some() && other.columns != voltage.columns
    }) {
        entry.doubt(format!(
            "{name} is also given with other limits. Check which are the module's."
        ));
    }
    let tail = voltage.symbol.replacen('v', "", 1);
    let draws = |figure: &&Figure| {
        let named = figure
            .symbol
            .strip_prefix('i')
            .is_some_and(|rest| rest == voltage.symbol || rest == tail);
        figure.is_current
            && !figure.is_absolute
            && named
            && !re!(r"sleep|stand ?-?by|rush").is_match(&figure.words)
    };
    let is_backlight = ["LEDVCCS", "VBL", "VLED"].contains(&name.as_str());
    // Of several, the largest is taken: a smaller limit would fail a good sample.
    let most = |current: &Figure| current.columns[2].or(current.columns[1]);
    let currents = figures
        .iter()
        .rev()
        .filter(draws)
        .filter(|current| most(current).is_some());
    match currents.max_by(|a, b| most(a).partial_cmp(&most(b)).unwrap_or(Ordering::Equal)) {
        Some(current) => {
            entry.set(
                "current",
                table([None, current.columns[1], current.columns[2]], "mA"),
                current.line,
            );
            if current.is_misaligned {
                entry.doubt(format!(
                    "{name}'s current does not stand under its headings. Check which is typical."
                ));
            }
            let differs = |other: &Figure| other.columns != current.columns;
            if re!(r"mosaic|white|black|pattern|\d ?%").is_match(&current.words)
                || current.is_one_of_several
                || figures.iter().filter(draws).any(differs)
            {
                entry.doubt(format!("{name}'s current is given for one pattern or mode, and others may draw more. Add each pattern's own limits."));
            }
        }
        None => {
            let limit = if is_first || is_backlight { 500 } else { 100 };
            entry.set("current", format!("{{ limit = \"{limit} mA\" }}"), None);
            entry.assume(format!("No current was found for {name}, so it is limited to {limit} mA and judged only against each sample's baseline."));
        }
    }
    Rail {
        name,
        entry,
        is_backlight,
    }
}

fn backlight(voltage: &Figure, (milliamps, line): (f64, usize)) -> Rail {
    let mut entry = Entry::default();
    entry.set_text("name", "VLED", None);
    entry.set_text("drive", "current", None);
    entry.set("voltage", table(voltage.columns, "V"), voltage.line);
    entry.set("current", table([None, Some(milliamps), None], "mA"), line);
    entry.doubt("The backlight is taken as a bare LED string. Check that its figures are for the whole string, and that the module has no driver of its own.");
    Rail {
        name: "VLED".into(),
        entry,
        is_backlight: true,
    }
}

fn table(columns: [Option<f64>; 3], unit: &str) -> String {
    let keys = ["min", "typ", "max"].iter().zip(columns);
    let keys: Vec<_> = keys
        .filter_map(|(key, value)| Some(format!("{key} = \"{} {unit}\"", number(value?))))
        .collect();
    format!("{{ {} }}", keys.join(", "))
}
