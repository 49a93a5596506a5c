//! Serde's data model as CBOR, in the same bytes as serde_cbor.

use super::{Compound, Encoder, Write};
use crate::error::{Error, Result};
use crate::wire::{self, float, ARRAY, BYTES, MAP, NINT, SIMPLE, TAG, TEXT, UINT};
use core::fmt::{self, Display};
use serde::ser::{self, Serialize, Serializer};

impl<W: Write, const STREAMS: bool> Encoder<W, STREAMS> {
    /// An integer, as a bignum if no head holds it. A negative one is -1 less the magnitude.
    fn wide(&mut self, magnitude: u128, negative: bool) -> Result<()> {
        if let Ok(magnitude) = u64::try_from(magnitude) {
            return self.head(if negative { NINT } else { UINT }, magnitude);
        }
        self.head(TAG, 2 + u64::from(negative))?;
        self.string(BYTES, &magnitude.to_be_bytes()[magnitude.leading_zeros() as usize / 8..])
    }

    #[inline(never)]
    fn narrow_float(&mut self, value: f64) -> Result<()> {
        self.exact_head(float::narrowest(value))
    }

    #[cold]
    fn simple_value(&mut self, value: u8) -> Result<()> {
        self.simple = false;
        if (24..32).contains(&value) {
            return Err(ser::Error::custom("simple values 24 to 31 do not exist"));
        }
        self.head(SIMPLE, value.into())
    }

    #[inline(always)]
    fn variant(&mut self, index: u32, name: &'static str, as_index: bool) -> Result<()> {
        if as_index {
            return self.head(UINT, index.into());
        }
        #[cfg(feature = "alloc")]
        self.notes.variant(name);
        self.string(TEXT, name.as_bytes())
    }

    /// Opens a variant with content: a map of one pair, or an array with `len` more elements.
    ///
    /// In a map, serde_cbor's `packed_format` numbers struct variants but names the others.
    #[inline(always)]
    fn open_variant(&mut self, index: u32, name: &'static str, len: usize, is_struct: bool) -> Result<()> {
        let legacy = self.style.legacy_enums;
        if legacy {
            self.head(ARRAY, len as u64 + 1)?;
        } else {
            self.put(&[MAP + 1])?;
        }
        self.variant(index, name, self.style.integer_keys && (legacy || is_struct))
    }

    #[inline(always)]
    fn open(&mut self, major: u8, len: Option<usize>) -> Result<Compound<'_, W, STREAMS>> {
        match len {
            Some(len) => self.head(major, len as u64)?,
            None => self.put(&[major + wire::INDEFINITE])?,
        }
        Ok(Compound::new(self, len))
    }
}

macro_rules! widen {
    ($target:ident: $($method:ident($type:ty))*) => {$(
        #[inline]
        fn $method(self, value: $type) -> Result<()> {
            self.$target(value.into())
        }
    )*};
}

