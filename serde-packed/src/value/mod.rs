//! A tree for data whose shape is not known. *Needs the feature `alloc`.*

mod access;
mod de;
mod from;
mod literal;
mod order;
mod plain;
mod ser;

pub use crate::pointer::Index;
pub use de::from_value;
pub use ser::to_value;

use alloc::{boxed::Box, collections::BTreeMap, string::String, vec::Vec};
use core::fmt;

/// Any CBOR data that serde can express.
///
/// Values are ordered as in serde_cbor: by major type, then as their encodings are. So a map comes
/// out in the order of RFC 8949's deterministic encoding, and not in the order it was read in.
///
/// `undefined` is read as `Null`. Other simple values are an error: see
/// [`Simple`](crate::tags::Simple), or [`RawValue`](crate::RawValue), which loses nothing.
///
/// ```
/// let value: serde_packed::Value = serde_packed::from_slice(b"\xa1\x61a\x82\x01\x02")?;
/// assert_eq!(value["a"][1].as_u64(), Some(2));
/// assert_eq!(value.to_string(), r#"{"a": [1, 2]}"#);
/// # Ok::<(), serde_packed::Error>(())
/// ```
///
/// *Needs the feature `alloc`.*
#[derive(Clone, Debug, Default)]
#[allow(clippy::manual_non_exhaustive)] // Code written for serde_cbor may name the hidden variant.
pub enum Value {
    /// `null` or `undefined`.
    #[default]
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

impl fmt::Display for Value {
    /// Diagnostic notation (RFC 8949, section 8): on one line, or for `{:#}` over several.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match crate::encode::plain(self) {
            Ok(plain) => crate::notation::display(&plain, f),
            Err(error) => write!(f, "/ {error} /"),
        }
    }
}
