//! Writing and reading small messages with one dictionary.

use crate::de::{expect_end, read_with};
use crate::dialect::Dialect;
use crate::dictionary::Dictionary;
use crate::encode::lookup::{Techniques, Writer};
use crate::encode::{Encoder, Prices, Style, Tape};
use crate::error::Result;
use crate::image::Image;
use crate::pack::Audience;
use crate::tables::Options;
use crate::wire::MAX_DEPTH;
use alloc::vec::Vec;
use core::mem::ManuallyDrop;
use serde::{Deserialize, Serialize};

/// How much room [`Codec::append_to`] makes at first.
const LIKELY_LEN: usize = 128;

/// Writes and reads messages with a dictionary, which a [`Trainer`](crate::Trainer) makes.
///
/// It writes in one pass, allocates nothing but its output, and uses every kind of entry that the
/// dictionary has. Clones share the dictionary, and one can serve many threads.
///
/// ```
/// use serde_packed::{Codec, Trainer};
///
/// #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
/// struct Reading {
///     sensor: String,
///     celsius: u8,
/// }
///
/// let reading = |n: u8| Reading { sensor: format!("greenhouse/north/{n}"), celsius: n % 20 };
/// let codec = Codec::new(Trainer::new().train((0..100).map(reading))?);
///
/// let bytes = codec.to_vec(&reading(200))?;
/// assert!(bytes.len() < 24);
/// assert_eq!(codec.from_slice::<Reading>(&bytes)?, reading(200));
/// # Ok::<(), serde_packed::Error>(())
/// ```
///
/// *Needs the feature `alloc`.*
#[derive(Clone, Debug)]
pub struct Codec {
    /// The dictionary to write with.
    dictionary: Dictionary,
    /// The reader that messages are written for.
    audience: Audience,
    max_depth: usize,
}

impl Codec {
    /// A codec with this dictionary, and the default limits of an [`Unpacker`](crate::Unpacker).
    pub fn new(dictionary: Dictionary) -> Codec {
        let audience = Audience { scratch: dictionary.scratch(), ..Audience::default() };
        Codec { audience, dictionary, max_depth: MAX_DEPTH }
    }

    /// Sets how many bytes references may add to a message, as [`Unpacker::max_size`](crate::Unpacker::max_size) does.
    /// The codec also writes within that limit, by packing less where it must.
    #[must_use]
    pub fn max_size(mut self, bytes: u64) -> Codec {
        self.audience.max_size = Some(bytes);
        self
    }

    /// Sets how many references may lead to one value, as [`Unpacker::max_chain`](crate::Unpacker::max_chain) does.
    /// The codec also writes within that limit.
    #[must_use]
    pub fn max_chain(mut self, references: usize) -> Codec {
        self.audience.max_chain = crate::tables::chain_limit(references);
        self
    }

    /// Sets the level of nesting that is refused in reading, as [`Unpacker::max_depth`](crate::Unpacker::max_depth) does.
    #[must_use]
    pub fn max_depth(mut self, levels: usize) -> Codec {
        self.max_depth = levels;
        self
    }

    /// Writes a message.
    ///
    /// It is an error if the value has a tag or a simple value that packing uses, such as tag 6.
    #[inline]
    pub fn to_vec<T: Serialize + ?Sized>(&self, value: &T) -> Result<Vec<u8>> {
        let (mut tape, outcome) = self.write(spare_tape(), value);
        let outcome = outcome.map(|()| tape.written().to_vec());
        keep_spare(tape);
        outcome
    }

    /// Writes a message at the end of a buffer. After an error, the buffer is as it was.
    pub fn append_to<T: Serialize + ?Sized>(&self, buffer: &mut Vec<u8>, value: &T) -> Result<()> {
        let (len, likely) = (buffer.len(), LIKELY_LEN.min(buffer.capacity() - buffer.len()));
        let (mut tape, outcome) = self.write(Tape::after(core::mem::take(buffer), likely), value);
        if outcome.is_err() {
            tape.truncate(len);
        }
        *buffer = tape.take();
        outcome
    }

    /// Writes a message to a writer, in one piece. If the value fails, nothing is written.
    #[cfg(feature = "std")]
    pub fn to_writer<W: std::io::Write, T: Serialize + ?Sized>(&self, mut writer: W, value: &T) -> Result<()> {
        Ok(writer.write_all(&self.to_vec(value)?)?)
    }

    /// Reads a message that is all of `bytes`. It may be plain CBOR too.
    ///
    /// The target may borrow from the bytes and from the dictionary. For `&str` fields, train with
    /// [`borrowable`](crate::Trainer::borrowable).
    #[inline]
    pub fn from_slice<'de, T: Deserialize<'de>>(&'de self, bytes: &'de [u8]) -> Result<T> {
        let mut end = 0;
        let value = self.read(bytes, &mut end)?;
        expect_end(bytes, end).map(|()| value)
    }

    /// Reads the message that `bytes` begin with, and gives the bytes after it too.
    #[inline]
    pub fn take_from_slice<'de, T: Deserialize<'de>>(&'de self, bytes: &'de [u8]) -> Result<(T, &'de [u8])> {
        let mut end = 0;
        let value = self.read(bytes, &mut end)?;
        Ok((value, &bytes[end..]))
    }

    /// Reads a message, and notes where it ends. The options are made here, so that the compiler sees that most are constant.
    #[inline(always)]
    fn read<'de, T: Deserialize<'de>>(&'de self, bytes: &'de [u8], end: &mut usize) -> Result<T> {
        let (dictionary, Audience { max_size, max_chain, .. }) = (self.dictionary.image(), self.audience);
        let has_implicit = dictionary.source.is_empty();
        // They own no memory.
        let options = ManuallyDrop::new(Options {
            dictionary,
            has_implicit,
            max_size,
            max_chain,
            max_depth: self.max_depth,
            ..Options::new()
        });
        read_with(&options, bytes, end)
    }

    /// Appends a message to the tape, and gives the tape back even if that fails.
    #[inline(always)]
    fn write<T: Serialize + ?Sized>(&self, tape: Tape, value: &T) -> (Tape, Result<()>) {
        let (mut image, mut limits, mut techniques) =
            (self.dictionary.image(), self.audience.limits(), self.audience.techniques());
        if !self.audience.can_use(&self.dictionary) {
            (image, limits.max_size, techniques) = (Image::EMPTY, Some(0), Techniques::NONE);
        }
        let writer =
            Writer::<false>::new(tape, (&image, self.dictionary.known()), Prices(Dialect::Draft19), limits, techniques);
        let mut encoder = Encoder::new(writer, Style::default());
        let outcome = encoder.value(value).and_then(|()| encoder.output.finish());
        (core::mem::take(encoder.output.output()), outcome)
    }
}

#[cfg(feature = "std")]
std::thread_local! {
    /// Messages are written here and then copied. Growing and trimming a vector for each took a sixth of the instructions.
    static SPARE: core::cell::Cell<Tape> = const { core::cell::Cell::new(Tape::EMPTY) };
}

#[inline(always)]
fn spare_tape() -> Tape {
    #[cfg(feature = "std")]
    return SPARE.try_with(core::cell::Cell::take).unwrap_or_default();
    #[cfg(not(feature = "std"))]
    return Tape::small();
}

/// Keeps a tape for the thread's next message, unless it has grown large.
#[inline(always)]
fn keep_spare(mut tape: Tape) {
    tape.truncate(0);
    #[cfg(feature = "std")]
    if tape.capacity() <= 64 << 10 {
        // That fails only while the thread ends.
        SPARE.try_with(|spare| spare.set(tape)).ok();
    }
}
