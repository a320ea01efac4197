//! Measures what a whole lab costs. `docs/performance.md` gives the method and the figures.
//!
//! Arguments name the parts to run; without any, all run. `DWELL_BENCH_SHARE=0.1` runs a tenth of
//! each length, to try the benchmark out.

mod figure;
mod frames;
mod logging;
mod long_run;
mod module;
mod onlookers;
mod pages;
mod program;
mod rehearsal;
mod reports;
mod scale;

use std::error::Error;

use figure::{Target, show};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;
type Part = fn(f64) -> Result;

const PARTS: [(&str, Part); 4] = [
    ("logging", logging::measure),
    ("long-run", long_run::measure),
    ("scale", scale::measure),
    ("rehearsal", rehearsal::measure),
];

fn main() -> Result {
    let share = std::env::var("DWELL_BENCH_SHARE").map_or(Ok(1.0), |text| text.parse())?;
    let named = std::env::args().skip(1);
    let named: Vec<_> = named.filter(|word| !word.starts_with('-')).collect();
    let names = PARTS.map(|(name, _)| name);
    if let Some(unknown) = named.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(format!("there is no part {unknown}; choose from {names:?}").into());
    }
    if share != 1.0 {
        println!("Lengths are {share} times the full ones, so the targets do not apply.");
    }
    for (name, measure) in PARTS {
        if named.is_empty() || named.iter().any(|asked| asked == name) {
            println!("\n== {name}");
            let (all_before, stolen_before) = processor_ticks()?;
            measure(share)?;
            let (all, stolen) = processor_ticks()?;
            let stolen = (stolen - stolen_before) / (all - all_before) * 100.0;
            show(
                "taken by a virtual machine's host",
                stolen,
                "%",
                Target::None,
            );
        }
    }
    Ok(())
}

/// All of the machine's time so far, and the part that its host took, which spoils every timing.
fn processor_ticks() -> Result<(f64, f64)> {
    let stat = std::fs::read_to_string("/proc/stat")?;
    let ticks = stat.split_whitespace().skip(1).take(8).map(str::parse);
    let ticks = ticks.collect::<std::result::Result<Vec<f64>, _>>()?;
    Ok((ticks.iter().sum(), *ticks.last().ok_or("no times")?))
}
