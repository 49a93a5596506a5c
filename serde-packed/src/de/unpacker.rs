//! The options for reading, and the ways to read with them.

use super::partial::walk::walk;
use super::Deserializer;
use crate::de::input::read::Read;
use crate::dialect::Dialect;
use crate::error::{Cause, Result};
use crate::pointer::Pointer;
use crate::tables::Options;
use crate::wire::stand_in::StandIn;
use core::fmt;
use serde::Deserialize;
#[cfg(feature = "alloc")]
use {
    super::direct::{Arena, Direct, Resolver},
    super::visit::{cursor::Cursor, Reader},
    crate::error::Error,
    crate::tables::Tables,
    crate::unpack::{self, foreign, Annotated, Checks, TagCheck},
    alloc::vec::Vec,
};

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
    #[cfg(feature = "alloc")]
    refuse_duplicate_keys: bool,
    #[cfg(feature = "alloc")]
    pub(crate) validate_tags: bool,
    #[cfg(feature = "alloc")]
    pub(crate) tag_rules: Option<crate::sharing::Shared<Rules>>,
}

/// An application's tag rules. They must be `Send` and `Sync` only on targets where the pointer that shares them is.
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
type Rules = dyn TagCheck + Send + Sync + core::panic::RefUnwindSafe;
#[cfg(all(feature = "alloc", not(target_has_atomic = "ptr")))]
type Rules = dyn TagCheck + core::panic::RefUnwindSafe;

impl<'d> Unpacker<'d> {
    /// The default options, which [`from_slice`](super::from_slice) and the like use.
    #[inline]
    pub const fn new() -> Self {
        Unpacker {
            options: Options::new(),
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

    /// With `false`, nothing is a reference or a table: all tags are ordinary.
    #[must_use]
    pub fn unpacking(mut self, on: bool) -> Self {
        self.options.unpacking = on && !self.options.strict;
        self
    }

    /// Accepts exactly what serde_cbor accepts, for data that is signed or hostile: nothing is
    /// unpacked, and no target takes more kinds of item than it does there.
    ///
    /// ```
    /// let strict = serde_packed::Unpacker::new().strict(true);
    /// let in_a_table = b"\xd8\x71\x82\x80\x05"; // 113([[], 5])
    /// assert_eq!(serde_packed::from_slice::<u8>(in_a_table)?, 5);
    /// assert!(strict.from_slice::<u8>(in_a_table).is_err());
    /// # Ok::<(), serde_packed::Error>(())
    /// ```
    ///
    /// It overrides the options that take more, such as dictionaries. Limits and checks still apply.
    /// As in serde_cbor, [`Tagged`](crate::tags::Tagged) then sees its tag only with the feature
    /// `tags`. [`Required`](crate::tags::Required) always does.
    #[must_use]
    pub fn strict(mut self, on: bool) -> Self {
        if self.options.strict != on {
            self.options.strict = on;
            self.options.unpacking = !on;
        }
        self
    }

    /// With `false`, a shared item with tag 1115 is an ordinary tagged item, not a splice. A dictionary that has
    /// splices is then an error.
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
        self.options.max_chain = crate::tables::chain_limit(references);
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
        self.options.human_readable = on;
        self
    }

    /// A [`Deserializer`] with these options, for sequences, seeds and the other readers.
    pub fn deserializer<'de, R: Read<'de>>(&self, read: R) -> Deserializer<R, Unpacker<'d>> {
        Deserializer { read, unpacker: self.clone(), torn: None }
    }

