//! The default instruments against the bytes of their manuals, and every emulator against noise.

use dwell_sim::{ChamberModel, MeterModel, SupplyModel, ViolationKind};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::bench::{Bench, Port, hex, lab_with, module, near};

#[tokio::test(start_paused = true)]
async fn f4t_answers_modbus_tcp() {
    let Bench { mut oven, lab, .. } = Bench::new();
    oven.expect(
        "00 01 00 00 00 06 01 03 0A DE 00 02",
        "00 01 00 00 00 07 01 03 04 00 00 41 BC",
    );
    oven.expect(
        "00 01 00 00 00 0B 01 10 0A DE 00 02 04 00 00 C2 20",
        "00 01 00 00 00 06 01 10 0A DE 00 02",
    );
    oven.expect(
        "00 01 00 00 00 06 01 06 40 D4 00 3F",
        "00 01 00 00 00 06 01 06 40 D4 00 3F",
    );
    let climate = lab.climate("oven").unwrap();
    assert!(
        climate.set_point.0 == -40.0 && climate.humidity_set_point.is_some() && !climate.running
    );
    for (register, value) in [
        (2820, 23.5),
        (27586, 23.5),
        (2980, 45.0),
        (2810, -40.0),
        (2774, -40.0),
        (2776, 150.0),
    ] {
        near(oven.float(register), value, 0.3);
    }
    let words =
        [0, 90, 6730, 2730, 2974, 1356, 16594, 16822, 11528].map(|register| oven.word(register));
    assert_eq!(words, [124, 138, 15, 10, 10, 61, 62, 62, 61]);
    let part: String = (16..=30)
        .map(|register| char::from(oven.word(register) as u8))
        .collect();
    assert!(part.starts_with("F4T") && part.ends_with("SIM"));
}

#[tokio::test(start_paused = true)]
async fn f4t_refuses_with_exceptions() {
    let Bench { mut oven, lab, .. } = Bench::new();
    assert_eq!(
        oven.modbus(3, 11250, &[0, 1]),
        [0x83, 2],
        "an empty module slot"
    );
    assert_eq!(oven.modbus(3, 0, &[0, 126]), [0x83, 3]);
    assert_eq!(oven.modbus(6, 2782, &[0, 1]), [0x86, 3], "half a float");
    assert_eq!(
        oven.modbus(16, 2782, &hex("00 02 04 00 00 43 C8")),
        [0x90, 3],
        "400 °C"
    );
    assert_eq!(
        oven.modbus(16, 2820, &hex("00 02 04 00 00 41 BC")),
        [0x90, 2],
        "read only"
    );
    assert_eq!(oven.modbus(5, 0, &[0, 0]), [0x85, 1]);
    oven.set_word(86, 31);
    assert_eq!(lab.violations()[0].kind, ViolationKind::Destructive);
}

#[tokio::test(start_paused = true)]
async fn rtu_frames_may_come_in_pieces_and_need_their_check() {
    let mut oven = Port::serial(&Bench::new().lab, "oven");
    oven.expect("01 06 01 2C", "");
    oven.expect("FE 70 08 7B", "01 86 02 C3 A1");
    oven.expect("01 06 01 2C FE 70 08 7C", "");
    oven.expect("01 06 01", "");
    crate::bench::wait(1.0).await;
    oven.expect("01 06 01 2C FE 70 08 7B", "01 86 02 C3 A1");
}

