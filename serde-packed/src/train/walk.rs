//! Comparing a sample with what the writer made of it.
//!
//! Each reference in the output is a use of its entry. Whatever is still written out is proposed as an
//! entry: a leaf, a subtree, the keys of a map, a few neighbouring values, or a part of a text.

use super::corpus::{hash_of, Corpus, LONGEST_SUBTREE};
use super::ledger::{CandidateSource, Ledger, Proposal};
use super::phrases::{propose_phrases, WrittenPiece};
use super::required::MOST_KEYS;
use super::Target;
use crate::dialect;
use crate::encode::lookup::{template, Written};
use crate::image::{Image, Table};
use crate::wire::{self, Head, ARRAY, MAP, TAG, TEXT, UNDEFINED};
use alloc::vec::Vec;

/// Up to this many neighbouring items of the output are proposed as a run.
const LONGEST_PROPOSAL: usize = 4;
/// A record is quicker to write and to read than a map, so it counts as if it saved this much more.
pub const RECORD_BONUS: usize = 1;
/// What a splice or a record takes in the file beside its members.
const LIST_HEAD: usize = 4;

/// An item of an array or a record in the output, which may be a reference to a run.
#[derive(Clone, Copy)]
struct WrittenMember {
    /// The member's first part, and how many values it stands for.
    part: usize,
    count: usize,
    written: usize,
    plain: usize,
    /// The member's values as a polynomial of their hashes, so that two runs can be joined.
    hash: u64,
}

const BASE: u64 = 0x9e37_79b9_7f4a_7c15;

/// Goes through a sample beside what the writer has made of it. Each method gives `None` if the output is not what it
/// expects, which ends the walk.
pub struct OutputWalk<'a> {
    corpus: &'a Corpus,
    image: &'a Image<'a>,
    target: Target,
    ledger: &'a mut Ledger,
    output: &'a [u8],
    pos: usize,
    /// The latest neighbours that may be in a run, for each array or record that is open.
    neighbours: Vec<WrittenMember>,
    pieces: Vec<WrittenPiece>,
}

impl<'a> OutputWalk<'a> {
    pub fn new(
        corpus: &'a Corpus,
        image: &'a Image<'a>,
        target: Target,
        ledger: &'a mut Ledger,
        output: &'a [u8],
    ) -> Self {
        OutputWalk { corpus, image, target, ledger, output, pos: 0, neighbours: Vec::new(), pieces: Vec::new() }
    }

    fn take(&mut self) -> Written {
        Written::take(self.output, &mut self.pos)
    }

    pub fn item(&mut self, part: usize, is_key: bool) -> Option<()> {
        let (start, plain) = (self.pos, self.corpus.bytes(part));
        match self.take() {
            Written::Shared(index) => {
                self.ledger.note_use(Table::Shared, index);
                return Some(());
            }
            _ if !is_key && wire::content(plain, TEXT).is_some() => {
                self.pos = start;
                self.text(part)?;
            }
            Written::Argument(record) => {
                self.ledger.note_use(Table::Arguments, record.index);
                let Written::Plain(array) = self.take() else { return None };
                let header = self.pos - start;
                let gaps = self.values(part, array, true)?;
                if gaps > 0 {
                    self.propose_record(part, header - 1 + gaps);
                }
            }
            Written::Plain(head) => match head.major() {
                ARRAY => drop(self.values(part, head, false)?),
                MAP => self.pairs(part, head)?,
                TAG => self.item(part + 1, false)?,
                _ if head.is_string() => self.pos = start + plain.len(),
                _ => {}
            },
        }
        let (written, known) = (self.pos - start, self.corpus.parts[part]);
        let is_subtree = (ARRAY..wire::SIMPLE).contains(&plain[0]);
        if known.is_allowed && written > 1 {
            let size = if is_subtree { written.max(plain.len() / 4) } else { plain.len() };
            let source = CandidateSource::Item(part as u32);
            self.ledger.propose(Proposal {
                hash: known.hash,
                source,
                replaced: written,
                size,
                first: Some(known.first),
            });
        }
        Some(())
    }

    fn pairs(&mut self, map: usize, head: Head) -> Option<()> {
        let (corpus, mut keys_len) = (self.corpus, 0);
        for (number, part) in corpus.members(map).enumerate() {
            let start = self.pos;
            self.item(part, number % 2 == 0)?;
            keys_len += if number % 2 == 0 { self.pos - start } else { 0 };
        }
        self.pos += usize::from(head.is_indefinite());
        self.propose_record(map, keys_len + RECORD_BONUS);
        Some(())
    }

    fn propose_record(&mut self, map: usize, replaced: usize) {
        let (mut hash, mut size, mut count) = (BASE, LIST_HEAD, 0);
        for key in self.corpus.members(map).step_by(2) {
            let (part, bytes) = (self.corpus.parts[key], self.corpus.bytes(key));
            if !part.is_allowed || bytes[0] >= ARRAY || count == MOST_KEYS {
                return;
            }
            (hash, size, count) = (hash_of((hash, part.hash)), size + bytes.len(), count + 1);
        }
        if count > 1 {
            let first = Some(self.ledger.time);
            self.ledger.propose(Proposal { hash, source: CandidateSource::Record(map as u32), replaced, size, first });
        }
    }

