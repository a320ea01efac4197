//! Modbus over a link: TCP frames, or RTU frames on a serial line or through TCP.

use crc::{CRC_16_MODBUS, Crc};
use serde::Deserialize;

use crate::port::Request;
use crate::{Error, Framing, Link, Reject, Result, Scan};

static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_MODBUS);

const READ_COILS: u8 = 1;
const WRITE_COIL: u8 = 5;
const WRITE_REGISTER: u8 = 6;
const WRITE_REGISTERS: u8 = 16;
const EXCEPTION: u8 = 0x80;
const MOST_REGISTERS: usize = 123;

/// A Modbus client for one unit. Addresses are those on the wire, counted from 0.
pub struct Modbus {
    link: Link,
    transaction: u16,
    frame: Vec<u8>,
}

/// The two kinds of register.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Table {
    /// Read with function 3.
    #[default]
    Holding = 3,
    /// Read with function 4.
    Input = 4,
}

impl Modbus {
    /// A client for the link's unit, or for unit 1.
    pub fn new(link: Link) -> Self {
        Self {
            link,
            transaction: 0,
            frame: Vec::new(),
        }
    }

    /// The link beneath.
    pub fn link(&mut self) -> &mut Link {
        &mut self.link
    }

    /// Fills `words` from the registers that start at `address`.
    pub async fn read_into(&mut self, table: Table, address: u16, words: &mut [u16]) -> Result<()> {
        let count = count(words.len())?;
        self.begin(table as u8, address, count);
        let length = words.len() * 2;
        let done = self.finish(1 + length, |data| {
            for (word, pair) in words.iter_mut().zip(counted(data, length)?.as_chunks().0) {
                *word = u16::from_be_bytes(*pair);
            }
            Ok(())
        });
        done.await
            .map_err(|error| error.during(format_args!("reading register {address}")))
    }

    /// Reads `N` holding registers.
    pub async fn read<const N: usize>(&mut self, address: u16) -> Result<[u16; N]> {
        let mut words = [0; N];
        self.read_into(Table::Holding, address, &mut words).await?;
        Ok(words)
    }

    /// Reads one holding register.
    pub async fn read_one(&mut self, address: u16) -> Result<u16> {
        self.read(address).await.map(|[word]| word)
    }

    /// Reads up to 64 coils. The first is the lowest bit.
    pub async fn read_coils(&mut self, address: u16, coils: u8) -> Result<u64> {
        let coils = coils.clamp(1, 64);
        self.begin(READ_COILS, address, coils.into());
        let length = usize::from(coils.div_ceil(8));
        let done = self.finish(1 + length, |data| {
            let bits = counted(data, length)?
                .iter()
                .rev()
                .fold(0, |bits, byte| bits << 8 | u64::from(*byte));
            Ok(bits & (u64::MAX >> (64 - coils)))
        });
        done.await
            .map_err(|error| error.during(format_args!("reading coil {address}")))
    }

    /// Writes one register, with function 6.
    pub async fn write_one(&mut self, address: u16, word: u16) -> Result<()> {
        self.begin(WRITE_REGISTER, address, word);
        self.finish_write("register", address, word).await
    }

    /// Writes registers, with function 16.
    pub async fn write(&mut self, address: u16, words: &[u16]) -> Result<()> {
        let count = count(words.len())?;
        self.begin(WRITE_REGISTERS, address, count);
        self.frame.push(count as u8 * 2);
        self.frame
            .extend(words.iter().flat_map(|word| word.to_be_bytes()));
        self.finish_write("register", address, count).await
    }

    /// Switches one coil.
    pub async fn write_coil(&mut self, address: u16, on: bool) -> Result<()> {
        let word = if on { 0xFF00 } else { 0 };
        self.begin(WRITE_COIL, address, word);
        self.finish_write("coil", address, word).await
    }

    fn begin(&mut self, function: u8, address: u16, word: u16) {
        self.frame.clear();
        if !self.link.is_serial() {
            self.transaction = self.transaction.wrapping_add(1);
            self.frame.extend(self.transaction.to_be_bytes());
            self.frame.extend([0; 4]);
        }
        self.frame.extend([self.link.unit().unwrap_or(1), function]);
        self.frame.extend(address.to_be_bytes());
        self.frame.extend(word.to_be_bytes());
    }

