//! Going through whole items: `expand` writes one out as plain CBOR, `entries` does so for each entry of a
//! table, and `annotate` says what its references mean. This needs an allocator.

mod annotate;
mod entries;
mod expand;

pub use annotate::{Annotated, Annotation, Label, Role};
pub use expand::{Checks, TagCheck};