    /// Reads one item that is all of `bytes`.
    #[inline]
    pub fn from_slice<'de, T: Deserialize<'de>>(&self, bytes: &'de [u8]) -> Result<T>
    where
        'd: 'de,
    {
        #[cfg(not(feature = "alloc"))]
        if !self.reads_slices() {
            return self.deserializer(super::SliceReadFixed::new(bytes, &mut [])).whole();
        }
        self.read_slice((bytes, bytes), Extent::Whole, None, |de| T::deserialize(de))
    }

    /// Reads one part of the item that is all of `bytes`: see [`from_slice_at`](super::from_slice_at).
    pub fn from_slice_at<'de, T: Deserialize<'de>>(&self, bytes: &'de [u8], pointer: &str) -> Result<Option<T>>
    where
        'd: 'de,
    {
        let (pointer, mut part) = (Pointer::parse(pointer)?, None);
        let is_there = self.read_slice((bytes, bytes), Extent::Whole, None, |de| {
            walk(de, pointer, &mut |de| T::deserialize(de).map(|value| part = Some(value)))
        })?;
        Ok(part.filter(|_| is_there))
    }

    /// Reads the first item of `bytes`, and returns it with the bytes after it.
    pub fn take_from_slice<'de, T: Deserialize<'de>>(&self, bytes: &'de [u8]) -> Result<(T, &'de [u8])>
    where
        'd: 'de,
    {
        #[cfg(not(feature = "alloc"))]
        if !self.reads_slices() {
            let mut de = self.deserializer(super::SliceReadFixed::new(bytes, &mut []));
            return T::deserialize(&mut de).map(|value| (value, &bytes[de.byte_offset()..]));
        }
        let mut end = 0;
        let value = self.read_slice((bytes, bytes), Extent::From(&mut end), None, |de| T::deserialize(de))?;
        Ok((value, &bytes[end..]))
    }

    /// Reads one item that is all that `reader` has.
    ///
    /// *Needs the feature `std`.*
    #[cfg(feature = "std")]
    pub fn from_reader<T: serde::de::DeserializeOwned, R: std::io::Read>(&self, reader: R) -> Result<T> {
        let mut de = self.deserializer(crate::de::input::read::IoRead::to_the_end(reader));
        let mut stream = super::input::stream::Stream::new(&mut de.read, &self.options);
        // The target borrows nothing, so a buffered item can be read as any slice is.
        let value = match stream.buffer_item(self.looks_ahead())? {
            Some(item) => self.from_slice(item.bytes().0),
            None => T::deserialize(&mut Reader::new(stream)).map_err(|error| error.at(0)),
        };
        let value = de.end_item(0, value.as_ref().err()).and(value)?;
        de.end().map(|()| value)
    }

    /// Whether `read_slice` has all these options. Otherwise a slice is read as a stream of plain CBOR.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn reads_slices(&self) -> bool {
        cfg!(feature = "alloc") || !self.options.is_plain_only()
    }

    /// Reads an item with `read`. The input comes twice: for reading, and for lending
    /// to the target if it may borrow.
    #[cfg(feature = "alloc")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn read_slice<'de, T>(
        &self,
        (mut input, mut lent): (&[u8], &'de [u8]),
        extent: Extent<'_>,
        scratch: Option<&mut [u8]>,
        read: impl FnOnce(&mut Reader<Direct<'_, '_, 'de>>) -> Result<T>,
    ) -> Result<T>
    where
        'd: 'de,
    {
        let (offset, len, mut start, mut copy) = (extent.start(), input.len(), extent.start(), None);
        if foreign::is_needed(input, start, &self.options) {
            copy = Some(foreign::expand(input, start, &self.options)?);
        }
        if let Some(copy) = &copy {
            (input, lent, start) = (&copy.bytes, &[], 0);
        }
        let (arena, resolver) = (Arena::default(), Resolver::new(input, lent, start, &self.options));
        let mut reader = Reader::new(Direct::new(resolver, &input[start..], &arena));
        reader.cursor.room = scratch.map_or(usize::MAX, |scratch| scratch.len());
        let budget = &mut reader.cursor.resolver.tables.budget;
        *budget = copy.as_ref().map_or(*budget, |copy| copy.budget);
        let mut back = None;
        let begun = self.check(input, start, *budget).and_then(|lookalike_keys| {
            reader.lookalike_keys = lookalike_keys;
            reader.cursor.resolver.begin()?;
            reader.cursor.enter_item().map(|end| back = end)
        });
        let mut result = begun.and_then(|()| read(&mut reader));
        // With `map_err`, a large value would be copied.
        if let Err(error) = &mut result {
            // An offset in the copy would mean nothing to the application.
            error.relocate(offset as u64, copy.is_some());
        }
        reader.cursor.resolver.joined.retire();
        reader.cursor.rest = back.unwrap_or(reader.cursor.rest);
        let end = reader.cursor.offset(reader.cursor.position()).map_or(offset, |end| end as usize);
        extent.finish(copy.as_ref().map_or(end, |copy| copy.end), len, &mut result);
        result
    }

    /// Reads an item with `read`.
    #[cfg(not(feature = "alloc"))]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn read_slice<'de, T>(
        &self,
        (_, input): (&[u8], &'de [u8]),
        extent: Extent<'_>,
        scratch: Option<&mut [u8]>,
        read: impl FnOnce(&mut super::DeviceReader<'_, 'de>) -> Result<T>,
    ) -> Result<T>
    where
        'd: 'de,
    {
        self.options.check()?;
        if self.options.is_plain_only() {
            return Err(Cause::NeedsOptions.error());
        }
        let start = extent.start();
        let mut reader = super::DeviceReader::new(input, start, &self.options, scratch.unwrap_or_default());
        let mut result = read(&mut reader).map_err(|error| error.at(start as u64));
        extent.finish(reader.position(), input.len(), &mut result);
        result
    }

    /// Whether even plain items have to be in memory as a whole.
    #[inline]
    pub(crate) fn looks_ahead(&self) -> bool {
        #[cfg(feature = "alloc")]
        if self.options.implicit().is_some() || self.options.tolerant || self.options.foreign || self.has_checks() {
            return true;
        }
        false
    }
}

/// *These need the feature `alloc`.*
#[cfg(feature = "alloc")]
impl<'d> Unpacker<'d> {
    /// Sets how many bytes of a stream may be held in memory as one item. There is no default limit.
    ///
    /// A packed item is held while it is read. So is a plain one, under an implicit dictionary,
    /// `tolerant`, `foreign_references` or a check. A slice is in memory already, and this has no bearing on it.
    #[must_use]
    pub fn max_held(mut self, bytes: u64) -> Self {
        self.options.max_held = bytes;
        self
    }

    /// Makes an unpopulated reference `1112(undefined)` rather than an error, as for a message
    /// that was written with a newer dictionary. A struct or map skips the pair that has one.
    #[must_use]
    pub fn tolerant(mut self, on: bool) -> Self {
        self.options.tolerant = on;
        self
    }

    /// Also reads what other libraries write to save space: string references (tags 256 and 25),
    /// shared values (28 and 29), and cbor-x's records. A value that contains itself is an error.
    ///
    /// ```
    /// let unpacker = serde_packed::Unpacker::new().foreign_references(true);
    /// let bytes = b"\xd9\x01\x00\x82\x63abc\xd8\x19\x00"; // 256(["abc", 25(0)])
    /// assert_eq!(unpacker.from_slice::<Vec<String>>(bytes)?, ["abc", "abc"]);
    /// # Ok::<(), serde_packed::Error>(())
    /// ```
    ///
    /// An item with any of these is first copied without them, within the size limit. So the target
    /// cannot borrow from it, and for a [`view`](Self::view) it has to be [unpacked](Self::unpack).
    #[must_use]
    pub fn foreign_references(mut self, on: bool) -> Self {
        self.options.foreign = on;
        self
    }

    /// Refuses any map that has the same key twice, once unpacked, even in an ignored field.
    #[must_use]
    pub fn refuse_duplicate_keys(mut self, on: bool) -> Self {
        self.refuse_duplicate_keys = on;
        self
    }

    /// Reads a float that is exactly a whole number into an integer, as JavaScript writes `Date.now()`. Any other float
    /// is still an error.
    ///
    /// ```
    /// let unpacker = serde_packed::Unpacker::new().integral_floats(true);
    /// assert_eq!(unpacker.from_slice::<u64>(&serde_packed::to_vec(&1.7e12)?)?, 1_700_000_000_000);
    /// assert!(unpacker.from_slice::<u64>(&serde_packed::to_vec(&0.5)?).is_err());
    /// # Ok::<(), serde_packed::Error>(())
    /// ```
    ///
    /// It has no effect under `flatten`, or in an untagged or internally tagged enum. There serde takes the value
    /// before it says which type it wants.
    #[must_use]
    pub fn integral_floats(mut self, on: bool) -> Self {
        self.options.integral_floats = on;
        self
    }

    /// Refuses an item that is not in the core deterministic encoding of RFC 8949, section 4.2.1, even in an ignored
    /// field. The error says which rule it breaks, and where.
    ///
    /// ```
    /// let unpacker = serde_packed::Unpacker::new().require_deterministic(true);
    /// let error = unpacker.from_slice::<[u8; 2]>(b"\x82\x01\x18\x02").unwrap_err();
    /// assert_eq!((error.kind(), error.offset()), (serde_packed::ErrorKind::NotDeterministic, 2));
    /// ```
    ///
    /// A packed item has to be so both as it is written and once it is unpacked. A value can be packed in many ways, so
    /// where it must have just one encoding, also turn off [`unpacking`](Self::unpacking).
    #[must_use]
    pub fn require_deterministic(mut self, on: bool) -> Self {
        self.options.deterministic = on;
        self
    }

    /// A copy of the unpacker that has only this dictionary. It takes 30 instructions fewer than cloning and then
    /// adding the dictionary.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn with_only(&self, dictionary: crate::image::Image<'d>) -> Self {
        let options =
            Options { dictionary, has_implicit: dictionary.source.is_empty(), named: Vec::new(), ..self.options };
        Unpacker { options, tag_rules: self.tag_rules.clone(), ..*self }
    }

    /// Turns one packed item into plain CBOR. Whatever is no reference stays as it is written.
    pub fn unpack(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        if !foreign::is_needed(bytes, 0, &self.options) {
            return self.unpack_within(bytes, self.options.budget(bytes.len()));
        }
        let copy = foreign::expand(bytes, 0, &self.options)?;
        expect_end(bytes, copy.end)?;
        self.unpack_within(&copy.bytes, copy.budget).map_err(Error::unplaced)
    }

    fn unpack_within(&self, bytes: &[u8], budget: usize) -> Result<Vec<u8>> {
        self.check(bytes, 0, budget)?;
        let mut tables = Tables::new(bytes, 0, &self.options);
        tables.budget = budget;
        let (plain, end) = unpack::whole(&mut tables, 0)?;
        expect_end(bytes, end).map(|()| plain)
    }

    /// Finds the table entries and references in one packed item, for tools that show it.
    ///
    /// The item need only be well-formed: a reference that is at fault has no meaning.
    pub fn annotate(&self, bytes: &[u8]) -> Result<Vec<super::Annotation>> {
        self.annotated(bytes).map(|annotated| annotated.annotations)
    }

    fn annotated(&self, bytes: &[u8]) -> Result<Annotated> {
        let (annotated, end) = unpack::annotate(bytes, &self.options)?;
        expect_end(bytes, end).map(|()| annotated)
    }

    /// Appends one item to `out` in diagnostic notation, as it is written, over several lines.
    /// Comments number its entries, say what its references stand for, and give each value of a record its key.
    ///
    /// If the item is cut short or malformed, `out` has it as far as it goes.
    pub fn diagnostic(&self, bytes: &[u8], out: &mut alloc::string::String) -> Result<()> {
        let annotated = self.annotated(bytes);
        let depth = crate::wire::packed_depth(self.options.max_depth);
        let printed =
            crate::notation::annotated(bytes, annotated.as_ref().unwrap_or(&Annotated::default()), depth, out);
        annotated.and_then(|_| printed.map_err(|_| Cause::TooDeep.error()))
    }

    #[inline]
    fn has_checks(&self) -> bool {
        self.validate_tags || self.refuse_duplicate_keys || self.options.deterministic
    }

    /// Makes the checks that the application has asked for, on the item at `start`: see `unpack::check`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn check(&self, input: &[u8], start: usize, budget: usize) -> Result<Option<Error>> {
        if !self.has_checks() {
            return Ok(None);
        }
        let tags = self.tag_rules.as_deref().filter(|_| self.validate_tags).map(|rules| rules as &dyn TagCheck);
        unpack::check(input, start, &self.options, budget, Checks { tags, duplicate_keys: self.refuse_duplicate_keys })
    }
}

/// Where in a slice an item lies.
pub(crate) enum Extent<'p> {
    /// It has to be all of the slice.
    Whole,
    /// It begins at this position, which is then moved past it.
    From(&'p mut usize),
}

impl Extent<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn start(&self) -> usize {
        match self {
            Extent::Whole => 0,
            Extent::From(pos) => **pos,
        }
    }

    /// Takes note that reading has ended at `end` of `len` bytes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish<T>(self, end: usize, len: usize, result: &mut Result<T>) {
        match self {
            Extent::Whole if end < len && result.is_ok() => *result = Err(Cause::Trailing.at(end + 1)),
            Extent::Whole => {}
            Extent::From(pos) => *pos = end,
        }
    }
}

pub(crate) fn expect_end(bytes: &[u8], end: usize) -> Result<()> {
    if end < bytes.len() {
        return Err(Cause::Trailing.at(end + 1));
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
        let Options { dialect, max_depth, max_chain, max_size, .. } = &self.options;
        f.debug_struct("Unpacker")
            .field("dialect", dialect)
            .field("max_depth", max_depth)
            .field("max_chain", max_chain)
            .field("max_size", max_size)
            .finish_non_exhaustive()
    }
}
