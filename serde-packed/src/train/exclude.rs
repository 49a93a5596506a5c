//! Taking the excluded values out of a sample, before anything is learnt from it.

use crate::error::Result;
use crate::pointer::{Pointer, Step};
use crate::wire::{self, Head, ARRAY, BREAK, BYTES, INDEFINITE, MAP, MAX_DEPTH, NINT, TAG, TEXT};
use alloc::vec::Vec;

/// What stands in a value's place: a string in chunks, which is never an entry or a part of one.
const BLANK: [u8; 2] = [BYTES + INDEFINITE, BREAK];

/// A copy of a well-formed item that has a blank for each value that one of the pointers leads to.
#[inline]
pub fn without(plain: &[u8], pointers: &[Pointer<'_>]) -> Result<Vec<u8>> {
    let mut copier = Copier { plain, pos: 0, copied: 0, out: Vec::new() };
    copier.item(pointers)?;
    copier.out.extend_from_slice(&plain[copier.copied..]);
    Ok(copier.out)
}

struct Copier<'p> {
    plain: &'p [u8],
    pos: usize,
    /// The bytes before this position have been copied or left out.
    copied: usize,
    out: Vec<u8>,
}

impl<'p> Copier<'p> {
    /// Passes over an item. The `pointers` are what is left of those that lead to it.
    #[inline]
    fn item(&mut self, pointers: &[Pointer<'_>]) -> Result<()> {
        let (start, head) = (self.pos, Head::read(self.plain, self.pos)?);
        if pointers.iter().any(|pointer| { *pointer }.next().is_none()) {
            self.skip()?;
            self.out.extend(self.plain[self.copied..start].iter().chain(&BLANK));
            self.copied = self.pos;
            return Ok(());
        }
        if pointers.is_empty() || !matches!(head.major(), ARRAY | MAP | TAG) {
            return self.skip().map(drop);
        }
        self.pos += head.len();
        if head.major() == TAG {
            return self.item(pointers);
        }
        let mut done = 0;
        while wire::has_more(self.plain, &mut self.pos, head, done) {
            let key = if head.major() == MAP { Some(self.skip()?) } else { None };
            let leads_here =
                |step: Step<'_>| step.is_text("*") || key.map_or(step.index() == Some(done), |key| is_key(step, key));
            self.item(&Vec::from_iter(
                pointers.iter().copied().filter_map(|mut pointer| leads_here(pointer.next()?).then_some(pointer)),
            ))?;
            done += 1;
        }
        Ok(())
    }

    fn skip(&mut self) -> Result<&'p [u8]> {
        let start = self.pos;
        self.pos = wire::skip(self.plain, start, MAX_DEPTH)?;
        Ok(&self.plain[start..self.pos])
    }
}

fn is_key(step: Step<'_>, key: &[u8]) -> bool {
    // `identity` joins the chunks of a string.
    let mut plain = Vec::new();
    let Some(head) = wire::identity(key, &mut plain).ok().and_then(|()| Head::try_read(&plain, 0)) else {
        return false;
    };
    match head.major() {
        TEXT => wire::as_text(&plain[head.len()..]).is_some_and(|text| step.is_text(text)),
        NINT => step.integer == Some(-1 - i128::from(head.arg)),
        _ => head.is_integer() && step.integer == Some(head.arg.into()),
    }
}
