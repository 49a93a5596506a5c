//! The general path, which reads the next value, whatever it is and however it is packed.
//!
//! None of this depends on the visitor, so it is compiled once.

use super::decoder::Decoder;
use super::leaf::{Leaf, StringTag};
use super::walk::{Members, Numbers, Walk};
use crate::de::input::read::EitherLifetime;
use crate::dialect;
use crate::error::{Cause, Result};
use crate::tables::{Item, Meaning, Profile, Resolved, Span};
use crate::wire::{self, stand_in::StandIn, Head, ARRAY, FALSE, MAP, NULL, SIMPLE, TAG, TEXT, UNDEFINED};

/// What the target asked for, where that changes how an item is presented.
#[derive(Clone, Copy, PartialEq)]
pub enum Want {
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
    /// A path or a `View` only wants the item's kind, and to go into it. Stand-ins are text.
    Part,
}

pub enum Token<'t, 'de> {
    Leaf(Leaf<'t, 'de>),
    /// An array, whose elements the walk goes through.
    Seq,
    Map,
    /// The cursor is at the tag's content, and the walk is to be ended once that has been read.
    Tag(u64),
    /// For `Want::Part`: a simple value that serde has no type for.
    Simple,
    /// The stream's next item has to be held in memory first.
    Hold,
}

/// What lies ahead, once references are followed.
#[derive(PartialEq)]
pub enum Ahead {
    Null,
    Tag,
    Text,
    Unsigned,
    /// An array or a map that is written out.
    Container,
    Other,
    Hold,
}

/// The tags of bignums.
const POSITIVE: u8 = 2;
const NEGATIVE: u8 = 3;

/// What a byte string is presented as, which depends on its tag and on what the target asks for.
#[derive(Clone, Copy)]
pub enum BytesAs {
    Bytes,
    Bignum {
        is_negative: bool,
    },
    /// A sequence of numbers: a typed array if this tag says so, and otherwise the bytes.
    Numbers(u8),
    Spelled(StandIn),
}

impl BytesAs {
    /// What a byte string is to the target, by the tag that was dropped or the one that it has been shown.
    #[inline]
    pub fn of(dropped: Option<StringTag>, shown: Option<StringTag>, want: Want) -> BytesAs {
        let tag = dropped.or(shown).map_or(0, |StringTag(tag)| tag.get());
        let is_bignum = matches!(tag, POSITIVE | NEGATIVE);
        match want {
            Want::Integer if is_bignum => BytesAs::Bignum { is_negative: tag == NEGATIVE },
            Want::Any if is_bignum && dropped.is_some() => BytesAs::Bignum { is_negative: tag == NEGATIVE },
            Want::Sequence if !is_bignum || dropped.is_none() => BytesAs::Numbers(tag),
            _ => BytesAs::Bytes,
        }
    }

