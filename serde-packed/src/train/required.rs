//! The entries that a dictionary gets whatever its samples have.
//!
//! They are the names in the types that were given to `Trainer::of`, the optional fields of structs, and what keeps a
//! struct small once it has changed. A reader with an allocator takes that as its old record merged with the new
//! fields, for which the dictionary needs one argument. A device takes it as a map, which is short if the keys of
//! each record are shared items too.

use super::held_structs::{structs_in, FieldKeys};
use super::tables::{TrainedEntry, TABLES};
use super::types::TypeNames;
use crate::dialect::{self, RECORD};
use crate::dictionary::Dictionary;
use crate::encode::lookup::MERGER;
use crate::image::Table;
use crate::wire::{self, ARRAY, TAG, TEXT};
use alloc::{collections::BTreeSet, vec::Vec};

/// How many shared items have references of one byte (`ONE_BYTE`), and of up to two.
const ONE_BYTE: usize = 16;
const TWO_BYTES: usize = 64;
/// The last index at which a reference to an argument takes two bytes.
const MERGER_INDEX: usize = dialect::SHORT_ARGUMENTS as usize - 1;
/// The index of an image finds a record by no later key than this.
pub const MOST_KEYS: usize = 256;

/// Takes entries that neither a dictionary nor some other entries have.
struct Missing {
    present: [BTreeSet<Vec<u8>>; 2],
    entries: Vec<TrainedEntry>,
}

impl Missing {
    fn new(old: &Dictionary, entries: &[TrainedEntry]) -> Missing {
        let present = TABLES.map(|table| {
            let mut present = BTreeSet::new();
            present.extend(all(old, entries, table).map(<[u8]>::to_vec));
            present
        });
        Missing { present, entries: Vec::new() }
    }

    fn add(&mut self, table: Table, plain: &[u8]) {
        if self.present[table as usize].insert(plain.to_vec()) {
            self.entries.push(TrainedEntry::required(table, plain.to_vec()));
        }
    }

    /// A key of two bytes is as short as most references.
    fn add_key(&mut self, key: &[u8]) {
        if key.len() > 2 {
            self.add(Table::Shared, key);
        }
    }
}

/// The entries of one table: those of `old`, and then those among `entries`.
fn all<'e>(old: &'e Dictionary, entries: &'e [TrainedEntry], table: Table) -> impl Iterator<Item = &'e [u8]> {
    let new = entries.iter().filter(move |entry| entry.table == table).map(|entry| &entry.plain[..]);
    (0..old.len(table)).filter_map(move |index| old.image().entry(table, index)).chain(new)
}

/// The array of each record's keys.
fn records<'e>(old: &'e Dictionary, entries: &'e [TrainedEntry]) -> impl Iterator<Item = &'e [u8]> {
    all(old, entries, Table::Arguments).filter(|entry| dialect::is_record(entry, 0)).map(|record| &record[2..])
}

/// The entries for the names in some types, as far as `old` lacks them.
pub fn for_names(names: &TypeNames, old: &Dictionary) -> Vec<TrainedEntry> {
    let mut missing = Missing::new(old, &[]);
    names.variants.iter().filter(|name| name.len() > 1).for_each(|name| missing.add(Table::Shared, name));
    for keys in &names.structs {
        keys.iter().for_each(|key| missing.add_key(key));
        if let Some(record) = record_head(keys.len()) {
            missing.add(Table::Arguments, &[record, keys.concat()].concat());
        }
    }
    missing.entries
}

/// What a record has before its keys. `None` if a record with so many keys is of no use.
fn record_head(keys: usize) -> Option<Vec<u8>> {
    let mut head = Vec::new();
    wire::put_head(&mut head, TAG, RECORD);
    wire::put_head(&mut head, ARRAY, keys as u64);
    (2..=MOST_KEYS).contains(&keys).then_some(head)
}

pub fn record_of_fields(fields: &[&str]) -> Option<Vec<u8>> {
    let mut record = record_head(fields.len())?;
    fields.iter().for_each(|field| wire::put_string(&mut record, TEXT, field.as_bytes()));
    Some(record)
}

