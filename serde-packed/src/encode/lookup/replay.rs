//! Writing plain CBOR as if it were a value.

use super::{Lookup, Store};
use crate::encode::{Mark, Output};
use crate::error::Result;
use crate::wire::{self, Head, ARRAY, MAP, MAX_DEPTH, TAG};

/// An output that can choose a record by keys that are no names of fields.
pub trait Replayed: Output {
    fn open_map(&mut self, len: Option<usize>) -> Result<Self::Fields>;

    /// Takes a key that is an integer or a string, and has `done` others before it.
    fn leaf_key(&mut self, map: &mut Self::Fields, head: Head, content: &[u8], done: usize) -> Result<()>;

    /// Takes any other key, which `write` writes. The map is then no record.
    fn compound_key(&mut self, map: &mut Self::Fields, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()>;
}

/// To the writer for devices, each map of a definite length is a struct.
impl<S: Store> Replayed for Lookup<'_, S> {
    fn open_map(&mut self, len: Option<usize>) -> Result<Self::Fields> {
        match len {
            Some(_) => self.begin_map(len),
            None => self.open_members(MAP, None),
        }
    }

    fn leaf_key(&mut self, map: &mut Self::Fields, head: Head, content: &[u8], done: usize) -> Result<()> {
        self.key(map, head, content, done)
    }

    fn compound_key(&mut self, map: &mut Self::Fields, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.rewrite_as_map(map)?;
        write(self)?;
        map.begin_value(self.out.len());
        Ok(())
    }
}

/// Writes a well-formed item. Its depth must have been checked.
pub fn replay<W: Replayed>(writer: &mut W, plain: &[u8]) -> Result<()> {
    Replay { plain, pos: 0 }.item(writer)
}

struct Replay<'a> {
    plain: &'a [u8],
    pos: usize,
}

impl<'a> Replay<'a> {
    fn item<W: Replayed>(&mut self, writer: &mut W) -> Result<()> {
        let (start, head) = (self.pos, Head::read(self.plain, self.pos)?);
        self.pos += head.len();
        match head.major() {
            _ if head.is_string() && (head.is_indefinite() || head.len() != wire::head_size(head.count())) => {
                self.pos = wire::skip(self.plain, start, MAX_DEPTH)?;
                writer.put(&self.plain[start..self.pos])
            }
            major if head.is_string() => writer.string(major, self.content(head)?),
            ARRAY | MAP => self.members(writer, head),
            TAG => writer.tag(head.arg).and_then(|()| self.item(writer)),
            _ if head.is_integer() || head.is_float() => writer.float(head),
            _ => writer.simple(head.arg as u8),
        }
    }

    fn content(&mut self, head: Head) -> Result<&'a [u8]> {
        let content = wire::take(self.plain, self.pos, if head.is_string() { head.count() } else { 0 })?;
        self.pos += content.len();
        Ok(content)
    }

    fn members<W: Replayed>(&mut self, writer: &mut W, head: Head) -> Result<()> {
        let (len, is_map) = ((!head.is_indefinite()).then_some(head.count()), head.major() == MAP);
        let mut container = if is_map { writer.open_map(len)? } else { writer.open_members(ARRAY, len)? };
        let mut done = 0;
        while wire::has_more(self.plain, &mut self.pos, head, done) {
            if is_map {
                self.key(writer, &mut container, done)?;
            }
            self.item(writer)?;
            if is_map {
                writer.after_field(&mut container)?;
            }
            done += 1;
        }
        writer.close_members(&mut container, len)
    }

    fn key<W: Replayed>(&mut self, writer: &mut W, map: &mut W::Fields, done: usize) -> Result<()> {
        let head = Head::read(self.plain, self.pos)?;
        if head.byte >= ARRAY || head.is_indefinite() {
            return writer.compound_key(map, |writer| {
                let outer = writer.mark(Mark::Whole);
                self.item(writer).inspect(|()| writer.restore(outer))
            });
        }
        self.pos += head.len();
        writer.leaf_key(map, head, self.content(head)?, done)
    }
}
