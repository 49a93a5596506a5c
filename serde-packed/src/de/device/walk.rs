//! Taking the next value, and going through the members of an array or a map.

use super::identifier::Identifier;
use super::resolve::{DeviceMeaning, DeviceSpan, REFERENCE, SPLICE};
use super::tables::{BASIC, BY_REFERENCE, SPLIT};
use super::{DeviceList, Nesting, Place, Reader, DICTIONARY, INDEFINITE, NO_EXIT};
use crate::de::input::read::EitherLifetime;
use crate::de::visit::leaf::{BytesAs, Leaf, StringTag, Want};
use crate::de::visit::single::Element as Next;
use crate::dialect;
use crate::error::{Cause, Error, Result};
use crate::tables::cost;
use crate::wire::typed_array::Element;
use crate::wire::{self, ARRAY, BYTES, FALSE, MAP, SIMPLE, TAG, TEXT, UNDEFINED};

/// A value that has been taken, or the start of one that has others inside it.
pub enum Token<'t, 'de> {
    Leaf(Leaf<'t, 'de>),
    /// An array, whose elements the walk goes through.
    Seq,
    Map,
    /// The cursor is at the tag's content, and the walk is to be ended once that has been read.
    Tag(u64),
    /// A simple value that serde has no type for.
    Simple,
}

/// The state of one value that is being read.
#[repr(C)]
pub struct DeviceWalk {
    /// How many elements or pairs are left, or bytes of numbers.
    pub(super) left: usize,
    members: DeviceMembers,
    /// Where the value begins, and the context there.
    start: Place,
    context: Nesting,
    /// Where the cursor goes when the value ends: past the reference that led to it. `NO_EXIT` if the value is written
    /// out.
    exit: usize,
    /// Where a map's last key is, for an error's path.
    #[cfg(feature = "alloc")]
    key: Place,
}

#[derive(Clone, Copy)]
#[repr(u32)]
enum DeviceMembers {
    /// The value has no members, or the cursor has left it.
    None,
    /// The members follow at the cursor.
    Written,
    /// Values follow at the cursor, and these are their keys.
    Record(DeviceList),
    /// The elements of a typed array, or the bytes of a byte string. The other fields are those of its `DeviceSpan`.
    Numbers { start: usize, len: usize, store: u8, element: Option<Element> },
}

impl DeviceWalk {
    #[inline(always)]
    pub fn new() -> DeviceWalk {
        let (start, context) =
            (Place { pos: 0, scope: 0 }, Nesting { level: 0, setups: 0, has_splices: false, has_undefined: false });
        DeviceWalk {
            left: 0,
            members: DeviceMembers::None,
            start,
            context,
            exit: NO_EXIT,
            #[cfg(feature = "alloc")]
            key: start,
        }
    }

    #[inline(always)]
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    pub(super) fn note_key(&mut self, key: Place) {
        #[cfg(feature = "alloc")]
        {
            self.key = key;
        }
    }

    #[inline(always)]
    pub(super) fn last_key(&self) -> Place {
        #[cfg(feature = "alloc")]
        return self.key;
        #[cfg(not(feature = "alloc"))]
        return Place::default();
    }
}

