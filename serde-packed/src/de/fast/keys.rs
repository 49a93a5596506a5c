//! The keys of maps, and above all the one that a struct expects next.

use crate::de::engine::decoder::Decoder;
use crate::de::engine::keys::Identifier;
use crate::de::engine::path::Key;
use crate::de::engine::values::Values;
use crate::de::engine::walk::{Fields, Others, Walk};
use crate::dialect::may_be_undefined;
use crate::error::Result;
use crate::tables::{Names, Profile};
use crate::wire::{self, TEXT};
use core::ops::Range;

/// How many fields ahead a key is looked for, since optional ones may have been left out.
const FIELDS_AHEAD: usize = 4;

/// What a map most likely has next.
pub enum Likely<'de> {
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

/// The one of the next few fields that is equal to a key. It is taken, with those before it.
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
    pub fn likely_key(&mut self, walk: &mut Walk<'de>, fields: &mut Fields) -> Likely<'de> {
        let name = match &mut walk.others {
            _ if walk.left > 0 => expected_field(self.buf, &mut self.pos, fields).inspect(|_| walk.left -= 1),
            Others::None => return Likely::End,
            Others::OwnNamed(numbers) if numbers.start < numbers.end => self.take_own_name(numbers),
            Others::Named(names, values) if values.go_on() && values.is_one_value(self.buf, self.pos) => {
                self.take_name(names, values)
            }
            Others::Named(names, values) if values.go_on() || values.are_in_splice() => {
                self.name_among_splices(names, values)
            }
            Others::OwnNamed(_) | Others::Named(..) => {
                walk.others = Others::None;
                return Likely::End;
            }
            Others::Changed(map) => self.next_change(map),
            _ => None,
        };
        let Some(name) = name else { return Likely::Unknown };
        walk.key = Key::Name(name);
        Likely::Name(name)
    }

    /// Takes and pays for the key of a dictionary's record, whose value is at the cursor.
    #[inline(always)]
    fn take_name(&mut self, names: Names<'de>, values: &mut Values) -> Option<&'de str> {
        let name = names.get(values.next).filter(|name| self.tables.limits.afford(name.cost))?;
        values.next += 1;
        Some(&name.text)
    }

    /// Takes and pays for the key of one of the item's own records, unless its value may be absent.
    #[inline(always)]
    fn take_own_name(&mut self, numbers: &mut Range<usize>) -> Option<&'de str> {
        let name = self.tables.cache.names.get(numbers.start).filter(|_| !may_be_undefined(self.buf, self.pos))?;
        self.tables.limits.afford(name.cost).then(|| {
            numbers.start += 1;
            name.text
        })
    }

    /// Takes a record's next key where a splice begins or ends. If it gives `None`, it has only gone as far as
    /// `next_named_value` would. As a loop it took three times the instructions, which went to setting up.
    #[inline(never)]
    fn name_among_splices(&mut self, names: Names<'de>, values: &mut Values) -> Option<&'de str> {
        if !values.go_on() {
            self.leave_splice(values).filter(|()| values.go_on())?;
            if *self.buf.get(self.pos)? < wire::TAG {
                return self.take_name(names, values);
            }
        }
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

    /// Takes a record's next key after values that are absent, if its own is plainly there.
    #[inline(never)]
    fn name_after_gap(&mut self, names: Names<'de>, values: &mut Values) -> Option<&'de str> {
        while values.go_on() && values.next < names.len() && *self.buf.get(self.pos)? == wire::UNDEFINED {
            (self.pos, values.next) = (self.pos + 1, values.next + 1);
        }
        (values.go_on() && values.is_one_value(self.buf, self.pos)).then(|| self.take_name(names, values))?
    }

    /// Takes a derived struct's next key where `likely_key` has not. Most often, that is at the end of the map,
    /// or some fields have been left out.
    #[inline(never)]
    pub fn unlikely_field(
        &mut self,
        walk: &mut Walk<'de>,
        mut fields: Option<&mut Fields>,
    ) -> Result<Option<Identifier<'_>>> {
        let has_ended = match &walk.others {
            Others::Named(_, values) => !values.go_on() && !values.are_in_splice(),
            others => matches!(others, Others::Changed(_)),
        };
        if has_ended {
            walk.others = Others::None;
            return Ok(None);
        }
        let Some(name) = fields.as_mut().filter(|_| walk.left > 0).and_then(|fields| self.written_key(fields)) else {
            return self.next_field(walk, fields);
        };
        (walk.left, walk.key) = (walk.left - 1, Key::Name(name));
        Ok(Some(Identifier::Name(name)))
    }

    /// Takes a struct's key if it is text that needs no copy: a later field, an unknown one, or a shared one.
    #[inline]
    pub fn written_key(&mut self, fields: &mut Fields) -> Option<&'de str> {
        if let Some(stream) = self.stream() {
            let mut block = stream.block()?;
            let (bytes, end) = wire::short_string(block.bytes, *block.pos, TEXT)?;
            return field_ahead(bytes, fields).inspect(|_| block.take_to(end));
        }
        let written = wire::short_string(self.buf, self.pos, TEXT);
        let Some((name, end)) = written.and_then(|(bytes, end)| Some((field_ahead(bytes, fields)?, end))) else {
            return self.quick_text();
        };
        self.pos = end;
        Some(name)
    }
}
