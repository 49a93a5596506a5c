//! What a reference stands for, where its entry's slot or first bytes say so at once.
//!
//! Each of these is a test that does no work and pays last, exactly what `resolve` would. If it
//! gives `None`, nothing has changed, and `resolve` has the answer or the error.

use super::super::{cost, Item, List, Profile, Resolver};
use super::focus::Near;
use super::slots::{literal_text, Form, Slot};
use crate::dialect::{record_keys, short_argument, short_shared};
use crate::image::{Table, Text};
use crate::wire::{self, Head, ARRAY, MAP, TAG};
use core::ops::Range;

/// What a record costs, less its keys.
const RECORD: usize = cost::APPLYING + cost::NEW_MAP;

/// An array or a map that is ready to be read.
pub enum Container<'de> {
    /// Its members lie side by side, from `first` on.
    Counted { first: Item, count: usize },
    /// A record whose values begin at a position in the input. It has one for each of the `names`:
    /// those of the `prepared` keys, or else of the resolver's.
    Named { prepared: &'de [Text], names: Range<usize>, values: usize },
    /// A record whose keys are in a dictionary, and not prepared.
    Keyed { keys: List, key_bytes: &'de [u8], count: usize, values: usize },
}

impl<'de, P: Profile> Resolver<'_, 'de, P> {
    /// The entry of the shared reference `at`, and the reference's end.
    #[inline(always)]
    fn near_shared(&self, at: Item) -> Option<(Near, usize)> {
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

    /// The same for an array or a map, whichever `major` says.
    #[inline(always)]
    pub fn shared_container(&mut self, at: Item, major: u8) -> Option<(Container<'de>, usize)> {
        let (near, end) = self.near_shared(at)?;
        let (container, cost) = match near {
            Near::Own(id) => {
                let &Slot { form, cost: own, .. } = self.heap.slots.get(id.0)?;
                match form {
                    Form::Counted { major: found, count, first } if found == major => {
                        (Container::Counted { first: at.moved_to(first), count: count as usize }, own as usize)
                    }
                    Form::Record { first_name, count, values } if major == MAP && self.has_simple_records() => {
                        let names = first_name as usize..first_name as usize + count as usize;
                        (Container::Named { prepared: &[], names, values }, (own as usize).saturating_add(RECORD))
                    }
                    _ => return None,
                }
            }
            Near::Dictionary(number) => {
                let (pos, cost) = self.heap.focus.image.slot(Table::Shared, number)?;
                let (count, pos) = wire::counted(self.heap.focus.image.entries, pos, major)?;
                (Container::Counted { first: Item { pos, scope: self.heap.focus.image_scope }, count }, cost)
            }
        };
        self.limits.afford(cost).then_some((container, end))
    }

    /// Whether each of a record's values is one item, and is only absent if it is written as such.
    #[inline(always)]
    fn has_simple_records(&self) -> bool {
        !self.has_splices & !self.has_undefined
    }

    /// The record that the argument reference `at` makes, which is not paid for yet.
    #[inline(always)]
    pub(super) fn record_at(&mut self, at: Item) -> Option<Container<'de>> {
        let (index, false, rump) = short_argument(self.input, at.pos)? else {
            return None;
        };
        let near = self.heap.focus.find(at.scope, Table::Arguments, index)?;
        let (count, values) = wire::counted(self.input, rump, ARRAY)?;
        if !self.has_simple_records() || !self.takes_draft_19(index) {
            return None;
        }
        let (container, keys) = match near {
            Near::Own(id) => {
                let slot = self.heap.slots.get(id.0)?;
                if matches!(slot.form, Form::Unseen) && record_keys(self.input, slot.pos).is_some() {
                    self.classify(id);
                }
                let &Slot { form: Form::Keys { first, count: keys }, .. } = self.heap.slots.get(id.0)? else {
                    return None;
                };
                let names = first as usize..(first as usize).saturating_add(count);
                (Container::Named { prepared: &[], names, values }, keys as usize)
            }
            Near::Dictionary(number) => match self.heap.focus.image.prepared.keys.get(number) {
                Some(prepared) if !prepared.is_empty() => {
                    (Container::Named { prepared, names: 0..count, values }, prepared.len())
                }
                _ => {
                    let image = self.heap.focus.image;
                    let (left, pos) = record_keys(image.entries, image.slot(Table::Arguments, number)?.0)?;
                    let next = Item { pos, scope: self.heap.focus.image_scope };
                    let keys = List { next, left, indefinite: false };
                    (Container::Keyed { keys, key_bytes: image.entries, count, values }, left)
                }
            },
        };
        (count <= keys).then_some(container)
    }

    /// The record that the argument reference `at` makes. It ends where its values do.
    #[inline(always)]
    pub fn known_record(&mut self, at: Item) -> Option<Container<'de>> {
        let container = self.record_at(at)?;
        self.limits.afford(RECORD).then_some(container)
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

    /// The next two of a list of collected members, without moving past them.
    #[inline(always)]
    pub fn next_two(&self, list: &List) -> Option<[Item; 2]> {
        self.heap.members.get(list.next.pos..)?.get(..list.left)?.first_chunk().copied()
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
        if self.buffer(at.scope).get(at.pos).is_some_and(|&byte| byte < TAG) {
            return true;
        }
        let is_in_focus = at.scope == self.heap.focus.scope && !self.has_splices && !self.options.tolerant;
        is_in_focus && self.takes_draft_19_at(at)
    }
}
