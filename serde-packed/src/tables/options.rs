//! The settings that a reader works by.

use super::{cost, MAX_CHAIN};
use crate::dialect::{self, Dialect};
use crate::error::{Cause, Result};
use crate::image::Image;
#[cfg(feature = "alloc")]
use crate::wire::stand_in::StandIn;
use crate::wire::{Head, MAX_DEPTH, SIMPLE};

#[derive(Clone)]
pub struct Options<'d> {
    /// The dialect, or `None` to detect it.
    pub dialect: Option<Dialect>,
    pub unpacking: bool,
    /// Only what serde_cbor accepts: see `Unpacker::strict`.
    pub strict: bool,
    /// Other schemes' references are expanded first: see `unpack::foreign`.
    #[cfg(feature = "alloc")]
    pub foreign: bool,
    /// A float that is a whole number reads into an integer.
    #[cfg(feature = "alloc")]
    pub integral_floats: bool,
    /// Only the core deterministic encoding is accepted.
    #[cfg(feature = "alloc")]
    pub deterministic: bool,
    pub splicing: bool,
    pub tolerant: bool,
    /// One bit for each `StandIn`.
    pub stand_ins: u8,
    pub max_depth: usize,
    pub max_chain: u32,
    /// The size limit, or `None` for the default, which grows with the input's length.
    pub max_size: Option<u64>,
    /// The most bytes of a stream that are held in memory as one item.
    pub max_held: u64,
    pub human_readable: bool,
    // Which of serde_cbor's forms of structs and enums are accepted.
    pub named_structs: bool,
    pub numbered_structs: bool,
    pub standard_enums: bool,
    pub legacy_enums: bool,
    /// Dictionary 0, which takes no allocator: the application's tables, or else the first that was given.
    pub dictionary: Image<'d>,
    /// `dictionary` is in force with no setup on the wire.
    pub has_implicit: bool,
    /// Two dictionaries were given that no message can tell apart.
    #[cfg(feature = "alloc")]
    pub has_conflict: bool,
    /// The dictionaries from 1 on, which all have a source.
    #[cfg(feature = "alloc")]
    pub named: alloc::vec::Vec<Image<'d>>,
}

impl<'d> Options<'d> {
    #[inline]
    pub const fn new() -> Self {
        Options {
            dialect: None,
            unpacking: true,
            strict: false,
            #[cfg(feature = "alloc")]
            foreign: false,
            #[cfg(feature = "alloc")]
            integral_floats: false,
            #[cfg(feature = "alloc")]
            deterministic: false,
            splicing: true,
            tolerant: false,
            stand_ins: 0,
            max_depth: MAX_DEPTH,
            max_chain: MAX_CHAIN,
            max_size: None,
            max_held: u64::MAX,
            human_readable: false,
            named_structs: true,
            numbered_structs: true,
            standard_enums: true,
            legacy_enums: true,
            dictionary: Image::EMPTY,
            has_implicit: false,
            #[cfg(feature = "alloc")]
            has_conflict: false,
            #[cfg(feature = "alloc")]
            named: alloc::vec::Vec::new(),
        }
    }

    /// Fails for options that no item can be read with.
    #[inline]
    pub fn check(&self) -> Result<()> {
        #[cfg(feature = "alloc")]
        if self.has_conflict {
            return Err(Cause::TwoDictionaries.error());
        }
        #[cfg(not(feature = "alloc"))]
        if self.stand_ins != 0 || self.dialect.is_some_and(|dialect| dialect != Dialect::Draft19) {
            return Err(Cause::NeedsOptions.error());
        }
        self.dialect.map_or(Ok(()), |dialect| dialect.check().map(drop))
    }

    /// What the references of an item of `len` bytes may cost.
    #[inline]
    pub fn budget(&self, len: usize) -> usize {
        self.max_size.map_or_else(|| cost::allowance(len), |size| size.try_into().unwrap_or(usize::MAX))
    }

    /// How many containers may be open around a value.
    #[inline]
    pub fn levels(&self) -> usize {
        self.max_depth.saturating_sub(1)
    }

