//! What a reader is built with. All profiles are the same engine, and the compiler drops the rest.

use super::scope::{Scope, Table};
use crate::wire::Room;

/// An array, whose length the profile chooses.
pub trait Few<T>: Default + Copy + AsRef<[T]> + AsMut<[T]> {}

impl<T, A: Default + Copy + AsRef<[T]> + AsMut<[T]>> Few<T> for A {}

pub trait Profile: 'static {
    /// Whether it heeds an `Unpacker`'s options, and so has the older dialects. If not, it reads
    /// draft-19, and refuses the others.
    const OPTIONS: bool = true;
    /// Whether its input may be a stream.
    const STREAMS: bool = false;
    /// Whether it allocates, as `cache` and `collect` do.
    const HEAP: bool = false;
    /// Room for the setups that can be open at once with no allocator.
    type Scopes: Room<Scope<Self::Tables>>;
    /// Only the older dialects have a third table.
    type Tables: Few<Table>;
    /// See `index`.
    type Checkpoints: Few<usize>;
    /// What tells a loop from a chain or a nesting that is just too long: see `limits`.
    type Watched: Few<usize>;
}

/// With an allocator, only the packer's trials have no heap. They must hold for `InFlash` too.
type Checkpoints = [usize; if cfg!(feature = "alloc") { 0 } else { 16 }];

/// All that the crate's features allow.
pub struct Everything;

impl Profile for Everything {
    const STREAMS: bool = true;
    const HEAP: bool = cfg!(feature = "alloc");
    type Scopes = [Option<Scope<Self::Tables>>; if cfg!(feature = "alloc") { 2 } else { 4 }];
    type Tables = [Table; 3];
    type Checkpoints = Checkpoints;
    type Watched = [usize; 4];
}

/// A reader of slices that has no allocator. The packer tries its output on it.
pub struct WithoutHeap;

impl Profile for WithoutHeap {
    type Scopes = [Option<Scope<Self::Tables>>; 4];
    type Tables = [Table; 3];
    type Checkpoints = Checkpoints;
    type Watched = [usize; 4];
}

/// The reader of slices. With an allocator, one type for all input keeps compile times short.
#[cfg(feature = "alloc")]
pub type InMemory = Everything;
#[cfg(not(feature = "alloc"))]
pub type InMemory = WithoutHeap;

/// The reader of a `StaticDictionary`: tag 213, and one table of the item's own.
pub struct InFlash;

impl Profile for InFlash {
    const OPTIONS: bool = false;
    type Scopes = [Option<Scope<Self::Tables>>; 2];
    type Tables = [Table; 2];
    type Checkpoints = [usize; 0];
    type Watched = [usize; 0];
}