    #[inline]
    pub fn leaf<'t, 'de: 't>(self, bytes: EitherLifetime<'t, 'de>) -> Token<'t, 'de> {
        Token::Leaf(match (bytes, self) {
            (EitherLifetime::Long(bytes) | EitherLifetime::Short(bytes), BytesAs::Bignum { is_negative }) => {
                Leaf::bignum(bytes, is_negative)
            }
            (EitherLifetime::Long(bytes), _) => Leaf::LentBytes(bytes),
            (EitherLifetime::Short(bytes), _) => Leaf::Bytes(bytes),
        })
    }
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Takes the next value. If it has something inside it, that is for `walk` to go through.
    #[inline(never)]
    pub fn token(&mut self, want: Want, walk: &mut Walk<'de>) -> Result<Token<'_, 'de>> {
        walk.exit = self.exit();
        self.token_before_exit(want, walk)
    }

    /// Takes the next value as `token` does. The caller has already set `walk.exit`, where the cursor goes after the
    /// value.
    #[inline(never)]
    pub fn token_before_exit(&mut self, want: Want, walk: &mut Walk<'de>) -> Result<Token<'_, 'de>> {
        self.tables.scratch.truncate(0);
        walk.start = self.start();
        let want = if self.is_strict() { want.strictly() } else { want };
        loop {
            let (site, options) = (self.here(), self.options());
            let mut found = Resolved::at(site);
            if self.buf.get(self.pos).is_some_and(|byte| (TAG..FALSE).contains(byte)) {
                self.tables.resolve(&mut found, 0)?;
                walk.ends_at(found.end);
            }
            let head = match (&found.node, self.stream()) {
                (_, Some(stream)) => match stream.head(options)? {
                    Some(head) => head,
                    None => return Ok(Token::Hold),
                },
                (&Meaning::Plain(at), None) => {
                    self.jump(at);
                    let head = Head::read(self.buf, self.pos)?;
                    self.pos += head.len();
                    head
                }
                (Meaning::String(span), None) => {
                    self.note_leniency(!span.text && want == Want::Text);
                    return self.string(span, want, walk);
                }
                (node, None) => return self.open_composed(node, site, want, walk),
            };
            if head.is_string() {
                self.note_leniency(head.major() == wire::BYTES && want == Want::Text);
                return self.written_string(&head, want, walk);
            } else if !matches!(head.major(), ARRAY | MAP | TAG) {
                #[cfg(feature = "alloc")]
                if options.integral_floats && want == Want::Integer && head.is_float() && !self.is_strict() {
                    return self.whole_number(wire::float::value(head), walk);
                }
                return self.scalar(&head, want, walk);
            }
            self.descend(site)?;
            if head.major() != TAG {
                return self.open_written(&head, want, walk);
            } else if want == Want::Tag {
                return Ok(Token::Tag(head.arg));
            }
            self.drop_tag(head.arg, walk)?;
        }
    }

    #[inline(never)]
    fn drop_tag(&mut self, tag: u64, walk: &mut Walk<'de>) -> Result<()> {
        self.note_leniency(true);
        if dialect::MISCOUNTED.contains(&tag) && self.tables.is_in_older_table(self.here())? {
            return Err(Cause::Miscounted.error());
        }
        match dialect::foreign_reference(tag) {
            Some(cause) if self.options().unpacking => return Err(cause.error()),
            _ if tag == wire::SELF_DESCRIBED => {}
            _ => walk.dropped_tag = Some(StringTag::new(tag)),
        }
        Ok(())
    }

    #[inline(always)]
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    fn note_leniency(&mut self, is_one: bool) {
        #[cfg(feature = "alloc")]
        if is_one {
            self.leniencies = self.leniencies.wrapping_add(1);
        }
    }

    /// Opens an array or a map that is written out, with the cursor past its head.
    #[cfg_attr(not(feature = "alloc"), inline(never))]
    fn open_written(&mut self, head: &Head, want: Want, walk: &mut Walk<'de>) -> Result<Token<'static, 'de>> {
        let is_map = head.major() == MAP;
        if !is_map && self.tables.has_splices() && !self.is_streaming() {
            let at = self.here().moved_to(self.pos - head.len());
            #[cfg(feature = "alloc")]
            if P::HEAP && want != Want::Part && !self.tables.has_own_splices() && at.scope.is_input() {
                walk.members =
                    Members::Spliced(super::values::Values::new(crate::tables::List::inside(at, *head), true));
                return Ok(Token::Seq);
            }
            #[cfg(feature = "alloc")]
            if P::HEAP && !matches!(want, Want::Sequence | Want::Part) && at.scope.is_input() {
                walk.ends_at(Some(self.tables.skip(at)?));
                walk.members = Members::Unspliced(crate::tables::List::inside(at, *head));
                return Ok(Token::Seq);
            }
            let list = self.tables.elements(at, *head, 0)?;
            if !list.is_in_place() {
                walk.ends_at(Some(self.tables.skip(at)?));
                walk.members = Members::Listed(list);
                return Ok(Token::Seq);
            }
        }
        if head.is_indefinite() {
            walk.members = Members::Indefinite;
        } else if is_map && self.options().checks_pairs() {
            walk.members = Members::Checked(head.count());
        } else {
            walk.left = head.count();
        }
        Ok(self.opened(is_map, want, walk))
    }

    /// Opens an array or a map that a function has made.
    #[cfg_attr(not(feature = "alloc"), inline(never))]
    fn open_composed(
        &mut self,
        node: &Meaning,
        site: Item,
        want: Want,
        walk: &mut Walk<'de>,
    ) -> Result<Token<'static, 'de>> {
        match node {
            &Meaning::Record { keys, values } => {
                self.jump(values.next);
                walk.members = Members::Record { keys, values };
            }
            #[cfg(feature = "alloc")]
            Meaning::Array(list) | Meaning::Map(list) => walk.members = Members::Listed(*list),
            _ => return Err(self.tables.stray_splice(site)),
        }
        self.tables.descend(site).map_err(|error| site.locate(error))?;
        Ok(self.opened(!matches!(node, Meaning::Array(_)), want, walk))
    }

    #[inline]
    fn opened(&self, is_map: bool, want: Want, walk: &mut Walk<'de>) -> Token<'static, 'de> {
        if !is_map {
            return Token::Seq;
        }
        walk.skips_unresolved = self.options().tolerant && want != Want::Tag;
        Token::Map
    }

    #[cfg_attr(not(feature = "alloc"), inline(never))]
    fn scalar(&mut self, head: &Head, want: Want, walk: &mut Walk<'de>) -> Result<Token<'static, 'de>> {
        let leaf = match Leaf::from_head(*head) {
            _ if want == Want::Simple && head.major() == SIMPLE && !head.is_float() => Leaf::Unsigned(head.arg, 1),
            _ if want == Want::Simple => return Err(Cause::NotSimple.error()),
            Some(leaf) => leaf,
            None if want == Want::Part => {
                self.leave(walk);
                return Ok(Token::Simple);
            }
            None => {
                let error = Cause::Unassigned.error().detail(format_args!(" simple({})", head.count()));
                return Err(error.at_maybe(self.offset().map(|end| end + 1 - head.len() as u64)));
            }
        };
        if let Some(stream) = self.stream() {
            stream.state.keys.see(|| Some(leaf));
        }
        self.leave(walk);
        Ok(Token::Leaf(leaf))
    }

    /// Gives a float as an integer, if it is a whole number.
    #[cfg(feature = "alloc")]
    #[inline(never)]
    fn whole_number(&mut self, value: f64, walk: &mut Walk<'de>) -> Result<Token<'_, 'de>> {
        let magnitude = value.abs() as u128;
        if magnitude == u128::MAX && value.is_finite() {
            return Err(Cause::OutOfRange.error());
        } else if magnitude as f64 != value.abs() {
            return Err(Cause::Fraction.error());
        }
        self.leave(walk);
        // CBOR writes a negative number as -1 less its argument.
        let is_negative = value < 0.0;
        self.tables.scratch.push(&(magnitude - u128::from(is_negative)).to_be_bytes())?;
        let span = self.tables.scratch_from(0, false);
        Ok(Token::Leaf(Leaf::bignum(self.tables.bytes(&span), is_negative)))
    }

    /// A string that is written out, with the cursor past its head.
    #[cfg_attr(not(feature = "alloc"), inline(never))]
    fn written_string(&mut self, head: &Head, want: Want, walk: &mut Walk<'de>) -> Result<Token<'_, 'de>> {
        if !self.is_streaming() {
            let span = self.tables.string(self.here().moved_to(self.pos - head.len()), *head, &mut self.pos)?;
            return self.string(&span, want, walk);
        }
        self.leave(walk);
        let shape = self.shape(walk.dropped_tag, want);
        let stream = self.stream.as_mut().ok_or_else(|| Cause::Ended.error())?;
        if head.major() == TEXT {
            return stream.text(*head).map(Token::Leaf);
        }
        match (stream.string(*head)?, shape) {
            (EitherLifetime::Long(bytes), BytesAs::Numbers(tag)) => {
                walk.open_numbers(Numbers::Lent(bytes), bytes.len(), tag).map(|()| Token::Seq)
            }
            (bytes, BytesAs::Bytes | BytesAs::Bignum { .. }) => Ok(shape.leaf(bytes)),
            (bytes, BytesAs::Numbers(tag)) => {
                self.tables.scratch.push(bytes.bytes())?;
                let span = self.tables.scratch_from(0, false);
                walk.open_numbers(Numbers::Span(span), span.len, tag).map(|()| Token::Seq)
            }
            (bytes, BytesAs::Spelled(stand_in)) => {
                self.tables.scratch.push(bytes.bytes())?;
                let text = self.tables.spell(stand_in, self.tables.scratch_from(0, false))?;
                self.tables.text(&text).map(|text| Token::Leaf(Leaf::Str(text)))
            }
        }
    }

    #[cfg_attr(not(feature = "alloc"), inline(never))]
    fn string(&mut self, span: &Span, want: Want, walk: &mut Walk<'de>) -> Result<Token<'_, 'de>> {
        self.leave(walk);
        let lent = self.tables.lent_bytes(span);
        if span.text {
            return Ok(Token::Leaf(match lent {
                Some(bytes) => Leaf::LentStr(wire::utf8(bytes, span.offset())?),
                None => Leaf::Str(self.tables.text(span)?),
            }));
        }
        match self.shape(walk.dropped_tag, want) {
            BytesAs::Numbers(tag) => walk.open_numbers(Numbers::Span(*span), span.len, tag).map(|()| Token::Seq),
            BytesAs::Spelled(stand_in) => {
                let text = self.tables.spell(stand_in, *span)?;
                self.tables.text(&text).map(|text| Token::Leaf(Leaf::Str(text)))
            }
            shape => Ok(shape.leaf(lent.map_or(EitherLifetime::Short(self.tables.bytes(span)), EitherLifetime::Long))),
        }
    }

    /// What a byte string is presented as, given the stand-ins that the options list.
    #[inline]
    fn shape(&self, dropped: Option<StringTag>, want: Want) -> BytesAs {
        let shown = self.shown_tag.filter(|shown| shown.level == self.tables.limits.level()).map(|shown| shown.tag);
        let stand_in = dropped.or(shown).and_then(|StringTag(tag)| self.options().stand_in(tag.get().into()));
        match stand_in {
            Some(stand_in) if matches!(want, Want::Text | Want::Part) => BytesAs::Spelled(stand_in),
            _ => BytesAs::of(dropped, shown, want),
        }
    }

    /// Looks ahead without moving. With `past_tags`, it looks at what tags are around.
    #[inline(never)]
    pub fn ahead(&mut self, past_tags: bool) -> Result<Ahead> {
        let (options, mut at) = (self.options(), self.here());
        let levels = 0..options.max_depth.saturating_sub(self.tables.limits.level()).max(1);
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
        self.tables.look_ahead(|tables| {
            for _ in levels {
                let Some(item) = tables.peek(at, 0)? else {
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
            ARRAY | MAP => Ahead::Container,
            wire::UINT => Ahead::Unsigned,
            _ if matches!(head.byte, NULL | UNDEFINED) => Ahead::Null,
            _ => Ahead::Other,
        }
    }
}
