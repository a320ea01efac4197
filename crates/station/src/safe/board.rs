//! How each chamber and slot stands on its way to the safe state.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::time::Duration;

use serde::Serialize;
use tokio::time::Instant;

use crate::Lab;

/// How far a lab came.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Safety {
    /// Whether every part is confirmed safe.
    pub safe: bool,
    /// The chambers, then the slots.
    pub parts: Vec<Part>,
    /// What else a person should know.
    pub notes: Vec<String>,
}

/// A chamber or a slot.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Part {
    /// Such as `chamber oven` or `slot 1`.
    pub name: String,
    /// How it stands.
    pub standing: Standing,
    /// The readings that show it, or what is in the way.
    pub detail: String,
}

/// How a part stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    /// It is on its way.
    Working,
    /// Readings show it to be safe.
    Safe,
    /// An instrument is silent, disobeys or is in alarm.
    Unconfirmed,
}

type Listener<'a> = Box<dyn FnMut(&Part) + 'a>;

pub(super) struct Board<'a> {
    chambers: usize,
    /// Each with the time since which it has stood so.
    parts: RefCell<Vec<(Part, Instant)>>,
    /// The slots that an engine may yet take through a profile's off order.
    reserved: RefCell<BTreeSet<usize>>,
    notes: RefCell<Vec<String>>,
    tell: RefCell<Listener<'a>>,
}

impl<'a> Board<'a> {
    pub(super) fn new(lab: &Lab, tell: impl FnMut(&Part) + 'a) -> Self {
        let chambers = lab.chamber_names().map(|name| format!("chamber {name}"));
        let slots = lab.slot_names().map(|name| format!("slot {name}"));
        let parts = chambers.chain(slots).map(|name| Part {
            name,
            standing: Standing::Working,
            detail: String::new(),
        });
        Self {
            chambers: lab.chambers.len(),
            parts: RefCell::new(parts.map(|part| (part, Instant::now())).collect()),
            reserved: RefCell::new((0..lab.slots.len()).collect()),
            notes: RefCell::default(),
            tell: RefCell::new(Box::new(tell)),
        }
    }

    pub(super) fn chamber(&self, index: usize, standing: Standing, detail: String) {
        self.set(index, standing, detail);
    }

    pub(super) fn slot(&self, index: usize, standing: Standing, detail: String) {
        self.set(self.chambers + index, standing, detail);
    }

    pub(super) fn release(&self, slot: usize) {
        self.reserved.borrow_mut().remove(&slot);
    }

    pub(super) fn is_reserved(&self, slot: usize) -> bool {
        self.reserved.borrow().contains(&slot)
    }

    pub(super) fn is_slot_working(&self, slot: usize) -> bool {
        let parts = self.parts.borrow();
        let part = parts.get(self.chambers + slot);
        part.is_some_and(|(part, _)| part.standing == Standing::Working)
    }

    pub(super) fn note(&self, text: String) {
        let mut notes = self.notes.borrow_mut();
        if !notes.contains(&text) {
            notes.push(text);
        }
    }

    /// Whether all that is left has been failing for `patience`.
    pub(super) fn is_stuck_for(&self, patience: Duration) -> bool {
        let parts = self.parts.borrow();
        let left = parts
            .iter()
            .filter(|(part, _)| part.standing != Standing::Safe);
        let mut left = left.peekable();
        left.peek().is_some()
            && left.all(|(part, since)| {
                part.standing == Standing::Unconfirmed && since.elapsed() >= patience
            })
    }

    pub(super) fn safety(&self) -> Safety {
        let parts: Vec<_> = self
            .parts
            .take()
            .into_iter()
            .map(|(part, _)| part)
            .collect();
        Safety {
            safe: parts.iter().all(|part| part.standing == Standing::Safe),
            parts,
            notes: self.notes.take(),
        }
    }

    fn set(&self, index: usize, standing: Standing, detail: String) {
        let mut parts = self.parts.borrow_mut();
        let Some((part, since)) = parts.get_mut(index) else {
            return;
        };
        if part.standing != standing {
            *since = Instant::now();
        } else if part.detail == detail {
            return;
        }
        (part.standing, part.detail) = (standing, detail);
        self.tell.borrow_mut()(part);
    }
}
