//! Writing the tables and the rump.

use super::audience::Audience;
use super::graph::{Graph, Id, Kind, Node, INDEFINITE, INVERTED, NONE};
use super::layout::Layout;
use super::loads::{argument_load, loads, MOST_FOR_A_BYTE};
use super::prices::Prices;
use super::select::{tag_head, Selection};
use crate::dialect::Setup;
use crate::wire::{self, ARRAY, BREAK, MAP, TAG};
use alloc::vec::Vec;

pub struct Emitter<'a> {
    graph: &'a Graph,
    layout: &'a Layout,
    prices: Prices,
    audience: Audience,
    pub out: Vec<u8>,
    /// For each node, at least what it takes from a reader's budget to read it as an entry.
    loads: Vec<u32>,
    /// Whether it writes an item out where a reference might pass the reader's limit.
    pub is_cautious: bool,
    /// What the rump's references take so far. `None` while they are not counted.
    spent: Option<u64>,
    /// A reference was needed that the dialect cannot write.
    pub failed: bool,
}

impl<'a> Emitter<'a> {
    pub fn new(graph: &'a Graph, layout: &'a Layout, selection: &Selection, out: Vec<u8>) -> Self {
        let Selection { prices, audience, .. } = *selection;
        Emitter {
            graph,
            layout,
            prices,
            audience,
            out,
            loads: Vec::new(),
            is_cautious: false,
            spent: None,
            failed: false,
        }
    }

    /// Whether only reading the item can tell that its reader takes it.
    pub fn needs_trial(&self) -> bool {
        let is_near_limit = |&load: &u32| load == u32::MAX || u64::from(load) > self.audience.budget(self.out.len());
        let is_near_limit = self.loads.get(self.graph.root as usize).is_some_and(is_near_limit);
        is_near_limit || self.graph.has_splices || self.audience.needs_trial()
    }

    /// Writes the whole item.
    pub fn item(&mut self) {
        let Some(setup) = self.layout.setup else {
            return self.rump();
        };
        let [shared, arguments, suffixes] = &self.layout.tables;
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
        self.rump();
        if setup == Setup::RumpFirst {
            wire::put_head(&mut self.out, ARRAY, arguments.len() as u64);
            self.entries(arguments, false);
            self.entries(shared, true);
        }
    }

    /// Writes a table's entries. An argument that is also a shared item refers to that.
    pub fn entries(&mut self, table: &[Id], is_shared: bool) {
        for &id in table {
            match id {
                NONE => self.out.push(wire::NULL),
                _ if self.prices.is_flat() => self.plain(self.graph.node(id)),
                _ if is_shared => self.written_out(self.graph.node(id), id),
                _ => self.value(id),
            }
        }
    }

    fn rump(&mut self) {
        // A short item needs no counting.
        if MOST_FOR_A_BYTE * u64::from(self.graph.node(self.graph.root).len) > self.audience.budget(0)
            || self.graph.has_merges
        {
            self.loads = loads(self.graph);
            self.spent = self.is_cautious.then_some(0);
        }
        self.value(self.graph.root);
        self.spent = None;
    }

    /// Whether the output so far buys the reader enough budget to follow one more reference.
    /// Where it does not, the item is written out, which buys more.
    #[inline(always)]
    fn afford(&mut self, load: impl FnOnce(&Self) -> u64) -> bool {
        let Some(spent) = self.spent else {
            return true;
        };
        let spent = spent + load(self);
        let affordable = spent <= self.audience.budget(self.out.len());
        if affordable {
            self.spent = Some(spent);
        }
        affordable
    }

    #[inline(always)]
    fn value(&mut self, id: Id) {
        let (node, index) = (self.graph.node(id), self.layout.shared[id as usize]);
        if index != NONE && self.afford(|this| this.loads[id as usize].into()) {
            self.prices.shared_reference(index).append_to(&mut self.out);
        } else if node.kind != Kind::Leaf {
            self.written_out(node, id);
        } else if node.len == 1 {
            self.out.push(self.graph.bytes[node.start as usize]);
        } else {
            self.out.extend_from_slice(&self.graph.bytes[node.plain()]);
        }
    }

    fn plain(&mut self, node: &Node) {
        wire::strip_notes(&self.graph.bytes[node.plain()], &mut self.out);
    }

    fn written_out(&mut self, node: &Node, id: Id) {
        let graph = self.graph;
        let kids = &graph.kids[node.kids()];
        match node.kind {
            Kind::Leaf => self.out.extend_from_slice(&graph.bytes[node.plain()]),
            Kind::Foreign if self.afford(|this| this.loads[id as usize].into()) => {
                self.prices
                    .shared_reference((i64::from(node.extra) + self.layout.shift[0]) as u32)
                    .append_to(&mut self.out);
            }
            Kind::Array => self.array(node, kids),
            Kind::Map => {
                self.open(MAP, node);
                for (&key, &value) in graph.keys_of(node.extra).iter().zip(kids) {
                    self.value(key);
                    self.value(value);
                }
                self.close(node);
            }
            Kind::Tag => {
                wire::put_head(&mut self.out, TAG, tag_head(graph, node).arg);
                self.value(kids[0]);
            }
            Kind::Apply | Kind::ApplyList
                if node.len == 0 || self.afford(|this| argument_load(graph, node, &this.loads)) =>
            {
                self.applied(node, kids)
            }
            _ => self.plain(node),
        }
    }

    #[inline]
    fn applied(&mut self, node: &Node, kids: &[Id]) {
        let (argument, inverted) = (&self.graph.arguments[node.extra as usize], node.has(INVERTED));
        let mut index = self.layout.arguments[node.extra as usize][usize::from(inverted)];
        if argument.node == NONE {
            index = (i64::from(argument.foreign) + self.layout.shift[1]) as u32;
            self.failed |= !self.prices.can_refer_to(index as usize, inverted);
        }
        if node.kind == Kind::ApplyList {
            self.put_argument(index, inverted, kids.len() != 2 && kids.len() < 24 && !node.has(INDEFINITE));
            return self.array(node, kids);
        }
        let bare = self.graph.node(kids[0]).kind == Kind::Leaf && self.layout.shared[kids[0] as usize] == NONE;
        self.put_argument(index, inverted, bare);
        self.value(kids[0]);
    }

    fn put_argument(&mut self, index: u32, inverted: bool, bare: bool) {
        let bare: Option<crate::encode::Snippet> =
            self.prices.bare_reference().filter(|_| bare && index == 0 && !inverted);
        bare.unwrap_or(self.prices.argument_reference(index, inverted)).append_to(&mut self.out);
    }

    #[inline(always)]
    fn array(&mut self, node: &Node, kids: &[Id]) {
        self.open(ARRAY, node);
        for &kid in kids {
            self.value(kid);
        }
        self.close(node);
    }

    #[inline(always)]
    fn open(&mut self, major: u8, node: &Node) {
        if node.has(INDEFINITE) {
            self.out.push(major + wire::INDEFINITE);
        } else {
            wire::put_head(&mut self.out, major, node.count.into());
        }
    }

    #[inline(always)]
    fn close(&mut self, node: &Node) {
        if node.has(INDEFINITE) {
            self.out.push(BREAK);
        }
    }
}
