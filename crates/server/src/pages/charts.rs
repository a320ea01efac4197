//! A run's charts over a chosen range. They come after their page, since they read every row.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use dwell_engine::Moment;
use dwell_store::{Position, Reader, Run, RunId};
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use maud::{Markup, PreEscaped, html};
use serde::Deserialize;
use tokio::sync::Mutex;

use super::frame::{Shown, Visitor};
use super::scene::Scene;
use crate::api::RunPath;
use crate::extract::{Path, Query};
use crate::failure::{Result, blocking};
use crate::wire::{Code, Error};

const KEPT: usize = 16;
/// A live chart is drawn again only after this many times as long as it took.
const REST: u32 = 20;
const RANGES: [(Option<u64>, &str); 5] = [
    (None, "Whole test"),
    (Some(24 * 60), "24 h"),
    (Some(6 * 60), "6 h"),
    (Some(60), "1 h"),
    (Some(10), "10 min"),
];

/// The charts drawn last. One is drawn at a time, so that onlookers cannot starve the runs.
#[derive(Default)]
pub(crate) struct Charts(Arc<Mutex<VecDeque<Drawn>>>);

struct Drawn {
    of: (RunId, View),
    position: Position,
    good_until: Instant,
    html: String,
}

/// Which test is charted, and when.
#[derive(Clone, Default, PartialEq, Deserialize)]
#[serde(default)]
pub(super) struct View {
    test: Option<usize>,
    /// The minutes before `end_ms`, or else before the latest reading.
    last: Option<u64>,
    end_ms: Option<u64>,
    from: String,
    to: String,
}

/// Show a run's charts.
#[utoipa::path(get, path = "/runs/{run}/charts", tag = "pages", security(("token" = ["viewer"])),
    params(RunPath), responses(Shown))]
pub(super) async fn run_charts(
    visitor: Visitor,
    Path(path): Path<RunPath>,
    Query(view): Query<View>,
) -> Result<Shown> {
    let store = Reader::clone(visitor.daemon.station.store());
    let mut kept = visitor.daemon.charts.0.clone().lock_owned().await;
    let run = store.run(&path.run).await?;
    let (time, position) = (view.time(&run)?, run.status.position);
    let (test, of) = (view.test.unwrap_or_default(), (run.status.id.clone(), view));
    let charts = blocking(move || {
        let began = Instant::now();
        let resting = |drawn: &Drawn| run.status.ended.is_none() && began < drawn.good_until;
        if let Some(drawn) = kept
            .iter()
            .find(|it| it.of == of && (it.position == position || resting(it)))
        {
            return Ok::<_, Error>(drawn.html.clone());
        }
        let html = dwell_report::charts(&store, &run, test, time)?;
        let good_until = Instant::now() + began.elapsed() * REST;
        kept.retain(|drawn| drawn.of != of);
        kept.push_front(Drawn {
            of,
            position,
            good_until,
            html: html.clone(),
        });
        kept.truncate(KEPT);
        Ok(html)
    });
    let charts = charts.await?;
    Ok(Shown::from(html! { div #charts {
        @if charts.is_empty() { p.hint { "There is nothing to chart in this range." } }
        (PreEscaped(charts))
    } }))
}

impl View {
    fn time(&self, run: &Run) -> Result<Range<Moment>> {
        let (latest, utc) = run.status.latest.unwrap_or_default();
        if let Some(minutes) = self.last {
            let end = self.end_ms.unwrap_or(latest.0);
            return Ok(Moment(end.saturating_sub(minutes.saturating_mul(60_000)))..Moment(end));
        }
        let moment = |text: &str, open| {
            let Some(time) = parse(text)? else {
                return Ok::<_, Error>(Moment(open));
            };
            let time = TimeZone::system().to_timestamp(time).unwrap_or(utc);
            Ok(Moment(latest.0.saturating_add_signed(
                time.as_millisecond() - utc.as_millisecond(),
            )))
        };
        Ok(moment(&self.from, 0)?..moment(&self.to, u64::MAX)?)
    }

    /// The choice of test and range, and the place that the charts will fill.
    pub(super) fn section(&self, scene: &Scene) -> Result<Markup> {
        let tests = &scene.record.tests;
        let latest = tests.iter().rposition(|test| test.started.is_some());
        let index = self.test.or(latest).unwrap_or_default();
        let mut source = scene.page(&format!(
            "/charts?test={index}&rows={}",
            scene.stored.status.position.rows
        ));
        let end = tests.get(index).and_then(|test| test.ended);
        let extras = [
            ("last", self.last.map(|minutes| minutes.to_string())),
            ("end_ms", end.map(|end| end.0.to_string())),
            ("from", parse(&self.from)?.map(|time| time.to_string())),
            ("to", parse(&self.to)?.map(|time| time.to_string())),
            ("ended", scene.run.ended.then(String::new)),
        ];
        source.extend(
            extras
                .iter()
                .filter_map(|(key, value)| Some(format!("&{key}={}", value.as_ref()?))),
        );
        let preset = self.from.is_empty() && self.to.is_empty();
        Ok(html! { section.card.stack #readings {
            div.heading {
                h2 { "Charts" @if let Some(test) = tests.get(index) { ": " (test.name) } }
                nav.tabs aria-label="Time range" { @for (last, name) in RANGES {
                    a href={ "?test=" (index) @if let Some(last) = last { "&last=" (last) } "#readings" }
                        aria-current=[(preset && last == self.last).then_some("true")] { (name) }
                } }
            }
            details data-key=(index) open[!preset] {
                summary { "Another range" }
                form.fields action="#readings" {
                    input type="hidden" name="test" value=(index);
                    label { "From" input type="datetime-local" name="from" value=(self.from); }
                    label { "To" input type="datetime-local" name="to" value=(self.to); }
                    button { "Show" }
                }
            }
            div #charts data-src=(source) { p.hint { "Drawing the charts…" } }
        } })
    }
}

fn parse(text: &str) -> Result<Option<DateTime>> {
    let wrong = |_| {
        Error::new(
            Code::Malformed,
            format!("{text:?} is not a time"),
            "Write it as 2027-03-01T08:00",
        )
    };
    (!text.is_empty())
        .then(|| text.parse().map_err(wrong))
        .transpose()
}
