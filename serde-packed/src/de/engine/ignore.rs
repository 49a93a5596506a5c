//! Passing over a value that the target does not want. References are not followed.
//!
//! Outside any table, what is ignored must still be UTF-8 and keep to the nesting limit, as in
//! serde_cbor. Definite lengths take no stack, so a reader with no heap does not count their levels.

use super::decoder::Decoder;
use crate::error::{Cause, Result};
use crate::tables::{Profile, ScopeId};
use crate::wire::{self, Head, ARRAY, MAP, TAG, TEXT};

/// For each open container, how many items are still to be passed over after it ends.
#[cfg(feature = "alloc")]
type OwedItems = wire::Stack<usize, [Option<usize>; 8]>;

impl<P: Profile> Decoder<'_, '_, P> {
    /// Takes an item under a table that is a leaf, or a short reference.
    #[cfg(feature = "alloc")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fast_ignore(&mut self) -> bool {
        if self.scope == ScopeId::ROOT {
            return false;
        }
        let end = wire::short_end(self.buf, self.pos).or_else(|| Some(wire::short_string(self.buf, self.pos, TEXT)?.1));
        end.map(|end| self.pos = end).is_some()
    }

    /// The end of the item at the cursor in `buf`, if it is plain and needs no further check.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub fn ordinary_end(&self, buf: &[u8]) -> Option<usize> {
        wire::ordinary_end(buf, self.pos, self.options().max_depth.saturating_sub(self.tables.limits.level() + 1))
    }

    #[inline(never)]
    pub fn ignore(&mut self) -> Result<()> {
        if self.is_strict() {
            return self.ignore_strictly();
        }
        if self.scope != ScopeId::ROOT {
            self.pos = self.tables.skip(self.here())?;
            return Ok(());
        }
        #[cfg(feature = "alloc")]
        if let Some(end) = self.ordinary_end(self.buf) {
            self.pos = end;
            return Ok(());
        }
        self.ignore_plain()
    }

    #[cfg_attr(feature = "alloc", inline(never))]
    fn ignore_plain(&mut self) -> Result<()> {
        #[cfg(feature = "alloc")]
        let mut open = OwedItems::new();
        let (mut owed, level) = (1usize, self.tables.limits.level());
        while owed > 0 {
            #[cfg(feature = "alloc")]
            while open.last().is_some_and(|&then_owed| then_owed >= owed) {
                open.truncate(open.len() - 1);
                self.tables.limits.go_out();
            }
            owed -= 1;
            let Some(head) = self.take_plain_head()? else {
                continue;
            };
            let items = match head.major() {
                _ if head.is_string() => {
                    self.ignore_string(head)?;
                    continue;
                }
                TAG => 1,
                ARRAY => head.count(),
                MAP => head.count().saturating_mul(2),
                _ => continue,
            };
            if self.tables.limits.level() + 1 >= self.options().max_depth {
                return Err(self.fail(Cause::TooDeep));
            }
            if head.is_indefinite() {
                self.ignore_to_break(head)?;
                continue;
            }
            #[cfg(feature = "alloc")]
            {
                open.push(owed)?;
                self.tables.limits.go_in();
            }
            owed = owed.saturating_add(items);
        }
        self.tables.limits.go_out_to(level);
        Ok(())
    }

    /// Takes the next head. If the item may be packed, it takes all of it instead.
    #[inline]
    fn take_plain_head(&mut self) -> Result<Option<Head>> {
        let options = self.options();
        if let Some(stream) = self.stream() {
            return match stream.head(options)? {
                Some(head) => Ok(Some(head)),
                None => self.held(|de| de.ignore()).map(|()| None),
            };
        }
        let head = Head::read(self.buf, self.pos)?;
        let next = || self.buf.get(self.pos + head.len()).map_or(0, |&byte| byte);
        if head.may_be_reference() && options.may_be_packing(head, next()) {
            self.pos = self.tables.skip(self.here())?;
            return Ok(None);
        }
        self.pos += head.len();
        Ok(Some(head))
    }

    #[inline(never)]
    fn ignore_to_break(&mut self, head: Head) -> Result<()> {
        self.tables.limits.go_in();
        while !self.take_break()? {
            self.ignore_plain()?;
            if head.major() == MAP {
                self.ignore_plain()?;
            }
        }
        self.tables.limits.go_out();
        Ok(())
    }

    #[inline]
    fn ignore_string(&mut self, head: Head) -> Result<()> {
        let start = self.offset().filter(|_| !head.is_indefinite());
        let check = |bytes: &[u8]| {
            if head.major() != TEXT || wire::FAST && bytes.is_ascii() {
                return Ok(());
            }
            wire::utf8(bytes, start).map(drop)
        };
        if let Some(stream) = self.stream() {
            return check(stream.string(head)?.bytes());
        }
        self.tables.scratch.truncate(0);
        let span = self.tables.string(self.here().moved_to(self.pos - head.len()), head, &mut self.pos)?;
        check(self.tables.bytes(&span))
    }
}
