//! Packing against a dictionary, with the one-pass writers of `encode::lookup`.
//!
//! The effort says which kinds of entry may be used. Except at `Effort::Lookup`, an item that is long
//! or that the dictionary fits badly is also packed with tables of its own, and the shorter one wins.

use super::{Effort, Packer};
use crate::dialect::Dialect;
use crate::dictionary::Dictionary;
use crate::encode::lookup::{replay, Growing, Lookup, Techniques, Writer};
use crate::encode::{Encoder, Notes, Prices, Tape};
use crate::error::Result;
use crate::tables::MAX_CHAIN;
use crate::wire::{self, MAX_DEPTH};
use alloc::vec::Vec;
use serde::Serialize;

/// Whether the dictionary has done so well that tables of the item's own would hardly do better. The longer
/// an item is, the more it may have to share within itself.
fn is_good_enough(packed_len: usize, plain_len: usize) -> bool {
    match packed_len {
        ..=512 => 3 * packed_len <= 2 * plain_len,
        513..=4096 => 3 * packed_len <= plain_len,
        _ => false,
    }
}

impl Packer<'_> {
    /// Writes a value at `Effort::Lookup`, in draft-19.
    #[inline(always)]
    pub(super) fn look_up<T: Serialize + ?Sized>(&self, dictionary: &Dictionary, value: &T) -> Result<Vec<u8>> {
        let (image, out) =
            (dictionary.image(), Growing::<false> { prices: Prices(Dialect::Draft19), bytes: Tape::small() });
        let mut encoder = Encoder::new(Lookup::new(out, &image, self.recipient.limits()), self.style);
        encoder.value(value)?;
        Ok(encoder.output.finish()?.bytes.take())
    }

    /// Packs an item that is well-formed, and may have notes.
    #[inline]
    pub(super) fn with_dictionary(&self, dictionary: &Dictionary, bytes: &[u8], notes: &Notes) -> Result<Vec<u8>> {
        let mut stripped = Vec::new();
        let plain = if notes.is_empty() {
            bytes
        } else {
            wire::strip_notes(bytes, &mut stripped);
            &stripped
        };
        if wire::skip(plain, 0, MAX_DEPTH).is_err() {
            return self.with_own_tables(bytes, notes);
        }
        if self.effort == Effort::Lookup {
            let (image, out) =
                (dictionary.image(), Growing::<true> { prices: Prices(self.dialect), bytes: Tape::small() });
            let mut writer = Lookup::new(out, &image, self.recipient.limits());
            replay(&mut writer, bytes, notes)?;
            return Ok(writer.finish()?.bytes.take());
        }
        let is_readable = |packed: &Vec<u8>| {
            !self.recipient.needs_trial() || self.recipient.reads(packed, plain.len(), self.dialect, Some(dictionary))
        };
        let Some(packed) = self.write(dictionary, bytes, notes).ok().filter(is_readable) else {
            return self.with_own_tables(bytes, notes);
        };
        if is_good_enough(packed.len(), plain.len()) {
            return Ok(packed);
        }
        Ok(self.with_own_tables(bytes, notes).ok().filter(|own| own.len() < packed.len()).unwrap_or(packed))
    }

    #[inline]
    fn write(&self, dictionary: &Dictionary, bytes: &[u8], notes: &Notes) -> Result<Vec<u8>> {
        let repeats = self.effort != Effort::Marks && self.recipient.max_chain >= MAX_CHAIN;
        let techniques = match self.effort {
            Effort::Best => Techniques { repeats, ..self.recipient.techniques() },
            effort => Techniques { marks: effort == Effort::Marks, repeats, ..Techniques::NONE },
        };
        let (image, prices, limits) = (dictionary.image(), Prices(self.dialect), self.recipient.limits());
        let mut writer = Writer::<true>::new(Tape::small(), (&image, dictionary.known()), prices, limits, techniques);
        replay(&mut writer, bytes, notes)?;
        writer.finish()?;
        Ok(writer.output().take())
    }
}
