//! A sample of an input of any length, in bounded memory.
//!
//! Items are taken in runs of neighbours. Each run has a rank that looks random, and those of the
//! lowest ranks stay. So equal input gives an equal sample, which is spread over all of it.

use std::collections::BTreeMap;

/// The most that a sample weighs, unless it has only the `FEWEST` items.
const MOST: usize = 2 << 20;
const FEWEST: usize = 2;
/// The memory that a kept item is taken to need, besides its bytes.
const OVERHEAD: usize = 64;

pub struct Sample {
    run: u64,
    /// The items that are kept, by the rank of their run and then by their number.
    kept: BTreeMap<(u64, u64), Vec<u8>>,
    weight: usize,
    /// How many items have been offered, and their bytes.
    pub count: u64,
    pub bytes: u64,
}

impl Sample {
    pub fn in_runs_of(run: u64) -> Sample {
        Sample { run, kept: BTreeMap::new(), weight: 0, count: 0, bytes: 0 }
    }

    pub fn offer(&mut self, mut item: Vec<u8>) {
        item.shrink_to_fit();
        self.bytes += item.len() as u64;
        self.weight += item.len() + OVERHEAD;
        self.kept.insert((rank(self.count / self.run), self.count), item);
        self.count += 1;
        while self.weight > MOST && self.kept.len() > FEWEST {
            self.weight -= self.kept.pop_last().map_or(0, |(_, item)| item.len() + OVERHEAD);
        }
    }

    /// The items that were kept, in the order of the input.
    pub fn into_items(self) -> Vec<Vec<u8>> {
        let by_number: BTreeMap<u64, Vec<u8>> =
            self.kept.into_iter().map(|((_, number), item)| (number, item)).collect();
        by_number.into_values().collect()
    }
}

fn rank(run: u64) -> u64 {
    let mix = |n: u64| (n ^ n >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mix(mix(mix(run + 1)))
}
