//! The Rigol DP832, and through it the rules that all supplies share.

use dwell_link::Replay;
use dwell_power_supply::{ErrorKind, Measurement, Supply, Trip};
use dwell_profile::{Amps, Volts};

use crate::{SERIAL, dialogue, open};

const HELLO: &str = "*IDN? => RIGOL TECHNOLOGIES,DP832,DP8C194205678,00.01.14";

fn replay(lines: &str) -> (Box<dyn Supply>, Replay) {
    crate::replay("rigol-dp832", &format!("{HELLO}\n{lines}"))
}

#[tokio::test(start_paused = true)]
async fn limits_come_before_the_voltage_and_the_output() {
    let (mut supply, log) = replay(
        "
        :SOUR2:CURR? => 3.000
        :SOUR2:CURR 0.050
        :SOUR2:CURR? => 0.050
        :SOUR2:VOLT? => 0.00
        :OUTP:OVP:VAL? CH2 => 33.000
        :OUTP:OVP:VAL CH2,4.000
        :OUTP:OVP:VAL? CH2 => 4.000
        :OUTP:OVP? CH2 => OFF
        :OUTP:OVP CH2,ON
        :OUTP:OVP? CH2 => ON
        :SOUR2:VOLT 3.300
        :SOUR2:VOLT? => 3.30
        :OUTP? CH2 => OFF
        :OUTP:OVP:QUES? CH2 => NO
        :OUTP:OCP:QUES? CH2 => NO
        :OUTP CH2,ON
        :OUTP? CH2 => OFF
        :OUTP? CH2 => ON
        :MEAS:ALL? CH2 => 2.0000,0.0500,0.100",
    );
    supply
        .program(2, Volts(3.3), Amps(0.05), Some(Volts(4.0)))
        .await
        .unwrap();
    supply.switch(2, true).await.unwrap();
    assert_eq!(
        supply.measure(2).await,
        Ok(Measurement {
            volts: Volts(2.0),
            amps: Amps(0.05)
        })
    );
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_live_rail_is_lowered_before_its_protection() {
    let (mut supply, log) = replay(
        "
        :SOUR1:CURR? => 0.001
        :SOUR1:VOLT? => 10.000
        :SOUR1:VOLT 3.300
        :SOUR1:VOLT? => 3.300
        :OUTP:OVP:VAL? CH1 => 11.000
        :OUTP:OVP:VAL CH1,3.310
        :OUTP:OVP:VAL? CH1 => 3.310
        :OUTP:OVP? CH1 => ON",
    );
    // Neither the limit nor the margin of the protection is rounded away.
    supply
        .program(1, Volts(3.3), Amps(0.0002), Some(Volts(3.301)))
        .await
        .unwrap();
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn an_ignored_limit_stops_the_programming() {
    let (mut supply, log) = replay(&format!(
        ":SOUR1:CURR? => 3.000\n:SOUR1:CURR 0.050\n{}",
        ":SOUR1:CURR? => 3.000\n".repeat(3)
    ));
    let error = supply
        .program(1, Volts(3.3), Amps(0.05), None)
        .await
        .unwrap_err();
    assert!(
        error
            .to_string()
            .starts_with("\":SOUR1:CURR 0.050\" was sent, but it reads back as 3"),
        "{error}"
    );
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn what_a_channel_cannot_give_is_never_sent() {
    let (mut supply, log) = replay("");
    for (channel, volts, amps, overvoltage) in [
        (3, 10.0, 1.0, 11.0),
        (1, -7.0, 1.0, 8.0),
        (1, 3.3, f64::NAN, 4.0),
        (1, 3.3, 1.0, 3.0),
        (0, 1.0, 1.0, 2.0),
        (4, 1.0, 1.0, 2.0),
    ] {
        let result = supply
            .program(channel, Volts(volts), Amps(amps), Some(Volts(overvoltage)))
            .await;
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Unsupported);
    }
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_trip_keeps_the_output_off_until_it_is_cleared() {
    let tripped = ":OUTP:OVP:QUES? CH1 => YES\n:OUTP:OCP:QUES? CH1 => NO";
    let off = ":OUTP CH1,OFF\n:OUTP? CH1 => OFF";
    let (mut supply, log) = replay(&format!(
        "
        :OUTP? CH1 => OFF\n{tripped}
        :OUTP? CH1 => OFF\n{tripped}
        :SOUR1:VOLT? => 3.300
        :SOUR1:CURR? => 1.000
        {off}\n{tripped}
        :OUTP:OVP:CLEAR CH1
        :OUTP:OCP:CLEAR CH1
        {off}
        :OUTP:OVP:QUES? CH1 => NO
        :OUTP:OCP:QUES? CH1 => NO"
    ));
    assert_eq!(
        supply.switch(1, true).await.unwrap_err().kind(),
        ErrorKind::Refused
    );
    assert_eq!(
        supply.status(1).await.unwrap().tripped,
        Some(Trip::OverVoltage)
    );
    supply.clear_trip(1).await.unwrap();
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_bad_reply_is_a_gap_and_the_identity_is_checked_again() {
    for reply in ["", "3.3", "3.3,,0", "9.9E37,0.1,0", "3.3,nan,0"] {
        let (mut supply, log) = replay(&format!(
            ":MEAS:ALL? CH1 => {reply}\\r\n{}",
            HELLO.replace("5678", "9999")
        ));
        assert_eq!(
            supply.measure(1).await.unwrap_err().kind(),
            ErrorKind::Reply,
            "{reply}"
        );
        assert_eq!(
            supply.measure(1).await.unwrap_err().kind(),
            ErrorKind::Mismatch
        );
        log.finish().unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn serial_commands_end_in_cr_lf_and_a_stranger_is_refused() {
    let log = dialogue(
        (r"\r\n", r"\n"),
        &"*IDN? => HEWLETT-PACKARD,34970A,0,13-2-2\n".repeat(2),
    );
    let error = open("rigol-dp832", SERIAL, &log)
        .switch(1, true)
        .await
        .unwrap_err();
    assert!(
        error.kind() == ErrorKind::Mismatch && error.to_string().contains("34970A"),
        "{error}"
    );
    log.finish().unwrap();
}

#[test]
fn channels_are_known_with_no_instrument() {
    let (supply, _) = replay("");
    let channels = supply.channels();
    assert_eq!(
        channels
            .iter()
            .map(|channel| channel.floats)
            .collect::<Vec<_>>(),
        [true, false, false]
    );
    assert_eq!(channels[1].shares_ground_with, [3]);
    assert_eq!(
        channels[0].amps_uncertainty(Amps(0.01)).to_string(),
        "5.015 mA"
    );
}
