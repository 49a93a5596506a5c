//! Reading a table setup: it notes where the entries lie, and resolves none of them.

use super::scope::{Owner, TableRange, Which};
use super::{Item, List, Meaning, Profile, Resolved, Resolver, ScopeId, Splices};
use crate::dialect::{self, Dialect, Setup};
use crate::error::{Cause, Result};
use crate::wire::{ARRAY, BYTES, FALSE, TAG, UINT, UNDEFINED};
#[cfg(feature = "alloc")]
use {super::extent::Extent, crate::dialect::Evidence, crate::wire};

impl<P: Profile> Resolver<'_, '_, P> {
    /// Opens the setups that a top-level item begins with, and gives the rump. They stay open until the item
    /// ends, so that all of it can take the fast paths. Any other form than the usual one is left to `resolve`.
    #[cfg(feature = "alloc")]
    #[inline(never)]
    pub fn open_outermost(&mut self, item: Item) -> Item {
        let (mark, budget, mut at) = (self.mark(), self.limits.budget, item);
        while let Some((setup, content)) = dialect::short_setup(self.input, at.pos) {
            if !P::HEAP || !self.options.unpacking || !self.accepts_setup(setup, at) {
                break;
            }
            let mut found = Resolved::at(at);
            let rump = self.open_named(at).or_else(|| match self.setup(setup, at.moved_to(content), 0, &mut found) {
                Ok(true) if !self.is_guessing() => found.node.plain(),
                _ => None,
            });
            let Some(rump) = rump else {
                // A target that ignores the item must not get an error for its tables.
                self.release(mark);
                self.limits.budget = budget;
                return item;
            };
            at = rump;
        }
        at
    }

    /// Opens `213([count, source, rump])` as a `Codec` writes it, without the general work of `setup`.
    #[cfg(feature = "alloc")]
    fn open_named(&mut self, at: Item) -> Option<Item> {
        const START: [u8; 3] = [TAG + 24, Setup::ByReference as u8, ARRAY + 3];
        if at.scope != ScopeId::ROOT || !self.input.get(at.pos..)?.starts_with(&START) {
            return None;
        }
        let (width, source) = wire::short_head(self.input, at.pos + START.len(), UINT)?;
        let rump = wire::short_end(self.input, source)?;
        let number = self.options.named_by(|known| wire::same(known, &self.input[source..rump]))?;
        self.note_dictionary(number).ok()?;
        self.note_setup(Setup::ByReference, at).ok()?;
        let id = self.open(at.scope).ok()?;
        self.set_tables(id, 0, TableRange { width, first: 0, start: at.moved_to(source) });
        self.scope_mut(id)?.owner = Owner::Dictionary(number);
        self.focus(id);
        Some(Item { pos: rump, scope: id })
    }

    /// Opens a setup that the device's reader has found, given its tag and its content. Gives the rump.
    pub fn reopen(&mut self, tag: u64, content: Item) -> Result<Item> {
        let mut found = Resolved::at(content);
        self.setup(Setup::from_tag(tag).unwrap_or(Setup::Basic), content, 0, &mut found)?;
        Ok(found.node.plain().unwrap_or(content))
    }

    /// Opens the tables of the tag that `found` is at, and moves that on to the rump. False if the
    /// tag's content shows that it is no setup.
    #[inline(never)]
    pub fn setup(&mut self, setup: Setup, content: Item, links: u32, found: &mut Resolved) -> Result<bool> {
        if setup.is_older() && !self.is_shaped(setup, content)? {
            return Ok(false);
        }
        self.note_setup(setup, found.node.plain().unwrap_or(content))?;
        let is_rump_first = setup == Setup::RumpFirst;
        let mut parts = self.array(content, links, Cause::SetupShape)?;
        let is_written_out = self.first_byte(content) & 0xe0 == ARRAY;
        if !is_written_out || parts.indefinite || is_rump_first {
            let end = self.find_end(content)?;
            found.end.get_or_insert(end);
        }
        let id = self.open(if is_rump_first { ScopeId::ROOT } else { content.scope })?;
        // Parts that are written inside the setup see its new tables. Parts that a reference stood for keep the meaning
        // that the outer tables gave them.
        let inner = is_written_out.then_some(id);
        let mut rump = None;
        match (setup, self.count(&parts)?) {
            (Setup::Basic, count @ 2) | (Setup::Split, count @ 3) | (Setup::Affixes, count @ 4) => {
                for which in 0..count - 1 {
                    let table = self.table(&mut parts, inner, links)?;
                    self.set_tables(id, which, table);
                }
            }
            (Setup::RumpFirst, 2..) => {
                rump = self.take(&mut parts)?;
                let (prefixes, shared) = (self.table(&mut parts, inner, links)?, self.note_entries(&mut parts, inner)?);
                for (which, table) in [shared, prefixes, TableRange::default()].into_iter().enumerate() {
                    self.set_tables(id, which, table);
                }
            }
            (Setup::ByReference, count @ (3 | 4 | 6)) => self.by_reference(&mut parts, count - 2, id, links)?,
            _ => return Err(Cause::SetupShape.error()),
        }
        #[cfg(feature = "alloc")]
        self.focus(id);
        let rump = rump.or_else(|| self.upcoming(&mut parts)).ok_or_else(|| Cause::SetupShape.error())?;
        found.node = Meaning::Plain(Item { scope: inner.unwrap_or(rump.scope), ..rump });
        Ok(true)
    }

