//! A dictionary's fingerprint, and the source that is made of it.
//!
//! Messages and firmware hold these, so the definition must never change. Each table's entries are
//! unpacked, and their checksums mixed in order. The first entries of a dictionary therefore give
//! the fingerprint of the one that it extends.

use super::{checksum, mix, Image, Table};
#[cfg(feature = "alloc")]
use alloc::{collections::BTreeMap, vec::Vec};

/// The length of a fingerprint's source as CBOR: text of five characters.
pub const SOURCE_LEN: usize = 6;

impl Image<'_> {
    /// The running hash of a table: that of its first entry, then of its first two, and so on. The hash of no entries
    /// is 0.
    fn running_sums(&self, table: Table) -> impl Iterator<Item = u64> + '_ {
        (0..self.len(table)).scan(0, move |sum, index| {
            *sum = mix(mix(*sum, 1), checksum(self.entry(table, index).unwrap_or_default()));
            Some(*sum)
        })
    }

    pub fn fingerprint(&self) -> u64 {
        of_sums([Table::Shared, Table::Arguments].map(|table| self.running_sums(table).last().unwrap_or(0)))
    }
}

#[cfg(feature = "alloc")]
impl Image<'_> {
    /// For each table, the sum of none of its entries, then that of its first, of its first two, and so on.
    pub fn prefix_sums(&self) -> [Vec<u64>; 2] {
        [Table::Shared, Table::Arguments].map(|table| [0].into_iter().chain(self.running_sums(table)).collect())
    }

    /// How many of its first shared items and arguments make a dictionary with this fingerprint, if any do.
    ///
    /// The last step of a fingerprint can be undone. So each count of shared items tells the sum that the arguments
    /// must have, and there is no need to try each pair of counts.
    pub fn lengths_with(&self, fingerprint: u64) -> Option<[usize; 2]> {
        let [shared, arguments] = self.prefix_sums();
        let mut counts = BTreeMap::new();
        counts.extend(arguments.into_iter().zip(0..));
        let count_for = |shared: u64| counts.get(&unmix(mix(mix(1, shared), 2), fingerprint)).copied();
        shared.into_iter().enumerate().find_map(|(count, sum)| Some([count, count_for(sum)?]))
    }
}

/// The word that `mix` has made `mixed` of, together with `sum`.
#[cfg(feature = "alloc")]
fn unmix(sum: u64, mixed: u64) -> u64 {
    /// Modulo 2^64, the inverse of the factor in `mix`.
    const INVERSE: u64 = 0xf1de_83e1_9937_733d;
    (mixed ^ mixed >> 32).wrapping_mul(INVERSE) ^ sum
}

pub fn of_sums([shared, arguments]: [u64; 2]) -> u64 {
    mix(mix(mix(1, shared), 2), arguments)
}

/// The fingerprint's top 30 bits in base64url, which is a relative URI.
#[cfg(feature = "alloc")]
pub fn source(fingerprint: u64) -> [u8; SOURCE_LEN] {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    core::array::from_fn(|place| match place {
        0 => crate::wire::TEXT + 5,
        _ => DIGITS[(fingerprint >> (64 - 6 * place)) as usize % 64],
    })
}
