//! The reader that an item is packed for: its limits, and whether it has an allocator.
//!
//! The packer plans by an upper bound on `tables::cost`. Where that does not settle it, the packer
//! reads its own output as that reader would.

use crate::de::DeviceReader;
use crate::dialect::Dialect;
use crate::tables::{cost, Options, Tables, MAX_CHAIN};
use crate::unpack;
use alloc::vec;

/// A reader with no allocator is quick with this many entries in a table, and with one more for
/// each so many bytes of its scratch buffer.
const FREE_ENTRIES: usize = 64;
const SCRATCH_FOR_AN_ENTRY: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Recipient {
    /// The reader's size limit, or `None` for its default, which grows with the item's length.
    pub max_size: Option<u64>,
    pub max_chain: u32,
    /// The length of its scratch buffer, if it has no allocator.
    pub scratch: Option<usize>,
}

impl Default for Recipient {
    fn default() -> Self {
        Recipient { max_size: None, max_chain: MAX_CHAIN, scratch: None }
    }
}

impl Recipient {
    /// What the references of an item of `len` bytes may cost.
    pub fn budget(&self, len: usize) -> u64 {
        self.max_size.unwrap_or(cost::allowance(len) as u64)
    }

    pub fn has_alloc(&self) -> bool {
        self.scratch.is_none()
    }

    pub fn most_entries(&self) -> usize {
        self.scratch.map_or(usize::MAX, |scratch| FREE_ENTRIES + scratch / SCRATCH_FOR_AN_ENTRY)
    }

    /// Whether it has limits that the packer's plans do not account for in full.
    pub fn needs_trial(&self) -> bool {
        self.max_chain < MAX_CHAIN || !self.has_alloc()
    }

    /// Whether it gets through an item, which has `plain_len` bytes unpacked.
    pub fn reads(&self, packed: &[u8], plain_len: usize, dialect: Dialect) -> bool {
        let options =
            Options { dialect: Some(dialect), max_size: self.max_size, max_chain: self.max_chain, ..Options::new() };
        // This is room for any of the item's strings twice, and for the position of each entry.
        let enough = 2 * plain_len + 4 * packed.len();
        let device_reads = |scratch: usize| {
            DeviceReader::new(packed, 0, &options, &mut vec![0; scratch.min(enough)]).read_through().is_ok()
        };
        // Readers differ in what they give back for the values that a merge overwrites, so none of that is counted on.
        let tables = &mut Tables::new(packed, 0, &options);
        // The reader with no allocator takes only draft-19.
        unpack::whole(tables, 0).is_ok()
            && tables.budget >= tables.refunded
            && (dialect != Dialect::Draft19 || self.scratch.is_none_or(device_reads))
    }
}