    async fn finish_write(&mut self, what: &str, address: u16, word: u16) -> Result<()> {
        let done = self.finish(4, |data| match data.as_chunks().0 {
            [first, second] if [*first, *second] == [address, word].map(u16::to_be_bytes) => Ok(()),
            _ => Err("confirms another write".into()),
        });
        done.await
            .map_err(|error| error.during(format_args!("writing {what} {address}")))
    }

    /// Sends the frame, and parses the `length` bytes that follow the reply's function code.
    async fn finish<T>(
        &mut self,
        length: usize,
        parse: impl FnOnce(&[u8]) -> Result<T, Reject>,
    ) -> Result<T> {
        let rtu = self.link.is_serial();
        if rtu {
            self.frame.extend(CRC.checksum(&self.frame).to_le_bytes());
        } else {
            self.frame[5] = (self.frame.len() - 6) as u8;
        }
        let bytes = self.frame.as_slice();
        let function = bytes[if rtu { 1 } else { 7 }];
        let scan = |received: &[u8]| match rtu {
            true => scan_rtu(received, bytes, length),
            false => scan_tcp(received, bytes),
        };
        let repeated = matches!(function, WRITE_COIL | WRITE_REGISTER);
        let is_write = repeated || function == WRITE_REGISTERS;
        let request = Request {
            bytes,
            framing: Framing::Custom(&scan),
            repeated,
            is_write,
        };
        let done = self.link.exchange(request, |reply| match reply {
            [_, code, data @ ..] if *code == function && data.len() == length => parse(data),
            [_, code, reason] if *code == function | EXCEPTION => Err(exception(*reason)),
            _ => Err("has the wrong function or length".into()),
        });
        done.await
    }
}

fn count(registers: usize) -> Result<u16> {
    match registers {
        1..=MOST_REGISTERS => Ok(registers as u16),
        _ => Err(Error::unsupported(format!(
            "one Modbus request cannot carry {registers} registers"
        ))),
    }
}

fn counted(data: &[u8], length: usize) -> Result<&[u8], Reject> {
    match data {
        [count, rest @ ..] if usize::from(*count) == length => Ok(rest),
        _ => Err("has the wrong byte count".into()),
    }
}

fn exception(code: u8) -> Reject {
    let meaning = match code {
        1 => "no such function",
        2 => "no such address",
        3 => "bad value",
        4 => "device fault or not ready",
        5 | 8 => "write denied",
        // These say nothing about the register, so they must not pass for "not fitted".
        6 => return Reject::Wrong("says that the device is busy"),
        10 | 11 => return Reject::Wrong("says that the gateway cannot reach the unit"),
        _ => "unknown cause",
    };
    Reject::Refused(format!("Modbus exception {code}, {meaning}"))
}

/// Finds unit, function and data behind this request's transaction number.
fn scan_tcp(received: &[u8], request: &[u8]) -> Scan {
    for (start, header) in received.windows(7).enumerate() {
        if header[..5] == request[..5] {
            let end = start + 6 + usize::from(header[5]);
            return match received.len() >= end {
                // Gateways and plain servers differ in the unit that they send back.
                true => Scan::Frame(start + 6..end),
                false => Scan::More,
            };
        }
    }
    Scan::More
}

/// Finds unit, function and data under a good CRC, stepping over noise and other units' replies.
fn scan_rtu(received: &[u8], request: &[u8], length: usize) -> Scan {
    let mut scan = Scan::More;
    for (start, header) in received.windows(2).enumerate() {
        if header[0] != request[0] || header[1] & !EXCEPTION != request[1] {
            continue;
        }
        let end = start
            + 2
            + if header[1] & EXCEPTION == 0 {
                length
            } else {
                1
            };
        let (Some(body), Some(check)) = (received.get(start..end), received.get(end..end + 2))
        else {
            break;
        };
        if CRC.checksum(body).to_le_bytes() == check {
            return Scan::Frame(start..end);
        }
        // Half an echo looks like a reply with a bad CRC.
        if !request.starts_with(&received[start..]) {
            scan = Scan::Bad("fails its CRC or has the wrong length");
        }
    }
    scan
}
