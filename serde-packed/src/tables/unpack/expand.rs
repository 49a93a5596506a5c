//! Writing out what an item stands for, as plain CBOR, and checking it on the way.

use crate::error::{Cause, Error, ErrorKind, Result};
use crate::sorting::sort_by_key;
use crate::tables::collect::name;
use crate::tables::{cost, Item, List, Meaning, Options, Profile, Resolved, Resolver, ScopeId, Span};
use crate::wire::{self, Head, ARRAY, BREAK, BYTES, INDEFINITE, MAP, TAG, TEXT};
use alloc::vec::Vec;
use core::ops::Range;

/// Judges tags by their unpacked content.
pub trait TagCheck {
    /// Checks the tagged item that `plain` ends with, from `start` on. It may put in its place
    /// what it is equivalent to. Returns the work that this took, in units of the budget;
    /// work beyond `budget` is reported but not done.
    fn check(&self, plain: &mut Vec<u8>, start: usize, options: &Options<'_>, budget: usize) -> Result<usize>;
}

/// What to check while expanding.
#[derive(Clone, Copy, Default)]
pub struct Checks<'c> {
    pub tags: Option<&'c dyn TagCheck>,
    pub duplicate_keys: bool,
}

struct Expander<'r, 'a, 'de, P: Profile> {
    tables: &'r mut Resolver<'a, 'de, P>,
    out: &'r mut Vec<u8>,
    checks: Checks<'r>,
    /// The chain so far, if this serves the resolving of a reference. Nested containers then do
    /// not start a new chain, which bounds the stack.
    links: u32,
    /// What checking tags may still take. It is no part of what the item costs.
    work_left: usize,
    /// The error for the first two keys that differ only in tags, or as text and bytes.
    lookalike_keys: Option<Error>,
}

/// Checking tags may take this many times the work that reading may. Tags can nest, and rules of the
/// application's are given a `Value`.
const WORK_FOR_CHECKS: usize = 4;

/// The part of a map that has been written.
struct OpenMap {
    start: usize,
    count: usize,
    /// Where each key is in the output and in the input, if they are to be compared.
    keys: Vec<(Range<usize>, Item)>,
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// Appends what the item stands for. Returns where the item ends.
    ///
    /// Whatever is no reference is copied as it is written, so plain input comes out unchanged.
    pub fn expand(&mut self, item: Item, checks: Checks<'_>, out: &mut Vec<u8>) -> Result<usize> {
        Expander::new(self, out, checks, 0).item(item)
    }

    /// Makes the checks alone. The budget is then as it was, for reading the item.
    ///
    /// Gives the error for keys that are the same only to a target that does not see what tells them apart.
    #[inline(never)]
    pub fn check(&mut self, item: Item, checks: Checks<'_>) -> Result<Option<Error>> {
        if self.options.deterministic {
            self.check_deterministic(item)?;
        }
        if checks.tags.is_none() && !checks.duplicate_keys {
            return Ok(None);
        }
        let (before, mut out) = (self.limits.clone(), Vec::new());
        let mut expander = Expander::new(self, &mut out, checks, 0);
        expander.item(item)?;
        let lookalike_keys = expander.lookalike_keys;
        self.limits = before;
        Ok(lookalike_keys)
    }

    /// Fails unless an item of the input is in deterministic encoding, both as it is written and once it is unpacked.
    fn check_deterministic(&mut self, item: Item) -> Result<()> {
        let (before, mut plain) = (self.limits.clone(), Vec::new());
        wire::expect_deterministic(self.buffer(ScopeId::ROOT), item.pos)?;
        self.expand(item, Checks::default(), &mut plain)?;
        self.limits = before;
        wire::expect_deterministic(&plain, 0).map_err(|error| {
            let offset = error.offset();
            item.locate(error.unplaced().detail(format_args!(", {offset} bytes into the unpacked form of the item")))
        })
    }

    pub fn expand_in_chain(&mut self, item: Item, links: u32, out: &mut Vec<u8>) -> Result<()> {
        Expander::new(self, out, Checks::default(), links).item(item).map(drop)
    }
}

impl<'r, 'a, 'de, P: Profile> Expander<'r, 'a, 'de, P> {
    fn new(tables: &'r mut Resolver<'a, 'de, P>, out: &'r mut Vec<u8>, checks: Checks<'r>, links: u32) -> Self {
        let reading = tables.limits.budget.max(cost::allowance(tables.buffer(ScopeId::ROOT).len()));
        let work_left = reading.saturating_mul(WORK_FOR_CHECKS);
        Expander { tables, out, checks, links, work_left, lookalike_keys: None }
    }
}

