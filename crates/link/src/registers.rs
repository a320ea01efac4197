//! Numbers in Modbus registers.

use std::io::Write;

use serde::Deserialize;

/// Which half of a 32-bit value is in the first register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordOrder {
    /// The low half first, as Watlow and Binder send it.
    LowFirst,
    /// The high half first.
    HighFirst,
}

impl WordOrder {
    /// The other order.
    pub fn reversed(self) -> Self {
        match self {
            Self::LowFirst => Self::HighFirst,
            Self::HighFirst => Self::LowFirst,
        }
    }

    /// The 32 bits in two registers.
    pub fn join(self, [first, second]: [u16; 2]) -> u32 {
        match self {
            Self::LowFirst => u32::from(second) << 16 | u32::from(first),
            Self::HighFirst => u32::from(first) << 16 | u32::from(second),
        }
    }

    /// The float in two registers, with the digits of its shortest decimal form: 23.4, and not
    /// 23.399999618530273.
    pub fn float(self, words: [u16; 2]) -> f64 {
        let single = f32::from_bits(self.join(words));
        let mut digits = [0; 24];
        let mut free = digits.as_mut_slice();
        let unused = write!(free, "{single:e}").map(|()| free.len());
        let text = unused
            .ok()
            .and_then(|unused| str::from_utf8(digits.get(..24 - unused)?).ok());
        text.and_then(|text| text.parse().ok())
            .unwrap_or(f64::from(single))
    }

    /// The two registers of a float.
    pub fn words(self, value: f64) -> [u16; 2] {
        let bits = (value as f32).to_bits();
        let (high, low) = ((bits >> 16) as u16, bits as u16);
        match self {
            Self::LowFirst => [low, high],
            Self::HighFirst => [high, low],
        }
    }
}

/// How a register map stores a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Encoding {
    /// One register, in two's complement.
    Int16,
    /// One register, never negative.
    Uint16,
    /// A float in two registers, the low half first.
    FloatLowFirst,
    /// A float in two registers, the high half first.
    FloatHighFirst,
}

impl Encoding {
    /// The word order, if it is a float.
    pub fn word_order(self) -> Option<WordOrder> {
        match self {
            Self::FloatLowFirst => Some(WordOrder::LowFirst),
            Self::FloatHighFirst => Some(WordOrder::HighFirst),
            Self::Int16 | Self::Uint16 => None,
        }
    }

    /// How many registers a value takes.
    pub fn width(self) -> usize {
        if self.word_order().is_some() { 2 } else { 1 }
    }

    /// The value in `words`. An integer is the first word, with `decimals` implied places.
    pub fn decode(self, words: [u16; 2], decimals: u8) -> f64 {
        let scale = 10f64.powi(decimals.into());
        match self.word_order() {
            Some(order) => order.float(words),
            None if self == Self::Int16 => f64::from(words[0].cast_signed()) / scale,
            None => f64::from(words[0]) / scale,
        }
    }

    /// The words for `value`, rounded. `None` if it does not fit.
    pub fn encode(self, value: f64, decimals: u8) -> Option<[u16; 2]> {
        let whole = (value * 10f64.powi(decimals.into())).round() as i64;
        match self.word_order() {
            _ if !value.is_finite() => None,
            Some(order) => Some(order.words(value)),
            None if self == Self::Int16 => Some([i16::try_from(whole).ok()?.cast_unsigned(), 0]),
            None => Some([u16::try_from(whole).ok()?, 0]),
        }
    }
}
