//! The steps of packing one item, in order, for each effort.

use super::audience::Audience;
use super::build::{build, Candidates};
use super::checks::check_left_plain;
use super::emit::Emitter;
use super::graph::{Affix, Graph, Kind, KEY, NONE};
use super::layout::Layout;
use super::lookup::{Index, Matcher};
use super::prices::Prices;
use super::select::Selection;
use super::Buffer as Notes;
use super::{affixes, defaults, embeddings, phrases, prune, records, templates, Effort};
use crate::dialect::{Dialect, Setup};
use crate::error::{Error, ErrorKind, Result};
use crate::wire::{self, ARRAY, TAG, UINT};
use alloc::vec::Vec;

/// Up to this size, the best effort tries each of its plans. Estimates are least exact there.
const SMALL: usize = 4 << 10;

pub struct Job<'a> {
    pub effort: Effort,
    pub prices: Prices,
    pub audience: Audience,
    pub index: Option<&'a Index<'a>>,
    pub notes: &'a Notes,
}

/// Which of its rewrites the best effort makes.
#[derive(Clone, Copy)]
pub struct Plan {
    pub phrases: bool,
    pub defaults: bool,
}

pub const FULL: Plan = Plan { phrases: true, defaults: true };

/// What `to_vec` does with an item that has marks.
pub fn marked(graph: &mut Graph, notes: &Notes) -> Result<Vec<u8>> {
    let (job, len) = (
        Job {
            effort: Effort::Marks,
            prices: Prices(Dialect::default()),
            audience: Audience::default(),
            index: None,
            notes,
        },
        graph.bytes.len(),
    );
    let packed = job.prepare(graph, len).and_then(|mut selection| {
        job.rewrite_marked(graph, &mut selection);
        job.write(graph, &selection, None)
    });
    Ok(shorter(packed, graph, len, notes))
}

/// The packed item if it is shorter than the plain one, which is the first `len` of the bytes.
fn shorter(packed: Option<Vec<u8>>, graph: &Graph, len: usize, notes: &Notes) -> Vec<u8> {
    let plain_len = len.saturating_sub(2 * notes.note_count);
    packed.filter(|packed| packed.len() < plain_len).unwrap_or_else(|| {
        let mut plain = Vec::with_capacity(plain_len);
        match notes.note_count {
            0 => plain.extend_from_slice(&graph.bytes[..len]),
            _ => wire::strip_notes(&graph.bytes[..len], &mut plain),
        }
        plain
    })
}