/// Each method that writes an item, or a list that lies in place, returns where that ends.
impl<P: Profile> Expander<'_, '_, '_, P> {
    #[inline]
    fn item(&mut self, item: Item) -> Result<usize> {
        let head = self.tables.head(item)?;
        if (TAG..wire::FALSE).contains(&head.byte) {
            if let Some((text, end)) = self.tables.composed_text(item, self.links) {
                wire::put_string(self.out, TEXT, text.as_bytes());
                return Ok(end);
            }
        }
        if (ARRAY..wire::FALSE).contains(&head.byte) || head.is_indefinite() {
            return self.resolved(item);
        }
        self.leaf(item, head)
    }

    fn resolved(&mut self, site: Item) -> Result<usize> {
        let (mark, scratch) = (self.tables.mark(), self.tables.scratch.len());
        let mut found = Resolved::at(site);
        self.tables.resolve(&mut found, self.links)?;
        let node_end = self.node(site, found.node, scratch).map_err(|error| site.locate(error))?;
        self.tables.scratch.truncate(scratch);
        self.tables.release(mark);
        Ok(found.end.unwrap_or(node_end))
    }

    fn node(&mut self, site: Item, node: Meaning, scratch: usize) -> Result<usize> {
        match node {
            Meaning::Plain(at) => match self.tables.head(at)? {
                head if matches!(head.major(), ARRAY | MAP | TAG) => {}
                head => return self.leaf(at, head),
            },
            Meaning::String(span) => return self.string(span).map(|()| 0),
            Meaning::Splice(_) | Meaning::Unapplied => return Err(self.tables.stray_splice(site)),
            _ => {}
        }
        self.tables.scratch.truncate(scratch);
        self.tables.descend(site)?;
        let end = match node {
            Meaning::Plain(at) => self.written_out(at)?,
            Meaning::Array(list) => self.collected_array(list)?,
            Meaning::Map(pairs) => self.collected_map(pairs)?,
            Meaning::Record { keys, values } => self.record(keys, values)?,
            _ => 0,
        };
        self.tables.limits.go_out();
        Ok(end)
    }

    fn leaf(&mut self, at: Item, head: Head) -> Result<usize> {
        let mut end = at.inside(head).pos;
        if head.is_string() {
            let span = self.tables.string(at, head, &mut end)?;
            if span.text {
                self.tables.text(&span)?;
            }
        }
        self.out.extend_from_slice(&self.tables.buffer(at.scope)[at.pos..end]);
        Ok(end)
    }

    fn string(&mut self, span: Span) -> Result<()> {
        if span.text {
            self.tables.text(&span)?;
        }
        wire::put_string(self.out, if span.text { TEXT } else { BYTES }, self.tables.bytes(&span));
        Ok(())
    }

    /// An array, a map or a tag that lies in one place.
    fn written_out(&mut self, at: Item) -> Result<usize> {
        let (head, start) = (self.tables.head(at)?, self.out.len());
        let mut list = List::inside(at, head);
        if head.major() == ARRAY && self.tables.has_splices() {
            list = self.tables.elements(at, head, self.links)?;
            if !list.is_in_place() {
                self.collected_array(list)?;
                return self.tables.skip(at);
            }
        }
        self.out.extend_from_slice(&self.tables.buffer(at.scope)[at.pos..list.next.pos]);
        match head.major() {
            TAG => return self.tag_content(list.next, start),
            ARRAY => self.elements(&mut list)?,
            _ => {
                let mut map = self.open_map();
                while let Some(key) = self.tables.upcoming(&mut list) {
                    let (written, end) = self.key(&mut map, key)?;
                    list.advance(self.value(key.moved_to(end), written)?);
                }
                self.refuse_duplicates(&map)?;
            }
        }
        self.out.extend(list.indefinite.then_some(BREAK));
        Ok(list.next.pos)
    }

    fn tag_content(&mut self, content: Item, start: usize) -> Result<usize> {
        let end = self.item(content)?;
        if let Some(tags) = self.checks.tags {
            let work = tags.check(self.out, start, self.tables.options, self.work_left / WORK_FOR_CHECKS)?;
            if work > self.work_left / WORK_FOR_CHECKS {
                return Err(Cause::TooLarge.error());
            }
            self.work_left -= work;
        }
        Ok(end)
    }

    fn elements(&mut self, list: &mut List) -> Result<()> {
        let mut done = 0;
        while let Some(item) = self.tables.upcoming(list) {
            list.advance(self.item(item).map_err(|error| error.within(format_args!("[{done}]")))?);
            done += 1;
        }
        Ok(())
    }

    fn collected_array(&mut self, mut list: List) -> Result<usize> {
        let (start, count) = (self.out.len(), list.left);
        self.put_head(start, ARRAY, count, list.indefinite);
        self.elements(&mut list)?;
        self.out.extend(list.indefinite.then_some(BREAK));
        Ok(0)
    }

    fn collected_map(&mut self, mut pairs: List) -> Result<usize> {
        let mut map = self.open_map();
        while let (Some(key), Some(value)) = (self.tables.take(&mut pairs)?, self.tables.take(&mut pairs)?) {
            let (written, _) = self.key(&mut map, key)?;
            self.value(value, written)?;
        }
        self.close_map(&map, pairs.indefinite).map(|()| 0)
    }

    fn record(&mut self, mut keys: List, mut values: List) -> Result<usize> {
        let mut map = self.open_map();
        while let Some(key) = self.tables.next_pair(&mut keys, &mut values, self.links)? {
            let (written, _) = self.key(&mut map, key)?;
            values.advance(self.value(values.next, written)?);
        }
        self.close_map(&map, values.indefinite)?;
        Ok(values.next.pos)
    }

    fn open_map(&self) -> OpenMap {
        OpenMap { start: self.out.len(), count: 0, keys: Vec::new() }
    }

    /// Writes a map's key. Returns where it is in the output, and where it ends in the input.
    fn key(&mut self, map: &mut OpenMap, key: Item) -> Result<(Range<usize>, usize)> {
        let start = self.out.len();
        let end = self.item(key)?;
        map.count += 1;
        if self.checks.duplicate_keys {
            map.keys.push((start..self.out.len(), key));
        }
        Ok((start..self.out.len(), end))
    }

    fn value(&mut self, value: Item, key: Range<usize>) -> Result<usize> {
        self.item(value).map_err(|error| error.within(format_args!(".{}", name(&self.out[key]))))
    }

    /// Ends a map that has no head yet.
    fn close_map(&mut self, map: &OpenMap, indefinite: bool) -> Result<()> {
        self.refuse_duplicates(map)?;
        self.put_head(map.start, MAP, map.count, indefinite);
        self.out.extend(indefinite.then_some(BREAK));
        Ok(())
    }

    fn put_head(&mut self, at: usize, major: u8, count: usize, indefinite: bool) {
        let head = match indefinite {
            true => Head { arg: 0, byte: major + INDEFINITE, size: 1 },
            false => Head::new(major, count as u64),
        };
        self.out.splice(at..at, head.bytes().into_iter().take(head.len()));
    }

    fn refuse_duplicates(&mut self, map: &OpenMap) -> Result<()> {
        if map.keys.len() < 2 {
            return Ok(());
        }
        if let Some(error) = self.find_duplicate(map, wire::identity)? {
            return Err(error);
        }
        let is_simple = |(key, _): &(Range<usize>, Item)| matches!(self.out[key.start], ..BYTES | TEXT..ARRAY);
        if self.lookalike_keys.is_none() && !map.keys.iter().all(is_simple) {
            self.lookalike_keys = self.find_duplicate(map, wire::likeness)?;
        }
        Ok(())
    }

    /// The error for two keys that `rewrite` makes the same bytes of.
    fn find_duplicate(&self, map: &OpenMap, rewrite: fn(&[u8], &mut Vec<u8>) -> Result<()>) -> Result<Option<Error>> {
        let mut identities = Vec::new();
        let mut sorted = Vec::with_capacity(map.keys.len());
        for (range, item) in &map.keys {
            let start = identities.len();
            rewrite(&self.out[range.clone()], &mut identities)?;
            sorted.push((start..identities.len(), *item));
        }
        let identity = |key: &(Range<usize>, Item)| &identities[key.0.clone()];
        sort_by_key(&mut sorted, identity);
        Ok(sorted.windows(2).find(|pair| identity(&pair[0]) == identity(&pair[1])).map(|pair| {
            let error = Error::new(ErrorKind::DuplicateKey, "duplicate map key");
            pair[1].1.locate(error.detail(format_args!(" `{}`", name(identity(&pair[1])))))
        }))
    }
}
