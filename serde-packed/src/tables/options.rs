//! The settings that the resolver works by.

use super::budget::MAX_CHAIN;
#[cfg(feature = "alloc")]
use super::Dictionary;
use crate::dialect::{self, Dialect};
use crate::wire::{stand_in::StandIn, Head, MAX_DEPTH, SIMPLE};

#[derive(Clone, Debug)]
pub struct Options<'d> {
    /// `None` to detect it.
    pub dialect: Option<Dialect>,
    pub unpacking: bool,
    pub splicing: bool,
    pub tolerant: bool,
    /// One bit for each `StandIn`.
    pub stand_ins: u8,
    pub max_depth: usize,
    pub max_chain: u32,
    /// `None` for the allowance that goes with the input's length.
    pub max_size: Option<u64>,
    #[cfg(feature = "alloc")]
    pub dictionaries: alloc::vec::Vec<&'d Dictionary>,
    #[cfg(not(feature = "alloc"))]
    dictionaries: core::marker::PhantomData<&'d ()>,
}

impl<'d> Options<'d> {
    #[inline]
    pub const fn new() -> Self {
        Options {
            dialect: None,
            unpacking: true,
            splicing: true,
            tolerant: false,
            stand_ins: 0,
            max_depth: MAX_DEPTH,
            max_chain: MAX_CHAIN,
            max_size: None,
            #[cfg(feature = "alloc")]
            dictionaries: alloc::vec::Vec::new(),
            #[cfg(not(feature = "alloc"))]
            dictionaries: core::marker::PhantomData,
        }
    }

    /// The stand-in with this tag, if the application has listed it.
    pub fn stand_in(&self, tag: u64) -> Option<StandIn> {
        StandIn::from_tag(tag).filter(|&stand_in| self.stand_ins >> stand_in as u8 & 1 == 1)
    }

    /// How many simple values are shared references, outside any table.
    pub fn simples(&self) -> u64 {
        self.dialect.unwrap_or_default().simples()
    }

    /// Whether a tag other than 6 is an argument reference, outside any table.
    pub fn is_orphan(&self, tag: u64) -> bool {
        self.dialect.unwrap_or_default().argument(tag).is_some()
    }

    /// Whether a head outside any table may have to do with packing, given the byte after it.
    pub fn may_be_packing(&self, head: Head, next: u8) -> bool {
        self.unpacking
            && match head.tag() {
                Some(tag) => dialect::may_be_setup_or_shared(tag, next) || self.is_orphan(tag),
                None => head.major() == SIMPLE && head.size == 1 && head.arg < self.simples(),
            }
    }

    /// The number of the dictionary that is in force with no setup on the wire.
    #[cfg(feature = "alloc")]
    #[inline]
    pub fn implicit(&self) -> Option<usize> {
        self.dictionaries.iter().rposition(|d| d.source_key().is_none()).filter(|_| self.unpacking)
    }

    #[cfg(feature = "alloc")]
    #[inline]
    pub(super) fn dictionary_bytes(&self, number: u32) -> &'d [u8] {
        self.dictionaries.get(number as usize).map_or(&[], |&dictionary| dictionary.plain())
    }

    #[cfg(not(feature = "alloc"))]
    pub(super) fn dictionary_bytes(&self, _: u32) -> &'d [u8] {
        &[]
    }
}
