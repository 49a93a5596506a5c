//! Serde's traits, which hand values to a visitor.
//!
//! This is the only code that is compiled again for each type that a program reads, so it is kept small.
//! Each of the `methods` tries a fast path, or else calls the engine once and then one method of the visitor.

pub mod access;
#[cfg(feature = "alloc")]
mod any_item;
#[cfg(feature = "alloc")]
mod counted;
pub mod enums;
pub mod hint;
mod methods;
pub mod option;
#[cfg(feature = "alloc")]
mod raw;
pub mod single;
pub mod tagged;
