//! A dictionary's entries in flat memory, which is all that a reader needs of it.
//!
//! A `Dictionary` owns these bytes, and a `StaticDictionary` finds them in a file that was compiled
//! ahead of time. docs/devices.md has that file's layout.

#[cfg(feature = "alloc")]
pub mod compiled;
pub mod fingerprint;
pub mod index;

use crate::error::Cause;
#[cfg(feature = "alloc")]
use {alloc::vec::Vec, compiled::Compiled};

const MAGIC: [u8; 4] = *b"PkDi";
const VERSION: u8 = 1;
/// The sections of a file: the slots of each table, the source, the entries, and an index for
/// writers, which readers pass over. The last two are the sources and the lengths of its ancestors, if it has any.
const SECTIONS: usize = 7;
const REQUIRED_SECTIONS: usize = 5;
const HAS_SPLICES: u8 = 1;
const HAS_UNDEFINED: u8 = 2;

/// Where an entry lies, and what it costs to refer to: two little-endian `u32`.
const SLOT: usize = 8;
/// In place of a position: the entry refers to one that is missing, and so is missing too.
const MISSING: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Table {
    Shared,
    Arguments,
}

#[derive(Clone, Copy)]
pub struct Image<'d> {
    /// For each table, a slot for each entry.
    pub slots: [&'d [u8]; 2],
    /// All entries, unpacked, so that none holds a reference.
    pub entries: &'d [u8],
    #[cfg(feature = "alloc")]
    pub compiled: &'d Compiled,
    /// What tag 213 calls it, in deterministic encoding. Empty for the application's own tables.
    pub source: &'d [u8],
    /// The sources of the dictionaries that this one extends, if those are fingerprints.
    pub earlier_sources: &'d [u8],
    /// For each ancestor, how many shared items and arguments it had: two little-endian `u32`.
    pub earlier_lengths: &'d [u8],
    /// The hash table by which writers find entries: see [`index`].
    pub index: &'d [u8],
    /// Some entry is a splice.
    pub has_splices: bool,
    /// Some entry may be `undefined`.
    pub has_undefined: bool,
}

impl<'d> Image<'d> {
    pub const EMPTY: Image<'static> = Image {
        slots: [&[], &[]],
        entries: &[],
        #[cfg(feature = "alloc")]
        compiled: Compiled::NONE,
        source: &[],
        earlier_sources: &[],
        earlier_lengths: &[],
        index: &[],
        has_splices: false,
        has_undefined: false,
    };

    #[inline]
    pub fn len(&self, table: Table) -> usize {
        self.slots[table as usize].len() / SLOT
    }

    /// An entry's position in `entries`, and its cost.
    #[inline(always)]
    pub fn slot(&self, table: Table, index: usize) -> Option<(usize, usize)> {
        let [a, b, c, d, e, f, g, h] = *self.slots[table as usize].get(index.checked_mul(SLOT)?..)?.first_chunk()?;
        match u32::from_le_bytes([a, b, c, d]) {
            MISSING => None,
            pos => Some((pos as usize, u32::from_le_bytes([e, f, g, h]) as usize)),
        }
    }

    /// An entry as plain CBOR.
    pub fn entry(&self, table: Table, index: usize) -> Option<&'d [u8]> {
        let (pos, _) = self.slot(table, index)?;
        self.entries.get(pos..crate::wire::skip(self.entries, pos, crate::wire::MAX_DEPTH).ok()?)
    }

    /// Where each entry begins in `entries`.
    #[cfg(feature = "alloc")]
    pub fn starts(&self) -> impl Iterator<Item = usize> + '_ {
        let starts = move |table| (0..self.len(table)).filter_map(move |index| Some(self.slot(table, index)?.0));
        starts(Table::Shared).chain(starts(Table::Arguments))
    }

    /// Whether this image has each entry of the other, at the same index.
    #[cfg(feature = "alloc")]
    pub fn extends(&self, other: &Image<'_>) -> bool {
        let has = |table, index| other.entry(table, index).is_none_or(|entry| self.entry(table, index) == Some(entry));
        [Table::Shared, Table::Arguments].into_iter().all(|table| (0..other.len(table)).all(|index| has(table, index)))
    }

    /// The image's source if `is_it` accepts that, or else the source of an ancestor that it accepts.
    #[inline(always)]
    pub fn find_source(&self, is_it: impl Fn(&[u8]) -> bool) -> Option<&'d [u8]> {
        if !self.source.is_empty() && is_it(self.source) {
            return Some(self.source);
        }
        self.earlier_sources.chunks_exact(fingerprint::SOURCE_LEN).find(|source| is_it(source))
    }

    /// The source of the oldest ancestor that has this many shared items and arguments, or else its own. With it
    /// comes the length of that dictionary's longer table.
    #[inline(always)]
    pub fn oldest_with(&self, [shared, arguments]: [u32; 2]) -> (&'d [u8], u32) {
        let (mut lengths, mut sources) = (self.earlier_lengths, self.earlier_sources);
        while let [a, b, c, d, e, f, g, h, ref later @ ..] = *lengths {
            let Some((source, later_sources)) = sources.split_at_checked(fingerprint::SOURCE_LEN) else { break };
            let (shared_len, arguments_len) = (u32::from_le_bytes([a, b, c, d]), u32::from_le_bytes([e, f, g, h]));
            if shared <= shared_len && arguments <= arguments_len {
                return (source, shared_len.max(arguments_len));
            }
            (lengths, sources) = (later, later_sources);
        }
        (self.source, self.len(Table::Shared).max(self.len(Table::Arguments)) as u32)
    }

    /// Checks a file, and finds its sections. Nothing that is in them can make a reader panic.
    pub const fn parse(file: &'d [u8]) -> Result<Image<'d>, Cause> {
        let Some((body, &sum)) = file.split_last_chunk() else {
            return Err(Cause::DamagedImage);
        };
        let Some((&[a, b, c, d, version, flags, _, _], rest)) = body.split_first_chunk() else {
            return Err(Cause::DamagedImage);
        };
        if u32::from_le_bytes([a, b, c, d]) != u32::from_le_bytes(MAGIC) || u64::from_le_bytes(sum) != checksum(body) {
            return Err(Cause::DamagedImage);
        }
        if version != VERSION {
            return Err(Cause::NewerImage);
        }
        let (mut sections, mut found, mut rest): ([&[u8]; SECTIONS], _, _) = ([&[]; SECTIONS], 0, rest);
        while found < REQUIRED_SECTIONS || found < SECTIONS && !rest.is_empty() {
            let Some((&len, after)) = rest.split_first_chunk() else {
                return Err(Cause::DamagedImage);
            };
            let Some((section, after)) = after.split_at_checked(u32::from_le_bytes(len) as usize) else {
                return Err(Cause::DamagedImage);
            };
            sections[found] = section;
            rest = after;
            found += 1;
        }
        let [shared, arguments, source, entries, index, earlier_sources, earlier_lengths] = sections;
        let (has_splices, has_undefined) = (flags & HAS_SPLICES != 0, flags & HAS_UNDEFINED != 0);
        Ok(Image {
            slots: [shared, arguments],
            entries,
            #[cfg(feature = "alloc")]
            compiled: Compiled::NONE,
            source,
            earlier_sources,
            earlier_lengths,
            index,
            has_splices,
            has_undefined,
        })
    }
}

