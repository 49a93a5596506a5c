//! The limits that keep a few bytes from describing endless work.

use super::{fault, Item, Resolver, DICTIONARY};
use crate::error::{Error, ErrorKind, Result};
use crate::wire;

/// The default limit on the references in one chain.
pub const MAX_CHAIN: u32 = 40;

/// The default budget for an input of `len` bytes.
#[inline]
pub fn allowance(len: u64) -> u64 {
    len.saturating_mul(256).saturating_add(4 << 20)
}

impl Resolver<'_, '_> {
    /// Takes from the budget.
    #[inline(always)]
    pub(super) fn charge(&mut self, cost: u64) -> Result<()> {
        if self.afford(cost) {
            return Ok(());
        }
        Err(self.too_large())
    }

    #[inline(always)]
    pub(super) fn afford(&mut self, cost: u64) -> bool {
        self.budget.checked_sub(cost).map(|left| self.budget = left).is_some()
    }

    /// Adds to the default budget what `len` more bytes of a stream allow.
    pub fn allow_for(&mut self, len: u64) {
        if self.options.max_size.is_none() {
            self.budget = self.budget.saturating_add(allowance(len) - allowance(0));
        }
    }

    /// Goes one level deeper. The caller adds the level back to `depth` on its way out.
    #[inline(always)]
    pub fn descend(&mut self) -> Result<()> {
        if self.depth <= 1 {
            return Err(self.loop_or(wire::too_deep()));
        }
        self.depth -= 1;
        Ok(())
    }

    /// Makes a chain of `links` references longer by `more`.
    #[inline]
    pub(super) fn lengthen(&mut self, links: u32, more: u32) -> Result<u32> {
        let links = links.saturating_add(more);
        if links > self.options.max_chain {
            let text = "a chain of references is too long (raise the limit with `Unpacker::max_chain`)";
            return Err(self.loop_or(Error::new(ErrorKind::ChainLimit, text)));
        }
        #[cfg(feature = "alloc")]
        {
            self.longest_chain = self.longest_chain.max(links);
        }
        Ok(links)
    }

    /// Notes a jump to `item`, until the next `release`.
    ///
    /// A position means the same wherever it is reached from, so to reach it from within itself
    /// is a loop. One comparison per jump, with the trail's midpoint, finds any loop in the end.
    #[inline]
    pub fn enter(&mut self, item: Item) -> Result<()> {
        if item.scope >= DICTIONARY {
            return Ok(());
        }
        if self.trail.get(self.trail.len() / 2) == Some(&item.pos) {
            return Err(endless(item.pos));
        }
        // Without an allocator the trail can fill up. The limits end a loop all the same.
        let _ = self.trail.push(item.pos);
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn too_large(&self) -> Error {
        let text = "the item unpacks to more than the size limit (raise it with `Unpacker::max_size`)";
        self.loop_or(Error::new(ErrorKind::SizeLimit, text))
    }

    /// A loop can run into a limit before `enter` sees it. Raising the limit would not help then.
    #[cold]
    #[inline(never)]
    fn loop_or(&self, limit: Error) -> Error {
        let mut recent = self.trail.iter().enumerate().rev().take(64);
        recent.find(|&(i, pos)| self.trail[..i].contains(pos)).map_or(limit, |(_, &pos)| endless(pos))
    }
}

#[cold]
fn endless(pos: usize) -> Error {
    fault(ErrorKind::Loop, "reference loop: a table entry contains itself", Item::new(pos, 0))
}
