//! Writing a text in pieces.
//!
//! From left to right, the longest phrase at each place is one piece, and what lies between phrases is
//! another. The first piece may then be a prefix and the last a suffix. If more than one is left, they
//! are written as an array that the empty argument joins. A template takes both ends off at once, and
//! what is between them is then a text like any other.

use super::super::FoundEntry;
use super::phrases::{Phrase, Phrases, Use, STEM};
use super::Writer;
use crate::encode::{Snippet, PRICES};
use crate::image::Table;
use crate::tables::cost;
use crate::wire::{self, ARRAY, BREAK, INDEFINITE, TEXT};
use core::ops::Range;

/// Up to this many pieces of a text are collected before they are written. With more, they are written as they are
/// found, in an array of indefinite length.
const MOST_PIECES: usize = 16;
/// The search for phrases may take this many steps for each byte of a text, and the rest stays as it
/// is. Only a dictionary of long runs comes near that.
const STEPS_FOR_A_BYTE: usize = 4;
const FREE_STEPS: usize = 64;

/// A piece, which begins where the one before it ends.
#[derive(Clone, Copy)]
struct Piece<'d> {
    end: usize,
    phrase: Option<&'d Phrase>,
}

/// The search for the pieces of one text.
struct Cutter<'t, 'd> {
    text: &'t [u8],
    phrases: &'d Phrases,
    bytes: &'d [u8],
    pos: usize,
    work: usize,
    /// A phrase of just this length may not be used, so that an entry is not written as a reference to itself.
    too_long: usize,
    can_join: bool,
}

impl<'d> Cutter<'_, 'd> {
    /// Where the next phrase begins, and what it is.
    #[inline(always)]
    fn next(&mut self) -> Option<(usize, &'d Phrase)> {
        while self.pos + STEM <= self.text.len() && self.work < FREE_STEPS + STEPS_FOR_A_BYTE * self.text.len() {
            let (start, node) = self.phrases.next_stem(self.text, self.pos)?;
            let rest = self.text.get(start..)?;
            for phrase in self.phrases.at_start(rest, node, self.bytes, &mut self.work) {
                if self.is_usable(phrase, phrase.len as usize == rest.len()) {
                    self.pos = start + phrase.len as usize;
                    return Some((start, phrase));
                }
            }
            self.pos = start + 1;
        }
        None
    }

    /// Finds the phrase or the template that the text begins with. A template is preferred if its two ends cover as
    /// much as the longest phrase.
    #[inline(always)]
    fn first(&mut self, seeks_template: bool) -> First<'d> {
        let (text, mut longest) = (self.text, None::<&'d Phrase>);
        self.pos = 1;
        let Some(node) = self.phrases.stem(text) else { return First::Nothing };
        for phrase in self.phrases.at_start(text, node, self.bytes, &mut self.work) {
            let prefix = phrase.len as usize;
            let template = if seeks_template { self.phrases.template(phrase, text, self.bytes) } else { None };
            // In training, a template is judged by how its own ends are written around one byte.
            if let Some((entry, suffix)) = template.filter(|(_, suffix)| self.too_long != prefix + 1 + suffix) {
                if longest.is_none_or(|longest| prefix + suffix >= longest.len as usize) {
                    return First::Template(entry, prefix..text.len() - suffix);
                }
                break;
            }
            if longest.is_none() && self.is_usable(phrase, true) {
                longest = Some(phrase);
            }
            if longest.is_some() && !(seeks_template && phrase.has_template_above) {
                break;
            }
        }
        self.pos = longest.map_or(1, |phrase| phrase.len as usize);
        longest.map_or(First::Nothing, First::Phrase)
    }

    #[inline(always)]
    fn is_usable(&self, phrase: &Phrase, is_at_an_end: bool) -> bool {
        (phrase.item.is_some() && self.can_join || phrase.affix.is_some() && is_at_an_end)
            && phrase.len as usize != self.too_long
    }
}

enum First<'d> {
    Nothing,
    Phrase(&'d Phrase),
    /// A template, and the part of the text that lies between its two ends.
    Template(Use, Range<usize>),
}

impl<'d> Writer<'d> {
    /// Writes a text in pieces. False if that is not shorter, and then it has written nothing.
    #[inline(never)]
    pub(super) fn cut(&mut self, text: &[u8], seeks_template: bool) -> bool {
        let (phrases, bytes, start) = (&self.known.phrases, self.base.image.entries, self.base.out.len());
        let too_long = if self.left_out.is_some() { text.len() } else { 0 };
        let can_join = self.known.phrases.joiner.is_some();
        let mut cutter = Cutter { text, phrases, bytes, pos: 0, work: 0, too_long, can_join };
        let first = match cutter.first(seeks_template) {
            First::Template(entry, middle) => return self.in_template(entry, text, middle),
            First::Phrase(phrase) => Some((0, phrase)),
            First::Nothing => cutter.next(),
        };
        let Some(mut found) = first else { return false };
        let mut next = cutter.next();
        if let (None, (0, &Phrase { affix: Some(prefix), len, .. })) = (next, found) {
            return self.after_prefix(prefix, text, len as usize);
        }
        let budget = self.base.budget;
        let (mut pieces, mut count, mut end) = ([Piece { end: 0, phrase: None }; MOST_PIECES + 2], 0, 0);
        let is_written = loop {
            if found.0 > end {
                pieces[count] = Piece { end: found.0, phrase: None };
                count += 1;
            }
            end = found.0 + found.1.len as usize;
            pieces[count] = Piece { end, phrase: Some(found.1) };
            count += 1;
            if count >= MOST_PIECES {
                cutter.pos = end;
                break self.long_join(&pieces[..count], &mut cutter).is_some();
            }
            match next {
                Some(phrase) => (found, next) = (phrase, cutter.next()),
                None => {
                    pieces[count] = Piece { end: text.len(), phrase: None };
                    break self.assemble(text, &pieces[..count + usize::from(end < text.len())]).is_some();
                }
            }
        };
        let is_shorter = is_written && self.base.out.len() - start < wire::head_size(text.len()) + text.len();
        if !is_shorter {
            self.base.out.truncate(start);
            self.base.budget = budget;
        }
        is_shorter
    }

