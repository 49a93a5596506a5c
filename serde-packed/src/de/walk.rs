//! Moving through the members of an array or map, wherever they lie.
//!
//! The state of the innermost container is in the decoder, and for most it is the one word `left`:
//! - above 0, that many elements or pairs follow at the cursor;
//! - 0, the container has no more;
//! - below 0, that many values of a record follow, whose keys are the names from `name` on;
//! - `ELSEWHERE`, `rest` says how to find them.

use super::decoder::{Decoder, Frame};
use super::leaf::Leaf;
use super::token::{Ahead, Want};
use crate::error::{Error, ErrorKind, Result};
use crate::tables::{Item, List, Mark, Node, Span};
use crate::wire::{typed_array::Element, Head, BREAK, UNDEFINED};

pub(super) const ELSEWHERE: isize = isize::MIN;

/// A container that `token` has found, and that is yet to be entered.
pub(super) struct Walk<'de> {
    left: isize,
    rest: Rest<'de>,
    frame: Frame,
}

/// What to go back to when a container ends.
pub(super) struct Outer<'de> {
    pub left: isize,
    pub exit: Exit<'de>,
}

#[repr(u8)]
pub(super) enum Exit<'de> {
    Plain,
    /// Where to go on from, or 0 for wherever it ends; and the outer container's `name`.
    #[cfg(feature = "alloc")]
    Shortcut(usize, usize),
    Frame(Frame, Rest<'de>),
}

/// Members that take more than a count to find.
#[derive(Clone, Copy)]
pub(super) enum Rest<'de> {
    None,
    Indefinite,
    /// Pairs at the cursor whose keys must be checked first.
    Checked(usize),
    /// Items to jump to, and the state to go back to after each.
    #[cfg(feature = "alloc")]
    Members(List, Mark),
    /// Known keys, from one of the resolver's names up to another, and the next of the members
    /// that are their values.
    #[cfg(feature = "alloc")]
    Merged {
        name: usize,
        end: usize,
        value: usize,
    },
    /// Values at the cursor, with keys to jump to. `value` is set while a key is being read.
    Record {
        keys: List,
        left: usize,
        value: Option<(Item, Mark)>,
    },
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

/// A count as `left`. One too large for that runs into the end of the input all the same.
#[inline(always)]
pub(super) fn counted(count: usize) -> isize {
    count.try_into().unwrap_or(isize::MAX)
}

impl<'de> Walk<'de> {
    pub fn through(rest: Rest<'de>, frame: Frame) -> Self {
        Walk { left: ELSEWHERE, rest, frame }
    }

    fn in_place(head: Head, frame: Frame) -> Self {
        if head.is_indefinite() {
            return Walk::through(Rest::Indefinite, frame);
        }
        Walk { left: counted(head.count()), rest: Rest::None, frame }
    }
}

