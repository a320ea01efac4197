//! The `[[slot]]` sections.

use dwell_profile::{Field, Ohms, Table, suggest};

use super::instrument::{Instruments, Named};
use super::terminal::{Terminal, Terminals, find};
use super::{Adapter, Feed, Relay, Shunt, Slot, panel};

pub(super) fn read_all(
    top: &Table,
    instruments: &mut Instruments,
    adapters: &Named<Adapter>,
    terminals: Terminals,
) -> Option<Vec<Slot>> {
    let mut reader = Reader {
        instruments,
        names: Vec::new(),
        adapters,
        terminals,
        branches: Vec::new(),
        aimed: Vec::new(),
        agents: Vec::new(),
    };
    let read = |field: &Field| reader.slot(&field.table()?);
    top.get("slot")
        .map_or(Some(Vec::new()), |field| field.each(read))
}

struct Reader<'a> {
    instruments: &'a mut Instruments,
    names: Vec<String>,
    adapters: &'a Named<Adapter>,
    terminals: Terminals,
    /// Each channel that feeds through relays.
    branches: Vec<(String, Branch)>,
    /// Where the photometers are.
    aimed: Vec<dwell_link::Endpoint>,
    /// The panel agents in use.
    agents: Vec<usize>,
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
        let surface = table
            .get("surface")
            .map(|field| self.terminals.tap(&field, self.instruments, true));
        let eyes = super::eyes::read(table, &mut self.aimed);
        let rails = table.need("rails", "{ VDD = \"psu:1\" }").and_then(by_rail);
        let mut shunts = PerRail::read(table.get("shunts"), |field| self.shunt(field));
        let mut relays = PerRail::read(table.get("relays"), |field| self.relay(field));
        let panel = table.get("panel");
        let panel = panel.and_then(|f| panel::read(&f, &self.instruments.agents, &mut self.agents));
        let adapter = table.get("adapter");
        let adapter = adapter.and_then(|f| find(&f, &f.text()?, self.adapters, "adapter"));
        let (rails, mut feeds) = (rails?, Vec::new());
        for (rail, field) in &rails {
            let (shunt, relay) = (shunts.take(rail), relays.take(rail));
            if let (Some((field, _)), None) = (&relay, &shunt) {
                let cause = "has no shunt, so this sample's current cannot be told from others'";
                field.refuse(cause, "Add the rail to the slot's `shunts`");
            }
            let branch = relay.as_ref().map(|_| Branch {
                rail: rail.to_ascii_lowercase(),
                chamber,
            });
            feeds.push(self.feed(rail, field, branch).map(|feed| Feed {
                shunt: shunt.and_then(|(_, shunt)| shunt),
                relay: relay.and_then(|(_, relay)| relay),
                ..feed
            }));
        }
        shunts.refuse_rest(&rails);
        relays.refuse_rest(&rails);
        Some(Slot {
            eyes,
            name: name?,
            chamber: chamber?,
            feeds: feeds.into_iter().collect::<Option<_>>()?,
            surface: surface.flatten(),
            panel,
            adapter,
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

    fn feed(&mut self, rail: &str, field: &Field, branch: Option<Branch>) -> Option<Feed> {
        let at = Terminal::read(field, &self.instruments.supplies, "supply", "psu:1")?;
        self.claim_channel(field, &at, branch)?;
        let (supply, number) = (at.index, at.number);
        let (name, entry) = self.instruments.supplies.0.get(supply)?;
        let channels = &entry.as_ref()?.channels;
        let facts = usize::from(number)
            .checked_sub(1)
            .and_then(|at| channels.get(at));
        match facts.zip(u8::try_from(number).ok()) {
            Some((facts, channel)) if facts.programmable => Some(Feed {
                rail: rail.to_owned(),
                supply,
                channel,
                shunt: None,
                relay: None,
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
            .and_then(|field| self.terminals.tap(&field, self.instruments, false));
        let resistance = table.need("resistance", "\"100 ohm\"")?;
        Some(Shunt {
            resistance: resistance.quantity(Ohms(0.001)..=Ohms(500e3))?,
            tap: tap?,
            line: field.line(),
        })
    }

    fn relay(&mut self, field: &Field) -> Option<Relay> {
        let boards = &self.instruments.boards;
        let at = Terminal::read(field, boards, "relay", "relays:1")?;
        self.terminals.claim(field, &at)?;
        let most = boards.0.get(at.index)?.1.as_ref()?.relays;
        match u8::try_from(at.number) {
            Ok(number) if (1..=most).contains(&number) => Some(Relay {
                board: at.index,
                number,
            }),
            _ => field.refused(
                format!("is on `{at}`, which does not exist"),
                format!("Use a relay from 1 to {most}, or set the board's `relays`"),
            ),
        }
    }

    /// Slots of one chamber may share a channel for one rail, if each has a relay in it.
    fn claim_channel(
        &mut self,
        field: &Field,
        at: &Terminal,
        branch: Option<Branch>,
    ) -> Option<()> {
        let same = |(other, _): &&(String, Branch)| other.eq_ignore_ascii_case(&at.to_string());
        match (self.branches.iter().find(same), branch) {
            (Some((_, first)), Some(branch)) if *first == branch => Some(()),
            (Some(_), _) => field.refused(
                format!("is on `{at}`, which feeds another slot through a relay"),
                "Share a channel only for one rail in one chamber, and list it in `relays`",
            ),
            (None, branch) => {
                self.terminals.claim(field, at)?;
                self.branches
                    .extend(branch.map(|branch| (at.to_string(), branch)));
                Some(())
            }
        }
    }
}

/// What the slots that share a channel have in common.
#[derive(PartialEq)]
struct Branch {
    rail: String,
    chamber: Option<usize>,
}

/// What a table says of each rail; none where that was refused.
struct PerRail<'a, T>(Vec<(&'a str, Field<'a>, Option<T>)>);

impl<'a, T> PerRail<'a, T> {
    fn read(field: Option<Field<'a>>, mut read: impl FnMut(&Field) -> Option<T>) -> Self {
        let entries = field.and_then(by_rail).unwrap_or_default().into_iter();
        let entries = entries.map(|(rail, field)| {
            let value = read(&field);
            (rail, field, value)
        });
        Self(entries.collect())
    }

    fn take(&mut self, rail: &str) -> Option<(Field<'a>, Option<T>)> {
        let is_it = |(name, ..): &(&str, _, _)| name.eq_ignore_ascii_case(rail);
        let (_, field, value) = self.0.remove(self.0.iter().position(is_it)?);
        Some((field, value))
    }

    fn refuse_rest(self, rails: &[(&str, Field)]) {
        for (rail, field, _) in self.0 {
            let remedy = suggest(rail, rails.iter().map(|(name, _)| *name));
            field.refuse("is not one of this slot's rails", remedy);
        }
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
