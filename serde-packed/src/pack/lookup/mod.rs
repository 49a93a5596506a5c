//! Finding the parts of an item in a dictionary.

mod index;
mod maps;
mod strings;

pub use index::Index;

use super::graph::{Affix, Graph, Id, Kind, Node, KEY};
use super::prices::Prices;
use crate::image::Table;

/// How many entries with the same stem or key are tried.
const TRIES: usize = 64;

/// Rewrites a graph with a dictionary's entries.
pub struct Matcher<'a, 'd> {
    pub index: &'a Index<'d>,
    pub prices: Prices,
    /// Whether to take apart strings that have no marks.
    pub thorough: bool,
    pub merges: bool,
}

impl Matcher<'_, '_> {
    /// `order` and the uses must be current, with nothing shared.
    pub fn rewrite(&self, graph: &mut Graph) {
        graph.has_splices = self.index.dictionary.image().has_splices;
        for id in graph.ids() {
            self.whole(graph, id);
        }
        for id in graph.ids() {
            let node = graph.node(id);
            let is_marked = graph.modes[usize::from(node.mode)] != [Affix::Keep; 2];
            if node.is_open() && (self.thorough || is_marked) {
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
        let image = self.index.dictionary.image();
        let (pos, load) = image.slot(Table::Arguments, index as usize).unwrap_or_default();
        graph.foreign_argument(
            index,
            load as u32,
            image.entries.get(pos).is_some_and(|byte| byte & 0xe0 == crate::wire::TAG),
            [false, true].map(|inverted| self.prices.argument(index as usize, inverted)),
        )
    }

    /// The size of a reference to an argument, if the dialect can write one.
    fn price(&self, index: u32, inverted: bool) -> Option<u32> {
        self.prices
            .can_refer_to(index as usize, inverted)
            .then(|| self.prices.argument(index as usize, inverted).into())
    }
}
