//! Plain CBOR bytes: heads, floats and item boundaries. Knows neither serde nor packing.

#[cfg(feature = "alloc")]
mod deterministic;
#[cfg(feature = "alloc")]
mod deterministic_check;
pub mod float;
#[cfg(feature = "alloc")]
pub mod foreign;
mod head;
#[cfg(feature = "alloc")]
mod ordinary;
#[cfg(feature = "alloc")]
mod parts;
mod scanner;
mod skip;
mod stack;
pub mod stand_in;
pub mod typed_array;

#[cfg(feature = "alloc")]
pub use deterministic::{deterministic, identity, likeness};
#[cfg(feature = "alloc")]
pub use deterministic_check::expect_deterministic;
pub use head::*;
#[cfg(feature = "alloc")]
pub use ordinary::ordinary_end;
#[cfg(feature = "alloc")]
pub use parts::*;
pub use scanner::Scanner;
pub use skip::*;
pub use stack::Stack;

use crate::error::{Cause, Error, Result};

/// Whether to spend code on speed. A build with no allocator is taken to be short of flash.
pub const FAST: bool = cfg!(feature = "alloc");

/// The default nesting limit. As in serde_cbor, the container that reaches it is refused.
pub const MAX_DEPTH: usize = 128;
/// The default limit for the nesting of an item as it is written.
pub const MAX_PACKED_DEPTH: usize = packed_depth(MAX_DEPTH);

/// How deep an item may nest as it is written, if its data may nest this many levels deep.
///
/// A struct that has changed takes the most for each level: a merge around a record, and each of those is a tag
/// around two arrays. The setups around an item, and the pieces of a text inside it, come on top.
pub const fn packed_depth(levels: usize) -> usize {
    levels.saturating_mul(6).saturating_add(32)
}

/// The bytes as text, if they are UTF-8.
#[inline(always)]
pub fn as_text(bytes: &[u8]) -> Option<&str> {
    // Most strings are short, and simdutf8 leaves those to `core`.
    #[cfg(feature = "fast-utf8")]
    if bytes.len() < 128 {
        return smoothutf8::from_utf8(bytes);
    }
    #[cfg(feature = "alloc")]
    return simdutf8::basic::from_utf8(bytes).ok();
    #[cfg(not(feature = "alloc"))]
    return core::str::from_utf8(bytes).ok();
}

/// Checks text, which begins at `offset` if it lies in one piece in the input.
#[inline]
pub fn utf8(bytes: &[u8], offset: Option<u64>) -> Result<&str> {
    as_text(bytes).ok_or_else(|| not_utf8(bytes, offset))
}

#[cold]
fn not_utf8(bytes: &[u8], offset: Option<u64>) -> Error {
    let valid = core::str::from_utf8(bytes).map_or_else(|e| e.valid_up_to(), str::len);
    Cause::NotUtf8.error().at_maybe(offset.map(|start| start + valid as u64))
}

/// Appends the encoder's bytes without the notes among them.
#[cfg(feature = "alloc")]
pub fn strip_notes(noted: &[u8], out: &mut alloc::vec::Vec<u8>) {
    let (mut start, mut pos) = (0, 0);
    while let Some(&byte) = noted.get(pos) {
        if byte == NOTE {
            out.extend_from_slice(&noted[start..pos]);
            start = noted.len().min(pos + 2);
            pos = start;
        } else {
            pos += Head::try_read(noted, pos)
                .map_or(1, |head| head.len() + if head.is_string() { head.count() } else { 0 });
        }
    }
    out.extend_from_slice(&noted[start..]);
}

/// Equality of short strings, without the call that `==` makes.
#[inline(always)]
pub fn same(a: &[u8], b: &[u8]) -> bool {
    #[inline(always)]
    fn ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk::<N>() && a.last_chunk::<N>() == b.last_chunk::<N>()
    }
    let len = a.len();
    if !FAST {
        a == b
    } else if len != b.len() {
        false
    } else if len >= 8 {
        match len {
            ..=16 => ends::<8>(a, b),
            17..=32 => ends::<16>(a, b),
            _ => a == b,
        }
    } else if len >= 4 {
        ends::<4>(a, b)
    } else if len >= 2 {
        ends::<2>(a, b)
    } else {
        a.first() == b.first()
    }
}
