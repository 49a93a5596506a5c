//! A dictionary's shared items, as the writer finds them: one value at a time.
//!
//! Each shared item has a token, and so has each value in a run. A number or a string is looked up as it
//! is. Anything else is looked up by the bytes that the writer has just written for it, so those are
//! worked out here, once, by running the writer on each such value. A run is a path in a trie whose
//! labels are the tokens of its values. The node at its end is a token too.

use super::phrases::Phrases;
use super::tables::{Edges, NumberTokens, Strings, ValueToken, UNKNOWN};
use super::{Techniques, Writer};
use crate::dialect::{spliced, JOIN};
use crate::encode::lookup::{replay, FoundEntry, ReaderLimits, Written};
use crate::encode::{Snippet, Tape, PRICES};
use crate::image::{Image, Table};
use crate::sorting::sort_by_key;
use crate::tables::cost;
use crate::wire::{self, Head, ARRAY, MAP, MAX_DEPTH, SIMPLE, TAG, TEXT, UNDEFINED};
use alloc::{collections::BTreeMap, vec, vec::Vec};

/// The argument `106({})`, which joins maps with nothing between them.
pub const MERGER: [u8; 3] = [TAG + 24, JOIN as u8, MAP];

/// The token of an item of one byte.
#[inline(always)]
pub const fn of_byte(byte: u8) -> ValueToken {
    byte as ValueToken + 1
}

/// The shared item that a token stands for, if there is one.
#[derive(Clone, Copy, Default)]
pub struct TokenEntry {
    /// The reference in draft-19. It is empty if no shared item has this token.
    pub reference: Snippet,
    pub index: u32,
    pub cost: u32,
}

pub struct WriterTables {
    pub numbers: NumberTokens,
    /// Strings by their major type and content.
    pub strings: Strings,
    /// Arrays, maps and tags, as they are written in draft-19. None is longer than `longest_subtree`.
    subtrees: Strings,
    pub longest_subtree: usize,
    runs: Edges,
    entries: Vec<TokenEntry>,
    pub phrases: Phrases,
    /// The argument `106({})`, which merges maps, if the dictionary has it.
    pub merger: Option<FoundEntry>,
    /// The token of each shared item, by its index.
    tokens: Vec<ValueToken>,
    /// The tokens of values that are part of some run, by the bytes that they get outside a run: a text in pieces, or a
    /// subtree written plain.
    other_forms: Strings,
}

/// What is needed only while entries are added.
struct Adding<'a, 'd> {
    image: &'a Image<'d>,
    /// The tokens of the subtrees so far, by their plain bytes. Many runs have the same ones.
    subtrees: BTreeMap<&'d [u8], Option<ValueToken>>,
}

impl Default for WriterTables {
    fn default() -> WriterTables {
        WriterTables::with(Phrases::default())
    }
}

impl WriterTables {
    fn with(phrases: Phrases) -> WriterTables {
        let entries = vec![TokenEntry::default(); of_byte(u8::MAX) as usize + 1];
        let (numbers, strings, subtrees) = (NumberTokens::new(), Strings::new(), Strings::new());
        WriterTables {
            numbers,
            strings,
            subtrees,
            longest_subtree: 0,
            runs: Edges::new(),
            entries,
            phrases,
            merger: None,
            tokens: Vec::new(),
            other_forms: Strings::new(),
        }
    }

    pub fn new(image: &Image<'_>) -> WriterTables {
        let mut known = WriterTables::with(Phrases::new(image));
        let mut items: Vec<(usize, &[u8])> = (0..image.len(Table::Shared))
            .filter_map(|index| Some((index, image.entry(Table::Shared, index)?)))
            .collect();
        // How an item is written depends on the entries that are inside it, so those come first.
        sort_by_key(&mut items, |&(_, item)| spliced(item).map_or(item.len(), |array| array.len() - 1));
        known.tokens = vec![UNKNOWN; image.len(Table::Shared)];
        let mut adding = Adding { image, subtrees: BTreeMap::new() };
        for (index, item) in items {
            known.add_entry(&mut adding, index, item);
        }
        known
    }

    /// Adds the tables that are needed to write a struct whose fields have changed. Training does without them.
    pub fn with_change_tables(mut self, image: &Image<'_>) -> WriterTables {
        self.merger = (0..image.len(Table::Arguments) as u32).find_map(|index| {
            let (pos, weight) = image.slot(Table::Arguments, index as usize)?;
            let (reference, cost) = (PRICES.argument_reference(index, false), weight + cost::RECORD);
            image.entries[pos..].starts_with(&MERGER).then_some(FoundEntry {
                table: Table::Arguments,
                index,
                reference,
                cost,
            })
        });
        let runs = (0..image.len(Table::Shared)).filter_map(|index| spliced(image.entry(Table::Shared, index)?));
        for value in runs.flat_map(wire::elements) {
            self.add_other_form(image, value);
        }
        self
    }

    fn add_other_form(&mut self, image: &Image<'_>, value: &[u8]) -> Option<ValueToken> {
        let is_text = value[0] & 0xe0 == TEXT;
        if !is_text && (!(ARRAY..SIMPLE).contains(&value[0]) || self.other_forms.get(0, value) != UNKNOWN) {
            return None;
        }
        let written = self.written(image, value, Techniques { cuts: true, templates: true, ..Techniques::NONE })?;
        let (form, token) = match is_text {
            true => (&written[..], self.token_of_written(value)),
            false => (value, self.subtree(&self.written(image, value, Techniques::NONE)?)),
        };
        (token != UNKNOWN && self.token_of_written(form) == UNKNOWN).then(|| self.other_forms.insert(0, form, token))
    }