impl<'de> Reader<'_, 'de> {
    /// Takes the next value. If it has something inside it, that is for `walk` to go through.
    #[inline(always)]
    pub(super) fn token(&mut self, want: Want, walk: &mut DeviceWalk) -> Result<Token<'_, 'de>> {
        self.token_then(want, walk, Place::NEXT)
    }

    /// Takes the next value as `token` does. Once that value has ended, the cursor goes to `then`.
    #[inline(never)]
    fn token_then(&mut self, want: Want, walk: &mut DeviceWalk, then: Place) -> Result<Token<'_, 'de>> {
        (walk.start, walk.context) = (self.at, self.context);
        walk.members = DeviceMembers::Written;
        self.exit = then.pos;
        if then.pos != NO_EXIT {
            walk.start.scope = then.scope;
        }
        self.scratch.truncate(0);
        let (mut node, mut dropped_tag) = (DeviceMeaning::NONE, None);
        loop {
            self.resolve(&mut node, 0)?;
            walk.exit = self.exit;
            match node {
                DeviceMeaning::String(span) => return self.string(span, dropped_tag, want, walk),
                DeviceMeaning::Other(..MAP | SIMPLE) => return self.scalar(want, walk),
                _ if usize::from(self.context.level) + 1 >= self.options.max_depth.min(u8::MAX.into()) => {
                    return Err(Cause::TooDeep.error())
                }
                _ => self.context.level += 1,
            }
            if !matches!(node, DeviceMeaning::Other(TAG)) {
                break;
            } else if want == Want::Tag {
                return Ok(Token::Tag(self.head.arg));
            }
            let tag = u64::from(self.tag());
            if let Some(cause) = dialect::foreign_reference(tag) {
                return Err(cause.error());
            } else if tag != wire::SELF_DESCRIBED {
                dropped_tag = Some(StringTag::new(tag));
            }
        }
        walk.left = self.count();
        if let DeviceMeaning::Record(keys) = node {
            walk.members = DeviceMembers::Record(keys);
        }
        Ok(if matches!(node, DeviceMeaning::Array(_)) { Token::Seq } else { Token::Map })
    }

    /// Takes the next value, and leaves it in `self.head` if it is a number, a simple value or a bignum of up to 64
    /// bits. A larger bignum leaves the head of a number that fits no primitive type, and any other value that of a
    /// string.
    #[inline(never)]
    pub(super) fn take_scalar(&mut self, want: Want) -> Result<()> {
        if let ..BYTES | FALSE.. = self.first_byte() {
            return self.take_head();
        }
        self.take_packed_scalar(want)
    }

    #[inline(never)]
    fn take_packed_scalar(&mut self, want: Want) -> Result<()> {
        let mut walk = DeviceWalk::new();
        (self.head.byte, self.head.arg) = match self.token(want, &mut walk) {
            Ok(Token::Leaf(Leaf::Unsigned(n, _))) => (wire::UINT, n),
            Ok(Token::Leaf(Leaf::Negative(n, _))) => (wire::NINT, n),
            Ok(Token::Leaf(Leaf::Unit | Leaf::Bool(_) | Leaf::F32(_) | Leaf::F64(_))) => return Ok(()),
            Ok(Token::Leaf(Leaf::Big(..))) => (wire::NINT, u64::MAX),
            Ok(_) => (BYTES, 0),
            Err(error) => return Err(self.abandon(&mut walk, error)),
        };
        self.leave(&mut walk);
        Ok(())
    }

    /// Ends a number or a simple value, whose head has been taken.
    #[inline(always)]
    fn scalar(&mut self, want: Want, walk: &mut DeviceWalk) -> Result<Token<'static, 'de>> {
        self.leave(walk);
        if want != Want::Simple {
            return match Leaf::from_head(self.head) {
                Some(leaf) => Ok(Token::Leaf(leaf)),
                None if cfg!(feature = "alloc") || want == Want::Part => Ok(Token::Simple),
                None => Err(Cause::Unassigned.error()),
            };
        } else if self.head.major() != SIMPLE || self.head.is_float() {
            return Err(Cause::NotSimple.error());
        }
        Ok(Token::Leaf(Leaf::Unsigned(self.head.arg, 1)))
    }

    /// Ends a string. `dropped` is the innermost tag around it that the target has not been shown.
    #[inline(always)]
    fn string(
        &mut self,
        span: DeviceSpan,
        dropped: Option<StringTag>,
        want: Want,
        walk: &mut DeviceWalk,
    ) -> Result<Token<'_, 'de>> {
        self.leave(walk);
        let lent = self.lent(&span);
        if span.is_text {
            let leaf = match lent {
                Some(bytes) => wire::as_text(bytes).map(Leaf::LentStr),
                None => wire::as_text(self.bytes(&span)).map(Leaf::Str),
            };
            return leaf.map(Token::Leaf).ok_or_else(|| Cause::NotUtf8.error());
        }
        let shown = self.shown_tag.filter(|&(_, level)| level == self.context.level).map(|(tag, _)| tag);
        match BytesAs::of(dropped, shown, want) {
            BytesAs::Numbers(tag) => {
                let DeviceSpan { start, len, store, .. } = span;
                walk.members =
                    DeviceMembers::Numbers { start, len, store: store as u8, element: Next::type_of(tag, len)? };
                walk.left = len;
                Ok(Token::Seq)
            }
            shape => {
                Ok(Token::Leaf(shape.leaf(lent.map_or(EitherLifetime::Short(self.bytes(&span)), EitherLifetime::Long))))
            }
        }
    }

    /// The first byte of what the item at the cursor stands for, or `ARRAY` for an argument reference, or `SPLICE`.
    /// The cursor stays, and nothing is paid.
    #[inline(never)]
    pub(super) fn peek(&mut self) -> Result<u8> {
        let (start, context, mut byte) = (self.at, self.context, self.first_byte());
        if (TAG..FALSE).contains(&byte) {
            byte = if self.follow(&mut 0, false)?.is_some() { ARRAY } else { self.head.byte };
        }
        self.go(start);
        self.context = context;
        Ok(byte)
    }

    /// Looks at the element at the cursor. A splice is an error, even if it is then passed over. If it is a record's
    /// value, this tells whether it stands for `undefined`.
    #[inline(never)]
    fn check_element(&mut self, is_value: bool) -> Result<bool> {
        let start = self.at.pos;
        self.take_head()?;
        let may_matter = match self.tag() {
            BASIC | SPLIT | BY_REFERENCE => is_value,
            _ if self.head.major() != SIMPLE && (self.tag() != REFERENCE || self.first_byte() >= BYTES) => false,
            _ => self.context.has_splices || is_value && self.context.has_undefined,
        };
        self.at.pos = start;
        match if may_matter { self.peek()? } else { 0 } {
            SPLICE => Err(Cause::NeedsMembers.error()),
            byte => Ok(byte == UNDEFINED),
        }
    }

    /// Whether an array has another element, which is then at the cursor.
    #[inline(never)]
    pub(super) fn advance(&mut self, left: &mut usize) -> Result<bool> {
        let has_more = self.has_more(left);
        if has_more && self.context.has_splices {
            self.check_element(false)?;
        }
        Ok(has_more)
    }

    /// Goes to an array's next element, or takes the next number of a typed array or a byte string.
    #[inline(never)]
    pub(super) fn next_element(&mut self, walk: &mut DeviceWalk) -> Result<Next> {
        let DeviceMembers::Numbers { start, len, store, element } = walk.members else {
            return Ok(if self.advance(&mut walk.left)? { Next::AtCursor } else { Next::End });
        };
        let span = DeviceSpan { start, len, store: store.into(), is_text: false };
        let mut next = span.len - walk.left;
        let number = Next::take(self.bytes(&span), element, &mut next);
        walk.left = span.len - next;
        Ok(number)
    }

    /// Puts the cursor at a map's next key. False if there is none. If the value does not follow the key,
    /// `value` is then its place.
    #[inline(never)]
    pub(super) fn next_key(&mut self, walk: &mut DeviceWalk, value: &mut Place) -> Result<bool> {
        while self.has_more(&mut walk.left) {
            let DeviceMembers::Record(keys) = &mut walk.members else { return Ok(true) };
            let place = self.at;
            let is_absent = match self.first_byte() {
                TAG..FALSE => self.check_element(true)?,
                byte => byte == UNDEFINED,
            };
            self.go(keys.next);
            if !self.advance(&mut keys.left)? {
                return Err(if self.context.has_splices { Cause::NeedsMembers } else { Cause::LongRecord }.error());
            }
            let key = self.at.pos;
            let weight = match self.first_byte() {
                // A reference pays for its entry when it is followed.
                TAG..FALSE => self.pass().map(|_| 0)?,
                // Most keys are short text, which takes no walk. Reading it will show if it is cut short.
                byte @ TEXT..0x78 if !is_absent => {
                    self.at.pos += 1 + usize::from(byte - TEXT);
                    cost::string(1 + usize::from(byte - TEXT))
                }
                _ => self.pass()?,
            };
            keys.next = self.at;
            if !is_absent {
                (*value, self.at.pos) = (place, key);
                return self.charge(weight).map(|()| true);
            }
            self.go(place);
            self.pass()?;
        }
        Ok(false)
    }

    /// Takes the next key of a derived struct. The cursor is then at its value.
    #[inline(never)]
    pub(super) fn next_field(&mut self, walk: &mut DeviceWalk) -> Result<Option<Identifier<'_>>> {
        let mut value = Place::NEXT;
        if !self.next_key(walk, &mut value)? {
            return Ok(None);
        }
        walk.note_key(self.at);
        self.identifier(value, "field identifier").map(Some)
    }

    /// Takes the name or the number of a derived field or variant. The cursor then goes to `then`.
    #[inline(never)]
    pub(super) fn identifier(&mut self, then: Place, expected: &str) -> Result<Identifier<'_>> {
        let (start, len) = (self.at, usize::from(self.first_byte().wrapping_sub(TEXT)));
        let short_text = self.buf.get(start.pos + 1..start.pos + 1 + len).filter(|_| len < 24);
        let Some(name) = short_text.and_then(wire::as_text) else { return self.any_identifier(then, expected) };
        self.at.pos += 1 + len;
        self.go_on(then);
        Ok(Identifier::Name(name))
    }

    #[inline(never)]
    fn any_identifier(&mut self, then: Place, expected: &str) -> Result<Identifier<'_>> {
        let start = self.at;
        match self.token_then(Want::Text, &mut DeviceWalk::new(), then) {
            Ok(token) => Identifier::of(token, expected),
            Err(error) => Err(error),
        }
        .map_err(|error| start.locate(error))
    }

    /// Moves the cursor past a container, and restores the state from before it. A second call does nothing.
    #[inline(never)]
    pub(super) fn leave(&mut self, walk: &mut DeviceWalk) {
        if let DeviceMembers::Written | DeviceMembers::Record(_) = walk.members {
            self.go(Place { pos: if walk.exit == NO_EXIT { self.at.pos } else { walk.exit }, ..walk.start });
            self.context = walk.context;
        }
        walk.members = DeviceMembers::None;
    }

    /// Undoes the taking of a value's token, given the budget from before.
    pub(super) fn go_back(&mut self, walk: &mut DeviceWalk, budget: usize) {
        self.leave(walk);
        self.go(walk.start);
        (self.budget, walk.left) = (budget, 0);
    }

    /// Ends a value. If it is a container, the target must have read that to its end.
    #[inline(always)]
    pub(super) fn close<T>(&mut self, walk: &mut DeviceWalk, result: Result<T>) -> Result<T> {
        match result {
            Ok(value) => self.end(walk).map(|()| value),
            Err(error) => Err(self.abandon(walk, error)),
        }
    }

    #[inline(never)]
    pub(super) fn end(&mut self, walk: &mut DeviceWalk) -> Result<()> {
        let has_more = match walk.members {
            _ if walk.left == 0 => false,
            DeviceMembers::Record(_) => self.next_key(walk, &mut { Place::NEXT })?,
            DeviceMembers::Numbers { .. } => true,
            _ => self.advance(&mut walk.left)?,
        };
        if has_more {
            // An array or a map with no length lacks its break if the input has ended here.
            let has_ended = walk.left == INDEFINITE && self.at.pos >= self.buf.len();
            let error = self.at.locate(if has_ended { Cause::Ended } else { Cause::Trailing }.error());
            return Err(self.abandon(walk, error));
        }
        self.leave(walk);
        Ok(())
    }

    /// Ends a value that has failed, and gives the error its offset.
    #[inline(never)]
    pub(super) fn abandon(&mut self, walk: &mut DeviceWalk, error: Error) -> Error {
        self.leave(walk);
        walk.start.locate(error)
    }

    /// How many members are left, if that is known and the input can hold them.
    pub(super) fn size_hint(&self, walk: &DeviceWalk, items_each: usize) -> Option<usize> {
        match walk.members {
            DeviceMembers::Numbers { element, .. } => Some(walk.left / element.map_or(1, Element::width)),
            DeviceMembers::Record(_) => None,
            _ => Some(walk.left).filter(|&left| left <= self.buf.len().saturating_sub(self.at.pos) / items_each),
        }
    }

    /// Goes through all of the item at the cursor, as the most thorough target would. The packer tries its output so.
    #[cfg(feature = "alloc")]
    pub fn read_through(&mut self) -> Result<()> {
        let (mut walk, mut value) = (DeviceWalk::new(), Place::NEXT);
        match self.token(Want::Tag, &mut walk)? {
            Token::Tag(_) => self.read_through()?,
            Token::Seq => {
                while self.advance(&mut walk.left)? {
                    self.read_through()?;
                }
            }
            Token::Map => {
                while self.next_key(&mut walk, &mut value)? {
                    self.read_through()?;
                    self.go_on(value);
                    self.read_through()?;
                }
            }
            _ => {}
        }
        self.end(&mut walk)
    }
}

impl Place {
    /// Gives an error this offset, if it is one in the input.
    #[inline(never)]
    pub(super) fn locate(self, error: Error) -> Error {
        error.at_maybe((self.scope != DICTIONARY).then_some(self.pos as u64))
    }
}
