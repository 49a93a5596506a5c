//! Taking apart what the writer has written, in draft-19. The bytes are our own, so nothing is checked.

use crate::dialect::{self, Argument, Dialect};
use crate::wire::{Head, ARRAY, SIMPLE, TAG};

/// What an item in the writer's output begins with.
#[derive(Clone, Copy)]
pub enum Written {
    /// A reference to a shared item, which is all of the item.
    Shared(usize),
    /// A reference to an argument. The item that it applies to follows.
    Argument(Argument),
    /// A head that is no reference. A string's content follows.
    Plain(Head),
}

impl Written {
    /// Each reference and each head in some items, with its bytes. Those of a string include its content.
    pub fn all(bytes: &[u8]) -> impl Iterator<Item = (Written, &[u8])> {
        let mut pos = 0;
        core::iter::from_fn(move || {
            let (start, written) = (pos, Written::take(bytes, &mut pos));
            if let Written::Plain(head) = written {
                pos += if head.is_string() && !head.is_indefinite() { head.count() } else { 0 };
            }
            Some((written, bytes.get(start..pos)?))
        })
    }

    /// Takes the reference or the head at `pos`.
    #[inline(always)]
    pub fn take(bytes: &[u8], pos: &mut usize) -> Written {
        let mut take_head = || {
            let head = Head::try_read(bytes, *pos).unwrap_or(Head { arg: 0, byte: u8::MAX, size: 1 });
            *pos += head.len();
            head
        };
        let head = take_head();
        match head.major() {
            SIMPLE if head.byte < SIMPLE + 16 => Written::Shared(head.count()),
            TAG if head.arg == dialect::REFERENCE => match take_head() {
                pair if pair.major() == ARRAY => {
                    Written::Argument(Dialect::Draft19.pair(take_head()).unwrap_or(Argument::FIRST))
                }
                number => Written::Shared(Dialect::Draft19.shared_index(number)),
            },
            TAG => dialect::current_argument(head.arg).map_or(Written::Plain(head), Written::Argument),
            _ => Written::Plain(head),
        }
    }
}
