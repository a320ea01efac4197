//! The engine against a bench that answers anything at any time, with no physics behind it.

#![cfg(test)]

mod bench;

use std::time::Duration;

use dwell_engine::{Record, Verdict};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use bench::{Bench, Twist};

fn twists() -> impl Strategy<Value = Vec<Twist>> {
    let wild = prop_oneof![-100.0..200.0, Just(f64::MAX), Just(0.0)];
    let twist = prop_oneof![
        400 => Just(Twist::None),
        4 => Just(Twist::Silence),
        4 => (-6.0..6.0).prop_map(Twist::AirOff),
        1 => wild.prop_map(Twist::Volts),
        2 => (0..5000u64).prop_map(Twist::Late),
        2 => Just(Twist::Refusal),
        2 => Just(Twist::Restart),
        1 => Just(Twist::StoreFails),
        1 => Just(Twist::Pause),
    ];
    prop::collection::vec(twist, 0..400)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The bench itself asserts that rails are armed first, and switched on in order.
    #[test]
    fn a_run_ends_safe_with_no_more_credit_than_its_readings_prove(twists in twists()) {
        let bench = Bench::run(&twists);
        let record = bench.engine.record();
        prop_assert_eq!(&Record::replay(&bench.journal).unwrap(), record);
        prop_assert_eq!((bench.rails, bench.set_point.0), ([false; 2], 25.0));
        let credited = record.tests[0].credited();
        prop_assert!(credited <= bench.proven, "{credited:?} of {:?}", bench.proven);
        if record.verdict() == Verdict::Pass {
            prop_assert!(credited >= Duration::from_secs(8));
        }
        // Only a rail's wrong voltage may cost the verdict; all else only costs time.
        if !twists.iter().any(|twist| matches!(twist, Twist::Volts(_))) {
            prop_assert_eq!(record.verdict(), Verdict::Pass);
        }
    }
}
