//! Finding the parts of an item in a dictionary.

mod maps;
mod strings;

use crate::encode::Prices;
use crate::image::index::{Index, Key, Role};
use crate::image::{Image, Table};
use crate::pack::graph::{ArgumentId, Entry, Graph, ModeId, NodeId, Rewrite};
use crate::wire;
use alloc::vec::Vec;

/// Rewrites a graph with a dictionary's entries.
pub struct Matcher<'d> {
    image: Image<'d>,
    index: Index<'d>,
    prices: Prices,
    /// Whether to take apart strings that have no marks.
    pub thorough: bool,
    pub merges: bool,
}

impl<'d> Matcher<'d> {
    pub fn new(image: Image<'d>, prices: Prices) -> Matcher<'d> {
        Matcher { image, index: Index::new(image.index), prices, thorough: false, merges: false }
    }

    /// The order and the uses must be current.
    pub fn rewrite(&self, graph: &mut Graph) {
        graph.has_splices = self.image.has_splices;
        let mut plain = Vec::new();
        for id in graph.nodes.ids() {
            self.whole(graph, id, &mut plain);
        }
        for id in graph.nodes.ids() {
            if graph[id].is_open() && (self.thorough || graph[id].mode != ModeId::NONE) {
                self.string(graph, id);
            }
        }
        if self.prices.has_functions() {
            self.maps(graph);
        }
    }

    /// Makes the node a reference if the dictionary has it. `buffer` is for its plain bytes.
    fn whole(&self, graph: &mut Graph, id: NodeId, buffer: &mut Vec<u8>) {
        if !(2..=self.index.longest.item).contains(&(graph[id].len as usize)) {
            return;
        }
        let Some((index, load)) = self.shared_item(plain(graph, id, buffer)) else {
            return;
        };
        let size = self.prices.shared(index as usize).into();
        if size < graph[id].len && !matches!(graph.rewrite_of(id), Some(Rewrite::Foreign { .. })) {
            graph.rewrite(id, Rewrite::Foreign { index, load });
            graph.foreign.push(id);
            graph[id].size = size;
        }
    }

    /// The index and the cost of the shared item that has these bytes.
    fn shared_item(&self, item: &[u8]) -> Option<(u32, u32)> {
        self.index.find(Key::of_item(Role::Item, item)).find_map(|candidate| {
            let (pos, cost) = self.image.slot(Table::Shared, candidate.index as usize)?;
            // No item is the beginning of another.
            self.image.entries[pos..].starts_with(item).then_some((candidate.index, cost as u32))
        })
    }

    /// The entries that have a role, by a key: each one's index, and the dictionary's bytes from it on.
    #[inline]
    fn find(&self, table: Table, key: Key) -> impl Iterator<Item = (u32, &'d [u8])> + '_ {
        self.index.find(key).filter_map(move |candidate| {
            let (pos, _) = self.image.slot(table, candidate.index as usize)?;
            Some((candidate.index, &self.image.entries[pos..]))
        })
    }

    fn argument(&self, graph: &mut Graph, index: u32) -> ArgumentId {
        let (pos, load) = self.image.slot(Table::Arguments, index as usize).unwrap_or_default();
        let is_function = self.image.entries.get(pos).is_some_and(|byte| byte & 0xe0 == wire::TAG);
        let reference = [false, true].map(|inverted| self.prices.argument(index as usize, inverted));
        graph.argument_for(Entry::Foreign { index, load: load as u32, is_function }, reference)
    }

    /// The size of a reference to an argument, if the dialect can write one.
    fn price(&self, index: u32, inverted: bool) -> Option<u32> {
        self.prices
            .can_refer_to(index as usize, inverted)
            .then(|| self.prices.argument(index as usize, inverted).into())
    }
}

/// A node as plain CBOR. A container is written into `buffer` for that.
fn plain<'a>(graph: &'a Graph, id: NodeId, buffer: &'a mut Vec<u8>) -> &'a [u8] {
    if graph[id].item.is_leaf() {
        return graph.leaf(id);
    }
    buffer.clear();
    graph.put_plain(id, buffer);
    buffer
}
