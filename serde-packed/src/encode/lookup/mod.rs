//! Writing against a dictionary in one pass.
//!
//! `Lookup` needs no allocator, and finds entries by the index that an image has. It looks up each
//! string and number as it comes (`leaves`), and takes each struct for one of the records until a field
//! shows otherwise (`records`). `Writer` builds on it, and uses the other kinds of entry too.

mod budget;
mod leaves;
mod records;
#[cfg(feature = "alloc")]
mod replay;
mod store;
#[cfg(feature = "alloc")]
mod writer;
#[cfg(feature = "alloc")]
mod written;

pub use store::{Counter, FixedBuffer, Store};
#[cfg(feature = "alloc")]
pub use {
    replay::replay,
    writer::{template, Techniques, Writer, WriterTables, MERGER, STEM},
    written::Written,
};

use super::marks::{Affixes, Mark};
use super::output::Output;
use super::prices::Snippet;
use crate::dialect::{self, Dialect, Setup};
use crate::error::{Cause, Result};
use crate::image::{index::Index, Image, Table};
use crate::wire::{Head, ARRAY, SIMPLE, TAG, TEXT, UINT};
use budget::Budget;

/// The limits of the reader that an item is for.
#[derive(Clone, Copy, Debug)]
pub struct ReaderLimits {
    /// The reader's size limit, or `None` for its default, which grows with the item's length.
    pub max_size: Option<usize>,
    /// A string that is longer than this is not cut into pieces.
    pub longest_cut: usize,
}

impl ReaderLimits {
    pub const DEFAULT: ReaderLimits = ReaderLimits { max_size: None, longest_cut: usize::MAX };
    #[cfg(feature = "alloc")]
    pub const NONE: ReaderLimits = ReaderLimits { max_size: Some(usize::MAX), ..ReaderLimits::DEFAULT };
}

pub struct Lookup<'d, S> {
    out: S,
    image: &'d Image<'d>,
    index: Index<'d>,
    limits: ReaderLimits,
    affixes: Affixes,
    /// Writes text under an affix mark. It is a pointer that only an affix mark sets, so firmware with no such mark
    /// does not link the code that cuts text.
    marked_text: fn(&mut Self, &[u8]) -> Result<()>,
    budget: Budget,
    /// Whether the output may have references to splices.
    #[cfg(feature = "alloc")]
    may_have_splices: bool,
    /// For each table, one more than the highest index that has been referred to.
    used: [u32; 2],
}

/// An entry that is about to be referred to.
#[derive(Clone, Copy)]
pub struct FoundEntry {
    table: Table,
    index: u32,
    reference: Snippet,
    cost: usize,
}

impl<'d, S: Store> Lookup<'d, S> {
    #[inline(always)]
    pub fn new(out: S, image: &'d Image<'d>, limits: ReaderLimits) -> Self {
        let (index, budget) = (Index::new(image.index), Budget::new(limits.max_size));
        Lookup {
            out,
            image,
            index,
            limits,
            affixes: Affixes::NONE,
            marked_text: |this, text| this.whole_string(TEXT, text),
            budget,
            #[cfg(feature = "alloc")]
            may_have_splices: false,
            used: [0; 2],
        }
    }

    /// Puts tag 213 around the item, if it needs that. It borrows, since a move would link `memcpy`.
    #[inline(always)]
    pub fn finish(&mut self) -> Result<&mut S> {
        if self.used[0] | self.used[1] > 0 && !self.image.source.is_empty() {
            self.name_the_source()?;
        }
        Ok(&mut self.out)
    }

    /// Wraps the item in tag 213. That names the oldest ancestor which has the entries, so a reader with only that one
    /// takes the item.
    ///
    /// The count covers all entries of that ancestor. An entry may refer to any other, and a reader may put only as
    /// many in force as the count says.
    #[inline(never)]
    fn name_the_source(&mut self) -> Result<()> {
        let (end, (source, count)) = (self.out.len(), self.image.oldest_with(self.used));
        self.out.put(&[TAG + 24, Setup::ByReference as u8, ARRAY + 3])?;
        self.out.put_snippet(Snippet::EMPTY.then(UINT, count))?;
        self.out.put(source)?;
        self.out.move_back(end, 0);
        Ok(())
    }

