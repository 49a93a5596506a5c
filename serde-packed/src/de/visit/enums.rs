//! Enums: a bare variant, a map of one pair, or serde_cbor's legacy array.

use super::cursor::Cursor;
use super::elements::{in_element, Elements, Members};
use super::leaf::{Leaf, Want};
use super::pairs::{in_value, Key, Pairs};
use super::single::Single;
use super::token::Token;
use super::{ignore::ignore, FieldNames, Reader};
use crate::error::{Cause, Error, Result};
use crate::wire::{ARRAY, MAP};
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, IgnoredAny, SeqAccess, Unexpected, Visitor};

/// An enum that is written with its content.
struct Variant<'r, 'de, C: Cursor<'de>> {
    reader: &'r mut Reader<C>,
    form: Form<'de, C>,
    variants: FieldNames,
    /// The variant is none of the enum's own. Serde takes it for the unit variant with `#[serde(other)]`, if there is
    /// one, whose content is to be ignored.
    is_unknown: bool,
}

enum Form<'de, C: Cursor<'de>> {
    Pair(Pairs<'de, C>),
    /// An array of the name and the content.
    Legacy(Members<C::Back>),
}

pub fn read<'de, C: Cursor<'de>, V: Visitor<'de>>(
    reader: &mut Reader<C>,
    variants: FieldNames,
    visitor: V,
) -> Result<V::Value> {
    crate::guess::announce_reader(&visitor);
    let options = reader.cursor.options();
    let (takes_pair, takes_legacy, human_readable) =
        (options.standard_enums, options.legacy_enums, options.human_readable);
    if let Some(name) = (takes_pair || takes_legacy).then(|| reader.cursor.borrowed_text()).flatten() {
        return visitor.visit_enum(Single::new(name, human_readable));
    }
    // A strict reader takes content only in an array, or a map in its shortest form, with no tag around it.
    let may_have_content =
        !reader.is_strict || reader.cursor.peek().map(|byte| byte & 0xe0 == ARRAY || byte == MAP + 1)?;
    let mut exit = reader.exit();
    let result = match reader.token(Want::Text, &mut exit) {
        Ok(Token::Leaf(name)) if takes_pair || takes_legacy => visitor.visit_enum(Single::new(name, human_readable)),
        Ok(Token::Map(pairs)) if takes_pair && may_have_content => {
            with_content(reader, Form::Pair(pairs), variants, visitor)
        }
        Ok(Token::Array(members)) if takes_legacy && may_have_content => {
            with_content(reader, Form::Legacy(members), variants, visitor)
        }
        Ok(_) => Err(Cause::EnumFormat.error()),
        Err(error) => Err(error),
    };
    reader.leave(exit);
    result
}

fn with_content<'de, C: Cursor<'de>, V: Visitor<'de>>(
    reader: &mut Reader<C>,
    form: Form<'de, C>,
    variants: FieldNames,
    visitor: V,
) -> Result<V::Value> {
    let mut variant = Variant { reader, form, variants, is_unknown: false };
    let result = visitor.visit_enum(&mut variant);
    match variant.form {
        Form::Legacy(mut members) => members.close(reader, result),
        Form::Pair(mut pairs) => {
            let result =
                result
                    .and_then(|value| if pairs.has_more(reader)? { Err(Cause::NotOnePair.error()) } else { Ok(value) });
            pairs.close(reader, result)
        }
    }
}

/// Whether a name or a number is that of none of these variants.
fn is_none_of(variants: FieldNames, name: Leaf<'_, '_>) -> bool {
    match name {
        Leaf::Str(name) | Leaf::LentStr(name) => !variants.contains(&name),
        Leaf::Bytes(name) | Leaf::LentBytes(name) => variants.iter().all(|variant| variant.as_bytes() != name),
        Leaf::Unsigned(index, _) => index >= variants.len() as u64,
        _ => false,
    }
}

