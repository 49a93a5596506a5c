//! What the entries and the candidates for entries have earned in one round.
//!
//! Later samples weigh more, since they are more like the messages to come. And a candidate earns only
//! some time after it was first seen, as a dictionary can only have what came before the message.

use super::corpus::{ByHash, Corpus, Seen};
use super::held_structs::Fallback;
use crate::dialect;
use crate::image::Table;
use crate::sorting::sort_by_key;
use crate::wire::{self, ARRAY, TAG, TEXT};
use alloc::{collections::BTreeMap, vec, vec::Vec};
use core::cmp::Reverse;
use core::ops::Range;

/// What a candidate is, by one of its places in the corpus.
#[derive(Clone, Copy)]
pub enum CandidateSource {
    /// A part, as a shared item.
    Item(u32),
    /// This many neighbouring values from a part on. In a map, each but the last has a key after it.
    Run { part: u32, count: u32, is_in_map: bool },
    /// The keys of a map.
    Record(u32),
    /// Some bytes of a text, as a shared item or as an argument.
    Text { start: u32, len: u32, table: Table },
    /// The two ends of a text, of these lengths.
    Template { start: u32, len: u32, ends: [u16; 2] },
}

impl CandidateSource {
    pub fn table(self) -> Table {
        match self {
            CandidateSource::Item(_) | CandidateSource::Run { .. } => Table::Shared,
            CandidateSource::Record(_) | CandidateSource::Template { .. } => Table::Arguments,
            CandidateSource::Text { table, .. } => table,
        }
    }

    /// The parts that are the values of a run, or the keys of a record.
    fn listed(self, corpus: &Corpus) -> Vec<usize> {
        match self {
            CandidateSource::Run { part, count, is_in_map } => {
                let neighbours =
                    core::iter::successors(Some(part as usize), |&part| Some(corpus.parts.get(part)?.next()));
                neighbours.step_by(1 + usize::from(is_in_map)).take(count as usize).collect()
            }
            CandidateSource::Record(map) => corpus.members(map as usize).step_by(2).collect(),
            _ => Vec::new(),
        }
    }

    /// Where it is in the corpus's plain bytes. For a template, that is its prefix.
    pub fn range(self, corpus: &Corpus) -> Range<usize> {
        match self {
            CandidateSource::Item(part) | CandidateSource::Record(part) => corpus.parts[part as usize].range(),
            CandidateSource::Run { part, .. } => {
                let last = self.listed(corpus).pop().unwrap_or(part as usize);
                corpus.parts[part as usize].range().start..corpus.parts[last].range().end
            }
            CandidateSource::Text { start, len, .. } => start as usize..(start + len) as usize,
            CandidateSource::Template { start, ends, .. } => start as usize..start as usize + usize::from(ends[0]),
        }
    }

    /// The entry, as plain CBOR.
    pub fn to_entry(self, corpus: &Corpus) -> Vec<u8> {
        let (mut entry, listed) = (Vec::new(), self.listed(corpus));
        match self {
            CandidateSource::Item(part) => entry.extend_from_slice(corpus.bytes(part as usize)),
            CandidateSource::Text { .. } => wire::put_string(&mut entry, TEXT, &corpus.plain[self.range(corpus)]),
            CandidateSource::Template { start, len, ends } => {
                let text = &corpus.plain[start as usize..][..len as usize];
                wire::put_head(&mut entry, TAG, dialect::IJOIN);
                wire::put_head(&mut entry, ARRAY, 2);
                wire::put_string(&mut entry, TEXT, &text[..ends[0].into()]);
                wire::put_string(&mut entry, TEXT, &text[text.len() - usize::from(ends[1])..]);
            }
            CandidateSource::Run { .. } | CandidateSource::Record(_) => {
                wire::put_head(
                    &mut entry,
                    TAG,
                    if self.table() == Table::Shared { dialect::SPLICE } else { dialect::RECORD },
                );
                wire::put_head(&mut entry, ARRAY, listed.len() as u64);
                listed.into_iter().for_each(|part| entry.extend_from_slice(corpus.bytes(part)));
            }
        }
        entry
    }
}

