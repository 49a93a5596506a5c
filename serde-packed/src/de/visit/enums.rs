//! Enums: a bare variant, a map of one pair, or serde_cbor's legacy array.
//!
//! One type serves all three forms, so that an enum's visitor is compiled once.

use super::access::Seq;
use super::tagged::SHOWS_TAGS;
use crate::de::engine::decoder::Decoder;
use crate::de::engine::keys::Identifier;
use crate::de::engine::leaf::Leaf;
use crate::de::engine::path::Key;
use crate::de::engine::token::{Ahead, Token, Want};
use crate::de::engine::walk::{FieldNames, Walk};
use crate::error::{Cause, Error, Result};
use crate::guess;
use crate::tables::Profile;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, Unexpected, Visitor};

#[derive(Clone, Copy, PartialEq)]
pub enum EnumForm {
    /// The variant's name or number, with no content.
    Bare,
    Pair,
    /// An array of the name and the content.
    Legacy,
    /// The enum is a packed item in a stream, which has to be held in memory first.
    Held,
}

/// An enum that is being read.
struct Variant<'w, 'a, 'de, P: Profile> {
    de: &'w mut Decoder<'a, 'de, P>,
    walk: Walk<'de>,
    form: EnumForm,
    /// The variant's name, or where that is.
    name: Key<'de>,
    variants: FieldNames,
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    pub fn read_enum<V: Visitor<'de>>(&mut self, variants: FieldNames, visitor: V) -> Result<V::Value> {
        crate::guess::announce_reader(&visitor);
        let mut variant = Variant { de: self, walk: Walk::new(), form: EnumForm::Bare, name: Key::None, variants };
        let is_named = variant.take_bare_name();
        let result = match if is_named { Ok(()) } else { variant.open() } {
            Ok(()) if P::STREAMS && variant.form == EnumForm::Held => {
                variant.de.held(move |de| de.read_enum(variants, visitor))
            }
            Ok(()) => visitor.visit_enum(&mut variant),
            Err(error) => Err(error),
        };
        match result {
            Ok(value) if is_named => Ok(value),
            Ok(value) => variant.end().map(|()| value),
            Err(error) => Err(variant.de.abandon(&mut variant.walk, error)),
        }
    }
}

