//! What a reader is built with. Both profiles are the same engine, and the compiler drops the rest.

use super::scope::Scope;
use crate::wire::Room;

pub trait Profile: 'static {
    /// Whether the input may be a stream.
    const STREAMS: bool = false;
    /// Whether it allocates, as `cache` and `collect` do.
    const HEAP: bool = false;
    /// Room for the setups that can be open at once with no allocator.
    type Scopes: Room<Scope>;
}

/// The profile with all that the crate's features allow.
pub struct Everything;

impl Profile for Everything {
    const STREAMS: bool = true;
    const HEAP: bool = cfg!(feature = "alloc");
    type Scopes = [Option<Scope>; if cfg!(feature = "alloc") { 2 } else { 4 }];
}

/// A reader of slices that has no allocator. The packer tries its output on it.
pub struct WithoutHeap;

impl Profile for WithoutHeap {
    type Scopes = [Option<Scope>; 4];
}

/// The reader of slices. With an allocator, one type for all input keeps compile times short.
#[cfg(feature = "alloc")]
pub type InMemory = Everything;
#[cfg(not(feature = "alloc"))]
pub type InMemory = WithoutHeap;
