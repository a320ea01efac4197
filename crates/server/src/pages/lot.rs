//! Lot acceptance: how many units to inspect, and what becomes of the lot.

use dwell_inspection::{Decision, LotPlan, Plan, Tally};
use dwell_profile::{Aql, Profile};
use maud::{Markup, html};
use serde::Deserialize;

use super::frame::{Page, Shown, Visitor};
use super::parts::{Tone, capital, figure, notice};
use crate::extract::Query;
use crate::failure::Result;

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Lot {
    profile: String,
    size: String,
    major_inspected: String,
    major_found: String,
    minor_inspected: String,
    minor_found: String,
}

/// Work out a lot's sampling plan and its decision.
#[utoipa::path(get, path = "/lot", tag = "pages", security(("token" = ["viewer"])), responses(Shown))]
pub(super) async fn lot_page(visitor: Visitor, Query(lot): Query<Lot>) -> Result<Shown> {
    let profiles = Profile::builtins();
    let chosen = profiles.iter().find(|profile| profile.id == lot.profile);
    let plan = chosen.and_then(|profile| Some(lot.plan(profile.cosmetics.aql?)));
    let page = Page {
        title: "Lot acceptance",
        tab: "/lot",
        ..Page::default()
    };
    Ok(visitor.show(&page, html! {
        div.heading {
            h1 { "Lot acceptance" }
            p.hint { "ISO 2859-1: single sampling, normal inspection, general level II" }
        }
        form.card.fields {
            label.wide { "Module" select name="profile" { @for profile in &profiles {
                option value=(profile.id) selected[profile.id == lot.profile] disabled[profile.cosmetics.aql.is_none()] {
                    (profile.module.part)
                    @match profile.cosmetics.aql {
                        Some(aql) => { " (AQL " (aql.major) " and " (aql.minor) ")" }
                        None => " (its datasheet states no AQL)",
                    }
                }
            } } }
            label { "Units in the lot" input type="number" name="size" min="2" value=(lot.size) required; }
            button.primary { "Show the plan" }
        }
        @match plan {
            None => {}
            Some(Err(cause)) => (notice(Tone::Bad, "No plan.", capital(cause))),
            Some(Ok(plan)) => form.stack {
                input type="hidden" name="profile" value=(lot.profile);
                input type="hidden" name="size" value=(plan.lot);
                div.columns {
                    (class("major", &plan.major, &lot.major_inspected, &lot.major_found))
                    (class("minor", &plan.minor, &lot.minor_inspected, &lot.minor_found))
                }
                div.card.stack {
                    (decision(lot.decide(&plan)))
                    div.actions {
                        button.primary { "Decide" }
                        p.hint { "Code letter " (plan.letter) ". The decision is not stored: print this page, or keep its address." }
                    }
                }
            },
        }
    }))
}

impl Lot {
    fn plan(&self, aql: Aql) -> std::result::Result<LotPlan, String> {
        LotPlan::new(count(&self.size)?, aql).map_err(|cause| cause.to_string())
    }

    fn decide(&self, plan: &LotPlan) -> std::result::Result<Decision, String> {
        let major = tally(&self.major_inspected, &self.major_found)?;
        let minor = tally(&self.minor_inspected, &self.minor_found)?;
        plan.decide(major, minor).map_err(|cause| cause.to_string())
    }
}

/// A count of defects that is left blank is not taken for none.
fn tally(inspected: &str, found: &str) -> std::result::Result<Tally, String> {
    match (inspected.trim(), found.trim()) {
        ("", "") => Ok(Tally::default()),
        ("", _) | (_, "") => {
            Err("give both the units inspected and those that are nonconforming".into())
        }
        _ => Ok(Tally {
            inspected: count(inspected)?,
            nonconforming: count(found)?,
        }),
    }
}

fn count(text: &str) -> std::result::Result<u64, String> {
    text.trim()
        .parse()
        .map_err(|_| format!("{text:?} is not a whole number of units"))
}

fn class(name: &str, plan: &Plan, inspected: &str, found: &str) -> Markup {
    html! { fieldset.card.stack {
        legend { h2 { (capital(name)) " defects, AQL " (plan.aql) } }
        div.figures {
            (figure("Inspect", plan.sample, "units, drawn at random"))
            (figure("Accept at", plan.accept, "or fewer"))
            (figure("Reject at", plan.reject, "or more"))
        }
        div.fields {
            label { "Units inspected" input type="number" min="0" max=(plan.sample) name={ (name) "_inspected" } value=(inspected); }
            label { "Nonconforming" input type="number" min="0" name={ (name) "_found" } value=(found); }
        }
    } }
}

fn decision(decision: std::result::Result<Decision, String>) -> Markup {
    match decision {
        Ok(Decision::Accept) => notice(
            Tone::Good,
            "Accept the lot.",
            "Both samples are whole, and within their acceptance numbers.",
        ),
        Ok(Decision::Reject) => notice(
            Tone::Bad,
            "Reject the lot.",
            "A rejection number has been reached.",
        ),
        Ok(Decision::Pending) => notice(
            Tone::Quiet,
            "Not decided yet.",
            "Inspect the whole of both samples.",
        ),
        Err(cause) => notice(
            Tone::Caution,
            "No decision.",
            format!("{}.", capital(cause)),
        ),
    }
}