    /// Sets one of a scope's tables, and the later ones too, for a setup that gives no more.
    fn set_tables(&mut self, id: ScopeId, first: usize, table: TableRange) {
        if let Some(scope) = self.scope_mut(id) {
            scope.tables.iter_mut().skip(first).for_each(|place| *place = table);
        }
    }

    /// Whether the content of tag 51 or 6 is that of a setup.
    fn is_shaped(&mut self, setup: Setup, content: Item) -> Result<bool> {
        let head = self.head(content)?;
        let mut parts = List::inside(content, head);
        let count = if head.major() == ARRAY { self.count(&parts)? } else { 0 };
        let is_chosen = content.scope != ScopeId::ROOT || self.options.dialect.is_some();
        let (skipped, arrays) = match setup {
            Setup::Affixes if count == 4 => (0, 3),
            Setup::RumpFirst if count >= 2 && is_chosen => return Ok(true),
            Setup::RumpFirst if count >= 2 && self.first_byte(parts.next) >= BYTES => (1, 1),
            _ => return Ok(false),
        };
        for part in 0..skipped + arrays {
            if part >= skipped && self.first_byte(parts.next) & 0xe0 != ARRAY {
                return Ok(false);
            }
            // This is charged to the size limit, since tags that only look like setups can nest.
            parts.next.pos = self.find_end(parts.next)?;
        }
        Ok(true)
    }

    /// What a part of a setup stands for. If it is a reference, that is one more link in the chain.
    fn part(&mut self, item: Item, links: u32) -> Result<Meaning> {
        if !(TAG..FALSE).contains(&self.first_byte(item)) {
            return Ok(Meaning::Plain(item));
        }
        let links = self.link_inside(links, item)?;
        self.node(item, links)
    }

    /// The elements of the array that is written at `item`, or that a reference there stands for. Anything else fails
    /// with `otherwise`.
    fn array(&mut self, item: Item, links: u32, otherwise: Cause) -> Result<List> {
        let head = self.head(item)?;
        if head.major() == ARRAY {
            return Ok(List::inside(item, head));
        }
        let node = self.part(item, links)?;
        self.list(node, links + 1)?.ok_or_else(|| item.fault(otherwise))
    }

    /// Takes the next part of a setup as a table.
    fn table(&mut self, parts: &mut List, inner: Option<ScopeId>, links: u32) -> Result<TableRange> {
        let item = self.upcoming(parts).ok_or_else(|| Cause::SetupShape.error())?;
        let mut list = self.array(item, links, Cause::TableShape)?;
        let is_written_out = self.first_byte(item) & 0xe0 == ARRAY;
        if is_written_out && inner.is_some() {
            let table = self.note_entries(&mut list, inner)?;
            parts.advance(list.next.pos);
            return Ok(table);
        }
        if is_written_out {
            list = self.elements(item, self.head(item)?, links)?;
        }
        self.take(parts)?;
        self.note_entries(&mut list, None)
    }

