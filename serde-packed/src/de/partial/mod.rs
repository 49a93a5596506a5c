//! Reading one part of an item: once by a pointer (`part`), or step by step through a `view`.

pub mod part;
#[cfg(feature = "alloc")]
pub mod view;
