//! Moving through the members of an array or map, wherever they lie.

use super::decoder::{Decoder, Frame};
use super::leaf::Leaf;
use super::token::{Ahead, Want};
use crate::error::{Error, ErrorKind, Result};
use crate::tables::{Item, List, Mark, Node, Span};
use crate::wire::{typed_array::Element, Head, BREAK, UNDEFINED};

/// An open container.
pub(super) struct Walk<'de> {
    /// How many elements or pairs simply follow at the cursor. This is all that the hot loop sees.
    pub left: usize,
    /// For a record with known keys: the next key and the end, among the resolver's names.
    pub names: core::ops::Range<usize>,
    pub rest: Rest<'de>,
    pub frame: Option<Frame>,
}

/// Members that take more than a count to find.
pub(super) enum Rest<'de> {
    None,
    Indefinite,
    /// Pairs at the cursor whose keys must be checked first.
    Checked(usize),
    /// Items to jump to, and the state to go back to after each.
    #[cfg(feature = "alloc")]
    Members(List, Mark),
    /// Values at the cursor, with keys to jump to. `value` is set while a key is being read.
    Record {
        keys: List,
        left: usize,
        value: Option<(Item, Mark)>,
    },
    Numbers {
        source: Numbers<'de>,
        element: Element,
        next: usize,
        len: usize,
    },
}

pub(super) enum Numbers<'de> {
    Lent(&'de [u8]),
    Span(Span),
}

impl<'de> Walk<'de> {
    #[inline(always)]
    pub fn counted(left: usize) -> Self {
        Walk { left, names: 0..0, rest: Rest::None, frame: None }
    }

    pub fn through(rest: Rest<'de>, frame: Frame) -> Self {
        Walk { left: 0, names: 0..0, rest, frame: Some(frame) }
    }

    fn in_place(head: Head, frame: Frame) -> Self {
        let rest = if head.is_indefinite() { Rest::Indefinite } else { Rest::None };
        Walk { left: head.count(), ..Walk::through(rest, frame) }
    }

    /// Whether all members are at the cursor and counted by `left` or `names`.
    #[inline(always)]
    pub fn is_simple(&self) -> bool {
        matches!(self.rest, Rest::None)
    }
}

impl<'de> Decoder<'_, 'de> {
    /// Opens an array. If it is written out, the cursor is past its head.
    pub(super) fn open_array(&mut self, node: Node, frame: Frame) -> Result<Walk<'de>> {
        self.descend()?;
        match node {
            Node::Plain(_, head) if !(cfg!(feature = "alloc") && self.tables.has_splices) => {
                Ok(Walk::in_place(head, frame))
            }
            _ => {
                let list = self.tables.list(node, 0)?;
                self.open_members(node, list, frame)
            }
        }
    }

    /// Opens a map. If it is written out, the cursor is past its head.
    pub(super) fn open_map(&mut self, node: Node, want: Want, frame: Frame) -> Result<Walk<'de>> {
        self.descend()?;
        #[cfg(feature = "alloc")]
        if self.unpacker.options.tolerant && want != Want::Tag {
            let pairs = self.tables.resolved_pairs(node)?;
            return self.open_members(node, Some(pairs), frame);
        }
        let _ = want;
        match node {
            Node::Plain(_, head) if self.direct_maps || head.is_indefinite() => Ok(Walk::in_place(head, frame)),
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

    /// Puts the cursor at the next member that `left` does not count. False if there is none.
    #[inline(never)]
    pub(super) fn advance(&mut self, walk: &mut Walk<'de>) -> Result<bool> {
        match &mut walk.rest {
            Rest::None => Ok(false),
            Rest::Indefinite => {
                let ended = self.take_break()?;
                if ended {
                    walk.rest = Rest::None;
                }
                Ok(!ended)
            }
            Rest::Checked(left) => Ok(left.checked_sub(1).map(|less| *left = less).is_some()),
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
                self.pending = Some(Leaf::from_number(element.read(&bytes[*next..][..element.width()])));
                *next += element.width();
                Ok(true)
            }
        }
    }

    /// Passes over the record value at the cursor if it is absent.
    pub(super) fn skip_absent(&mut self) -> Result<bool> {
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

    /// Ends a container, which the target must have read to its end.
    #[inline(always)]
    pub(super) fn close(&mut self, walk: &mut Walk<'de>) -> Result<()> {
        if walk.left == 0 && walk.names.is_empty() && walk.is_simple() && walk.frame.is_none() {
            self.tables.depth += 1;
            return Ok(());
        }
        self.close_slowly(walk)
    }

    #[inline(never)]
    fn close_slowly(&mut self, walk: &mut Walk<'de>) -> Result<()> {
        while !walk.names.is_empty() && self.skip_absent()? {
            walk.names.start += 1;
        }
        let was_numbers = matches!(walk.rest, Rest::Numbers { .. });
        if walk.left > 0 || !walk.names.is_empty() || !walk.is_simple() && self.advance(walk)? {
            return Err(self.unread(walk));
        }
        match &walk.frame {
            Some(frame) if was_numbers => self.leave_pending(frame),
            Some(frame) => self.leave(frame),
            None => self.tables.depth += 1,
        }
        Ok(())
    }

    /// The error for members that are left: the input may just have ended before a break.
    #[cold]
    fn unread(&mut self, walk: &Walk<'de>) -> Error {
        if !matches!(walk.rest, Rest::Indefinite) {
            return self.fail(Error::trailing());
        }
        match self.peek_head() {
            Err(error) if error.is_eof() || error.is_io() => error,
            _ => Error::trailing().at_maybe(self.offset().map(|offset| offset + 1)),
        }
    }

    fn peek_head(&mut self) -> Result<Head> {
        match &mut self.stream {
            Some(stream) => stream.peek(0),
            None => Head::read(self.buf, self.pos),
        }
    }

    /// How many members are left, if that is known and the input can hold them.
    #[inline]
    pub(super) fn size_hint(&self, walk: &Walk<'de>, items_each: usize) -> Option<usize> {
        let left = match walk.rest {
            Rest::None if walk.names.is_empty() => walk.left,
            Rest::Checked(left) => left,
            #[cfg(feature = "alloc")]
            Rest::Members(list, _) => return Some(list.count / items_each),
            Rest::Numbers { element, next, len, .. } => return Some((len - next) / element.width()),
            _ => return None,
        };
        let room = match &self.stream {
            Some(stream) => stream.available(),
            None => self.buf.len().saturating_sub(self.pos),
        };
        (left <= room / items_each).then_some(left)
    }
}