#[cfg(feature = "alloc")]
impl<'d> Image<'d> {
    /// The most bytes that a section can have.
    pub const LONGEST: usize = MISSING as usize - 1;

    /// The slot for an entry at this position and of this cost, or for a missing one.
    pub fn new_slot(entry: Option<(usize, usize)>) -> impl Iterator<Item = u8> {
        let narrow = |number: usize| u32::try_from(number).unwrap_or(u32::MAX);
        let (pos, cost) = entry.map_or((MISSING, 0), |(pos, cost)| (narrow(pos), narrow(cost)));
        pos.to_le_bytes().into_iter().chain(cost.to_le_bytes())
    }

    /// Makes an entry a missing one, in the slots of its table.
    pub fn hide(slots: &mut [u8], index: usize) {
        slots[index * SLOT..][..4].copy_from_slice(&MISSING.to_le_bytes());
    }

    /// The file that [`parse`](Self::parse) reads.
    pub fn to_file(self) -> Vec<u8> {
        let flags = u8::from(self.has_splices) * HAS_SPLICES + u8::from(self.has_undefined) * HAS_UNDEFINED;
        let mut file = [MAGIC, [VERSION, flags, 0, 0]].concat();
        let Image { slots: [shared, arguments], source, entries, index, earlier_sources, earlier_lengths, .. } = self;
        let sections = [shared, arguments, source, entries, index, earlier_sources, earlier_lengths];
        for &section in &sections[..if earlier_sources.is_empty() { REQUIRED_SECTIONS } else { SECTIONS }] {
            file.extend((section.len() as u32).to_le_bytes());
            file.extend(section);
        }
        file.extend(checksum(&file).to_le_bytes());
        file
    }
}

/// Each step is one-to-one, so damage within any one word always shows. It takes whole words since
/// it runs in the compiler, which allows a constant only so many steps.
const fn checksum(mut bytes: &[u8]) -> u64 {
    let mut sum = bytes.len() as u64;
    while let [a, b, c, d, e, f, g, h, rest @ ..] = bytes {
        sum = mix(sum, u64::from_le_bytes([*a, *b, *c, *d, *e, *f, *g, *h]));
        bytes = rest;
    }
    while let [byte, rest @ ..] = bytes {
        sum = mix(sum, *byte as u64);
        bytes = rest;
    }
    sum
}

const fn mix(sum: u64, word: u64) -> u64 {
    let product = (sum ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 32
}
