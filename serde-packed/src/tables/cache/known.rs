//! What a reference stands for, where its entry's form says so at once.

use super::focus::CachedEntry;
use crate::dialect::{short_argument, short_shared};
use crate::image::classified::{Form, Name};
use crate::image::Table;
use crate::tables::{cost, Item, List, Profile, Resolver, ScopeId};
use crate::wire::{self, Head, ARRAY, FALSE, MAP, TAG};
use alloc::boxed::Box;
use core::ops::Range;

/// An array or a map that is ready to be read.
pub enum ReadyContainer<'de> {
    /// An array or a map whose members lie side by side, from `first` on.
    Counted { first: Item, count: usize },
    /// A record of the dictionary's, and its values.
    Named(Names<'de>, List),
    /// A record from the item's own tables, with a value for each key: the range of its keys in the cache's `names`,
    /// and the position of its first value in the input.
    OwnNamed(Range<usize>, usize),
}

/// The keys of one of the dictionary's records.
pub type Names<'de> = &'de [Name<Box<str>>];

/// Why a fast path has no answer.
pub enum Unknown {
    Unclassified,
    Other,
}

/// A dictionary's splice that has been paid for.
pub struct Splice<'de> {
    /// The buffer that the splice lies in.
    pub entries: &'de [u8],
    pub first: Item,
    pub count: usize,
    /// Where the reference to the splice ends.
    pub end: usize,
}

impl<'de> super::Cache<'_, 'de> {
    /// The entry of the shared reference `at`, and the reference's end.
    #[inline(always)]
    fn shared(&self, input: &[u8], at: Item) -> Option<(CachedEntry<'_, 'de>, usize)> {
        let (index, end) = short_shared(input, at.pos)?;
        Some((self.find(at.scope, Table::Shared, index)?, end))
    }

    /// The content of text that is written in `scope`, if that is a dictionary's and has been checked.
    #[inline(always)]
    pub fn checked_text(&self, scope: ScopeId, content: Range<usize>) -> Option<&'de str> {
        if scope != self.focus.image_scope {
            return None;
        }
        self.focus.image.classified.text.get(content)
    }
}

