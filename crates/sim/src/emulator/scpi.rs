//! SCPI lines, headers, parameters and the error queue, in front of any command set.

use std::collections::VecDeque;
use std::time::Duration;

use super::text::{Reply, ascii, line, number};
use super::{Context, Emulator, Wire};

/// An entry of the error queue.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Refusal(pub(super) i32, pub(super) &'static str);

pub(super) const EXTRA_PARAMETER: Refusal = Refusal(-108, "Parameter not allowed");
pub(super) const MISSING_PARAMETER: Refusal = Refusal(-109, "Missing parameter");
pub(super) const UNKNOWN_HEADER: Refusal = Refusal(-113, "Undefined header");
pub(super) const CONFLICT: Refusal = Refusal(-221, "Settings conflict");
pub(super) const OUT_OF_RANGE: Refusal = Refusal(-222, "Data out of range");
pub(super) const BAD_VALUE: Refusal = Refusal(-224, "Illegal parameter value");
pub(super) const STALE: Refusal = Refusal(-230, "Data stale");
const OVERFLOW: Refusal = Refusal(-350, "Queue overflow");
const QUEUE_LENGTH: usize = 10;

pub(super) type Outcome = Result<(), Refusal>;

/// One instrument's commands.
pub(super) trait Commands: Send {
    /// How long it is deaf after each line.
    const PAUSE: Option<Duration> = None;
    /// Whether its serial port acts only on lines that end in CR LF.
    const SERIAL_NEEDS_CR: bool = false;

    fn run(&mut self, cx: &mut Context<'_>, command: &Command<'_>, reply: &mut Vec<u8>) -> Outcome;

    /// Words the answer to `SYST:ERR?`.
    fn word_error(error: Option<Refusal>) -> String {
        let Refusal(code, text) = error.unwrap_or(Refusal(0, "No error"));
        format!("{code:+},\"{text}\"")
    }

    fn line_end(&self) -> &'static [u8] {
        b"\n"
    }
}

pub(super) struct Scpi<C> {
    commands: C,
    errors: VecDeque<Refusal>,
    /// Kept to spare an allocation for each command.
    header: String,
    /// The header's numeric suffix, which is part of the path.
    suffix: Option<usize>,
}

/// One command, with its header in short upper-case form.
pub(super) struct Command<'a> {
    /// As `SOUR:VOLT`: no leading colon, numeric suffix or question mark.
    pub(super) header: &'a str,
    /// The last numeric suffix in the header.
    pub(super) suffix: Option<usize>,
    pub(super) query: bool,
    pub(super) parameters: &'a str,
}

impl<C: Commands> Scpi<C> {
    pub(super) fn new(commands: C) -> Self {
        Self {
            commands,
            errors: VecDeque::new(),
            header: String::new(),
            suffix: None,
        }
    }

    fn run(&mut self, cx: &mut Context<'_>, text: &str, reply: &mut Vec<u8>) -> Outcome {
        let (header, parameters) = text.split_once([' ', '\t']).unwrap_or((text, ""));
        let (header, query) = header
            .strip_suffix('?')
            .map_or((header, false), |header| (header, true));
        // After a semicolon, a header carries on from its neighbour's path.
        let path = if header.starts_with([':', '*']) {
            0
        } else {
            self.header.rfind(':').unwrap_or(0)
        };
        self.header.truncate(path);
        self.suffix = self.suffix.filter(|_| path > 0);
        for keyword in header.strip_prefix(':').unwrap_or(header).split(':') {
            let stem = keyword.trim_end_matches(|c: char| c.is_ascii_digit());
            if stem.len() < keyword.len() {
                self.suffix = Some(keyword[stem.len()..].parse().map_err(|_| UNKNOWN_HEADER)?);
            }
            if !self.header.is_empty() {
                self.header.push(':');
            }
            self.header.push_str(short_form(stem));
        }
        self.header.make_ascii_uppercase();
        match (self.header.as_str(), query) {
            ("SYST:ERR" | "SYST:ERR:NEXT", true) => {
                _ = reply.text(&C::word_error(self.errors.pop_front()))
            }
            ("*CLS", false) => self.errors.clear(),
            ("*OPC", true) => _ = reply.text("1"),
            ("*OPC" | "*WAI", false) => {}
            (header, _) => {
                let command = Command {
                    header,
                    suffix: self.suffix,
                    query,
                    parameters: parameters.trim_ascii(),
                };
                return self.commands.run(cx, &command, reply);
            }
        }
        Ok(())
    }
}

impl<C: Commands> Emulator for Scpi<C> {
    fn frame(&self, _: Wire, input: &[u8]) -> Option<usize> {
        // Control-C clears the device.
        if input.first() == Some(&3) {
            Some(1)
        } else {
            line(input, b'\n')
        }
    }

    fn answer(&mut self, cx: &mut Context<'_>, request: &[u8], reply: &mut Vec<u8>) {
        if request == [3]
            || (C::SERIAL_NEEDS_CR && cx.wire == Wire::Serial && !request.ends_with(b"\r\n"))
        {
            return;
        }
        let start = reply.len();
        self.header.clear();
        for text in ascii(request)
            .split(';')
            .map(str::trim_ascii)
            .filter(|text| !text.is_empty())
        {
            let before = reply.len();
            if let Err(refusal) = self.run(cx, text, reply) {
                reply.truncate(before);
                let full = self.errors.len() == QUEUE_LENGTH;
                self.errors.truncate(QUEUE_LENGTH - 1);
                self.errors.push_back(if full { OVERFLOW } else { refusal });
            } else if before > start && reply.len() > before {
                reply.insert(before, b';');
            }
        }
        if reply.len() > start {
            reply.extend_from_slice(self.commands.line_end());
        }
    }

