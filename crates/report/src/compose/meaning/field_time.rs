//! The time in the field that a passed test stands for.

use dwell_engine::Verdict;
use dwell_profile::{Acceleration, AccelerationModel, Celsius, Humidity, spell_duration};

use super::{Case, rounded_down};
use crate::document::{Block, Cell, Table, row};
use crate::statistics::acceleration::{arrhenius, coffin_manson, peck};
use crate::words::{counted, distinct, extremes, listed};

const DAYS_A_YEAR: f64 = 365.25;

/// One model, applied to what one test achieved.
struct Equivalent {
    stress: String,
    factor: f64,
    amount: f64,
    unit: &'static str,
    days: Option<f64>,
}

pub(super) fn blocks(rows: &[Vec<&Case<'_>>]) -> Vec<Block> {
    let (mut lines, mut models, mut unearned) = (Vec::new(), Vec::new(), Vec::new());
    for attempts in rows {
        let has = |verdict| {
            attempts
                .iter()
                .rfind(|case| case.record.verdict() == verdict)
        };
        let passed = has(Verdict::Pass).filter(|_| has(Verdict::Fail).is_none());
        let Some(case) = passed.or(attempts.last()) else {
            continue;
        };
        let all = case.source.profile.acceleration.iter();
        for model in all.filter(|model| model.tests.contains(&case.asked.id)) {
            match passed.and_then(|case| Equivalent::new(case, model.model)) {
                Some(equivalent) => {
                    lines.push(equivalent.line(case, model));
                    models.push(model.model);
                }
                None => unearned.push(case.record.name.as_str()),
            }
        }
    }
    let said = match (distinct(unearned), lines.is_empty()) {
        (names, _) if !names.is_empty() => {
            format!(
                "No field time is stated for {}, for lack of a pass.",
                listed(names)
            )
        }
        (_, true) => "The profile gives no acceleration constants for these tests, so no field \
                      time is stated."
            .into(),
        (_, false) => String::new(),
    };
    let premises = distinct(models.into_iter().map(premise)).join(" ");
    let remark = format!(
        "Estimates from the profile's constants, the mean conditions achieved and the credited \
         exposure. Each holds only if its one mechanism rules both in the test and in the field, \
         and is an exposure survived, not a life. {premises}"
    );
    let remark = Block::remark(if lines.is_empty() { "" } else { &remark });
    let columns = ["Test", "Model", "Stress", "Field", "Factor", "Equivalent"];
    let table = Table::new(columns, lines).into();
    Block::headed("Equivalent field time", [table, Block::text(said), remark])
}

impl Equivalent {
    fn new(case: &Case<'_>, model: AccelerationModel) -> Option<Self> {
        let (achieved, credited) = (&case.record.progress.achieved, case.record.credited());
        // As the report prints them, so that a reader can repeat the sum.
        let printed = |mean: f64| (mean * 10.0).round() / 10.0;
        let heats = achieved.iter().filter_map(|step| step.temperature);
        let (cold, hot) = extremes(heats.map(|heat| Celsius(printed(heat.mean.0))))?;
        let timed = |stress: String, factor: f64| {
            let amount = factor * credited.as_secs_f64() / 3600.0;
            Self {
                stress: format!("{} at {stress}", spell_duration(credited)),
                factor,
                amount,
                unit: "h",
                days: Some(amount / 24.0),
            }
        };
        Some(match model {
            AccelerationModel::Arrhenius {
                energy,
                temperature,
            } => timed(hot.to_string(), arrhenius(energy, temperature, hot)),
            AccelerationModel::Peck {
                energy,
                temperature,
                humidity,
                exponent,
            } => {
                let damp = Humidity(printed(achieved.first()?.humidity?.mean.0));
                let factor = peck(energy, exponent, (temperature, humidity), (hot, damp));
                timed(format!("{hot}, {damp}"), factor)
            }
            AccelerationModel::CoffinManson {
                swing,
                exponent,
                cycles_per_day,
            } => {
                let (cycles, span) = (case.record.progress.cycles, hot - cold);
                let factor = coffin_manson(exponent, swing, span);
                let amount = factor * f64::from(cycles);
                Self {
                    stress: format!("{} of {span}", counted(cycles as usize, "cycle")),
                    factor,
                    amount,
                    unit: "cycles",
                    days: cycles_per_day.map(|daily| amount / daily),
                }
            }
            _ => return None,
        })
    }

    fn line(self, case: &Case<'_>, model: &Acceleration) -> Vec<Cell> {
        let (name, field) = describe(model.model);
        let cited = [&model.mechanism, &model.source].into_iter().flatten();
        let cited: Vec<_> = cited.map(String::as_str).collect();
        let calendar = self.days.and_then(|days| match days {
            ..2.0 => None,
            ..730.0 => Some(format!("or {} days", days.floor())),
            _ => Some(format!(
                "or {} years",
                rounded_down(days / DAYS_A_YEAR).text
            )),
        });
        let mut amount = rounded_down(self.amount);
        amount.text += &format!(" {}", self.unit);
        row![
            case.record.name.as_str(),
            Cell::from(name).noted(cited.join("; ")),
            self.stress,
            field,
            rounded_down(self.factor),
            amount.noted(calendar.unwrap_or_default()),
        ]
    }
}

/// A model with its constants, and the field that it leads to.
fn describe(model: AccelerationModel) -> (String, String) {
    match model {
        AccelerationModel::Arrhenius {
            energy,
            temperature,
        } => (
            format!("Arrhenius, {} eV", energy.0),
            temperature.to_string(),
        ),
        AccelerationModel::Peck {
            energy,
            temperature,
            humidity,
            exponent,
        } => (
            format!("Peck, {} eV, n = {exponent}", energy.0),
            format!("{temperature}, {humidity}"),
        ),
        AccelerationModel::CoffinManson {
            swing,
            exponent,
            cycles_per_day,
        } => {
            let daily = cycles_per_day.map(|daily| format!(", {daily} a day"));
            let field = format!("Cycles of {swing}{}", daily.unwrap_or_default());
            (format!("Coffin–Manson, m = {exponent}"), field)
        }
        _ => Default::default(),
    }
}

fn premise(model: AccelerationModel) -> &'static str {
    match model {
        AccelerationModel::CoffinManson { .. } => {
            "Coffin–Manson takes the samples to follow the air, and ignores rate and dwell."
        }
        _ => {
            "Hours are continuous, powered as in the test, with no self-heating added to the \
              temperatures shown."
        }
    }
}
