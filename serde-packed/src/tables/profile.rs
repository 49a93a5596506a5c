//! What a reader is built with. All profiles are the same engine, and the compiler drops the rest.

use super::scope::Scope;
use crate::wire::Room;

pub trait Profile: 'static {
    /// Whether it heeds an `Unpacker`'s options, and so has the older dialects. If not, it reads
    /// draft-19, and refuses the others.
    const OPTIONS: bool;
    /// Whether its input may be a stream.
    const STREAMS: bool;
    /// Whether it allocates: see `heap`.
    const HEAP: bool;
    /// Room for the setups that can be open at once with no allocator.
    type Scopes: Room<Scope>;
}

/// All that the crate's features allow.
pub struct Everything;

impl Profile for Everything {
    const OPTIONS: bool = true;
    const STREAMS: bool = true;
    const HEAP: bool = cfg!(feature = "alloc");
    type Scopes = [Option<Scope>; if cfg!(feature = "alloc") { 2 } else { 4 }];
}

/// A reader of slices that has no allocator. The packer tries its output on it.
pub struct WithoutHeap;

impl Profile for WithoutHeap {
    const OPTIONS: bool = true;
    const STREAMS: bool = false;
    const HEAP: bool = false;
    type Scopes = [Option<Scope>; 4];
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
    const STREAMS: bool = false;
    const HEAP: bool = false;
    type Scopes = [Option<Scope>; 2];
}
