//! Enums: a bare variant, a map of one pair, or serde_cbor's legacy array.

use super::access::{Fields, Map, Seq};
use super::decoder::Decoder;
use super::leaf::Leaf;
use super::path::Key;
use super::single::Single;
use super::token::{Token, Want};
use super::walk::Walk;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::tables::Profile;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    pub(super) fn read_enum<V: Visitor<'de>>(&mut self, variants: Fields, visitor: V) -> Result<V::Value> {
        let (options, start, mut walk) = (self.options(), self.offset(), Walk::new());
        let is_any_allowed = options.standard_enums || options.legacy_enums;
        #[cfg(feature = "alloc")]
        if let Some(name) = is_any_allowed.then(|| self.quick_text()).flatten() {
            return visitor
                .visit_enum(Single::new(name, options.human_readable))
                .map_err(|error| error.at_maybe(start));
        }
        let may_have_content = !self.is_strict() || self.begins_variant_with_content()?;
        let result = match self.token(Want::Text, &mut walk) {
            Ok(Token::Leaf(leaf)) if is_any_allowed => visitor.visit_enum(Single::new(leaf, options.human_readable)),
            Ok(Token::Map) if options.standard_enums && may_have_content => {
                let value = visitor.visit_enum(Variant::new(Form::Pair(Map::new(self, &mut walk, &[])), variants));
                let had_variant = value.is_ok();
                match self.close(&mut walk, value) {
                    Err(error) if had_variant && error.kind() == ErrorKind::TrailingData => {
                        Err(Cause::NotOnePair.error())
                    }
                    result => result,
                }
            }
            Ok(Token::Seq) if options.legacy_enums && may_have_content => {
                let value = visitor.visit_enum(Variant::new(Form::Legacy(Seq::new(self, &mut walk)), variants));
                self.close(&mut walk, value)
            }
            Ok(Token::Hold) => self.held(|de| de.read_enum(variants, visitor)),
            Ok(_) => Err(Cause::EnumFormat.error()),
            Err(error) => Err(error),
        };
        result.map_err(|error| error.at_maybe(start))
    }

    /// Whether the variant that has been read is none of an enum's own. Serde then takes it for the
    /// unit variant with `#[serde(other)]`, whose content is to be ignored.
    #[cold]
    fn is_unknown(&mut self, name: Key<'de>, variants: Fields) -> Result<bool> {
        if self.is_strict() || variants.is_empty() {
            return Ok(false);
        }
        match name {
            Key::None => Ok(false),
            Key::Name(name) => Ok(!variants.contains(&name)),
            Key::At(name) => self.try_out(|de, walk| {
                de.jump(name);
                Ok(match de.token(Want::Text, walk)? {
                    Token::Leaf(Leaf::Str(name) | Leaf::LentStr(name)) => !variants.contains(&name),
                    Token::Leaf(Leaf::Unsigned(index, _)) => index >= variants.len() as u64,
                    _ => false,
                })
            }),
            Key::Streamed(level) => Ok(self.streamed_key(level).is_some_and(|name| {
                !variants.contains(&name) && name.parse().map_or(true, |index: usize| index >= variants.len())
            })),
        }
    }
}

/// A variant with content.
struct Variant<'w, 'a, 'de, P: Profile> {
    form: Form<'w, 'a, 'de, P>,
    /// Those of the enum.
    variants: Fields,
    name: Key<'de>,
}

impl<'w, 'a, 'de, P: Profile> Variant<'w, 'a, 'de, P> {
    #[inline(always)]
    fn new(form: Form<'w, 'a, 'de, P>, variants: Fields) -> Self {
        Variant { form, variants, name: Key::None }
    }
}

enum Form<'w, 'a, 'de, P: Profile> {
    Pair(Map<'w, 'a, 'de, P>),
    Legacy(Seq<'w, 'a, 'de, P, false>),
}

impl<'de, P: Profile> de::EnumAccess<'de> for Variant<'_, '_, 'de, P> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<(S::Value, Self)> {
        let name = match &mut self.form {
            #[cfg(not(feature = "alloc"))]
            Form::Pair(map) => {
                self.name = map.de.seek_key(map.walk, None)?.ok_or_else(|| Cause::NotOnePair.error())?;
                map.de.read_key(map.walk, seed)?
            }
            #[cfg(feature = "alloc")]
            Form::Pair(map) => {
                let name = map.next_key_seed(seed)?.ok_or_else(|| Cause::NotOnePair.error())?;
                self.name = map.walk.key;
                name
            }
            Form::Legacy(seq) => {
                if !seq.de.advance(seq.walk)? {
                    return Err(Cause::ShortEnum.error());
                }
                self.name = seq.de.key_at_cursor();
                seq.at_cursor(seed)?
            }
        };
        Ok((name, self))
    }
}

impl<'de, P: Profile> de::VariantAccess<'de> for Variant<'_, '_, 'de, P> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        match self.form {
            Form::Pair(mut map) => match map.de.is_unknown(self.name, self.variants)? {
                true => map.next_value().map(|IgnoredAny| ()),
                false => map.next_value(),
            },
            Form::Legacy(mut seq) => {
                if seq.de.is_unknown(self.name, self.variants)? {
                    return IgnoredAny.visit_seq(seq).map(drop);
                }
                match seq.next_element::<()>()? {
                    None if seq.de.is_strict() => Err(Cause::ShortEnum.error()),
                    _ => Ok(()),
                }
            }
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        match self.form {
            Form::Pair(mut map) => map.next_value_seed(seed),
            Form::Legacy(mut seq) => seq.next_element_seed(seed)?.ok_or_else(|| Cause::ShortEnum.error()),
        }
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        match self.form {
            Form::Pair(mut map) => map.next_value_seed(Tuple(visitor)),
            Form::Legacy(seq) => visitor.visit_seq(seq),
        }
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: &'static [&'static str], visitor: V) -> Result<V::Value> {
        self.newtype_variant_seed(Struct(fields, visitor))
    }
}

struct Tuple<V>(V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for Tuple<V> {
    type Value = V::Value;

    fn deserialize<D: Deserializer<'de>>(self, de: D) -> core::result::Result<V::Value, D::Error> {
        de.deserialize_seq(self.0)
    }
}

struct Struct<V>(&'static [&'static str], V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for Struct<V> {
    type Value = V::Value;

    fn deserialize<D: Deserializer<'de>>(self, de: D) -> core::result::Result<V::Value, D::Error> {
        de.deserialize_struct("", self.0, self.1)
    }
}
