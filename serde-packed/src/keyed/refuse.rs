//! The methods of a serializer that serde's derive does not call for a keyed type.

macro_rules! refuse {
    ($($method:ident $(<$generic:ident: $bound:path>)? ($($type:ty),*) -> $gives:ident;)*) => {$(
        fn $method $(<$generic: $bound + ?Sized>)? (self, $(_: $type),*) -> Result<Self::$gives, Inner::Error> {
            Err(ser::Error::custom("only a struct or an enum has keys"))
        }
    )*};
}

/// All of a serializer but what it has for structs and for variants.
macro_rules! no_other_values {
    () => {
        type Ok = Inner::Ok;
        type Error = Inner::Error;
        type SerializeSeq = Impossible<Inner::Ok, Inner::Error>;
        type SerializeTuple = Self::SerializeSeq;
        type SerializeTupleStruct = Self::SerializeSeq;
        type SerializeMap = Self::SerializeSeq;

        refuse! {
            serialize_bool(bool) -> Ok; serialize_char(char) -> Ok; serialize_f32(f32) -> Ok; serialize_f64(f64) -> Ok;
            serialize_i8(i8) -> Ok; serialize_i16(i16) -> Ok; serialize_i32(i32) -> Ok; serialize_i64(i64) -> Ok;
            serialize_u8(u8) -> Ok; serialize_u16(u16) -> Ok; serialize_u32(u32) -> Ok; serialize_u64(u64) -> Ok;
            serialize_str(&str) -> Ok; serialize_bytes(&[u8]) -> Ok; collect_str<V: core::fmt::Display>(&V) -> Ok;
            serialize_none() -> Ok; serialize_some<V: Serialize>(&V) -> Ok;
            serialize_unit() -> Ok; serialize_unit_struct(&'static str) -> Ok;
            serialize_newtype_struct<V: Serialize>(&'static str, &V) -> Ok;
            serialize_seq(Option<usize>) -> SerializeSeq;
            serialize_map(Option<usize>) -> SerializeMap;
            serialize_tuple(usize) -> SerializeTuple;
            serialize_tuple_struct(&'static str, usize) -> SerializeTupleStruct;
        }
    };
}

/// All of a serializer but what it has for structs.
macro_rules! only_structs {
    () => {
        no_other_values!();
        type SerializeTupleVariant = Self::SerializeSeq;
        type SerializeStructVariant = Self::SerializeSeq;

        refuse! {
            serialize_unit_variant(&'static str, u32, &'static str) -> Ok;
            serialize_newtype_variant<V: Serialize>(&'static str, u32, &'static str, &V) -> Ok;
            serialize_tuple_variant(&'static str, u32, &'static str, usize) -> SerializeTupleVariant;
            serialize_struct_variant(&'static str, u32, &'static str, usize) -> SerializeStructVariant;
        }
    };
}
