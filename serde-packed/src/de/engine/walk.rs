//! Moving through the members of an array or map, wherever they lie.
//!
//! Most lie side by side at the cursor, and a count is all that it takes to find them.

use super::decoder::Decoder;
use super::leaf::StringTag;
use super::path::Key;
use crate::error::{Cause, Error, Result};
use crate::tables::{Item, List, Profile, SavedState, ScopeId, Span};
use crate::wire::typed_array::{Element, Number};
use crate::wire::BREAK;
#[cfg(feature = "alloc")]
use {
    super::values::Values,
    crate::tables::{Changed, Names},
};

/// The keys that a struct expects, in order, or the variants of an enum.
pub type FieldNames = &'static [&'static str];

/// This stands in place of an offset where there is none.
const NOWHERE: usize = usize::MAX;

/// The state of one value that is being read.
#[derive(Clone)]
pub struct Walk<'de> {
    /// How many elements or pairs follow at the cursor.
    pub left: usize,
    pub members: Members<'de>,
    pub exit: Exit,
    /// The value's offset, for an error. `NOWHERE` if it is in a dictionary, or if a fast path has opened it.
    pub start: usize,
    /// In tolerant mode: a pair with an unresolved key or value is passed over.
    pub skips_unresolved: bool,
    /// The innermost tag around the value that the target has not been shown.
    pub dropped_tag: Option<StringTag>,
    /// A map's last key, for an error's path, unless `members` has it. It is here and not in the `MapAccess`, so that
    /// the `MapAccess` fits in registers.
    #[cfg(feature = "alloc")]
    pub key: Key<'de>,
}

/// The members of an array or a map, where a count alone is not enough to find them.
#[cfg_attr(feature = "alloc", repr(u8))]
#[derive(Clone)]
pub enum Members<'de> {
    None,
    /// The members follow at the cursor, up to a break.
    Indefinite,
    /// This many pairs follow at the cursor, and must each be looked at first.
    Checked(usize),
    /// The members lie in different places, and the cursor jumps to each.
    Listed(List),
    /// An array that may have the item's own splices among its elements. They are collected when the first element is
    /// asked for, so a target that takes no array fails at once.
    #[cfg(feature = "alloc")]
    Unspliced(List),
    /// A record from the item's own tables. Its values follow at the cursor, and its keys are this range of the cache's
    /// `names`.
    #[cfg(feature = "alloc")]
    OwnNamed(core::ops::Range<usize>),
    /// A record from a dictionary. Its values follow at the cursor, and some of them may be references to the
    /// dictionary's splices.
    #[cfg(feature = "alloc")]
    Named(Names<'de>, Values),
    /// An array whose values follow at the cursor, with a dictionary's splices among them.
    #[cfg(feature = "alloc")]
    Spliced(Values),
    /// A merge whose keys are known. The high discriminant keeps the compiler from giving `likely_key` a jump table,
    /// which is slower than two comparisons.
    #[cfg(feature = "alloc")]
    Changed(Changed) = 128,
    /// Values follow at the cursor, and their keys lie elsewhere.
    Record {
        keys: List,
        values: List,
    },
    /// The pairs of an adjacently tagged enum: the keys that are yet to be given, and both values.
    #[cfg(feature = "alloc")]
    Swapped {
        fields: FieldNames,
        values: [Item; 2],
    },
    /// The elements of a typed array or a byte string, from the byte `next` up to `len`.
    Numbers {
        source: Numbers<'de>,
        /// The type of a typed array's elements, or `None` for the bytes of a byte string.
        element: Option<Element>,
        next: usize,
        len: usize,
    },
}

#[derive(Clone, Copy)]
pub enum Numbers<'de> {
    Lent(&'de [u8]),
    Span(Span),
}