/// A place where a candidate would have been used.
pub struct Proposal {
    /// A hash that is equal for equal candidates.
    pub hash: u64,
    pub source: CandidateSource,
    /// The bytes that a reference to the candidate would replace.
    pub replaced: usize,
    /// About what it would take in the dictionary's file.
    pub size: usize,
    /// The time of the first sample that has the candidate, if the corpus knows that and allows it as an entry.
    pub first: Option<u32>,
}

pub struct Candidate {
    hash: u64,
    /// The latest place where the candidate was seen.
    pub source: CandidateSource,
    pub size: u32,
    pub seen: Seen,
    /// How often it would have been used, and the bytes that it would have replaced. Both are weighted.
    pub uses: u64,
    pub replaced: u64,
}

pub struct Ledger {
    /// The weighted uses of each entry of each table.
    pub uses: [Vec<u64>; 2],
    pub candidates: Vec<Candidate>,
    numbers: ByHash<u32>,
    /// It is false in the last round, after which no candidate becomes an entry.
    pub takes_proposals: bool,
    /// The time and the weight of the sample at hand.
    pub time: u32,
    pub weight: u64,
    /// An entry or a candidate that was first seen at this time or later gets no credit for the sample at hand.
    pub young_from: u32,
}

/// Bounds the memory. Whenever there are this many candidates, the half that fewest samples have are dropped.
const MOST_CANDIDATES: usize = 3 << 16;

impl Ledger {
    pub fn new(lens: [usize; 2], takes_proposals: bool) -> Ledger {
        let uses = lens.map(|len| vec![0; len]);
        Ledger {
            uses,
            candidates: Vec::new(),
            numbers: ByHash::default(),
            takes_proposals,
            time: 0,
            weight: 0,
            young_from: 0,
        }
    }

    pub fn note_use(&mut self, table: Table, index: usize) {
        if let Some(uses) = self.uses[table as usize].get_mut(index) {
            *uses += self.weight;
        }
    }

    /// Gives each fallback a share of the uses of the entry that it stands in for, so that it stays, and with a short
    /// reference. The shares never lift it above its holders, which need the shortest references more.
    pub fn credit_fallbacks(&mut self, fallbacks: &[Fallback]) {
        // For each fallback: the sum of its shares, and the uses of its most used holder.
        let mut credits = BTreeMap::<(usize, usize), (u64, u64)>::new();
        for fallback in fallbacks {
            let uses = self.uses[Table::Shared as usize][fallback.holder];
            let (shares, most) = credits.entry((fallback.table as usize, fallback.index)).or_default();
            (*shares, *most) = (*shares + uses.div_ceil(4), uses.max(*most));
        }
        for ((table, index), (shares, most)) in credits {
            self.uses[table][index] += shares.min(most - most / 4);
        }
    }

    #[cold]
    fn drop_rare(&mut self) {
        sort_by_key(&mut self.candidates, |candidate| Reverse(candidate.seen.count));
        self.candidates.truncate(MOST_CANDIDATES / 2);
        self.numbers.clear();
        self.numbers.extend(self.candidates.iter().map(|candidate| candidate.hash).zip(0..));
    }

    /// Tells whether the candidate has been proposed before.
    pub fn propose(&mut self, proposal: Proposal) -> bool {
        let Proposal { hash, source, replaced, size, first } = proposal;
        if !self.takes_proposals {
            return false;
        } else if self.candidates.len() == MOST_CANDIDATES {
            self.drop_rare();
        }
        let next = self.candidates.len();
        let number = *self.numbers.entry(hash).or_insert(next as u32) as usize;
        if number == next {
            self.candidates.push(Candidate { hash, source, size: 0, seen: Seen::at(self.time), uses: 0, replaced: 0 });
        }
        let candidate = &mut self.candidates[number];
        (candidate.source, candidate.size) = (source, size as u32);
        candidate.seen.again(self.time);
        if let Some(first) = first {
            (candidate.seen.first, candidate.seen.count) = (first.min(candidate.seen.first), Seen::ENOUGH);
        }
        if candidate.seen.first < self.young_from {
            candidate.uses += self.weight;
            candidate.replaced += self.weight * replaced as u64;
        }
        number < next
    }
}
