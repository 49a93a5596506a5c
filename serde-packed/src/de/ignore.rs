//! Passing over a value that the target does not want. References are not followed.

use super::decoder::Decoder;
use crate::error::Result;
use crate::tables::ROOT;
use crate::wire::{self, Head, ARRAY, MAP, TAG, TEXT};

impl Decoder<'_, '_> {
    #[inline(never)]
    pub(super) fn ignore(&mut self) -> Result<()> {
        if self.pending.take().is_some() {
            return Ok(());
        }
        if self.scope != ROOT {
            self.pos = self.tables.skip(self.here())?.end;
            return Ok(());
        }
        self.ignore_plain()
    }

    /// Outside any table, what is ignored must still keep to the nesting limit and to UTF-8.
    fn ignore_plain(&mut self) -> Result<()> {
        let options = &self.unpacker.options;
        let head = match &mut self.stream {
            Some(stream) => match stream.head(options)? {
                Some(head) => head,
                None => return self.held(|de| de.ignore_plain()),
            },
            None => {
                let head = Head::read(self.buf, self.pos)?;
                let next = || self.buf.get(self.pos + head.len()).map_or(0, |&byte| byte);
                if head.may_be_reference() && options.may_be_packing(head, next()) {
                    self.pos = self.tables.skip(self.here())?.end;
                    return Ok(());
                }
                self.pos += head.len();
                head
            }
        };
        let (count, each) = match head.major() {
            _ if head.is_string() => return self.ignore_string(head),
            TAG => (1, 1),
            ARRAY => (head.arg, 1),
            MAP => (head.arg, 2),
            _ => return Ok(()),
        };
        self.descend()?;
        let mut done = 0;
        while if head.is_indefinite() { !self.take_break()? } else { done < count } {
            for _ in 0..each {
                self.ignore_plain()?;
            }
            done += 1;
        }
        self.tables.depth += 1;
        Ok(())
    }

    fn ignore_string(&mut self, head: Head) -> Result<()> {
        let start = self.offset().filter(|_| !head.is_indefinite());
        let check = |bytes: &[u8]| {
            if head.major() == TEXT && !bytes.is_ascii() {
                wire::utf8(bytes, start).map(drop)
            } else {
                Ok(())
            }
        };
        if let Some(stream) = &mut self.stream {
            return check(stream.string(head)?.bytes());
        }
        self.tables.scratch.truncate(0);
        let span;
        (span, self.pos) = self.tables.string(crate::tables::Item::new(self.pos - head.len(), ROOT), head)?;
        check(self.tables.bytes(span))
    }
}
