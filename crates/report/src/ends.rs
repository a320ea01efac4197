//! The lowest and the highest of many readings, which is most of the work of a long run's report.

/// Both are infinite, and the wrong way round, until there is a reading.
#[derive(Clone, Copy)]
pub(crate) struct Ends {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Ends {
    pub(crate) const NONE: Self = Self {
        low: f64::INFINITY,
        high: f64::NEG_INFINITY,
    };

    /// Takes in `values` as `shown`, and says so, if all are finite then. Otherwise it takes none.
    pub(crate) fn take_all(&mut self, values: &[f64], shown: impl Fn(f64) -> f64) -> bool {
        // Four at a time, so that no comparison waits for the one before it.
        let (mut low, mut high, mut zero) = ([self.low; 4], [self.high; 4], [0.0; 4]);
        let mut take = |lane: usize, value: f64| {
            let value = shown(value);
            (low[lane], high[lane]) = (lower(low[lane], value), higher(high[lane], value));
            zero[lane] += value * 0.0;
        };
        let (fours, rest) = values.as_chunks::<4>();
        for four in fours {
            (0..4).for_each(|lane| take(lane, four[lane]));
        }
        rest.iter().for_each(|value| take(0, *value));
        let finite = zero == [0.0; 4];
        if finite {
            self.low = low.into_iter().fold(self.low, lower);
            self.high = high.into_iter().fold(self.high, higher);
        }
        finite
    }

    /// Takes in the finite ones of `values`.
    pub(crate) fn take_finite(&mut self, values: &[f64]) {
        if !self.take_all(values, |value| value) {
            let finite = values.iter().filter(|value| value.is_finite());
            finite.for_each(|value| self.take(*value));
        }
    }

    pub(crate) fn take(&mut self, value: f64) {
        (self.low, self.high) = (lower(self.low, value), higher(self.high, value));
    }
}

// These are quicker than `min` and `max`, which must look for NaN.
fn lower(low: f64, value: f64) -> f64 {
    if low < value { low } else { value }
}

fn higher(high: f64, value: f64) -> f64 {
    if high > value { high } else { value }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spike_counts_and_a_missing_value_does_not_wherever_they_stand() {
        for odd in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            for (spike, hole) in (0..11).flat_map(|spike| (0..11).map(move |hole| (spike, hole))) {
                let (mut values, mut ends) = ([1.0; 11], Ends::NONE);
                values[hole] = odd;
                values[spike] = 9.0;
                ends.take_finite(&values);
                assert_eq!([ends.low, ends.high], [1.0, 9.0], "{values:?}");
            }
        }
    }
}
