//! What a dialect offers a writer, and its references as bytes.

use crate::dialect::{self, Argument, Dialect};
use crate::wire::{ARRAY, NINT, SIMPLE, TAG, UINT};

/// cbor-x numbers the suffixes after these differently from the draft.
#[cfg(feature = "alloc")]
const CBOR_X_SUFFIXES: usize = 8;

/// Up to seven bytes in a word, with their number in its top byte. Any reference fits.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Snippet(u64);

impl Snippet {
    pub const EMPTY: Snippet = Snippet(0);
    const TAG_6: Snippet = Snippet(1 << 56 | (TAG as u64 + dialect::REFERENCE));

    /// This snippet with a head after it.
    #[cfg_attr(feature = "alloc", inline(always))]
    #[cfg_attr(not(feature = "alloc"), inline(never))]
    pub fn then(self, major: u8, arg: u32) -> Snippet {
        let (info, rest, len) = match arg {
            0..24 => (arg as u8, 0, 1),
            24..=0xff => (24, arg, 2),
            0x100..=0xffff => (25, arg.swap_bytes() >> 16, 3),
            _ => (26, arg.swap_bytes(), 5),
        };
        let head = u64::from(major | info) | u64::from(rest) << 8;
        Snippet(self.0 + (head << (8 * self.len())) + (len << 56))
    }

    /// This snippet with one byte after it.
    #[inline(always)]
    pub fn with(self, byte: u8) -> Snippet {
        Snippet(self.0 + (u64::from(byte) << (8 * self.len())) + (1 << 56))
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        (self.0 >> 56) as usize % 8
    }

    /// The snippet's bytes, padded to eight.
    #[inline(always)]
    pub fn padded(self) -> [u8; 8] {
        self.0.to_le_bytes()
    }
}

#[derive(Clone, Copy)]
pub struct Prices(pub Dialect);

impl Prices {
    #[inline(always)]
    pub fn shared_reference(self, index: u32) -> Snippet {
        match index.checked_sub(self.0.simples() as u32) {
            None => Snippet::EMPTY.then(SIMPLE, index),
            Some(n) => Snippet::TAG_6.then(if n % 2 == 0 { UINT } else { NINT }, n / 2),
        }
    }

    /// The bytes of an argument reference that come before its rump.
    #[inline(always)]
    pub fn argument_reference(self, index: u32, inverted: bool) -> Snippet {
        if self.0 == Dialect::Draft19 {
            return Prices::current_reference(index, inverted);
        }
        match (self.0.argument_tag(Argument { index: index as usize, inverted }), self.0.pairs()) {
            (Some(tag), _) => Snippet::EMPTY.then(TAG, tag as u32),
            (None, Some((_, first))) if inverted => Snippet::TAG_6.then(ARRAY, 2).then(NINT, index - first as u32),
            (None, Some((first, _))) => Snippet::TAG_6.then(ARRAY, 2).then(UINT, index - first as u32),
            (None, None) => Snippet::TAG_6,
        }
    }

    /// An argument reference in draft-19. It is apart so that a device links no code for the other dialects.
    #[inline]
    fn current_reference(index: u32, inverted: bool) -> Snippet {
        match index.checked_sub(dialect::SHORT_ARGUMENTS as u32) {
            None => Snippet::EMPTY.then(TAG, dialect::short_argument_tag(index, inverted)),
            Some(n) => Snippet::TAG_6.then(ARRAY, 2).then(if inverted { NINT } else { UINT }, n),
        }
    }
}

#[cfg(feature = "alloc")]
impl Prices {
    /// Whether there are records, joins and the setups 113, 1113 and 213.
    #[inline]
    pub fn has_functions(self) -> bool {
        self.0.has_setup(dialect::Setup::Basic)
    }

    /// Whether a reference to this argument can be written, and every reader will understand it.
    #[inline(always)]
    pub fn can_refer_to(self, index: usize, inverted: bool) -> bool {
        match self.0 {
            Dialect::Draft19 => true,
            Dialect::Draft05 if inverted => index < CBOR_X_SUFFIXES,
            // cbor-x takes neither tag 6 nor 224 for the first prefix.
            Dialect::Draft05 => index > 0,
            Dialect::Bormann00 => !inverted,
            _ => self.0.argument_tag(Argument { index, inverted }).and_then(dialect::Setup::from_tag).is_none(),
        }
    }

    pub fn has_suffixes(self) -> bool {
        self.0 != Dialect::Bormann00
    }

    /// cbor-x reads the tables before they are in force, so there no entry may hold a reference.
    #[inline]
    pub fn is_flat(self) -> bool {
        self.0 == Dialect::Draft05
    }

    /// How many suffixes can be referred to.
    pub fn most_suffixes(self) -> usize {
        if self.is_flat() {
            CBOR_X_SUFFIXES
        } else {
            usize::MAX
        }
    }

    /// The size of a shared reference.
    #[inline]
    pub fn shared(self, index: usize) -> u8 {
        match index.checked_sub(self.0.simples() as usize) {
            None => 1,
            Some(n) => 1 + crate::wire::head_size(n / 2) as u8,
        }
    }

    /// The size of an argument reference, less its rump.
    pub fn argument(self, index: usize, inverted: bool) -> u8 {
        self.argument_reference(index as u32, inverted).len() as u8
    }

    /// A shorter reference to the first argument, if the dialect has one. Its rump must be a string,
    /// or an array that no reader could take for `[integer, rump]`.
    pub fn bare_reference(self) -> Option<Snippet> {
        (self.0 == Dialect::Draft12).then_some(Snippet::TAG_6)
    }
}

/// The prices in draft-19.
pub const PRICES: Prices = Prices(Dialect::Draft19);

/// What a join takes beside its pieces: the reference to the joiner, and the head of the array.
#[cfg(feature = "alloc")]
pub const JOIN: usize = 3;
