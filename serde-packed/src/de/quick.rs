//! The quick paths: each reads the form that a target most often meets, or moves nothing.
//!
//! Whatever they decline, errors included, goes to `token`.

use super::decoder::Decoder;
use super::walk::Walk;
use crate::wire::{self, Head, ARRAY, BYTES, MAP, TEXT};

/// How many fields ahead a key is looked for, since optional ones may have been left out.
const FIELDS_AHEAD: usize = 4;

impl<'de> Decoder<'_, 'de> {
    /// Takes a head that `accept` likes, here or in a shared item.
    #[inline(always)]
    pub(super) fn quick_head(&mut self, accept: impl Fn(u8) -> bool) -> Option<Head> {
        if accept(*self.buf.get(self.pos)?) {
            let head = Head::try_read(self.buf, self.pos)?;
            self.pos += head.len();
            return Some(head);
        }
        #[cfg(feature = "alloc")]
        {
            let (entry, end) = self.tables.shared_item(self.here())?;
            let head = Head::try_read(self.buf, entry.pos).filter(|head| accept(head.byte))?;
            self.tables.pay_for(entry).then(|| self.pos = end)?;
            Some(head)
        }
        #[cfg(not(feature = "alloc"))]
        None
    }

    /// The content of a definite string at the cursor that can be lent, and its end.
    #[inline(always)]
    fn lent_string(&self, major: u8) -> Option<(&'de [u8], usize)> {
        let (&byte, rest) = self.lent.get(self.pos..)?.split_first()?;
        let (len, rest, head) = match byte.wrapping_sub(major) {
            len @ 0..24 => (len.into(), rest, 1),
            24 => rest.split_first().map(|(&len, rest)| (len.into(), rest, 2))?,
            25 => rest.split_first_chunk().map(|(&len, rest)| (u16::from_be_bytes(len).into(), rest, 3))?,
            _ => return None,
        };
        Some((rest.get(..len)?, self.pos + head + len))
    }

    #[inline(always)]
    pub(super) fn quick_bytes(&mut self) -> Option<&'de [u8]> {
        let bytes;
        (bytes, self.pos) = self.lent_string(BYTES)?;
        Some(bytes)
    }

    #[inline]
    pub(super) fn quick_text(&mut self) -> Option<&'de str> {
        let text;
        (text, self.pos) = match self.lent_string(TEXT) {
            Some((bytes, end)) => (simdutf8::basic::from_utf8(bytes).ok()?, end),
            #[cfg(feature = "alloc")]
            None if self.pending.is_none() => self.tables.shared_text(self.here())?,
            None => return None,
        };
        Some(text)
    }

    /// Takes a key that is the first of `fields`. Being equal to a `str`, it needs no UTF-8 check.
    #[inline(always)]
    pub(super) fn expected_field(&mut self, fields: &mut &'static [&'static str]) -> Option<&'static str> {
        let (name, later) = fields.split_first()?;
        let (bytes, end) = self.lent_string(TEXT)?;
        wire::same(bytes, name.as_bytes()).then(|| (self.pos, *fields) = (end, later))?;
        Some(name)
    }

    /// Takes any other key of a struct that is text.
    #[inline(never)]
    pub(super) fn other_field(&mut self, fields: &mut &'static [&'static str]) -> Option<&'de str> {
        if let Some((bytes, end)) = self.lent_string(TEXT) {
            let found = fields.iter().take(FIELDS_AHEAD).position(|name| wire::same(bytes, name.as_bytes()));
            if let Some(i) = found {
                let name = fields[i];
                (self.pos, *fields) = (end, &fields[i + 1..]);
                return Some(name);
            }
        }
        self.quick_text()
    }

    /// Opens a container whose short head is at `pos`. Returns its count, and moves past the head.
    #[inline(always)]
    fn counted(&mut self, major: u8, pos: usize) -> Option<usize> {
        let head = Head::try_read(self.buf, pos).filter(|head| head.major() == major && !head.is_indefinite())?;
        self.tables.depth = self.tables.depth.checked_sub(1).filter(|&left| left > 0)?;
        self.pos = pos + head.len();
        Some(head.count())
    }

    #[inline(always)]
    pub(super) fn quick_array(&mut self) -> Option<usize> {
        if self.tables.has_splices {
            return None;
        }
        self.counted(ARRAY, self.pos)
    }

    #[inline(always)]
    pub(super) fn quick_map(&mut self) -> Option<usize> {
        if !self.direct_maps {
            return None;
        }
        self.counted(MAP, self.pos)
    }

    /// Opens a record, or a shared array, map or record, in `walk`.
    #[cfg(feature = "alloc")]
    #[inline(never)]
    pub(super) fn quick_packed(&mut self, major: u8, walk: &mut Walk<'de>) -> Option<()> {
        if self.pending.is_some() || self.tables.depth <= 1 || self.tables.has_splices || !self.direct_maps {
            return None;
        }
        let Some((entry, end)) = self.tables.shared_item(self.here()) else {
            return self.open_record(major, self.here(), walk);
        };
        let (mut frame, budget) = (self.frame(), self.tables.budget);
        frame.back = Some(end);
        if self.tables.pay_for(entry) && self.tables.try_enter(entry) {
            let opened = self.counted(major, entry.pos).map(|count| walk.left = count);
            if opened.or_else(|| self.open_record(major, entry, walk)).is_some() {
                walk.frame = Some(frame);
                return Some(());
            }
        }
        frame.back = None;
        self.leave(&frame);
        self.tables.budget = budget;
        None
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn open_record(&mut self, major: u8, at: crate::tables::Item, walk: &mut Walk<'de>) -> Option<()> {
        let record = self.tables.named_record(at).filter(|_| major == MAP)?;
        self.tables.depth -= 1;
        self.pos = record.values;
        walk.names = record.names;
        Some(())
    }

    #[cfg(not(feature = "alloc"))]
    pub(super) fn quick_packed(&mut self, _: u8, _: &mut Walk<'de>) -> Option<()> {
        None
    }
}