impl<'a, W: Write, const STREAMS: bool> Serializer for &'a mut Encoder<W, STREAMS> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Compound<'a, W, STREAMS>;
    type SerializeTuple = Self::SerializeSeq;
    type SerializeTupleStruct = Self::SerializeSeq;
    type SerializeTupleVariant = Self::SerializeSeq;
    type SerializeMap = Self::SerializeSeq;
    type SerializeStruct = Self::SerializeSeq;
    type SerializeStructVariant = Self::SerializeSeq;

    #[inline]
    fn serialize_bool(self, value: bool) -> Result<()> {
        self.put(&[wire::FALSE + u8::from(value)])
    }

    widen!(serialize_i64: serialize_i8(i8) serialize_i16(i16) serialize_i32(i32));
    widen!(serialize_u64: serialize_u16(u16) serialize_u32(u32));

    #[inline]
    fn serialize_u8(self, value: u8) -> Result<()> {
        if self.simple {
            return self.simple_value(value);
        }
        self.head(UINT, value.into())
    }

    #[inline]
    fn serialize_u64(self, value: u64) -> Result<()> {
        self.head(UINT, value)
    }

    #[inline]
    fn serialize_i64(self, value: i64) -> Result<()> {
        let sign = value >> 63;
        self.head(sign as u8 & NINT, (value ^ sign) as u64)
    }

    fn serialize_u128(self, value: u128) -> Result<()> {
        self.wide(value, false)
    }

    #[inline]
    fn serialize_i128(self, value: i128) -> Result<()> {
        self.wide((value ^ value >> 127) as u128, value < 0)
    }

    #[inline]
    fn serialize_f32(self, value: f32) -> Result<()> {
        if value.to_bits() & 0x1fff != 0 && !value.is_nan() {
            let [a, b, c, d] = value.to_be_bytes();
            return self.put(&[wire::F32, a, b, c, d]);
        }
        self.narrow_float(value.into())
    }

    #[inline]
    fn serialize_f64(self, value: f64) -> Result<()> {
        if float::is_wide(value) {
            let mut bytes = [wire::F64; 9];
            bytes[1..].copy_from_slice(&value.to_be_bytes());
            return self.put(&bytes);
        }
        self.narrow_float(value)
    }

    fn serialize_char(self, value: char) -> Result<()> {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    #[inline]
    fn serialize_str(self, value: &str) -> Result<()> {
        self.string(TEXT, value.as_bytes())
    }

    #[inline]
    fn serialize_bytes(self, value: &[u8]) -> Result<()> {
        self.string(BYTES, value)
    }

    #[inline]
    fn serialize_none(self) -> Result<()> {
        self.put(&[wire::NULL])
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        value.serialize(self)
    }

    #[inline]
    fn serialize_unit(self) -> Result<()> {
        self.serialize_none()
    }

    #[inline]
    fn serialize_unit_struct(self, _: &'static str) -> Result<()> {
        self.serialize_none()
    }

    #[inline]
    fn serialize_unit_variant(self, name: &'static str, index: u32, variant: &'static str) -> Result<()> {
        self.type_name(name);
        self.variant(index, variant, self.style.integer_keys)
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, value: &T) -> Result<()> {
        self.newtype(name)?;
        value.serialize(self)
    }

    #[inline]
    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<()> {
        self.type_name(name);
        self.open_variant(index, variant, 1, false)?;
        value.serialize(self)
    }

    #[inline]
    fn serialize_seq(self, len: Option<usize>) -> Result<Self::SerializeSeq> {
        self.open(ARRAY, len)
    }

    #[inline]
    fn serialize_tuple(self, len: usize) -> Result<Self::SerializeSeq> {
        self.open(ARRAY, Some(len))
    }

    #[inline]
    fn serialize_tuple_struct(self, _: &'static str, len: usize) -> Result<Self::SerializeSeq> {
        self.open(ARRAY, Some(len))
    }

    #[inline]
    fn serialize_tuple_variant(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
        len: usize,
    ) -> Result<Self::SerializeSeq> {
        self.type_name(name);
        self.open_variant(index, variant, len, false)?;
        if self.style.legacy_enums {
            return Ok(Compound::new(self, Some(len)));
        }
        self.open(ARRAY, Some(len))
    }

    #[inline]
    fn serialize_map(self, len: Option<usize>) -> Result<Self::SerializeSeq> {
        self.open(MAP, len)
    }

    #[inline(always)]
    fn serialize_struct(self, name: &'static str, len: usize) -> Result<Self::SerializeSeq> {
        self.type_name(name);
        self.open(MAP, Some(len))
    }

    #[inline]
    fn serialize_struct_variant(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
        len: usize,
    ) -> Result<Self::SerializeSeq> {
        self.type_name(name);
        self.open_variant(index, variant, 1, true)?;
        self.open(MAP, Some(len))
    }

    #[cfg(feature = "alloc")]
    fn collect_str<T: Display + ?Sized>(self, value: &T) -> Result<()> {
        let mut text = alloc::string::String::new();
        fmt::write(&mut text, format_args!("{value}"))?;
        self.serialize_str(&text)
    }

    /// Formats the value twice: once for the length in the head, and once for the text.
    #[cfg(not(feature = "alloc"))]
    fn collect_str<T: Display + ?Sized>(self, value: &T) -> Result<()> {
        struct Pieces<F>(F, u64, Result<()>);
        impl<F: FnMut(&[u8]) -> Result<()>> fmt::Write for Pieces<F> {
            fn write_str(&mut self, piece: &str) -> fmt::Result {
                self.1 += piece.len() as u64;
                self.0(piece.as_bytes()).map_err(|error| self.2 = Err(error)).map_err(|()| fmt::Error)
            }
        }
        let format = |put: &mut dyn FnMut(&[u8]) -> Result<()>| -> Result<u64> {
            let mut pieces = Pieces(put, 0, Ok(()));
            let outcome = fmt::write(&mut pieces, format_args!("{value}"));
            pieces.2.and(outcome.map_err(Error::from)).map(|()| pieces.1)
        };
        let len = format(&mut |_| Ok(()))?;
        self.head(TEXT, len)?;
        if format(&mut |piece| self.put(piece))? != len {
            return Err(crate::error::Cause::DisplayChanged.error());
        }
        Ok(())
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.style.human_readable
    }
}
