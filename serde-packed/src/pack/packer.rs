//! The options for packing, and the ways to pack with them.

use super::buffer::{Buffer, Interned};
use super::checks::{check_left_plain, check_plain, check_unreserved, Depth};
use super::graph::{Interner, ParseContext, Settings};
use super::output::Recipient;
use super::pipeline::Job;
use crate::dialect::Dialect;
use crate::encode::{Encoder, Notes, Output, Prices, Style};
use crate::error::Result;
use alloc::{boxed::Box, vec::Vec};
use core::{fmt, mem};
use serde::Serialize;

/// How hard a [`Packer`] tries.
///
/// ```
/// use serde_packed::{Effort, Packer};
///
/// let urls: Vec<_> = (0..50).map(|n| format!("https://example.com/users/{n}")).collect();
/// let len = |effort| Packer::new().effort(effort).to_vec(&urls).map(|bytes| bytes.len());
/// assert!(4 * len(Effort::Best)? < len(Effort::Fast)?);
/// # Ok::<(), serde_packed::Error>(())
/// ```
///
/// *Needs the feature `alloc`.*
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
}

/// Gives an item a table of its own, with options: an effort, a dialect and a reader's limits.
///
/// Reuse one for many values: it keeps its buffers. With `std` it can be shared between threads.
/// Equal input gives equal bytes.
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
///
/// *Needs the feature `alloc`.*
#[derive(Default)]
pub struct Packer {
    effort: Effort,
    dialect: Dialect,
    recipient: Recipient,
    style: Style,
    is_deterministic: bool,
    spare: Spare,
}

/// The interner of the last call, which is kept for its memory. Calls at the same time each make their own.
#[derive(Default)]
struct Spare {
    #[cfg(feature = "std")]
    interner: std::sync::Mutex<Option<Box<Interner>>>,
    #[cfg(not(feature = "std"))]
    interner: core::cell::RefCell<Option<Box<Interner>>>,
}

impl Spare {
    fn swap(&self, interner: Option<Box<Interner>>) -> Option<Box<Interner>> {
        #[cfg(feature = "std")]
        let slot = self.interner.lock();
        #[cfg(not(feature = "std"))]
        let slot = self.interner.try_borrow_mut();
        mem::replace(&mut *slot.ok()?, interner)
    }
}

impl Packer {
    /// The default effort, and draft-19: what [`pack`](super::pack) uses.
    pub fn new() -> Self {
        Packer::default()
    }

    /// Sets how hard the packer tries.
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

    /// Packs for a reader with this [`Unpacker::max_size`](crate::Unpacker::max_size), by packing
    /// less where it must. Without it, the item is for a reader with the default.
    #[must_use]
    pub fn max_size(mut self, bytes: u64) -> Self {
        self.recipient.max_size = Some(bytes);
        self
    }

    /// Keeps the output within a reader's [`Unpacker::max_chain`](crate::Unpacker::max_chain). Strings are only taken
    /// apart from 4 on, and a higher limit than the default changes nothing.
    #[must_use]
    pub fn max_chain(mut self, references: usize) -> Self {
        self.recipient.max_chain = crate::tables::chain_limit(references);
        self
    }

    /// Packs for a reader that has no allocator, such as a [`StaticDictionary`](crate::StaticDictionary),
    /// and whose scratch buffer has this many bytes.
    ///
    /// At any effort, no map is merged, no string is taken apart that would not fit there, and tables
    /// stay short enough to be searched quickly. With 0, every string can be borrowed.
    #[must_use]
    pub fn without_alloc(mut self, scratch: usize) -> Self {
        self.recipient.scratch = Some(scratch);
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
        let mut encoder = Encoder::new(self.buffer()?, self.style);
        encoder.value(value)?;
        self.finish(encoder.output)
    }

    /// Packs a value and writes it.
    #[cfg(feature = "std")]
    pub fn to_writer<W: std::io::Write, T: Serialize + ?Sized>(&self, mut writer: W, value: &T) -> Result<()> {
        Ok(writer.write_all(&self.to_vec(value)?)?)
    }

    /// Packs one item of plain CBOR. Tags, simple values, floats and the order of maps are kept.
    pub fn pack_bytes(&self, plain: &[u8]) -> Result<Vec<u8>> {
        let depth = check_plain(plain, self.is_deterministic)?;
        if self.is_deterministic {
            let mut buffer = self.buffer()?;
            buffer.put(plain)?;
            return self.finish(buffer);
        }
        self.dialect.check()?;
        let mut interner = self.interner();
        let context = ParseContext { notes: &Notes::default(), variants: Default::default(), goes_on: false };
        let is_interned = depth == Depth::Readable && interner.parse(plain, context).is_ok() && interner.finish();
        self.pack_collected(if is_interned { Interned::Graph(interner) } else { Interned::Plain(plain.to_vec()) })
    }

    /// Checks that nothing in an item of plain CBOR keeps it from being packed.
    ///
    /// Data that has a tag or a simple value that packing uses, such as `6(null)`, is left plain. The
    /// error names the first of them and its offset.
    pub fn check_bytes(&self, plain: &[u8]) -> Result<()> {
        check_plain(plain, false)?;
        check_unreserved(plain, self.dialect)
    }

    fn interner(&self) -> Box<Interner> {
        let settings = Settings {
            dialect: self.dialect,
            shares_all: self.effort != Effort::Marks,
            uses_marks: self.effort == Effort::Marks,
        };
        match self.spare.swap(None) {
            Some(mut interner) => {
                interner.clear(settings);
                interner
            }
            None => Interner::new(settings),
        }
    }

    fn buffer(&self) -> Result<Buffer> {
        self.dialect.check()?;
        Ok(if self.is_deterministic {
            Buffer::noting(self.effort == Effort::Marks)
        } else {
            Buffer::interning(self.interner())
        })
    }

    fn finish(&self, mut buffer: Buffer) -> Result<Vec<u8>> {
        if !self.is_deterministic {
            return self.pack_collected(buffer.finish());
        }
        buffer.sort()?;
        self.pack_collected(buffer.finish_sorted(self.interner()))
    }

    fn pack_collected(&self, collected: Interned) -> Result<Vec<u8>> {
        let mut interner = match collected {
            Interned::Graph(interner) => interner,
            Interned::Plain(plain) => return check_left_plain(&plain, self.dialect).map(|()| trimmed(plain)),
        };
        let Packer { effort, recipient, .. } = *self;
        let job = Job { effort, prices: Prices(self.dialect), recipient };
        let packed = job.run(&mut interner.graph);
        if interner.is_worth_keeping() {
            self.spare.swap(Some(interner));
        }
        Ok(trimmed(packed))
    }
}

/// Gives back memory, so that a cache of messages keeps at most twice their length.
fn trimmed(mut bytes: Vec<u8>) -> Vec<u8> {
    if bytes.capacity() - bytes.len() > bytes.len() {
        bytes.shrink_to_fit();
    }
    bytes
}

impl Clone for Packer {
    fn clone(&self) -> Self {
        Packer { spare: Spare::default(), ..*self }
    }
}

impl fmt::Debug for Packer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Packer").field("effort", &self.effort).field("dialect", &self.dialect).finish_non_exhaustive()
    }
}
