//! Numbering the entries, and choosing the setup that holds them.

use super::Selection;
use crate::dialect::{Dialect, Setup, SHORT_ARGUMENTS};
use crate::encode::Prices;
use crate::pack::graph::{ArgumentId, Graph, IdVec, NodeId};
use crate::sorting::sort_by_key;
use crate::wire;
use alloc::{collections::BTreeMap, vec::Vec};
use core::cmp::Reverse;

pub struct Layout {
    pub setup: Option<Setup>,
    /// The entries of each table of the setup. `None` is a filler.
    pub tables: [Vec<Option<NodeId>>; 3],
    /// Each shared node, and its index.
    pub shared: Vec<(NodeId, u32)>,
    /// The index of each of the item's own arguments, straight and inverted.
    pub arguments: IdVec<ArgumentId, [Option<u32>; 2]>,
}

/// What an entry is used as, where one table serves for both shared items and arguments.
#[derive(Clone, Copy)]
enum EntryUse {
    Shared,
    Argument(ArgumentId),
}

impl Layout {
    /// A layout in which the item has no tables of its own.
    fn empty(graph: &Graph) -> Layout {
        Layout {
            setup: None,
            tables: [Vec::new(), Vec::new(), Vec::new()],
            shared: Vec::new(),
            arguments: graph.arguments.beside([None; 2]),
        }
    }

    /// The smallest layout that the dialect has.
    pub fn best(graph: &Graph, selection: &Selection) -> Layout {
        if selection.shared.is_empty() && selection.arguments.is_empty() {
            return Layout::empty(graph);
        }
        let split = Layout::split(graph, selection);
        // One table saves a few bytes, and a second entry for each node that is both a shared item and an argument. But
        // it makes references longer. With many shared items and no such node, it cannot win.
        let is_in_both = |&id: &ArgumentId| graph[graph.arguments[id].entry].reference > 0;
        let crowded = match &selection.arguments[..] {
            [] => false,
            arguments => arguments.len() > 1024 || selection.shared.len() > 64 && !arguments.iter().any(is_in_both),
        };
        if !selection.prices.has_functions() || crowded {
            return split;
        }
        let single = Layout::single(graph, selection);
        if single.overhead(graph, selection.prices) <= split.overhead(graph, selection.prices) {
            single
        } else {
            split
        }
    }

    /// A table for the shared items, and one or two for the arguments.
    fn split(graph: &Graph, selection: &Selection) -> Layout {
        let (prices, mut layout) = (selection.prices, Layout::empty(graph));
        layout.setup = Some(match prices.0 {
            Dialect::Draft05 => Setup::Affixes,
            Dialect::Bormann00 => Setup::RumpFirst,
            _ => Setup::Split,
        });
        layout.tables[0].extend(selection.shared.iter().map(|&id| Some(id)));
        layout.shared.extend(selection.shared.iter().copied().zip(0..));
        if prices.is_flat() {
            // cbor-x refuses an empty shared table.
            layout.tables[0].extend(selection.shared.is_empty().then_some(None));
            for side in [0, 1] {
                for &id in selection.arguments.iter().filter(|&&id| graph.arguments[id].uses[side] > 0) {
                    let table = &mut layout.tables[1 + side];
                    table.extend((side == 0 && !prices.can_refer_to(table.len(), false)).then_some(None));
                    layout.arguments[id][side] = Some(table.len() as u32);
                    table.push(Some(graph.arguments[id].entry));
                }
            }
        } else {
            for &id in &selection.arguments {
                let index = place(&mut layout.tables[1], graph.arguments[id].entry, prices);
                layout.arguments[id] = [Some(index); 2];
            }
        }
        layout
    }

    /// One table for both. The indices that have a short argument tag go to arguments first, which
    /// also keeps the older dialects from writing only references that look like draft-19's.
    fn single(graph: &Graph, selection: &Selection) -> Layout {
        let (prices, mut layout) = (selection.prices, Layout::empty(graph));
        layout.setup = Some(Setup::Basic);
        let argument =
            |&id: &ArgumentId| (graph.arguments[id].total(), graph.arguments[id].entry, EntryUse::Argument(id));
        let mut entries: Vec<(u32, NodeId, EntryUse)> = selection.arguments.iter().map(argument).collect();
        // The index of each node that is in the table both as a shared item and as an argument.
        let mut both: BTreeMap<NodeId, Option<u32>> = BTreeMap::new();
        both.extend(entries.iter().filter(|entry| graph[entry.1].reference > 0).map(|entry| (entry.1, None)));
        let short = entries.len().min(SHORT_ARGUMENTS as usize);
        entries.extend(selection.shared.iter().map(|&id| (graph[id].uses, id, EntryUse::Shared)));
        sort_by_key(&mut entries[short..], |entry| Reverse(entry.0));
        layout.tables[0].reserve(entries.len());
        layout.shared.reserve(selection.shared.len());
        for (_, id, purpose) in entries {
            let mut add = || place(&mut layout.tables[0], id, prices);
            let index = match both.get_mut(&id) {
                Some(index) => *index.get_or_insert_with(add),
                None => add(),
            };
            match purpose {
                EntryUse::Shared => layout.shared.push((id, index)),
                EntryUse::Argument(argument) => layout.arguments[argument] = [Some(index); 2],
            }
        }
        layout
    }

    /// The bytes that depend on the layout: the setup, and all references.
    fn overhead(&self, graph: &Graph, prices: Prices) -> u64 {
        let is_split = self.setup == Some(Setup::Split);
        let heads = self.tables[..1 + usize::from(is_split)].iter().map(|table| wire::head_size(table.len()) as u64);
        let mut total = u64::from(is_split) + heads.sum::<u64>();
        let mut add = |uses: u32, price: u8| total += u64::from(uses) * u64::from(price);
        for &(id, index) in &self.shared {
            add(graph[id].uses, prices.shared(index as usize));
        }
        for (id, argument) in graph.arguments.with_ids().filter(|(_, argument)| argument.total() > 0) {
            let index = self.arguments[id][0].unwrap_or(0) as usize;
            add(argument.uses[0], prices.argument(index, false));
            add(argument.uses[1], prices.argument(index, true));
            // With two tables, an argument that is also shared needs an entry that refers to that.
            add(is_split.into(), graph[argument.entry].reference);
        }
        total
    }
}

/// Appends an entry, after a filler if the next index is one that cannot be referred to.
fn place(table: &mut Vec<Option<NodeId>>, entry: NodeId, prices: Prices) -> u32 {
    while !prices.can_refer_to(table.len(), false) || prices.has_suffixes() && !prices.can_refer_to(table.len(), true) {
        table.push(None);
    }
    table.push(Some(entry));
    table.len() as u32 - 1
}
