//! `dwell panel-agent` and the camera on Debian's kernel, under QEMU's software emulation.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::process::Command;
use std::sync::Arc;

use dwell_inspection::Photo;
use dwell_link::{Links, Settings};
use dwell_panel_driver::{Module, render};
use dwell_profile::{Pattern, Profile};
use serde_json::{Value, json};

use crate::program::{Folder, Running, eventually};

const PACK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/guest/pack");
const MACHINE: &str = "-accel tcg -m 512 -nic none -display none -vga none -no-reboot \
    -device bochs-display,id=bochs,xres=1920,yres=1080 \
    -device virtio-gpu-pci,id=virtio,xres=1920,yres=1080 \
    -kernel vmlinuz -initrd initramfs -qmp unix:monitor,server=on,wait=off \
    -serial file:/dev/stderr -chardev pty,id=bochs -serial chardev:bochs \
    -chardev pty,id=virtio -serial chardev:virtio -serial file:bars.png";

struct Guest {
    folder: Folder,
    qemu: Running,
    monitor: BufReader<UnixStream>,
}

impl Guest {
    fn boot() -> Self {
        let folder = Folder::new();
        let mut pack = Command::new(PACK);
        pack.arg(folder.path("")).arg(env!("CARGO_BIN_EXE_dwell"));
        let packed = folder.spawn(pack).wait();
        assert_eq!(packed.status, Some(0), "{packed:?}");
        let mut qemu = Command::new("qemu-system-x86_64");
        qemu.current_dir(folder.path(""))
            .args(MACHINE.split_whitespace());
        qemu.args(["-append", "console=ttyS0 panic=-1 quiet fbcon=map:9"]);
        let qemu = folder.spawn(qemu);
        let monitor = eventually(|| UnixStream::connect(folder.path("monitor")).ok());
        let monitor = BufReader::new(monitor.unwrap_or_else(|| panic!("{}", qemu.stderr())));
        let mut guest = Self {
            folder,
            qemu,
            monitor,
        };
        guest.ask("qmp_capabilities", json!({}));
        guest
    }

    fn ask(&mut self, command: &str, arguments: Value) -> Value {
        let request = json!({"execute": command, "arguments": arguments});
        writeln!(self.monitor.get_mut(), "{request}").unwrap();
        let lines = (&mut self.monitor).lines();
        let mut replies = lines.map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
        let reply = replies.find(|reply| reply.get("return").or(reply.get("error")).is_some());
        let reply = reply.unwrap();
        reply
            .get("return")
            .unwrap_or_else(|| panic!("{reply}"))
            .clone()
    }

    /// The serial link to the agent of one display.
    fn link(&mut self, display: &str) -> String {
        let ports = self.ask("query-chardev", json!({}));
        let port = ports
            .as_array()
            .unwrap()
            .iter()
            .find(|port| port["label"] == display);
        let terminal = port.unwrap()["filename"].as_str().unwrap();
        terminal.replace("pty:", "serial://") + "?timeout=60s"
    }

    fn screendump(&mut self, display: &str) -> Vec<u8> {
        self.ask(
            "screendump",
            json!({"filename": "screen.ppm", "device": display}),
        );
        std::fs::read(self.folder.path("screen.ppm")).unwrap()
    }
}

/// The vivid device's own picture: eight bars at 75 %, with text above.
fn assert_colour_bars(file: &[u8]) {
    let photo = Photo::decode(file).unwrap();
    assert_eq!(photo.size(), (640, 360));
    let bars = [0b111, 0b110, 0b011, 0b010, 0b101, 0b100, 0b001, 0b000];
    for (bar, lit) in bars.into_iter().enumerate() {
        let pixel = &photo.rgb()[(350 * 640 + bar * 80 + 40) * 3..][..3];
        let expected: [u8; 3] = [2, 1, 0].map(|colour| (lit >> colour & 1) * 191);
        let near = pixel.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 3);
        assert!(near, "bar {bar} is {pixel:?}");
    }
}

#[tokio::test]
#[ignore = "needs qemu-system-x86, and Debian's package lists to fetch its kernel and busybox"]
async fn every_pattern_is_pixel_exact_and_vivid_is_captured() {
    let mut guest = Guest::boot();
    guest.qemu.wait_for("listens on /dev/ttyS1");
    guest.qemu.wait_for("listens on /dev/ttyS2");
    assert!(
        guest.qemu.stderr().contains("pixels from vivid"),
        "{}",
        guest.qemu.stderr()
    );
    assert_colour_bars(&std::fs::read(guest.folder.path("bars.png")).unwrap());

    // The RGB modules get their profiles' timings, and the other the connector's own mode.
    let mut from_connector = Profile::builtin("dw1562b5z0").unwrap();
    from_connector.video = None;
    let profiles = ["wks70003", "ltk057ftblm12"].map(|id| Profile::builtin(id).unwrap());
    for display in ["bochs", "virtio"] {
        let link = guest.link(display).parse().unwrap();
        let opened =
            dwell_panel_driver::open("panel-agent", &link, &Settings::new(), &mut Links::system());
        let mut agent = opened.unwrap();
        assert_eq!(
            agent.identify().await.unwrap(),
            format!("Dwell panel agent {display}")
        );
        for profile in profiles.iter().chain([&from_connector]) {
            let (width, height) = profile.module.resolution;
            agent.select(&Arc::new(Module::of(profile)));
            agent.video(true).await.unwrap();
            // Emulation is slow, so the largest size gets only the finest patterns.
            let finest = &[Pattern::GreyRamp, Pattern::Checkerboard];
            for &pattern in if width > 1024 { finest } else { Pattern::ALL } {
                agent.show(pattern).await.unwrap();
                let mut expected = format!("P6\n{width} {height}\n255\n").into_bytes();
                expected.extend(render(pattern, width, height).pixels().flatten());
                let shown = eventually(|| (guest.screendump(display) == expected).then_some(()));
                assert!(shown.is_some(), "{pattern} of {} on {display}", profile.id);
            }
            agent.video(false).await.unwrap();
        }
    }
}
