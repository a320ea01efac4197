//! A host in a few lines.

use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use dwell_profile::Profile;
use dwell_sim::{Lab, Options, Panel, Slot, Stream, ViolationKind};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

pub(crate) fn module() -> Profile {
    Profile::parse(include_str!("module.toml")).unwrap()
}

pub(crate) fn miniature() -> Profile {
    Profile::parse(include_str!("miniature.toml")).unwrap()
}

pub(crate) fn lab_with(profile: &Profile, choose: impl FnOnce(&mut Options)) -> Lab {
    let mut options = Options::default();
    choose(&mut options);
    Lab::new(profile, options).unwrap()
}

pub(crate) async fn wait(seconds: f64) {
    tokio::time::advance(Duration::from_secs_f64(seconds)).await;
}

pub(crate) fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace()
        .map(|byte| u8::from_str_radix(byte, 16).unwrap())
        .collect()
}

#[track_caller]
pub(crate) fn near(found: f64, expected: f64, within: f64) {
    assert!(
        (found - expected).abs() <= within,
        "{found} is not {expected} ± {within}"
    );
}

pub(crate) struct Port(pub(crate) Stream);

impl Port {
    pub(crate) fn network(lab: &Lab, name: &str) -> Self {
        Self(lab.connect(name).unwrap())
    }

    pub(crate) fn serial(lab: &Lab, name: &str) -> Self {
        Self(lab.connect_serial(name).unwrap())
    }

    /// Sends bytes, and returns whatever can be read at once.
    pub(crate) fn bytes(&mut self, request: &[u8]) -> Vec<u8> {
        let mut cx = Context::from_waker(Waker::noop());
        assert!(matches!(
            Pin::new(&mut self.0).poll_write(&mut cx, request),
            Poll::Ready(Ok(_))
        ));
        let mut space = [0; 4096];
        let mut reply = ReadBuf::new(&mut space);
        _ = Pin::new(&mut self.0).poll_read(&mut cx, &mut reply);
        reply.filled().to_vec()
    }

    /// Sends and returns text, with a byte for each character.
    pub(crate) fn raw(&mut self, request: &str) -> String {
        let request: Vec<_> = request.chars().map(|c| c as u8).collect();
        self.bytes(&request).into_iter().map(char::from).collect()
    }

    pub(crate) fn ask(&mut self, line: &str) -> String {
        self.raw(&format!("{line}\r\n")).trim_end().to_owned()
    }

    pub(crate) fn numbers(&mut self, line: &str) -> Vec<f64> {
        self.ask(line)
            .split(',')
            .map(|field| field.parse().unwrap())
            .collect()
    }

    #[track_caller]
    pub(crate) fn expect(&mut self, request: &str, reply: &str) {
        assert_eq!(self.bytes(&hex(request)), hex(reply), "after {request}");
    }

    /// Checks each line's reply.
    #[track_caller]
    pub(crate) fn converse(&mut self, exchanges: &[(&str, &str)]) {
        for (line, reply) in exchanges {
            assert_eq!(self.ask(line), *reply, "after {line}");
        }
    }

