//! The writer that uses every kind of entry. It needs a dictionary in memory, and allocates only its output.
//!
//! It writes each value as it comes, in the shortest way that it knows. If a value turns out to end a
//! run of neighbours or a subtree that the dictionary has, it takes back what it wrote for those, and
//! writes one reference. `known` tells that with one look-up for each value.
//!
//! | Step | Module |
//! |---|---|
//! | Leaves, runs and subtrees | this one, `known` |
//! | A map's keys choose a record, as in the writer for devices | `keys` |
//! | A struct with a new field, or in another order | `changed` |
//! | Prefixes, suffixes and phrases | `text`, `phrases` |
//! | Text that one message has several times | `repeats` |

mod changed;
mod keys;
mod known;
mod phrases;
mod repeats;
mod tables;
mod text;

pub use known::{WriterTables, MERGER};
pub use phrases::{template, STEM};

use super::{records, FoundEntry, Lookup, ReaderLimits, Store, Written};
use crate::encode::{Output, Tape};
use crate::error::Result;
use crate::image::{Image, Table};
use crate::wire::{self, Head, ARRAY, BREAK, MAP, SIMPLE, TAG, TEXT, UNDEFINED};
use known::of_byte;
use repeats::Repeats;
use tables::{ValueToken, UNKNOWN};

/// What a writer may use, beyond shared leaves, subtrees and records.
#[derive(Clone, Copy, Debug)]
pub struct Techniques {
    /// Runs of neighbouring values as splices, which take an allocator to read.
    pub runs: bool,
    /// Taking any text apart, so that it cannot be borrowed.
    pub cuts: bool,
    /// A prefix and a suffix in one reference, which takes more room to read.
    pub templates: bool,
    /// A table of the message's own, for text that it repeats.
    pub repeats: bool,
    /// A record together with pairs that it lacks, which takes an allocator to read.
    pub merges: bool,
}

impl Techniques {
    pub const NONE: Techniques =
        Techniques { runs: false, cuts: false, templates: false, repeats: false, merges: false };
}

pub struct Writer<'d> {
    base: Lookup<'d, Tape>,
    known: &'d WriterTables,
    techniques: Techniques,
    /// A mask for tokens that turns runs off with no branch: all ones if runs are allowed, and otherwise `UNKNOWN`.
    run_mask: ValueToken,
    /// A text that is longer than this is not searched for phrases.
    longest_cut: usize,
    open: Innermost,
    repeats: Repeats,
    /// The shared item that is itself being written, and so cannot be used.
    left_out: Option<u32>,
    /// An array, a map or a tag is looked up only if it begins here or later. With 1, the item as a whole is not.
    first_subtree: usize,
}

/// What is known of the innermost array or map.
#[derive(Clone, Copy, Default)]
struct Innermost {
    /// The token of the run that the latest values form.
    run: ValueToken,
    /// Where that run of values begins in the output.
    run_start: usize,
    /// How many items that run of values takes in the output.
    run_items: usize,
    /// How many fewer items it has in the output than it has values.
    absorbed: usize,
    /// Where the outermost wrapper around the next value begins in the output, if there is one. A wrapper is a tag, or
    /// a map of one pair.
    wrappers: Option<usize>,
    /// The last value was `undefined`, which a record would take for an absent one.
    has_undefined: bool,
}

/// An array or a map that has been opened.
#[derive(Default)]
pub struct Container<'d> {
    kind: ContainerKind,
    start: usize,
    outer: Innermost,
    fields: records::Fields<'d>,
    /// It is a struct, so the order of its pairs means nothing.
    is_struct: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum ContainerKind {
    /// A tag, or a map of one pair. It ends with the value that is inside it.
    #[default]
    Wrapper,
    Array,
    Map,
}

