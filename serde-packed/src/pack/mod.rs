//! The one packer. Marks, efforts and dictionaries only change which candidates it has.
//!
//! `build` turns plain CBOR into a `graph` in which equal items are one node. The rewrites then
//! turn nodes into argument references, `select` chooses what to share, `layout` numbers the
//! entries, and `emit` writes them. `pipeline` runs these in order.

mod affixes;
mod audience;
mod buffer;
mod build;
mod checks;
mod defaults;
mod embeddings;
mod emit;
mod grammar;
mod graph;
mod layout;
mod loads;
mod lookup;
mod packer;
mod phrases;
mod pipeline;
mod prices;
mod prune;
mod records;
mod select;
mod templates;
mod train;

pub use buffer::Buffer;
pub use packer::{Effort, Packer};

use crate::error::Result;
use alloc::vec::Vec;
use serde::Serialize;

/// Packs a value that has no marks: it shares repeated items and subtrees, and uses records.
///
/// Every string stays whole, so the target may borrow it. The result is never longer than
/// [`to_vec`](crate::to_vec)'s plain bytes. For options and smaller output, see [`Packer`].
///
/// It fails for data that a reader would take for packing even outside a table, such as tag 113.
pub fn pack<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    Packer::new().to_vec(value)
}

/// Packs the encoder's buffer by its marks. What cannot be packed comes back plain.
#[inline(never)]
pub fn pack_marked(buffer: &mut Buffer) -> Result<Vec<u8>> {
    let mut graph = graph::Graph::new();
    graph.bytes = core::mem::take(&mut buffer.bytes);
    pipeline::marked(&mut graph, buffer)
}
