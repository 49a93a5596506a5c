//! Writing small messages with a dictionary, and reading them with that and any older ones.

use crate::de::Unpacker;
use crate::dialect::Dialect;
use crate::dictionary::{Dictionary, Source};
use crate::encode::lookup::{ReaderLimits, Techniques, Writer};
use crate::encode::{Encoder, Style, Tape};
use crate::error::{Cause, Result};
use crate::image::Image;
use crate::sharing::Shared;
use crate::tables::{Options, MAX_CHAIN};
use crate::wire::MAX_DEPTH;
use alloc::vec::Vec;
use serde::{Deserialize, Serialize};

/// The longest chain of references in a text that has no template: a prefix, a suffix, a join and a piece.
const CUT_CHAIN: u32 = 4;

/// Writes and reads messages with a dictionary, which a [`Trainer`](crate::Trainer) makes.
///
/// It writes in one pass, into a buffer that the thread keeps, and uses every kind of entry that the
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
    /// The options for reading. Messages are written for a reader that has them.
    pub(crate) reader: Unpacker<'static>,
    /// The other dictionaries that it reads with. Each has a source that no other of these has.
    others: Option<Shared<[Dictionary]>>,
    plan: Plan,
}

/// What a codec's writer may do, so that the codec's reader takes the result.
#[derive(Clone, Copy, Debug)]
struct Plan {
    uses_dictionary: bool,
    limits: ReaderLimits,
    techniques: Techniques,
}

impl Plan {
    fn new(dictionary: &Dictionary, options: &Options<'_>) -> Plan {
        let takes_draft_19 = options.unpacking && options.dialect.is_none_or(|dialect| dialect == Dialect::Draft19);
        // Looking for splices in a record makes a chain one longer.
        if !takes_draft_19 || options.max_chain <= dictionary.image().has_splices.into() {
            let limits = ReaderLimits { max_size: Some(0), longest_cut: 0 };
            return Plan { uses_dictionary: false, limits, techniques: Techniques::NONE };
        }
        let limits = ReaderLimits {
            max_size: options.max_size.map(|size| size.try_into().unwrap_or(usize::MAX)),
            longest_cut: if options.max_chain < CUT_CHAIN { 0 } else { dictionary.scratch().unwrap_or(usize::MAX) },
        };
        let all = dictionary.scratch().is_none() && options.max_chain >= MAX_CHAIN;
        let techniques = Techniques { runs: all, cuts: true, templates: all, repeats: all, merges: all };
        Plan { uses_dictionary: true, limits, techniques }
    }
}

impl Codec {
    /// A codec with this dictionary, and the default options of an [`Unpacker`].
    pub fn new(dictionary: Dictionary) -> Codec {
        Codec { plan: Plan::new(&dictionary, &Options::new()), dictionary, reader: Unpacker::new(), others: None }
    }

    /// Reads with the options of this unpacker. A limit that it leaves at the default stays as the codec has it.
    ///
    /// The codec also writes for those options: within the limits, `human_readable` if that is on, and as plain CBOR if
    /// they rule out the references of draft-19.
    ///
    /// ```
    /// use serde_packed::{Codec, ErrorKind, Trainer, Unpacker};
    ///
    /// let codec = Codec::new(Trainer::new().train(["pressure"; 9])?).reading(Unpacker::new().validate_tags(true));
    /// assert_eq!(codec.from_slice::<u8>(b"\xc0\x05").unwrap_err().kind(), ErrorKind::InvalidTag); // 0(5) is no date
    /// # Ok::<(), serde_packed::Error>(())
    /// ```
    #[must_use]
    pub fn reading(self, mut reader: Unpacker<'static>) -> Codec {
        let (new, old) = (&mut reader.options, &self.reader.options);
        new.max_size = new.max_size.or(old.max_size);
        new.max_chain = if new.max_chain == MAX_CHAIN { old.max_chain } else { new.max_chain };
        new.max_depth = if new.max_depth == MAX_DEPTH { old.max_depth } else { new.max_depth };
        self.with_reader(|_| reader)
    }

    fn with_reader(self, change: impl FnOnce(Unpacker<'static>) -> Unpacker<'static>) -> Codec {
        let reader = change(self.reader);
        Codec { plan: Plan::new(&self.dictionary, &reader.options), reader, ..self }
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

    /// Sets [`Unpacker::max_size`]. The codec also writes within that limit, by packing less where it must.
    #[must_use]
    pub fn max_size(self, bytes: u64) -> Codec {
        self.with_reader(|reader| reader.max_size(bytes))
    }

    /// Sets [`Unpacker::max_chain`]. The codec also writes within that limit.
    #[must_use]
    pub fn max_chain(self, references: usize) -> Codec {
        self.with_reader(|reader| reader.max_chain(references))
    }

    /// Sets [`Unpacker::max_depth`].
    #[must_use]
    pub fn max_depth(self, levels: usize) -> Codec {
        self.with_reader(|reader| reader.max_depth(levels))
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
        self.unpacker().from_slice(bytes)
    }

    /// Reads the message that `bytes` begin with, and gives the bytes after it too.
    pub fn take_from_slice<'de, T: Deserialize<'de>>(&'de self, bytes: &'de [u8]) -> Result<(T, &'de [u8])> {
        self.unpacker().take_from_slice(bytes)
    }

    /// An unpacker with the codec's options and dictionaries. It has the other ways to read, such as
    /// [`unpack`](Unpacker::unpack) and [`view`](Unpacker::view).
    #[inline(always)]
    pub fn unpacker(&self) -> Unpacker<'_> {
        if self.others.is_some() || self.reader.options.has_dictionary() {
            return self.unpacker_for_several();
        }
        self.reader.with_only(self.dictionary.image())
    }

    fn unpacker_for_several(&self) -> Unpacker<'_> {
        // If another dictionary has the same source as the codec's own, it is an extension, and is read in place of
        // the codec's.
        let has_same_source = |other: &&Dictionary| other.source() == self.dictionary.source();
        let mut unpacker =
            self.reader.with_only(self.others().iter().find(has_same_source).unwrap_or(&self.dictionary).image());
        let (options, given) = (&mut unpacker.options, &self.reader.options);
        self.others().iter().filter(|other| !has_same_source(other)).for_each(|other| options.add_new(other.image()));
        if given.has_dictionary() {
            options.add(given.dictionary);
        }
        given.named.iter().for_each(|&image| options.add(image));
        unpacker
    }

    /// A writer that uses only what its reader takes. That is the codec itself, or the device that the dictionary is for.
    #[inline(always)]
    fn writer<'c>(&'c self, image: &'c Image<'c>) -> Writer<'c> {
        let (known, Plan { uses_dictionary, limits, techniques }) = (self.dictionary.known(), self.plan);
        let image = if uses_dictionary { image } else { &Image::EMPTY };
        Writer::new(spare_tape(), (image, known), limits, techniques)
    }

    /// Writes a message, and lets `take` copy it.
    #[inline(always)]
    fn write<T: Serialize + ?Sized, R>(&self, value: &T, take: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let (image, human_readable) = (self.dictionary.image(), self.reader.options.human_readable);
        let mut encoder = Encoder::new(self.writer(&image), Style { human_readable, ..Style::default() });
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
