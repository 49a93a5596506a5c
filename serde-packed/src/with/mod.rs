//! Standard tags for `#[serde(with = "…")]`, as Python's cbor2 and JavaScript's cbor-x write them.
//!
//! | Module | For | In CBOR | In JSON |
//! |---|---|---|---|
//! | `epoch` | `SystemTime`, and the times of chrono, jiff and time | Tag 1 or 0 | RFC 3339 text |
//! | [`decimal`] | The numbers of rust_decimal and bigdecimal | Tag 4 | Text |
//! | [`ip`] | `IpAddr`, `Ipv4Addr` and `Ipv6Addr` | Tag 52 or 54 | Text |
//! | [`uuid`] | `Uuid` and `[u8; 16]` | Tag 37 | Text with hyphens |
//! | [`bytes`] | `Vec<u8>`, `Box<[u8]>` and `[u8; N]` | A byte string | An array of numbers |
//!
//! Each also takes an `Option` of its types. Add `#[serde(default)]` if the field may be left out.
//!
//! ```
//! use std::{net::IpAddr, time::SystemTime};
//!
//! #[derive(serde::Serialize, serde::Deserialize)]
//! struct Login {
//!     #[serde(with = "serde_packed::with::epoch")]
//!     at: SystemTime,
//!     #[serde(default, with = "serde_packed::with::ip")]
//!     from: Option<IpAddr>,
//! }
//!
//! // {"at": 1(60), "from": 52(h'c0000201')}
//! let bytes = b"\xa2\x62at\xc1\x18\x3c\x64from\xd8\x34\x44\xc0\x00\x02\x01";
//! let login: Login = serde_packed::from_slice(bytes)?;
//! assert_eq!(login.from, Some([192, 0, 2, 1].into()));
//! assert_eq!(serde_packed::to_vec(&login)?, bytes);
//! # Ok::<(), serde_packed::Error>(())
//! ```
//!
//! Another tag is an error. No tag at all is not, since serde drops tags under `flatten` and in untagged and internally
//! tagged enums. All but `bytes` need a format that describes itself, which postcard does not.
//!
//! *Needs the feature `alloc`. `epoch` needs `std`, and a `Uuid` needs the feature `std` of the crate uuid.*

/// Defines the two functions that serde's `with` calls, for a type that implements `Convert`.
macro_rules! functions {
    ($converter:ident) => {
        /// Writes a value, or an `Option` of one.
        pub fn serialize<T, Shape, S>(value: &T, serializer: S) -> Result<S::Ok, S::Error>
        where
            T: super::field::Field<$converter, Shape>,
            S: Serializer,
        {
            value.write(serializer)
        }

        /// Reads a value, or an `Option` of one.
        pub fn deserialize<'de, T, Shape, D>(deserializer: D) -> Result<T, D::Error>
        where
            T: super::field::Field<$converter, Shape>,
            D: Deserializer<'de>,
        {
            T::read(deserializer)
        }
    };
}

pub mod bytes;
pub mod decimal;
#[cfg(feature = "std")]
pub mod epoch;
pub mod ip;
pub mod uuid;

pub(crate) mod content;
mod field;
