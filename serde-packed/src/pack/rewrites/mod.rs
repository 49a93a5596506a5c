//! The ways of writing a node as an argument reference. Marks and efforts only change which of them
//! run, and where.

pub mod affixes;
mod defaults;
mod embeddings;
mod grammar;
pub mod phrases;
mod radix;
pub mod records;
mod templates;

use super::graph::{Affix, Graph};
use super::output::{prune, Selection};
use crate::encode::Side;

/// Which of its rewrites the best effort makes.
#[derive(Clone, Copy)]
pub struct Plan {
    pub phrases: bool,
    pub defaults: bool,
}

impl Plan {
    pub const FULL: Plan = Plan { phrases: true, defaults: true };
}

fn sides(selection: &Selection) -> &'static [Side] {
    if selection.prices.has_suffixes() {
        &Side::BOTH
    } else {
        &[Side::Prefix]
    }
}

/// Cuts the strings that have an affix mark. Gives a bound on the chain of references in any of
/// them, as `prune::limit_strings` counts that, or 0 if there are none.
pub fn marked(graph: &mut Graph, selection: &Selection) -> u32 {
    let mut affixes = 0;
    for &side in sides(selection) {
        if graph.affixes(side).any(|affix| matches!(affix, Affix::Given(_))) {
            affixes::rewrite_given(graph, selection, side);
            affixes += 1;
        }
        if graph.affixes(side).any(|affix| affix == Affix::Find) {
            affixes += affixes::rewrite(graph, selection, side, affixes::AffixSearch::Marked);
        }
    }
    if affixes == 0 {
        return 0;
    }
    2 * affixes + 2
}

/// The rewrites of the best effort. The selection must be current, and afterwards needs another round.
pub fn best(graph: &mut Graph, selection: &mut Selection, plan: Plan) {
    let prices = selection.prices;
    selection.measure(graph);
    // A key that occurs once is data, such as an id, rather than the name of a field.
    graph.nodes.iter_mut().filter(|node| node.uses == 1).for_each(|node| node.is_key = false);
    if prices.has_functions() {
        if plan.phrases {
            embeddings::rewrite(graph);
        }
        if plan.defaults && selection.recipient.has_alloc() {
            defaults::rewrite(graph, selection);
        }
        records::rewrite(graph, selection, records::Grouping::Similar);
        if plan.phrases {
            phrases::rewrite(graph, selection);
            selection.update(graph);
            // A string whose phrases do not pay is then open to affixes.
            prune::drop_losses(graph, true, &[]);
        }
        selection.update(graph);
    }
    for &side in sides(selection) {
        affixes::rewrite(graph, selection, side, affixes::AffixSearch::Thorough);
        selection.update(graph);
    }
    if prices.has_functions() {
        templates::rewrite(graph, selection);
        graph.sort();
    }
}
