//! Writing maps by a dictionary's records and defaults.

use super::{plain, Matcher};
use crate::image::index::{Key, Role};
use crate::image::Table;
use crate::pack::graph::{Graph, IdVec, NodeId, ShapeId};
use crate::pack::rewrites::{defaults, records};
use crate::wire::{self, Head, ARRAY, MAP};
use alloc::vec::Vec;

/// What the dictionary has for the maps of a shape.
#[derive(Clone)]
struct Offers<'d> {
    /// What the keys take up in a record, or else in a map.
    size: u32,
    record: Option<records::Plan>,
    /// The maps among the arguments that have the same keys: each one's index and values.
    bases: Vec<(u32, Vec<&'d [u8]>)>,
}

impl<'d> Matcher<'d> {
    pub(super) fn maps(&self, graph: &mut Graph) {
        let mut known: IdVec<ShapeId, Option<Offers<'d>>> = graph.shapes.beside(None);
        for (shape, id) in records::candidates(graph) {
            let offers = known[shape].get_or_insert_with(|| self.offers(graph, shape));
            if self.merge(graph, id, offers).is_some() {
                continue;
            }
            if let Some(plan) = &offers.record {
                plan.apply(graph, id);
            }
        }
    }

    fn offers(&self, graph: &mut Graph, shape: ShapeId) -> Offers<'d> {
        let size = graph.keys(shape).iter().map(|&key| graph[key].size).sum();
        let mut offers = Offers { size, record: None, bases: Vec::new() };
        let keys: Vec<&[u8]> = graph.keys(shape).iter().map(|&key| graph.leaf(key)).collect();
        if keys.iter().any(|key| key.is_empty()) {
            return offers;
        }
        if self.merges {
            offers.bases = self.bases(&keys);
            if !offers.bases.is_empty() && !defaults::has_distinct_text_keys(graph, shape) {
                offers.bases.clear();
            }
        }
        if let Some((index, places, size)) = self.record(&keys).filter(|found| found.2 < offers.size) {
            let argument = self.argument(graph, index);
            offers.record = Some(records::Plan::new(graph, argument, places));
            offers.size = size;
        }
        offers
    }

    /// The best record for some keys: its index, where they are in it, and what it takes besides its values.
    fn record(&self, keys: &[&[u8]]) -> Option<(u32, Vec<usize>, u32)> {
        let rarest =
            keys.iter().map(|key| Key::of_item(Role::Record, key)).min_by_key(|&key| self.index.find(key).most())?;
        let fit = |(index, entry): (u32, &[u8])| {
            let all = wire::members(&entry[Head::size_of(entry[0])..], ARRAY)?;
            let places = records::places_in(all, keys.iter().copied())?;
            let gaps = places.last()? + 1 - keys.len();
            Some((index, places, self.price(index, false)? + gaps as u32))
        };
        self.find(Table::Arguments, rarest).filter_map(fit).min_by_key(|found| (found.2, found.0))
    }

    fn bases(&self, keys: &[&[u8]]) -> Vec<(u32, Vec<&'d [u8]>)> {
        let base = |(index, entry): (u32, &'d [u8])| {
            let members = wire::members(entry, MAP)?;
            members.clone().step_by(2).eq(keys.iter().copied()).then(|| (index, members.skip(1).step_by(2).collect()))
        };
        let first = keys.first().map(|key| Key::of_item(Role::Base, key));
        first.into_iter().flat_map(|key| self.find(Table::Arguments, key)).filter_map(base).collect()
    }

    /// Rewrites a map as changes to one of the dictionary's, if that is shorter than the other offers.
    fn merge(&self, graph: &mut Graph, id: NodeId, offers: &Offers<'d>) -> Option<()> {
        if graph[id].item.is_indefinite() {
            return None;
        }
        let is_default = |graph: &Graph, value: NodeId, default: &[u8]| {
            graph[value].len as usize == default.len() && plain(graph, value, &mut Vec::new()) == default
        };
        let gain = |(index, defaults): &(u32, Vec<&[u8]>)| {
            let [values, keys] = graph.plain_parts(id);
            let column =
                |((&key, &value), default): ((&NodeId, &NodeId), &&[u8])| match is_default(graph, value, default) {
                    true => i64::from(graph[value].size),
                    false => -i64::from(graph[key].size),
                };
            let columns: i64 = keys.iter().zip(values).zip(defaults).map(column).sum();
            Some(i64::from(offers.size) + columns - i64::from(self.price(*index, false)?))
        };
        let best = offers.bases.iter().filter_map(|base| Some((gain(base)?, base))).max_by_key(|&(gain, _)| gain);
        let (_, (index, values)) = best.filter(|&(gain, _)| gain > 0)?;
        let argument = self.argument(graph, *index);
        defaults::as_changes(graph, id, argument, |graph, column, value| is_default(graph, value, values[column]));
        Some(())
    }
}
