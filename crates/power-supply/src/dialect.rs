//! The commands of a family of supplies, as its data file gives them, and their replies.

use dwell_link::{Framing, Reject, text};
use serde::Deserialize;

/// A command in which `{n}` stands for the channel and `{value}` for a number.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Template(Vec<Piece>);

#[derive(Clone, Debug, PartialEq)]
enum Piece {
    Text(String),
    Channel,
    Value,
}

/// A number that is written and read back.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Level {
    pub(crate) set: Template,
    pub(crate) get: Template,
    pub(crate) decimals: u8,
    /// Zeros in front pad the number to this many characters.
    #[serde(default)]
    pub(crate) width: u8,
    /// The lowest value that the supply takes.
    #[serde(default)]
    pub(crate) min: f64,
    /// The step to which the supply rounds, if that is coarser than `decimals`.
    pub(crate) step: Option<f64>,
    /// The word that ends the reply while the level is switched off.
    pub(crate) unset: Option<String>,
}

/// A yes-or-no question.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Flag {
    pub(crate) get: Template,
    #[serde(default)]
    pub(crate) reply: Form,
    /// For a status word: the bits to look at, for all channels or for each.
    #[serde(default)]
    pub(crate) mask: Vec<u32>,
    /// For a status word: what those bits are for "yes". By default, all set.
    pub(crate) equals: Option<u32>,
    /// For words: those that mean "yes" and "no". By default, ON, YES and 1, and their opposites.
    #[serde(default)]
    pub(crate) yes: Vec<String>,
    #[serde(default)]
    pub(crate) no: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Form {
    #[default]
    Word,
    Decimal,
    Hex,
    Byte,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Output {
    pub(crate) on: Template,
    pub(crate) off: Template,
    pub(crate) is_on: Flag,
    /// Takes a channel off a master switch that `on` would close.
    pub(crate) disarm: Option<Template>,
    pub(crate) constant_voltage: Option<Flag>,
    pub(crate) constant_current: Option<Flag>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Measure {
    /// Volts, then amps, in one reply.
    pub(crate) both: Option<Template>,
    pub(crate) volts: Option<Template>,
    pub(crate) amps: Option<Template>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Protection {
    pub(crate) level: Option<Level>,
    pub(crate) arm: Option<Template>,
    pub(crate) is_armed: Option<Flag>,
    pub(crate) over_voltage: Option<Flag>,
    pub(crate) over_current: Option<Flag>,
    /// Reading the trip flags clears them, so the driver must remember.
    #[serde(default)]
    pub(crate) cleared_by_reading: bool,
    /// The supply reports no trips, so an output that goes off unasked counts as one.
    #[serde(default)]
    pub(crate) off_means_tripped: bool,
    #[serde(default)]
    pub(crate) clear: Vec<Template>,
}

/// A state that the supply must be in, such as channels that do not track each other.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Requirement {
    pub(crate) that: Flag,
    pub(crate) otherwise: String,
}

impl TryFrom<String> for Template {
    type Error = String;

    fn try_from(command: String) -> Result<Self, String> {
        if command.trim().is_empty() || !command.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
            return Err(format!(
                "{command:?} is not one line of plain ASCII; write one command"
            ));
        }
        if command.to_ascii_uppercase().contains("*RST") {
            return Err("*RST drops every rail at once, out of order; remove it".into());
        }
        let mut pieces = Vec::new();
        let mut rest = command.as_str();
        while let Some((before, after)) = rest.split_once('{') {
            pieces.push(Piece::Text(before.into()));
            let (name, after) = after.split_once('}').unwrap_or_default();
            pieces.push(match name {
                "n" => Piece::Channel,
                "value" => Piece::Value,
                _ => {
                    return Err(format!(
                        "{command:?} has an unknown field; use {{n}} or {{value}}"
                    ));
                }
            });
            rest = after;
        }
        pieces.push(Piece::Text(rest.into()));
        Ok(Self(pieces))
    }
}

impl Template {
    pub(crate) fn fill(&self, channel: u8, value: &str, command: &mut Vec<u8>) {
        for piece in &self.0 {
            match piece {
                Piece::Text(text) => command.extend(text.as_bytes()),
                // A model has at most nine channels.
                Piece::Channel => command.push(b'0' + channel % 10),
                Piece::Value => command.extend(value.as_bytes()),
            }
        }
    }

    pub(crate) fn names_channel(&self) -> bool {
        self.0.contains(&Piece::Channel)
    }

    pub(crate) fn takes_value(&self) -> bool {
        self.0.contains(&Piece::Value)
    }
}

impl Level {
    fn step(&self) -> f64 {
        self.step.unwrap_or(0.1f64.powi(self.decimals.into()))
    }

    pub(crate) fn spell(&self, value: f64) -> String {
        let (width, decimals) = (self.width.into(), self.decimals.into());
        format!("{value:0width$.decimals$}")
    }

    /// Whether `held` is what the supply makes of `wanted`.
    pub(crate) fn agrees(&self, held: f64, wanted: f64) -> bool {
        (held - wanted).abs() <= self.step() * 0.51
    }

    /// The lowest value that the supply takes at or above `value`.
    pub(crate) fn at_least(&self, value: f64) -> f64 {
        self.nearest((value / self.step() - 1e-6).ceil() * self.step())
    }

    /// The nearest value that the supply takes. A small limit must not be rounded to none at all.
    pub(crate) fn nearest(&self, value: f64) -> f64 {
        let least = if value > 0.0 { self.step() } else { 0.0 };
        let value = value.max(least).max(self.min) + 0.0;
        self.spell(value).parse().unwrap_or(value)
    }
}

impl Flag {
    pub(crate) fn framing(&self) -> Framing<'static> {
        if self.reply == Form::Byte {
            Framing::Fixed(1)
        } else {
            Framing::Line
        }
    }

    pub(crate) fn parse(&self, reply: &[u8], channel: u8) -> Result<bool, Reject> {
        let bits = match self.reply {
            Form::Word => return self.word(text::clean(reply)?),
            Form::Byte => reply.first().map(|byte| u32::from(*byte)),
            Form::Decimal => text::clean(reply)?.parse().ok(),
            Form::Hex => {
                let digits = text::clean(reply)?;
                let digits = digits
                    .strip_prefix("0x")
                    .or(digits.strip_prefix("0X"))
                    .unwrap_or(digits);
                u32::from_str_radix(digits, 16).ok()
            }
        };
        let bits = bits.ok_or("is no status word")?;
        let own = self.mask.get(usize::from(channel).wrapping_sub(1));
        let mask = *own.or(self.mask.first()).unwrap_or(&0);
        Ok(bits & mask == self.equals.unwrap_or(mask))
    }

    fn word(&self, word: &str) -> Result<bool, Reject> {
        let word = word.trim_start_matches('+');
        let among = |own: &[String], usual: [&str; 3]| match own {
            [] => usual.iter().any(|other| other.eq_ignore_ascii_case(word)),
            _ => own.iter().any(|other| other.eq_ignore_ascii_case(word)),
        };
        match (
            among(&self.yes, ["ON", "YES", "1"]),
            among(&self.no, ["OFF", "NO", "0"]),
        ) {
            (false, false) => Err("is not one of the words expected".into()),
            (yes, _) => Ok(yes),
        }
    }
}

/// A number, perhaps with a label in front (`V1 3.300`) or its unit behind (`3.301V`).
///
/// Where a unit is given it must be `unit`, so that volts are never taken for amps.
pub(crate) fn value(field: &str, unit: char) -> Result<f64, Reject> {
    let field = field.trim_ascii();
    let digits = match field.split_once(' ') {
        Some((label, digits)) if label.starts_with(|c: char| c.is_ascii_alphabetic()) => digits,
        _ => field,
    };
    let digits = digits.strip_suffix(unit).unwrap_or(digits);
    Ok(text::reading(digits)?.ok_or("is the code for an overload")?)
}

/// Volts and amps from a list that may go on to watts.
pub(crate) fn volts_and_amps(reply: &[u8]) -> Result<(f64, f64), Reject> {
    let (volts, rest) = text::clean(reply)?
        .split_once(',')
        .ok_or("holds too few values")?;
    let amps = rest.split(',').next().unwrap_or(rest);
    Ok((value(volts, 'V')?, value(amps, 'A')?))
}
