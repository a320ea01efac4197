//! Which chamber and slots a run uses.

use dwell_engine::Zones;
use dwell_profile::{Problem, Procedure, Test, suggest};

use super::{ChamberEntry, Lab, Partner, Slot};

/// One chamber, and the slots in it that a run fills. It holds for the lab that made it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Placement {
    pub(crate) chamber: usize,
    pub(crate) slots: Vec<usize>,
    /// The second chamber of a thermal shock.
    pub(crate) partner: Option<Partner>,
}

impl Placement {
    /// How many samples it takes.
    pub fn samples(&self) -> usize {
        self.slots.len()
    }

    /// Leaves the chamber's partner out, unless one of `tests` is a shock that needs it.
    pub(crate) fn for_tests<'a>(mut self, tests: impl IntoIterator<Item = &'a Test>) -> Self {
        let shuttles = |test: &Test| match &test.procedure {
            Procedure::Cycling(cycling) => Zones::levels(cycling).is_some(),
            _ => false,
        };
        self.partner = self.partner.filter(|_| tests.into_iter().any(shuttles));
        self
    }
}

impl Lab {
    /// The first slots of a chamber, in the file's order: one for each of `samples`, or else all.
    /// With no chamber named, it is the first that has enough.
    pub fn place(
        &self,
        chamber: Option<&str>,
        samples: Option<usize>,
    ) -> Result<Placement, Problem> {
        let named = chamber.map(|name| position(name, self.chamber_names(), "chamber"));
        let named = named.transpose()?;
        let wanted = samples.unwrap_or(1);
        if wanted == 0 {
            return Err(Problem::new("there are no samples", "Name at least one"));
        }
        let mut most = 0;
        for chamber in (0..self.chambers.len()).filter(|at| named.is_none_or(|named| named == *at))
        {
            let slots = self.slots.iter().enumerate();
            let slots = slots
                .filter(|(_, slot)| slot.chamber == chamber)
                .map(|(at, _)| at);
            let slots: Vec<_> = slots.take(samples.unwrap_or(usize::MAX)).collect();
            if slots.len() >= wanted {
                return Ok(self.placement(chamber, slots));
            }
            most = most.max(slots.len());
        }
        let holder = chamber.map_or("the lab file".to_owned(), |name| format!("`{name}`"));
        Err(match most {
            0 => Problem::new(
                format!("{holder} has no slots"),
                "Add a [[slot]] section for each sample, with its `name`, `chamber` and `rails`",
            ),
            _ => Problem::new(
                format!(
                    "there are {wanted} samples, and {holder} has room for {most} in one chamber"
                ),
                "Test fewer samples, or add [[slot]] sections",
            ),
        })
    }

    /// The slots with these names, in this order. They must be in one chamber.
    pub fn place_in(&self, names: &[impl AsRef<str>]) -> Result<Placement, Problem> {
        let mut slots = Vec::new();
        for name in names.iter().map(AsRef::as_ref) {
            let slot = position(name, self.slot_names(), "slot")?;
            if slots.contains(&slot) {
                return Err(Problem::new(
                    format!("slot `{name}` is named twice"),
                    "Name it once",
                ));
            }
            slots.push(slot);
        }
        let mut chambers = slots
            .iter()
            .filter_map(|at| Some(self.slots.get(*at)?.chamber));
        match chambers.next() {
            Some(chamber) if chambers.all(|other| other == chamber) => {
                Ok(self.placement(chamber, slots))
            }
            _ => Err(Problem::new(
                "the slots are not in one chamber",
                "Name one or more slots of the same chamber",
            )),
        }
    }

    fn placement(&self, chamber: usize, slots: Vec<usize>) -> Placement {
        Placement {
            chamber,
            slots,
            partner: self.chambers.get(chamber).and_then(|entry| entry.partner),
        }
    }

    /// The partner that `placement` uses, and whether it is the cold chamber.
    pub(crate) fn partner(&self, placement: &Placement) -> Option<(&ChamberEntry, bool)> {
        let Partner { chamber, is_cold } = placement.partner?;
        Some((self.chambers.get(chamber)?, is_cold))
    }

    /// The chamber and the slots of `placement`.
    pub(crate) fn placed(
        &self,
        placement: &Placement,
    ) -> Result<(&ChamberEntry, Vec<&Slot>), Problem> {
        let slots = placement.slots.iter().map(|at| self.slots.get(*at));
        let placed = self.chambers.get(placement.chamber).zip(slots.collect());
        placed
            .ok_or_else(|| Problem::new("the slots are those of another lab", "Choose them again"))
    }
}

fn position<'a>(
    name: &str,
    known: impl Iterator<Item = &'a str>,
    kind: &str,
) -> Result<usize, Problem> {
    let known: Vec<_> = known.collect();
    let found = known
        .iter()
        .position(|other| other.eq_ignore_ascii_case(name.trim()));
    found.ok_or_else(|| {
        Problem::new(
            format!("the lab file has no {kind} `{name}`"),
            suggest(name, known),
        )
    })
}
