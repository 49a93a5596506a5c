//! The output that may come to be packed: plain bytes until the first mark, and a graph from then on.
//!
//! Each event first tests whether the bytes have room for it, as it must anyway. While the graph is
//! being built they have none, so plain writing pays nothing for the other way. That way is compiled
//! once, and so is each of the user's types.

use super::graph::{Context, Interner, Refusal, Settings, Taken, Variants};
use crate::dialect::Dialect;
use crate::encode::{Affixes, Mark, Notes, Output};
use crate::error::Result;
use crate::wire::{self, Head, SIMPLE, TAG, TEXT};
use alloc::{boxed::Box, vec::Vec};
use core::{fmt, mem};

/// The longest head.
const HEAD: usize = 9;
/// How many bytes are collected at a time while the interner waits.
const BLOCK: usize = 16 << 10;

/// How `to_vec` packs an item that has marks.
const BY_MARKS: Settings = Settings { dialect: Dialect::Draft19, shares_all: false, heeds_marks: true };

#[derive(Default)]
enum Mode {
    #[default]
    Plain,
    /// Events go to the interner, and `bytes` has no capacity.
    Interning(Box<Interner>),
    /// Events go to `bytes`, which the interner has yet to see.
    Paused(Box<Interner>),
}

#[derive(Default)]
pub struct Buffer {
    pub bytes: Vec<u8>,
    /// A first mark counts while there are fewer bytes than this.
    pub marks_before: usize,
    /// A mark has counted, so no bytes may be passed on before the item ends.
    pub is_marked: bool,
    /// The item is to be sorted once it is whole, so marks go among its bytes as notes.
    pub is_to_be_sorted: bool,
    mode: Mode,
    variants: Variants,
    notes: Notes,
    /// The memory of `bytes` while that must have none.
    spare: Vec<u8>,
}

/// What an item has come to.
pub enum Collected {
    Graph(Box<Interner>),
    Plain(Vec<u8>),
}

impl Buffer {
    #[inline]
    pub fn plain(bytes: Vec<u8>, marks_before: usize) -> Buffer {
        Buffer { bytes, marks_before, ..Buffer::default() }
    }

    /// One that builds a graph from the start.
    pub fn interning(interner: Box<Interner>) -> Buffer {
        Buffer { mode: Mode::Interning(interner), marks_before: usize::MAX, is_marked: true, ..Buffer::default() }
    }

    /// One that keeps the item as bytes, with notes for its marks if it heeds them.
    pub fn noting(heeds_marks: bool) -> Buffer {
        Buffer { is_to_be_sorted: true, marks_before: if heeds_marks { usize::MAX } else { 0 }, ..Buffer::default() }
    }

    /// Forgets the current item.
    pub fn clear(&mut self) {
        let mut bytes = mem::take(&mut self.bytes);
        bytes.clear();
        *self = Buffer { bytes, is_to_be_sorted: self.is_to_be_sorted, ..Buffer::default() };
    }

    /// Whether it has any part of an item.
    pub fn is_begun(&self) -> bool {
        self.is_marked || !self.bytes.is_empty()
    }

    /// All that it has been told, as plain bytes.
    pub fn to_plain(&self) -> Vec<u8> {
        let mut plain = match &self.mode {
            Mode::Plain => Vec::new(),
            Mode::Interning(interner) | Mode::Paused(interner) => interner.unwind(),
        };
        wire::strip_notes(&self.bytes, &mut plain);
        plain
    }

    /// Sorts the bytes of a whole item.
    pub fn sort(&mut self) -> Result<()> {
        let unsorted = mem::take(&mut self.bytes);
        wire::deterministic(&unsorted, &mut self.bytes)
    }

    pub fn notes(&self) -> &Notes {
        &self.notes
    }

    /// Ends an item that has a mark, and has been sorted if it is to be.
    pub fn finish_marked(&mut self) -> Collected {
        if self.is_to_be_sorted {
            return self.finish_sorted(Interner::new(BY_MARKS));
        }
        self.finish()
    }

    pub fn finish_sorted(&mut self, interner: Box<Interner>) -> Collected {
        self.mode = Mode::Paused(interner);
        self.finish()
    }

    pub fn finish(&mut self) -> Collected {
        self.catch_up(false);
        match mem::take(&mut self.mode) {
            Mode::Interning(mut interner) | Mode::Paused(mut interner) => match interner.finish() {
                true => Collected::Graph(interner),
                false => Collected::Plain(interner.unwind()),
            },
            Mode::Plain => Collected::Plain(mem::take(&mut self.bytes)),
        }
    }

