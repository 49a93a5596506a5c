//! Arrays that lie in no one place, as runs of positions on the stack of members.

use crate::error::{Cause, Error, ErrorKind, Result};
use crate::tables::cache::Splice;
use crate::tables::scope::SlotId;
use crate::tables::{cost, Item, List, Meaning, Profile, Resolved, Resolver, ScopeId};
use crate::wire::{ARRAY, MAP};

#[cold]
fn no_array(splice: Item) -> Error {
    splice.locate(Error::new(ErrorKind::Splice, "a splice (tag 1115) must hold an array"))
}

impl<'de, P: Profile> Resolver<'_, 'de, P> {
    /// Takes the next item off a list, to be read later, and pays for finding it.
    #[inline]
    pub fn collect_next(&mut self, list: &mut List) -> Result<Option<Item>> {
        let Some(item) = self.upcoming(list) else {
            return Ok(None);
        };
        if list.is_in_place() {
            list.advance(self.find_end(item)?);
        } else {
            self.charge(cost::finding(cost::Weight::default()))?;
            list.advance(0);
        }
        Ok(Some(item))
    }

    fn push_members(&mut self, list: &mut List) -> Result<()> {
        while let Some(item) = self.collect_next(list)? {
            self.collected.members.push(item);
        }
        Ok(())
    }

    /// The members from `start` on. `indefinite` only says how to write them out.
    #[inline]
    pub fn members_from(&self, start: usize, indefinite: bool) -> List {
        List {
            next: Item { pos: start, scope: ScopeId::MEMBERS },
            left: self.collected.members.len() - start,
            indefinite,
        }
    }

    /// Makes `list` the members from `start` on, dropping whatever was used in making it.
    fn put_members_at(&mut self, start: usize, mut list: List) -> Result<()> {
        let copy = self.collected.members.len();
        self.push_members(&mut list)?;
        self.collected.members.drain(start..copy);
        Ok(())
    }

    pub fn collect_spliced(&mut self, mut list: List, links: u32) -> Result<List> {
        let start = self.collected.members.len();
        while let Some(item) = self.on_lookahead_budget(|tables| tables.collect_next(&mut list))? {
            if !self.on_lookahead_budget(|tables| tables.is_splice(item, links))? {
                self.collected.members.push(item);
                continue;
            }
            let here = self.collected.members.len();
            let mut spliced = None;
            if let Meaning::Splice(content) = self.node(item, links)? {
                let deeper = self.link(links, item)?;
                let node = self.node(content, deeper)?;
                spliced = self.list(node, deeper)?;
            }
            let spliced = spliced.ok_or_else(|| no_array(item))?;
            self.on_lookahead_budget(|tables| tables.put_members_at(here, spliced))?;
        }
        Ok(self.members_from(start, list.indefinite))
    }

    /// The splice that the element `at` refers to, if it does. Only a dictionary may have splices: those hold no
    /// references, so their values can be read where they lie. It charges what `collect_spliced` would.
    #[inline(never)]
    pub fn splice_at(&mut self, at: Item, links: u32) -> Result<Option<Splice<'de>>> {
        if !self.on_lookahead_budget(|tables| tables.is_splice(at, links))? {
            return Ok(None);
        }
        let mut found = Resolved::at(at);
        self.resolve(&mut found, links)?;
        let (Meaning::Splice(array), Some(end)) = (found.node, found.end) else { return Err(no_array(at)) };
        let head = Some(self.head(array)?).filter(|head| head.major() == ARRAY).ok_or_else(|| no_array(at))?;
        let list = List::inside(array, head);
        let count = self.on_lookahead_budget(|tables| tables.count(&list))?;
        Ok(Some(Splice { entries: self.lent_buffer(array.scope), first: list.next, count, end }))
    }

    /// The pairs of a record, as members.
    pub fn zip(&mut self, mut keys: List, mut values: List, links: u32) -> Result<List> {
        let start = self.collected.members.len();
        while let Some(key) = self.next_pair(&mut keys, &mut values, links)? {
            // A value that has been collected need not be found again, and its key has been paid for.
            let value = if values.is_in_place() { self.collect_next(&mut values)? } else { self.take(&mut values)? };
            let pair = [Some(key), value];
            self.collected.members.extend(pair.into_iter().flatten());
        }
        Ok(self.members_from(start, values.indefinite))
    }

    pub fn operand_at(&mut self, item: Item, links: u32) -> Result<Meaning> {
        let mut found = Resolved::at(item);
        self.operand(&mut found, links).map(|()| found.node)
    }

    /// Concatenates two arrays, or merges two maps. `slot` is the cache's slot for `left`, if that is an entry.
    pub fn concatenate_containers(
        &mut self,
        left: &mut Meaning,
        slot: Option<SlotId>,
        right: &mut Meaning,
        links: u32,
    ) -> Result<Meaning> {
        if self.major(left) == MAP && self.major(right) == MAP {
            return self.merge(left, slot, right, links);
        }
        let (Meaning::Array(left), Meaning::Array(right)) = (left, right) else {
            return Err(Cause::NotConcatenable.error());
        };
        let start = self.collected.members.len();
        self.push_members(left)?;
        self.push_members(right)?;
        Ok(Meaning::Array(self.members_from(start, false)))
    }

    pub fn join_containers(&mut self, joiner: Meaning, items: &mut List, links: u32) -> Result<Meaning> {
        let joiner = match joiner {
            Meaning::Array(list) => list,
            map if self.major(&map) == MAP => return self.join_maps(map, items, links),
            _ => return Err(Cause::JoinOperands.error()),
        };
        let (start, mut is_first) = (self.collected.members.len(), true);
        while let Some(item) = self.collect_next(items)? {
            let mut repeated = joiner;
            while let Some(member) = self.upcoming(&mut repeated).filter(|_| !is_first) {
                repeated.advance(self.pay_for_repeat(member)?);
                self.collected.members.push(member);
            }
            let here = self.collected.members.len();
            match self.operand_at(item, links)? {
                Meaning::Array(list) => self.put_members_at(here, list)?,
                node if node.is_unresolved() => return Ok(node),
                _ => return Err(item.fault(Cause::JoinOperands)),
            }
            is_first = false;
        }
        Ok(Meaning::Array(self.members_from(start, false)))
    }

    /// A joiner's member is read each time that it is repeated, so it costs its weight. Gives its end.
    pub fn pay_for_repeat(&mut self, member: Item) -> Result<usize> {
        let extent = self.measure(member)?;
        self.charge(extent.weight())?;
        Ok(extent.end)
    }
}
