//! Classifying an entry that is written in the item, at its first use.
//!
//! That resolves nothing and costs nothing. The slot only notes what following the entry would cost, and
//! each use is charged that.

use super::ReadyContainer;
use crate::dialect::{self, short_shared};
use crate::image::classified::{Entry, Form, Name};
use crate::image::Table;
use crate::tables::scope::SlotId;
use crate::tables::{Item, Profile, Resolver, ScopeId};
use crate::wire::{self, Head, TEXT};

impl<'de, P: Profile> Resolver<'_, 'de, P> {
    /// Classifies the entry of the shared reference `at`. `None` if that has told nothing new, so that a fast path need
    /// not try again.
    #[inline]
    pub fn classify_shared(&mut self, at: Item) -> Option<()> {
        let (index, _) = short_shared(self.input, at.pos)?;
        self.classify(self.cache.find(at.scope, Table::Shared, index)?.own?)
    }

    /// Classifies the entry of the argument reference `at`, if that is the function of a record.
    pub fn classify_keys(&mut self, at: Item) -> Option<()> {
        let (index, ..) = dialect::short_argument(self.input, at.pos)?;
        let known = self.cache.find(at.scope, Table::Arguments, index)?;
        self.classify(known.own.filter(|_| dialect::is_record(self.input, known.entry.pos))?)
    }

    /// Classifies an entry of the scope in focus. `None` if it was classified already, or cannot be yet.
    #[inline(never)]
    fn classify(&mut self, id: SlotId) -> Option<()> {
        let Entry { pos, scope, form: Form::Unseen | Form::Piece { .. }, .. } = self.cache.slots.get(id.0)?.entry
        else {
            return None;
        };
        let (head, entry) = (Head::try_read(self.input, pos)?, Item { pos, scope: ScopeId(scope) });
        let form = match head.tag() {
            Some(dialect::RECORD) => self.keys_form(entry),
            // An entry with another tag may yet turn out to be a record, once the dialect is known.
            Some(_) => Some(self.record_form(entry)?),
            None if head.major() == TEXT => wire::short_text(self.lent, pos).map(|(text, end)| {
                self.cache.slots[id.0].text = text;
                Form::of_text(text, end - pos)
            }),
            None => Form::of_head(head),
        };
        self.cache.slots[id.0].entry.form = form.unwrap_or(Form::General);
        Some(())
    }

    fn keys_form(&mut self, entry: Item) -> Option<Form> {
        let (count, mut pos) = dialect::record_keys(self.input, entry.pos)?;
        let first = self.cache.names.len();
        self.cache.names.reserve(count.max(if first == 0 { 64 } else { 0 }));
        for _ in 0..count {
            let key = entry.moved_to(pos);
            let (name, end) = self.key_at(key)?;
            let cost = name.cost.saturating_add(self.measure(key).ok()?.weight());
            self.cache.names.push(Name { cost, ..name });
            pos = end;
        }
        Some(Form::Keys { first: first.try_into().ok()?, count: count.try_into().ok()? })
    }

    /// A key that is text or a reference to text, with what it costs to follow, and its end.
    #[inline]
    pub fn key_at(&mut self, key: Item) -> Option<(Name<&'de str>, usize)> {
        if key.scope != self.cache.focus.scope {
            return None;
        }
        let Some((index, end)) = short_shared(self.input, key.pos) else {
            return wire::short_text(self.lent, key.pos).map(|(text, end)| (Name::new(text, 0), end));
        };
        loop {
            let known = self.cache.find(key.scope, Table::Shared, index)?;
            if let Form::Text { .. } = known.entry.form {
                return Some((Name::new(known.text, known.entry.cost as usize), end));
            }
            // Only text is classified from here, so classifying does not recurse.
            self.classify(known.own.filter(|_| self.input[known.entry.pos] & 0xe0 == TEXT)?)?;
        }
    }

    fn record_form(&mut self, entry: Item) -> Option<Form> {
        self.classify_keys(entry);
        let ReadyContainer::OwnNamed(names, values) = self.record(entry)? else { return None };
        let (first_name, count) = (names.start.try_into().ok()?, names.len().try_into().ok()?);
        Some(Form::Record { skip: (values - entry.pos) as u8, first_name, count })
    }
}
