//! Strings: finding their bytes, and concatenating and joining them.
//!
//! A text result is checked as UTF-8 once, as a whole, by whoever takes it. A result that is just
//! one of its pieces is that piece, so that it can still be lent.

use super::{Item, List, Meaning, Profile, Resolved, Resolver, ScopeId};
use crate::error::{Cause, Result};
use crate::wire::{self, stand_in::StandIn, Head, TEXT};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    /// The input or a dictionary, where the string lies whole.
    Buffer(ScopeId),
    Scratch,
}

/// The content of a string. Text has not been checked as UTF-8 yet.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: usize,
    pub len: usize,
    pub store: Storage,
    pub text: bool,
}

impl Span {
    #[inline]
    fn is_whole(&self) -> bool {
        matches!(self.store, Storage::Buffer(_))
    }

    /// Its offset, if it lies in one piece in the input.
    #[inline]
    pub fn offset(&self) -> Option<u64> {
        match self.store {
            Storage::Buffer(scope) => Item { pos: self.start, scope }.offset(),
            _ => None,
        }
    }

    #[inline(always)]
    fn within<'b>(&self, buf: &'b [u8]) -> Option<&'b [u8]> {
        buf.get(self.start..)?.get(..self.len)
    }
}

impl<'de, P: Profile> Resolver<'_, 'de, P> {
    /// The content of the string `at`, whose end goes in `end`. Chunks are joined in the scratch buffer.
    #[inline]
    pub fn string(&mut self, at: Item, head: Head, end: &mut usize) -> Result<Span> {
        let (buf, text) = (self.buffer(at.scope), head.major() == TEXT);
        if head.is_indefinite() {
            let start = self.scratch.len();
            let push = |chunk: &[u8], pos: usize| self.scratch.push(chunk).map_err(|error| error.at(pos as u64));
            *end = wire::chunks(buf, at.pos, head, push)?;
            return Ok(self.scratch_from(start, text));
        }
        let start = at.pos + head.len();
        let len = wire::take(buf, start, head.count())?.len();
        *end = start + len;
        Ok(Span { start, len, store: Storage::Buffer(at.scope), text })
    }

    #[inline]
    pub fn scratch_from(&self, start: usize, text: bool) -> Span {
        Span { start, len: self.scratch.len() - start, store: Storage::Scratch, text }
    }

    #[cfg_attr(feature = "alloc", inline(always))]
    pub fn bytes(&self, span: &Span) -> &[u8] {
        let buf = match span.store {
            Storage::Buffer(scope) => self.buffer(scope),
            Storage::Scratch => self.scratch.bytes(),
        };
        let bytes = span.within(buf);
        debug_assert!(bytes.is_some(), "a span has outlived its bytes");
        bytes.unwrap_or_default()
    }

    /// The bytes for `'de`, if they lie whole in a buffer that lives so long.
    #[inline]
    pub fn lent_bytes(&self, span: &Span) -> Option<&'de [u8]> {
        match span.store {
            Storage::Buffer(scope) => span.within(self.lent_buffer(scope)),
            _ => None,
        }
    }

    /// Checks a string as UTF-8.
    #[inline]
    pub fn text(&self, span: &Span) -> Result<&str> {
        wire::utf8(self.bytes(span), span.offset())
    }

    /// Puts the string `span` at the offset `at` of the scratch buffer, and drops what follows. If the string was in
    /// that buffer already, `span` is updated to its new place.
    #[cfg_attr(all(feature = "alloc", not(debug_assertions)), inline(always))]
    pub fn put_at(&mut self, at: usize, span: &mut Span) -> Result<()> {
        let buf = match span.store {
            Storage::Buffer(scope) => self.buffer(scope),
            Storage::Scratch => {
                let part = span.start..span.start + span.len;
                span.start = span.start.min(at);
                return self.scratch.put_part(part, at);
            }
        };
        self.scratch.truncate(at);
        self.scratch.push(span.within(buf).unwrap_or_default())
    }

    /// Checks a piece that goes into a string of type `text`, unless the check of the whole will do:
    /// if that passes and no piece begins inside a code point, each piece was valid too.
    #[cfg_attr(feature = "alloc", inline(always))]
    fn check_piece(&self, piece: &Span, text: bool) -> Result<()> {
        if piece.text && (!text || matches!(self.bytes(piece).first(), Some(0x80..0xc0))) {
            self.text(&{ *piece })?;
        }
        Ok(())
    }

    /// Concatenates two strings. `left` has been copied to the scratch buffer at `start`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn concatenate(&mut self, start: usize, left: &Span, right: &mut Span, text: bool) -> Result<Span> {
        self.check_piece(left, text)?;
        self.check_piece(right, text)?;
        let result = if right.len == 0 {
            Span { text, ..*left }
        } else if left.len == 0 {
            Span { text, ..*right }
        } else {
            self.put_at(start + left.len, right)?;
            self.scratch_from(start, text)
        };
        if text && left.text != right.text {
            self.text(&result)?;
        }
        Ok(result)
    }

    /// Joins strings, taking them off `items`. The first gives the type, unless `text` does.
    pub fn join(
        &mut self,
        joiner: &mut Span,
        items: &mut List,
        mut text: Option<bool>,
        links: u32,
        result: &mut Meaning,
    ) -> Result<()> {
        let start = self.scratch.len();
        let (mut is_first, mut is_mixed) = (true, !joiner.text);
        // This is the last part so far that is not empty.
        let mut last = Span { len: 0, ..*joiner };
        while let Some(item) = self.upcoming(items) {
            if !is_first && joiner.len > 0 {
                self.charge(joiner.len)?;
                self.put_at(self.scratch.len(), joiner)?;
                last = *joiner;
            }
            let here = self.scratch.len();
            let Some((mut piece, end)) = self.piece(item, links)? else {
                *result = Meaning::UNRESOLVED;
                return Ok(());
            };
            self.check_piece(&piece, *text.get_or_insert(piece.text))?;
            self.put_at(here, &mut piece)?;
            if piece.len > 0 {
                last = piece;
            }
            is_mixed |= !piece.text;
            is_first = false;
            items.advance(end);
        }
        let text = text.unwrap_or(joiner.text);
        self.check_piece(joiner, text)?;
        let is_one_part = last.len == self.scratch.len() - start && last.is_whole();
        let joined = if is_one_part { Span { text, ..last } } else { self.scratch_from(start, text) };
        if text && is_mixed {
            self.text(&joined)?;
        }
        *result = Meaning::String(joined);
        Ok(())
    }

    /// One of the strings of a join, and its end. `None` if it is unresolved.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn piece(&mut self, item: Item, links: u32) -> Result<Option<(Span, usize)>> {
        let mut found = Resolved::at(item);
        self.operand(&mut found, links)?;
        match (found.node, found.end) {
            (Meaning::String(piece), Some(end)) => Ok(Some((piece, end))),
            (node, _) if node.is_unresolved() => Ok(None),
            _ => Err(item.fault(Cause::JoinOperands)),
        }
    }

    /// The text that a stand-in around these bytes stands for.
    pub fn spell(&mut self, stand_in: StandIn, bytes: Span) -> Result<Span> {
        let start = self.scratch.len();
        for from in (0..bytes.len).step_by(3) {
            let mut group = [0; 3];
            let len = group.iter_mut().zip(self.bytes(&bytes).iter().skip(from)).map(|(to, from)| *to = *from).count();
            let (text, len) = stand_in.spell(&group[..len]);
            self.scratch.push(&text[..len])?;
        }
        Ok(self.scratch_from(start, true))
    }
}
