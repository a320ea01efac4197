//! `dwell probe`

use std::path::PathBuf;

use dwell_station::{Bench, Probed, ProbedClimate};
use serde_json::json;

use crate::{Context, Exit, Failure, files};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The lab file; each instrument needs only its `driver` and `link`
    #[arg(long, value_name = "FILE")]
    lab: PathBuf,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let lab = files::lab(&self.lab)?;
        let found = cx.block_on(async {
            let bench = Bench::real(&lab);
            let bench = bench.map_err(|problems| Failure::in_file(self.lab.display(), problems))?;
            Ok(bench.probe().await)
        })?;
        cx.print(
            &json!({"simulated": lab.simulated, "instruments": found}),
            || {
                let mark = lab.simulated.then(|| "SIMULATED lab".to_owned());
                let blocks: Vec<_> = mark.into_iter().chain(found.iter().map(describe)).collect();
                blocks.join("\n\n")
            },
        );
        Ok(Exit::unless_fault(found.iter().any(|it| !it.ok)))
    }
}

fn describe(probed: &Probed) -> String {
    let state = if probed.ok { "ok" } else { "FAULT" };
    let mut lines = vec![format!("{} ({}): {state}", probed.name, probed.driver)];
    lines.extend(probed.identity.clone());
    lines.extend(probed.climate.iter().flat_map(climate));
    lines.extend(probed.outputs.iter().map(|it| {
        let state = if it.on { "ON" } else { "off" };
        format!(
            "channel {}: {state}, {:.3} V, {:.4} A",
            it.channel, it.volts, it.amps
        )
    }));
    lines.extend(probed.error.clone());
    lines.join("\n  ")
}

fn climate(it: &ProbedClimate) -> [String; 3] {
    let percent = |value: Option<f64>| {
        value
            .map(|value| format!(", {value:.1} %RH"))
            .unwrap_or_default()
    };
    let running = match it.running {
        Some(true) => ", running",
        Some(false) => ", stopped",
        None => "",
    };
    [
        format!(
            "air: {:.1} °C{}",
            it.temperature_c,
            percent(it.humidity_pct)
        ),
        format!(
            "set to: {:.1} °C{}{running}",
            it.set_point_c,
            percent(it.humidity_set_point_pct)
        ),
        format!("alarm: {}", it.alarm),
    ]
}
