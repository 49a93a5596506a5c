//! Making a dictionary's index: finding what each entry can be used for.

use crate::dialect;
use crate::image::index::{self, EntryRole, HashKey, IndexHit, Longest};
use crate::image::{Image, Table};
use crate::sorting::sort_by_key;
use crate::wire::{self, Head, ARRAY, TEXT};
use alloc::vec::Vec;
use core::cmp::Reverse;

pub fn index(image: &Image<'_>) -> Vec<u8> {
    let entries = |table| (0..image.len(table)).filter_map(move |i| Some((image.entry(table, i)?, i as u32)));
    let mut found = Collector::default();
    for (entry, index) in entries(Table::Shared) {
        let is_container = (ARRAY..wire::SIMPLE).contains(&entry[0]);
        if !is_container {
            found.longest.item = found.longest.item.max(entry.len());
            if !(wire::BYTES..wire::SIMPLE).contains(&entry[0]) {
                found.longest.number = found.longest.number.max(entry.len());
            }
            found.add(HashKey::of_item(EntryRole::Item, entry), index, 0);
        }
    }
    for (entry, index) in entries(Table::Arguments) {
        found.argument(entry, index);
    }
    sort_by_key(&mut found.texts, |(_, text, _)| Reverse(text.len()));
    for (role, text, index) in core::mem::take(&mut found.texts) {
        if let Some(key) = HashKey::of_stem(role, text) {
            found.add(key, index, 0);
        }
    }
    index::table(found.longest, found.candidates)
}

#[derive(Default)]
struct Collector<'d> {
    longest: Longest,
    candidates: Vec<(HashKey, IndexHit)>,
    /// The prefixes and suffixes, which are yet to be sorted.
    texts: Vec<(EntryRole, &'d [u8], u32)>,
}

impl<'d> Collector<'d> {
    fn add(&mut self, key: HashKey, index: u32, place: usize) {
        self.candidates.push((key, IndexHit { index, place }));
    }

    fn argument(&mut self, entry: &'d [u8], index: u32) -> Option<()> {
        let head = Head::try_read(entry, 0)?;
        match (head.tag(), wire::content(entry, TEXT)) {
            (_, Some(text)) => self.texts.extend([(EntryRole::Prefix, text, index), (EntryRole::Suffix, text, index)]),
            (Some(dialect::RECORD), _) => {
                for (place, key) in wire::members(&entry[head.len()..], ARRAY)?.enumerate() {
                    self.add(HashKey::of_item(EntryRole::Record, key), index, place);
                }
            }
            _ => {}
        }
        Some(())
    }
}
