//! The targets that see tags, or whole items as their bytes. All others see through tags.

use super::cursor::Cursor;
use super::leaf::{StringTag, Want};
use super::tagged::TagAccess;
use super::token::Token;
use super::Reader;
use crate::error::{Cause, Result};
use crate::wire::TAG;
use serde::de::Visitor;
#[cfg(feature = "alloc")]
use {
    super::{enums, hint, leaf::Leaf, single::Shown, single::Single},
    crate::names::ciborium::{TAGGED, UNTAGGED},
    crate::wire::{self, Head, ARRAY, BYTES, F16, FALSE, MAP, NULL, SIMPLE, TEXT},
    alloc::borrow::Cow,
    serde::de::Deserializer,
};

/// Whether the next value has a tag.
#[inline]
pub fn is_tagged<'de>(reader: &mut Reader<impl Cursor<'de>>) -> Result<bool> {
    Ok(reader.cursor.peek()? & 0xe0 == TAG && reader.cursor.is_data())
}

/// Runs `read` on the content of a tag that the target has been shown.
pub fn inside<'de, C: Cursor<'de>, T>(
    reader: &mut Reader<C>,
    tag: u64,
    read: impl FnOnce(&mut Reader<C>) -> Result<T>,
) -> Result<T> {
    let levels = *reader.cursor.levels();
    let outer = reader.shown_tag.replace((StringTag::new(tag), levels));
    let result = read(reader);
    reader.shown_tag = outer;
    result
}

/// Takes the tag that is next, and runs `read` on its number and its content.
fn show<'de, C: Cursor<'de>, T>(
    reader: &mut Reader<C>,
    read: impl FnOnce(u64, &mut Reader<C>) -> Result<T>,
) -> Result<T> {
    let mut exit = reader.exit();
    let result = match reader.token(Want::Tag, &mut exit) {
        Ok(Token::Tag(tag)) => inside(reader, tag, |reader| read(tag, reader)),
        token => token.and(Err(Cause::Refused.error())),
    };
    reader.leave(exit);
    result
}

/// Reads for `Tagged` and `Value`: a tag is an enum whose variant is the number.
pub fn read_tagged<'de, V: Visitor<'de>>(reader: &mut Reader<impl Cursor<'de>>, visitor: V) -> Result<V::Value> {
    if !is_tagged(reader)? {
        return visitor.visit_newtype_struct(reader);
    }
    show(reader, |tag, reader| {
        let offset = reader.cursor.offset(reader.cursor.position());
        visitor.visit_enum(TagAccess(reader, tag, offset))
    })
}

/// Gives a `RawValue` the next item as plain CBOR.
///
/// It comes as the name of a unit variant. Nothing but this crate answers a newtype so, and a byte string in another format
/// therefore cannot pass for an item.
#[cfg(feature = "alloc")]
pub fn read_raw<'de, V: Visitor<'de>>(reader: &mut Reader<impl Cursor<'de>>, visitor: V) -> Result<V::Value> {
    let (plain, options) = (reader.cursor.take_plain()?, reader.cursor.options());
    if options.unpacking && options.levels() > *reader.cursor.levels() {
        wire::foreign::expect_self_contained(&plain)?;
    }
    let raw = if let Cow::Borrowed(plain) = plain { Leaf::LentBytes(plain) } else { Leaf::Bytes(&plain) };
    visitor.visit_enum(Single::new(raw, false))
}

/// Reads any item at all, for the Python package, whose values have all of CBOR's data model.
///
/// It is `deserialize_any` with two more cases. A tag goes to `visit_enum`, as for `Tagged`. `undefined` and the simple
/// values that serde lacks go to `visit_some`, whose deserializer then gives a `Simple`.
#[cfg(feature = "alloc")]
#[inline]
pub fn read_any_item<'de, V: Visitor<'de>>(reader: &mut Reader<impl Cursor<'de>>, visitor: V) -> Result<V::Value> {
    match reader.cursor.peek()? {
        ..TAG | FALSE..=NULL | F16.. => reader.deserialize_any(visitor),
        _ if !reader.cursor.is_data() => reader.deserialize_any(visitor),
        SIMPLE.. => visitor.visit_some(reader),
        _ => read_tagged(reader, visitor),
    }
}

/// Whether an item that begins so may be a tag to ciborium. To its types, a tag is an enum: `Tagged(number, content)`, or
/// `Untagged(content)` where there is none. Release 0.1 wrote that enum as it writes any other, so that form is read too.
#[cfg(feature = "alloc")]
pub fn may_be_ciborium_tag(byte: u8) -> bool {
    [MAP + 1, ARRAY + 2, ARRAY + 3].contains(&byte) || (TAG..FALSE).contains(&byte)
}

/// Reads for ciborium's `Value`, or else for its `Captured`, `Required` and `Accepted`.
#[cfg(feature = "alloc")]
pub fn read_for_ciborium<'de, V: Visitor<'de>>(
    reader: &mut Reader<impl Cursor<'de>>,
    is_value: bool,
    visitor: V,
) -> Result<V::Value> {
    let mut exit = reader.exit();
    if may_be_ciborium_tag(reader.cursor.peek()?) {
        reader.cursor.make_plain(&mut exit.back)?;
    }
    let plain = reader.cursor.window();
    let name = plain.split_first().filter(|(&byte, _)| byte < TAG && may_be_ciborium_tag(byte));
    let name = name.and_then(|(_, first)| wire::content(first, TEXT));
    let is_spelled_out = name == Some(TAGGED.as_bytes()) || name == Some(UNTAGGED.as_bytes()) && !is_value;
    let is_integer = is_value && is_short_bignum(plain).is_some();
    let result = match is_tagged(reader)? {
        true if !is_integer => {
            show(reader, |tag, reader| visitor.visit_enum(Shown { tag: Some(tag), content: Some(reader) }))
        }
        _ if is_spelled_out => enums::read(reader, &[], visitor),
        _ if is_value => reader.any::<hint::Any, V>(visitor),
        _ => reader.in_newtype(|reader| visitor.visit_enum(Shown { tag: None, content: Some(reader) })),
    };
    reader.leave(exit);
    result
}

/// As in ciborium, a bignum that fits 128 bits is an integer.
#[cfg(feature = "alloc")]
fn is_short_bignum(plain: &[u8]) -> Option<()> {
    let tag = Head::try_read(plain, 0).filter(|head| matches!(head.tag(), Some(2 | 3)))?;
    let content = plain.get(tag.len()..).filter(|content| content.first().is_some_and(|byte| byte & 0xe0 == BYTES))?;
    let bytes = wire::string_content(content).ok()?;
    (bytes.len() < 16 || bytes.len() == 16 && (tag.arg == 2 || bytes[0] < 0x80)).then_some(())
}