impl<'de, P: Profile> Variant<'_, '_, 'de, P> {
    /// The fast path for a bare variant whose name can be lent. Such an enum needs neither `open` nor `end`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_bare_name(&mut self) -> bool {
        self.walk.start = self.de.start();
        #[cfg(feature = "alloc")]
        if let Some(name) = self.de.options().standard_enums.then(|| self.de.fast_text()).flatten() {
            self.name = Key::Name(name);
            return true;
        }
        false
    }

    /// Finds the form and the name.
    #[inline(never)]
    fn open(&mut self) -> Result<()> {
        let (de, walk) = (&mut *self.de, &mut self.walk);
        let (takes_pair, takes_legacy) = (de.options().standard_enums, de.options().legacy_enums);
        let may_have_content = !de.is_strict() || de.begins_variant_with_content()?;
        let (site, budget) = (de.here(), de.tables.limits.budget);
        // A stream cannot go back to a bare variant, so that is left where it is.
        let ahead = if de.is_streaming() { de.ahead(!(SHOWS_TAGS && de.is_strict()))? } else { Ahead::Container };
        let token = match ahead {
            Ahead::Container | Ahead::Tag | Ahead::Hold => de.token(Want::Text, walk)?,
            _ => Token::Leaf(Leaf::Unit),
        };
        (self.form, self.name) = match token {
            Token::Leaf(_) if !takes_pair && !takes_legacy => return Err(Cause::EnumFormat.error()),
            Token::Leaf(Leaf::LentStr(name)) => (EnumForm::Bare, Key::Name(name)),
            Token::Leaf(_) => {
                de.go_back(walk, site, budget);
                (EnumForm::Bare, Key::None)
            }
            Token::Map if takes_pair && may_have_content => {
                (EnumForm::Pair, de.next_key(walk, Some(&mut &[][..]))?.ok_or_else(|| Cause::NotOnePair.error())?)
            }
            Token::Seq if takes_legacy && may_have_content => match de.advance(walk)? {
                true => (EnumForm::Legacy, de.key_at_cursor()),
                false => return Err(Cause::ShortEnum.error()),
            },
            Token::Hold => (EnumForm::Held, Key::None),
            _ => return Err(Cause::EnumFormat.error()),
        };
        Ok(())
    }

    /// Puts the cursor at the content. `expected` is the kind of variant that has such content.
    #[inline(never)]
    fn go_to_content(&mut self, expected: &'static str) -> Result<()> {
        match self.form {
            EnumForm::Pair => Ok(()),
            EnumForm::Legacy if self.de.advance(&mut self.walk)? => Ok(()),
            EnumForm::Legacy => Err(Cause::ShortEnum.error()),
            _ => Err(de::Error::invalid_type(Unexpected::UnitVariant, &expected)),
        }
    }

    /// Reads the content, and gives any error the variant's place.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn content<T>(
        &mut self,
        expected: &'static str,
        read: impl FnOnce(&mut Decoder<'_, 'de, P>) -> Result<T>,
    ) -> Result<T> {
        self.go_to_content(if crate::wire::FAST { expected } else { "" })?;
        let start = self.de.pos;
        read(self.de).map_err(|error| match self.form {
            EnumForm::Legacy if crate::wire::FAST => self.de.in_element(error, start, 1),
            _ => self.de.in_value(error, start, self.name),
        })
    }

    /// Takes the content of a unit variant, if it has any.
    #[inline(never)]
    fn unit(&mut self) -> Result<()> {
        if self.form == EnumForm::Bare {
            return Ok(());
        }
        let is_unknown = self.is_unknown()?;
        if self.form == EnumForm::Pair && is_unknown {
            return self.content("", |de| de.ignore());
        } else if self.form == EnumForm::Pair {
            return self.content("", |de| de::Deserialize::deserialize(de));
        }
        let mut rest = Seq::<P, false>::new(self.de, &mut self.walk, 1);
        if is_unknown {
            return IgnoredAny.visit_seq(rest).map(drop);
        }
        match de::SeqAccess::next_element::<()>(&mut rest)? {
            None if self.de.is_strict() => Err(Cause::ShortEnum.error()),
            _ => Ok(()),
        }
    }

    /// Whether the variant that has been read is none of the enum's own. Serde then takes it for the
    /// unit variant with `#[serde(other)]`, whose content is to be ignored.
    fn is_unknown(&mut self) -> Result<bool> {
        let variants = self.variants;
        if self.de.is_strict() || variants.is_empty() {
            return Ok(false);
        }
        match self.name {
            Key::Name(name) if crate::wire::FAST => Ok(!variants.contains(&name)),
            Key::At(name) => self.de.try_out(|de, walk| {
                de.jump(name);
                Ok(Identifier::of(de.token(Want::Text, walk)?, "").is_ok_and(|name| name.is_none_of(variants)))
            }),
            Key::Streamed(level) => Ok(self.de.streamed_key(level).is_some_and(|name| {
                !variants.contains(&name) && name.parse().map_or(true, |index: usize| index >= variants.len())
            })),
            _ => Ok(false),
        }
    }

    /// Ends the enum, whose map or array must have nothing more.
    #[inline(never)]
    fn end(&mut self) -> Result<()> {
        if self.form == EnumForm::Pair && self.de.advance(&mut self.walk)? {
            return Err(self.de.abandon(&mut self.walk, Cause::NotOnePair.error()));
        }
        self.de.end(&mut self.walk)
    }
}

impl<'de, P: Profile> de::EnumAccess<'de> for &mut Variant<'_, '_, 'de, P> {
    type Error = Error;
    type Variant = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        // In an array, the name is no key, so there is no value to go on to.
        let pair = (self.form == EnumForm::Pair).then_some(&mut self.walk);
        let variant = match guess::is_derived_identifier::<S>() {
            true => self.de.identifier(pair, self.name, "variant identifier")?.give_to(seed)?,
            false => self.de.read_key(pair, self.name, seed)?,
        };
        Ok((variant, self))
    }
}

impl<'de, P: Profile> de::VariantAccess<'de> for &mut Variant<'_, '_, 'de, P> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unit_variant(self) -> Result<()> {
        if crate::wire::FAST && self.form == EnumForm::Bare {
            return Ok(());
        }
        self.unit()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.content("newtype variant", |de| seed.deserialize(de))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        if self.form == EnumForm::Legacy {
            return visitor.visit_seq(Seq::<P, true>::new(self.de, &mut self.walk, 1));
        }
        self.content("tuple variant", |de| de.deserialize_seq(visitor))
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: FieldNames, visitor: V) -> Result<V::Value> {
        self.content("struct variant", |de| de.deserialize_struct("", fields, visitor))
    }
}
