//! Interning the keys of maps. Each is first taken to be the one that came there last time.

use super::paths::{PathId, EMPTY};
use super::{Interner, Refusal, Taken};
use crate::pack::graph::{ModeId, NodeId};
use crate::wire::{self, TEXT};

impl Interner {
    #[inline(always)]
    pub fn try_field(&mut self, name: &'static str) -> bool {
        let guess = self.open.guess;
        match self.paths.guesses.get(guess) {
            Some(path) if core::ptr::eq(path.name, name) && self.is_at_key() => {
                self.follow(guess, path.next);
                true
            }
            _ => false,
        }
    }

    /// Takes the key of a struct's field.
    pub fn field(&mut self, name: &'static str) -> Taken {
        if !self.is_at_key() {
            return Err(Refusal::StaysPlain);
        }
        let other = self.paths.guesses[self.open.path].other;
        if core::ptr::eq(self.paths.guesses[other].name, name) {
            self.turn_to(other);
        } else {
            self.check_room(name.len())?;
            self.string_key(TEXT, name.as_bytes());
            self.paths.guesses[self.open.path].name = name;
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn string_key(&mut self, major: u8, content: &[u8]) {
        let guess = self.open.guess;
        let is_guess = |key: NodeId| match self.graph.leaf(key) {
            [byte, known @ ..] => {
                content.len() < 24 && *byte == major + content.len() as u8 && wire::same(known, content)
            }
            [] => false,
        };
        if self.paths.key(guess).is_some_and(is_guess) {
            self.marking = self.open.marking;
            return self.follow(guess, self.paths.guesses[guess].next);
        }
        let key = self.graph.intern_string(major, content, ModeId::NONE);
        self.key(key);
    }

    #[inline(never)]
    pub(super) fn key(&mut self, key: NodeId) {
        let path = self.paths.extend(self.open.path, key, &mut self.graph);
        self.marking = self.open.marking;
        self.turn_to(path);
    }

    /// Goes on to a path, and makes it the guess for next time.
    fn turn_to(&mut self, path: PathId) {
        let guesses = &mut self.paths.guesses;
        let before = &mut guesses[self.open.path];
        if before.next != path {
            before.other = core::mem::replace(&mut before.next, path);
        }
        if self.open.path == EMPTY {
            guesses[self.open.site].inner = path;
        }
        self.follow(path, self.paths.guesses[path].next);
    }

    #[inline(always)]
    fn follow(&mut self, path: PathId, guess: PathId) {
        self.open.path = path;
        self.open.guess = guess;
        self.open.key_at += 1;
    }
}