#[tokio::test(start_paused = true)]
async fn dp832_takes_long_and_short_forms_and_queues_errors() {
    let Bench { mut psu, lab, .. } = Bench::new();
    psu.converse(&[
        ("*IDN?", "RIGOL TECHNOLOGIES,DP832,SIM0000001002,00.01.14"),
        (":SOURce2:VOLTage:LEVel:IMMediate:AMPLitude 2.5e0", ""),
        (":sour2:volt?;curr?", "2.500;0.140"),
        (":INSTrument:NSELect 2;:VOLT?", "2.500"),
        (":OUTP? CH2", "OFF"),
        (":OUTP:OVP:QUES? CH2", "NO"),
        (":MEAS:ALL? CH2", "0.0000,0.0000,0.000"),
        (":SOUR3:VOLT 6", ""),
        (":SOURC1:VOLT?", ""),
        (":SYST:ERR?", "-222,\"Data out of range\""),
        (
            ":SYSTem:ERRor?",
            "-113,\"Undefined header; keyword cannot be found\"",
        ),
        (":SYST:ERR?", "0,\"No error\""),
    ]);
    let mut serial = Port::serial(&lab, "psu");
    assert_eq!(serial.raw("*OPC?\n"), "", "RS-232 needs CR LF");
    assert_eq!(serial.raw("*OPC?\r\n"), "1\n");
}

#[tokio::test(start_paused = true)]
async fn daq_scans_in_rising_order_and_conf_replaces_the_list() {
    let bench = Bench::lit().await;
    let mut daq = Port::network(&bench.lab, "daq");
    daq.converse(&[
        ("*IDN?", "HEWLETT-PACKARD,34970A,SIM0001003,13-2-2"),
        ("CONF:TEMP TC,K,(@101,103)", ""),
        ("SENS:TEMP:TRAN:TC:CHEC ON,(@101,103)", ""),
        ("FORM:READ:CHAN ON", ""),
        ("CONF:VOLT:DC AUTO,(@102)", ""),
        ("ROUT:SCAN?", "#16(@102)"),
        ("ROUT:SCAN (@103,101:102)", ""),
        ("SYST:ERR?", "+0,\"No error\""),
    ]);
    let values = daq.numbers("READ?");
    near(values[0], 23.5, 0.1);
    near(values[1] / 50.0, 0.0005, 0.00006);
    assert_eq!(values[2..], [9.9e37]);
    assert!(
        daq.raw("FORM:READ:CHAN ON;:INIT;FETC?\n")
            .ends_with(",102,+9.90000000E+37,103\r\n")
    );
    daq.converse(&[
        ("ROUT:SCAN (@121)", ""),
        ("SYST:ERR?", "-224,\"Illegal parameter value\""),
    ]);
}

/// Scraps of every protocol, so that noise gets past the first check.
const SCRAPS: &str = "\n|\r|\r\n|,|;|:| |?|(@|)|-|.|0|1|2|9|01|101|1e308|99999999999999999999|CH|SOUR|VOLT|CURR|OUTP|MEAS|INST:NSEL \
    |CONF:TEMP TC|ROUT:SCAN|READ|TRAC:DATA|STAT:QUES:INST:ISUM|:COND|V|I|OP|VSET1:|TEMP|HUMI|S|$01|E |¶|11001|14001|14010|a|A|s\
    |\x02|\x03|WRD,|RSD,|SETP|OPTN|\0\x01\0\0\0\x06\x01|\x06|\x10|\0|ÿ";

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_bytes_crash_an_emulator(picks in prop::collection::vec(prop::collection::vec(any::<u8>(), 1..7), 60), noise: Vec<u8>) {
        let (profile, scraps): (_, Vec<_>) = (module(), SCRAPS.split('|').collect());
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build().unwrap();
        for (at, &chamber) in ChamberModel::ALL.iter().enumerate() {
            runtime.block_on(async {
                let lab = lab_with(&profile, |options| {
                    options.chamber = chamber;
                    options.supply = SupplyModel::ALL[at % SupplyModel::ALL.len()];
                    options.meter = MeterModel::ALL[at % MeterModel::ALL.len()];
                });
                for name in ["oven", "psu", "daq"] {
                    for mut port in [Port::network(&lab, name), Port::serial(&lab, name)] {
                        for pick in &picks {
                            let line: String = pick.iter().map(|&at| scraps[usize::from(at) % scraps.len()]).collect();
                            assert!(port.ask(&line).len() < 2000);
                            crate::bench::wait(0.1).await;
                        }
                        port.bytes(&noise);
                    }
                }
            });
        }
    }
}
