//! Opening setups, and finding entries in them or in the dictionary.
//!
//! A setup notes only where each table begins. The scratch buffer has the positions of as many entries as fit
//! there, and any other is found by passing over those before it.

use super::{Place, Reader, ScopeNumber, DICTIONARY, INDEFINITE, OUTSIDE};
use crate::dialect::{self, SPLICE};
use crate::error::{Cause, Error, Result};
use crate::image::Table;
use crate::wire::{ARRAY, BYTES, FALSE, TAG, UINT, UNDEFINED};

pub const BASIC: u16 = dialect::Setup::Basic as u16;
pub const SPLIT: u16 = dialect::Setup::Split as u16;
pub const BY_REFERENCE: u16 = dialect::Setup::ByReference as u16;
/// The setup of draft-05.
pub const AFFIXES: u16 = dialect::Setup::Affixes as u16;

/// The entries that a setup adds to one table.
#[derive(Clone, Copy)]
struct Entries {
    /// How many indices they take up, and so how far they shift the inherited entries.
    width: usize,
    /// The number of the first entry, among all those of the item or of the dictionary.
    first: usize,
    /// The position of the first entry, if the table is written in the item. For tag 213, the position of the source.
    start: usize,
}

const NO_ENTRIES: Entries = Entries { width: 0, first: 0, start: 0 };

/// Whose entries a setup puts in force.
#[derive(Clone, Copy, PartialEq)]
enum SetupOwner {
    Item,
    Dictionary,
    /// Tag 213 has named a dictionary that the reader lacks.
    Unknown,
}

#[derive(Clone, Copy)]
pub struct DeviceSetup {
    /// Where the content of the setup's tag is. The entries of that place's scope are inherited, after the setup's own.
    pub content: Place,
    #[cfg(feature = "alloc")]
    pub tag: u16,
    owner: SetupOwner,
    tables: [Entries; 2],
    /// How many entries this setup and the setups around it have in the input.
    entries: usize,
}

impl Reader<'_, '_> {
    /// Whether no table is in force at the cursor.
    #[inline(always)]
    pub(super) fn is_outside_tables(&self) -> bool {
        self.at.scope == OUTSIDE && !self.options.has_implicit
    }

    /// Opens the setup whose tag has just been taken. The cursor is then at its rump.
    #[inline(never)]
    pub(super) fn open_setup(&mut self, tag: u16) -> Result<()> {
        let (number, content) = (usize::from(self.context.setups), self.at);
        let mut entries = self.setup(number).map_or(0, |before| before.entries);
        let (mut owner, mut tables) = (SetupOwner::Item, [NO_ENTRIES, NO_ENTRIES]);
        self.take_part(ARRAY, Cause::SetupShape)?;
        match (tag, self.count_parts()?) {
            (BASIC, 2) => {
                self.note_entries(&mut tables[0], &mut entries)?;
                tables[1] = tables[0];
            }
            (SPLIT, 3) => {
                self.note_entries(&mut tables[0], &mut entries)?;
                self.note_entries(&mut tables[1], &mut entries)?;
            }
            (BY_REFERENCE, count @ (3 | 4 | 6)) => owner = self.take_source(count - 2, &mut tables)?,
            _ => return Err(Cause::SetupShape.error()),
        }
        let place = self.setups.get_mut(number).ok_or_else(|| Cause::NeedsScopes.error())?;
        *place = Some(DeviceSetup {
            content,
            #[cfg(feature = "alloc")]
            tag,
            owner,
            tables,
            entries,
        });
        self.context.setups += 1;
        self.at.scope = number + 1;
        Ok(())
    }

    /// The setup that has opened a scope.
    #[inline(always)]
    pub(super) fn setup(&self, scope: ScopeNumber) -> Option<&DeviceSetup> {
        self.setups.get(scope.wrapping_sub(1))?.as_ref()
    }

    /// Takes the head of a part of a setup, which has to be written out and of this major type.
    fn take_part(&mut self, major: u8, otherwise: Cause) -> Result<()> {
        self.take_head()?;
        match self.head.byte {
            TAG..FALSE => Err(Cause::NotInFlash.error()),
            byte if byte & 0xe0 != major => Err(otherwise.error()),
            _ => Ok(()),
        }
    }

    /// Counts the items of the array whose head has just been taken, and leaves the cursor at the first. For an
    /// indefinite length, it also notes the array's end as the exit.
    #[inline(never)]
    pub(super) fn count_parts(&mut self) -> Result<usize> {
        let (first, mut left, mut count) = (self.at.pos, self.count(), 0);
        if left != INDEFINITE {
            return Ok(left);
        }
        while self.has_more(&mut left) {
            self.pass()?;
            count += 1;
        }
        self.note_exit();
        self.at.pos = first;
        Ok(count)
    }

