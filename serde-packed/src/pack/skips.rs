//! Passing over the first entries of a named dictionary.
//!
//! Tag 213 can say how many entries of each table to skip. An item that uses only later ones then has
//! shorter references.

use crate::dialect::{Dialect, Setup};
use crate::encode::lookup::Written;
use crate::encode::{Prices, Tape};
use crate::wire::{self, Head, ARRAY, MAX_DEPTH, TAG, UINT};
use alloc::vec::Vec;
use core::ops::Range;

/// Rewrites the one-pass writer's output so that its tag 213 skips the leading entries that the item does not need.
/// `None` if the item names no dictionary, or has a table of its own.
#[inline]
pub fn with_skips(packed: &[u8], prices: Prices) -> Option<Vec<u8>> {
    let after_tag = packed
        .strip_prefix(&[TAG + 24, Setup::ByReference as u8, ARRAY + 3])
        .filter(|_| prices.0 == Dialect::Draft19)?;
    let after_count = &after_tag[Head::try_read(after_tag, 0)?.len()..];
    let (source, rump) = after_count.split_at(wire::skip(after_count, 0, MAX_DEPTH).ok()?);
    if Head::try_read(rump, 0)?
        .tag()
        .and_then(Setup::from_tag)
        .is_some_and(|setup| matches!(setup, Setup::Basic | Setup::Split))
    {
        return None;
    }
    let mut used: [Option<Range<usize>>; 2] = [None, None];
    for (written, _) in Written::all(rump) {
        let (used, index) = match written {
            Written::Shared(index) => (&mut used[0], index),
            Written::Argument(argument) => (&mut used[1], argument.index),
            Written::Plain(_) => continue,
        };
        *used = Some(used.take().map_or(index..index + 1, |used| used.start.min(index)..used.end.max(index + 1)));
    }
    let ([shared, arguments], mut out) = (used.map(Option::unwrap_or_default), Tape::default());
    out.put(&[TAG + 24, Setup::ByReference as u8, ARRAY + 6]);
    for count in [shared.start, shared.len(), arguments.start, arguments.len()] {
        out.put_head(UINT, count as u64);
    }
    out.put(source);
    for (written, bytes) in Written::all(rump) {
        match written {
            Written::Shared(index) => out.put_snippet(prices.shared_reference((index - shared.start) as u32)),
            Written::Argument(to) => {
                out.put_snippet(prices.argument_reference((to.index - arguments.start) as u32, to.inverted))
            }
            Written::Plain(_) => out.put(bytes),
        }
    }
    Some(out.take())
}
