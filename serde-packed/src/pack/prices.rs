//! What a dialect offers the packer, and what its references take up.

use crate::dialect::{self, Argument, Dialect, Setup};
use crate::wire::{self, Head, ARRAY, NINT, TAG, UINT};
use alloc::vec::Vec;

/// cbor-x numbers the suffixes after these differently from the draft.
const CBOR_X_SUFFIXES: usize = 8;

#[derive(Clone, Copy)]
pub struct Prices(pub Dialect);

impl Prices {
    /// Whether there are records, joins and the setups 113, 1113 and 213.
    pub fn has_functions(self) -> bool {
        self.0.has_setup(Setup::Basic)
    }

    pub fn has_suffixes(self) -> bool {
        self.0 != Dialect::Bormann00
    }

    /// cbor-x reads the tables before they are in force, so there no entry may hold a reference.
    #[inline]
    pub fn is_flat(self) -> bool {
        self.0 == Dialect::Draft05
    }

    #[inline]
    pub fn shared(self, index: usize) -> u8 {
        let (tagged, head) = self.0.shared_head(index as u64);
        u8::from(tagged) + head.size
    }

    #[inline]
    pub fn put_shared(self, index: u32, out: &mut Vec<u8>) {
        let (tagged, head) = self.0.shared_head(index.into());
        if tagged {
            out.push(TAG + dialect::REFERENCE as u8);
        }
        wire::put_head(out, head.major(), head.arg);
    }

    /// Whether a reference to this argument can be written, and every reader will understand it.
    pub fn can_refer_to(self, index: usize, inverted: bool) -> bool {
        match (self.0, self.0.argument_tag(Argument { index, inverted })) {
            (Dialect::Draft05, _) if inverted => index < CBOR_X_SUFFIXES,
            // cbor-x takes neither tag 6 nor 224 for the first prefix.
            (Dialect::Draft05, _) => index > 0,
            (Dialect::Bormann00, _) => !inverted,
            (_, tag) => tag.and_then(Setup::from_tag).is_none(),
        }
    }

    /// How many suffixes can be referred to.
    pub fn most_suffixes(self) -> usize {
        if self.is_flat() {
            CBOR_X_SUFFIXES
        } else {
            usize::MAX
        }
    }

    /// The size of an argument reference, less its rump.
    pub fn argument(self, index: usize, inverted: bool) -> u8 {
        self.argument_heads(index, inverted, false).iter().map(|head| head.size).sum()
    }

    /// Writes an argument reference up to its rump. `bare` says that the rump will be a string, or
    /// an array that no reader could take for `[integer, rump]`, so that tag 6 alone will do.
    #[inline]
    pub fn put_argument(self, index: u32, inverted: bool, bare: bool, out: &mut Vec<u8>) {
        for head in self.argument_heads(index as usize, inverted, bare).iter().take_while(|head| head.size > 0) {
            wire::put_head(out, head.major(), head.arg);
        }
    }

    #[inline]
    fn argument_heads(self, index: usize, inverted: bool, bare: bool) -> [Head; 3] {
        let tag = self.0.argument_tag(Argument { index, inverted });
        let (index, none, six) = (index as u64, Head::default(), Head::new(TAG, dialect::REFERENCE));
        match (tag, self.0.pairs()) {
            (Some(_), _) if bare && index == 0 && !inverted && self.0 == Dialect::Draft12 => [six, none, none],
            (Some(tag), _) => [Head::new(TAG, tag), none, none],
            (None, Some((_, first))) if inverted => [six, Head::new(ARRAY, 2), Head::new(NINT, index - first)],
            (None, Some((first, _))) => [six, Head::new(ARRAY, 2), Head::new(UINT, index - first)],
            (None, None) => [six, none, none],
        }
    }
}

/// The size of a definite string with this much content.
#[inline]
pub fn string_size(len: usize) -> u32 {
    (wire::head_size(len) + len) as u32
}

/// Estimates the size of a reference from how often it is used, since the most used are shortest.
pub struct Ranking {
    /// For each size from 1 up: the uses that it takes to be among the references of that size.
    least_uses: [u32; 4],
}

impl Ranking {
    /// `price` gives the size of the reference at each rank.
    pub fn new(mut uses: Vec<u32>, price: impl Fn(usize) -> u8) -> Ranking {
        uses.sort_unstable_by(|a, b| b.cmp(a));
        let least_uses = [1, 2, 3, 4].map(|size| {
            let ranks: Vec<usize> =
                (0..usize::BITS - 1).map(|bit| 1 << bit).take_while(|&rank| rank <= 2 * uses.len() + 1).collect();
            // How many references have at most this size, or more than there are.
            let room = ranks
                .iter()
                .rev()
                .fold(0, |room, step| if price(room + step - 1) <= size { room + step } else { room });
            match uses.get(room) {
                _ if room == 0 => u32::MAX,
                Some(&first_without) => first_without + 1,
                None => 0,
            }
        });
        Ranking { least_uses }
    }

    #[inline]
    pub fn size(&self, uses: u32) -> u32 {
        1 + self.least_uses.iter().take_while(|&&least| uses < least).count() as u32
    }
}
