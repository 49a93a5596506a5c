//! The general way to read the next value, whatever it is and however it is packed.
//!
//! None of this depends on the visitor, so it is compiled once.

use super::decoder::{Decoder, Frame};
use super::leaf::{Leaf, Visit};
use super::read::EitherLifetime;
use super::stream::Stream;
use super::walk::{Numbers, Rest, Walk};
use crate::dialect;
use crate::error::{Error, Result};
use crate::tables::{self, Item, Node, Resolved, Resolver, Span};
use crate::wire::{self, typed_array::Element, Head, ARRAY, MAP, NULL, SIMPLE, TAG, TEXT, UNDEFINED};

/// What the target asked for, where that changes how an item is presented.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Want {
    /// Bignums are integers, if they fit in 128 bits.
    Any,
    /// Bignums are integers.
    Integer,
    /// The same, and the elements of a byte string are too.
    Byte,
    /// A byte string is itself, whatever its tags.
    Bytes,
    /// Stand-ins are text.
    Text,
    /// Typed arrays, and byte strings other than bignums, are sequences.
    Sequence,
    /// Simple values are their numbers.
    Simple,
    /// A tag is shown rather than seen through.
    Tag,
}

pub(super) enum Token<'t, 'de> {
    Leaf(Leaf<'t, 'de>),
    Seq(Walk<'de>),
    Map(Walk<'de>),
    /// The cursor is at the tag's content. The frame is to be left once that has been read.
    Tag(u64, Frame),
    /// The stream's next item has to be held in memory first.
    Hold,
}

/// What lies ahead, once references are followed.
#[derive(PartialEq)]
pub(super) enum Ahead {
    Null,
    Tag,
    Text,
    Unsigned,
    Other,
    Hold,
}

/// A string whose content has yet to be fetched.
#[derive(Clone, Copy)]
enum Content {
    Span(Span),
    Stream(Head),
}

impl<'de> Decoder<'_, 'de> {
    #[inline(never)]
    pub(super) fn token(&mut self, want: Want) -> Result<Token<'_, 'de>> {
        if let Some(leaf) = self.pending.take() {
            return match leaf {
                Leaf::Byte(_) if want != Want::Byte => Err(super::leaf::only_bytes()),
                _ => Ok(Token::Leaf(leaf)),
            };
        }
        self.tables.scratch.truncate(0);
        let (mut frame, mut tag) = (self.frame(), None);
        loop {
            let node = match &mut self.stream {
                None => {
                    let Resolved { node, end } = self.tables.resolve(self.here(), 0)?;
                    frame.back = frame.back.or(end);
                    if let (Node::Record { values, .. }, Some(_)) = (node, end) {
                        self.tables.enter(Item::new(values.pos - 1, values.scope))?;
                    }
                    node
                }
                Some(stream) => match stream.head(&self.unpacker.options)? {
                    Some(head) => Node::Plain(Item::new(0, 0), head),
                    None => return Ok(Token::Hold),
                },
            };
            let content = match node {
                Node::Plain(at, head) => {
                    if self.stream.is_none() {
                        self.jump(at.inside(head));
                    }
                    match head.major() {
                        TAG => {
                            self.descend()?;
                            if want == Want::Tag {
                                return Ok(Token::Tag(head.arg, frame));
                            }
                            if let Some(error) = dialect::foreign_reference(head.arg) {
                                if self.unpacker.options.unpacking {
                                    return Err(error);
                                }
                            }
                            if head.arg != wire::SELF_DESCRIBED {
                                tag = Some(head.arg);
                            }
                            continue;
                        }
                        ARRAY => return self.open_array(node, frame).map(Token::Seq),
                        MAP => return self.open_map(node, want, frame).map(Token::Map),
                        _ if !head.is_string() => return self.scalar(head, want, &frame).map(Token::Leaf),
                        _ if self.stream.is_some() => Content::Stream(head),
                        _ => {
                            let span;
                            (span, self.pos) = self.tables.string(at, head)?;
                            Content::Span(span)
                        }
                    }
                }
                Node::String(span) => Content::Span(span),
                #[cfg(feature = "alloc")]
                Node::Array(_) => return self.open_array(node, frame).map(Token::Seq),
                Node::Splice(_) => return Err(tables::stray_splice(self.here())),
                Node::Unresolved | Node::Unapplied => {
                    if want == Want::Tag {
                        self.pending = Some(Leaf::Unit);
                        (self.buf, self.lent) = (&[], &[]);
                        return Ok(Token::Tag(dialect::UNRESOLVED, frame));
                    }
                    self.leave(&frame);
                    return Ok(Token::Leaf(Leaf::Unit));
                }
                _ => return self.open_map(node, want, frame).map(Token::Map),
            };
            return self.string(content, tag, want, frame);
        }
    }

    #[inline]
    fn scalar(&mut self, head: Head, want: Want, frame: &Frame) -> Result<Leaf<'static, 'de>> {
        let leaf = match Leaf::from_head(head) {
            _ if want == Want::Simple && head.major() == SIMPLE && !head.is_float() => Leaf::U8(head.arg as u8),
            _ if want == Want::Simple => {
                return Err(serde::de::Error::custom("invalid type: number, expected a simple value"))
            }
            Some(leaf) => leaf,
            None => {
                let after_first = self.offset().map(|end| end + 1 - head.len() as u64);
                return Err(wire::unassigned().detail(format_args!(" simple({})", head.arg)).at_maybe(after_first));
            }
        };
        #[cfg(feature = "alloc")]
        self.keys.see(|| Some(leaf));
        self.leave(frame);
        Ok(leaf)
    }

    #[inline]
    fn string(&mut self, content: Content, tag: Option<u64>, want: Want, frame: Frame) -> Result<Token<'_, 'de>> {
        let is_text = match content {
            Content::Span(span) => span.text,
            Content::Stream(head) => head.major() == TEXT,
        };
        let dropped = tag;
        let tag = dropped.or(self.shown_tag.filter(|shown| shown.depth == frame.depth).map(|shown| shown.number));
        if !is_text && want == Want::Sequence && !matches!(dropped, Some(2 | 3)) {
            return self.open_numbers(content, tag, frame).map(Token::Seq);
        }
        self.leave(&frame);
        if is_text {
            return self.text(content).map(Token::Leaf);
        }
        if let Some(stand_in) = tag.and_then(|tag| self.unpacker.options.stand_in(tag)).filter(|_| want == Want::Text) {
            let bytes = Node::String(self.span(content)?);
            if let Some(span) = self.tables.spell(stand_in, bytes)? {
                return self.text(Content::Span(span)).map(Token::Leaf);
            }
        }
        Ok(Token::Leaf(match (fetch(content, &self.tables, &mut self.stream)?, tag) {
            (bytes, Some(sign @ (2 | 3))) if matches!(want, Want::Integer | Want::Byte) => {
                Leaf::bignum(bytes.bytes(), sign == 3).ok_or_else(super::leaf::too_wide)?
            }
            (bytes, Some(sign @ (2 | 3))) if want == Want::Any && dropped.is_some() => {
                let (EitherLifetime::Long(bytes) | EitherLifetime::Short(bytes)) = bytes;
                Leaf::bignum(bytes, sign == 3).unwrap_or(Leaf::Huge(bytes, sign == 3))
            }
            (EitherLifetime::Long(bytes), _) => Leaf::LentBytes(bytes),
            (EitherLifetime::Short(bytes), _) => Leaf::Bytes(bytes),
        }))
    }

    #[inline]
    fn text(&mut self, content: Content) -> Result<Leaf<'_, 'de>> {
        let start = match content {
            Content::Span(span) => span.offset(),
            Content::Stream(head) => self.offset().filter(|_| !head.is_indefinite()),
        };
        let leaf = match fetch(content, &self.tables, &mut self.stream)? {
            EitherLifetime::Long(bytes) => Leaf::LentStr(wire::utf8(bytes, start)?),
            EitherLifetime::Short(bytes) => Leaf::Str(wire::utf8(bytes, start)?),
        };
        #[cfg(feature = "alloc")]
        self.keys.see(|| Some(leaf));
        Ok(leaf)
    }

    /// The content of a byte string, where the resolver can get at it.
    fn span(&mut self, content: Content) -> Result<Span> {
        if let (Content::Stream(head), Some(stream)) = (content, &mut self.stream) {
            self.tables.scratch.push(stream.string(head)?.bytes())?;
            self.tables.allow_for(self.tables.scratch.len() as u64 / 128 + 1);
        }
        Ok(if let Content::Span(span) = content { span } else { self.tables.scratch_from(0, false) })
    }

    /// Opens a typed array, or a byte string as an array of its bytes.
    fn open_numbers(&mut self, content: Content, tag: Option<u64>, mut frame: Frame) -> Result<Walk<'de>> {
        if tag == Some(Element::RESERVED_TAG) {
            return Err(serde::de::Error::custom("tag 76 is reserved, and is no typed array"));
        }
        let element = tag.and_then(Element::from_tag);
        let (source, len) = match (content, &mut self.stream) {
            (Content::Stream(head), Some(stream)) => match stream.string(head)? {
                EitherLifetime::Long(bytes) => (Numbers::Lent(bytes), bytes.len()),
                EitherLifetime::Short(bytes) => {
                    self.tables.scratch.push(bytes)?;
                    (Numbers::Span(self.tables.scratch_from(0, false)), bytes.len())
                }
            },
            _ => self.span(content).map(|span| (Numbers::Span(span), span.len))?,
        };
        if element.is_some_and(|element| len % element.width() != 0) {
            return Err(serde::de::Error::custom("the length of a typed array is no multiple of its element's"));
        }
        frame.back = frame.back.or(Some(self.pos));
        // With nothing in the buffer, the quick paths leave each element to `token`.
        (self.buf, self.lent) = (&[], &[]);
        Ok(Walk::through(Rest::Numbers { source, element, next: 0, len }, frame))
    }

