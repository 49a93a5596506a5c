//! Making dictionaries: from entries that are given, or from sample messages.
//!
//! Training packs the samples as one item, with two changes. An entry is judged by the other
//! messages that it would serve, and it must beat a price for room that is raised until the
//! tables fit.

use super::buffer::{Buffer, Collected};
use super::checks::{check_plain, check_unreserved};
use super::graph::{Graph, Interner, Settings};
use super::output::{prune, Emitter, Layout, Selection, Worth};
use super::rewrites::{self, records, Matcher, Plan};
use super::{Effort, Packer};
use crate::dialect::Dialect;
use crate::dictionary::Dictionary;
use crate::encode::{self, Encoder, Output, Prices};
use crate::error::{Error, ErrorKind, Result};
use crate::image::Table;
use crate::wire::{self, Head, ARRAY};
use alloc::{collections::BTreeSet, vec::Vec};
use serde::Serialize;

fn encode_all<I: IntoIterator<Item: Serialize>>(entries: I) -> Result<Vec<u8>> {
    encode::plain(&entries.into_iter().collect::<Vec<_>>())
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
        self.with_encoded_source(&encode::plain(cri)?)
    }

    /// Builds a dictionary from sample messages, each one item of plain CBOR.
    ///
    /// Its [file](Self::to_vec) takes at most `budget` bytes, and the most used entries come first.
    /// It holds parts of the samples: keys, variant names, and values that at least three have.
    /// It is for [`Effort::Best`], which is what finds its phrases. For another effort, or to train
    /// on values, see [`Packer::train`].
    pub fn train<I: IntoIterator<Item: AsRef<[u8]>>>(samples: I, budget: usize) -> Result<Dictionary> {
        Packer::new().effort(Effort::Best).train_bytes(samples, budget)
    }

    /// Like [`train`](Self::train), but appends to this dictionary, so that the messages that were
    /// written with it keep their meaning. The `budget` is for the whole of the new file.
    pub fn extend<I: IntoIterator<Item: AsRef<[u8]>>>(&self, samples: I, budget: usize) -> Result<Dictionary> {
        Packer::new().effort(Effort::Best).dictionary(self).train_bytes(samples, budget)
    }
}

impl Packer<'_> {
    /// Builds a dictionary from sample messages, with only the entries that this packer's effort uses.
    ///
    /// Its [file](Dictionary::to_vec) takes at most `budget` bytes. If the packer has a dictionary,
    /// the new one [extends](Dictionary::extend) that. Train with [`Effort::Lookup`] for a device that
    /// writes with a [`StaticDictionary`](crate::StaticDictionary).
    ///
    /// ```
    /// use serde_packed::{Effort, Packer};
    ///
    /// #[derive(serde::Serialize)]
    /// struct Reading {
    ///     unit: &'static str,
    ///     value: u8,
    /// }
    ///
    /// let packer = Packer::new().effort(Effort::Lookup);
    /// let dictionary = packer.train((0..20).map(|value| Reading { unit: "celsius", value }), 1024)?;
    /// let bytes = packer.dictionary(&dictionary).to_vec(&Reading { unit: "celsius", value: 21 })?;
    /// assert_eq!(bytes.len(), 5);
    /// # Ok::<(), serde_packed::Error>(())
    /// ```
    pub fn train<I: IntoIterator<Item: Serialize>>(&self, samples: I, budget: usize) -> Result<Dictionary> {
        // Once its pairs are sorted, a struct is a map like any other.
        let knows_structs = self.effort == Effort::Lookup && !self.is_deterministic;
        let reach = if knows_structs { records::Reach::SimilarStructs } else { records::Reach::Similar };
        self.train_with(samples, budget, reach, |encoder, sample| encoder.value(&sample))
    }

    /// The same for samples that are each one item of plain CBOR. Any map is taken for a struct.
    pub fn train_bytes<I: IntoIterator<Item: AsRef<[u8]>>>(&self, samples: I, budget: usize) -> Result<Dictionary> {
        self.train_with(samples, budget, records::Reach::Similar, |encoder, sample| {
            check_plain(sample.as_ref(), self.is_deterministic)?;
            encoder.output.put(sample.as_ref())
        })
    }

    fn train_with<S>(
        &self,
        samples: impl IntoIterator<Item = S>,
        budget: usize,
        reach: records::Reach,
        add: impl Fn(&mut Encoder<Buffer>, S) -> Result<()>,
    ) -> Result<Dictionary> {
        let heeds_marks = matches!(self.effort, Effort::Marks | Effort::Lookup);
        let settings = Settings { dialect: Dialect::Draft19, shares_all: true, heeds_marks, skips_floats: false };
        let mut buffer = if self.is_deterministic {
            Buffer::noting(heeds_marks)
        } else {
            Buffer::interning(Interner::new(settings))
        };
        (buffer.is_marked, buffer.variant_names) = (true, Some(BTreeSet::new()));
        let mut encoder = Encoder::new(buffer, self.style);
        encoder.output.open(ARRAY, None)?;
        for (number, sample) in samples.into_iter().enumerate() {
            add(&mut encoder, sample).map_err(|error| error.within(format_args!("[{number}]")))?;
        }
        encoder.output.close()?;
        let collected = if self.is_deterministic {
            encoder.output.sort()?;
            encoder.output.finish_sorted(Interner::new(settings))
        } else {
            encoder.output.finish()
        };
        let mut graph = match collected {
            Collected::Graph(interner) => interner.graph.clone(),
            Collected::Plain(samples) => return Err(why_unusable(&samples)),
        };
        let variants = encoder.output.variant_names.take().unwrap_or_default();
        let old = self.dictionary.clone().map_or_else(|| Dictionary::from_tables(&[ARRAY], &[ARRAY]), Ok)?;
        let mut training = Training { old, effort: self.effort, reach, variants };
        match training.run(&mut graph.clone(), budget) {
            // Entries that refer to each other can stand for more than a dictionary may. Leaves cannot.
            Err(error) if error.kind() == ErrorKind::SizeLimit => {
                training.effort = Effort::Lookup;
                training.run(&mut graph, budget)
            }
            result => result,
        }
    }
}

