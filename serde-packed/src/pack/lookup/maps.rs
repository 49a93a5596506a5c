//! Writing maps by a dictionary's records and defaults.

use super::index::Base;
use super::{Matcher, TRIES};
use crate::pack::graph::{Graph, Id, INDEFINITE};
use crate::pack::{defaults, records};
use alloc::{vec, vec::Vec};

/// A record's index, where the values go in it, and what it takes besides them.
type Fit = (u32, Vec<usize>, u32);

impl Matcher<'_, '_> {
    pub(super) fn maps(&self, graph: &mut Graph) {
        let mut plans: Vec<Option<Option<Fit>>> = vec![None; graph.shapes.len()];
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
            if self.merges && self.merge(graph, id, record.map_or(keys, |plan| plan.2)).is_some() {
                continue;
            }
            if let Some((index, places, _)) = record {
                let argument = self.argument(graph, *index);
                records::as_record(graph, id, argument, places);
            }
        }
    }

    /// The best record for a shape.
    fn record(&self, graph: &Graph, shape: u32) -> Option<Fit> {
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
        let bases = self.index.bases(&names)?;
        let gain = |(index, values): &Base<'_>| {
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
}
