//! The `[power]` section.

use std::time::Duration;

use super::Notes;
use super::values::wait;
use crate::{Delay, Field, Power, PowerStep, Table, Window};

type Steps<'a> = [(&'a str, PowerStep)];

pub(super) fn read(top: &Table, rails: Option<&[String]>, notes: &mut Notes) -> Option<Power> {
    let remedy = "Add a [power] section whose `on` lists the rails in the order of switching on";
    let table = top.need_or("power", remedy)?.table()?;
    // Without the rails' names, every step would be a false problem.
    let Some(rails) = rails else {
        table.allow_any_key();
        return None;
    };
    let steps = rails.iter().enumerate();
    let steps = steps.map(|(index, name)| (name.as_str(), PowerStep::Rail(index)));
    let steps: Vec<_> = steps.chain([("video", PowerStep::Video)]).collect();

    let on = table.need("on", "[\"VDD\", \"video\"]");
    let on = on.and_then(|field| sequence(&field, &steps));
    let off = match table.get("off") {
        Some(field) => sequence(&field, &steps).and_then(|off| {
            let video = |order: &Vec<_>| order.contains(&PowerStep::Video);
            if on.as_ref().is_some_and(|on| video(on) != video(&off)) {
                return field.refused("and `on` differ over `video`", "List it in both or neither");
            }
            Some(off)
        }),
        None => on.as_ref().map(|on| on.iter().rev().copied().collect()),
    };
    let delays = |key, order: &Option<Vec<PowerStep>>| {
        let read = |field: &Field| delay(field, &steps, order.as_deref());
        table
            .get(key)
            .map_or(Some(Vec::new()), |field| field.each(read))
    };
    let (on_delays, off_delays) = (delays("on_delays", &on), delays("off_delays", &off));
    let min_off = table.get("min_off").and_then(|field| wait(&field));
    let not_verified = table
        .get("not_verified")
        .and_then(|field| field.each(Field::text));
    Some(Power {
        source: notes.read(&table),
        on: on?,
        off: off?,
        on_delays: on_delays?,
        off_delays: off_delays?,
        min_off: min_off.unwrap_or_default(),
        not_verified: not_verified.unwrap_or_default(),
    })
}

fn sequence(field: &Field, steps: &Steps) -> Option<Vec<PowerStep>> {
    let order = field.each(|step| step.choice(steps))?;
    let mut whole = true;
    for (name, step) in steps {
        match order.iter().filter(|listed| *listed == step).count() {
            0 if *step == PowerStep::Video => continue,
            1 => continue,
            0 => field.refuse(format!("leaves out `{name}`"), "List every rail once"),
            _ => field.refuse(format!("repeats `{name}`"), "List every rail once"),
        }
        whole = false;
    }
    whole.then_some(order)
}

fn delay(field: &Field, steps: &Steps, order: Option<&[PowerStep]>) -> Option<Delay> {
    let table = field.table()?;
    let step = |key| table.need(key, "\"VDD\"")?.choice(steps);
    let (from, to) = (step("from"), step("to"));
    let end = |key| {
        table
            .get(key)?
            .quantity(Duration::ZERO..=Duration::from_secs(60))
    };
    let (min, max) = (end("min").unwrap_or_default(), end("max"));
    if max.is_some_and(|max| max < min) {
        return field.refused("has its min above its max", "Swap them");
    }
    let (from, to, order) = (from?, to?, order?);
    let place = |step| order.iter().position(|listed| *listed == step);
    if place(from)
        .zip(place(to))
        .is_none_or(|(from, to)| from >= to)
    {
        let remedy = "Name two steps of the sequence, with the earlier as `from`";
        return field.refused("does not follow the sequence", remedy);
    }
    let window = Window { min, max };
    Some(Delay { from, to, window })
}
