//! The ILI9488 back end.

use dwell_panel_driver::ports::Ports;
use dwell_panel_driver::{Depth, ErrorKind, FindingKind, PanelDriver, Restart};
use dwell_profile::Pattern;

use crate::bench::{Wires, findings, station};

fn ports(wires: &Wires) -> Ports {
    let mut ports = Ports::default();
    ports.spi = Some(Box::new(wires.clone()));
    ports.reset = wires.pin("reset");
    ports
}

/// A healthy chip that shows white.
async fn running() -> (Wires, Box<dyn PanelDriver>) {
    let wires = Wires::default();
    for (sent, reply) in [
        ("0A", &[0x9C][..]),
        ("0B", &[0x48]),
        ("0C", &[0x66]),
        ("0D", &[0x20]),
        ("0F", &[0xC0]),
        ("04", &[0x2A, 0x40, 0x33, 0x00]),
        ("09", &[0x52, 0x31, 0x92, 0x00, 0x00]),
        ("D3 81", &[0x00]),
        ("D3 82", &[0x94]),
        ("D3 83", &[0x88]),
        ("2E", &[0x00, 0xFC]),
    ] {
        wires.answer(sent, reply);
    }
    let mut driver = station("pv035hv", ports(&wires));
    driver.video(true).await.unwrap();
    driver.show(Pattern::White).await.unwrap();
    wires.sent();
    (wires, driver)
}

#[tokio::test(start_paused = true)]
async fn it_is_reset_set_up_drawn_on_and_put_to_sleep() {
    let wires = Wires::default();
    let mut driver = station("pv035hv", ports(&wires));
    driver.video(true).await.unwrap();
    assert_eq!(
        wires.sent().join(", "),
        "reset 0, 10 ms, reset 1, 120 ms, C0 17 15, C1 41, C5 00 12 80, B1 A0, B4 02, B7 C6, \
         F7 A9 51 2C 82, 3A 66, B0 00, B6 02 02 3B, 36 48, 21, 11, 120 ms, 29, 25 ms, \
         2A 00 00 01 3F, 2B 00 00 01 DF, 2C 00 00 00 00 00 00… (460800)"
    );
    driver.video(true).await.unwrap();
    driver.show(Pattern::Red).await.unwrap();
    driver.video(false).await.unwrap();
    assert_eq!(
        wires.sent().join(", "),
        "2A 00 00 01 3F, 2B 00 00 01 DF, 2C FC 00 00 FC 00 00… (460800), 28, 10, 120 ms, reset 0"
    );
    assert_eq!(
        driver.show(Pattern::Red).await.unwrap_err().kind(),
        ErrorKind::Refused
    );
    assert!(wires.sent().is_empty());
}

#[tokio::test(start_paused = true)]
async fn a_healthy_chip_gives_its_identity() {
    let (_, mut driver) = running().await;
    let evidence = driver.check(Depth::Full).await.unwrap();
    assert_eq!(evidence.findings, []);
    assert_eq!(
        evidence.checked,
        ["status registers", "identity", "frame memory"]
    );
    assert_eq!(evidence.traits["ID (04h)"], "54 80 66");
    assert_eq!(evidence.traits["ID4 (D3h)"], "00 94 88");
    assert_eq!(evidence.traits["status (09h)"], "A4 63 24 00");
    assert_eq!(evidence.traits["self-test (0Fh)"], "C0");
}

#[tokio::test(start_paused = true)]
async fn each_wrong_register_is_a_finding() {
    use FindingKind::*;
    for (sent, reply, kind, detail) in [
        (
            "0A",
            &[0x08][..],
            Status,
            "its power mode (0Ah) reads 08, not 9C",
        ),
        (
            "0B",
            &[0x08],
            Status,
            "its address order (0Bh) reads 08, not 48",
        ),
        (
            "0C",
            &[0x65],
            Status,
            "its pixel format (0Ch) reads 65, not 66",
        ),
        (
            "0D",
            &[0x00],
            Status,
            "its inversion (0Dh) reads 00, not 20",
        ),
        (
            "D3 83",
            &[0x86],
            Identity,
            "its ID4 (D3h) reads 94 86, not 94 88",
        ),
        (
            "2E",
            &[0x00, 0xF8, 0xFC],
            Picture,
            "120 of 153600 pixels in its frame memory are not as sent",
        ),
    ] {
        let (wires, mut driver) = running().await;
        wires.answer(sent, reply);
        assert_eq!(findings(&mut driver).await, [(kind, detail.into())]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_ninth_dummy_bit_is_no_fault() {
    let (wires, mut driver) = running().await;
    wires.answer("2E", &[0x00, 0x7E]);
    assert_eq!(findings(&mut driver).await, []);
}

#[tokio::test(start_paused = true)]
async fn a_stuck_line_is_no_answer_and_an_unwired_one_no_evidence() {
    let (wires, mut driver) = running().await;
    wires.state().replies.clear();
    let silent = "its controller does not answer (every register reads FF)";
    assert_eq!(
        findings(&mut driver).await,
        [(FindingKind::NoAnswer, silent.into())]
    );

    let mut unwired = ports(&wires);
    unwired.write_only = true;
    let mut driver = station("pv035hv", unwired);
    driver.video(true).await.unwrap();
    let evidence = driver.check(Depth::Full).await.unwrap();
    assert!(evidence.checked.is_empty() && evidence.findings.is_empty());
    assert!(evidence.unchecked[0].contains("no wire for replies"));
}

#[tokio::test(start_paused = true)]
async fn only_a_reset_pulses_the_pin_and_both_restarts_redraw() {
    let (wires, mut driver) = running().await;
    for (how, first) in [(Restart::Init, "13"), (Restart::Reset, "reset 0")] {
        driver.restart(how).await.unwrap();
        let sent = wires.sent();
        assert_eq!(sent[0], first);
        assert_eq!(sent.last().unwrap(), "2C FC FC FC FC FC FC… (460800)");
        // Its self-test bits may toggle at each further wake-up.
        let traits = driver.check(Depth::Full).await.unwrap().traits;
        assert_eq!(
            traits.contains_key("self-test (0Fh)"),
            how == Restart::Reset
        );
        wires.sent();
    }
}

#[tokio::test(start_paused = true)]
async fn an_agent_wired_for_another_module_refuses() {
    let wires = Wires::default();
    for (id, ports, flag) in [
        ("pv035hv", wires.kms(), "--spi"),
        ("wks70003", ports(&wires), "--drm"),
    ] {
        let error = station(id, ports).video(false).await.unwrap_err();
        assert!(
            error.kind() == ErrorKind::Refused && error.to_string().contains(flag),
            "{error}"
        );
    }
    assert!(wires.sent().is_empty());
}