    /// Shows a paused interner the bytes. With `goes_on`, it may leave an array of numbers for later.
    fn catch_up(&mut self, goes_on: bool) {
        let Mode::Paused(interner) = &mut self.mode else { return };
        let context = Context { notes: &self.notes, variants: mem::take(&mut self.variants), goes_on };
        match interner.parse(&self.bytes, context) {
            Ok(()) => {
                self.bytes.clear();
                self.bytes.shrink_to(BLOCK);
                self.spare = mem::take(&mut self.bytes);
                if let Mode::Paused(interner) = mem::take(&mut self.mode) {
                    self.mode = Mode::Interning(interner);
                }
            }
            Err((taken, Refusal::WantsBytes)) => {
                self.bytes.drain(..taken);
                self.bytes.reserve(self.bytes.len().max(BLOCK / 2));
            }
            Err((taken, Refusal::StaysPlain)) => {
                self.bytes.drain(..taken);
                self.bytes = self.to_plain();
                self.mode = Mode::Plain;
                self.marks_before = 0;
            }
        }
    }

    /// Takes an event as bytes: there was no room for them, or the interner has refused it.
    #[cold]
    #[inline(never)]
    fn as_bytes(&mut self, head: &[u8], content: &[u8]) {
        self.mode = match mem::take(&mut self.mode) {
            Mode::Interning(interner) => {
                self.bytes = mem::take(&mut self.spare);
                Mode::Paused(interner)
            }
            other => other,
        };
        self.bytes.reserve(head.len() + content.len() + HEAD);
        self.bytes.extend_from_slice(head);
        self.bytes.extend_from_slice(content);
        self.catch_up(true);
    }

    #[cold]
    #[inline(never)]
    fn head_as_bytes(&mut self, major: u8, arg: u64, content: &[u8]) {
        let head = Head::new(major, arg);
        self.as_bytes(&head.bytes()[..head.len()], content);
    }

    #[inline(always)]
    fn has_room(&self, len: usize) -> bool {
        self.bytes.capacity() - self.bytes.len() >= len
    }

    /// Appends a head if there is room for it. Each test is the one that the vector would make.
    #[inline(always)]
    fn try_head(&mut self, major: u8, arg: u64) -> bool {
        if arg < 24 {
            let has_room = self.bytes.len() != self.bytes.capacity();
            if has_room {
                self.bytes.push(major | arg as u8);
            }
            return has_room;
        }
        let has_room = self.has_room(HEAD);
        if has_room {
            wire::put_head(&mut self.bytes, major, arg);
        }
        has_room
    }

    /// Whether the interner is there, and takes an event.
    #[inline(always)]
    fn interns(&mut self, event: impl FnOnce(&mut Interner) -> Taken) -> bool {
        match &mut self.mode {
            Mode::Interning(interner) => event(interner).is_ok(),
            _ => false,
        }
    }
}

/// Defines the function for an event that has a `try_` form. It comes first, so that it need save
/// no registers, and the general form is a function of its own.
macro_rules! two_tiers {
    ($quick:ident $general:ident($($name:ident: $type:ty),*), $try:ident, $event:expr, $as_bytes:expr) => {
        #[inline(never)]
        fn $quick(&mut self, $($name: $type),*) {
            if let Mode::Interning(interner) = &mut self.mode {
                if interner.$try($($name),*) {
                    return;
                }
            }
            self.$general($($name),*);
        }

        #[inline(never)]
        fn $general(&mut self, $($name: $type),*) {
            if !self.interns($event) {
                let (major, arg, content): (u8, u64, &[u8]) = $as_bytes;
                self.head_as_bytes(major, arg, content);
            }
        }
    };
}

/// The events for which the bytes have no room.
impl Buffer {
    #[inline(never)]
    fn other_constant(&mut self, byte: u8) {
        match &mut self.mode {
            Mode::Interning(interner) => interner.tiny(byte),
            _ => self.head_as_bytes(SIMPLE, (byte - SIMPLE).into(), &[]),
        }
    }

