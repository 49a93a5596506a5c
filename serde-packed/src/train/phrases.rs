//! Proposing parts of a text as entries.
//!
//! What the writer left as it was is split into words, and each entry that it used counts as one word.
//! Any few neighbouring words are a candidate. So is an entry with the character before or after it.
//! And the first and the last few words together are a candidate for a template.

use super::corpus::{hash_of, Corpus};
use super::ledger::{CandidateSource, Ledger, Proposal};
use super::Target;
use crate::encode::lookup::STEM;
use crate::encode::JOIN;
use crate::image::Table;
use alloc::vec::Vec;

/// How many words a candidate may have. Other counts are reached in a later round.
const WORD_COUNTS: [usize; 7] = [1, 2, 3, 4, 6, 9, 14];
const LONGEST_PHRASE: usize = 1024;
const MOST_LETTERS: usize = 32;
/// Digits are taken this many at a time, since the first ones of a number repeat more than the last.
const MOST_DIGITS: usize = 4;

/// A piece of a text, as the writer wrote it.
#[derive(Clone, Copy)]
pub struct WrittenPiece {
    pub len: usize,
    pub written: usize,
    /// The table of its entry, if it is one. An argument is a prefix or a suffix.
    pub table: Option<Table>,
}

/// A word: where it is in the text, and the number of its piece.
#[derive(Clone, Copy)]
struct Word {
    start: usize,
    end: usize,
    piece: usize,
}

/// Proposes the phrases of the text that is this part of the corpus, and was written in these pieces.
pub fn propose_phrases(corpus: &Corpus, part: usize, pieces: &[WrittenPiece], target: Target, ledger: &mut Ledger) {
    let (len, part) = (pieces.iter().map(|piece| piece.len).sum::<usize>(), corpus.parts[part]);
    if !ledger.takes_proposals || !target.techniques.cuts || len <= STEM || len > target.longest_cut {
        return;
    }
    let offset = part.range().end - len;
    let mut text = Text { bytes: &corpus.plain[offset..][..len], offset, pieces, starts: Vec::new(), inner: 0 };
    text.inner = pieces.iter().filter(|piece| piece.table != Some(Table::Arguments)).count() as isize;
    let words = text.split();
    if target.techniques.templates && pieces[0].table.is_some() {
        text.propose_templates(&words, ledger);
    }
    for (number, &first) in words.iter().enumerate() {
        let is_entry = |word: Word| pieces[word.piece].table.is_some();
        for count in WORD_COUNTS {
            let Some(&last) = words.get(number + count - 1) else { break };
            // If these words have not been seen before, neither has any longer phrase that begins with them.
            if text.propose(first, last, ledger) == Some(false) {
                break;
            }
        }
        let Some(&next) = words.get(number + 1) else { break };
        if is_entry(first) && !is_entry(next) && next.end - next.start > 1 && text.bytes[next.start].is_ascii() {
            text.propose(first, Word { end: next.start + 1, ..next }, ledger);
        }
        if !is_entry(first) && is_entry(next) && first.end - first.start > 1 && text.bytes[first.end - 1].is_ascii() {
            text.propose(Word { start: first.end - 1, ..first }, next, ledger);
        }
    }
}

struct Text<'t> {
    bytes: &'t [u8],
    /// Where the piece is in the corpus.
    offset: usize,
    pieces: &'t [WrittenPiece],
    /// Where each piece begins, and where the last one ends.
    starts: Vec<usize>,
    /// How many pieces are no affixes. Two or more need a join.
    inner: isize,
}