    /// Takes a table that is written out. `entries` counts those of all open tables.
    fn note_entries(&mut self, table: &mut Entries, entries: &mut usize) -> Result<()> {
        self.take_part(ARRAY, Cause::TableShape)?;
        (table.first, table.start) = (*entries, self.at.pos);
        let mut left = self.count();
        while self.has_more(&mut left) {
            let pos = self.at.pos;
            self.take_head()?;
            let tag = self.tag();
            self.context.has_splices |= u64::from(tag) == SPLICE && self.options.splicing;
            self.context.has_undefined |= self.head.byte == UNDEFINED || matches!(tag, BASIC | SPLIT | BY_REFERENCE);
            self.at.pos = pos;
            self.pass()?;
            self.scratch.note(*entries, pos);
            *entries += 1;
            table.width += 1;
        }
        Ok(())
    }

    /// Takes the `given` counts of tag 213, and its source.
    fn take_source(&mut self, given: usize, tables: &mut [Entries; 2]) -> Result<SetupOwner> {
        // Tag 213 has one count for both tables, or one for each, or a number to skip and a count for each.
        for number in 0..given {
            self.take_part(UINT, Cause::CountShape)?;
            let count = self.head.count();
            match (given, number) {
                (4, 0) => tables[0].first = count,
                (4, 2) => tables[1].first = count,
                (4, 1) | (_, 0) => (tables[0].width, tables[1].width) = (count, count),
                _ => tables[1].width = count,
            }
        }
        (tables[0].start, tables[1].start) = (self.at.pos, self.at.pos);
        let (image, source) = (&self.options.dictionary, self.at.pos);
        let written = dialect::without_uri_tag(self.buf.get(source..).unwrap_or_default());
        let is_ours = image.find_source(|source| written.starts_with(source)).is_some();
        self.context.has_splices |= is_ours & image.has_splices;
        self.pass().map(|_| if is_ours { SetupOwner::Dictionary } else { SetupOwner::Unknown })
    }

    /// Whether the tag that has just been taken is a setup of the older drafts: tag 51 around three tables and a
    /// rump, or else tag 6 around a rump that is no integer, and a table. The cursor is then anywhere inside it.
    pub(super) fn is_older_setup(&mut self, tag: u16) -> Result<bool> {
        self.take_head()?;
        let count = if self.head.major() == ARRAY { self.count_parts()? } else { 0 };
        let tables = match tag {
            AFFIXES if count == 4 => 3,
            AFFIXES => return Ok(false),
            _ if count >= 2 && self.first_byte() >= BYTES => self.pass().map(|_| 1)?,
            _ => return Ok(false),
        };
        for _ in 0..tables {
            if self.first_byte() & 0xe0 != ARRAY {
                return Ok(false);
            }
            self.pass()?;
        }
        Ok(true)
    }

    /// Puts the cursor at an entry of the tables that are in force, and gives its weight.
    #[inline(never)]
    pub(super) fn enter(&mut self, table: Table, mut index: usize) -> Result<usize> {
        let mut scope = self.at.scope;
        let mut owner = if self.options.has_implicit { SetupOwner::Dictionary } else { SetupOwner::Item };
        while let Some(setup) = self.setup(scope) {
            let entries = setup.tables[table as usize];
            if index < entries.width {
                (owner, index) = (setup.owner, entries.first.saturating_add(index));
                if owner == SetupOwner::Item {
                    return self.search(entries, index, scope);
                }
                break;
            }
            (index, scope) = (index - entries.width, setup.content.scope);
        }
        match self.options.dictionary.slot(table, index) {
            Some((pos, weight)) if owner == SetupOwner::Dictionary => {
                self.go(Place { pos, scope: DICTIONARY });
                Ok(weight)
            }
            _ => Err(self.unpopulated(scope, table, index)),
        }
    }

    /// Puts the cursor at the entry with this number in a table that is written in the item, and gives the entry's
    /// weight.
    fn search(&mut self, entries: Entries, number: usize, scope: ScopeNumber) -> Result<usize> {
        let noted = self.scratch.position(number);
        let (mut before, pos) = noted.map_or((number - entries.first, entries.start), |pos| (0, pos));
        self.at = Place { pos, scope };
        loop {
            let (pos, weight) = (self.at.pos, self.pass()?);
            if before == 0 {
                self.at.pos = pos;
                return Ok(weight);
            }
            before -= 1;
        }
    }

    /// The error for a reference whose search has ended at this entry of a scope.
    #[cold]
    fn unpopulated(&mut self, scope: ScopeNumber, table: Table, number: usize) -> Error {
        let what = if table == Table::Shared { "shared item" } else { "argument" };
        let error = Cause::Unpopulated.error();
        match self.setup(scope) {
            _ if self.is_outside_tables() => Cause::NoTable.error(),
            #[cfg(feature = "alloc")]
            Some(&DeviceSetup { owner: SetupOwner::Unknown, tables, .. }) => {
                let source = self.input.get(tables[0].start..).unwrap_or_default();
                crate::unpack::unknown_source(error.detail(format_args!(": {what} {number}")), source, self.options)
            }
            #[cfg(not(feature = "alloc"))]
            Some(DeviceSetup { owner: SetupOwner::Unknown, .. }) => Cause::UnknownSource.error(),
            _ => error.detail(format_args!(": the tables have no {what} {number}")),
        }
    }
}
