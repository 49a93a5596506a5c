//! What following a pointer needs, where there is no allocator.

use super::walk::{DeviceWalk, Token};
use super::{Place, Reader};
use crate::de::partial::walk::{KeyMatch, Parts};
use crate::de::visit::leaf::Want;
use crate::error::{Error, Result};
use crate::pointer::Step;

impl Parts for Reader<'_, '_> {
    /// The walk, and whether it is a map's.
    type Container = (DeviceWalk, bool);
    type Place = (usize, usize);

    fn open(&mut self) -> Result<Option<(Self::Container, bool)>> {
        let mut walk = DeviceWalk::new();
        let is_map = match self.token(Want::Part, &mut walk)? {
            Token::Map => true,
            Token::Seq => false,
            _ => return Ok(None),
        };
        Ok(Some(((walk, is_map), is_map)))
    }

    fn next(&mut self, (walk, is_map): &mut Self::Container, step: Step<'_>) -> Result<Option<KeyMatch>> {
        let (mut value, mut key) = (Place::NEXT, DeviceWalk::new());
        if !*is_map {
            return Ok(self.advance(&mut walk.left)?.then_some(KeyMatch::Not));
        } else if !self.next_key(walk, &mut value)? {
            return Ok(None);
        }
        let fit = match self.token(Want::Part, &mut key)? {
            Token::Leaf(key) => KeyMatch::of(key, step),
            _ => {
                self.go_back(&mut key, self.budget);
                self.pass().map(|_| KeyMatch::Not)?
            }
        };
        self.go_on(value);
        Ok(Some(fit))
    }

    fn skip(&mut self) -> Result<()> {
        self.pass().map(drop)
    }

    fn within(&mut self, _: &Self::Container, error: Error, _: usize) -> Error {
        error
    }

    fn close(&mut self, (mut walk, _): Self::Container) {
        self.leave(&mut walk);
    }

    fn here(&self) -> (usize, usize) {
        (self.at.pos, self.at.scope)
    }

    fn go_to(&mut self, (pos, scope): (usize, usize)) {
        self.go(Place { pos, scope });
    }
}
