//! Making dictionaries: from entries that are given, or from sample messages.
//!
//! Training packs the samples as one item, with two changes. An entry is judged by the other
//! messages that it would serve, and it must beat a price for room that is raised until the
//! tables fit.

use super::build::{build, Candidates};
use super::checks::check_plain;
use super::emit::Emitter;
use super::graph::{Graph, Id, Kind, NONE};
use super::layout::Layout;
use super::lookup::{Index, Matcher};
use super::pipeline::{rewrite_best, FULL};
use super::prices::Prices;
use super::prune;
use super::select::Selection;
use crate::dialect::Dialect;
use crate::dictionary::Dictionary;
use crate::encode::plain as encode;
use crate::error::{Error, ErrorKind, Result};
use crate::image::Table;
use crate::wire::{self, Head, ARRAY};
use alloc::{vec, vec::Vec};
use serde::Serialize;

/// Prices are in these parts of a byte saved for each byte of room.
const UNIT: u64 = 256;
/// What has been in one sample is expected in this part of a message, and each further sample adds one.
const ONCE: u64 = UNIT / 2;

/// Judges a node as an entry of a dictionary.
pub struct Worth {
    /// For each node: how many messages have it.
    messages: Vec<u32>,
    price: u64,
}

impl Worth {
    /// In how many of as many messages again a node is expected, in parts of `UNIT`.
    fn expected(&self, id: Id, uses: u32) -> u64 {
        (u64::from(self.messages(id).min(uses)) * UNIT).saturating_sub(UNIT - ONCE)
    }

    fn messages(&self, id: Id) -> u32 {
        self.messages.get(id as usize).copied().unwrap_or(0)
    }

    pub fn pays(&self, graph: &Graph, id: Id, reference: u32) -> bool {
        let node = graph.node(id);
        // What is seen once may come again if it is a string. A subtree would only hide its strings.
        let is_candidate = node.uses > 1 && self.messages(id) > 1 || graph.string(id).is_some();
        // One that is in an entry anyway takes only the room of a reference from there.
        let room = if node.uses == 1 && self.messages(id) > 1 { reference } else { node.size };
        is_candidate
            && self.expected(id, node.uses) * u64::from(node.size.saturating_sub(reference))
                > self.price * u64::from(room)
    }
}

fn encode_all<I: IntoIterator<Item: Serialize>>(entries: I) -> Result<Vec<u8>> {
    encode(&entries.into_iter().collect::<Vec<_>>())
}

impl Dictionary {
    /// A dictionary with these shared items and arguments. Put the most used first.
    ///
    /// An argument may be a prefix or suffix, a map of defaults, or a function: for a record,
    /// `Tagged::new(Some(114), keys)`. Entries may refer to each other.
    pub fn new<S, A>(shared: S, arguments: A) -> Result<Dictionary>
    where
        S: IntoIterator<Item: Serialize>,
        A: IntoIterator<Item: Serialize>,
    {
        Dictionary::from_tables(&encode_all(shared)?, &encode_all(arguments)?)
    }

    /// The same entries, to be used by reference under this CRI, which must serialize as an array.
    /// Sources are compared as data, so to accept a URI as well, give the reader both.
    pub fn with_cri<T: Serialize + ?Sized>(self, cri: &T) -> Result<Dictionary> {
        self.with_encoded_source(&encode(cri)?)
    }

    /// Builds a dictionary from sample messages, each one item of plain CBOR.
    ///
    /// Its [file](Self::to_vec) takes at most `budget` bytes, and the most used entries come first.
    /// Use it with [`Effort::Best`](crate::Effort::Best), which is what finds its phrases.
    pub fn train<I: IntoIterator<Item: AsRef<[u8]>>>(samples: I, budget: usize) -> Result<Dictionary> {
        Dictionary::from_tables(&[ARRAY], &[ARRAY])?.extend(samples, budget)
    }

    /// Like [`train`](Self::train), but appends to this dictionary, so that the messages that were
    /// written with it keep their meaning. The `budget` is for the whole of the new file.
    pub fn extend<I: IntoIterator<Item: AsRef<[u8]>>>(&self, samples: I, budget: usize) -> Result<Dictionary> {
        let mut all = vec![ARRAY + wire::INDEFINITE];
        for (number, sample) in samples.into_iter().enumerate() {
            check_plain(sample.as_ref(), false).map_err(|error| error.within(format_args!("[{number}]")))?;
            all.extend_from_slice(sample.as_ref());
        }
        all.push(wire::BREAK);
        self.extend_from(all, budget)
    }

