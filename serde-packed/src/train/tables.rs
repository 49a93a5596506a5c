//! Making a dictionary of the chosen entries, within the budget.
//!
//! In the file, an array, a map, a run or a record refers to the other entries that are inside it. If
//! the dictionary takes texts apart and is not for devices, a text does too.

use crate::dialect::SPLICE;
use crate::dictionary::Dictionary;
use crate::encode::lookup::{replay, ReaderLimits, Techniques, Writer, MERGER};
use crate::encode::Tape;
use crate::error::{Error, ErrorKind, Result};
use crate::image::Table;
use crate::wire::{self, Head, ARRAY, TEXT};
use alloc::vec::Vec;

pub const TABLES: [Table; 2] = [Table::Shared, Table::Arguments];

/// An entry is charged at least its plain length divided by this. So a file that is within the budget
/// cannot stand for much more.
const MOST_EXPANSION: usize = 8;
// What an image has for each entry beside its bytes, and for each way in which its index finds one.
const SLOT: usize = 8;
const INDEXED: usize = 10;

#[derive(Clone)]
pub struct TrainedEntry {
    pub table: Table,
    pub plain: Vec<u8>,
    /// The time of the first sample that has the entry.
    pub first: u32,
    /// The entry's weighted uses in the last round, which decide its place in the table.
    pub uses: u64,
    /// What it takes of the budget, and what it gains for each byte of that.
    pub size: usize,
    pub score: u64,
}

/// The score of an entry that has to be in the dictionary.
pub const REQUIRED: u64 = u64::MAX;

impl TrainedEntry {
    pub fn required(table: Table, plain: Vec<u8>) -> TrainedEntry {
        TrainedEntry { table, size: plain.len(), plain, first: 0, uses: 0, score: REQUIRED }
    }

    /// The array of a run's values, a record's keys or a template's ends.
    pub fn list(&self) -> Option<&[u8]> {
        let tag = Head::try_read(&self.plain, 0)?;
        let is_list = if self.table == Table::Shared { tag.tag() == Some(SPLICE) } else { tag.tag().is_some() };
        is_list.then(|| &self.plain[tag.len()..])
    }

    /// Whether the entry is the empty text, which joins pieces.
    pub fn is_joiner(&self) -> bool {
        self.table == Table::Arguments && self.plain == [TEXT]
    }

    /// The entry as the file has it, in a dictionary where it has this index. With `cuts`, its texts may be in pieces.
    pub fn in_file(&self, dictionary: &Dictionary, index: usize, cuts: bool) -> Vec<u8> {
        if self.plain == MERGER || self.plain[0] < ARRAY && !(cuts && self.plain[0] > TEXT) {
            return self.plain.clone();
        }
        let techniques = Techniques { cuts, ..Techniques::NONE };
        let Some(list) = self.list() else {
            return written(dictionary, &[&self.plain], techniques, (self.table == Table::Shared).then_some(index));
        };
        let members: Vec<&[u8]> = wire::members(list, ARRAY).into_iter().flatten().collect();
        let heads = self.plain.len() - members.iter().map(|member| member.len()).sum::<usize>();
        [&self.plain[..heads], &written(dictionary, &members, techniques, None)].concat()
    }
}

/// Some plain items as they are written with a dictionary, but without its shared item `left_out`.
pub fn written(dictionary: &Dictionary, items: &[&[u8]], techniques: Techniques, left_out: Option<usize>) -> Vec<u8> {
    let image = dictionary.image();
    let mut writer = Writer::new(Tape::small(), (&image, dictionary.known()), ReaderLimits::NONE, techniques);
    writer.leave_out(left_out.map(|index| index as u32));
    match items.iter().try_for_each(|item| replay(&mut writer, item)) {
        Ok(()) => writer.output().take(),
        Err(_) => items.concat(),
    }
}

/// Each of the entries that follow those of `old`, with its index in its table.
pub fn indexed<'e>(old: &Dictionary, entries: &'e [TrainedEntry]) -> impl Iterator<Item = (&'e TrainedEntry, usize)> {
    let mut next = TABLES.map(|table| old.len(table));
    entries.iter().map(move |entry| {
        next[entry.table as usize] += 1;
        (entry, next[entry.table as usize] - 1)
    })
}

/// The two tables of `old`, with these entries after its own. `encode` is given each one's index.
fn tables(
    old: &Dictionary,
    entries: &[TrainedEntry],
    encode: impl Fn(&TrainedEntry, usize) -> Vec<u8>,
) -> [Vec<u8>; 2] {
    TABLES.map(|table| {
        let (written, new) = (old.written(table), entries.iter().filter(|entry| entry.table == table));
        let (head, mut out) = (Head::try_read(written, 0).unwrap_or_default(), Vec::new());
        wire::put_head(&mut out, ARRAY, (old.len(table) + new.clone().count()) as u64);
        out.extend_from_slice(&written[head.len()..written.len() - usize::from(head.is_indefinite())]);
        new.zip(old.len(table)..).for_each(|(entry, index)| out.extend(encode(entry, index)));
        out
    })
}

/// An implicit dictionary with these entries after those of `old`, to try them with.
pub fn for_trial(old: &Dictionary, entries: &[TrainedEntry]) -> Result<Dictionary> {
    let [shared, arguments] = tables(old, entries, |entry, _| entry.plain.clone());
    Dictionary::from_tables(&shared, &arguments)
}

/// The extension of `old` by these entries.
pub fn extension(old: &Dictionary, entries: &[TrainedEntry], cuts: bool) -> Result<Dictionary> {
    let trial = for_trial(old, entries)?;
    let [shared, arguments] = tables(old, entries, |entry, index| entry.in_file(&trial, index, cuts));
    old.extended(&shared, &arguments)
}

#[derive(Clone, Copy)]
pub struct Budget {
    bytes: usize,
    /// The budget is for the image, which has each entry unpacked, and not for the file.
    pub is_for_image: bool,
}

impl Budget {
    pub fn new(bytes: usize, old: &Dictionary) -> Result<Budget> {
        let budget = Budget { bytes, is_for_image: old.scratch().is_some() };
        let present = budget.taken_by(old);
        if present > bytes {
            let error = Error::new(ErrorKind::SizeLimit, "the budget is less than the dictionary takes already");
            return Err(error.detail(format_args!(" ({present} bytes)")));
        }
        Ok(budget)
    }

    pub fn taken_by(self, dictionary: &Dictionary) -> usize {
        if self.is_for_image { dictionary.compile() } else { dictionary.to_vec() }.len()
    }

    /// What is left beside a dictionary. `None` if that is over the budget.
    pub fn room(self, dictionary: &Dictionary) -> Option<usize> {
        self.bytes.checked_sub(self.taken_by(dictionary))
    }

    /// What an entry takes of it, given what the entry takes in the file.
    pub fn size(self, entry: &TrainedEntry, in_file: usize) -> usize {
        if !self.is_for_image {
            return in_file.max(entry.plain.len() / MOST_EXPANSION);
        }
        let ways = match (entry.table, entry.list()) {
            (Table::Arguments, Some(keys)) => Head::try_read(keys, 0).map_or(0, Head::count),
            (Table::Arguments, None) => 2,
            (Table::Shared, _) => usize::from(!(ARRAY..wire::SIMPLE).contains(&entry.plain[0])),
        };
        entry.plain.len() + SLOT + ways * INDEXED
    }
}
