//! A dictionary that is made at run time, and its file.

use super::compile::compile;
use super::indexing::index;
use super::lineage::Lineage;
use super::{Settings, Source};
use crate::de::Unpacker;
use crate::dialect;
use crate::encode::lookup::WriterTables;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::image::{compiled::Compiled, fingerprint, Image, Table};
use crate::sharing::Shared;
use crate::tables::cost;
use crate::unpack;
use crate::wire::{self, Head, ARRAY, MAP, MAX_DEPTH, TEXT};
use alloc::vec::Vec;
use core::fmt;
use serde::Serialize;

/// The keys of the file, before those of its `Settings`.
const KEYS: [&str; 4] = ["shared", "arguments", "source", "extends"];
const EMPTY_ARRAY: &[u8] = &[ARRAY];

/// Shared items and arguments that writer and reader both have, so that they need not be sent.
///
/// A dictionary with no source is the application's implicit tables, and takes no bytes on the
/// wire. One with a source is named in each message by tag 213, so that a reader can have several.
///
/// It is checked and unpacked once, when it is made. Clones share their contents.
///
/// ```
/// use serde_packed::{Codec, Dictionary, Unpacker};
///
/// let dictionary = Dictionary::new(["temperature", "celsius"], [""; 0])?;
/// let bytes = Codec::new(dictionary.clone()).to_vec(&["temperature", "celsius"])?;
/// assert_eq!(bytes.len(), 3);
/// let words: [&str; 2] = Unpacker::new().dictionary(&dictionary).from_slice(&bytes)?;
/// assert_eq!(words, ["temperature", "celsius"]);
/// # Ok::<(), serde_packed::Error>(())
/// ```
///
/// *Needs the feature `alloc`.*
#[derive(Clone)]
pub struct Dictionary {
    contents: Shared<Contents>,
    source: Option<Source>,
    /// The dictionaries that it extends. It keeps them only if its source is its fingerprint.
    lineage: Option<Shared<Lineage>>,
    settings: Shared<Settings>,
}

struct Contents {
    /// Each table as it was given: an array whose entries may refer to each other.
    written: [Vec<u8>; 2],
    // This field and those after it are the parts of the dictionary's `Image`.
    slots: [Vec<u8>; 2],
    entries: Vec<u8>,
    compiled: Compiled,
    index: Vec<u8>,
    known: WriterTables,
    has_splices: bool,
    has_undefined: bool,
}

impl Contents {
    #[inline]
    fn image(&self) -> Image<'_> {
        Image {
            slots: [&self.slots[0], &self.slots[1]],
            entries: &self.entries,
            compiled: &self.compiled,
            source: &[],
            earlier_sources: &[],
            earlier_lengths: &[],
            index: &self.index,
            has_splices: self.has_splices,
            has_undefined: self.has_undefined,
        }
    }
}

fn encode_all<I: IntoIterator<Item: Serialize>>(entries: I) -> Result<Vec<u8>> {
    crate::encode::plain(&entries.into_iter().collect::<Vec<_>>())
}

impl Dictionary {
    /// A dictionary with these shared items and arguments. Put the most used first.
    ///
    /// An argument may be a prefix or suffix, a map of defaults, or a function: for a record,
    /// `Tagged::new(Some(114), keys)`. Entries may refer to each other.
    pub fn new<S, A>(shared: S, arguments: A) -> Result<Dictionary>
    where
        S: IntoIterator<Item: Serialize>,
        A: IntoIterator<Item: Serialize>,
    {
        Dictionary::from_tables(&encode_all(shared)?, &encode_all(arguments)?)
    }

    /// Loads a dictionary file: a CBOR map with the arrays `shared` and `arguments` and, for use
    /// by reference, a `source`. Each may be left out.
    pub fn from_slice(file: &[u8]) -> Result<Dictionary> {
        let bad = |pos: usize| {
            let text = "a dictionary must be a map of `shared` and `arguments`, both arrays, and `source`";
            Error::new(ErrorKind::Setup, text).at(pos as u64)
        };
        let head = Head::read(file, 0)?;
        if head.major() != MAP {
            return Err(bad(0));
        }
        let end = wire::skip(file, 0, MAX_DEPTH)?;
        if end != file.len() {
            return Err(Cause::Trailing.error().at(end as u64 + 1));
        }
        let (mut fields, mut pos) = ([None; KEYS.len() + Settings::KEYS.len()], head.len());
        while pos < end - usize::from(head.is_indefinite()) {
            let (key, value) = (Head::read(file, pos)?, wire::skip(file, pos, MAX_DEPTH)?);
            let name = &file[pos + key.len()..value];
            let field =
                KEYS.iter().chain(&Settings::KEYS).position(|known| key.major() == TEXT && known.as_bytes() == name);
            let field = field
                .filter(|&i| fields[i].is_none() && (i > Table::Arguments as usize || file[value] & 0xe0 == ARRAY))
                .ok_or_else(|| bad(pos))?;
            pos = wire::skip(file, value, MAX_DEPTH)?;
            fields[field] = Some(&file[value..pos]);
        }
        let dictionary = Dictionary::from_tables(fields[0].unwrap_or(EMPTY_ARRAY), fields[1].unwrap_or(EMPTY_ARRAY))?;
        let dictionary = dictionary.with_settings(Settings::parse(&fields[KEYS.len()..])?);
        let named = fields[2].map_or(Ok(dictionary.clone()), |source| dictionary.with_encoded_source(source))?;
        let Some(extends) = fields[3] else {
            return Ok(named);
        };
        let lengths =
            crate::de::from_slice(extends).map_err(|error| error.unplaced().within(format_args!("extends")))?;
        let own = named.clone().with_lineage(lengths)?;
        if own.source != named.source {
            return Err(Error::new(
                ErrorKind::Setup,
                "the dictionary's entries are not those that its fingerprint was made of",
            ));
        }
        Ok(own)
    }

