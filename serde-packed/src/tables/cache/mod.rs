//! The resolver's fast paths, which answer from a table of classified entries. They need an allocator.
//!
//! | Module | Job |
//! |---|---|
//! | `focus` | Finds an entry of the innermost table, or of the dictionary after it, with no search |
//! | `classify` | Works out what one of the item's own entries is, at its first use |
//! | `known` | Follows a reference to an entry whose form says what it stands for |
//! | `compose` | Puts text together from such entries |
//!
//! Each fast path gives `None` or the answer. With the answer it charges exactly what `resolve` would.
//! With `None` it has charged nothing, and `resolve` then has the answer or the error.

mod classify;
mod compose;
mod focus;
mod known;

pub use known::{Names, ReadyContainer, Splice, Unknown};

use super::scope::SlotId;
use super::{Item, Options, ScopeId};
use crate::image::classified::{Entry, Form, Name, Slot};
use alloc::vec::Vec;

pub struct Cache<'a, 'de> {
    /// A slot for each entry that the open setups have written out.
    pub slots: Vec<Slot<&'de str>>,
    /// The keys of the records among those entries.
    pub names: Vec<Name<&'de str>>,
    focus: focus::Focus<'a, 'de>,
    texts: compose::Texts,
}

impl<'a, 'de> Cache<'a, 'de> {
    #[inline(always)]
    pub fn new(options: &'a Options<'de>) -> Self {
        Cache { slots: Vec::new(), names: Vec::new(), focus: focus::Focus::new(options), texts: Default::default() }
    }

    #[inline]
    pub fn add_entry(&mut self, item: Item, weight: usize) {
        let cost = weight.try_into().unwrap_or(u32::MAX);
        self.slots
            .push(Slot { entry: Entry { pos: item.pos, scope: item.scope.0, cost, form: Form::Unseen }, text: "" });
    }

    #[inline]
    pub fn entry(&self, id: SlotId) -> Option<super::scope::ScopeEntry> {
        let Entry { pos, scope, cost, .. } = self.slots.get(id.0)?.entry;
        Some(super::scope::ScopeEntry {
            item: Item { pos, scope: ScopeId(scope) },
            cost: cost as usize,
            slot: Some(id),
        })
    }
}
