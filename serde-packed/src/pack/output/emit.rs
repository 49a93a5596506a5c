//! Writing the tables and the rump.

use super::loads::{argument_load, Loads};
use super::{Audience, Layout, Selection};
use crate::dialect::Setup;
use crate::encode::{Prices, Snippet};
use crate::pack::graph::{ArgumentId, Graph, IdVec, Item, NodeId, Rewrite};
use crate::wire::{self, ARRAY, BREAK, TAG};
use alloc::vec::Vec;

pub struct Emitter<'a> {
    graph: &'a Graph,
    layout: &'a Layout,
    prices: Prices,
    audience: Audience,
    /// The reference to each node that is shared, and to each argument in each direction.
    shared: IdVec<NodeId, Snippet>,
    arguments: IdVec<ArgumentId, [Snippet; 2]>,
    pub out: Vec<u8>,
    caution: Option<Caution<'a>>,
}

/// For writing an item out where a reference might pass the reader's limit.
struct Caution<'a> {
    loads: &'a Loads,
    /// What the references so far may cost.
    spent: u64,
}

impl<'a> Emitter<'a> {
    pub fn new(graph: &'a Graph, layout: &'a Layout, selection: &Selection, out: Vec<u8>) -> Self {
        let Selection { prices, audience, .. } = *selection;
        let mut shared = graph.nodes.beside(Snippet::EMPTY);
        for &(id, index) in &layout.shared {
            shared[id] = prices.shared_reference(index);
        }
        let reference = |id: ArgumentId, inverted: bool| match layout.argument_index(graph, id, inverted) {
            Some(index) if prices.can_refer_to(index as usize, inverted) => prices.argument_reference(index, inverted),
            _ => Snippet::EMPTY,
        };
        let arguments = graph.arguments.ids().map(|id| [reference(id, false), reference(id, true)]).collect();
        Emitter { graph, layout, prices, audience, shared, arguments, out, caution: None }
    }

    /// Writes the whole item. With `loads`, it keeps that bound on its cost within the reader's limit.
    pub fn item(&mut self, loads: Option<&'a Loads>) {
        let [shared, arguments, suffixes] = &self.layout.tables;
        if let Some(setup) = self.layout.setup {
            wire::put_head(&mut self.out, TAG, setup as u64);
            let (parts, tables) = match setup {
                Setup::RumpFirst => (2 + shared.len(), &[][..]),
                Setup::Basic => (2, &[shared][..]),
                Setup::Affixes => (4, &[shared, arguments, suffixes][..]),
                _ => (3, &[shared, arguments][..]),
            };
            wire::put_head(&mut self.out, ARRAY, parts as u64);
            for (i, table) in tables.iter().enumerate() {
                wire::put_head(&mut self.out, ARRAY, table.len() as u64);
                self.entries(table, i == 0);
            }
        }
        self.caution = loads.map(|loads| Caution { loads, spent: 0 });
        self.value(self.graph.root);
        self.caution = None;
        if self.layout.setup == Some(Setup::RumpFirst) {
            wire::put_head(&mut self.out, ARRAY, arguments.len() as u64);
            self.entries(arguments, false);
            self.entries(shared, true);
        }
    }

    /// Writes a table's entries. An argument that is also a shared item refers to that.
    pub fn entries(&mut self, table: &[Option<NodeId>], is_shared: bool) {
        for &entry in table {
            match entry {
                None => self.out.push(wire::NULL),
                Some(id) if self.prices.is_flat() => self.graph.put_plain(id, &mut self.out),
                Some(id) if is_shared => self.unshared(id),
                Some(id) => self.value(id),
            }
        }
    }

    /// Whether the output so far buys the reader enough budget to follow one more reference.
    /// Where it does not, the item is written out, which buys more.
    #[inline(always)]
    fn afford(&mut self, load: impl FnOnce(&Loads) -> u64) -> bool {
        let Some(caution) = &mut self.caution else {
            return true;
        };
        let spent = caution.spent + load(caution.loads);
        let is_affordable = spent <= self.audience.budget(self.out.len());
        if is_affordable {
            caution.spent = spent;
        }
        is_affordable
    }

    #[inline(always)]
    fn value(&mut self, id: NodeId) {
        let reference = self.shared[id];
        if reference != Snippet::EMPTY && self.afford(|loads| loads[id].into()) {
            reference.append_to(&mut self.out);
        } else {
            self.unshared(id);
        }
    }

    #[inline(always)]
    fn unshared(&mut self, id: NodeId) {
        let node = &self.graph[id];
        match (node.item, node.rewrite) {
            (Item::Leaf { start }, None) => self.graph.put_leaf(start, node.len, &mut self.out),
            _ => self.composite(id),
        }
    }

    fn composite(&mut self, id: NodeId) {
        let (graph, item) = (self.graph, self.graph[id].item);
        let members = match graph.rewrite_of(id) {
            None => {
                let [members, keys] = graph.plain_parts(id);
                graph.put_opening(item, members.len(), &mut self.out);
                if let Item::Map { .. } = item {
                    for (&key, &value) in keys.iter().zip(members) {
                        self.value(key);
                        self.value(value);
                    }
                    return self.close(item);
                }
                members
            }
            Some(Rewrite::Foreign { index, load }) if self.afford(|_| load.into()) => {
                return self.prices.shared_reference(self.layout.shifted(0, index)).append_to(&mut self.out);
            }
            Some(Rewrite::Apply(applied)) if self.refer(id, applied.argument, applied.is_inverted) => {
                return self.value(applied.rump);
            }
            Some(Rewrite::List(argument, _) | Rewrite::Record(argument)) if self.refer(id, argument, false) => {
                let [members, _] = graph.parts(id);
                match item.is_indefinite() {
                    true => self.out.push(ARRAY + wire::INDEFINITE),
                    false => wire::put_head(&mut self.out, ARRAY, members.len() as u64),
                }
                members
            }
            Some(_) => return graph.put_plain(id, &mut self.out),
        };
        for &member in members {
            self.value(member);
        }
        self.close(item);
    }

    /// Writes a node's argument reference, up to its rump. False if the dialect has none, or the
    /// reader's limit has no room for it.
    #[inline(always)]
    fn refer(&mut self, id: NodeId, argument: ArgumentId, is_inverted: bool) -> bool {
        let (graph, mut reference) = (self.graph, self.arguments[argument][usize::from(is_inverted)]);
        if reference == Snippet::EMPTY || !self.afford(|loads| argument_load(graph, id, argument, loads)) {
            return false;
        }
        if let Some(bare) = self.prices.bare_reference() {
            if reference == self.prices.argument_reference(0, false) && self.is_unmistakable(id) {
                reference = bare;
            }
        }
        reference.append_to(&mut self.out);
        true
    }

    /// Whether a node's rump is a string, or an array that cannot be taken for `[integer, rump]`.
    fn is_unmistakable(&self, id: NodeId) -> bool {
        match self.graph.applied(id) {
            Some(applied) => self.graph[applied.rump].is_whole() && self.shared[applied.rump] == Snippet::EMPTY,
            None => matches!(self.graph.parts(id)[0].len(), 0 | 1 | 3..=23) && !self.graph[id].item.is_indefinite(),
        }
    }

    #[inline(always)]
    fn close(&mut self, item: Item) {
        if item.is_indefinite() {
            self.out.push(BREAK);
        }
    }
}
