//! An order of the nodes that have parts, in which each comes after all of its own.
//!
//! As built, that is the order of their numbers. Most rewrites only make strings, and entries of
//! leaves and strings. Those are the low part of the order, which comes before all containers, so the
//! rest can stay as it is.

use super::{Applied, Graph, NodeId, NodeItem, Rewrite};
use alloc::{vec, vec::Vec};

#[derive(Clone, Default)]
pub struct Order {
    /// The nodes in order. Some may no longer be used.
    pub ids: Vec<NodeId>,
    /// How many nodes at the front of `ids` are not `is_high`: strings, and the arrays and tags that rewrites have
    /// made.
    low: usize,
    /// The nodes that have been rewritten since it was sorted.
    changed: Vec<NodeId>,
}

impl Order {
    pub(super) fn restart(&mut self, containers: impl Iterator<Item = NodeId>) {
        self.ids.clear();
        self.ids.extend(containers);
        self.low = 0;
        self.changed.clear();
    }

    /// Puts new nodes at the front of the order. Each must come after its parts, and none may contain one of the item's
    /// containers.
    pub fn prepend(&mut self, ids: Vec<NodeId>) {
        self.low += ids.len();
        self.ids.splice(..0, ids);
    }

    pub fn note_change(&mut self, id: NodeId) {
        self.changed.push(id);
    }
}

/// A step of a walk that does not recurse, since chains can be long.
enum OrderStep {
    Enter(NodeId),
    Leave(NodeId),
}

impl Graph {
    /// Brings the order up to date after rewrites. False if there have been none.
    pub fn sort(&mut self) -> bool {
        if self.order.changed.is_empty() {
            return false;
        }
        let mut high = self.order.ids.split_off(self.order.low);
        let mut is_high_sorted = true;
        let mut starts = Vec::with_capacity(self.order.changed.len() + self.order.ids.len());
        for &id in self.order.changed.iter().chain(&self.order.ids) {
            if !self.is_high(id) {
                starts.push(id);
                continue;
            }
            match self.rewrite_of(id) {
                // A record's values are the map's, and only its entry is new.
                Some(Rewrite::List(..) | Rewrite::Record(_)) => starts.extend_from_slice(self.parts(id)[1]),
                _ => is_high_sorted = false,
            }
        }
        let mut low = self.post_order(starts);
        if !is_high_sorted || low.iter().any(|&id| self.is_high(id)) {
            (low, high) = self.post_order(vec![self.root]).into_iter().partition(|&id| self[id].item.is_leaf());
        }
        self.order.low = low.len();
        low.append(&mut high);
        self.order.ids = low;
        self.order.changed.clear();
        true
    }

    /// Whether a node is one of the item's own containers, or a map that a rewrite made.
    fn is_high(&self, id: NodeId) -> bool {
        match self[id].item {
            NodeItem::Leaf { .. } => false,
            NodeItem::Map { .. } => true,
            _ => !self[id].is_made(),
        }
    }

    /// What can be reached from `starts` and has parts.
    fn post_order(&self, starts: Vec<NodeId>) -> Vec<NodeId> {
        let (mut order, mut seen, mut stack) = (Vec::with_capacity(starts.len()), self.nodes.beside(false), Vec::new());
        for start in starts.into_iter().rev() {
            // Most nodes here are strings whose rump has no references and whose affix has been visited, so they need
            // no descent.
            let is_ready = |applied: Applied| {
                let entry = self.arguments[applied.argument].entry;
                self[applied.rump].is_whole() && (seen[entry] || self[entry].is_whole())
            };
            if !seen[start] && self.applied(start).is_some_and(is_ready) {
                seen[start] = true;
                order.push(start);
                continue;
            }
            let mut next = Some(OrderStep::Enter(start));
            while let Some(visit) = next {
                match visit {
                    OrderStep::Leave(id) => order.push(id),
                    OrderStep::Enter(id) if seen[id] || self[id].is_whole() => {}
                    OrderStep::Enter(id) => {
                        seen[id] = true;
                        stack.push(OrderStep::Leave(id));
                        for parts in self.parts(id) {
                            for &part in parts {
                                if !seen[part] && !self[part].is_whole() {
                                    stack.push(OrderStep::Enter(part));
                                }
                            }
                        }
                    }
                }
                next = stack.pop();
            }
        }
        order
    }
}
