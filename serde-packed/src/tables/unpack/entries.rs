//! Unpacking the entries of a table one by one, as a dictionary does when it is made.

use super::Checks;
use crate::dialect;
use crate::error::{ErrorKind, Result};
use crate::image::Table;
use crate::tables::resolve::Reach;
use crate::tables::scope::Which;
use crate::tables::{Item, Meaning, Profile, Resolved, Resolver};
use crate::wire::{self, TAG};
use alloc::vec::Vec;

impl<P: Profile> Resolver<'_, '_, P> {
    /// How many entries the setup around `rump` has in a table.
    pub fn entry_count(&self, rump: Item, table: Table) -> usize {
        self.scope(rump.scope).map_or(0, |scope| scope.tables[table as usize].width)
    }

    /// Appends an entry of the setup around `rump`, unpacked. False, with nothing appended, if the entry refers to one
    /// that is missing.
    pub fn expand_entry(&mut self, rump: Item, table: Table, index: usize, out: &mut Vec<u8>) -> Result<bool> {
        let (mark, start) = (self.mark(), out.len());
        let which = if table == Table::Shared { Which::Shared } else { Which::Straight };
        let entry = self.lookup(rump, which, index).map(|entry| entry.map_or(rump, |entry| entry.item));
        match entry.and_then(|item| self.expand_keeping_a_splice(item, out)) {
            Ok(_) => Ok(true),
            Err(error) if error.kind() == ErrorKind::Unpopulated => {
                self.release(mark);
                out.truncate(start);
                Ok(false)
            }
            Err(error) => Err(error),
        }
    }

    /// Appends an item, unpacked. If it stands for a splice, that is written with its tag.
    pub(super) fn expand_keeping_a_splice(&mut self, mut item: Item, out: &mut Vec<u8>) -> Result<usize> {
        let (mark, mut found) = (self.mark(), Resolved::at(item));
        self.reach(&mut found, 0, Reach::Peek)?;
        if let Meaning::Splice(content) = found.node {
            wire::put_head(out, TAG, dialect::SPLICE);
            item = content;
        }
        self.release(mark);
        self.expand(item, Checks::default(), out)
    }
}
