//! Maps with the same keys become records. With absent values, maps with similar keys do too.

use crate::dialect;
use crate::pack::graph::{ids, ArgumentId, Graph, Id, IdVec, Node, NodeId, NodeItem, Rewrite, RewriteId, ShapeId};
use crate::pack::output::Selection;
use crate::sorting::sort_by_key;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

/// The size of `114([…])` without its keys.
const ENTRY: i64 = 3;
/// Records are not widened beyond this many keys.
const WIDEST: usize = 256;
/// How many of the records that have one of its keys a shape is tried against.
const TRIES: usize = 12;

ids! {
    RecordId
}

/// A record in the making.
struct DraftRecord {
    keys: Vec<NodeId>,
    /// For each key: how many maps have a value at it or after it. Each of those needs a gap for a key that is inserted
    /// before it.
    reach: Vec<i64>,
    shapes: Vec<ShapeId>,
    writes: i64,
    /// What it saves against writing the maps, before the price of its references.
    gain: i64,
}

/// Which maps may become records.
#[derive(Clone, Copy, PartialEq)]
pub enum Grouping {
    /// Only maps with the same keys share a record.
    Same,
    /// Maps with similar keys may share a record too.
    Similar,
}

/// How the maps of a shape are written.
#[derive(Clone)]
pub enum ShapePlan {
    /// They are written with their values as they are.
    SideBySide(RewriteId),
    /// They are written with their values at these places, and `undefined` between.
    Spread(ArgumentId, Vec<usize>),
}

impl ShapePlan {
    /// `places` says where among the record's keys each of the shape's is.
    pub fn new(graph: &mut Graph, argument: ArgumentId, places: Vec<usize>) -> ShapePlan {
        match places.last() {
            Some(&last) if last >= places.len() => ShapePlan::Spread(argument, places),
            _ => ShapePlan::SideBySide(graph.rewrites.push(Rewrite::Record(argument))),
        }
    }

    pub fn apply(&self, graph: &mut Graph, id: NodeId) {
        match self {
            &ShapePlan::SideBySide(rewrite) => {
                graph[id].rewrite = Some(rewrite);
                graph.order.note_change(id);
            }
            ShapePlan::Spread(argument, places) => {
                let mut values = vec![graph.undefined(); places.last().map_or(0, |last| last + 1)];
                for (&place, &value) in places.iter().zip(graph.members(id)) {
                    values[place] = value;
                }
                graph.apply_to_list(id, *argument, &values);
            }
        }
    }
}

/// The maps that a record or a merge can stand for, each with its shape.
pub fn candidates(graph: &Graph) -> Vec<(ShapeId, NodeId)> {
    let mut maps = Vec::with_capacity(graph.order.ids.len());
    maps.extend(
        graph.order.ids.iter().filter_map(|&id| Some((graph.open_map(id).filter(|_| !graph.has_undefined(id))?, id))),
    );
    maps
}

/// Turns maps into records where that saves bytes. The selection is then to be updated.
pub fn rewrite(graph: &mut Graph, selection: &Selection, reach: Grouping) {
    let maps = candidates(graph);
    let mut writes = graph.shapes.beside(0i64);
    for &(shape, id) in &maps {
        writes[shape] += i64::from(graph[id].writes());
    }
    let mut plans: IdVec<ShapeId, Option<ShapePlan>> = graph.shapes.beside(None);
    for (shape, argument, places) in choose(graph, selection, &writes, reach) {
        plans[shape] = Some(ShapePlan::new(graph, argument, places));
    }
    for (shape, id) in maps {
        if let Some(plan) = &plans[shape] {
            plan.apply(graph, id);
        }
    }
}

