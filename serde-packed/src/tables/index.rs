//! Finding the entries that are written in the item, with no allocator.
//!
//! The scratch buffer has the positions of as many as fit there. Of all of them, a few evenly spaced
//! ones are noted here, and any other is found by skipping from the nearest of those.

use super::scope::{Entry, Table};
use super::{cost, Profile, Resolver};
use crate::error::{Cause, Result};

const CHECKPOINTS: usize = 16;
/// How many times the default size limit may go to skipping, which is no part of an item's cost.
const SEARCHES: usize = 8;

#[derive(Default)]
pub struct Index {
    checkpoints: [usize; CHECKPOINTS],
    /// The entries that have a checkpoint are those whose number is a multiple of `1 << spacing`.
    spacing: u32,
    /// How much skipping there has been.
    searched: usize,
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// Notes the position of the newest entry.
    pub(super) fn note_position(&mut self, entry: usize, pos: usize) {
        if let Some(scratch) = self.scratch.as_fixed() {
            scratch.note(entry, pos);
        }
        let index = self.index.get_or_insert_with(Index::default);
        if entry == 0 {
            index.spacing = 0;
        } else if entry >> index.spacing == CHECKPOINTS {
            for i in 0..CHECKPOINTS / 2 {
                index.checkpoints[i] = index.checkpoints[2 * i];
            }
            index.spacing += 1;
        }
        if entry.trailing_zeros() >= index.spacing {
            index.checkpoints[(entry >> index.spacing) % CHECKPOINTS] = pos;
        }
    }

    /// The entry with this number, which is one of the table's.
    pub(super) fn search(&mut self, table: Table, entry: usize) -> Result<Entry> {
        let (mut number, mut item) = (table.first, table.start);
        if let Some(pos) = self.scratch.as_fixed().and_then(|scratch| scratch.position(entry)) {
            number = entry;
            item.pos = pos;
        } else if let Some(index) = self.index.as_ref().filter(|index| entry >> index.spacing << index.spacing > number)
        {
            number = entry >> index.spacing << index.spacing;
            item.pos = index.checkpoints[(entry >> index.spacing) % CHECKPOINTS];
        }
        loop {
            let extent = self.measure(item)?;
            let most = cost::allowance(self.input.len()).max(self.limits.budget).saturating_mul(SEARCHES);
            let index = self.index.get_or_insert_with(Index::default);
            index.searched = index.searched.saturating_add(1 + (extent.end - item.pos) / 4);
            if index.searched > most {
                return Err(Cause::NeedsIndex.error());
            }
            if number == entry {
                return Ok(Entry { item, cost: extent.weight(), slot: None });
            }
            number += 1;
            item.pos = extent.end;
        }
    }
}
