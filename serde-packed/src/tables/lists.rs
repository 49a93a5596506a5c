//! Runs of items, and passing over items without resolving them.

use super::{cost, Item, Node, Profile, Resolver, ScopeId};
use crate::dialect::Evidence;
use crate::error::Result;
use crate::wire::{self, Head, ARRAY, BREAK, TAG};

/// The items of an array that have not been taken yet: side by side in a buffer, or collected on
/// the stack of members.
#[derive(Clone, Copy, Debug)]
pub struct List {
    /// Where the next one lies, or where the array ends once there is none.
    pub next: Item,
    /// How many are left. If it is `indefinite`, more than there can be.
    pub left: usize,
    /// A break ends it.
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

pub(super) struct Extent {
    pub end: usize,
    len: usize,
    pub parts: cost::Weight,
}

impl Extent {
    /// That of text or of a shared reference, which take no walk and say nothing of the dialect.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn of_short(buf: &[u8], pos: usize) -> Option<Extent> {
        let mut parts = cost::Weight::default();
        parts.add(buf, *buf.get(pos)?, pos);
        let end = if buf[pos] < TAG {
            wire::short_string(buf, pos, wire::TEXT)?.1
        } else {
            let (_, end) = crate::dialect::short_shared(buf, pos).filter(|&(_, end)| end > pos + 1)?;
            parts.add(buf, wire::UINT, pos + 1);
            end
        };
        Some(Extent { end, len: end - pos, parts })
    }

    #[inline]
    pub fn weight(&self) -> usize {
        self.parts.total(self.len)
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
            return self.heap.members.get(list.next.pos).copied();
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
    pub(super) fn count(&mut self, list: &List) -> Result<usize> {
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
    pub fn list(&mut self, node: Node, links: u32) -> Result<Option<List>> {
        match node {
            Node::Array(list) => Ok(Some(list)),
            Node::Plain(at) => match self.head(at)? {
                head if head.major() == ARRAY => self.elements(at, head, links).map(Some),
                _ => Ok(None),
            },
            _ => Ok(None),
        }
    }

    /// The same for an array that is written out.
    #[inline]
    pub fn elements(&mut self, at: Item, head: Head, links: u32) -> Result<List> {
        let list = List::inside(at, head);
        if self.has_splices {
            return self.splice(list, links);
        }
        Ok(list)
    }

    /// With no heap, this refuses a list that has a splice, even one that the target would pass over.
    #[inline(never)]
    fn splice(&mut self, list: List, links: u32) -> Result<List> {
        #[cfg(feature = "alloc")]
        if P::HEAP {
            return self.collect_spliced(list, links);
        }
        let mut rest = list;
        while let Some(item) = self.upcoming(&mut rest) {
            rest.advance(self.find_end(item)?);
            if self.is_splice(item, links)? {
                return Err(self.stray_splice(item));
            }
        }
        Ok(list)
    }

    /// The end of an item that is passed over.
    #[inline]
    pub fn skip(&mut self, item: Item) -> Result<usize> {
        if wire::FAST && !self.heeds_hints(item) {
            return wire::skip(self.buffer(item.scope), item.pos, self.skip_depth());
        }
        Ok(self.measure(item)?.end)
    }

    /// Passes over an item that has just opened tables, for its tags alone: see `measure`.
    #[cfg(feature = "alloc")]
    pub fn survey(&mut self, item: Item) -> Result<()> {
        let inside = Item { scope: self.innermost(), ..item };
        if self.heeds_hints(inside) {
            self.measure(inside)?;
        }
        Ok(())
    }

    /// The end of an item that is yet to be read. That is work which the item's length has not paid for.
    pub fn find_end(&mut self, item: Item) -> Result<usize> {
        let extent = self.measure(item)?;
        self.charge(cost::finding(extent.parts))?;
        Ok(extent.end)
    }

    /// Passes over an item. Its tags still count against a guess at the dialect, since a wrong guess
    /// would otherwise go unnoticed just because a field is ignored.
    #[cfg_attr(feature = "alloc", inline(always))]
    pub(super) fn measure(&mut self, item: Item) -> Result<Extent> {
        let (buf, mut parts) = (self.buffer(item.scope), cost::Weight::default());
        match wire::short_end(buf, item.pos) {
            Some(end) if wire::FAST => {
                parts.add(buf, buf[item.pos], item.pos);
                Ok(Extent { end, len: end - item.pos, parts })
            }
            _ => self.measure_parts(item),
        }
    }

    fn measure_parts(&mut self, item: Item) -> Result<Extent> {
        let buf = self.buffer(item.scope);
        #[cfg(feature = "alloc")]
        if let Some(extent) = Extent::of_short(buf, item.pos) {
            return Ok(extent);
        }
        let mut seen = (cost::Weight::default(), self.heeds_hints(item).then(Evidence::default));
        let end = wire::skip_with(buf, item.pos, self.skip_depth(), &mut |buf, byte, pos| {
            let (weight, hints) = &mut seen;
            weight.add(buf, byte, pos);
            if let Some(hints) = hints.as_mut().filter(|_| P::OPTIONS && byte & 0xe0 == TAG) {
                hints.see_at(buf, pos);
            }
        })?;
        if let Some(hints) = seen.1.filter(|_| P::OPTIONS) {
            self.note_hints(hints)?;
        }
        Ok(Extent { end, len: end - item.pos, parts: seen.0 })
    }

    /// Packing may wrap each level in another, so skipping allows twice the nesting limit.
    #[inline]
    pub(super) fn skip_depth(&self) -> usize {
        self.options.max_depth.saturating_mul(2)
    }
}
