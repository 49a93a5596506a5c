//! Reading one part of an item. `walk` follows a pointer, and `view` keeps its place between calls.

#[cfg(feature = "alloc")]
pub mod view;
pub mod walk;
