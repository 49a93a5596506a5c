//! What the unpacker and the direct reader both go by: the options, the tables in force, and what a reference costs.
//!
//! | Module | Job |
//! |---|---|
//! | `options` | The application's settings and dictionaries |
//! | `scopes` | The open tables, and finding an entry in them |
//! | `references` | Telling what a head means to packing, and which dialect an item is in |
//! | `cost` | What counts against the size limit |

pub mod cost;
mod options;
#[cfg(feature = "alloc")]
mod references;
#[cfg(feature = "alloc")]
mod scopes;

pub use options::Options;
#[cfg(feature = "alloc")]
pub use {
    references::Reference,
    scopes::{Entry, Found, Memo, Owner, Scope, ScopeId, Slice, Tables, Unpacked, Which, OUTSIDE},
};

/// The default limit on the references in one chain.
pub const MAX_CHAIN: u32 = 40;

/// A limit on chains that the application has given, with room to count past it.
pub fn chain_limit(references: usize) -> u32 {
    u32::try_from(references).unwrap_or(u32::MAX).min(u32::MAX / 2)
}
