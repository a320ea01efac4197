//! Modbus thermocouple modules. They share no register map, so the settings give it.

use async_trait::async_trait;
use dwell_link::SettingKind::{Choice, Integer, Integers, Number};
use dwell_link::{
    DriverInfo, Encoding, Link, LinkDefaults, Modbus, Problem, Setting, Settings, Table,
};
use dwell_profile::{Kelvin, Volts};

use crate::{Accuracy, Built, Error, Identity, Input, InputKind, Meter, Result, Value, input};

pub(crate) const INFO: DriverInfo = DriverInfo {
    name: "modbus-thermocouple",
    title: "Modbus thermocouple module",
    link: LinkDefaults::MODBUS,
    settings: &[
        Setting::new(
            "channels",
            Integer(1, 32),
            "8",
            "How many inputs it has. Default: 8.",
        ),
        Setting::new(
            "register",
            Integer(0, 65400),
            "0",
            "The wire address of input 1, counted from 0. Default: 0.",
        ),
        Setting::new(
            "table",
            Choice(&["holding", "input"]),
            "\"holding\"",
            "The kind of register. Default: holding.",
        ),
        Setting::new(
            "encoding",
            Choice(&["int16", "float-low-first", "float-high-first"]),
            "\"int16\"",
            "How a temperature in °C is stored. Default: int16.",
        ),
        Setting::new(
            "decimals",
            Integer(0, 3),
            "1",
            "The implied decimal places of an int16. Default: 1.",
        ),
        Setting::new(
            "fault_values",
            Integers(-32768, 65535),
            "[32767, 32768, 32769]",
            "The int16 values that mean a broken sensor. Default: 32767 to 32769.",
        ),
        Setting::new(
            "connected_register",
            Integer(0, 65535),
            "50",
            "A register with a bit set for each of up to 16 sensors that is connected.",
        ),
        Setting::new(
            "accuracy_k",
            Number(0.01, 20.0),
            "2.0",
            "Its accuracy in kelvin, from its datasheet. Default: 2.",
        ),
    ],
};

struct Module {
    modbus: Modbus,
    channels: u16,
    register: u16,
    table: Table,
    encoding: Encoding,
    decimals: u8,
    fault_values: Vec<u16>,
    connected_register: Option<u16>,
    accuracy: Kelvin,
    inputs: Vec<Input>,
}

pub(crate) fn build(link: Link, settings: &Settings) -> Built {
    let channels = settings.integer("channels").unwrap_or(8);
    if channels > 16 && settings.has("connected_register") {
        return Err(Problem::new(
            "connected_register",
            "one register covers 16 inputs; lower channels, or remove connected_register",
        ));
    }
    let faults = settings
        .integers::<i32>("fault_values")
        .unwrap_or(vec![0x7FFF, 0x8000, 0x8001]);
    Ok(Box::new(Module {
        modbus: Modbus::new(link),
        channels,
        register: settings.integer("register").unwrap_or(0),
        table: if settings.is("table", "input") {
            Table::Input
        } else {
            Table::Holding
        },
        encoding: match settings.choice("encoding").as_deref() {
            Some("float-low-first") => Encoding::FloatLowFirst,
            Some("float-high-first") => Encoding::FloatHighFirst,
            _ => Encoding::Int16,
        },
        decimals: settings.integer("decimals").unwrap_or(1),
        // A negative value and its two's complement are the same register.
        fault_values: faults.into_iter().map(|value| value as u16).collect(),
        connected_register: settings.integer("connected_register"),
        accuracy: Kelvin(settings.number("accuracy_k").unwrap_or(2.0)),
        inputs: Vec::new(),
    }))
}

impl Module {
    /// The temperatures of inputs 1 to `last`.
    async fn read(&mut self, last: u16) -> Result<Vec<Option<f64>>> {
        // With no identity to ask for, this only brings an idle connection back.
        self.modbus.link().needs_identity().await?;
        let width = self.encoding.width();
        let mut words = vec![0; usize::from(last) * width];
        self.modbus
            .read_into(self.table, self.register, &mut words)
            .await?;
        let mut connected = [u16::MAX];
        if let Some(register) = self.connected_register {
            self.modbus
                .read_into(self.table, register, &mut connected)
                .await?;
        }
        let decode = |(place, words): (usize, &[u16])| match *words {
            _ if connected[0] >> (place % 16) & 1 == 0 => Ok(None),
            [word] if !self.fault_values.contains(&word) => {
                Ok(Some(self.encoding.decode([word, 0], self.decimals)))
            }
            [first, second] => match self.encoding.decode([first, second], 0) {
                tiny if tiny != 0.0 && tiny.abs() < 1e-9 => Err(Error::mismatch(format!(
                    "input {} reads {tiny:?}, so the word order is probably reversed; change encoding in the lab file",
                    place + 1
                ))),
                value => Ok(Some(value)),
            },
            _ => Ok(None),
        };
        words.chunks(width).enumerate().map(decode).collect()
    }
}

#[async_trait]
impl Meter for Module {
    async fn identify(&mut self) -> Result<Identity> {
        let Some(_) = Error::optional(self.read(self.channels).await)? else {
            return Err(Error::mismatch(format!(
                "the module does not serve {} inputs from register {}; check channels, register and table",
                self.channels, self.register
            )));
        };
        let unit = self.modbus.link().unit().unwrap_or(1);
        Ok(Identity {
            text: format!("{}, unit {unit} (it reports no identity)", INFO.title),
        })
    }

    fn check_input(&self, input: Input) -> Result<()> {
        if input.kind == InputKind::Volts {
            return Err(Error::unsupported(
                "a thermocouple module cannot read a shunt; use a scanning meter",
            ));
        }
        if !(1..=self.channels).contains(&input.channel) {
            return Err(Error::unsupported(format!(
                "there is no input {}; this module has 1 to {}",
                input.channel, self.channels
            )));
        }
        Ok(())
    }

    /// The thermocouple type is set on the module itself, so nothing is sent.
    async fn configure(&mut self, inputs: &[Input]) -> Result<()> {
        input::check_all(self, inputs)?;
        self.inputs = inputs.into();
        Ok(())
    }

    async fn scan(&mut self) -> Result<Vec<Option<Value>>> {
        let Some(last) = self.inputs.iter().map(|input| input.channel).max() else {
            return Ok(Vec::new());
        };
        let all = self.read(last).await?;
        let value = |input: &Input| {
            input
                .kind
                .value((*all.get(usize::from(input.channel).checked_sub(1)?)?)?)
        };
        Ok(self.inputs.iter().map(value).collect())
    }

    fn accuracy(&self) -> Accuracy {
        Accuracy {
            temperature: self.accuracy,
            volts_percent: 100.0,
            volts_offset: Volts(f64::INFINITY),
        }
    }
}
