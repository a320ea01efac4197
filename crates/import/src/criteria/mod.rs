//! The notes around the table: recovery, samples, and what fails one.

mod recovery;

use crate::entry::{Entry, list, number, quoted};
use crate::pattern::re;
use crate::quantity::{Quantity, quantities};
use crate::spelling::joint;
use crate::table::{Row, Words};
use crate::unit::Unit;

/// The most values of one key that are taken from one note.
const MAX_STATED: usize = 8;

/// A paragraph of the notes.
struct Note {
    /// The number that rows cite it by.
    number: Option<String>,
    text: String,
    /// Where in `text` each line starts.
    starts: Vec<(usize, usize)>,
}

/// A key that a note gives: its value as TOML, its line, and the note's number.
type Stated<'a> = (String, usize, Option<&'a str>);

pub(crate) struct Notes(Vec<Note>);

impl Note {
    fn line(&self, at: usize) -> usize {
        self.starts
            .iter()
            .rfind(|(start, _)| *start <= at)
            .map_or(0, |(_, line)| *line)
    }

    /// The values and ranges in `unit` whose words before and after them `suit`.
    fn find(
        &self,
        unit: Unit,
        suit: impl Fn(&str, &Quantity) -> bool,
    ) -> Vec<(Quantity, Option<f64>, &str)> {
        let found = quantities(&self.text);
        let extends = |from: &Quantity, to: &Quantity| {
            to.linked && to.unit == from.unit && to.value > from.value
        };
        let suiting = found.chunk_by(extends).filter_map(|range| {
            let quantity = range.first()?;
            let from = self
                .text
                .floor_char_boundary(quantity.span.start.saturating_sub(90));
            let to = self.text.floor_char_boundary(quantity.span.end + 60);
            (quantity.unit == unit && suit(&self.text[from..to], quantity)).then(|| {
                (
                    quantity.clone(),
                    range.get(1).map(|end| end.value),
                    &self.text[from..quantity.span.start],
                )
            })
        });
        suiting.take(MAX_STATED).collect()
    }

    fn samples(&self) -> Vec<Stated<'_>> {
        let counts = re!(r"sample|quantity|qty|样品|样本|数量");
        let found = self.find(Unit::Pieces, |around, count| {
            counts.is_match(around) && count.value >= 1.0
        });
        let stated = found.into_iter().map(|(count, end, before)| {
            let at_least =
                re!(r"(?:less than|at least|min[a-z.]*|≥|至少|不少于) ?$").is_match(before);
            let value = match end.or(at_least.then_some(10.0)) {
                Some(end) if end > count.value => {
                    format!("[{}, {}]", count.value.round(), end.round())
                }
                _ => count.value.round().to_string(),
            };
            (value, self.line(count.span.start), self.number.as_deref())
        });
        stated.collect()
    }
}

impl Notes {
    pub(crate) fn new(words: &[Words]) -> Self {
        let mut notes: Vec<Note> = Vec::new();
        for Words { text, line } in words {
            let text = text.to_ascii_lowercase();
            let mark = re!(r"^[-*(\[ ]*(?:note|注) ?[(.]?(\d{1,2})\b").captures(&text);
            if mark.is_some()
                || notes.is_empty()
                || re!(r"^(?:[a-z][.、] ?)?(?:remarks?|notes?|备注) ?:").is_match(&text)
            {
                let number = mark.map(|mark| mark[1].to_owned());
                notes.push(Note {
                    number,
                    text: String::new(),
                    starts: Vec::new(),
                });
            }
            if let Some(note) = notes.last_mut() {
                note.text += joint(&note.text, &text);
                note.starts.push((note.text.len(), *line));
                note.text += &text;
            }
        }
        Self(notes)
    }

    fn search(&self, words: &regex::Regex) -> Option<(usize, Option<f64>)> {
        self.0.iter().find_map(|note| {
            let found = words.captures(&note.text)?;
            let figure = found
                .iter()
                .skip(1)
                .flatten()
                .next()
                .and_then(|digits| digits.as_str().parse().ok());
            Some((note.line(found.get_match().start()), figure))
        })
    }

    fn stated(&self) -> [(&'static str, Vec<Stated<'_>>); 2] {
        [
            ("recovery", self.0.iter().flat_map(Note::recovery).collect()),
            ("samples", self.0.iter().flat_map(Note::samples).collect()),
        ]
    }

    /// Gives a row's test what the notes that it cites say, where `criteria` says otherwise.
    pub(crate) fn apply(&self, row: &Row, rows: &[Row], entry: &mut Entry) {
        for (key, stated) in self.stated() {
            let general = general(key, &stated, rows).map(|(value, ..)| value);
            let cited = stated.iter().find(|(_, _, number)| cites(row, *number));
            if let Some((value, line, number)) =
                cited.filter(|(value, ..)| Some(value) != general && !entry.has(key))
            {
                entry.set(key, value, *line);
                if stated
                    .iter()
                    .any(|(other, _, its)| its == number && other != value)
                {
                    entry.doubt(format!("The row's note gives several values for `{key}`."));
                }
            }
        }
    }