    /// The dictionary file, which [`from_slice`](Self::from_slice) loads.
    pub fn to_vec(&self) -> Vec<u8> {
        let [shared, arguments] = &self.contents.written;
        let extends = self.lineage.as_ref().and_then(|lineage| crate::encode::plain(&lineage.lengths).ok());
        let settings = self.settings.encode();
        let mut values = alloc::vec![Some(&shared[..]), Some(arguments), self.source_key(), extends.as_deref()];
        values.extend(settings.iter().map(Option::as_deref));
        let mut file = alloc::vec![MAP + values.iter().flatten().count() as u8];
        for (key, value) in KEYS.iter().chain(&Settings::KEYS).zip(values) {
            if let Some(value) = value {
                wire::put_string(&mut file, TEXT, key.as_bytes());
                file.extend_from_slice(value);
            }
        }
        file
    }

    /// The image that a [`StaticDictionary`](crate::StaticDictionary) reads in place, as from flash.
    ///
    /// It has the entries unpacked, an index of them, and the source if there is one. Keep the
    /// [file](Self::to_vec) too: only that can be loaded again, or extended.
    pub fn compile(&self) -> Vec<u8> {
        self.image().to_file()
    }

    /// Names the dictionary by a URI, which messages then carry. It is only a name, and never fetched.
    ///
    /// A name checks nothing: another dictionary under the same one gives wrong data with no error. Prefer
    /// [`with_fingerprint`](Self::with_fingerprint).
    #[must_use]
    pub fn with_source(self, uri: &str) -> Dictionary {
        let mut source = Vec::new();
        wire::put_string(&mut source, TEXT, uri.as_bytes());
        Dictionary { source: Some(Source::from_key(&source)), lineage: None, ..self }
    }

    /// Names the dictionary by a CRI, which must serialize as an array. Sources are compared as data, so to accept a
    /// URI as well, give the reader both.
    pub fn with_cri<T: Serialize + ?Sized>(self, cri: &T) -> Result<Dictionary> {
        self.with_encoded_source(&crate::encode::plain(cri)?)
    }

    /// Names the dictionary by a source that is made of its fingerprint.
    ///
    /// That adds at most 12 bytes to a message, and a reader with another dictionary gets an error. One that
    /// [extends](crate::Trainer::extending) this has a new source, and reads this one's messages too.
    #[must_use]
    pub fn with_fingerprint(self) -> Dictionary {
        let lineage = self.lineage.clone().unwrap_or_default();
        let source = Source::from_key(&fingerprint::source(self.fingerprint()));
        Dictionary { source: Some(source), lineage: Some(lineage), ..self }
    }

    /// The name by which messages ask for it. An implicit dictionary has none.
    pub fn source(&self) -> Option<&Source> {
        self.source.as_ref()
    }

    /// A hash of the entries, whatever the source. It is the same in every release and on every machine.
    ///
    /// Two sides can compare it once, in place of naming the dictionary in each message. It guards
    /// against mistakes, and not against someone who forges a dictionary.
    pub fn fingerprint(&self) -> u64 {
        self.image().fingerprint()
    }

    fn with_lineage(self, lengths: Vec<[usize; 2]>) -> Result<Dictionary> {
        let lineage = Lineage::new(&self.image(), lengths)?;
        Ok(Dictionary { lineage: Some(Shared::new(lineage)), ..self }.with_fingerprint())
    }

    /// The number of shared items.
    pub fn shared_len(&self) -> usize {
        self.len(Table::Shared)
    }

    /// The number of arguments.
    pub fn arguments_len(&self) -> usize {
        self.len(Table::Arguments)
    }

    /// A shared item as plain CBOR, with no references. `None` if there is none at this index.
    pub fn shared(&self, index: usize) -> Option<&[u8]> {
        self.image().entry(Table::Shared, index)
    }

    /// An argument as plain CBOR, with no references. `None` if there is none at this index.
    pub fn argument(&self, index: usize) -> Option<&[u8]> {
        self.image().entry(Table::Arguments, index)
    }

