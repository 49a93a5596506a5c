//! The members of arrays and maps.

use super::marks::Mark;
use super::{Encoder, Output};
use crate::error::{Cause, Error, Result};
use crate::wire::UINT;
use serde::ser::{self, Serialize};

/// An open array or map. It counts its members, since a wrong length would corrupt all after it.
pub struct Compound<'a, O, F = <O as Output>::Fields> {
    pub encoder: &'a mut Encoder<O>,
    declared: Option<usize>,
    written: usize,
    /// Fields of a struct that were left out. They keep their numbers.
    skipped: usize,
    /// A map's key has no value yet.
    in_pair: bool,
    fields: F,
}

impl<'a, O: Output> Compound<'a, O> {
    #[inline(always)]
    pub(super) fn new(encoder: &'a mut Encoder<O>, declared: Option<usize>, fields: O::Fields) -> Self {
        Compound { encoder, declared, written: 0, skipped: 0, in_pair: false, fields }
    }

    #[inline(always)]
    fn member<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.written += 1;
        value.serialize(&mut *self.encoder)?;
        self.encoder.output.after_member()
    }

    #[cfg_attr(feature = "alloc", inline(always))]
    fn field<T: Serialize + ?Sized>(&mut self, key: &'static str, value: &T) -> Result<()> {
        self.begin_field(key)?;
        value.serialize(&mut *self.encoder)?;
        self.end_field()
    }

    /// Writes a field's key. With no allocator this is not inlined, so that each field adds little flash.
    #[cfg_attr(feature = "alloc", inline(always))]
    #[cfg_attr(not(feature = "alloc"), inline(never))]
    fn begin_field(&mut self, key: &'static str) -> Result<()> {
        let done = self.written;
        self.written += 1;
        if self.encoder.style.integer_keys {
            return number_key(self.encoder, done + self.skipped);
        }
        self.encoder.output.field(&mut self.fields, key, done)
    }

    #[cfg_attr(feature = "alloc", inline(always))]
    #[cfg_attr(not(feature = "alloc"), inline(never))]
    fn end_field(&mut self) -> Result<()> {
        self.encoder.output.after_field(&mut self.fields)
    }

    #[cfg_attr(feature = "alloc", inline(always))]
    #[cfg_attr(not(feature = "alloc"), inline(never))]
    pub fn close(&mut self) -> Result<()> {
        match self.declared {
            _ if self.in_pair => Err(unpaired()),
            Some(declared) if declared != self.written => Err(wrong_length(declared, self.written)),
            declared => self.encoder.output.close_members(&mut self.fields, declared),
        }
    }
}

#[inline(never)]
fn number_key<O: Output>(encoder: &mut Encoder<O>, number: usize) -> Result<()> {
    encoder.output.integer(UINT, number as u64)
}

#[cold]
#[inline(never)]
fn wrong_length(declared: usize, written: usize) -> Error {
    Cause::WrongLength.error().detail(format_args!(": {written} written, {declared} declared"))
}

#[cold]
fn unpaired() -> Error {
    Cause::Unpaired.error()
}

macro_rules! sequences {
    ($($trait:ident::$method:ident)*) => {$(
        impl<O: Output> ser::$trait for Compound<'_, O> {
            type Ok = ();
            type Error = Error;

            #[inline(always)]
            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                self.member(value)
            }

            #[inline(always)]
            fn end(mut self) -> Result<()> {
                self.close()
            }
        }
    )*};
}

sequences! {
    SerializeSeq::serialize_element
    SerializeTuple::serialize_element
    SerializeTupleStruct::serialize_field
    SerializeTupleVariant::serialize_field
}

macro_rules! structs {
    ($($trait:ident)*) => {$(
        impl<O: Output> ser::$trait for Compound<'_, O> {
            type Ok = ();
            type Error = Error;

            #[inline(always)]
            fn serialize_field<T: Serialize + ?Sized>(&mut self, key: &'static str, value: &T) -> Result<()> {
                self.field(key, value)
            }

            #[inline(always)]
            fn skip_field(&mut self, key: &'static str) -> Result<()> {
                self.skipped += 1;
                self.encoder.output.skipped_field(&mut self.fields, key);
                Ok(())
            }

            #[inline(always)]
            fn end(mut self) -> Result<()> {
                self.close()
            }
        }
    )*};
}

structs!(SerializeStruct SerializeStructVariant);

impl<O: Output> ser::SerializeMap for Compound<'_, O> {
    type Ok = ();
    type Error = Error;

    #[inline]
    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        if core::mem::replace(&mut self.in_pair, true) {
            return Err(unpaired());
        }
        #[cfg(feature = "alloc")]
        if O::TAKES_PLAIN_KEYS {
            let Some(buffer) = self.encoder.output.key_buffer() else { return Ok(()) };
            let start = buffer.len();
            Encoder::new(buffer, self.encoder.style).value(key)?;
            return self.encoder.output.take_key(&mut self.fields, start, self.written);
        }
        let outer = self.encoder.output.mark(Mark::Whole);
        let outcome = key.serialize(&mut *self.encoder);
        self.encoder.output.restore(outer);
        outcome
    }

    #[inline]
    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        if !core::mem::take(&mut self.in_pair) {
            return Err(unpaired());
        }
        self.member(value)?;
        #[cfg(feature = "alloc")]
        if O::TAKES_PLAIN_KEYS {
            return self.encoder.output.after_field(&mut self.fields);
        }
        Ok(())
    }

    #[inline]
    fn end(mut self) -> Result<()> {
        self.close()
    }
}
