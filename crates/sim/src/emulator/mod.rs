//! Each instrument's wire protocol, as a machine from bytes to bytes.

mod aim_tti;
mod ascii2;
mod binder;
mod context;
mod cts;
mod daq6510;
mod dp832;
mod e36312a;
mod espec;
mod f4;
mod f4t;
mod hmp4040;
mod inputs;
mod keysight_daq;
mod korad;
mod modbus;
mod modules;
mod scpi;
mod simserv;
mod spd3303x;
mod temi;
mod text;
mod thermotron;

use std::time::Duration;

pub(crate) use context::Context;

use crate::models::Model;
use crate::{ChamberModel, MeterModel, SupplyModel};
use ascii2::Ascii2;
use modbus::Modbus;
use scpi::Scpi;

/// One instrument's firmware. It holds the settings that have no physical effect.
pub(crate) trait Emulator: Send {
    /// The length of the first request in `input`, once it is known.
    fn frame(&self, wire: Wire, input: &[u8]) -> Option<usize>;

    /// Carries out one request, and appends any reply.
    fn answer(&mut self, cx: &mut Context<'_>, request: &[u8], reply: &mut Vec<u8>);

    /// What is left of a reply with nothing in it.
    fn line_end(&self) -> &'static [u8] {
        b""
    }

    /// How long it is deaf after the command that it has just carried out.
    fn pause(&self) -> Option<Duration> {
        None
    }
}

/// An instrument as it is when switched on.
pub(crate) fn new(model: Model) -> Box<dyn Emulator> {
    match model {
        Model::Chamber(model) => chamber(model),
        Model::Supply(model) => supply(model),
        Model::Meter(MeterModel::KeithleyDaq6510) => Box::new(Scpi::new(daq6510::Daq6510::new())),
        Model::Meter(MeterModel::ModbusThermocouple) => Box::new(Modbus(modules::Thermocouples)),
        Model::Meter(model) => Box::new(Scpi::new(keysight_daq::Daq::new(model))),
        Model::RelayBoard => Box::new(Modbus(modules::RelayBoard)),
    }
}

fn chamber(model: ChamberModel) -> Box<dyn Emulator> {
    match model {
        ChamberModel::WatlowF4t => Box::new(Modbus(f4t::F4t::new(false))),
        ChamberModel::WatlowF4tCascade => Box::new(Modbus(f4t::F4t::new(true))),
        ChamberModel::WatlowF4 => Box::new(Modbus(f4::F4::default())),
        ChamberModel::Espec => Box::new(espec::Espec::default()),
        ChamberModel::WeissSimserv => Box::new(simserv::SimServ::default()),
        ChamberModel::WeissAscii2 => Box::new(Ascii2::new(ascii2::OneZone::default())),
        ChamberModel::WeissShock => Box::new(Ascii2::new(ascii2::TwoZone::default())),
        ChamberModel::Cts => Box::new(cts::Cts::default()),
        ChamberModel::BinderMb1 => Box::new(Modbus(binder::Mb1::default())),
        ChamberModel::BinderMb2 => Box::new(Modbus(binder::Mb2::default())),
        ChamberModel::Temi => Box::new(temi::Temi::new(10.0)),
        ChamberModel::TemiModbus => Box::new(Modbus(temi::Temi::new(100.0))),
        ChamberModel::Thermotron => Box::new(thermotron::Thermotron::new(false)),
        ChamberModel::Thermotron3800 => Box::new(thermotron::Thermotron::new(true)),
    }
}

fn supply(model: SupplyModel) -> Box<dyn Emulator> {
    match model {
        SupplyModel::RigolDp832 => Box::new(Scpi::new(dp832::Dp832::default())),
        SupplyModel::KeysightE36312a => Box::new(Scpi::new(e36312a::E36312a::default())),
        SupplyModel::RsHmp4040 => Box::new(Scpi::new(hmp4040::Hmp4040::default())),
        SupplyModel::SiglentSpd3303x => Box::new(Scpi::new(spd3303x::Spd3303x)),
        SupplyModel::AimTti => Box::new(aim_tti::AimTti::default()),
        SupplyModel::Korad => Box::new(korad::Korad::default()),
    }
}

/// Which of an instrument's ports a request came by.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wire {
    Network,
    Serial,
}
