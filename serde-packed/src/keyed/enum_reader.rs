//! A deserializer that translates the key of an enum's variant into its position.
//!
//! Our input is asked for any value, and not for an enum, since serde's buffer for untagged enums and `flatten` takes no
//! integer for one. `EnumReader` wraps in turn the deserializer and the enum's visitor, `Choice` the access to the
//! variant, and `Chosen` the access to its content.

use super::reader::{Input, Label, Reader, Rules, UnknownKey};
use super::Keys;
use core::{fmt, marker::PhantomData};
use serde::de::{
    self, DeserializeSeed, Deserializer, EnumAccess, IgnoredAny, IntoDeserializer, MapAccess, VariantAccess, Visitor,
};

#[derive(Clone, Copy)]
pub struct Variant {
    /// The keys of its fields. They are left out if no field has one.
    pub fields: Keys,
    /// The variant has `#[serde(other)]`, and so stands for each unknown variant, whatever content that has.
    pub is_other: bool,
}

#[derive(Clone, Copy)]
struct Enum<'r> {
    /// The rules for the variants' own keys.
    rules: &'r Rules,
    variants: &'static [Variant],
    names: &'static [&'static str],
    denies_unknown_fields: bool,
}

impl UnknownKey for Enum<'_> {
    fn error<E: de::Error>(self, _key: &dyn fmt::Display) -> E {
        #[cfg(feature = "alloc")]
        return E::unknown_variant(&alloc::string::ToString::to_string(_key), self.names);
        // An error then keeps no message, and not formatting the key saves flash.
        #[cfg(not(feature = "alloc"))]
        return E::unknown_variant("", self.names);
    }
}

pub struct EnumReader<'r, Inner>(Inner, Enum<'r>);

impl<'r, Inner> EnumReader<'r, Inner> {
    #[inline]
    pub fn new(inner: Inner, rules: &'r Rules, variants: &'static [Variant], denies_unknown_fields: bool) -> Self {
        EnumReader(inner, Enum { rules, variants, names: &[], denies_unknown_fields })
    }
}

impl<'de, Inner: Deserializer<'de>> Deserializer<'de> for EnumReader<'_, Inner> {
    type Error = Inner::Error;

    #[inline]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Inner::Error> {
        let visitor = EnumReader(visitor, Enum { names, ..self.1 });
        match self.1.rules.input::<Inner::Error>() {
            Input::Ours | Input::OursOrText => self.0.deserialize_any(visitor),
            Input::Other => self.0.deserialize_enum(name, names, visitor),
        }
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Inner::Error> {
        self.deserialize_enum("", &[], visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

/// The methods of a visitor for a variant that is just its key or its name.
macro_rules! bare {
    ($($method:ident($type:ty))*) => {$(
        #[inline]
        fn $method<E: de::Error>(self, key: $type) -> Result<Inner::Value, E> {
            self.visit_enum(Bare(key.into_deserializer()))
        }
    )*};
}

impl<'de, Inner: Visitor<'de>> Visitor<'de> for EnumReader<'_, Inner> {
    type Value = Inner::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.1.rules.note_greeting(f);
        self.0.expecting(f)
    }

    #[inline]
    fn visit_enum<A: EnumAccess<'de>>(self, inner: A) -> Result<Inner::Value, A::Error> {
        self.0.visit_enum(Choice { inner, of: self.1, has_content: false })
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Inner::Value, A::Error> {
        let inner = de::value::MapAccessDeserializer::new(&mut map);
        let value = self.0.visit_enum(Choice { inner, of: self.1, has_content: true })?;
        match map.next_key::<IgnoredAny>()? {
            None => Ok(value),
            Some(_) => Err(de::Error::invalid_length(2, &"a map of one pair")),
        }
    }

    bare!(visit_u64(u64) visit_i64(i64) visit_u128(u128) visit_i128(i128) visit_str(&str));

    /// With the feature `tags`, a tag comes as a newtype.
    fn visit_newtype_struct<D: Deserializer<'de>>(self, content: D) -> Result<Inner::Value, D::Error> {
        content.deserialize_any(self)
    }
}

/// A variant with no content.
struct Bare<Key>(Key);

impl<'de, Key: Deserializer<'de>> EnumAccess<'de> for Bare<Key> {
    type Error = Key::Error;
    /// Serde's own access to no content, which can only be had from one of its deserializers.
    type Variant = <de::value::U32Deserializer<Key::Error> as EnumAccess<'de>>::Variant;

    #[inline]
    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self::Variant), Key::Error> {
        let (IgnoredAny, no_content) = de::value::U32Deserializer::<Key::Error>::new(0).variant()?;
        Ok((seed.deserialize(self.0)?, no_content))
    }
}

struct Choice<'r, Inner> {
    inner: Inner,
    of: Enum<'r>,
    /// The enum is known to be written as a map of one pair.
    has_content: bool,
}

impl<'de, 'r, Inner: EnumAccess<'de>> EnumAccess<'de> for Choice<'r, Inner> {
    type Error = Inner::Error;
    type Variant = Chosen<'r, Inner::Variant>;

    #[inline]
    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self::Variant), Inner::Error> {
        let (identifier, inner) = self.inner.variant_seed(Label(seed, self.of.rules, self.of))?;
        let variant = Variant { fields: &[], is_other: false };
        Ok((identifier, Chosen { inner, of: self.of, variant, has_content: self.has_content }))
    }

    /// This is what serde's derive calls. Its identifier has a variant for each of the enum's, so comparing them tells
    /// the position, whether a key or a name was read.
    #[inline]
    fn variant<I: de::Deserialize<'de>>(self) -> Result<(I, Self::Variant), Inner::Error> {
        let (identifier, mut chosen) = self.variant_seed(PhantomData::<I>)?;
        for (position, variant) in chosen.of.variants.iter().enumerate() {
            let is_it = || {
                let other = I::deserialize(de::value::U64Deserializer::<Inner::Error>::new(position as u64));
                other.is_ok_and(|other| core::mem::discriminant(&other) == core::mem::discriminant(&identifier))
            };
            if (variant.is_other || !variant.fields.is_empty()) && is_it() {
                chosen.variant = *variant;
            }
        }
        Ok((identifier, chosen))
    }
}

struct Chosen<'r, Inner> {
    inner: Inner,
    of: Enum<'r>,
    variant: Variant,
    has_content: bool,
}

impl<'de, Inner: VariantAccess<'de>> VariantAccess<'de> for Chosen<'_, Inner> {
    type Error = Inner::Error;

    #[inline]
    fn unit_variant(self) -> Result<(), Inner::Error> {
        if self.variant.is_other && self.has_content {
            return self.inner.newtype_variant().map(|IgnoredAny| ());
        }
        self.inner.unit_variant()
    }

    #[inline]
    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Inner::Error> {
        self.inner.newtype_variant_seed(seed)
    }

    #[inline]
    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Inner::Error> {
        self.inner.tuple_variant(len, visitor)
    }

    #[inline]
    fn struct_variant<V: Visitor<'de>>(
        self,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Inner::Error> {
        if self.variant.fields.is_empty() {
            return self.inner.struct_variant(names, visitor);
        }
        let rules = Rules {
            keys: self.variant.fields,
            denies_unknown: self.of.denies_unknown_fields,
            input: self.of.rules.input.clone(),
        };
        self.inner.struct_variant(names, Reader(visitor, &rules))
    }
}
