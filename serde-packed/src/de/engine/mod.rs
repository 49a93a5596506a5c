//! The cursor that takes one value after another. Nothing here depends on the target's type.
//!
//! `token` takes the next value, with the resolver's help. If that is an array or a map, a `Walk` goes
//! through its members, `keys` finds a map's keys, and `values` steps through a dictionary's splices.

#[cfg(feature = "alloc")]
mod decimal;
pub mod decoder;
mod ignore;
pub mod keys;
pub mod leaf;
pub mod path;
pub mod token;
#[cfg(feature = "alloc")]
pub mod values;
pub mod walk;
