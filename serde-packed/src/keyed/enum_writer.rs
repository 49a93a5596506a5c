//! A serializer that writes the key of an enum's variant.
//!
//! A unit variant becomes its key, and any other a map from its key to its content. Serde gives the fields of a variant
//! one by one, but a map takes a value as a whole. So for a variant with fields, the derive runs twice: `VariantWriter`
//! learns which variant it is and begins the map, and `ContentWriter` writes the fields as its value.

use super::writer::{Key, Writer};
use super::{Derived, Keys};
use crate::names;
use serde::ser::{self, Impossible, Serialize, SerializeMap, Serializer};

/// For each variant, its key and those of its fields. The latter are left out if no field has one.
pub type Variants = &'static [(Option<i64>, Keys)];

/// An enum that is written with its keys.
pub struct KeyedEnum<'a, T>(pub &'a T, pub Variants);

impl<T: Derived> Serialize for KeyedEnum<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.write_derived(VariantWriter { value: self.0, variants: self.1, inner: serializer })
    }
}

/// An enum that is written as serde derives it.
pub struct NamedEnum<'a, T>(pub &'a T);

impl<T: Derived> Serialize for NamedEnum<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.write_derived(serializer)
    }
}

struct VariantWriter<'a, T, Inner> {
    value: &'a T,
    variants: Variants,
    inner: Inner,
}

impl<T: Derived, Inner: Serializer> VariantWriter<'_, T, Inner> {
    #[inline]
    fn keys(&self, index: u32) -> (Option<i64>, Keys) {
        self.variants.get(index as usize).copied().unwrap_or_default()
    }

    /// `#[packed]` marks an enum by the end of its name. That mark is passed on as a newtype.
    #[inline]
    fn write<V: Serialize>(self, name: &'static str, variant: V) -> Result<Inner::Ok, Inner::Error> {
        if names::ends_with_keys(name) {
            return self.inner.serialize_newtype_struct(names::KEYS, &variant);
        }
        variant.serialize(self.inner)
    }

    #[inline]
    fn write_fields(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
    ) -> Result<Written<Inner>, Inner::Error> {
        let ((key, fields), value) = (self.keys(index), self.value);
        self.write(name, Pair(key, variant, Content(value, fields))).map(Written)
    }
}

impl<T: Derived, Inner: Serializer> Serializer for VariantWriter<'_, T, Inner> {
    type SerializeTupleVariant = Written<Inner>;
    type SerializeStructVariant = Written<Inner>;
    type SerializeStruct = Self::SerializeSeq;

    #[inline]
    fn serialize_unit_variant(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
    ) -> Result<Inner::Ok, Inner::Error> {
        match self.keys(index).0 {
            Some(key) => self.write(name, key),
            // As a variant, `packed_format` would write its position, which would read as a key.
            _ => self.write(name, variant),
        }
    }

    #[inline]
    fn serialize_newtype_variant<V: Serialize + ?Sized>(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
        content: &V,
    ) -> Result<Inner::Ok, Inner::Error> {
        let key = self.keys(index).0;
        self.write(name, Pair(key, variant, content))
    }

    #[inline]
    fn serialize_tuple_variant(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Written<Inner>, Inner::Error> {
        self.write_fields(name, index, variant)
    }

    #[inline]
    fn serialize_struct_variant(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Written<Inner>, Inner::Error> {
        self.write_fields(name, index, variant)
    }

    no_other_values!();
    refuse! { serialize_struct(&'static str, usize) -> SerializeStruct; }
}

/// A map from a variant's key, or else its name, to its content.
struct Pair<V>(Option<i64>, &'static str, V);

impl<V: Serialize> Serialize for Pair<V> {
    #[inline]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(1))?;
        match self.0 {
            Some(key) => map.serialize_key(&Key(self.1, key))?,
            _ => map.serialize_key(self.1)?,
        }
        map.serialize_value(&self.2)?;
        map.end()
    }
}

/// A variant that has been written already, so its fields are passed over.
struct Written<Inner: Serializer>(Inner::Ok);

impl<Inner: Serializer> ser::SerializeTupleVariant for Written<Inner> {
    type Ok = Inner::Ok;
    type Error = Inner::Error;

    fn serialize_field<V: ?Sized>(&mut self, _: &V) -> Result<(), Inner::Error> {
        Ok(())
    }

    fn end(self) -> Result<Inner::Ok, Inner::Error> {
        Ok(self.0)
    }
}

impl<Inner: Serializer> ser::SerializeStructVariant for Written<Inner> {
    type Ok = Inner::Ok;
    type Error = Inner::Error;

    fn serialize_field<V: ?Sized>(&mut self, _: &'static str, _: &V) -> Result<(), Inner::Error> {
        Ok(())
    }

    fn end(self) -> Result<Inner::Ok, Inner::Error> {
        Ok(self.0)
    }
}

/// The fields of an enum's variant, with their keys.
struct Content<'a, T>(&'a T, Keys);

impl<T: Derived> Serialize for Content<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.write_derived(ContentWriter(serializer, self.1))
    }
}