    /// One RTU exchange in hex, with the checks added and removed.
    pub(crate) fn rtu(&mut self, request: &str) -> String {
        let crc = |bytes: &[u8]| {
            let bits = bytes
                .iter()
                .flat_map(|byte| (0..8).map(move |at| u16::from(byte >> at & 1)));
            bits.fold(0xFFFF, |crc, bit| (crc >> 1) ^ (0xA001 * ((crc ^ bit) & 1)))
        };
        let request = hex(request);
        let reply = self.bytes(&[&request[..], &crc(&request).to_le_bytes()].concat());
        assert!(reply.is_empty() || crc(&reply) == 0);
        let body = reply.iter().take(reply.len().saturating_sub(2));
        body.map(|byte| format!("{byte:02X}"))
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// One Modbus TCP exchange, without the headers.
    pub(crate) fn modbus(&mut self, function: u8, address: u16, rest: &[u8]) -> Vec<u8> {
        let header = [0, 1, 0, 0, 0, rest.len() as u8 + 4, 1, function];
        self.bytes(&[&header[..], &address.to_be_bytes(), rest].concat())
            .split_off(7)
    }

    pub(crate) fn word(&mut self, address: u16) -> u16 {
        u16::from_be_bytes(self.modbus(3, address, &[0, 1])[2..].try_into().unwrap())
    }

    pub(crate) fn set_word(&mut self, address: u16, value: u16) {
        assert_eq!(self.modbus(6, address, &value.to_be_bytes())[0], 6);
    }

    pub(crate) fn float(&mut self, address: u16) -> f64 {
        let reply = self.modbus(3, address, &[0, 2]);
        f32::from_be_bytes([reply[4], reply[5], reply[2], reply[3]]).into()
    }

    pub(crate) fn set_float(&mut self, address: u16, value: f64) {
        let [a, b, c, d] = (value as f32).to_be_bytes();
        assert_eq!(self.modbus(16, address, &[0, 2, 4, c, d, a, b])[0], 16);
    }
}

/// The test module in one slot of the default lab.
pub(crate) struct Bench {
    pub(crate) lab: Lab,
    pub(crate) oven: Port,
    pub(crate) psu: Port,
    pub(crate) slot: Slot,
    pub(crate) panel: Panel,
}

pub(crate) const VDD: u8 = 3;
pub(crate) const VGH: u8 = 1;
pub(crate) const LED: u8 = 2;

impl Bench {
    /// With the supply programmed, and everything off.
    pub(crate) fn new() -> Self {
        let lab = lab_with(&module(), |_| {});
        let slot = lab.slot("1").unwrap();
        let mut psu = Port::network(&lab, "psu");
        for (n, volts, amps, guard) in [
            (VDD, 3.3, 1.0, 4),
            (VGH, 20.0, 0.02, 22),
            (LED, 11.0, 0.14, 12),
        ] {
            psu.ask(&format!(":SOUR{n}:VOLT {volts};:SOUR{n}:CURR {amps};:OUTP:OVP:VAL CH{n},{guard};:OUTP:OVP CH{n},ON"));
        }
        Self {
            oven: Port::network(&lab, "oven"),
            psu,
            panel: slot.panel(),
            slot,
            lab,
        }
    }

    pub(crate) async fn lit() -> Self {
        let mut bench = Self::new();
        bench.power_up().await;
        bench
    }

    pub(crate) fn switch(&mut self, channel: u8, on: bool) {
        self.psu.ask(&format!(":OUTP CH{channel},{}", u8::from(on)));
    }

    pub(crate) async fn power_up(&mut self) {
        self.switch(VDD, true);
        self.switch(VGH, true);
        self.panel.set_video(true);
        wait(0.1).await;
        self.switch(LED, true);
    }

    pub(crate) async fn power_down(&mut self) {
        self.switch(LED, false);
        wait(0.1).await;
        self.panel.set_video(false);
        self.switch(VGH, false);
        self.switch(VDD, false);
    }

    /// Volts and amps.
    pub(crate) fn measure(&mut self, channel: u8) -> (f64, f64) {
        let values = self.psu.numbers(&format!(":MEAS:ALL? CH{channel}"));
        (values[0], values[1])
    }

    pub(crate) fn hold(&mut self, celsius: f64) {
        self.oven.set_float(2782, celsius);
        self.oven.set_word(16594, 63);
    }

    pub(crate) fn humidify(&mut self, percent: Option<f64>) {
        percent
            .into_iter()
            .for_each(|percent| self.oven.set_float(2942, percent));
        self.oven.set_word(16596, 62 + u16::from(percent.is_some()));
    }

    pub(crate) fn air(&self) -> f64 {
        self.lab.climate("oven").unwrap().air.0
    }

    pub(crate) fn inject(&self, fault: &str) {
        self.lab.inject(fault.parse().unwrap()).unwrap();
    }

    pub(crate) fn broken(&self) -> Vec<ViolationKind> {
        broken(&self.lab)
    }
}

pub(crate) fn broken(lab: &Lab) -> Vec<ViolationKind> {
    lab.violations()
        .iter()
        .map(|violation| violation.kind)
        .collect()
}
