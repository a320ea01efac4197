//! A bare bank of Modbus registers, which keeps what it was sent.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard};

use async_trait::async_trait;
use dwell_link::{Connector, Endpoint, Links, Stream};
use tokio::io::{AsyncReadExt, AsyncWriteExt, duplex};

#[derive(Clone, Default)]
pub(crate) struct Bank(Arc<Mutex<State>>);

#[derive(Default)]
pub(crate) struct State {
    pub(crate) words: BTreeMap<u16, u16>,
    /// Unknown registers read 0, in place of raising an exception.
    pub(crate) zeros: bool,
    /// Registers whose writes are acknowledged and ignored.
    pub(crate) deaf: Vec<u16>,
    /// A write to the first register shows at the second too.
    pub(crate) mirrors: Vec<(u16, u16)>,
    pub(crate) written: Vec<u16>,
    /// Each exchange as `request -> reply`, in hexadecimal.
    pub(crate) frames: Vec<String>,
}

impl Bank {
    pub(crate) fn new(words: &[(u16, u16)], floats: &[(u16, f32)]) -> Self {
        let bank = Self::default();
        bank.state().words.extend(words.iter().copied());
        floats
            .iter()
            .for_each(|(register, value)| bank.put_float(*register, *value));
        bank
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    pub(crate) fn links(&self) -> Links {
        Links::new(Arc::new(self.clone()))
    }

    pub(crate) fn put(&self, register: u16, word: u16) {
        self.state().words.insert(register, word);
    }

    pub(crate) fn put_float(&self, register: u16, value: f32) {
        self.put(register, value.to_bits() as u16);
        self.put(register + 1, (value.to_bits() >> 16) as u16);
    }

    pub(crate) fn float(&self, register: u16) -> f32 {
        let words = &self.state().words;
        f32::from_bits(u32::from(words[&register]) | u32::from(words[&(register + 1)]) << 16)
    }

    pub(crate) fn take_written(&self) -> Vec<u16> {
        std::mem::take(&mut self.state().written)
    }

    #[track_caller]
    pub(crate) fn saw(&self, frame: &str) {
        assert!(
            self.state().frames.iter().any(|seen| seen.contains(frame)),
            "never saw {frame}"
        );
    }
}

impl State {
    fn answer(&mut self, request: &[u8]) -> Vec<u8> {
        let reply = if request.len() >= 12
            && request[2..5] == [0; 3]
            && usize::from(request[5]) == request.len() - 6
        {
            let data = self.obey(&request[7..]);
            [&request[..5], &[data.len() as u8 + 1, request[6]], &data].concat()
        } else {
            let body = [&request[..1], &self.obey(&request[1..request.len() - 2])].concat();
            let shift = |crc: u16, _| {
                if crc & 1 == 1 {
                    crc >> 1 ^ 0xA001
                } else {
                    crc >> 1
                }
            };
            let crc = body.iter().fold(0xFFFF, |crc, byte| {
                (0..8).fold(crc ^ u16::from(*byte), shift)
            });
            [body, crc.to_le_bytes().into()].concat()
        };
        let hex = |bytes: &[u8]| {
            bytes
                .iter()
                .map(|byte| format!("{byte:02X} "))
                .collect::<String>()
        };
        self.frames
            .push(format!("{}-> {}", hex(request), hex(&reply)));
        reply
    }

    fn obey(&mut self, request: &[u8]) -> Vec<u8> {
        let word = |at: usize| u16::from_be_bytes([request[at], request[at + 1]]);
        let (function, first, count) = (request[0], word(1), word(3));
        if function == 3 {
            let read = |register| {
                self.words
                    .get(&register)
                    .copied()
                    .or(self.zeros.then_some(0))
            };
            return match (first..first + count).map(read).collect::<Option<Vec<_>>>() {
                Some(words) => [3, count as u8 * 2]
                    .into_iter()
                    .chain(words.into_iter().flat_map(u16::to_be_bytes))
                    .collect(),
                None => vec![0x83, 2],
            };
        }
        self.written.push(first);
        let words = if function == 6 {
            vec![count]
        } else {
            (6..request.len()).step_by(2).map(word).collect()
        };
        let mirrors = self
            .mirrors
            .iter()
            .filter(|(from, _)| *from == first)
            .map(|(_, to)| *to);
        for start in mirrors
            .chain([first])
            .filter(|_| !self.deaf.contains(&first))
        {
            self.words.extend((start..).zip(words.iter().copied()));
        }
        request[..5].into()
    }
}

#[async_trait]
impl Connector for Bank {
    async fn connect(&self, _: &Endpoint) -> io::Result<Box<dyn Stream>> {
        let (near, mut far) = duplex(512);
        let bank = self.clone();
        tokio::spawn(async move {
            let mut request = [0; 512];
            while let Ok(length @ 1..) = far.read(&mut request).await {
                let reply = bank.state().answer(&request[..length]);
                far.write_all(&reply).await.unwrap();
            }
        });
        Ok(Box::new(near))
    }
}