    two_tiers!(other_integer any_integer(major: u8, arg: u64), try_integer, |to| to.integer(major, arg), (major, arg, &[]));
    two_tiers!(other_open any_open(major: u8, len: usize), try_open, |to| to.open(major, Some(len)), (major, len as u64, &[]));
    two_tiers!(
        other_field any_field(name: &'static str),
        try_field,
        |to| to.field(name),
        (TEXT, name.len() as u64, name.as_bytes())
    );

    #[inline(never)]
    fn other_float(&mut self, byte: u8, arg: u64) {
        let head = Head { arg, byte, size: Head::size_of(byte) as u8 };
        if !self.interns(|interner| interner.number(head)) {
            self.as_bytes(&head.bytes()[..head.len()], &[]);
        }
    }

    #[inline(never)]
    fn other_string(&mut self, major: u8, bytes: &[u8]) {
        if !self.interns(|interner| interner.string(major, bytes)) {
            self.head_as_bytes(major, bytes.len() as u64, bytes);
        }
    }

    #[inline(never)]
    fn other_variant(&mut self, name: &'static str) {
        if !self.is_to_be_sorted {
            self.catch_up(false);
        }
        if !self.interns(|interner| interner.variant(name.as_bytes())) {
            self.variants.add(name);
            self.head_as_bytes(TEXT, name.len() as u64, name.as_bytes());
        }
    }

    /// The beginning or the end of an indefinite length.
    #[inline(never)]
    fn other_indefinite(&mut self, byte: u8) {
        let is_end = byte == wire::BREAK;
        if !self.interns(|interner| if is_end { interner.close() } else { interner.open(byte & 0xe0, None) }) {
            self.as_bytes(&[byte], &[]);
        }
    }

    #[inline(never)]
    fn unreserved(&mut self, major: u8, arg: u64) {
        if !self.try_head(major, arg) && !self.interns(|interner| interner.unreserved(Head::new(major, arg))) {
            self.head_as_bytes(major, arg, &[]);
        }
    }

    /// The first mark, or one that comes while the interner waits.
    #[inline(never)]
    fn other_mark(&mut self, mark: Mark) {
        if self.bytes.len() >= self.marks_before {
            return;
        }
        self.marks_before = usize::MAX;
        let is_first = !mem::replace(&mut self.is_marked, true);
        if self.is_to_be_sorted {
            return self.notes.write(mark, &mut self.bytes);
        }
        if is_first {
            self.mode = Mode::Paused(Interner::new(BY_MARKS));
        }
        self.catch_up(false);
        if let Mode::Interning(interner) = &mut self.mode {
            interner.mark(mark);
        }
    }
}

impl Output for Buffer {
    type Fields = ();

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.as_bytes(bytes, &[]);
        Ok(())
    }

    #[inline(always)]
    fn constant(&mut self, byte: u8) -> Result<()> {
        if self.bytes.len() == self.bytes.capacity() {
            self.other_constant(byte);
        } else {
            self.bytes.push(byte);
        }
        Ok(())
    }

    #[inline(always)]
    fn integer(&mut self, major: u8, arg: u64) -> Result<()> {
        if !self.try_head(major, arg) {
            self.other_integer(major, arg);
        }
        Ok(())
    }

    #[inline(always)]
    fn float(&mut self, head: Head) -> Result<()> {
        if self.has_room(HEAD) {
            self.bytes.extend_from_slice(&head.bytes()[..head.len()]);
        } else {
            self.other_float(head.byte, head.arg);
        }
        Ok(())
    }

    fn simple(&mut self, value: u8) -> Result<()> {
        self.unreserved(SIMPLE, value.into());
        Ok(())
    }

    #[inline(always)]
    fn string(&mut self, major: u8, bytes: &[u8]) -> Result<()> {
        if self.try_head(major, bytes.len() as u64) {
            self.bytes.extend_from_slice(bytes);
        } else {
            self.other_string(major, bytes);
        }
        Ok(())
    }

    #[inline(always)]
    fn variant(&mut self, name: &'static str) -> Result<()> {
        if self.has_room(HEAD + name.len()) && !self.is_marked {
            self.variants.add(name);
            wire::put_string(&mut self.bytes, TEXT, name.as_bytes());
        } else {
            self.other_variant(name);
        }
        Ok(())
    }

    #[inline]
    fn tag(&mut self, number: u64) -> Result<()> {
        self.unreserved(TAG, number);
        Ok(())
    }

    #[inline(always)]
    fn open(&mut self, major: u8, len: Option<usize>) -> Result<()> {
        match len {
            Some(len) if self.try_head(major, len as u64) => {}
            Some(len) => self.other_open(major, len),
            None if self.has_room(1) => self.bytes.push(major + wire::INDEFINITE),
            None => self.other_indefinite(major + wire::INDEFINITE),
        }
        Ok(())
    }

    #[inline(always)]
    fn close(&mut self) -> Result<()> {
        if self.has_room(1) {
            self.bytes.push(wire::BREAK);
        } else {
            self.other_indefinite(wire::BREAK);
        }
        Ok(())
    }

    #[inline(always)]
    fn field(&mut self, (): &mut (), key: &'static str, _: usize) -> Result<()> {
        if self.try_head(TEXT, key.len() as u64) {
            self.bytes.extend_from_slice(key.as_bytes());
        } else {
            self.other_field(key);
        }
        Ok(())
    }

    #[inline(always)]
    fn mark(&mut self, mark: Mark) -> Affixes {
        match &mut self.mode {
            _ if mark == Mark::Whole => {}
            Mode::Interning(interner) => interner.mark(mark),
            _ => self.other_mark(mark),
        }
        Affixes::NONE
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffer").field("is_marked", &self.is_marked).finish_non_exhaustive()
    }
}