    fn line_end(&self) -> &'static [u8] {
        self.commands.line_end()
    }

    fn pause(&self) -> Option<Duration> {
        C::PAUSE
    }
}

impl<'a> Command<'a> {
    /// The parameters before a closing channel list, and what is inside that list.
    pub(super) fn split_list(&self) -> (&'a str, Option<&'a str>) {
        match self
            .parameters
            .strip_suffix(')')
            .and_then(|text| text.split_once("(@"))
        {
            Some((before, list)) => (
                before
                    .trim_ascii_end()
                    .trim_end_matches(',')
                    .trim_ascii_end(),
                Some(list),
            ),
            None => (self.parameters, None),
        }
    }
}

/// The channels of a list such as `101:105,110`, each of which must be `known`.
pub(super) fn channel_list(list: &str, known: impl Fn(u16) -> bool) -> Result<Vec<u16>, Refusal> {
    let mut channels = Vec::new();
    for part in list.split(',').filter(|_| !list.is_empty()) {
        let (first, last) = part.split_once(':').unwrap_or((part, part));
        let end = |text: &str| {
            text.trim_ascii()
                .parse()
                .ok()
                .filter(|&end| known(end))
                .ok_or(BAD_VALUE)
        };
        channels.extend((end(first)?..=end(last)?).filter(|&channel| known(channel)));
    }
    Ok(channels)
}

pub(super) fn boolean(text: &str) -> Result<bool, Refusal> {
    match text {
        "" => Err(MISSING_PARAMETER),
        _ if text == "1" || text.eq_ignore_ascii_case("ON") => Ok(true),
        _ if text == "0" || text.eq_ignore_ascii_case("OFF") => Ok(false),
        _ => Err(BAD_VALUE),
    }
}

/// A number from `least` to `most`, or one of those by name, to the nearest thousandth.
pub(super) fn level(text: &str, least: f64, most: f64) -> Result<f64, Refusal> {
    let value = match number(text) {
        Some(value) => (value * 1000.0).round() / 1000.0,
        None if text.is_empty() => return Err(MISSING_PARAMETER),
        None if text.contains(',') => return Err(EXTRA_PARAMETER),
        None if is_word(text, "MIN") => least,
        None if is_word(text, "MAX") => most,
        None => return Err(BAD_VALUE),
    };
    if (least..=most).contains(&value) {
        Ok(value)
    } else {
        Err(OUT_OF_RANGE)
    }
}

/// Whether a parameter is the keyword `short`, in either form.
pub(super) fn is_word(text: &str, short: &str) -> bool {
    short_form(text.trim_ascii()).eq_ignore_ascii_case(short)
}

/// The short form of a long keyword. Anything between the two forms is left, and so unknown.
fn short_form(keyword: &str) -> &str {
    // Capitals mark the short form, as in the manuals.
    const LONG: &str = "ABORt ALARm AMPLitude APPLy BEEPer CHANnel CHECk CLEar CONDition CONFigure CONTinuous \
        COUNt CREate CURRent DELay DISPlay ERRor FETCh FORMat FUNCtion GENeral IMMediate INFinity INITiate \
        INSTrument INTernal ISUMmary LEVel LOCal MAXimum MEASure MINimum NPLCycles NSELect ODETector OUTPut \
        POINts POWEr PROTection QUEStion QUEStionable RANGe READing REMote REMove RJUNction ROUTe RSELect \
        RWLock SCALar SELect SENSe SOURce STATe STATus SYSTem TCouple TEMPerature TIMer TRACe TRACk \
        TRANsducer TRIGger TRIPped VALue VERSion VOLTage";
    if keyword.len() <= 4 {
        return keyword;
    }
    let long = LONG
        .split(' ')
        .find(|long| long.eq_ignore_ascii_case(keyword));
    long.map_or(keyword, |long| {
        long.trim_end_matches(|c: char| c.is_ascii_lowercase())
    })
}

/// Names a source setting however much of its optional path is spelt out.
pub(super) fn source_header(header: &str) -> &str {
    let header = header.strip_prefix("SOUR:").unwrap_or(header);
    [":AMPL", ":IMM", ":LEV"]
        .iter()
        .fold(header, |header, node| {
            header.strip_suffix(node).unwrap_or(header)
        })
}

/// Takes a leading `CHn` off the parameters.
pub(super) fn split_channel(parameters: &str) -> Result<(Option<usize>, &str), Refusal> {
    let (first, rest) = parameters.split_once(',').unwrap_or((parameters, ""));
    match first.trim_ascii().as_bytes() {
        [b'C' | b'c', b'H' | b'h', digit @ b'1'..=b'3'] => {
            Ok((Some(usize::from(digit - b'1')), rest.trim_ascii()))
        }
        [b'C' | b'c', b'H' | b'h', ..] => Err(BAD_VALUE),
        _ => Ok((None, parameters)),
    }
}
