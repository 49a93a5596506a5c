//! Writing plain CBOR as if it were a value. Each map of a definite length is taken for a struct.

use super::{Lookup, Store};
use crate::encode::{Notes, Output};
use crate::error::Result;
use crate::wire::{self, Head, ARRAY, MAP, MAX_DEPTH, NOTE, TAG};

impl<S: Store> Lookup<'_, S> {
    /// Writes a well-formed item that may have notes. Its depth must have been checked.
    pub fn replay(&mut self, plain: &[u8], notes: &Notes) -> Result<()> {
        Replay { writer: self, plain, notes, pos: 0 }.item()
    }
}

struct Replay<'a, 'd, S> {
    writer: &'a mut Lookup<'d, S>,
    plain: &'a [u8],
    notes: &'a Notes,
    pos: usize,
}

impl<'a, S: Store> Replay<'a, '_, S> {
    fn item(&mut self) -> Result<()> {
        if let Some(&[NOTE, code]) = self.plain.get(self.pos..self.pos + 2) {
            self.pos += 2;
            let outer = self.writer.mark(self.notes.mark(code));
            self.item()?;
            self.writer.restore(outer);
            return Ok(());
        }
        let (start, head) = (self.pos, Head::read(self.plain, self.pos)?);
        self.pos += head.len();
        match head.major() {
            _ if head.is_string() && head.is_indefinite() => {
                self.pos = wire::skip(self.plain, start, MAX_DEPTH)?;
                self.writer.put(&self.plain[start..self.pos])
            }
            major if head.is_string() => {
                let content = self.content(head)?;
                self.writer.string(major, content)
            }
            MAP if !head.is_indefinite() => self.fields(head.count()),
            ARRAY | MAP => self.members(head),
            TAG => self.writer.tag(head.arg).and_then(|()| self.item()),
            _ if head.is_integer() || head.is_float() => self.writer.float(head),
            _ => self.writer.simple(head.arg as u8),
        }
    }

    fn content(&mut self, head: Head) -> Result<&'a [u8]> {
        let content = wire::take(self.plain, self.pos, if head.is_string() { head.count() } else { 0 })?;
        self.pos += content.len();
        Ok(content)
    }

    fn members(&mut self, head: Head) -> Result<()> {
        self.writer.open(head.major(), (!head.is_indefinite()).then_some(head.count()))?;
        let mut done = 0;
        while wire::has_more(self.plain, &mut self.pos, head, done) {
            if head.major() == MAP {
                self.key()?;
            }
            self.item()?;
            done += 1;
        }
        if head.is_indefinite() {
            self.writer.close()?;
        }
        Ok(())
    }

    fn key(&mut self) -> Result<()> {
        let outer = self.writer.mark(crate::encode::Mark::Whole);
        self.item()?;
        self.writer.restore(outer);
        Ok(())
    }

    fn fields(&mut self, len: usize) -> Result<()> {
        let mut fields = self.writer.begin_struct(len)?;
        for done in 0..len {
            // A key that begins with a note has no head here.
            match Head::try_read(self.plain, self.pos) {
                Some(head) if head.byte < ARRAY && !head.is_indefinite() => {
                    self.pos += head.len();
                    let content = self.content(head)?;
                    self.writer.key(&mut fields, head, content, done)?;
                }
                _ => {
                    self.writer.mend(&mut fields)?;
                    self.key()?;
                }
            }
            self.item()?;
            self.writer.check_value(&mut fields)?;
        }
        Ok(())
    }
}
