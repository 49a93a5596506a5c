//! The options for reading, and the ways to read with them.

use super::decoder::Decoder;
use super::read::{Origin, Read};
use super::Deserializer;
use crate::dialect::Dialect;
use crate::error::{Error, Result};
use crate::tables::Options;
#[cfg(feature = "alloc")]
use crate::tables::{Checks, Dictionary, Item, Resolver, Scratch, Shared, TagCheck};
use crate::wire::stand_in::StandIn;
#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::fmt;
use serde::Deserialize;

/// Reads with options: limits, a dialect, dictionaries and validation.
///
/// It keeps nothing from one call to the next, so one can serve many threads. The lifetime is that
/// of its dictionaries.
///
/// ```
/// let unpacker = serde_packed::Unpacker::new().max_depth(300);
/// let mut nested = vec![0x81; 200];
/// nested.push(0);
/// assert!(serde_packed::from_slice::<serde_packed::Value>(&nested).is_err());
/// assert!(unpacker.from_slice::<serde_packed::Value>(&nested).is_ok());
/// ```
#[derive(Clone)]
pub struct Unpacker<'d> {
    pub(crate) options: Options<'d>,
    pub(super) formats: Formats,
    pub(super) human_readable: bool,
    #[cfg(feature = "alloc")]
    refuse_duplicate_keys: bool,
    #[cfg(feature = "alloc")]
    pub(crate) validate_tags: bool,
    #[cfg(feature = "alloc")]
    pub(crate) tag_rules: Option<Shared<dyn TagCheck + Send + Sync + core::panic::RefUnwindSafe>>,
}

/// Which of serde_cbor's forms of structs and enums are accepted.
#[derive(Clone, Copy)]
pub(super) struct Formats {
    pub named: bool,
    pub packed: bool,
    pub standard_enums: bool,
    pub legacy_enums: bool,
}

impl<'d> Unpacker<'d> {
    /// The default options, which [`from_slice`](super::from_slice) and the like use.
    #[inline]
    pub const fn new() -> Self {
        Unpacker {
            options: Options::new(),
            formats: Formats { named: true, packed: true, standard_enums: true, legacy_enums: true },
            human_readable: false,
            #[cfg(feature = "alloc")]
            refuse_duplicate_keys: false,
            #[cfg(feature = "alloc")]
            validate_tags: false,
            #[cfg(feature = "alloc")]
            tag_rules: None,
        }
    }

    /// Takes only this dialect's tags for references, rather than detecting the dialect.
    #[must_use]
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.options.dialect = Some(dialect);
        self
    }

    /// With `false`, nothing is a reference or a table: all tags are ordinary, as in serde_cbor.
    #[must_use]
    pub fn unpacking(mut self, on: bool) -> Self {
        self.options.unpacking = on;
        self
    }

    /// With `false`, a shared item with tag 1115 is an ordinary tagged item, not a splice.
    #[must_use]
    pub fn splicing(mut self, on: bool) -> Self {
        self.options.splicing = on;
        self
    }

    /// Lets these tags stand in for text, as operands and where the target asks for text.
    #[must_use]
    pub fn stand_ins(mut self, list: &[StandIn]) -> Self {
        self.options.stand_ins = list.iter().fold(0, |bits, &stand_in| bits | 1 << stand_in as u8);
        self
    }

    /// Sets the level of nesting that is refused. The default is 128. Each level takes stack.
    #[must_use]
    pub fn max_depth(mut self, levels: usize) -> Self {
        self.options.max_depth = levels;
        self
    }

    /// Sets how many references may lead to one value. The default is 40. Each takes stack.
    #[must_use]
    pub fn max_chain(mut self, references: usize) -> Self {
        self.options.max_chain = references.try_into().unwrap_or(u32::MAX - 1);
        self
    }

    /// Sets how many bytes references may add to an item; work that yields none counts too.
    /// The default is 4 MiB plus 256 times the input's length.
    #[must_use]
    pub fn max_size(mut self, bytes: u64) -> Self {
        self.options.max_size = Some(bytes);
        self
    }

    /// Tells `Deserialize` impls that the format is human-readable. The writer must do the same.
    #[must_use]
    pub fn human_readable(mut self, on: bool) -> Self {
        self.human_readable = on;
        self
    }

    /// A [`Deserializer`] with these options, for sequences, seeds and the other readers.
    pub fn deserializer<'de, R: Read<'de>>(&self, read: R) -> Deserializer<R, Unpacker<'d>> {
        Deserializer { read, unpacker: self.clone() }
    }

    /// Reads one item that is all of `bytes`.
    #[inline]
    pub fn from_slice<'de, T: Deserialize<'de>>(&self, bytes: &'de [u8]) -> Result<T>
    where
        'd: 'de,
    {
        let mut end = 0;
        let value = Decoder::run(Origin::Memory(bytes, &mut end, None), self, |de| T::deserialize(de))?;
        expect_end(bytes, end)?;
        Ok(value)
    }

    /// Reads the first item of `bytes`, and returns it with the bytes after it.
    pub fn take_from_slice<'de, T: Deserialize<'de>>(&self, bytes: &'de [u8]) -> Result<(T, &'de [u8])>
    where
        'd: 'de,
    {
        let mut end = 0;
        let value = Decoder::run(Origin::Memory(bytes, &mut end, None), self, |de| T::deserialize(de))?;
        Ok((value, &bytes[end..]))
    }

    /// Reads one item that is all that `reader` has.
    #[cfg(feature = "std")]
    pub fn from_reader<T: serde::de::DeserializeOwned, R: std::io::Read>(&self, reader: R) -> Result<T> {
        let mut de = self.deserializer(super::read::IoRead::to_the_end(reader));
        // An item that has to be held is then read as a slice of its own, which is quicker than
        // `Decoder::held`: the target cannot borrow from it, but the decoder can.
        if self.looks_ahead() || de.read.starts_with_packing(&self.options)? {
            let item = super::stream::Stream::new(&mut de.read).hold(self.options.max_size)?;
            let value = self.from_slice(item.bytes().0)?;
            return de.end().map(|()| value);
        }
        de.whole()
    }

    /// Whether even plain items have to be in memory as a whole.
    #[inline]
    pub(super) fn looks_ahead(&self) -> bool {
        #[cfg(feature = "alloc")]
        if self.options.implicit().is_some() || self.options.tolerant || self.checks().is_some() {
            return true;
        }
        false
    }
}

