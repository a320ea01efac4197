//! Touch controllers.

use std::time::Duration;

use dwell_panel_driver::{Agent, Depth, FindingKind, PanelDriver};
use dwell_profile::Pattern;

use crate::bench::{Wires, findings, module, station};

async fn touched(wires: &Wires) -> Box<dyn PanelDriver> {
    let mut ports = wires.kms();
    ports.touch = Some(Box::new(wires.clone()));
    let mut driver = station("wks70003", ports);
    driver.video(true).await.unwrap();
    driver
}

#[tokio::test(start_paused = true)]
async fn a_goodix_is_the_same_chip_at_either_address() {
    let wires = Wires::default();
    let mut driver = touched(&wires).await;
    for address in ["5D", "14"] {
        wires.state().replies.clear();
        wires.answer(&format!("{address}: 81 40"), b"911\0\x60\x10");
        let evidence = driver.check(Depth::Quick).await.unwrap();
        assert_eq!(evidence.findings, []);
        assert_eq!(
            evidence.traits["touch controller"],
            "Goodix 911, firmware 1060"
        );
    }
    wires.answer("14: 81 40", &[0xFF]);
    let missing = "its touch controller answers at none of 5Dh, 14h, 38h";
    assert_eq!(
        findings(&mut driver).await,
        [(FindingKind::Touch, missing.into())]
    );
}

#[tokio::test(start_paused = true)]
async fn a_focaltech_is_identified_and_its_idle_count_is_no_touch() {
    let wires = Wires::default();
    let mut driver = touched(&wires).await;
    for (sent, reply) in [("38: A3", 0x54), ("38: A8", 0x79), ("38: A6", 0x03)] {
        wires.answer(sent, &[reply]);
    }
    for (points, touches) in [(0x00, 0), (0xFF, 0), (0x02, 1)] {
        wires.answer("38: 02", &[points]);
        let evidence = driver.check(Depth::Quick).await.unwrap();
        assert_eq!(
            evidence.traits["touch controller"],
            "FocalTech 54, vendor 79, firmware 03"
        );
        assert_eq!(evidence.touches, touches);
    }
}

#[tokio::test(start_paused = true)]
async fn brief_touches_between_checks_are_counted() {
    let wires = Wires::default();
    wires.answer("5D: 81 40", b"911\0\x60\x10");
    let mut ports = wires.kms();
    ports.touch = Some(Box::new(wires.clone()));
    let agent = Agent::new("bench", ports, None);
    agent.light(module("wks70003"), Pattern::Red).await.unwrap();
    let watcher = agent.clone();
    tokio::spawn(async move { watcher.watch_touch().await });
    // Pressed, no report, still pressed, released, pressed, released.
    for status in [0x81, 0x00, 0x82, 0x80, 0x81, 0x80] {
        wires.answer("5D: 81 4E", &[status]);
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    assert!(wires.sent().contains(&"5D: 81 4E 00".into()));
    let mut driver = crate::bench::connect("wks70003", agent);
    assert_eq!(driver.check(Depth::Quick).await.unwrap().touches, 2);
    assert_eq!(driver.check(Depth::Quick).await.unwrap().touches, 0);
}
