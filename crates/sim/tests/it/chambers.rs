//! Each further chamber against the bytes on record for it.

use dwell_sim::{ChamberModel, Lab};

use crate::bench::{Port, lab_with, module, near, wait};

fn chamber(model: ChamberModel, humidity: bool) -> (Lab, Port) {
    let lab = lab_with(&module(), |options| {
        (options.chamber, options.humidity) = (model, humidity)
    });
    let port = Port::serial(&lab, "oven");
    (lab, port)
}

/// Whether it runs, its set point, and its humidity set point while that loop is on.
fn controls(lab: &Lab) -> (bool, f64, Option<f64>) {
    let climate = lab.climate("oven").unwrap();
    (
        climate.running,
        climate.set_point.0,
        climate.humidity_set_point.map(|percent| percent.0),
    )
}

fn inject(lab: &Lab, fault: &str) {
    lab.inject(fault.parse().unwrap()).unwrap();
}

#[tokio::test(start_paused = true)]
async fn f4t_cascade_controls_the_part_and_moves_humidity_to_loop_1() {
    let (lab, _) = chamber(ChamberModel::WatlowF4tCascade, true);
    let mut oven = Port::network(&lab, "oven");
    Port::network(&lab, "psu").ask(":SOUR3:VOLT 3.3;:OUTP CH3,ON;:OUTP CH1,ON;:OUTP CH2,ON");
    oven.set_word(4200, 62);
    oven.set_float(4042, 70.0);
    oven.set_float(2782, 20.0);
    oven.set_word(16594, 63);
    oven.set_word(16596, 63);
    wait(3600.0).await;
    near(oven.float(4180), 70.0, 0.1);
    near(oven.float(4182), 66.0, 0.5);
    near(oven.float(2820), 20.0, 0.5);
    oven.set_word(4200, 63);
    wait(600.0).await;
    near(oven.float(4182), 70.0, 0.1);
}

#[tokio::test(start_paused = true)]
async fn f4t_ramps_its_working_set_point() {
    let mut oven = Port::network(&chamber(ChamberModel::WatlowF4t, true).0, "oven");
    oven.set_word(2794, 85);
    oven.set_float(2798, 2.0);
    oven.set_float(2782, 70.0);
    wait(600.0).await;
    near(oven.float(2810), 43.5, 0.01);
}

#[tokio::test(start_paused = true)]
async fn f4() {
    let (lab, mut oven) = chamber(ChamberModel::WatlowF4, true);
    oven.expect("01 06 01 2C FE 70 08 7B", "01 06 01 2C FE 70 08 7B");
    oven.rtu("01 06 07 D0 00 01");
    wait(600.0).await;
    oven.expect("01 03 00 64 00 01 C5 D5", "01 03 02 FE 70 F9 C0");
    assert_eq!(oven.rtu("01 03 00 00 00 01"), "01 03 02 14 96");
    assert_eq!(
        oven.rtu("01 03 03 E8 00 01"),
        "01 03 02 00 00",
        "inactive registers read 0"
    );
    assert_eq!(oven.rtu("01 06 00 64 00 01"), "01 86 02");
    inject(&lab, "fahrenheit");
    oven.rtu("01 06 01 2C 02 A8");
    assert_eq!(controls(&lab), (true, 20.0, None));
}

#[tokio::test(start_paused = true)]
async fn espec() {
    let (lab, mut oven) = chamber(ChamberModel::Espec, true);
    oven.converse(&[
        ("TEMP,S-40.0", "OK:TEMP,S-40.0"),
        ("TEMP, S200", "NA:DATA OUT OF RANGE"),
        ("1,HUMI,S85", "OK:1,HUMI,S85"),
        ("2,MODE,OFF", ""),
        ("TEMP?", "23.5,-40.0,150.0,-40.0"),
        ("MODE,CONSTANT", "OK:MODE,CONSTANT"),
        ("1,MON?", "23.5,45,CONSTANT,0"),
        ("TYPE?", "T,T,S2,160.0"),
        ("TEMP", "NA:CMD ERR"),
    ]);
    assert_eq!(controls(&lab), (true, -40.0, Some(85.0)));
    inject(&lab, "chamber-alarm");
    oven.converse(&[
        ("HUMI,SOFF", "OK:HUMI,SOFF"),
        ("HUMI?", "45,OFF,100,0"),
        ("ALARM?", "1,1"),
    ]);
    let (_, mut dry) = chamber(ChamberModel::Espec, false);
    dry.converse(&[
        ("MON?", "23.5,,STANDBY,0"),
        ("HUMI,S85", "NA:CONT NOT READY-1"),
    ]);
}

