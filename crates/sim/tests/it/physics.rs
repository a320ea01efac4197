//! The physical model.

use dwell_profile::{Celsius, Drive, Pattern, Profile, Sensor, Span};
use dwell_sim::{Appearance, Condition, Lab, Options, TEMPERATURE_ERROR};

use crate::bench::{Bench, LED, Port, VDD, lab_with, miniature, module, near, wait};

#[tokio::test(start_paused = true)]
async fn air_makes_a_shock_in_time_and_samples_follow_it() {
    let mut bench = Bench::new();
    bench.hold(-30.0);
    wait(1800.0).await;
    bench.hold(80.0);
    wait(30.0).await;
    assert!(bench.air() < 40.0, "its rate is limited");
    wait(70.0).await;
    near(bench.air(), 80.0, 2.0);
    assert!(bench.slot.surface().unwrap().0 < 10.0, "the sample lags");
    wait(1700.0).await;
    near(bench.slot.surface().unwrap().0, 80.0, 0.1);
    near(bench.oven.float(2820), bench.air(), TEMPERATURE_ERROR.0);
}

#[tokio::test(start_paused = true)]
async fn the_miniature_method_is_met_in_seconds() {
    let lab = lab_with(&miniature(), |_| {});
    let mut oven = Port::network(&lab, "oven");
    oven.set_word(16594, 63);
    oven.set_float(2782, 50.0);
    wait(0.5).await;
    near(oven.float(2820), 50.0, 0.5);
    wait(1.0).await;
    oven.set_float(2942, 90.0);
    oven.set_word(16596, 63);
    wait(0.5).await;
    near(oven.float(2980), 90.0, 0.5);
    assert_eq!(lab.violations(), []);
}

#[tokio::test(start_paused = true)]
async fn moisture_stays_until_the_loop_or_the_purge_removes_it() {
    let mut bench = Bench::new();
    bench.hold(60.0);
    wait(1800.0).await;
    near(bench.oven.float(2980), 6.5, 0.5);
    bench.humidify(Some(90.0));
    wait(900.0).await;
    bench.humidify(None);
    wait(900.0).await;
    near(bench.oven.float(2980), 88.0, 1.0);
    bench.oven.set_word(16598, 63);
    wait(900.0).await;
    assert!(bench.oven.float(2980) < 1.0);
}

#[tokio::test(start_paused = true)]
async fn a_cold_test_leaves_samples_dry() {
    let mut bench = Bench::new();
    bench.hold(-30.0);
    wait(96.0 * 3600.0).await;
    for minute in -30..=25 {
        bench.hold(minute.into());
        wait(60.0).await;
        assert!(!bench.slot.is_wet(), "at {minute} °C");
    }
}

#[tokio::test(start_paused = true)]
async fn current_follows_pattern_and_temperature() {
    let mut bench = Bench::lit().await;
    assert_eq!(bench.slot.look(), Appearance::Fine);
    assert_eq!(bench.psu.ask(":OUTP:MODE? CH2;:OUTP:MODE? CH3"), "CC;CV");
    let (forward, led) = bench.measure(LED);
    near(forward, 9.3, 0.1);
    near(led, 0.14, 0.002);
    bench.panel.show(Pattern::White);
    near(bench.measure(VDD).1, 0.33, 0.015);
    bench.panel.show(Pattern::Stripe);
    let cool = bench.measure(VDD).1;
    near(cool, 0.495, 0.02);
    bench.hold(70.0);
    wait(3600.0).await;
    near(bench.slot.surface().unwrap().0, 74.0, 0.4);
    near(bench.measure(VDD).1 / cool, 1.075, 0.01);
    assert!(bench.measure(LED).0 < forward - 0.2);
}

#[tokio::test(start_paused = true)]
async fn a_rail_falls_in_100_ms() {
    let mut bench = Bench::lit().await;
    bench.power_down().await;
    assert!(bench.measure(VDD).0 > 3.0);
    wait(0.1).await;
    near(bench.measure(VDD).0, 0.06, 0.01);
    assert_eq!(bench.slot.look(), Appearance::NoDisplay);
}

#[tokio::test(start_paused = true)]
async fn healthy_samples_meet_every_built_in_datasheet() {
    for (profile, seed) in Profile::builtins()
        .iter()
        .flat_map(|profile| (0..20).map(move |seed| (profile, seed)))
    {
        let lab = Lab::new(profile, Options::new(seed, 1)).unwrap();
        let (file, panel) = (lab.lab_file(), lab.slots()[0].panel());
        panel.set_video(true);
        for rail in &profile.rails {
            let after = |key: &str| file.split_once(key)?.1.split('"').next()?.split_once(':');
            let (supply, n) = after(&format!(" {} = \"", rail.name)).unwrap();
            let (volts, amps) = match rail.drive {
                Drive::Voltage { set, limit } => (set.0.abs(), limit.0),
                Drive::Current { set, ceiling } => (ceiling.0, set.0),
            };
            let mut psu = Port::network(&lab, supply);
            psu.ask(&format!(
                ":SOUR{n}:VOLT {volts};:SOUR{n}:CURR {amps};:OUTP CH{n},ON"
            ));
            for &pattern in Pattern::ALL {
                panel.show(pattern);
                let read = psu.numbers(&format!(":MEAS:ALL? CH{n}"));
                assert!(rail.voltage.is_none_or(|span| {
                    (span.min.0 - 0.002..=span.max.0 + 0.002)
                        .contains(&read[0].copysign(rail.typical.0))
                }));
                let stated = rail
                    .current
                    .patterns
                    .iter()
                    .find(|on| on.pattern == pattern);
                let most = stated
                    .and_then(|on| on.max)
                    .or(rail.current.max)
                    .map_or(amps, |most| most.0);
                let least = stated.and_then(|on| on.min).map_or(0.0, |least| least.0);
                assert!(
                    (least..most + 0.002).contains(&read[1]),
                    "{} {} {pattern}: {read:?}",
                    profile.id,
                    rail.name
                );
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_seed_fixes_the_readings() {
    let readings = |seed| {
        let mut oven = Port::network(&Lab::new(&module(), Options::new(seed, 1)).unwrap(), "oven");
        [(); 5].map(|()| oven.float(2820))
    };
    assert_eq!(readings(7), readings(7));
    assert_ne!(readings(7), readings(8));
}

#[tokio::test(start_paused = true)]
async fn speed_scales_the_clock() {
    let lab = lab_with(&module(), |options| options.speed = 60.0);
    wait(2.0).await;
    assert_eq!(lab.elapsed().as_secs(), 120);
}

#[tokio::test(start_paused = true)]
async fn true_time_in_tolerance_does_not_depend_on_polling() {
    let mut totals = Vec::new();
    for polls in [1, 7200] {
        let mut bench = Bench::new();
        let mut condition = Condition::new(
            Sensor::Air,
            Span {
                min: Celsius(68.0),
                max: Celsius(72.0),
            },
        );
        let watch = bench.slot.watch(condition);
        condition.powered = true;
        let powered = bench.slot.watch(condition);
        bench.hold(70.0);
        for _ in 0..polls {
            wait(7200.0 / f64::from(polls)).await;
            bench.air();
        }
        totals.push(watch.total().as_secs_f64());
        assert!(powered.total().is_zero());
    }
    // 35.5 K at 1.53 K/s, then from 11 K to 2 K on a lag of 7.2 s: 35.5 s in all.
    for total in totals {
        assert!((7162.5..=7164.5).contains(&total), "{total}");
    }
}
