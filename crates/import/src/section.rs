//! Finds the reliability section among tables of contents, ratings and precautions.

use std::ops::Range;

use crate::name;
use crate::pattern::re;
use crate::quantity::{has_quantity, quantities};
use crate::source::Line;
use crate::table::Table;
use crate::unit::Unit;

/// No section is longer, in lines.
const LONGEST: usize = 400;
/// A section ends this many lines after its last test.
const TAIL: usize = 45;
/// The most places that are tried.
const MAX_TRIED: usize = 24;

pub(crate) struct Section {
    pub(crate) lines: Range<usize>,
    pub(crate) table: Table,
    /// The first lines of other tables of tests, which are not read.
    pub(crate) others: Vec<usize>,
}

/// The section that holds the most tests, or else the line of a heading with no table under it.
pub(crate) fn find(lines: &[Line]) -> Result<Section, Option<usize>> {
    let tests: Vec<_> = (0..lines.len())
        .filter(|at| names_test(lines, *at))
        .collect();
    let headings: Vec<_> = (0..lines.len())
        .filter(|at| is_title(&lines[*at]))
        .collect();
    let (mut found, mut done) = (Vec::new(), 0);
    for &first in &tests {
        if first < done || found.len() >= MAX_TRIED {
            continue;
        }
        let heading = headings
            .iter()
            .rev()
            .find(|at| (done..first).contains(at) && is_lead_in(&lines[**at..first]))
            .copied();
        let number = heading.and_then(|at| number(&lines[at]));
        let start = heading.map_or(first.saturating_sub(8).max(done), |at| at + 1);
        let ends = |at: &usize| is_other_title(&lines[*at], number);
        let start = (start..first).rev().find(ends).map_or(start, |at| at + 1);
        let titled = heading.is_some_and(|at| at + 1 == start);
        let ends = |at: &usize| {
            if titled {
                ends(at)
            } else {
                is_other_title(&lines[*at], None) || is_title(&lines[*at])
            }
        };
        let (mut end, mut last) = (first + 1, first);
        while end < lines.len().min(start + LONGEST).min(last + TAIL)
            && !ends(&end)
            && !starts_drawing(lines, end)
        {
            if tests.binary_search(&end).is_ok() {
                last = end;
            }
            end += 1;
        }
        let table = Table::read(lines, start..end);
        let worth = table.worth();
        // Without a heading or a single readable test, these are ratings or precautions.
        if worth > 0 || titled && table.rows.len() > 1 {
            found.push((
                worth + usize::from(titled),
                start - usize::from(titled)..end,
                table,
            ));
        }
        done = end;
    }
    let best = (0..found.len())
        .rev()
        .max_by_key(|at| found[*at].0)
        .ok_or(headings.last().copied())?;
    let (_, lines, mut table) = found.remove(best);
    table.lend_times();
    let others = found
        .iter()
        .filter(|(worth, ..)| *worth > 1)
        .map(|(_, lines, _)| lines.start);
    Ok(Section {
        lines,
        table,
        others: others.collect(),
    })
}

/// Whether the line `at` is the first of a page that holds a drawing, and no test or note on one.
fn starts_drawing(lines: &[Line], at: usize) -> bool {
    let page = lines[at].page;
    if lines[at - 1].page == page {
        return false;
    }
    let own = lines[at..]
        .iter()
        .take_while(|line| line.page == page)
        .take(LONGEST);
    let text = own
        .map(Line::text)
        .collect::<Vec<_>>()
        .join(" ")
        .to_ascii_lowercase();
    let is_drawn = re!(r"\bscale\b|(?:drawn|designed) by|units? ?: ?mm").is_match(&text)
        || re!(r"\d ?± ?0\.\d").find_iter(&text).count() >= 5;
    is_drawn
        && !re!(r"\d\d ?(?:hours?|hrs?|h\b|cycle|小时)|\d ?kv|vibrat|drop|[振震]动|跌落|room temp|recover|gr[ae]y ?scale")
            .is_match(&text)
}

/// Whether no more than `lines` may stand between a heading and the first test that is found.
///
/// Ruled lines count for little: they may be earlier rows, whose names are broken over lines.
fn is_lead_in(lines: &[Line]) -> bool {
    let is_unruled = |line: &&Line| line.pieces.iter().all(|piece| piece.cell.is_none());
    lines.len() < LONGEST / 2 && lines.iter().filter(is_unruled).count() < 30
}

