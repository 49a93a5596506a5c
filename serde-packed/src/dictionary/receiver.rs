//! An unpacker that owns its dictionaries.

use super::Dictionary;
use crate::de::Unpacker;
use crate::error::Result;
use crate::tables::Options;
use alloc::vec::Vec;
use serde::Deserialize;

/// An [`Unpacker`] together with its dictionaries, for a long-lived receiver. It has no lifetime.
///
/// ```
/// use serde_packed::{Dictionary, OwnedUnpacker, Packer, Unpacker};
///
/// struct Link {
///     packer: Packer<'static>,
///     unpacker: OwnedUnpacker,
/// }
///
/// let dictionary = Dictionary::new(["temperature"], [""; 0])?;
/// let link = Link {
///     packer: Packer::new().owned_dictionary(dictionary.clone()),
///     unpacker: Unpacker::new().owned_dictionary(dictionary),
/// };
/// let bytes = link.packer.to_vec("temperature")?;
/// assert_eq!(link.unpacker.from_slice::<&str>(&bytes)?, "temperature");
/// # Ok::<(), serde_packed::Error>(())
/// ```
///
/// *Needs the feature `alloc`.*
#[derive(Clone, Debug)]
pub struct OwnedUnpacker {
    options: Unpacker<'static>,
    dictionaries: Vec<Dictionary>,
}

/// *These need the feature `alloc`.*
impl Unpacker<'static> {
    /// Like [`dictionary`](Self::dictionary), but without a borrow. Set any other options first.
    #[must_use]
    #[inline]
    pub fn owned_dictionary(self, dictionary: Dictionary) -> OwnedUnpacker {
        OwnedUnpacker { options: self, dictionaries: alloc::vec![dictionary] }
    }
}

impl OwnedUnpacker {
    /// Adds another dictionary, by the rules of [`Unpacker::dictionary`].
    #[must_use]
    #[inline]
    pub fn owned_dictionary(mut self, dictionary: Dictionary) -> OwnedUnpacker {
        match self.dictionaries.iter_mut().find(|earlier| earlier.source_key() == dictionary.source_key()) {
            None => self.dictionaries.push(dictionary),
            Some(earlier) if dictionary.image().extends(&earlier.image()) => *earlier = dictionary,
            Some(earlier) => self.options.options.has_conflict |= !earlier.image().extends(&dictionary.image()),
        }
        self
    }

    /// The unpacker that borrows these dictionaries, which has all the ways to read.
    #[inline]
    pub fn unpacker(&self) -> Unpacker<'_> {
        match &self.dictionaries[..] {
            [only] if !self.options.options.has_dictionary() => self.options.with_only(only.image()),
            _ => self.with_several(),
        }
    }

    fn with_several(&self) -> Unpacker<'_> {
        let mut unpacker = self.options.clone();
        // The owned dictionaries were checked against each other as they were added, but not against one that the
        // unpacker borrows.
        let add = if unpacker.options.has_dictionary() { Options::add } else { Options::add_new };
        self.dictionaries.iter().for_each(|dictionary| add(&mut unpacker.options, dictionary.image()));
        unpacker
    }

    /// Reads one item that is all of `bytes`. The target may borrow from those, and from the dictionaries.
    #[inline]
    pub fn from_slice<'de, T: Deserialize<'de>>(&'de self, bytes: &'de [u8]) -> Result<T> {
        self.unpacker().from_slice(bytes)
    }
}
