//! CBOR and Packed CBOR for serde, and a drop-in replacement for `serde_cbor`.
//!
//! Packed CBOR replaces repeated values, prefixes and map keys with references into a table. It is read in place: there
//! is no decompression step, and strings can be borrowed from the input.
//!
//! This is the reference. **[The manual](manual) says what to use for what**, and [explains the
//! format](manual::format).
//!
//! # Small messages
//! A [`Trainer`] learns from samples what your messages have in common, and a [`Codec`] then writes only the rest.
//!
//! ```
//! use serde_packed::{Codec, Trainer};
//!
//! #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
//! struct Reading { sensor: String, unit: String, value: u32 }
//! let reading = |n: u32| Reading { sensor: format!("greenhouse/north/{n}"), unit: "hectopascal".into(), value: n };
//!
//! let codec = Codec::new(Trainer::new().train((0..100).map(reading)).unwrap()); // both sides keep this dictionary
//! let bytes = codec.to_vec(&reading(1013)).unwrap();
//! assert!(bytes.len() < 25); // 56 as plain CBOR
//! assert_eq!(codec.from_slice::<Reading>(&bytes).unwrap(), reading(1013));
//! ```
//!
//! # Marks
//! With no dictionary, [`#[packed]`](macro@packed) says what an item repeats. [`pack`] finds that by itself, and a
//! [`Packer`] has the options.
//!
//! ```
//! #[serde_packed::packed]
//! #[derive(serde::Serialize, serde::Deserialize)]
//! struct Reading<'a> {
//!     #[packed(share)]
//!     unit: &'a str,
//!     value: u32,
//! }
//!
//! let readings: Vec<_> = (0..100).map(|value| Reading { unit: "hectopascal", value }).collect();
//! let bytes = serde_packed::to_vec(&readings).unwrap(); // the keys and the unit are written once
//! assert_eq!(serde_packed::from_slice::<Vec<Reading>>(&bytes).unwrap()[99].unit, "hectopascal"); // borrowed
//! ```
//!
//! # In place of serde_cbor
//! It has that crate's API. [`to_vec`] writes the same bytes, unless the value has marks.
//!
//! [`from_slice`] and [`from_reader`] take plain and packed input alike. An [`Unpacker`] has the options: limits,
//! dialects, dictionaries and validation. [`unpack`] turns packed bytes into plain ones. [`from_slice_at`] reads one
//! part by its path, a [`View`] many, and a [`RawValue`] passes a part on. [`with`] has the standard tags for times and
//! the like.
//!
//! # Features
//! | Feature | Default | Adds |
//! |---|---|---|
//! | `std` | yes | `std::io` readers and writers |
//! | `alloc` | with `std` | [`Value`], [`RawValue`], [`View`], the packer, dictionaries and validation |
//! | `derive` | yes | [`#[packed]`](macro@packed), and [`#[keyed]`](macro@keyed) for integer keys |
//! | `fast-utf8` | yes | Quicker reading of short text, with a dependency that is licensed under Apache-2.0 alone |
//! | `tokio` | no | `Framing`, for tokio_util's `Framed` |
//! | `embedded-io` | no | The module `embedded`, for a device's ports |
//! | `defmt` | no | Errors can be logged with defmt |
//! | `tags` | no | [`Value`] keeps the tags that it reads; [`tags::current_cbor_tag`] |
//! | `unsealed_read_write` | no | Your own [`de::Read`] and [`ser::Write`] |
//!
//! With none of them, the crate writes plain CBOR into a slice, and reads shared items, records
//! and concatenated strings with [`de::from_slice_with_scratch`]. A [`StaticDictionary`] that lies
//! in flash both reads and writes packed messages.

#![no_std]
#![forbid(unsafe_code)]
#![deny(missing_docs)]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

// The layers, from the bottom up. Each imports only from those before it.

pub mod error;

mod guess;
mod names;
mod pointer;
mod sealed;
#[cfg(feature = "alloc")]
mod sharing;
#[cfg(feature = "alloc")]
mod sorting;

mod wire;

