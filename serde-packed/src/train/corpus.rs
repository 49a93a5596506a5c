//! The samples, taken apart once: each item in them is a `Part`, in the order of their bytes.
//!
//! Samples are numbered in the order in which they came, and that number is their time.

use super::held_structs::FieldKeys;
use super::required::record_of_fields;
use super::samples::Samples;
use super::search::Search;
use crate::wire::{self, Head, ARRAY, MAP, MAX_DEPTH, TAG, TEXT, UNDEFINED};
use alloc::{collections::BTreeSet, vec::Vec};
use core::hash::{BuildHasher, Hash};
use core::ops::Range;
use foldhash::fast::FixedState;
use hashbrown::HashMap;

/// An array or a map that is longer than this does not become an entry.
pub const LONGEST_SUBTREE: usize = 8 << 10;
/// An array or a map that nests deeper than this does not become an entry, since the dictionary's file adds levels of
/// its own.
const DEEPEST_SUBTREE: usize = 64;

/// A map whose keys are 64-bit hashes. Values with equal hashes are taken to be equal. Nothing depends on the map's
/// order.
pub type ByHash<T> = HashMap<u64, T, FixedState>;

pub fn hash_of(value: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}

/// An item in a sample. Those inside it follow it, and a map's keys are parts too.
#[derive(Clone, Copy)]
pub struct Part {
    start: u32,
    end: u32,
    /// The number of the first part that comes after this one and all that is inside it.
    next: u32,
    /// The time of the first sample that has an equal item. A sample's time is its number in their order.
    pub first: u32,
    /// The hash of the part's bytes, or of its content if it is text.
    pub hash: u64,
    /// The part may go into the dictionary: enough samples have it, or it is a name.
    pub is_allowed: bool,
}

impl Part {
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn next(&self) -> usize {
        self.next as usize
    }
}

/// Which samples have a value or a piece of text.
#[derive(Clone, Copy)]
pub struct Seen {
    pub first: u32,
    last: u32,
    pub count: u32,
}

impl Seen {
    /// A count that is more than any corpus has samples.
    pub const ENOUGH: u32 = 1 << 30;

    pub fn at(time: u32) -> Seen {
        Seen { first: time, last: time, count: 1 }
    }

    pub fn again(&mut self, time: u32) {
        self.count += u32::from(core::mem::replace(&mut self.last, time) != time);
    }
}

pub struct Corpus {
    /// The first part of each sample.
    pub samples: Vec<usize>,
    /// All samples, one after another.
    pub plain: Vec<u8>,
    pub parts: Vec<Part>,
    pub min_samples: u32,
    /// A record of all fields for each struct that has skipped one.
    pub full_records: Vec<Vec<u8>>,
    pub fields: FieldKeys,
    search: Search,
}

impl Corpus {
    pub fn new(kept: Samples<'_>, min_samples: usize) -> Corpus {
        let Samples { kept, names, .. } = kept;
        let (count, plain) = (kept.len() as u32, Vec::from_iter(kept.into_iter().flat_map(|sample| sample.bytes)));
        let mut parser =
            SampleParser { names: &names.written, pos: 0, plain: &plain, parts: Vec::new(), countable: Vec::new() };
        let (mut samples, mut seen) = (Vec::new(), ByHash::<Seen>::default());
        for time in 0..count {
            let (first_part, counted) = (parser.parts.len(), parser.countable.len());
            parser.item(false);
            for &part in &parser.countable[counted..] {
                seen.entry(parser.parts[part as usize].hash).or_insert(Seen::at(time)).again(time);
            }
            samples.push(first_part);
        }
        let (SampleParser { mut parts, countable, .. }, min_samples) =
            (parser, min_samples.min(Seen::ENOUGH as usize) as u32);
        for part in countable {
            let part = &mut parts[part as usize];
            part.first = seen[&part.hash].first;
            part.is_allowed |= seen[&part.hash].count >= min_samples;
        }
        let full_records = names.with_skips.iter().filter_map(|fields| record_of_fields(fields)).collect();
        let fields = names.fields.iter().map(|field| plain_text(field)).collect();
        Corpus { samples, search: Search::new(&plain), plain, parts, min_samples, full_records, fields }
    }

    pub fn bytes(&self, part: usize) -> &[u8] {
        &self.plain[self.parts[part].range()]
    }

    /// The parts that are directly inside an array or a map.
    pub fn members(&self, part: usize) -> impl Iterator<Item = usize> + Clone + '_ {
        let end = self.parts[part].next();
        let inside = move |member: usize| (member < end).then_some(member);
        core::iter::successors(inside(part + 1), move |&member| inside(self.parts[member].next()))
    }

    /// The time of the first sample that has the same bytes as this range of `plain`.
    pub fn first_time(&self, range: Range<usize>) -> Option<u32> {
        let pos = self.search.first(&self.plain, &self.plain[range])?;
        Some(self.samples.partition_point(|&part| self.parts[part].range().end <= pos) as u32)
    }
}

struct SampleParser<'s> {
    names: &'s BTreeSet<&'static [u8]>,
    pos: usize,
    plain: &'s [u8],
    parts: Vec<Part>,
    /// The parts that could be entries, if enough samples have them.
    countable: Vec<u32>,
}

impl SampleParser<'_> {
    /// Parses an item of a sample that has been checked. False if the writer could not find it as an entry.
    fn item(&mut self, is_key: bool) -> bool {
        let (start, number) = (self.pos, self.parts.len());
        let head = Head::try_read(self.plain, start).unwrap_or_default();
        let is_container = matches!(head.major(), ARRAY | MAP | TAG);
        self.pos = if is_container {
            start + head.len()
        } else {
            wire::skip(self.plain, start, MAX_DEPTH).unwrap_or(self.plain.len())
        };
        self.parts.push(Part { start: start as u32, end: 0, next: 0, first: u32::MAX, hash: 0, is_allowed: false });

        let is_countable = match head.major() {
            TAG => self.item(false),
            ARRAY | MAP => self.members(head),
            _ if head.is_string() => !head.is_indefinite() && head.len() == wire::head_size(head.count()),
            _ => head.byte != UNDEFINED,
        };
        let (bytes, next) = (&self.plain[start..self.pos], self.parts.len() as u32);
        let is_countable = is_countable
            && (!is_container || bytes.len() <= LONGEST_SUBTREE && wire::skip(bytes, 0, DEEPEST_SUBTREE).is_ok());
        let part = &mut self.parts[number];
        (part.end, part.next) = (self.pos as u32, next);
        if is_countable {
            let text = wire::content(bytes, TEXT);
            part.hash = hash_of((text.is_some(), text.unwrap_or(bytes)));
            part.is_allowed = text.is_some_and(|text| self.names.contains(text));
            self.countable.push(number as u32);
        }
        is_countable && !(is_key && head.byte >= ARRAY)
    }

    fn members(&mut self, head: Head) -> bool {
        let (mut done, mut are_countable) = (0, true);
        while wire::has_more(self.plain, &mut self.pos, head, done) {
            if head.major() == MAP {
                are_countable &= self.item(true);
            }
            are_countable &= self.item(false);
            done += 1;
        }
        are_countable
    }
}

fn plain_text(text: &str) -> Vec<u8> {
    let mut plain = Vec::new();
    wire::put_string(&mut plain, TEXT, text.as_bytes());
    plain
}
