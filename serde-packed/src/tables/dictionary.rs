//! Tables that live outside the item.

use super::resolve::Reach;
use super::scope::Which;
use super::{Checks, Item, Node, Options, Resolver, Scratch, ROOT};
use crate::dialect::{self, Setup};
use crate::error::{Error, ErrorKind, Result};
use crate::wire::{self, Head, ARRAY, MAP, MAX_DEPTH, TAG, TEXT};
use alloc::{string::String, vec::Vec};
use core::{fmt, ops::Range};

/// Shared ownership, across threads where the target has atomics.
#[cfg(target_has_atomic = "ptr")]
pub type Shared<T> = alloc::sync::Arc<T>;
#[cfg(not(target_has_atomic = "ptr"))]
pub type Shared<T> = alloc::rc::Rc<T>;

const KEYS: [&str; 3] = ["shared", "arguments", "source"];
const EMPTY_ARRAY: &[u8] = &[ARRAY];

/// Shared items and arguments that writer and reader both have, so that they need not be sent.
///
/// A dictionary with no source is the application's implicit tables, and takes no bytes on the
/// wire. One with a source is named in each message by tag 213, so that a reader can have several.
///
/// It is checked and unpacked once, when it is made. Clones share their contents.
///
/// ```
/// use serde_packed::{Dictionary, Packer, Unpacker};
///
/// let dictionary = Dictionary::new(["temperature", "celsius"], [""; 0])?;
/// let bytes = Packer::new().dictionary(&dictionary).to_vec(&["temperature", "celsius"])?;
/// assert_eq!(bytes.len(), 3);
/// let words: [&str; 2] = Unpacker::new().dictionary(&dictionary).from_slice(&bytes)?;
/// assert_eq!(words, ["temperature", "celsius"]);
/// # Ok::<(), serde_packed::Error>(())
/// ```
#[derive(Clone)]
pub struct Dictionary {
    contents: Shared<Contents>,
    /// The source in deterministic encoding.
    source: Option<Shared<[u8]>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Table {
    Shared,
    Arguments,
}

struct Contents {
    /// Each table as it was given: an array whose entries may refer to each other.
    written: [Vec<u8>; 2],
    /// All entries, unpacked.
    plain: Vec<u8>,
    /// `None` for an entry that refers to one that is missing.
    slots: [Vec<Option<Slot>>; 2],
    /// The text that the shortcuts use, checked as UTF-8, and where in it each string is.
    text: String,
    strings: Vec<Range<usize>>,
    has_splices: bool,
    has_undefined: bool,
}

/// What an entry is to the reader's shortcuts.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Other,
    Text,
    /// A record whose keys are all text.
    Record,
    /// An `ijoin` of two texts.
    Template,
}

#[derive(Clone, Copy)]
struct Slot {
    start: usize,
    end: usize,
    cost: u32,
    form: Form,
    /// Its text among the strings: the first, and how many.
    strings: (usize, usize),
}

