//! The packer, which gives an item tables of its own. Marks and efforts only change which candidates it has.
//!
//! A `buffer` turns the encoder's events into a `graph` in which equal items are one node. The
//! `rewrites` then turn nodes into argument references, and `output` chooses what to share and writes
//! it all. `pipeline` runs these in order.

mod buffer;
mod checks;
mod graph;
mod output;
mod packer;
mod pipeline;
mod rewrites;

pub use buffer::Buffer;
pub use checks::{check_plain, check_unreserved};
pub use packer::{Effort, Packer};

use crate::error::Result;
use alloc::vec::Vec;
use serde::Serialize;

/// Packs a value that has no marks: it shares repeated items and subtrees, and uses records.
///
/// Every string stays whole, so the target may borrow it. The result is never longer than
/// [`to_vec`](crate::to_vec)'s plain bytes, and an item of more than 512 MiB is left as those. For
/// options and smaller output, see [`Packer`].
///
/// It fails for data that a reader would take for packing even outside a table, such as tag 113.
///
/// *Needs the feature `alloc`.*
pub fn pack<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    Packer::new().to_vec(value)
}
