//! A test that ends early, with its samples in the chamber.

use dwell_engine::*;

use crate::bench::Bench;
use crate::report::{chart, dwelling, extent, says, text};

/// The air runs away, and the test ends at 58 °C with `fact`.
fn ended(tests: &[&str], fact: Fact) -> Bench {
    let mut bench = dwelling(false, tests);
    bench.say(Fact::Interrupted {
        kind: InterruptionKind::Excursion,
        from: bench.now,
        cause: "Too warm.".into(),
    });
    bench.log(3, 50.0, 58.0);
    bench.say(fact);
    let verdicts = vec![Verdict::Invalid; 2];
    bench.say(Fact::TestEnded { verdicts });
    bench.power(false);
    bench
}

#[test]
fn an_over_stress_is_followed_to_the_end_of_the_run() {
    let reason = "Over-stress.".into();
    let mut bench = ended(&["damp"], Fact::Stopped { reason });
    bench.log(20, 58.0, 112.0);
    let live = text(&bench.report(), "runaway-live");
    says(
        &live,
        &["until the record ends, at 2026-12-21 14:22:00 UTC"],
    );
    bench.log(30, 112.0, 25.0);
    bench.say(Fact::RunEnded);
    let report = bench.report();
    let text = text(&report, "runaway");
    let told = "The samples were in the chamber when the test ended, at 2026-12-21 14:02:00. From \
                then until the run ended, at 2026-12-21 14:52:00 UTC, the air read 25 °C to 112 °C \
                and the humidity 90 %RH.";
    assert_eq!(
        text.matches(told).count(),
        2,
        "with the verdict and the test: {text}"
    );
    says(&text, &["Too warm. The air read 50 °C to 58 °C"]);
    let air = &chart(&report, "Temperature")["series"][0];
    assert_eq!(extent(air), (1, 25.0, 112.0));
}

#[test]
fn the_next_tests_samples_end_the_stay_and_a_plain_return_stays_off_the_cover() {
    let reason = "The door stood open.".into();
    let mut bench = ended(&["damp", "cold"], Fact::Spoiled { reason });
    bench.say(Fact::TestStarted { test: 1 });
    bench.log(30, 58.0, 25.0);
    bench.say(Fact::Loaded {
        samples: Vec::new(),
        waiver: None,
    });
    bench.enter(Phase::Baseline);
    bench.log(60, 25.0, -30.0);
    let report = bench.report();
    let told =
        "until another test was loaded, at 2026-12-21 14:32:00 UTC, the air read 25 °C to 58 °C";
    says(&text(&report, "spoiled"), &[told]);
    let air = &chart(&report, "Temperature")["series"][0];
    assert_eq!(extent(air), (1, 25.0, 58.0));

    let mut aborted = dwelling(false, &["damp"]);
    let reason = "Aborted.".into();
    aborted.say(Fact::Stopped { reason });
    let verdicts = vec![Verdict::Invalid; 2];
    aborted.say(Fact::TestEnded { verdicts });
    aborted.log(25, 50.0, 25.0);
    aborted.say(Fact::RunEnded);
    let text = text(&aborted.report(), "returned");
    assert_eq!(text.matches("the air read 25 °C to 50 °C").count(), 1);
}

#[test]
fn air_beyond_the_storage_rating_is_pointed_out() {
    let rated = |header: &mut dwell_store::Header| {
        let rating = "[module]\nstorage = [\"-30 C\", \"80 C\"]";
        header.profile = header.profile.replace("[module]", rating);
    };
    for (peak, beyond) in [(79.0, false), (90.0, true)] {
        let mut bench = Bench::made_as(false, rated).load(&["damp"], &["A", "B"]);
        bench.begin_dwell();
        let reason = "Over-stress.".into();
        bench.say(Fact::Stopped { reason });
        let verdicts = vec![Verdict::Invalid; 2];
        bench.say(Fact::TestEnded { verdicts });
        bench.log(10, 58.0, peak);
        let told = "The air left the module's storage rating of -30 °C to 80 °C.";
        assert_eq!(text(&bench.report(), "rated").contains(told), beyond);
    }
}
