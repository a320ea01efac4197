//! One channel's values.
//!
//! An instrument's reading is a whole number of some decimal unit, and moves by few of them, so a
//! column holds the steps between those numbers. Where a value is not exactly such a number, the
//! difference of the bit patterns is kept too. That makes every `f64` read back as it was.

use std::ops::Range;

use super::varint::{Input, put, put_signed};

const POWERS: [f64; 16] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
];
const DECIMALS: u64 = 0x0f;
const SINGLE: u64 = 0x10;
const CORRECTED: u64 = 0x20;

/// How many values the choice of a scale looks at.
const TRIED: usize = 32;

/// Gathers a column.
#[derive(Default)]
pub(super) struct Builder {
    /// The lengths of the stretches of missing and of present values in turn, but for the last.
    stretches: Vec<u64>,
    length: u64,
    values: Vec<f64>,
    corrections: Vec<i64>,
}

impl Builder {
    pub(super) fn push(&mut self, value: Option<f64>) {
        if value.is_some() != (self.stretches.len() % 2 == 1) {
            self.stretches.push(std::mem::take(&mut self.length));
        }
        self.length += 1;
        if let Some(value) = value {
            self.values.push(value);
        }
    }

    /// Writes the column, and is empty again.
    pub(super) fn finish(&mut self, out: &mut Vec<u8>) {
        self.stretches.push(std::mem::take(&mut self.length));
        self.stretches.drain(..).for_each(|length| put(out, length));
        if self.values.is_empty() {
            return;
        }
        let scale = Scale::suiting(&self.values);
        let form = out.len();
        put(out, scale.0);
        let mut last = 0i64;
        for value in self.values.drain(..) {
            let (units, correction) = scale.split(value);
            put_signed(out, units.wrapping_sub(last));
            self.corrections.push(correction);
            last = units;
        }
        if self.corrections.iter().any(|&correction| correction != 0) {
            out[form] |= CORRECTED as u8;
            self.corrections.iter().for_each(|&c| put_signed(out, c));
        }
        self.corrections.clear();
    }
}

/// Reads a column into `values`, one for each row, and gives the stretches of rows that have one.
/// The others are left as they were.
pub(super) fn read(input: &mut Input<'_>, values: &mut [f64]) -> Option<Vec<Range<usize>>> {
    let (count, mut present) = (values.len(), Vec::new());
    let (mut row, mut missing) = (0usize, true);
    while row < count {
        let end = row.checked_add(usize::try_from(input.next()?).ok()?)?;
        let end = (end <= count).then_some(end)?;
        if !missing {
            present.push(row..end);
        }
        (row, missing) = (end, !missing);
    }
    if present.is_empty() {
        return Some(present);
    }
    let form = input.next().filter(|form| *form < CORRECTED << 1)?;
    let scale = Scale(form & !CORRECTED);
    let mut units = 0i64;
    for rows in &present {
        let values = &mut values[rows.clone()];
        input.each_signed(values, |value, step| {
            units = units.wrapping_add(step);
            *value = units as f64;
        })?;
        // Apart from the sums, so that the processor can divide several at once.
        values
            .iter_mut()
            .for_each(|units| *units = scale.value(*units));
    }
    for rows in present.iter().filter(|_| form & CORRECTED != 0) {
        input.each_signed(&mut values[rows.clone()], |value, correction| {
            *value = f64::from_bits(value.to_bits().wrapping_add(correction as u64));
        })?;
    }
    Some(present)
}

/// A number of decimals, and whether values went through an `f32`, as Modbus floats do.
#[derive(Clone, Copy)]
struct Scale(u64);

impl Scale {
    /// The one that needs the fewest bits for a sample of `values`.
    fn suiting(values: &[f64]) -> Self {
        let sample = values.iter().step_by(values.len().div_ceil(TRIED).max(1));
        let mut best = (u64::MAX, Self(0));
        for decimals in 0..=DECIMALS {
            // In thirds of a bit, of which a decimal digit has ten.
            let digits = decimals * 10 * sample.len() as u64;
            for scale in [Self(decimals), Self(decimals | SINGLE)] {
                if digits >= best.0 {
                    return best.1;
                }
                let corrections = sample.clone().map(|&value| match scale.split(value).1 {
                    0 => 0,
                    off => 3 * u64::from(off.unsigned_abs().ilog2() + 8),
                });
                let cost = digits + corrections.sum::<u64>();
                if cost < best.0 {
                    best = (cost, scale);
                }
            }
        }
        best.1
    }

    /// The nearest whole number of units, and how far the value's bits are from that number's.
    fn split(self, value: f64) -> (i64, i64) {
        // The cast saturates and takes NaN to zero; the correction makes up for either.
        let units = (value * self.power() + 0.5f64.copysign(value)) as i64;
        let nearest = self.value(units as f64).to_bits();
        (units, value.to_bits().wrapping_sub(nearest) as i64)
    }

    fn value(self, units: f64) -> f64 {
        let value = units / self.power();
        match self.0 & SINGLE {
            0 => value,
            _ => f64::from(value as f32),
        }
    }

    fn power(self) -> f64 {
        POWERS[(self.0 & DECIMALS) as usize]
    }
}
