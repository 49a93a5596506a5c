//! The keys of maps, and above all the one that a struct expects next.

use crate::de::engine::decoder::Decoder;
use crate::de::engine::keys::Identifier;
use crate::de::engine::path::Key;
use crate::de::engine::values::Values;
use crate::de::engine::walk::{FieldNames, Members, Walk};
use crate::dialect::may_be_undefined;
use crate::error::Result;
use crate::image::classified::Name;
use crate::tables::{Names, Profile};
use crate::wire::{self, TEXT};
use alloc::boxed::Box;
use core::ops::Range;

/// How many fields ahead a key is looked for, since optional ones may have been left out.
const FIELDS_AHEAD: usize = 4;

/// What a map most likely has next.
pub enum Likely<'de> {
    /// The key has been taken, and has this name.
    Name(&'de str),
    End,
    Unknown,
}

/// Takes the key at `pos` if it is the first of `fields`. Being equal to a `str`, it needs no UTF-8 check.
#[cfg_attr(not(debug_assertions), inline(always))]
fn expected_field(buf: &[u8], pos: &mut usize, fields: &mut FieldNames) -> Option<&'static str> {
    let (name, later) = fields.split_first()?;
    let (head, bytes) = buf.get(*pos..)?.get(..=name.len())?.split_first()?;
    if name.len() >= 24 || *head != TEXT + name.len() as u8 || !wire::same(bytes, name.as_bytes()) {
        return None;
    }
    *pos += 1 + name.len();
    *fields = later;
    Some(name)
}

/// Finds a key among the next few fields that a struct expects. That field and those before it are taken off `fields`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn field_ahead(key: &[u8], fields: &mut FieldNames) -> Option<&'static str> {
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
    /// Takes the next key if it is the expected one. The cursor is then at its value. `fields` are the fields that a
    /// struct has not had yet.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn likely_key(&mut self, walk: &mut Walk<'de>, fields: &mut FieldNames) -> Likely<'de> {
        if walk.left > 0 {
            let Some(name) = expected_field(self.buf, &mut self.pos, fields) else { return Likely::Unknown };
            (walk.left, walk.key) = (walk.left - 1, Key::Name(name));
            return Likely::Name(name);
        }
        if let Members::Named(names, values) = &mut walk.members {
            let key = match values.go_on() {
                true if values.is_one_value(self.buf, self.pos) => self.take_name(names, values),
                false if !values.are_in_splice() => {
                    walk.members = Members::None;
                    return Likely::End;
                }
                true => self.name_at_reference(names, values),
                false => self.name_after_splice(names, values),
            };
            return key.map_or(Likely::Unknown, |key| Likely::Name(&key.text));
        }
        let key = match &mut walk.members {
            Members::OwnNamed(numbers) if numbers.start < numbers.end => self.take_own_name(numbers),
            Members::Changed(map) if map.len() > 0 => {
                self.next_change(map).and_then(|number| self.tables.cache.names.get(number))
            }
            Members::None | Members::OwnNamed(_) | Members::Changed(_) => {
                walk.members = Members::None;
                return Likely::End;
            }
            _ => None,
        };
        key.map_or(Likely::Unknown, |key| Likely::Name(key.text))
    }

    /// Takes and pays for the key of a dictionary's record, whose value is at the cursor.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_name(&mut self, names: Names<'de>, values: &mut Values) -> Option<&'de Name<Box<str>>> {
        names.get(values.next).filter(|name| self.tables.limits.afford(name.cost)).inspect(|_| values.next += 1)
    }

    /// Takes and pays for the key of one of the item's own records, unless its value may be absent.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_own_name(&mut self, numbers: &mut Range<usize>) -> Option<&Name<&'de str>> {
        let name = self.tables.cache.names.get(numbers.start).filter(|_| !may_be_undefined(self.buf, self.pos))?;
        self.tables.limits.afford(name.cost).then(|| {
            numbers.start += 1;
            name
        })
    }

    /// Takes a record's next key when the cursor is at the end of a splice.
    ///
    /// This, `name_at_reference` and `name_after_gap` are special cases of `next_named_value`, which can carry on
    /// wherever one of them gives `None`. As one loop they took about twice the instructions.
    #[inline(never)]
    fn name_after_splice(&mut self, names: Names<'de>, values: &mut Values) -> Option<&'de Name<Box<str>>> {
        self.leave_splice(values).filter(|()| values.go_on())?;
        if values.is_one_value(self.buf, self.pos) {
            return self.take_name(names, values);
        }
        self.name_at_reference(names, values)
    }

    /// Takes a record's next key where the value may be a splice, or absent.
    #[inline(never)]
    fn name_at_reference(&mut self, names: Names<'de>, values: &mut Values) -> Option<&'de Name<Box<str>>> {
        match self.tables.known_splice(self.here()) {
            Some(None) => return self.take_name(names, values),
            Some(Some(splice)) => self.enter_splice(values, splice),
            None => {}
        }
        if values.go_on() && values.is_one_value(self.buf, self.pos) {
            return self.take_name(names, values);
        }
        self.name_after_gap(names, values)
    }

    /// Passes over absent values of a record, and takes the next key if its value is neither a splice nor absent.
    #[inline(never)]
    fn name_after_gap(&mut self, names: Names<'de>, values: &mut Values) -> Option<&'de Name<Box<str>>> {
        while values.go_on() && values.next < names.len() && *self.buf.get(self.pos)? == wire::UNDEFINED {
            (self.pos, values.next) = (self.pos + 1, values.next + 1);
        }
        (values.go_on() && values.is_one_value(self.buf, self.pos)).then(|| self.take_name(names, values))?
    }

    /// Takes a derived struct's next key where `likely_key` has not. Most often, some fields have been left out.
    #[inline(never)]
    pub fn unlikely_field(
        &mut self,
        walk: &mut Walk<'de>,
        mut fields: Option<&mut FieldNames>,
    ) -> Result<Option<Identifier<'_>>> {
        let Some(name) = fields.as_mut().filter(|_| walk.left > 0).and_then(|fields| self.written_key(fields)) else {
            if matches!(&walk.members, Members::Named(_, values) if !values.go_on() && !values.are_in_splice()) {
                // The record has ended together with a splice.
                walk.members = Members::None;
                return Ok(None);
            }
            return self.next_field(walk, fields);
        };
        (walk.left, walk.key) = (walk.left - 1, Key::Name(name));
        Ok(Some(Identifier::Name(name)))
    }

    /// Takes a struct's key if it is text that needs no copy: a later field, an unknown one, or a shared one.
    #[inline]
    pub fn written_key(&mut self, fields: &mut FieldNames) -> Option<&'de str> {
        if let Some(stream) = self.stream() {
            let mut block = stream.block()?;
            let (bytes, end) = wire::short_string(block.bytes, *block.pos, TEXT)?;
            return field_ahead(bytes, fields).inspect(|_| block.take_to(end));
        }
        let Some((bytes, end)) = wire::short_string(self.buf, self.pos, TEXT) else { return self.fast_text() };
        let name = match field_ahead(bytes, fields) {
            Some(name) => name,
            None => wire::as_text(self.lent.get(end - bytes.len()..end)?)?,
        };
        self.pos = end;
        Some(name)
    }
}
