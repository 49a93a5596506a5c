//! Fast paths for the forms that a target most often meets. Each takes its form, or moves nothing.
//!
//! The first tier is inlined, and reads plain heads in a slice. The second is not, and reads the
//! references whose entries the resolver's cache knows, and a stream's current block. All else, errors
//! included, goes to `token`. A build with no allocator has none of this, to save flash.

mod containers;
mod keys;
mod leaves;

pub use containers::Back;
pub use keys::Likely;
pub use leaves::Scalars;
