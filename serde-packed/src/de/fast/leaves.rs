//! Numbers, simple values and strings.

use crate::de::engine::decoder::Decoder;
use crate::de::engine::leaf::Leaf;
use crate::tables::{Profile, Unknown};
use crate::wire::{self, Head, BYTES, TAG, TEXT};

/// Kinds of items that have no content after their head.
#[derive(Clone, Copy)]
pub enum Scalars {
    Unsigned,
    /// Floats of 64 bits.
    Doubles,
    /// Integers that fit an `i64` or a `u64`, going by the first byte.
    Integers,
    All,
}

impl Scalars {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn has(self, byte: u8) -> bool {
        match self {
            Scalars::Unsigned => byte < wire::NINT,
            Scalars::Doubles => byte == wire::F64,
            Scalars::Integers => byte < wire::NINT + 27,
            Scalars::All => !(BYTES..wire::FALSE).contains(&byte) && byte != wire::SIMPLE + 24,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn head(self, buf: &[u8], pos: usize) -> Option<Head> {
        if !self.has(*buf.get(pos)?) {
            return None;
        }
        Head::try_read(buf, pos)
    }
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Takes an unsigned integer of up to 32 bits that fits `T`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fast_unsigned<T: TryFrom<u32>>(&mut self) -> Option<T> {
        let (n, len) = match *self.buf.get(self.pos..)? {
            [n @ ..24, ..] => (n.into(), 1),
            [24, n, ..] => (n.into(), 2),
            [25, a, b, ..] => (u16::from_be_bytes([a, b]).into(), 3),
            [26, a, b, c, d, ..] => (u32::from_be_bytes([a, b, c, d]), 5),
            _ => return None,
        };
        let n = n.try_into().ok()?;
        self.pos += len;
        Some(n)
    }

    /// Takes a negative integer of one or two bytes, and gives that size too.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fast_negative(&mut self) -> Option<(i64, u8)> {
        let (magnitude, size) = match *self.buf.get(self.pos..)? {
            [byte @ 0x20..0x38, ..] => (byte - wire::NINT, 1),
            [0x38, magnitude, ..] => (magnitude, 2),
            _ => return None,
        };
        self.pos += usize::from(size);
        Some((!i64::from(magnitude), size))
    }

    /// Takes a float of 16 or 32 bits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fast_narrow_float(&mut self) -> Option<f32> {
        let (value, size) = match *self.buf.get(self.pos..)? {
            [wire::F16, a, b, ..] => (wire::float::from_half(u16::from_be_bytes([a, b])), 3),
            [wire::F32, a, b, c, d, ..] => (f32::from_be_bytes([a, b, c, d]), 5),
            _ => return None,
        };
        self.pos += size;
        Some(value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fast_scalar(&mut self, kinds: Scalars) -> Option<Head> {
        if let Some(head) = kinds.head(self.buf, self.pos) {
            self.pos += head.len();
            return Some(head);
        }
        self.shared_scalar(kinds).or_else(|| self.uncached_scalar(kinds))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn shared_scalar(&mut self, kinds: Scalars) -> Option<Head> {
        let (head, end) = self.tables.shared_scalar(self.here(), |byte| kinds.has(byte))?;
        self.pos = end;
        Some(head)
    }

    /// Takes a scalar from a stream's block, or through a shared reference whose entry has not been classified yet.
    #[inline(never)]
    fn uncached_scalar(&mut self, kinds: Scalars) -> Option<Head> {
        let Some(stream) = self.stream() else {
            self.tables.classify_shared(self.here())?;
            return self.shared_scalar(kinds);
        };
        let mut block = stream.block()?;
        let head = kinds.head(block.bytes, *block.pos)?;
        block.take_to(*block.pos + head.len());
        block.state.keys.see(|| Leaf::from_head(head));
        Some(head)
    }

    /// The first byte of a stream's next item, if that has arrived.
    #[inline]
    pub fn next_in_block(&mut self) -> Option<u8> {
        let block = self.stream()?.block()?;
        block.bytes.get(*block.pos).copied()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fast_bytes(&mut self) -> Option<&'de [u8]> {
        let bytes;
        (bytes, self.pos) = wire::short_string(self.lent, self.pos, BYTES)?;
        Some(bytes)
    }

    /// Takes text that can be lent.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fast_text(&mut self) -> Option<&'de str> {
        match *self.lent.get(self.pos)? {
            ..TAG => self.written_text(),
            0xd8 => None,
            _ => self.shared_text(),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn written_text(&mut self) -> Option<&'de str> {
        let (bytes, end) = wire::short_string(self.lent, self.pos, TEXT)?;
        let text = match self.tables.cache.checked_text(self.scope, end - bytes.len()..end) {
            Some(text) => text,
            None => wire::as_text(bytes)?,
        };
        self.pos = end;
        Some(text)
    }

    #[inline(never)]
    fn shared_text(&mut self) -> Option<&'de str> {
        let (text, end) = match self.tables.shared_text(self.here()) {
            Ok(found) => found,
            Err(Unknown::Unclassified) => return self.new_text(),
            Err(Unknown::Other) => return None,
        };
        self.pos = end;
        Some(text)
    }

    /// Takes shared text whose entry has not been classified yet. It is a separate function so that `shared_text` need
    /// not save registers for it.
    #[inline(never)]
    fn new_text(&mut self) -> Option<&'de str> {
        self.tables.classify_shared(self.here())?;
        self.shared_text()
    }

    /// Takes text that cannot be lent, because it is in pieces, in a stream's block or in a copy of an item.
    #[inline(never)]
    pub fn transient_text(&mut self) -> Option<&str> {
        if self.buf.get(self.pos).is_some_and(|&byte| byte >= TAG) {
            let text;
            (text, self.pos) = self.tables.composed_text(self.here(), 0)?;
            return Some(text);
        }
        let Some(stream) = self.stream.as_mut() else {
            let (bytes, end) = wire::short_string(self.buf, self.pos, TEXT).filter(|_| self.lent.is_empty())?;
            let text = wire::as_text(bytes)?;
            self.pos = end;
            return Some(text);
        };
        let mut block = stream.block()?;
        let (bytes, end) = wire::short_string(block.bytes, *block.pos, TEXT)?;
        let text = wire::as_text(bytes)?;
        block.take_to(end);
        block.state.keys.see(|| Some(Leaf::Str(text)));
        Some(text)
    }
}
