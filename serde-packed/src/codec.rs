//! Writing small messages with a dictionary, and reading them with that and any older ones.

use crate::de::{if_at_end, read_with};
use crate::dialect::Dialect;
use crate::dictionary::{Dictionary, Source};
use crate::encode::lookup::{Techniques, Writer};
use crate::encode::{Encoder, Prices, Style, Tape};
use crate::error::{Cause, Result};
use crate::image::Image;
use crate::pack::Recipient;
use crate::sharing::Shared;
use crate::tables::Options;
use crate::wire::MAX_DEPTH;
use alloc::vec::Vec;
use core::mem::ManuallyDrop;
use serde::{Deserialize, Serialize};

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
    recipient: Recipient,
    pub(crate) max_depth: usize,
    /// The other dictionaries that it reads with. Each has a source that no other of these has.
    others: Option<Shared<[Dictionary]>>,
}

impl Codec {
    /// A codec with this dictionary, and the default limits of an [`Unpacker`](crate::Unpacker).
    pub fn new(dictionary: Dictionary) -> Codec {
        let recipient = Recipient { scratch: dictionary.scratch(), ..Recipient::default() };
        Codec { recipient, dictionary, max_depth: MAX_DEPTH, others: None }
    }

    /// Also reads the messages of another dictionary, such as the one that was in use before this.
    ///
    /// There is no need to give the [ancestors](Dictionary::ancestors) of one that it has. It is an error if no message
    /// could tell two dictionaries apart: if they have the same source or none, and neither extends the other.
    ///
    /// ```
    /// use serde_packed::{Codec, Trainer};
    ///
    /// let (old, new) = (Trainer::new().train(["pressure"; 9])?, Trainer::new().train(["temperature"; 9])?);
    /// let row = Codec::new(old.clone()).to_vec("pressure")?;
    ///
    /// let codec = Codec::new(new);
    /// let error = codec.from_slice::<String>(&row).unwrap_err();
    /// assert_eq!(error.missing_dictionary().as_ref(), old.source());
    /// assert_eq!(codec.also_reading(old)?.from_slice::<String>(&row)?, "pressure");
    /// # Ok::<(), serde_packed::Error>(())
    /// ```
    #[inline]
    pub fn also_reading(self, other: Dictionary) -> Result<Codec> {
        let has_same_source = |known: &&Dictionary| known.source() == other.source();
        let same_source = self.others().iter().chain([&self.dictionary]).find(has_same_source);
        match same_source {
            Some(known) if known.extends(&other) => return Ok(self),
            Some(known) if !other.image().extends(&known.image()) => return Err(Cause::TwoDictionaries.error()),
            _ => {}
        }
        let mut others: Vec<Dictionary> =
            self.others().iter().filter(|known| !has_same_source(known)).cloned().collect();
        others.push(other);
        Ok(Codec { others: Some(others.into()), ..self })
    }

    /// Drops the dictionary with this source that [`also_reading`](Self::also_reading) has added, if there is one.
    /// `None` is for an implicit dictionary. The one that the codec writes with always stays.
    #[must_use]
    #[inline]
    pub fn no_longer_reading(self, source: Option<&Source>) -> Codec {
        let kept: Shared<[Dictionary]> =
            self.others().iter().filter(|other| other.source() != source).cloned().collect();
        Codec { others: (!kept.is_empty()).then_some(kept), ..self }
    }

    /// The dictionary that it writes with.
    pub fn dictionary(&self) -> &Dictionary {
        &self.dictionary
    }

    fn others(&self) -> &[Dictionary] {
        self.others.as_deref().unwrap_or_default()
    }

    /// Sets how many bytes references may add to a message, as [`Unpacker::max_size`](crate::Unpacker::max_size) does.
    /// The codec also writes within that limit, by packing less where it must.
    #[must_use]
    pub fn max_size(mut self, bytes: u64) -> Codec {
        self.recipient.max_size = Some(bytes);
        self
    }

    /// Sets how many references may lead to one value, as [`Unpacker::max_chain`](crate::Unpacker::max_chain) does.
    /// The codec also writes within that limit.
    #[must_use]
    #[inline]
    pub fn max_chain(mut self, references: usize) -> Codec {
        self.recipient.max_chain = crate::tables::chain_limit(references);
        self
    }

    /// Sets the level of nesting that is refused in reading, as [`Unpacker::max_depth`](crate::Unpacker::max_depth)
    /// does.
    #[must_use]
    pub fn max_depth(mut self, levels: usize) -> Codec {
        self.max_depth = levels;
        self
    }

