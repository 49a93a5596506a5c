// Pasted into each keyed struct's `serialize`: a serializer that turns the struct into a map.
//
// Serde's derive either writes or skips each field, in order, so counting those calls tells which
// field it is. `keys` has the key of each, or `None` for one that keeps its name.

use ::core::option::Option::{self, Some};
use ::core::result::Result::{self, Err, Ok};
use _serde::ser::{self, Impossible, Serialize, SerializeMap, Serializer};

struct Writer<Inner> {
    inner: Inner,
    keys: ::core::slice::Iter<'static, Option<i64>>,
}

impl<Inner: SerializeMap> ser::SerializeStruct for Writer<Inner> {
    type Ok = Inner::Ok;
    type Error = Inner::Error;

    #[inline]
    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<(), Inner::Error> {
        match self.keys.next() {
            Some(Some(key)) => self.inner.serialize_entry(key, value),
            _ => self.inner.serialize_entry(name, value),
        }
    }

    #[inline]
    fn skip_field(&mut self, _: &'static str) -> Result<(), Inner::Error> {
        self.keys.next();
        Ok(())
    }

    #[inline]
    fn end(self) -> Result<Inner::Ok, Inner::Error> {
        self.inner.end()
    }
}

/// The methods that serde's derive does not call for a struct.
macro_rules! refuse {
    ($($method:ident $(<$generic:ident: $bound:path>)? ($($type:ty),*) -> $gives:ident;)*) => {$(
        fn $method $(<$generic: $bound + ?Sized>)? (self, $(_: $type),*) -> Result<Self::$gives, Inner::Error> {
            Err(ser::Error::custom("only a struct has keys"))
        }
    )*};
}

/// All of a serializer but what it has for structs.
macro_rules! only_structs {
    () => {
        type Ok = Inner::Ok;
        type Error = Inner::Error;
        type SerializeSeq = Impossible<Inner::Ok, Inner::Error>;
        type SerializeTuple = Self::SerializeSeq;
        type SerializeTupleStruct = Self::SerializeSeq;
        type SerializeTupleVariant = Self::SerializeSeq;
        type SerializeMap = Self::SerializeSeq;
        type SerializeStructVariant = Self::SerializeSeq;

        refuse! {
            serialize_bool(bool) -> Ok; serialize_char(char) -> Ok; serialize_f32(f32) -> Ok; serialize_f64(f64) -> Ok;
            serialize_i8(i8) -> Ok; serialize_i16(i16) -> Ok; serialize_i32(i32) -> Ok; serialize_i64(i64) -> Ok;
            serialize_u8(u8) -> Ok; serialize_u16(u16) -> Ok; serialize_u32(u32) -> Ok; serialize_u64(u64) -> Ok;
            serialize_str(&str) -> Ok; serialize_bytes(&[u8]) -> Ok; collect_str<T: ::core::fmt::Display>(&T) -> Ok;
            serialize_none() -> Ok; serialize_some<T: Serialize>(&T) -> Ok;
            serialize_unit() -> Ok; serialize_unit_struct(&'static str) -> Ok;
            serialize_unit_variant(&'static str, u32, &'static str) -> Ok;
            serialize_newtype_struct<T: Serialize>(&'static str, &T) -> Ok;
            serialize_newtype_variant<T: Serialize>(&'static str, u32, &'static str, &T) -> Ok;
            serialize_seq(Option<usize>) -> SerializeSeq;
            serialize_map(Option<usize>) -> SerializeMap;
            serialize_tuple(usize) -> SerializeTuple;
            serialize_tuple_struct(&'static str, usize) -> SerializeTupleStruct;
            serialize_tuple_variant(&'static str, u32, &'static str, usize) -> SerializeTupleVariant;
            serialize_struct_variant(&'static str, u32, &'static str, usize) -> SerializeStructVariant;
        }
    };
}

impl<Inner: Serializer> Serializer for Writer<Inner> {
    type SerializeStruct = Writer<Inner::SerializeMap>;

    #[inline]
    fn serialize_struct(self, _: &'static str, len: usize) -> Result<Self::SerializeStruct, Inner::Error> {
        Ok(Writer { inner: self.inner.serialize_map(Some(len))?, keys: self.keys })
    }

    only_structs!();
}
