//! The forms of the item's own entries, each worked out at its first use: text, functions, records and maps of defaults.
//!
//! `links` is how many references have led to an entry. The answer is `None` for anything that is the unpacker's.

use super::resolver::{Keys, Resolver, Slot};
use crate::dialect;
use crate::image::compiled::{Form, Known, Span, WrittenValue};
use crate::sorting::sort_by_key;
use crate::tables::{cost, Reference, Which};
use crate::wire::{self, FALSE, MAP, TAG, TEXT, UNDEFINED};
use alloc::{boxed::Box, string::String, vec::Vec};
use core::ops::Range;

type Pair<'de> = (&'de str, WrittenValue);

impl<'de> Resolver<'_, 'de> {
    /// Notes the form of the entry with this number. It leaves the size limit and the joined text as they were.
    #[inline(never)]
    pub(super) fn classify(&mut self, number: usize, links: u32) {
        let entry = &mut self.tables.entries[number];
        // While it is worked out, a reference to it fails. So a loop is left to the unpacker.
        entry.known = Known::OTHER;
        let (start, weight, budget) = (entry.start, entry.weight, self.tables.budget);
        let (len, outer_chain) = (self.joined.text.len(), core::mem::replace(&mut self.joined.chain, links));
        let form = if links <= self.tables.options.max_chain { self.form(start, links) } else { None };
        let cost = weight.saturating_add(budget - self.tables.budget).try_into().ok();
        if let Some((form, cost)) = form.zip(cost) {
            self.tables.entries[number].known = Known { form, cost, chain: self.joined.chain - links };
        }
        self.joined.text.truncate(len);
        (self.tables.budget, self.joined.chain) = (budget, outer_chain);
    }

    fn form(&mut self, pos: usize, links: u32) -> Option<Form<'de>> {
        let input = self.tables.input;
        let entry = input.get(pos..)?;
        if let Some(text) = wire::content(entry, TEXT).and_then(|content| self.lend_text(content)) {
            Some(Form::Borrowed(text))
        } else if dialect::is_join(input, pos) {
            Some(Form::Joiner(self.text(&entry[2..], links)?.0.into()))
        } else if let Some(ends) = dialect::template_ends(input, pos) {
            let (prefix, rest) = self.text(&input[ends..], links).map(|(prefix, rest)| (String::from(prefix), rest))?;
            Some(Form::Template(Box::new([prefix, self.text(rest, links)?.0.into()])))
        } else if let Some((count, first)) = dialect::record_keys(input, pos) {
            self.record_keys(&input[first..], count, links).map(Form::Record)
        } else if let Some(defaults) = self.defaults(entry, links) {
            Some(Form::Defaults(Box::new(defaults)))
        } else {
            let (len, start) = (self.text(entry, links)?.0.len(), self.kept.len());
            self.kept.push_str(&self.joined.text[self.joined.text.len() - len..]);
            Span::new(start..start + len).map(Form::Kept)
        }
    }

    /// Puts a text together at the end of the joined text, to be kept. Gives it and the bytes after it.
    fn text<'b>(&mut self, bytes: &'b [u8], links: u32) -> Option<(&str, &'b [u8])> {
        let (start, rest) = (self.joined.text.len(), self.piece(bytes, links)?);
        self.tables.spend(self.joined.text.len() - start).ok()?;
        Some((&self.joined.text[start..], rest))
    }

    /// Keeps the keys that these bytes begin with.
    fn record_keys(&mut self, mut bytes: &[u8], count: usize, links: u32) -> Option<Span> {
        let mut keys = Vec::with_capacity(count.min(bytes.len()));
        for _ in 0..count {
            let key;
            (key, bytes) = self.key(bytes, links)?;
            keys.push(key);
        }
        self.keep_keys(&keys)
    }

    fn keep_keys(&mut self, keys: &[&'de str]) -> Option<Span> {
        self.tables.spend(size_of_val(keys)).ok()?;
        self.keys.extend(keys);
        Span::new(self.keys.len() - keys.len()..self.keys.len())
    }

    /// The key that these bytes begin with, if it is text that the target may borrow, and the bytes after it.
    fn key<'b>(&mut self, bytes: &'b [u8], links: u32) -> Option<(&'de str, &'b [u8])> {
        let Some((index, rest)) = dialect::split_shared(bytes, self.near.simples) else {
            let (content, rest) = wire::split_string(bytes, TEXT)?;
            return Some((self.lend_text(content)?, rest));
        };
        let key = match self.find(Which::Shared, index, links + 1)? {
            Slot::Dictionary(known) => known.form.text("")?,
            Slot::Own(number) => self.borrowed(number)?,
        };
        Some((key, rest))
    }

    /// The text that the item's own entry with this number has been found to be, if the target may borrow it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn borrowed(&self, number: usize) -> Option<&'de str> {
        let Form::Borrowed(text) = self.tables.entries.get(number)?.known.form else { return None };
        Some(text)
    }

    /// The keys and the values of the map that these bytes begin with, which is written out or is a record.
    fn pairs<'b>(&mut self, bytes: &'b [u8], links: u32) -> Option<(Vec<Pair<'de>>, &'b [u8])> {
        let (mut keys, (count, mut rest)) = match wire::split_argument(bytes, MAP) {
            Some(map) => (None, map),
            None => {
                let (argument, rump) = self.argument(bytes)?;
                let values = wire::split_argument(rump, wire::ARRAY)?;
                self.find(Which::Straight, argument.index, links + 1)?;
                (Some(self.record(argument)?), values)
            }
        };
        let (input, depth) = (self.tables.input, self.tables.options.skip_depth());
        let mut pairs = Vec::with_capacity(rest.len().min(count.try_into().ok()?));
        for _ in 0..count {
            let key;
            (key, rest) = match &mut keys {
                Some(keys) => (self.next_key(keys)?, rest),
                None => self.key(rest, links)?,
            };
            let start = input.len() - rest.len();
            let (weight, end) = match wire::short_end(input, start) {
                Some(end) => (cost::SCALAR.max(end - start), end),
                None => cost::weigh(input, start, depth).ok()?,
            };
            self.tables.spend(end - start + key.len()).ok()?;
            match rest {
                [UNDEFINED, ..] if keys.is_some() => {}
                _ if self.may_be_undefined(start) => return None,
                _ => pairs.push((key, WrittenValue { start, weight })),
            }
            rest = &rest[end - start..];
        }
        Some((pairs, rest))
    }

    fn defaults(&mut self, entry: &[u8], links: u32) -> Option<(Span, Vec<WrittenValue>)> {
        let (mut keys, values): (Vec<&'de str>, Vec<WrittenValue>) = self.pairs(entry, links)?.0.into_iter().unzip();
        let kept = self.keep_keys(&keys)?;
        sort_by_key(&mut keys, |key| (key.len(), *key));
        keys.windows(2).all(|two| two[0] != two[1]).then_some((kept, values))
    }

    /// Whether the value at `pos` may be `undefined`, or a reference to that. It has a meaning of its own in a merge.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn may_be_undefined(&mut self, pos: usize) -> bool {
        let byte = self.tables.input[pos];
        if !(TAG..FALSE).contains(&byte) {
            return byte == UNDEFINED;
        }
        match self.reference(pos) {
            Ok(Reference::None | Reference::Argument(..)) => false,
            Ok(Reference::Shared(index, _)) => {
                self.examine(index);
                let budget = self.tables.budget;
                let shared = self.shared(index, false);
                self.tables.budget = budget;
                shared.is_none_or(|shared| shared.bytes.first() == Some(&UNDEFINED))
            }
            _ => true,
        }
    }

    /// Pays for a map that is written as its changes to an entry, if it changes only that entry's keys, in their order.
    /// Gives the keys, the range of `self.merged` that has the values, and the bytes after the changes.
    pub fn merge<'b>(&mut self, slot: Slot<'de>, rump: &'b [u8]) -> Option<(Keys<'de>, Range<usize>, &'b [u8])> {
        if self.tables.has_splices {
            return None;
        }
        let (changes, rest) = self.pairs(rump, 1)?;
        let Known { form: Form::Defaults(defaults), cost: whole, .. } = slot.known(&self.tables.entries)? else {
            return None;
        };
        let ((keys, values), first) = (&**defaults, self.merged.len());
        let (mut changes, mut kept, mut most) = (&changes[..], 0usize, *whole as usize);
        self.merged.reserve(values.len());
        for (key, default) in self.keys[keys.range()].iter().zip(values).rev() {
            // A key is paid for as it is read. With the kept values, the keys must not cost more than the entry does.
            most = most.saturating_sub(cost::string(key.len()));
            match changes {
                [earlier @ .., (changed, value)] if wire::same(changed.as_bytes(), key.as_bytes()) => {
                    changes = earlier;
                    self.merged.push(value.start);
                }
                _ => {
                    kept = kept.saturating_add(default.weight);
                    self.merged.push(default.start);
                }
            }
        }
        let keys = Keys::own(*keys);
        self.tables.spend(self.merged.len() - first).ok().filter(|()| changes.is_empty())?;
        self.tables.afford(cost::RECORD + kept.min(most))?;
        Some((keys, first..self.merged.len(), rest))
    }
}
