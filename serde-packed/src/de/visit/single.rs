//! Deserializers of one value that has been read already: a key, a unit variant, or an element of a
//! typed array or a byte string.

use super::hint;
use super::leaf::Leaf;
use crate::error::{Cause, Error, Result};
use crate::names::ciborium::{TAGGED, UNTAGGED};
use crate::wire::typed_array::{self, Number};
use serde::de::{self, DeserializeSeed, Unexpected, Visitor};

/// Something that can be handed to a visitor.
pub trait Visit<'de>: Copy {
    fn visit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value>;

    /// Hands the value to a visitor that has asked for a `u8`, or for no particular type.
    #[inline]
    fn visit_byte<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.visit(visitor)
    }

    /// The value's text, if it is a key.
    #[cfg(feature = "alloc")]
    fn key(self) -> Option<&'de str> {
        None
    }

    /// Whether the value is `None` to an `Option`.
    fn is_null(self) -> Result<bool> {
        Ok(false)
    }
}

/// A variant's name or number.
impl<'de> Visit<'de> for Leaf<'_, 'de> {
    #[inline]
    fn visit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        Leaf::visit::<hint::Text, V>(self, crate::wire::FAST, visitor)
    }

    fn is_null(self) -> Result<bool> {
        Ok(matches!(self, Leaf::Unit))
    }
}

/// A key or a variant that is known to be text.
impl<'de> Visit<'de> for &'de str {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn visit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_borrowed_str(self)
    }

    #[cfg(feature = "alloc")]
    fn key(self) -> Option<&'de str> {
        Some(self)
    }
}

/// Text that is not lent.
#[derive(Clone, Copy)]
pub struct Transient<'t>(pub &'t str);

impl<'de> Visit<'de> for Transient<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn visit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_str(self.0)
    }
}

/// What comes next in a typed array or a byte string.
#[derive(Clone, Copy)]
pub enum Element {
    End,
    /// It is no such sequence, and its next element is at the cursor.
    AtCursor,
    Typed(Number),
    /// One byte of a byte string, which only `u8` may take.
    Byte(u8),
    /// The byte string is empty. It still reads only as a sequence of `u8`, so the target's element type has to be
    /// checked.
    NoByte,
}

impl Element {
    /// The type of the elements of a byte string that has this tag and length. `None` if they are its bytes.
    pub fn type_of(tag: u8, len: usize) -> Result<Option<typed_array::Element>> {
        match typed_array::Element::from_tag(tag.into()) {
            _ if u64::from(tag) == typed_array::Element::RESERVED_TAG => Err(Cause::ReservedArray.error()),
            Some(element) if len % element.width() != 0 => Err(Cause::PartialElement.error()),
            element => Ok(element),
        }
    }

    /// Takes the element that begins at the byte `next`.
    #[inline]
    pub fn take(bytes: &[u8], element: Option<typed_array::Element>, next: &mut usize) -> Element {
        let width = element.map_or(1, typed_array::Element::width);
        let number = match (bytes.get(*next..*next + width), element) {
            (Some(bytes), Some(element)) => Element::Typed(element.read(bytes)),
            (Some(&[byte]), None) => Element::Byte(byte),
            (_, None) if bytes.is_empty() => return Element::NoByte,
            _ => return Element::End,
        };
        *next += width;
        number
    }

    /// Hands an element of a typed array or of a byte string to a seed.
    #[inline(never)]
    pub fn give_to<'de, S: DeserializeSeed<'de>>(
        self,
        seed: S,
        index: usize,
        human_readable: bool,
    ) -> Result<Option<S::Value>> {
        match (self, seed.deserialize(Single::new(self, human_readable))) {
            (Element::NoByte, Ok(_)) => Ok(None),
            (Element::NoByte, Err(error)) if error.has_ended() => Ok(None),
            (_, Ok(value)) => Ok(Some(value)),
            (_, Err(error)) => Err(error.within(format_args!("[{index}]"))),
        }
    }
}

