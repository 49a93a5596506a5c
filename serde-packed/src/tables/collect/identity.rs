//! An item as data: to compare keys and sources by, and to name it in an error.

use crate::dialect;
use crate::error::{Error, ErrorKind, Result};
use crate::tables::strings::Storage;
use crate::tables::{Item, Meaning, Options, Profile, Resolver};
use crate::wire::{self, Head, ARRAY, TEXT, UINT};
use alloc::borrow::Cow;
use alloc::{format, string::String, vec::Vec};
use core::fmt::Write;

/// What rewriting a key in deterministic encoding costs: this, and some for each byte.
const REWRITING: usize = 16;
/// What a source costs whose own reference is unpopulated, since that makes an error.
const FAILING: usize = 256;
const NAMING_BUDGET: usize = 1024;
const NAMING_DEPTH: usize = 8;
/// How many of the reader's dictionaries an error names.
const NAMED: usize = 8;

/// Equal for two items exactly if they unpack to the same key.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
pub enum Identity<'a> {
    /// A string: whether it is text, and its content.
    String(bool, Cow<'a, [u8]>),
    /// An integer: its major type and its argument.
    Integer(u8, u64),
    Other(Vec<u8>),
}

impl<'a, P: Profile> Resolver<'a, '_, P> {
    #[inline]
    pub fn identity(&mut self, key: Item, links: u32) -> Result<Identity<'a>> {
        let buf = self.buffer(key.scope);
        if buf.get(key.pos).is_some_and(|&byte| byte < ARRAY) || dialect::short_shared(buf, key.pos).is_some() {
            let (mark, scratch) = (self.mark(), self.scratch.len());
            let node = self.operand_at(key, links)?;
            let identity = self.leaf_identity(node)?;
            self.release(mark);
            self.scratch.truncate(scratch);
            if let Some(identity) = identity {
                return Ok(identity);
            }
        }
        let mut bytes = self.identity_bytes(key, links)?;
        Ok(match Head::read(&bytes, 0)? {
            head if head.is_integer() => Identity::Integer(head.major(), head.arg),
            head if head.is_string() => Identity::String(head.major() == TEXT, bytes.split_off(head.len()).into()),
            _ => Identity::Other(bytes),
        })
    }

    #[inline]
    fn leaf_identity(&self, node: Meaning) -> Result<Option<Identity<'a>>> {
        Ok(match node {
            Meaning::String(span) => Some(match span.store {
                Storage::Buffer(scope) => {
                    Identity::String(span.text, self.buffer(scope)[span.start..][..span.len].into())
                }
                _ => Identity::String(span.text, self.bytes(&span).to_vec().into()),
            }),
            Meaning::Plain(at) => {
                let head = self.head(at)?;
                head.is_integer().then(|| Identity::Integer(head.major(), head.arg))
            }
            _ => None,
        })
    }

    /// The item, unpacked, as `wire::identity` writes it.
    fn identity_bytes(&mut self, item: Item, links: u32) -> Result<Vec<u8>> {
        let (mut plain, mut identity) = (Vec::new(), Vec::new());
        self.expand_in_chain(item, links, &mut plain)?;
        self.charge(plain.len().saturating_mul(4).saturating_add(REWRITING))?;
        wire::identity(&plain, &mut identity)?;
        Ok(identity)
    }

    /// The number of the dictionary whose source this item unpacks to.
    pub fn find_unpacked_source(&mut self, source: Item, links: u32) -> Result<Option<u32>> {
        let (mark, links) = (self.mark(), self.link_inside(links, source)?);
        match self.identity_bytes(source, links) {
            Ok(bytes) => Ok(self.options.named_by(|known| known == dialect::without_uri_tag(&bytes))),
            // A source that the reader's tables do not have yet is one more unknown source.
            Err(error) if error.kind() == ErrorKind::Unpopulated => {
                self.release(mark);
                self.charge(FAILING).map(|()| None)
            }
            Err(error) => Err(error),
        }
    }

    /// Adds to an error the source that tag 213 gives, and those that the reader has.
    #[cold]
    pub fn unknown_source(&mut self, error: Error, source: Item) -> Error {
        if !P::HEAP {
            return unknown_source(error, &self.buffer(source.scope)[source.pos..], self.options);
        }
        let error = match self.unpack_for_an_error(source) {
            Some(plain) => unknown_source(error, &plain, self.options),
            None => with_sources(error, "?", self.options),
        };
        match self.options.dictionary.source.is_empty() && self.options.named.is_empty() {
            true => error.advise("give it with `Unpacker::dictionary`"),
            false => error,
        }
    }

    /// A short name for an item, for an error message.
    #[cold]
    pub fn describe(&mut self, item: Item) -> String {
        self.unpack_for_an_error(item).map_or("?".into(), |plain| name(dialect::without_uri_tag(&plain)))
    }

    /// An item as plain CBOR, unless that takes much work.
    fn unpack_for_an_error(&mut self, item: Item) -> Option<Vec<u8>> {
        if core::mem::replace(&mut self.collected.rare_state().is_describing, true) {
            return None;
        }
        // The error may be that a limit is reached, so this gets small ones of its own.
        let limits = self.limits.restrict(NAMING_BUDGET, self.options.max_depth.saturating_sub(NAMING_DEPTH));
        let mark = self.mark();
        let mut plain = Vec::new();
        let outcome = self.expand_in_chain(item, 0, &mut plain);
        self.release(mark);
        self.limits = limits;
        self.collected.rare_state().is_describing = false;
        outcome.ok().and(Some(plain))
    }
}

/// Adds to an error the source that `written` begins with, and those that the reader has.
pub fn unknown_source(error: Error, written: &[u8], options: &Options<'_>) -> Error {
    let error = with_sources(error, &name(dialect::without_uri_tag(written)), options);
    match wire::skip(written, 0, NAMING_DEPTH) {
        Ok(end) => error.with_unknown_source(&written[..end]),
        Err(_) => error,
    }
}

fn with_sources(error: Error, theirs: &str, options: &Options<'_>) -> Error {
    let sources = [&options.dictionary].into_iter().chain(&options.named).map(|image| image.source);
    let ours: Vec<String> = sources.filter(|source| !source.is_empty()).take(NAMED).map(name).collect();
    let error = error.detail(format_args!(" is in the unknown dictionary `{theirs}`"));
    match ours.is_empty() {
        true => error,
        false => error.detail(format_args!(", and the reader has `{}`", ours.join("`, `"))),
    }
}

/// Text as a step of a path: not too long, and safe to print.
pub fn shown(text: &[u8]) -> String {
    String::from_utf8_lossy(&text[..text.len().min(200)]).escape_debug().collect()
}

/// A plain item as a step of a path: text and integers as themselves, anything else in hex.
pub fn name(plain: &[u8]) -> String {
    match Head::try_read(plain, 0) {
        Some(head) if head.major() == TEXT => {
            let mut text = Vec::new();
            let _ = wire::chunks(plain, 0, head, |chunk, _| {
                text.extend(chunk.iter().take(200));
                Ok(())
            });
            shown(&text)
        }
        Some(head) if head.major() == UINT => format!("{}", { head.arg }),
        Some(head) if head.is_integer() => format!("{}", -1 - i128::from(head.arg)),
        _ => plain.iter().take(64).fold(String::from("0x"), |mut hex, byte| {
            let _ = write!(hex, "{byte:02x}");
            hex
        }),
    }
}
