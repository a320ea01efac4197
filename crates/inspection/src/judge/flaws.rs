//! The tables of spots and lines by size.

use dwell_profile::{Flaw, FlawClass, FlawShape, Millimetres, Profile};

use super::{Ruling, at_most, places};
use crate::Mark;
use crate::mark::exact;

/// A mark, with the table that judges it and its size there.
#[derive(Clone, Copy)]
pub(super) struct Sized {
    pub(super) index: usize,
    pub(super) table: usize,
    /// Its diameter or its width.
    pub(super) across: Millimetres,
    pub(super) length: Option<Millimetres>,
}

/// The index of the table called `name`, or of the first of its shape.
pub(super) fn table(
    profile: &Profile,
    shape: FlawShape,
    name: Option<&str>,
) -> Result<usize, String> {
    let tables = profile.cosmetics.flaws.iter().enumerate();
    let tables = tables.filter(|(_, table)| table.shape == shape);
    let named = |table: &Flaw| name.is_none_or(|name| table.name.eq_ignore_ascii_case(name.trim()));
    if let Some((index, _)) = tables.clone().find(|(_, table)| named(table)) {
        return Ok(index);
    }
    let known: Vec<_> = tables.map(|(_, t)| format!("\"{}\"", t.name)).collect();
    Err(match known.is_empty() {
        true => "the profile has no table for this shape; judge it yourself, and list it as a \
                 cosmetic flaw if it is beyond the limits"
            .into(),
        false => format!(
            "the profile has no such table; choose {}",
            known.join(" or ")
        ),
    })
}

pub(super) fn judge(tables: &[Flaw], marks: &[Mark], mut sized: Vec<Sized>, ruling: &mut Ruling) {
    for flaw in &mut sized {
        let table = &tables[flaw.table];
        if let (Some(spots), Some(length)) = (table.wider_as, flaw.length)
            && flaw.across > widest(table)
        {
            (flaw.table, flaw.length) = (spots, None);
            flaw.across = exact((flaw.across.0 + length.0) / 2.0);
        }
    }
    for (index, table) in tables.iter().enumerate() {
        // For each class, the marks that count in it.
        let mut counted = vec![Vec::new(); table.classes.len()];
        for flaw in sized.iter().filter(|flaw| flaw.table == index) {
            match place(table, flaw) {
                Ok(Some(class)) => counted[class].push(flaw.index),
                Ok(None) => {}
                Err(rule) => ruling.minor(
                    marks[flaw.index].to_string(),
                    format!("{}: {rule}", table.name),
                    vec![flaw.index],
                ),
            }
        }
        let placed = |chosen: &[usize]| {
            chosen
                .iter()
                .map(|at| (*at, &marks[*at]))
                .collect::<Vec<_>>()
        };
        let mut above = table.ignore;
        for (class, members) in table.classes.iter().zip(&counted) {
            let what = format!("{}, over {above} and up to {}", table.name, class.size);
            if members.len() > class.count as usize {
                ruling.minor(
                    format!("{} at {}", members.len(), places(marks, members)),
                    format!("{what}: {}", at_most(class.count)),
                    members.clone(),
                );
            }
            ruling.keep_apart(&what, class.spacing, &placed(members), |_, _| false);
            above = class.size;
        }
        let all = placed(&counted.concat());
        ruling.keep_apart(&table.name, table.spacing, &all, |_, _| false);
    }
}

fn widest(table: &Flaw) -> Millimetres {
    table
        .classes
        .last()
        .map_or(table.ignore, |class| class.size)
}

/// The class in which `flaw` counts, if any; or the rule that rejects it outright.
fn place(table: &Flaw, flaw: &Sized) -> Result<Option<usize>, String> {
    let exceeded = |most: Option<Millimetres>| most.filter(|most| flaw.length > Some(*most));
    if let Some(most) = exceeded(table.longest) {
        return Err(format!("none longer than {most}"));
    }
    if flaw.across <= table.ignore {
        return Ok(None);
    }
    let fits = |(_, class): &(usize, &FlawClass)| flaw.across <= class.size;
    let Some((index, class)) = table.classes.iter().enumerate().find(fits) else {
        let over = match table.shape {
            FlawShape::Spot => "larger",
            FlawShape::Line => "wider",
        };
        return Err(format!("none {over} than {}", widest(table)));
    };
    if let Some(most) = exceeded(class.length) {
        return Err(format!("none of this width longer than {most}"));
    }
    let too_short = class.ignore_length.is_some() && flaw.length <= class.ignore_length;
    Ok((!too_short).then_some(index))
}
