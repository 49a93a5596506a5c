//! The options for packing, and the ways to pack with them.

use super::audience::Audience;
use super::checks::check_plain;
use super::graph::Graph;
use super::lookup::Index;
use super::pipeline::Job;
use super::prices::Prices;
use super::Buffer;
use crate::dialect::Dialect;
use crate::dictionary::Dictionary;
use crate::encode::lookup::{Growing, Limits, Lookup};
use crate::encode::{Encoder, Style};
use crate::error::Result;
use crate::image::Image;
use crate::sharing::Shared;
use crate::wire;
use alloc::vec::Vec;
use core::fmt;
use serde::Serialize;

/// How hard a [`Packer`] tries.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum Effort {
    /// Packs the keys and what is marked, as [`to_vec`](crate::to_vec) does for a marked value.
    Marks,
    /// Shares repeated items and subtrees, and uses records. Every string stays whole, even one
    /// with an affix mark, so the target may borrow it.
    #[default]
    Fast,
    /// Also finds prefixes, suffixes, phrases, templates, similar shapes and map defaults.
    ///
    /// A string that it takes apart cannot be borrowed: read it as `String` or `Cow`.
    Best,
    /// Only looks up in the dictionary, in one pass: its records, strings and numbers, and its affixes
    /// in fields with that mark. It adds no table, and allocates nothing but the output.
    ///
    /// These are the bytes of [`StaticDictionary::to_slice`](crate::StaticDictionary::to_slice).
    /// With no dictionary they are plain.
    Lookup,
}

/// Packs with options: an effort, a dialect and a dictionary.
///
/// Reuse one for many values: it keeps its buffers, and its index of the dictionary. With `std` it
/// can be shared between threads. Equal input gives equal bytes.
///
/// ```
/// use serde_packed::{Effort, Packer};
///
/// let urls: Vec<_> = (0..20).map(|n| format!("https://example.com/things/{n}")).collect();
/// let bytes = Packer::new().effort(Effort::Best).to_vec(&urls)?;
/// assert!(bytes.len() < 140);
/// assert_eq!(serde_packed::from_slice::<Vec<String>>(&bytes)?, urls);
/// # Ok::<(), serde_packed::Error>(())
/// ```
#[derive(Default)]
pub struct Packer<'d> {
    effort: Effort,
    dialect: Dialect,
    audience: Audience,
    style: Style,
    is_deterministic: bool,
    index: Option<Shared<Index<'d>>>,
    spare: Spare,
}

/// The graph of the last call, for its memory. Calls at the same time each make their own.
#[derive(Default)]
struct Spare {
    #[cfg(feature = "std")]
    graph: std::sync::Mutex<Option<Graph>>,
    #[cfg(not(feature = "std"))]
    graph: core::cell::RefCell<Option<Graph>>,
}

impl Spare {
    fn swap(&self, graph: Option<Graph>) -> Option<Graph> {
        #[cfg(feature = "std")]
        let slot = self.graph.lock();
        #[cfg(not(feature = "std"))]
        let slot = self.graph.try_borrow_mut();
        core::mem::replace(&mut *slot.ok()?, graph)
    }
}

impl<'d> Packer<'d> {
    /// The default effort, draft-19, and no dictionary: what [`pack`](super::pack) uses.
    pub fn new() -> Self {
        Packer::default()
    }

    /// Sets how hard it tries.
    #[must_use]
    pub fn effort(mut self, effort: Effort) -> Self {
        self.effort = effort;
        self
    }

