//! Encoding the samples, and keeping a bounded number of them.
//!
//! Each sample gets a rank, which is a hash of its number. When the samples take too much memory, those
//! with the highest ranks go. So what is left is spread evenly over all of them, in their order.

use super::nearest::no_match;
use super::recorder::{Recorder, StaticNames};
use super::screen::{screen, Listing, Rule};
use super::types::TypeNames;
use crate::de::Unpacker;
use crate::dialect::Dialect;
use crate::dictionary::Dictionary;
use crate::encode::{Encoder, Style};
use crate::error::{Error, ErrorKind, Result};
use crate::pack::{check_plain, check_unreserved};
use crate::sorting::sort_by_key;
use crate::wire::{self, MAX_DEPTH};
use alloc::{collections::BTreeSet, vec::Vec};
use serde::Serialize;

/// The samples that are kept take about this many times the budget, within these bounds.
const BYTES_FOR_A_BYTE: usize = 128;
const LEAST_BYTES: usize = 2 << 20;
const MOST_BYTES: usize = 32 << 20;
/// This many samples are kept however long they are, as long as they take less than `MOST_BYTES`.
const FEWEST: usize = 16;
/// A sample counts as its bytes and this much for each item in it, since training keeps notes on each.
const FOR_AN_ITEM: usize = 8;

pub struct Sample {
    rank: u64,
    size: usize,
    /// Plain CBOR.
    pub bytes: Vec<u8>,
}

pub struct Samples<'t> {
    pub kept: Vec<Sample>,
    pub names: StaticNames,
    rules: Vec<Rule<'t>>,
    /// How many samples have come, and the memory that the kept ones take and may take.
    seen: u64,
    size: usize,
    most: usize,
    /// Each sample gets a pseudo-random rank. Only samples whose rank is at most this are kept.
    highest_rank: u64,
    /// Why the first sample that was passed over cannot be packed.
    first_unusable: Option<Error>,
}

impl<'t> Samples<'t> {
    pub fn new(budget: usize, rules: Vec<Rule<'t>>) -> Samples<'t> {
        Samples {
            kept: Vec::new(),
            names: StaticNames::default(),
            rules,
            seen: 0,
            size: 0,
            most: budget.saturating_mul(BYTES_FOR_A_BYTE).clamp(LEAST_BYTES, MOST_BYTES),
            highest_rank: u64::MAX,
            first_unusable: None,
        }
    }

    pub fn add_value<T: Serialize>(&mut self, value: &T) -> Result<()> {
        let known_names = self.names.written.len();
        let mut encoder = Encoder::new(Recorder::new(&mut self.names), Style::default());
        let written = encoder.value(value);
        let Recorder { bytes, credential_keys, .. } = encoder.output;
        self.add(written.map(|()| bytes), &credential_keys, self.names.written.len() > known_names)
    }

    /// Adds an item of CBOR, which may be packed with tables of its own or with `dictionary`.
    pub fn add_bytes(&mut self, item: &[u8], dictionary: Option<&Dictionary>) -> Result<()> {
        let plain = check_plain(item, false).map(|_| {
            if check_unreserved(item, Dialect::Draft19).is_ok() {
                return item.to_vec();
            }
            // What does not unpack is data with a reserved tag, and is then reported as that.
            dictionary
                .into_iter()
                .fold(Unpacker::new(), Unpacker::dictionary)
                .unpack(item)
                .unwrap_or_else(|_| item.to_vec())
        });
        self.add(plain, &[], false)
    }

    fn add(&mut self, encoded: Result<Vec<u8>>, credential_keys: &[usize], has_new_name: bool) -> Result<()> {
        let number = self.seen;
        let in_sample = |error: Error| error.within(format_args!("[{number}]"));
        self.seen += 1;
        let bytes = encoded.map_err(in_sample)?;
        let size = match size_if_usable(&bytes) {
            Ok(size) => size,
            Err(error) => {
                self.first_unusable.get_or_insert(in_sample(error));
                return Ok(());
            }
        };
        // A rare variant has to reach the dictionary, so its first sample always stays.
        let rank = if has_new_name { 0 } else { rank(number) };
        let is_kept = rank <= self.highest_rank;
        // What a pointer leads to may be in none of the samples that are kept.
        if !is_kept && self.rules.iter().all(|rule| rule.has_matched) {
            return Ok(());
        }
        let mut bytes = screen(&bytes, credential_keys, &mut self.rules, Listing::None).map_err(in_sample)?;
        if !is_kept {
            return Ok(());
        }
        bytes.shrink_to_fit();
        self.size += size;
        self.kept.push(Sample { rank, size, bytes });
        if self.size > self.most + self.most / 4 {
            self.thin_out();
        }
        Ok(())
    }

    /// Drops the samples with the highest ranks, until the others fit.
    fn thin_out(&mut self) {
        let mut ranks: Vec<(u64, usize, usize)> =
            self.kept.iter().enumerate().map(|(place, sample)| (sample.rank, place, sample.size)).collect();
        sort_by_key(&mut ranks, |&rank| rank);
        let mut is_dropped = alloc::vec![false; ranks.len()];
        for (others, &(rank, place, size)) in ranks.iter().enumerate().skip(1).rev() {
            if self.size <= if others < FEWEST { MOST_BYTES } else { self.most } {
                break;
            }
            (self.size, self.highest_rank, is_dropped[place]) = (self.size - size, rank, true);
        }
        let mut is_dropped = is_dropped.into_iter();
        self.kept.retain(|_| is_dropped.next() == Some(false));
    }

    /// Fails if a pointer leads to nothing in the samples or in the types, since it would then protect nothing.
    pub fn expect_matches(&self, types: Option<&TypeNames>) -> Result<()> {
        let places = types.map_or(&[][..], |types| &types.places);
        let is_idle = |rule: &&Rule<'_>| !rule.has_matched && !places.iter().any(|places| places.has(rule.pointer));
        let Some(rule) = self.rules.iter().find(is_idle) else { return Ok(()) };
        let mut paths = BTreeSet::new();
        places.iter().for_each(|places| places.list(&mut paths));
        for sample in &self.kept {
            screen(&sample.bytes, &[], &mut [], Listing::All(&mut paths))?;
        }
        Err(no_match(rule.text, &paths))
    }

    /// Whether no sample has been given.
    pub fn is_empty(&self) -> bool {
        self.seen == 0
    }

    pub fn expect_some(&self) -> Result<()> {
        match &self.first_unusable {
            _ if !self.kept.is_empty() => Ok(()),
            None => Err(Error::new(ErrorKind::Unpackable, "there are no samples to train on")),
            Some(why) => Err(Error::new(ErrorKind::Unpackable, "no sample can be trained on")
                .detail(format_args!("; the first: {why}"))),
        }
    }
}

/// What a sample counts as, or why it cannot be trained on.
fn size_if_usable(plain: &[u8]) -> Result<usize> {
    let mut size = plain.len() + size_of::<Sample>();
    wire::skip_with(plain, 0, MAX_DEPTH, &mut |_, _, _| size += FOR_AN_ITEM)?;
    if size > MOST_BYTES {
        return Err(Error::new(
            ErrorKind::Unpackable,
            "a sample may take at most 32 MiB, with 8 bytes more for each item in it",
        ));
    }
    check_unreserved(plain, Dialect::Draft19).map(|()| size)
}

/// A number that looks random, and is the same on every machine.
fn rank(number: u64) -> u64 {
    let mix = |word: u64| (word ^ word >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mix(mix(mix(number + 1)))
}
