//! Going through the pairs of a map or a record, and showing them to a visitor.

use super::cursor::Cursor;
use super::elements::Members;
use super::single::Single;
use super::{Exit, FieldNames, Reader};
use crate::error::{Cause, Error, Result};
use crate::wire::{self, TEXT, UINT, UNDEFINED};
use core::{marker::PhantomData, slice::Iter};
use serde::de::{Deserialize, DeserializeSeed, MapAccess};

/// How many fields ahead a key is looked for, since optional ones may have been left out.
const FIELDS_AHEAD: usize = 4;

pub struct Pairs<'de, C: Cursor<'de>> {
    pub members: Members<C::Back>,
    keys: Keys<C::Keys>,
    /// The latest key, for an error's path.
    pub last: LastKey<'de>,
}

enum Keys<K> {
    /// Each key is written before its value. These are the fields that a struct still expects, and all of its fields.
    Written(Iter<'static, &'static str>, FieldNames),
    Record(K),
}

#[derive(Clone, Copy)]
pub enum LastKey<'de> {
    Name(&'de str),
    /// What the cursor has noted of any other key.
    Noted(u64),
}

/// A key that has been found.
pub enum Key<'de, B> {
    /// It has been taken, and the cursor is at its value.
    Name(&'de str),
    /// The cursor is at the key. Once that has been read, [`Pairs::leave_key`] goes on to the value.
    AtCursor(Exit<B>),
}

