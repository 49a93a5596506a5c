//! The one resolver: given the position of an item, it tells what the item stands for.
//!
//! It copies nothing but concatenated strings. Everything else comes back as positions in the
//! input or in a dictionary, for the caller to read in place.

#[cfg(feature = "alloc")]
mod annotate;
mod apply;
mod budget;
mod detect;
#[cfg(feature = "alloc")]
mod dictionary;
#[cfg(feature = "alloc")]
mod expand;
mod lists;
#[cfg(feature = "alloc")]
mod merge;
mod options;
mod resolve;
mod scope;
mod scratch;
mod setup;
#[cfg(feature = "alloc")]
mod shortcuts;
mod strings;

#[cfg(feature = "alloc")]
pub use {
    annotate::{Annotation, Role},
    budget::{allowance, MAX_CHAIN},
    dictionary::{Dictionary, Shared, Table as DictionaryTable},
    expand::{shown, Checks, TagCheck},
};
pub use {options::Options, scope::Mark, scratch::Scratch};

use crate::dialect::Dialect;
use crate::error::{Error, ErrorKind};
use crate::wire::{Head, Stack};
#[cfg(feature = "alloc")]
use alloc::vec::Vec;

/// Says which tables are in force for an item, and so also which buffer it lies in.
pub type ScopeId = u32;

/// The input, outside any table. The scopes that setups open count up from here.
pub const ROOT: ScopeId = 0;
/// Plus a dictionary's number: its entries, which hold no references.
const DICTIONARY: ScopeId = 1 << 31;
/// In a [`List`]: the resolver's stack of members.
const MEMBERS: ScopeId = u32::MAX;
/// In a [`Span`]: the scratch buffer.
const SCRATCH: ScopeId = u32::MAX - 1;
/// In a [`Span`]: the composed entries that are kept for their next use.
#[cfg(feature = "alloc")]
const KEPT: ScopeId = u32::MAX - 2;

/// Where an item lies, not yet resolved.
#[derive(Clone, Copy, Debug, Default)]
pub struct Item {
    pub pos: usize,
    pub scope: ScopeId,
    /// What reading it once more takes from the budget, where that is known.
    cost: u32,
}

impl Item {
    #[inline(always)]
    pub fn new(pos: usize, scope: ScopeId) -> Item {
        Item { pos, scope, cost: 0 }
    }

    /// Its offset in the input, unless it is in a dictionary.
    #[inline]
    pub fn offset(self) -> Option<u64> {
        (self.scope < DICTIONARY).then_some(self.pos as u64)
    }

    /// What follows this item's head.
    #[inline(always)]
    pub fn inside(self, head: Head) -> Item {
        Item::new(self.pos + head.len(), self.scope)
    }
}

/// The content of a string. Text has not been checked as UTF-8 yet.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    start: usize,
    pub len: usize,
    scope: ScopeId,
    pub text: bool,
}

/// A run of items: side by side in a buffer, or collected on the stack of members.
#[derive(Clone, Copy, Debug)]
pub struct List {
    pub pos: usize,
    pub scope: ScopeId,
    pub count: usize,
}

/// What an item stands for, one level deep.
#[derive(Clone, Copy, Debug)]
pub enum Node {
    /// An item whose head is no reference, though its content may hold some.
    Plain(Item, Head),
    String(Span),
    /// Members: the elements of an array.
    #[cfg(feature = "alloc")]
    Array(List),
    /// Members: keys and values in turn.
    #[cfg(feature = "alloc")]
    Map {
        pairs: List,
        indefinite: bool,
    },
    /// A map whose keys and values each lie side by side. Values that are `undefined` are absent.
    Record {
        keys: List,
        values: List,
        #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
        indefinite: bool,
    },
    /// A shared item that is to be spliced in. This is the content of its tag.
    Splice(Item),
    /// An unpopulated reference, in tolerant mode.
    Unresolved,
    /// From `peek`: an argument reference, so a string, an array or a map.
    Unapplied,
}

