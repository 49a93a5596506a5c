//! The part of the resolver that needs an allocator.
//!
//! `slots` remembers what each entry is, `focus` finds the entries of the innermost table with no
//! search, and `known`, `compose` and `defaults` answer from those two. `members` and `merge` collect
//! the arrays and maps that lie in no one place, and `splices` does without that for a dictionary's
//! splices. `expand`, `entries` and `annotate` walk whole items.

mod annotate;
mod compose;
mod defaults;
mod entries;
mod expand;
mod focus;
mod identity;
mod known;
mod members;
mod merge;
mod slots;
mod splices;
mod texts;

pub use annotate::{Annotation, Role};
pub use defaults::Changed;
pub use expand::{Checks, TagCheck};
pub use focus::Near;
pub use identity::shown;
pub use known::Container;

use super::{Item, Options};
use alloc::{boxed::Box, vec::Vec};

pub(super) struct Heap<'a, 'de> {
    /// One for each entry that the open setups have written out.
    slots: Vec<slots::Slot<'de>>,
    /// The keys of the records among them.
    names: Vec<slots::Name<'de>>,
    focus: focus::Focus<'a, 'de>,
    /// The members of the collected arrays and maps that are being read.
    pub members: Vec<Item>,
    rest: Option<Box<Rest<'a>>>,
}

/// What most items do without, and so need not set up.
#[derive(Default)]
struct Rest<'a> {
    texts: texts::Texts,
    /// The maps that entries have been found to be, for merging onto.
    bases: Vec<alloc::rc::Rc<merge::Base<'a>>>,
    /// Memory for the next merge's pairs.
    spare_pairs: Vec<merge::Pair<'a>>,
    /// An error message is being made.
    is_describing: bool,
}

impl<'a, 'de> Heap<'a, 'de> {
    #[inline(always)]
    pub fn new(options: &'a Options<'de>) -> Self {
        Heap {
            slots: Vec::new(),
            names: Vec::new(),
            focus: focus::Focus::new(options),
            members: Vec::new(),
            rest: None,
        }
    }

    fn rest(&mut self) -> &mut Rest<'a> {
        self.rest.get_or_insert_with(Box::default)
    }

    /// Drops what is remembered of closed tables, as the next outermost one opens.
    #[inline]
    pub fn forget_earlier_items(&mut self) {
        self.names.clear();
        if let Some(rest) = &mut self.rest {
            rest.bases.clear();
        }
    }
}