    fn extend_from(&self, samples: Vec<u8>, budget: usize) -> Result<Dictionary> {
        let present = self.to_vec().len();
        let Some(room) = budget.checked_sub(present) else {
            let error = Error::new(ErrorKind::SizeLimit, "the budget is less than the dictionary takes already");
            return Err(error.detail(format_args!(" ({present} bytes)")));
        };
        let mut graph = Graph::new();
        graph.bytes = samples;
        let mut selection = Selection::new(Prices(Dialect::Draft19), Default::default());
        if build(&mut graph, Candidates::All, Dialect::Draft19).is_none() {
            let text =
                "the samples are too long or too deep, or hold tags or simple values that are reserved for packing";
            return Err(Error::new(ErrorKind::Unpackable, text));
        }
        selection.taken = [self.len(Table::Shared), self.len(Table::Arguments)];
        selection.begin(&mut graph);
        Matcher { index: &Index::new(self), prices: selection.prices, thorough: true, merges: true }
            .rewrite(&mut graph);
        selection.update(&mut graph);
        rewrite_best(&mut graph, &mut selection, FULL);

        // The least price at which the tables fit.
        let (messages, rewritten) = (messages(&graph), graph.clone());
        let mut tables_at = |price: u64| {
            graph.clone_from(&rewritten);
            selection.worth = Some(Worth { messages: messages.clone(), price });
            self.appended(&mut graph, &mut selection)
        };
        let fits = |tables: &[Vec<u8>; 2]| {
            tables[0].len() + tables[1].len()
                <= room + self.written(Table::Shared).len() + self.written(Table::Arguments).len()
        };
        let (mut low, mut high, mut best) = (0, 1, None);
        while best.is_none() && high < 1 << 40 {
            best = Some(tables_at(high)).filter(fits);
            (low, high) = if best.is_some() { (low, high) } else { (high, 4 * high) };
        }
        while high - low > 1 + high / 64 {
            let middle = (low + high) / 2;
            match Some(tables_at(middle)).filter(fits) {
                Some(tables) => (high, best) = (middle, Some(tables)),
                None => low = middle,
            }
        }
        let Some([shared, arguments]) = best else {
            return Ok(self.clone());
        };
        let extended = Dictionary::from_tables(&shared, &arguments)?;
        self.source_key().map_or(Ok(extended.clone()), |source| extended.with_encoded_source(source))
    }

    /// This dictionary's tables, and after their entries those that the selection finds worth it.
    fn appended(&self, graph: &mut Graph, selection: &mut Selection) -> [Vec<u8>; 2] {
        graph.sort();
        (0..2).for_each(|_| selection.round(graph));
        for _ in 0..3 {
            let Some(worth) = &selection.worth else { break };
            let arguments: Vec<(u64, u32)> = (graph.arguments.iter())
                .map(|argument| (worth.expected(argument.node, argument.total()), argument.total()))
                .collect();
            // The bytes that it has to save in the samples, so that what is expected beats the price.
            let room = |index: u32, entry: i64| match arguments[index as usize] {
                (0, _) => i64::MAX,
                (expected, uses) => (i128::from(entry) * i128::from(worth.price) * i128::from(uses)
                    / i128::from(expected))
                .min(i64::MAX.into()) as i64,
            };
            let changed = prune::drop_losses(graph, selection.prices, room);
            graph.sort();
            (0..2).for_each(|_| selection.round(graph));
            if !changed {
                break;
            }
        }
        if prune::limit_strings(graph, selection.audience) {
            selection.update(graph);
        }
        let mut layout = Layout::split(graph, selection);
        layout.shift = [0; 2];
        [Table::Shared, Table::Arguments].map(|table| {
            let (old, new) = (self.written(table), &layout.tables[table as usize]);
            let head = Head::try_read(old, 0).unwrap_or_default();
            let mut out = Vec::new();
            wire::put_head(&mut out, ARRAY, (self.len(table) + new.len()) as u64);
            out.extend_from_slice(&old[head.len()..old.len() - usize::from(head.is_indefinite())]);
            let mut emitter = Emitter::new(graph, &layout, selection, out);
            emitter.entries(new, table == Table::Shared);
            emitter.out
        })
    }
}

/// For each node, how many of the samples have it.
fn messages(graph: &Graph) -> Vec<u32> {
    let (mut counts, mut last) = (vec![0; graph.nodes.len()], vec![NONE; graph.nodes.len()]);
    let mut stack = Vec::new();
    let samples = if graph.node(graph.root).kind == Kind::Array { graph.kids_of(graph.root) } else { &[] };
    for (&sample, number) in samples.iter().zip(0..) {
        stack.push(sample);
        while let Some(id) = stack.pop() {
            if core::mem::replace(&mut last[id as usize], number) != number {
                counts[id as usize] += 1;
                graph.parts(graph.node(id)).into_iter().for_each(|part| stack.extend_from_slice(part));
            }
        }
    }
    counts
}
