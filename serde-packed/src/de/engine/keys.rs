//! Finding a map's keys, and going from each to its value.

use super::decoder::Decoder;
use super::leaf::Leaf;
use super::path::Key;
use super::token::{Ahead, Token, Want};
use super::walk::{Exit, FieldNames, Members, Walk};
use crate::error::{Cause, Error, Result};
use crate::tables::{Item, Profile};
use crate::wire;
use serde::de::{self, Unexpected};

/// What a derived `Deserialize` takes for a field or a variant.
#[derive(Clone, Copy)]
pub enum Identifier<'t> {
    Name(&'t str),
    /// A field's position. One that does not fit a `usize` becomes `usize::MAX`, which no field has either.
    Number(usize),
}

/// The name for a byte string that is not UTF-8. No field has it.
const NOT_UTF8: &str = "\u{fffd} (not UTF-8)";

impl<'t> Identifier<'t> {
    /// Turns a token into an identifier, and accepts exactly what serde's derived visitor for a field or a variant
    /// does. That visitor treats bytes like text, so bytes become text here, and its code for bytes is never linked.
    #[inline(always)]
    pub fn of<'de: 't>(token: Token<'t, 'de>, expected: &str) -> Result<Self> {
        let found = match token {
            Token::Leaf(Leaf::Str(name) | Leaf::LentStr(name)) => return Ok(Identifier::Name(name)),
            Token::Leaf(Leaf::Bytes(name) | Leaf::LentBytes(name)) => {
                return Ok(Identifier::Name(wire::as_text(name).unwrap_or(NOT_UTF8)))
            }
            Token::Leaf(Leaf::Unsigned(number, _)) => {
                return Ok(Identifier::Number(number.try_into().unwrap_or(usize::MAX)))
            }
            _ if !wire::FAST => Unexpected::Unit,
            Token::Leaf(leaf) => leaf.unexpected(),
            Token::Seq => Unexpected::Seq,
            Token::Map => Unexpected::Map,
            _ => Unexpected::NewtypeStruct,
        };
        Err(<Error as de::Error>::invalid_type(found, &expected))
    }

    /// Whether this is the name or the position of none of an enum's variants.
    #[inline(always)]
    pub fn is_none_of(self, variants: FieldNames) -> bool {
        match self {
            Identifier::Name(name) => !variants.contains(&name),
            Identifier::Number(index) => index >= variants.len(),
        }
    }
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Finds the next key. If it gives a name, the cursor is at the value, and otherwise at the key.
    /// `fields` are those that a struct still expects.
    #[inline(never)]
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    pub fn next_key(&mut self, walk: &mut Walk<'de>, fields: Option<&mut FieldNames>) -> Result<Option<Key<'de>>> {
        #[cfg(feature = "alloc")]
        match &mut walk.members {
            Members::Named(names, values) => return Ok(self.next_named_value(names, values)?.map(Key::Name)),
            Members::OwnNamed(numbers) => return Ok(self.next_own_named_value(numbers)?.map(Key::Name)),
            Members::Changed(map) => {
                return Ok(self.next_change(map).map(|number| Key::Name(self.tables.cache.names[number].text)))
            }
            Members::Swapped { fields: left @ [_, ..], values } => {
                self.jump(values[2 - left.len()]);
                let name = left[0];
                *left = &left[1..];
                return Ok(Some(Key::Name(name)));
            }
            _ => {}
        }
        loop {
            if walk.left > 0 {
                walk.left -= 1;
                break;
            } else if !self.advance(walk)? {
                return Ok(None);
            } else if !self.options().checks_pairs() || self.admit_pair(walk)? {
                break;
            }
        }
        #[cfg(feature = "alloc")]
        if let Some(name) = fields.and_then(|fields| self.written_key(fields)) {
            self.leave_key(walk);
            return Ok(Some(Key::Name(name)));
        }
        Ok(Some(self.key_at_cursor()))
    }

    /// Takes the next key of a derived struct. The cursor is then at its value.
    #[inline(never)]
    pub fn next_field(
        &mut self,
        walk: &mut Walk<'de>,
        fields: Option<&mut FieldNames>,
    ) -> Result<Option<Identifier<'_>>> {
        let Some(key) = self.next_key(walk, fields)? else { return Ok(None) };
        walk.note_key(key);
        self.identifier(Some(walk), key, "field identifier").map(Some)
    }

