//! Each further supply, with its hazards.

use dwell_sim::{Lab, SupplyModel, ViolationKind};

use crate::bench::{Port, broken, lab_with, miniature, near, wait};

/// VDD is on output 1, and AVDD on the next.
fn supply(model: SupplyModel) -> (Lab, Port) {
    let lab = lab_with(&miniature(), |options| options.supply = model);
    let port = Port::network(&lab, "psu");
    (lab, port)
}

fn overvoltage() -> f64 {
    miniature().rails[0].overvoltage.0
}

fn trip(lab: &Lab) {
    lab.inject("ovp-trip".parse().unwrap()).unwrap();
}

#[tokio::test(start_paused = true)]
async fn e36312a() {
    let (lab, mut psu) = supply(SupplyModel::KeysightE36312a);
    psu.ask(&format!(
        "VOLT 3.3,(@1);CURR 1, (@1);VOLT:PROT {},(@1);:OUTP 1,(@1)",
        overvoltage()
    ));
    near(psu.numbers("MEAS:CURR? (@1:3)")[0], 0.31, 0.02);
    psu.converse(&[
        ("CURR? (@1,2)", "+1.00000E+00,+1.00000E+00"),
        ("STAT:QUES:INST:ISUM1:COND?", "+2"),
        ("SYST:ERR?", "+0,\"No error\""),
    ]);
    trip(&lab);
    psu.converse(&[
        ("VOLT:PROT:TRIP?", "1"),
        ("OUTP? (@1)", "0"),
        ("VOLT:PROT:CLE", ""),
        ("OUTP? (@1)", "1"),
    ]);
    trip(&lab);
    psu.converse(&[("OUTP 0,(@1);:VOLT:PROT:CLE;:OUTP? (@1)", "0")]);
    assert_eq!(broken(&lab), []);
    psu.converse(&[("CURR 0.1;CURR:PROT:STAT 1;:OUTP 1;:CURR:PROT:TRIP?", "1")]);
}

#[tokio::test(start_paused = true)]
async fn hmp4040_brings_up_every_armed_output() {
    let (lab, mut psu) = supply(SupplyModel::RsHmp4040);
    psu.converse(&[
        ("INST OUT2;:OUTP:SEL 1;:OUTP?", "0"),
        ("INST:NSEL 1;:VOLT 3.3;CURR 1;CURR?", "1.0000"),
        ("OUTP ON;:STAT:QUES:INST:ISUM1:COND?", "2"),
        ("INST:NSEL 2;:OUTP?", "1"),
        ("SYST:ERR?", "0, \"No error\""),
    ]);
    assert!(broken(&lab).contains(&ViolationKind::Order));
    trip(&lab);
    psu.converse(&[
        ("INST:NSEL 1;:STAT:QUES:INST:ISUM1:COND?", "512"),
        ("VOLT:PROT:CLE;:OUTP:GEN 1;:OUTP?", "0"),
    ]);
}

#[tokio::test(start_paused = true)]
async fn spd3303x_needs_time_between_commands() {
    let (lab, mut psu) = supply(SupplyModel::SiglentSpd3303x);
    for (command, reply) in [
        ("CH1:VOLT 3.3", ""),
        ("CH1:CURR 1", ""),
        ("OUTP CH1,ON", ""),
        ("SYST:STAT?", "0x0014"),
        ("SYST:ERR?", "0 No Error"),
        ("CH3:VOLT?", ""),
        ("CH1:VOLT?", "3.300"),
    ] {
        wait(0.1).await;
        assert_eq!(psu.ask(command), reply, "{command}");
    }
    assert_eq!(psu.ask("CH1:VOLT?"), "");
    assert_eq!(
        broken(&lab),
        [],
        "it has no over-voltage protection to miss"
    );
}

#[tokio::test(start_paused = true)]
async fn aim_tti_reports_a_trip_once() {
    let (lab, mut psu) = supply(SupplyModel::AimTti);
    psu.ask(&format!("V1 3.3;I1 1;OVP1 {};OP1 1", overvoltage()));
    assert_eq!(psu.raw("V1?\n"), "V1 3.300\r\n");
    near(
        psu.ask("I1O?").strip_suffix('A').unwrap().parse().unwrap(),
        0.31,
        0.02,
    );
    psu.converse(&[
        ("LSR1?", "1"),
        ("IRANGE1 1;EER?", "104"),
        ("V1 40;EER?", "100"),
        ("V3?;EER?", "103"),
        ("*ESR?", "16"),
    ]);
    trip(&lab);
    psu.converse(&[
        ("LSR1?", "5"),
        ("LSR1?", "0"),
        ("OP1 1;OP1?", "0"),
        ("TRIPRST;OP1?", "0"),
        ("OP1 1;OP1?", "1"),
    ]);
    assert_eq!(broken(&lab), []);
}

#[tokio::test(start_paused = true)]
async fn korad_has_no_terminators_and_a_sixth_byte() {
    let (_, mut psu) = supply(SupplyModel::Korad);
    for (command, reply) in [
        ("VSET1:03.30", ""),
        ("ISET1:0.050OUT1", ""),
        ("STATUS?", "\x11"),
        ("OUT1", ""),
        ("STATUS?", "\x50"),
        ("VSET1?", "03.30"),
        ("ISET1?", "0.050"),
        ("*IDN?", "KORADKA3005PV2.0 SN:SIM01002"),
        ("ISET1?", "0.050K"),
    ] {
        wait(0.05).await;
        assert_eq!(psu.raw(command), reply, "{command}");
    }
}
