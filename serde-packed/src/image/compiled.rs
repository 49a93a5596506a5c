//! What the direct reader knows of an entry, worked out once so that each reference to it is quick to follow.
//!
//! A `Dictionary` works that out for all its entries when it is made. A reader does so for an entry of the item's own
//! tables when it is first used.

use alloc::{boxed::Box, string::String, vec::Vec};
use core::ops::Range;

/// A range of a list, in half the space.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(range: Range<usize>) -> Option<Span> {
        Some(Span { start: range.start.try_into().ok()?, end: range.end.try_into().ok()? })
    }

    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

pub enum Form<'de> {
    /// The entry has not been looked at yet.
    Unseen,
    /// Text that lies whole in the input, and has been checked as UTF-8.
    Borrowed(&'de str),
    /// A dictionary's text.
    Text(Box<str>),
    /// Text that the reader has put together. It is this range of all such text.
    Kept(Span),
    /// The function `106(text)`.
    Joiner(Box<str>),
    /// The function `105([prefix, suffix])`.
    Template(Box<[String; 2]>),
    /// The function `114([keys…])`, whose keys are all text that the target may borrow. They are this range of the
    /// dictionary's keys, or else of the reader's.
    Record(Span),
    /// A map of the item's own, which others are merged onto. Its keys are as a record's, and no two are equal.
    Defaults(Box<(Span, Vec<WrittenValue>)>),
    Other,
}

/// Where a value of a map is in the input, and its weight.
pub struct WrittenValue {
    pub start: usize,
    pub weight: usize,
}

impl Form<'_> {
    /// The text that it is, if any, given the text that the reader has kept.
    #[inline(always)]
    pub fn text<'t>(&'t self, kept: &'t str) -> Option<&'t str> {
        match self {
            Form::Borrowed(text) => Some(text),
            Form::Text(text) => Some(text),
            Form::Kept(span) => kept.get(span.range()),
            _ => None,
        }
    }
}

pub struct Known<'de> {
    pub form: Form<'de>,
    /// What a reference to the entry costs, with the references inside it.
    pub cost: u32,
    /// The longest chain of references inside it.
    pub chain: u32,
}

impl Known<'_> {
    pub const UNSEEN: Known<'static> = Known { form: Form::Unseen, cost: 0, chain: 0 };
    pub const OTHER: Known<'static> = Known { form: Form::Other, cost: 0, chain: 0 };
}

/// An entry of a dictionary.
pub struct CompiledEntry {
    /// Where its first value is among the dictionary's bytes.
    pub start: u32,
    /// How many values it stands for. That is 1 unless it is a splice, and 0 if it is missing.
    pub count: u32,
    pub is_splice: bool,
    pub known: Known<'static>,
}

/// The entries of a `Dictionary`. An image in flash has none of this.
#[derive(Default)]
pub struct Compiled {
    /// The shared items, and the arguments.
    pub tables: [Vec<CompiledEntry>; 2],
    /// The keys of all records.
    pub keys: Vec<Box<str>>,
    /// The dictionary's bytes with all but the text blanked out. A text at any depth of an entry is the same range of
    /// this, and needs no check as UTF-8.
    pub text: String,
    /// The content of each string among the dictionary's bytes, sorted by length and then by content.
    pub strings: Vec<Span>,
}

impl Compiled {
    pub const NONE: &Compiled =
        &Compiled { tables: [Vec::new(), Vec::new()], keys: Vec::new(), text: String::new(), strings: Vec::new() };
}
