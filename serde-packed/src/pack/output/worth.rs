//! Judging a node as an entry of a dictionary: by the other messages that it would serve, against a
//! price for its room.

use crate::pack::graph::{ArgumentId, Graph, IdVec, Item, NodeId};
use alloc::{collections::BTreeSet, vec::Vec};

/// Prices are in these parts of a byte saved for each byte of room.
const UNIT: u64 = 256;
/// What has been in one sample is expected in this part of a message, and each further sample adds one.
const ONCE: u64 = UNIT / 2;
/// A dictionary is handed out, so it takes no value that fewer samples have: that may be a secret.
const FEWEST_SAMPLES: u32 = 3;

#[derive(Clone)]
pub struct Worth {
    /// For each node: how many messages have it.
    messages: IdVec<NodeId, u32>,
    /// For each node of the samples as they came: whether it is a key or a variant, or enough have it.
    is_common: IdVec<NodeId, bool>,
    /// For each node: how many messages have it other than in a map of defaults, which they may override.
    sure: IdVec<NodeId, u32>,
    pub price: u64,
}

/// How many messages have each node. The graph's root is the array of them all.
fn count_messages(graph: &Graph, enters: impl Fn(NodeId, NodeId) -> bool) -> IdVec<NodeId, u32> {
    let (mut messages, mut last) = (graph.nodes.beside(0), graph.nodes.beside(None));
    let mut stack = Vec::new();
    for (&sample, number) in graph.members(graph.root).iter().zip(0u32..) {
        stack.push(sample);
        while let Some(id) = stack.pop() {
            if last[id].replace(number) != Some(number) {
                messages[id] += 1;
                stack.extend(graph.parts(id).into_iter().flatten().filter(|&&part| enters(id, part)));
            }
        }
    }
    messages
}

impl Worth {
    /// For a graph that has no rewrites yet.
    pub fn new(graph: &Graph, variants: &BTreeSet<&[u8]>) -> Worth {
        let messages = count_messages(graph, |_, _| true);
        let mut is_common = graph.nodes.beside(false);
        for id in graph.nodes.ids() {
            let is_variant = graph.string(id).is_some_and(|(_, text)| variants.contains(&graph.bytes[text]));
            is_common[id] = messages[id] >= FEWEST_SAMPLES || graph[id].is_key || is_variant;
        }
        Worth { sure: messages.clone(), messages, is_common, price: 0 }
    }

    /// The same for the graph as it has been rewritten since.
    pub fn rewritten(self, graph: &Graph) -> Worth {
        let is_defaults = |user: NodeId, part: NodeId| {
            graph[user].rewrite.is_some()
                && graph.parts(user)[1] == [part]
                && matches!(graph[part].item, Item::Map { .. })
        };
        let sure = count_messages(graph, |user, part| !is_defaults(user, part));
        Worth { messages: count_messages(graph, |_, _| true), sure, ..self }
    }

    /// Whether a node gives away nothing but what is common.
    fn is_public(&self, graph: &Graph, id: NodeId) -> bool {
        match (self.is_common.get(id), graph[id].item) {
            (Some(true), _) => true,
            (_, Item::Leaf { .. }) => self.sure.get(id).is_some_and(|&count| count >= FEWEST_SAMPLES),
            // A container that a rewrite has made.
            (None, _) => graph.members(id).iter().all(|&member| self.is_public(graph, member)),
            (Some(false), _) => false,
        }
    }

    /// In how many of as many messages again a node is expected, in parts of `UNIT`.
    fn expected(&self, id: NodeId, uses: u32) -> u64 {
        (u64::from(self.messages(id).min(uses)) * UNIT).saturating_sub(UNIT - ONCE)
    }

    fn messages(&self, id: NodeId) -> u32 {
        self.messages.get(id).copied().unwrap_or(0)
    }

    pub fn pays(&self, graph: &Graph, id: NodeId, reference: u32) -> bool {
        let node = &graph[id];
        // What is seen once may come again if it is a string. A subtree would only hide its strings.
        let is_candidate = node.uses > 1 && self.messages(id) > 1 || graph.string(id).is_some();
        // One that is in an entry anyway takes only the room of a reference from there.
        let room = if node.uses == 1 && self.messages(id) > 1 { reference } else { node.size };
        is_candidate
            && self.is_public(graph, id)
            && self.expected(id, node.uses) * u64::from(node.size.saturating_sub(reference))
                > self.price * u64::from(room)
    }

    /// The bytes that an argument has to save in the samples, so that what is expected beats the price.
    pub fn least_saving(&self, graph: &Graph, argument: ArgumentId, entry_size: i64) -> i64 {
        let argument = &graph.arguments[argument];
        match argument
            .own()
            .filter(|&entry| self.is_public(graph, entry))
            .map_or(0, |entry| self.expected(entry, argument.total()))
        {
            0 => i64::MAX,
            expected => {
                let price = i128::from(entry_size) * i128::from(self.price) * i128::from(argument.total());
                (price / i128::from(expected)).try_into().unwrap_or(i64::MAX)
            }
        }
    }
}
