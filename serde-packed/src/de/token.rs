//! The general way to read the next value, whatever it is and however it is packed.
//!
//! None of this depends on the visitor, so it is compiled once.

use super::decoder::{Decoder, Frame};
use super::leaf::Leaf;
use super::read::EitherLifetime;
use super::walk::{Exit, Numbers, Others, Walk};
use crate::dialect;
use crate::error::{Cause, Result};
use crate::tables::{Item, List, Node, Profile, Span};
use crate::wire::{self, typed_array::Element, Head, ARRAY, MAP, NULL, SIMPLE, TAG, TEXT, UNDEFINED};

/// What the target asked for, where that changes how an item is presented.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Want {
    /// Bignums are integers, if they fit in 128 bits.
    Any,
    /// Bignums are integers, even under a tag that the target has taken.
    Integer,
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
    /// The walk is through its elements.
    Seq,
    Map,
    /// The cursor is at the tag's content, and the walk is to be ended once that has been read.
    Tag(u64),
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

/// The tags of bignums.
const POSITIVE: u64 = 2;
const NEGATIVE: u64 = 3;

impl<'a, 'de, P: Profile> Decoder<'a, 'de, P> {
    /// Takes the next value. If it has something inside it, that is for `walk` to go through.
    #[inline(never)]
    pub(super) fn token(&mut self, want: Want, walk: &mut Walk<'a>) -> Result<Token<'_, 'de>> {
        self.tables.scratch.truncate(0);
        let (mut frame, mut dropped_tag) = (self.frame(), None);
        let options = self.options();
        let content = loop {
            let site = self.here();
            let (at, head) = if let Some(stream) = self.stream() {
                match stream.head(options)? {
                    Some(head) => (site, head),
                    None => return Ok(Token::Hold),
                }
            } else {
                let found = self.tables.resolve(site, 0)?;
                frame.back = frame.back.or(found.end);
                match found.node {
                    Node::Plain(at) => {
                        let head = self.tables.head(at)?;
                        self.jump(at.inside(head));
                        (at, head)
                    }
                    Node::String(span) => break Content::Span(span),
                    node => return self.open_composed(&node, site, want, &frame, walk),
                }
            };
            match head.major() {
                TAG => {
                    self.descend(site)?;
                    if want == Want::Tag {
                        walk.exit = Exit::Leave(frame);
                        return Ok(Token::Tag(head.arg));
                    }
                    if let Some(cause) = dialect::foreign_reference(head.arg).filter(|_| options.unpacking) {
                        return Err(cause.error());
                    }
                    if head.arg != wire::SELF_DESCRIBED {
                        dropped_tag = Some(head.arg);
                    }
                }
                ARRAY | MAP => {
                    self.descend(site)?;
                    return self.open_written(at, head, want, &mut frame, walk);
                }
                _ if !head.is_string() => return self.scalar(head, want, &frame).map(Token::Leaf),
                _ if self.is_streaming() => break Content::Stream(head),
                _ => {
                    let span;
                    (span, self.pos) = self.tables.string(at, head)?;
                    break Content::Span(span);
                }
            }
        };
        self.leave(&frame);
        match content {
            Content::Span(Span { text: true, .. }) => self.text(content).map(Token::Leaf),
            Content::Stream(head) if head.major() == TEXT => self.text(content).map(Token::Leaf),
            _ => self.bytes(content, dropped_tag, want, walk),
        }
    }

    /// Opens an array or a map that is written out, with the cursor past its head.
    #[inline]
    fn open_written(
        &mut self,
        at: Item,
        head: Head,
        want: Want,
        frame: &mut Frame,
        walk: &mut Walk<'a>,
    ) -> Result<Token<'static, 'de>> {
        let is_map = head.major() == MAP;
        if head.is_indefinite() {
            walk.others = Others::Indefinite;
        } else if is_map && P::OPTIONS && self.options().checks_pairs() {
            walk.others = Others::Checked(head.count());
        } else {
            walk.left = head.count();
        }
        if !is_map && self.tables.has_splices && !self.is_streaming() {
            let list = self.tables.elements(at, head, 0)?;
            #[cfg(feature = "alloc")]
            if !list.is_in_place() {
                frame.back = frame.back.or(Some(self.tables.skip(at)?));
                *walk = Walk { others: Others::Listed(list), ..Walk::EMPTY };
            }
            let _: List = list;
        }
        Ok(self.opened(is_map, want, frame, walk))
    }

