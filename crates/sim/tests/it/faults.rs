//! Each fault does what its help says, and ends by itself.

use std::time::Duration;

use dwell_sim::{Appearance, Defect, Fault, FaultKind, Reaction};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::bench::{Bench, LED, Port, VDD, near, wait};

#[tokio::test(start_paused = true)]
async fn faults_are_read_from_text() {
    for &kind in FaultKind::ALL {
        assert_eq!(kind.name().parse(), Ok(Fault::new(kind)));
        // Some strike a part that only certain modules have.
        let mut labs = dwell_profile::Profile::builtins()
            .into_iter()
            .map(|profile| dwell_sim::Lab::new(&profile, dwell_sim::Options::default()).unwrap());
        if !labs.any(|lab| lab.inject(Fault::new(kind)).is_ok()) {
            Bench::new().inject(kind.name());
        }
    }
    let fault = Fault::new(FaultKind::LinkDead)
        .on("psu")
        .lasting(Duration::from_secs(90));
    assert_eq!(" Link_Dead @ psu : 1.5 min".parse(), Ok(fault.clone()));
    assert_eq!(fault.to_string().parse(), Ok(fault));
    assert!(
        "door"
            .parse::<Fault>()
            .unwrap_err()
            .to_string()
            .contains("door-open")
    );
    assert!(
        "door-open:soon"
            .parse::<Fault>()
            .unwrap_err()
            .to_string()
            .contains("not a duration")
    );
    let refusal = Bench::new()
        .lab
        .inject(Fault::new(FaultKind::DoorOpen).on("psu"))
        .unwrap_err();
    assert_eq!(
        refusal.to_string(),
        "door-open cannot strike `psu`; choose from oven"
    );
}

#[tokio::test(start_paused = true)]
async fn sample_faults_stay_with_the_sample() {
    for (fault, defect, look, ratio) in [
        (
            "current-doubles",
            Defect::HighCurrent,
            Appearance::Fine,
            2.5,
        ),
        ("line-defect", Defect::Line, Appearance::LineDefect, 1.0),
        ("no-display", Defect::NoDisplay, Appearance::NoDisplay, 0.15),
    ] {
        let mut bench = Bench::lit().await;
        let before = bench.measure(VDD).1;
        bench.power_down().await;
        bench.inject(fault);
        bench.power_up().await;
        near(bench.measure(VDD).1 / before, ratio, 0.02);
        near(bench.measure(LED).1, 0.14, 0.002);
        assert_eq!(
            (bench.slot.defect(), bench.slot.look()),
            (Some(defect), look)
        );
        bench.slot.load();
        assert_eq!(bench.slot.defect(), None);
    }
    let mut bench = Bench::lit().await;
    bench.inject("short");
    near(bench.measure(VDD).0, 0.05, 0.01);
    assert_eq!(bench.psu.ask(":OUTP:MODE? CH3"), "CC");
}

#[tokio::test(start_paused = true)]
async fn a_bad_sample_arrives_once() {
    let mut bench = Bench::new();
    bench.inject("bad-baseline");
    bench.slot.load();
    bench.power_up().await;
    assert_eq!(bench.slot.look(), Appearance::LineDefect);
    bench.power_down().await;
    bench.slot.load();
    assert_eq!(bench.slot.defect(), None);
}

#[tokio::test(start_paused = true)]
async fn upsets_differ_in_what_cures_them() {
    use Appearance::*;
    for (fault, reaction, then, after_cycle) in [
        ("esd-upset", Reaction::Recovered, Fine, Fine),
        ("esd-latch", Reaction::Disturbed, Upset, Fine),
        ("esd-damage", Reaction::Disturbed, NoDisplay, NoDisplay),
        ("upset", Reaction::Unmoved, Upset, Fine),
    ] {
        let mut bench = Bench::lit().await;
        assert_eq!(bench.slot.discharge(), Reaction::Unmoved);
        bench.inject(fault);
        assert_eq!(
            (bench.slot.discharge(), bench.slot.look()),
            (reaction, then),
            "{fault}"
        );
        bench.power_down().await;
        bench.power_up().await;
        assert_eq!(bench.slot.look(), after_cycle, "{fault}");
    }
}

