//! Maps with the same keys become records. With absent values, maps with similar keys do too.

use super::graph::{Graph, Id, Kind, KEY, NONE};
use super::select::Selection;
use crate::dialect;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

/// The size of `114([…])` without its keys.
const ENTRY: i64 = 3;
/// Records are not widened beyond this many keys.
const WIDEST: usize = 256;
/// How many of the records that have one of its keys a shape is tried against.
const TRIES: usize = 12;

/// A record in the making.
struct Record {
    keys: Vec<Id>,
    /// For each key: how many of the maps reach it, and so pay for any key put in front of it.
    reach: Vec<i64>,
    shapes: Vec<u32>,
    writes: i64,
    /// What it saves against writing the maps, before the price of its references.
    gain: i64,
}

/// Whether a node is a map that a record can stand for.
pub fn is_candidate(graph: &Graph, id: Id) -> bool {
    let node = graph.node(id);
    node.kind == Kind::Map && node.uses > 0 && node.len > 0
}

/// Turns maps into records where that saves bytes. With `similar`, shapes may share a record.
pub fn rewrite(graph: &mut Graph, selection: &Selection, similar: bool) {
    let has_undefined =
        graph.nodes.iter().any(|node| node.len == 1 && graph.bytes[node.start as usize] == crate::wire::UNDEFINED);
    let maps: Vec<Id> = graph
        .order
        .iter()
        .copied()
        .filter(|&id| is_candidate(graph, id) && !(has_undefined && graph.has_undefined(id)))
        .collect();
    let mut writes = vec![0i64; graph.shapes.len()];
    for &id in &maps {
        writes[graph.node(id).extra as usize] += i64::from(graph.node(id).writes());
    }
    let least = if similar { 1 } else { 2 };
    let mut shapes: Vec<u32> = (0..writes.len() as u32)
        .filter(|&shape| writes[shape as usize] >= least && graph.keys_of(shape).len() > 1)
        .collect();
    shapes.sort_by_key(|&shape| Reverse(writes[shape as usize] * graph.keys_of(shape).len() as i64));

    let mut finder = Finder { graph, records: Vec::new(), places: Vec::new(), having: Vec::new() };
    if similar {
        (finder.places, finder.having) = (vec![NONE; graph.nodes.len()], vec![[NONE; 3]; graph.nodes.len()]);
    }
    for shape in shapes {
        finder.add(shape, writes[shape as usize], similar, selection);
    }
    let mut records = finder.records;
    records.sort_by_key(|record| Reverse(record.writes));

    // For each shape: its argument, and where its values go if not side by side.
    let mut plans: Vec<(u32, Vec<usize>)> = vec![(NONE, Vec::new()); graph.shapes.len()];
    let mut rank = selection.taken[1] + selection.arguments.len();
    for record in records {
        if record.writes < 2 || record.gain <= record.writes * i64::from(selection.prices.argument(rank, false)) {
            continue;
        }
        rank += 1;
        record.keys.iter().for_each(|&key| graph.node_mut(key).flags |= KEY);
        let entry = graph.function(dialect::RECORD, &record.keys);
        let argument = graph.argument(entry);
        for &shape in &record.shapes {
            let keys = graph.keys_of(shape);
            let places = if record.keys.starts_with(keys) {
                Vec::new()
            } else {
                places_in(&record.keys, keys).unwrap_or_default()
            };
            plans[shape as usize] = (argument, places);
        }
    }
    for id in maps {
        let (argument, places) = &plans[graph.node(id).extra as usize];
        if *argument != NONE {
            if similar {
                graph.remember(id);
            }
            as_record(graph, id, *argument, places);
        }
    }
}

/// Where each of `keys` is among `all`, if they are all there in the same order.
pub fn places_in<T: PartialEq<U>, U>(all: &[T], keys: &[U]) -> Option<Vec<usize>> {
    let mut rest = all.iter().enumerate();
    keys.iter().map(|key| rest.find(|(_, known)| *known == key).map(|(place, _)| place)).collect()
}

/// Rewrites a map as a record, with its values at `places`, or side by side if that is empty.
#[inline]
pub fn as_record(graph: &mut Graph, id: Id, argument: u32, places: &[usize]) {
    let spread = places.last().map(|&last| {
        let mut values = vec![graph.undefined(); last + 1];
        for (&place, &value) in places.iter().zip(graph.kids_of(id)) {
            values[place] = value;
        }
        values
    });
    graph.rewrite(id, Kind::ApplyList, argument, spread.as_deref());
}

struct Finder<'a> {
    graph: &'a Graph,
    records: Vec<Record>,
    /// For each key node: its place in the record that is being tried.
    places: Vec<u32>,
    /// For each key node: the first record that has it, and the latest two.
    having: Vec<[u32; 3]>,
}