/// Adds each of the `full_records` whose struct has a record with only some of its fields. Without it, an optional
/// field that the samples lacked would pass for a new one, and might lose its place among the others.
pub fn add_full_records(old: &Dictionary, entries: &mut Vec<TrainedEntry>, full_records: &[Vec<u8>]) {
    let mut missing = Missing::new(old, entries);
    for full in full_records {
        let is_part = |keys: &[u8]| {
            let mut fields = wire::elements(&full[2..]);
            wire::elements(keys).all(|key| fields.any(|field| field == key))
        };
        if records(old, entries).any(is_part) {
            missing.add(Table::Arguments, full);
        }
    }
    entries.append(&mut missing.entries);
}

/// Adds a record for each struct in an entry that has none. The writer finds a changed struct's old form by its record.
pub fn add_held_records(old: &Dictionary, entries: &mut Vec<TrainedEntry>, fields: &FieldKeys) {
    let mut missing = Missing::new(old, entries);
    let kinds = entries.iter().flat_map(|entry| structs_in(entry, fields));
    for keys in kinds.map(|kind| kind.keys).collect::<BTreeSet<_>>() {
        let has_all = |record: &[u8]| {
            let mut others = wire::elements(record);
            keys.iter().all(|&key| others.any(|other| other == key))
        };
        match record_head(keys.len()) {
            Some(_) if records(old, entries).any(has_all) => {}
            Some(record) => missing.add(Table::Arguments, &[record, keys.concat()].concat()),
            None => keys.iter().for_each(|key| missing.add_key(key)),
        }
    }
    entries.append(&mut missing.entries);
}

/// Adds what `old` and these entries still lack, for their records to be of use to a struct that has changed. The first
/// `settled` keep their places.
pub fn add_for_changes(old: &Dictionary, entries: &mut Vec<TrainedEntry>, settled: usize) {
    let (mut missing, mut place) = (Missing::new(old, entries), entries.len());
    if old.scratch().is_some() {
        records(old, entries).flat_map(wire::elements).for_each(|key| missing.add_key(key));
    } else if records(old, entries).next().is_some() {
        missing.add(Table::Arguments, &MERGER);
        // A struct that has only one field left is no record.
        records(old, entries)
            .filter(|keys| keys[0] == ARRAY + 2)
            .flat_map(wire::elements)
            .for_each(|key| missing.add_key(key));
        let mut arguments = (0..entries.len()).filter(|&place| entries[place].table == Table::Arguments);
        place = arguments.nth(MERGER_INDEX.saturating_sub(old.arguments_len())).unwrap_or(place).max(settled);
    }
    let (merger, keys): (Vec<TrainedEntry>, Vec<TrainedEntry>) =
        missing.entries.into_iter().partition(|entry| entry.table == Table::Arguments);
    entries.splice(place..place, merger);
    entries.extend(keys);
}

/// Moves the keys of records forward just so far that their references take two bytes. They push no entry out of the
/// first places, whose references take one.
pub fn move_keys_forward(old: &Dictionary, entries: &[TrainedEntry]) -> Vec<TrainedEntry> {
    let keys: BTreeSet<&[u8]> = records(old, entries).flat_map(wire::elements).collect();
    let (mut arguments, mut shared): (Vec<&TrainedEntry>, Vec<&TrainedEntry>) =
        entries.iter().partition(|entry| entry.table == Table::Arguments);
    let is_key = |entry: &&TrainedEntry| keys.contains(&entry.plain[..]);
    let mut place = TWO_BYTES.saturating_sub(old.shared_len()).min(shared.len());
    let mut late_keys = shared[place..].iter().filter(|entry| is_key(entry)).count();
    while late_keys > 0 && place > ONE_BYTE.saturating_sub(old.shared_len()) {
        place -= 1;
        late_keys -= usize::from(!is_key(&shared[place]));
    }
    crate::sorting::sort_by_key(&mut shared[place..], |entry| !is_key(entry));
    shared.append(&mut arguments);
    shared.into_iter().cloned().collect()
}