/// Makes records of maps with the same keys, and keeps the selection's uses current. Where all maps of a shape can be
/// records, it need not look at their values.
pub fn rewrite_same(graph: &mut Graph, selection: &mut Selection) {
    let counted: Option<IdVec<ShapeId, i64>> =
        graph.shapes.ids().map(|shape| selection.maps_of(shape).map(i64::from)).collect();
    let Some(writes) = counted.filter(|_| !graph.has_any_undefined()) else {
        rewrite(graph, selection, Grouping::Same);
        return selection.update(graph);
    };
    let (mut rewrites, mut records, mut made) = (graph.shapes.beside(None), Vec::new(), Vec::new());
    for (shape, argument, _) in choose(graph, selection, &writes, Grouping::Same) {
        rewrites[shape] = Some(graph.rewrites.push(Rewrite::Record(argument)));
        records.push((shape, argument));
        let entry = graph.arguments[argument].entry;
        made.extend([graph.members(entry)[0], entry]);
    }
    if records.is_empty() {
        return;
    }
    for &id in &graph.order.ids {
        if let Node { item: NodeItem::Map { shape, .. }, rewrite: rewrite @ None, .. } = &mut graph.nodes[id] {
            *rewrite = rewrites[*shape];
        }
    }
    graph.order.prepend(made);
    selection.note_records(graph, &records);
}

/// Makes the records that pay, given how often each shape is written. Gives each shape that has one,
/// with that and the places of its keys there.
fn choose(
    graph: &mut Graph,
    selection: &Selection,
    writes: &IdVec<ShapeId, i64>,
    reach: Grouping,
) -> Vec<(ShapeId, ArgumentId, Vec<usize>)> {
    let similar = reach != Grouping::Same;
    let least = if similar { 1 } else { 2 };
    let is_wanted = |&shape: &ShapeId| writes[shape] >= least && graph.keys(shape).len() > 1;
    let mut shapes: Vec<ShapeId> = graph.shapes.ids().filter(is_wanted).collect();
    sort_by_key(&mut shapes, |&shape| Reverse(writes[shape] * graph.keys(shape).len() as i64));

    let mut finder = Finder { graph, records: IdVec::default(), places: IdVec::default(), having: IdVec::default() };
    if similar {
        finder.places = graph.nodes.beside(None);
        finder.having = graph.nodes.beside([None; 3]);
    }
    for shape in shapes {
        finder.add(shape, writes[shape], similar, selection);
    }
    let mut records = finder.records;
    sort_by_key(records.as_mut_slice(), |record| Reverse(record.writes));

    let mut chosen = Vec::new();
    let mut rank = selection.arguments.len();
    for record in records.iter() {
        if reach == Grouping::Same {
            // Any affixes have been counted, and only those that are used more come first.
            let is_used_more = |&id: &ArgumentId| i64::from(graph.arguments[id].total()) >= record.writes;
            rank = chosen.len() + selection.arguments.partition_point(is_used_more);
        }
        if record.writes < 2 || record.gain <= record.writes * i64::from(selection.prices.argument(rank, false)) {
            continue;
        }
        rank += 1;
        record.keys.iter().for_each(|&key| graph[key].is_key = true);
        let entry = graph.make_function(dialect::RECORD, &record.keys);
        let argument = graph.argument(entry);
        for &shape in &record.shapes {
            chosen.extend(places_in(&record.keys, graph.keys(shape)).map(|places| (shape, argument, places)));
        }
    }
    chosen
}

/// Where each of `keys` is among `all`, if they are all there in the same order.
pub fn places_in<T: PartialEq<U>, U>(
    all: impl IntoIterator<Item = T>,
    keys: impl IntoIterator<Item = U>,
) -> Option<Vec<usize>> {
    let mut rest = all.into_iter();
    let mut next = 0;
    let place = |key: U| {
        next += rest.position(|known| known == key)? + 1;
        Some(next - 1)
    };
    keys.into_iter().map(place).collect()
}

struct Finder<'a> {
    graph: &'a Graph,
    records: IdVec<RecordId, DraftRecord>,
    /// For each key: its place in the record that is being tried.
    places: IdVec<NodeId, Option<u32>>,
    /// For each key: the first record that has it, and the latest two.
    having: IdVec<NodeId, [Option<RecordId>; 3]>,
}