impl Dictionary {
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
        let end = wire::skip(file, 0, MAX_DEPTH)?.end;
        if end != file.len() {
            return Err(Error::trailing().at(end as u64 + 1));
        }
        let (mut fields, mut pos) = ([None; 3], head.len());
        while pos < end - usize::from(head.is_indefinite()) {
            let (key, value) = (Head::read(file, pos)?, wire::skip(file, pos, MAX_DEPTH)?.end);
            let name = &file[pos + key.len()..value];
            let field = KEYS.iter().position(|known| key.major() == TEXT && known.as_bytes() == name);
            let field = field
                .filter(|&i| fields[i].is_none() && (i == 2 || file[value] & 0xe0 == ARRAY))
                .ok_or_else(|| bad(pos))?;
            pos = wire::skip(file, value, MAX_DEPTH)?.end;
            fields[field] = Some(&file[value..pos]);
        }
        let dictionary = Dictionary::from_tables(fields[0].unwrap_or(EMPTY_ARRAY), fields[1].unwrap_or(EMPTY_ARRAY))?;
        fields[2].map_or(Ok(dictionary.clone()), |source| dictionary.with_encoded_source(source))
    }

    /// The dictionary file, which [`from_slice`](Self::from_slice) loads.
    pub fn to_vec(&self) -> Vec<u8> {
        let [shared, arguments] = &self.contents.written;
        let mut file = alloc::vec![MAP + 2 + u8::from(self.source.is_some())];
        for (key, value) in KEYS.iter().zip([Some(&shared[..]), Some(arguments), self.source_key()]) {
            if let Some(value) = value {
                wire::put_string(&mut file, TEXT, key.as_bytes());
                file.extend_from_slice(value);
            }
        }
        file
    }

    /// The same entries, to be used by reference under this URI. It is a name, and never fetched.
    #[must_use]
    pub fn with_source(self, uri: &str) -> Dictionary {
        let mut source = Vec::new();
        wire::put_string(&mut source, TEXT, uri.as_bytes());
        Dictionary { source: Some(source.into()), ..self }
    }

    /// The number of shared items.
    pub fn shared_len(&self) -> usize {
        self.len(Table::Shared)
    }

    /// The number of arguments.
    pub fn arguments_len(&self) -> usize {
        self.len(Table::Arguments)
    }

    pub(crate) fn with_encoded_source(self, source: &[u8]) -> Result<Dictionary> {
        let options = Options::new();
        let (mut plain, mut key) = (Vec::new(), Vec::new());
        Resolver::new(source, &[], source.len(), &options, Scratch::new()).expand(
            Item::new(0, ROOT),
            Checks::default(),
            &mut plain,
        )?;
        wire::identity(&plain, &mut key)?;
        let key = without_uri_tag(&key);
        if !matches!(key[0] & 0xe0, TEXT | ARRAY) {
            return Err(Error::new(ErrorKind::Setup, "a dictionary's source must be a URI (text) or a CRI (an array)"));
        }
        Ok(Dictionary { source: Some(key.into()), ..self })
    }

    /// Checks and unpacks two encoded arrays.
    pub(crate) fn from_tables(shared: &[u8], arguments: &[u8]) -> Result<Dictionary> {
        let mut item = Vec::new();
        wire::put_head(&mut item, TAG, Setup::Split as u64);
        item.extend([&[ARRAY + 3], shared, arguments, &[wire::NULL]].into_iter().flatten());
        let options = Options::new();
        let mut tables = Resolver::new(&item, &[], item.len(), &options, Scratch::new());
        let Node::Plain(rump, _) = tables.resolve(Item::new(0, ROOT), 0)?.node else {
            return Err(Error::new(ErrorKind::Setup, "a dictionary's tables must be arrays"));
        };
        let mut contents = Contents {
            written: [shared.to_vec(), arguments.to_vec()],
            plain: Vec::new(),
            slots: [Vec::new(), Vec::new()],
            text: String::new(),
            strings: Vec::new(),
            has_splices: tables.has_splices,
            has_undefined: tables.has_undefined,
        };
        for (i, which) in [Which::Shared, Which::Straight].into_iter().enumerate() {
            for index in 0..tables.width(rump.scope, which)? {
                let slot = unpack_entry(&mut tables, rump, which, index, &mut contents.plain);
                let slot = slot
                    .map_err(|e| e.unplaced().within(format_args!("{}[{index}]", KEYS[i])))?
                    .map(|slot| contents.with_form(slot));
                contents.slots[i].push(slot);
            }
        }
        Ok(Dictionary { contents: Shared::new(contents), source: None })
    }

    pub(crate) fn len(&self, table: Table) -> usize {
        self.contents.slots[table as usize].len()
    }

    /// A table as it was given, as an encoded array.
    pub(crate) fn written(&self, table: Table) -> &[u8] {
        &self.contents.written[table as usize]
    }

    /// An entry, unpacked.
    pub(crate) fn entry(&self, table: Table, index: usize) -> Option<&[u8]> {
        self.contents.slots[table as usize][index].map(|slot| &self.contents.plain[slot.start..slot.end])
    }

    /// The position of an entry in [`plain`](Self::plain), and what it costs to read.
    #[inline]
    pub(crate) fn locate(&self, table: Table, index: usize) -> Option<(usize, u32)> {
        self.contents.slots[table as usize][index].map(|slot| (slot.start, slot.cost))
    }

    #[inline]
    pub(super) fn plain(&self) -> &[u8] {
        &self.contents.plain
    }

    #[inline]
    pub(crate) fn source_key(&self) -> Option<&[u8]> {
        self.source.as_deref()
    }

    pub(crate) fn has_splices(&self) -> bool {
        self.contents.has_splices
    }

    pub(super) fn has_undefined(&self) -> bool {
        self.contents.has_undefined
    }
}

