//! A run's journal, newest first.

use std::collections::VecDeque;

use maud::html;
use serde::Deserialize;

use super::frame::{Page, Shown, Visitor};
use super::parts::{local, table};
use crate::api::RunPath;
use crate::extract::{Path, Query, page_size};
use crate::failure::Result;
use crate::narrator::Narrator;

/// The kinds of entry that are left out unless all are asked for.
const ROUTINE: [&str; 7] = [
    "progressed",
    "chamber-ordered",
    "power-ordered",
    "power-confirmed",
    "transferred",
    "asked",
    "withdrawn",
];

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Part {
    all: bool,
    before: Option<u64>,
    limit: Option<u32>,
}

/// Show a run's journal.
#[utoipa::path(get, path = "/runs/{run}/journal", tag = "pages", security(("token" = ["viewer"])),
    params(RunPath), responses(Shown))]
pub(super) async fn journal_page(
    visitor: Visitor,
    Path(path): Path<RunPath>,
    Query(part): Query<Part>,
) -> Result<Shown> {
    let limit = page_size(part.limit, 200, 1000)?;
    let store = visitor.daemon.station.store();
    let run = store.run(&path.run).await?.status;
    let mut narrator = Narrator::new(run.id.clone(), run.simulated, 0);
    let (mut entries, mut more) = (VecDeque::new(), false);
    while let Some(entry) = narrator
        .next(store)
        .await?
        .filter(|e| part.before.is_none_or(|seq| e.seq < seq))
    {
        if part.all || !ROUTINE.contains(&&*entry.kind) {
            entries.push_front(entry);
            more |= entries.len() > limit;
            entries.truncate(limit);
        }
    }
    let page = Page {
        title: "Journal",
        simulated: run.simulated,
        ..Page::default()
    };
    Ok(visitor.show(
        &page,
        html! {
            div.heading {
                h1 { "Journal of " a href={ "/runs/" (run.id) } { (run.id) } }
                a.button href={ "?all=" (!part.all) } {
                    @if part.all { "Hide routine entries" } @else { "Show routine entries" }
                }
            }
            section.card.stack {
                div #entries { (table("Journal", &["Time", "What happened", "By"], html! {
                    @for entry in &entries { tr.note[entry.kind == "noted"] {
                        td.tight { (local(entry.utc, "%-d %b %H:%M:%S")) }
                        td.typed { @if entry.kind == "noted" { strong { "Note: " } } (entry.text) }
                        td { (entry.by.as_deref().unwrap_or_default()) }
                    } }
                })) }
                @if let Some(oldest) = entries.back().filter(|_| more) {
                    a.button href={ "?all=" (part.all) "&before=" (oldest.seq) } { "Older" }
                }
            }
        },
    ))
}
