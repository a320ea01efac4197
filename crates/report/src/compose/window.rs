//! One test's charts, over a chosen stretch of its time.

use std::ops::Range;

use dwell_engine::Moment;

use super::climate::Climate;
use super::current::Currents;
use super::{Case, Source};
use crate::Error;
use crate::chart::TimeScale;
use crate::document::Block;

/// The charts of the test at `index` of the plan, for as much of `time` as it has run.
pub(crate) fn window(
    source: &Source<'_>,
    index: usize,
    time: Range<Moment>,
) -> Result<Vec<Block>, Error> {
    let cases = Case::all(source)?;
    let Some(case) = cases.iter().find(|case| case.index == index) else {
        return Ok(Vec::new());
    };
    let (from, to) = (
        time.start.max(case.stay().start),
        time.end.min(case.stay().end),
    );
    if case.record.started.is_none() || from >= to {
        return Ok(Vec::new());
    }
    let scale = TimeScale::new(from, to);
    let (mut climate, mut currents) = (Climate::new(case, &scale), Currents::new(case, &scale));
    for rows in source
        .store
        .readings(&source.run.status, from..=to)
        .by_column()
    {
        let rows = rows?;
        climate.add(&rows);
        currents.add(&rows);
    }
    let mut blocks: Vec<_> = climate.blocks().chain(currents.blocks()).collect();
    blocks.retain_mut(|block| match block {
        Block::Charts { charts, .. } => {
            // A band that lies outside the stretch has shrunk to one of its ends.
            for chart in charts.iter_mut() {
                chart.bands.retain(|band| band.x[0] < band.x[1]);
            }
            !charts.is_empty()
        }
        _ => true,
    });
    Ok(blocks)
}
