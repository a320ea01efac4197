//! The table that a run ends with.

use std::time::Duration;

use dwell_engine::Verdict;
use dwell_profile::spell_duration;
use dwell_report::{Summary, TestSummary};

use super::table;

pub(crate) fn verdicts(summary: &Summary) -> String {
    let header = [
        "Test",
        "Verdict",
        "Samples passed",
        "Required",
        "Credited",
        "Excursions",
        "Gaps",
    ];
    let mut text = format!("\n{}\n", table(header, summary.tests.iter().map(row)));
    for test in &summary.tests {
        let findings = test.samples.iter().flat_map(|sample| {
            sample
                .findings
                .iter()
                .map(|finding| format!("{}: {finding}", sample.serial))
        });
        let deviations = test
            .deviations
            .iter()
            .map(|text| format!("deviation: {text}"));
        for line in test
            .reason
            .iter()
            .cloned()
            .chain(findings)
            .chain(deviations)
        {
            text += &format!("{}: {line}\n", test.id);
        }
    }
    let deviations: usize = summary.tests.iter().map(|test| test.deviations.len()).sum();
    let qualified = match deviations {
        0 => String::new(),
        1 => ", with 1 deviation".into(),
        many => format!(", with {many} deviations"),
    };
    let simulated = if summary.simulated {
        " (SIMULATED: no real sample was tested)"
    } else {
        ""
    };
    let verdict = summary.verdict.to_string().to_uppercase();
    text = format!(
        "{}\n\nRun {}: {verdict}{qualified}{simulated}\n",
        text.trim_end(),
        summary.run
    );
    if let Some(path) = &summary.report {
        text += &format!("Report: {path}\n");
    }
    text
}

fn row(test: &TestSummary) -> [String; 7] {
    let counted = || test.samples.iter().filter(|sample| !sample.replaced);
    let passed = counted()
        .filter(|sample| sample.verdict == Verdict::Pass)
        .count();
    let time = |seconds: f64| match Duration::try_from_secs_f64(seconds) {
        Ok(time) if test.required_s > 0.0 => spell_duration(time),
        _ => "-".into(),
    };
    [
        test.id.clone(),
        test.verdict.to_string(),
        format!("{passed} of {}", counted().count()),
        time(test.required_s),
        time(test.credited_s),
        test.excursions.to_string(),
        test.gaps.to_string(),
    ]
}
