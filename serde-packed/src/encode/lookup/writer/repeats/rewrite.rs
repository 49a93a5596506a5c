//! Writing a message anew, with a table of its own.
//!
//! That table's entries come before the dictionary's, so each reference to those is renumbered.

use super::super::super::written::Written;
use super::survey::ArgumentUses;
use super::{Repeat, Spot};
use crate::dialect::Setup;
use crate::encode::{Tape, PRICES};
use crate::wire::{self, Head, ARRAY, BREAK, INDEFINITE, TAG, TEXT};
use core::ops::Range;

/// What a table for shared items alone takes beyond one for both kinds: a longer tag, and an empty array.
const SPLITTING: usize = 2;

/// Appends the new form of the message that `out` has. Tells whether it has a join.
pub fn rewrite(
    out: &mut Tape,
    spots: &[Spot],
    entries: &[Repeat],
    arguments: &ArgumentUses,
    joiner: Option<u32>,
) -> bool {
    let growth = |(index, &uses): (usize, &u16)| match uses {
        0 => 0,
        uses => {
            usize::from(uses)
                * usize::from(PRICES.argument(index + entries.len(), false) - PRICES.argument(index, false))
        }
    };
    let is_split = arguments.iter().enumerate().map(growth).sum::<usize>() > SPLITTING;
    out.put_head(TAG, if is_split { Setup::Split } else { Setup::Basic } as u64);
    out.put(&[ARRAY + 2 + u8::from(is_split)]);
    out.put_head(ARRAY, entries.len() as u64);
    let argument_shift = if is_split { 0 } else { entries.len() as u32 };
    let mut rewriter = Rewriter { out, spots, entries, argument_shift, joiner, has_joined: false };
    for entry in entries {
        if entry.is_text {
            rewriter.put_text(entry.range());
        } else {
            rewriter.items(entry.range());
        }
    }
    if is_split {
        rewriter.out.put(&[ARRAY]);
    }
    rewriter.items(0..spots.len());
    rewriter.has_joined
}

struct Rewriter<'a> {
    out: &'a mut Tape,
    spots: &'a [Spot],
    entries: &'a [Repeat],
    argument_shift: u32,
    joiner: Option<u32>,
    has_joined: bool,
}

impl Rewriter<'_> {
    #[inline(always)]
    fn take(&mut self, pos: &mut usize) -> Written {
        Written::take(self.out.as_slice(), pos)
    }

    fn put_text(&mut self, content: Range<usize>) {
        self.out.put_head(TEXT, content.len() as u64);
        self.out.copy(content);
    }

    /// Writes a reference to the entry that begins at `pos`, and gives the position after it.
    fn refer_to_own(&mut self, pos: usize) -> usize {
        let index = self.spots[pos].entry - 1;
        self.out.put_snippet(PRICES.shared_reference(index.into()));
        pos + usize::from(self.entries[usize::from(index)].len)
    }

    #[inline(always)]
    fn refer_to_dictionary(&mut self, index: usize) {
        self.out.put_snippet(PRICES.shared_reference((index + self.entries.len()) as u32));
    }

    /// Writes one item. It is not itself replaced by an entry, though those inside it are.
    fn items(&mut self, range: Range<usize>) {
        let mut pos = range.start;
        while pos < range.end {
            let item = pos;
            if self.spots[item].entry > 0 && item > range.start {
                pos = self.refer_to_own(item);
                continue;
            }
            match self.take(&mut pos) {
                Written::Shared(index) => self.refer_to_dictionary(index),
                Written::Argument(argument) if Some(argument.index as u32) == self.joiner => self.join(&mut pos),
                Written::Argument(argument) => {
                    self.out.put_snippet(
                        PRICES.argument_reference(argument.index as u32 + self.argument_shift, argument.inverted),
                    );
                }
                Written::Plain(head) if head.major() == TEXT => {
                    pos += head.count();
                    self.text(pos - head.count()..pos);
                }
                Written::Plain(head) => {
                    pos += if head.is_string() { head.count() } else { 0 };
                    self.out.copy(item..pos);
                }
            }
        }
    }

    /// Writes a text that is no piece of a join. It becomes a join if an entry is a part of it.
    fn text(&mut self, content: Range<usize>) {
        match self.spots[content.clone()].iter().find(|spot| spot.entry > 0) {
            Some(spot) if usize::from(self.entries[usize::from(spot.entry - 1)].len) < content.len() => {
                let head = self.begin_join();
                let count = self.pieces(content);
                self.end_join(head, count);
            }
            Some(_) => drop(self.refer_to_own(content.start)),
            None => self.put_text(content),
        }
    }

    /// Writes the join whose array is at `pos`.
    fn join(&mut self, pos: &mut usize) {
        let array = Head::try_read(self.out.as_slice(), *pos).unwrap_or_default();
        let (head, mut done, mut count) = (self.begin_join(), 0, 0);
        *pos += array.len();
        while wire::has_more(self.out.as_slice(), pos, array, done) {
            match self.take(pos) {
                Written::Plain(text) => {
                    *pos += text.count();
                    count += self.pieces(*pos - text.count()..*pos);
                }
                Written::Shared(index) => {
                    self.refer_to_dictionary(index);
                    count += 1;
                }
                Written::Argument(_) => {}
            }
            done += 1;
        }
        self.end_join(head, count);
    }

    /// Writes the entries that are in a text, and what lies between them. Tells how many pieces that makes.
    fn pieces(&mut self, mut content: Range<usize>) -> usize {
        let mut count = 0;
        while !content.is_empty() {
            let end = content.clone().find(|&pos| self.spots[pos].entry > 0).unwrap_or(content.end);
            if end == content.start {
                content.start = self.refer_to_own(end);
            } else {
                self.put_text(core::mem::replace(&mut content.start, end)..end);
            }
            count += 1;
        }
        count
    }

    /// Gives the position of the array's head in the output.
    fn begin_join(&mut self) -> usize {
        let reference = PRICES.argument_reference(self.joiner.unwrap_or(0) + self.argument_shift, false);
        self.out.put_snippet(reference.with(ARRAY + INDEFINITE));
        self.has_joined = true;
        self.out.len() - 1
    }

    fn end_join(&mut self, head: usize, count: usize) {
        if count < 24 {
            self.out.written()[head] = ARRAY + count as u8;
        } else {
            self.out.put(&[BREAK]);
        }
    }
}