    /// The notes that `row` cites.
    pub(crate) fn cited_by<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = &'a str> {
        let cited = self
            .0
            .iter()
            .filter(|note| cites(row, note.number.as_deref()));
        cited.map(|note| note.text.trim())
    }

    /// The `[criteria]` section.
    pub(crate) fn criteria(&self, rows: &[Row]) -> Entry {
        let mut entry = Entry::default();
        entry.set("checks", "[\"current\", \"visual\"]", None);
        entry.assume("Samples are judged by their current and by a person's inspection.");
        for (key, stated) in self.stated() {
            let Some((value, line, number)) = general(key, &stated, rows) else {
                entry.assume(format!("No general `{key}` was found in the notes, so a test that gives none has the default."));
                continue;
            };
            entry.set(key, value, *line);
            let citing = rows.iter().filter(|row| cites(row, *number)).count();
            if citing > 0 && citing * 2 < rows.len() {
                entry.assume(format!(
                    "`{key}` is from a note that few rows cite, and is taken for all."
                ));
            }
            let uncited = |(other, _, its): &&Stated| {
                other != value && (its == number || !rows.iter().any(|row| cites(row, *its)))
            };
            if let Some((other, ..)) = stated.iter().find(uncited) {
                entry.doubt(format!(
                    "The notes also give {} for `{key}`.",
                    other.replace('"', "")
                ));
            }
        }
        self.doubt_default_recovery(&mut entry);
        self.doubt_purpose_of_rest(&mut entry);
        self.defects(&mut entry);
        let doubled = re!(
            r"(?:current|idd|电流)[^.;]{0,60}(?:twice|double|two times|[两二]倍|\b(\d(?:\.\d)?) ?(?:times|倍))"
        );
        let changed = re!(
            r"current[^.;]{0,60}within ?(?:± ?(\d{1,2}) ?% of (?:the )?initial|(?:the )?initial value ?± ?(\d{1,2}) ?%)"
        );
        if let Some((line, ratio)) = self.search(doubled) {
            entry.set("max_current_ratio", number(ratio.unwrap_or(2.0)), line);
        } else if let Some((line, Some(share))) = self.search(changed) {
            entry.set_text("max_current_change", &format!("{share} %"), line);
        }
        let waived = re!(
            r"(?:not|n't) guarantee[a-z ]* cosmetic|cosmetic[a-z ]* judged before|不保证[^。]*外观"
        );
        if let Some((line, _)) = self.search(waived) {
            entry.set("cosmetics_waived", true, line);
        }
        if let Some((line, _)) = self.search(re!(
            r"only (?:for |to )?one test|one test item only|只[^。]{0,8}一[个项]"
        )) {
            entry.set("reuse", false, line);
        }
        entry
    }

    /// The `[optics]` section, if the notes limit the loss of luminance.
    pub(crate) fn optics(&self) -> Option<Entry> {
        let kept = re!(
            r"(?:luminance|brightness)[^.;]{0,40}(?:>|≥|(?:more|greater) than|at least|above) ?(\d\d) ?%(?: of (?:the |its )?initial| ?(?:[.;]|$|colou?r|contrast))"
        );
        let (line, share) = self.search(kept)?;
        let mut entry = Entry::default();
        entry.set_text("min_luminance_ratio", &format!("{} %", share?), line);
        Some(entry)
    }

    fn defects(&self, entry: &mut Entry) {
        let known = [
            (
                "No display",
                re!(r"non-? ?display|no display image|不显示|无显示"),
            ),
            (
                "Abnormal display",
                re!(r"display abnormal|abnormal display|显示异常"),
            ),
            ("Line defect", re!(r"line defect|线缺陷")),
            ("Missing segment", re!(r"missing (?:segment|line)|缺[划画]")),
            ("Non-uniformity", re!(r"non-? ?uniformity|\bmura\b")),
            ("Air bubble", re!(r"bubble|气泡")),
            ("Leak", re!(r"leak|漏液")),
            ("Glass crack", re!(r"glass crack|玻璃破")),
        ];
        let found: Vec<_> = known.iter().map(|(_, words)| self.search(words)).collect();
        if let Some((line, _)) = found.iter().flatten().next() {
            // No list of defects means that a dead display passes.
            let named = known
                .iter()
                .zip(&found)
                .enumerate()
                .filter(|(index, (_, found))| found.is_some() || *index < 3);
            entry.set(
                "defects",
                list(named.map(|(_, ((name, _), _))| quoted(name))),
                *line,
            );
            if found[..3].contains(&None) {
                entry.assume("No display, abnormal display and line defects fail a sample, whether the notes name them or not.");
            }
        }
    }
}

/// What holds for every test. A sample count that only some rows cite is theirs alone.
fn general<'a>(key: &str, stated: &'a [Stated<'a>], rows: &[Row]) -> Option<&'a Stated<'a>> {
    stated
        .iter()
        .find(|(_, _, number)| key == "recovery" || !rows.iter().any(|row| cites(row, *number)))
}

fn cites(row: &Row, number: Option<&str>) -> bool {
    let marks = re!(r"(?:[Nn]otes?|NOTE|注) ?\(?\d[\d ,&]*|^(?:\(\d\) ?)+$|^\d(?:, ?\d)*$");
    let words = row.words().chain(row.merged.iter().flatten());
    let mut cited = words
        .flat_map(|words| marks.find_iter(&words.text))
        .flat_map(|mark| mark.as_str().split(|c: char| !c.is_ascii_digit()));
    number.is_some_and(|number| cited.any(|own| own == number))
}
