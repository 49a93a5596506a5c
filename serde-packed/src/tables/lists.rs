//! Runs of items.

use super::{Item, Meaning, Profile, Resolver, ScopeId};
use crate::error::Result;
use crate::wire::{Head, ARRAY, BREAK};

/// The items of an array that have not been taken yet: side by side in a buffer, or collected on
/// the stack of members.
#[derive(Clone, Copy, Debug)]
pub struct List {
    /// Where the next one lies, or where the array ends once there is none.
    pub next: Item,
    /// How many items are left. For an `indefinite` list, this is more than any input can hold.
    pub left: usize,
    /// The list has no count, and a break ends it.
    pub indefinite: bool,
}

impl List {
    /// The members of the container `at`, as they are written. A pair counts as one.
    #[inline]
    pub fn inside(at: Item, head: Head) -> List {
        let indefinite = head.is_indefinite();
        List { next: at.inside(head), left: if indefinite { usize::MAX } else { head.count() }, indefinite }
    }

    /// Whether the items lie side by side in a buffer.
    #[inline]
    pub fn is_in_place(&self) -> bool {
        !cfg!(feature = "alloc") || self.next.scope != ScopeId::MEMBERS
    }

    /// Moves past the item that `Resolver::upcoming` gave, which ends at `end`.
    #[inline]
    pub fn advance(&mut self, end: usize) {
        self.next.pos = if self.is_in_place() { end } else { self.next.pos + 1 };
        self.left -= 1;
    }
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// The next item of a list, without moving past it. Takes the break if there is none.
    #[inline]
    pub fn upcoming(&self, list: &mut List) -> Option<Item> {
        if list.left == 0 {
            return None;
        }
        #[cfg(feature = "alloc")]
        if !list.is_in_place() {
            return self.collected.members.get(list.next.pos).copied();
        }
        if list.indefinite && self.buffer(list.next.scope).get(list.next.pos) == Some(&BREAK) {
            list.next.pos += 1;
            list.left = 0;
            return None;
        }
        Some(list.next)
    }

    /// Takes the next item off a list.
    #[inline]
    pub fn take(&mut self, list: &mut List) -> Result<Option<Item>> {
        let Some(item) = self.upcoming(list) else {
            return Ok(None);
        };
        let end = if list.is_in_place() { self.skip(item)? } else { 0 };
        list.advance(end);
        Ok(Some(item))
    }

    /// How many items a list has. It pays for finding them, unless the head has said so.
    pub fn count(&mut self, list: &List) -> Result<usize> {
        if !list.indefinite || !list.is_in_place() {
            return Ok(list.left);
        }
        let (mut list, mut count) = (*list, 0);
        while let Some(item) = self.upcoming(&mut list) {
            list.advance(self.find_end(item)?);
            count += 1;
        }
        Ok(count)
    }

    /// The elements of a node, with splices spliced in. `None` if it is no array.
    #[inline]
    pub fn list(&mut self, node: Meaning, links: u32) -> Result<Option<List>> {
        match node {
            Meaning::Array(list) => Ok(Some(list)),
            Meaning::Plain(at) => match self.head(at)? {
                head if head.major() == ARRAY => self.elements(at, head, links).map(Some),
                _ => Ok(None),
            },
            _ => Ok(None),
        }
    }

    /// The elements of an array that is written out.
    #[inline]
    pub fn elements(&mut self, at: Item, head: Head, links: u32) -> Result<List> {
        let list = List::inside(at, head);
        if self.has_splices() && at.scope.is_input() {
            return self.splice(list, links);
        }
        Ok(list)
    }

    /// Puts the elements of each splice in a list in its place. With no heap it refuses a list that has one, even if
    /// the target would pass over that.
    #[inline(never)]
    fn splice(&mut self, list: List, links: u32) -> Result<List> {
        #[cfg(feature = "alloc")]
        if P::HEAP {
            return self.collect_spliced(list, links);
        }
        let mut rest = list;
        while let Some(item) = self.upcoming(&mut rest) {
            let (end, is_splice) =
                self.on_lookahead_budget(|tables| Ok((tables.find_end(item)?, tables.is_splice(item, links)?)))?;
            rest.advance(end);
            if is_splice {
                return Err(self.stray_splice(item));
            }
        }
        Ok(list)
    }
}
