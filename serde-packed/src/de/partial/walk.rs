//! Following a pointer. The keys on the way are read, and all other values are skipped.

use crate::de::visit::leaf::Leaf;
#[cfg(feature = "alloc")]
use crate::de::{
    direct::Direct,
    visit::cursor::Cursor,
    visit::elements::{in_element, Members},
    visit::leaf::Want,
    visit::pairs::{in_value, Key, Pairs},
    visit::token::Token,
    visit::{ignore::ignore, Exit, Reader},
};
use crate::error::{Error, Result};
use crate::pointer::Step;

/// How a map's key matches a step of a pointer.
#[derive(Clone, Copy, PartialEq)]
pub enum KeyMatch {
    Not,
    /// The key is the step's number. That only counts if no key of the map matches as text.
    AsInteger,
    AsText,
}

impl KeyMatch {
    /// Tags around a key are seen through, as for a struct's.
    pub fn of(key: Leaf<'_, '_>, step: Step<'_>) -> KeyMatch {
        match key {
            Leaf::Str(key) | Leaf::LentStr(key) if step.is_text(key) => KeyMatch::AsText,
            Leaf::Unsigned(key, _) if step.integer == Some(key.into()) => KeyMatch::AsInteger,
            Leaf::Negative(key, _) if step.integer == Some(!i128::from(key)) => KeyMatch::AsInteger,
            _ => KeyMatch::Not,
        }
    }
}

/// A reader that can go to a part of an item.
pub trait Parts {
    /// An array or a map that has been opened.
    type Container;
    type Place: Copy;

    /// Takes the next value. If it is an array or a map it is opened, and this tells whether it is a map.
    fn open(&mut self) -> Result<Option<(Self::Container, bool)>>;

    /// Goes to the next member, or for a map to the next value. Tells how its key matches.
    fn next(&mut self, container: &mut Self::Container, step: Step<'_>) -> Result<Option<KeyMatch>>;

    /// Skips the value at the cursor.
    fn skip(&mut self) -> Result<()>;

    /// Skips up to `count` elements of an array that has just been opened, if it knows a quicker way. Tells how many.
    fn jump_over(&mut self, _array: &mut Self::Container, _count: usize) -> Result<usize> {
        Ok(0)
    }

    /// Whether the cursor has to come to the end of an array.
    fn reads_to_the_end(&self) -> bool {
        true
    }

    /// Passes an error out through the latest member, which has this index.
    fn within(&mut self, container: &Self::Container, error: Error, index: usize) -> Error;

    fn close(&mut self, container: Self::Container);

    fn here(&self) -> Self::Place;

    fn go_to(&mut self, place: Self::Place);
}

/// Takes the item at the cursor, and has `read` take its part at `steps`. False if it has none.
///
/// Of equal keys the last counts, as in a `Value`, so `read` may be called more than once.
pub fn walk<'p, P: Parts>(
    reader: &mut P,
    mut steps: impl Iterator<Item = Step<'p>> + Clone,
    read: &mut dyn FnMut(&mut P) -> Result<()>,
) -> Result<bool> {
    let Some(step) = steps.next() else { return read(reader).map(|()| true) };
    let start = reader.here();
    for wanted in [KeyMatch::AsText, KeyMatch::AsInteger] {
        reader.go_to(start);
        let Some((mut container, is_map)) = reader.open()? else { break };
        let (wanted_index, mut found, mut has_integer) = (step.index().filter(|_| !is_map), None, false);
        let mut index = wanted_index.map_or(Ok(0), |wanted| reader.jump_over(&mut container, wanted))?;
        while let Some(key) = reader.next(&mut container, step)? {
            let outcome = match key == wanted || wanted_index == Some(index) {
                true => walk(reader, steps.clone(), read).map(|is_there| found = Some(is_there)),
                false => reader.skip(),
            };
            outcome.map_err(|error| reader.within(&container, error, index))?;
            if wanted_index == Some(index) && !reader.reads_to_the_end() {
                break;
            }
            (index, has_integer) = (index + 1, has_integer || key == KeyMatch::AsInteger);
        }
        reader.close(container);
        if found.is_some() || !has_integer {
            return Ok(found == Some(true));
        }
    }
    Ok(false)
}

#[cfg(feature = "alloc")]
pub struct Opened<'r, 'a: 'r, 'de: 'a> {
    pub members: Inside<'r, 'a, 'de>,
    exit: Exit<&'r [u8]>,
}

#[cfg(feature = "alloc")]
pub enum Inside<'r, 'a: 'r, 'de: 'a> {
    Array(Members<&'r [u8]>),
    Map(Pairs<'de, Direct<'r, 'a, 'de>>),
}

#[cfg(feature = "alloc")]
impl<'r, 'a: 'r, 'de: 'a> Parts for Reader<Direct<'r, 'a, 'de>> {
    type Container = Opened<'r, 'a, 'de>;
    type Place = &'r [u8];

    fn open(&mut self) -> Result<Option<(Self::Container, bool)>> {
        let mut exit = self.exit();
        let members = match self.token(Want::Part, &mut exit)? {
            Token::Array(members) => Inside::Array(members),
            Token::Map(pairs) => Inside::Map(pairs),
            _ => {
                self.leave(exit);
                return Ok(None);
            }
        };
        let is_map = matches!(members, Inside::Map(_));
        Ok(Some((Opened { members, exit }, is_map)))
    }

    #[inline]
    fn next(&mut self, container: &mut Self::Container, step: Step<'_>) -> Result<Option<KeyMatch>> {
        let pairs = match &mut container.members {
            Inside::Array(members) => return Ok(members.advance(&mut self.cursor)?.then_some(KeyMatch::Not)),
            Inside::Map(pairs) => pairs,
        };
        let mut exit = match pairs.next(self)? {
            None => return Ok(None),
            Some(Key::Name(name)) => return Ok(Some(KeyMatch::of(Leaf::LentStr(name), step))),
            Some(Key::AtCursor(exit)) => exit,
        };
        let (start, before) = (self.here(), exit);
        let key = match self.token(Want::Part, &mut exit)? {
            Token::Leaf(key) => Ok(KeyMatch::of(key, step)),
            _ => {
                self.leave(before);
                self.go_to(start);
                exit = before;
                self.skip().map(|()| KeyMatch::Not)
            }
        };
        pairs.leave_key(self, exit, key).map(Some)
    }

    #[inline]
    fn skip(&mut self) -> Result<()> {
        ignore(self)
    }

    fn within(&mut self, container: &Self::Container, error: Error, index: usize) -> Error {
        match &container.members {
            Inside::Array(members) => in_element(self, error, members.start, index),
            Inside::Map(pairs) => in_value(self, error, pairs.members.start, pairs.last),
        }
    }

    fn close(&mut self, container: Self::Container) {
        self.leave(container.exit);
    }

    fn here(&self) -> &'r [u8] {
        self.cursor.rest
    }

    fn go_to(&mut self, place: &'r [u8]) {
        self.cursor.go_back(place);
    }
}
