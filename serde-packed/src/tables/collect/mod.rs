//! Arrays and maps that lie in no one place, such as a concatenation. This needs an allocator.
//!
//! Their members are collected as positions on a stack, and are read from where they lie. `members` does
//! that for arrays and `merge` for maps, whose keys `identity` compares. `defaults` is a fast path for merges.

mod defaults;
mod identity;
mod members;
mod merge;

pub use defaults::Changed;
pub use identity::{name, shown, unknown_source};

use super::Item;
use alloc::{boxed::Box, rc::Rc, vec::Vec};

#[derive(Default)]
pub struct Collected<'a> {
    /// The members of the collected arrays and maps that are being read.
    pub members: Vec<Item>,
    rare_state: Option<Box<RareState<'a>>>,
}

/// State that most items never need, so it is made at its first use.
#[derive(Default)]
struct RareState<'a> {
    /// The maps that entries have been found to be, for merging onto.
    bases: Vec<Rc<merge::Base<'a>>>,
    /// Memory for the next merge's pairs.
    spare_pairs: Vec<merge::Pair<'a>>,
    /// An error message is being made.
    is_describing: bool,
}

impl<'a> Collected<'a> {
    fn rare_state(&mut self) -> &mut RareState<'a> {
        self.rare_state.get_or_insert_with(Box::default)
    }

    /// Drops what is remembered of the entries of closed tables.
    pub fn forget_bases(&mut self) {
        if let Some(state) = &mut self.rare_state {
            state.bases.clear();
        }
    }
}
