//! Reading a table setup.

use super::detect::scan;
use super::scope::{Entry, Known, Scope, Table};
use super::{fault, Item, List, Node, Resolver, ScopeId, ROOT};
use crate::dialect::{self, Evidence, Setup};
use crate::error::{Error, ErrorKind, Result};
use crate::wire::{Head, ARRAY, BYTES, TAG, UINT, UNDEFINED};

/// The rump of a setup, and the setup's end if the rump is not the last thing in it.
pub(super) type Rump = (Item, Option<usize>);

impl Resolver<'_, '_> {
    /// Opens the tables of the tag `at`. `None` if its content shows that it is no setup.
    #[inline(never)]
    pub(super) fn setup(&mut self, setup: Setup, at: Item, tag: Head, links: u32) -> Result<Option<Rump>> {
        let content = at.inside(tag);
        if matches!(setup, Setup::Affixes | Setup::RumpFirst) && !self.is_shaped(setup, content)? {
            return Ok(None);
        }
        self.note_setup(setup, at)?;
        let head = self.head(content)?;
        let in_place = head.major() == ARRAY;
        let mut parts = self.array(content, links)?.ok_or_else(|| misshapen(at))?;
        let mut end = None;
        if !in_place || head.is_indefinite() || setup == Setup::RumpFirst {
            end = Some(self.skip(content)?.end);
        }
        let mut scope = Scope { parent: at.scope, entries_before: self.entries.len(), ..Scope::default() };
        if setup == Setup::RumpFirst {
            scope.parent = ROOT;
        }
        let id = self.open(scope)?;
        // Entries that are written out see the new tables. Any that a reference stood for have
        // their meaning already, from the tables around.
        let new = in_place.then_some(id);
        let mut rump = None;
        scope.tables = match (setup, parts.count) {
            (Setup::Basic, 2) => [self.table(&mut parts, new, links)?; 3],
            (Setup::Split, 3) => {
                let shared = self.table(&mut parts, new, links)?;
                let arguments = self.table(&mut parts, new, links)?;
                [shared, arguments, arguments]
            }
            (Setup::Affixes, 4) => {
                let shared = self.table(&mut parts, new, links)?;
                let prefixes = self.table(&mut parts, new, links)?;
                [shared, prefixes, self.table(&mut parts, new, links)?]
            }
            (Setup::RumpFirst, 2..) => {
                rump = Some(self.next(&mut parts)?);
                let prefixes = self.table(&mut parts, new, links)?;
                [self.index(&mut parts, new)?, prefixes, Table::default()]
            }
            (Setup::ByReference, 3 | 4 | 6) => self.by_reference(&mut parts, id, links)?,
            _ => return Err(misshapen(at)),
        };
        let opened = &mut self.scopes[id as usize - 1];
        (opened.tables, opened.is_complete) = (scope.tables, true);
        #[cfg(feature = "alloc")]
        self.prepare_shortcuts(id);
        let rump = rump.unwrap_or_else(|| self.first(parts));
        Ok(Some((Item::new(rump.pos, new.unwrap_or(rump.scope)), end)))
    }

    /// Whether the content of tag 51 or 6 is that of a setup.
    fn is_shaped(&mut self, setup: Setup, content: Item) -> Result<bool> {
        let head = self.head(content)?;
        if head.major() != ARRAY {
            return Ok(false);
        }
        let mut parts = self.side_by_side(content, head)?;
        if setup == Setup::Affixes {
            for _ in 0..3 {
                if parts.count == 0 || self.head(self.first(parts))?.major() != ARRAY {
                    return Ok(false);
                }
                self.pass(&mut parts)?;
            }
            return Ok(parts.count == 1);
        }
        if parts.count < 2 || content.scope != ROOT || self.options.dialect.is_some() {
            return Ok(parts.count >= 2);
        }
        let rump = self.pass(&mut parts)?;
        Ok(!self.head(rump)?.is_integer() && self.head(self.first(parts))?.major() == ARRAY)
    }

    /// Like `next`, and pays for the scan: tags that only look like setups can nest.
    fn pass(&mut self, parts: &mut List) -> Result<Item> {
        let before = parts.pos;
        let item = self.next(parts)?;
        self.charge((parts.pos - before) as u64 / 2)?;
        Ok(item)
    }

    /// The array that is or is referred to at `item`. A written-out one is taken as it stands.
    fn array(&mut self, item: Item, links: u32) -> Result<Option<List>> {
        let head = self.head(item)?;
        if head.major() == ARRAY {
            return self.side_by_side(item, head).map(Some);
        }
        self.referred_array(item, links)
    }

    /// Takes the next part of a setup as a table.
    fn table(&mut self, parts: &mut List, new: Option<ScopeId>, links: u32) -> Result<Table> {
        let item = self.first(*parts);
        let head = self.head(item)?;
        let written_out = head.major() == ARRAY && new.is_some();
        let list = if written_out { self.array(item, links)? } else { self.referred_array(item, links)? };
        let mut list = list.ok_or_else(|| fault(ErrorKind::Setup, "a table must be an array", item))?;
        let table = self.index(&mut list, new.filter(|_| written_out))?;
        if written_out {
            parts.pos = list.pos + usize::from(head.is_indefinite());
            parts.count -= 1;
        } else {
            self.next(parts)?;
        }
        Ok(table)
    }

