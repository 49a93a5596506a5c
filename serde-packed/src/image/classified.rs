//! What an entry of a table is, worked out once so that each reference to it is quick to follow.
//!
//! A `Dictionary` classifies all its entries when it is made. A reader classifies an entry of the item's
//! own tables when it is first used. Both keep the same [`Entry`], so one piece of code reads either.

use crate::wire::{Head, ARRAY, FALSE, MAP};
use alloc::{boxed::Box, string::String, vec::Vec};

#[derive(Clone, Copy)]
pub struct Entry {
    /// Where it is written, in the input or among the dictionary's entries.
    pub pos: usize,
    /// What a reference to it costs, without the references inside it.
    pub cost: u32,
    /// For an entry of the item's own, the number of the scope that it is in.
    pub scope: u32,
    pub form: Form,
}

/// In each form, `skip` is how many bytes lie between the entry's start and its first member or its content.
#[derive(Clone, Copy)]
pub enum Form {
    /// The entry has not been classified yet.
    Unseen,
    /// The dictionary has no entry at this index.
    Missing,
    /// Text that has been checked as UTF-8, and can be lent.
    Text { skip: u8, len: u16 },
    /// Text that has so far only been a piece of other text, and so has not been checked by itself.
    Piece { skip: u8, len: u16 },
    /// An item that is all head, with the fields of a [`Head`].
    Scalar { byte: u8, size: u8, arg: u64 },
    /// An array or a map of a definite length.
    Counted { major: u8, skip: u8, count: u32 },
    /// A dictionary's splice, whose values are plain.
    Splice { skip: u8, count: u32 },
    /// The function of a record whose keys are all text. Those are `count` names, from `first` on.
    Keys { first: u32, count: u32 },
    /// A record whose keys are all text, and which has a value for each of `count` names.
    Record { skip: u8, first_name: u32, count: u32 },
    /// Text that was put together from pieces, and is still in the reader's buffer. `cost` is the total for a reference
    /// to it, and `chain` the longest chain of references inside it.
    Composed { start: u32, len: u32, cost: u32, chain: u8 },
    /// A template whose text is in the reader's buffer. The prefix is its `first` bytes, and the suffix its `last`
    /// bytes.
    Template { start: u32, len: u32, cost: u32, chain: u8, first: u8, last: u8 },
    /// A map that others have been merged onto, by its number in the resolver's list of such maps.
    Base(usize),
    /// Anything else, which is resolved each time.
    General,
}

impl Form {
    /// The form of an entry whose head says all that there is to know.
    pub fn of_head(head: Head) -> Option<Form> {
        match head.major() {
            _ if head.is_integer() || head.byte >= FALSE => {
                Some(Form::Scalar { byte: head.byte, size: head.size, arg: head.arg })
            }
            major @ (ARRAY | MAP) if !head.is_indefinite() => {
                Some(Form::Counted { major, skip: head.size, count: head.arg.try_into().ok()? })
            }
            _ => None,
        }
    }

    /// The form of checked text that is under 64 KiB, and takes up `written` bytes with its head.
    pub fn of_text(text: &str, written: usize) -> Form {
        Form::Text { skip: (written - text.len()) as u8, len: text.len() as u16 }
    }

    /// Whether an entry of this form is surely no splice.
    #[inline]
    pub fn is_one_value(self) -> bool {
        matches!(self, Form::Text { .. } | Form::Scalar { .. } | Form::Counted { .. } | Form::Composed { .. })
    }
}

/// An entry with its text, which is empty unless its form is `Text`.
pub struct Slot<T> {
    pub entry: Entry,
    pub text: T,
}

/// A key of a record, and what it costs where it has a value.
pub struct Name<T> {
    pub text: T,
    pub cost: usize,
}

impl<T> Name<T> {
    pub fn new(text: T, cost: usize) -> Name<T> {
        Name { text, cost }
    }
}

/// The entries of a `Dictionary`. An image in flash has none of this, and is read by the general path.
#[derive(Default)]
pub struct Classified {
    /// The shared items, and the arguments.
    pub tables: [Vec<Slot<Box<str>>>; 2],
    pub names: Vec<Name<Box<str>>>,
    /// The entries with all but their text blanked out, so that text inside one is a slice of this, and needs no check.
    pub text: String,
}

impl Classified {
    pub const NONE: &Classified =
        &Classified { tables: [Vec::new(), Vec::new()], names: Vec::new(), text: String::new() };
}
