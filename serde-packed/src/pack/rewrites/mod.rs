//! The ways of writing a node as an argument reference. Marks and efforts only change which of them
//! run, and where.

pub mod affixes;
mod defaults;
mod embeddings;
mod grammar;
mod lookup;
pub mod phrases;
mod radix;
pub mod records;
mod templates;

pub use lookup::Matcher;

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

/// Cuts the strings that have an affix mark. Returns whether there are any.
pub fn marked(graph: &mut Graph, selection: &mut Selection) -> bool {
    let mut has_any = false;
    for &side in sides(selection) {
        let finds = graph.affixes(side).any(|affix| affix == Affix::Find);
        let gives = graph.affixes(side).any(|affix| matches!(affix, Affix::Given(_)));
        // A string with marks for both sides has its suffix in what is left of it, which is a new node.
        if has_any && (finds || gives) && graph.has_both_affixes() {
            selection.update(graph);
        }
        if gives {
            affixes::rewrite_given(graph, selection, side);
        }
        if finds {
            affixes::rewrite(graph, selection, side, affixes::Search::Marked);
        }
        has_any |= finds || gives;
    }
    has_any
}

/// The rewrites of the best effort. The selection must be current.
pub fn best(graph: &mut Graph, selection: &mut Selection, plan: Plan) {
    let prices = selection.prices;
    selection.measure(graph);
    // A key that occurs once is data, such as an id, rather than the name of a field.
    graph.nodes.iter_mut().filter(|node| node.uses == 1).for_each(|node| node.is_key = false);
    if prices.has_functions() {
        if plan.phrases {
            embeddings::rewrite(graph);
        }
        if plan.defaults && selection.audience.has_alloc() {
            defaults::rewrite(graph, selection);
        }
        records::rewrite(graph, selection, records::Reach::Similar);
        selection.update(graph);
        if plan.phrases {
            phrases::rewrite(graph, selection);
            selection.update(graph);
            if prune::drop_losses(graph, true, |_, _, entry| entry) {
                selection.update(graph);
            }
        }
    }
    for &side in sides(selection) {
        affixes::rewrite(graph, selection, side, affixes::Search::Thorough);
        selection.update(graph);
    }
    if prices.has_functions() {
        templates::rewrite(graph, selection);
        selection.update(graph);
    }
}
