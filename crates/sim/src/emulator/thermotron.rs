//! Thermotron 8800, which answers each write, and 3800, which does not and needs time after one.

use std::time::Duration;

use super::text::{Reply, ascii, line, number};
use super::{Context, Emulator, Wire};
use crate::FaultKind;

const HUMIDITY_OPTION: u16 = 2;
const HIGH_PROCESS_ALARM: u64 = 1 << 5;
const MANUAL_MODE: u64 = 16;

pub(super) struct Thermotron {
    is_3800: bool,
    other_options: u16,
    stopped_by_host: bool,
    just_written: bool,
}

impl Thermotron {
    pub(super) fn new(is_3800: bool) -> Self {
        Self {
            is_3800,
            other_options: 0,
            stopped_by_host: false,
            just_written: false,
        }
    }

    fn query(&self, cx: &mut Context<'_>, command: &str, reply: &mut Vec<u8>) -> Option<()> {
        let (controls, damp) = (cx.controls(), cx.has_humidity());
        let celsius = match command {
            "PVAR1" => cx.air(),
            "PVAR3" => cx.world.read_part(cx.device),
            "SETP1" if controls.program => cx.chamber().working_set_point(),
            "SETP1" => controls.set_point,
            _ => {
                match command {
                    "PVAR2" if damp => reply.fixed(cx.humidity(), 3),
                    "SETP2" if damp => reply.fixed(controls.humidity_set_point, 3),
                    "OPTN" => reply.whole(
                        (self.other_options | (HUMIDITY_OPTION * u16::from(controls.humidity)))
                            .into(),
                        1,
                    ),
                    "ALRM1" => reply.whole(HIGH_PROCESS_ALARM * u64::from(cx.alarm()), 1),
                    "ALRM2" | "ALRM3" => reply.text("0"),
                    "SCOD" => reply.whole(self.stop_code(cx), 1),
                    "MODE" if controls.program => reply.text("1"),
                    "MODE" => reply.whole(MANUAL_MODE * u64::from(controls.run), 1),
                    "IDEN" => {
                        let model = if self.is_3800 {
                            "3800"
                        } else {
                            cx.spelling("8800", "8200")
                        };
                        reply
                            .text(model)
                            .text(" CHAMBER CONTROLLER SIM")
                            .whole(cx.serial().into(), 4)
                    }
                    _ => return None,
                };
                return Some(());
            }
        };
        reply.fixed(cx.in_link_unit(celsius), 3);
        Some(())
    }

    /// Why it is not running: 2 its key, 5 the host, 9 a power failure, 0 never started.
    fn stop_code(&self, cx: &Context<'_>) -> u64 {
        match cx.controls().running() {
            true => 1,
            _ if cx.faults.has(FaultKind::ChamberStopped) => 2,
            _ if self.stopped_by_host => 5,
            _ => 9 * u64::from(cx.world.devices[cx.device].boots > 0),
        }
    }

    fn set(&mut self, cx: &mut Context<'_>, command: &str) -> Option<()> {
        match command.split_once(',').unwrap_or((command, "")) {
            ("SETP1", value) => cx
                .set_temperature(cx.in_celsius(number(value)?))
                .then_some(())?,
            ("SETP2", value) => cx.set_humidity(number(value)?).then_some(())?,
            ("MRMP1", value) => {
                let rate = (cx.in_celsius(number(value)?) - cx.in_celsius(0.0)) / 60.0;
                cx.control(|controls| controls.ramp = [(rate > 0.0).then_some(rate); 2]);
            }
            ("RUNM" | "STOP" | "INIT", "") => {
                self.stopped_by_host = command != "RUNM";
                cx.control(|controls| {
                    (controls.run, controls.program) = (command == "RUNM", false)
                });
            }
            _ => {
                let options: u16 = command.strip_prefix("OPTN")?.parse().ok()?;
                self.other_options = options & !HUMIDITY_OPTION;
                cx.control(|controls| controls.humidity = options & HUMIDITY_OPTION != 0);
            }
        }
        Some(())
    }
}

impl Emulator for Thermotron {
    fn frame(&self, _: Wire, input: &[u8]) -> Option<usize> {
        line(input, b'\r')
    }

    fn answer(&mut self, cx: &mut Context<'_>, request: &[u8], reply: &mut Vec<u8>) {
        let command = ascii(request).to_ascii_uppercase();
        self.just_written = !command.ends_with('?');
        let answered = match command.strip_suffix('?') {
            Some(name) => self.query(cx, name, reply),
            None => self
                .set(cx, &command)
                .filter(|()| !self.is_3800)
                .map(|()| _ = reply.text("0")),
        };
        if answered.is_some() {
            reply.text("\r\n");
        }
    }

    fn line_end(&self) -> &'static [u8] {
        b"\r\n"
    }

    fn pause(&self) -> Option<Duration> {
        (self.is_3800 && self.just_written).then_some(Duration::from_millis(500))
    }
}
