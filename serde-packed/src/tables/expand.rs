//! Writing out what an item stands for, as plain CBOR, and checking it on the way.

use super::{locate, stray_splice, Item, List, Node, Resolved, Resolver, Span};
use crate::dialect;
use crate::error::{Error, ErrorKind, Result};
use crate::wire::{self, Head, ARRAY, BREAK, BYTES, INDEFINITE, MAP, TAG, TEXT, UNDEFINED};
use alloc::{format, string::String, vec::Vec};
use core::fmt::Write;
use core::ops::Range;

/// Judges tags by their unpacked content.
pub trait TagCheck {
    /// Checks the tagged item that `plain` ends with, from `start` on. It may put in its place
    /// what it is equivalent to. Returns the work that this took, in units of the budget;
    /// work beyond `budget` is reported but not done.
    fn check(&self, plain: &mut Vec<u8>, start: usize, options: &super::Options<'_>, budget: u64) -> Result<u64>;
}

/// What to check while expanding.
#[derive(Clone, Copy, Default)]
pub struct Checks<'c> {
    pub tags: Option<&'c dyn TagCheck>,
    pub duplicate_keys: bool,
}

struct Expander<'r, 'a, 'de> {
    tables: &'r mut Resolver<'a, 'de>,
    out: &'r mut Vec<u8>,
    checks: Checks<'r>,
    /// The chain so far, if this serves the resolving of a reference. Nested containers then do
    /// not start a new chain, which bounds the stack.
    links: u32,
}

/// The part of a map that has been written.
struct OpenMap {
    start: usize,
    keys: Vec<(Range<usize>, Item)>,
}

impl Resolver<'_, '_> {
    /// Appends what the item stands for. Returns where the item ends.
    ///
    /// Whatever is no reference is copied as it is written, so plain input comes out unchanged.
    pub fn expand(&mut self, item: Item, checks: Checks<'_>, out: &mut Vec<u8>) -> Result<usize> {
        Expander { tables: self, out, checks, links: 0 }.item(item)
    }

    pub(super) fn expand_member(&mut self, item: Item, links: u32, out: &mut Vec<u8>) -> Result<()> {
        Expander { tables: self, out, checks: Checks::default(), links }.member(item).map(drop)
    }

    /// A short name for an item, for an error message.
    #[cold]
    pub fn describe(&mut self, item: Item) -> String {
        // The error may be that a limit is reached, so this gets small ones of its own.
        let (budget, depth, mark) = (self.budget, self.depth, self.mark());
        let (trail, mut plain) = (core::mem::replace(&mut self.trail, wire::Stack::new()), Vec::new());
        (self.budget, self.depth) = (1024, 8);
        let name = self.identity(item, 0, &mut plain).map_or("?".into(), |()| name(&plain));
        (self.budget, self.depth, self.trail) = (budget.saturating_sub(1024 - self.budget), depth, trail);
        self.release(mark);
        name
    }
}

/// Text as a step of a path: not too long, and safe to print.
pub fn shown(text: &[u8]) -> String {
    String::from_utf8_lossy(&text[..text.len().min(200)]).escape_debug().collect()
}

/// A plain item as a step of a path: text and integers as themselves, anything else in hex.
fn name(plain: &[u8]) -> String {
    match Head::try_read(plain, 0) {
        Some(head) if head.major() == TEXT => shown(&plain[head.len()..]),
        Some(head) if head.major() == wire::UINT => format!("{}", head.arg),
        Some(head) if head.is_integer() => format!("{}", -1 - i128::from(head.arg)),
        _ => plain.iter().take(64).fold(String::from("0x"), |mut hex, byte| {
            let _ = write!(hex, "{byte:02x}");
            hex
        }),
    }
}