/// Where the cursor goes when the value ends.
#[cfg_attr(feature = "alloc", repr(u8))]
#[derive(Clone)]
pub enum Exit {
    /// Nothing has been entered, or it has been left already.
    Never,
    /// The container is written out, so the cursor stays at its end.
    #[cfg(feature = "alloc")]
    Stay,
    /// It goes back to the end of the reference that led to the value.
    #[cfg(feature = "alloc")]
    Back(Item),
    /// The value may have been reached through references or tags, so all this is to be restored.
    Leave {
        /// Where the reference to the value ends, or `None` if the value is written out.
        back: Option<usize>,
        scope: ScopeId,
        mark: SavedState,
    },
}

/// What comes next in an array.
#[derive(Clone, Copy)]
pub enum Next {
    End,
    AtCursor,
    Typed(Number),
    /// One byte of a byte string, which only `u8` may take.
    Byte(u8),
    /// The byte string is empty. It still reads only as a sequence of `u8`, so the target's element type has to be
    /// checked.
    NoByte,
}

impl Next {
    /// The type of the elements of a byte string that has this tag and length. `None` if they are its bytes.
    pub fn element_of(tag: u8, len: usize) -> Result<Option<Element>> {
        match Element::from_tag(tag.into()) {
            _ if u64::from(tag) == Element::RESERVED_TAG => Err(Cause::ReservedArray.error()),
            Some(element) if len % element.width() != 0 => Err(Cause::PartialElement.error()),
            element => Ok(element),
        }
    }

    /// Takes the element of a typed array or a byte string that begins at the byte `next`.
    pub fn number(bytes: &[u8], element: Option<Element>, next: &mut usize) -> Next {
        let width = element.map_or(1, Element::width);
        let number = match (bytes.get(*next..*next + width), element) {
            (Some(bytes), Some(element)) => Next::Typed(element.read(bytes)),
            (Some(&[byte]), None) => Next::Byte(byte),
            (_, None) if bytes.is_empty() => return Next::NoByte,
            _ => return Next::End,
        };
        *next += width;
        number
    }
}

impl<'de> Walk<'de> {
    /// A walk that has not begun. As a constant, all of it would be copied into place. This writes only the few fields
    /// that are read.
    #[inline(always)]
    pub fn new() -> Self {
        Walk {
            left: 0,
            members: Members::None,
            exit: Exit::Never,
            start: NOWHERE,
            skips_unresolved: false,
            dropped_tag: None,
            #[cfg(feature = "alloc")]
            key: Key::None,
        }
    }

    /// Keeps a key for an error's path. With no allocator, errors have no path.
    #[inline(always)]
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    pub fn note_key(&mut self, key: Key<'de>) {
        #[cfg(feature = "alloc")]
        {
            self.key = key;
        }
    }

    /// Notes where the value ends as it is written, unless an earlier reference has said so.
    #[inline]
    pub fn ends_at(&mut self, end: Option<usize>) {
        if let Exit::Leave { back: back @ None, .. } = &mut self.exit {
            *back = end;
        }
    }

    /// Opens a typed array, or a byte string as an array of its bytes.
    pub fn open_numbers(&mut self, source: Numbers<'de>, len: usize, tag: u8) -> Result<()> {
        self.members = Members::Numbers { source, element: Next::element_of(tag, len)?, next: 0, len };
        Ok(())
    }
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Puts the cursor at the next element or key. False if there is none. For `Named`, `OwnNamed` and `Changed`
    /// members, whose keys are cached as text, call `next_key` instead.
    #[inline(never)]
    pub fn advance(&mut self, walk: &mut Walk<'de>) -> Result<bool> {
        if walk.left > 0 {
            walk.left -= 1;
            return Ok(true);
        }
        let found = match &mut walk.members {
            Members::None | Members::Checked(0) => false,
            Members::Indefinite => !self.take_break()?,
            Members::Checked(left) => {
                *left -= 1;
                true
            }
            Members::Listed(_) if !P::HEAP => false,
            Members::Listed(list) => self.tables.take(list)?.map(|item| self.jump(item)).is_some(),
            #[cfg(feature = "alloc")]
            &mut Members::Unspliced(list) => {
                walk.members = Members::Listed(self.tables.collect_spliced(list, 0)?);
                return self.advance(walk);
            }
            #[cfg(feature = "alloc")]
            Members::Named(names, values) => self.next_named_value(names, values)?.is_some(),
            #[cfg(feature = "alloc")]
            Members::OwnNamed(numbers) => self.next_own_named_value(numbers)?.is_some(),
            #[cfg(feature = "alloc")]
            Members::Changed(map) => map.len() > 0,
            #[cfg(feature = "alloc")]
            Members::Spliced(values) => self.find_value(values, 0).inspect(|_| values.next += 1)?,
            #[cfg(feature = "alloc")]
            Members::Swapped { fields, .. } => !fields.is_empty(),
            Members::Record { keys, values, .. } => {
                values.next = self.here();
                let key = self.tables.next_pair(keys, values, 0)?;
                self.jump(key.unwrap_or(values.next));
                key.is_some()
            }
            Members::Numbers { next, len, .. } => next < len,
        };
        if !found {
            walk.members = Members::None;
        }
        Ok(found)
    }

