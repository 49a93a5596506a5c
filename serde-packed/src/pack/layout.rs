//! Numbering the entries, and choosing the setup that holds them.

use super::graph::{Graph, Id, Kind, NONE};
use super::prices::Prices;
use super::select::Selection;
use crate::dialect::{Dialect, Setup};
use crate::wire;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

pub struct Layout {
    pub setup: Option<Setup>,
    /// The entries of each table of the setup. `NONE` is a filler.
    pub tables: [Vec<Id>; 3],
    /// Each node's index in the shared table, or `NONE`.
    pub shared: Vec<u32>,
    /// Each argument's index, straight and inverted.
    pub arguments: Vec<[u32; 2]>,
    /// What to add to the dictionary's indices: of shared items, and of arguments.
    pub shift: [i64; 2],
}

impl Layout {
    /// No tables of the item's own.
    pub fn empty(graph: &Graph) -> Layout {
        Layout {
            setup: None,
            tables: [Vec::new(), Vec::new(), Vec::new()],
            shared: vec![NONE; graph.nodes.len()],
            arguments: vec![[NONE; 2]; graph.arguments.len()],
            shift: [0; 2],
        }
    }

    /// The smallest layout that the dialect has.
    pub fn best(graph: &Graph, selection: &Selection) -> Layout {
        if selection.shared.is_empty() && selection.arguments.is_empty() {
            return Layout::empty(graph);
        }
        let split = Layout::split(graph, selection);
        // One table saves a few bytes and a second entry for what is in both, but crowds the indices.
        let crowded = selection.arguments.len() > 1024;
        if !selection.prices.has_functions() || crowded {
            return split;
        }
        let single = Layout::single(graph, selection);
        if single.overhead(graph, selection) <= split.overhead(graph, selection) {
            single
        } else {
            split
        }
    }

    /// A table for the shared items, and one or two for the arguments.
    pub fn split(graph: &Graph, selection: &Selection) -> Layout {
        let (prices, mut layout) = (selection.prices, Layout::empty(graph));
        layout.setup = Some(match prices.0 {
            Dialect::Draft05 => Setup::Affixes,
            Dialect::Bormann00 => Setup::RumpFirst,
            _ => Setup::Split,
        });
        layout.tables[0].clone_from(&selection.shared);
        for (&id, index) in selection.shared.iter().zip(selection.taken[0] as u32..) {
            layout.shared[id as usize] = index;
        }
        if prices.is_flat() {
            // cbor-x refuses an empty shared table.
            layout.tables[0].extend(selection.shared.is_empty().then_some(NONE));
            for inverted in [false, true] {
                let used = selection
                    .arguments
                    .iter()
                    .filter(|&&i| graph.arguments[i as usize].uses[usize::from(inverted)] > 0);
                for &i in used {
                    let table = &mut layout.tables[1 + usize::from(inverted)];
                    table.extend((!inverted && !prices.can_refer_to(table.len(), false)).then_some(NONE));
                    layout.arguments[i as usize][usize::from(inverted)] = table.len() as u32;
                    table.push(graph.arguments[i as usize].node);
                }
            }
        } else {
            for &i in &selection.arguments {
                let index = place(&mut layout.tables[1], graph.arguments[i as usize].node, prices);
                layout.arguments[i as usize] = [selection.taken[1] as u32 + index; 2];
            }
        }
        layout.shift = [0, 1].map(|table| layout.tables[table].len() as i64);
        layout
    }

    /// One table for both. The indices that have a short argument tag go to arguments first, which
    /// also keeps the older dialects from writing only references that look like draft-19's.
    fn single(graph: &Graph, selection: &Selection) -> Layout {
        let (prices, mut layout) = (selection.prices, Layout::empty(graph));
        layout.setup = Some(Setup::Basic);
        let short = selection.arguments.len().min(crate::dialect::SHORT_ARGUMENTS as usize);
        let arguments = selection.arguments.iter().map(|&i| &graph.arguments[i as usize]);
        let mut entries: Vec<(u32, Id)> = arguments.clone().map(|argument| (argument.total(), argument.node)).collect();
        entries.extend(selection.shared.iter().map(|&id| (graph.node(id).uses, id)));
        entries[short..].sort_by_key(|&(uses, _)| Reverse(uses));
        let mut indices = vec![NONE; graph.nodes.len()];
        for (_, id) in entries {
            if indices[id as usize] == NONE {
                indices[id as usize] = place(&mut layout.tables[0], id, prices);
            }
        }
        for &id in &selection.shared {
            layout.shared[id as usize] = indices[id as usize];
        }
        for (&i, argument) in selection.arguments.iter().zip(arguments) {
            layout.arguments[i as usize] = [indices[argument.node as usize]; 2];
        }
        layout.shift = [layout.tables[0].len() as i64; 2];
        layout
    }

    /// The bytes that depend on the layout: the setup, and all references.
    fn overhead(&self, graph: &Graph, selection: &Selection) -> u64 {
        let prices = selection.prices;
        let is_split = self.setup == Some(Setup::Split);
        let heads = self.tables[..1 + usize::from(is_split)].iter().map(|table| wire::head_size(table.len()) as u64);
        let mut total = u64::from(is_split) + heads.sum::<u64>();
        let mut add = |uses: u32, price: u8| total += u64::from(uses) * u64::from(price);
        for &id in &selection.shared {
            add(graph.node(id).uses, prices.shared(self.shared[id as usize] as usize));
        }
        for node in graph.nodes.iter().filter(|node| node.kind == Kind::Foreign) {
            add(node.uses, prices.shared(node.extra as usize + self.shift[0] as usize));
        }
        let mut spared = 0;
        for (argument, indices) in
            graph.arguments.iter().zip(&self.arguments).filter(|(argument, _)| argument.total() > 0)
        {
            let index = if argument.node == NONE { argument.foreign + self.shift[1] as u32 } else { indices[0] };
            add(argument.uses[0], prices.argument(index as usize, false));
            add(argument.uses[1], prices.argument(index as usize, true));
            // With one table, an argument that is also shared needs no entry that refers to it.
            let shared = self.shared.get(argument.node as usize).filter(|&&index| index != NONE && !is_split);
            spared += shared.map_or(0, |&index| prices.shared(index as usize).into());
        }
        total - spared
    }
}

/// Appends an entry, after a filler if the next index is one that cannot be referred to.
fn place(table: &mut Vec<Id>, id: Id, prices: Prices) -> u32 {
    while !prices.can_refer_to(table.len(), false) || prices.has_suffixes() && !prices.can_refer_to(table.len(), true) {
        table.push(NONE);
    }
    table.push(id);
    table.len() as u32 - 1
}