    /// Takes a key that has been found, for a derived field or variant. `map` is the one that it is in, if any.
    #[inline(never)]
    pub fn identifier(&mut self, map: Option<&mut Walk<'de>>, key: Key<'de>, expected: &str) -> Result<Identifier<'_>> {
        if let Key::Name(name) = key {
            return Ok(Identifier::Name(name));
        }
        let mut walk = Walk::new();
        if self.is_streaming() && self.ahead(true)? == Ahead::Hold {
            return self.held_identifier(expected);
        }
        #[cfg(feature = "alloc")]
        if self.lookalike_keys.is_some() {
            self.refusing_lookalikes(|de| de.try_out(|de, walk| de.token(Want::Text, walk).map(|_| true)))?;
        }
        let (start, value) = (self.offset(), map.and_then(|map| self.take_value_place(map)));
        walk.exit = match value {
            Some(value) => Exit::Leave { back: Some(value.pos), scope: value.scope, mark: self.tables.mark() },
            None => self.exit(),
        };
        let token = self.token_before_exit(Want::Text, &mut walk);
        token.and_then(|token| Identifier::of(token, expected)).map_err(|error| error.at_maybe(start))
    }

    /// Takes an identifier that is a packed item in a stream. A name that cannot be lent is kept in the scratch buffer.
    #[cold]
    fn held_identifier(&mut self, expected: &str) -> Result<Identifier<'_>> {
        let mut scratch = crate::tables::Scratch::new();
        let lasting = self.held(|de| {
            let (site, budget, mut walk) = (de.here(), de.tables.limits.budget, Walk::new());
            if let Token::Leaf(Leaf::LentStr(name)) = de.token(Want::Text, &mut walk)? {
                return Ok(Some(Identifier::Name(name)));
            }
            de.go_back(&mut walk, site, budget);
            match de.identifier(None, Key::None, expected)? {
                Identifier::Name(name) => scratch.push(name.as_bytes()).map(|()| None),
                Identifier::Number(number) => Ok(Some(Identifier::Number(number))),
            }
        })?;
        self.tables.scratch = scratch;
        Ok(lasting.unwrap_or(Identifier::Name(wire::as_text(self.tables.scratch.bytes()).unwrap_or(NOT_UTF8))))
    }

    /// Runs `read` on a key. Under `refuse_duplicate_keys`, it is an error if that drops what tells two keys apart.
    #[inline(always)]
    pub fn refusing_lookalikes<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        #[cfg(feature = "alloc")]
        let before = self.leniencies;
        let key = read(self)?;
        #[cfg(feature = "alloc")]
        if let Some(error) = (self.leniencies != before).then(|| self.lookalike_keys.take()).flatten() {
            return Err(error);
        }
        Ok(key)
    }

    /// Goes from the end of a key to its value.
    #[inline]
    pub fn leave_key(&mut self, walk: &mut Walk<'de>) {
        if let Some(value) = self.take_value_place(walk) {
            self.jump(value);
        }
    }

    /// The place of the value for the key that has just been found. `None` if the value directly follows the key.
    #[inline]
    fn take_value_place(&self, walk: &mut Walk<'de>) -> Option<Item> {
        match &mut walk.members {
            Members::Listed(list) if P::HEAP => self.tables.upcoming(list).inspect(|_| list.advance(0)),
            Members::Record { values, .. } => {
                values.left -= 1;
                Some(values.next)
            }
            _ => None,
        }
    }

    /// Checks the pair whose key is at the cursor, as the options ask. False if it has passed over it.
    #[cold]
    fn admit_pair(&mut self, walk: &mut Walk<'de>) -> Result<bool> {
        if P::HEAP && walk.skips_unresolved && self.has_unresolved_part(walk)? {
            self.ignore()?;
            self.leave_key(walk);
            self.ignore()?;
            return Ok(false);
        }
        let options = self.options();
        if options.named_structs && options.numbered_structs {
            return Ok(true);
        }
        match self.ahead(false)? {
            Ahead::Text if !options.named_structs => Err(self.fail(Cause::StructFormat)),
            Ahead::Unsigned if !options.numbered_structs => Err(self.fail(Cause::StructFormat)),
            _ => Ok(true),
        }
    }

    fn has_unresolved_part(&mut self, walk: &Walk<'de>) -> Result<bool> {
        let key = self.here();
        let value = match walk.members {
            Members::Listed(mut list) => self.tables.upcoming(&mut list).unwrap_or(key),
            Members::Record { values, .. } => values.next,
            _ => key.moved_to(self.tables.skip(key)?),
        };
        let unresolved = Some(Item::UNRESOLVED);
        self.tables.look_ahead(|tables| Ok(tables.peek(key, 0)? == unresolved || tables.peek(value, 0)? == unresolved))
    }
}
