//! Seeded chance.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

pub(crate) struct Noise(ChaCha8Rng);

impl Noise {
    pub(crate) fn new(seed: u64, stream: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(stream);
        Self(rng)
    }

    /// A value within ±`bound`, most often near zero.
    pub(crate) fn within(&mut self, bound: f64) -> f64 {
        let bits = self.0.next_u32();
        (f64::from(bits >> 16) - f64::from(bits & 0xFFFF)) / 65535.0 * bound
    }
}