    /// The token of a value, going by the bytes that have been written for it.
    pub fn token_of_written(&self, written: &[u8]) -> ValueToken {
        match Written::take(written, &mut 0) {
            Written::Shared(index) => self.tokens.get(index).copied().unwrap_or(UNKNOWN),
            Written::Plain(head) if head.is_indefinite() && head.is_string() => UNKNOWN,
            Written::Plain(head) if head.is_string() && head.len() == wire::head_size(head.count()) => {
                self.strings.get(head.major(), &written[head.len()..])
            }
            Written::Plain(head) if head.is_integer() || head.major() == SIMPLE => match head.size {
                1 => of_byte(head.byte),
                _ => self.numbers.get(head),
            },
            _ => match self.subtree(written) {
                UNKNOWN => self.other_forms.get(0, written),
                token => token,
            },
        }
    }

    #[inline(always)]
    pub fn subtree(&self, written: &[u8]) -> ValueToken {
        self.subtrees.get(0, written)
    }

    /// The token of a run with one more value.
    #[inline(always)]
    pub fn next(&self, run: ValueToken, value: ValueToken) -> ValueToken {
        self.runs.get(run, value)
    }

    #[inline(always)]
    pub fn entry(&self, token: ValueToken) -> Option<&TokenEntry> {
        self.entries.get(token as usize).filter(|entry| entry.reference != Snippet::EMPTY)
    }

    /// Gives a shared item its token. `None` if the writer could never find the item.
    fn add_entry<'d>(&mut self, adding: &mut Adding<'_, 'd>, index: usize, item: &'d [u8]) -> Option<()> {
        let token = match spliced(item) {
            Some(array) => self.add_run(adding, array)?,
            None => self.add_value(adding, item)?,
        };
        self.tokens[index] = token;
        let (reference, cost) = (PRICES.shared_reference(index as u32), adding.image.slot(Table::Shared, index)?.1);
        let entry = &mut self.entries[token as usize];
        if entry.reference == Snippet::EMPTY && reference.len() < item.len() {
            *entry = TokenEntry { reference, index: index as u32, cost: cost.try_into().ok()? };
        }
        Some(())
    }

    fn add_run<'d>(&mut self, adding: &mut Adding<'_, 'd>, array: &'d [u8]) -> Option<ValueToken> {
        let mut values = wire::members(array, ARRAY).filter(|values| values.clone().nth(1).is_some())?;
        let first = self.add_value(adding, values.next()?)?;
        values.try_fold(first, |run, value| {
            let value = self.add_value(adding, value)?;
            self.or_new(self.next(run, value), |known, token| known.runs.insert(run, value, token))
        })
    }

    fn add_value<'d>(&mut self, adding: &mut Adding<'_, 'd>, value: &'d [u8]) -> Option<ValueToken> {
        let head = Head::try_read(value, 0)?;
        if (ARRAY..SIMPLE).contains(&head.byte) {
            return *adding.subtrees.entry(value).or_insert_with(|| self.add_subtree(adding.image, value));
        }
        if head.is_string() {
            let (major, content) = (head.major(), &value[head.len()..]);
            if head.is_indefinite() || head.len() != wire::head_size(content.len()) {
                return None;
            }
            return self
                .or_new(self.strings.get(major, content), |known, token| known.strings.insert(major, content, token));
        }
        match head.size {
            1 => (head.byte != UNDEFINED).then_some(of_byte(head.byte)),
            _ => self.or_new(self.numbers.get(head), |known, token| known.numbers.insert(head, token)),
        }
    }

    /// Adds an array, a map or a tag, as it is written with no techniques and as it is with all.
    fn add_subtree(&mut self, image: &Image<'_>, value: &[u8]) -> Option<ValueToken> {
        wire::skip(value, 0, MAX_DEPTH).ok()?;
        let mut token = UNKNOWN;
        for techniques in [Techniques::NONE, Techniques { runs: true, cuts: true, templates: true, ..Techniques::NONE }]
        {
            let written = self.written(image, value, techniques)?;
            let found = self.subtree(&written);
            if token == UNKNOWN {
                token = self.or_new(found, |known, token| known.subtrees.insert(0, &written, token))?;
            } else if found == UNKNOWN {
                self.subtrees.insert(0, &written, token);
            }
            self.longest_subtree = self.longest_subtree.max(written.len());
        }
        Some(token)
    }

    /// The bytes that the writer gives for a plain `value`. Its parts may become references, but an array, a map or a
    /// tag as a whole does not.
    fn written(&self, image: &Image<'_>, value: &[u8], techniques: Techniques) -> Option<Vec<u8>> {
        let mut writer = Writer::new(Tape::small(), (image, self), ReaderLimits::NONE, techniques);
        writer.first_subtree = 1;
        replay(&mut writer, value).ok()?;
        Some(writer.output().take())
    }

    /// The token that was `found`, or else a new one, which `insert` puts in its table.
    fn or_new(
        &mut self,
        found: ValueToken,
        insert: impl FnOnce(&mut WriterTables, ValueToken) -> ValueToken,
    ) -> Option<ValueToken> {
        if found != UNKNOWN {
            return Some(found);
        }
        let token = self.entries.len().try_into().ok()?;
        self.entries.push(TokenEntry::default());
        Some(insert(self, token)).filter(|&token| token != UNKNOWN)
    }
}
