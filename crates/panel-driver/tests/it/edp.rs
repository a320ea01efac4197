//! The eDP checks, with plain files standing for the AUX device and the backlight.

use std::fs;
use std::os::unix::fs::FileExt;
use std::time::Duration;

use dwell_panel_driver::{Agent, Axis, Depth, FindingKind, Mode, PanelDriver, linux};
use dwell_profile::Pattern;
use tempfile::NamedTempFile;

use crate::bench::{Wires, findings, module, station};

fn edid() -> Vec<u8> {
    let mut edid = vec![0; 128];
    edid[..12].copy_from_slice(&[0, 255, 255, 255, 255, 255, 255, 0, 0x0D, 0xAE, 0xF5, 0x15]);
    edid[54..62].copy_from_slice(&[0xB4, 0x3B, 0x80, 0x4A, 0x71, 0x38, 0x34, 0x40]);
    edid[127] = 0x6B;
    edid
}

fn mode(clock_khz: u32) -> Mode {
    let axis = |active| Axis {
        active,
        front_porch: 6,
        sync: 8,
        back_porch: 38,
    };
    Mode {
        clock_khz,
        horizontal: axis(1920),
        vertical: axis(1080),
        negative_sync: true,
    }
}

struct Bench {
    wires: Wires,
    dpcd: NamedTempFile,
    driver: Box<dyn PanelDriver>,
}

impl Bench {
    /// Two good lanes at 2.7 Gbit/s, and a slower mode on offer before the right one.
    fn new() -> Self {
        let (wires, dpcd) = (Wires::default(), NamedTempFile::new().unwrap());
        dpcd.as_file().set_len(0x300).unwrap();
        {
            let plugged = &mut wires.state().plugged;
            (plugged.connected, plugged.edid) = (true, edid());
            plugged.modes = vec![mode(101_890), mode(152_840)];
        }
        let mut ports = wires.kms();
        ports.aux = Some(linux::aux(dpcd.path()).unwrap());
        ports.bist = wires.pin("bist");
        let driver = station("dw1562b5z0", ports);
        let bench = Self {
            wires,
            dpcd,
            driver,
        };
        bench.set(0x100, &[0x0A, 0x82]);
        bench.set(0x202, &[0x77, 0x00, 0x01, 0x01]);
        bench.set(0x210, &[0x00, 0x80, 0x00, 0x80]);
        bench
    }

