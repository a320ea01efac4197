//! What headings, over a column or over several rows, say of the cells under them.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Row;
use crate::name;
use crate::pattern::re;
use crate::source::Line;

/// Whether `text` heads a column.
pub(super) fn is_heading(text: &str) -> bool {
    let words = re!(
        r"^(?:[ /&().:#]|no|n0|number|tests?|testing|[il]tems?|conditions?|remarks?|notes?|contents?|of|methods?|"
        r"criteri(?:a|on)|standards?|descriptions?|name|parameters?|required|specifications?|check|time|duration|"
        r"quantity|qty|samples?|size|results?|judge?ments?|reliability|environment(?:al)?|mechanical|applicable|"
        r"序号|编号|[测试实检測試實][试验試驗験]|项目|項目|条件|條件|备注|内容|方法|判定|标准|结果|时间|数量)+$"
    );
    words.is_match(&text.to_ascii_lowercase())
}

/// A bare number with the unit that its column's heading gives, as in "Time (h)".
pub(super) fn with_unit(text: &str, heading: Option<&str>) -> String {
    // A spreadsheet may save a number with its thousands grouped, or with an exponent.
    let plain = re!(r"^(?:\d{1,2} \d{3}|[-+]?\d(?:[.,]\d+)?[eE][-+]?0?\d)$")
        .is_match(text)
        .then(|| text.replace(' ', "").replace(',', ".").parse::<f64>().ok())
        .flatten()
        .map(|number| number.to_string());
    let text = plain.as_deref().unwrap_or(text);
    let bare = re!(r"^[-+]?[\d.,]+(?: ?(?:[~/]|to) ?[-+]?[\d.,]+)*$").is_match(text);
    match heading.filter(|_| bare).and_then(heading_unit) {
        // A spreadsheet keeps 90 % as 0.9.
        Some("%") if text.starts_with("0.") => text.parse().map_or(text.to_owned(), |part: f64| {
            format!("{}%", (part * 1e3).round() / 10.0)
        }),
        Some(unit) => format!("{text} {unit}"),
        None => text.to_owned(),
    }
}

pub(super) fn heading_unit(heading: &str) -> Option<&'static str> {
    let heading = heading.to_ascii_lowercase();
    if heading.contains(|c: char| c.is_ascii_digit()) || heading.chars().count() > 30 {
        return None;
    }
    let units = [
        (re!(r"°c|\(c\)"), "°C"),
        (re!(r"°f|\(f\)"), "°F"),
        (re!(r"%|\brh\b|^humidity$"), "%"),
        (re!(r"\b(?:h|hrs?|hours?)\b|小时"), "h"),
        (re!(r"\(min[a-z]*\)|minutes|分钟"), "min"),
        (re!(r"\bdays\b"), "days"),
        (re!(r"^(?:no\.? of |number of )?cycles$|循环次数"), "cycles"),
        (
            re!(
                r"^(?:(?:test |no\.? of |number of )?samples?(?: size| q'?ty| quantity)?|(?:test )?(?:q'?ty|quantity)|(?:样品|样本|试验)?数量|样品数)$|\(pcs\)|"
                r"^[^a-z]+ (?:samples?(?: size)?|q'?ty|quantity)$|^(?:samples?(?: size)?|q'?ty|quantity) [^a-z]+$|^サンプル数$"
            ),
            "pcs",
        ),
    ];
    units
        .iter()
        .find(|(words, _)| words.is_match(&heading))
        .map(|(_, unit)| *unit)
}

/// Gives each row the last heading on power above it, unless another heading stands between.
pub(super) fn pass_down(rows: &mut Vec<Row>, lines: &[Line], range: Range<usize>) {
    // Where there are no rules, a heading looks like a row with no values.
    rows.retain(|row| {
        let heads = re!(r"(?i-u)^\d{1,2}[.-]\d{1,2}\b|tests:?$").is_match(&lines[row.line].text());
        let names_test = name::family(&row.name).is_some() && name::state(&row.name).is_none();
        !heads || names_test || !row.cells.is_empty()
    });
    let held: BTreeSet<_> = rows.iter().flat_map(Row::lines).collect();
    let heading = |at: usize| {
        let whole = lines[at].text();
        let (text, numbered) = name::unnumbered(&whole);
        // "Operation" alone may be the end of a name that a page break cut.
        let heads = re!(r"(?i-u)test|condition|^non|ing$|:$").is_match(text);
        let state = name::state(text).map(|_| text.to_owned());
        let counts = numbered || heads && state.is_some();
        let is_name = || rows.iter().any(|row| row.has_in_name(text, at));
        (counts && name::is_label(text) && !is_name()).then_some((at, state))
    };
    let free = range.filter(|at| !held.contains(at) && lines[*at].pieces.len() <= 2);
    let headings: Vec<_> = free.filter_map(heading).collect();
    for row in rows {
        let above = headings.iter().rfind(|(at, _)| *at < row.line);
        row.heading = above.and_then(|(_, state)| state.clone());
    }
}
