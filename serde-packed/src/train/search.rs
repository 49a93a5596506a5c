//! Finding where some bytes first occur in the samples.
//!
//! Each position is listed under a hash of the four bytes there. A search goes through the shortest
//! list that any four bytes of the pattern have.

use alloc::{vec, vec::Vec};

const GRAM: usize = 4;
const BITS: u32 = 16;
/// A search gives up after it has tried this many positions.
const EFFORT: usize = 4096;

pub struct Search {
    /// Where each list begins in `positions`, and where the last one ends.
    starts: Vec<u32>,
    positions: Vec<u32>,
}

fn lists(bytes: &[u8]) -> impl DoubleEndedIterator<Item = (usize, usize)> + '_ {
    let hash =
        |gram: &[u8]| u32::from_le_bytes([gram[0], gram[1], gram[2], gram[3]]).wrapping_mul(0x9e37_79b1) >> (32 - BITS);
    bytes.windows(GRAM).map(move |gram| hash(gram) as usize).enumerate()
}

impl Search {
    pub fn new(bytes: &[u8]) -> Search {
        let mut starts = vec![0u32; (1 << BITS) + 1];
        lists(bytes).for_each(|(_, list)| starts[list] += 1);
        for list in 1..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut positions = vec![0; starts[1 << BITS] as usize];
        for (pos, list) in lists(bytes).rev() {
            starts[list] -= 1;
            positions[starts[list] as usize] = pos as u32;
        }
        Search { starts, positions }
    }

    /// Where a pattern of four bytes or more first occurs in the `bytes` that this was made of.
    pub fn first(&self, bytes: &[u8], pattern: &[u8]) -> Option<usize> {
        let of_list = |list: usize| &self.positions[self.starts[list] as usize..self.starts[list + 1] as usize];
        let (offset, positions) =
            lists(pattern).map(|(offset, list)| (offset, of_list(list))).min_by_key(|found| found.1.len())?;
        let mut starts = positions.iter().take(EFFORT).filter_map(|&pos| (pos as usize).checked_sub(offset));
        starts.find(|&start| bytes[start..].starts_with(pattern))
    }
}
