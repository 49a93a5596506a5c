//! Reading a table setup: it notes where the entries lie, and resolves none of them.

use super::scope::{Owner, Table};
use super::{Item, List, Node, Profile, Resolver, ScopeId};
use crate::dialect::{self, Dialect, Setup};
use crate::error::{Cause, Result};
use crate::wire::{Head, ARRAY, BYTES, TAG, TEXT, UINT, UNDEFINED};

/// The rump of a setup, and the setup's end if the rump is not the last thing in it.
pub(super) type Rump = (Item, Option<usize>);

impl<P: Profile> Resolver<'_, '_, P> {
    /// Opens the tables of the tag `at`. `None` if its content shows that it is no setup.
    #[inline(never)]
    pub(super) fn setup(&mut self, setup: Setup, at: Item, content: Item, links: u32) -> Result<Option<Rump>> {
        if matches!(setup, Setup::Affixes | Setup::RumpFirst) && !self.is_shaped(setup, content)? {
            return Ok(None);
        }
        self.note_setup(setup, at)?;
        let is_rump_first = P::OPTIONS && setup == Setup::RumpFirst;
        let (mut parts, is_written_out) = self.array(content, links, Cause::SetupShape)?;
        let count = self.count(parts)?;
        let ends_with_rump = is_written_out && !parts.indefinite && !is_rump_first;
        let end = if ends_with_rump { None } else { Some(self.find_end(content)?) };

        let id = self.open(if is_rump_first { ScopeId::ROOT } else { at.scope })?;
        // What is written out sees the new tables. What a reference stood for has its meaning
        // already, from the tables around.
        let inner = is_written_out.then_some(id);
        let (mut tables, mut owner, mut rump) = ([Table::EMPTY; 3], Owner::Item, None);
        match (setup, count) {
            (Setup::Basic, 2) | (Setup::Split, 3) | (Setup::Affixes, 4) => {
                // The last table that is given serves for the later ones too.
                let mut table = Table::EMPTY;
                for (i, place) in tables.iter_mut().enumerate() {
                    if i + 1 < count {
                        table = self.table(&mut parts, inner, links)?;
                    }
                    *place = table;
                }
            }
            (Setup::RumpFirst, 2..) if P::OPTIONS => {
                rump = self.take(&mut parts)?;
                tables[1] = self.table(&mut parts, inner, links)?;
                tables[0] = self.note_entries(&mut parts, inner)?;
            }
            (Setup::ByReference, 3 | 4 | 6) => owner = self.by_reference(&mut parts, count - 2, &mut tables, links)?,
            _ => return Err(Cause::SetupShape.error()),
        }
        if let Some(scope) = self.scope_mut(id) {
            scope.tables = tables;
            scope.owner = owner;
        }
        #[cfg(feature = "alloc")]
        self.focus(id);
        let rump = rump.or_else(|| self.upcoming(&mut parts)).ok_or_else(|| Cause::SetupShape.error())?;
        Ok(Some((Item { scope: inner.unwrap_or(rump.scope), ..rump }, end)))
    }