#[derive(Clone, Copy, Debug)]
pub struct Resolved {
    pub node: Node,
    /// Where the item that was asked about ends. `None` means that it ends where the node does,
    /// which is only known once the node has been read.
    pub end: Option<usize>,
}

pub struct Resolver<'a, 'de> {
    input: &'a [u8],
    /// The input again if it lives for `'de`, or else empty.
    lent: &'de [u8],
    pub options: &'a Options<'de>,
    /// The numbering in force. While detection is undecided, draft-19.
    dialect: Dialect,
    detection: detect::Detection,
    scopes: Stack<scope::Scope, 4>,
    entries: Stack<scope::Entry<'de>, { scope::FIXED_ENTRIES }>,
    #[cfg(feature = "alloc")]
    shortcuts: shortcuts::Shortcuts<'de>,
    #[cfg(feature = "alloc")]
    members: Vec<Item>,
    #[cfg(feature = "alloc")]
    kept: Vec<u8>,
    pub scratch: Scratch<'a>,
    /// The positions that were jumped to on the way to the current item.
    trail: Stack<usize, 32>,
    /// How many more levels may nest.
    pub depth: usize,
    pub budget: u64,
    /// The longest chain since this was last reset.
    #[cfg(feature = "alloc")]
    longest_chain: u32,
    /// Some shared item is a splice, so an array's head may not give its length.
    pub has_splices: bool,
    /// Some shared item may stand for `undefined`.
    has_undefined: bool,
}

impl<'a, 'de> Resolver<'a, 'de> {
    /// A resolver for `input`, with a budget that fits `len` bytes of it.
    #[inline]
    pub fn new(input: &'a [u8], lent: &'de [u8], len: usize, options: &'a Options<'de>, scratch: Scratch<'a>) -> Self {
        Resolver {
            input,
            lent,
            options,
            dialect: options.dialect.unwrap_or_default(),
            detection: detect::Detection::default(),
            scopes: Stack::new(),
            entries: Stack::new(),
            #[cfg(feature = "alloc")]
            shortcuts: shortcuts::Shortcuts::new(),
            #[cfg(feature = "alloc")]
            members: Vec::new(),
            #[cfg(feature = "alloc")]
            kept: Vec::new(),
            scratch,
            trail: Stack::new(),
            depth: options.max_depth,
            budget: options.max_size.unwrap_or(budget::allowance(len as u64)),
            #[cfg(feature = "alloc")]
            longest_chain: 0,
            has_splices: false,
            has_undefined: false,
        }
    }

    /// The buffer that a scope's items lie in.
    #[inline(always)]
    pub fn buffer(&self, scope: ScopeId) -> &'a [u8] {
        if scope < DICTIONARY {
            self.input
        } else {
            self.options.dictionary_bytes(scope - DICTIONARY)
        }
    }

    /// The same buffer if it lives for `'de`, or else an empty one.
    #[inline(always)]
    pub fn lent_buffer(&self, scope: ScopeId) -> &'de [u8] {
        if scope < DICTIONARY {
            self.lent
        } else {
            self.options.dictionary_bytes(scope - DICTIONARY)
        }
    }

    #[inline(always)]
    pub fn head(&self, item: Item) -> crate::Result<Head> {
        Head::read(self.buffer(item.scope), item.pos)
    }
}

/// Gives an error the item's offset, unless the item is in a dictionary.
#[cold]
pub fn locate(error: Error, item: Item) -> Error {
    error.at_maybe(item.offset())
}

#[cold]
fn fault(kind: ErrorKind, text: &'static str, item: Item) -> Error {
    locate(Error::new(kind, text), item)
}

/// The error for a splice that is met as a single item.
#[cold]
pub fn stray_splice(item: Item) -> Error {
    if cfg!(feature = "alloc") {
        fault(ErrorKind::Splice, "a splice (tag 1115) must be referred to from an array", item)
    } else {
        fault(ErrorKind::NeedsAlloc, "splicing (tag 1115) needs the `alloc` feature", item)
    }
}
