//! The rounds of training: write all samples with the present entries, and choose the next ones.
//!
//! The samples are written in a few blocks. In each, the writer has only the entries that were first seen
//! well before it, as it will in service. So a burst of ids or times, which looks frequent and never
//! returns, earns nothing, and the short phrases behind long ones keep earning.

use super::admission::Admission;
use super::corpus::Corpus;
use super::held_structs::HeldStructs;
use super::ledger::{Candidate, CandidateSource, Ledger};
use super::tables::{self, written, Budget, TrainedEntry, REQUIRED, TABLES};
use super::walk::{OutputWalk, RECORD_BONUS};
use super::{required, Target};
use crate::dictionary::Dictionary;
use crate::encode::lookup::{replay, template, ReaderLimits, Writer, WriterTables, Written};
use crate::encode::{Tape, JOIN, PRICES};
use crate::error::{Error, ErrorKind, Result};
use crate::image::{Image, Table};
use crate::sorting::sort_by_key;
use crate::wire::TEXT;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

/// In so many rounds at the end of a stage, entries only leave.
const CLOSING_ROUNDS: usize = 2;
/// An entry is judged as if it took this many bytes more, which keeps out many that gain next to nothing.
const ENTRY_OVERHEAD: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// Chooses the entries that save most on later samples.
    Main,
    /// Fills what is left of the budget with entries that save anything, however young they are. Those
    /// serve rare variants, and writers that use neither runs nor phrases.
    Filling,
}

impl Stage {
    fn blocks(self) -> usize {
        if self == Stage::Main {
            8
        } else {
            1
        }
    }

    /// How much each sample of a block counts.
    fn weight(self, block: usize) -> u64 {
        block as u64 + 2
    }

    /// For the block of samples that begins at the time `start`: what was first seen at the returned time or later is
    /// too recent to get credit from that block.
    fn young_from(self, start: usize) -> u32 {
        if self == Stage::Main {
            (start * 5 / 8) as u32
        } else {
            u32::MAX
        }
    }
}

pub struct Training<'t> {
    corpus: &'t Corpus,
    old: &'t Dictionary,
    budget: Budget,
    /// The entries after those of `old`. The first `settled` are an earlier stage's, and stay as they are.
    entries: Vec<TrainedEntry>,
    settled: usize,
    /// A phrase has to gain more than this. Those that gain little only mislead the writer, and slow it.
    least_gain: u64,
    /// In the dictionary's file, an entry's text may be in pieces.
    cuts_entries: bool,
    held: HeldStructs<'t>,
    /// The extension of `old` by the settled entries, or by the required ones while none is settled.
    result: Dictionary,
}

/// What a reference costs, by how often its entry is used: the most used have the shortest.
struct PriceByUse {
    /// For each table, how many entries are settled.
    before: [usize; 2],
    /// For each table, the uses of the entries that are not settled, in descending order.
    uses: [Vec<u64>; 2],
}

impl PriceByUse {
    fn price(&self, table: Table, uses: u64) -> u64 {
        let index = self.before[table as usize] + self.uses[table as usize].partition_point(|&other| other > uses);
        if table == Table::Shared { PRICES.shared(index) } else { PRICES.argument(index, false) }.into()
    }
}

fn score(gain: u64, size: usize) -> u64 {
    gain.saturating_mul(1024) / (size + ENTRY_OVERHEAD) as u64
}

