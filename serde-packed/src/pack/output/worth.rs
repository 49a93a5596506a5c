//! Judging a node as an entry of a dictionary: by the other messages that it would serve, against a
//! price for its room.

use crate::pack::graph::{ArgumentId, Graph, IdVec, NodeId};
use alloc::vec::Vec;

/// Prices are in these parts of a byte saved for each byte of room.
const UNIT: u64 = 256;
/// What has been in one sample is expected in this part of a message, and each further sample adds one.
const ONCE: u64 = UNIT / 2;

#[derive(Clone)]
pub struct Worth {
    /// For each node: how many messages have it.
    messages: IdVec<NodeId, u32>,
    pub price: u64,
}

impl Worth {
    /// The graph's root is the array of all samples.
    pub fn new(graph: &Graph) -> Worth {
        let (mut messages, mut last) = (graph.nodes.beside(0), graph.nodes.beside(None));
        let mut stack = Vec::new();
        for (&sample, number) in graph.members(graph.root).iter().zip(0u32..) {
            stack.push(sample);
            while let Some(id) = stack.pop() {
                if last[id].replace(number) != Some(number) {
                    messages[id] += 1;
                    graph.parts(id).into_iter().for_each(|part| stack.extend_from_slice(part));
                }
            }
        }
        Worth { messages, price: 0 }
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
            && self.expected(id, node.uses) * u64::from(node.size.saturating_sub(reference))
                > self.price * u64::from(room)
    }

    /// The bytes that an argument has to save in the samples, so that what is expected beats the price.
    pub fn least_saving(&self, graph: &Graph, argument: ArgumentId, entry_size: i64) -> i64 {
        let argument = &graph.arguments[argument];
        match argument.own().map_or(0, |entry| self.expected(entry, argument.total())) {
            0 => i64::MAX,
            expected => {
                let price = i128::from(entry_size) * i128::from(self.price) * i128::from(argument.total());
                (price / i128::from(expected)).try_into().unwrap_or(i64::MAX)
            }
        }
    }
}
