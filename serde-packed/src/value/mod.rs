//! A tree for data whose shape is not known.

mod de;
mod order;
mod plain;
mod ser;

pub use de::from_value;
pub use ser::to_value;

use alloc::{boxed::Box, collections::BTreeMap, string::String, vec::Vec};

/// Any CBOR data that serde can express.
///
/// Values are ordered as in serde_cbor: by major type, then as their encodings are. So a map comes
/// out in the order of RFC 8949's deterministic encoding, and not in the order it was read in.
///
/// `undefined` is read as `Null`. Other simple values are an error: see
/// [`Simple`](crate::tags::Simple), or [`unpack`](crate::unpack), which loses nothing.
#[derive(Clone, Debug)]
#[allow(clippy::manual_non_exhaustive)] // Code written for serde_cbor may name the hidden variant.
pub enum Value {
    /// `null` or `undefined`.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// An integer. One beyond 64 bits is written as a bignum, which the feature `tags` reads as a `Tag`.
    Integer(i128),
    /// A float of any width.
    Float(f64),
    /// A byte string.
    Bytes(Vec<u8>),
    /// A text string.
    Text(String),
    /// An array.
    Array(Vec<Value>),
    /// A map. Of two equal keys, the last wins.
    Map(BTreeMap<Value, Value>),
    /// A tagged item. It is always written with its tag, and read with the feature `tags`.
    /// A bignum that `Integer` cannot hold is read as one without it too.
    Tag(u64, Box<Value>),
    #[doc(hidden)]
    __Hidden,
}

macro_rules! conversions {
    ($($variant:ident: $($type:ty),*;)*) => {$($(
        impl From<$type> for Value {
            fn from(value: $type) -> Value {
                Value::$variant(value.into())
            }
        }
    )*)*};
}

conversions! {
    Bool: bool;
    Integer: i8, i16, i32, i64, u8, u16, u32, u64;
    Float: f32, f64;
    Bytes: Vec<u8>;
    Text: String;
    Array: Vec<Value>;
    Map: BTreeMap<Value, Value>;
}
