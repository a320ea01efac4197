//! Keysight 34970A and DAQ970A. A scan takes no time.

use super::Context;
use super::inputs::{Input, Inputs};
use super::scpi::{
    BAD_VALUE, CONFLICT, Command, Commands, Outcome, STALE, UNKNOWN_HEADER, boolean, is_word, level,
};
use super::text::Reply;
use crate::MeterModel;

pub(super) struct Daq {
    model: MeterModel,
    inputs: Inputs,
    scan: Vec<u16>,
    readings: Vec<(u16, f64)>,
    /// Whether each reading is followed by its channel.
    with_channel: bool,
}

impl Daq {
    pub(super) fn new(model: MeterModel) -> Self {
        Self {
            model,
            inputs: Inputs::new(model),
            scan: Vec::new(),
            readings: Vec::new(),
            with_channel: false,
        }
    }

    fn set_scan(&mut self, command: &Command<'_>) -> Outcome {
        self.scan = self.inputs.listed(command)?;
        self.scan.sort_unstable();
        self.scan.dedup();
        Ok(())
    }

    /// `CONF` also replaces the scan list and resets the format.
    fn configure(&mut self, command: &Command<'_>, function: &str) -> Outcome {
        let mut values = command.split_list().0.split(',').map(str::trim_ascii);
        let first = values.next().unwrap_or_default();
        let input = match function {
            "TEMP" if is_word(first, "TC") => {
                let type_k = values.next().is_some_and(|kind| is_word(kind, "K"));
                Input {
                    thermocouple: true,
                    type_k,
                    ..Input::VOLTS
                }
            }
            "TEMP" => return Err(BAD_VALUE),
            "VOLT" | "VOLT:DC"
                if first.is_empty() || is_word(first, "AUTO") || is_word(first, "DEF") =>
            {
                Input::VOLTS
            }
            "VOLT" | "VOLT:DC" => {
                let asked = level(first, 0.0, 300.0)?;
                Input {
                    range: [0.1, 1.0, 10.0, 100.0, 300.0]
                        .into_iter()
                        .find(|&range| asked <= range),
                    ..Input::VOLTS
                }
            }
            _ => return Err(UNKNOWN_HEADER),
        };
        self.inputs.change(command, |each| *each = input)?;
        self.with_channel = false;
        self.set_scan(command)
    }

    fn sweep(&mut self, cx: &mut Context<'_>) -> Outcome {
        self.readings.clear();
        self.readings.extend(
            self.scan
                .iter()
                .map(|&number| (number, self.inputs.measure(cx, number))),
        );
        if self.scan.is_empty() {
            Err(CONFLICT)
        } else {
            Ok(())
        }
    }

    fn fetch(&self, reply: &mut Vec<u8>) -> Outcome {
        for &(number, value) in &self.readings {
            reply.scientific(value, 8).text(",");
            if self.with_channel {
                reply.whole(number.into(), 3).text(",");
            }
        }
        self.readings
            .first()
            .and_then(|_| reply.pop())
            .map(drop)
            .ok_or(STALE)
    }