impl<'d> Writer<'d> {
    #[inline(always)]
    pub fn new(
        tape: Tape,
        (image, known): (&'d Image<'d>, &'d WriterTables),
        limits: ReaderLimits,
        techniques: Techniques,
    ) -> Self {
        let mut base = Lookup::new(tape, image, limits);
        // The latest values may yet be replaced by one reference, if they are no longer than an entry.
        base.budget.hold_back(image.entries.len());
        base.may_have_splices = techniques.runs && image.has_splices;
        Writer {
            run_mask: if base.may_have_splices { ValueToken::MAX } else { UNKNOWN },
            base,
            known,
            techniques: Techniques { merges: techniques.merges && known.merger.is_some(), ..techniques },
            longest_cut: if known.phrases.is_empty() || !techniques.cuts { 0 } else { limits.longest_cut },
            open: Innermost::default(),
            repeats: Repeats::default(),
            left_out: None,
            first_subtree: 0,
        }
    }

    /// Ends the message.
    #[inline(always)]
    pub fn finish(&mut self) -> Result<()> {
        if !self.base.image.earlier_lengths.is_empty() {
            self.recount_uses();
        }
        if self.techniques.repeats && self.repeats.may_pay(self.base.out.len()) {
            self.share_repeats();
        }
        debug_assert!(self.base.budget.is_covered_by(self.base.out.len()));
        self.base.finish().map(drop)
    }

    /// Forgets the references that have been taken back, which could make the message name a newer ancestor than it
    /// needs.
    #[inline(never)]
    fn recount_uses(&mut self) {
        let (tape, mut used) = (&self.base.out, [0; 2]);
        for (written, _) in Written::all(tape.as_slice()) {
            let (table, index) = match written {
                Written::Shared(index) => (Table::Shared, index),
                Written::Argument(argument) => (Table::Arguments, argument.index),
                Written::Plain(_) => continue,
            };
            used[table as usize] = used[table as usize].max(index as u32 + 1);
        }
        self.base.used = used;
    }

    #[inline(always)]
    pub fn output(&mut self) -> &mut Tape {
        &mut self.base.out
    }

    /// Prepares the writer for writing one of its own dictionary's entries. `index` is that entry's, if it is a shared
    /// item, which then must not refer to itself.
    pub fn leave_out(&mut self, index: Option<u32>) {
        self.left_out = Some(index.unwrap_or(u32::MAX));
    }

    /// Replaces the `len` bytes of output from `start` on with the token's reference, if it has one that is shorter.
    /// Tells whether it has done so.
    #[inline(always)]
    fn replace(&mut self, token: ValueToken, start: usize, len: usize) -> bool {
        let Some(entry) = self.known.entry(token).filter(|entry| self.left_out != Some(entry.index)) else {
            return false;
        };
        let reference = entry.reference;
        let found = FoundEntry { table: Table::Shared, index: entry.index, reference, cost: entry.cost as usize };
        if reference.len() >= len || !self.base.afford(&found) {
            return false;
        }
        self.base.out.put_snippet_at(start, reference);
        true
    }

    #[inline(always)]
    fn replace_written(&mut self, token: ValueToken, start: usize) -> bool {
        self.replace(token, start, self.base.out.len() - start)
    }

    /// Takes note of a value that has just been written, from `start` on.
    #[inline(always)]
    fn ended(&mut self, token: ValueToken, start: usize) {
        if self.open.wrappers.is_some() {
            return self.end_wrappers();
        }
        if token == UNKNOWN {
            self.open.run = UNKNOWN;
            return;
        }
        if self.open.run != UNKNOWN {
            let run = self.known.next(self.open.run, token);
            if run != UNKNOWN {
                return self.extend_run(run);
            }
        }
        (self.open.run, self.open.run_start, self.open.run_items) = (token & self.run_mask, start, 1);
    }

    #[inline(never)]
    fn extend_run(&mut self, run: ValueToken) {
        self.open.run = run;
        self.open.run_items += 1;
        if self.replace_written(run, self.open.run_start) {
            self.open.absorbed += core::mem::replace(&mut self.open.run_items, 1) - 1;
        }
    }

    #[inline(never)]
    fn end_wrappers(&mut self) {
        if let Some(start) = self.open.wrappers.take() {
            self.end_subtree(start);
        }
    }

    /// Takes note of an array, a map or a tag that has just been written, from `start` on.
    #[inline(always)]
    fn end_subtree(&mut self, start: usize) {
        let mut token = UNKNOWN;
        if self.base.out.len() - start <= self.known.longest_subtree && start >= self.first_subtree {
            token = self.known.subtree(&self.base.out.written()[start..]);
            if token != UNKNOWN {
                self.replace_written(token, start);
            }
        }
        self.ended(token, start);
    }

    /// Takes note of a tag or a map of one pair, which is about to be written.
    fn wrap(&mut self) {
        self.open.wrappers.get_or_insert(self.base.out.len());
    }

    // The two functions below make calls only as their last step, so they need not save registers. That took a third
    // off the instructions for a number.

    #[inline(never)]
    fn one_byte(&mut self, byte: u8) {
        let start = self.base.out.len();
        if !self.base.out.try_put_padded(&[byte], 1) {
            return self.any_number(Head { arg: 0, byte, size: 1 }, of_byte(byte));
        }
        self.ended(of_byte(byte), start);
    }

    /// Writes a number of more than one byte.
    #[inline(never)]
    fn number(&mut self, head: Head) {
        let token = self.known.numbers.get(head);
        if token != UNKNOWN || !self.base.out.try_put_padded(&head.bytes(), head.len()) {
            return self.any_number(head, token);
        }
        self.ended(UNKNOWN, 0);
    }

    #[inline(never)]
    fn any_number(&mut self, head: Head, token: ValueToken) {
        let start = self.base.out.len();
        if !self.replace(token, start, head.len()) {
            self.base.out.put_padded(&head.bytes(), head.len());
        }
        self.ended(token, start);
    }

    #[inline(never)]
    fn any_string(&mut self, major: u8, content: &[u8], may_cut: bool) {
        let (start, token) = (self.base.out.len(), self.known.strings.get(major, content));
        if token == UNKNOWN || !self.replace(token, start, wire::head_size(content.len()) + content.len()) {
            let is_cut = may_cut
                && (STEM..=self.longest_cut).contains(&content.len())
                && self.cut(content, self.techniques.templates);
            if major != TEXT {
                self.base.out.put_string(major, content);
            } else if !is_cut {
                self.put_text(content);
            }
        }
        self.ended(token, start);
    }

    #[inline(always)]
    fn enter(&mut self, kind: ContainerKind) -> Container<'d> {
        let outer = core::mem::take(&mut self.open);
        Container { kind, start: self.base.out.len(), outer, fields: records::Fields::default(), is_struct: false }
    }