    /// How deep the indefinite lengths of a skipped item may nest. Packing may wrap each level in another.
    #[inline]
    pub fn skip_depth(&self) -> usize {
        self.max_depth.saturating_mul(2)
    }

    /// The stand-in with this tag, if the application has listed it.
    #[cfg(feature = "alloc")]
    pub fn stand_in(&self, tag: u64) -> Option<StandIn> {
        StandIn::from_tag(tag).filter(|&stand_in| self.stand_ins >> stand_in as u8 & 1 == 1)
    }

    /// Whether a map's keys and values have to be looked at before the target gets them.
    #[inline]
    pub fn checks_pairs(&self) -> bool {
        self.tolerant | !self.named_structs | !self.numbered_structs
    }

    /// Whether a head outside any table may have to do with packing, given the byte after it.
    pub fn may_be_packing(&self, head: Head, next: u8) -> bool {
        let dialect = self.dialect.unwrap_or_default();
        self.unpacking
            && match head.tag() {
                Some(tag) => dialect::may_be_setup_or_shared(tag, next) || dialect.argument(tag).is_some(),
                None => head.major() == SIMPLE && head.size == 1 && head.arg < dialect.simples(),
            }
    }

    /// Whether the item that these bytes begin with may be packing, outside any table.
    #[cfg(feature = "alloc")]
    pub fn begins_packing(&self, bytes: &[u8]) -> bool {
        Head::try_read(bytes, 0)
            .is_some_and(|head| self.may_be_packing(head, bytes.get(head.len()).map_or(0, |&next| next)))
    }

    /// Whether it asks for what only the reader of plain CBOR has where there is no allocator.
    #[inline]
    pub fn is_plain_only(&self) -> bool {
        !(self.unpacking && self.named_structs && self.numbered_structs && self.standard_enums && self.legacy_enums)
    }

    /// The dictionary that is in force with no setup on the wire.
    #[inline]
    pub fn implicit(&self) -> Option<&Image<'d>> {
        (self.has_implicit && self.unpacking).then_some(&self.dictionary)
    }

    /// Adds a dictionary. Of two with the same source or none, the one that extends the other is kept.
    #[cfg(feature = "alloc")]
    pub fn add(&mut self, image: Image<'d>) {
        let earlier = match image.source {
            [] => self.has_implicit.then_some(&mut self.dictionary),
            source => self.named.iter_mut().chain([&mut self.dictionary]).find(|named| named.source == source),
        };
        match earlier {
            None => self.add_new(image),
            Some(earlier) if image.extends(earlier) => *earlier = image,
            Some(earlier) => self.has_conflict |= !earlier.extends(&image),
        }
    }

    #[cfg(feature = "alloc")]
    pub fn has_dictionary(&self) -> bool {
        self.has_implicit || !self.dictionary.source.is_empty()
    }

    /// Adds a dictionary whose source no other has.
    #[cfg(feature = "alloc")]
    #[inline]
    pub fn add_new(&mut self, image: Image<'d>) {
        if !self.has_dictionary() {
            (self.dictionary, self.has_implicit) = (image, image.source.is_empty());
        } else if image.source.is_empty() {
            self.named.insert(0, core::mem::replace(&mut self.dictionary, image));
            self.has_implicit = true;
        } else {
            self.named.push(image);
        }
    }

    /// The number of the last dictionary with a source that `is_it` takes, and the length of that source.
    #[cfg(feature = "alloc")]
    #[inline]
    pub fn named_by(&self, is_it: impl Fn(&[u8]) -> bool) -> Option<(u32, usize)> {
        for (index, image) in self.named.iter().enumerate().rev() {
            if let Some(source) = image.find_source(&is_it) {
                return Some((index as u32 + 1, source.len()));
            }
        }
        self.dictionary.find_source(is_it).map(|source| (0, source.len()))
    }

    #[cfg(feature = "alloc")]
    #[inline]
    pub fn image(&self, number: u32) -> &Image<'d> {
        number.checked_sub(1).and_then(|index| self.named.get(index as usize)).unwrap_or(&self.dictionary)
    }
}