    fn query(
        &mut self,
        cx: &mut Context<'_>,
        command: &Command<'_>,
        header: &str,
        reply: &mut Vec<u8>,
    ) -> Outcome {
        match header {
            "READ" => return self.sweep(cx).and_then(|()| self.fetch(reply)),
            "FETC" => return self.fetch(reply),
            "*IDN" => {
                let (maker, model, firmware) = match self.model {
                    MeterModel::Keysight34970a => (
                        cx.spelling("HEWLETT-PACKARD", "Agilent Technologies"),
                        "34970A",
                        "13-2-2",
                    ),
                    _ => (
                        "Keysight Technologies",
                        "DAQ970A",
                        "A.02.04-00.16-11.29-00.02-02-01",
                    ),
                };
                reply.text(&format!("{maker},{model},SIM{:07},{firmware}", cx.serial()))
            }
            "DATA:POIN" => reply.text("+").whole(self.readings.len() as u64, 1),
            "FORM:READ:CHAN" => reply.bit(self.with_channel),
            "ROUT:SCAN:SIZE" => reply.text("+").whole(self.scan.len() as u64, 1),
            "ROUT:SCAN" => {
                let numbers: Vec<_> = self.scan.iter().map(u16::to_string).collect();
                let list = format!("(@{})", numbers.join(","));
                reply.text(&format!(
                    "#{}{}{list}",
                    list.len().to_string().len(),
                    list.len()
                ))
            }
            "UNIT:TEMP" | "TEMP:TRAN:TC:CHEC" | "TEMP:TRAN:TC:TYPE" | "TEMP:TRAN:TC:RJUN:TYPE" => {
                let setting = |input: Input| match header {
                    "UNIT:TEMP" => ["C", "F"][usize::from(input.fahrenheit)],
                    "TEMP:TRAN:TC:CHEC" => ["0", "1"][usize::from(input.open_check)],
                    "TEMP:TRAN:TC:TYPE" => ["J", "K"][usize::from(input.type_k)],
                    _ => ["FIX", "INT"][usize::from(input.internal_junction)],
                };
                let each = self
                    .inputs
                    .listed(command)?
                    .into_iter()
                    .map(|number| setting(self.inputs.get(number)));
                reply.text(&each.collect::<Vec<_>>().join(","))
            }
            _ => {
                self.configure(command, header.strip_prefix("MEAS:").ok_or(UNKNOWN_HEADER)?)?;
                return self.sweep(cx).and_then(|()| self.fetch(reply));
            }
        };
        Ok(())
    }
}

impl Commands for Daq {
    fn run(&mut self, cx: &mut Context<'_>, command: &Command<'_>, reply: &mut Vec<u8>) -> Outcome {
        let header = command
            .header
            .strip_prefix("SENS:")
            .unwrap_or(command.header);
        if command.query {
            return self.query(cx, command, header, reply);
        }
        let value = command.split_list().0;
        match header {
            "INIT" | "INIT:IMM" => return self.sweep(cx),
            _ if cx.ignores_writes() => {}
            "ROUT:SCAN" => self.set_scan(command)?,
            "UNIT:TEMP" => self
                .inputs
                .change(command, |input| input.fahrenheit = is_word(value, "F"))?,
            "TEMP:TRAN:TC:TYPE" => self
                .inputs
                .change(command, |input| input.type_k = is_word(value, "K"))?,
            "TEMP:TRAN:TC:RJUN:TYPE" => self.inputs.change(command, |input| {
                input.internal_junction = is_word(value, "INT")
            })?,
            "TEMP:TRAN:TC:CHEC" => {
                let on = boolean(value)?;
                self.inputs.change(command, |input| input.open_check = on)?;
            }
            "FORM:READ:CHAN" => self.with_channel = boolean(value)?,
            // Only single scans that the host starts, with bare readings, are modelled.
            "FORM:READ:UNIT" | "FORM:READ:TIME" | "FORM:READ:ALAR" if boolean(value)? => {
                return Err(CONFLICT);
            }
            "TRIG:SOUR" if !is_word(value, "IMM") => return Err(CONFLICT),
            "TRIG:COUN" => _ = level(value, 1.0, 1.0)?,
            "FORM:READ:UNIT" | "FORM:READ:TIME" | "FORM:READ:ALAR" | "TRIG:SOUR" => {}
            "ABOR" | "SYST:REM" | "SYST:LOC" | "VOLT:DC:NPLC" | "TEMP:NPLC" => {}
            "*RST" => *self = Self::new(self.model),
            _ => self.configure(command, header.strip_prefix("CONF:").ok_or(UNKNOWN_HEADER)?)?,
        }
        Ok(())
    }

    fn line_end(&self) -> &'static [u8] {
        if self.model == MeterModel::Keysight34970a {
            b"\r\n"
        } else {
            b"\n"
        }
    }
}
