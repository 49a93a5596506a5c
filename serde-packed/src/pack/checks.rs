//! What is checked of plain data before it is packed, or left as it is.

use crate::de::Unpacker;
use crate::dialect::{self, Dialect};
use crate::error::{Error, ErrorKind, Result};
use crate::tables::{Item, Options, Resolver, Scratch};
use crate::wire::{self, Head, TEXT};
use alloc::vec::Vec;

/// Checks that the bytes are one well-formed item whose text is UTF-8.
///
/// Data too deep for a default reader is fine, as it stays plain, unless it has to be `sorted`.
pub fn check_plain(plain: &[u8], sorted: bool) -> Result<()> {
    let checked = Unpacker::new().unpacking(false).from_slice::<serde::de::IgnoredAny>(plain);
    match checked {
        Err(error) if error.kind() == ErrorKind::DepthLimit && !sorted => check_deep(plain),
        _ => checked.map(drop),
    }
}

/// The same with a stack on the heap: for each open container, its head and its items so far.
fn check_deep(plain: &[u8]) -> Result<()> {
    let (mut open, mut pos): (Vec<(Head, u64)>, usize) = (alloc::vec![(Head::new(wire::ARRAY, 1), 0)], 0);
    while let Some((container, done)) = open.last_mut() {
        let each = if container.major() == wire::MAP { 2 } else { 1 };
        if *done % each == 0 && !wire::has_more(plain, &mut pos, *container, (*done / each) as usize) {
            open.pop();
            continue;
        }
        *done += 1;
        let head = Head::read(plain, pos)?;
        if head.is_string() {
            let check = |chunk: &[u8], at: usize| {
                if head.major() == TEXT {
                    wire::utf8(chunk, Some(at as u64)).map(drop)
                } else {
                    Ok(())
                }
            };
            pos = wire::chunks(plain, pos, head, check)?;
            continue;
        }
        pos += head.len();
        match head.major() {
            wire::ARRAY | wire::MAP => open.push((head, 0)),
            wire::TAG => open.push((Head::new(wire::ARRAY, 1), 0)),
            _ => {}
        }
    }
    if pos < plain.len() {
        return Err(Error::trailing().at(pos as u64 + 1));
    }
    Ok(())
}

/// Fails if a reader would take a part of the item for packing, although it is left plain.
pub fn check_left_plain(plain: &[u8], reader: Options<'_>, dialect: Dialect) -> Result<()> {
    let in_table = reader.implicit().is_some();
    let (mut pos, readers) = (0, [Options::new(), reader]);
    while let Some(&byte) = plain.get(pos) {
        let head = Head::try_read(plain, pos).unwrap_or(Head { arg: 0, byte, size: 1 });
        let next = plain.get(pos + head.len()).copied().unwrap_or(0);
        let is_packing =
            |reader: &Options<'_>| reader.may_be_packing(head, next) && !is_ordinary(plain, pos, head, reader);
        if head.may_be_reference()
            && (in_table && dialect::is_reserved(head, dialect) || readers.iter().any(is_packing))
        {
            let error = Error::new(ErrorKind::Unpackable, "the data cannot be packed: a reader would take ");
            let what = if head.tag().is_some() { "tag" } else { "simple value" };
            return Err(error
                .detail(format_args!("{what} {} for packing (if it is packed already, unpack it first)", head.arg))
                .at(pos as u64));
        }
        pos += head.len() + if head.is_string() { head.count() } else { 0 };
    }
    Ok(())
}

/// Whether a tag that other protocols use too has content that shows it to be theirs.
fn is_ordinary(plain: &[u8], pos: usize, head: Head, reader: &Options<'_>) -> bool {
    // A budget of its own for each keeps tags that nest from taking quadratic time.
    let window = &plain[..plain.len().min(pos + 4096)];
    let mut tables = Resolver::new(window, &[], 0, reader, Scratch::new());
    let resolved = tables.resolve(Item::new(pos, 0), 0);
    head.tag().is_some()
        && resolved.is_ok_and(|found| matches!(found.node, crate::tables::Node::Plain(at, _) if at.pos == pos))
}