    /// Looks ahead without moving. With `past_tags`, it looks at what tags are around.
    #[inline(never)]
    pub(super) fn ahead(&mut self, past_tags: bool) -> Result<Ahead> {
        if let Some(leaf) = self.pending {
            return Ok(if leaf.is_unit() { Ahead::Null } else { Ahead::Other });
        }
        let (mark, mut at) = (self.tables.mark(), self.here());
        let mut ahead = Ahead::Other;
        for tags in 0..self.tables.depth {
            let head = match &mut self.stream {
                Some(stream) => {
                    if stream.must_hold(tags, &self.unpacker.options)? {
                        return Ok(Ahead::Hold);
                    }
                    stream.peek(tags)?
                }
                None => match self.tables.peek(at, 0)?.node {
                    Node::Plain(item, head) => {
                        at = item.inside(head);
                        head
                    }
                    Node::Unresolved => Head::new(if past_tags { SIMPLE } else { TAG }, 23),
                    _ => break,
                },
            };
            ahead = match head.major() {
                TAG if past_tags => continue,
                TAG => Ahead::Tag,
                TEXT => Ahead::Text,
                wire::UINT => Ahead::Unsigned,
                _ if matches!(head.byte, NULL | UNDEFINED) => Ahead::Null,
                _ => Ahead::Other,
            };
            break;
        }
        self.tables.release(mark);
        Ok(ahead)
    }
}

#[inline]
fn fetch<'t, 'de>(
    content: Content,
    tables: &'t Resolver<'_, 'de>,
    stream: &'t mut Option<Stream<'_, 'de>>,
) -> Result<EitherLifetime<'t, 'de>> {
    match (content, stream) {
        (Content::Span(span), _) => {
            Ok(tables.lent_bytes(span).map_or_else(|| EitherLifetime::Short(tables.bytes(span)), EitherLifetime::Long))
        }
        (Content::Stream(head), Some(stream)) => stream.string(head),
        (Content::Stream(_), None) => Err(Error::ended()),
    }
}
