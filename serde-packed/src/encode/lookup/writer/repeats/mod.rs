//! Sharing what one message has several times, such as a name in a URL and in a field of its own.
//!
//! While it writes, the writer only notes how the texts end that it could not shorten. If enough end
//! alike, or the message is long, or time matters less, it goes over its output again:
//!
//! 1. `survey` finds the items and the text, and links the places that begin with the same four bytes.
//! 2. `choose` follows those links to find what repeats, and takes what pays as entries.
//! 3. `rewrite` writes the message anew, with those entries in a table of its own.
//!
//! All that they keep is on the stack.

mod choose;
mod rewrite;
mod survey;

use super::Writer;
use crate::image::Table;
use core::ops::Range;

const TAILS: usize = 16;
/// The output is gone over again if this many bytes seem to be repeated, or if it is this long.
const LEAST_REPEATED: usize = 32;
const LONG: usize = 256;
/// A longer message is left as it is. Where there is no operating system, the stack may be small.
const LONGEST: usize = if cfg!(feature = "std") { 8 << 10 } else { LONG };
const MOST_ENTRIES: usize = 48;
/// The most that a table of the message's own can cost its reader, for each byte of the message.
const COST_FOR_A_BYTE: usize = 128;

/// An estimate of how much text is repeated.
#[derive(Default)]
pub struct Repeats {
    /// The last four bytes of some earlier texts.
    tails: [u32; TAILS],
    repeated: usize,
}

impl Repeats {
    #[inline(always)]
    pub fn note(&mut self, text: &[u8]) {
        if let Some(&tail) = text.last_chunk() {
            let tail = u32::from_le_bytes(tail);
            let earlier = core::mem::replace(&mut self.tails[bucket(tail, TAILS)], tail);
            self.repeated += if earlier == tail { text.len() } else { 0 };
        }
    }

    #[inline(always)]
    pub fn may_pay(&self, message_len: usize) -> bool {
        self.repeated >= LEAST_REPEATED || message_len > LONG
    }
}

#[inline(always)]
fn bucket(four_bytes: u32, buckets: usize) -> usize {
    (four_bytes.wrapping_mul(0x9e37_79b1) >> (32 - buckets.ilog2())) as usize
}

/// What is known of one byte of the message.
#[derive(Clone, Copy, Default)]
struct Spot {
    kind: SpotKind,
    /// The number of the entry that stands in for the bytes from here on, counted from 1. 0 for none.
    entry: u8,
    /// The last earlier spot that may begin with the same four bytes. 0 for none.
    earlier: u16,
    /// The length of the item that begins here.
    len: u16,
    /// The length of the last candidate that was found to have a place here. It need not be weighed again.
    tried: u16,
}

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum SpotKind {
    /// Nothing that could be shared begins here, or an entry has taken it.
    #[default]
    Other,
    /// An item that is no text begins here.
    Item,
    /// The byte is in a text that may be replaced only as a whole, such as a key.
    WholeText,
    /// The byte is in a text that may become a join.
    Text,
    /// The byte is in a piece of a join.
    Piece,
}

impl SpotKind {
    fn is_text(self) -> bool {
        self >= SpotKind::WholeText
    }
}

/// An item, or a part of a text, that the message has more than once.
#[derive(Clone, Copy, Default)]
struct Repeat {
    start: u16,
    len: u16,
    is_text: bool,
}

impl Repeat {
    fn range(self) -> Range<usize> {
        self.start.into()..usize::from(self.start) + usize::from(self.len)
    }
}

impl Writer<'_> {
    /// Gives the message a table of its own, if that makes it shorter.
    #[inline(never)]
    pub(super) fn share_repeats(&mut self) {
        let (len, mut budget) = (self.base.out.len(), self.base.budget);
        // The message may get much shorter, so it has to do without all that its length has earned.
        if !budget.repay(0) || !budget.pay(len.saturating_mul(COST_FOR_A_BYTE), || 0) {
            return;
        }
        self.base.budget = budget;
        // The notes for each byte are an array on the stack. Clearing the largest size would take longer than searching
        // a short message, so there are several sizes.
        if len <= LONG {
            self.with_spots::<LONG, 256>();
        } else if len <= LONGEST / 8 {
            self.with_spots::<{ LONGEST / 8 }, 1024>();
        } else if len <= LONGEST / 4 {
            self.with_spots::<{ LONGEST / 4 }, 2048>();
        } else if len <= LONGEST {
            self.with_spots::<LONGEST, 4096>();
        }
    }

    #[inline(never)]
    fn with_spots<const SPOTS: usize, const BUCKETS: usize>(&mut self) {
        self.share(&mut [Spot::default(); SPOTS][..self.base.out.len()], &mut [0; BUCKETS]);
    }

    #[inline(never)]
    fn share(&mut self, spots: &mut [Spot], buckets: &mut [u16]) {
        let (end, joiner) = (self.base.out.len(), self.known.phrases.joiner.map(|joiner| joiner.index));
        let may_cut = joiner.is_some() && self.techniques.cuts && self.base.limits.longest_cut == usize::MAX;
        let message = self.base.out.as_slice();
        let Some(arguments) = survey::survey(message, spots, buckets, joiner, may_cut) else { return };
        let mut entries = [Repeat::default(); MOST_ENTRIES];
        let count = choose::choose(message, spots, &mut entries);
        if count == 0 {
            return;
        }
        let has_joined = rewrite::rewrite(self.output(), spots, &entries[..count], &arguments, joiner);
        let new_len = self.base.out.len() - end;
        if new_len >= end {
            return self.base.out.truncate(end);
        }
        self.base.out.written().copy_within(end.., 0);
        self.base.out.truncate(new_len);
        if let Some(index) = joiner.filter(|_| has_joined) {
            self.base.note_use(Table::Arguments, index);
        }
    }
}
