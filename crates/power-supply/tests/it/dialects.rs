//! What is particular to each of the other families.

use dwell_power_supply::{ErrorKind, Measurement, Mode, Status, Trip};
use dwell_profile::{Amps, Volts};

use crate::{SERIAL, TCP, dialogue, open, replay};

#[tokio::test(start_paused = true)]
async fn every_spelling_of_an_identity_finds_its_model() {
    for (name, identity, model) in [
        (
            "rigol-dp832",
            "Rigol Technologies,DP832A,DP8B1,00.01.16",
            "DP832",
        ),
        (
            "rs-hmp4040",
            "HAMEG,HMP4040,055310003,HW50020001/SW2.41",
            "HMP4040",
        ),
        (
            "rs-hmp4040",
            "ROHDE&SCHWARZ,HMP4040,101234,HW50020003/SW2.62",
            "HMP4040",
        ),
        (
            "aim-tti",
            "THURLBY THANDAR, PL601-P, 514710, 3.05-4.06",
            "PL601",
        ),
        (
            "aim-tti",
            "THURLBY THANDAR, PL303QMD-P, 514710, 3.05-4.06",
            "PL303QMD",
        ),
        ("korad", "KORADKA3005PV2.0", "KA3005P"),
        ("korad", "TENMA 72-2540 V5.8 SN:03471643", "KA3005P"),
        ("korad", "RND 320-KA3005P V5.5", "KA3005P"),
    ] {
        let end = if name == "korad" { "" } else { r"\n" };
        let log = dialogue((end, end), &format!("*IDN? => {identity}"));
        assert_eq!(
            open(name, "tcp://psu:1", &log)
                .identify()
                .await
                .unwrap()
                .model,
            model
        );
    }
    let log = dialogue(("", ""), &"*IDN? => KORAD KA3005PS V1.5\n".repeat(2));
    assert_eq!(
        open("korad", SERIAL, &log)
            .identify()
            .await
            .unwrap_err()
            .kind(),
        ErrorKind::Mismatch
    );
}

