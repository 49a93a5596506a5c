//! Shortcuts for maps whose keys are text: records, and changes to a map of defaults.

use super::super::scope::Known;
use super::{Item, Resolver, Slot};
use crate::dialect;
use crate::wire::{self, Head, ARRAY, MAP, MAP_WEIGHT};

/// Added to the index of a name: it is the dictionary's, and not among the shortcuts' own.
const FOREIGN: usize = 1 << 31;

/// The keys of a record.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    first: usize,
    count: u32,
    cost: u32,
}

/// A map of defaults: its keys, which are distinct, and where its values' positions start.
#[derive(Clone, Copy, Debug)]
pub struct Defaults {
    shape: Shape,
    values: u32,
}

/// A map that is ready to be read. Its keys are for [`Resolver::name`].
pub struct NamedMap {
    pub first: usize,
    pub count: usize,
    /// For a record, where the values begin. For a merge, where the reference ends.
    pub pos: usize,
}

/// How to begin reading a shared array, map or record.
#[derive(Clone, Copy, Debug)]
pub struct Opening {
    /// Where its members begin.
    pub pos: usize,
    /// How many there are; negative for a record, whose names begin at `name`.
    pub left: i32,
    pub name: u32,
    cost: u32,
    major: u8,
}

impl<'de> Resolver<'_, 'de> {
    /// The container of this major type that the shared reference `at` stands for, and the
    /// reference's end.
    #[inline(always)]
    pub fn shared_container(&mut self, at: Item, major: u8) -> Option<(Opening, usize)> {
        let (Slot::Own(slot), end) = self.shared_slot(at)? else {
            return None;
        };
        let opening = match self.entries.get(slot)?.known {
            Known::Opens(opening) => opening,
            Known::Nothing => self.learn_opening(slot)?,
            _ => return None,
        };
        let is_usable = opening.major == major && self.is_shallow() && !self.has_splices && !self.has_undefined;
        (is_usable && self.afford(opening.cost.into())).then_some((opening, end))
    }

    #[inline(never)]
    fn learn_opening(&mut self, slot: usize) -> Option<Opening> {
        let entry = Some(self.entries[slot].item).filter(|entry| entry.scope == self.shortcuts.scope)?;
        let opening = match self.counted(entry.pos, ARRAY).or(self.counted(entry.pos, MAP)) {
            Some(head) => Opening {
                pos: entry.inside(head).pos,
                left: head.arg.try_into().ok()?,
                name: 0,
                cost: entry.cost,
                major: head.major(),
            },
            None => {
                let budget = self.budget;
                let NamedMap { first, count, pos } = self.named_record(entry)?;
                let cost = core::mem::replace(&mut self.budget, budget).abs_diff(budget).try_into().ok()?;
                Opening { pos, left: -i32::try_from(count).ok()?, name: first.try_into().ok()?, cost, major: MAP }
            }
        };
        self.entries[slot].known = Known::Opens(opening);
        Some(opening)
    }

    /// One of the keys of a [`NamedMap`].
    #[inline(always)]
    pub fn name(&self, index: usize) -> &'de str {
        match self.shortcuts.names.get(index) {
            Some(name) => name,
            None => self.foreign_name(index),
        }
    }

    #[inline(never)]
    fn foreign_name(&self, index: usize) -> &'de str {
        self.options.dictionaries[0].name(index - FOREIGN)
    }

    /// The record `at`, if its values can be taken as they are written. This pays for `at` too.
    #[inline(always)]
    pub fn named_record(&mut self, at: Item) -> Option<NamedMap> {
        let (slot, false, rump) = self.argument_slot(at)? else {
            return None;
        };
        let (count, pos) = match self.input.get(rump)?.wrapping_sub(ARRAY) {
            count @ ..24 => (count.into(), rump + 1),
            24 => ((*self.input.get(rump + 1)?).into(), rump + 2),
            _ => return None,
        };
        let shape = match slot {
            Slot::Own(slot) => match self.entries.get(slot)?.known {
                Known::Record(shape) => shape,
                Known::Nothing => self.learn_record(slot)?,
                _ => return None,
            },
            Slot::Foreign(index) => self.foreign_record(index)?,
        };
        (count <= shape.count as usize
            && !self.has_splices
            && !self.has_undefined
            && self.afford(u64::from(shape.cost) + u64::from(at.cost)))
        .then_some(NamedMap { first: shape.first, count, pos })
    }

    /// The index of a name does not say which dictionary it is of, so there must be only one.
    #[inline(never)]
    fn foreign_record(&self, index: usize) -> Option<Shape> {
        let (names, cost) =
            self.shortcuts.dictionary.filter(|_| self.options.dictionaries.len() == 1)?.record(index)?;
        Some(Shape {
            first: FOREIGN + names.start,
            count: names.len() as u32,
            cost: cost.saturating_add(MAP_WEIGHT as u32),
        })
    }

    #[inline(never)]
    fn learn_record(&mut self, slot: usize) -> Option<Shape> {
        let entry = self.entries[slot].item;
        let tag = Head::try_read(self.input, entry.pos)
            .filter(|tag| entry.scope == self.shortcuts.scope && tag.tag() == Some(dialect::RECORD))?;
        let shape = self.learn_names(entry, |this| {
            let head = this.counted(entry.inside(tag).pos, ARRAY)?;
            let mut key = entry.inside(tag).inside(head);
            (0..head.arg).try_for_each(|_| this.take_name(&mut key).map(|name| this.shortcuts.names.push(name)))
        });
        self.entries[slot].known = shape.map_or(Known::Irregular, Known::Record);
        shape
    }

    /// Makes a shape of the names that `collect` adds, at what they and the entry cost.
    fn learn_names(&mut self, entry: Item, collect: impl FnOnce(&mut Self) -> Option<()>) -> Option<Shape> {
        let (first, budget) = (self.shortcuts.names.len(), self.budget);
        let shape = collect(self).and_then(|()| {
            let cost = u32::try_from(u64::from(entry.cost) + MAP_WEIGHT + (budget - self.budget)).ok()?;
            Some(Shape { first, count: u32::try_from(self.shortcuts.names.len() - first).ok()?, cost })
                .filter(|_| self.shortcuts.names.len() < FOREIGN)
        });
        // What is kept is paid for once, since an entry in a setup that is repeated is learnt anew.
        self.budget = budget.saturating_sub(2 * (self.shortcuts.names.len() - first) as u64);
        if shape.is_none() {
            self.shortcuts.names.truncate(first);
        }
        shape
    }

    #[inline(always)]
    fn take_name(&mut self, key: &mut Item) -> Option<&'de str> {
        let name;
        (name, key.pos) = self.shared_text(*key).or_else(|| self.literal_text(*key))?;
        Some(name)
    }

    /// The merge `at`, if it only changes values of a map of defaults, in their order. Its values
    /// become the last members, one for each name.
    #[inline(never)]
    pub fn named_merge(&mut self, at: Item) -> Option<NamedMap> {
        let (Slot::Own(slot), false, rump) = self.argument_slot(at)? else {
            return None;
        };
        let head = self.counted(rump, MAP).filter(|_| !self.has_splices && !self.has_undefined)?;
        let Defaults { shape, values } = match self.entries.get(slot)?.known {
            Known::Defaults(defaults) => defaults,
            Known::Nothing | Known::Opens(_) => self.learn_defaults(slot)?,
            _ => return None,
        };
        let (start, budget, names) = (self.members.len(), self.budget, shape.first..shape.first + shape.count as usize);
        let defaults = &self.shortcuts.defaults[values as usize..][..names.len()];
        self.members.extend(defaults.iter().map(|&pos| Item::new(pos, at.scope)));
        let (mut next, mut column) = (Item::new(rump + head.len(), at.scope), 0);
        let changed = (0..head.arg).try_for_each(|_| {
            let name = self.take_name(&mut next)?;
            column += self.shortcuts.names[names.clone()][column..]
                .iter()
                .position(|known| wire::same(known.as_bytes(), name.as_bytes()))?;
            self.members[start + column] = next;
            column += 1;
            (!dialect::may_be_undefined(self.input, next.pos)).then_some(())?;
            next.pos = wire::skip(self.input, next.pos, 0).ok()?.end;
            Some(())
        });
        if changed.is_some() && self.afford(u64::from(shape.cost) + u64::from(at.cost) + (next.pos - rump) as u64) {
            return Some(NamedMap { first: names.start, count: names.len(), pos: next.pos });
        }
        self.members.truncate(start);
        self.budget = budget;
        None
    }

    /// The position of one of those values.
    #[inline(always)]
    pub fn member(&self, index: usize) -> usize {
        self.members[index].pos
    }

    #[inline(always)]
    pub fn member_count(&self) -> usize {
        self.members.len()
    }

    fn learn_defaults(&mut self, slot: usize) -> Option<Defaults> {
        let entry = Some(self.entries[slot].item).filter(|entry| entry.scope == self.shortcuts.scope)?;

        let values = u32::try_from(self.shortcuts.defaults.len()).ok()?;
        // A record learns its own names first, so that they do not end up among these.
        let budget = self.budget;
        let record = self.named_record(Item::new(entry.pos, entry.scope));
        let record_cost = core::mem::replace(&mut self.budget, budget).abs_diff(budget);
        let shape = self.learn_names(entry, |this| {
            let first = this.shortcuts.names.len();
            this.afford(record_cost).then_some(())?;
            this.collect_defaults(entry, record)?;
            let names = &this.shortcuts.names[first..];
            let mut sorted = names.to_vec();
            sorted.sort_unstable();
            sorted.windows(2).all(|pair| pair[0] != pair[1]).then_some(())
        });
        let defaults = shape.map(|shape| Defaults { shape, values });
        if defaults.is_none() {
            self.shortcuts.defaults.truncate(values as usize);
        }
        self.entries[slot].known = defaults.map_or(Known::Irregular, Known::Defaults);
        defaults
    }

    /// Adds the keys and the values' positions of an entry that is a map or a record.
    fn collect_defaults(&mut self, entry: Item, record: Option<NamedMap>) -> Option<()> {
        let (mut next, count, record) = match record {
            Some(record) => (Item::new(record.pos, entry.scope), record.count, Some(record.first)),
            None => self.counted(entry.pos, MAP).map(|head| (entry.inside(head), head.count(), None))?,
        };
        for i in 0..count {
            let name = match record {
                Some(first) => self.name(first + i),
                None => self.take_name(&mut next)?,
            };
            if !(record.is_some() && self.is_undefined(next, 1).ok()?) {
                self.shortcuts.names.push(name);
                self.shortcuts.defaults.push(next.pos);
            }
            next.pos = wire::skip(self.input, next.pos, 0).ok()?.end;
        }
        Some(())
    }
}