    /// Opens an array or a map that a function has made.
    #[inline]
    fn open_composed(
        &mut self,
        node: &Node,
        site: Item,
        want: Want,
        frame: &Frame,
        walk: &mut Walk<'a>,
    ) -> Result<Token<'static, 'de>> {
        walk.others = match *node {
            Node::Record { keys, values } => {
                self.jump(values.next);
                self.record(keys, values)
            }
            #[cfg(feature = "alloc")]
            Node::Array(list) | Node::Map(list) => Others::Listed(list),
            _ => return Err(self.tables.stray_splice(site)),
        };
        self.tables.descend(site).map_err(|error| site.locate(error))?;
        Ok(self.opened(!matches!(node, Node::Array(_)), want, frame, walk))
    }

    #[inline]
    fn opened(&self, is_map: bool, want: Want, frame: &Frame, walk: &mut Walk<'a>) -> Token<'static, 'de> {
        walk.exit = Exit::Leave(*frame);
        if !is_map {
            return Token::Seq;
        }
        walk.skips_unresolved = P::OPTIONS && self.options().tolerant && want != Want::Tag;
        Token::Map
    }

    #[inline]
    fn scalar(&mut self, head: Head, want: Want, frame: &Frame) -> Result<Leaf<'static, 'de>> {
        let is_simple = head.major() == SIMPLE && !head.is_float();
        let leaf = match Leaf::from_head(head) {
            _ if want == Want::Simple && is_simple => Leaf::U8(head.arg as u8),
            _ if want == Want::Simple => return Err(Cause::NotSimple.error()),
            Some(leaf) => leaf,
            None => {
                let after_first = self.offset().map(|end| end + 1 - head.len() as u64);
                return Err(Cause::Unassigned
                    .error()
                    .detail(format_args!(" simple({})", head.arg))
                    .at_maybe(after_first));
            }
        };
        #[cfg(feature = "alloc")]
        if let Some(stream) = self.stream() {
            stream.state.keys.see(|| Some(leaf));
        }
        self.leave(frame);
        Ok(leaf)
    }

    #[inline]
    fn text(&mut self, content: Content) -> Result<Leaf<'_, 'de>> {
        let (bytes, start) = match (content, self.stream.as_mut()) {
            (Content::Stream(head), Some(stream)) if P::STREAMS => return stream.text(head),
            (Content::Stream(_), _) => return Err(Cause::Ended.error()),
            (Content::Span(span), _) => match self.tables.lent_bytes(span) {
                Some(bytes) => (bytes, span.offset()),
                None => return self.tables.text(span).map(Leaf::Str),
            },
        };
        wire::utf8(bytes, start).map(Leaf::LentStr)
    }

    /// A byte string, as its tag and the target's wish shape it.
    #[inline]
    fn bytes(
        &mut self,
        content: Content,
        dropped: Option<u64>,
        want: Want,
        walk: &mut Walk<'a>,
    ) -> Result<Token<'_, 'de>> {
        let shown = self.shown_tag.filter(|shown| shown.level == self.tables.limits.level);
        let tag = dropped.or(shown.map(|shown| shown.number));
        if want == Want::Sequence && !matches!(dropped, Some(POSITIVE | NEGATIVE)) {
            self.open_numbers(content, tag, walk)?;
            return Ok(Token::Seq);
        }
        if let Some(stand_in) =
            tag.and_then(|tag| self.options().stand_in(tag)).filter(|_| P::OPTIONS && want == Want::Text)
        {
            let bytes = self.span(content)?;
            let text = self.tables.spell(stand_in, bytes)?;
            return self.text(Content::Span(text)).map(Token::Leaf);
        }
        let bytes = match (content, self.stream.as_mut()) {
            (Content::Stream(head), Some(stream)) if P::STREAMS => stream.string(head)?,
            (Content::Stream(_), _) => return Err(Cause::Ended.error()),
            (Content::Span(span), _) => match self.tables.lent_bytes(span) {
                Some(bytes) => EitherLifetime::Long(bytes),
                None => EitherLifetime::Short(self.tables.bytes(span)),
            },
        };
        let sign = match want {
            Want::Integer => tag,
            Want::Any => dropped,
            _ => None,
        };
        Ok(Token::Leaf(match (bytes, sign) {
            (EitherLifetime::Long(bytes) | EitherLifetime::Short(bytes), Some(POSITIVE | NEGATIVE)) => {
                let is_negative = sign == Some(NEGATIVE);
                match Leaf::bignum(bytes, is_negative) {
                    Some(integer) => integer,
                    None if want == Want::Any => Leaf::Huge(bytes, is_negative),
                    None => return Err(Cause::HugeBignum.error()),
                }
            }
            (EitherLifetime::Long(bytes), _) => Leaf::LentBytes(bytes),
            (EitherLifetime::Short(bytes), _) => Leaf::Bytes(bytes),
        }))
    }