impl<'t> Training<'t> {
    pub fn new(corpus: &'t Corpus, old: &'t Dictionary, budget: Budget, target: Target) -> Training<'t> {
        Training {
            corpus,
            old,
            budget,
            entries: Vec::new(),
            settled: 0,
            least_gain: 0,
            cuts_entries: false,
            held: HeldStructs::new(&corpus.fields, target.techniques, budget.is_for_image),
            result: old.clone(),
        }
    }

    /// Begins with entries that have to stay. The main stage gives them their places, by their uses.
    pub fn require(&mut self, mut entries: Vec<TrainedEntry>) -> Result<()> {
        if entries.is_empty() {
            return Ok(());
        }
        required::add_for_changes(self.old, &mut entries, 0);
        self.result = tables::extension(self.old, &entries, false)?;
        if self.budget.room(&self.result).is_none() {
            let error = Error::new(ErrorKind::SizeLimit, "the budget has no room for the names in the types");
            return Err(error.detail(format_args!(" (they need {} bytes)", self.budget.taken_by(&self.result))));
        }
        self.entries = entries;
        Ok(())
    }

    /// Gives the dictionary, once all stages have run.
    pub fn finish(self) -> Result<Dictionary> {
        if !self.budget.is_for_image {
            return Ok(self.result);
        }
        // The order of the entries does not change the size of an image.
        tables::extension(self.old, &required::move_keys_forward(self.old, &self.entries), false)
    }

    pub fn run(&mut self, stage: Stage, target: Target) -> Result<()> {
        let required = self.entries[self.settled..].to_vec();
        let room = self.budget.room(self.settled_dictionary()).unwrap_or(0);
        if target.techniques.cuts && self.result.known().phrases.joiner.is_none() {
            self.entries.push(TrainedEntry {
                table: Table::Arguments,
                plain: vec![TEXT],
                first: 0,
                uses: u64::MAX,
                size: 1,
                score: REQUIRED - 1,
            });
        }
        self.cuts_entries |= target.techniques.cuts && !self.budget.is_for_image;
        let (rounds, samples_for_a_byte) = if stage == Stage::Main { (8, 32) } else { (3, 200) };
        self.least_gain = (0..stage.blocks()).map(|block| stage.weight(block)).sum::<u64>()
            * self.corpus.samples.len() as u64
            / (stage.blocks() * samples_for_a_byte) as u64;
        let mut left = rounds + CLOSING_ROUNDS;
        while left > 0 {
            left -= 1;
            let (trial, is_growing) = (tables::for_trial(self.old, &self.entries)?, left >= CLOSING_ROUNDS);
            let mut ledger = Ledger::new(TABLES.map(|table| trial.len(table)), is_growing);
            self.write_samples(&trial, stage, target, &mut ledger)?;
            let fallbacks = self.held.check(&trial, tables::indexed(self.old, &self.entries).skip(self.settled));
            ledger.credit_fallbacks(&fallbacks);
            let ranking = self.judge_entries(&trial, target, &ledger, left);
            self.entries.retain(|entry| !self.held.refuses(entry));
            // Some new entries will turn out to be of no use, so there are more than fit until the end.
            let has_grown = self.choose(
                &trial,
                ledger,
                &ranking,
                if left > 0 { room.saturating_add(room / 4) } else { usize::MAX },
            );
            if !has_grown {
                left = left.min(CLOSING_ROUNDS);
            }
            if left > 0 {
                sort_by_key(&mut self.entries[self.settled..], |entry| Reverse(entry.uses));
            }
        }
        self.refuse_in_final_order()?;
        self.settle(required);
        Ok(())
    }

    /// Drops the entries that have come to make a changed struct too long, in the order that they will have in the end.
    fn refuse_in_final_order(&mut self) -> Result<()> {
        while self.held.are_in(&self.entries[self.settled..]) {
            let (mut entries, count) = (self.entries.clone(), self.entries.len());
            sort_by_key(&mut entries[self.settled..], |entry| Reverse(entry.uses));
            let trial = tables::for_trial(self.old, &entries)?;
            self.held.check(&trial, tables::indexed(self.old, &entries).skip(self.settled));
            self.entries.retain(|entry| !self.held.refuses(entry));
            if self.entries.len() == count {
                break;
            }
        }
        Ok(())
    }

    /// The dictionary that has only the settled entries.
    fn settled_dictionary(&self) -> &Dictionary {
        if self.settled == 0 {
            return self.old;
        }
        &self.result
    }

    fn write_samples(&self, trial: &Dictionary, stage: Stage, target: Target, ledger: &mut Ledger) -> Result<()> {
        let samples = &self.corpus.samples;
        let block_len = samples.len().div_ceil(stage.blocks()).max(1);
        let (limits, mut output) = (ReaderLimits { longest_cut: target.longest_cut, ..ReaderLimits::NONE }, Vec::new());
        for (block, samples) in samples.chunks(block_len).enumerate() {
            let start = block * block_len;
            (ledger.weight, ledger.young_from) = (stage.weight(block), stage.young_from(start));
            let mut slots = trial.image().slots.map(<[u8]>::to_vec);
            for (entry, index) in tables::indexed(self.old, &self.entries) {
                if entry.first >= ledger.young_from.max(1) {
                    Image::hide(&mut slots[entry.table as usize], index);
                }
            }
            let image = Image { slots: [&slots[0], &slots[1]], ..trial.image() };
            let known = WriterTables::new(&image);
            for (time, &part) in (start as u32..).zip(samples) {
                let mut writer = Writer::new(Tape::reusing(output), (&image, &known), limits, target.techniques);
                replay(&mut writer, self.corpus.bytes(part))?;
                (output, ledger.time) = (writer.output().take(), time);
                let is_understood =
                    OutputWalk::new(self.corpus, &image, target, ledger, &output).item(part, false).is_some();
                debug_assert!(is_understood);
            }
        }
        Ok(())
    }

    /// Gives each entry its uses, its size and its score. `left` rounds are still to come.
    fn judge_entries(&mut self, trial: &Dictionary, target: Target, ledger: &Ledger, left: usize) -> PriceByUse {
        let indices =
            Vec::from_iter(tables::indexed(self.old, &self.entries).skip(self.settled).map(|(_, index)| index));
        let before = TABLES.map(|table| self.settled_dictionary().len(table));
        let entries = &mut self.entries[self.settled..];
        // What each entry saves in the file, where others refer to it.
        let mut references = TABLES.map(|table| vec![0; trial.len(table)]);
        let mut ranking = PriceByUse { before, uses: [Vec::new(), Vec::new()] };
        for (entry, &index) in entries.iter_mut().zip(&indices) {
            let in_file = entry.in_file(trial, index, self.cuts_entries);
            (entry.uses, entry.size) =
                (ledger.uses[entry.table as usize][index], self.budget.size(entry, in_file.len()));
            ranking.uses[entry.table as usize].push(entry.uses);
            if entry.uses > 0 && !self.budget.is_for_image {
                count_references(&in_file, &mut references);
            }
        }
        ranking.uses.iter_mut().for_each(|uses| sort_by_key(uses, |&uses| Reverse(uses)));
        for (entry, &index) in entries.iter_mut().zip(&indices).filter(|(entry, _)| entry.score != REQUIRED) {
            let (price, references) = (ranking.price(entry.table, entry.uses), references[entry.table as usize][index]);
            let saving = (replaced_by(entry, index, trial, target) as u64).saturating_sub(price);
            let least = if entry.plain[0] & 0xe0 == TEXT { self.least_gain } else { 0 };
            entry.score = match (entry.uses, left) {
                (0, 0) => 0,
                // The entry is unused, since another has taken its place. Its score fades, so it is still there if the
                // other is dropped.
                (0, _) => entry.score / 4,
                // In the last round, any entry that is used stays: the one that would take its place may be dropped in
                // this round too.
                (uses, 0) => score(uses * saving, entry.size).max(1),
                (uses, _) => score((uses * saving).saturating_sub(least), entry.size),
            };
            if references * saving > entry.size as u64 + references || entry.is_joiner() && (left > 0 || entry.uses > 0)
            {
                entry.score = REQUIRED - 1;
            }
        }
        ranking
    }

    /// Keeps the best of the entries and the candidates that fit in `room`, in the order of their scores.
    /// Tells whether any candidate was good enough to be tried.
    fn choose(&mut self, trial: &Dictionary, ledger: Ledger, ranking: &PriceByUse, mut room: usize) -> bool {
        let judge = |candidate: &'_ Candidate| {
            let least = if matches!(candidate.source, CandidateSource::Text { .. }) { self.least_gain } else { 0 };
            let spent = candidate.uses * ranking.price(candidate.source.table(), candidate.uses);
            score(candidate.replaced.saturating_sub(spent + least), candidate.size as usize)
        };
        let allowed = ledger
            .candidates
            .iter()
            .filter(|candidate| candidate.uses > 0 && candidate.seen.count >= self.corpus.min_samples);
        let mut candidates: Vec<(u64, &Candidate)> =
            allowed.map(|candidate| (judge(candidate), candidate)).filter(|scored| scored.0 > 0).collect();
        sort_by_key(&mut candidates, |scored| Reverse(scored.0));

        let mut admission = None;
        let (mut ranked, mut offered) = (self.entries.split_off(self.settled), 0);
        for (score, candidate) in candidates {
            if offered > room {
                break;
            }
            let admission = admission.get_or_insert_with(|| Admission::new(self.corpus, trial, &self.held));
            if let Some(mut entry) = admission.admit(candidate, score) {
                entry.size = self.budget.size(&entry, entry.size);
                offered += if entry.size <= room { entry.size } else { 0 };
                ranked.push(entry);
            }
        }
        sort_by_key(&mut ranked, |entry| Reverse(entry.score));
        for entry in ranked {
            if entry.score == REQUIRED || entry.score > 0 && entry.size <= room {
                room = room.saturating_sub(entry.size);
                self.entries.push(entry);
            }
        }
        offered > 0
    }

    /// Keeps as many of the entries as fit the budget exactly. They are in the order of their scores. The `required`
    /// ones come first among them, and are known to fit in the order that is given here.
    fn settle(&mut self, required: Vec<TrainedEntry>) {
        let ranked = self.entries.split_off(self.settled);
        let (mut fitting, mut count, mut too_many) = (required.len(), ranked.len(), ranked.len() + 1);
        self.entries.extend(required);
        loop {
            let mut entries = [&self.entries[..self.settled], &ranked[..count]].concat();
            sort_by_key(&mut entries[self.settled..], |entry| Reverse(entry.uses));
            required::add_full_records(self.old, &mut entries, &self.corpus.full_records);
            required::add_held_records(self.old, &mut entries, &self.corpus.fields);
            required::add_for_changes(self.old, &mut entries, self.settled);
            let fit = |cuts: bool| {
                tables::extension(self.old, &entries, cuts).ok().filter(|result| self.budget.room(result).is_some())
            };
            match fit(self.cuts_entries).or_else(|| self.cuts_entries.then(|| fit(false))?) {
                Some(result) => (fitting, self.result, self.entries) = (count, result, entries),
                None => too_many = count,
            }
            count = (fitting + too_many) / 2;
            if count <= fitting {
                break;
            }
        }
        self.settled = self.entries.len();
    }
}

