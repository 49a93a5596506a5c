//! The tags by which schemes other than Packed CBOR refer to what came earlier in an item.
//!
//! They count in the order in which the item is written. So cutting a part out of an item, joining
//! items and sorting a map can each change what a reference stands for.

use super::{skip, skip_with, Head, MAX_DEPTH, TAG};
use crate::error::{Cause, Result};
use alloc::collections::BTreeSet;
use core::ops::RangeInclusive;

/// Refers to a string under the same [`STRING_SCOPE`].
pub const STRING: u64 = 25;
pub const STRING_SCOPE: u64 = 256;
pub const SHAREABLE: u64 = 28;
/// Refers to a [`SHAREABLE`] value under the same [`SHARED_SCOPE`], or else in the whole item.
pub const SHARED: u64 = 29;
pub const SHARED_SCOPE: u64 = 296;
/// cbor-x defines records for the item inside this tag.
pub const DEFINITIONS: u64 = 57342;
/// cbor-x defines one record, and uses it.
pub const INLINE_RECORD: u64 = 57343;
pub const RECORDS: RangeInclusive<u64> = 57344..=57599;

pub fn is_reference(tag: u64) -> bool {
    matches!(tag, STRING | SHARED) || RECORDS.contains(&tag)
}

/// Whether the tag defines something, or refers to it.
pub fn is_ordered(tag: u64) -> bool {
    is_reference(tag) || matches!(tag, SHAREABLE | DEFINITIONS | INLINE_RECORD)
}

/// Checks that a plain item means the same wherever it stands: each reference is in a scope of its own.
pub fn expect_self_contained(plain: &[u8]) -> Result<()> {
    if !plain.contains(&(TAG + 24)) && !plain.contains(&(TAG + 25)) {
        return Ok(());
    }
    let (mut strings_end, mut shared_end, mut records, mut is_open) = (0, 0, BTreeSet::new(), false);
    skip_with(plain, 0, MAX_DEPTH, &mut |_, _, pos| match Head::try_read(plain, pos).and_then(Head::tag) {
        Some(STRING_SCOPE) if pos >= strings_end => strings_end = skip(plain, pos, MAX_DEPTH).unwrap_or(pos),
        Some(SHARED_SCOPE) if pos >= shared_end => shared_end = skip(plain, pos, MAX_DEPTH).unwrap_or(pos),
        Some(DEFINITIONS | INLINE_RECORD) => records.extend(defined_records(plain, pos).into_iter().flatten()),
        Some(STRING) => is_open |= pos >= strings_end,
        Some(SHARED) => is_open |= pos >= shared_end,
        Some(tag) => is_open |= RECORDS.contains(&tag) && !records.contains(&tag),
        None => {}
    })?;
    if is_open {
        return Err(Cause::CutReference.error());
    }
    Ok(())
}

/// The ids of the records that the tag at `pos` defines.
fn defined_records(plain: &[u8], pos: usize) -> Option<impl Iterator<Item = u64>> {
    let tag = Head::try_read(plain, pos)?;
    let array = Head::try_read(plain, pos + tag.len())?;
    let first = Head::try_read(plain, pos + tag.len() + array.len())?.arg;
    let count = if tag.arg == DEFINITIONS { array.count().saturating_sub(2) } else { 1 };
    Some((first.max(*RECORDS.start())..=*RECORDS.end()).take(count))
}