#[tokio::test(start_paused = true)]
async fn keysight_e36312a() {
    let (mut supply, log) = replay(
        "keysight-e36312a",
        "
        *IDN? => Keysight Technologies,E36312A,MY59002391,2.1.0-1.0.4-1.12
        OUTP:DEL:RISE 0,(@3)
        OUTP:DEL:FALL 0,(@3)
        CURR? (@3) => +1.00000E+00
        CURR 0.050,(@3)
        CURR? (@3) => +5.00000E-02
        VOLT? (@3) => +3.30000E+00
        OUTP? (@3) => 1
        STAT:QUES:INST:ISUM3:COND? => +1
        VOLT:PROT:TRIP? (@3) => 0
        CURR:PROT:TRIP? (@3) => 0
        VOLT? (@3) => +3.30000E+00
        CURR? (@3) => +5.00000E-02
        MEAS:VOLT? (@3) => +5.01234E+00
        MEAS:CURR? (@3) => +5.01000E-04
        OUTP 0,(@3)
        OUTP? (@3) => 0
        OUTP? (@3) => 0
        VOLT:PROT:TRIP? (@3) => 0
        CURR:PROT:TRIP? (@3) => 0
        OUTP 1,(@3)
        OUTP? (@3) => 1",
    );
    supply
        .program(3, Volts(3.3), Amps(0.05), None)
        .await
        .unwrap();
    let expected = Status {
        on: true,
        mode: Some(Mode::ConstantCurrent),
        tripped: None,
        volts: Volts(3.3),
        amps: Amps(0.05),
    };
    assert_eq!(supply.status(3).await, Ok(expected));
    assert_eq!(
        supply.measure(3).await,
        Ok(Measurement {
            volts: Volts(5.01234),
            amps: Amps(0.000501)
        })
    );
    assert!(supply.channels()[2].amps_uncertainty(Amps(0.0005)) < Amps(0.0001));
    supply.switch(3, false).await.unwrap();
    supply.switch(3, true).await.unwrap();
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn the_hmp4040s_master_switch_brings_up_no_other_channel() {
    let select = |from, to| format!("INST:NSEL? => {from}\nINST:NSEL {to}\nINST:NSEL? => {to}");
    let (mut supply, log) = replay(
        "rs-hmp4040",
        &format!(
            "
        *IDN? => HAMEG,HMP4040,055310003,HW50020001/SW2.41
        INST:NSEL? => 1
        OUTP? => 0
        VOLT:PROT:TRIP? => 0
        FUSE:TRIP? => 0
        {}
        OUTP? => 1
        MEAS:VOLT? => 1.000
        MEAS:CURR? => 1.0000
        {}
        OUTP? => 1
        MEAS:VOLT? => 0.000
        MEAS:CURR? => 0.0000
        OUTP:SEL 0
        OUTP? => 0
        {}
        OUTP? => 0
        OUTP:SEL 0
        OUTP? => 0
        {}
        OUTP ON
        OUTP? => 1",
            select(1, 2),
            select(2, 3),
            select(3, 4),
            select(4, 1)
        ),
    );
    supply.switch(1, true).await.unwrap();
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn siglent_spd3303x() {
    let (mut supply, log) = replay(
        "siglent-spd3303x",
        "
        *IDN? => Siglent Technologies,SPD3303X,SPD3XIDQ4R3481,1.01.01.02.05,V3.0
        SYST:STAT? => 0x0224
        SYST:STAT? => 0x0224
        SYST:STAT? => 0x0224
        CH2:VOLT? => 3.300
        CH2:CURR? => 0.050
        SYST:STAT? => 0x022C
        SYST:STAT? => 0x022C",
    );
    assert_eq!(supply.identify().await.unwrap().model, "SPD3303X");
    let status = supply.status(2).await.unwrap();
    assert_eq!(
        (status.on, status.mode),
        (true, Some(Mode::ConstantVoltage))
    );
    assert_eq!(
        supply.switch(3, true).await.unwrap_err().kind(),
        ErrorKind::Unsupported
    );
    assert!(
        supply
            .switch(1, true)
            .await
            .unwrap_err()
            .to_string()
            .contains("independent mode")
    );
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn an_aim_ttis_trip_is_remembered_after_reading_clears_it() {
    let log = dialogue(
        (r"\n", r"\r\n"),
        "
        *IDN? => THURLBY THANDAR, MX100TP, 514710, 1.03
        I1? => I1 0.050
        V1? => V1 3.300
        OVP1? => VP1 OFF
        OVP1 4.0
        OVP1? => VP1 4.00
        V1O? => 3.301V
        I1O? => 0.010A
        OP1? => 0
        LSR1? => 8
        V1? => V1 3.300
        I1? => I1 0.050
        OP1? => 0
        LSR1? => 0
        V1O? => 3.301V
        I1O? => 3.301V",
    );
    let mut supply = open("aim-tti", TCP, &log);
    supply
        .program(1, Volts(3.3), Amps(0.05), Some(Volts(4.0)))
        .await
        .unwrap();
    assert_eq!(supply.channels().len(), 3);
    assert_eq!(
        supply.measure(1).await,
        Ok(Measurement {
            volts: Volts(3.301),
            amps: Amps(0.01)
        })
    );
    assert_eq!(
        supply.status(1).await.unwrap().tripped,
        Some(Trip::OverCurrent)
    );
    assert_eq!(
        supply.switch(1, true).await.unwrap_err().kind(),
        ErrorKind::Refused
    );
    assert_eq!(
        supply.measure(1).await.unwrap_err().kind(),
        ErrorKind::Reply
    );
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn korad_with_its_sixth_byte_and_its_silent_trip() {
    let log = dialogue(
        ("", ""),
        r"
        *IDN? => KORADKA3005PV2.0
        ISET1? => 5.000K
        ISET1:0.050
        ISET1? => 0.050K
        VSET1? => 00.00
        VSET1:03.30
        VSET1? => 03.30
        STATUS? => \x21
        OUT1
        STATUS? => \x61
        VOUT1? => 12.34
        IOUT1? => 0.125
        STATUS? => \x0a
        OUT0
        STATUS? => \x0a",
    );
    let mut supply = open("korad", SERIAL, &log);
    supply
        .program(1, Volts(3.3), Amps(0.05), Some(Volts(4.0)))
        .await
        .unwrap();
    supply.switch(1, true).await.unwrap();
    assert_eq!(
        supply.measure(1).await,
        Ok(Measurement {
            volts: Volts(12.34),
            amps: Amps(0.125)
        })
    );
    assert!(
        supply
            .switch(1, true)
            .await
            .unwrap_err()
            .to_string()
            .contains("went off by itself")
    );
    supply.switch(1, false).await.unwrap();
    log.finish().unwrap();
}