/// Adds one for each reference in an entry as the file has it.
fn count_references(in_file: &[u8], references: &mut [Vec<u64>; 2]) {
    for (written, _) in Written::all(in_file) {
        match written {
            Written::Shared(index) => references[Table::Shared as usize][index] += 1,
            Written::Argument(argument) => references[Table::Arguments as usize][argument.index] += 1,
            Written::Plain(_) => {}
        }
    }
}

/// The bytes that a reference to an entry stands in for: what the writer would write if it lacked that one.
fn replaced_by(entry: &TrainedEntry, index: usize, trial: &Dictionary, target: Target) -> usize {
    let without = |plain: &[u8], left_out| written(trial, &[plain], target.techniques, left_out);
    if let Some([prefix, suffix]) = template(&entry.plain).filter(|_| entry.table == Table::Arguments) {
        let mut text = Vec::new();
        crate::wire::put_string(&mut text, TEXT, &[prefix, b"\0", suffix].concat());
        return without(&text, None).len().saturating_sub(2);
    }
    match (entry.table, entry.list()) {
        (Table::Shared, None) => without(&entry.plain, Some(index)).len(),
        (Table::Shared, Some(values)) => without(values, Some(index)).len() - 1,
        (Table::Arguments, Some(_)) => entry.in_file(trial, index, false).len() - 3 + RECORD_BONUS,
        // An equal shared item would need a join, and a text that is written out has a head already.
        (Table::Arguments, None) => match without(&entry.plain, None) {
            text if matches!(Written::take(&text, &mut 0), Written::Shared(_)) => text.len() + JOIN,
            text => text.len() - 1,
        },
    }
}
