//! The name by which a message asks for a dictionary.

use crate::dialect::{self, Setup};
use crate::error::{Error, ErrorKind, Result};
use crate::sharing::Shared;
use crate::wire::{self, Head, ARRAY, MAX_PACKED_DEPTH, TEXT};
use alloc::vec::Vec;
use core::fmt::{self, Write};

/// The name of a dictionary, as a message has it: five characters of its fingerprint, a URI or a CRI.
///
/// It can be the key of a map. It is shown as its text, with any control character escaped, or in diagnostic
/// notation if it is a CRI. The text comes from the message, so check it before you use it as a path.
///
/// ```
/// let dictionary = serde_packed::Dictionary::new(["hectopascal"], [""; 0])?.with_source("lab:1");
/// let message = serde_packed::Codec::new(dictionary).to_vec("hectopascal")?;
/// assert_eq!(serde_packed::source_of(&message)?.unwrap().to_string(), "lab:1");
/// # Ok::<(), serde_packed::Error>(())
/// ```
///
/// *Needs the feature `alloc`.*
#[derive(Clone, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Source(Shared<[u8]>);

impl Source {
    /// The source that this item of plain CBOR is. All ways to write it give an equal one.
    pub(super) fn from_plain(plain: &[u8]) -> Result<Source> {
        let mut key = Vec::new();
        wire::identity(plain, &mut key)?;
        let key = dialect::without_uri_tag(&key);
        if !matches!(key[0] & 0xe0, TEXT | ARRAY) {
            return Err(Error::new(ErrorKind::Setup, "a dictionary's source must be a URI (text) or a CRI (an array)"));
        }
        Ok(Source::from_key(key))
    }

    /// The source that has this deterministic encoding.
    pub(super) fn from_key(key: &[u8]) -> Source {
        Source(key.into())
    }

    /// The source in deterministic encoding.
    pub(crate) fn key(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(text) = wire::content(&self.0, TEXT).and_then(wire::as_text) else {
            return crate::notation::display(&self.0, f);
        };
        text.chars().try_for_each(|c| match c {
            '\'' | '"' => f.write_char(c),
            _ => write!(f, "{}", c.escape_debug()),
        })
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Source({self})")
    }
}

/// The source of the dictionary that a message names, if it names one. This needs no dictionary.
///
/// ```
/// use serde_packed::{source_of, Codec, Dictionary};
///
/// let dictionary = Dictionary::new(["temperature"], [""; 0])?.with_fingerprint();
/// let bytes = Codec::new(dictionary.clone()).to_vec("temperature")?;
/// assert_eq!(source_of(&bytes)?.as_ref(), dictionary.source());
/// assert_eq!(source_of(&serde_packed::to_vec("temperature")?)?, None);
/// # Ok::<(), serde_packed::Error>(())
/// ```
///
/// A message names the oldest [ancestor](crate::Dictionary::ancestors) that has the entries which it uses. Nothing in
/// a message shows that it needs an implicit dictionary. Of a sequence, this looks at the first item, and of an item
/// that names several dictionaries, it gives the first. It is an error if that item is not well-formed.
///
/// *Needs the feature `alloc`.*
pub fn source_of(bytes: &[u8]) -> Result<Option<Source>> {
    let mut setup = None;
    wire::skip_with(bytes, 0, MAX_PACKED_DEPTH, &mut |bytes, first_byte, pos| {
        let head = || Head::try_read(bytes, pos).filter(|head| head.tag() == Some(Setup::ByReference as u64));
        if setup.is_none() && first_byte & 0xe0 == wire::TAG {
            setup = head().map(|head| pos + head.len());
        }
    })?;
    let Some(content) = setup else { return Ok(None) };
    // The source comes after one, two or four counts, and before the data.
    let parts: Vec<&[u8]> = wire::elements(&bytes[content..]).take(7).collect();
    let ([_, source, _] | [_, _, source, _] | [_, _, _, _, source, _]) = parts[..] else {
        return Err(crate::error::Cause::SetupShape.at(content));
    };
    let source = crate::unpack(source).and_then(|plain| Source::from_plain(&plain));
    source.map(Some).map_err(|error| error.unplaced().at(content as u64))
}

impl Error {
    /// The dictionary that a message names and the reader lacks, if that is what went wrong.
    ///
    /// A program can then load it, give it to [`Codec::also_reading`](crate::Codec::also_reading), and try again.
    ///
    /// *Needs the feature `alloc`.*
    pub fn missing_dictionary(&self) -> Option<Source> {
        Source::from_plain(self.unknown_source()?).ok()
    }
}
