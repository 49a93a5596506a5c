//! The quick paths: each reads a form that a target often meets, or moves nothing.
//!
//! The first tier is inlined, and reads plain items in a slice. The second is not, and reads shared
//! items, and a stream's current block. Whatever both decline, errors included, goes to `token`.

use super::decoder::Decoder;
use super::walk::{self, Exit, Outer};
use crate::wire::{self, Head, ARRAY, BYTES, TEXT};
use core::num::NonZeroU16;

/// How many fields ahead a key is looked for, since optional ones may have been left out.
const FIELDS_AHEAD: usize = 4;

/// Kinds of items that are all head.
#[derive(Clone, Copy)]
pub(super) enum Scalars {
    /// Those that fit an `i64` or a `u64`, going by the first byte.
    Integers,
    All,
}

impl Scalars {
    #[inline(always)]
    fn has(self, byte: u8) -> bool {
        match self {
            Scalars::Integers => byte < wire::NINT + 27,
            Scalars::All => !(BYTES..wire::FALSE).contains(&byte) && byte != wire::SIMPLE + 24,
        }
    }

    #[inline(always)]
    fn head(self, buf: &[u8], pos: usize) -> Option<Head> {
        self.has(*buf.get(pos)?).then(|| Head::try_read(buf, pos))?
    }
}

#[inline(always)]
fn in_registers(head: Head) -> Option<(u64, NonZeroU16)> {
    Some((head.arg, NonZeroU16::new(0x100 | u16::from(head.byte))?))
}

/// The count and the end of the definite head at `pos`, if it has this major type.
#[inline(always)]
fn counted(buf: &[u8], pos: usize, major: u8) -> Option<(isize, usize)> {
    match buf.get(pos)?.wrapping_sub(major) {
        count @ ..24 => Some((count.into(), pos + 1)),
        24..28 => Head::try_read(buf, pos).map(|head| (walk::counted(head.count()), pos + head.len())),
        _ => None,
    }
}