    fn set(&self, address: u64, bytes: &[u8]) {
        self.dpcd.as_file().write_all_at(bytes, address).unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn a_healthy_link_gives_its_rate_and_its_edid() {
    let mut bench = Bench::new();
    bench.driver.video(true).await.unwrap();
    bench.driver.backlight(true).await.unwrap();
    bench.driver.show(Pattern::Blue).await.unwrap();
    let evidence = bench.driver.check(Depth::Full).await.unwrap();
    assert_eq!(evidence.findings, []);
    assert_eq!(evidence.traits["link"], "2 lane(s) at 2.7 Gbit/s");
    assert!(evidence.traits["EDID"].starts_with("CMN 15F5 with CRC "));
    assert_eq!(
        evidence.unchecked,
        ["sink CRC: the panel does not offer one"]
    );
    bench.driver.video(false).await.unwrap();
    assert_eq!(
        bench.wires.sent().join(", "),
        "backlight 0, bist 0, start 152840 kHz, backlight 1, draw 00 00 FF, backlight 0, stop, bist 0"
    );
}

#[tokio::test(start_paused = true)]
async fn each_fault_of_the_link_is_a_finding() {
    for (address, bytes, detail) in [
        (0x101, &[0x81][..], "its link uses 1 of its 2 lanes"),
        (
            0x202,
            &[0x37],
            "lane 1 has lost its lock (DPCD 202h reads 37 00 01 01)",
        ),
        (
            0x204,
            &[0x80],
            "its lanes are not aligned (DPCD 202h reads 77 00 80 01)",
        ),
        (
            0x205,
            &[0x00],
            "it is not in sync with the video (DPCD 202h reads 77 00 01 00)",
        ),
        (
            0x212,
            &[0x2C, 0x81],
            "lane 1 counted 300 symbol errors in 10.5 s, where 28 are allowed",
        ),
    ] {
        let mut bench = Bench::new();
        bench.driver.video(true).await.unwrap();
        bench.set(0x210, &[28, 0x80]);
        bench.set(address, bytes);
        tokio::time::sleep(Duration::from_millis(10_500)).await;
        let found = findings(&mut bench.driver).await;
        assert_eq!(found, [(FindingKind::VideoLink, detail.into())]);
    }
}

#[tokio::test(start_paused = true)]
async fn counters_and_checksums_that_prove_nothing_are_not_counted_as_checked() {
    let mut bench = Bench::new();
    bench.driver.video(true).await.unwrap();
    bench.set(0x210, &[0xFF, 0x7F]);
    bench.set(0x246, &[0x20]);
    let evidence = bench.driver.check(Depth::Full).await.unwrap();
    assert_eq!(evidence.checked, ["hot-plug line", "EDID", "link status"]);
    assert_eq!((evidence.findings.len(), evidence.unchecked.len()), (0, 2));
    assert_eq!(fs::read(bench.dpcd.path()).unwrap()[0x270], 0);
}

#[tokio::test(start_paused = true)]
async fn a_bad_edid_is_a_finding() {
    let (mut corrupt, mut smaller) = (edid(), edid());
    corrupt[20] = 1;
    (smaller[58], smaller[127]) = (0x61, 0x7B);
    for (edid, detail) in [
        (Vec::new(), "it gives no EDID"),
        (corrupt, "its EDID is corrupt"),
        (smaller, "its EDID says 1664 × 1080, not 1920 × 1080"),
    ] {
        let mut bench = Bench::new();
        bench.wires.state().plugged.edid = edid;
        bench.driver.video(true).await.unwrap();
        let found = findings(&mut bench.driver).await;
        assert_eq!(found, [(FindingKind::Identity, detail.into())]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_low_hot_plug_line_is_the_samples_fault_and_not_the_benchs() {
    let mut bench = Bench::new();
    bench.wires.state().plugged.connected = false;
    bench.driver.video(true).await.unwrap();
    bench.driver.show(Pattern::Red).await.unwrap();
    let found = findings(&mut bench.driver).await;
    assert_eq!(
        found,
        [(FindingKind::NoAnswer, "its hot-plug line is low".into())]
    );
    assert!(
        !bench
            .wires
            .sent()
            .iter()
            .any(|line| line.starts_with("start"))
    );
}

#[tokio::test(start_paused = true)]
async fn no_mode_outside_the_profiles_clock_is_set() {
    let mut bench = Bench::new();
    bench.wires.state().plugged.modes.pop();
    let error = bench.driver.video(true).await.unwrap_err().to_string();
    assert!(
        error.contains("it prefers 1920 × 1080 at 101.89 MHz"),
        "{error}"
    );
}

#[tokio::test(start_paused = true)]
async fn the_self_test_runs_without_video() {
    let wires = Wires::default();
    let mut ports = wires.kms();
    ports.bist = wires.pin("bist");
    let agent = Agent::new("bench", ports, None);
    agent.self_test(module("dw1562b5z0")).await.unwrap();
    assert_eq!(
        wires.sent().join(", "),
        "backlight 0, stop, bist 0, bist 1, backlight 1"
    );
}

#[test]
fn a_backlight_in_sysfs_is_lit_fully_and_darkened() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("max_brightness"), "937\n").unwrap();
    let mut backlight = linux::backlight(folder.path()).unwrap();
    for (on, expected) in [(true, ["937", "0"]), (false, ["0", "4"])] {
        backlight.set(on).unwrap();
        let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
        assert_eq!(["brightness", "bl_power"].map(read), expected);
    }
}
