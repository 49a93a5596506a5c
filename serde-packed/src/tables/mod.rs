//! The one resolver: given the position of an item, it tells what the item stands for.
//!
//! It copies nothing but concatenated strings. Everything else comes back as positions in the
//! input or in a dictionary, for the caller to read in place.
//!
//! `resolve` follows references, `setup` opens tables, `scope` finds entries in them, and `apply`
//! works out argument references. None of that needs an allocator. The folders `cache`, `collect` and
//! `unpack` do, and a [`Profile`] says at compile time whether they are used.

mod apply;
#[cfg(feature = "alloc")]
mod cache;
#[cfg(feature = "alloc")]
mod collect;
pub mod cost;
mod detect;
mod extent;
mod index;
mod limits;
mod lists;
mod options;
mod profile;
mod resolve;
mod scope;
mod scratch;
mod setup;
mod strings;
#[cfg(feature = "alloc")]
mod unpack;

pub use apply::Function;
pub use limits::{chain_limit, MAX_CHAIN};
pub use lists::List;
pub use options::Options;
#[cfg(feature = "alloc")]
pub use profile::WithoutHeap;
pub use profile::{Everything, InMemory, Profile};
pub use scope::SavedState;
pub use scratch::Scratch;
pub use strings::Span;
#[cfg(feature = "alloc")]
pub use {
    cache::{Names, ReadyContainer, Splice, Unknown},
    collect::{shown, unknown_source, Changed},
    unpack::{Annotated, Annotation, Checks, Label, Role, TagCheck},
};

use crate::error::{Cause, Error, Result};
use crate::wire::{self, Head, Stack};

/// Says which tables are in force for an item, and so also which buffer it lies in.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct ScopeId(u32);

impl ScopeId {
    /// The input, outside any table.
    pub const ROOT: ScopeId = ScopeId(0);
    /// The input, under the application's dictionary alone.
    const APPLICATION: ScopeId = ScopeId(1);
    /// The input, under a setup. The open setups count up from here.
    const FIRST_SETUP: ScopeId = ScopeId(2);
    /// The item that stands in for an unpopulated reference. From here on, nothing is a reference.
    const UNRESOLVED: ScopeId = ScopeId(1 << 31);
    /// The entries of a dictionary. The dictionaries count up from here.
    pub const FIRST_DICTIONARY: ScopeId = ScopeId((1 << 31) + 1);
    /// In a [`List`]: the resolver's stack of members.
    const MEMBERS: ScopeId = ScopeId(u32::MAX);

    #[inline(always)]
    pub fn is_input(self) -> bool {
        self < ScopeId::UNRESOLVED
    }
}

/// Where an item lies, not yet resolved.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Item {
    pub pos: usize,
    pub scope: ScopeId,
}

impl Item {
    /// `1112(undefined)`, which is what an unpopulated reference stands for in tolerant mode.
    pub const UNRESOLVED: Item = Item { pos: 0, scope: ScopeId::UNRESOLVED };

    /// The item's offset in the input, unless it is in a dictionary.
    #[inline]
    pub fn offset(self) -> Option<u64> {
        self.scope.is_input().then_some(self.pos as u64)
    }

    /// What follows this item's head.
    #[inline(always)]
    pub fn inside(self, head: Head) -> Item {
        self.moved_to(self.pos + head.len())
    }

    #[inline(always)]
    pub fn moved_to(self, pos: usize) -> Item {
        Item { pos, ..self }
    }

    /// Gives an error this item's offset.
    #[cold]
    #[inline(never)]
    pub fn locate(self, error: Error) -> Error {
        error.at_maybe(self.offset())
    }

    #[inline]
    pub fn fault(self, cause: Cause) -> Error {
        self.locate(cause.error())
    }
}

/// What an item stands for, one level deep.
#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    /// An item whose head is no reference, though its content may hold some.
    Plain(Item),
    String(Span),
    Array(List),
    /// Keys and values in turn, which have been collected.
    #[cfg(feature = "alloc")]
    Map(List),
    /// A map whose keys and values each lie side by side. Values that are `undefined` are absent.
    Record {
        keys: List,
        values: List,
    },
    /// A shared item that is to be spliced in. This is the content of its tag.
    Splice(Item),
    /// Only from a peek: an argument reference, so a string, an array or a map.
    Unapplied,
}

impl Meaning {
    const UNRESOLVED: Meaning = Meaning::Plain(Item::UNRESOLVED);

    #[inline(always)]
    pub fn plain(&self) -> Option<Item> {
        match *self {
            Meaning::Plain(item) => Some(item),
            _ => None,
        }
    }

