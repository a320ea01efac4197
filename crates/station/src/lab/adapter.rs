//! The `[adapter.NAME]` sections: boards that make a module's rails from one input.
//!
//! A run on such a board is a run of another profile, with the input in place of those rails.
//! That is the profile which it stores, so nothing later needs to know of the board.

use std::time::Duration;

use dwell_profile::{Amps, Delay, Field, PowerStep, Problem, Problems, Profile, Table, Volts};
use toml::Value;

use super::instrument::Named;
use super::{Lab, Placement};

#[derive(Clone, Debug)]
pub(super) struct Adapter {
    name: String,
    /// The input's name among a slot's rails.
    input: String,
    voltage: Volts,
    /// What board and module draw together, where known.
    current: Option<Amps>,
    limit: Amps,
    makes: Vec<String>,
    line: usize,
}

pub(super) fn read_all(top: &Table) -> Named<Adapter> {
    let sections = top.get("adapter").and_then(|field| field.table());
    let sections = sections.map(|table| table.entries()).unwrap_or_default();
    let read = |(name, section): (&str, Field)| {
        let adapter = match section.is_table() {
            true => section.table().and_then(|table| read(name, &table)),
            false => section.refused("is in no named section", "Head it as in [adapter.NAME]"),
        };
        (name.to_owned(), adapter)
    };
    Named(sections.into_iter().map(read).collect())
}

fn read(name: &str, table: &Table) -> Option<Adapter> {
    let amps = |field: Field| field.quantity(Amps(1e-3)..=Amps(50.0));
    let input = table.get("input").and_then(|field| field.name());
    let voltage = table.need("voltage", "\"12 V\"");
    let voltage = voltage.and_then(|field| field.quantity(Volts(1.0)..=Volts(60.0)));
    let current = table.get("current").and_then(amps);
    let limit = table.need("limit", "\"1 A\"").and_then(amps);
    let makes = table.need("makes", "[\"VDD\", \"AVDD\"]");
    let makes = makes.and_then(|field| field.some(Field::text));
    Some(Adapter {
        name: name.to_owned(),
        input: input.unwrap_or_else(|| "VIN".to_owned()),
        voltage: voltage?,
        current,
        limit: limit?,
        makes: makes?,
        line: table.line(),
    })
}

impl Lab {
    /// The profile that a run in these slots follows: `profile` itself, unless an adapter board
    /// makes some of its rails. Adapting it again changes nothing.
    pub fn adapt(&self, profile: &Profile, placement: &Placement) -> Result<Profile, Problems> {
        let (_, slots) = self.placed(placement)?;
        let used = slots.first().and_then(|slot| slot.adapter);
        if let Some(odd) = slots.iter().find(|slot| slot.adapter != used) {
            let cause = format!("slot {} differs from the first in its `adapter`", odd.name);
            let remedy = "Run only slots with the same adapter together";
            return Err(Problem::new(cause, remedy).at(odd.line).into());
        }
        let adapter = used.and_then(|at| self.adapters.get(at));
        let Some(adapter) = adapter.filter(|adapter| !adapter.made(profile).is_empty()) else {
            return Ok(profile.clone());
        };
        let unfit = |cause: &str| {
            let cause = format!("`{}` does not suit the profile: {cause}", adapter.name);
            Problem::new(cause, "Check its `input`, `voltage`, `current` and `limit`")
                .at(adapter.line)
        };
        let text = adapter.rewrite(profile).map_err(|cause| unfit(&cause))?;
        Profile::parse(&text).map_err(|problems| {
            let problems = problems.iter().map(|problem| unfit(&problem.cause));
            problems.collect::<Vec<_>>().into()
        })
    }
}

impl Adapter {
    fn makes(&self, rail: &str) -> bool {
        let mut makes = self.makes.iter();
        !self.input.eq_ignore_ascii_case(rail) && makes.any(|made| made.eq_ignore_ascii_case(rail))
    }