    /// The dictionary's bytes from the start of an entry on, and what a reference to the entry costs its reader.
    #[cfg_attr(feature = "alloc", inline(always))]
    #[cfg_attr(not(feature = "alloc"), inline(never))]
    fn entry(&self, table: Table, index: u32) -> Option<(&'d [u8], usize)> {
        let (pos, cost) = self.image.slot(table, index as usize)?;
        Some((self.image.entries.get(pos..)?, cost))
    }

    /// Notes a reference, if the reader's size limit has room for it.
    #[cfg_attr(feature = "alloc", inline(always))]
    fn afford(&mut self, found: &FoundEntry) -> bool {
        if !self.budget.pay(found.cost, || self.out.len()) {
            return false;
        }
        self.note_use(found.table, found.index);
        true
    }

    #[inline(always)]
    fn note_use(&mut self, table: Table, index: u32) {
        let used = &mut self.used[table as usize];
        *used = (*used).max(index + 1);
    }

    /// Writes a tag or a simple value, unless a reader would take it for packing.
    fn unreserved(&mut self, head: Head) -> Result<()> {
        self.expect_unreserved(head).and_then(|()| self.out.put_head(head))
    }

    #[inline(always)]
    fn expect_unreserved(&self, head: Head) -> Result<()> {
        if dialect::is_reserved(head, Dialect::Draft19) {
            let what = if head.major() == TAG { "tag" } else { "simple value" };
            return Err(Cause::ReservedData.at(self.out.len()).detail(format_args!(" ({what} {})", { head.arg })));
        }
        Ok(())
    }
}

impl<'d, S: Store> Output for Lookup<'d, S> {
    type Fields = records::Fields<'d>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.out.put(bytes)
    }

    #[inline]
    fn head(&mut self, major: u8, arg: u64) -> Result<()> {
        self.out.put_head(Head::new(major, arg))
    }

    #[inline(never)]
    fn integer(&mut self, major: u8, arg: u64) -> Result<()> {
        self.leaf(Head::new(major, arg), &[])
    }

    #[inline]
    fn float(&mut self, head: Head) -> Result<()> {
        self.leaf(head, &[])
    }

    fn simple(&mut self, value: u8) -> Result<()> {
        self.unreserved(Head::new(SIMPLE, value.into()))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn string(&mut self, major: u8, bytes: &[u8]) -> Result<()> {
        if major == TEXT && self.affixes != Affixes::NONE {
            return (self.marked_text)(self, bytes);
        }
        self.whole_string(major, bytes)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant(&mut self, name: &'static str) -> Result<()> {
        self.whole_string(TEXT, name.as_bytes())
    }

    #[cfg(feature = "alloc")]
    fn raw(&mut self, item: &[u8]) -> Result<()> {
        replay(self, item)
    }

    fn display(&mut self, value: &dyn core::fmt::Display) -> Result<()> {
        let mut buffer = [0; leaves::FORMATTED];
        self.format(value, &mut buffer)?.map_or(Ok(()), |text| self.string(TEXT, text))
    }

    fn tag(&mut self, number: u64) -> Result<()> {
        self.unreserved(Head::new(TAG, number))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_struct(&mut self, len: usize) -> Result<Self::Fields> {
        self.begin_struct(len)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field(&mut self, fields: &mut Self::Fields, key: &'static str, done: usize) -> Result<()> {
        self.text_key(fields, key.as_bytes(), done)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn after_field(&mut self, fields: &mut Self::Fields) -> Result<()> {
        self.check_value(fields)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn expect_mark(&mut self, mark: Mark) {
        if let Mark::Affix(..) = mark {
            self.marked_text = Self::cut_text;
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn mark(&mut self, mark: Mark) -> Affixes {
        let outer = self.affixes;
        match mark {
            Mark::Affix(side, _) => self.affixes.0[side as usize] = true,
            Mark::Whole => self.affixes = Affixes::NONE,
            Mark::Keys | Mark::Share => {}
        }
        outer
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn restore(&mut self, outer: Affixes) {
        self.affixes = outer;
    }
}