impl Expander<'_, '_, '_> {
    fn member(&mut self, item: Item) -> Result<usize> {
        let mark = self.tables.mark();
        self.tables.enter(item)?;
        let end = self.item(item)?;
        self.tables.release(mark);
        Ok(end)
    }

    #[inline]
    fn item(&mut self, item: Item) -> Result<usize> {
        let head = self.tables.head(item)?;
        if (ARRAY..wire::FALSE).contains(&head.byte) || head.is_indefinite() {
            return self.resolved(item);
        }
        self.leaf(item, head)
    }

    fn resolved(&mut self, item: Item) -> Result<usize> {
        let (mark, scratch) = (self.tables.mark(), self.tables.scratch.len());
        let Resolved { node, end } = self.tables.resolve(item, self.links)?;
        let node_end = self.node(item, node, end.is_some(), scratch).map_err(|error| locate(error, item))?;
        self.tables.release(mark);
        Ok(end.unwrap_or(node_end))
    }

    /// Returns where the node ends, if it lies in place.
    fn node(&mut self, site: Item, node: Node, jumped: bool, scratch: usize) -> Result<usize> {
        let end = match node {
            Node::Plain(at, head) if !matches!(head.major(), ARRAY | MAP | TAG) => self.leaf(at, head)?,
            Node::String(span) => self.string(span)?,
            Node::Splice(_) => return Err(stray_splice(site)),
            Node::Unresolved | Node::Unapplied => {
                wire::put_head(self.out, TAG, dialect::UNRESOLVED);
                self.out.push(UNDEFINED);
                0
            }
            _ => {
                self.tables.scratch.truncate(scratch);
                self.tables.descend()?;
                let end = self.container(node, jumped)?;
                self.tables.depth += 1;
                end
            }
        };
        self.tables.scratch.truncate(scratch);
        Ok(end)
    }

    fn leaf(&mut self, at: Item, head: Head) -> Result<usize> {
        let mut end = at.inside(head).pos;
        if head.is_string() {
            let span;
            (span, end) = self.tables.string(at, head)?;
            if span.text {
                self.tables.text(span)?;
            }
        }
        self.out.extend_from_slice(&self.tables.buffer(at.scope)[at.pos..end]);
        Ok(end)
    }

    fn string(&mut self, span: Span) -> Result<usize> {
        if span.text {
            self.tables.text(span)?;
        }
        wire::put_string(self.out, if span.text { TEXT } else { BYTES }, self.tables.bytes(span));
        Ok(0)
    }

    fn container(&mut self, node: Node, jumped: bool) -> Result<usize> {
        match node {
            Node::Plain(at, head) if head.major() == ARRAY && self.tables.has_splices => {
                let list = self.tables.list(node, self.links)?;
                list.map_or(Ok(0), |list| self.elements(list, head.is_indefinite()))?;
                Ok(self.tables.skip(at)?.end)
            }
            Node::Plain(at, head) => self.in_place(at, head),
            Node::Array(list) => self.elements(list, false),
            Node::Map { mut pairs, indefinite } => {
                let (mut map, count) = (self.open_map(), pairs.count / 2);
                while pairs.count > 0 {
                    let (key, value) = (self.tables.next(&mut pairs)?, self.tables.next(&mut pairs)?);
                    let (key, _) = self.key(&mut map, key, Self::member)?;
                    self.member(value).map_err(|error| self.under(error, key))?;
                }
                self.close_map(map, Some((count, indefinite))).map(|()| 0)
            }
            Node::Record { keys, values, indefinite } => self.record(keys, values, indefinite, jumped),
            _ => Ok(0),
        }
    }

    fn in_place(&mut self, at: Item, head: Head) -> Result<usize> {
        let (buf, start) = (self.tables.buffer(at.scope), self.out.len());
        let mut next = at.inside(head);
        self.out.extend_from_slice(&buf[at.pos..next.pos]);
        if head.major() == TAG {
            let end = self.item(next)?;
            if let Some(tags) = self.checks.tags {
                let work = tags.check(self.out, start, self.tables.options, self.tables.budget)?;
                self.tables.charge(work)?;
            }
            return Ok(end);
        }
        let (mut map, mut done) = (self.open_map(), 0);
        while wire::has_more(buf, &mut next.pos, head, done) {
            next.pos = if head.major() == MAP {
                let key;
                (key, next.pos) = self.key(&mut map, next, Self::item)?;
                self.item(next).map_err(|error| self.under(error, key))?
            } else {
                self.item(next).map_err(|error| error.within(format_args!("[{done}]")))?
            };
            done += 1;
        }
        self.close_map(map, None)?;
        self.out.extend(head.is_indefinite().then_some(BREAK));
        Ok(next.pos)
    }

    fn elements(&mut self, mut list: List, indefinite: bool) -> Result<usize> {
        if indefinite {
            self.out.push(ARRAY + INDEFINITE);
        } else {
            wire::put_head(self.out, ARRAY, list.count as u64);
        }
        for i in 0..list.count {
            let item = self.tables.next(&mut list)?;
            self.member(item).map_err(|error| error.within(format_args!("[{i}]")))?;
        }
        self.out.extend(indefinite.then_some(BREAK));
        Ok(0)
    }

    fn record(&mut self, mut keys: List, values: List, indefinite: bool, jumped: bool) -> Result<usize> {
        if jumped {
            self.tables.enter(Item::new(values.pos - 1, values.scope))?;
        }
        let (mut map, mut count) = (self.open_map(), 0);
        let mut value = Item::new(values.pos, values.scope);
        for _ in 0..values.count {
            let key = self.tables.next(&mut keys)?;
            value.pos = if self.tables.is_undefined(value, self.links)? {
                self.tables.skip(value)?.end
            } else {
                count += 1;
                let (key, _) = self.key(&mut map, key, Self::member)?;
                self.item(value).map_err(|error| self.under(error, key))?
            };
        }
        self.close_map(map, Some((count, indefinite)))?;
        Ok(value.pos)
    }

    fn open_map(&self) -> OpenMap {
        OpenMap { start: self.out.len(), keys: Vec::new() }
    }

    /// Writes a key. Returns where it is in the output, and where it ends in the input.
    fn key(
        &mut self,
        map: &mut OpenMap,
        key: Item,
        write: fn(&mut Self, Item) -> Result<usize>,
    ) -> Result<(Range<usize>, usize)> {
        let start = self.out.len();
        let end = write(self, key)?;
        if self.checks.duplicate_keys {
            map.keys.push((start..self.out.len(), key));
        }
        Ok((start..self.out.len(), end))
    }

    #[cold]
    fn under(&self, error: Error, key: Range<usize>) -> Error {
        error.within(format_args!(".{}", name(&self.out[key])))
    }

    /// Checks the keys, and puts a head in front if the map has none yet.
    fn close_map(&mut self, map: OpenMap, head: Option<(usize, bool)>) -> Result<()> {
        if map.keys.len() > 1 {
            self.refuse_duplicates(&map.keys)?;
        }
        if let Some((count, indefinite)) = head {
            let head = if indefinite {
                Head { arg: 0, byte: MAP + INDEFINITE, size: 1 }
            } else {
                Head::new(MAP, count as u64)
            };
            self.out.splice(map.start..map.start, head.bytes().into_iter().take(head.len()));
            self.out.extend(indefinite.then_some(BREAK));
        }
        Ok(())
    }

    fn refuse_duplicates(&mut self, keys: &[(Range<usize>, Item)]) -> Result<()> {
        let mut identities = Vec::new();
        let mut sorted = Vec::with_capacity(keys.len());
        for (range, item) in keys {
            let start = identities.len();
            self.tables.charge(range.len() as u64)?;
            wire::identity(&self.out[range.clone()], &mut identities)?;
            sorted.push((start..identities.len(), *item));
        }
        let identity = |key: &(Range<usize>, Item)| &identities[key.0.clone()];
        sorted.sort_by(|a, b| identity(a).cmp(identity(b)));
        match sorted.windows(2).find(|pair| identity(&pair[0]) == identity(&pair[1])) {
            Some(pair) => {
                let error = Error::new(ErrorKind::DuplicateKey, "duplicate map key");
                Err(locate(error.detail(format_args!(" `{}`", name(identity(&pair[1])))), pair[1].1))
            }
            None => Ok(()),
        }
    }
}
