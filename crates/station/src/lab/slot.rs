//! The `[[slot]]` sections.

use dwell_meter::{Input, InputKind};
use dwell_profile::{Field, Ohms, Table, suggest};

use super::instrument::{Instruments, Named, refuse};
use super::{Feed, Shunt, Slot, Tap};

pub(super) fn read_all(top: &Table, instruments: &mut Instruments) -> Option<Vec<Slot>> {
    let mut reader = Reader {
        instruments,
        names: Vec::new(),
        wired: Vec::new(),
    };
    let read = |field: &Field| reader.slot(&field.table()?);
    top.get("slot")
        .map_or(Some(Vec::new()), |field| field.each(read))
}

struct Reader<'a> {
    instruments: &'a mut Instruments,
    names: Vec<String>,
    /// Each output or input in use, such as `psu:1`, and the line that wires it.
    wired: Vec<(String, usize)>,
}

impl Reader<'_> {
    fn slot(&mut self, table: &Table) -> Option<Slot> {
        let name = table
            .need("name", "\"1\"")
            .and_then(|field| self.name(&field));
        let chambers = &self.instruments.chambers;
        let chamber = match (table.get("chamber"), chambers.0.len()) {
            (None, 1) => Some(0),
            _ => table
                .need("chamber", "\"oven\"")
                .and_then(|field| find(&field, &field.text()?, chambers, "chamber")),
        };
        let surface = table.get("surface").map(|field| self.tap(&field, true));
        let rails = table.need("rails", "{ VDD = \"psu:1\" }").and_then(by_rail);
        let shunts = table.get("shunts").and_then(by_rail).unwrap_or_default();
        let mut shunts: Vec<_> = shunts
            .iter()
            .map(|(rail, field)| (*rail, field, self.shunt(field)))
            .collect();
        let (rails, mut feeds) = (rails?, Vec::new());
        for (rail, field) in &rails {
            let own = shunts
                .iter()
                .position(|(name, ..)| name.eq_ignore_ascii_case(rail));
            let shunt = own.and_then(|own| shunts.remove(own).2);
            feeds.push(self.feed(rail, field, shunt));
        }
        for (rail, field, _) in shunts {
            let remedy = suggest(rail, rails.iter().map(|(name, _)| *name));
            field.refuse("is not one of this slot's rails", remedy);
        }
        Some(Slot {
            name: name?,
            chamber: chamber?,
            feeds: feeds.into_iter().collect::<Option<_>>()?,
            surface: surface.flatten(),
            line: table.line(),
        })
    }

    fn name(&mut self, field: &Field) -> Option<String> {
        let name = field.text()?;
        if name.chars().count() > 48 {
            return field.refused("is longer than 48 characters", "Shorten it");
        }
        if self
            .names
            .iter()
            .any(|other| other.eq_ignore_ascii_case(&name))
        {
            return field.refused(format!("`{name}` is used twice"), "Give each slot its own");
        }
        self.names.push(name.clone());
        Some(name)
    }

    fn feed(&mut self, rail: &str, field: &Field, shunt: Option<Shunt>) -> Option<Feed> {
        let supplies = &self.instruments.supplies;
        let (supply, number) = terminal(field, supplies, "supply", "psu:1", &mut self.wired)?;
        let (name, entry) = supplies.0.get(supply)?;
        let channels = &entry.as_ref()?.channels;
        let facts = usize::from(number)
            .checked_sub(1)
            .and_then(|at| channels.get(at));
        match facts.zip(u8::try_from(number).ok()) {
            Some((facts, channel)) if facts.programmable => Some(Feed {
                rail: rail.to_owned(),
                supply,
                channel,
                shunt,
                line: field.line(),
            }),
            Some(_) => field.refused(
                format!("is on `{name}:{number}`, which cannot be set or read over the link"),
                "Use another channel",
            ),
            None => field.refused(
                format!("is on `{name}:{number}`, which does not exist"),
                format!("Use a channel from 1 to {}", channels.len()),
            ),
        }
    }

    fn shunt(&mut self, field: &Field) -> Option<Shunt> {
        if !field.is_table() {
            let remedy = "Write { input = \"daq:102\", resistance = \"100 ohm\" }";
            return field.refused("needs an input and a resistance", remedy);
        }
        let table = field.table()?;
        let tap = table
            .need("input", "\"daq:102\"")
            .and_then(|field| self.tap(&field, false));
        let resistance = table.need("resistance", "\"100 ohm\"")?;
        Some(Shunt {
            resistance: resistance.quantity(Ohms(0.001)..=Ohms(500e3))?,
            tap: tap?,
            line: field.line(),
        })
    }

    /// Adds an input to its meter's scan.
    fn tap(&mut self, field: &Field, is_thermocouple: bool) -> Option<Tap> {
        let meters = &mut self.instruments.meters;
        let (meter, channel) = terminal(field, meters, "meter", "daq:101", &mut self.wired)?;
        let (entry, driver) = meters.0.get_mut(meter)?.1.as_mut()?;
        let kind = match is_thermocouple {
            true => InputKind::Thermocouple(entry.thermocouple),
            false => InputKind::Volts,
        };
        let input = Input { channel, kind };
        let checked = driver.check_input(input);
        checked
            .map_err(|error| refuse(field, &error.to_string()))
            .ok()?;
        let place = entry.inputs.len();
        entry.inputs.push(input);
        Some(Tap { meter, place })
    }
}