impl Finder<'_> {
    /// What `writes` maps spend on a key, less what it would take in a record's entry.
    fn key_gain(&self, key: Id, writes: i64, in_entry: bool) -> i64 {
        let node = self.graph.node(key);
        let cost = i64::from(node.cost());
        // A shared key that only these maps have moves from its own entry into the record's.
        let moves = node.reference > 0 && i64::from(node.uses) <= writes;
        writes * cost - if in_entry && !moves { cost } else { 0 }
    }

    fn add(&mut self, shape: u32, writes: i64, similar: bool, selection: &Selection) {
        let keys = self.graph.keys_of(shape);
        let alone = keys.iter().map(|&key| self.key_gain(key, writes, true)).sum::<i64>() - ENTRY;
        let mut target = None;
        if similar && keys.len() <= WIDEST {
            let price = |record: usize| i64::from(selection.prices.argument(selection.taken[1] + record, false));
            let mut best = (alone - writes * price(self.records.len())).max(0);
            let mut tried: Vec<u32> = Vec::new();
            for record in keys.iter().flat_map(|&key| self.having[key as usize]).collect::<Vec<_>>() {
                if record == NONE || tried.len() == TRIES || tried.contains(&record) {
                    continue;
                }
                tried.push(record);
                let Some((gain, places)) = self.fit(record as usize, keys, writes) else {
                    continue;
                };
                if gain - writes * price(record as usize) > best {
                    best = gain - writes * price(record as usize);
                    target = Some((record as usize, gain, places));
                }
            }
        }
        let index = match target {
            Some((index, gain, places)) => {
                self.records[index].widen(keys, &places, writes);
                self.records[index].gain += gain;
                index
            }
            None => {
                self.records.push(Record {
                    keys: keys.to_vec(),
                    reach: vec![writes; keys.len()],
                    shapes: Vec::new(),
                    writes,
                    gain: alone,
                });
                self.records.len() - 1
            }
        };
        self.records[index].shapes.push(shape);
        if similar && keys.len() <= WIDEST {
            for &key in keys {
                let [first, _, latest] = self.having[key as usize];
                self.having[key as usize] =
                    if first == NONE { [index as u32, NONE, NONE] } else { [first, latest, index as u32] };
            }
        }
    }

    /// What it gains to write maps with `keys` by this record, and for each key its place there or,
    /// as an error, the place that it would be put in front of. `None` if the orders conflict.
    fn fit(&mut self, record: usize, keys: &[Id], writes: i64) -> Option<(i64, Vec<Result<usize, usize>>)> {
        let Record { keys: all, reach, .. } = &self.records[record];
        all.iter().zip(0..).for_each(|(&key, place)| self.places[key as usize] = place);
        let found: Vec<u32> = keys.iter().map(|&key| self.places[key as usize]).collect();
        all.iter().for_each(|&key| self.places[key as usize] = NONE);

        let (mut places, mut gain, mut next, mut added) = (Vec::with_capacity(keys.len()), 0, all.len(), 0);
        let last_known = found.iter().rposition(|&place| place != NONE)?;
        let after_last = found[last_known] as usize + 1;
        // New keys at the end cost the maps that reach further, or cost this one the gaps.
        let tail = (keys.len() - 1 - last_known) as i64;
        if tail * reach.get(after_last).copied().unwrap_or(0) < writes * (all.len() - after_last) as i64 {
            next = after_last;
        }
        let end = if tail > 0 { next } else { after_last };
        for (&key, &place) in keys.iter().zip(&found).rev() {
            gain += self.key_gain(key, writes, place == NONE);
            if place == NONE {
                gain -= reach.get(next).copied().unwrap_or(0);
                added += 1;
                places.push(Err(next));
            } else if (place as usize) < next {
                next = place as usize;
                places.push(Ok(next));
            } else {
                return None;
            }
        }
        places.reverse();
        let gaps = (end + added - keys.len()) as i64;
        (all.len() + added <= WIDEST).then_some((gain - writes * gaps, places))
    }
}

impl Record {
    fn widen(&mut self, keys: &[Id], places: &[Result<usize, usize>], writes: i64) {
        let (mut added, mut last) = (0, 0);
        for (&key, &place) in keys.iter().zip(places) {
            last = place.unwrap_or_else(|place| place) + added;
            if place.is_err() {
                self.keys.insert(last, key);
                self.reach.insert(last, self.reach.get(last).copied().unwrap_or(0));
                added += 1;
            }
        }
        self.reach[..=last].iter_mut().for_each(|reach| *reach += writes);
        self.writes += writes;
    }
}