    /// Goes to an array's next element, or takes the next number of a typed array or a byte string.
    #[inline(never)]
    pub fn next_element(&mut self, walk: &mut Walk<'de>) -> Result<Next> {
        let Members::Numbers { source, element, next, .. } = &mut walk.members else {
            return Ok(if self.advance(walk)? { Next::AtCursor } else { Next::End });
        };
        let bytes = match *source {
            Numbers::Lent(bytes) => bytes,
            Numbers::Span(span) => self.tables.bytes(&span),
        };
        Ok(Next::number(bytes, *element, next))
    }

    pub fn take_break(&mut self) -> Result<bool> {
        if let Some(stream) = self.stream() {
            return stream.take_break();
        }
        let found = self.buf.get(self.pos) == Some(&BREAK);
        self.pos += usize::from(found);
        Ok(found)
    }

    /// Ends a value. If it is a container, the target must have read that to its end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn close<T>(&mut self, walk: &mut Walk<'de>, mut result: Result<T>) -> Result<T> {
        // A small value stays in registers if it is taken out, and a large one is best left alone.
        if size_of::<T>() <= if crate::wire::FAST { 16 } else { 8 } {
            return match result {
                Ok(value) => self.end(walk).map(|()| value),
                Err(error) => Err(self.abandon(walk, error)),
            };
        }
        match &mut result {
            Ok(_) => self.end(walk).unwrap_or_else(|error| result = Err(error)),
            Err(error) => self.abandon_in_place(walk, error),
        }
        result
    }

    #[inline(always)]
    pub fn end(&mut self, walk: &mut Walk<'de>) -> Result<()> {
        #[cfg(feature = "alloc")]
        if walk.left == 0 && matches!(walk.members, Members::None) && matches!(walk.exit, Exit::Stay | Exit::Back(_)) {
            if let Exit::Back(item) = walk.exit {
                self.jump(item);
            }
            self.tables.limits.go_out();
            return Ok(());
        }
        self.end_slowly(walk)
    }

    #[inline(never)]
    fn end_slowly(&mut self, walk: &mut Walk<'de>) -> Result<()> {
        let has_more = walk.left > 0 || !matches!(walk.members, Members::None);
        let outcome = if has_more { self.expect_end(walk) } else { Ok(()) };
        self.leave(walk);
        outcome
    }

    /// Ends a value that has failed, and gives the error its offset.
    #[cold]
    #[inline(never)]
    pub fn abandon(&mut self, walk: &mut Walk<'de>, mut error: Error) -> Error {
        self.abandon_in_place(walk, &mut error);
        error
    }

    #[cold]
    #[inline(never)]
    fn abandon_in_place(&mut self, walk: &mut Walk<'de>, error: &mut Error) {
        self.leave(walk);
        if walk.start != NOWHERE {
            error.place(walk.start as u64);
        }
    }

    /// Passes an error out through a map, whose last value began at `start`.
    #[cfg_attr(feature = "alloc", cold, inline(never))]
    #[cfg_attr(not(feature = "alloc"), inline(always), allow(unused_variables))]
    pub fn in_map(&mut self, error: Error, start: usize, walk: &Walk<'de>) -> Error {
        #[cfg(feature = "alloc")]
        let error = {
            let name = match &walk.members {
                Members::Named(names, values) => names.get(values.next.wrapping_sub(1)).map(|name| &*name.text),
                Members::OwnNamed(names) | Members::Changed(Changed { names, .. }) => {
                    self.tables.cache.names.get(names.start.wrapping_sub(1)).map(|name| name.text)
                }
                _ => None,
            };
            self.in_value(error, start, name.map_or(walk.key, Key::Name))
        };
        error
    }

    /// The offset of the value at the cursor, as a walk keeps it.
    #[inline]
    pub fn start(&self) -> usize {
        self.offset().and_then(|offset| offset.try_into().ok()).unwrap_or(NOWHERE)
    }

    /// Where the cursor is to go once the value that begins at it has ended.
    #[inline(always)]
    pub fn exit(&self) -> Exit {
        Exit::Leave { back: None, scope: self.scope, mark: self.tables.mark() }
    }

    /// Moves the cursor to where `walk.exit` says, and leaves the value's level of nesting. A second call does nothing.
    #[inline]
    pub fn leave(&mut self, walk: &mut Walk<'de>) {
        match walk.exit {
            Exit::Never => {}
            #[cfg(feature = "alloc")]
            Exit::Stay => self.tables.limits.go_out(),
            #[cfg(feature = "alloc")]
            Exit::Back(item) => {
                self.jump(item);
                self.tables.limits.go_out();
            }
            Exit::Leave { back, scope, mark } => {
                self.jump(Item { pos: back.unwrap_or(self.pos), scope });
                self.tables.release(mark);
            }
        }
        walk.exit = Exit::Never;
    }

    /// Lets `look` begin to read the next item, and then restores the cursor and the budget.
    pub fn try_out(&mut self, look: impl FnOnce(&mut Self, &mut Walk<'de>) -> Result<bool>) -> Result<bool> {
        let (site, budget, mut walk) = (self.here(), self.tables.limits.budget, Walk::new());
        let seen = look(self, &mut walk).map_err(|error| site.locate(error))?;
        self.go_back(&mut walk, site, budget);
        Ok(seen)
    }

    /// Undoes the opening of a value, given the cursor and the budget from before.
    pub fn go_back(&mut self, walk: &mut Walk<'de>, site: Item, budget: usize) {
        self.leave(walk);
        self.jump(site);
        self.tables.limits.budget = budget;
    }

    #[inline]
    fn expect_end(&mut self, walk: &mut Walk<'de>) -> Result<()> {
        if !self.advance(walk)? {
            return Ok(());
        }
        if !matches!(walk.members, Members::Indefinite) {
            return Err(self.fail(Cause::Trailing));
        }
        // An array or a map with no length lacks its break if the input has ended here.
        match self.next_head() {
            Err(error) if error.is_eof() || error.is_io() => Err(error),
            _ => Err(Cause::Trailing.error().at_maybe(self.offset().map(|offset| offset + 1))),
        }
    }

    /// How many members are left, if that is known and the input can hold them.
    #[inline]
    pub fn size_hint(&self, walk: &Walk<'de>, items_each: usize) -> Option<usize> {
        match walk.members {
            _ if walk.skips_unresolved => None,
            Members::None => self.plausible(walk.left, items_each),
            Members::Checked(left) => self.plausible(left, items_each),
            Members::Listed(list) => Some(list.left / items_each),
            #[cfg(feature = "alloc")]
            Members::Changed(ref map) => Some(map.len()),
            Members::Numbers { element, next, len, .. } => {
                Some(len.saturating_sub(next) / element.map_or(1, Element::width))
            }
            _ => None,
        }
    }

    /// A count of members that follow at the cursor, if the input can hold them.
    #[inline(always)]
    pub fn plausible(&self, count: usize, items_each: usize) -> Option<usize> {
        if count <= self.buf.len().saturating_sub(self.pos) / items_each {
            return Some(count);
        }
        self.stream.as_ref().filter(|stream| P::STREAMS && count <= stream.available() / items_each).map(|_| count)
    }
}
