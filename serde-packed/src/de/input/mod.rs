//! Where the bytes come from: the `read` traits and their readers, the cursor in a `stream`, and finding where items end.

pub mod framer;
#[cfg(feature = "alloc")]
mod inserted;
#[cfg(feature = "std")]
pub mod items;
pub mod read;
pub mod stream;
