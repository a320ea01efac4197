//! Keysight and Keithley scanners.

use dwell_link::{Replay, Settings};
use dwell_meter::{ErrorKind, Input, Meter, Value};
use dwell_profile::{Celsius, Volts};

use crate::{shunt, type_k};

const KEYSIGHT: [&str; 7] = [
    "CONF:VOLT:DC AUTO,(@106)",
    "CONF:TEMP TC,K,(@101,102)",
    "UNIT:TEMP C,(@101,102)",
    "SENS:TEMP:TRAN:TC:RJUN:TYPE INT,(@101,102)",
    "SENS:TEMP:TRAN:TC:CHEC ON,(@101,102)",
    "ROUT:SCAN (@101,102,106)",
    "FORM:READ:CHAN ON",
];
const HP: &str = "HEWLETT-PACKARD,34970A,0,13-2-2";
const SCAN: &str = "-4.01250000E+01,101,+9.90000000E+37,102,+4.27150000E-03,106";
const VALUES: [Option<Value>; 3] = [
    Some(Value::Volts(Volts(0.0042715))),
    None,
    Some(Value::Temperature(Celsius(-40.125))),
];

fn inputs() -> [Input; 3] {
    [shunt(106), type_k(102), type_k(101)]
}

fn send(command: &str) -> String {
    format!("> \"{command}\\n\"\n")
}

fn ask(query: &str, reply: &str) -> String {
    format!("{}< \"{reply}\\r\\n\"\n", send(query))
}

fn set_up(identity: &str, commands: &[&str]) -> String {
    let checked = commands
        .iter()
        .map(|command| send(command) + &ask("SYST:ERR?", "+0,\"No error\""));
    ask("*IDN?", identity) + &send("*CLS") + &checked.collect::<String>()
}

fn replay(name: &str, log: &[String]) -> (Box<dyn Meter>, Replay) {
    crate::replay(name, Settings::new(), &log.concat())
}

#[tokio::test(start_paused = true)]
async fn values_come_in_the_order_configured() {
    for (name, identity) in [
        ("keysight-34970a", HP),
        (
            "keysight-daq970a",
            "Keysight Technologies,DAQ970A,MY12345678,A.02.04",
        ),
    ] {
        let (mut meter, log) = replay(name, &[set_up(identity, &KEYSIGHT), ask("READ?", SCAN)]);
        meter.configure(&inputs()).await.unwrap();
        assert_eq!(meter.scan().await.unwrap(), VALUES);
        log.finish().unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn a_meter_that_forgot_its_set_up_is_set_up_again() {
    let ready = set_up(HP, &KEYSIGHT);
    let bare = ask("READ?", "+4.27150000E-03,+1.32130000E-03,+1.32130000E-03");
    let (mut meter, log) = replay(
        "keysight-34970a",
        &[ready.clone(), bare, ready, ask("READ?", SCAN)],
    );
    meter.configure(&inputs()).await.unwrap();
    assert_eq!(meter.scan().await.unwrap(), VALUES);
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_wrong_count_is_an_error() {
    for reply in [
        "1,101,2,102",
        "1,101,2,102,3,102",
        "1,101,2,102,3,106,4,107",
        "1,101,2,102,3",
    ] {
        let (mut meter, _) = replay(
            "keysight-34970a",
            &[(set_up(HP, &KEYSIGHT) + &ask("READ?", reply)).repeat(2)],
        );
        meter.configure(&inputs()).await.unwrap();
        assert!(
            meter
                .scan()
                .await
                .unwrap_err()
                .to_string()
                .contains("one value for each channel"),
            "{reply}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_missing_card_or_a_bad_input_is_named() {
    let refusal = ask("SYST:ERR?", "-222,\"Data out of range\"");
    let (mut meter, log) = replay(
        "keysight-34970a",
        &[set_up(HP, &[]), send("CONF:VOLT:DC AUTO,(@301)"), refusal],
    );
    for bad in [&[shunt(1)][..], &[shunt(401)], &[shunt(101), type_k(101)]] {
        assert_eq!(
            meter.configure(bad).await.unwrap_err().kind(),
            ErrorKind::Unsupported
        );
    }
    let message = meter
        .configure(&[shunt(301)])
        .await
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("(@301)") && message.contains("-222"),
        "{message}"
    );
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn keithley_daq6510() {
    let commands = [
        "SENS:FUNC 'VOLT:DC',(@106)",
        "SENS:FUNC 'TEMP',(@101,102)",
        "TEMP:TRAN TC,(@101,102)",
        "TEMP:TC:TYPE K,(@101,102)",
        "TEMP:UNIT CELS,(@101,102)",
        "TEMP:TC:RJUN:RSEL INT,(@101,102)",
        "TEMP:ODET ON,(@101,102)",
        "ROUT:SCAN:CRE (@101,102,106)",
        "ROUT:SCAN:COUN:SCAN 1",
    ];
    let (mut meter, log) = replay(
        "keithley-daq6510",
        &[
            set_up(
                "KEITHLEY INSTRUMENTS,MODEL DAQ6510,04591126,1.7.12b",
                &commands,
            ),
            ["TRAC:CLE", "INIT", "*WAI"].map(send).concat(),
            ask("TRAC:DATA? 1,3,\"defbuffer1\",READ,CHAN", SCAN),
        ],
    );
    meter.configure(&inputs()).await.unwrap();
    assert_eq!(meter.scan().await.unwrap(), VALUES);
    log.finish().unwrap();
}
