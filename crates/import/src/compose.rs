//! Puts what was read together as a profile. A part that the profile's own checks refuse is left
//! out and reported, so a draft always loads.

use std::collections::BTreeSet;
use std::fmt::Write;

use dwell_profile::{Problem, Profile};

use crate::criteria::Notes;
use crate::entry::{Entry, quoted};
use crate::reading::{self, Test};
use crate::section::{self, Section};
use crate::source::{Line, Source};
use crate::spelling::abridged;
use crate::table::Row;
use crate::{Draft, DraftRow, Refusal, SourceLine, module, oversight, rails};

const MAX_ROWS: usize = 100;
const TRIAL_MODULE: &str = "[module]\npart = \"trial\"\nresolution = [640, 480]\n";
const TRIAL_TEST: &str =
    "[[test]]\nid = \"trial\"\nkind = \"storage\"\ntemperature = \"70 C\"\nduration = \"96 h\"\n";

pub(crate) fn draft(source: &Source, file: &str) -> Result<Draft, Refusal> {
    let lines = source.body();
    let section =
        section::find(&lines).map_err(|heading| no_table(source, heading.map(|at| &lines[at])))?;
    if section.table.rows.len() > MAX_ROWS {
        return Err(Refusal::too_large(format!(
            "its table has more than {MAX_ROWS} rows"
        )));
    }
    let notes = Notes::new(&section.table.notes);
    let mut tests = Tests {
        lines: &lines,
        text: String::new(),
        ids: Vec::new(),
        used: Vec::new(),
        has_samples: false,
    };
    let rows: Vec<_> = section
        .table
        .rows
        .iter()
        .map(|row| tests.add(row, &section.table.rows, &notes))
        .collect();
    let unread = || {
        rows.iter().filter_map(|row| {
            Some(format!(
                "The row \"{}\" on {} was not read: {}.",
                abridged(&row.text, 200),
                row.place,
                row.unread.as_ref()?
            ))
        })
    };
    if tests.ids.is_empty() {
        let cause = format!(
            "no row of the reliability table could be read. {}",
            unread().take(20).collect::<Vec<_>>().join(" ")
        );
        return Err(Refusal::new(
            cause.trim_end_matches('.'),
            "Type the table into a spreadsheet, with a unit on each value, and import that",
        ));
    }

    let outside = lines
        .iter()
        .enumerate()
        .filter(|(at, _)| !section.lines.contains(at));
    let outside: Vec<_> = outside
        .map(|(at, line)| (at, line.text().to_ascii_lowercase()))
        .collect();
    let (mut module, part) = module::read(&outside, &source.lines, file);
    // A row that is missing from the profile must show wherever the profile is checked or reported.
    module.doubts.extend(
        unread()
            .chain(source.doubts.iter().cloned())
            .chain(oversight::doubts(source, &lines, &section)),
    );
    let mut sections = vec![("[module]", module)];
    sections.extend(supplies(&lines));
    let mut criteria = notes.criteria(&section.table.rows);
    if let Some(problem) = refusal(&format!("[criteria]\n{}", criteria.toml(&lines))) {
        criteria.retain(&["checks", "defects", "cosmetics_waived", "reuse"]);
        criteria.doubt(format!(
            "The figures in the notes were not taken: {}.",
            problem.cause
        ));
    }
    if !criteria.has("samples") && !tests.has_samples {
        criteria
            .doubts
            .extend(oversight::uncounted(&lines, &section));
    }
    sections.push(("[criteria]", criteria));
    sections.extend(notes.optics().map(|optics| ("[optics]", optics)));

    let mut text = format!(
        "# Drafted from {}. Each value is followed by where it was read.\n\
         # Compare them with the datasheet, above all where `assumed` or `conflict` is given.\n\
         format = 1\nid = {}\ndraft = true  # runs in the simulator; on instruments only once a person confirms it\n",
        quoted(&abridged(file, 100)),
        quoted(&id(&part)),
    );
    for (header, entry) in &sections {
        let _ = write!(text, "\n{header}\n{}", entry.toml(&lines));
        tests.used.extend(entry.lines());
    }
    text += &tests.text;
    Profile::parse(&text).map_err(|problems| {
        Refusal::new(
            format!("what was read makes no profile: {problems}"),
            "Import the reliability table alone",
        )
    })?;
    let source = excerpt(&lines, &section, &tests.used);
    Ok(Draft { text, rows, source })
}

