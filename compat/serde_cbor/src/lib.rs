//! serde-packed under the names of serde_cbor and serde_cbor_2, so that `[patch.crates-io]` can move
//! a whole dependency tree to it.
//!
//! It has the API of those crates and no more. With the feature `strict`, every reader is one with
//! `Unpacker::strict`. Without it, they are serde-packed's own.

#![no_std]
#![forbid(unsafe_code)]
#![deny(missing_docs)]

#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "strict")]
mod strict;
#[cfg(feature = "strict")]
use strict as readers;

#[cfg(not(feature = "strict"))]
mod readers {
    pub use serde_packed::de::*;
    #[cfg(feature = "std")]
    pub use serde_packed::from_value;
}

/// Reading.
pub mod de {
    #[cfg(feature = "alloc")]
    pub use crate::readers::from_slice;
    pub use crate::readers::{from_mut_slice, from_slice_with_scratch, Deserializer, StreamDeserializer};
    #[cfg(feature = "unsealed_read_write")]
    pub use serde_packed::de::EitherLifetime;
    #[cfg(feature = "alloc")]
    pub use serde_packed::de::SliceRead;
    pub use serde_packed::de::{MutSliceRead, Read, SliceReadFixed};
    #[cfg(feature = "std")]
    pub use {crate::readers::from_reader, serde_packed::de::IoRead};
}

/// A tree for data whose shape is not known.
#[cfg(feature = "std")]
pub mod value {
    pub use crate::readers::from_value;
    pub use serde_packed::value::{to_value, Value};
}

pub use de::{Deserializer, StreamDeserializer};
pub use serde_packed::{error, ser, tags, Error, Result, Serializer};
#[cfg(feature = "std")]
pub use {de::from_reader, ser::to_writer, value::Value};
#[cfg(feature = "alloc")]
pub use {de::from_slice, ser::to_vec};
