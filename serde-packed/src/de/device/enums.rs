//! Enums: a bare variant, a map of one pair, or serde_cbor's legacy array.

use super::identifier::Identifier;
use super::visit::DeviceSeq;
use super::walk::{DeviceWalk, Token};
use super::{Place, Reader};
use crate::de::visit::leaf::{Leaf, Want};
use crate::de::visit::single::Single;
use crate::de::visit::FieldNames;
use crate::error::{Cause, Error, Result};
use crate::guess;
use crate::wire::{NULL, UNDEFINED};
use serde::de::{self, DeserializeSeed, Deserializer, Unexpected, Visitor};

#[derive(Clone, Copy, PartialEq)]
enum EnumForm {
    /// The variant's name or number, with no content.
    Bare,
    Pair,
    /// An array of the name and the content.
    Legacy,
}

/// An enum that is being read.
#[repr(C)]
struct DeviceVariant<'w, 'a, 'de> {
    form: EnumForm,
    de: &'w mut Reader<'a, 'de>,
    walk: DeviceWalk,
    /// Where the variant's name is.
    key: Place,
    /// The name of a bare variant, if that has been taken.
    name: Option<&'de str>,
    /// Where the content is.
    content: Place,
    variants: FieldNames,
}

impl<'de> Reader<'_, 'de> {
    pub(super) fn read_enum<V: Visitor<'de>>(&mut self, variants: FieldNames, visitor: V) -> Result<V::Value> {
        guess::announce_reader(&visitor);
        let mut variant = DeviceVariant {
            de: self,
            walk: DeviceWalk::new(),
            form: EnumForm::Bare,
            key: Place::NEXT,
            name: None,
            content: Place::NEXT,
            variants,
        };
        match variant.open().and_then(|()| visitor.visit_enum(&mut variant)) {
            Ok(value) => variant.end().map(|()| value),
            Err(error) => Err(variant.de.abandon(&mut variant.walk, error)),
        }
    }
}

impl<'de> DeviceVariant<'_, '_, 'de> {
    /// Finds the form, and puts the cursor at the name.
    #[inline(never)]
    fn open(&mut self) -> Result<()> {
        let (de, walk) = (&mut *self.de, &mut self.walk);
        let budget = de.budget;
        match de.token(Want::Text, walk)? {
            Token::Map => {
                self.form = EnumForm::Pair;
                de.next_key(walk, &mut self.content)?.then_some(()).ok_or_else(|| Cause::NotOnePair.error())?;
            }
            Token::Seq => {
                de.advance(&mut walk.left)?.then_some(()).ok_or_else(|| Cause::ShortEnum.error())?;
                self.form = EnumForm::Legacy;
            }
            Token::Leaf(Leaf::LentStr(name)) => self.name = Some(name),
            _ => de.go_back(walk, budget),
        }
        self.key = de.at;
        Ok(())
    }

    /// Puts the cursor at the content.
    #[inline(never)]
    fn go_to_content(&mut self) -> Result<()> {
        match self.form {
            EnumForm::Pair => Ok(()),
            EnumForm::Legacy if self.de.advance(&mut self.walk.left)? => Ok(()),
            EnumForm::Legacy => Err(Cause::ShortEnum.error()),
            _ => Err(de::Error::invalid_type(Unexpected::UnitVariant, &"a variant with content")),
        }
    }

    #[inline(always)]
    fn content<T>(&mut self, read: impl FnOnce(&mut Reader<'_, 'de>) -> Result<T>) -> Result<T> {
        self.go_to_content()?;
        read(self.de).map_err(|error| self.de.in_value(error, self.key))
    }

    /// Takes the content of a unit variant, if it has any. That has to be `null`, unless the variant is none of
    /// the enum's own. Serde then takes it for the one with `#[serde(other)]`, whose content is to be ignored.
    #[inline(never)]
    fn unit(&mut self) -> Result<()> {
        let (de, variants) = (&mut *self.de, self.variants);
        if self.form == EnumForm::Bare {
            return Ok(());
        }
        let (content, budget) = (de.at, de.budget);
        de.go(self.key);
        let is_unknown = de.identifier(Place::NEXT, "").is_ok_and(|name| name.is_none_of(variants));
        de.go(content);
        de.budget = budget;
        while self.form == EnumForm::Pair || de.advance(&mut self.walk.left)? {
            if !is_unknown || variants.is_empty() {
                de.take_scalar(Want::Any)?;
                return if matches!(de.head.byte, NULL | UNDEFINED) {
                    Ok(())
                } else {
                    Err(de::Error::invalid_type(Unexpected::NewtypeVariant, &"unit variant"))
                };
            }
            de.pass()?;
            if self.form == EnumForm::Pair {
                break;
            }
        }
        Ok(())
    }

    /// Ends the enum, whose map or array must have nothing more.
    #[inline(never)]
    fn end(&mut self) -> Result<()> {
        if self.form == EnumForm::Pair && self.de.next_key(&mut self.walk, &mut { Place::NEXT })? {
            return Err(self.de.abandon(&mut self.walk, Cause::NotOnePair.error()));
        }
        self.de.end(&mut self.walk)
    }

    #[inline(never)]
    fn identifier(&mut self) -> Result<Identifier<'_>> {
        if let Some(name) = self.name {
            return Ok(Identifier::Name(name));
        }
        self.de.identifier(self.content, "variant identifier")
    }
}

impl<'de> de::EnumAccess<'de> for &mut DeviceVariant<'_, '_, 'de> {
    type Error = Error;
    type Variant = Self;

    #[inline(always)]
    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        if guess::is_derived_identifier::<S>() {
            return Ok((self.identifier()?.give_to(seed)?, self));
        } else if let Some(name) = self.name {
            return Ok((seed.deserialize(Single::new(name, self.de.options.human_readable))?, self));
        }
        let variant = seed.deserialize(&mut *self.de)?;
        self.de.go_on(self.content);
        Ok((variant, self))
    }
}

impl<'de> de::VariantAccess<'de> for &mut DeviceVariant<'_, '_, 'de> {
    type Error = Error;

    #[inline(always)]
    fn unit_variant(self) -> Result<()> {
        self.unit()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.content(|de| seed.deserialize(de))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        if self.form == EnumForm::Legacy {
            return visitor.visit_seq(DeviceSeq::<true>::new(self.de, &mut self.walk, 1));
        }
        self.content(|de| de.deserialize_seq(visitor))
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: FieldNames, visitor: V) -> Result<V::Value> {
        self.content(|de| de.deserialize_struct("", fields, visitor))
    }
}
