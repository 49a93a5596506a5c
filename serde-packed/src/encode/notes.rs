//! What the encoder passes on to the packer about marks.
//!
//! A mark is a note in the encoder's buffer, in front of the value: `wire::NOTE` and a code.

use crate::names;
use alloc::vec::Vec;

const FIRST_GIVEN: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Share,
    /// Whether it is a suffix, and the affix if it is given.
    Affix(bool, Option<&'static str>),
}

#[derive(Debug, Default)]
pub struct Notes {
    /// The item has a mark, so it is to be packed.
    pub marked: bool,
    /// How many notes have been written.
    pub count: usize,
    /// The given affixes, by code, and whether each is a suffix.
    given: Vec<(bool, &'static str)>,
    /// The next newtype's name is a given affix: a suffix if true.
    pub(super) awaiting: Option<bool>,
    /// A filter of the variant names that were written. Noting each one would slow plain writing,
    /// and to share some other string by mistake does no harm.
    variants: u128,
}

#[inline(always)]
fn variant_bit(name: &[u8]) -> u128 {
    let [first, last] = [name.first(), name.last()].map(|byte| byte.map_or(0, |&byte| usize::from(byte)));
    1 << (name.len().wrapping_mul(37).wrapping_add(first * 11 + last) % 128)
}

impl Notes {
    #[inline(always)]
    pub(super) fn variant(&mut self, name: &str) {
        self.variants |= variant_bit(name.as_bytes());
    }

    #[inline]
    pub fn may_be_variant(&self, text: &[u8]) -> bool {
        self.variants != 0 && text.len() <= 64 && self.variants & variant_bit(text) != 0
    }

    /// The code for the newtype with this name, if it needs a note.
    #[inline]
    pub(super) fn code(&mut self, name: &'static str) -> Option<u8> {
        if let Some(suffix) = self.awaiting.take() {
            return Some(self.given(suffix, name));
        }
        match name {
            names::SHARE => return Some(0),
            names::PREFIX => return Some(1),
            names::SUFFIX => return Some(2),
            names::GIVEN_PREFIX => self.awaiting = Some(false),
            names::GIVEN_SUFFIX => self.awaiting = Some(true),
            _ => {}
        }
        None
    }

    fn given(&mut self, suffix: bool, affix: &'static str) -> u8 {
        let index = self.given.iter().position(|&known| known == (suffix, affix)).unwrap_or(self.given.len());
        // Once the codes run out, the packer searches for the affix instead.
        let Ok(code) = u8::try_from(FIRST_GIVEN + index) else {
            return 1 + u8::from(suffix);
        };
        if index == self.given.len() {
            self.given.push((suffix, affix));
        }
        code
    }

    pub fn mark(&self, code: u8) -> Mark {
        match usize::from(code).checked_sub(FIRST_GIVEN).and_then(|index| self.given.get(index)) {
            Some(&(suffix, affix)) => Mark::Affix(suffix, Some(affix)),
            None if code == 0 => Mark::Share,
            None => Mark::Affix(code == 2, None),
        }
    }
}
