//! Where a slot's video comes from.

use dwell_profile::Field;

use super::Instrument;
use super::instrument::Named;
use super::terminal::find;

const FREE_RUNNING: &str = "free-running";

/// What a slot's `panel` names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// An agent, by its index among the `[panel.NAME]` sections.
    Agent(usize),
    /// A board that makes its own video whenever it has power.
    FreeRunning,
}

/// `taken` holds the agents that earlier slots use.
pub(super) fn read(
    field: &Field,
    agents: &Named<Instrument>,
    taken: &mut Vec<usize>,
) -> Option<Source> {
    let name = field.text()?;
    let is_agent = agents
        .0
        .iter()
        .any(|(agent, _)| agent.eq_ignore_ascii_case(&name));
    if !is_agent
        && name
            .replace([' ', '_'], "-")
            .eq_ignore_ascii_case(FREE_RUNNING)
    {
        return Some(Source::FreeRunning);
    }
    let agent = find(field, &name, agents, "panel")?;
    if taken.contains(&agent) {
        let cause = format!("names `{name}`, which drives another slot");
        return field.refused(cause, "Give each slot its own agent");
    }
    taken.push(agent);
    Some(Source::Agent(agent))
}