/// The section's lines, and the others that were `used`.
fn excerpt(lines: &[Line], section: &Section, used: &[usize]) -> Vec<SourceLine> {
    let pieces = lines[section.lines.clone()]
        .iter()
        .flat_map(|line| &line.pieces);
    let (left, right) = pieces.fold((f64::MAX, f64::MIN), |(left, right), piece| {
        (left.min(piece.left), right.max(piece.right))
    });
    let shown = lines
        .iter()
        .enumerate()
        .filter(|(at, _)| section.lines.contains(at) || used.contains(at));
    let shown = shown.map(|(at, line)| SourceLine {
        place: line.place.clone(),
        cells: line.pieces.iter().map(|piece| piece.text.clone()).collect(),
        starts: line
            .pieces
            .iter()
            .map(|piece| ((piece.left - left) / (right - left).max(1.0)).clamp(0.0, 1.0))
            .collect(),
        used: used.contains(&at),
    });
    shown.collect()
}

/// The `[[test]]` sections so far.
struct Tests<'a> {
    lines: &'a [Line],
    text: String,
    ids: Vec<String>,
    used: Vec<usize>,
    /// Whether any gives its own number of samples.
    has_samples: bool,
}

impl Tests<'_> {
    fn add(&mut self, row: &Row, rows: &[Row], notes: &Notes) -> DraftRow {
        let words = row
            .words()
            .chain(row.merged.iter().flatten())
            .map(|words| words.text.as_str());
        let text = abridged(
            &[row.name.as_str()]
                .into_iter()
                .chain(words)
                .collect::<Vec<_>>()
                .join(" "),
            600,
        );
        let place = self.lines[row.line].place.clone();
        let _ = writeln!(self.text, "\n# {place}: {text}");
        let mut drafted = DraftRow {
            place,
            text,
            tests: Vec::new(),
            doubts: Vec::new(),
            unread: None,
        };
        let checked = reading::read(row).map_err(String::from).and_then(|tests| {
            let check = |mut test: Test| {
                notes.apply(row, rows, &mut test.entry);
                for note in notes.cited_by(row) {
                    reading::doubt_by_note(row, note, &mut test);
                }
                self.checked(test, row)
            };
            tests.into_iter().map(check).collect::<Result<Vec<_>, _>>()
        });
        match checked {
            Err(cause) => {
                let _ = writeln!(self.text, "# NOT READ: {cause}. Add this test by hand.");
                drafted.unread = Some(cause);
            }
            Ok(tests) => {
                for test in tests {
                    let numbered = (1..).map(|number| {
                        if number == 1 {
                            test.id.to_owned()
                        } else {
                            format!("{}-{number}", test.id)
                        }
                    });
                    let id = numbered
                        .take(self.ids.len() + 1)
                        .find(|id| !self.ids.contains(id))
                        .unwrap_or_default();
                    self.text += if drafted.tests.is_empty() { "" } else { "\n" };
                    self.text += &self.toml(&id, &test, row);
                    self.used
                        .extend(test.entry.lines().into_iter().chain([row.line]));
                    self.has_samples |= test.entry.has("samples");
                    self.ids.push(id.clone());
                    drafted.tests.push(id);
                    drafted.doubts.extend(test.entry.doubts);
                }
                let mut said = BTreeSet::new();
                drafted.doubts.retain(|doubt| said.insert(doubt.clone()));
            }
        }
        drafted
    }

    fn toml(&self, id: &str, test: &Test, row: &Row) -> String {
        let name = quoted(&abridged(&row.name, 100));
        format!(
            "[[test]]\nid = \"{id}\"\nname = {name}\nkind = \"{}\"\n{}",
            test.kind,
            test.entry.toml(self.lines)
        )
    }

    /// `test` if a profile may hold it, without the details that a profile refuses.
    fn checked(&self, mut test: Test, row: &Row) -> Result<Test, String> {
        const DETAILS: [&str; 18] = [
            "samples",
            "recovery",
            "check_every",
            "transfer",
            "ramp",
            "capacitance",
            "resistance",
            "count",
            "vanish_within",
            "frequency",
            "amplitude",
            "height",
            "corners",
            "edges",
            "faces",
            "acceleration",
            "pulse",
            "pressure",
        ];
        while let Some(problem) = refusal(&self.toml("test", &test, row)) {
            let blamed =
                |key: &&str| test.entry.has(key) && problem.cause.contains(&format!("test.{key}"));
            let Some(key) = DETAILS.into_iter().find(blamed) else {
                return Err(problem.cause);
            };
            test.entry.remove(key);
            test.entry.doubt(format!(
                "A value of the row is left out, since {}.",
                problem.cause
            ));
        }
        Ok(test)
    }
}

