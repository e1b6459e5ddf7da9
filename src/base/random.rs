//! Seeded streams of random numbers.

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// The seed used when none is given.
pub(crate) const DEFAULT_SEED: u64 = 1954;

/// A generator whose sequence is fixed by its definition, so results survive upgrades.
pub(crate) type Random = Xoshiro256PlusPlus;

/// What a stream is for. A pattern made by `simulate` must not reappear among the simulations
/// that test it, even under the same seed.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Process,
    Thinning,
    EdgeProbes(usize),
    Null(usize),
    Reference(usize),
    PilotShift(usize),
    /// Draws for one of many samples.
    Sample(usize),
    /// Picks an area for a point that is in several.
    Locating,
}

/// Each stream depends only on the seed and its own number, never on the thread that runs it.
pub(crate) fn random(seed: u64, stream: Stream) -> Random {
    let stream = match stream {
        Stream::Process => 0,
        Stream::Thinning => 1,
        Stream::Locating => 2,
        Stream::PilotShift(shift) => 4 << 40 | shift as u64,
        Stream::Sample(sample) => 5 << 40 | sample as u64,
        Stream::EdgeProbes(batch) => 1 << 40 | batch as u64,
        Stream::Reference(pattern) => 3 << 40 | pattern as u64,
        Stream::Null(simulation) => 2 << 40 | simulation as u64,
    };
    Random::seed_from_u64(SplitMix64::seed_from_u64(seed).next_u64() ^ stream)
}
