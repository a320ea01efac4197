//! The Topcon BM-7A and the Konica Minolta CA-410.

use dwell_link::{Replay, Settings};
use dwell_meter::{ErrorKind, Photometer};
use dwell_profile::Luminance;

const IDO: (&str, &str) = (
    "IDO,0,1",
    "OK00,CA-410,00830,CA-P427,Ver.1.10.0000,80001234",
);
const SET_UP: [(&str, &str); 5] = [
    ("SCS,4,60.00", "OK00"),
    ("FSC,1", "OK00"),
    ("MDS,0", "OK00"),
    ("LUS,1", "OK00"),
    ("ZRC", "OK00"),
];
const MEASURED: &str = "OK00,P1,0,0.3127000,0.3290000,250.00000,+0.02,-99999999";
const WHO: [(&str, &str); 2] = [("WHO", "OK|BM-7A|END"), ("SRL", "OK|01234567|END")];
const ST: &str = "OK|D0|TF|MA|X3|Y3|Z3|UC|F4|K0|FG0|GK0|1.234E+02|1.173E+02|1.234E+02|1.344E+02|\
                  0.3127|0.3290|0.1978|0.4683|*****|*****|END";

/// In a reply, `|` stands for the line's end.
fn replay(name: &str, end: &str, talk: &[&[(&str, &str)]]) -> Box<dyn Photometer> {
    let line = |(ask, reply): &(&str, &str)| {
        format!("> \"{ask}{end}\"\n< \"{}{end}\"\n", reply.replace('|', end))
    };
    let log = Replay::parse(&talk.concat().iter().map(line).collect::<String>()).unwrap();
    let address = "tcp://meter:4001".parse().unwrap();
    dwell_meter::open_photometer(name, &address, &Settings::new(), &mut log.links()).unwrap()
}

fn topcon(talk: &[(&str, &str)]) -> Box<dyn Photometer> {
    replay("topcon-bm7a", "\\r\\n", &[&WHO, talk])
}

fn konica(talk: &[&[(&str, &str)]]) -> Box<dyn Photometer> {
    replay("konica-ca410", "\\r", &[&[IDO], &SET_UP, &talk.concat()])
}

#[tokio::test(start_paused = true)]
async fn a_bm7a_gives_luminance_on_line_12_and_is_zeroed_when_it_asks() {
    let mut meter = topcon(&[("ST", "E004"), ("CA", "OK|END"), ("ST", ST)]);
    assert_eq!(meter.identify().await.unwrap().text, "BM-7A 01234567");
    let read = meter.measure().await.unwrap();
    assert_eq!(
        (read.luminance, read.xy),
        (Some(Luminance(123.4)), Some((0.3127, 0.329)))
    );
}

#[tokio::test(start_paused = true)]
async fn a_bm7a_out_of_range_or_a_line_short_gives_no_figure() {
    let under = topcon(&[("ST", &ST.replace("D0", "D1"))])
        .measure()
        .await
        .unwrap();
    assert_eq!((under.luminance, under.xy), (None, None));
    for (reply, cause) in [
        (ST.replace("D0", "D2"), "over its range"),
        (ST.replace("|UC", "|UF"), "not cd/m²"),
        (ST.replace("|K0", ""), "21 lines"),
        (ST.replace("GK0|1.234", "GK0|1.2#4"), "1.2#4"),
        ("NO".into(), "does not take the command"),
        ("OK|E005".into(), "calibration is due"),
    ] {
        let error = topcon(&[("ST", &reply)]).measure().await.unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_ca410_is_set_up_once_and_zeroed_again_when_it_has_drifted() {
    let drifted = MEASURED.replace("OK00", "OK02").replace("250.", "999.");
    let mut meter = konica(&[
        &[("MES,1", MEASURED), ("MES,1", &drifted)],
        &SET_UP,
        &[("MES,1", MEASURED)],
    ]);
    assert_eq!(
        meter.identify().await.unwrap().text,
        "CA-410 CA-P427 Ver.1.10.0000 80001234"
    );
    for _ in 0..2 {
        let read = meter.measure().await.unwrap();
        assert_eq!(
            (read.luminance, read.xy),
            (Some(Luminance(250.0)), Some((0.3127, 0.329)))
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_ca410_never_turns_a_warning_or_a_missing_value_into_a_figure() {
    let measure = async |reply: &str| konica(&[&[("MES,1", reply)]]).measure().await;
    assert_eq!(
        measure(&MEASURED.replace("OK00", "OK04"))
            .await
            .unwrap()
            .luminance,
        None
    );
    assert_eq!(
        measure(&MEASURED.replace("0.3127000", "-99999999"))
            .await
            .unwrap()
            .xy,
        None
    );
    for (reply, cause) in [
        ("ER22".into(), "over its range"),
        (MEASURED.replace("OK00", "OK01"), "another probe"),
        (MEASURED.replace("250.00000", "-99999999"), "no luminance"),
        (MEASURED.replace("P1,0", "P1,5"), "not x, y and Lv"),
    ] {
        let error = measure(&reply).await.unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[tokio::test(start_paused = true)]
async fn another_instrument_is_refused() {
    let others = [
        replay("topcon-bm7a", "\\r\\n", &[&[("WHO", "OK|SR-3A|END")]]),
        replay(
            "konica-ca410",
            "\\r",
            &[&[("IDO,0,1", "OK00,CA-527,1,P,V,2")]],
        ),
    ];
    for mut meter in others {
        assert_eq!(
            meter.measure().await.unwrap_err().kind(),
            ErrorKind::Mismatch
        );
    }
}