    /// Writes this dialect, and uses only what it has.
    #[must_use]
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.dialect = dialect;
        self
    }

    /// Refers to this dictionary, in place of any earlier one: by tag 213 if it has a source, and
    /// otherwise as the application's tables. The item gets a table of its own too where that pays.
    #[must_use]
    pub fn dictionary(mut self, dictionary: &'d Dictionary) -> Self {
        self.index = Some(Shared::new(Index::new(dictionary)));
        self
    }

    /// Packs for a reader with this [`Unpacker::max_size`](crate::Unpacker::max_size), by packing
    /// less where it must. Without it, the item is for a reader with the default.
    #[must_use]
    pub fn max_size(mut self, bytes: u64) -> Self {
        self.audience.max_size = Some(bytes);
        self
    }

    /// The same for [`Unpacker::max_chain`](crate::Unpacker::max_chain). Strings are only taken apart
    /// from 4 on, and a higher limit than the default changes nothing.
    #[must_use]
    pub fn max_chain(mut self, references: usize) -> Self {
        self.audience.max_chain = crate::tables::chain_limit(references);
        self
    }

    /// Packs for a reader that has no allocator, such as a [`StaticDictionary`](crate::StaticDictionary),
    /// and whose scratch buffer has this many bytes.
    ///
    /// At any effort, no map is merged, no string is taken apart that would not fit there, and tables
    /// stay short enough to be searched quickly. With 0, every string can be borrowed.
    #[must_use]
    pub fn without_alloc(mut self, scratch: usize) -> Self {
        self.audience.scratch = Some(scratch);
        self
    }

    /// Tells `Serialize` impls that the format is human-readable. The reader must do the same.
    #[must_use]
    pub fn human_readable(mut self, on: bool) -> Self {
        self.style.human_readable = on;
        self
    }

    /// Packs the deterministic encoding of RFC 8949, section 4.2.1, so that equal data gives equal
    /// bytes whatever the order of its maps. Duplicate keys are then an error.
    #[must_use]
    pub fn deterministic(mut self, on: bool) -> Self {
        self.is_deterministic = on;
        self
    }

    /// Packs a value. Its `Serialize` impl is called once.
    pub fn to_vec<T: Serialize + ?Sized>(&self, value: &T) -> Result<Vec<u8>> {
        if let Some(image) = self.image_for_lookup().filter(|_| !self.is_deterministic) {
            let mut encoder = Encoder::new(self.lookup(&image)?, self.style);
            encoder.value(value)?;
            return Ok(core::mem::take(&mut encoder.output.finish()?.bytes));
        }
        let mut graph = self.graph();
        let marks_before = if matches!(self.effort, Effort::Marks | Effort::Lookup) { usize::MAX } else { 0 };
        let mut encoder = Encoder::new(Buffer::new(core::mem::take(&mut graph.bytes), marks_before), self.style);
        let outcome = encoder.value(value);
        graph.bytes = core::mem::take(&mut encoder.output.bytes);
        self.finish(graph, outcome.map(|()| &encoder.output))
    }

    #[inline]
    fn image_for_lookup(&self) -> Option<Image<'_>> {
        let is_usable = self.effort == Effort::Lookup && self.audience.max_chain > 0;
        self.index.as_ref().filter(|_| is_usable).map(|index| index.dictionary.image())
    }

    #[inline]
    fn lookup<'i>(&self, image: &'i Image<'i>) -> Result<Lookup<'i, Growing>> {
        let Audience { max_size, max_chain, scratch } = self.audience;
        let limits = Limits {
            max_size: max_size.map(|size| size.try_into().unwrap_or(usize::MAX)),
            longest_cut: if max_chain < 4 { 0 } else { scratch.unwrap_or(usize::MAX) },
        };
        Ok(Lookup::new(
            Growing { bytes: Vec::with_capacity(128), prices: Prices(self.dialect.check()?) },
            image,
            limits,
        ))
    }

    /// Packs a value and writes it.
    #[cfg(feature = "std")]
    pub fn to_writer<W: std::io::Write, T: Serialize + ?Sized>(&self, mut writer: W, value: &T) -> Result<()> {
        Ok(writer.write_all(&self.to_vec(value)?)?)
    }

    /// Packs one item of plain CBOR. Tags, simple values, floats and the order of maps are kept.
    pub fn pack_bytes(&self, plain: &[u8]) -> Result<Vec<u8>> {
        check_plain(plain, self.is_deterministic)?;
        let mut graph = self.graph();
        graph.bytes.extend_from_slice(plain);
        self.finish(graph, Ok(&Buffer::default()))
    }

    fn graph(&self) -> Graph {
        let mut graph = self.spare.swap(None).unwrap_or_else(Graph::new);
        graph.bytes.clear();
        graph
    }

    fn finish(&self, mut graph: Graph, encoded: Result<&Buffer>) -> Result<Vec<u8>> {
        let packed = encoded.and_then(|notes| {
            if self.is_deterministic {
                let unsorted = core::mem::take(&mut graph.bytes);
                wire::deterministic(&unsorted, &mut graph.bytes)?;
            }
            if let Some(image) = self.image_for_lookup() {
                let mut writer = self.lookup(&image)?;
                writer.replay(&graph.bytes, &notes.notes)?;
                return Ok(core::mem::take(&mut writer.finish()?.bytes));
            }
            Job {
                effort: self.effort,
                prices: Prices(self.dialect.check()?),
                audience: self.audience,
                index: self.index.as_deref(),
                notes,
            }
            .run(&mut graph)
        });
        self.spare.swap(Some(graph));
        packed
    }
}

impl Clone for Packer<'_> {
    fn clone(&self) -> Self {
        Packer { index: self.index.clone(), spare: Spare::default(), ..*self }
    }
}

impl fmt::Debug for Packer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Packer").field("effort", &self.effort).field("dialect", &self.dialect).finish_non_exhaustive()
    }
}
