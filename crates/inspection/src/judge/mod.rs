//! From a list of defects to a verdict, with the rules that decided it.

mod dots;
mod flaws;

use dwell_profile::{FlawShape, Millimetres, Profile, Spacing};
use serde::{Deserialize, Serialize};

use crate::{Error, Mark, MarkKind, percent, picture_size};
use flaws::Sized;

/// The most marks that one inspection may list.
pub const MOST_MARKS: usize = 200;

/// What a profile's tables make of some marks. With no breach, the sample is accepted.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ruling {
    /// Every limit that is exceeded, the major ones first.
    pub breaches: Vec<Breach>,
}

/// One limit that is exceeded.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Breach {
    /// How grave it is.
    pub class: Class,
    /// What was found, such as `2 bright dots`.
    pub found: String,
    /// The rule that it breaks, such as `bright dots: at most 1`.
    pub rule: String,
    /// The marks concerned, by their place in the list.
    pub marks: Vec<usize>,
}

/// The classes of defect by which lots are sampled. The greater is the worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Class {
    /// Cosmetic; a datasheet may waive it after stress.
    Minor,
    /// The module does not do its job.
    Major,
}

impl Class {
    /// Whether a breach of this class is only recorded, before the stress or `after` it.
    pub fn is_waived(self, profile: &Profile, after: bool) -> bool {
        self == Self::Minor && after && profile.criteria.cosmetics_waived
    }
}

impl Ruling {
    /// The worst class of its breaches; none if the sample is accepted.
    pub fn class(&self) -> Option<Class> {
        self.breaches.iter().map(|breach| breach.class).max()
    }

    fn minor(&mut self, found: String, rule: String, marks: Vec<usize>) {
        self.breaches.push(Breach {
            class: Class::Minor,
            found,
            rule,
            marks,
        });
    }

    /// Finds the closest two of `among` that are not `together`, if they are too close.
    fn keep_apart(
        &mut self,
        what: &str,
        spacing: Option<Spacing>,
        among: &[(usize, &Mark)],
        together: impl Fn(usize, usize) -> bool,
    ) {
        let Some(Spacing {
            distance: least,
            exclusive,
            ..
        }) = spacing
        else {
            return;
        };
        let pairs = among.iter().enumerate();
        let pairs = pairs.flat_map(|(at, one)| among[at + 1..].iter().map(move |two| (one, two)));
        let closest = pairs
            .filter(|(one, two)| !together(one.0, two.0))
            .map(|(one, two)| (one.1.distance_to(two.1), one, two))
            .min_by(|a, b| a.0.0.total_cmp(&b.0.0));
        if let Some((apart, one, two)) = closest
            && (apart < least || (exclusive && apart == least))
        {
            let bound = if exclusive { "more than" } else { "at least" };
            self.minor(
                format!("{} and {} are {apart} apart", one.1, two.1),
                format!("{what}: {bound} {least} apart"),
                vec![one.0, two.0],
            );
        }
    }
}

impl std::fmt::Display for Breach {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} ({})", self.found, self.rule)
    }
}

/// Judges one sample's `marks` by the tables of `profile`.
///
/// A mark that lies outside the picture, has no size or names no table is an error.
pub fn judge(profile: &Profile, marks: &[Mark]) -> Result<Ruling, Error> {
    if marks.len() > MOST_MARKS {
        return Err(Error(format!("list at most {MOST_MARKS} marks")));
    }
    let mut ruling = Ruling::default();
    let mut sized = Vec::new();
    for (index, mark) in marks.iter().enumerate() {
        let numbered = |cause: String| Error(format!("mark {}: {cause}", index + 1));
        check(profile, mark).map_err(numbered)?;
        let mut size = |shape, name: &Option<String>, across, length| {
            let table = flaws::table(profile, shape, name.as_deref()).map_err(numbered)?;
            sized.push(Sized {
                index,
                table,
                across,
                length,
            });
            Ok(())
        };
        match &mark.kind {
            MarkKind::Spot { table, diameter } => size(FlawShape::Spot, table, *diameter, None)?,
            MarkKind::Line {
                table,
                width,
                length,
            } => size(FlawShape::Line, table, *width, Some(*length))?,
            MarkKind::DeadRow { .. } | MarkKind::DeadColumn { .. } => {
                ruling.breaches.push(Breach {
                    class: Class::Major,
                    found: mark.to_string(),
                    rule: "line defects: none allowed".into(),
                    marks: vec![index],
                });
            }
            MarkKind::Patch { contrast, .. } => {
                let most = profile.optics.max_unevenness;
                let rule = match contrast {
                    Some(by) if by.abs() <= most => continue,
                    Some(_) => format!("non-uniformity: at most {}", percent(most)),
                    None => "non-uniformity: none that is obvious".into(),
                };
                ruling.minor(mark.to_string(), rule, vec![index]);
            }
            MarkKind::BrightDot { .. } | MarkKind::DarkDot { .. } => {}
        }
    }
    sized.extend(dots::judge(profile, marks, &mut ruling));
    flaws::judge(&profile.cosmetics.flaws, marks, sized, &mut ruling);
    let worst_first = |breach: &Breach| std::cmp::Reverse(breach.class);
    ruling.breaches.sort_by_key(worst_first);
    Ok(ruling)
}

fn check(profile: &Profile, mark: &Mark) -> Result<(), String> {
    let (width, height) = picture_size(&profile.module);
    if !(0.0..=width.0).contains(&mark.x.0) || !(0.0..=height.0).contains(&mark.y.0) {
        return Err(format!(
            "{} is outside the picture of {width} × {height}; measure from its top left corner",
            mark.place()
        ));
    }
    let fits = |size: &Millimetres| size.0 > 0.0 && size.0 <= width.0.hypot(height.0);
    let sound = match &mark.kind {
        MarkKind::BrightDot { dots: count }
        | MarkKind::DarkDot { dots: count }
        | MarkKind::DeadRow { lines: count }
        | MarkKind::DeadColumn { lines: count } => (1..=1_000_000).contains(count),
        MarkKind::Spot { diameter, .. } => fits(diameter),
        MarkKind::Line { width, length, .. } if width > length => {
            return Err("the line is wider than it is long; swap the two".into());
        }
        MarkKind::Line { width, length, .. } => fits(width) && fits(length),
        MarkKind::Patch { diameter, contrast } => {
            fits(diameter) && contrast.is_none_or(f64::is_finite)
        }
    };
    let remedy = "its size or count must be above zero, and fit the picture";
    sound.then_some(()).ok_or_else(|| remedy.to_owned())
}

fn at_most(count: u32) -> String {
    match count {
        0 => "none allowed".into(),
        _ => format!("at most {count}"),
    }
}

/// The places of some marks, or of the first few.
fn places(marks: &[Mark], chosen: &[usize]) -> String {
    const SPELT: usize = 6;
    let places = chosen.iter().take(SPELT).map(|at| marks[*at].place());
    let more = if chosen.len() > SPELT { ", …" } else { "" };
    places.collect::<Vec<_>>().join(", ") + more
}