#[tokio::test(start_paused = true)]
async fn weiss_simserv() {
    let (lab, mut oven) = chamber(ChamberModel::WeissSimserv, true);
    oven.expect("31 31 30 30 34 B6 31 B6 31 0D", "31 B6 32 33 2E 35 0D 0A");
    assert_eq!(
        oven.bytes("11004¶1¶1\r".as_bytes()),
        b"-5\r\n",
        "not the UTF-8 pilcrow"
    );
    oven.converse(&[
        ("11001¶1¶1¶-40.0", "1"),
        ("14001¶1¶1¶1", "1"),
        ("14001¶1¶2¶1", "1"),
        ("10012¶1", "1¶3"),
        ("11023¶1¶1", "1¶°C"),
        ("14010¶1¶1", "1¶Humidity"),
        ("11001¶1¶1", "-6"),
        ("10012¶2", "-4"),
    ]);
    assert_eq!(controls(&lab), (true, -40.0, Some(45.0)));
    let (_, mut dry) = chamber(ChamberModel::WeissSimserv, false);
    dry.converse(&[
        ("11004¶1¶2", "-8"),
        ("14010¶1¶1", "1¶Condensation protection"),
    ]);
}

#[tokio::test(start_paused = true)]
async fn weiss_ascii2() {
    let (lab, mut oven) = chamber(ChamberModel::WeissAscii2, false);
    oven.converse(&[
        (
            "$01E -040.0 0000.0 0100.0 0005.0 0015.0 01000000000000000000000000000000",
            "0",
        ),
        ("$01E 0010.0 01000000000000000000000000000000", ""),
        ("$02I", ""),
        (
            "$01I",
            "-040.0 0023.5 0000.0 0000.0 0100.0 0005.0 0015.0 01000000000000000000000000000000",
        ),
    ]);
    assert_eq!(controls(&lab), (true, -40.0, None));
}

#[tokio::test(start_paused = true)]
async fn weiss_basket_moves_between_its_zones() {
    let (lab, mut oven) = chamber(ChamberModel::WeissShock, true);
    let rest =
        "0080.0 0080.0 -045.0 0000.0 0300.0 0000.0 0000.0 0003.0 01110000000000000000000000000000";
    oven.ask(&format!("$01E 0001.0 {rest}"));
    wait(600.0).await;
    let hot = "0001.0 0001.0 0080.0 0080.0 0080.0 0080.0 -045.0 -045.0 0000.0 0000.0 0300.0 0000.0 0000.0 0000.0 0003.0 0111";
    assert!(oven.ask("$01I").starts_with(hot));
    oven.ask(&format!("$01E 0002.0 {rest}"));
    assert!(oven.ask("$01I").starts_with("0002.0 0001.0"));
    wait(180.0).await;
    assert!(
        oven.ask("$01I")
            .starts_with("0002.0 0002.0 0080.0 -045.0 0080.0 0080.0")
    );
    assert_eq!(controls(&lab), (true, -45.0, None));
}

#[tokio::test(start_paused = true)]
async fn cts() {
    let (lab, mut oven) = chamber(ChamberModel::Cts, true);
    oven.expect("02 81 E1 B0 A0 AD B1 B4 AE B5 C3 03", "02 81 E1 E0 03");
    oven.expect("02 81 F3 B1 A0 B1 D2 03", "02 81 F3 B1 C3 03");
    oven.expect("02 81 C1 B0 F1 03", "");
    wait(600.0).await;
    let mut network = Port::network(&lab, "oven");
    assert_eq!(network.raw("a0 -13.8"), "a");
    oven.expect(
        "02 81 C1 B0 F0 03",
        "02 81 C1 B0 A0 AD B1 B4 AE B5 A0 AD B1 B3 AE B8 FA 03",
    );
    assert_eq!(network.raw("a1 085.0S"), "aS101100000");
    assert_eq!(controls(&lab), (true, -13.8, Some(85.0)));
    assert_eq!(
        ["A1", "F", "P", "T"].map(|command| network.raw(command).len()),
        [14, 33, 4, 13]
    );
    inject(&lab, "chamber-alarm");
    assert_eq!(network.raw("a1 000.0S"), "aS111000002");
}

