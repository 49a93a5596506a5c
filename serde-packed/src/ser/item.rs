//! Serde's `Serializer` for the top level of an item. All within it goes straight to the encoder.

use super::{Serializer, Sink, Write};
use crate::encode::Compound;
use crate::error::{Error, Result};
use serde::ser::{self, Serialize};

/// A top-level array or map.
pub struct Outermost<'a, W> {
    compound: Compound<'a, Sink<W>, ()>,
    failed: bool,
}

impl<W: Write> Outermost<'_, W> {
    /// Drops the item if a member failed, so that no part of it ends up in front of the next.
    #[inline]
    fn check(&mut self, outcome: Result<()>) -> Result<()> {
        if outcome.is_err() {
            self.failed = true;
            Serializer::reset(self.compound.encoder);
        }
        outcome
    }

    fn finish(mut self) -> Result<()> {
        let outcome = if self.failed {
            Err(ser::Error::custom("an earlier part of the item failed"))
        } else {
            self.compound.close()
        };
        Serializer::finish(self.compound.encoder, outcome)
    }
}

macro_rules! whole_items {
    ($($method:ident $(<$generic:ident: $bound:path>)? ($($name:ident: $type:ty),*))*) => {$(
        fn $method $(<$generic: $bound + ?Sized>)? (self, $($name: $type),*) -> Result<()> {
            let encoder = self.begin()?;
            let outcome = encoder.$method($($name),*);
            Serializer::finish(encoder, outcome)
        }
    )*};
}

macro_rules! containers {
    ($($method:ident($($name:ident: $type:ty),*))*) => {$(
        fn $method(self, $($name: $type),*) -> Result<Outermost<'a, W>> {
            let compound = self.begin()?.$method($($name),*)?;
            Serializer::after_head(compound.encoder)?;
            Ok(Outermost { compound, failed: false })
        }
    )*};
}

impl<'a, W: Write> ser::Serializer for &'a mut Serializer<W> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Outermost<'a, W>;
    type SerializeTuple = Outermost<'a, W>;
    type SerializeTupleStruct = Outermost<'a, W>;
    type SerializeTupleVariant = Outermost<'a, W>;
    type SerializeMap = Outermost<'a, W>;
    type SerializeStruct = Outermost<'a, W>;
    type SerializeStructVariant = Outermost<'a, W>;

    whole_items! {
        serialize_bool(value: bool) serialize_char(value: char) serialize_f32(value: f32) serialize_f64(value: f64)
        serialize_i8(value: i8) serialize_i16(value: i16) serialize_i32(value: i32) serialize_i64(value: i64)
        serialize_u8(value: u8) serialize_u16(value: u16) serialize_u32(value: u32) serialize_u64(value: u64)
        serialize_i128(value: i128) serialize_u128(value: u128)
        serialize_str(value: &str) serialize_bytes(value: &[u8])
        serialize_none() serialize_unit() serialize_unit_struct(name: &'static str)
        serialize_unit_variant(name: &'static str, index: u32, variant: &'static str)
        serialize_some<T: Serialize>(value: &T)
        serialize_newtype_struct<T: Serialize>(name: &'static str, value: &T)
        serialize_newtype_variant<T: Serialize>(name: &'static str, index: u32, variant: &'static str, value: &T)
        collect_str<T: core::fmt::Display>(value: &T)
    }

    containers! {
        serialize_seq(len: Option<usize>)
        serialize_map(len: Option<usize>)
        serialize_tuple(len: usize)
        serialize_tuple_struct(name: &'static str, len: usize)
        serialize_struct(name: &'static str, len: usize)
        serialize_tuple_variant(name: &'static str, index: u32, variant: &'static str, len: usize)
        serialize_struct_variant(name: &'static str, index: u32, variant: &'static str, len: usize)
    }

    fn is_human_readable(&self) -> bool {
        self.encoder.style.human_readable
    }
}

macro_rules! members {
    ($($trait:ident: $($method:ident($($key:ident)?))* $(+ $skip:ident)?;)*) => {$(
        impl<W: Write> ser::$trait for Outermost<'_, W> {
            type Ok = ();
            type Error = Error;

            $(
                #[inline]
                fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? value: &T) -> Result<()> {
                    let outcome = ser::$trait::$method(&mut self.compound, $($key,)? value);
                    self.check(outcome)
                }
            )*

            $(
                fn $skip(&mut self, key: &'static str) -> Result<()> {
                    ser::$trait::$skip(&mut self.compound, key)
                }
            )?

            fn end(self) -> Result<()> {
                self.finish()
            }
        }
    )*};
}

members! {
    SerializeSeq: serialize_element();
    SerializeTuple: serialize_element();
    SerializeTupleStruct: serialize_field();
    SerializeTupleVariant: serialize_field();
    SerializeMap: serialize_key() serialize_value();
    SerializeStruct: serialize_field(key) + skip_field;
    SerializeStructVariant: serialize_field(key) + skip_field;
}