    fn with_encoded_source(self, source: &[u8]) -> Result<Dictionary> {
        Ok(Dictionary { source: Some(Source::from_plain(&crate::unpack(source)?)?), lineage: None, ..self })
    }

    /// The dictionary that has these tables, which begin with this one's.
    pub(crate) fn extended(&self, shared: &[u8], arguments: &[u8]) -> Result<Dictionary> {
        let count = |table: &[u8]| wire::elements(table).count();
        let own = [self.shared_len(), self.arguments_len()];
        let mut earlier = self.lineage().map_or_else(Vec::new, |lineage| lineage.lengths.clone());
        if own != [0, 0] && own != [count(shared), count(arguments)] {
            earlier.push(own);
        }
        self.with_tables(shared, arguments, earlier)
    }

    /// A dictionary with other tables, and the same kind of name as this one. If it is named by its fingerprint,
    /// `earlier` has the table lengths of its ancestors.
    pub(super) fn with_tables(&self, shared: &[u8], arguments: &[u8], earlier: Vec<[usize; 2]>) -> Result<Dictionary> {
        let new = Dictionary {
            source: self.source.clone(),
            settings: self.settings.clone(),
            ..Dictionary::from_tables(shared, arguments)?
        };
        if self.lineage.is_some() {
            return new.with_lineage(earlier);
        }
        Ok(new)
    }

    pub(super) fn lineage(&self) -> Option<&Lineage> {
        self.lineage.as_deref()
    }

    /// Checks and unpacks two encoded arrays.
    pub(crate) fn from_tables(shared: &[u8], arguments: &[u8]) -> Result<Dictionary> {
        let mut contents = Contents {
            written: [shared.to_vec(), arguments.to_vec()],
            slots: [Vec::new(), Vec::new()],
            entries: Vec::new(),
            compiled: Compiled::default(),
            index: Vec::new(),
            known: WriterTables::default(),
            has_splices: false,
            has_undefined: false,
        };
        // An entry can be missing in a dictionary that was cut short.
        unpack::each_entry([shared, arguments], [KEYS[0], KEYS[1]], |table, entry| {
            let weight = entry.and_then(|entry| cost::weigh(entry, 0, MAX_DEPTH).ok());
            let slot = weight.map(|(weight, _)| (contents.entries.len(), weight));
            contents.slots[table as usize].extend(Image::new_slot(slot));
            contents.entries.extend(entry.unwrap_or_default());
            contents.has_splices |= entry.and_then(dialect::spliced).is_some();
            contents.has_undefined |= entry == Some(&[wire::UNDEFINED]);
        })?;
        if contents.slots.iter().chain([&contents.entries]).any(|section| section.len() > Image::LONGEST) {
            return Err(Error::new(ErrorKind::SizeLimit, "a dictionary's entries must unpack to less than 4 GiB"));
        }
        contents.compiled = compile(&contents.image());
        contents.index = index(&contents.image());
        contents.known = WriterTables::new(&contents.image()).with_change_tables(&contents.image());
        Ok(Dictionary { contents: Shared::new(contents), source: None, lineage: None, settings: Shared::default() })
    }

    #[inline]
    pub(crate) fn image(&self) -> Image<'_> {
        let (earlier_sources, earlier_lengths) = match &self.lineage {
            Some(lineage) => (&lineage.sources[..], &lineage.flat_lengths[..]),
            None => Default::default(),
        };
        let source = self.source_key().unwrap_or_default();
        Image { source, earlier_sources, earlier_lengths, ..self.contents.image() }
    }

    #[inline]
    pub(crate) fn known(&self) -> &WriterTables {
        &self.contents.known
    }

    /// The scratch buffer of the device that it was trained for, if it was.
    #[inline]
    pub(crate) fn scratch(&self) -> Option<usize> {
        self.settings.scratch
    }

    pub(crate) fn is_named_by_fingerprint(&self) -> bool {
        self.lineage.is_some()
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn with_settings(self, settings: Settings) -> Dictionary {
        Dictionary { settings: Shared::new(settings), ..self }
    }

    pub(crate) fn len(&self, table: Table) -> usize {
        self.image().len(table)
    }

    /// A table as it was given, as an encoded array.
    pub(crate) fn written(&self, table: Table) -> &[u8] {
        &self.contents.written[table as usize]
    }

    pub(crate) fn source_key(&self) -> Option<&[u8]> {
        self.source.as_ref().map(Source::key)
    }
}

/// *These need the feature `alloc`.*
impl<'d> Unpacker<'d> {
    /// Adds a dictionary. One with a source is used where tag 213 names it, and there can be many.
    /// One without is in force for every item.
    ///
    /// Of two with the same source or none, one must extend the other. Otherwise no message could tell
    /// which it needs, and reading is an error.
    #[must_use]
    pub fn dictionary(mut self, dictionary: &'d Dictionary) -> Self {
        self.options.add(dictionary.image());
        self
    }
}

impl fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dictionary")
            .field("shared_len", &self.shared_len())
            .field("arguments_len", &self.arguments_len())
            .finish_non_exhaustive()
    }
}
