//! The reader that an item is packed for: its limits, and whether it has an allocator.
//!
//! The packer plans by an upper bound on `tables::cost`. Where that does not settle it, the packer
//! reads its own output as that reader would.

use crate::de::DeviceReader;
use crate::dialect::Dialect;
use crate::tables::{cost, Checks, Everything, Options, Profile, Resolver, Scratch, WithoutHeap, MAX_CHAIN};
use alloc::{vec, vec::Vec};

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
        let Some(scratch) = self.scratch else {
            return reads::<Everything>(packed, &options, Scratch::new());
        };
        // This is room for any of the item's strings twice, and for the position of each entry.
        let enough = 2 * plain_len + 4 * packed.len();
        let buffer = &mut vec![0; scratch.min(enough)];
        // A `StaticDictionary` reads draft-19 alone, and lacks a little that the reader with options has.
        reads::<WithoutHeap>(packed, &options, Scratch::fixed(buffer))
            && (dialect != Dialect::Draft19
                || DeviceReader::new(packed, &options, Scratch::fixed(buffer)).read_through().is_ok())
    }
}

fn reads<'a, P: Profile>(packed: &'a [u8], options: &'a Options<'a>, scratch: Scratch<'a>) -> bool {
    let mut tables = Resolver::<P>::new(packed, &[], packed.len(), options, scratch);
    tables.begin(0).and_then(|item| tables.expand(item, Checks::default(), &mut Vec::new())).is_ok()
}
