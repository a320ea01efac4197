//! Whole numbers in as few bytes as they need (LEB128; signed ones zigzagged first).

/// So many numbers of one byte each are read with a single look at their lengths.
const AT_ONCE: usize = 16;

pub(super) fn put(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub(super) fn put_signed(out: &mut Vec<u8>, number: i64) {
    put(out, ((number << 1) ^ (number >> 63)) as u64);
}

/// The bytes not read yet.
pub(super) struct Input<'a>(pub(super) &'a [u8]);

impl Input<'_> {
    #[inline(always)]
    pub(super) fn next(&mut self) -> Option<u64> {
        // Most steps between readings fit one byte.
        if let [byte @ ..0x80, rest @ ..] = self.0 {
            self.0 = rest;
            return Some(u64::from(*byte));
        }
        self.next_long()
    }

    #[inline]
    fn next_long(&mut self) -> Option<u64> {
        let (mut number, mut shift) = (0, 0);
        loop {
            let byte = *self.0.split_off_first()?;
            number |= u64::from(byte & 0x7f).checked_shl(shift)?;
            if byte < 0x80 {
                return Some(number);
            }
            shift += 7;
        }
    }

    #[inline(always)]
    pub(super) fn next_signed(&mut self) -> Option<i64> {
        self.next().map(signed)
    }

    /// Reads a signed number for each of `values`.
    #[inline(always)]
    pub(super) fn each_signed(
        &mut self,
        values: &mut [f64],
        mut take: impl FnMut(&mut f64, i64),
    ) -> Option<()> {
        for values in values.chunks_mut(AT_ONCE) {
            match self.0.split_first_chunk::<AT_ONCE>() {
                Some((bytes, rest)) if values.len() == AT_ONCE && bytes.is_ascii() => {
                    for (value, byte) in values.iter_mut().zip(bytes) {
                        take(value, signed(u64::from(*byte)));
                    }
                    self.0 = rest;
                }
                _ => {
                    for value in values {
                        take(value, self.next_signed()?);
                    }
                }
            }
        }
        Some(())
    }
}

fn signed(zigzag: u64) -> i64 {
    (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64)
}
