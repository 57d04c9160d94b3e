//! Sonic Pi's random numbers: a fixed table, and each thread's place in it.

use std::sync::LazyLock;

use rand_mt::Mt;

/// Places are counted up to here, although the table repeats ten times within that.
pub const PERIOD: f64 = 441_000.0;

/// Second by second of 16-bit white noise, as Sonic Pi has it in a sound file.
static TABLE: LazyLock<Box<[u16]>> = LazyLock::new(|| {
    let mut twister = Mt::new_with_key([0xf83d_3c9d, 0x4023_3fe8, 0xf550_1452, 0x5962_0b33]);
    let mut words = std::iter::repeat_with(|| twister.next_u32()).skip(5);
    let mut bits = |count: u32| f64::from(words.next().unwrap_or_default() >> (32 - count));
    (0..44_100).map(|_| ((bits(27) * 2f64.powi(26) + bits(26)) / 2f64.powi(53) * 32_767.0).round() as u16).collect()
});

/// The whole table, for the effects that leave beats out by chance.
pub fn random_numbers() -> impl Iterator<Item = f32> {
    TABLE.iter().map(|&entry| f32::from(entry) / 32_768.0)
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Stream {
    pub seed: f64,
    /// Where the draws start. For a whole seed this is exact, even if the seed is too large for a float.
    origin: f64,
    pub draws: f64,
    /// How many threads have taken a seed from it. That uses up no draws.
    pub children: f64,
}

impl Stream {
    pub fn seeded(seed: f64) -> Self {
        Self { seed, origin: seed, ..Self::default() }
    }

    /// From a whole number, and what is left of it when it is divided by [`PERIOD`].
    pub fn seeded_exactly(seed: f64, remainder: f64) -> Self {
        Self { origin: remainder, ..Self::seeded(seed) }
    }

    fn entry(&self, index: f64) -> f64 {
        let place = (self.origin + index + 1.0).rem_euclid(PERIOD) as usize;
        f64::from(TABLE[place % TABLE.len()]) / 32_768.0
    }

    /// From 0 up to 1.
    pub fn draw(&mut self) -> f64 {
        self.draws += 1.0;
        self.entry(self.draws - 1.0)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.draw() * limit as f64) as usize
    }

    /// The stream of a new thread. A `seed` that it is given counts from this one's.
    pub fn for_child(&mut self, seed: Option<f64>) -> Self {
        let offset = seed.unwrap_or_else(|| {
            self.children += 1.0;
            self.entry(self.children - 1.0) * PERIOD
        });
        Self { children: self.children, ..Self::seeded(offset + self.seed) }
    }

    /// Uses up one draw, however long the list is.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        self.swaps(items.len()).for_each(|(one, other)| items.swap(one, other));
    }

    /// The places that [`shuffle`](Self::shuffle) swaps in a list of this length.
    pub fn swaps(&mut self, length: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let mut own = Self::seeded((self.draw() * PERIOD).trunc());
        (0..length).map(move |_| (own.below(length), own.below(length)))
    }
}

#[cfg(test)]
mod tests {
    use super::Stream;

    #[test]
    fn the_first_draws_are_sonic_pis() {
        let mut stream = Stream::default();
        assert_eq!([stream.draw(), stream.draw()], [0.75006103515625, 0.733917236328125]);
    }
}
