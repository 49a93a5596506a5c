//! Tests for the forms that a target most often meets. Each takes its form, or moves nothing.
//!
//! The first tier is inlined, and reads plain heads in a slice. The second is not, and reads the
//! references whose entries the resolver knows, and a stream's current block. All else, errors
//! included, goes to `token`. A build with no allocator has none of this, to save flash.

use super::access::Fields;
use super::counted::Back;
use super::decoder::Decoder;
use super::leaf::Leaf;
use super::walk::{Exit, Others, Walk};
use crate::dialect::may_be_undefined;
use crate::tables::{cost, Container, List, Profile};
use crate::wire::{self, Head, ARRAY, BYTES, MAP, TAG, TEXT};
use core::num::NonZeroUsize;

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
        if !self.has(*buf.get(pos)?) {
            return None;
        }
        Head::try_read(buf, pos)
    }
}

/// What a map most likely has next.
pub(super) enum Likely<'de> {
    /// This key, which has been taken.
    Name(&'de str),
    End,
    Unknown,
}

/// Takes the key at `pos` if it is the first of `fields`. Being equal to a `str`, it needs no UTF-8 check.
#[inline(always)]
fn expected_field(buf: &[u8], pos: &mut usize, fields: &mut Fields) -> Option<&'static str> {
    let (name, later) = fields.split_first()?;
    let (head, bytes) = buf.get(*pos..)?.get(..=name.len())?.split_first()?;
    if name.len() >= 24 || *head != TEXT + name.len() as u8 || !wire::same(bytes, name.as_bytes()) {
        return None;
    }
    *pos += 1 + name.len();
    *fields = later;
    Some(name)
}

/// The same for any of the next few fields. Gives the key's end.
#[inline]
fn later_field(buf: &[u8], pos: usize, fields: &mut Fields) -> Option<(&'static str, usize)> {
    let (bytes, end) = wire::short_string(buf, pos, TEXT)?;
    Some((field_ahead(bytes, fields)?, end))
}

