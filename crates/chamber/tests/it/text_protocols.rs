//! ESPEC, CTS, TEMI and Thermotron.

use dwell_chamber::{Alarm, ErrorKind};
use dwell_profile::{Celsius, Humidity};

use crate::{SERIAL, TCP, replay};

/// A log from lines of `request => reply`, with these bytes round each.
fn dialogue(before: &str, after: &str, lines: &str) -> String {
    let exchange = |line: &str| {
        let (request, reply) = line.split_once("=>").unwrap();
        let event = |way, text: &str| {
            if text.is_empty() {
                String::new()
            } else {
                format!("{way} \"{before}{text}{after}\"\n")
            }
        };
        event('>', request.trim()) + &event('<', reply.trim())
    };
    lines.trim().lines().map(exchange).collect()
}

#[tokio::test(start_paused = true)]
async fn espec_goes_from_damp_to_cold() {
    let (mut chamber, log) = replay(
        "espec",
        TCP,
        "",
        &dialogue(
            "",
            r"\r\n",
            "
        ROM? => P3ARCCN 10.00STD
        TYPE? => T,T,S2,160.0
        MON? => 24.1,100,CONSTANT,0
        MODE? => STANDBY
        HUMI? => 45,85,100,0
        HUMI,SOFF => OK:HUMI,SOFF
        HUMI? => 45,OFF,100,0
        TEMP? => 26.4,0.0,140.0,-50.0
        TEMP,S-40.0 => OK:TEMP,S-40.0
        TEMP? => 26.4,-40.0,140.0,-50.0
        MODE? => STANDBY
        MODE,CONSTANT => NA:PROTECT ON",
        ),
    );
    let error = chamber.set(Celsius(-40.0), None, false).await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Refused);
    assert!(
        error
            .to_string()
            .ends_with("locked at the chamber's panel): \"NA:PROTECT ON\""),
        "{error}"
    );
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_temperature_only_espec_leaves_the_humidity_field_empty() {
    let (mut chamber, log) = replay(
        "espec",
        &format!("{SERIAL}?unit=1"),
        "",
        &dialogue(
            "",
            r"\r\n",
            "
        1,ROM? => JPC 2.00
        1,TYPE? => T,S2,160.0
        1,MON? => -39.8,,CONSTANT,0
        1,MON? => -39.8,,CONSTANT,2
        1,TEMP? => -39.8,-40.0,140.0,-50.0
        1,ALARM? => 2,1,7",
        ),
    );
    assert!(!chamber.identify().await.unwrap().controls_humidity);
    let reading = chamber.read().await.unwrap();
    assert_eq!((reading.air, reading.humidity), (Celsius(-39.8), None));
    assert_eq!(reading.alarm, Alarm::Active("alarm 1, alarm 7".into()));
    let refused = chamber
        .set(Celsius(50.0), Some(Humidity(90.0)), false)
        .await
        .unwrap_err();
    assert_eq!(refused.kind(), ErrorKind::Unsupported);
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn cts_on_a_serial_line() {
    let (mut chamber, log) = replay(
        "cts",
        SERIAL,
        "humidity = false",
        "
        > 02 81 D4 D5 03
        < 02 81 D4 B0 B1 B0 B1 B2 B6 B1 B2 B0 B0 B0 B0 D2 03
        > 02 81 D0 D1 03
        < 02 81 D0 B0 B0 B0 E1 03
        > 02 81 C1 B0 F0 03
        < 02 81 C1 B0 A0 AD B1 B4 AE B5 A0 AD B1 B3 AE B8 FA 03
        > 02 81 E1 B0 A0 AD B1 B4 AE B5 C3 03
        < 02 81 E1 E0 03
        > 02 81 C1 B0 F0 03
        < 02 81 C1 B0 A0 AD B1 B4 AE B5 A0 AD B1 B4 AE B5 F0 03
        > 02 81 D3 D2 03
        < 02 81 D3 B0 B0 B0 B0 B0 B0 B0 B0 B0 E2 03
        > 02 81 F3 B1 A0 B1 D2 03
        < 02 81 F3 B1 C3 03
        > 02 81 D3 D2 03
        < 02 81 D3 B1 B0 B0 B0 B0 B0 B0 B0 B0 E3 03
        > 02 81 C1 B0 F0 03
        < 02 81 C1 B0 A0 AD B1 B5 AE B5 A0 AD B1 B3 AE B8 FA 03",
    );
    chamber.set(Celsius(-14.5), None, false).await.unwrap();
    assert!(
        chamber
            .read()
            .await
            .unwrap_err()
            .to_string()
            .contains("fails its check byte")
    );
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn cts_on_tcp_with_silence_for_humidity() {
    let fault = format!("F => F{:\u{1}<32}", "Temperature above limit");
    let (mut chamber, log) = replay(
        "cts",
        TCP,
        "",
        &dialogue(
            "",
            "",
            &format!(
                r"
        T => T010126120000
        A1 =>
        T => T010126120003
        A0 => A0 023.5 -40.0
        S => S10100000\x01
        A0 => A0 023.5 -40.0
        S => S010000002
        {fault}"
            ),
        ),
    );
    let reading = chamber.read().await.unwrap();
    assert_eq!(
        (reading.air, reading.temperature_set_point, reading.humidity),
        (Celsius(23.5), Celsius(-40.0), None)
    );
    assert_eq!((reading.running, reading.alarm), (Some(true), Alarm::Clear));
    assert_eq!(
        chamber.read().await.unwrap().alarm,
        Alarm::Active("Temperature above limit".into())
    );
    log.finish().unwrap();
}

/// PC-Link frames. A `#` stands for the right checksum.
fn pc_link(lines: &str) -> String {
    let checked = |word: &str| match word.strip_suffix('#') {
        Some(body) => format!("{body}{:02X}", body.bytes().fold(0u8, u8::wrapping_add)),
        None => word.into(),
    };
    let line = |line: &str| line.split(' ').map(checked).collect::<Vec<_>>().join(" ") + "\n";
    dialogue(
        r"\x02",
        r"\r\n",
        &lines.lines().map(line).collect::<String>(),
    )
}

fn temi_greeting(model: &str) -> String {
    pc_link(&format!(
        "
        01AMI# => 01AMI,OK,{model}#
        01RRD,01,0001# => 01RRD,OK,01F4#
        01RRD,01,0005# => 01NG0258
        01RRD,01,0010# => 01RRD,OK,0001#
        01RRD,01,0013# => 01NG0258"
    ))
}

#[tokio::test(start_paused = true)]
async fn temi_880_is_set_and_started() {
    let script = temi_greeting("TEMI-880_V01")
        + &pc_link(
            "
        01RRD,01,0102# => 01RRD,OK,00FA#
        01WRD,01,0102,FE70E8 => 01WRD,OK14
        01RRD,01,0102# => 01RRD,OK,FE70#
        01RRD,01,0010# => 01RRD,OK,0001#
        01RRD,01,0104# => 01RRD,OK,0001#
        01WRD,01,0101,0001B6 => 01WRD,OK14
        01RRD,01,0010# => 01RRD,OK,0002#
        01RRD,03,0001,0102,0010# => 01RRD,OK,FFFB,FE70,0002#",
        );
    let (mut chamber, log) = replay("temi", SERIAL, "", &script);
    chamber.set(Celsius(-40.0), None, false).await.unwrap();
    let reading = chamber.read().await.unwrap();
    assert_eq!(
        (reading.air, reading.running, reading.alarm),
        (Celsius(-0.5), Some(true), Alarm::Unknown)
    );
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn nothing_is_written_to_a_look_alike_or_at_an_unknown_scale() {
    for (script, remedy) in [
        (pc_link("01AMI# => 01AMI,OK,TEMP-2500#"), "not a TEMI"),
        (temi_greeting("TEMI-1500"), "set decimals"),
    ] {
        let (mut chamber, log) = replay("temi", SERIAL, "", &script);
        let error = chamber.set(Celsius(70.0), None, false).await.unwrap_err();
        assert!(error.to_string().contains(remedy), "{error}");
        log.finish().unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn a_thermotron_in_fahrenheit_goes_damp() {
    let (mut chamber, log) = replay(
        "thermotron",
        TCP,
        "temperature_unit = 'F'",
        &dialogue(
            "",
            r"\r",
            "
        IDEN? => 8800 CHAMBER CONTROLLER
        PVAR2? => 45.000
        SETP1? => 77.000
        SETP1,122.0 => 0
        SETP1? => 122.000
        SETP2? => 0.000
        SETP2,90.0 => 90.0
        SETP2? => 90.000
        OPTN? => 49
        OPTN? => 49
        OPTN034 => 0
        OPTN? => 34
        SCOD? => 5
        RUNM => 0
        SCOD? => 1
        PVAR1? => 71.600
        SETP1? => 122.000
        PVAR2? => 45.000
        OPTN? => 34
        SETP2? => 90.000
        SCOD? => 10
        ALRM1? => 0",
        ),
    );
    chamber
        .set(Celsius(50.0), Some(Humidity(90.0)), false)
        .await
        .unwrap();
    let reading = chamber.read().await.unwrap();
    assert_eq!((reading.air, reading.running), (Celsius(22.0), Some(false)));
    assert_eq!(
        reading.alarm,
        Alarm::Active("stopped by the independent limit".into())
    );
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_thermotron_3800_is_not_hurried_and_not_written_in_an_unknown_unit() {
    let script = dialogue(
        "",
        r"\r",
        "
        IDEN? => 3800 CHAMBER CONTROLLER
        SETP1? => 25.0
        SETP1,-40.0 =>
        SETP1? => -40.0
        RUNM =>",
    );
    let (mut chamber, _) = replay("thermotron", TCP, "", &script);
    assert_eq!(
        chamber
            .set(Celsius(-40.0), None, false)
            .await
            .unwrap_err()
            .kind(),
        ErrorKind::Mismatch
    );

    let (mut chamber, log) = replay("thermotron", TCP, "temperature_unit = 'C'", &script);
    let start = tokio::time::Instant::now();
    chamber.set(Celsius(-40.0), None, false).await.unwrap();
    assert_eq!(start.elapsed().as_secs(), 1);
    log.finish().unwrap();
}
