//! A dictionary's fingerprint, and the source that is made of it.
//!
//! Messages and firmware hold these, so the definition must never change. Each table's entries are
//! unpacked, and their checksums mixed in order. The first entries of a dictionary therefore give
//! the fingerprint of the one that it extends.

use super::{checksum, mix, Image, Table};

/// The length of such a source as CBOR: text of five characters.
pub const SOURCE_LEN: usize = 6;

impl Image<'_> {
    /// The sum of a table's first entry, then that of its first two, and so on. That of none is 0.
    pub fn running_sums(&self, table: Table) -> impl Iterator<Item = u64> + '_ {
        (0..self.len(table)).scan(0, move |sum, index| {
            *sum = mix(mix(*sum, 1), checksum(self.entry(table, index).unwrap_or_default()));
            Some(*sum)
        })
    }

    pub fn fingerprint(&self) -> u64 {
        of_sums([Table::Shared, Table::Arguments].map(|table| self.running_sums(table).last().unwrap_or(0)))
    }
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