/// Whether a line starts with a test's name, and has values on it or near it.
pub(crate) fn names_test(lines: &[Line], at: usize) -> bool {
    let named = lines[at].pieces.iter().take(3).any(|piece| {
        let text = name::unnumbered(&piece.text).0;
        let (start, rest) = name::split(text);
        !start.is_empty()
            && name::family(start).is_some()
            && (rest.len() < 30 || has_quantity(rest))
            || text.len() < 50 && name::family(text).is_some() && name::is_label(text)
    });
    let near = &lines[at.saturating_sub(2)..lines.len().min(at + 4)];
    let near = || near.iter().map(Line::text).collect::<Vec<_>>().join(" ");
    // "Storage temperature" with no time is a rating.
    let is_rating = || {
        re!(r"(?:storage|operat[a-z]*) (?:ambient )?(?:temp|humid)|(?:工作|存储|储存)[温湿]度")
            .is_match(&lines[at].text().to_ascii_lowercase())
            && !quantities(&near())
                .iter()
                .any(|found| found.unit == Unit::Seconds)
    };
    named && near().contains(|c: char| c.is_ascii_digit()) && !is_rating()
}

fn is_title(line: &Line) -> bool {
    let text = line.text().to_ascii_lowercase();
    let words = re!(
        r"reliabilit|(?:environment(?:al)?|endurance|durability|qualification) (?:stress )?test[a-z]*(?: [a-z]+)?[ :.]*$|可靠[性度]|信[赖賴頼]性|环境[试测实]"
    );
    let in_contents = re!(r"[.…·_-]{3} ?\d*$").is_match(&text);
    let ends_sentence = text.ends_with('.') && line.text().starts_with(char::is_lowercase);
    !in_contents
        && !ends_sentence
        && text.len() < 90
        && words.is_match(&text)
        && name::is_label(name::unnumbered(&text).0)
}

/// The number of the chapter that a heading starts or is in.
fn number(line: &Line) -> Option<u32> {
    re!(r"^[-#* ]*(\d{1,2})\b").captures(&line.text())?[1]
        .parse()
        .ok()
}

/// Whether `line` heads another part of the datasheet than the reliability chapter `chapter`.
fn is_other_title(line: &Line, chapter: Option<u32>) -> bool {
    let whole = line.text().to_ascii_lowercase();
    let Some(parts) =
        re!(r"^[-#*■◆● ]*(\d{1,2}(?:[.-]\d{1,2})*)? ?[.、)]? ?([^\d]{2,70})$").captures(&whole)
    else {
        return false;
    };
    let in_table = line.pieces.iter().all(|piece| piece.cell.is_some());
    let title = &parts[2];
    if in_table
        || line.pieces.len() > 2
        || line.pieces[0].left > 60.0
        || name::family(title).is_some()
        || is_title(line)
        || !name::is_label(title)
    {
        return false;
    }
    let plain = re!(
        r"^(?:[a-z]+ ){0,2}(?:precautions?|cautions?|warranty|appendix)\b|^(?:[a-z]+ )?inspection (?:standard|criteri|spec)|"
        r"^(?:outline|mechanical) (?:drawing|dimension)|^absolute max|^pack[a-z]+ (?:spec|method|form|info|draw)|注意事项|检验标准"
    );
    let subject = re!(
        r"handling|inspection|pack(?:ing|ag)|label|drawing|dimension|quality|safety|characteristic|timing|interface|marking|designation|包装|检验|外形|特性"
    );
    let numbered = parts.get(1).and_then(|_| number(line));
    match (numbered, chapter) {
        (Some(own), Some(chapter)) if own <= chapter => own == chapter && plain.is_match(title),
        (Some(own), Some(chapter)) => {
            plain.is_match(title)
                || subject.is_match(title)
                || own == chapter + 1 && line.pieces.len() == 1 && !title.ends_with(['.', ':'])
        }
        (Some(_), None) => {
            plain.is_match(title) || subject.is_match(title) && title.split(' ').count() <= 4
        }
        (None, _) => plain.is_match(title) && line.pieces.len() == 1,
    }
}
