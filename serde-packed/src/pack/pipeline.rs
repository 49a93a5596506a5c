//! The steps of packing a graph, in order, for each effort.

use super::graph::Graph;
use super::output::{is_surely_within, loads, prune, Emitter, Layout, Recipient, Selection};
use super::rewrites::{self, records, Plan};
use super::Effort;
use crate::dialect::Dialect;
use crate::encode::Prices;
use crate::sorting::sort_by_key;
use crate::tables::MAX_CHAIN;
use alloc::vec::Vec;

/// Up to this size, the best effort tries each of its plans. Estimates are least exact there.
const SMALL: usize = 4 << 10;

#[derive(Clone, Copy)]
pub struct Job {
    pub effort: Effort,
    pub prices: Prices,
    pub recipient: Recipient,
}

/// The shortest of the ways in which an item has been written.
#[derive(Default)]
struct Shortest(Option<Vec<u8>>);

impl Shortest {
    fn offer(&mut self, packed: Vec<u8>) {
        if self.0.as_ref().is_none_or(|known| packed.len() < known.len()) {
            self.0 = Some(packed);
        }
    }

    /// The shortest attempt, or the plain item if that is no longer.
    fn or_plain(self, graph: &Graph) -> Vec<u8> {
        self.0.filter(|packed| packed.len() < graph[graph.root].len as usize).unwrap_or_else(|| graph.to_plain())
    }
}

impl Job {
    /// Packs a graph that has just been built. It is written plain if that is no longer.
    pub fn run(&self, graph: &mut Graph) -> Vec<u8> {
        let mut shortest = Shortest::default();
        self.attempts(graph, &mut shortest);
        shortest.or_plain(graph)
    }

    /// Packs a graph by its marks, for `to_vec`. It is apart from `run` so that a program with only that links no other
    /// effort.
    pub fn run_by_marks(graph: &mut Graph) -> Vec<u8> {
        let (effort, prices, mut shortest) = (Effort::Marks, Prices(Dialect::Draft19), Shortest::default());
        Job { effort, prices, recipient: Recipient::default() }.attempt_by_marks(graph, &mut shortest);
        shortest.or_plain(graph)
    }

    fn attempts(&self, graph: &mut Graph, shortest: &mut Shortest) {
        self.attempt(graph, Plan::FULL, shortest);
        if self.effort != Effort::Best {
            return;
        }
        let is_small = graph[graph.root].len as usize <= SMALL;
        if is_small {
            for defaults in [true, false] {
                graph.reset();
                self.attempt(graph, Plan { phrases: false, defaults }, shortest);
            }
        }
        if is_small || shortest.0.is_none() {
            graph.reset();
            Job { effort: Effort::Fast, ..*self }.attempt(graph, Plan::FULL, shortest);
        }
    }

    fn attempt(&self, graph: &mut Graph, plan: Plan, shortest: &mut Shortest) {
        if self.effort == Effort::Marks && !self.prices.is_flat() {
            return self.attempt_by_marks(graph, shortest);
        }
        let selection = &mut Selection::new(self.prices, self.recipient);
        graph.sort();
        selection.begin(graph);
        if self.effort == Effort::Best {
            rewrites::best(graph, selection, plan);
            settle(graph, selection);
            return self.write(graph, selection, shortest);
        }
        let links = rewrites::marked(graph, selection);
        selection.update(graph);
        self.finish_quickly(graph, selection, links, shortest);
    }

    /// Packs the graph by its marks, and offers the result to `shortest`. Marked strings are cut before their uses are
    /// counted, which saves one count.
    fn attempt_by_marks(&self, graph: &mut Graph, shortest: &mut Shortest) {
        let selection = &mut Selection::new(self.prices, self.recipient);
        let links = rewrites::marked(graph, selection);
        graph.sort();
        selection.begin(graph);
        self.finish_quickly(graph, selection, links, shortest);
    }

    /// `links` bounds the chain of references in a string that marks have cut.
    fn finish_quickly(&self, graph: &mut Graph, selection: &mut Selection, links: u32, shortest: &mut Shortest) {
        if self.prices.has_functions() {
            records::rewrite_same(graph, selection);
        }
        selection.measure_shared(graph);
        selection.drop_losses(graph);
        let may_be_refused = links > self.recipient.max_chain.min(MAX_CHAIN) || !self.recipient.has_alloc();
        if links > 0 && may_be_refused && prune::limit_strings(graph, self.recipient) {
            selection.update(graph);
        }
        // With no table, it is plain.
        if !selection.shared.is_empty() || !selection.arguments.is_empty() {
            self.write(graph, selection, shortest);
        }
    }

    fn write(&self, graph: &Graph, selection: &Selection, shortest: &mut Shortest) {
        if let Some(packed) = self.emit(graph, &Layout::best(graph, selection), selection) {
            shortest.offer(packed);
        }
    }

    /// Writes the item in a form that its reader takes. The bound on an item's cost can be
    /// far too high, so the item is only packed less once it has been tried in full.
    fn emit(&self, graph: &Graph, layout: &Layout, selection: &Selection) -> Option<Vec<u8>> {
        let mut emitter = Emitter::new(graph, layout, selection);
        emitter.item(None);
        let out = emitter.finish();
        let budget = self.recipient.budget(out.len());
        let loads = (!is_surely_within(graph, budget)).then(|| loads(graph));
        let is_bounded =
            loads.as_ref().is_none_or(|loads| u64::from(loads[graph.root]) <= budget.min(u64::from(u32::MAX - 1)));
        let is_readable = |out: &[u8]| self.recipient.reads(out, graph[graph.root].len as usize, self.prices.0);
        if is_bounded && !self.recipient.needs_trial() || is_readable(&out) {
            return Some(out);
        }
        let loads = loads?;
        let mut emitter = Emitter::new(graph, layout, selection);
        emitter.item(Some(&loads));
        Some(emitter.finish()).filter(|out| is_readable(out))
    }
}

/// Drops entries until each that is left pays, or the changes have died down.
fn settle(graph: &mut Graph, selection: &mut Selection) {
    for _ in 0..8 {
        selection.round(graph);
        let mut too_many = selection.arguments.get(selection.recipient.most_entries()..).unwrap_or_default().to_vec();
        sort_by_key(&mut too_many, |&id| id);
        let dropped = prune::drop_losses(graph, selection.prices.has_functions(), &too_many);
        graph.sort();
        if !prune::limit_strings(graph, selection.recipient) && !dropped {
            return selection.drop_losses(graph);
        }
        graph.sort();
    }
    selection.round(graph);
}
