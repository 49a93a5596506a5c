//! Telling the dialect from the item: read it right, or fail and name the option.

use super::{Item, Options, Profile, Resolver, ScopeId};
use crate::dialect::{self, Argument, Dialect, Evidence, Setup};
use crate::error::{Cause, Result};
use crate::wire::{self, Head, TAG};

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Undecided,
    /// Decided by a reference that more than one numbering has.
    Guessed,
    Sure,
}

pub struct Detection {
    /// The numbering in force. While that is undecided, draft-19.
    dialect: Dialect,
    state: Verdict,
    /// What was seen in passing, in tables and skipped values. It can only discredit a guess.
    hints: Evidence,
    /// Where the packed item begins.
    pub start: usize,
    /// Whether all of the item has been searched for signs of its dialect.
    is_surveyed: bool,
}

impl Detection {
    #[inline(always)]
    pub fn new(options: &Options<'_>) -> Detection {
        let state = if options.dialect.is_some() { Verdict::Sure } else { Verdict::Undecided };
        Detection {
            dialect: options.dialect.unwrap_or_default(),
            state,
            hints: Evidence::default(),
            start: 0,
            is_surveyed: false,
        }
    }
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// The numbering in force for an item.
    #[inline(always)]
    pub fn dialect(&self, scope: ScopeId) -> Dialect {
        match scope {
            ScopeId::ROOT => self.options.dialect.unwrap_or_default(),
            _ => self.detection.dialect,
        }
    }

    /// Whether an item is under a table of draft-12 or draft-05. That may only show later in the input.
    #[cold]
    pub fn is_in_older_table(&mut self, item: Item) -> Result<bool> {
        if item.scope == ScopeId::ROOT {
            return Ok(false);
        }
        if item.offset().is_some() && !core::mem::replace(&mut self.detection.is_surveyed, true) {
            self.measure(item.moved_to(self.detection.start))?;
        }
        let Evidence { new, old, .. } = self.detection.hints;
        Ok(self.dialect(item.scope).pairs().is_none() || self.detection.state == Verdict::Undecided && old && !new)
    }