    /// Whether the content of tag 51 or 6 is that of a setup.
    fn is_shaped(&mut self, setup: Setup, content: Item) -> Result<bool> {
        let head = self.head(content)?;
        if head.major() != ARRAY {
            return Ok(false);
        }
        let mut parts = List::inside(content, head);
        let count = self.count(parts)?;
        let is_chosen = P::OPTIONS && (content.scope != ScopeId::ROOT || self.options.dialect.is_some());
        let checked = match setup {
            Setup::Affixes if count == 4 => 3,
            Setup::RumpFirst if count >= 2 && is_chosen => return Ok(true),
            Setup::RumpFirst if count >= 2 => 2,
            _ => return Ok(false),
        };
        for i in 0..checked {
            if i > 0 {
                // This pays, since tags that only look like setups can nest.
                parts.next.pos = self.find_end(parts.next)?;
            }
            let head = self.head(parts.next)?;
            let is_rump = setup == Setup::RumpFirst && i == 0;
            if if is_rump { head.is_integer() } else { head.major() != ARRAY } {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The array that is at `item` or is referred to there, and whether it is written out.
    fn array(&mut self, item: Item, links: u32, otherwise: Cause) -> Result<(List, bool)> {
        let head = self.head(item)?;
        if head.major() == ARRAY {
            return Ok((List::inside(item, head), true));
        }
        let node = self.inner_node(item, links)?;
        let list = self.list(node, links + 1)?.ok_or_else(|| item.fault(otherwise))?;
        Ok((list, false))
    }

    /// What a part of a setup stands for. That is one more link in the chain.
    fn inner_node(&mut self, item: Item, links: u32) -> Result<Node> {
        let links = self.link_inside(links, item)?;
        Ok(self.resolve(item, links)?.node)
    }

    /// Takes the next part of a setup as a table.
    fn table(&mut self, parts: &mut List, inner: Option<ScopeId>, links: u32) -> Result<Table> {
        let item = self.upcoming(parts).ok_or_else(|| Cause::SetupShape.error())?;
        let (mut list, is_written_out) = self.array(item, links, Cause::TableShape)?;
        if is_written_out && inner.is_some() {
            let table = self.note_entries(&mut list, inner)?;
            parts.advance(list.next.pos);
            return Ok(table);
        }
        if is_written_out {
            list = self.list(Node::Plain(item), links)?.unwrap_or(list);
        }
        self.take(parts)?;
        self.note_entries(&mut list, None)
    }

    /// Notes where the entries of `list` lie, and moves them into the scope `inner`.
    fn note_entries(&mut self, list: &mut List, inner: Option<ScopeId>) -> Result<Table> {
        let (first, start) = (self.entries, Item { scope: inner.unwrap_or(list.next.scope), ..list.next });
        #[cfg(feature = "alloc")]
        if P::HEAP && !list.indefinite {
            // Each entry takes a byte at the least, so this is in proportion to the input.
            self.heap.reserve(list.left.min(self.input.len().saturating_sub(start.pos)));
        }
        while let Some(item) = self.upcoming(list) {
            let item = Item { scope: inner.unwrap_or(item.scope), ..item };
            let extent = self.measure(item)?;
            list.advance(extent.end);
            self.note_possibilities(item)?;
            match P::HEAP {
                #[cfg(feature = "alloc")]
                true => self.heap.add_entry(item, extent.weight),
                _ => self.note_position(self.entries, item.pos),
            }
            self.entries += 1;
        }
        Ok(Table { width: self.entries - first, first, start })
    }

    /// Notes whether a reference to this entry could stand for a splice or for `undefined`.
    #[inline]
    fn note_possibilities(&mut self, entry: Item) -> Result<()> {
        if self.buffer(entry.scope).get(entry.pos).is_some_and(|&byte| byte < TAG) {
            return Ok(());
        }
        let head = self.head(entry)?;
        match head.tag() {
            Some(dialect::SPLICE) => self.has_splices |= self.splices_apply(),
            Some(dialect::REFERENCE) => self.has_undefined |= self.dialect(entry.scope) == Dialect::Bormann00,
            Some(tag) => self.has_undefined |= Setup::from_tag(tag).is_some(),
            None => self.has_undefined |= head.byte == UNDEFINED,
        }
        Ok(())
    }

    /// Reads the `given` counts of tag 213, and its source.
    fn by_reference(&mut self, parts: &mut List, given: usize, tables: &mut [Table; 3], links: u32) -> Result<Owner> {
        let mut numbers = [0; 4];
        for number in numbers.iter_mut().take(given) {
            let item = self.take(parts)?.ok_or_else(|| Cause::SetupShape.error())?;
            let head = self.inner_head(item, links)?.filter(|(_, head)| head.major() == UINT);
            *number = head.ok_or_else(|| item.fault(Cause::CountShape))?.1.count();
        }
        let [skipped_shared, shared, skipped_arguments, arguments] = match given {
            1 => [0, numbers[0], 0, numbers[0]],
            2 => [0, numbers[0], 0, numbers[1]],
            _ => numbers,
        };
        let source = self.take(parts)?.ok_or_else(|| Cause::SetupShape.error())?;
        let arguments = Table { width: arguments, first: skipped_arguments, start: source };
        *tables = [Table { width: shared, first: skipped_shared, start: source }, arguments, arguments];
        let Some(number) = self.find_dictionary(source, links)? else {
            return Ok(Owner::Unknown);
        };
        self.note_dictionary(number);
        Ok(Owner::Dictionary(number))
    }

    /// The same as `inner_node`, if that lies in one piece: its place and its head.
    fn inner_head(&mut self, item: Item, links: u32) -> Result<Option<(Item, Head)>> {
        let mut head = self.head(item)?;
        let mut at = item;
        if head.may_be_reference() {
            let Node::Plain(found) = self.inner_node(item, links)? else {
                return Ok(None);
            };
            at = found;
            head = self.head(at)?;
        }
        Ok(Some((at, head)))
    }

    /// The number of the dictionary that has this source.
    fn find_dictionary(&mut self, source: Item, links: u32) -> Result<Option<u32>> {
        let mut found = self.inner_head(source, links);
        if let Ok(Some((at, head))) = found {
            if head.tag() == Some(dialect::URI) {
                found = self.inner_head(at.inside(head), links);
            }
        }
        // A source that is written as the dictionary has it needs no unpacking.
        if let Ok(Some((at, head))) = found {
            let written = self.buffer(at.scope).get(at.pos..).unwrap_or_default();
            let number = self.options.named_by(|source| written.starts_with(source));
            if number.is_some() || matches!(head.major(), BYTES | TEXT) && !P::HEAP {
                return Ok(number);
            }
        }
        #[cfg(feature = "alloc")]
        if P::HEAP {
            return self.find_unpacked_source(source, links);
        }
        Ok(None)
    }
}
