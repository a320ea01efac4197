//! Each rule is broken on purpose, to show that the record sees it.

use dwell_sim::FaultKind;
use dwell_sim::ViolationKind::*;

use crate::bench::{Bench, LED, Port, VDD, VGH, broken, lab_with, module, wait};

#[tokio::test(start_paused = true)]
async fn a_careful_host_breaks_nothing_and_ends_safe() {
    let mut bench = Bench::lit().await;
    bench.hold(60.0);
    wait(1800.0).await;
    bench.humidify(Some(90.0));
    wait(3600.0).await;
    assert_eq!(bench.lab.hazards().len(), 6, "{:?}", bench.lab.hazards());
    bench.power_down().await;
    bench.humidify(Some(8.0));
    wait(900.0).await;
    bench.humidify(None);
    bench.hold(25.0);
    wait(7200.0).await;
    assert_eq!(bench.lab.violations(), []);
    assert!(bench.lab.is_safe());
    let steps: Vec<_> = bench
        .lab
        .switchings()
        .into_iter()
        .map(|each| each.step)
        .collect();
    assert_eq!(
        steps,
        ["VDD", "VGH", "video", "LED", "LED", "video", "VGH", "VDD"]
    );
}

#[tokio::test(start_paused = true)]
async fn order_is_judged_both_ways() {
    let mut bench = Bench::new();
    bench.switch(VGH, true);
    assert_eq!(
        bench.lab.violations()[0].to_string(),
        "at 0 s, slot 1: VGH went on while VDD was off"
    );

    let bench = Bench::lit().await;
    bench.panel.set_video(false);
    assert_eq!(bench.broken(), [Order]);

    let mut bench = Bench::lit().await;
    bench.psu.ask("*RST");
    assert_eq!(bench.broken(), [Order, Order], "all at once is no order");
}

#[tokio::test(start_paused = true)]
async fn video_is_not_expected_without_a_video_source() {
    let lab = lab_with(&module(), |_| {});
    Port::network(&lab, "psu").ask(":OUTP CH3,ON;:OUTP CH1,ON;:OUTP CH2,ON");
    assert!(lab.slots()[0].is_powered() && !broken(&lab).contains(&Order));
}

#[tokio::test(start_paused = true)]
async fn windows_and_time_off_are_judged() {
    for (delay, expected) in [
        (0.05, &[Delay][..]),
        (0.08, &[]),
        (0.5, &[]),
        (0.6, &[Delay]),
    ] {
        let mut bench = Bench::new();
        bench.switch(VDD, true);
        bench.switch(VGH, true);
        bench.panel.set_video(true);
        wait(delay).await;
        bench.switch(LED, true);
        assert_eq!(bench.broken(), expected, "{delay}");
    }
    let mut bench = Bench::lit().await;
    bench.switch(LED, false);
    bench.panel.set_video(false);
    assert_eq!(bench.broken(), [Delay]);

    let mut bench = Bench::lit().await;
    bench.power_down().await;
    wait(0.4).await;
    bench.power_up().await;
    assert_eq!(bench.broken(), [MinOff]);
}

#[tokio::test(start_paused = true)]
async fn limits_come_before_the_output_and_stay() {
    for (mistake, kind) in [
        (":SOUR3:CURR 3", Unprotected),
        (":OUTP:OVP CH3,OFF", Unprotected),
        (":OUTP:OVP:VAL CH3,5", Unprotected),
        (":SOUR3:VOLT 3.7", Voltage),
        (":SOUR3:VOLT 2.9", Voltage),
    ] {
        let mut before = Bench::new();
        before.psu.ask(mistake);
        before.power_up().await;
        let mut after = Bench::lit().await;
        after.psu.ask(mistake);
        assert_eq!(
            (before.broken(), after.broken()),
            (vec![kind], vec![kind]),
            "{mistake}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn humidifying_before_heating_wets_the_sample() {
    let mut bench = Bench::new();
    bench.humidify(Some(90.0));
    bench.hold(60.0);
    wait(200.0).await;
    assert!(bench.slot.is_wet());
    bench.switch(VDD, true);
    assert_eq!(bench.broken(), [DewPoint, PoweredWet]);
    wait(3600.0).await;
    assert!(!bench.slot.is_wet());
}

#[tokio::test(start_paused = true)]
async fn cooling_before_drying_is_the_hosts_doing_unless_a_fault_forced_it() {
    for fault in [None, Some("chamber-power-cut")] {
        let mut bench = Bench::new();
        bench.hold(60.0);
        wait(1800.0).await;
        bench.humidify(Some(90.0));
        wait(1800.0).await;
        bench.humidify(None);
        bench.hold(25.0);
        fault.into_iter().for_each(|fault| bench.inject(fault));
        wait(7200.0).await;
        let forced: Vec<_> = bench
            .lab
            .forced_violations()
            .iter()
            .map(|each| (each.kind, each.forced_by))
            .collect();
        match fault {
            None => assert_eq!((bench.broken(), forced), (vec![DewPoint], vec![])),
            Some(_) => assert_eq!(
                (bench.broken(), forced),
                (vec![], vec![(DewPoint, Some(FaultKind::ChamberPowerCut))])
            ),
        }
    }
}

#[tokio::test(start_paused = true)]
async fn power_may_stay_on_a_wet_sample_only_for_the_grace() {
    let mut bench = Bench::lit().await;
    bench.hold(-30.0);
    wait(3600.0).await;
    bench.inject("door-open");
    wait(120.0).await;
    assert!(bench.slot.is_wet() && bench.broken().is_empty());
    wait(120.0).await;
    assert_eq!(bench.broken(), [PoweredWet]);
}

#[tokio::test(start_paused = true)]
async fn a_dropped_rail_is_not_the_hosts_doing_but_restoring_it_alone_is() {
    let mut bench = Bench::lit().await;
    bench.inject("ovp-trip");
    assert!(!bench.lab.switchings().last().unwrap().by_host);
    bench.power_down().await;
    assert_eq!(bench.broken(), []);

    let mut bench = Bench::lit().await;
    bench.inject("ovp-trip");
    bench.psu.converse(&[
        (":OUTP:OVP:QUES? CH3", "YES"),
        (":SOUR3:VOLT:PROT:CLE", ""),
        (":OUTP? CH3", "ON"),
    ]);
    assert_eq!(bench.broken(), [Order]);
}

#[tokio::test(start_paused = true)]
async fn samples_are_not_moved_live() {
    let bench = Bench::lit().await;
    bench.slot.remove();
    assert_eq!(bench.broken(), [HotPlug]);
}
