//! Marks as notes among plain bytes, for an item that has to be sorted before it is packed.
//!
//! A note is in front of its value: `wire::NOTE` and a code.

use super::marks::Mark;
use alloc::vec::Vec;

/// The marks that the codes stand for.
#[derive(Debug, Default)]
pub struct Notes(Vec<Mark>);

impl Notes {
    /// Appends the note for a mark. Once the codes run out, a new mark has no effect.
    pub fn write(&mut self, mark: Mark, out: &mut Vec<u8>) {
        let index = self.0.iter().position(|&known| known == mark).unwrap_or(self.0.len());
        if let Ok(code) = u8::try_from(index) {
            if index == self.0.len() {
                self.0.push(mark);
            }
            out.extend_from_slice(&[crate::wire::NOTE, code]);
        }
    }

    pub fn mark(&self, code: u8) -> Mark {
        self.0.get(usize::from(code)).copied().unwrap_or(Mark::Keys)
    }
}
