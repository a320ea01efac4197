//! Probing, with every driver that the simulator has an instrument for.

use std::sync::Arc;
use std::time::Duration;

use dwell_profile::Profile;
use dwell_sim::{ChamberModel, MeterModel, Options, SupplyModel};
use dwell_station::{Bench, Probed};
use tokio::time::{Instant, sleep};

use crate::bench::InMemory;
use crate::{CONTRACT_PROFILE, edited, parse_lab};

/// A lab that needs a meter, and that the weakest supply can feed.
fn simulate(options: Options) -> dwell_sim::Lab {
    let text = edited(
        CONTRACT_PROFILE,
        "kind = \"operation\"",
        "kind = \"operation\"\nsensor = \"surface\"",
    );
    dwell_sim::Lab::new(&Profile::parse(&text).unwrap(), options).unwrap()
}

fn bench(sim: &dwell_sim::Lab, lab_file: &str) -> Bench {
    Bench::open(
        &parse_lab(lab_file),
        Arc::new(InMemory(sim.clone())),
        |_| None,
    )
    .unwrap()
}

/// Probes with nothing in the lab file but each `driver` and `link`.
async fn probe(sim: &dwell_sim::Lab) -> Vec<Probed> {
    let whole = sim.lab_file();
    let heads = ["[chamber", "[supply", "[meter", "driver =", "link ="];
    let kept = whole
        .lines()
        .filter(|line| heads.iter().any(|head| line.starts_with(head)));
    bench(sim, &kept.collect::<Vec<_>>().join("\n"))
        .probe()
        .await
}

fn every_lab() -> Vec<Options> {
    let with = |change: &dyn Fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        options
    };
    let chambers = ChamberModel::ALL
        .iter()
        .map(|it| with(&|o| o.chamber = *it));
    let supplies = SupplyModel::ALL.iter().map(|it| with(&|o| o.supply = *it));
    let meters = MeterModel::ALL.iter().map(|it| with(&|o| o.meter = *it));
    chambers.chain(supplies).chain(meters).collect()
}

#[tokio::test(start_paused = true)]
async fn no_driver_sends_a_setting() {
    for options in every_lab() {
        let sim = simulate(options.clone());
        let mut found = bench(&sim, &sim.lab_file()).probe().await;
        assert!(
            found.iter().any(|it| it.name.starts_with("daq")),
            "{found:?}"
        );
        // A driver's other models are told apart from its usual one by a key.
        if options.chamber.name() == options.chamber.driver() {
            // A second bench knows nothing of the rest that the first one owes a paced supply.
            sleep(Duration::from_secs(1)).await;
            found.extend(probe(&sim).await);
        }
        for it in &found {
            assert!(it.ok && it.identity.is_some(), "{options:?}: {it:?}");
            assert_eq!(sim.writes(&it.name), Some(0), "{options:?}: {it:?}");
        }
        let air = found[0].climate.as_ref().unwrap().temperature_c;
        assert!((air - 23.5).abs() < 0.2, "{options:?}: {air}");
    }
}

/// Without this, the count of settings above could be one that never moves.
#[tokio::test(start_paused = true)]
async fn the_simulator_counts_the_settings_of_every_chamber() {
    for model in ChamberModel::ALL {
        let mut options = Options::default();
        options.chamber = *model;
        let sim = simulate(options);
        let patience = Duration::from_secs(60);
        bench(&sim, &sim.lab_file())
            .make_safe(&Default::default(), patience, |_| ())
            .await;
        assert!(sim.writes("oven").unwrap() > 0, "{model:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn silent_instruments_are_waited_for_together_and_named_with_their_ports() {
    let sim = simulate(Options::new(0, 4));
    for instrument in sim.instruments() {
        sim.inject(format!("link-hung@{}", instrument.name).parse().unwrap())
            .unwrap();
    }
    // The meter's is the longest time-out.
    let began = Instant::now();
    let found = probe(&sim).await;
    assert!(
        found.len() >= 4 && began.elapsed() <= Duration::from_secs(10),
        "{:?}",
        began.elapsed()
    );
    for (it, instrument) in found.iter().zip(sim.instruments()) {
        let error = it.error.as_deref().unwrap();
        assert!(
            !it.ok && error.contains(&format!(":{}", instrument.port)),
            "{error}"
        );
        assert!(
            error.contains("no reply") && error.contains("check the"),
            "{error}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn an_alarm_is_clear_only_where_it_can_be_read() {
    let mut states = Vec::new();
    for model in ChamberModel::ALL {
        let mut options = Options::default();
        options.chamber = *model;
        let sim = simulate(options);
        sim.inject("chamber-alarm".parse().unwrap()).unwrap();
        let found = bench(&sim, &sim.lab_file()).probe().await.remove(0);
        let alarm = found.climate.as_ref().map_or("none", |it| it.alarm);
        assert_ne!(alarm, "none", "{model:?}: {found:?}");
        assert_eq!(found.ok, alarm == "unknown", "{model:?}: {found:?}");
        states.push(alarm);
    }
    states.sort_unstable();
    states.dedup();
    assert_eq!(states, ["active", "unknown"]);
}
