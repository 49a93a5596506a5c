//! Making entries of candidates.
//!
//! Many candidates are nearly the same bytes, and only one of those would be used. So each that comes in
//! claims its place in the corpus, and a later one from that place waits for another round.

use super::corpus::Corpus;
use super::held_structs::HeldStructs;
use super::ledger::{Candidate, CandidateSource};
use super::tables::{TrainedEntry, TABLES};
use crate::dictionary::Dictionary;
use crate::wire::TEXT;
use alloc::{collections::BTreeSet, vec, vec::Vec};

/// Makes entries of one round's candidates, the best first. It refuses one that is an entry already, or that overlaps a
/// candidate which it has just admitted.
pub struct Admission<'t> {
    corpus: &'t Corpus,
    held: &'t HeldStructs<'t>,
    /// The entries of each table.
    present: [BTreeSet<Vec<u8>>; 2],
    /// One vector for texts and one for runs. For each byte of the corpus, it has the `level` of the admitted candidate
    /// that covers that byte.
    claims: [Vec<u8>; 2],
}

impl<'t> Admission<'t> {
    pub fn new(corpus: &'t Corpus, trial: &Dictionary, held: &'t HeldStructs<'t>) -> Admission<'t> {
        let image = trial.image();
        let mut present = [BTreeSet::new(), BTreeSet::new()];
        for table in TABLES {
            present[table as usize]
                .extend((0..image.len(table)).filter_map(|index| Some(image.entry(table, index)?.to_vec())));
        }
        Admission { corpus, held, present, claims: [(); 2].map(|()| vec![0; corpus.plain.len()]) }
    }

    pub fn admit(&mut self, candidate: &Candidate, score: u64) -> Option<TrainedEntry> {
        let (&Candidate { source, uses, seen, size, .. }, range) = (candidate, candidate.source.range(self.corpus));
        let claims = match source {
            CandidateSource::Text { .. } => &mut self.claims[0][range.clone()],
            CandidateSource::Item(_) if self.corpus.plain[range.start] & 0xe0 == TEXT => {
                &mut self.claims[0][range.clone()]
            }
            CandidateSource::Run { .. } => &mut self.claims[1][range.clone()],
            _ => &mut [],
        };
        // A byte is no overlap if this candidate is used much more often than the one that covers it, since this one
        // then has uses of its own.
        let overlap = claims.iter().filter(|&&other| other >= level(uses) - 1).count();
        if 2 * overlap > claims.len() {
            return None;
        }
        let (table, plain) = (source.table(), source.to_entry(self.corpus));
        if self.held.refused.contains(&plain) || !self.present[table as usize].insert(plain.clone()) {
            return None;
        }
        claims.iter_mut().for_each(|claim| *claim = (*claim).max(level(uses)));
        let first = match source {
            CandidateSource::Text { .. } | CandidateSource::Template { .. } | CandidateSource::Run { .. } => {
                self.corpus.first_time(range).unwrap_or(seen.first).min(seen.first)
            }
            _ => seen.first,
        };
        Some(TrainedEntry { table, plain, first, uses, size: size as usize, score })
    }
}

/// A number of uses in one byte: four levels for each doubling, from 2 up.
fn level(uses: u64) -> u8 {
    2 + u128::from(uses.clamp(1, u32::MAX.into())).pow(4).ilog2() as u8
}
