//! Sampling plans, against the table of ISO 2859-1 with its arrows resolved.

use dwell_inspection::{Decision, LotPlan, Plan, Tally};

use crate::*;

const AQLS: [f64; 6] = [0.25, 0.40, 0.65, 1.0, 1.5, 2.5];

/// The smallest and largest lot, the code letter, and n/Ac/Re for each of [`AQLS`].
#[rustfmt::skip]
const TABLE: [(u64, u64, char, &str); 15] = [
    (2, 8, 'A', "50/0/1 32/0/1 20/0/1 13/0/1 8/0/1 5/0/1"),
    (9, 15, 'B', "50/0/1 32/0/1 20/0/1 13/0/1 8/0/1 5/0/1"),
    (16, 25, 'C', "50/0/1 32/0/1 20/0/1 13/0/1 8/0/1 5/0/1"),
    (26, 50, 'D', "50/0/1 32/0/1 20/0/1 13/0/1 8/0/1 5/0/1"),
    (51, 90, 'E', "50/0/1 32/0/1 20/0/1 13/0/1 8/0/1 20/1/2"),
    (91, 150, 'F', "50/0/1 32/0/1 20/0/1 13/0/1 32/1/2 20/1/2"),
    (151, 280, 'G', "50/0/1 32/0/1 20/0/1 50/1/2 32/1/2 32/2/3"),
    (281, 500, 'H', "50/0/1 32/0/1 80/1/2 50/1/2 50/2/3 50/3/4"),
    (501, 1200, 'J', "50/0/1 125/1/2 80/1/2 80/2/3 80/3/4 80/5/6"),
    (1201, 3200, 'K', "200/1/2 125/1/2 125/2/3 125/3/4 125/5/6 125/7/8"),
    (3201, 10000, 'L', "200/1/2 200/2/3 200/3/4 200/5/6 200/7/8 200/10/11"),
    (10001, 35000, 'M', "315/2/3 315/3/4 315/5/6 315/7/8 315/10/11 315/14/15"),
    (35001, 150000, 'N', "500/3/4 500/5/6 500/7/8 500/10/11 500/14/15 500/21/22"),
    (150001, 500000, 'P', "800/5/6 800/7/8 800/10/11 800/14/15 800/21/22 500/21/22"),
    (500001, 99999999, 'Q', "1250/7/8 1250/10/11 1250/14/15 1250/21/22 800/21/22 500/21/22"),
];

#[test]
fn every_cell_matches_at_both_ends_of_its_lots() {
    let aql = profile(WKS).cosmetics.aql.unwrap();
    for (smallest, largest, letter, cells) in TABLE {
        for lot in [smallest, largest] {
            assert_eq!(LotPlan::new(lot, aql).unwrap().letter, letter);
            assert_eq!(cells.split(' ').count(), AQLS.len());
            for (aql, cell) in AQLS.into_iter().zip(cells.split(' ')) {
                let cell: Vec<u64> = cell.split('/').map(|n| n.parse().unwrap()).collect();
                let plan = Plan::new(lot, aql).unwrap();
                let wanted = [cell[0].min(lot), cell[1], cell[2]];
                assert_eq!(
                    [plan.sample, plan.accept, plan.reject],
                    wanted,
                    "{lot} at {aql}"
                );
            }
        }
    }
}

#[test]
fn a_lot_is_accepted_only_when_both_samples_are_whole_and_good_enough() {
    let plan = LotPlan::new(500, profile(WKS).cosmetics.aql.unwrap()).unwrap();
    assert_eq!((plan.major.sample, plan.minor.sample), (80, 50));
    let tally = |(inspected, nonconforming)| Tally {
        inspected,
        nonconforming,
    };
    let decide = |major, minor| plan.decide(tally(major), tally(minor));
    assert_eq!(decide((80, 1), (50, 2)), Ok(Decision::Accept));
    assert_eq!(decide((80, 2), (50, 0)), Ok(Decision::Reject));
    assert_eq!(decide((80, 0), (50, 3)), Ok(Decision::Reject));
    assert_eq!(decide((79, 0), (50, 0)), Ok(Decision::Pending));
    assert_eq!(decide((5, 2), (5, 0)), Ok(Decision::Reject));
    assert!(decide((80, 0), (51, 0)).is_err());
    assert!(decide((1, 2), (1, 0)).is_err());
}

#[test]
fn the_profiles_give_their_datasheets_limits() {
    let aql = |id| profile(id).cosmetics.aql.map(|aql| (aql.major, aql.minor));
    let stated = [
        Some((0.25, 0.65)),
        Some((0.65, 1.5)),
        Some((0.65, 1.0)),
        None,
        None,
    ];
    assert_eq!([LEADTEK, WKS, ZETTLER, KINGTECH, PV].map(aql), stated);
}

#[test]
fn a_lot_of_one_or_an_unlisted_aql_is_refused() {
    assert!(Plan::new(1, 0.65).is_err());
    assert!(
        Plan::new(100, 0.7)
            .unwrap_err()
            .to_string()
            .contains("0.65, 1, 1.5")
    );
    for aql in [0.065, 6.5] {
        assert_eq!(
            Plan::new(u64::MAX, aql).unwrap().accept,
            if aql < 1.0 { 2 } else { 21 }
        );
    }
}