impl<'de> Decoder<'_, 'de> {
    /// Opens an array. If it is written out, the cursor is past its head.
    pub(super) fn open_array(&mut self, node: Node, frame: Frame) -> Result<Walk<'de>> {
        self.descend()?;
        match node {
            Node::Plain(_, head) if !self.tables.has_splices => Ok(Walk::in_place(head, frame)),
            #[cfg(not(feature = "alloc"))]
            Node::Plain(_, head) => self.tables.list(node, 0).map(|_| Walk::in_place(head, frame)),
            _ => {
                let list = self.tables.list(node, 0)?;
                self.open_members(node, list, frame)
            }
        }
    }

    /// Opens a map. If it is written out, the cursor is past its head.
    pub(super) fn open_map(&mut self, node: Node, want: Want, frame: Frame) -> Result<Walk<'de>> {
        self.descend()?;
        let skips_unresolved = self.unpacker.options.tolerant && want != Want::Tag;
        match node {
            #[cfg(feature = "alloc")]
            _ if skips_unresolved => {
                let pairs = self.tables.resolved_pairs(node)?;
                self.open_members(node, Some(pairs), frame)
            }
            Node::Plain(_, head) if self.direct_maps && !skips_unresolved || head.is_indefinite() => {
                Ok(Walk::in_place(head, frame))
            }
            Node::Plain(_, head) => Ok(Walk::through(Rest::Checked(head.count()), frame)),
            Node::Record { keys, values, .. } => {
                self.jump(Item::new(values.pos, values.scope));
                Ok(Walk::through(Rest::Record { keys, left: values.count, value: None }, frame))
            }
            #[cfg(feature = "alloc")]
            Node::Map { pairs, .. } => self.open_members(node, Some(pairs), frame),
            _ => self.open_members(node, None, frame),
        }
    }

    #[cfg(feature = "alloc")]
    fn open_members(&mut self, node: Node, list: Option<List>, mut frame: Frame) -> Result<Walk<'de>> {
        if frame.back.is_none() {
            frame.back = Some(self.tables.end_of(node)?);
        }
        Ok(Walk::through(list.map_or(Rest::None, |list| Rest::Members(list, self.tables.mark())), frame))
    }

    #[cfg(not(feature = "alloc"))]
    fn open_members(&mut self, _: Node, _: Option<List>, frame: Frame) -> Result<Walk<'de>> {
        Ok(Walk::through(Rest::None, frame))
    }

    /// Makes the container the innermost one.
    #[inline(never)]
    pub(super) fn enter(&mut self, walk: &Walk<'de>) -> Outer<'de> {
        let exit = Exit::Frame(walk.frame, core::mem::replace(&mut self.rest, walk.rest));
        Outer { left: core::mem::replace(&mut self.left, walk.left), exit }
    }

    /// Puts the cursor at the next member that is `ELSEWHERE`. False if there is none.
    #[inline(never)]
    pub(super) fn advance(&mut self) -> Result<bool> {
        let mut rest = self.rest;
        let found = self.step(&mut rest)?;
        self.rest = rest;
        if !found {
            self.left = 0;
        }
        Ok(found)
    }

    #[inline(always)]
    fn step(&mut self, rest: &mut Rest<'de>) -> Result<bool> {
        match rest {
            Rest::None => Ok(false),
            Rest::Indefinite => Ok(!self.take_break()?),
            Rest::Checked(left) => Ok(left.checked_sub(1).map(|less| *left = less).is_some()),
            #[cfg(feature = "alloc")]
            Rest::Merged { name, end, .. } => Ok(*name < *end),
            #[cfg(feature = "alloc")]
            Rest::Members(list, mark) => {
                self.tables.release(*mark);
                if list.count == 0 {
                    return Ok(false);
                }
                let item = self.tables.next(list)?;
                self.tables.enter(item)?;
                self.jump(item);
                Ok(true)
            }
            Rest::Record { keys, left, value } => {
                if let Some((item, mark)) = value.take() {
                    self.tables.release(mark);
                    self.jump(item);
                    return Ok(true);
                }
                while *left > 0 {
                    *left -= 1;
                    let key = self.tables.next(keys)?;
                    if !self.skip_absent()? {
                        *value = Some((self.here(), self.tables.mark()));
                        self.tables.enter(key)?;
                        self.jump(key);
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            Rest::Numbers { source, element, next, len } => {
                if next == len {
                    return Ok(false);
                }
                let bytes = match source {
                    Numbers::Lent(bytes) => bytes,
                    Numbers::Span(span) => self.tables.bytes(*span),
                };
                let width = element.map_or(1, Element::width);
                let number = element.map(|element| Leaf::from_number(element.read(&bytes[*next..][..width])));
                self.pending = Some(number.unwrap_or(Leaf::Byte(bytes[*next])));
                *next += width;
                Ok(true)
            }
        }
    }

    /// Whether the innermost container is a byte string that has no bytes.
    pub(super) fn is_in_empty_bytes(&self) -> bool {
        matches!(self.rest, Rest::Numbers { element: None, len: 0, .. })
    }

    /// Goes from a key to its value, in a map that is `ELSEWHERE`.
    #[inline(never)]
    pub(super) fn seek_value(&mut self) -> Result<()> {
        let is_apart = match self.rest {
            #[cfg(feature = "alloc")]
            Rest::Members(..) => true,
            _ => matches!(self.rest, Rest::Record { .. }),
        };
        if is_apart && !self.advance()? {
            return Err(serde::de::Error::custom("a value was asked for after the map's end"));
        }
        Ok(())
    }

    /// The next key of a map whose keys are known, with the cursor at its value.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(super) fn next_name(&mut self) -> Result<Option<&'de str>> {
        if self.left == ELSEWHERE {
            return Ok(match &mut self.rest {
                Rest::Merged { name, end, value } if *name < *end => {
                    self.pos = self.tables.member(*value);
                    (*name, *value) = (*name + 1, *value + 1);
                    Some(self.tables.name(*name - 1))
                }
                _ => None,
            });
        }
        while self.left < 0 {
            (self.left, self.name) = (self.left + 1, self.name + 1);
            if !self.skip_absent()? {
                return Ok(Some(self.tables.name(self.name - 1)));
            }
        }
        Ok(None)
    }

    /// Passes over the record value at the cursor if it is absent.
    fn skip_absent(&mut self) -> Result<bool> {
        if self.buf.get(self.pos) == Some(&UNDEFINED) {
            self.pos += 1;
            return Ok(true);
        }
        let absent = self.tables.is_undefined(self.here(), 0)?;
        if absent {
            self.pos = self.tables.skip(self.here())?.end;
        }
        Ok(absent)
    }

    pub(super) fn take_break(&mut self) -> Result<bool> {
        if let Some(stream) = &mut self.stream {
            return stream.take_break();
        }
        let found = self.buf.get(self.pos) == Some(&BREAK);
        self.pos += usize::from(found);
        Ok(found)
    }

    /// Refuses the key at the cursor if its kind has been switched off.
    #[cold]
    pub(super) fn check_key(&mut self) -> Result<()> {
        let formats = self.unpacker.formats;
        if formats.named && formats.packed {
            return Ok(());
        }
        match self.ahead(false)? {
            Ahead::Text if !formats.named => {}
            Ahead::Unsigned if !formats.packed => {}
            _ => return Ok(()),
        }
        Err(self.fail(Error::new(ErrorKind::WrongFormat, "wrong struct format")))
    }

    /// Ends the innermost container, which the target must have read to its end.
    #[inline(always)]
    pub(super) fn close<T>(&mut self, outer: &Outer<'de>, mut result: Result<T>) -> Result<T> {
        // A small value stays in registers if it is taken out, and a large one is best left alone.
        if size_of::<T>() <= 32 {
            return match result {
                Ok(value) => self.end(outer, true).map(|()| value),
                Err(error) => self.end(outer, false).and(Err(error)),
            };
        }
        if let Err(error) = self.end(outer, result.is_ok()) {
            result = Err(error);
        }
        result
    }

    #[inline(always)]
    fn end(&mut self, outer: &Outer<'de>, expects_end: bool) -> Result<()> {
        match outer.exit {
            _ if self.left != 0 || !expects_end => return self.end_slowly(outer, expects_end),
            Exit::Plain => {}
            #[cfg(feature = "alloc")]
            Exit::Shortcut(back, name) => self.end_shortcut(back, name),
            Exit::Frame(..) => return self.end_slowly(outer, expects_end),
        }
        self.left = outer.left;
        self.tables.depth += 1;
        Ok(())
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn end_shortcut(&mut self, back: usize, name: usize) {
        self.name = name;
        if back != 0 {
            self.pos = back;
        }
    }

    #[inline(never)]
    fn end_slowly(&mut self, outer: &Outer<'de>, expects_end: bool) -> Result<()> {
        let outcome = if expects_end && self.left != 0 { self.expect_end() } else { Ok(()) };
        self.left = outer.left;
        self.tables.depth += 1;
        match &outer.exit {
            Exit::Plain => {}
            #[cfg(feature = "alloc")]
            &Exit::Shortcut(back, name) => self.end_shortcut(back, name),
            Exit::Frame(frame, rest) => match core::mem::replace(&mut self.rest, *rest) {
                Rest::Numbers { .. } => self.leave_pending(frame),
                _ => self.leave(frame),
            },
        }
        outcome
    }

    fn expect_end(&mut self) -> Result<()> {
        #[cfg(feature = "alloc")]
        if self.next_name()?.is_some() {
            return Err(self.fail(Error::trailing()));
        }
        if self.left == 0 || self.left == ELSEWHERE && !self.advance()? {
            return Ok(());
        }
        if self.left > 0 || !matches!(self.rest, Rest::Indefinite) {
            return Err(self.fail(Error::trailing()));
        }
        // The input may just have ended before the break.
        match self.stream.as_mut().map_or_else(|| Head::read(self.buf, self.pos), |stream| stream.peek(0)) {
            Err(error) if error.is_eof() || error.is_io() => Err(error),
            _ => Err(Error::trailing().at_maybe(self.offset().map(|offset| offset + 1))),
        }
    }

    /// How many members are left, if that is known and the input can hold them.
    #[inline(always)]
    pub(super) fn size_hint(&self, items_each: usize) -> Option<usize> {
        if self.left as usize <= self.buf.len().saturating_sub(self.pos) / items_each {
            return Some(self.left as usize);
        }
        self.other_size_hint(items_each)
    }

    #[inline(never)]
    fn other_size_hint(&self, items_each: usize) -> Option<usize> {
        let left = match (self.left, self.rest) {
            (0.., _) => self.left as usize,
            (ELSEWHERE, Rest::Checked(left)) => left,
            #[cfg(feature = "alloc")]
            (ELSEWHERE, Rest::Members(list, _)) => return Some(list.count / items_each),
            (ELSEWHERE, Rest::Numbers { element, next, len, .. }) => {
                return Some((len - next) / element.map_or(1, Element::width))
            }
            _ => return None,
        };
        let room = self.stream.as_ref().map_or(self.buf.len().saturating_sub(self.pos), |stream| stream.available());
        (left <= room / items_each).then_some(left)
    }
}
