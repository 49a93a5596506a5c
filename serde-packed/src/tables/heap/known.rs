//! What a reference stands for, where its entry's slot or first bytes say so at once.
//!
//! Each of these is a test that does no work and pays last, exactly what `resolve` would. If it
//! gives `None`, nothing has changed, and `resolve` has the answer or the error.

use super::super::scope::SlotId;
use super::super::{cost, Item, List, Profile, Resolver, ScopeId};
use super::focus::Near;
use super::slots::{literal_text, Form, Slot};
use crate::dialect::{record_keys, short_argument, short_shared};
use crate::image::{Table, Text};
use crate::wire::{self, Head, ARRAY, MAP, TAG};
use core::ops::Range;

/// An array or a map that is ready to be read.
pub enum Container<'de> {
    /// Its members lie side by side in the input, from `first` on.
    Counted { first: usize, count: usize },
    /// A record whose values begin at a position in the input. It has one for each of the `names`:
    /// those of the `prepared` keys, or else of the resolver's.
    Named { prepared: &'de [Text], names: Range<usize>, values: usize },
}

/// An argument reference around an array, which is a record if its entry is the function for one.
#[derive(Clone, Copy)]
pub struct Record {
    pub keys: Near,
    pub count: usize,
    pub values: usize,
}

impl<'de, P: Profile> Resolver<'_, 'de, P> {
    /// The entry of the shared reference `at`, and the reference's end.
    #[inline(always)]
    pub fn near_shared(&self, at: Item) -> Option<(Near, usize)> {
        let (index, end) = short_shared(self.input, at.pos)?;
        Some((self.heap.focus.find(at.scope, Table::Shared, index)?, end))
    }

    /// Classifies the entry of the shared reference `at`. `None` if nothing new is known of it then.
    pub fn classify_shared(&mut self, at: Item) -> Option<()> {
        match self.near_shared(at)?.0 {
            Near::Own(id) => self.classify(id),
            Near::Dictionary(_) => None,
        }
    }

    /// The content of text that is written in `scope`, if that is a dictionary's and has been checked.
    #[inline(always)]
    pub fn prepared_text(&self, scope: ScopeId, content: Range<usize>) -> Option<&'de str> {
        if scope != self.heap.focus.image_scope {
            return None;
        }
        self.heap.focus.image.prepared.text.get(content)
    }

    /// The text that an entry is known to be, and its cost.
    #[inline(always)]
    fn text_of(&self, near: Near) -> Option<(&'de str, usize)> {
        match near {
            Near::Own(id) => match *self.heap.slots.get(id.0)? {
                Slot { form: Form::Text(text), cost, .. } => Some((text, cost as usize)),
                _ => None,
            },
            Near::Dictionary(number) => {
                let known = self.heap.focus.image.prepared.shared.get(number)?.as_ref()?;
                Some((&known.text, known.cost))
            }
        }
    }

    /// The same for an entry that may not have been checked yet.
    #[inline(always)]
    pub(super) fn find_text(&mut self, near: Near) -> Option<(&'de str, usize)> {
        if let Some(known) = self.text_of(near) {
            return Some(known);
        }
        match near {
            Near::Own(id) => {
                let slot = self.heap.slots.get_mut(id.0)?;
                let (text, _) = literal_text(self.lent, slot.pos)?;
                slot.form = Form::Text(text);
                Some((text, slot.cost as usize))
            }
            Near::Dictionary(number) => {
                let (pos, cost) = self.heap.focus.image.slot(Table::Shared, number)?;
                Some((literal_text(self.heap.focus.image.entries, pos)?.0, cost))
            }
        }
    }

    /// The text that the shared reference `at` stands for, and the reference's end.
    #[inline(always)]
    pub fn shared_text(&mut self, at: Item) -> Option<(&'de str, usize)> {
        let (near, end) = self.near_shared(at)?;
        let (text, cost) = self.text_of(near)?;
        self.limits.afford(cost).then_some((text, end))
    }

    /// The same for text that is not known yet: a first use, or an entry of an image in flash.
    #[inline]
    pub fn new_text(&mut self, at: Item) -> Option<(&'de str, usize)> {
        let (near, end) = self.near_shared(at)?;
        let (text, cost) = self.find_text(near)?;
        self.limits.afford(cost).then_some((text, end))
    }

    /// The same for an item that is all head, if `accepts` its first byte.
    #[inline(always)]
    pub fn shared_scalar(&mut self, at: Item, accepts: impl Fn(u8) -> bool) -> Option<(Head, usize)> {
        let (near, end) = self.near_shared(at)?;
        let (head, cost) = match near {
            Near::Own(id) => match *self.heap.slots.get(id.0)? {
                Slot { form: Form::Scalar(head), cost, .. } => (head, cost as usize),
                _ => return None,
            },
            Near::Dictionary(number) => {
                let (pos, cost) = self.heap.focus.image.slot(Table::Shared, number)?;
                (Head::try_read(self.heap.focus.image.entries, pos)?, cost)
            }
        };
        (accepts(head.byte) && self.limits.afford(cost)).then_some((head, end))
    }

    /// The unsigned integer that the shared reference `at` is known to stand for, and the reference's end.
    #[inline(always)]
    pub fn own_unsigned(&mut self, at: Item) -> Option<(Head, usize)> {
        let (Near::Own(id), end) = self.near_shared(at)? else {
            return None;
        };
        let &Slot { form: Form::Scalar(head), cost, .. } = self.heap.slots.get(id.0)? else {
            return None;
        };
        (head.byte < wire::NINT && self.limits.afford(cost as usize)).then_some((head, end))
    }

    /// The array or the map, whichever `major` says, that one of the item's own entries is known to be.
    #[inline(always)]
    pub fn own_container(&mut self, id: SlotId, major: u8) -> Option<Container<'de>> {
        let slot = self.heap.slots.get(id.0)?;
        match slot.form {
            Form::Record { first_name, count, values } if major == MAP && self.has_simple_records() => {
                if !self.limits.afford((slot.cost as usize).saturating_add(cost::RECORD)) {
                    return None;
                }
                let names = first_name as usize..first_name as usize + count as usize;
                Some(Container::Named { prepared: &[], names, values })
            }
            Form::Counted { major: found, count, first } if found == major => {
                self.limits.afford(slot.cost as usize).then_some(Container::Counted { first, count: count as usize })
            }
            _ => None,
        }
    }

    /// The same for a dictionary's entry. Gives its first member, and its count.
    #[inline(always)]
    pub fn dictionary_container(&mut self, number: usize, major: u8) -> Option<(Item, usize)> {
        let (pos, cost) = self.heap.focus.image.slot(Table::Shared, number)?;
        let (count, pos) = wire::short_head(self.heap.focus.image.entries, pos, major)?;
        self.limits.afford(cost).then_some((Item { pos, scope: self.heap.focus.image_scope }, count))
    }

    /// Whether each of a record's values is one item, and is only absent if it is written as such.
    #[inline(always)]
    fn has_simple_records(&self) -> bool {
        !self.has_splices & !self.has_undefined
    }

    /// The argument reference `at`, if it may be a record.
    #[inline(always)]
    pub fn record_at(&mut self, at: Item) -> Option<Record> {
        let (index, false, rump) = short_argument(self.input, at.pos)? else {
            return None;
        };
        let keys = self.heap.focus.find(at.scope, Table::Arguments, index)?;
        let (count, values) = wire::short_head(self.input, rump, ARRAY)?;
        (self.has_simple_records() && self.takes_draft_19(index)).then_some(Record { keys, count, values })
    }

    /// A record's keys, as in `Container::Named`, if they are known as text.
    #[inline(always)]
    pub(super) fn names_of(&self, record: Record) -> Option<(&'de [Text], Range<usize>)> {
        let (prepared, first, keys): (&[Text], _, _) = match record.keys {
            Near::Own(id) => match self.heap.slots.get(id.0)?.form {
                Form::Keys { first, count } => (&[], first as usize, count as usize),
                _ => return None,
            },
            Near::Dictionary(number) => {
                let prepared = self.heap.focus.image.prepared.keys.get(number).filter(|keys| !keys.is_empty())?;
                (prepared, 0, prepared.len())
            }
        };
        (record.count <= keys).then(|| (prepared, first..first + record.count))
    }

    /// A record whose keys are known as text. It ends where its values do.
    #[inline(always)]
    pub fn named_record(&mut self, record: Record) -> Option<Container<'de>> {
        let (prepared, names) = self.names_of(record)?;
        self.limits.afford(cost::RECORD).then_some(Container::Named { prepared, names, values: record.values })
    }

    /// The keys of a record as they are written in a dictionary, and their buffer.
    pub fn keyed_record(&mut self, record: Record) -> Option<(List, &'de [u8])> {
        let (Near::Dictionary(number), image) = (record.keys, self.heap.focus.image) else {
            return None;
        };
        let (left, pos) = record_keys(image.entries, image.slot(Table::Arguments, number)?.0)?;
        let keys = List { next: Item { pos, scope: self.heap.focus.image_scope }, left, indefinite: false };
        (record.count <= left && self.limits.afford(cost::RECORD)).then_some((keys, image.entries))
    }

    /// One of the keys of a `Container::Named`. `None` if the budget does not cover it.
    #[inline(always)]
    pub fn name(&mut self, prepared: &'de [Text], index: usize) -> Option<&'de str> {
        let (text, cost) = match prepared.get(index) {
            Some(key) => (&*key.text, key.cost),
            None => self.heap.names.get(index).map(|name| (name.text, name.cost))?,
        };
        self.limits.afford(cost).then_some(text)
    }

    /// Whether the reference `at` is known to stand for something that is neither null nor a tag.
    #[inline]
    pub fn is_surely_some(&mut self, mut at: Item) -> bool {
        if let Some((index, _)) = short_shared(self.input, at.pos) {
            let Some(entry) = self.nearby(at.scope, Table::Shared, index) else {
                return false;
            };
            at = entry.item;
        }
        if self.buffer(at.scope).get(at.pos).is_some_and(|&byte| !(TAG..wire::F16).contains(&byte)) {
            return true;
        }
        let is_in_focus = at.scope == self.heap.focus.scope && !self.options.tolerant;
        is_in_focus && self.takes_draft_19_at(at)
    }
}