impl<'de, P: Profile> Resolver<'_, 'de, P> {
    /// The text that the shared reference `at` stands for, and the reference's end. The error tells whether
    /// its entry is yet to be classified.
    #[inline(always)]
    pub fn shared_text(&mut self, at: Item) -> Result<(&'de str, usize), Unknown> {
        let (CachedEntry { entry, text, .. }, end) = self.cache.shared(self.input, at).ok_or(Unknown::Other)?;
        match entry.form {
            Form::Text { .. } if self.limits.afford(entry.cost as usize) => Ok((text, end)),
            Form::Unseen | Form::Piece { .. } => Err(Unknown::Unclassified),
            _ => Err(Unknown::Other),
        }
    }

    /// The text that the shared reference `at` is known to stand for. This only looks, and charges nothing.
    #[inline(never)]
    pub fn peek_text(&self, at: Item) -> Option<&'de str> {
        let (known, _) = self.cache.shared(self.input, at)?;
        matches!(known.entry.form, Form::Text { .. }).then_some(known.text)
    }

    /// The item that the shared reference `at` stands for, if that is all head and `accepts` takes its first
    /// byte, and the reference's end.
    #[inline(always)]
    pub fn shared_scalar(&mut self, at: Item, accepts: impl Fn(u8) -> bool) -> Option<(Head, usize)> {
        let (CachedEntry { entry, .. }, end) = self.cache.shared(self.input, at)?;
        let Form::Scalar { byte, size, arg } = entry.form else { return None };
        (accepts(byte) && self.limits.afford(entry.cost as usize)).then_some((Head { arg, byte, size }, end))
    }

    /// The array or the map, whichever `major` says, that the shared reference `at` stands for, and the reference's
    /// end.
    #[inline(always)]
    pub fn shared_container(&mut self, at: Item, major: u8) -> Option<(ReadyContainer<'de>, usize)> {
        let (known, end) = self.cache.shared(self.input, at)?;
        let (container, more) = match known.entry.form {
            // An array of the item's own may refer to splices, and then its head does not give its length.
            Form::Counted { major: ARRAY, .. } if self.has_splices() && known.own.is_some() => return None,
            Form::Counted { major: found, skip, count } if found == major => {
                (ReadyContainer::Counted { first: self.cache.focus.inside(known, skip), count: count as usize }, 0)
            }
            Form::Record { skip, first_name, count } if major == MAP && !self.has_splices() && !self.has_undefined => {
                let names = first_name as usize..first_name as usize + count as usize;
                (ReadyContainer::OwnNamed(names, known.entry.pos + usize::from(skip)), cost::RECORD)
            }
            _ => return None,
        };
        self.limits.afford((known.entry.cost as usize).saturating_add(more)).then_some((container, end))
    }

    /// Opens the argument reference `at` as a record, if it is one and its keys are cached as text. The reference ends
    /// where its values do. The caller charges the size limit.
    #[inline(always)]
    pub fn record(&mut self, at: Item) -> Option<ReadyContainer<'de>> {
        let (index, false, rump) = short_argument(self.input, at.pos)? else { return None };
        let known = self.cache.find(at.scope, Table::Arguments, index)?;
        let Form::Keys { first, count } = known.entry.form else { return None };
        let (first, count) = (first as usize, count as usize);
        let values = match wire::short_head(self.input, rump, ARRAY) {
            Some((left, first)) if left <= count || self.has_splices() => {
                List { next: at.moved_to(first), left, indefinite: false }
            }
            _ if *self.input.get(rump)? != ARRAY + wire::INDEFINITE => return None,
            _ => List { next: at.moved_to(rump + 1), left: usize::MAX, indefinite: true },
        };
        let record = match known.own {
            None => ReadyContainer::Named(self.cache.focus.image.classified.names.get(first..first + count)?, values),
            Some(_) if values.indefinite || self.has_splices() => return None,
            Some(_) => ReadyContainer::OwnNamed(first..first + values.left, values.next.pos),
        };
        (!self.has_undefined && self.takes_draft_19(index)).then_some(record)
    }

    /// The splice that the shared reference `at` stands for. `Some(None)` if it stands for one value.
    #[inline(always)]
    pub fn known_splice(&mut self, at: Item) -> Option<Option<Splice<'de>>> {
        let (known, end) = self.cache.shared(self.input, at)?;
        match known.entry.form {
            Form::Splice { skip, count } if self.limits.afford(known.entry.cost as usize) => {
                let (entries, first) = (self.cache.focus.image.entries, self.cache.focus.inside(known, skip));
                Some(Some(Splice { entries, first, count: count as usize, end }))
            }
            form => form.is_one_value().then_some(None),
        }
    }

    /// Whether a short scan shows that none of the `count` elements from `at` on is a splice. It gives up at an element
    /// that it would have to look inside.
    pub fn are_surely_no_splices(&self, mut at: Item, count: usize) -> bool {
        for left in (0..count).rev() {
            let Some(&byte) = self.input.get(at.pos) else { return false };
            at.pos = match wire::short_end(self.input, at.pos) {
                Some(end) if !(TAG..FALSE).contains(&byte) => end,
                _ => match self.cache.shared(self.input, at) {
                    Some((known, end)) if known.entry.form.is_one_value() => end,
                    _ => return left == 0 && (byte < TAG || short_argument(self.input, at.pos).is_some()),
                },
            };
        }
        true
    }

    /// Whether the reference `at` is known to stand for something that is neither null, nor a tag, nor a simple
    /// value that serde lacks.
    #[inline]
    pub fn is_surely_some(&mut self, mut at: Item) -> bool {
        let is_in_focus = at.scope == self.cache.focus.scope && !self.options.tolerant;
        if let Some((index, ..)) = short_argument(self.input, at.pos).filter(|_| is_in_focus) {
            return self.takes_draft_19(index);
        }
        if let Some((known, _)) = self.cache.shared(self.input, at) {
            match known.entry.form {
                Form::Scalar { byte, .. } => return !matches!(byte, wire::NULL..wire::F16),
                Form::Text { .. } | Form::Counted { .. } => return true,
                _ if known.own.is_none() => return false,
                _ => at = self.cache.focus.inside(known, 0),
            }
        }
        if self.buffer(at.scope).get(at.pos).is_some_and(|&byte| !(TAG..wire::F16).contains(&byte)) {
            return true;
        }
        is_in_focus && self.takes_draft_19_at(at)
    }
}
