//! Keithley DAQ6510 with two 20-input cards. A scan takes no time.

use super::Context;
use super::inputs::{Input, Inputs};
use super::scpi::{
    BAD_VALUE, CONFLICT, Command, Commands, MISSING_PARAMETER, OUT_OF_RANGE, Outcome, Refusal,
    UNKNOWN_HEADER, boolean, is_word, level,
};
use super::text::Reply;
use crate::MeterModel;

/// The readings that the buffer holds before it drops the oldest.
const BUFFER: usize = 10_000;

pub(super) struct Daq6510 {
    inputs: Inputs,
    /// In the order given, unlike a Keysight's.
    scan: Vec<u16>,
    /// Scans add to it until it is cleared.
    buffer: Vec<(u16, f64)>,
}

impl Daq6510 {
    pub(super) fn new() -> Self {
        Self {
            inputs: Inputs::new(MeterModel::KeithleyDaq6510),
            scan: Vec::new(),
            buffer: Vec::new(),
        }
    }

    /// Answers `TRAC:DATA? first,last,"defbuffer1",READ,CHAN`.
    fn recall(&self, parameters: &str, reply: &mut Vec<u8>) -> Outcome {
        let fields: Vec<_> = parameters.split(',').map(str::trim_ascii).collect();
        let [first, last, ref rest @ ..] = fields[..] else {
            return Err(MISSING_PARAMETER);
        };
        let place = |text| level(text, 1.0, self.buffer.len() as f64).map(|place| place as usize);
        let readings = self
            .buffer
            .get(place(first)? - 1..place(last)?)
            .filter(|readings| !readings.is_empty());
        let elements = match rest {
            [name, ..] if name.trim_matches(['"', '\'']) != "defbuffer1" => return Err(BAD_VALUE),
            [] | [_] => &["READ"],
            [_, elements @ ..] => elements,
        };
        for &(number, value) in readings.ok_or(OUT_OF_RANGE)? {
            for element in elements {
                match (is_word(element, "READ"), is_word(element, "CHAN")) {
                    (true, _) => reply.text(&format!("{value:.6E},")),
                    (_, true) => reply.whole(number.into(), 3).text(","),
                    _ => return Err(BAD_VALUE),
                };
            }
        }
        reply.pop();
        Ok(())
    }

    fn set(&mut self, command: &Command<'_>, header: &str) -> Outcome {
        let value = command.split_list().0;
        match header {
            "FUNC" => {
                let function = value.trim_matches(['"', '\'']);
                let input = match function.split_once(':').unwrap_or((function, "DC")) {
                    (name, "DC") if is_word(name, "TEMP") => Input {
                        thermocouple: true,
                        type_k: true,
                        ..Input::VOLTS
                    },
                    (name, "DC") if is_word(name, "VOLT") => Input::VOLTS,
                    _ => return Err(BAD_VALUE),
                };
                self.inputs.change(command, |each| *each = input)?;
            }
            "TEMP:TRAN" if is_word(value, "TC") => _ = self.inputs.listed(command)?,
            "TEMP:TC:TYPE" => self
                .inputs
                .change(command, |input| input.type_k = is_word(value, "K"))?,
            "TEMP:UNIT" => self
                .inputs
                .change(command, |input| input.fahrenheit = is_word(value, "FAHR"))?,
            "TEMP:TC:RJUN:RSEL" => self.inputs.change(command, |input| {
                input.internal_junction = is_word(value, "INT")
            })?,
            "TEMP:ODET" => {
                let on = boolean(value)?;
                self.inputs.change(command, |input| input.open_check = on)?;
            }
            "ROUT:SCAN" | "ROUT:SCAN:CRE" => self.scan = self.inputs.listed(command)?,
            "ROUT:SCAN:COUN:SCAN" => _ = level(value, 1.0, 1.0)?,
            "*RST" => *self = Self::new(),
            "ABOR" => {}
            _ => return Err(UNKNOWN_HEADER),
        }
        Ok(())
    }
}

impl Commands for Daq6510 {
    fn run(&mut self, cx: &mut Context<'_>, command: &Command<'_>, reply: &mut Vec<u8>) -> Outcome {
        match (
            command
                .header
                .strip_prefix("SENS:")
                .unwrap_or(command.header),
            command.query,
        ) {
            ("TRAC:DATA", true) => return self.recall(command.parameters, reply),
            ("TRAC:ACT", true) => _ = reply.whole(self.buffer.len() as u64, 1),
            ("*LANG", true) => _ = reply.text("SCPI"),
            ("*IDN", true) => {
                reply.text(cx.spelling("KEITHLEY INSTRUMENTS", "KEITHLEY INSTRUMENTS INC."));
                reply
                    .text(",MODEL DAQ6510,SIM")
                    .whole(cx.serial().into(), 5)
                    .text(",1.7.12b");
            }
            (_, true) => return Err(UNKNOWN_HEADER),
            ("TRAC:CLE", _) => self.buffer.clear(),
            ("INIT" | "INIT:IMM", _) if self.scan.is_empty() => return Err(CONFLICT),
            ("INIT" | "INIT:IMM", _) => {
                self.buffer.extend(
                    self.scan
                        .iter()
                        .map(|&number| (number, self.inputs.measure(cx, number))),
                );
                self.buffer
                    .drain(..self.buffer.len().saturating_sub(BUFFER));
            }
            _ if cx.ignores_writes() => {}
            (header, _) => return self.set(command, header),
        }
        Ok(())
    }

    fn word_error(error: Option<Refusal>) -> String {
        let Refusal(code, text) = error.unwrap_or(Refusal(0, "No error"));
        format!("{code},\"{text};0;0 0\"")
    }
}
