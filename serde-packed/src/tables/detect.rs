//! Telling the dialect from the item: read it right, or fail and name the option.

use super::scope::Which;
use super::{fault, Item, Resolver, DICTIONARY, ROOT};
use crate::dialect::{self, Argument, Dialect, Evidence, Setup};
use crate::error::{Error, ErrorKind, Result};
use crate::wire::{self, Head};

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Undecided,
    /// Decided by a reference that more than one numbering has.
    Guessed,
    Sure,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Detection {
    state: State,
    /// What was seen in passing, in tables and skipped values. It can only discredit a guess.
    hints: Evidence,
    /// Where the packed item begins.
    start: usize,
}

impl Resolver<'_, '_> {
    /// For a shortcut that has met a draft-19 reference while that is the working dialect: whether
    /// this is now certain. A tag of the reference's own decides it; tag 6 does not.
    #[cfg(feature = "alloc")]
    pub(super) fn confirm_draft_19(&mut self, has_own_tag: bool) -> bool {
        if has_own_tag {
            self.detection.state = State::Sure;
        }
        !self.is_detecting() || self.detection.state == State::Sure
    }

    #[inline]
    fn is_detecting(&self) -> bool {
        self.options.dialect.is_none()
    }

    /// Whether the tables came from a setup that draft-12 and draft-19 both have.
    fn is_ambiguous(&self) -> bool {
        self.is_detecting() && self.dialect.has_setup(Setup::Basic)
    }

    pub(super) fn splices_apply(&self) -> bool {
        self.options.splicing && (self.dialect.has_splices() || self.is_ambiguous())
    }

    /// Whether a tag with the right content is a setup here.
    pub(super) fn accepts_setup(&self, setup: Setup, at: Item) -> bool {
        self.dialect.has_setup(setup) && (at.scope != ROOT || !self.is_detecting())
            || self.is_detecting() && (at.scope == ROOT || setup != Setup::RumpFirst)
    }

    /// Starts afresh at the outermost setup, and refuses one of another draft inside it.
    pub(super) fn note_setup(&mut self, setup: Setup, at: Item) -> Result<()> {
        if at.scope != ROOT {
            return if self.dialect.has_setup(setup) { Ok(()) } else { Err(mixed(at)) };
        }
        let (dialect, state) = match setup {
            Setup::Affixes => (Dialect::Draft05, State::Sure),
            Setup::RumpFirst => (Dialect::Bormann00, State::Sure),
            _ => (Dialect::Draft19, State::Undecided),
        };
        self.detection = Detection { state, hints: Evidence::default(), start: at.pos };
        self.dialect = self.options.dialect.unwrap_or(dialect);
        Ok(())
    }

    /// The argument reference that a tag other than 6 is, inside a table.
    #[inline]
    pub(super) fn argument(&mut self, tag: u64, at: Item) -> Result<Option<Argument>> {
        if self.is_ambiguous() {
            let mut evidence = Evidence::default();
            evidence.see(tag, 0);
            self.decide(evidence, at)?;
        }
        Ok(self.dialect.argument(tag))
    }

    /// The argument reference that `6([n, x])` is. `None` if the whole array is the rump.
    pub(super) fn pair(&mut self, n: Head, at: Item) -> Result<Option<Argument>> {
        if !self.is_ambiguous() {
            return Ok(self.dialect.pair(n));
        }
        // The writer's dictionary may be longer than ours, so its width tells nothing.
        #[cfg(feature = "alloc")]
        if self.options.implicit().is_some() {
            self.decide(Evidence { new: true, ..Evidence::default() }, at)?;
            return Ok(self.dialect.pair(n));
        }
        let width = self.width(at.scope, Which::Straight)?;
        if self.detection.state == State::Undecided {
            self.dialect = if width > dialect::SHORT_ARGUMENTS { Dialect::Draft19 } else { Dialect::Draft12 };
            self.detection.state = State::Guessed;
            self.check_guess(at)?;
        }
        if self.dialect == Dialect::Draft12 && Dialect::DRAFT_18.pair(n).is_some_and(|a| a.index < width) {
            let text = "tag 6 here can be read as draft-12 or as draft-18: choose with `Unpacker::dialect`";
            return Err(fault(ErrorKind::Dialect, text, at));
        }
        Ok(self.dialect.pair(n))
    }

