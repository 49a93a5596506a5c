//! Entries that hold a struct: the struct itself, a subtree around it, or a run with its neighbours.
//!
//! Once that struct gains or loses a field, such an entry no longer matches, and the writer falls back on its parts. A
//! message may then grow by the field's plain bytes and `ALLOWANCE`. So training writes each such entry with its
//! structs taken out, keeps the entries that this needs, and drops an entry whose parts take too much.

use super::tables::{written, TrainedEntry};
use crate::dialect::Argument;
use crate::dictionary::Dictionary;
use crate::encode::lookup::{Techniques, Written};
use crate::encode::PRICES;
use crate::image::Table;
use crate::wire::{self, MAP, MAX_DEPTH, SIMPLE};
use alloc::{collections::BTreeSet, vec, vec::Vec};
use core::ops::Range;

/// What a changed struct may add beyond the plain bytes of the field that came or went.
/// For a device, the old fields' keys come on top.
const ALLOWANCE: usize = 8;
/// What a merge takes beside the old struct and the new field: its reference, and the heads of an array and a map.
const MERGE: usize = 4;
/// The most that a reference to a record takes, or to the key of a struct that has one field and so no record.
const REFERENCE: usize = 3;
/// Stands in for a struct that has changed. It is a NaN with a payload that no entry is likely to have.
const PLACEHOLDER: [u8; 9] = [SIMPLE + 27, 0x7f, 0xfd, 0x31, 0x8c, 0x5a, 0x07, 0xe9, 0x43];
/// An entry with more kinds of struct than this is dropped unseen, which bounds the work.
const MOST_KINDS: usize = 16;

/// The keys that are known to be fields, as plain CBOR. A map that has only such keys is taken for a struct.
pub type FieldKeys = BTreeSet<Vec<u8>>;

/// The structs in an entry that have the same keys, and so change together.
pub struct StructKind<'e> {
    pub keys: Vec<&'e [u8]>,
    /// Where they are in the entry. One that is inside another of its kind is left out.
    places: Vec<Range<usize>>,
}

/// The structs in an entry, by their keys.
pub fn structs_in<'e>(entry: &'e TrainedEntry, fields: &FieldKeys) -> Vec<StructKind<'e>> {
    let (mut kinds, mut pos) = (Vec::<StructKind<'e>>::new(), 0);
    if entry.table != Table::Shared || fields.is_empty() {
        return kinds;
    }
    for (_, bytes) in Written::all(&entry.plain) {
        let start = pos;
        pos += bytes.len();
        let Some(members) = wire::members(&entry.plain[start..], MAP) else { continue };
        let keys: Vec<&[u8]> = members.step_by(2).collect();
        if keys.is_empty() || !keys.iter().all(|&key| fields.contains(key)) {
            continue;
        }
        let place = start..wire::skip(&entry.plain, start, MAX_DEPTH).unwrap_or(entry.plain.len());
        match kinds.iter_mut().find(|kind| kind.keys == keys) {
            Some(kind) if kind.places.last().is_some_and(|last| last.end > start) => {}
            Some(kind) => kind.places.push(place),
            None => kinds.push(StructKind { keys, places: vec![place] }),
        }
    }
    kinds
}

/// An entry that the writer falls back on, once a struct in the shared item `holder` has changed.
pub struct Fallback {
    pub holder: usize,
    pub table: Table,
    pub index: usize,
}

/// Judges the entries that hold a struct, through all rounds of training.
pub struct HeldStructs<'t> {
    fields: &'t FieldKeys,
    /// The writer that will use the dictionary, whichever one a stage trains for.
    techniques: Techniques,
    /// A changed struct is a map, since the reader takes no merge.
    is_for_device: bool,
    /// The shared items whose parts have been found to take too much. They never come back.
    pub refused: BTreeSet<Vec<u8>>,
}

