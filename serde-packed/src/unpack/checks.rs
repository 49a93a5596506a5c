//! The checks that an application can ask for. They look at the unpacked item, in a pass of their own before it is read.
//! So they reach ignored fields, and cost other readers nothing.

use super::describe::name;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::sorting::sort_by_key;
use crate::tables::{cost, Options, Tables};
use crate::wire::{self, Head, ARRAY, BREAK, BYTES, MAP, TAG, TEXT};
use alloc::vec::Vec;
use core::ops::Range;

/// Checking tags may take this many times the work that reading may. Tags can nest, and rules of the application's are
/// given a `Value`.
const WORK_FOR_TAGS: usize = 4;

/// Judges tags by their unpacked content.
pub trait TagCheck {
    /// Checks the tagged item that `plain` ends with, from `start` on. It may put in its place
    /// what it is equivalent to. Returns the work that this took, in units of the budget;
    /// work beyond `budget` is reported but not done.
    fn check(&self, plain: &mut Vec<u8>, start: usize, options: &Options<'_>, budget: usize) -> Result<usize>;
}

/// What to check, beside the deterministic encoding, which the options ask for.
#[derive(Clone, Copy)]
pub struct Checks<'c> {
    pub tags: Option<&'c dyn TagCheck>,
    pub duplicate_keys: bool,
}

/// Checks the item at `start`, which may cost `budget`.
///
/// Gives the error for two keys that are the same only to a target that does not see what tells them apart: a tag, or
/// that one is bytes and the other text.
#[inline(never)]
pub fn check(
    input: &[u8],
    start: usize,
    options: &Options<'_>,
    budget: usize,
    checks: Checks<'_>,
) -> Result<Option<Error>> {
    if options.deterministic {
        wire::expect_deterministic(input, start)?;
    }
    let mut tables = Tables::new(input, start, options);
    tables.budget = budget;
    let (plain, end) = super::whole(&mut tables, start)?;
    // An offset in the unpacked form is one in the input only if there were no references.
    let place = |error: Error| {
        if input[start..end] == plain {
            error.shifted(start as u64)
        } else {
            error.unplaced().at(start as u64)
        }
    };
    if options.deterministic {
        wire::expect_deterministic(&plain, 0).map_err(|error| {
            let offset = error.offset();
            place(error.detail(format_args!(", {offset} bytes into the unpacked form of the item")))
        })?;
    }
    let work = budget.max(cost::allowance(input.len())).saturating_mul(WORK_FOR_TAGS);
    let mut checker = Checker { plain: &plain, out: Vec::new(), options, checks, work, lookalike_keys: None };
    checker.item(0).map_err(place)?;
    Ok(checker.lookalike_keys.map(place))
}

struct Checker<'c> {
    plain: &'c [u8],
    /// A copy of what has been checked, with each tag that has an equivalent replaced by that.
    out: Vec<u8>,
    options: &'c Options<'c>,
    checks: Checks<'c>,
    /// What checking tags may still take.
    work: usize,
    lookalike_keys: Option<Error>,
}

/// Where a key is in the checker's copy, and where it begins in the unpacked item.
type Key = (Range<usize>, usize);

impl Checker<'_> {
    /// Checks the item at `pos`, and gives its end.
    fn item(&mut self, pos: usize) -> Result<usize> {
        let (head, start) = (Head::read(self.plain, pos)?, self.out.len());
        let is_leaf = !matches!(head.major(), ARRAY | MAP | TAG);
        let next = if is_leaf { wire::skip(self.plain, pos, 1)? } else { pos + head.len() };
        self.out.extend_from_slice(&self.plain[pos..next]);
        match head.major() {
            TAG => self.tag(next, start),
            ARRAY | MAP => self.members(next, head),
            _ => Ok(next),
        }
        .map_err(|error| error.at(pos as u64))
    }

    /// Checks the tag that the copy has from `start` on, whose content is at `content`.
    fn tag(&mut self, content: usize, start: usize) -> Result<usize> {
        let end = self.item(content)?;
        if let Some(tags) = self.checks.tags {
            let work = tags.check(&mut self.out, start, self.options, self.work / WORK_FOR_TAGS)?;
            if work > self.work / WORK_FOR_TAGS {
                return Err(Cause::TooLarge.error());
            }
            self.work -= work;
        }
        Ok(end)
    }

    fn members(&mut self, mut next: usize, head: Head) -> Result<usize> {
        let (mut keys, mut done) = (Vec::new(), 0);
        while wire::has_more(self.plain, &mut next, head, done) {
            if head.major() == ARRAY {
                next = self.item(next).map_err(|error| error.within(format_args!("[{done}]")))?;
            } else {
                let (copy, value) = (self.out.len(), self.item(next)?);
                keys.extend(self.checks.duplicate_keys.then_some((copy..self.out.len(), next)));
                let key = &self.plain[next..value];
                next = self.item(value).map_err(|error| error.within(format_args!(".{}", name(key))))?;
            }
            done += 1;
        }
        self.out.extend(head.is_indefinite().then_some(BREAK));
        self.refuse_duplicates(&keys).map(|()| next)
    }

    fn refuse_duplicates(&mut self, keys: &[Key]) -> Result<()> {
        if keys.len() < 2 {
            return Ok(());
        }
        if let Some(error) = self.find_duplicate(keys, wire::identity)? {
            return Err(error);
        }
        let is_simple = |(key, _): &Key| matches!(self.out[key.start], ..BYTES | TEXT..ARRAY);
        if self.lookalike_keys.is_none() && !keys.iter().all(is_simple) {
            self.lookalike_keys = self.find_duplicate(keys, wire::likeness)?;
        }
        Ok(())
    }

    /// The error for two keys that `rewrite` makes the same bytes of.
    fn find_duplicate(&self, keys: &[Key], rewrite: fn(&[u8], &mut Vec<u8>) -> Result<()>) -> Result<Option<Error>> {
        let (mut identities, mut sorted) = (Vec::new(), Vec::with_capacity(keys.len()));
        for (range, pos) in keys {
            let start = identities.len();
            rewrite(&self.out[range.clone()], &mut identities)?;
            sorted.push((start..identities.len(), *pos));
        }
        let identity = |key: &Key| &identities[key.0.clone()];
        sort_by_key(&mut sorted, identity);
        Ok(sorted.windows(2).find(|pair| identity(&pair[0]) == identity(&pair[1])).map(|pair| {
            let error = Error::new(ErrorKind::DuplicateKey, "duplicate map key");
            error.detail(format_args!(" `{}`", name(identity(&pair[1])))).at(pair[1].1 as u64)
        }))
    }
}
