//! Where the bytes come from. A slice is read in place. A `stream` is read a head at a time, and its packed
//! items are `held` in memory, since references point backwards.

pub mod framer;
mod held;
#[cfg(feature = "std")]
pub mod items;
mod keys;
pub mod read;
pub mod stream;