    fn referred_array(&mut self, item: Item, links: u32) -> Result<Option<List>> {
        let (links, trail) = (self.lengthen(links, 1)?, self.trail.len());
        let node = self.resolve(item, links)?.node;
        let list = self.list(node, links)?;
        self.trail.truncate(trail);
        Ok(list)
    }

    /// Notes where the entries of `list` lie, and moves them into the scope `new`.
    fn index(&mut self, list: &mut List, new: Option<ScopeId>) -> Result<Table> {
        let (first, known) = (self.entries.len(), list.count);
        #[cfg(feature = "alloc")]
        let stride = 1;
        #[cfg(not(feature = "alloc"))]
        let stride = known.div_ceil(((super::scope::FIXED_ENTRIES - first) / 2).max(1)).max(1);
        // Each entry takes a byte at the least, so this is in proportion to the input.
        self.entries.reserve(known.min(self.buffer(list.scope).len().saturating_sub(list.pos)));
        let mut evidence = Evidence::default();
        for i in 0..known {
            let mut item = self.first(*list);
            if list.is_in_place() {
                let extent = scan(self.buffer(item.scope), item.pos, self.skip_depth(), &mut evidence)?;
                (list.pos, item.cost) = (extent.end, extent.cost.try_into().unwrap_or(u32::MAX));
            } else {
                list.pos += 1;
            }
            item.scope = new.unwrap_or(item.scope);
            let known = if (BYTES..TAG).contains(&self.buffer(item.scope)[item.pos]) {
                Known::Nothing
            } else {
                self.note_entry(item)?
            };
            if i % stride == 0 {
                self.entries.push(Entry { item, known })?;
            }
        }
        list.count = 0;
        self.charge((known * size_of::<Entry<'_>>() / 8) as u64)?;
        self.note_hints(evidence)?;
        Ok(Table {
            width: known as u64,
            known,
            first,
            #[cfg(not(feature = "alloc"))]
            stride,
        })
    }

    /// Notes whether a reference could now stand for a splice or for `undefined`.
    #[inline]
    fn note_entry<'de>(&mut self, item: Item) -> Result<Known<'de>> {
        let head = self.head(item)?;
        match head.tag() {
            Some(dialect::SPLICE) => self.has_splices |= self.splices_apply(),
            Some(dialect::REFERENCE) => self.has_undefined |= self.dialect.has_setup(Setup::RumpFirst),
            Some(tag) => self.has_undefined |= Setup::from_tag(tag).is_some(),
            None => self.has_undefined |= head.byte == UNDEFINED,
        }
        #[cfg(feature = "alloc")]
        if head.is_integer() || head.byte >= crate::wire::FALSE {
            return Ok(Known::Scalar(head));
        }
        Ok(Known::Nothing)
    }

    /// Reads tag 213's counts and source, and ties the scope `id` to that dictionary.
    fn by_reference(&mut self, parts: &mut List, id: ScopeId, links: u32) -> Result<[Table; 3]> {
        let links = self.lengthen(links, 1)?;
        let mut numbers = [0; 4];
        let given = parts.count - 2;
        for number in &mut numbers[..given] {
            let (item, trail) = (self.next(parts)?, self.trail.len());
            *number = match self.resolve(item, links)?.node {
                Node::Plain(_, head) if head.major() == UINT => head.arg,
                _ => return Err(fault(ErrorKind::Setup, "a count of tag 213 must be an unsigned integer", item)),
            };
            self.trail.truncate(trail);
        }
        let source = self.next(parts)?;
        self.scopes[id as usize - 1].source = Some(source);
        #[allow(unused_mut)]
        let mut lengths = [0usize; 2];
        #[cfg(feature = "alloc")]
        if let Some(number) = self.find_dictionary(source, links)? {
            self.tie(id, number);
            let tables = [super::DictionaryTable::Shared, super::DictionaryTable::Arguments];
            lengths = tables.map(|table| self.options.dictionaries[number].len(table));
        }
        let ranges = if given == 4 { numbers } else { [0, numbers[0], 0, numbers[given - 1]] };
        let [shared, arguments] = [0, 1].map(|i| {
            let (skip, width) = (ranges[2 * i], ranges[2 * i + 1]);
            let first = usize::try_from(skip).unwrap_or(usize::MAX);
            let known = (lengths[i].saturating_sub(first) as u64).min(width) as usize;
            Table {
                width,
                known,
                first,
                #[cfg(not(feature = "alloc"))]
                stride: 1,
            }
        });
        Ok([shared, arguments, arguments])
    }

    #[cfg(feature = "alloc")]
    fn find_dictionary(&mut self, source: Item, links: u32) -> Result<Option<usize>> {
        let (mark, depth) = (self.mark(), self.depth);
        let mut key = alloc::vec::Vec::new();
        match self.identity(source, links, &mut key) {
            Ok(()) => {}
            // A source that the reader's tables do not have yet is one more unknown source.
            Err(error) if error.kind() == ErrorKind::Unpopulated => {
                self.release(mark);
                self.depth = depth;
                return self.charge(256).map(|()| None);
            }
            Err(error) => return Err(error),
        }
        let key = super::dictionary::without_uri_tag(&key);
        Ok(self.options.dictionaries.iter().rposition(|d| d.source_key() == Some(key)))
    }
}

#[cold]
fn misshapen(at: Item) -> Error {
    fault(ErrorKind::Setup, "a table setup is not an array of the right length", at)
}
