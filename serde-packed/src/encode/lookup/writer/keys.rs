//! The keys of maps. `records` chooses the record, and this keeps the run of its values in step with it.

use super::super::leaves::parts;
use super::super::replay::{replay, Replayed};
use super::tables::UNKNOWN;
use super::{Container, ContainerKind, Writer};
use crate::encode::Output;
use crate::error::Result;
use crate::wire::{Head, ARRAY};

/// A map's key of up to this length is set aside on the stack while its record is chosen.
const SHORT_KEY: usize = 256;

impl<'d> Writer<'d> {
    /// Takes a key that is an integer or a string, and has `done` others before it.
    #[inline(always)]
    pub(super) fn key(&mut self, map: &mut Container<'d>, head: Head, content: &[u8], done: usize) -> Result<()> {
        if map.fields.take_expected(head, content)
            || done == 0 && self.base.begin_exact(&mut map.fields, head, content)?
        {
            return Ok(());
        }
        self.irregular_key(map, head, content, done)
    }

    /// Writes a key of a map that is no record.
    #[inline(never)]
    fn plain_key(&mut self, head: Head, content: &[u8]) -> Result<()> {
        let token =
            if head.is_string() { self.known.strings.get(head.major(), content) } else { self.known.numbers.get(head) };
        if token == UNKNOWN || !self.replace(token, self.base.out.len(), head.len() + content.len()) {
            self.base.out.put_padded(&head.bytes(), head.len());
            self.base.out.put(content);
        }
        Ok(())
    }

    /// Takes a key that is not the next one of the record.
    #[inline(never)]
    fn irregular_key(&mut self, map: &mut Container<'d>, head: Head, content: &[u8], done: usize) -> Result<()> {
        let (end, gaps) = (self.base.out.len(), map.fields.gaps());
        if map.kind == ContainerKind::Wrapper {
            return self.plain_key(head, content);
        } else if gaps.is_none() {
            self.open.run = UNKNOWN;
            return self.plain_key(head, content);
        }
        self.base.unexpected_key(&mut map.fields, head, content, done)?;
        if map.fields.gaps().is_none() {
            (self.open.run, self.open.absorbed) = (UNKNOWN, 0);
        } else if map.fields.gaps() != gaps {
            self.open.run = UNKNOWN;
        } else if self.open.run != UNKNOWN {
            // Another record's reference may have another length.
            self.open.run_start = self.open.run_start + self.base.out.len() - end;
        }
        Ok(())
    }

    /// Takes the key that has been written at the end of the output, from `start` on.
    #[inline(never)]
    pub(super) fn buffered_key(&mut self, map: &mut Container<'d>, start: usize, done: usize) -> Result<()> {
        let written = self.base.out.written().get(start..).unwrap_or_default();
        let len = written.len();
        if map.kind == ContainerKind::Map && map.fields.take_expected_item(written) {
            self.base.out.truncate(start);
            return Ok(());
        }
        let (mut short, long);
        let key = if len <= SHORT_KEY {
            short = [0; SHORT_KEY];
            short[..len].copy_from_slice(written);
            &short[..len]
        } else {
            long = written.to_vec();
            &long
        };
        self.base.out.truncate(start);
        match parts(key) {
            Some((head, content)) if head.byte < ARRAY && !head.is_indefinite() => self.key(map, head, content, done),
            _ => self.compound_key(map, |writer| replay(writer, key)),
        }
    }

    /// Makes a map of what has been written as a record.
    #[cold]
    pub(super) fn make_plain(&mut self, map: &mut Container<'d>) -> Result<()> {
        self.open.has_undefined = false;
        if map.kind != ContainerKind::Map {
            return Ok(());
        }
        (self.open.run, self.open.absorbed) = (UNKNOWN, 0);
        self.base.rewrite_as_map(&mut map.fields)
    }
}

impl<'d> Replayed for Writer<'d> {
    fn open_map(&mut self, len: Option<usize>) -> Result<Container<'d>> {
        self.open_members(crate::wire::MAP, len)
    }

    fn leaf_key(&mut self, map: &mut Container<'d>, head: Head, content: &[u8], done: usize) -> Result<()> {
        self.key(map, head, content, done)
    }

    fn compound_key(&mut self, map: &mut Container<'d>, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.make_plain(map)?;
        // The key is no member of any run, and its text stays whole.
        let (outer, longest_cut) = (core::mem::take(&mut self.open), core::mem::take(&mut self.longest_cut));
        write(self)?;
        self.longest_cut = longest_cut;
        self.techniques.repeats = false;
        self.open = outer;
        Ok(())
    }
}