    /// Notes where the entries of `list` lie, and moves them into the scope `inner`.
    fn note_entries(&mut self, list: &mut List, inner: Option<ScopeId>) -> Result<TableRange> {
        let (first, start) = (self.entries, Item { scope: inner.unwrap_or(list.next.scope), ..list.next });
        #[cfg(feature = "alloc")]
        if P::HEAP && !list.indefinite {
            // Each entry takes a byte at the least, so this is in proportion to the input.
            self.cache.slots.reserve(list.left.min(self.input.len().saturating_sub(start.pos)));
            self.note_definite_entries(list, start.scope)?;
        }
        while let Some(item) = self.upcoming(list) {
            let item = Item { scope: inner.unwrap_or(item.scope), ..item };
            let extent = self.measure(item)?;
            list.advance(extent.end);
            if self.first_byte(item) >= TAG {
                self.note_possibilities(item)?;
            }
            match P::HEAP {
                #[cfg(feature = "alloc")]
                true => self.cache.add_entry(item, extent.weight()),
                _ => self.note_position(self.entries, item.pos),
            }
            self.entries += 1;
        }
        Ok(TableRange { width: self.entries - first, first, start })
    }

    /// Notes the next entries of a table, for as long as they lie in the input and have short, definite heads.
    #[cfg(feature = "alloc")]
    #[inline(never)]
    fn note_definite_entries(&mut self, list: &mut List, scope: ScopeId) -> Result<()> {
        if !list.next.scope.is_input() || matches!(self.dialect(scope), Dialect::Bormann00) {
            return Ok(());
        }
        let (input, mut pos, mut left, mut hints) = (self.input, list.next.pos, list.left, Evidence::default());
        while left > 0 {
            let Some(extent) = Extent::of_definite(input, pos, Some(&mut hints)) else {
                break;
            };
            // The tag of a splice is among the first bytes that this takes.
            if dialect::may_be_undefined(input, pos) {
                self.note_possibilities(Item { pos, scope })?;
            }
            self.cache.add_entry(Item { pos, scope }, extent.weight());
            pos = extent.end;
            left -= 1;
        }
        self.entries += list.left - left;
        list.left = left;
        list.next.pos = pos;
        if self.uses_hints(Item { pos, scope }) {
            self.note_hints(hints)?;
        }
        Ok(())
    }

    /// Notes whether a reference to this entry could stand for a splice or for `undefined`.
    fn note_possibilities(&mut self, entry: Item) -> Result<()> {
        let head = self.head(entry)?;
        match head.tag() {
            Some(dialect::SPLICE) => self.note_splice(Splices::Own),
            Some(dialect::REFERENCE) => self.has_undefined |= matches!(self.dialect(entry.scope), Dialect::Bormann00),
            Some(tag) => self.has_undefined |= Setup::from_tag(tag).is_some(),
            None => self.has_undefined |= head.byte == UNDEFINED,
        }
        Ok(())
    }

    /// Reads the `given` counts of tag 213 and its source, into the scope `id`.
    fn by_reference(&mut self, parts: &mut List, given: usize, id: ScopeId, links: u32) -> Result<()> {
        let mut numbers = [0; 4];
        for number in numbers.iter_mut().take(given) {
            let item = self.take(parts)?.ok_or_else(|| Cause::SetupShape.error())?;
            *number = match self.part(item, links)?.plain().map(|at| self.head(at)).transpose()? {
                Some(head) if head.major() == UINT => head.count(),
                _ => return Err(item.fault(Cause::CountShape)),
            };
        }
        let [skipped_shared, shared, skipped_arguments, arguments] = match given {
            1 => [0, numbers[0], 0, numbers[0]],
            2 => [0, numbers[0], 0, numbers[1]],
            _ => numbers,
        };
        let start = self.take(parts)?.ok_or_else(|| Cause::SetupShape.error())?;
        let dictionary = self.find_dictionary(start, links)?;
        self.set_tables(id, Which::Shared as usize, TableRange { width: shared, first: skipped_shared, start });
        self.set_tables(id, Which::Straight as usize, TableRange { width: arguments, first: skipped_arguments, start });
        if let Some(number) = dictionary {
            self.note_dictionary(number)?;
        }
        if let Some(scope) = self.scope_mut(id) {
            scope.owner = dictionary.map_or(Owner::Unknown, Owner::Dictionary);
        }
        Ok(())
    }

    /// The number of the dictionary that has this source.
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    fn find_dictionary(&mut self, source: Item, links: u32) -> Result<Option<u32>> {
        // A source that is written as the dictionary has it needs no unpacking.
        let written = dialect::without_uri_tag(self.buffer(source.scope).get(source.pos..).unwrap_or_default());
        match self.options.named_by(|source| written.starts_with(source)) {
            #[cfg(feature = "alloc")]
            None if P::HEAP => self.find_unpacked_source(source, links),
            number => Ok(number),
        }
    }
}
