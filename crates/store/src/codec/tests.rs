use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn row(at: u64, utc: i64, values: Vec<Option<f64>>) -> Stamped<Row> {
    let (at, utc) = (Moment(at), Timestamp::from_millisecond(utc).unwrap());
    let item = Row { at, values };
    Stamped { utc, item }
}

fn pack(rows: &[Stamped<Row>]) -> Vec<u8> {
    Packer::new().unwrap().pack(rows).unwrap()
}

/// NaN equals nothing and zero equals its negative, so rows are compared by their bits.
fn bits(rows: &[Stamped<Row>]) -> Vec<(Moment, Timestamp, Vec<Option<u64>>)> {
    let of = |row: &Row| row.values.iter().map(|v| v.map(f64::to_bits)).collect();
    let rows = rows.iter();
    rows.map(|r| (r.item.at, r.utc, of(&r.item))).collect()
}

fn any_rows() -> impl Strategy<Value = Vec<Stamped<Row>>> {
    let value = prop_oneof![
        (-99_999..99_999, 0..7).prop_map(|(n, d)| f64::from(n) / 10f64.powi(d)),
        (-9_999..9_999).prop_map(|n| f64::from(n as f32 / 100.0)),
        any::<u64>().prop_map(f64::from_bits),
        prop::sample::select(&[0.0, -0.0, f64::NAN, f64::INFINITY, 9.9e37, 5e-324][..]),
    ];
    (0..5usize).prop_flat_map(move |width| {
        let values = prop::collection::vec(prop::option::of(value.clone()), width);
        let one = (any::<u64>(), -1_000_000..4_000_000_000_000i64, values);
        prop::collection::vec(one.prop_map(|(at, utc, v)| row(at, utc, v)), 1..60)
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_value_reads_back_bit_for_bit(rows in any_rows()) {
        prop_assert_eq!(bits(&unpack(&pack(&rows)).unwrap()), bits(&rows));
    }

    #[test]
    fn damage_never_gives_other_rows(rows in any_rows(), place: prop::sample::Index, bit in 0..8u8) {
        let mut packed = pack(&rows);
        let place = place.index(packed.len());
        prop_assert!(unpack(&packed[..place]).is_none());
        packed[place] ^= 1u8 << bit;
        prop_assert!(unpack(&packed).is_none_or(|read| bits(&read) == bits(&rows)));
    }

    #[test]
    fn damage_under_the_checksum_gives_no_panic(
        rows in any_rows(),
        place: prop::sample::Index,
        byte: u8,
    ) {
        let mut plain = zstd::decode_all(&pack(&rows)[1..]).unwrap();
        let place = place.index(plain.len());
        prop_assert!(read_rows(&plain[..place]).is_none());
        plain[place] = byte;
        prop_assert!(read_rows(&plain).is_none_or(|read| read.len() as u64 <= MOST_ROWS));
    }
}

#[test]
fn the_layout_is_the_documented_one() {
    let rows = [
        row(10, 13, vec![Some(1.5), None, None]),
        row(20, 23, vec![Some(1.3), None, Some(0.1 + 0.2)]),
    ];
    let plain = [
        &[2, 3][..],         // rows, channels
        &[20, 0, 6, 0],      // run times, UTC times
        &[0, 2, 1, 30, 3],   // two present, in tenths: +15, -2
        &[2],                // two missing
        &[1, 1, 0x21, 6, 2], // one of each, in tenths: +3, and one bit above 0.3
    ];
    assert_eq!(zstd::decode_all(&pack(&rows)[1..]).unwrap(), plain.concat());
    assert_eq!(read_rows(&plain.concat()).unwrap(), rows);
}

#[test]
fn noisy_readings_take_about_a_byte_and_missing_ones_nothing() {
    let size = |value: fn(f64) -> Option<f64>| {
        let mut state = 1u64;
        let rows = (0..2048).map(|i| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
            let noise = (state >> 60) as f64;
            row(i * 1000, i as i64 * 1000, vec![value(noise)])
        });
        pack(&rows.collect::<Vec<_>>()).len()
    };
    assert!(size(|_| None) < 64);
    assert!(size(|noise| Some((3300.0 + noise) / 1e4)) < 1600);
    assert!(size(|noise| Some(f64::from((7000.0 + noise) as f32 / 100.0))) < 1600);
    // The voltage across a 10 Ω shunt, divided by it.
    assert!(size(|noise| Some((5000.0 + noise) / 1e6 / 10.0)) < 2600);
}