    fn made<'a>(&self, profile: &'a Profile) -> Vec<&'a str> {
        let names = profile.rails.iter().map(|rail| rail.name.as_str());
        names.filter(|name| self.makes(name)).collect()
    }

    /// The adapted profile's text, which ends with the original as a comment.
    fn rewrite(&self, profile: &Profile) -> Result<String, String> {
        let parsed = profile.text.parse::<toml::Table>();
        let mut top = parsed.map_err(|cause| cause.message().to_owned())?;
        let listed = match top.remove("rail") {
            Some(Value::Array(rails)) => rails,
            other => other.into_iter().collect(),
        };
        let kept = listed.into_iter().zip(&profile.rails);
        let kept = kept.filter(|(_, rail)| !self.makes(&rail.name));
        let rails = [self.rail()].into_iter().chain(kept.map(|(text, _)| text));
        top.insert("rail".into(), Value::Array(rails.collect()));
        if let Some(Value::Table(power)) = top.get_mut("power") {
            self.rewrite_power(profile, power);
        }
        // A backlight that the board feeds has no step of its own to be enabled at.
        let backlight = profile.video.as_ref().and_then(|video| video.backlight);
        let backlight = backlight.and_then(|rail| profile.rails.get(rail));
        if let Some(Value::Table(video)) = top.get_mut("video")
            && backlight.is_some_and(|rail| self.makes(&rail.name))
        {
            video.retain(|key, _| !key.eq_ignore_ascii_case("backlight"));
        }
        let original: String = profile.text.lines().map(|l| format!("# {l}\n")).collect();
        Ok(format!(
            "{top}\n# Adapted to an adapter board from this profile:\n#\n{original}"
        ))
    }

    fn rail(&self) -> Value {
        let amps = |key, amps: Amps| (key, format!("{} A", amps.0).into());
        let typical = self.current.map(|current| amps("typ", current));
        let current = table([amps("limit", self.limit)].into_iter().chain(typical));
        let assumed = format!(
            "{} is the input of the adapter board `{}`, with the lab file's figures.",
            self.input, self.name
        );
        table([
            ("name", self.input.as_str().into()),
            ("voltage", format!("{} V", self.voltage.0).into()),
            ("current", current),
            ("assumed", assumed.into()),
        ])
    }

    /// The input comes up when the first of its rails would, and goes down with the last.
    fn rewrite_power(&self, profile: &Profile, section: &mut toml::Table) {
        let power = &profile.power;
        let on = self.order(profile, power.on.iter());
        let mut off = self.order(profile, power.off.iter().rev());
        off.reverse();
        let on_delays = self.delays(profile, &power.on_delays, &on);
        let off_delays = self.delays(profile, &power.off_delays, &off);
        let (made, input) = (self.made(profile).join(", "), &self.input);
        let mut not_verified = power.not_verified.clone();
        not_verified.extend([
            format!(
                "The voltage, current, order and timing of {made}: the adapter board `{}` makes \
                 them from {input}.",
                self.name
            ),
            format!(
                "The module's own current. That of {input} is judged, and includes the board's, \
                 so a change in the module shows less."
            ),
        ]);
        section.insert("on".into(), on.into());
        section.insert("off".into(), off.into());
        section.insert("on_delays".into(), on_delays.into());
        section.insert("off_delays".into(), off_delays.into());
        section.insert("not_verified".into(), not_verified.into());
    }

    fn order<'a>(
        &'a self,
        profile: &'a Profile,
        steps: impl Iterator<Item = &'a PowerStep>,
    ) -> Vec<&'a str> {
        let mut order = Vec::new();
        for name in steps.map(|step| self.step(profile, *step)) {
            if !order.contains(&name) {
                order.push(name);
            }
        }
        order
    }

    /// A least wait is kept as far as the input can keep it. A greatest one is the board's affair.
    fn delays(&self, profile: &Profile, delays: &[Delay], order: &[&str]) -> Vec<Value> {
        let seconds = |key, time: Duration| (key, format!("{} s", time.as_secs_f64()).into());
        let place = |name| order.iter().position(|other| *other == name);
        let kept = delays.iter().filter_map(|delay| {
            let (from, to) = (self.step(profile, delay.from), self.step(profile, delay.to));
            let direct = from != self.input && to != self.input;
            let max = delay.window.max.filter(|_| direct);
            let ends = [
                ("from", from.into()),
                ("to", to.into()),
                seconds("min", delay.window.min),
            ];
            let keys = ends.into_iter().chain(max.map(|max| seconds("max", max)));
            (place(from) < place(to)).then(|| table(keys))
        });
        kept.collect()
    }

    fn step<'a>(&'a self, profile: &'a Profile, step: PowerStep) -> &'a str {
        let rail = match step {
            PowerStep::Rail(rail) => profile.rails.get(rail),
            PowerStep::Video => None,
        };
        match rail {
            Some(rail) if self.makes(&rail.name) => &self.input,
            Some(rail) => &rail.name,
            None => "video",
        }
    }
}

fn table(keys: impl IntoIterator<Item = (&'static str, Value)>) -> Value {
    let keys = keys.into_iter().map(|(key, value)| (key.to_owned(), value));
    Value::Table(keys.collect())
}