impl<'de> Decoder<'_, 'de> {
    /// Takes an unsigned integer of up to 32 bits that fits `T`.
    #[inline(always)]
    pub(super) fn quick_unsigned<T: TryFrom<u32>>(&mut self) -> Option<T> {
        let (n, len) = match *self.buf.get(self.pos..self.pos.wrapping_add(5))? {
            [n @ ..24, ..] => (n.into(), 1),
            [first @ 24..=26, a, b, c, d] => {
                let width = 1 << (first & 3);
                (u32::from_be_bytes([a, b, c, d]) >> (32 - 8 * width), 1 + width)
            }
            _ => return None,
        };
        n.try_into().ok().inspect(|_| self.pos += len)
    }

    #[inline(always)]
    pub(super) fn quick_scalar(&mut self, kinds: Scalars) -> Option<Head> {
        let Some(head) = kinds.head(self.buf, self.pos) else {
            return self.other_scalar(kinds).map(|(arg, byte)| Head { arg, byte: byte.get() as u8, size: 0 });
        };
        self.pos += head.len();
        Some(head)
    }

    /// Gives the head's argument, and its first byte with a bit added: a pair that fits in registers.
    #[inline(never)]
    fn other_scalar(&mut self, kinds: Scalars) -> Option<(u64, NonZeroU16)> {
        #[cfg(feature = "alloc")]
        if !self.buf.is_empty() {
            let (head, end) = self.tables.shared_scalar(self.here(), |byte| kinds.has(byte))?;
            self.pos = end;
            return in_registers(head);
        }
        self.streamed_scalar(kinds)
    }

    #[inline(never)]
    fn streamed_scalar(&mut self, kinds: Scalars) -> Option<(u64, NonZeroU16)> {
        let mut block = self.stream.as_mut()?.block(&self.pending)?;
        let head = kinds.head(block.bytes, block.pos())?;
        block.take_to(block.pos() + head.len());
        #[cfg(feature = "alloc")]
        self.keys.see(|| super::leaf::Leaf::from_head(head));
        in_registers(head)
    }

    /// The first byte of a stream's next item, if that has arrived.
    #[inline]
    pub(super) fn next_in_block(&mut self) -> Option<u8> {
        let block = self.stream.as_mut()?.block(&self.pending)?;
        block.bytes.get(block.pos()).copied()
    }

    #[inline(always)]
    pub(super) fn quick_bytes(&mut self) -> Option<&'de [u8]> {
        let bytes;
        (bytes, self.pos) = wire::short_string(self.lent, self.pos, BYTES)?;
        Some(bytes)
    }

    /// Takes text that can be lent.
    #[inline(never)]
    pub(super) fn quick_text(&mut self) -> Option<&'de str> {
        let text;
        (text, self.pos) = match wire::short_string(self.lent, self.pos, TEXT) {
            Some((bytes, end)) => (wire::as_text(bytes)?, end),
            #[cfg(feature = "alloc")]
            None if self.pending.is_none() => self.tables.shared_text(self.here())?,
            None => return None,
        };
        Some(text)
    }

    /// Takes text that cannot be lent: it is in a stream, or is put together.
    #[inline(never)]
    pub(super) fn passing_text(&mut self) -> Option<&str> {
        #[cfg(feature = "alloc")]
        let here = self.here();
        if let Some(stream) = &mut self.stream {
            let mut block = stream.block(&self.pending)?;
            let (bytes, end) = wire::short_string(block.bytes, block.pos(), TEXT)?;
            let text = wire::as_text(bytes)?;
            block.take_to(end);
            #[cfg(feature = "alloc")]
            self.keys.see(|| Some(super::leaf::Leaf::Str(text)));
            return Some(text);
        }
        let text;
        (text, self.pos) = match wire::short_string(self.buf, self.pos, TEXT) {
            Some((bytes, end)) if self.lent.is_empty() => (wire::as_text(bytes)?, end),
            #[cfg(feature = "alloc")]
            None if self.pending.is_none() => self.tables.composed_text(here)?,
            _ => return None,
        };
        Some(text)
    }

    /// Takes a key that is the first of `fields`. Being equal to a `str`, it needs no UTF-8 check.
    #[inline(always)]
    pub(super) fn expected_field(&mut self, fields: &mut &'static [&'static str]) -> Option<&'static str> {
        let (name, later) = fields.split_first()?;
        // One check of the bounds serves any name that has a head of one byte.
        let (head, after) = self.buf.get(self.pos..self.pos.wrapping_add(24))?.split_first()?;
        let is_it =
            name.len() < 24 && *head == TEXT + name.len() as u8 && wire::same(&after[..name.len()], name.as_bytes());
        is_it.then(|| (self.pos, *fields) = (self.pos + 1 + name.len(), later))?;
        Some(name)
    }

    /// Takes any other key of a struct that is text, and can be lent.
    #[inline]
    pub(super) fn other_field(&mut self, fields: &mut &'static [&'static str]) -> Option<&'de str> {
        let mut find = |buf: &[u8], pos: usize| {
            let (bytes, end) = wire::short_string(buf, pos, TEXT)?;
            let i = fields.iter().take(FIELDS_AHEAD).position(|name| wire::same(bytes, name.as_bytes()))?;
            let name = fields[i];
            *fields = &fields[i + 1..];
            Some((name, end))
        };
        if let Some(stream) = &mut self.stream {
            let mut block = stream.block(&self.pending)?;
            return find(block.bytes, block.pos()).map(|(name, end)| {
                block.take_to(end);
                name
            });
        }
        match find(self.buf, self.pos) {
            Some((name, end)) => {
                self.pos = end;
                Some(name)
            }
            None => self.quick_text(),
        }
    }

    /// Opens an array or a map. `outer` must be from [`outer`](Self::outer).
    #[inline(always)]
    pub(super) fn quick_open(&mut self, major: u8, outer: &mut Outer<'de>) -> bool {
        let is_direct = if major == ARRAY { !self.tables.has_splices } else { self.direct_maps };
        if !is_direct || self.tables.depth <= 1 {
            return false;
        }
        match self.buf.get(self.pos).map(|byte| byte.wrapping_sub(major)) {
            Some(count @ ..24) => (self.left, self.pos) = (count.into(), self.pos + 1),
            _ if self.other_open(major, &mut outer.exit).is_some() => {}
            _ => return false,
        }
        self.tables.depth -= 1;
        true
    }

    #[inline(always)]
    pub(super) fn outer(&self) -> Outer<'de> {
        Outer { left: self.left, exit: Exit::Plain }
    }

    /// Each way is a function of its own, so that none saves the registers that another needs.
    #[inline(never)]
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    fn other_open(&mut self, major: u8, exit: &mut Exit<'de>) -> Option<()> {
        match self.buf.get(self.pos..) {
            #[cfg(feature = "alloc")]
            Some(rest) if crate::dialect::begins_as_argument(rest) => self.open_record(major, exit),
            #[cfg(feature = "alloc")]
            Some([wire::TAG..=u8::MAX, ..]) => self.open_shared(major, exit),
            _ => self.open_counted(major),
        }
    }

    #[inline(never)]
    fn open_counted(&mut self, major: u8) -> Option<()> {
        let Some(stream) = &mut self.stream else {
            return counted(self.buf, self.pos, major).map(|opened| (self.left, self.pos) = opened);
        };
        let mut block = stream.block(&self.pending)?;
        let (left, end) = counted(block.bytes, block.pos(), major)?;
        block.take_to(end);
        self.left = left;
        Some(())
    }

    #[cfg(feature = "alloc")]
    #[inline(never)]
    fn open_shared(&mut self, major: u8, exit: &mut Exit<'de>) -> Option<()> {
        let Some((opening, end)) = self.tables.shared_container(self.here(), major) else {
            return self.open_merge(major, exit);
        };
        *exit = Exit::Shortcut(end, self.name);
        (self.left, self.name, self.pos) = (opening.left as isize, opening.name as usize, opening.pos);
        Some(())
    }

    #[cfg(feature = "alloc")]
    #[inline(never)]
    fn open_record(&mut self, major: u8, exit: &mut Exit<'de>) -> Option<()> {
        (major == wire::MAP).then_some(())?;
        let Some(record) = self.tables.named_record(self.here()) else {
            return self.open_merge(major, exit);
        };
        *exit = Exit::Shortcut(0, self.name);
        (self.left, self.name, self.pos) = (-(record.count as isize), record.first, record.pos);
        Some(())
    }

    #[cfg(feature = "alloc")]
    #[inline(never)]
    fn open_merge(&mut self, major: u8, exit: &mut Exit<'de>) -> Option<()> {
        (major == wire::MAP).then_some(())?;
        let (at, back) = self.tables.shared_item(self.here()).unwrap_or((self.here(), 0));
        let (mut frame, value) = (self.frame(), self.tables.member_count());
        let merge = self.tables.is_shallow().then(|| self.tables.named_merge(at))??;
        frame.back = Some(if back == 0 { merge.pos } else { back });
        let rest = walk::Rest::Merged { name: merge.first, end: merge.first + merge.count, value };
        *exit = self.enter(&walk::Walk::through(rest, frame)).exit;
        Some(())
    }
}