impl<'de, C: Cursor<'de>> Variant<'_, 'de, C> {
    /// Reads the content, and gives any error the variant's place.
    fn content<T>(&mut self, read: impl FnOnce(&mut Reader<C>) -> Result<T>) -> Result<T> {
        match &mut self.form {
            Form::Pair(pairs) => {
                read(self.reader).map_err(|error| in_value(self.reader, error, pairs.members.start, pairs.last))
            }
            Form::Legacy(members) => match members.advance(&mut self.reader.cursor)? {
                true => read(self.reader).map_err(|error| in_element(self.reader, error, members.start, 1)),
                false => Err(Cause::ShortEnum.error()),
            },
        }
    }
}

/// The elements of a legacy array that come after the name.
fn after_name<'r, 'de, C: Cursor<'de>>(
    reader: &'r mut Reader<C>,
    members: &'r mut Members<C::Back>,
) -> Elements<'r, 'de, C> {
    Elements { reader, members, index: 1 }
}

impl<'de, C: Cursor<'de>> de::EnumAccess<'de> for &mut Variant<'_, 'de, C> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        let (reader, variants) = (&mut *self.reader, self.variants);
        let (may_be_unknown, human_readable) =
            (!reader.is_strict && !variants.is_empty(), reader.cursor.options().human_readable);
        let (name, mut exit) = match &mut self.form {
            Form::Pair(pairs) => match pairs.next(reader)?.ok_or_else(|| Cause::NotOnePair.error())? {
                Key::Name(name) => (Some(name), reader.exit()),
                Key::AtCursor(exit) => (None, exit),
            },
            Form::Legacy(members) => match members.advance(&mut reader.cursor)? {
                true => (None, reader.exit()),
                false => return Err(Cause::ShortEnum.error()),
            },
        };
        let wrong = |found| Err(de::Error::invalid_type(found, &"variant identifier"));
        let variant = match name
            .map_or_else(|| reader.token(Want::Text, &mut exit), |name| Ok(Token::Leaf(Leaf::LentStr(name))))
        {
            Ok(Token::Leaf(name)) => {
                self.is_unknown = may_be_unknown && is_none_of(variants, name);
                seed.deserialize(Single::new(name, human_readable))
            }
            Ok(Token::Array(_)) => wrong(Unexpected::Seq),
            Ok(Token::Map(_)) => wrong(Unexpected::Map),
            Ok(_) => wrong(Unexpected::NewtypeStruct),
            Err(error) => Err(error),
        };
        let variant = match &mut self.form {
            Form::Pair(_) if name.is_some() => variant,
            Form::Pair(pairs) => pairs.leave_key(reader, exit, variant),
            Form::Legacy(members) => {
                reader.leave(exit);
                variant.map_err(|error| reader.place(error, members.start))
            }
        };
        Ok((variant?, self))
    }
}

impl<'de, C: Cursor<'de>> de::VariantAccess<'de> for &mut Variant<'_, 'de, C> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        let is_strict = self.reader.is_strict;
        match &mut self.form {
            Form::Pair(_) if self.is_unknown => self.content(ignore),
            Form::Pair(_) => self.content(|reader| <()>::deserialize(reader)),
            Form::Legacy(members) if self.is_unknown => {
                IgnoredAny.visit_seq(after_name(self.reader, members)).map(drop)
            }
            Form::Legacy(members) => match after_name(self.reader, members).next_element::<()>()? {
                None if is_strict => Err(Cause::ShortEnum.error()),
                _ => Ok(()),
            },
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.content(|reader| seed.deserialize(reader))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        match &mut self.form {
            Form::Legacy(members) => visitor.visit_seq(after_name(self.reader, members)),
            Form::Pair(_) => self.content(|reader| reader.deserialize_seq(visitor)),
        }
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: FieldNames, visitor: V) -> Result<V::Value> {
        self.content(|reader| reader.deserialize_struct("", fields, visitor))
    }
}
