//! `dwell lot`

use dwell_inspection::{Decision, LotPlan, Plan, Tally};
use serde_json::json;

use crate::{Context, Exit, Failure, files};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A profile's file, or a built-in id
    profile: String,
    /// The units in the lot
    size: u64,
    /// The units with a major defect in the whole of its sample
    #[arg(long, value_name = "N", requires = "minor")]
    major: Option<u64>,
    /// The units with a minor defect in the whole of its sample
    #[arg(long, value_name = "N", requires = "major")]
    minor: Option<u64>,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let aql = files::profile(&self.profile)?.cosmetics.aql.ok_or_else(|| {
            Failure::new(format!(
                "{} states no AQL; add aql = {{ major = 0.65, minor = 1.5 }} to its [cosmetics]",
                self.profile
            ))
        })?;
        let plan = LotPlan::new(self.size, aql)?;
        let tally = |plan: Plan, nonconforming| Tally {
            inspected: plan.sample,
            nonconforming,
        };
        let decide =
            |(major, minor)| plan.decide(tally(plan.major, major), tally(plan.minor, minor));
        let decision = self.major.zip(self.minor).map(decide).transpose()?;
        cx.print(&json!({"plan": plan, "decision": decision}), || {
            let line = |class: &str, plan: Plan| {
                format!(
                    "\n  {class}, AQL {}: inspect {}, accept with {}, reject with {}",
                    plan.aql, plan.sample, plan.accept, plan.reject
                )
            };
            let decided = match decision {
                Some(Decision::Accept) => "\nACCEPT the lot",
                Some(Decision::Reject) => "\nREJECT the lot",
                _ => "",
            };
            format!(
                "A lot of {}: ISO 2859-1, level II, normal, code letter {}{}{}{decided}",
                plan.lot,
                plan.letter,
                line("Major", plan.major),
                line("Minor", plan.minor)
            )
        });
        Ok(match decision {
            Some(Decision::Reject) => Exit::Failed,
            _ => Exit::Success,
        })
    }
}