impl<'t> HeldStructs<'t> {
    pub fn new(fields: &'t FieldKeys, techniques: Techniques, is_for_device: bool) -> HeldStructs<'t> {
        HeldStructs { fields, techniques, is_for_device, refused: BTreeSet::new() }
    }

    /// Whether any of these entries has to be checked.
    pub fn are_in(&self, entries: &[TrainedEntry]) -> bool {
        entries.iter().any(|entry| !structs_in(entry, self.fields).is_empty())
    }

    pub fn refuses(&self, entry: &TrainedEntry) -> bool {
        entry.table == Table::Shared && self.refused.contains(&entry.plain)
    }

    /// Goes through some entries of `trial`, each with its index. Refuses those that would go over the allowance, and
    /// gives the fallbacks of the others.
    pub fn check<'e>(
        &mut self,
        trial: &Dictionary,
        entries: impl Iterator<Item = (&'e TrainedEntry, usize)>,
    ) -> Vec<Fallback> {
        let mut fallbacks = Vec::new();
        for (entry, holder) in entries {
            let mut parts =
                PartsWriter { trial, techniques: self.techniques, is_for_device: self.is_for_device, out: Vec::new() };
            let kinds = structs_in(entry, self.fields);
            let allowed = |kind: &StructKind<'_>| usize::from(PRICES.shared(holder)) + ALLOWANCE * kind.places.len();
            if kinds.len() > MOST_KINDS || kinds.iter().any(|kind| parts.with_change(entry, kind) > allowed(kind)) {
                self.refused.insert(entry.plain.clone());
                continue;
            }
            fallbacks.extend(Written::all(&parts.out).filter_map(|(written, _)| match written {
                Written::Shared(index) if index != holder => Some(Fallback { holder, table: Table::Shared, index }),
                Written::Argument(Argument { index, .. }) => Some(Fallback { holder, table: Table::Arguments, index }),
                _ => None,
            }));
        }
        fallbacks
    }
}

/// Writes the parts of an entry that no longer matches.
struct PartsWriter<'d> {
    trial: &'d Dictionary,
    techniques: Techniques,
    is_for_device: bool,
    out: Vec<u8>,
}

impl PartsWriter<'_> {
    /// Writes an entry whose structs of one kind have changed. Gives the bytes that count against the allowance.
    fn with_change(&mut self, entry: &TrainedEntry, kind: &StructKind<'_>) -> usize {
        let structs = kind.places.iter().map(|place| self.changed(&entry.plain[place.clone()], kind.keys.len()));
        structs.sum::<usize>() + self.around(entry, kind)
    }

    /// Writes a plain item, and gives its length.
    fn write(&mut self, plain: &[u8]) -> usize {
        let bytes = written(self.trial, &[plain], self.techniques, None);
        self.out.extend_from_slice(&bytes);
        bytes.len()
    }

    /// Writes what the entry has around these structs, and gives the length of that.
    fn around(&mut self, entry: &TrainedEntry, kind: &StructKind<'_>) -> usize {
        let values = entry.list().unwrap_or(&entry.plain);
        let (mut plain, mut pos) = (Vec::new(), entry.plain.len() - values.len());
        for place in &kind.places {
            plain.extend_from_slice(&entry.plain[pos..place.start]);
            plain.extend_from_slice(&PLACEHOLDER);
            pos = place.end;
        }
        plain.extend_from_slice(&entry.plain[pos..]);
        // A run is written as an array here, whose head a message would not have.
        let head = usize::from(entry.list().is_some());
        self.write(&plain).saturating_sub(head + PLACEHOLDER.len() * kind.places.len())
    }

    /// Writes the old parts of a struct that has changed. Gives the most that counts against the allowance, whether a
    /// field has come or gone.
    fn changed(&mut self, map: &[u8], fields: usize) -> usize {
        let (mut values, mut smallest_field) = (0, usize::MAX);
        let mut members = wire::members(map, MAP).into_iter().flatten();
        while let (Some(key), Some(value)) = (members.next(), members.next()) {
            let written = self.write(value);
            values += written;
            // A field that has gone is not written, and its plain bytes are allowed on top.
            smallest_field = smallest_field.min(written + key.len() + value.len());
        }
        // The gap in the record takes a byte.
        let with_a_gap = (REFERENCE + 1 + wire::head_size(fields) + values).saturating_sub(smallest_field);
        let with_a_new_field = match (self.is_for_device, fields) {
            (true, _) => wire::head_size(fields + 1) + values,
            (false, 1) => wire::head_size(2) + REFERENCE + values,
            (false, _) => MERGE + self.write(map),
        };
        with_a_gap.max(with_a_new_field)
    }
}
