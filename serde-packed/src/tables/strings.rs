//! Strings: finding their bytes, and concatenating and joining them.

use super::apply::wrong_operands;
use super::{locate, Item, List, Node, Resolved, Resolver, Span, SCRATCH};
#[cfg(feature = "alloc")]
use super::{resolve::Reach, scope::Known, KEPT};
use crate::error::Result;
use crate::wire::{self, stand_in::StandIn, Head, TEXT};

impl<'de> Resolver<'_, 'de> {
    /// The content of the string `at`, and its end. Chunks are joined in the scratch buffer.
    #[inline]
    pub fn string(&mut self, at: Item, head: Head) -> Result<(Span, usize)> {
        let (buf, text) = (self.buffer(at.scope), head.major() == TEXT);
        if head.is_indefinite() {
            let start = self.scratch.len();
            let end =
                wire::chunks(buf, at.pos, head, |chunk, pos| self.scratch.push(chunk).map_err(|e| e.at(pos as u64)))?;
            return Ok((self.scratch_from(start, text), end));
        }
        let start = at.pos + head.len();
        let len = wire::take(buf, start, head.count())?.len();
        Ok((Span { start, len, scope: at.scope, text }, start + len))
    }

    /// The content of a node, if it is a string.
    #[inline]
    pub fn as_string(&mut self, node: Node) -> Result<Option<Span>> {
        Ok(match node {
            Node::String(span) => Some(span),
            Node::Plain(at, head) if head.is_string() => Some(self.string(at, head)?.0),
            _ => None,
        })
    }

    #[inline]
    pub fn scratch_from(&self, start: usize, text: bool) -> Span {
        Span { start, len: self.scratch.len() - start, scope: SCRATCH, text }
    }

    #[inline]
    pub fn bytes(&self, span: Span) -> &[u8] {
        let buf = match span.scope {
            SCRATCH => self.scratch.bytes(),
            #[cfg(feature = "alloc")]
            KEPT => &self.kept,
            scope => self.buffer(scope),
        };
        &buf[span.start..][..span.len]
    }

    /// The bytes for `'de`, if they lie whole in a buffer that lives so long.
    #[inline]
    pub fn lent_bytes(&self, span: Span) -> Option<&'de [u8]> {
        self.lent_buffer(span.scope).get(span.start..span.start + span.len).filter(|_| span.is_whole())
    }

    /// Checks a string as UTF-8.
    #[inline]
    pub fn text(&self, span: Span) -> Result<&str> {
        wire::utf8(self.bytes(span), span.offset())
    }

    /// Makes the scratch buffer end with `span`, from `at` on.
    #[inline]
    pub(super) fn put_at(&mut self, at: usize, span: Span) -> Result<()> {
        if span.scope == SCRATCH {
            self.scratch.move_down(span.start..span.start + span.len, at);
            return Ok(());
        }
        self.scratch.truncate(at);
        self.append(span)
    }

    #[inline]
    fn append(&mut self, span: Span) -> Result<()> {
        let range = span.start..span.start + span.len;
        match span.scope {
            SCRATCH => self.scratch.repeat(range),
            #[cfg(feature = "alloc")]
            KEPT => self.scratch.push(&self.kept[range]),
            scope => self.scratch.push(&self.buffer(scope)[range]),
        }
    }

    /// Checks a piece that goes into a string of type `text`.
    ///
    /// A text result is checked once, as a whole, by whoever takes it. If it passes and no piece
    /// begins inside a code point, each piece was valid too.
    #[inline]
    fn check_piece(&self, piece: Span, text: bool) -> Result<()> {
        if piece.text && (!text || matches!(self.bytes(piece).first(), Some(0x80..0xc0))) {
            self.text(piece)?;
        }
        Ok(())
    }

    /// Concatenates two strings. `left` has been copied to the scratch buffer at `start`.
    pub(super) fn concatenate(&mut self, start: usize, left: Span, right: Span, text: bool) -> Result<Span> {
        let copy = Span { start, scope: SCRATCH, ..left };
        self.check_piece(copy, text)?;
        self.check_piece(right, text)?;
        let result = if right.len == 0 && left.is_whole() {
            Span { text, ..left }
        } else if left.len == 0 {
            Span { text, ..right }
        } else {
            self.put_at(start + left.len, right)?;
            self.scratch_from(start, text)
        };
        if text && left.text != right.text {
            self.text(result)?;
        }
        Ok(result)
    }

    /// Joins strings, taking them off `items`. The first gives the type, unless `text` does.
    pub(super) fn join_strings(
        &mut self,
        joiner: Span,
        items: &mut List,
        mut text: Option<bool>,
        links: u32,
    ) -> Result<Node> {
        let (start, trail) = (self.scratch.len(), self.trail.len());
        let (mut first, mut mixed, mut longest) = (true, false, Span { len: 0, ..joiner });
        while items.count > 0 {
            if !first && joiner.len > 0 {
                self.charge(joiner.len as u64)?;
                self.append(joiner)?;
                longest = if longest.len == 0 { joiner } else { longest };
            }
            let (item, here) = (self.first(*items), self.scratch.len());
            self.enter(item)?;
            let Resolved { node, mut end } = self.resolve(item, links)?;
            let piece = match node {
                Node::String(span) => span,
                Node::Plain(at, head) if head.is_string() => {
                    let (span, after) = self.string(at, head)?;
                    end = end.or(Some(after));
                    span
                }
                Node::Unresolved => return Ok(Node::Unresolved),
                _ => return Err(locate(wrong_operands("a join of strings needs an array of strings"), item)),
            };
            let text = *text.get_or_insert(piece.text);
            self.check_piece(piece, text)?;
            mixed |= piece.text != text;
            longest = if piece.len > longest.len { piece } else { longest };
            self.put_at(here, piece)?;
            self.trail.truncate(trail);
            items.pos = end.filter(|_| items.is_in_place()).unwrap_or(items.pos + 1);
            items.count -= 1;
            first = false;
        }
        let text = text.unwrap_or(joiner.text);
        self.check_piece(joiner, text)?;
        let mut result = self.scratch_from(start, text);
        if longest.len == result.len && longest.is_whole() {
            result = Span { text, ..longest };
        }
        if text && (mixed || !joiner.text) {
            self.text(result)?;
        }
        Ok(Node::String(result))
    }

    /// The text that a stand-in stands for. `None` if its content is no byte string.
    pub fn spell(&mut self, stand_in: StandIn, content: Node) -> Result<Option<Span>> {
        let Some(bytes) = self.as_string(content)?.filter(|span| !span.text) else {
            return Ok(None);
        };
        self.charge(2 * bytes.len as u64)?;
        let start = self.scratch.len();
        for from in (0..bytes.len).step_by(3) {
            let (mut group, len) = ([0; 3], (bytes.len - from).min(3));
            group[..len].copy_from_slice(&self.bytes(bytes)[from..from + len]);
            let (text, len) = stand_in.spell(&group[..len]);
            self.scratch.push(&text[..len])?;
        }
        Ok(Some(self.scratch_from(start, true)))
    }

    /// Resolves an entry that begins with a tag. If it composes a string, that is kept.
    #[cfg(feature = "alloc")]
    pub(super) fn compose_once(&mut self, slot: usize, links: u32) -> Result<Node> {
        if let Known::Composed(span, chain) = self.entries[slot].known {
            self.lengthen(links, chain)?;
            self.charge(span.len as u64)?;
            return Ok(Node::String(span));
        }
        let outer_chain = core::mem::replace(&mut self.longest_chain, links);
        let node = self.reach(self.entries[slot].item, links, Reach::Whole)?.node;
        if let Node::String(span @ Span { scope: SCRATCH, .. }) = node {
            let kept = Span { start: self.kept.len(), scope: KEPT, ..span };
            // A chain keeps each of its links, which could otherwise multiply the memory.
            if self.afford(span.len as u64 / 8) {
                self.kept.extend_from_slice(&self.scratch.bytes()[span.start..][..span.len]);
                self.entries[slot].known = Known::Composed(kept, self.longest_chain - links);
            }
        }
        self.longest_chain = self.longest_chain.max(outer_chain);
        Ok(node)
    }
}

impl Span {
    /// Whether it lies in the input or a dictionary, rather than having been put together.
    #[inline]
    pub fn is_whole(self) -> bool {
        self.scope < SCRATCH - 1
    }

    /// Its offset, if it lies in one piece in the input.
    #[inline]
    pub fn offset(self) -> Option<u64> {
        Item::new(self.start, self.scope).offset()
    }
}
