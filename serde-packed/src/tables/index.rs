//! Finding the entries that are written in the item, with no allocator.
//!
//! The scratch buffer has the positions of as many as fit there. Of all of them, a few evenly spaced
//! ones are noted here. Any other is found by skipping from the nearest.

use super::scope::{ScopeEntry, TableRange};
use super::{cost, Profile, Resolver};
use crate::error::{Cause, Result};

/// How many times the default size limit may go to skipping, which is no part of an item's cost.
const SEARCHES: usize = 8;

#[derive(Default)]
pub struct Positions {
    /// The positions of some entries, from which others are searched for. With an allocator, only the packer's trial
    /// reads have no heap, and they get none, as a `StaticDictionary` has none.
    checkpoints: [usize; if cfg!(feature = "alloc") { 0 } else { 16 }],
    /// The entries that have a checkpoint are those whose number is a multiple of `1 << spacing`.
    spacing: u8,
    /// How much work has gone into passing over entries to find one.
    searched: usize,
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// Notes the position of the newest entry.
    pub fn note_position(&mut self, entry: usize, pos: usize) {
        if let Some(scratch) = self.scratch.as_fixed() {
            scratch.note(entry, pos);
        }
        let Positions { checkpoints, spacing, .. } = &mut self.index;
        if entry == 0 || checkpoints.is_empty() {
            *spacing = 0;
        } else if entry >> *spacing == checkpoints.len() {
            for i in 0..checkpoints.len() / 2 {
                checkpoints[i] = checkpoints[2 * i];
            }
            *spacing += 1;
        }
        if let Some(place) = checkpoints.get_mut(entry >> *spacing).filter(|_| entry % (1 << *spacing) == 0) {
            *place = pos;
        }
    }

    /// The entry with this number, which is one of the table's.
    pub fn search(&mut self, table: &TableRange, entry: usize) -> Result<ScopeEntry> {
        let (mut number, mut item, spacing) = (table.first, table.start, self.index.spacing);
        let checkpoint = self.index.checkpoints.get(entry >> spacing);
        if let Some(pos) = self.scratch.as_fixed().and_then(|scratch| scratch.position(entry)) {
            (number, item.pos) = (entry, pos);
        } else if let Some(&pos) = checkpoint.filter(|_| entry >> spacing << spacing > number) {
            (number, item.pos) = (entry >> spacing << spacing, pos);
        }
        loop {
            let extent = self.measure(item)?;
            let most = cost::allowance(self.input.len()).max(self.limits.budget).saturating_mul(SEARCHES);
            self.index.searched = self.index.searched.saturating_add(1 + (extent.end - item.pos) / 4);
            if self.index.searched > most {
                return Err(Cause::NeedsIndex.error());
            }
            if number == entry {
                return Ok(ScopeEntry::new(item, extent.weight()));
            }
            number += 1;
            item.pos = extent.end;
        }
    }
}
