//! A hash table of nodes, which only ever grows.
//!
//! Finding a node or else adding it is most of what packing does. This table does both in one walk
//! over neighbouring slots, where a general table takes two.

use super::NodeId;
use alloc::{vec, vec::Vec};

#[derive(Clone, Default)]
pub struct LeafTable {
    /// Each node with its hash, at the first free slot from the one that its hash gives. Their number
    /// is a power of two, and at least half are free.
    slots: Vec<(u32, Option<NodeId>)>,
    len: usize,
}

/// Where a node that was not found is to go.
pub struct Vacancy {
    hash: u32,
    slot: usize,
}

impl LeafTable {
    #[inline(always)]
    pub fn find(&self, hash: u32, mut is_it: impl FnMut(NodeId) -> bool) -> Result<NodeId, Vacancy> {
        let mask = self.slots.len().wrapping_sub(1);
        let mut slot = hash as usize & mask;
        while let Some(&(known, Some(id))) = self.slots.get(slot) {
            if known == hash && is_it(id) {
                return Ok(id);
            }
            slot = (slot + 1) & mask;
        }
        Err(Vacancy { hash, slot })
    }

    /// Nothing else may have been added since the vacancy was found.
    #[inline(always)]
    pub fn add(&mut self, Vacancy { hash, slot }: Vacancy, id: NodeId) {
        self.len += 1;
        let has_room = 2 * self.len <= self.slots.len();
        match self.slots.get_mut(slot) {
            Some(slot) if has_room => *slot = (hash, Some(id)),
            _ => self.grow(hash, id),
        }
    }

    /// Makes the table larger, and adds a node. It grows fourfold while it is small, since growing moves all that it
    /// has.
    #[inline(never)]
    fn grow(&mut self, hash: u32, id: NodeId) {
        let factor = if self.slots.len() < 1 << 18 { 4 } else { 2 };
        self.rebuild((factor * self.slots.len()).max(128), |_| true);
        self.place((hash, Some(id)));
    }

    fn rebuild(&mut self, size: usize, keep: impl Fn(NodeId) -> bool) {
        let mut old = core::mem::replace(&mut self.slots, vec![(0, None); size]);
        // Which slots are free cannot be foreseen, so they are taken out with no branch.
        let mut kept = 0;
        for slot in 0..old.len() {
            old[kept] = old[slot];
            kept += usize::from(old[slot].1.is_some_and(&keep));
        }
        self.len = 0;
        for &entry in &old[..kept] {
            self.place(entry);
        }
    }

    #[inline(always)]
    fn place(&mut self, entry: (u32, Option<NodeId>)) {
        if let Err(Vacancy { slot, .. }) = self.find(entry.0, |_| false) {
            self.slots[slot] = entry;
            self.len += 1;
        }
    }

    pub fn retain(&mut self, keep: impl Fn(NodeId) -> bool) {
        if self.len > 0 {
            self.rebuild(self.slots.len(), keep);
        }
    }

    pub fn clear(&mut self) {
        if core::mem::take(&mut self.len) > 0 {
            self.slots.fill((0, None));
        }
    }

    pub fn capacity(&self) -> usize {
        self.slots.len() / 2
    }
}
