//! What a writer finds a dictionary's entries by: a hash table in flat memory.
//!
//! A look-up gives the candidates in one bucket, and the caller compares each with what it wants.
//! So the hash decides only how long that takes, and nothing in the table can lead to wrong output.
//!
//! The table is little-endian `u32`: the lengths of the longest shared item and number, how many
//! buckets there are, where each bucket's candidates begin and where the last one's end, and then the candidates.

use crate::wire::Head;

/// Affixes are found by this many of their first or last bytes.
pub const STEM: usize = 3;
/// The most candidates that are kept for one key, which bounds the time of a look-up.
#[cfg(feature = "alloc")]
const MOST_FOR_A_KEY: usize = 256;

// A candidate has its role in the top bits, then its place, and then its entry's index.
const INDEX_BITS: u32 = 21;
const PLACE_BITS: u32 = 8;
const WORD: usize = 4;

/// What a writer can use an entry for.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub enum EntryRole {
    /// A shared item, by itself.
    Item,
    /// A record, by each of its keys.
    Record,
    /// An argument that is text, by its stem, the longest first.
    Prefix,
    Suffix,
}

/// A role, and the hash of what is looked for.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub struct HashKey(EntryRole, u32);

#[inline(always)]
fn mix(word: u64) -> u64 {
    word.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl HashKey {
    /// The key for an item with this head. Only a string has `content`.
    #[cfg_attr(feature = "alloc", inline(always))]
    #[cfg_attr(not(feature = "alloc"), inline(never))]
    pub fn new(role: EntryRole, head: Head, content: &[u8]) -> HashKey {
        let mut hash = head.arg ^ (role as u64) << 56;
        // The hash takes words of eight bytes, which may overlap.
        let word =
            |at: usize| content.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |&word| u64::from_le_bytes(word));
        let len = content.len();
        if len >= 8 {
            let mut at = 0;
            while at + 16 < len {
                hash = (mix(hash ^ word(at)) ^ word(at + 8)).rotate_left(29);
                at += 16;
            }
            hash = mix(hash ^ word(len.saturating_sub(16))).rotate_left(29) ^ word(len - 8);
        } else if let (Some(low), Some(high)) = (content.first_chunk(), content.last_chunk()) {
            hash ^= u64::from(u32::from_le_bytes(*low)) << 32 | u64::from(u32::from_le_bytes(*high));
        } else {
            hash ^= content.iter().fold(0, |word, &byte| (word | u64::from(byte)) << 8);
        }
        HashKey(role, (mix(hash) >> 32) as u32)
    }

    /// The key for the affixes that `text` may have. `None` if it is shorter than a stem.
    #[inline]
    pub fn of_stem(role: EntryRole, text: &[u8]) -> Option<HashKey> {
        let [a, b, c]: [u8; STEM] = *if role == EntryRole::Suffix { text.last_chunk() } else { text.first_chunk() }?;
        Some(HashKey(role, (mix(u32::from_le_bytes([a, b, c, role as u8]).into()) >> 32) as u32))
    }

    /// The key for a whole item of plain CBOR.
    #[cfg(feature = "alloc")]
    #[inline]
    pub fn of_item(role: EntryRole, item: &[u8]) -> HashKey {
        let head = Head::try_read(item, 0).unwrap_or_default();
        HashKey::new(role, head, &item[head.len()..])
    }

    #[inline(always)]
    fn bucket(self, buckets: u32) -> usize {
        ((u64::from(self.1) * u64::from(buckets)) >> 32) as usize
    }
}

/// An entry that may be what is looked for.
#[derive(Clone, Copy)]
pub struct IndexHit {
    pub index: u32,
    /// For a record: how many keys it has before the one that it was found by.
    pub place: usize,
}

/// No shared item has more bytes than this, so a longer one need not be looked up.
#[derive(Clone, Copy, Default)]
pub struct Longest {
    pub item: usize,
    pub number: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Index<'d> {
    pub longest: Longest,
    buckets: u32,
    starts: &'d [u8],
    candidates: &'d [u8],
}

impl<'d> Index<'d> {
    /// An index that is empty, or cut short, finds nothing.
    #[inline]
    pub fn new(table: &'d [u8]) -> Index<'d> {
        let parse = || {
            let (&item, rest) = table.split_first_chunk()?;
            let (&number, rest) = rest.split_first_chunk()?;
            let longest =
                Longest { item: u32::from_le_bytes(item) as usize, number: u32::from_le_bytes(number) as usize };
            let (&buckets, rest) = rest.split_first_chunk()?;
            let buckets = u32::from_le_bytes(buckets);
            let (starts, candidates) = rest.split_at_checked((buckets as usize).checked_add(1)?.checked_mul(WORD)?)?;
            Some(Index { longest, buckets, starts, candidates })
        };
        parse().unwrap_or_default()
    }

    #[cfg_attr(feature = "alloc", inline(always))]
    #[cfg_attr(not(feature = "alloc"), inline(never))]
    pub fn find(&self, key: HashKey) -> Candidates<'d> {
        let bucket = || {
            let [a, b, c, d, e, f, g, h] = *self.starts.get(key.bucket(self.buckets) * WORD..)?.first_chunk()?;
            self.candidates.get(u32::from_le_bytes([a, b, c, d]) as usize..u32::from_le_bytes([e, f, g, h]) as usize)
        };
        Candidates { role: key.0, words: bucket().unwrap_or_default() }
    }
}

/// The candidates of one role in a bucket, in the order in which they were added.
pub struct Candidates<'d> {
    role: EntryRole,
    words: &'d [u8],
}

impl Iterator for Candidates<'_> {
    type Item = IndexHit;

    #[cfg_attr(feature = "alloc", inline(always))]
    #[cfg_attr(not(feature = "alloc"), inline(never))]
    fn next(&mut self) -> Option<IndexHit> {
        loop {
            let word;
            (word, self.words) = self.words.split_first_chunk()?;
            let word = u32::from_le_bytes(*word);
            if word >> (INDEX_BITS + PLACE_BITS) == self.role as u32 {
                let place = (word >> INDEX_BITS) % (1 << PLACE_BITS);
                return Some(IndexHit { index: word % (1 << INDEX_BITS), place: place as usize });
            }
        }
    }
}

/// The table for these candidates. One whose index or place has too many bits is left out.
#[cfg(feature = "alloc")]
pub fn table(longest: Longest, mut all: alloc::vec::Vec<(HashKey, IndexHit)>) -> alloc::vec::Vec<u8> {
    all.retain(|(_, candidate)| candidate.index >> INDEX_BITS == 0 && candidate.place >> PLACE_BITS == 0);
    // By their hashes, they are in the order of their buckets too.
    crate::sorting::sort_by_key(&mut all, |&(HashKey(role, hash), _)| (hash, role));
    let kept: alloc::vec::Vec<_> =
        all.chunk_by(|a, b| a.0 == b.0).flat_map(|same_key| same_key.iter().take(MOST_FOR_A_KEY)).collect();
    let buckets = (kept.len() + kept.len() / 2) as u32;
    let start = |bucket: usize| (WORD * kept.partition_point(|(key, _)| key.bucket(buckets) < bucket)) as u32;
    let word = |&&(HashKey(role, _), IndexHit { index, place }): &&(HashKey, IndexHit)| {
        ((role as u32) << PLACE_BITS | place as u32) << INDEX_BITS | index
    };
    let words =
        [longest.item as u32, longest.number as u32, buckets].into_iter().chain((0..=buckets as usize).map(start));
    words.chain(kept.iter().map(word)).flat_map(u32::to_le_bytes).collect()
}