impl<'de, C: Cursor<'de>> Pairs<'de, C> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn written(members: Members<C::Back>) -> Self {
        Pairs { members, keys: Keys::Written([].iter(), &[]), last: LastKey::Name("") }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn record(keys: C::Keys, members: Members<C::Back>) -> Self {
        Pairs { members, keys: Keys::Record(keys), last: LastKey::Name("") }
    }

    /// Expects written keys to be these. Keys that the options may refuse must not be taken for the fields that they equal.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn expecting(self, fields: FieldNames, checks_pairs: bool) -> Self {
        let fields = if checks_pairs { &fields[..0] } else { fields };
        match self.keys {
            Keys::Written(..) => Pairs { keys: Keys::Written(fields.iter(), fields), ..self },
            Keys::Record(_) => self,
        }
    }

    /// Finds the next key. A record's key whose value is `undefined` is absent.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next(&mut self, reader: &mut Reader<C>) -> Result<Option<Key<'de, C::Back>>> {
        let name = loop {
            match &mut self.keys {
                Keys::Record(keys) => {
                    if !self.members.advance_inlined::<true>(&mut reader.cursor)? {
                        return Ok(None);
                    } else if reader.cursor.window().first() != Some(&UNDEFINED) {
                        break reader.cursor.next_key(keys, true)?;
                    }
                    reader.cursor.next_key(keys, false)?;
                    reader.cursor.consume(1);
                }
                Keys::Written(expected, fields) => {
                    if !self.members.count_next(&mut reader.cursor)? {
                        return Ok(None);
                    }
                    let name = match take_field(&mut reader.cursor, expected.clone().next().copied()) {
                        Some(name) => {
                            expected.next();
                            name
                        }
                        None => match other_key(reader, expected, fields)? {
                            OtherKey::Name(name) => name,
                            OtherKey::AtCursor(exit, note) => {
                                (self.last, self.members.start) = (LastKey::Noted(note), reader.cursor.position());
                                return Ok(Some(Key::AtCursor(exit)));
                            }
                            OtherKey::Skipped => continue,
                        },
                    };
                    self.members.enter_value(&mut reader.cursor)?;
                    break name;
                }
            }
        };
        self.last = LastKey::Name(name);
        Ok(Some(Key::Name(name)))
    }

    /// Goes on to the value of a key that was at the cursor, given the result of reading that key.
    #[inline]
    pub fn leave_key<T>(&mut self, reader: &mut Reader<C>, exit: Exit<C::Back>, key: Result<T>) -> Result<T> {
        reader.leave(exit);
        let key = key.map_err(|error| reader.place(error, self.members.start))?;
        if let Some(error) = reader.lookalike_keys.take_if(|_| reader.was_lenient) {
            return Err(error);
        }
        self.members.enter_value(&mut reader.cursor).map(|()| key)
    }

    /// Ends the map with the visitor's result, which must have read all of it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn close<T>(&mut self, reader: &mut Reader<C>, mut result: Result<T>) -> Result<T> {
        // A struct is often large, so it stays in its result and is not copied.
        if !self.members.has_ended() {
            if let Some(error) = self.close_early(reader, result.is_ok()) {
                result = Err(error);
            }
        }
        result
    }

    /// Ends a map whose end the visitor has not asked for. With `must_end`, gives an error if it has more.
    #[inline(never)]
    fn close_early(&mut self, reader: &mut Reader<C>, must_end: bool) -> Option<Error> {
        let has_more = if must_end { self.has_more(reader) } else { Ok(false) };
        let error = has_more.map(|has_more| has_more.then(|| self.members.trailing(reader))).unwrap_or_else(Some);
        self.members.leave_run(&mut reader.cursor);
        error
    }

    /// Whether there is another pair, which can then no longer be read.
    pub fn has_more(&mut self, reader: &mut Reader<C>) -> Result<bool> {
        if let Keys::Record(_) = self.keys {
            return Ok(self.next(reader)?.is_some());
        }
        while self.members.count_next(&mut reader.cursor)? {
            self.members.start = reader.cursor.position();
            if !reader.cursor.skip_unresolved_pair()? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn size_hint(&self, cursor: &C) -> Option<usize> {
        let is_counted = matches!(self.keys, Keys::Written { .. }) && !cursor.options().tolerant;
        self.members.size_hint(cursor, 2).filter(|_| is_counted)
    }
}

/// Takes the next key if it is this field. Being equal to a `str`, it needs no check as UTF-8.
#[cfg_attr(not(debug_assertions), inline(always))]
fn take_field<'de>(cursor: &mut impl Cursor<'de>, field: Option<&'static str>) -> Option<&'static str> {
    let name = field?;
    let (&head, key) = cursor.window().get(..=name.len())?.split_first()?;
    if usize::from(head) != usize::from(TEXT) + name.len() || name.len() >= 24 || !wire::same(key, name.as_bytes()) {
        return None;
    }
    cursor.consume(1 + name.len());
    Some(name)
}

enum OtherKey<'de, B> {
    /// Text that has been taken.
    Name(&'de str),
    /// Any other key, and the cursor's note of it.
    AtCursor(Exit<B>, u64),
    /// The pair has been skipped.
    Skipped,
}

/// Finds a written key that is not the first of the fields that a struct expects.
#[inline(never)]
fn other_key<'de, C: Cursor<'de>>(
    reader: &mut Reader<C>,
    expected: &mut Iter<'static, &'static str>,
    fields: FieldNames,
) -> Result<OtherKey<'de, C::Back>> {
    let mut exit = reader.exit();
    reader.follow(&mut exit)?;
    if reader.checks_pairs && !admit_pair(reader)? {
        return Ok(OtherKey::Skipped);
    }
    // A key that is in a stream or has been unpacked cannot be lent, but the field that it equals can.
    let name = reader
        .cursor
        .borrowed_text()
        .or_else(|| take_any_field(&mut reader.cursor, fields, fields.len() - expected.len()));
    let Some(name) = name else {
        reader.was_lenient = false;
        return Ok(OtherKey::AtCursor(exit, reader.cursor.note_key()?));
    };
    reader.leave(exit);
    let mut ahead = expected.clone();
    for _ in 0..FIELDS_AHEAD {
        let Some(field) = ahead.next() else { break };
        if wire::same(field.as_bytes(), name.as_bytes()) {
            *expected = ahead;
            break;
        }
    }
    Ok(OtherKey::Name(name))
}

/// Takes the next key if it is one of the fields. It looks from the `next` on first.
#[inline(never)]
fn take_any_field<'de>(cursor: &mut impl Cursor<'de>, fields: FieldNames, next: usize) -> Option<&'static str> {
    let ((key, end), (before, after)) = (wire::short_string(cursor.window(), 0, TEXT)?, fields.split_at_checked(next)?);
    let field = after.iter().chain(before).find(|field| wire::same(field.as_bytes(), key))?;
    cursor.consume(end);
    Some(field)
}