    /// Writes a message.
    ///
    /// It is an error if the value has a tag or a simple value that packing uses, such as tag 6. Maps keep their order.
    /// A struct that has changed since the dictionary was made may get the order that its fields had then.
    #[inline]
    pub fn to_vec<T: Serialize + ?Sized>(&self, value: &T) -> Result<Vec<u8>> {
        self.write(value, <[u8]>::to_vec)
    }

    /// Writes a message at the end of a buffer. After an error or a panic, the buffer is as it was.
    pub fn append_to<T: Serialize + ?Sized>(&self, buffer: &mut Vec<u8>, value: &T) -> Result<()> {
        self.write(value, |message| buffer.extend_from_slice(message))
    }

    /// Writes a message to a writer, in one piece. If the value fails, nothing is written.
    #[cfg(feature = "std")]
    pub fn to_writer<W: std::io::Write, T: Serialize + ?Sized>(&self, mut writer: W, value: &T) -> Result<()> {
        Ok(self.write(value, |message| writer.write_all(message))??)
    }

    /// Reads a message that is all of `bytes`. It may be plain CBOR too.
    ///
    /// The target may borrow from the bytes and from the dictionary. For `&str` fields, train with
    /// [`borrowable`](crate::Trainer::borrowable).
    #[inline]
    pub fn from_slice<'de, T: Deserialize<'de>>(&'de self, bytes: &'de [u8]) -> Result<T> {
        let mut end = 0;
        let result = self.read(bytes, &mut end);
        if_at_end(result, bytes, end)
    }

    /// Reads the message that `bytes` begin with, and gives the bytes after it too.
    #[inline]
    pub fn take_from_slice<'de, T: Deserialize<'de>>(&'de self, bytes: &'de [u8]) -> Result<(T, &'de [u8])> {
        let mut end = 0;
        let value = self.read(bytes, &mut end)?;
        Ok((value, &bytes[end..]))
    }

    /// Reads a message, and notes where it ends.
    #[inline(always)]
    fn read<'de, T: Deserialize<'de>>(&'de self, bytes: &'de [u8], end: &mut usize) -> Result<T> {
        if self.others.is_some() {
            return self.read_with_others(bytes, end);
        }
        // With one dictionary the options own no memory, so the code that would drop them can be left out.
        read_with(&ManuallyDrop::new(self.options(&self.dictionary)), bytes, end)
    }

    #[inline(never)]
    fn read_with_others<'de, T: Deserialize<'de>>(&'de self, bytes: &'de [u8], end: &mut usize) -> Result<T> {
        read_with(&self.options_with_others(), bytes, end)
    }

    /// The options for reading with `dictionary`. They are built anew for each message, so that the compiler sees that
    /// most of them are constant.
    #[inline(always)]
    fn options<'d>(&self, dictionary: &'d Dictionary) -> Options<'d> {
        let (dictionary, Recipient { max_size, max_chain, .. }) = (dictionary.image(), self.recipient);
        let has_implicit = dictionary.source.is_empty();
        Options { dictionary, has_implicit, max_size, max_chain, max_depth: self.max_depth, ..Options::new() }
    }

    #[inline]
    fn options_with_others(&self) -> Options<'_> {
        // If another dictionary has the same source as the codec's own, it is an extension, and is read in place of
        // the codec's.
        let has_same_source = |other: &&Dictionary| other.source() == self.dictionary.source();
        let mut options = self.options(self.others().iter().find(has_same_source).unwrap_or(&self.dictionary));
        options.named.reserve_exact(self.others().len());
        self.others().iter().filter(|other| !has_same_source(other)).for_each(|other| options.add_new(other.image()));
        options
    }

    /// Writes a message, and lets `take` copy it.
    #[inline(always)]
    fn write<T: Serialize + ?Sized, R>(&self, value: &T, take: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let (mut image, mut limits, mut techniques) =
            (self.dictionary.image(), self.recipient.limits(), self.recipient.techniques());
        if !self.recipient.can_use(&self.dictionary) {
            (image, limits.max_size, techniques) = (Image::EMPTY, Some(0), Techniques::NONE);
        }
        let writer = Writer::<false>::new(
            spare_tape(),
            (&image, self.dictionary.known()),
            Prices(Dialect::Draft19),
            limits,
            techniques,
        );
        let mut encoder = Encoder::new(writer, Style::default());
        let outcome = encoder.value(value).and_then(|()| encoder.output.finish());
        let tape = core::mem::take(encoder.output.output());
        let outcome = outcome.map(|()| take(tape.as_slice()));
        keep_spare(tape);
        outcome
    }
}

#[cfg(feature = "std")]
std::thread_local! {
    /// Messages are written here and then copied. Growing and trimming a vector for each took a sixth of the
    /// instructions.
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
        // `try_with` fails only while the thread ends.
        SPARE.try_with(|spare| spare.set(tape)).ok();
    }
}