impl Job<'_> {
    /// Packs the item in `graph.bytes`.
    pub fn run(&self, graph: &mut Graph) -> Result<Vec<u8>> {
        let len = graph.bytes.len();
        let by_reference = self.index.is_some_and(|index| index.dictionary.source_key().is_some());
        if by_reference && !self.prices.has_functions() {
            return Err(Error::new(
                ErrorKind::Dialect,
                "this dialect has no tag 213, so it needs a dictionary with no source",
            ));
        }
        let Some(mut best) = (self.effort != Effort::Lookup).then(|| self.attempt(graph, len, FULL)).flatten() else {
            let plain = shorter(None, graph, len, self.notes);
            return check_left_plain(&plain, self.prices.0, self.index.is_some() && !by_reference).map(|()| plain);
        };
        let mut improve = |other: Option<Option<Vec<u8>>>| {
            best = [best.take(), other.flatten()].into_iter().flatten().min_by_key(Vec::len)
        };
        if self.effort == Effort::Best && len <= SMALL {
            for (phrases, defaults) in [(false, true), (false, false)] {
                improve(self.attempt(graph, len, Plan { phrases, defaults }));
            }
        }
        if by_reference {
            // Naming the dictionary takes bytes too.
            improve(Some(Job { index: None, ..*self }.rerun(graph, len)));
        }
        if self.effort == Effort::Best && (len <= SMALL || best.is_none()) {
            best = [best, Job { effort: Effort::Fast, ..*self }.rerun(graph, len)]
                .into_iter()
                .flatten()
                .min_by_key(Vec::len);
        }

        Ok(shorter(best, graph, len, self.notes))
    }

    fn rerun(&self, graph: &mut Graph, len: usize) -> Option<Vec<u8>> {
        graph.clear(len);
        self.run(graph).ok()
    }

    /// Builds the graph, and counts its uses.
    fn prepare(&self, graph: &mut Graph, len: usize) -> Option<Selection> {
        graph.clear(len);
        let candidates = match self.effort {
            Effort::Marks | Effort::Lookup => Candidates::Marked(self.notes),
            Effort::Fast => Candidates::Worthwhile,
            Effort::Best => Candidates::All,
        };
        build(graph, candidates, self.prices.0)?;
        let mut selection = Selection::new(self.prices, self.audience);
        selection.begin(graph);
        Some(selection)
    }

    /// `None` if the item must stay plain, and `Some(None)` if this way of packing it failed.
    fn attempt(&self, graph: &mut Graph, len: usize, plan: Plan) -> Option<Option<Vec<u8>>> {
        let mut selection = self.prepare(graph, len)?;
        let mut without_table = None;
        if let Some(index) = self.index {
            let thorough = self.effort == Effort::Best;
            Matcher { index, prices: self.prices, thorough, merges: thorough && self.audience.has_alloc() }
                .rewrite(graph);
            selection.update(graph);
            if prune::limit_strings(graph, selection.audience) {
                selection.update(graph);
            }
            without_table = self.write(graph, &selection, Some(Layout::empty(graph)));
            // The older setups do not add to tables that are in force.
            if !self.prices.has_functions() {
                return Some(without_table);
            }
        }
        match self.effort {
            Effort::Marks | Effort::Lookup => self.rewrite_marked(graph, &mut selection),
            Effort::Fast => self.rewrite_fast(graph, &mut selection),
            Effort::Best => {
                rewrite_best(graph, &mut selection, plan);
                settle(graph, &mut selection);
            }
        }
        Some([without_table, self.write(graph, &selection, None)].into_iter().flatten().min_by_key(Vec::len))
    }

    fn rewrite_fast(&self, graph: &mut Graph, selection: &mut Selection) {
        if self.prices.has_functions() {
            records::rewrite(graph, selection, false);
        }
        if graph.sort() {
            selection.round(graph);
        } else {
            selection.measure(graph);
        }
        selection.drop_losses(graph);
    }

    fn rewrite_marked(&self, graph: &mut Graph, selection: &mut Selection) {
        let mut has_chains = false;
        for suffix in [false, true].into_iter().filter(|&suffix| !suffix || self.prices.has_suffixes()) {
            let marks = || graph.modes.iter().map(|mode| mode[usize::from(suffix)]);
            let (finds, gives) =
                (marks().any(|affix| affix == Affix::Find), marks().any(|affix| matches!(affix, Affix::Given(_))));
            if has_chains && (finds || gives) {
                selection.update(graph);
            }
            if gives {
                affixes::rewrite_given(graph, selection, suffix);
            }
            if finds {
                affixes::rewrite(graph, selection, suffix, 0, |affix| affix == Affix::Find);
            }
            has_chains |= finds || gives;
        }
        self.rewrite_fast(graph, selection);
        if has_chains && prune::limit_strings(graph, selection.audience) {
            selection.update(graph);
        }
    }

    /// Writes the item, with the best layout unless one is given.
    fn write(&self, graph: &Graph, selection: &Selection, layout: Option<Layout>) -> Option<Vec<u8>> {
        let mut layout = layout.unwrap_or_else(|| Layout::best(graph, selection));
        let most = selection.total(graph).min(graph.node(graph.root).len.into()) as usize + 16;
        let source = self.index.and_then(|index| index.dictionary.source_key());
        let mut best: Option<Vec<u8>> = None;
        for (counts, skips) in source.map_or_else(|| alloc::vec![(Vec::new(), [0; 2])], |_| ways_to_count(graph)) {
            let mut out = Vec::with_capacity(most);
            if let Some(source) = source.filter(|_| !counts.is_empty()) {
                wire::put_head(&mut out, TAG, Setup::ByReference as u64);
                wire::put_head(&mut out, ARRAY, counts.len() as u64 + 2);
                counts.iter().for_each(|&count| wire::put_head(&mut out, UINT, count.into()));
                out.extend_from_slice(source);
            }
            let shift = layout.shift;
            layout.shift = [0, 1].map(|table| shift[table] - i64::from(skips[table]));
            let packed = self.emit(graph, &layout, selection, out);
            if packed.as_ref().is_some_and(|packed| best.as_ref().is_none_or(|best| packed.len() < best.len())) {
                best = packed;
            }
            layout.shift = shift;
        }
        best
    }

    /// Appends the item to `out`, in a form that its reader takes. The bound on an item's cost can be
    /// far too high, so the item is only packed less once it has been tried in full.
    fn emit(&self, graph: &Graph, layout: &Layout, selection: &Selection, mut out: Vec<u8>) -> Option<Vec<u8>> {
        let start = out.len();
        for is_cautious in [false, true] {
            let mut emitter = Emitter::new(graph, layout, selection, out);
            emitter.is_cautious = is_cautious;
            emitter.item();
            if !emitter.failed && (!emitter.needs_trial() || self.is_readable(graph, &emitter.out)) {
                return Some(emitter.out);
            }
            out = emitter.out;
            out.truncate(start);
        }
        None
    }

    fn is_readable(&self, graph: &Graph, packed: &[u8]) -> bool {
        let (plain_len, dictionary) = (graph.node(graph.root).len as usize, self.index.map(|index| index.dictionary));
        self.audience.reads(packed, plain_len, self.prices.0, dictionary)
    }
}