/// A table whose keys are rails' names, each given once.
fn by_rail(field: Field<'_>) -> Option<Vec<(&str, Field<'_>)>> {
    let mut rails: Vec<(&str, Field)> = Vec::new();
    for (name, entry) in field.table()?.entries() {
        match rails
            .iter()
            .any(|(other, _)| other.eq_ignore_ascii_case(name))
        {
            true => entry.refuse("is given twice", "Remove one"),
            false => rails.push((name, entry)),
        }
    }
    Some(rails)
}

/// Reads `NAME:NUMBER` as an instrument's index and a number, and marks it as wired.
fn terminal<T>(
    field: &Field,
    instruments: &Named<T>,
    kind: &str,
    example: &str,
    wired: &mut Vec<(String, usize)>,
) -> Option<(usize, u16)> {
    let text = field.text()?;
    let parts = text.split_once([':', '：']).and_then(|(name, number)| {
        let number = number.trim().to_ascii_lowercase();
        Some((
            name.trim(),
            number.trim_start_matches("ch").trim().parse::<u16>().ok()?,
        ))
    });
    let Some((name, number)) = parts else {
        let remedy = format!("Write its name, a colon and a number, such as \"{example}\"");
        return field.refused(format!("names no {kind} and channel"), remedy);
    };
    let index = find(field, name, instruments, kind)?;
    let place = format!("{name}:{number}");
    if let Some((_, line)) = wired
        .iter()
        .find(|(other, _)| other.eq_ignore_ascii_case(&place))
    {
        let cause = format!("is on `{place}`, which line {line} uses too");
        return field.refused(cause, "Give each rail and each sensor its own");
    }
    wired.push((place, field.line()));
    Some((index, number))
}

fn find<T>(field: &Field, name: &str, instruments: &Named<T>, kind: &str) -> Option<usize> {
    let names = instruments.0.iter().map(|(name, _)| name.as_str());
    let index = names
        .clone()
        .position(|other| other.eq_ignore_ascii_case(name));
    index.or_else(|| {
        let remedy = match instruments.0.is_empty() {
            true => format!("Add a [{kind}.NAME] section for it"),
            false => suggest(name, names),
        };
        let name: String = name.chars().take(48).collect();
        field.refused(
            format!("names `{name}`, which is no {kind} of this file"),
            remedy,
        )
    })
}
