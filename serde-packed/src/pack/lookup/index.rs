//! A dictionary's entries, arranged for finding.

use crate::dialect;
use crate::dictionary::Dictionary;
use crate::image::Table;
use crate::wire::{self, Head, ARRAY, MAP, MAX_DEPTH, TEXT, UNDEFINED};
use alloc::vec::Vec;
use foldhash::fast::RandomState;
use hashbrown::{Equivalent, HashMap};

/// Strings are found by this many of their first or last bytes.
pub const STEM: usize = 3;

type Map<K, V> = HashMap<K, V, RandomState>;
/// The text of entries and their indices, by their stems, the longest first.
type Stems<'d> = Map<[u8; STEM], Vec<(&'d [u8], u32)>>;

/// A map among the arguments: its index and its values.
pub type Base<'d> = (u32, Vec<&'d [u8]>);

/// Keys to look up, which need not live as long as the dictionary.
#[derive(Hash)]
struct Keys<'k>(&'k [&'k [u8]]);

impl Equivalent<Vec<&[u8]>> for Keys<'_> {
    fn equivalent(&self, other: &Vec<&[u8]>) -> bool {
        self.0 == other.as_slice()
    }
}

/// A dictionary's entries, by what they can stand for.
pub struct Index<'d> {
    pub dictionary: &'d Dictionary,
    /// Shared items by their encoding.
    pub(super) items: Map<&'d [u8], u32>,
    pub(super) longest_item: usize,
    /// The records that have each key: their index, and their place in `record_keys`.
    pub(super) records: Map<&'d [u8], Vec<(u32, usize)>>,
    pub(super) record_keys: Vec<Vec<&'d [u8]>>,
    /// Maps among the arguments, by their keys.
    pub(super) bases: Map<Vec<&'d [u8]>, Vec<Base<'d>>>,
    pub(super) phrases: Stems<'d>,
    /// Prefixes, and suffixes.
    pub(super) affixes: [Stems<'d>; 2],
    /// Each `ijoin` of two strings, with its index.
    pub(super) templates: Vec<([&'d [u8]; 2], u32)>,
    /// The empty string among the arguments, which joins phrases.
    pub(super) joiner: Option<u32>,
}

/// The members of a definite array or map.
fn members(item: &[u8], major: u8) -> Option<Vec<&[u8]>> {
    let head = Head::try_read(item, 0).filter(|head| head.major() == major && !head.is_indefinite())?;
    let mut pos = head.len();
    let member = |_| {
        let start = pos;
        pos = wire::skip(item, start, MAX_DEPTH).ok()?;
        Some(&item[start..pos])
    };
    (0..head.count() * if major == MAP { 2 } else { 1 }).map(member).collect()
}

fn text(item: &[u8]) -> Option<&[u8]> {
    Head::try_read(item, 0).filter(|head| head.major() == TEXT && !head.is_indefinite()).map(|head| &item[head.len()..])
}

pub fn stem(text: &[u8], suffix: bool) -> Option<[u8; STEM]> {
    if suffix { text.last_chunk() } else { text.first_chunk() }.copied()
}

impl<'d> Index<'d> {
    pub fn new(dictionary: &'d Dictionary) -> Index<'d> {
        let mut index = Index {
            dictionary,
            items: Map::default(),
            longest_item: 0,
            records: Map::default(),
            record_keys: Vec::new(),
            bases: Map::default(),
            phrases: Map::default(),
            affixes: [Map::default(), Map::default()],
            templates: Vec::new(),
            joiner: None,
        };
        let entries = |table: Table| {
            (0..dictionary.len(table)).filter_map(move |i| Some((dictionary.image().entry(table, i)?, i as u32)))
        };
        let add = |stems: &mut Stems<'d>, text: &'d [u8], i: u32, suffix: bool| {
            stem(text, suffix).into_iter().for_each(|stem| stems.entry(stem).or_default().push((text, i)));
        };
        for (entry, i) in entries(Table::Shared) {
            index.items.entry(entry).or_insert(i);
            index.longest_item = index.longest_item.max(entry.len());
            text(entry).into_iter().for_each(|text| add(&mut index.phrases, text, i, false));
        }
        for (entry, i) in entries(Table::Arguments) {
            if let Some(text) = text(entry) {
                index.joiner = index.joiner.or(text.is_empty().then_some(i));
                add(&mut index.affixes[0], text, i, false);
                add(&mut index.affixes[1], text, i, true);
            } else {
                index.add_structure(entry, i);
            }
        }
        let [prefixes, suffixes] = &mut index.affixes;
        for list in index.phrases.values_mut().chain(prefixes.values_mut()).chain(suffixes.values_mut()) {
            list.sort_by_key(|(text, _)| core::cmp::Reverse(text.len()));
        }
        index
    }

    pub(super) fn bases(&self, keys: &[&[u8]]) -> Option<&[Base<'d>]> {
        self.bases.get(&Keys(keys)).map(Vec::as_slice)
    }

    fn add_structure(&mut self, entry: &'d [u8], i: u32) -> Option<()> {
        let head = Head::try_read(entry, 0)?;
        let content = &entry[head.len()..];
        match head.tag() {
            Some(dialect::RECORD) => {
                let keys = members(content, ARRAY)?;
                keys.iter().for_each(|&key| self.records.entry(key).or_default().push((i, self.record_keys.len())));
                self.record_keys.push(keys);
            }
            Some(dialect::IJOIN) => {
                let [first, last] = members(content, ARRAY)?.try_into().ok()?;
                self.templates.push(([text(first)?, text(last)?], i));
            }
            _ => {
                let (keys, values) =
                    members(entry, MAP)?.chunks(2).map(|pair| (pair[0], pair[1])).unzip::<_, _, Vec<_>, Vec<_>>();
                if !values.contains(&&[UNDEFINED][..]) {
                    self.bases.entry(keys).or_default().push((i, values));
                }
            }
        }
        Some(())
    }
}
