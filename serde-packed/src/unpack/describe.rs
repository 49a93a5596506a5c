//! Naming keys, sources and missing entries in an error.

use super::{Context, Unpacking};
use crate::dialect;
use crate::error::{Cause, Error};
use crate::tables::{Memo, Options, Owner, ScopeId, Tables, Which, OUTSIDE};
use crate::wire::{self, Head, TEXT, UINT};
use alloc::{format, string::String, vec::Vec};
use core::fmt::Write;

/// The limits for unpacking what an error names. The error may be that the reader's own are reached.
const NAMING_BUDGET: usize = 1024;
const NAMING_DEPTH: usize = 8;
/// How many of the reader's dictionaries an error names.
const NAMED: usize = 8;

/// The error for a reference in the scope `from`, whose search has ended at this entry of the scope `id`.
#[cold]
pub fn unpopulated(tables: &Tables<'_, '_>, from: ScopeId, which: Which, id: ScopeId, number: usize) -> Error {
    let what = if which == Which::Shared { "shared item" } else { "argument" };
    let (error, options) = (Cause::Unpopulated.error(), tables.options);
    match tables.scope(id).map(|scope| (scope.owner, scope.setup)) {
        _ if from == OUTSIDE => Cause::NoTable.error(),
        Some((Owner::Unknown(entry), _)) => {
            let source = if let Memo::Done(source) = &tables.entries[entry].memo { &source.bytes[..] } else { &[] };
            let error = unknown_source(error.detail(format_args!(": {what} {number}")), source, options);
            match options.dictionary.source.is_empty() && options.named.is_empty() {
                true => error.advise("give it with `Unpacker::dictionary`"),
                false => error,
            }
        }
        Some((Owner::Dictionary(dictionary), Some(_))) => {
            let source = name(options.image(dictionary).source);
            error.detail(format_args!(": the dictionary `{source}` has no {what} {number}"))
        }
        Some(_) => error.detail(format_args!(": the application's dictionary has no {what} {number}")),
        None => error.detail(format_args!(": the tables have no {what} {number}")),
    }
}

/// Adds to an error the source that `written` begins with, and those that the reader has.
pub fn unknown_source(error: Error, written: &[u8], options: &Options<'_>) -> Error {
    let theirs = wire::skip(written, 0, NAMING_DEPTH).ok().map(|end| &written[..end]);
    let shown = theirs.map_or("?".into(), |source| name(dialect::without_uri_tag(source)));
    let sources = [&options.dictionary].into_iter().chain(&options.named).map(|image| image.source);
    let ours: Vec<String> = sources.filter(|source| !source.is_empty()).take(NAMED).map(name).collect();
    let mut error = error.detail(format_args!(" is in the unknown dictionary `{shown}`"));
    if !ours.is_empty() {
        error = error.detail(format_args!(", and the reader has `{}`", ours.join("`, `")));
    }
    theirs.into_iter().fold(error, Error::with_unknown_source)
}

/// The item at `pos` in the innermost scope as a step of a path, unless unpacking it takes much work.
#[cold]
pub fn name_at(tables: &mut Tables<'_, '_>, pos: usize) -> String {
    let limits = (tables.budget, tables.work);
    (tables.budget, tables.work) = (NAMING_BUDGET, 8 * NAMING_BUDGET);
    let (mut plain, context) = (Vec::new(), Context::new(tables, NAMING_DEPTH));
    let outcome = Unpacking::new(tables, &mut plain).value(pos, context);
    (tables.budget, tables.work) = limits;
    outcome.map_or("?".into(), |_| name(&plain))
}

/// Text as a step of a path: not too long, and safe to print.
pub fn shown(text: &[u8]) -> String {
    String::from_utf8_lossy(&text[..text.len().min(200)]).escape_debug().collect()
}

/// A plain item as a step of a path: text and integers as themselves, anything else in hex.
pub fn name(plain: &[u8]) -> String {
    match Head::try_read(plain, 0) {
        Some(head) if head.major() == TEXT => shown(&wire::string_content(plain).unwrap_or_default()),
        Some(head) if head.major() == UINT => format!("{}", { head.arg }),
        Some(head) if head.is_integer() => format!("{}", -1 - i128::from(head.arg)),
        _ => plain.iter().take(64).fold(String::from("0x"), |mut hex, byte| {
            let _ = write!(hex, "{byte:02x}");
            hex
        }),
    }
}