/// Checks the pair whose key is at the cursor, as the options ask. False if it has skipped it.
#[cold]
fn admit_pair<'de>(reader: &mut Reader<impl Cursor<'de>>) -> Result<bool> {
    if reader.cursor.skip_unresolved_pair()? {
        return Ok(false);
    }
    match (reader.cursor.peek()? & 0xe0, reader.cursor.options()) {
        (TEXT, options) if !options.named_structs => Err(reader.fail(Cause::StructFormat)),
        (UINT, options) if !options.numbered_structs => Err(reader.fail(Cause::StructFormat)),
        _ => Ok(true),
    }
}

/// Passes an error out through the value that began at `start`.
#[cold]
#[inline(never)]
pub fn in_value<'de>(reader: &mut Reader<impl Cursor<'de>>, error: Error, start: u64, key: LastKey<'_>) -> Error {
    let error = reader.place(error, start);
    match key {
        #[cfg(feature = "alloc")]
        LastKey::Name(name) => error.within(format_args!(".{}", crate::unpack::shown(name.as_bytes()))),
        #[cfg(not(feature = "alloc"))]
        LastKey::Name(name) => error.within(format_args!(".{name}")),
        LastKey::Noted(note) => reader.cursor.under_key(error, note),
    }
}

/// Serde's access to a map.
pub struct Entries<'r, 'de, C: Cursor<'de>> {
    pub reader: &'r mut Reader<C>,
    pub pairs: &'r mut Pairs<'de, C>,
}

impl<'de, C: Cursor<'de>> MapAccess<'de> for Entries<'_, 'de, C> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        match self.pairs.next(self.reader)? {
            None => Ok(None),
            Some(Key::Name(name)) => {
                seed.deserialize(Single::new(name, self.reader.cursor.options().human_readable)).map(Some)
            }
            Some(Key::AtCursor(exit)) => {
                let key = seed.deserialize(&mut *self.reader);
                self.pairs.leave_key(self.reader, exit, key).map(Some)
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_key<K: Deserialize<'de>>(&mut self) -> Result<Option<K>> {
        self.next_key_seed(PhantomData)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        match seed.deserialize(&mut *self.reader) {
            Ok(value) => Ok(value),
            Err(error) => Err(in_value(self.reader, error, self.pairs.members.start, self.pairs.last)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_value<T: Deserialize<'de>>(&mut self) -> Result<T> {
        self.next_value_seed(PhantomData)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn size_hint(&self) -> Option<usize> {
        self.pairs.size_hint(&self.reader.cursor)
    }
}

/// To a reader, an adjacently tagged enum is a struct of two fields. If its content comes first, as sorting can make it,
/// serde buffers that, and loses its tags. So the pair with the variant is moved to the front.
#[cfg(feature = "alloc")]
impl<'de, C: Cursor<'de>> Pairs<'de, C> {
    /// Whether the map, which has just been opened, may begin with this key.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn may_begin_with(&self, cursor: &C, name: &str) -> bool {
        match &self.keys {
            Keys::Record(keys) => cursor.first_key(keys) == Some(name) || cursor.window().first() == Some(&UNDEFINED),
            Keys::Written { .. } => {
                wire::short_string(cursor.window(), 0, TEXT).is_none_or(|(key, _)| wire::same(key, name.as_bytes()))
            }
        }
    }

    /// Goes on with the same pairs as plain CBOR, with the one that has this key first.
    #[cold]
    pub fn begin_with(&mut self, reader: &mut Reader<C>, name: &str) -> Result<()> {
        let (mut plain, mut count, mut first) = (alloc::vec::Vec::new(), 0, Some(name));
        let mut take_all = || -> Result<()> {
            while let Some(key) = self.next(reader)? {
                let start = plain.len();
                match key {
                    Key::Name(name) => wire::put_string(&mut plain, TEXT, name.as_bytes()),
                    Key::AtCursor(exit) => {
                        let key = reader.cursor.take_plain();
                        plain.extend_from_slice(&self.leave_key(reader, exit, key)?);
                    }
                }
                let is_first =
                    first.take_if(|name| wire::content(&plain[start..], TEXT) == Some(name.as_bytes())).is_some();
                let value = reader.cursor.take_plain();
                plain
                    .extend_from_slice(&value.map_err(|error| in_value(reader, error, self.members.start, self.last))?);
                if is_first {
                    plain.rotate_left(start);
                }
                count += 1;
            }
            Ok(())
        };
        let taken = take_all();
        self.close(reader, taken)?;
        *self = Pairs::written(Members::elsewhere(count, reader.cursor.insert(plain)));
        Ok(())
    }
}
