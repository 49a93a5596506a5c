//! Strings and numbers: whole as a shared item, cut at an affix, or as they are.

use super::{FoundEntry, Lookup, Store};
use crate::encode::marks::Side;
use crate::encode::output::{in_pieces, Output};
use crate::encode::prices::PRICES;
use crate::error::Result;
use crate::image::index::{EntryRole, HashKey};
use crate::image::Table;
use crate::tables::cost;
use crate::wire::{self, Head, TEXT};
use core::fmt::Display;

/// Formatted text of up to this length is looked up. It is collected on the stack.
pub(super) const FORMATTED: usize = 96;

/// The head that some bytes of our own begin with, and what follows it.
#[cfg_attr(feature = "alloc", inline(always))]
#[cfg_attr(not(feature = "alloc"), inline(never))]
pub(super) fn parts(bytes: &[u8]) -> Option<(Head, &[u8])> {
    let (&byte, rest) = bytes.split_first()?;
    let (argument, rest) = rest.split_at_checked(Head::size_of(byte) - 1)?;
    let mut arg = if byte & 31 < 24 { u64::from(byte & 31) } else { 0 };
    for &next in argument {
        arg = arg << 8 | u64::from(next);
    }
    Some((Head { arg, byte, size: 1 + argument.len() as u8 }, rest))
}

/// If `entries` begins with the item that has this head and this content, gives the bytes after that item.
#[cfg_attr(feature = "alloc", inline(always))]
pub(super) fn after<'d>(entries: &'d [u8], head: Head, content: &[u8]) -> Option<&'d [u8]> {
    if *entries.first()? != head.byte {
        return None;
    }
    let is_same_argument = match head.size {
        1 if wire::FAST => true,
        2 if wire::FAST => *entries.get(1)? == head.arg as u8,
        _ => parts(entries)?.0.arg == head.arg,
    };
    if !is_same_argument {
        return None;
    }
    let (found, rest) = entries.get(head.len()..)?.split_at_checked(content.len())?;
    wire::same(found, content).then_some(rest)
}

impl<S: Store> Lookup<'_, S> {
    /// The shared item with this head and content, if a reference to it is shorter.
    #[cfg_attr(feature = "alloc", inline(always))]
    pub(super) fn shared(&self, head: Head, content: &[u8]) -> Option<FoundEntry> {
        let len = head.len() + content.len();
        if len > if head.is_string() { self.index.longest.item } else { self.index.longest.number } {
            return None;
        }
        for candidate in self.index.find(HashKey::new(EntryRole::Item, head, content)) {
            let (entry, cost) = self.entry(Table::Shared, candidate.index)?;
            if after(entry, head, content).is_some() {
                let reference = PRICES.shared_reference(candidate.index);
                return (reference.len() < len).then_some(FoundEntry {
                    table: Table::Shared,
                    index: candidate.index,
                    reference,
                    cost,
                });
            }
        }
        None
    }

    /// Writes a number, a simple value or a string: as a reference if the dictionary has it, and otherwise plain.
    #[inline(never)]
    pub(super) fn leaf(&mut self, head: Head, content: &[u8]) -> Result<()> {
        match self.shared(head, content) {
            Some(found) if self.afford(&found) => self.out.put_snippet(found.reference),
            _ => {
                self.out.put_head(head)?;
                self.out.put(content)
            }
        }
    }

    #[inline(never)]
    pub(super) fn whole_string(&mut self, major: u8, bytes: &[u8]) -> Result<()> {
        self.leaf(Head::new(major, bytes.len() as u64), bytes)
    }

    /// Writes text that is under an affix mark, with references for its prefix and suffix.
    #[inline(never)]
    pub(super) fn cut_text(&mut self, mut text: &[u8]) -> Result<()> {
        if text.len() <= self.limits.longest_cut {
            self.cut(&mut text, Side::Prefix)?;
            self.cut(&mut text, Side::Suffix)?;
        }
        self.whole_string(TEXT, text)
    }

    /// Refers to the longest affix that shortens `text`, and takes it off. A shared item stays whole.
    #[inline(never)]
    fn cut(&mut self, text: &mut &[u8], side: Side) -> Result<()> {
        if !self.affixes.0[side as usize] || self.shared(Head::new(TEXT, text.len() as u64), text).is_some() {
            return Ok(());
        }
        match self.affix(text, side) {
            Some((found, rest)) if self.afford(&found) => {
                *text = rest;
                self.out.put_snippet(found.reference)
            }
            _ => Ok(()),
        }
    }

    /// The longest affix that shortens `text`, and what is left of that.
    fn affix<'t>(&self, text: &'t [u8], side: Side) -> Option<(FoundEntry, &'t [u8])> {
        let role = if side == Side::Prefix { EntryRole::Prefix } else { EntryRole::Suffix };
        self.index.find(HashKey::of_stem(role, text)?).find_map(|candidate| {
            let (entry, weight) = self.entry(Table::Arguments, candidate.index)?;
            // `wire::content` would link a second reader of heads into a device's flash.
            let (head, content) = parts(entry).filter(|(head, _)| (TEXT..TEXT + 27).contains(&head.byte))?;
            let rest = side.strip(text, content.get(..head.arg as usize)?)?;
            let reference = PRICES.argument_reference(candidate.index, side.is_inverted());
            let found = FoundEntry {
                table: Table::Arguments,
                index: candidate.index,
                reference,
                cost: weight.saturating_add(cost::APPLYING),
            };
            (reference.len() + rest.len() < text.len()).then_some((found, rest))
        })
    }

    /// Formats a value once, and gives its text if that fits `short`. Longer text goes straight to the
    /// output, and then gets its head.
    pub(super) fn format<'t>(&mut self, value: &dyn Display, short: &'t mut [u8]) -> Result<Option<&'t [u8]>> {
        let (mut len, start) = (0, self.out.len());
        in_pieces(value, &mut |piece| {
            let held = core::mem::replace(&mut len, 0);
            len = held + piece.len();
            if let Some(room) = short.get_mut(held..len) {
                room.copy_from_slice(piece);
                return Ok(());
            }
            self.out.put(short.get(..held).unwrap_or_default())?;
            self.out.put(piece)
        })?;
        if let Some(text) = short.get(..len) {
            return Ok(Some(text));
        }
        self.head(TEXT, len as u64)?;
        self.out.move_back(start + len, start);
        Ok(None)
    }
}
