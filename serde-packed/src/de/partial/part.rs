//! Going to one part of an item. Keys on the way are resolved, and all other values are passed over.

use crate::de::engine::decoder::Decoder;
use crate::de::engine::leaf::Leaf;
use crate::de::engine::token::{Token, Want};
use crate::de::engine::walk::Walk;
use crate::error::Result;
use crate::pointer::{Pointer, Step};
use crate::tables::Profile;

/// How well a map's key matches a step of a pointer.
#[derive(Clone, Copy, PartialEq)]
pub enum KeyMatch {
    Not,
    /// The key is the step's number. That only counts if no key of the map matches as text.
    AsInteger,
    AsText,
}

type ReadPart<'r, D> = &'r mut dyn FnMut(&mut D) -> Result<()>;

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Takes the item at the cursor, and has `read` take its part at `pointer`. False if it has none.
    ///
    /// Of equal keys the last counts, as in a `Value`, so `read` may be called more than once.
    pub fn read_part(&mut self, mut pointer: Pointer<'_>, read: ReadPart<'_, Self>) -> Result<bool> {
        let Some(step) = pointer.next() else {
            return read(self).map(|()| true);
        };
        let (site, mut walk) = (self.here(), Walk::new());
        let found = match self.token(Want::Part, &mut walk).map_err(|error| site.locate(error))? {
            Token::Seq => self.part_of_array(&mut walk, step, pointer, read),
            Token::Map => self.part_of_map(&mut walk, step, pointer, read),
            _ => return Ok(false),
        };
        self.close(&mut walk, found).map_err(|error| site.locate(error))
    }

    fn part_of_array(
        &mut self,
        walk: &mut Walk<'de>,
        step: Step<'_>,
        rest: Pointer<'_>,
        read: ReadPart<'_, Self>,
    ) -> Result<bool> {
        let (wanted, mut index, mut found) = (step.index(), 0, false);
        while self.advance(walk)? {
            let start = self.pos;
            let outcome = match wanted == Some(index) {
                true => self.read_part(rest, read).map(|is_there| found = is_there),
                false => self.ignore(),
            };
            outcome.map_err(|error| self.in_element(error, start, index))?;
            index += 1;
        }
        Ok(found)
    }

    fn part_of_map(
        &mut self,
        walk: &mut Walk<'de>,
        step: Step<'_>,
        rest: Pointer<'_>,
        read: ReadPart<'_, Self>,
    ) -> Result<bool> {
        let (mut by_text, mut by_integer) = (None, None);
        while let Some(key) = self.next_key(walk, None)? {
            let fit = self.take_key(step)?;
            self.leave_key(walk);
            let value = self.here();
            if fit == KeyMatch::AsInteger {
                by_integer = Some((key, value));
            }
            let outcome = match fit {
                KeyMatch::AsText => self.read_part(rest, read).map(|is_there| by_text = Some(is_there)),
                _ => self.ignore(),
            };
            outcome.map_err(|error| self.in_value(error, value.pos, key))?;
        }
        let (None, Some((key, value))) = (by_text, by_integer) else {
            return Ok(by_text == Some(true));
        };
        let end = self.here();
        self.jump(value);
        let found = self.read_part(rest, read).map_err(|error| self.in_value(error, value.pos, key))?;
        self.jump(end);
        Ok(found)
    }

    /// Takes the key at the cursor. Tags around it are seen through, as for a struct's.
    pub fn take_key(&mut self, step: Step<'_>) -> Result<KeyMatch> {
        let as_text = |key: &str| if step.is_text(key) { KeyMatch::AsText } else { KeyMatch::Not };
        let as_integer = |key: i128| if step.integer == Some(key) { KeyMatch::AsInteger } else { KeyMatch::Not };
        #[cfg(feature = "alloc")]
        if let Some(key) = self.fast_text() {
            return Ok(as_text(key));
        }
        let (site, mut walk) = (self.here(), Walk::new());
        match self.token(Want::Part, &mut walk).map_err(|error| site.locate(error))? {
            Token::Leaf(Leaf::Str(key) | Leaf::LentStr(key)) => Ok(as_text(key)),
            Token::Leaf(Leaf::Unsigned(n, _)) => Ok(as_integer(n.into())),
            Token::Leaf(Leaf::Negative(n, _)) => Ok(as_integer(!i128::from(n))),
            Token::Seq | Token::Map => {
                self.leave(&mut walk);
                self.jump(site);
                self.ignore().map(|()| KeyMatch::Not)
            }
            _ => Ok(KeyMatch::Not),
        }
    }
}