impl Text<'_> {
    fn split(&mut self) -> Vec<Word> {
        let (mut words, mut start) = (Vec::new(), 0);
        for (number, piece) in self.pieces.iter().enumerate() {
            self.starts.push(start);
            let piece_end = start + piece.len;
            while start < piece_end {
                let end =
                    if piece.table.is_some() { piece_end } else { start + word_len(&self.bytes[start..piece_end]) };
                words.push(Word { start, end, piece: number });
                start = end;
            }
        }
        self.starts.push(start);
        words
    }

    /// What a new phrase for the words from `first` to `last` would replace: the bytes that they take in the output,
    /// and how many pieces fewer the join would have without them. Affixes are no pieces of the join.
    fn taking_out(&self, first: Word, last: Word) -> (usize, isize) {
        // The pieces that the words touch are taken out, except for what is left of them on either side.
        let touched = &self.pieces[first.piece..=last.piece];
        let left = [first.start - self.starts[first.piece], self.starts[last.piece + 1] - last.end];
        let heads = left.iter().filter(|&&len| len > 0).count();
        let written =
            touched.iter().map(|piece| piece.written).sum::<usize>().saturating_sub(left[0] + left[1] + heads);
        (
            written,
            touched.iter().filter(|piece| piece.table != Some(Table::Arguments)).count() as isize - heads as isize,
        )
    }

    fn propose_templates(&self, words: &[Word], ledger: &mut Ledger) {
        let (first, last) = (words[0], words[words.len() - 1]);
        for (before, after) in
            [(1, 1), (2, 1), (1, 2), (1, 3)].into_iter().filter(|(before, after)| before + after < words.len())
        {
            let (prefix_end, suffix_start) = (words[before - 1], words[words.len() - after]);
            let (prefix, suffix) = (&self.bytes[..prefix_end.end], &self.bytes[suffix_start.start..]);
            if prefix.len() < STEM || prefix.len().max(suffix.len()) > LONGEST_PHRASE {
                continue;
            }
            let (front, back) = (self.taking_out(first, prefix_end), self.taking_out(suffix_start, last));
            let replaced = (front.0 + back.0 + join(self.inner)).saturating_sub(join(self.inner - front.1 - back.1));
            let source = CandidateSource::Template {
                start: self.offset as u32,
                len: self.bytes.len() as u32,
                ends: [prefix.len() as u16, suffix.len() as u16],
            };
            // In the file, an end that is an entry already is a reference.
            let size = 3 + front.0.min(prefix.len()) + back.0.min(suffix.len()) + 2;
            ledger.propose(Proposal { hash: hash_of((prefix, suffix)), source, replaced, size, first: None });
        }
    }

    /// Proposes the text from one word to another, if that could be an entry. Tells whether it had
    /// been proposed before.
    fn propose(&self, first: Word, last: Word, ledger: &mut Ledger) -> Option<bool> {
        let phrase = &self.bytes[first.start..last.end];
        if !(STEM..=LONGEST_PHRASE).contains(&phrase.len()) || phrase.len() == self.bytes.len() {
            return None;
        }
        let (replaced, fewer) = self.taking_out(first, last);
        let others = self.inner - fewer;
        let is_at_an_end = first.start == 0 || last.end == self.bytes.len();
        let table = if is_at_an_end && others <= 1 { Table::Arguments } else { Table::Shared };
        if first.piece == last.piece && self.pieces[first.piece].table == Some(table) {
            return None;
        }
        let replaced = (replaced + join(self.inner)).saturating_sub(join(others + isize::from(table == Table::Shared)));
        // A shared item has the same hash as a whole text that is equal to it.
        let hash = hash_of((true, phrase)) ^ table as u64;
        let source =
            CandidateSource::Text { start: (self.offset + first.start) as u32, len: phrase.len() as u32, table };
        Some(ledger.propose(Proposal { hash, source, replaced, size: phrase.len() + 1, first: None }))
    }
}

/// The bytes that it takes to join this many pieces.
fn join(pieces: isize) -> usize {
    if pieces > 1 {
        JOIN
    } else {
        0
    }
}

/// The length of the word that a text begins with: letters, a few digits, or one other character.
fn word_len(text: &[u8]) -> usize {
    match text[0] {
        byte if byte.is_ascii_alphabetic() => {
            text.iter().take(MOST_LETTERS).take_while(|byte| byte.is_ascii_alphabetic()).count()
        }
        byte if byte.is_ascii_digit() => text.iter().take(MOST_DIGITS).take_while(|byte| byte.is_ascii_digit()).count(),
        _ => 1 + text[1..].iter().take_while(|&&byte| byte & 0xc0 == 0x80).count(),
    }
}
