//! What a buffer does with its events once the item may be packed: it gives them to the interner.
//!
//! The interner may ask to see some bytes first, such as a whole array of numbers. It is then paused, and
//! catches up with the bytes later.

use super::super::graph::{Interner, ParseContext, Refusal, Settings, Taken};
use super::super::pipeline::Job;
use super::{Buffer, BufferState, Handlers, HEAD};
use crate::dialect::Dialect;
use crate::encode::Mark;
use crate::wire::{self, Head, SIMPLE, TEXT};
use alloc::{boxed::Box, vec::Vec};
use core::mem;

/// How many bytes are collected at a time while the interner waits.
const BLOCK: usize = 16 << 10;

/// How `to_vec` packs an item that has marks.
const BY_MARKS: Settings = Settings { dialect: Dialect::Draft19, shares_all: false, uses_marks: true };

pub(super) const PACKING: Handlers = Handlers {
    bytes: |buffer, bytes| buffer.as_bytes(bytes, &[]),
    constant: Buffer::intern_constant,
    integer: Buffer::intern_integer,
    float: Buffer::intern_float,
    string: Buffer::intern_string,
    open: Buffer::intern_open,
    indefinite: Buffer::intern_indefinite,
    unreserved: Buffer::intern_unreserved,
    field: Buffer::intern_field,
    variant: Buffer::intern_variant,
    mark: Buffer::intern_mark,
    end: Buffer::pack_by_marks,
};

/// What an item has become by its end: a graph to pack, or plain bytes.
pub enum Interned {
    Graph(Box<Interner>),
    Plain(Vec<u8>),
}

impl Buffer {
    /// Packs an item that has a mark, and has been sorted if it is to be. What cannot be packed comes back plain.
    fn pack_by_marks(&mut self) -> Vec<u8> {
        match if self.is_to_be_sorted { self.finish_sorted(Interner::new(BY_MARKS)) } else { self.finish() } {
            Interned::Plain(plain) => plain,
            Interned::Graph(mut interner) => Job::run_by_marks(&mut interner.graph),
        }
    }

    pub fn finish_sorted(&mut self, interner: Box<Interner>) -> Interned {
        self.mode = BufferState::Paused(interner);
        self.finish()
    }

    pub fn finish(&mut self) -> Interned {
        self.catch_up(false);
        match mem::take(&mut self.mode) {
            BufferState::Interning(mut interner) | BufferState::Paused(mut interner) => match interner.finish() {
                true => Interned::Graph(interner),
                false => Interned::Plain(interner.unwind()),
            },
            BufferState::Plain => Interned::Plain(mem::take(&mut self.bytes)),
        }
    }

    /// Gives a paused interner the bytes that have been collected. `goes_on` says that more will follow, so it may wait
    /// for the rest of an array of numbers.
    fn catch_up(&mut self, goes_on: bool) {
        let BufferState::Paused(interner) = &mut self.mode else { return };
        let context = ParseContext { notes: &self.notes, variants: mem::take(&mut self.variants), goes_on };
        match interner.parse(&self.bytes, context) {
            Ok(()) => {
                self.bytes.clear();
                self.bytes.shrink_to(BLOCK);
                self.spare = mem::take(&mut self.bytes);
                if let BufferState::Paused(interner) = mem::take(&mut self.mode) {
                    self.mode = BufferState::Interning(interner);
                }
            }
            Err((taken, Refusal::WantsBytes)) => {
                self.bytes.drain(..taken);
                self.bytes.reserve(self.bytes.len().max(BLOCK / 2));
            }
            Err((taken, Refusal::StaysPlain)) => {
                self.bytes.drain(..taken);
                self.bytes = self.to_plain();
                self.mode = BufferState::Plain;
                self.marks_before = 0;
            }
        }
    }

    /// Takes an event as bytes: there was no room for them, or the interner has refused it.
    #[cold]
    #[inline(never)]
    fn as_bytes(&mut self, head: &[u8], content: &[u8]) {
        self.mode = match mem::take(&mut self.mode) {
            BufferState::Interning(interner) => {
                self.bytes = mem::take(&mut self.spare);
                BufferState::Paused(interner)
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

    /// Gives an event to the interner. False if the interner is absent or paused, or refuses the event.
    #[inline(always)]
    fn interns(&mut self, event: impl FnOnce(&mut Interner) -> Taken) -> bool {
        match &mut self.mode {
            BufferState::Interning(interner) => event(interner).is_ok(),
            _ => false,
        }
    }
}

/// Defines two functions for one event. The first tries the interner's `try_` fast path. The general path is a separate
/// function, so that the first need not save registers.
macro_rules! two_tiers {
    ($fast:ident $general:ident($($name:ident: $type:ty),*), $try:ident, $event:expr, $as_bytes:expr) => {
        #[inline(never)]
        fn $fast(&mut self, $($name: $type),*) {
            if let BufferState::Interning(interner) = &mut self.mode {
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

/// The handlers that put events into the graph, once the item is no longer kept as bytes.
impl Buffer {
    #[inline(never)]
    fn intern_constant(&mut self, byte: u8) {
        match &mut self.mode {
            BufferState::Interning(interner) => interner.tiny(byte),
            _ => self.head_as_bytes(SIMPLE, (byte - SIMPLE).into(), &[]),
        }
    }

    two_tiers!(intern_integer any_integer(major: u8, arg: u64), try_integer, |to| to.integer(major, arg), (major, arg, &[]));
    two_tiers!(intern_open any_open(major: u8, len: usize), try_open, |to| to.open(major, Some(len)), (major, len as u64, &[]));
    two_tiers!(
        intern_field any_field(name: &'static str),
        try_field,
        |to| to.field(name),
        (TEXT, name.len() as u64, name.as_bytes())
    );

    #[inline(never)]
    fn intern_float(&mut self, byte: u8, arg: u64) {
        let head = Head { arg, byte, size: Head::size_of(byte) as u8 };
        if !self.interns(|interner| interner.number(head)) {
            self.as_bytes(&head.bytes()[..head.len()], &[]);
        }
    }

    #[inline(never)]
    fn intern_string(&mut self, major: u8, bytes: &[u8]) {
        if !self.interns(|interner| interner.string(major, bytes)) {
            self.head_as_bytes(major, bytes.len() as u64, bytes);
        }
    }

    #[inline(never)]
    fn intern_variant(&mut self, name: &'static str) {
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
    fn intern_indefinite(&mut self, byte: u8) {
        let is_end = byte == wire::BREAK;
        if !self.interns(|interner| if is_end { interner.close() } else { interner.open(byte & 0xe0, None) }) {
            self.as_bytes(&[byte], &[]);
        }
    }

    #[inline(never)]
    fn intern_unreserved(&mut self, major: u8, arg: u64) {
        if !self.interns(|interner| interner.unreserved(Head::new(major, arg))) {
            self.head_as_bytes(major, arg, &[]);
        }
    }

    #[inline(never)]
    fn intern_mark(&mut self, mark: Mark) {
        if let BufferState::Interning(interner) = &mut self.mode {
            return interner.mark(mark);
        } else if self.bytes.len() >= self.marks_before {
            return;
        }
        self.marks_before = usize::MAX;
        let is_first = !mem::replace(&mut self.is_marked, true);
        if self.is_to_be_sorted {
            return self.notes.write(mark, &mut self.bytes);
        }
        if is_first {
            self.mode = BufferState::Paused(Interner::new(BY_MARKS));
        }
        self.catch_up(false);
        if let BufferState::Interning(interner) = &mut self.mode {
            interner.mark(mark);
        }
    }
}
