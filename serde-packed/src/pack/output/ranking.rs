//! Estimating what strings and references take up.

use crate::wire;
use alloc::vec::Vec;

/// The size of a definite string with this much content.
pub fn string_size(len: usize) -> u32 {
    (wire::head_size(len) + len) as u32
}

/// Estimates the size of a reference from how often it is used, since the most used are shortest.
pub struct Ranking {
    /// For each size from 1 up: the uses that it takes to be among the references of that size.
    least_uses: [u32; 4],
}

impl Ranking {
    /// `price` gives the size of the reference at each rank.
    pub fn new(mut uses: Vec<u32>, price: impl Fn(usize) -> u8) -> Ranking {
        uses.sort_unstable_by(|a, b| b.cmp(a));
        let least_uses = [1, 2, 3, 4].map(|size| {
            // How many references have at most this size, or more than there are.
            let steps = (0..=(2 * uses.len() + 1).ilog2()).rev().map(|bit| 1 << bit);
            let room = steps.fold(0, |room, step| if price(room + step - 1) <= size { room + step } else { room });
            match uses.get(room) {
                _ if room == 0 => u32::MAX,
                Some(&first_without) => first_without + 1,
                None => 0,
            }
        });
        Ranking { least_uses }
    }

    pub fn size(&self, uses: u32) -> u32 {
        1 + self.least_uses.iter().take_while(|&&least| uses < least).count() as u32
    }
}