    /// The content of a byte string, where the resolver can get at it.
    fn span(&mut self, content: Content) -> Result<Span> {
        match (content, self.stream.as_mut()) {
            (Content::Span(span), _) => return Ok(span),
            (Content::Stream(head), Some(stream)) if P::STREAMS => {
                self.tables.scratch.push(stream.string(head)?.bytes())?
            }
            (Content::Stream(_), _) => {}
        }
        Ok(self.tables.scratch_from(0, false))
    }

    /// Opens a typed array, or a byte string as an array of its bytes.
    fn open_numbers(&mut self, content: Content, tag: Option<u64>, walk: &mut Walk<'a>) -> Result<()> {
        if tag == Some(Element::RESERVED_TAG) {
            return Err(Cause::ReservedArray.error());
        }
        let element = tag.and_then(Element::from_tag);
        let (source, len) = match (content, self.stream.as_mut()) {
            (Content::Stream(head), Some(stream)) if P::STREAMS => match stream.string(head)? {
                EitherLifetime::Long(bytes) => (Numbers::Lent(bytes), bytes.len()),
                EitherLifetime::Short(bytes) => {
                    self.tables.scratch.push(bytes)?;
                    (Numbers::Span(self.tables.scratch_from(0, false)), bytes.len())
                }
            },
            _ => self.span(content).map(|span| (Numbers::Span(span), span.len))?,
        };
        if element.is_some_and(|element| len % element.width() != 0) {
            return Err(Cause::PartialElement.error());
        }
        walk.others = Others::Numbers { source, element, next: 0, len };
        walk.exit = Exit::Leave(self.frame());
        Ok(())
    }

    /// Looks ahead without moving. With `past_tags`, it looks at what tags are around.
    #[inline(never)]
    pub(super) fn ahead(&mut self, past_tags: bool) -> Result<Ahead> {
        let (options, mut at) = (self.options(), self.here());
        let levels = 0..options.max_depth.saturating_sub(self.tables.limits.level).max(1);
        if let Some(stream) = self.stream() {
            for tags in levels {
                if stream.must_hold(tags, options)? {
                    return Ok(Ahead::Hold);
                }
                match Ahead::of(stream.peek(tags)?) {
                    Ahead::Tag if past_tags => {}
                    ahead => return Ok(ahead),
                }
            }
            return Ok(Ahead::Other);
        }
        self.tables.glance(|tables| {
            for _ in levels {
                let Node::Plain(item) = tables.peek(at, 0)? else {
                    break;
                };
                let head = tables.head(item)?;
                match Ahead::of(head) {
                    Ahead::Tag if past_tags => at = item.inside(head),
                    ahead => return Ok(ahead),
                }
            }
            Ok(Ahead::Other)
        })
    }
}

impl Ahead {
    fn of(head: Head) -> Ahead {
        match head.major() {
            TAG => Ahead::Tag,
            TEXT => Ahead::Text,
            wire::UINT => Ahead::Unsigned,
            _ if matches!(head.byte, NULL | UNDEFINED) => Ahead::Null,
            _ => Ahead::Other,
        }
    }
}