/// The error for an array of samples that cannot be made a graph.
fn why_unusable(samples: &[u8]) -> Error {
    let find_reserved = || {
        let array = Head::read(samples, 0)?;
        let (mut pos, mut number) = (array.len(), 0);
        while wire::has_more(samples, &mut pos, array, number) {
            let sample = &samples[pos..wire::skip(samples, pos, wire::MAX_DEPTH)?];
            check_unreserved(sample, Dialect::Draft19).map_err(|error| error.within(format_args!("[{number}]")))?;
            (pos, number) = (pos + sample.len(), number + 1);
        }
        Ok(())
    };
    find_reserved().err().unwrap_or_else(|| Error::new(ErrorKind::Unpackable, "the samples are too long or too deep"))
}

struct Training {
    /// The dictionary to append to.
    old: Dictionary,
    effort: Effort,
    reach: records::Reach,
    variants: BTreeSet<&'static [u8]>,
}

impl Training {
    fn run(&self, graph: &mut Graph, budget: usize) -> Result<Dictionary> {
        let present = self.old.len_when_extended();
        let Some(room) = budget.checked_sub(present) else {
            let error = Error::new(ErrorKind::SizeLimit, "the budget is less than the dictionary takes already");
            return Err(error.detail(format_args!(" ({present} bytes)")));
        };
        let mut selection = Selection::new(Prices(Dialect::Draft19), Default::default());
        selection.taken = [self.old.len(Table::Shared), self.old.len(Table::Arguments)];
        let in_samples = Worth::new(graph, &self.variants);
        self.rewrite(graph, &mut selection);

        // The least price at which the tables fit.
        let (mut worth, rewritten) = (in_samples.rewritten(graph), graph.clone());
        let most = room + self.old.written(Table::Shared).len() + self.old.written(Table::Arguments).len();
        let mut tables_at = |price: u64| {
            graph.clone_from(&rewritten);
            worth.price = price;
            selection.worth = Some(worth.clone());
            Some(self.appended(graph, &mut selection, &worth))
                .filter(|tables| tables[0].len() + tables[1].len() <= most)
        };
        let (mut low, mut high) = (0, 1);
        let mut best = tables_at(high);
        while best.is_none() && high < 1 << 38 {
            low = high;
            high *= 4;
            best = tables_at(high);
        }
        while high - low > 1 + high / 64 {
            let middle = (low + high) / 2;
            match tables_at(middle) {
                Some(tables) => (high, best) = (middle, Some(tables)),
                None => low = middle,
            }
        }
        match best {
            Some([shared, arguments]) => self.old.extended(&shared, &arguments),
            None => Ok(self.old.clone()),
        }
    }

    /// Finds all that the effort could use.
    fn rewrite(&self, graph: &mut Graph, selection: &mut Selection) {
        if self.effort == Effort::Lookup {
            graph.nodes.iter_mut().for_each(|node| node.is_shareable &= node.item.is_leaf());
        }
        selection.begin(graph);
        let mut matcher = Matcher::new(self.old.image(), selection.prices);
        matcher.thorough = self.effort == Effort::Best;
        matcher.merges = matcher.thorough;
        matcher.rewrite(graph);
        selection.update(graph);
        if self.effort == Effort::Best {
            return rewrites::best(graph, selection, Plan::FULL);
        }
        rewrites::marked(graph, selection);
        selection.update(graph);
        records::rewrite(graph, selection, self.reach);
        selection.update(graph);
    }

    /// The old tables, and after their entries those that the selection finds worth it.
    fn appended(&self, graph: &mut Graph, selection: &mut Selection, worth: &Worth) -> [Vec<u8>; 2] {
        graph.sort();
        (0..2).for_each(|_| selection.round(graph));
        for _ in 0..3 {
            let may_join = self.effort == Effort::Best;
            let changed = prune::drop_losses(graph, may_join, |graph, id, entry| worth.least_saving(graph, id, entry));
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
            let (old, new) = (self.old.written(table), &layout.tables[table as usize]);
            let head = Head::try_read(old, 0).unwrap_or_default();
            let mut out = Vec::new();
            wire::put_head(&mut out, ARRAY, (self.old.len(table) + new.len()) as u64);
            out.extend_from_slice(&old[head.len()..old.len() - usize::from(head.is_indefinite())]);
            let mut emitter = Emitter::new(graph, &layout, selection, out);
            emitter.entries(new, table == Table::Shared);
            emitter.finish()
        })
    }
}
