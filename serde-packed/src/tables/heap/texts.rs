//! What `compose` remembers from one text to the next: its buffer, and what each entry has made there.

use alloc::vec::Vec;

/// A piece up to this long is copied together with what follows it, which takes no call.
pub(super) const SHORT: usize = 48;
/// The buffer's first size, and its greatest. A place in it fits 32 bits.
const ROOM: usize = 512;
const MOST_ROOM: usize = 1 << 30;

#[derive(Default)]
pub(super) struct Texts {
    /// One for each slot.
    pub known: Vec<Known>,
    /// All of its length is room, which has been filled in advance.
    pub buffer: Vec<u8>,
    /// How much of that holds the text of entries.
    pub kept: u32,
}

/// An entry that text has been made of.
#[derive(Clone, Copy)]
pub(super) struct Known {
    pub form: Form,
    /// What it made at its first use, in the buffer.
    pub start: u32,
    pub len: u32,
    /// What a reference to it costs in all, and the longest chain that this begins.
    pub cost: u32,
    pub chain: u8,
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    Unseen,
    Text,
    /// The empty text, which joins pieces.
    Joiner,
    /// Its two ends are the first and the last bytes of what it made: so many of each.
    Template {
        first: u8,
        last: u8,
    },
}

impl Known {
    pub const UNSEEN: Known = Known { form: Form::Unseen, start: 0, len: 0, cost: 0, chain: 0 };
}

impl Texts {
    /// Forgets all but the first `slots`.
    #[inline]
    pub fn truncate(&mut self, slots: usize) {
        self.known.truncate(slots);
        if slots == 0 {
            self.kept = 0;
        }
    }

    /// Doubles the buffer, unless it has its greatest size.
    #[cold]
    pub fn grow(&mut self) -> Option<()> {
        if self.buffer.len() >= MOST_ROOM {
            return None;
        }
        self.buffer.resize(ROOM.max(2 * self.buffer.len()), 0);
        Some(())
    }
}