#[inline(always)]
fn field_ahead(key: &[u8], fields: &mut Fields) -> Option<&'static str> {
    let mut later = *fields;
    for _ in 0..FIELDS_AHEAD {
        let name;
        (name, later) = later.split_first()?;
        if wire::same(key, name.as_bytes()) {
            *fields = later;
            return Some(name);
        }
    }
    None
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Takes an unsigned integer of up to 32 bits that fits `T`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn quick_unsigned<T: TryFrom<u32>>(&mut self) -> Option<T> {
        let (n, len) = match *self.buf.get(self.pos..self.pos.wrapping_add(5))? {
            [n @ ..24, ..] => (n.into(), 1),
            [first @ 24..=26, a, b, c, d] => {
                let width = 1 << (first & 3);
                (u32::from_be_bytes([a, b, c, d]) >> (32 - 8 * width), 1 + width)
            }
            _ => return None,
        };
        let n = n.try_into().ok()?;
        self.pos += len;
        Some(n)
    }

    /// The same among the input's last four bytes, where much of a small message lies.
    #[inline(always)]
    pub(super) fn last_unsigned(&mut self) -> Option<(u64, u8)> {
        let (n, size) = match *self.buf.get(self.pos..)? {
            [n @ ..24, ..] => (n.into(), 1),
            [24, n, ..] => (n.into(), 2),
            [25, high, low, ..] => (u16::from_be_bytes([high, low]).into(), 3),
            _ => return None,
        };
        self.pos += usize::from(size);
        Some((n, size))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn quick_scalar(&mut self, kinds: Scalars) -> Option<Head> {
        if let Some(head) = kinds.head(self.buf, self.pos) {
            self.pos += head.len();
            return Some(head);
        }
        self.shared_scalar(kinds).or_else(|| self.other_scalar(kinds))
    }

    #[inline(always)]
    fn shared_scalar(&mut self, kinds: Scalars) -> Option<Head> {
        let (head, end) = self.tables.shared_scalar(self.here(), |byte| kinds.has(byte))?;
        self.pos = end;
        Some(head)
    }

    /// A scalar in a stream's block, or the first use of an entry.
    #[inline(never)]
    fn other_scalar(&mut self, kinds: Scalars) -> Option<Head> {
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
    pub(super) fn next_in_block(&mut self) -> Option<u8> {
        let block = self.stream()?.block()?;
        block.bytes.get(*block.pos).copied()
    }

    #[inline(always)]
    pub(super) fn quick_bytes(&mut self) -> Option<&'de [u8]> {
        let bytes;
        (bytes, self.pos) = wire::short_string(self.lent, self.pos, BYTES)?;
        Some(bytes)
    }

    /// Takes text that can be lent.
    #[inline(always)]
    pub(super) fn quick_text(&mut self) -> Option<&'de str> {
        match *self.lent.get(self.pos)? {
            ..TAG => self.written_text(),
            0xd8 => None,
            _ => self.shared_text(),
        }
    }

    #[inline(never)]
    fn written_text(&mut self) -> Option<&'de str> {
        let (bytes, end) = wire::short_string(self.lent, self.pos, TEXT)?;
        let text = wire::as_text(bytes)?;
        self.pos = end;
        Some(text)
    }

    #[inline(never)]
    fn shared_text(&mut self) -> Option<&'de str> {
        let Some((text, end)) = self.tables.shared_text(self.here()) else {
            return self.new_text();
        };
        self.pos = end;
        Some(text)
    }

    /// Text that has yet to be checked. It is apart so that the test above need save no registers.
    #[inline(never)]
    fn new_text(&mut self) -> Option<&'de str> {
        let (text, end) = self.tables.new_text(self.here())?;
        self.pos = end;
        Some(text)
    }

    /// Takes text that cannot be lent, because it is in pieces, in a stream's block or in a copy of an item.
    #[inline(never)]
    pub(super) fn transient_text(&mut self) -> Option<&str> {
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

    /// Takes the next key if it is the one that is most likely. The cursor is then at its value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn likely_key(&mut self, walk: &mut Walk<'de>, fields: &mut Fields) -> Likely<'de> {
        if walk.left > 0 {
            let Some(name) = expected_field(self.buf, &mut self.pos, fields) else {
                return Likely::Unknown;
            };
            walk.left -= 1;
            return Likely::Name(name);
        }
        match &mut walk.others {
            Others::None => return Likely::End,
            Others::Named(names, prepared) if names.start < names.end => {
                if may_be_undefined(self.buf, self.pos) {
                    return Likely::Unknown;
                }
                let Some(name) = self.tables.name(prepared, names.start) else {
                    return Likely::Unknown;
                };
                names.start += 1;
                return Likely::Name(name);
            }
            Others::Record { keys, values, key_bytes } if values.left > 0 => {
                // A key that is taken here has less than 24 bytes.
                if may_be_undefined(self.buf, self.pos) || self.tables.limits.budget < 24 {
                    return Likely::Unknown;
                }
                let Some(name) = expected_field(key_bytes, &mut keys.next.pos, fields) else {
                    return Likely::Unknown;
                };
                self.tables.limits.budget -= cost::string(1 + name.len());
                keys.left -= 1;
                values.left -= 1;
                return Likely::Name(name);
            }
            Others::Changed(map) => {
                if let Some((name, value)) = self.tables.next_change(map) {
                    self.pos = value;
                    return Likely::Name(name);
                }
            }
            Others::Named(..) | Others::Record { .. } => {}
            _ => return Likely::Unknown,
        }
        walk.others = Others::None;
        Likely::End
    }

    /// Takes the next key of a map whose pairs have been collected, if that is text.
    #[inline]
    pub(super) fn listed_key(&mut self, walk: &mut Walk<'de>) -> Option<&'de str> {
        let Others::Listed(list) = &mut walk.others else {
            return None;
        };
        let [key, value] = self.tables.next_two(list).filter(|_| self.tables.limits.is_unchecked())?;
        self.jump(key);
        let name = self.quick_text()?;
        list.advance(0);
        list.advance(0);
        self.jump(value);
        Some(name)
    }

    /// Takes a struct's next key if it is text that is written out: a later field, or an unknown one.
    #[inline(always)]
    pub(super) fn written_key(&mut self, fields: &mut Fields) -> Option<&'de str> {
        let (bytes, end) = wire::short_string(self.lent, self.pos, TEXT)?;
        let name = match field_ahead(bytes, fields) {
            Some(name) => name,
            None => wire::as_text(bytes)?,
        };
        self.pos = end;
        Some(name)
    }

    /// Takes any other key of a struct that is text, and can be lent.
    #[inline]
    pub(super) fn other_field(&mut self, fields: &mut Fields) -> Option<&'de str> {
        let name;
        if let Some(stream) = self.stream() {
            let mut block = stream.block()?;
            let end;
            (name, end) = later_field(block.bytes, *block.pos, fields)?;
            block.take_to(end);
        } else if let Some(found) = later_field(self.buf, self.pos, fields) {
            (name, self.pos) = found;
        } else {
            return self.quick_text();
        }
        Some(name)
    }

    #[inline(always)]
    pub(super) fn take_empty_array(&mut self) -> bool {
        let is_empty = self.buf.get(self.pos) == Some(&ARRAY) && self.tables.limits.is_unchecked();
        if is_empty {
            self.pos += 1;
        }
        is_empty
    }

    /// Opens an array whose elements lie side by side, and gives their count.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn quick_array(&mut self) -> Option<(usize, Back)> {
        if !self.tables.limits.is_unchecked() {
            return None;
        }
        let mut back = Back { end: None, scope: self.scope };
        // Each other way is a function of its own, so that none saves the registers that another needs.
        let count = match self.buf.get(self.pos) {
            Some(byte) if byte.wrapping_sub(ARRAY) < 24 => {
                self.pos += 1;
                (byte - ARRAY).into()
            }
            Some(TAG..=u8::MAX) => {
                let (count, end) = self.open_shared_array()?;
                back.end = Some(end);
                count
            }
            _ => self.open_counted(ARRAY)?,
        };
        self.tables.limits.level += 1;
        Some((count, back))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn quick_map(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        if !self.tables.limits.is_unchecked() {
            return None;
        }
        match self.buf.get(self.pos) {
            Some(byte) if byte.wrapping_sub(MAP) < 24 => {
                walk.left = (byte - MAP).into();
                self.pos += 1;
            }
            Some(0xd8) => self.open_record(walk)?,
            Some(TAG..=u8::MAX) => self.open_shared_map(walk)?,
            _ => walk.left = self.open_counted(MAP)?,
        }
        self.tables.limits.level += 1;
        Some(())
    }

    #[inline(never)]
    fn open_counted(&mut self, major: u8) -> Option<usize> {
        let count;
        let Some(stream) = self.stream() else {
            (count, self.pos) = wire::counted(self.buf, self.pos, major)?;
            return Some(count);
        };
        let mut block = stream.block()?;
        let (count, end) = wire::counted(block.bytes, *block.pos, major)?;
        block.take_to(end);
        Some(count)
    }

    /// Gives its count, and the reference's end.
    #[inline(never)]
    fn open_shared_array(&mut self) -> Option<(usize, NonZeroUsize)> {
        let Some((Container::Counted { first, count }, end)) = self.tables.shared_container(self.here(), ARRAY) else {
            return self.open_new_array();
        };
        self.jump(first);
        Some((count, NonZeroUsize::new(end)?))
    }

    #[inline(never)]
    fn open_new_array(&mut self) -> Option<(usize, NonZeroUsize)> {
        self.tables.classify_shared(self.here())?;
        self.open_shared_array()
    }

    #[inline(never)]
    fn open_shared_map(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        let Some((container, end)) = self.tables.shared_container(self.here(), MAP) else {
            return self.open_other_map(walk);
        };
        walk.exit = Exit::Back(self.here().moved_to(end));
        self.enter(container, walk);
        Some(())
    }

    /// The first use of a shared map, or a record whose reference is tag 6.
    #[inline(never)]
    fn open_other_map(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        match self.tables.classify_shared(self.here()) {
            Some(()) => self.open_shared_map(walk),
            None => self.open_record(walk),
        }
    }

    #[inline(never)]
    fn open_record(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        let Some(container) = self.tables.known_record(self.here()) else {
            return self.open_changed(walk);
        };
        self.enter(container, walk);
        Some(())
    }

    #[inline(never)]
    fn open_changed(&mut self, walk: &mut Walk<'de>) -> Option<()> {
        let exit = self.exit(None);
        let (map, end) = self.tables.changed_map(self.here())?;
        walk.exit = exit;
        walk.ends_at(Some(end));
        walk.others = Others::Changed(map);
        Some(())
    }

    #[inline(always)]
    fn enter(&mut self, container: Container<'de>, walk: &mut Walk<'de>) {
        match container {
            Container::Counted { first, count } => {
                walk.left = count;
                self.jump(first);
            }
            Container::Named { prepared, names, values } => {
                walk.others = Others::Named(names, prepared);
                self.pos = values;
            }
            Container::Keyed { keys, key_bytes, count, values } => {
                self.pos = values;
                let values = List { next: self.here(), left: count, indefinite: false };
                walk.others = Others::Record { keys, values, key_bytes };
            }
        }
    }
}
