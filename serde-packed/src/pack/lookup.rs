//! Finding the parts of an item in a dictionary.

use super::graph::{Affix, Graph, Id, Kind, Node, INDEFINITE, KEY, NONE};
use super::prices::{string_size, Prices};
use super::{affixes, defaults, records};
use crate::dialect;
use crate::tables::{Dictionary, DictionaryTable as Table};
use crate::wire::{self, Head, ARRAY, MAP, MAX_DEPTH, TEXT, UNDEFINED};
use alloc::{vec, vec::Vec};
use core::ops::Range;
use foldhash::fast::RandomState;
use hashbrown::HashMap;

/// Strings are found by this many of their first or last bytes.
const STEM: usize = 3;
/// How many entries with the same stem or key are tried.
const TRIES: usize = 64;

type Map<K, V> = HashMap<K, V, RandomState>;
/// The text of entries and their indices, by their stems, the longest first.
type Stems<'d> = Map<[u8; STEM], Vec<(&'d [u8], u32)>>;

/// A dictionary's entries, by what they can stand for.
pub struct Index<'d> {
    pub dictionary: &'d Dictionary,
    /// Shared items by their encoding.
    items: Map<&'d [u8], u32>,
    longest_item: usize,
    /// The records that have each key: their index and all their keys.
    records: Map<&'d [u8], Vec<(u32, usize)>>,
    record_keys: Vec<Vec<&'d [u8]>>,
    /// Maps among the arguments, by their keys: their index and their values.
    bases: Map<Vec<&'d [u8]>, Vec<(u32, Vec<&'d [u8]>)>>,
    phrases: Stems<'d>,
    /// Prefixes, and suffixes.
    affixes: [Stems<'d>; 2],
    /// Each `ijoin` of two strings, by the index into `template_ends`.
    templates: Vec<([&'d [u8]; 2], u32)>,
    /// The empty string among the arguments, which joins phrases.
    joiner: Option<u32>,
}

/// The members of a definite array or map.
fn members(item: &[u8], major: u8) -> Option<Vec<&[u8]>> {
    let head = Head::try_read(item, 0).filter(|head| head.major() == major && !head.is_indefinite())?;
    let mut pos = head.len();
    let member = |_| {
        let start = core::mem::replace(&mut pos, 0);
        pos = wire::skip(item, start, MAX_DEPTH).ok()?.end;
        Some(&item[start..pos])
    };
    (0..head.count() * if major == MAP { 2 } else { 1 }).map(member).collect()
}

fn text(item: &[u8]) -> Option<&[u8]> {
    Head::try_read(item, 0).filter(|head| head.major() == TEXT && !head.is_indefinite()).map(|head| &item[head.len()..])
}

fn stem(text: &[u8], suffix: bool) -> Option<[u8; STEM]> {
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
            (0..dictionary.len(table)).filter_map(move |i| Some((dictionary.entry(table, i)?, i as u32)))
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

/// Rewrites a graph with a dictionary's entries.
pub struct Matcher<'a, 'd> {
    pub index: &'a Index<'d>,
    pub prices: Prices,
    /// Whether to take apart strings that have no marks, and to merge maps.
    pub thorough: bool,
}

impl Matcher<'_, '_> {
    /// `order` and the uses must be current, with nothing shared.
    pub fn rewrite(&self, graph: &mut Graph) {
        graph.has_splices = self.index.dictionary.has_splices();
        for id in graph.ids() {
            self.whole(graph, id);
        }
        for id in graph.ids() {
            let node = graph.node(id);
            let is_marked = graph.modes[usize::from(node.mode)] != [Affix::Keep; 2];
            if node.kind == Kind::Leaf && !node.has(KEY) && (self.thorough || is_marked) {
                self.string(graph, id);
            }
        }
        if self.prices.has_functions() {
            self.maps(graph);
        }
    }

    /// Makes the node a reference if the dictionary has it.
    fn whole(&self, graph: &mut Graph, id: Id) {
        let plain = graph.plain(id);
        let found = (plain.len() <= self.index.longest_item).then(|| self.index.items.get(plain)).flatten();
        if let Some(&index) = found {
            let (size, node) = (self.prices.shared(index as usize).into(), *graph.node(id));
            if size < node.len {
                graph.replace(
                    id,
                    Node { kind: Kind::Foreign, extra: index, count: 0, size, flags: node.flags & KEY, ..node },
                );
            }
        }
    }

    fn argument(&self, graph: &mut Graph, index: u32) -> u32 {
        let load = self.index.dictionary.locate(Table::Arguments, index as usize).map_or(0, |(_, cost)| cost);
        graph.foreign_argument(
            index,
            load,
            [false, true].map(|inverted| self.prices.argument(index as usize, inverted)),
        )
    }

    /// The size of a reference to an argument, if the dialect can write one.
    fn price(&self, index: u32, inverted: bool) -> Option<u32> {
        self.prices
            .can_refer_to(index as usize, inverted)
            .then(|| self.prices.argument(index as usize, inverted).into())
    }

    fn maps(&self, graph: &mut Graph) {
        let mut plans: Vec<Option<Option<(u32, Vec<usize>, u32)>>> = vec![None; graph.shapes.len()];
        for id in graph.ids() {
            let shape = graph.node(id).extra;
            if !records::is_candidate(graph, id) || graph.has_undefined(id) {
                continue;
            }
            let keys: u32 = graph.keys_of(shape).iter().map(|&key| graph.node(key).size).sum();
            let record = plans[shape as usize]
                .get_or_insert_with(|| self.record(graph, shape))
                .as_ref()
                .filter(|plan| plan.2 < keys);
            if self.thorough && self.merge(graph, id, record.map_or(keys, |plan| plan.2)).is_some() {
                continue;
            }
            if let Some((index, places, _)) = record {
                let argument = self.argument(graph, *index);
                records::as_record(graph, id, argument, places);
            }
        }
    }

    /// The best record for a shape: its index, where the values go, and what it takes besides them.
    fn record(&self, graph: &Graph, shape: u32) -> Option<(u32, Vec<usize>, u32)> {
        let keys: Vec<&[u8]> = graph.keys_of(shape).iter().map(|&key| graph.plain(key)).collect();
        let lists: Option<Vec<_>> = keys.iter().map(|key| self.index.records.get(key)).collect();
        let rarest = lists?.into_iter().min_by_key(|list| list.len())?;
        let fit = |&(index, record): &(u32, usize)| {
            let places = records::places_in(&self.index.record_keys[record], &keys)?;
            let gaps = places.last()? + 1 - keys.len();
            Some((index, places, self.price(index, false)? + gaps as u32))
        };
        rarest.iter().take(TRIES).filter_map(fit).min_by_key(|plan| plan.2)
    }

    /// Rewrites a map as changes to one of the dictionary's, if its keys then take less than `keys`.
    fn merge(&self, graph: &mut Graph, id: Id, keys: u32) -> Option<()> {
        let shape = graph.node(id).extra;
        if self.index.bases.is_empty() || graph.node(id).has(INDEFINITE) {
            return None;
        }
        let names: Vec<&[u8]> = graph.keys_of(shape).iter().map(|&key| graph.plain(key)).collect();
        let (_, bases) = self.index.bases.iter().find(|(known, _)| **known == names)?;
        let gain = |(index, values): &(u32, Vec<&[u8]>)| {
            let columns = graph.keys_of(shape).iter().zip(graph.kids_of(id)).zip(values);
            let column = |((&key, &value), default): ((&Id, &Id), &&[u8])| {
                if graph.plain(value) == *default {
                    graph.node(value).size.into()
                } else {
                    -i64::from(graph.node(key).size)
                }
            };
            Some(i64::from(keys) + columns.map(column).sum::<i64>() - i64::from(self.price(*index, false)?))
        };
        let (gain, (index, values)) =
            bases.iter().take(TRIES).filter_map(|base| Some((gain(base)?, base))).max_by_key(|&(gain, _)| gain)?;
        (gain > 0 && defaults::has_distinct_text_keys(graph, shape)).then(|| {
            let argument = self.argument(graph, *index);
            defaults::as_changes(graph, id, argument, |graph, column, value| graph.plain(value) == values[column]);
        })
    }

    /// The longest affix of `text` among the arguments: its length, its index and its price.
    fn affix(&self, text: &[u8], suffix: bool) -> Option<(usize, u32, u32)> {
        let known = self.index.affixes[usize::from(suffix)].get(&stem(text, suffix)?)?;
        let fits = |affix: &[u8]| if suffix { text.ends_with(affix) } else { text.starts_with(affix) };
        known
            .iter()
            .take(TRIES)
            .find_map(|&(affix, index)| Some((affix.len(), index, self.price(index, suffix).filter(|_| fits(affix))?)))
    }

    /// Rewrites a string in whichever way is shortest: with affixes or a template around phrases.
    fn string(&self, graph: &mut Graph, id: Id) -> Option<()> {
        let (_, content) = graph.string(id).filter(|(major, content)| *major == TEXT && content.len() >= STEM)?;
        let text = &graph.bytes[content.clone()];
        let (prefix, suffix) = (self.affix(text, false), self.affix(text, true));
        let mut ways: Vec<(Wrapping, Range<usize>, u32)> = vec![(Wrapping::Affixes(None, None), 0..text.len(), 0)];
        let after_prefix = prefix.and_then(|(len, ..)| self.affix(&text[len..], true));
        for (prefix, suffix) in [(prefix, None), (None, suffix), (prefix, after_prefix)] {
            let [(before, _, first), (after, _, second)] = [prefix, suffix].map(Option::unwrap_or_default);
            let wrapping = Wrapping::Affixes(prefix.map(|p| (p.0, p.1)), suffix.map(|s| (s.0, s.1)));
            if before + after > 0 && ways.iter().all(|way| way.1 != (before..text.len() - after)) {
                ways.push((wrapping, before..text.len() - after, first + second));
            }
        }
        for &([first, last], index) in
            self.index.templates.iter().take(if self.prices.has_functions() { 4 * TRIES } else { 0 })
        {
            if let (Some(middle), Some(price)) =
                (text.strip_prefix(first).and_then(|rest| rest.strip_suffix(last)), self.price(index, false))
            {
                ways.push((Wrapping::Template(index), first.len()..first.len() + middle.len(), price));
            }
        }
        let priced = ways.into_iter().map(|(wrapping, middle, price)| {
            let (size, cuts) = self.phrases(&text[middle.clone()]);
            (price + size, wrapping, middle, cuts)
        });
        let (_, wrapping, middle, cuts) = priced.min_by_key(|way| way.0).filter(|way| way.0 < graph.node(id).len)?;
        let middle = content.start + middle.start..content.start + middle.end;

        let mut rest = id;
        match wrapping {
            Wrapping::Template(index) => {
                let argument = self.argument(graph, index);
                rest = graph.substring(TEXT, middle.clone(), graph.node(id).mode);
                graph.apply(id, argument, false, rest);
            }
            Wrapping::Affixes(prefix, suffix) => {
                for (affix, inverted) in [(prefix, false), (suffix, true)] {
                    if let Some((len, index)) = affix.filter(|_| is_open(graph, rest)) {
                        let argument = self.argument(graph, index);
                        rest = affixes::split(graph, rest, argument, len, inverted)?;
                    }
                }
            }
        }
        self.whole(graph, rest);
        if cuts.len() > 1 && is_open(graph, rest) && graph.string(rest)?.1.len() == middle.len() {
            let piece = |cut: Range<usize>| {
                let piece =
                    graph.substring(TEXT, middle.start + cut.start..middle.start + cut.end, graph.node(id).mode);
                self.whole(graph, piece);
                piece
            };
            let pieces: Vec<Id> = cuts.into_iter().map(piece).collect();
            let joiner = self.argument(graph, self.index.joiner?);
            graph.rewrite(rest, Kind::ApplyList, joiner, Some(&pieces));
        }
        Some(())
    }

    /// The shortest way to write `text` as a join of shared items and plain text: its size and pieces.
    fn phrases(&self, text: &[u8]) -> (u32, Vec<Range<usize>>) {
        let mut encoded = Vec::new();
        wire::put_string(&mut encoded, TEXT, text);
        let shared = self.index.items.get(&encoded[..]).map(|&index| self.prices.shared(index as usize).into());
        let whole = string_size(text.len()).min(shared.unwrap_or(u32::MAX));
        let Some(join) = self
            .index
            .joiner
            .and_then(|index| self.price(index, false))
            .filter(|_| shared.is_none() && self.prices.has_functions())
        else {
            return (whole, Vec::new());
        };
        // For each position: the least size up to there, ending in a phrase or in plain text, and
        // where that last piece began.
        let mut best = vec![[(NONE / 2, 0usize); 2]; text.len() + 1];
        best[0][0].0 = 0;
        for at in 0..text.len() {
            let [phrase, plain] = best[at];
            let longer = (plain.0 + 1 + u32::from(at - plain.1 == 23), plain.1);
            best[at + 1][1] = longer.min((phrase.0 + 2, at));
            let known = stem(&text[at..], false).and_then(|stem| self.index.phrases.get(&stem));
            for &(found, index) in
                known.into_iter().flatten().take(TRIES).filter(|(found, _)| text[at..].starts_with(found))
            {
                let end = &mut best[at + found.len()][0];
                *end = (*end).min((phrase.0.min(plain.0) + u32::from(self.prices.shared(index as usize)), at));
            }
        }
        let (mut cuts, mut end, mut after_plain) = (Vec::new(), text.len(), false);
        while end > 0 {
            let is_plain = !after_plain && best[end][1].0 < best[end][0].0;
            let start = best[end][usize::from(is_plain)].1;
            cuts.push(start..end);
            (end, after_plain) = (start, is_plain);
        }
        cuts.reverse();
        let size = join + wire::head_size(cuts.len()) as u32 + best[text.len()][0].0.min(best[text.len()][1].0);
        if size < whole {
            (size, cuts)
        } else {
            (whole, Vec::new())
        }
    }
}

#[derive(Clone, Copy)]
enum Wrapping {
    /// The length and the index of a prefix, and of a suffix.
    Affixes(Option<(usize, u32)>, Option<(usize, u32)>),
    Template(u32),
}

/// Whether a string is still in one piece, and may be taken apart.
fn is_open(graph: &Graph, id: Id) -> bool {
    graph.node(id).kind == Kind::Leaf && !graph.node(id).has(KEY)
}
