//! Further meters, relays on shared outputs, and several chambers on one line.

use dwell_profile::Profile;
use dwell_sim::{ChamberModel, Lab, MeterModel, Options, SupplyModel, Transport, ViolationKind};

use crate::bench::{Port, broken, lab_with, miniature, module, near, wait};

#[test]
fn every_built_in_profile_fits_every_supply_or_names_the_rail() {
    for profile in Profile::builtins() {
        for (&supply, shared) in SupplyModel::ALL
            .iter()
            .flat_map(|supply| [(supply, false), (supply, true)])
        {
            let mut options = Options::new(0, 10);
            (options.supply, options.shared_rails) = (supply, shared);
            match Lab::new(&profile, options) {
                Ok(lab) => assert_eq!(
                    lab.lab_file().matches("\nrelays = ").count(),
                    10 * usize::from(shared)
                ),
                Err(error) => {
                    assert!(
                        error.to_string().contains("can feed rail BL_VCCS"),
                        "{error}"
                    );
                    assert_eq!(
                        supply,
                        SupplyModel::KeysightE36312a,
                        "{}: {error}",
                        profile.id
                    );
                }
            }
        }
    }
}

#[test]
fn models_are_chosen_by_name() {
    assert_eq!("Weiss-Shock".parse(), Ok(ChamberModel::WeissShock));
    assert!(
        "rigol"
            .parse::<SupplyModel>()
            .unwrap_err()
            .to_string()
            .contains("rigol-dp832")
    );
}

#[tokio::test(start_paused = true)]
async fn daq6510_keeps_its_scans_until_cleared() {
    let lab = lab_with(&module(), |options| {
        options.meter = MeterModel::KeithleyDaq6510
    });
    let mut daq = Port::network(&lab, "daq");
    for command in [
        "SENS:FUNC 'TEMP',(@101,103)",
        "TEMP:TRAN TC,(@101,103)",
        "TEMP:TC:TYPE K,(@101,103)",
        "TEMP:TC:RJUN:RSEL INT,(@101,103)",
        "TEMP:ODET ON,(@101,103)",
        "SENS:FUNC 'VOLT:DC',(@102)",
        "ROUT:SCAN:CRE (@101:103)",
        "ROUT:SCAN:COUN:SCAN 1",
        "TRAC:CLE",
        "INIT",
        "INIT",
        "*WAI",
    ] {
        assert_eq!(daq.ask(command), "");
    }
    assert!(daq.ask("SYST:ERR?").starts_with("0,"));
    let values = daq.numbers("TRAC:DATA? 4,6,\"defbuffer1\",READ,CHAN");
    near(values[0], 23.5, 0.1);
    assert_eq!(values[3..], [102.0, 9.9e37, 103.0]);
    assert_eq!(daq.ask("TRAC:CLE;:TRAC:DATA? 1,3"), "");
}

#[tokio::test(start_paused = true)]
async fn a_thermocouple_module_reads_tenths_and_flags_open_inputs() {
    let lab = lab_with(&module(), |options| {
        options.meter = MeterModel::ModbusThermocouple
    });
    assert!(
        lab.lab_file().contains("surface = \"daq:1\"")
            && lab.lab_file().contains("input = \"daq2:101\"")
    );
    assert_eq!(
        Port::serial(&lab, "daq").rtu("01 04 00 00 00 02"),
        "01 04 04 00 EB 7F FF"
    );
}

#[tokio::test(start_paused = true)]
async fn relay_board_frames() {
    let lab = lab_with(&miniature(), |options| options.shared_rails = true);
    let mut board = Port::network(&lab, "relays");
    board.expect("01 0F 00 00 00 08 01 FF BE D5", "01 0F 00 00 00 08 54 0D");
    assert_eq!(board.rtu("01 01 00 00 00 08"), "01 01 01 FF");
    board.expect("01 05 00 FF 00 00 FD FA", "01 05 00 FF 00 00 FD FA");
    assert_eq!(board.rtu("01 01 00 00 00 08"), "01 01 01 00");
    for echoed in [
        "01 05 00 FF FF 00 BC 0A",
        "01 05 00 00 00 00 CD CA",
        "01 05 00 00 55 00 F2 9A",
    ] {
        board.expect(echoed, echoed);
    }
    assert_eq!(board.rtu("01 01 00 00 00 08"), "01 01 01 FF");
    assert_eq!(board.rtu("01 0F 00 00 00 08 01 40"), "01 0F 00 00 00 08");
    board.expect("01 05 02 00 00 07 8D B0", "01 05 02 00 00 07 8D B0");
    board.expect("01 01 00 00 00 08 3D CC", "01 01 01 41 91 B8");
    wait(0.8).await;
    assert_eq!(board.rtu("01 01 00 00 00 08"), "01 01 01 40");
    assert_eq!(board.rtu("01 05 00 00 12 34"), "01 85 03");
}

#[tokio::test(start_paused = true)]
async fn one_output_feeds_several_samples_through_relays() {
    let profile = miniature();
    let lab = lab_with(&profile, |options| {
        (options.shared_rails, options.slots) = (true, 3)
    });
    assert_eq!(
        lab.lab_file()
            .matches("rails = { VDD = \"psu:1\", AVDD = \"psu:2\" }")
            .count(),
        3
    );
    let [mut psu, mut board, mut daq] =
        ["psu", "relays", "daq"].map(|name| Port::network(&lab, name));
    let guard = profile.rails[0].overvoltage.0;
    psu.ask(&format!(
        ":SOUR1:VOLT 3.3;CURR 3;:OUTP:OVP:VAL CH1,{guard};:OUTP:OVP CH1,ON;:OUTP CH1,ON"
    ));
    assert_eq!(lab.hazards(), ["psu: output 1 is on"]);
    board.rtu("01 0F 00 00 00 06 01 05");
    let shunts = daq.numbers("MEAS:VOLT:DC? AUTO,(@101,103,105)");
    near(shunts[0] / 0.1, 0.31, 0.02);
    near(shunts[2], 0.0, 1e-5);
    near(
        psu.numbers(":MEAS:CURR? CH1")[0],
        (shunts[0] + shunts[1]) / 0.1,
        0.002,
    );
    assert_eq!(broken(&lab), []);
    psu.ask(":OUTP CH2,ON");
    board.rtu("01 05 00 05 FF 00");
    assert_eq!(broken(&lab)[0], ViolationKind::Order);
}

#[tokio::test]
async fn chambers_on_one_line_answer_only_their_own_address() {
    let lab = lab_with(&miniature(), |options| {
        (options.chamber, options.chambers, options.shared_line) =
            (ChamberModel::WatlowF4, 2, true);
    });
    let mut line = Port::serial(&lab, "oven");
    assert_eq!(line.rtu("02 06 01 2C FE 70"), "02 06 01 2C FE 70");
    assert_eq!(line.rtu("03 06 01 2C FE 70"), "");
    assert_eq!(
        ["oven", "oven2"].map(|name| lab.climate(name).unwrap().set_point.0),
        [23.5, -40.0]
    );
    lab.inject("link-hung@oven".parse().unwrap()).unwrap();
    assert_eq!(
        [line.rtu("01 03 02 5E 00 01"), line.rtu("02 03 02 5E 00 01")],
        ["", "02 03 02 00 01"]
    );
    let served = lab.serve(Transport::Terminals).await.unwrap();
    assert_eq!(served.link("oven"), served.link("oven2"));
}