/// The forms of tag 213's counts that cover what the item uses, each with what it skips.
fn ways_to_count(graph: &Graph) -> Vec<(Vec<u32>, [u32; 2])> {
    let shared = graph.nodes.iter().filter(|node| node.kind == Kind::Foreign && node.uses > 0).map(|node| node.extra);
    let arguments = graph
        .arguments
        .iter()
        .filter(|argument| argument.node == NONE && argument.total() > 0)
        .map(|argument| argument.foreign);
    let span = |used: &mut dyn Iterator<Item = u32>| {
        used.fold((NONE, 0), |(first, end), index| (first.min(index), end.max(index + 1)))
    };
    let [shared, arguments] = [span(&mut { shared }), span(&mut { arguments })].map(|(first, end)| first.min(end)..end);
    if shared.is_empty() && arguments.is_empty() {
        return alloc::vec![(Vec::new(), [0; 2])];
    }
    // With nothing inherited to shift, one count for both tables is never longer than two.
    let mut ways = alloc::vec![(alloc::vec![shared.end.max(arguments.end)], [0; 2])];
    if shared.start > 0 || arguments.start > 0 {
        ways.push((
            alloc::vec![shared.start, shared.len() as u32, arguments.start, arguments.len() as u32],
            [shared.start, arguments.start],
        ));
    }
    ways
}

/// The rewrites of the best effort. The selection must be current.
pub fn rewrite_best(graph: &mut Graph, selection: &mut Selection, plan: Plan) {
    let prices = selection.prices;
    selection.measure(graph);
    // A key that occurs once is data, such as an id, rather than the name of a field.
    graph.nodes.iter_mut().filter(|node| node.uses == 1).for_each(|node| node.flags &= !KEY);
    if prices.has_functions() {
        if plan.phrases {
            embeddings::rewrite(graph);
        }
        if plan.defaults && selection.audience.has_alloc() {
            defaults::rewrite(graph, selection);
        }
        records::rewrite(graph, selection, true);
        selection.update(graph);
        if plan.phrases {
            phrases::rewrite(graph, selection);
            selection.update(graph);
            if prune::drop_losses(graph, selection.prices, |_, entry| entry) {
                selection.update(graph);
            }
        }
    }
    for suffix in [false, true].into_iter().filter(|&suffix| !suffix || prices.has_suffixes()) {
        affixes::rewrite(graph, selection, suffix, 2, |_| true);
        selection.update(graph);
    }
    if prices.has_functions() {
        templates::rewrite(graph, selection);
        selection.update(graph);
    }
}

/// Drops entries until each that is left pays, or the changes have died down.
fn settle(graph: &mut Graph, selection: &mut Selection) {
    for _ in 0..8 {
        selection.round(graph);
        let mut too_many = selection.arguments.get(selection.audience.most_entries()..).unwrap_or_default().to_vec();
        too_many.sort_unstable();
        let room = |index: u32, entry: i64| if too_many.binary_search(&index).is_ok() { i64::MAX } else { entry };
        let dropped = prune::drop_losses(graph, selection.prices, room);
        graph.sort();
        if !prune::limit_strings(graph, selection.audience) && !dropped {
            return selection.drop_losses(graph);
        }
        graph.sort();
    }
    selection.round(graph);
}
