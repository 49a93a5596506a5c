//! The keys of maps, and above all the one that a struct expects next.

use crate::de::access::Fields;
use crate::de::decoder::Decoder;
use crate::de::walk::{Others, Walk};
use crate::dialect::may_be_undefined;
use crate::tables::{cost, Profile};
use crate::wire::{self, TEXT};

/// How many fields ahead a key is looked for, since optional ones may have been left out.
const FIELDS_AHEAD: usize = 4;

/// What a map most likely has next.
pub(in crate::de) enum Likely<'de> {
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
    /// Takes the next key if it is the one that is most likely. The cursor is then at its value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::de) fn likely_key(&mut self, walk: &mut Walk<'de>, fields: &mut Fields) -> Likely<'de> {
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

    /// Takes a struct's next key if it is text that can be lent: a later field, an unknown one, or a shared one.
    #[inline(always)]
    pub(in crate::de) fn written_key(&mut self, fields: &mut Fields) -> Option<&'de str> {
        let Some((bytes, end)) = wire::short_string(self.lent, self.pos, TEXT) else {
            return self.quick_text();
        };
        let name = match field_ahead(bytes, fields) {
            Some(name) => name,
            None => wire::as_text(bytes)?,
        };
        self.pos = end;
        Some(name)
    }

    /// Takes any other key of a struct that is text, and can be lent.
    #[inline]
    pub(in crate::de) fn other_field(&mut self, fields: &mut Fields) -> Option<&'de str> {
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
}