#[cfg(feature = "alloc")]
impl<'d> Unpacker<'d> {
    /// Adds a dictionary. One with a source is used where tag 213 names it, and there can be many.
    /// One without is in force for every item, and replaces any earlier one without.
    #[must_use]
    pub fn dictionary(mut self, dictionary: &'d Dictionary) -> Self {
        self.options.dictionaries.push(dictionary);
        self
    }

    /// Makes an unpopulated reference `1112(undefined)` rather than an error, as for a message
    /// that was written with a newer dictionary. A struct or map skips the pair that has one.
    #[must_use]
    pub fn tolerant(mut self, on: bool) -> Self {
        self.options.tolerant = on;
        self
    }

    /// Refuses any map that has the same key twice, once unpacked, even in an ignored field.
    #[must_use]
    pub fn refuse_duplicate_keys(mut self, on: bool) -> Self {
        self.refuse_duplicate_keys = on;
        self
    }

    /// Turns one packed item into plain CBOR. Whatever is no reference stays as it is written.
    pub fn unpack(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        let expand = |checks: Checks<'_>| {
            let mut tables = Resolver::new(bytes, &[], bytes.len(), &self.options, Scratch::new());
            let (item, mut plain) = (Item::new(0, tables.begin(0)?), Vec::with_capacity(bytes.len()));
            expect_end(bytes, tables.expand(item, checks, &mut plain)?).map(|()| plain)
        };
        // Checking tags puts equivalents in their place, so its output is not the one to return.
        self.checks().map(expand).transpose()?;
        expand(Checks::default())
    }

    /// Finds the table entries and references in one packed item, for tools that show it.
    ///
    /// The item need only be well-formed: a reference that is at fault has no meaning.
    pub fn annotate(&self, bytes: &[u8]) -> Result<Vec<super::Annotation>> {
        let mut tables = Resolver::new(bytes, &[], bytes.len(), &self.options, Scratch::new());
        let item = Item::new(0, tables.begin(0)?);
        let (annotations, end) = tables.annotate(item)?;
        expect_end(bytes, end).map(|()| annotations)
    }

    #[inline]
    pub(super) fn checks(&self) -> Option<Checks<'_>> {
        if !self.validate_tags && !self.refuse_duplicate_keys {
            return None;
        }
        let tags = self.tag_rules.as_deref().filter(|_| self.validate_tags).map(|rules| rules as &dyn TagCheck);
        Some(Checks { tags, duplicate_keys: self.refuse_duplicate_keys })
    }
}

#[inline]
pub(super) fn expect_end(bytes: &[u8], end: usize) -> Result<()> {
    if end < bytes.len() {
        return Err(Error::trailing().at(end as u64 + 1));
    }
    Ok(())
}

impl Default for Unpacker<'_> {
    fn default() -> Self {
        Unpacker::new()
    }
}

impl fmt::Debug for Unpacker<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unpacker").field("options", &self.options).finish_non_exhaustive()
    }
}