struct ContentWriter<Inner>(Inner, Keys);

impl<Inner: Serializer> Serializer for ContentWriter<Inner> {
    type SerializeTupleVariant = Elements<Inner::SerializeTuple>;
    type SerializeStructVariant = Members<Inner>;
    type SerializeStruct = Self::SerializeSeq;

    #[inline]
    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        _: &'static str,
        len: usize,
    ) -> Result<Self::SerializeTupleVariant, Inner::Error> {
        self.0.serialize_tuple(len).map(Elements)
    }

    #[inline]
    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        len: usize,
    ) -> Result<Members<Inner>, Inner::Error> {
        match self.1 {
            [] => self.0.serialize_struct(variant, len).map(Members::Named),
            keys => Writer { inner: self.0, keys: keys.iter() }.serialize_struct(variant, len).map(Members::Keyed),
        }
    }

    no_other_values!();
    refuse! {
        serialize_struct(&'static str, usize) -> SerializeStruct;
        serialize_unit_variant(&'static str, u32, &'static str) -> Ok;
        serialize_newtype_variant<V: Serialize>(&'static str, u32, &'static str, &V) -> Ok;
    }
}

/// The fields of a tuple variant.
struct Elements<Inner>(Inner);

impl<Inner: ser::SerializeTuple> ser::SerializeTupleVariant for Elements<Inner> {
    type Ok = Inner::Ok;
    type Error = Inner::Error;

    #[inline]
    fn serialize_field<V: Serialize + ?Sized>(&mut self, value: &V) -> Result<(), Inner::Error> {
        self.0.serialize_element(value)
    }

    #[inline]
    fn end(self) -> Result<Inner::Ok, Inner::Error> {
        self.0.end()
    }
}

/// The fields of a struct variant. If none has a key they stay a struct, which a device writes as a record.
enum Members<Inner: Serializer> {
    Named(Inner::SerializeStruct),
    Keyed(Writer<Inner::SerializeMap>),
}

impl<Inner: Serializer> ser::SerializeStructVariant for Members<Inner> {
    type Ok = Inner::Ok;
    type Error = Inner::Error;

    #[inline]
    fn serialize_field<V: Serialize + ?Sized>(&mut self, name: &'static str, value: &V) -> Result<(), Inner::Error> {
        match self {
            Members::Named(fields) => ser::SerializeStruct::serialize_field(fields, name, value),
            Members::Keyed(fields) => ser::SerializeStruct::serialize_field(fields, name, value),
        }
    }

    #[inline]
    fn skip_field(&mut self, name: &'static str) -> Result<(), Inner::Error> {
        match self {
            Members::Named(fields) => ser::SerializeStruct::skip_field(fields, name),
            Members::Keyed(fields) => ser::SerializeStruct::skip_field(fields, name),
        }
    }

    #[inline]
    fn end(self) -> Result<Inner::Ok, Inner::Error> {
        match self {
            Members::Named(fields) => ser::SerializeStruct::end(fields),
            Members::Keyed(fields) => ser::SerializeStruct::end(fields),
        }
    }
}
