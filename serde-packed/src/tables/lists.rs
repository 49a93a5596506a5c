//! Arrays as runs of positions: walking, splicing and concatenating them.

#[cfg(feature = "alloc")]
use super::{fault, MEMBERS};
use super::{Item, List, Node, Resolver};
#[cfg(feature = "alloc")]
use crate::error::ErrorKind;
use crate::error::Result;
use crate::wire::{Head, ARRAY, BREAK};

impl List {
    /// Whether the items lie side by side in a buffer.
    #[inline]
    pub fn is_in_place(self) -> bool {
        self.scope != super::MEMBERS
    }
}

impl Resolver<'_, '_> {
    /// The elements of the array `at`, as they are written.
    #[inline]
    pub(super) fn side_by_side(&mut self, at: Item, head: Head) -> Result<List> {
        let first = at.inside(head);
        let count = if head.is_indefinite() { self.count_to_break(first)? } else { head.count() };
        Ok(List { pos: first.pos, scope: first.scope, count })
    }

    pub(super) fn count_to_break(&mut self, first: Item) -> Result<usize> {
        let (mut item, mut count) = (first, 0);
        while self.buffer(item.scope).get(item.pos) != Some(&BREAK) {
            item.pos = self.measure(item)?.1;
            count += 1;
        }
        self.charge((item.pos - first.pos) as u64 / 2)?;
        Ok(count)
    }

    /// The elements of a node, with splices spliced in. `None` if it is no array.
    #[inline]
    pub fn list(&mut self, node: Node, links: u32) -> Result<Option<List>> {
        Ok(Some(match node {
            Node::Plain(at, head) if head.major() == ARRAY => {
                let list = self.side_by_side(at, head)?;
                if self.has_splices {
                    return self.splice(list, links).map(Some);
                }
                list
            }
            #[cfg(feature = "alloc")]
            Node::Array(list) => list,
            _ => return Ok(None),
        }))
    }

    /// Refuses a list with a splice in it, even one that is passed over: it moves what follows.
    #[cfg(not(feature = "alloc"))]
    fn splice(&mut self, list: List, links: u32) -> Result<List> {
        let mut rest = list;
        while rest.count > 0 {
            let item = self.next(&mut rest)?;
            if self.is_splice(item, links)? {
                return Err(super::stray_splice(item));
            }
        }
        Ok(list)
    }

    /// The first item of a list that is not empty.
    #[inline]
    pub(super) fn first(&self, list: List) -> Item {
        #[cfg(feature = "alloc")]
        if !list.is_in_place() {
            return self.members[list.pos];
        }
        Item::new(list.pos, list.scope)
    }

    /// Takes the first item off a list that is not empty.
    #[inline]
    pub fn next(&mut self, list: &mut List) -> Result<Item> {
        let mut item = self.first(*list);
        if list.is_in_place() {
            (item, list.pos) = self.measure(item)?;
        } else {
            list.pos += 1;
        }
        list.count -= 1;
        Ok(item)
    }

    /// The item with its cost, and its end.
    #[inline]
    pub(super) fn measure(&mut self, item: Item) -> Result<(Item, usize)> {
        let extent = self.skip(item)?;
        Ok((Item { cost: u32::try_from(extent.cost).unwrap_or(u32::MAX), ..item }, extent.end))
    }
}

#[cfg(feature = "alloc")]
impl Resolver<'_, '_> {
    /// Adds a member, and pays for reading it: joins repeat members, however large.
    #[inline]
    pub(super) fn push_member(&mut self, item: Item) -> Result<()> {
        self.charge(u64::from(item.cost) + 2)?;
        self.members.push(item);
        Ok(())
    }

    pub(super) fn push_members(&mut self, mut list: List) -> Result<()> {
        while list.count > 0 {
            let item = self.next(&mut list)?;
            self.push_member(item)?;
        }
        Ok(())
    }

    /// The end of a node that `resolve` gave no end for.
    pub fn end_of(&mut self, node: Node) -> Result<usize> {
        match node {
            Node::Plain(at, _) => Ok(self.skip(at)?.end),
            Node::Record { mut values, .. } => {
                while values.count > 0 {
                    self.next(&mut values)?;
                }
                Ok(values.pos)
            }
            _ => Err(crate::error::Error::ended()),
        }
    }

    /// The members from `start` on.
    #[inline]
    pub(super) fn members_from(&self, start: usize) -> List {
        List { pos: start, scope: MEMBERS, count: self.members.len() - start }
    }

    /// Makes `list` the members from `start` on, dropping whatever was used in making it.
    pub(super) fn put_members_at(&mut self, start: usize, list: List) -> Result<()> {
        if list.is_in_place() {
            self.members.truncate(start);
            return self.push_members(list);
        }
        self.members.copy_within(list.pos..list.pos + list.count, start);
        self.members.truncate(start + list.count);
        self.charge(list.count as u64 / 4)
    }

    #[inline(never)]
    fn splice(&mut self, mut list: List, links: u32) -> Result<List> {
        let start = self.members.len();
        while list.count > 0 {
            let item = self.next(&mut list)?;
            if !self.is_splice(item, links)? {
                self.push_member(item)?;
                continue;
            }
            let (here, trail) = (self.members.len(), self.trail.len());
            let deeper = self.lengthen(links, 1)?;
            let mut spliced = None;
            if let Node::Splice(content) = self.resolve(item, links)?.node {
                let node = self.resolve(content, deeper)?.node;
                spliced = self.list(node, deeper)?;
            }
            let spliced =
                spliced.ok_or_else(|| fault(ErrorKind::Splice, "a splice (tag 1115) must hold an array", item))?;
            self.put_members_at(here, spliced)?;
            self.trail.truncate(trail);
        }
        Ok(self.members_from(start))
    }
}
