//! What a lab file's reader needs to know about any driver.

use std::time::Duration;

use crate::{LineSettings, Problem, Setting, Settings, text};

/// A driver's name, usual link and settings.
#[derive(Clone, Copy, Debug)]
pub struct DriverInfo {
    /// The `driver` of a lab file.
    pub name: &'static str,
    /// The instruments that it drives.
    pub title: &'static str,
    /// What an address may leave out.
    pub link: LinkDefaults,
    /// Its own keys in a lab file.
    pub settings: &'static [Setting],
}

/// How an instrument leaves its factory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkDefaults {
    /// The TCP port, if it has a network interface.
    pub port: Option<u16>,
    /// The settings of its serial line.
    pub line: LineSettings,
    /// Whether it speaks USBTMC.
    pub usbtmc: bool,
    /// Whether its TCP port carries the frames of the serial line.
    pub rtu_over_tcp: bool,
    /// The lowest and highest `unit`, if its protocol has addresses.
    pub units: Option<(u8, u8)>,
    /// The longest wait for a connection or a reply.
    pub timeout: Duration,
    /// The rest after each exchange.
    pub pacing: Duration,
    /// The rest after each exchange on a serial line, if that must be longer.
    pub serial_pacing: Duration,
    /// The rest after a setting, if that must be longer.
    pub write_pacing: Duration,
}

impl LinkDefaults {
    /// 9600 8N1, no TCP port, no addresses, no pacing, and a time-out of 2 s.
    pub const PLAIN: Self = Self {
        port: None,
        line: LineSettings::plain(9600),
        usbtmc: false,
        rtu_over_tcp: false,
        units: None,
        timeout: Duration::from_secs(2),
        pacing: Duration::ZERO,
        serial_pacing: Duration::ZERO,
        write_pacing: Duration::ZERO,
    };

    /// Modbus TCP on port 502, or RTU at 9600 8N1. Unit 0 is left out: it is a broadcast.
    pub const MODBUS: Self = Self {
        port: Some(502),
        units: Some((1, 255)),
        ..Self::PLAIN
    };

    /// An address to start a lab file from.
    pub fn example(&self) -> String {
        match self.port {
            Some(port) => format!("tcp://192.0.2.10:{port}"),
            None => format!("serial:///dev/ttyUSB0?baud={}", self.line.baud),
        }
    }
}

impl DriverInfo {
    /// Finds the driver called `name`, and checks `settings` against it.
    pub fn select<'a, T>(
        drivers: &'a [(DriverInfo, T)],
        name: &str,
        settings: &Settings,
    ) -> Result<&'a (DriverInfo, T), Vec<Problem>> {
        let is_it = |(info, _): &&(DriverInfo, T)| info.name.eq_ignore_ascii_case(name.trim());
        let Some(driver) = drivers.iter().find(is_it) else {
            let remedy = text::suggest(name, drivers.iter().map(|(info, _)| info.name));
            return Err(Problem::new(
                "driver",
                format!("\"{name}\" is not a driver of this kind; {remedy}"),
            )
            .into());
        };
        let problems = driver.0.check(settings);
        if problems.is_empty() {
            Ok(driver)
        } else {
            Err(problems)
        }
    }

    /// Every unknown, missing or ill-formed setting.
    pub fn check(&self, settings: &Settings) -> Vec<Problem> {
        let mut problems = Vec::new();
        for (key, value) in settings.iter() {
            match self.settings.iter().find(|setting| setting.key == key) {
                Some(setting) if setting.kind.accepts(value) => {}
                Some(setting) => problems.push(Problem::new(
                    key,
                    format!("{key} is {value}; write {}", setting.kind),
                )),
                None => {
                    let remedy =
                        text::suggest(key, self.settings.iter().map(|setting| setting.key));
                    problems.push(Problem::new(
                        key,
                        format!("\"{key}\" is not a setting of {}; {remedy}", self.name),
                    ));
                }
            }
        }
        for setting in self
            .settings
            .iter()
            .filter(|setting| setting.required && !settings.has(setting.key))
        {
            let Setting {
                key, example, help, ..
            } = setting;
            problems.push(Problem::new(
                *key,
                format!(
                    "{} needs {key}; add a line such as {key} = {example}. {help}",
                    self.name
                ),
            ));
        }
        problems
    }
}