    /// Notes that the item has a reference to the argument `index` in one of draft-19's forms. False if the item may be
    /// in another dialect, where those bytes mean something else.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub fn takes_draft_19(&mut self, index: usize) -> bool {
        if !matches!(self.detection.dialect, Dialect::Draft19) {
            return false;
        }
        // Tags 128 to 143 are only in draft-19, so they decide it. So does tag 6 under an implicit dictionary.
        if self.detection.state != Verdict::Sure
            && (index < dialect::SHORT_ARGUMENTS as usize || self.options.implicit().is_some())
        {
            self.detection.state = Verdict::Sure;
        }
        self.detection.state != Verdict::Undecided
    }

    /// Whether the item `at` is an argument reference that can be read as draft-19's: see `takes_draft_19`.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub fn takes_draft_19_at(&mut self, at: Item) -> bool {
        dialect::short_argument(self.input, at.pos).is_some_and(|(index, ..)| self.takes_draft_19(index))
    }

    /// Whether nothing that comes can change that the numbering is draft-19's.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub fn is_surely_draft_19(&self) -> bool {
        self.detection.state == Verdict::Sure && matches!(self.detection.dialect, Dialect::Draft19)
    }

    /// Whether the numbering is surely draft-19's, once the reference `at` has been taken in.
    #[cfg(feature = "alloc")]
    #[cold]
    pub fn settles_on_draft_19(&mut self, at: Item) -> bool {
        self.takes_draft_19_at(at) && self.is_surely_draft_19()
    }

    #[cfg(feature = "alloc")]
    pub fn is_guessing(&self) -> bool {
        self.detection.state == Verdict::Guessed
    }

    /// Takes the numbering for draft-19's from here on.
    pub fn settle_on_draft_19(&mut self) {
        (self.detection.dialect, self.detection.state) = (Dialect::Draft19, Verdict::Sure);
    }

    /// Whether the dialect is to be detected, under a setup that draft-12 and draft-19 both have.
    #[inline]
    fn is_ambiguous(&self) -> bool {
        self.options.dialect.is_none() && self.detection.dialect.has_setup(Setup::Basic)
    }

    pub fn splices_apply(&self) -> bool {
        self.options.splicing && (self.detection.dialect.has_splices() || self.is_ambiguous())
    }

    /// Whether a tag with the right content is a setup here.
    pub fn accepts_setup(&self, setup: Setup, at: Item) -> bool {
        match self.options.dialect {
            Some(dialect) => dialect.has_setup(setup),
            _ => {
                setup != Setup::RumpFirst
                    || at.scope == ScopeId::ROOT
                    || matches!(self.dialect(at.scope), Dialect::Bormann00)
            }
        }
    }

    /// Starts afresh at the outermost setup, and refuses one of another draft inside it.
    pub fn note_setup(&mut self, setup: Setup, at: Item) -> Result<()> {
        if at.scope != ScopeId::ROOT {
            return if self.detection.dialect.has_setup(setup) { Ok(()) } else { Err(Cause::MixedDialects.error()) };
        }
        self.detection = Detection { start: at.pos, ..Detection::new(self.options) };
        match setup {
            Setup::Affixes => self.detection.dialect = Dialect::Draft05,
            Setup::RumpFirst => self.detection.dialect = Dialect::Bormann00,
            _ => return Ok(()),
        }
        self.detection.state = Verdict::Sure;
        Ok(())
    }

    /// The argument reference that a tag other than 6 is.
    #[inline]
    pub fn argument(&mut self, tag: u64, scope: ScopeId) -> Result<Option<Argument>> {
        if scope != ScopeId::ROOT && self.is_ambiguous() {
            let mut evidence = Evidence::default();
            evidence.see(tag, 0);
            self.decide(evidence)?;
        }
        Ok(self.dialect(scope).argument(tag))
    }

    /// The argument reference that `6([n, x])` is. `None` if the whole array is the rump.
    pub fn pair(&mut self, n: Head, at: Item) -> Result<Option<Argument>> {
        if !self.is_ambiguous() {
            return Ok(self.dialect(at.scope).pair(n));
        }
        if self.options.implicit().is_some() {
            // The writer's dictionary may be longer than ours, so its width tells nothing.
            self.decide(Evidence { new: true, ..Evidence::default() })?;
        } else if self.detection.state == Verdict::Undecided {
            let is_wide = self.argument_count(at.scope) > dialect::SHORT_ARGUMENTS as usize;
            self.detection.dialect = if is_wide { Dialect::Draft19 } else { Dialect::Draft12 };
            self.detection.state = Verdict::Guessed;
            self.check_guess()?;
        }
        let is_populated = |argument: Argument| argument.index < self.argument_count(at.scope);
        if self.detection.dialect == Dialect::Draft12 && Dialect::DRAFT_18.pair(n).is_some_and(is_populated) {
            return Err(Cause::AmbiguousPair.error());
        }
        Ok(self.detection.dialect.pair(n))
    }

    /// Checks that tag 6 may refer to the first argument, as it does up to draft-12.
    pub fn note_bare_reference(&mut self) -> Result<()> {
        if self.is_ambiguous() {
            return self.decide(Evidence { new: false, old: true, surely_old: true });
        }
        match self.detection.dialect.pairs() {
            Some(_) => Err(Cause::ReservedContent.error()),
            None => Ok(()),
        }
    }

    #[inline]
    fn decide(&mut self, mut evidence: Evidence) -> Result<()> {
        let dialect = match evidence {
            Evidence { new: true, .. } => Dialect::Draft19,
            Evidence { old: true, .. } => Dialect::Draft12,
            _ => return Ok(()),
        };
        if self.detection.state != Verdict::Undecided && self.detection.dialect != dialect {
            return Err(Cause::MixedDialects.error());
        }
        if self.detection.state != Verdict::Sure && evidence.old && !evidence.surely_old {
            wire::skip_with(self.input, self.detection.start, self.skip_depth(), &mut |buf, byte, pos| {
                if byte & 0xe0 == TAG {
                    evidence.see_at(buf, pos);
                }
            })?;
            if !evidence.surely_old {
                return Err(Cause::AmbiguousTags.error());
            }
        }
        self.detection.dialect = dialect;
        self.detection.state = Verdict::Sure;
        Ok(())
    }

    /// Whether the tags in an item that is passed over have any bearing on the dialect.
    #[inline]
    pub fn uses_hints(&self, item: Item) -> bool {
        self.detection.state != Verdict::Sure && item.scope != ScopeId::ROOT && item.scope.is_input()
    }

    #[inline]
    pub fn note_hints(&mut self, evidence: Evidence) -> Result<()> {
        self.detection.hints.new |= evidence.new;
        self.detection.hints.old |= evidence.old;
        self.check_guess().map_err(|error| error.at(self.detection.start as u64))
    }

    #[inline]
    fn check_guess(&self) -> Result<()> {
        let Detection { dialect, state, hints: Evidence { new, old, .. }, .. } = self.detection;
        let is_contradicted = || if dialect == Dialect::Draft19 { old && !new } else { new && !old };
        if state == Verdict::Guessed && is_contradicted() {
            return Err(Cause::MixedDialects.error());
        }
        Ok(())
    }
}