    /// Writes a text whose only phrase is a prefix of this length, as most are. False if that is no shorter.
    #[inline(always)]
    fn after_prefix(&mut self, prefix: Use, text: &[u8], len: usize) -> bool {
        let reference = PRICES.argument_reference(prefix.index, false);
        let is_written =
            reference.len() < len && self.refer(Table::Arguments, prefix, reference, cost::APPLYING).is_some();
        if is_written {
            self.put_text(&text[len..]);
        }
        is_written
    }

    /// Writes a text as a template around this part of it. False if that is no shorter.
    #[inline(always)]
    fn in_template(&mut self, entry: Use, text: &[u8], middle: Range<usize>) -> bool {
        let (reference, middle) = (PRICES.argument_reference(entry.index, false), &text[middle]);
        let cost = cost::APPLYING + cost::string(text.len());
        if reference.len() + middle.len() >= text.len()
            || self.refer(Table::Arguments, entry, reference, cost).is_none()
        {
            return false;
        }
        if middle.len() < STEM || !self.cut(middle, false) {
            self.put_text(middle);
        }
        true
    }

    #[inline(always)]
    fn assemble(&mut self, text: &[u8], mut pieces: &[Piece<'d>]) -> Option<()> {
        let mut start = 0;
        if let Some((first, rest)) = pieces.split_first() {
            if self.take_as_affix(first, false, rest.len())? {
                (start, pieces) = (first.end, rest);
            }
        }
        if let Some((last, rest)) = pieces.split_last() {
            if self.take_as_affix(last, true, rest.len())? {
                pieces = rest;
            }
        }
        match pieces.len() {
            0 => self.base.out.put(&[TEXT]),
            1 => {}
            count => self.begin_join(ARRAY + count as u8)?,
        }
        self.put_pieces(text, start, pieces)
    }

    /// Writes the first or the last piece of a text as a prefix or a suffix, if that is its shortest form, and tells
    /// whether it has. `others` is how many pieces the text has left.
    #[inline(always)]
    fn take_as_affix(&mut self, piece: &Piece<'d>, is_suffix: bool, others: usize) -> Option<bool> {
        let Some(&Phrase { affix: Some(affix), item, .. }) = piece.phrase else {
            return Some(false);
        };
        let reference = PRICES.argument_reference(affix.index, is_suffix);
        let as_item = item.map(|item| PRICES.shared_reference(item.index).len());
        // With one piece left there is no join to pay for.
        if as_item.is_some_and(|len| others != 1 && len < reference.len()) && self.known.phrases.joiner.is_some() {
            return Some(false);
        }
        self.refer(Table::Arguments, affix, reference, cost::APPLYING).map(|()| true)
    }

    #[inline(always)]
    fn begin_join(&mut self, array: u8) -> Option<()> {
        let joiner = self.known.phrases.joiner?;
        self.refer(Table::Arguments, joiner, PRICES.argument_reference(joiner.index, false).with(array), cost::APPLYING)
    }

    #[inline(always)]
    fn put_pieces(&mut self, text: &[u8], mut start: usize, pieces: &[Piece<'d>]) -> Option<()> {
        for piece in pieces {
            let content = text.get(core::mem::replace(&mut start, piece.end)..piece.end)?;
            match piece.phrase.and_then(|phrase| phrase.item) {
                Some(item) => self.refer(Table::Shared, item, PRICES.shared_reference(item.index), 0)?,
                None => self.put_text(content),
            }
        }
        Some(())
    }

    /// Writes the pieces that have been found, and then the others as they are found.
    #[inline(never)]
    fn long_join(&mut self, found: &[Piece<'d>], cutter: &mut Cutter<'_, 'd>) -> Option<()> {
        let (text, (first, rest)) = (cutter.text, found.split_first()?);
        let has_prefix = self.take_as_affix(first, false, rest.len())?;
        self.begin_join(ARRAY + INDEFINITE)?;
        if has_prefix {
            self.put_pieces(text, first.end, rest)?;
        } else {
            self.put_pieces(text, 0, found)?;
        }
        let mut end = rest.last()?.end;
        while end < text.len() {
            let (start, phrase) = cutter.next().map_or((text.len(), None), |(start, phrase)| (start, Some(phrase)));
            let next_end = start + phrase.map_or(0, |phrase| phrase.len as usize);
            let pieces = [Piece { end: start, phrase: None }, Piece { end: next_end, phrase }];
            self.put_pieces(text, end, &pieces[usize::from(start == end)..1 + usize::from(phrase.is_some())])?;
            end = next_end;
        }
        self.base.out.put(&[BREAK]);
        Some(())
    }

    /// Writes a reference, if the reader can afford its entry and `more`.
    #[inline(always)]
    fn refer(&mut self, table: Table, entry: Use, reference: Snippet, more: usize) -> Option<()> {
        let found = FoundEntry { table, index: entry.index, reference, cost: entry.cost as usize + more };
        self.base.afford(&found).then(|| self.base.out.put_snippet(reference))
    }

    /// Writes a text or a piece as it is.
    #[inline(always)]
    pub(super) fn put_text(&mut self, text: &[u8]) {
        self.repeats.note(text);
        self.base.out.put_string(TEXT, text);
    }
}