    /// Takes the members of an array, or the values of a record. Tells how many gaps a record has.
    fn values(&mut self, outer: usize, array: Head, is_in_map: bool) -> Option<usize> {
        let corpus = self.corpus;
        let mut parts = corpus.members(outer).skip(is_in_map.into()).step_by(1 + usize::from(is_in_map));
        let (base, mut done, mut gaps) = (self.neighbours.len(), 0, 0);
        while wire::has_more(self.output, &mut self.pos, array, done) {
            done += 1;
            if is_in_map && self.output.get(self.pos) == Some(&UNDEFINED) {
                (self.pos, gaps) = (self.pos + 1, gaps + 1);
                self.neighbours.truncate(base);
                continue;
            }
            let (start, count, part) = (self.pos, self.values_at(self.pos), parts.next()?);
            self.item(part, false)?;
            let mut member = WrittenMember { part, count, written: self.pos - start, plain: 0, hash: 0 };
            for part in [part].into_iter().chain(parts.by_ref().take(count - 1)) {
                member.hash = member.hash.wrapping_mul(BASE).wrapping_add(corpus.parts[part].hash);
                member.plain += corpus.parts[part].range().len();
            }
            if !corpus.parts[part].is_allowed || corpus.parts[part].first >= self.ledger.time {
                self.neighbours.truncate(base);
            } else if self.target.techniques.runs && self.ledger.takes_proposals {
                self.propose_runs(base, member, is_in_map);
            }
        }
        self.neighbours.truncate(base);
        Some(gaps)
    }

    /// How many values the item of the output at `pos` stands for.
    fn values_at(&self, mut pos: usize) -> usize {
        let mut spliced = || {
            let Written::Shared(index) = Written::take(self.output, &mut pos) else { return None };
            let (start, _) = self.image.slot(Table::Shared, index)?;
            Some(wire::counted(dialect::spliced(self.image.entries.get(start..)?)?, 0, ARRAY)?.0)
        };
        spliced().unwrap_or(1).max(1)
    }

    /// Proposes the runs that end with this member. Its neighbours are those from `base` on.
    fn propose_runs(&mut self, base: usize, last: WrittenMember, is_in_map: bool) {
        let mut run = last;
        for earlier in self.neighbours[base..].iter().rev().take(LONGEST_PROPOSAL - 1) {
            run = WrittenMember {
                part: earlier.part,
                count: earlier.count + run.count,
                written: earlier.written + run.written,
                plain: earlier.plain + run.plain,
                hash: earlier.hash.wrapping_mul(BASE.wrapping_pow(run.count as u32)).wrapping_add(run.hash),
            };
            let source = CandidateSource::Run { part: run.part as u32, count: run.count as u32, is_in_map };
            let size = LIST_HEAD + run.written.max(run.count).max(run.plain / 4);
            let proposal = Proposal { hash: run.hash, source, replaced: run.written, size, first: None };
            if run.plain > LONGEST_SUBTREE || !self.ledger.propose(proposal) {
                break;
            }
        }
        self.neighbours.push(last);
    }

    /// Takes a text, which may be written in pieces: a template, a prefix, a suffix, and one piece or a join between.
    fn text(&mut self, part: usize) -> Option<()> {
        self.pieces.clear();
        let (mut suffix, mut of_template) = (None, None);
        loop {
            let start = self.pos;
            let Written::Argument(argument) = self.take() else {
                self.pos = start;
                break;
            };
            self.ledger.note_use(Table::Arguments, argument.index);
            if let Some(ends) = self.image.entry(Table::Arguments, argument.index).and_then(template) {
                let [prefix, suffix] =
                    ends.map(|end| WrittenPiece { len: end.len(), written: 0, table: Some(Table::Arguments) });
                self.pieces.push(WrittenPiece { written: self.pos - start, ..prefix });
                of_template = Some(suffix);
                continue;
            }
            let piece = WrittenPiece {
                len: self.text_len(Table::Arguments, argument.index)?,
                written: self.pos - start,
                table: Some(Table::Arguments),
            };
            if argument.inverted {
                suffix = Some(piece);
            } else if piece.len > 0 {
                self.pieces.push(piece);
            }
        }
        let head = Head::try_read(self.output, self.pos)?;
        if head.major() == ARRAY {
            self.pos += head.len();
            let mut done = 0;
            while wire::has_more(self.output, &mut self.pos, head, done) {
                self.piece()?;
                done += 1;
            }
        } else {
            self.piece()?;
        }
        self.pieces.extend(suffix.into_iter().chain(of_template.filter(|suffix| suffix.len > 0)));
        propose_phrases(self.corpus, part, &self.pieces, self.target, self.ledger);
        Some(())
    }

    fn piece(&mut self) -> Option<()> {
        let start = self.pos;
        let (len, table) = match self.take() {
            Written::Shared(index) => {
                self.ledger.note_use(Table::Shared, index);
                (self.text_len(Table::Shared, index)?, Some(Table::Shared))
            }
            Written::Plain(head) => {
                self.pos += head.count();
                (head.count(), None)
            }
            Written::Argument(_) => return None,
        };
        self.pieces.extend((len > 0).then_some(WrittenPiece { len, written: self.pos - start, table }));
        Some(())
    }

    fn text_len(&self, table: Table, index: usize) -> Option<usize> {
        Some(Head::try_read(self.image.entries, self.image.slot(table, index)?.0)?.count())
    }
}