    /// Ends an array or a map.
    #[inline(never)]
    fn leave(&mut self, container: &mut Container<'d>, len: Option<usize>) -> Result<()> {
        match len {
            None => {
                self.base.end_without_length(&mut container.fields)?;
                self.base.out.put(&[BREAK]);
            }
            Some(len) if self.open.absorbed > 0 => {
                let (place, count) = container.fields.array().unwrap_or((container.start, len));
                self.base.out.shorten_head(place, ARRAY, count, count - self.open.absorbed);
            }
            Some(_) => {}
        }
        if container.kind == ContainerKind::Map
            && container.fields.gaps().is_none()
            && (container.is_struct || self.techniques.merges)
        {
            self.try_as_record(container);
        }
        self.open = container.outer;
        self.end_subtree(container.start);
        Ok(())
    }
}

impl<'d> Output for Writer<'d> {
    type Fields = Container<'d>;
    const TAKES_PLAIN_KEYS: bool = true;

    /// Writes a whole item that cannot be looked up.
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.base.out.put(bytes);
        self.ended(UNKNOWN, 0);
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn constant(&mut self, byte: u8) -> Result<()> {
        self.one_byte(byte);
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn integer(&mut self, major: u8, arg: u64) -> Result<()> {
        self.float(Head::new(major, arg))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn float(&mut self, head: Head) -> Result<()> {
        if head.size == 1 {
            self.one_byte(head.byte);
        } else {
            self.number(head);
        }
        Ok(())
    }

    fn simple(&mut self, value: u8) -> Result<()> {
        let head = Head::new(SIMPLE, value.into());
        self.base.expect_unreserved(head)?;
        if head.byte != UNDEFINED {
            return self.float(head);
        }
        self.open.has_undefined = self.open.wrappers.is_none();
        self.put(&[UNDEFINED])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn string(&mut self, major: u8, bytes: &[u8]) -> Result<()> {
        self.any_string(major, bytes, major == TEXT);
        Ok(())
    }

    fn raw(&mut self, item: &[u8]) -> Result<()> {
        super::replay(self, item)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant(&mut self, name: &'static str) -> Result<()> {
        self.any_string(TEXT, name.as_bytes(), false);
        Ok(())
    }

    fn open_variant(&mut self, name: &'static str) -> Result<()> {
        let mut pair = self.open_members(MAP, Some(1))?;
        self.field(&mut pair, name, 0)
    }

    fn display(&mut self, value: &dyn core::fmt::Display) -> Result<()> {
        let mut buffer = [0; 2 * super::leaves::FORMATTED];
        match self.base.format(value, &mut buffer)? {
            Some(text) => self.string(TEXT, text),
            None => self.put(&[]),
        }
    }

    fn tag(&mut self, number: u64) -> Result<()> {
        let head = Head::new(TAG, number);
        self.base.expect_unreserved(head)?;
        self.wrap();
        Store::put_head(&mut self.base.out, head)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_members(&mut self, major: u8, len: Option<usize>) -> Result<Container<'d>> {
        if major == ARRAY {
            let array = self.enter(ContainerKind::Array);
            return self.base.open(ARRAY, len).map(|()| array);
        }
        if len == Some(1) {
            self.wrap();
            self.base.out.put(&[MAP + 1]);
            return Ok(Container::default());
        }
        let map = self.enter(ContainerKind::Map);
        Ok(Container { fields: self.base.begin_map(len)?, ..map })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_members(&mut self, container: &mut Container<'d>, len: Option<usize>) -> Result<()> {
        if container.kind == ContainerKind::Wrapper {
            return Ok(());
        }
        self.leave(container, len)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_struct(&mut self, len: usize) -> Result<Container<'d>> {
        Ok(Container { is_struct: true, ..self.open_members(MAP, Some(len))? })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field(&mut self, map: &mut Container<'d>, key: &'static str, done: usize) -> Result<()> {
        self.key(map, Head::new(TEXT, key.len() as u64), key.as_bytes(), done)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn key_buffer(&mut self) -> Option<&mut Tape> {
        Some(&mut self.base.out)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_key(&mut self, map: &mut Container<'d>, start: usize, done: usize) -> Result<()> {
        self.buffered_key(map, start, done)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn after_field(&mut self, map: &mut Container<'d>) -> Result<()> {
        if self.open.has_undefined {
            return self.make_plain(map);
        }
        Ok(())
    }
}