impl<'de> Visit<'de> for Element {
    fn visit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Element::Typed(Number::Unsigned(n)) => visitor.visit_u64(n),
            Element::Typed(Number::Signed(n)) => visitor.visit_i64(n),
            Element::Typed(Number::Single(n)) => visitor.visit_f32(n),
            Element::Typed(Number::Double(n)) => visitor.visit_f64(n),
            _ => Err(Cause::OnlyBytes.error()),
        }
    }

    fn visit_byte<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Element::Typed(_) => self.visit(visitor),
            Element::Byte(byte) => visitor.visit_u8(byte),
            _ => Err(Cause::Ended.error()),
        }
    }

    fn is_null(self) -> Result<bool> {
        match self {
            Element::Typed(_) => Ok(false),
            _ => Err(Cause::OnlyBytes.error()),
        }
    }
}

/// A deserializer of one value that has been read already. As an enum, it is a unit variant.
pub struct Single<T> {
    value: T,
    human_readable: bool,
    /// How many newtypes are around it. They take no input, so nothing else would stop a recursive one.
    newtypes: u8,
}

impl<T> Single<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(value: T, human_readable: bool) -> Self {
        Single { value, human_readable, newtypes: 0 }
    }

    /// Goes inside one more newtype.
    #[inline]
    fn wrapped(self) -> Result<Self> {
        let newtypes = self.newtypes.checked_add(1).ok_or_else(|| Cause::TooDeep.error())?;
        Ok(Single { newtypes, ..self })
    }
}

impl<'de, T: Visit<'de>> de::Deserializer<'de> for Single<T> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.value.visit(visitor)
    }

    fn deserialize_u8<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.value.visit_byte(visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.value.visit_byte(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.value.is_null()? {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let (crate::names::RAW, Some(key)) = (name, self.value.key()) {
            let mut plain = alloc::vec::Vec::new();
            crate::wire::put_string(&mut plain, crate::wire::TEXT, key.as_bytes());
            return visitor.visit_enum(Single::new(Leaf::Bytes(&plain), false));
        }
        visitor.visit_newtype_struct(self.wrapped()?)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        if crate::names::is(name, crate::names::ciborium::ENUM) {
            return visitor.visit_enum(Shown { tag: None, content: Some(self.wrapped()?) });
        }
        visitor.visit_enum(self)
    }

    fn is_human_readable(&self) -> bool {
        self.human_readable
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct seq tuple tuple_struct map struct identifier
    }
}

impl<'de, T: Visit<'de>> de::EnumAccess<'de> for Single<T> {
    type Error = Error;
    type Variant = UnitOnly;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, UnitOnly)> {
        Ok((seed.deserialize(self)?, UnitOnly))
    }
}

pub struct UnitOnly;

fn not_unit(expected: &'static str) -> Error {
    de::Error::invalid_type(Unexpected::UnitVariant, &expected)
}

impl<'de> de::VariantAccess<'de> for UnitOnly {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, _: S) -> Result<S::Value> {
        Err(not_unit("newtype variant"))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, _: V) -> Result<V::Value> {
        Err(not_unit("tuple variant"))
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &'static [&'static str], _: V) -> Result<V::Value> {
        Err(not_unit("struct variant"))
    }
}

/// A tag or its absence as ciborium's enum. The number and the content are the two fields of a tuple variant.
pub struct Shown<D> {
    pub tag: Option<u64>,
    pub content: Option<D>,
}

impl<'de, D: de::Deserializer<'de, Error = Error>> de::EnumAccess<'de> for Shown<D> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        let name = if self.tag.is_some() { TAGGED } else { UNTAGGED };
        Ok((seed.deserialize(Single::new(name, false))?, self))
    }
}

impl<'de, D: de::Deserializer<'de, Error = Error>> de::VariantAccess<'de> for Shown<D> {
    type Error = Error;

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        seed.deserialize(self.content.ok_or_else(|| Cause::Refused.error())?)
    }

    fn tuple_variant<V: Visitor<'de>>(mut self, _: usize, visitor: V) -> Result<V::Value> {
        let value = visitor.visit_seq(&mut self)?;
        match self.content {
            Some(_) => Err(Cause::Trailing.error()),
            None => Ok(value),
        }
    }

    fn unit_variant(self) -> Result<()> {
        Err(Cause::Refused.error())
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &'static [&'static str], _: V) -> Result<V::Value> {
        Err(Cause::Refused.error())
    }
}

impl<'de, D: de::Deserializer<'de, Error = Error>> de::SeqAccess<'de> for Shown<D> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if let Some(number) = self.tag.take() {
            return seed.deserialize(de::value::U64Deserializer::new(number)).map(Some);
        }
        self.content.take().map(|content| seed.deserialize(content)).transpose()
    }
}