#[tokio::test(start_paused = true)]
async fn binder() {
    let (lab, _) = chamber(ChamberModel::BinderMb1, true);
    let mut mb1 = Port::network(&lab, "oven");
    assert_eq!(mb1.rtu("01 03 10 77 00 02"), "01 03 04 00 00 41 BC");
    assert!(mb1.bytes(&crate::bench::hex("01 03 11 A9 00 02 11 17"))[5..7].starts_with(&[0x41]));
    mb1.rtu("01 10 15 81 00 04 08 00 00 C2 20 00 00 42 48");
    mb1.expect("01 06 1A 22 08 00 29 18", "01 06 1A 22 08 00 29 18");
    assert_eq!(controls(&lab), (true, -40.0, Some(50.0)));
    assert_eq!(mb1.rtu("01 06 11 A9 00 00"), "01 86 05");

    let (lab, mut mb2) = chamber(ChamberModel::BinderMb2, true);
    mb2.expect(
        "01 10 11 4C 00 02 04 00 00 C2 20 67 22",
        "01 10 11 4C 00 02 85 23",
    );
    assert_eq!(mb2.rtu("01 03 12 92 00 01"), "01 03 02 00 43");
    mb2.rtu("01 06 11 58 00 41");
    assert_eq!(controls(&lab), (true, -40.0, None));
}

#[tokio::test(start_paused = true)]
async fn temi() {
    let (lab, mut oven) = chamber(ChamberModel::Temi, true);
    oven.converse(&[
        ("\x0201WSD,02,0102,01F4,0320C4", "\x0201WSD,OK15"),
        ("\x0201WRD,01,0101,0001B6", "\x0201WRD,OK14"),
    ]);
    assert_eq!(controls(&lab), (true, 50.0, Some(80.0)));
    wait(600.0).await;
    oven.converse(&[
        ("\x0201WRD,01,0102,012CCC", "\x0201WRD,OK14"),
        ("\x0201RSD,02,0001C5", "\x0201RSD,OK,01F4,012C19"),
        ("\x0201WRD,01,0102,FE70E8", "\x0201WRD,OK14"),
        ("\x0201RSD,01,0999DE", "\x0201NG0258"),
        ("\x0201RSD,02,0001C6", "\x0201NG1158"),
    ]);
    let (lab, mut modbus) = chamber(ChamberModel::TemiModbus, true);
    modbus.rtu("01 06 00 65 F0 60");
    assert!(modbus.bytes(&crate::bench::hex("01 03 00 00 00 02 C4 0B"))[5..7] == [0xF0, 0x60]);
    assert_eq!(controls(&lab), (false, -40.0, None));
}

#[tokio::test(start_paused = true)]
async fn thermotron() {
    let (lab, mut oven) = chamber(ChamberModel::Thermotron, true);
    oven.converse(&[
        ("SETP1,-40.0", "0"),
        ("SETP1?", "-40.000"),
        ("OPTN050", "0"),
        ("OPTN?", "50"),
        ("RUNM", "0"),
        ("SCOD?", "1"),
    ]);
    assert_eq!(controls(&lab), (true, -40.0, Some(45.0)));
    inject(&lab, "chamber-stopped");
    inject(&lab, "chamber-alarm");
    oven.converse(&[("SCOD?", "2"), ("ALRM1?", "32")]);

    let (_, mut slow) = chamber(ChamberModel::Thermotron3800, true);
    slow.converse(&[("SETP1,30", ""), ("SETP1?", "")]);
    wait(1.0).await;
    slow.converse(&[("SETP1?", "30.000")]);
}
