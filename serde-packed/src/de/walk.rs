//! Moving through the members of an array or map, wherever they lie.
//!
//! Most lie side by side at the cursor, and a count is all that it takes to find them.

use super::decoder::Decoder;
use super::path::Key;
use super::single::Element as Number;
use super::token::{Ahead, Shaping, Token};
use crate::error::{Cause, Result};
use crate::tables::{Item, List, Mark, Profile, ScopeId, Span};
use crate::wire::{typed_array::Element, BREAK};

/// The state of one value that is being read.
#[derive(Clone)]
pub(super) struct Walk<'de> {
    /// How many elements or pairs follow at the cursor.
    pub left: usize,
    pub others: Others<'de>,
    pub exit: Exit,
    /// In tolerant mode: a pair with an unresolved key or value is passed over.
    pub skips_unresolved: bool,
    /// The innermost tag around the value that the target has not been shown.
    pub dropped_tag: Option<Shaping>,
    /// A map's last key, for an error's path. Kept here, it leaves the map's access in registers.
    #[cfg(feature = "alloc")]
    pub key: Key<'de>,
}

/// Members that take more than a count to find.
#[cfg_attr(feature = "alloc", repr(u8))]
#[derive(Clone)]
pub(super) enum Others<'de> {
    None,
    /// They follow at the cursor, up to a break.
    Indefinite,
    /// This many pairs follow at the cursor, and must each be looked at first.
    Checked(usize),
    /// Items to jump to.
    Listed(List),
    /// Values follow at the cursor, and their keys are as in `Container::Named`.
    #[cfg(feature = "alloc")]
    Named(core::ops::Range<usize>, &'de [crate::image::Text]),
    /// Values follow at the cursor, and some references among them are a dictionary's splices.
    #[cfg(feature = "alloc")]
    Spliced(super::spliced::Spliced<'de>),
    /// A merge whose keys are known. The gap in the numbers keeps `likely_key` from using a jump
    /// table, which is slower than two tests.
    #[cfg(feature = "alloc")]
    Changed(crate::tables::Changed) = 128,
    /// Values follow at the cursor, and their keys lie elsewhere.
    Record {
        keys: List,
        values: List,
        /// The keys' buffer, if a key can be taken as it is written there. Otherwise empty.
        #[cfg(feature = "alloc")]
        key_bytes: &'de [u8],
    },
    /// The pairs of an adjacently tagged enum: the keys that are yet to be given, and both values.
    #[cfg(feature = "alloc")]
    Swapped {
        fields: super::access::Fields,
        values: [Item; 2],
    },
    /// The elements of a typed array or a byte string, from the byte `next` up to `len`.
    Numbers {
        source: Numbers<'de>,
        /// `None` for the bytes of a byte string.
        element: Option<Element>,
        next: usize,
        len: usize,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Numbers<'de> {
    Lent(&'de [u8]),
    Span(Span),
}

/// Where the cursor goes when the value ends.
#[cfg_attr(feature = "alloc", repr(u8))]
#[derive(Clone)]
pub(super) enum Exit {
    /// It has gone there already.
    Never,
    Stay,
    /// To the end of the reference to it.
    #[cfg(feature = "alloc")]
    Back(Item),
    /// The value may have been reached through references or tags, so all this is to be restored.
    Leave {
        /// `None` for wherever the value ends.
        back: Option<usize>,
        scope: ScopeId,
        level: usize,
        mark: Mark,
    },
}

/// What comes next in an array.
pub(super) enum Next {
    End,
    AtCursor,
    Number(Number),
}

impl<'de> Walk<'de> {
    /// This is no constant, since all of that would be copied, and not just the few bytes that count.
    #[inline(always)]
    pub fn new() -> Self {
        Walk {
            left: 0,
            others: Others::None,
            exit: Exit::Stay,
            skips_unresolved: false,
            dropped_tag: None,
            #[cfg(feature = "alloc")]
            key: Key::None,
        }
    }

    /// With no allocator, errors have no path, so no key is kept.
    #[inline(always)]
    pub fn last_key(&self) -> Key<'de> {
        #[cfg(feature = "alloc")]
        return self.key;
        #[cfg(not(feature = "alloc"))]
        return Key::None;
    }

    /// Notes where the value ends as it is written, unless an earlier reference has said so.
    #[inline]
    pub fn ends_at(&mut self, end: Option<usize>) {
        if let Exit::Leave { back: back @ None, .. } = &mut self.exit {
            *back = end;
        }
    }

    /// Opens a typed array, or a byte string as an array of its bytes.
    pub fn open_numbers(&mut self, source: Numbers<'de>, len: usize, tag: u8) -> Result<Token<'static, 'de>> {
        let element = Element::from_tag(tag.into());
        if u64::from(tag) == Element::RESERVED_TAG {
            return Err(Cause::ReservedArray.error());
        } else if element.is_some_and(|element| len % element.width() != 0) {
            return Err(Cause::PartialElement.error());
        }
        self.others = Others::Numbers { source, element, next: 0, len };
        self.exit = Exit::Never;
        Ok(Token::Seq)
    }
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    #[inline]
    pub(super) fn enter_record(&mut self, keys: &List, values: &List, walk: &mut Walk<'de>) {
        self.jump(values.next);
        walk.others = Others::Record {
            keys: *keys,
            values: *values,
            #[cfg(feature = "alloc")]
            key_bytes: match keys.indefinite
                | values.indefinite
                | self.tables.has_undefined
                | self.options().checks_pairs()
            {
                true => &[],
                false => self.tables.lent_buffer(keys.next.scope),
            },
        };
    }

    /// Puts the cursor at the next element or key, or at the value of the next name. False if there
    /// is none.
    #[inline(never)]
    pub(super) fn advance(&mut self, walk: &mut Walk<'de>) -> Result<bool> {
        if walk.left > 0 {
            walk.left -= 1;
            return Ok(true);
        }
        let found = match &mut walk.others {
            Others::None | Others::Checked(0) => false,
            Others::Indefinite => !self.take_break()?,
            Others::Checked(left) => {
                *left -= 1;
                true
            }
            Others::Listed(_) if !P::HEAP => false,
            Others::Listed(list) => self.tables.take(list)?.map(|item| self.jump(item)).is_some(),
            #[cfg(feature = "alloc")]
            Others::Named(names, _) => {
                while names.start < names.end && self.tables.is_undefined(self.here(), 0)? {
                    self.pos = self.tables.skip(self.here())?;
                    names.start += 1;
                }
                names.start < names.end
            }
            #[cfg(feature = "alloc")]
            Others::Changed(map) => map.len() > 0,
            #[cfg(feature = "alloc")]
            Others::Spliced(record) if record.keys.is_some() => self.next_spliced_key(record)?.is_some(),
            #[cfg(feature = "alloc")]
            Others::Spliced(array) => self.next_spliced(array)?,
            #[cfg(feature = "alloc")]
            Others::Swapped { fields, .. } => !fields.is_empty(),
            Others::Record { keys, values, .. } => {
                values.next = self.here();
                let found = self.tables.next_pair(keys, values, 0)?;
                self.jump(if found { keys.next } else { values.next });
                found
            }
            Others::Numbers { next, len, .. } => next < len,
        };
        if !found {
            walk.others = Others::None;
        }
        Ok(found)
    }

    /// Like `advance`, in an array that may be one of numbers.
    #[inline(never)]
    pub(super) fn next_element(&mut self, walk: &mut Walk<'de>) -> Result<Next> {
        let Others::Numbers { source, element, next, len } = &mut walk.others else {
            return Ok(if self.advance(walk)? { Next::AtCursor } else { Next::End });
        };
        let bytes = match *source {
            Numbers::Lent(bytes) => bytes,
            Numbers::Span(span) => self.tables.bytes(&span),
        };
        let width = element.map_or(1, Element::width);
        let number = match (bytes.get(*next..*next + width), *element) {
            (Some(bytes), Some(element)) => Number::Typed(element.read(bytes)),
            (Some(&[byte]), None) => Number::Byte(byte),
            (_, None) if *len == 0 => Number::NoByte,
            _ => return Ok(Next::End),
        };
        *next += width;
        Ok(Next::Number(number))
    }

    /// Goes from the end of a key to its value.
    #[inline(never)]
    pub(super) fn leave_key(&mut self, walk: &mut Walk<'de>) {
        match &mut walk.others {
            Others::Listed(list) if P::HEAP => {
                if let Some(value) = self.tables.upcoming(list) {
                    list.advance(0);
                    self.jump(value);
                }
            }
            Others::Record { keys, values, .. } => {
                keys.advance(self.pos);
                self.jump(values.next);
                values.left -= 1;
            }
            _ => {}
        }
    }

    /// Checks the pair whose key is at the cursor, as the options ask. False if it has passed over it.
    #[cold]
    pub(super) fn admit_pair(&mut self, walk: &mut Walk<'de>) -> Result<bool> {
        if P::HEAP && walk.skips_unresolved && self.has_unresolved_part(walk)? {
            self.ignore()?;
            self.leave_key(walk);
            self.ignore()?;
            return Ok(false);
        }
        let options = self.options();
        if options.named_structs && options.numbered_structs {
            return Ok(true);
        }
        match self.ahead(false)? {
            Ahead::Text if !options.named_structs => Err(self.fail(Cause::StructFormat)),
            Ahead::Unsigned if !options.numbered_structs => Err(self.fail(Cause::StructFormat)),
            _ => Ok(true),
        }
    }

    fn has_unresolved_part(&mut self, walk: &Walk<'de>) -> Result<bool> {
        let key = self.here();
        let value = match walk.others {
            Others::Listed(mut list) => self.tables.upcoming(&mut list).unwrap_or(key),
            Others::Record { values, .. } => values.next,
            _ => key.moved_to(self.tables.skip(key)?),
        };
        let unresolved = Some(Item::UNRESOLVED);
        self.tables.glance(|tables| Ok(tables.peek(key, 0)? == unresolved || tables.peek(value, 0)? == unresolved))
    }

    pub(super) fn take_break(&mut self) -> Result<bool> {
        if let Some(stream) = self.stream() {
            return stream.take_break();
        }
        let found = self.buf.get(self.pos) == Some(&BREAK);
        self.pos += usize::from(found);
        Ok(found)
    }

    /// Ends a container, which the target must have read to its end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn close<T>(&mut self, walk: &mut Walk<'de>, mut result: Result<T>) -> Result<T> {
        // A small value stays in registers if it is taken out, and a large one is best left alone.
        if crate::wire::FAST && size_of::<T>() <= 32 {
            return match result {
                Ok(value) => self.end(walk, true).map(|()| value),
                Err(error) => self.end(walk, false).and(Err(error)),
            };
        }
        if let Err(error) = self.end(walk, result.is_ok()) {
            result = Err(error);
        }
        result
    }

    #[inline(always)]
    fn end(&mut self, walk: &mut Walk<'de>, expects_end: bool) -> Result<()> {
        #[cfg(feature = "alloc")]
        if walk.left == 0 && matches!(walk.others, Others::None) && matches!(walk.exit, Exit::Stay | Exit::Back(_)) {
            if let Exit::Back(item) = walk.exit {
                self.jump(item);
            }
            self.tables.limits.level -= 1;
            return Ok(());
        }
        self.end_slowly(walk, expects_end)
    }

    #[inline(never)]
    fn end_slowly(&mut self, walk: &mut Walk<'de>, expects_end: bool) -> Result<()> {
        let outcome = if expects_end { self.expect_end(walk) } else { Ok(()) };
        self.leave(walk);
        outcome
    }

    /// The exit of a value that begins at the cursor.
    #[inline(always)]
    pub(super) fn exit(&self, back: Option<usize>) -> Exit {
        Exit::Leave { back, scope: self.scope, level: self.tables.limits.level, mark: self.tables.mark() }
    }

    #[cfg_attr(feature = "alloc", inline(always))]
    pub(super) fn leave(&mut self, walk: &Walk<'de>) {
        match walk.exit {
            Exit::Never => {}
            Exit::Stay => self.tables.limits.level -= 1,
            #[cfg(feature = "alloc")]
            Exit::Back(item) => {
                self.jump(item);
                self.tables.limits.level -= 1;
            }
            Exit::Leave { back, scope, level, mark } => {
                self.jump(Item { pos: back.unwrap_or(self.pos), scope });
                self.tables.limits.level = level;
                self.tables.release(mark);
            }
        }
    }

    /// Lets `look` begin to read the item, and then goes back. Reading it will cost the same again.
    pub(super) fn try_out(&mut self, look: impl FnOnce(&mut Self, &mut Walk<'de>) -> Result<bool>) -> Result<bool> {
        let (site, budget, mut walk) = (self.here(), self.tables.limits.budget, Walk::new());
        let seen = look(self, &mut walk).map_err(|error| site.locate(error))?;
        self.go_back(&walk, site, budget);
        Ok(seen)
    }

    /// Undoes the opening of a value, given the cursor and the budget from before.
    pub(super) fn go_back(&mut self, walk: &Walk<'de>, site: Item, budget: usize) {
        self.leave(walk);
        self.jump(site);
        self.tables.limits.budget = budget;
    }

    #[inline]
    fn expect_end(&mut self, walk: &mut Walk<'de>) -> Result<()> {
        if !self.advance(walk)? {
            return Ok(());
        }
        if !matches!(walk.others, Others::Indefinite) {
            return Err(self.fail(Cause::Trailing));
        }
        // The input may just have ended before the break.
        match self.next_head() {
            Err(error) if error.is_eof() || error.is_io() => Err(error),
            _ => Err(Cause::Trailing.error().at_maybe(self.offset().map(|offset| offset + 1))),
        }
    }

    /// How many members are left, if that is known and the input can hold them.
    #[inline]
    pub(super) fn size_hint(&self, walk: &Walk<'de>, items_each: usize) -> Option<usize> {
        match walk.others {
            _ if walk.skips_unresolved => None,
            Others::None => self.plausible(walk.left, items_each),
            Others::Checked(left) => self.plausible(left, items_each),
            Others::Listed(list) => Some(list.left / items_each),
            #[cfg(feature = "alloc")]
            Others::Changed(ref map) => Some(map.len()),
            Others::Numbers { element, next, len, .. } => {
                Some(len.saturating_sub(next) / element.map_or(1, Element::width))
            }
            _ => None,
        }
    }

    /// A count of members that follow at the cursor, if the input can hold them.
    #[inline(always)]
    pub(super) fn plausible(&self, count: usize, items_each: usize) -> Option<usize> {
        if count <= self.buf.len().saturating_sub(self.pos) / items_each {
            return Some(count);
        }
        self.stream.as_ref().filter(|stream| P::STREAMS && count <= stream.available() / items_each).map(|_| count)
    }
}