impl Finder<'_> {
    /// What `writes` maps spend on a key, less what it would take in a record's entry.
    fn key_gain(&self, key: NodeId, writes: i64, in_entry: bool) -> i64 {
        let node = &self.graph[key];
        let cost = i64::from(node.cost());
        // A shared key that only these maps have moves from its own entry into the record's.
        let moves = node.reference > 0 && i64::from(node.uses) <= writes;
        writes * cost - if in_entry && !moves { cost } else { 0 }
    }

    fn add(&mut self, shape: ShapeId, writes: i64, similar: bool, selection: &Selection) {
        let keys = self.graph.keys(shape);
        let alone = keys.iter().map(|&key| self.key_gain(key, writes, true)).sum::<i64>() - ENTRY;
        let mut target = None;
        if similar && keys.len() <= WIDEST {
            let price = |record: usize| i64::from(selection.prices.argument(record, false));
            let mut best = (alone - writes * price(self.records.len())).max(0);
            let mut tried: Vec<RecordId> = Vec::new();
            for record in keys.iter().flat_map(|&key| self.having[key]).flatten().collect::<Vec<_>>() {
                if tried.len() == TRIES || tried.contains(&record) {
                    continue;
                }
                tried.push(record);
                let Some((gain, places)) = self.fit(record, keys, writes) else {
                    continue;
                };
                if gain - writes * price(record.index()) > best {
                    best = gain - writes * price(record.index());
                    target = Some((record, gain, places));
                }
            }
        }
        let index = match target {
            Some((index, gain, places)) => {
                self.records[index].widen(keys, &places, writes);
                self.records[index].gain += gain;
                index
            }
            None => self.records.push(DraftRecord {
                keys: keys.to_vec(),
                reach: vec![writes; keys.len()],
                shapes: Vec::new(),
                writes,
                gain: alone,
            }),
        };
        self.records[index].shapes.push(shape);
        if similar && keys.len() <= WIDEST {
            for &key in keys {
                self.having[key] = match self.having[key] {
                    [None, ..] => [Some(index), None, None],
                    [first, _, latest] => [first, latest, Some(index)],
                };
            }
        }
    }

    /// What it gains to write maps with `keys` by this record, and for each key its place there or,
    /// as an error, the place that it would be put in front of. `None` if the orders conflict.
    fn fit(&mut self, record: RecordId, keys: &[NodeId], writes: i64) -> Option<(i64, Vec<Result<usize, usize>>)> {
        let DraftRecord { keys: all, reach, .. } = &self.records[record];
        all.iter().zip(0..).for_each(|(&key, place)| self.places[key] = Some(place));
        let found: Vec<Option<usize>> = keys.iter().map(|&key| self.places[key].map(|place| place as usize)).collect();
        all.iter().for_each(|&key| self.places[key] = None);

        let (mut places, mut gain, mut next, mut added) = (Vec::with_capacity(keys.len()), 0, all.len(), 0);
        let last_known = found.iter().rposition(Option::is_some)?;
        let after_last = found[last_known]? + 1;
        // New keys at the end have two possible places. Directly after the last known key, they add gaps to the maps
        // that go further. At the record's end, they add gaps to this map.
        let tail = (keys.len() - 1 - last_known) as i64;
        if tail * reach.get(after_last).copied().unwrap_or(0) < writes * (all.len() - after_last) as i64 {
            next = after_last;
        }
        let end = if tail > 0 { next } else { after_last };
        for (&key, &place) in keys.iter().zip(&found).rev() {
            gain += self.key_gain(key, writes, place.is_none());
            match place {
                None => {
                    gain -= reach.get(next).copied().unwrap_or(0);
                    added += 1;
                    places.push(Err(next));
                }
                Some(place) if place < next => {
                    next = place;
                    places.push(Ok(next));
                }
                Some(_) => return None,
            }
        }
        places.reverse();
        let gaps = (end + added - keys.len()) as i64;
        (all.len() + added <= WIDEST).then_some((gain - writes * gaps, places))
    }
}

impl DraftRecord {
    fn widen(&mut self, keys: &[NodeId], places: &[Result<usize, usize>], writes: i64) {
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
