//! Skipping a value that the target does not want. References are not followed.
//!
//! Outside any table, what is ignored must still be UTF-8 and keep to the nesting limit, as in serde_cbor.

use super::cursor::{Cursor, Start};
use super::elements::Members;
use super::Reader;
use crate::error::Result;
use crate::wire::{ARRAY, BYTES, MAP, TAG, TEXT};
use serde::de::{Deserializer, IgnoredAny};

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn ignore<'de>(reader: &mut Reader<impl Cursor<'de>>) -> Result<()> {
    if reader.cursor.skip_in_table() {
        return Ok(());
    }
    ignore_any(reader)
}

#[inline(never)]
fn ignore_any<'de>(reader: &mut Reader<impl Cursor<'de>>) -> Result<()> {
    if reader.is_strict {
        // An ignored field must not hide input that serde_cbor would refuse.
        return reader.deserialize_any(IgnoredAny).map(drop);
    } else if reader.cursor.skip_packed()? {
        return Ok(());
    }
    #[cfg(feature = "alloc")]
    {
        let levels = *reader.cursor.levels();
        if let Some(end) = crate::wire::ordinary_end(reader.cursor.window(), 0, levels) {
            reader.cursor.consume(end);
            return Ok(());
        }
    }
    let exit = reader.exit();
    let outcome = by_parts(reader);
    reader.leave(exit);
    outcome
}

/// Skips a value that does not begin with packing, a head at a time.
fn by_parts<'de>(reader: &mut Reader<impl Cursor<'de>>) -> Result<()> {
    let Start::Head(head) = reader.cursor.start(&mut None)? else { return Ok(()) };
    let (mut members, items) = match head.major() {
        BYTES => return reader.cursor.bytes(head).map(drop),
        TEXT => return reader.cursor.text(head).map(drop),
        ARRAY => (Members::new(head), 1),
        MAP => (Members::new(head), 2),
        TAG => (Members::counted(1), 1),
        _ => return Ok(()),
    };
    reader.descend()?;
    while members.count_next(&mut reader.cursor)? {
        for _ in 0..items {
            if !reader.cursor.skip_packed()? {
                by_parts(reader)?;
            }
        }
    }
    *reader.cursor.levels() += 1;
    Ok(())
}