    #[inline]
    pub fn is_unresolved(&self) -> bool {
        matches!(self, Meaning::Plain(Item::UNRESOLVED))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Resolved {
    pub node: Meaning,
    /// Where the item that was asked about ends. `None` means that it ends where the node does,
    /// which is only known once the node has been read.
    pub end: Option<usize>,
}

impl Resolved {
    /// An item that is yet to be resolved.
    #[inline(always)]
    pub fn at(item: Item) -> Resolved {
        Resolved { node: Meaning::Plain(item), end: None }
    }
}

/// Which of the tables in force have a splice among their shared items.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Splices {
    None,
    /// A dictionary's splices hold no references, so their values can be read as they come.
    Dictionary,
    /// The item's own tables have a splice, and a dictionary may have some too.
    Own,
}

pub struct Resolver<'a, 'de, P: Profile> {
    input: &'a [u8],
    /// The input again if it lives for `'de`, or else empty.
    lent: &'de [u8],
    pub options: &'a Options<'de>,
    pub limits: limits::Limits,
    pub scratch: Scratch<'a>,
    detection: detect::Detection,
    scopes: Stack<scope::Scope, P::Scopes>,
    /// How many entries the open setups have written out.
    entries: usize,
    /// Where the entries lie, if there is no heap.
    index: index::Positions,
    #[cfg(feature = "alloc")]
    pub cache: cache::Cache<'a, 'de>,
    #[cfg(feature = "alloc")]
    collected: collect::Collected<'a>,
    splices: Splices,
    /// Some shared item may stand for `undefined`.
    pub has_undefined: bool,
}

impl<'a, 'de, P: Profile> Resolver<'a, 'de, P> {
    /// A resolver for `input`, with a budget that fits `len` bytes of it.
    #[inline(always)]
    pub fn new(input: &'a [u8], lent: &'de [u8], len: usize, options: &'a Options<'de>, scratch: Scratch<'a>) -> Self {
        Resolver {
            input,
            lent,
            options,
            limits: limits::Limits::new(options, len),
            scratch,
            detection: detect::Detection::new(options),
            scopes: Stack::new(),
            entries: 0,
            index: index::Positions::default(),
            #[cfg(feature = "alloc")]
            cache: cache::Cache::new(options),
            #[cfg(feature = "alloc")]
            collected: Default::default(),
            splices: Splices::None,
            has_undefined: false,
        }
    }

    /// Whether some shared item is a splice, so that an array's head may not give its length.
    #[inline(always)]
    pub fn has_splices(&self) -> bool {
        self.splices != Splices::None
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub fn has_own_splices(&self) -> bool {
        self.splices == Splices::Own
    }

    /// The buffer that a scope's items lie in.
    #[cfg_attr(feature = "alloc", inline(always))]
    pub fn buffer(&self, scope: ScopeId) -> &'a [u8] {
        if scope.is_input() {
            return self.input;
        }
        self.outside_buffer(scope)
    }

    /// The buffer of a scope if it lives for `'de`, or else an empty one.
    #[inline(always)]
    pub fn lent_buffer(&self, scope: ScopeId) -> &'de [u8] {
        if scope.is_input() {
            return self.lent;
        }
        self.outside_buffer(scope)
    }

    #[inline(always)]
    fn outside_buffer(&self, scope: ScopeId) -> &'de [u8] {
        const TAG: [u8; 2] = (crate::dialect::UNRESOLVED as u16).to_be_bytes();
        match scope.0.checked_sub(ScopeId::FIRST_DICTIONARY.0) {
            Some(number) => self.options.image(number).entries,
            None => &[wire::TAG + 25, TAG[0], TAG[1], wire::UNDEFINED],
        }
    }

    /// The item's first byte, or 0 if the input has ended.
    #[cfg_attr(feature = "alloc", inline(always))]
    pub fn first_byte(&self, item: Item) -> u8 {
        self.buffer(item.scope).get(item.pos).copied().unwrap_or(0)
    }

    #[cfg_attr(feature = "alloc", inline(always))]
    pub fn head(&self, item: Item) -> Result<Head> {
        Head::read(self.buffer(item.scope), item.pos)
    }
}

#[cfg(feature = "alloc")]
impl<'a, 'de> Resolver<'a, 'de, Everything> {
    /// A resolver for one item that is all of `input`, and that lends nothing from it.
    pub fn over(input: &'a [u8], options: &'a Options<'de>) -> Self {
        Resolver::new(input, &[], input.len(), options, Scratch::new())
    }
}
