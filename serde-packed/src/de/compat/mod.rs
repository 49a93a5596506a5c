//! What other libraries write, accept or expect of a deserializer.

#[cfg(feature = "alloc")]
mod adjacent;
pub mod ciborium;
#[cfg(feature = "alloc")]
pub mod foreign;
mod strict;