#[cfg(feature = "alloc")]
mod date_time;
#[cfg(feature = "alloc")]
mod decimal;
mod dialect;
mod image;

mod tables;
#[cfg(feature = "alloc")]
mod unpack;

#[cfg(feature = "alloc")]
mod notation;

pub mod de;

mod encode;
pub mod marks;

mod dictionary;

#[cfg(feature = "alloc")]
mod pack;

#[cfg(feature = "alloc")]
mod codec;
#[cfg(feature = "alloc")]
mod train;

pub mod ser;

#[cfg(feature = "derive")]
#[doc(hidden)]
#[path = "keyed/mod.rs"]
pub mod __keyed;
pub mod tags;

#[cfg(feature = "alloc")]
mod raw;

#[cfg(feature = "alloc")]
pub mod value;

#[cfg(feature = "alloc")]
mod validity;

#[cfg(feature = "alloc")]
pub mod with;

#[cfg(feature = "embedded-io")]
pub mod embedded;
#[cfg(feature = "tokio")]
mod framing;

#[cfg(all(doc, not(doctest)))]
pub mod manual;

#[cfg(feature = "tokio")]
#[doc(inline)]
pub use crate::framing::Framing;
#[cfg(feature = "alloc")]
#[doc(inline)]
pub use crate::{
    codec::Codec,
    de::{unpack, View},
    dictionary::{source_of, Dictionary, Source},
    pack::{pack, Effort, Packer},
    raw::{OwnedRawValue, RawValue},
    ser::to_vec,
    train::Trainer,
    validity::TagRules,
    value::{from_value, to_value, Value},
};
#[cfg(feature = "std")]
#[doc(inline)]
pub use crate::{de::from_reader, ser::to_writer};
#[doc(inline)]
pub use crate::{
    de::{from_slice, from_slice_at, take_from_slice, Deserializer, StreamDeserializer, Unpacker},
    dialect::Dialect,
    dictionary::StaticDictionary,
    error::{Error, ErrorKind, Result},
    ser::{to_slice, Serializer},
    wire::stand_in::StandIn,
};

/// Makes [`to_vec`] and [`to_writer`] pack a struct or enum. It goes above serde's derive.
///
/// ```
/// #[serde_packed::packed]
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Reading {
///     #[packed(share)]
///     unit: String,
///     #[packed(prefix = "https://sensors.example/")]
///     url: String,
///     value: f64,
/// }
/// ```
///
/// | Mark | Effect |
/// |---|---|
/// | none | Repeated keys and variant names are shared, and repeated shapes become records |
/// | `share` | Also, the value and its parts are written once if they repeat |
/// | `prefix`, `suffix` | Also, common beginnings or ends of its strings are written once |
/// | `prefix = "…"`, `suffix = "…"` | The same with that affix, rather than searching |
///
/// A mark on the container or on a variant applies to all its fields. A string with an affix is
/// not in one piece, so it must be read as `String` or `Cow`. Other formats ignore the marks.
///
/// *Needs the feature `derive`.*
#[cfg(feature = "derive")]
pub use serde_packed_derive::packed;

/// Gives a struct's fields or an enum's variants integer keys, as COSE, CWT and SenML have. It goes above serde's
/// derive.
///
/// ```
/// #[serde_packed::keyed]
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Key {
///     #[keyed(1)]
///     kty: u8,
///     #[keyed(-1)]
///     crv: u8,
/// }
///
/// assert_eq!(serde_packed::to_vec(&Key { kty: 2, crv: 1 })?, b"\xa2\x01\x02\x20\x01");
/// # Ok::<(), serde_packed::Error>(())
/// ```
///
/// A variant with a key is that number, or a map from the number to its content.
///
/// A field or a variant with no key keeps its name, and so do all in other formats. A field's unknown key is ignored,
/// or refused under `deny_unknown_fields`. It needs no allocator, and does not turn packing on: for
/// that, add [`#[packed]`](macro@packed).
///
/// *Needs the feature `derive`.*
#[cfg(feature = "derive")]
pub use serde_packed_derive::keyed;
