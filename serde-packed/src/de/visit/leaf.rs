//! Values with nothing inside them, and the tag that may be around a string.

use crate::de::input::read::EitherLifetime;
use crate::error::Result;
use crate::wire::{self, float, Head};
use core::num::NonZeroU8;
use serde::de::Unexpected;

/// What the target asked for, where that changes how an item is presented.
#[derive(Clone, Copy, PartialEq)]
pub enum Want {
    /// Bignums are integers, if they fit in 128 bits.
    Any,
    /// Bignums are integers, even under a tag that the target has taken.
    Integer,
    /// Decimal fractions are floats. All else is as for `Any`.
    Float,
    /// A byte string is itself, whatever its tags.
    Bytes,
    /// Stand-ins are text.
    Text,
    /// Typed arrays, and byte strings other than bignums, are sequences.
    Sequence,
    /// Simple values are their numbers.
    Simple,
    /// A tag is shown rather than seen through.
    Tag,
    /// A path or a `View` only wants the item's kind, and to go into it. Stand-ins are text.
    Part,
}

#[derive(Clone, Copy)]
pub enum Leaf<'t, 'de> {
    Unit,
    Bool(bool),
    /// An unsigned integer and the size of its head, since serde_cbor's visitors see the width that it was written
    /// with.
    Unsigned(u64, u8),
    /// A negative integer as CBOR writes it, `n` for `-1 - n`, and the size of its head.
    Negative(u64, u8),
    /// The bytes of a bignum beyond 64 bits, and whether it is negative.
    Big(&'t [u8], bool),
    F32(f32),
    F64(f64),
    Str(&'t str),
    LentStr(&'de str),
    Bytes(&'t [u8]),
    LentBytes(&'de [u8]),
}

impl<'t, 'de> Leaf<'t, 'de> {
    /// The value of a head that is a whole item. `None` for a simple value that serde lacks.
    #[inline(always)]
    pub fn from_head(head: Head) -> Option<Self> {
        Some(match head.byte {
            ..wire::NINT => Leaf::Unsigned(head.arg, head.size),
            wire::NINT..wire::BYTES => Leaf::Negative(head.arg, head.size),
            wire::FALSE | wire::TRUE => Leaf::Bool(head.byte == wire::TRUE),
            wire::NULL | wire::UNDEFINED => Leaf::Unit,
            wire::F16 => Leaf::F32(float::from_half(head.arg as u16)),
            wire::F32 => Leaf::F32(f32::from_bits(head.arg as u32)),
            wire::F64 => Leaf::F64(f64::from_bits(head.arg)),
            _ => return None,
        })
    }

    /// Checks the content of a text, which begins at this offset if it lies in one piece in the input.
    pub fn text(content: EitherLifetime<'t, 'de>, offset: Option<u64>) -> Result<Self> {
        match content {
            EitherLifetime::Long(bytes) => wire::utf8(bytes, offset).map(Leaf::LentStr),
            EitherLifetime::Short(bytes) => wire::utf8(bytes, offset).map(Leaf::Str),
        }
    }

    /// The value of a bignum.
    pub fn bignum(bytes: &'t [u8], is_negative: bool) -> Self {
        let magnitude = bytes.iter().try_fold(0u64, |n, &byte| (n >> 56 == 0).then_some(n << 8 | u64::from(byte)));
        match magnitude {
            Some(n) if is_negative => Leaf::Negative(n, 9),
            Some(n) => Leaf::Unsigned(n, 9),
            None => Leaf::Big(bytes, is_negative),
        }
    }

    /// What an error calls it, if it is no name or number of a field.
    pub fn unexpected(self) -> Unexpected<'static> {
        match self {
            Leaf::Unit => Unexpected::Unit,
            Leaf::Bool(value) => Unexpected::Bool(value),
            Leaf::Negative(n, _) if n >> 63 == 0 => Unexpected::Signed(!(n as i64)),
            Leaf::F32(n) => Unexpected::Float(n.into()),
            Leaf::F64(n) => Unexpected::Float(n),
            _ => Unexpected::Other("integer"),
        }
    }
}

/// The number of a tag that may change how a byte string reads, as a bignum's or a typed array's does. All such tags
/// are from 1 to 254.
#[derive(Clone, Copy)]
pub struct StringTag(pub NonZeroU8);

impl StringTag {
    pub fn new(tag: u64) -> StringTag {
        StringTag(u8::try_from(tag).ok().and_then(NonZeroU8::new).unwrap_or(NonZeroU8::MAX))
    }

    #[cfg(feature = "alloc")]
    pub fn is_decimal(self) -> bool {
        u64::from(self.0.get()) == crate::decimal::TAG
    }
}

/// The tags of bignums.
const POSITIVE: u8 = 2;
const NEGATIVE: u8 = 3;

/// What a byte string is presented as, which depends on its tag and on what the target asks for.
#[derive(Clone, Copy)]
pub enum BytesAs {
    Bytes,
    Bignum {
        is_negative: bool,
    },
    /// A sequence of numbers: a typed array if this tag says so, and otherwise the bytes.
    Numbers(u8),
}

impl BytesAs {
    /// What a byte string is to the target, by the tag that was dropped or the one that it has been shown.
    #[inline]
    pub fn of(dropped: Option<StringTag>, shown: Option<StringTag>, want: Want) -> BytesAs {
        let tag = dropped.or(shown).map_or(0, |StringTag(tag)| tag.get());
        let is_bignum = matches!(tag, POSITIVE | NEGATIVE);
        match want {
            Want::Integer if is_bignum => BytesAs::Bignum { is_negative: tag == NEGATIVE },
            Want::Any | Want::Float if is_bignum && dropped.is_some() => {
                BytesAs::Bignum { is_negative: tag == NEGATIVE }
            }
            Want::Sequence if !is_bignum || dropped.is_none() => BytesAs::Numbers(tag),
            _ => BytesAs::Bytes,
        }
    }

    #[inline]
    pub fn leaf<'t, 'de: 't>(self, bytes: EitherLifetime<'t, 'de>) -> Leaf<'t, 'de> {
        match (bytes, self) {
            (bytes, BytesAs::Bignum { is_negative }) => Leaf::bignum(bytes.bytes(), is_negative),
            (EitherLifetime::Long(bytes), _) => Leaf::LentBytes(bytes),
            (EitherLifetime::Short(bytes), _) => Leaf::Bytes(bytes),
        }
    }
}