#[tokio::test(start_paused = true)]
async fn climate_faults_move_the_air_and_end() {
    for (fault, during) in [
        ("door-open", 37.5),
        ("runaway-heat", 115.0),
        ("chamber-stopped:30min", 30.0),
        ("chamber-stuck:30min", 30.0),
        ("stored-program:30min", 40.0),
    ] {
        let mut bench = Bench::new();
        bench.hold(70.0);
        wait(600.0).await;
        bench.inject(fault);
        wait(1799.0).await;
        near(bench.air(), during, 3.0);
        wait(200.0).await;
        near(bench.air(), 70.0, 0.1);
    }
    let mut bench = Bench::new();
    bench.inject("humidity-dead");
    bench.inject("chamber-alarm");
    bench.hold(23.5);
    bench.humidify(Some(90.0));
    assert_eq!(bench.oven.word(1356), 37);
    wait(3600.0).await;
    near(bench.oven.float(2980), 45.0, 0.5);
    assert_eq!(bench.oven.word(1356), 61);
}

#[tokio::test(start_paused = true)]
async fn power_cuts_lose_connections_and_settings() {
    let mut bench = Bench::lit().await;
    bench.hold(70.0);
    bench.inject("chamber-power-cut");
    bench.inject("supply-power-cut");
    assert!(bench.lab.connect("oven").is_err() && !bench.slot.is_powered());
    assert_eq!(Port::serial(&bench.lab, "psu").ask("*IDN?"), "");
    wait(30.0).await;
    assert!(bench.psu.0.write_all(b"*IDN?\n").await.is_err());
    let mut oven = Port::network(&bench.lab, "oven");
    assert_eq!((oven.float(2782), oven.word(16594)), (23.5, 62));
    assert_eq!(
        Port::network(&bench.lab, "psu").ask(":SOUR3:VOLT?;:SOUR3:CURR?;:OUTP:OVP? CH3"),
        "0.000;3.000;OFF"
    );
    assert_eq!(bench.broken(), []);
}

#[tokio::test(start_paused = true)]
async fn link_faults_spoil_replies() {
    for (fault, reply) in [
        ("link-hung", ""),
        ("empty-reply", "\n"),
        ("stray-byte", "3.000\n\0"),
        ("echo", ":SOUR3:VOLT 3;VOLT?\n3.000\n"),
        ("writes-ignored", "3.300\n"),
        ("slow-instrument", ""),
    ] {
        let mut bench = Bench::new();
        bench.inject(&format!("{fault}@psu:10s"));
        assert_eq!(bench.psu.raw(":SOUR3:VOLT 3;VOLT?\n"), reply, "{fault}");
        wait(10.0).await;
        assert_eq!(bench.psu.raw("*OPC?\n"), "1\n", "{fault}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_late_reply_arrives_before_the_next() {
    let mut bench = Bench::new();
    bench.inject("late-reply@psu:1s");
    assert_eq!(bench.psu.ask(":SOUR3:VOLT?"), "");
    wait(2.0).await;
    assert_eq!(bench.psu.ask(":SOUR3:CURR?"), "");
    let mut replies = [0; 12];
    bench.psu.0.read_exact(&mut replies).await.unwrap();
    assert_eq!(
        (&replies, bench.lab.elapsed().as_secs()),
        (b"3.300\n1.000\n", 5)
    );
}

#[tokio::test(start_paused = true)]
async fn instruments_mislead() {
    let mut bench = Bench::lit().await;
    bench.inject("fahrenheit");
    bench.hold(68.0);
    assert_eq!((bench.oven.word(6730), bench.oven.word(1328)), (30, 15));
    near(bench.lab.climate("oven").unwrap().set_point.0, 20.0, 1e-9);

    let mut other = Bench::new();
    other.inject("word-order");
    near(other.oven.float(2782), 0.0, 1e-30);

    bench.inject("measures-zero");
    assert_eq!(bench.measure(VDD).0, 0.0);
    bench.inject("swapped@psu");
    bench.inject("other-spelling@psu");
    assert!(
        Port::network(&bench.lab, "psu")
            .ask("*IDN?")
            .contains("DP832A,SIM0000011002")
    );

    bench.hold(158.0);
    wait(3600.0).await;
    bench.inject("open-thermocouple");
    let mut daq = Port::network(&bench.lab, "daq");
    assert_eq!(
        daq.numbers("CONF:TEMP TC,K,(@101);:READ?"),
        [23.5],
        "unchecked, it reads the room"
    );
    assert_eq!(daq.numbers("TEMP:TRAN:TC:CHEC ON,(@101);:READ?"), [9.9e37]);
    wait(600.0).await;
    near(daq.numbers("READ?")[0], 74.0, 0.5);
}