    /// Checks that tag 6 may refer to the first argument, as it does up to draft-12.
    pub(super) fn note_bare_reference(&mut self, at: Item) -> Result<()> {
        if self.is_ambiguous() {
            return self.decide(Evidence { new: false, old: true, surely_old: true }, at);
        }
        if self.dialect.pairs().is_some() {
            let text = "tag 6 must hold an integer or [integer, rump] in this dialect";
            return Err(fault(ErrorKind::Reserved, text, at));
        }
        Ok(())
    }

    #[inline]
    fn decide(&mut self, evidence: Evidence, at: Item) -> Result<()> {
        let dialect = match evidence {
            Evidence { new: true, .. } => Dialect::Draft19,
            Evidence { old: true, .. } => Dialect::Draft12,
            _ => return Ok(()),
        };
        if self.detection.state != State::Undecided && self.dialect != dialect {
            return Err(mixed(at));
        }
        if self.detection.state != State::Sure {
            let mut all = evidence;
            if evidence.old && !evidence.surely_old {
                scan(self.input, self.detection.start, self.skip_depth(), &mut all)?;
            }
            if evidence.old && !all.surely_old {
                let text = "the references may be draft-12 or draft-18 with B=8: choose with `Unpacker::dialect`";
                return Err(fault(ErrorKind::Dialect, text, at));
            }
            self.dialect = dialect;
            self.detection.state = State::Sure;
        }
        Ok(())
    }

    fn check_guess(&self, at: Item) -> Result<()> {
        let Evidence { new, old, .. } = self.detection.hints;
        let contradicted = if self.dialect == Dialect::Draft19 { old && !new } else { new && !old };
        if self.detection.state == State::Guessed && contradicted {
            return Err(mixed(at));
        }
        Ok(())
    }

    /// Passes over an item without resolving anything. Its tags still count against a guess,
    /// since a wrong guess would otherwise go unnoticed just because a field is ignored.
    pub fn skip(&mut self, item: Item) -> Result<wire::Extent> {
        if self.detection.state == State::Sure || item.scope == ROOT || item.scope >= DICTIONARY {
            return wire::skip(self.buffer(item.scope), item.pos, self.skip_depth());
        }
        let mut evidence = Evidence::default();
        let extent = scan(self.input, item.pos, self.skip_depth(), &mut evidence)?;
        self.note_hints(evidence).map(|()| extent)
    }

    pub(super) fn note_hints(&mut self, evidence: Evidence) -> Result<()> {
        self.detection.hints.new |= evidence.new;
        self.detection.hints.old |= evidence.old;
        self.check_guess(Item::new(self.detection.start, ROOT))
    }

    /// Packing may wrap each level in another, so skipping allows twice the nesting limit.
    #[inline]
    pub(super) fn skip_depth(&self) -> usize {
        self.options.max_depth.saturating_mul(2)
    }

    #[cfg(feature = "alloc")]
    pub(super) fn note_implicit_tables(&mut self, start: usize) {
        self.detection.start = start;
    }
}

/// Passes over an item, and takes in its tags.
#[inline]
pub(super) fn scan(buf: &[u8], pos: usize, depth: usize, evidence: &mut Evidence) -> Result<wire::Extent> {
    wire::skip_with(buf, pos, depth, &mut |head, pos| {
        if let (Some(tag), Some(&next)) = (head.tag(), buf.get(pos + head.len())) {
            evidence.see(tag, next);
        }
        Ok(())
    })
}

#[cold]
fn mixed(at: Item) -> Error {
    let text = "the item has the tags of more than one dialect: choose one with `Unpacker::dialect`";
    fault(ErrorKind::Dialect, text, at)
}