/// The `[[rail]]` sections and `[power]`.
fn supplies(lines: &[Line]) -> Vec<(&'static str, Entry)> {
    let (mut rails, mut left_out) = rails::read(lines);
    rails.retain(|rail| {
        let trial = format!(
            "[[rail]]\n{}[power]\non = [{}]\n",
            rail.entry.toml(lines),
            quoted(&rail.name)
        );
        let problem = refusal(&trial);
        left_out.extend(problem.iter().map(|problem| {
            format!(
                "The rail {} is left out, since {}.",
                rail.name, problem.cause
            )
        }));
        problem.is_none()
    });
    if rails.iter().all(|rail| rail.is_backlight) {
        rails.insert(0, rails::placeholder());
    }
    let mut power = rails::power(&rails);
    power.doubts.extend(left_out);
    rails
        .into_iter()
        .map(|rail| ("[[rail]]", rail.entry))
        .chain([("[power]", power)])
        .collect()
}

/// Why a profile with these `sections` would be refused.
fn refusal(sections: &str) -> Option<Problem> {
    let rail = format!(
        "[[rail]]\n{}[power]\non = [\"VDD\"]\n",
        rails::placeholder().entry.toml(&[])
    );
    let rail = if sections.starts_with("[[rail]]") {
        ""
    } else {
        &rail
    };
    let text = format!("format = 1\nid = \"trial\"\n{TRIAL_MODULE}{rail}{sections}{TRIAL_TEST}");
    Profile::parse(&text).err()?.first().cloned()
}

fn no_table(source: &Source, heading: Option<&Line>) -> Refusal {
    let remedy = "Copy the table into a text file or a spreadsheet, and import that";
    let pages: Vec<_> = source
        .pictures
        .iter()
        .filter(|page| heading.is_none_or(|line| **page >= line.page))
        .take(12)
        .map(usize::to_string)
        .collect();
    let mut cause = match heading {
        Some(line) => format!(
            "no table of tests can be read under \"{}\" on {}",
            line.text(),
            line.place
        ),
        None => "no table of reliability tests was found".to_owned(),
    };
    if !pages.is_empty() {
        let _ = write!(
            cause,
            "; these pages are scans or pictures with next to no text: {}",
            pages.join(", ")
        );
    }
    Refusal::new(cause, remedy)
}

/// A part number as a profile's id.
fn id(part: &str) -> String {
    let words: Vec<_> = part
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let id: String = words
        .join("-")
        .to_ascii_lowercase()
        .chars()
        .take(40)
        .collect();
    if id.is_empty() {
        "module".to_owned()
    } else {
        id.trim_end_matches('-').to_owned()
    }
}