/// For the reader's shortcuts. Each also gives the entry's cost.
impl Dictionary {
    #[inline]
    fn strings(&self, table: Table, index: usize, form: Form) -> Option<(Range<usize>, u32)> {
        let slot = self.contents.slots[table as usize].get(index)?.as_ref().filter(|slot| slot.form == form)?;
        Some((slot.strings.0..slot.strings.0 + slot.strings.1, slot.cost))
    }

    #[inline]
    pub(super) fn text(&self, table: Table, index: usize) -> Option<(&str, u32)> {
        self.strings(table, index, Form::Text).map(|(strings, cost)| (self.name(strings.start), cost))
    }

    /// The indices of a record's keys, for [`name`](Self::name).
    #[inline]
    pub(super) fn record(&self, index: usize) -> Option<(Range<usize>, u32)> {
        self.strings(Table::Arguments, index, Form::Record)
    }

    #[inline]
    pub(super) fn template(&self, index: usize) -> Option<([&str; 2], u32)> {
        self.strings(Table::Arguments, index, Form::Template)
            .map(|(strings, cost)| ([0, 1].map(|i| self.name(strings.start + i)), cost))
    }

    #[inline]
    pub(super) fn name(&self, index: usize) -> &str {
        &self.contents.text[self.contents.strings[index].clone()]
    }
}

impl Contents {
    fn with_form(&mut self, slot: Slot) -> Slot {
        let entry = &self.plain[slot.start..slot.end];
        let head = Head::try_read(entry, 0).unwrap_or_default();
        let list = Head::try_read(entry, head.len()).filter(|list| list.major() == ARRAY && !list.is_indefinite());
        let (form, mut pos, count) = match (head.tag(), list) {
            (Some(dialect::RECORD), Some(list)) => (Form::Record, head.len() + list.len(), list.count()),
            (Some(dialect::IJOIN), Some(list)) if list.arg == 2 => (Form::Template, head.len() + list.len(), 2),
            _ => (Form::Text, 0, 1),
        };
        let first = self.strings.len();
        for _ in 0..count {
            let Some((text, end)) =
                wire::short_string(entry, pos, TEXT).and_then(|(bytes, end)| Some((wire::as_text(bytes)?, end)))
            else {
                return slot;
            };
            self.strings.push(self.text.len()..self.text.len() + text.len());
            self.text.push_str(text);
            pos = end;
        }
        Slot { form, strings: (first, count), ..slot }
    }
}

fn unpack_entry(
    tables: &mut Resolver<'_, '_>,
    at: Item,
    which: Which,
    index: u64,
    plain: &mut Vec<u8>,
) -> Result<Option<Slot>> {
    let (mark, depth, start) = (tables.mark(), tables.depth, plain.len());
    let mut unpack = || {
        let mut item = tables.lookup(at, which, index)?.map_or(at, |found| found.item);
        if let Node::Splice(content) = tables.reach(item, 0, Reach::Peek)?.node {
            wire::put_head(plain, TAG, dialect::SPLICE);
            item = content;
        }
        tables.release(mark);
        tables.expand(item, Checks::default(), plain).map(drop)
    };
    match unpack() {
        Ok(()) => {
            let cost = u32::try_from(wire::skip(plain, start, MAX_DEPTH)?.cost).unwrap_or(u32::MAX);
            Ok(Some(Slot { start, end: plain.len(), cost, form: Form::Other, strings: (0, 0) }))
        }
        // As in a dictionary that was cut short. The entry is then unpopulated too.
        Err(error) if error.kind() == ErrorKind::Unpopulated => {
            tables.release(mark);
            tables.depth = depth;
            plain.truncate(start);
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

/// A URI is the same source with or without its tag.
pub(super) fn without_uri_tag(source: &[u8]) -> &[u8] {
    source.strip_prefix(&[TAG + 24, 32]).unwrap_or(source)
}

impl fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dictionary")
            .field("shared_len", &self.shared_len())
            .field("arguments_len", &self.arguments_len())
            .finish_non_exhaustive()
    }
}
