//! What a head means to packing. That depends on the dialect, which is told from the item: read it right, or fail and
//! name the option.

use super::{Options, ScopeId, Tables, OUTSIDE};
use crate::dialect::{self, Argument, Dialect, Evidence, Setup};
use crate::error::{Cause, Result};
use crate::wire::{self, Head, ARRAY, BYTES, SIMPLE};

/// A head as packing sees it. Each kind has the position of what comes next.
#[derive(Clone, Copy)]
pub enum Reference {
    /// The head is data.
    None,
    /// The index of a shared item, and where the reference ends.
    Shared(usize, usize),
    /// An argument, and where the rump begins.
    Argument(Argument, usize),
    /// A setup, and where its content begins.
    Setup(Setup, usize),
    /// Tag 6, and where its content begins. Which reference it is shows only once that has been unpacked.
    Indirect(usize),
}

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
    verdict: Verdict,
    /// Where the packed item begins.
    start: usize,
    /// What all its tags say, once that has been asked.
    survey: Option<Evidence>,
}

impl Detection {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(options: &Options<'_>, start: usize) -> Detection {
        let verdict = if options.dialect.is_some() { Verdict::Sure } else { Verdict::Undecided };
        Detection { dialect: options.dialect.unwrap_or_default(), verdict, start, survey: None }
    }
}

impl Tables<'_, '_> {
    /// What the head at `pos` means in a scope. The first reference that only one dialect has decides for that one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn reference(&mut self, pos: usize, scope: ScopeId) -> Result<Reference> {
        let (input, has_scope) = (self.input, scope != OUTSIDE);
        let (bytes, at) = (input.get(pos..).unwrap_or_default(), |rest: &[u8]| input.len() - rest.len());
        if let Some((index, rest)) = self.split_shared(bytes, scope) {
            Ok(Reference::Shared(index, at(rest)))
        } else if let Some((argument, rump)) = has_scope.then(|| self.split_argument(bytes)).flatten() {
            Ok(Reference::Argument(argument, at(rump)))
        } else {
            self.any_reference(pos, scope)
        }
    }

    /// The setup at `pos` and where its content begins, if it is one of draft-19's in its shortest form.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn setup_at(&self, pos: usize) -> Option<(Setup, usize)> {
        let (setup, content) = dialect::split_setup(self.input.get(pos..)?)?;
        let applies = self.options.unpacking && self.options.dialect.is_none_or(|dialect| dialect.has_setup(setup));
        applies.then_some((setup, self.input.len() - content.len()))
    }

    /// The index of the shared reference that these bytes begin with, if it is short, and the bytes after it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn split_shared<'b>(&self, bytes: &'b [u8], scope: ScopeId) -> Option<(usize, &'b [u8])> {
        dialect::split_shared(bytes, self.simples()).filter(|_| scope != OUTSIDE)
    }

    /// How many simple values are shared references inside a setup.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn simples(&self) -> usize {
        self.detection.dialect.simples() as usize
    }

    /// The argument and the rump of the reference that these bytes begin with, if it is one of draft-19's in its shortest
    /// form. The bytes must be inside a setup. A tag that only draft-19 has decides for that dialect.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn split_argument<'b>(&mut self, bytes: &'b [u8]) -> Option<(Argument, &'b [u8])> {
        let (argument, rump) = dialect::split_argument(bytes)?;
        if !matches!(self.detection.dialect, Dialect::Draft19) {
            return None;
        } else if argument.index < dialect::SHORT_ARGUMENTS as usize {
            self.detection.verdict = Verdict::Sure;
        }
        (self.detection.verdict != Verdict::Undecided).then_some((argument, rump))
    }

    /// Parses a head in any dialect, and of any length.
    #[inline(never)]
    fn any_reference(&mut self, pos: usize, scope: ScopeId) -> Result<Reference> {
        let head = Head::read(self.input, pos)?;
        let (content, dialect) = (pos + head.len(), self.dialect(scope));
        let tag = match head.tag() {
            _ if !self.options.unpacking => return Ok(Reference::None),
            Some(tag) => tag,
            None if head.byte.wrapping_sub(SIMPLE) < dialect.simples() as u8 => {
                return Ok(Reference::Shared(head.count(), content))
            }
            None => return Ok(Reference::None),
        };
        if let Some(setup) = Setup::from_tag(tag) {
            if self.is_setup(setup, content, scope)? {
                return Ok(Reference::Setup(setup, content));
            }
        }
        if tag == dialect::REFERENCE {
            return self.tag_6(content, scope);
        }
        if scope != OUTSIDE && self.is_ambiguous() {
            self.decide(Evidence::of(tag, 0))?;
        }
        Ok(self.dialect(scope).argument(tag).map_or(Reference::None, |argument| Reference::Argument(argument, content)))
    }

    /// Tag 6, whose content says which reference it is. Outside any table, only an integer or `[integer, rump]` as they
    /// are written make it one.
    fn tag_6(&mut self, content: usize, scope: ScopeId) -> Result<Reference> {
        let head = Head::read(self.input, content)?;
        let first = content + head.len();
        if head.is_integer() {
            return Ok(Reference::Shared(self.dialect(scope).shared_index(head), first));
        }
        let is_array = head.major() == ARRAY;
        let begins_with_integer = is_array && self.input.get(first).is_some_and(|&byte| byte < BYTES);
        if scope == OUTSIDE {
            let is_pair = begins_with_integer && self.count(content)? == 2;
            return Ok(if is_pair { Reference::Argument(Argument::FIRST, content) } else { Reference::None });
        }
        if begins_with_integer && head.arg == 2 {
            let number = Head::read(self.input, first)?;
            return Ok(match self.pair(number, scope)? {
                Some(argument) => Reference::Argument(argument, first + number.len()),
                None => Reference::Argument(Argument::FIRST, content),
            });
        }
        let begins_with_reference = || Head::try_read(self.input, first).is_some_and(Head::may_be_reference);
        let may_become_pair = head.is_indefinite() || self.has_splices || head.arg == 2 && begins_with_reference();
        if head.may_be_reference() || is_array && may_become_pair {
            return Ok(Reference::Indirect(content));
        }
        self.note_bare_reference().map(|()| Reference::Argument(Argument::FIRST, content))
    }

    /// Whether a tag with this content is a setup. Other protocols use the tags 51 and 6 too.
    fn is_setup(&mut self, setup: Setup, content: usize, scope: ScopeId) -> Result<bool> {
        let is_chosen = scope != OUTSIDE || self.options.dialect.is_some();
        let may_be_any = self.options.dialect.is_none() && (setup != Setup::RumpFirst || scope == OUTSIDE);
        if !may_be_any && !self.dialect(scope).has_setup(setup) {
            return Ok(false);
        } else if !setup.is_older() {
            return Ok(true);
        }
        let mut part = content + Head::read(self.input, content)?.len();
        let arrays = match (setup, self.count(content)?) {
            (Setup::Affixes, 4) => 3,
            (Setup::RumpFirst, 2..) if is_chosen => return Ok(true),
            (Setup::RumpFirst, 2..) if self.input.get(part).is_some_and(|&byte| byte >= BYTES) => {
                part = self.find_end(part)?;
                1
            }
            _ => return Ok(false),
        };
        for _ in 0..arrays {
            if self.input.get(part).is_none_or(|byte| byte & 0xe0 != ARRAY) {
                return Ok(false);
            }
            part = self.find_end(part)?;
        }
        Ok(true)
    }

    /// How many elements the array at `pos` has as it is written. Anything else has none.
    #[inline]
    pub fn count(&mut self, pos: usize) -> Result<usize> {
        let head = Head::read(self.input, pos)?;
        if head.byte != ARRAY + wire::INDEFINITE {
            return Ok(if head.major() == ARRAY { head.count() } else { 0 });
        }
        let (mut next, mut count) = (pos + 1, 0);
        while wire::has_more(self.input, &mut next, head, count) {
            (next, count) = (self.find_end(next)?, count + 1);
        }
        Ok(count)
    }

    /// The numbering in force in a scope.
    #[inline]
    pub fn dialect(&self, scope: ScopeId) -> Dialect {
        match scope {
            OUTSIDE => self.options.dialect.unwrap_or_default(),
            _ => self.detection.dialect,
        }
    }

    /// Whether the dialect is to be detected, under a setup that draft-12 and draft-19 both have.
    fn is_ambiguous(&self) -> bool {
        self.options.dialect.is_none() && self.detection.dialect.has_setup(Setup::Basic)
    }

    /// Whether a shared item with tag 1115 is a splice.
    pub fn splices_apply(&self) -> bool {
        self.options.splicing && (self.detection.dialect.has_splices() || self.is_ambiguous())
    }

    /// Takes the numbering for draft-19's from here on.
    pub fn settle_on_draft_19(&mut self) {
        (self.detection.dialect, self.detection.verdict) = (Dialect::Draft19, Verdict::Sure);
    }

    /// Starts afresh at an outermost setup, and refuses one of another draft inside it.
    #[inline]
    pub fn note_setup(&mut self, setup: Setup, content: usize, scope: ScopeId) -> Result<()> {
        if scope != OUTSIDE {
            return if self.detection.dialect.has_setup(setup) { Ok(()) } else { Err(Cause::MixedDialects.error()) };
        }
        self.detection = Detection::new(self.options, content);
        match setup {
            Setup::Affixes => self.detection.dialect = Dialect::Draft05,
            Setup::RumpFirst => self.detection.dialect = Dialect::Bormann00,
            _ => return Ok(()),
        }
        self.detection.verdict = Verdict::Sure;
        Ok(())
    }

    /// The argument reference that `6([number, x])` is. `None` if the whole array is the first argument's rump.
    pub fn pair(&mut self, number: Head, scope: ScopeId) -> Result<Option<Argument>> {
        if !self.is_ambiguous() {
            return Ok(self.detection.dialect.pair(number));
        }
        if self.options.implicit().is_some() {
            // The writer's dictionary may be longer than ours, so its width tells nothing.
            self.decide(Evidence { new: true, ..Evidence::default() })?;
        } else if self.detection.verdict == Verdict::Undecided {
            self.guess(self.argument_count(scope) > dialect::SHORT_ARGUMENTS as usize)?;
        }
        let is_populated = |argument: Argument| argument.index < self.argument_count(scope);
        if self.detection.dialect == Dialect::Draft12 && Dialect::DRAFT_18.pair(number).is_some_and(is_populated) {
            return Err(Cause::AmbiguousPair.error());
        }
        Ok(self.detection.dialect.pair(number))
    }

    /// Takes the item for draft-19 or else draft-12, unless its tags are all of the other. They are scanned for that,
    /// since a wrong guess would otherwise go unnoticed where the field that shows it is skipped.
    fn guess(&mut self, is_new: bool) -> Result<()> {
        let mut is_contradicted = false;
        for Evidence { new, old, .. } in self.signs() {
            is_contradicted |= new || old;
            if if is_new { new } else { old } {
                is_contradicted = false;
                break;
            }
        }
        if is_contradicted {
            return Err(Cause::MixedDialects.error());
        }
        self.detection.dialect = if is_new { Dialect::Draft19 } else { Dialect::Draft12 };
        self.detection.verdict = Verdict::Guessed;
        Ok(())
    }

    /// What each tag of the packed item says about its dialect.
    fn signs(&self) -> impl Iterator<Item = Evidence> + '_ {
        let next = |content: usize| self.input.get(content).copied().unwrap_or(0);
        let heads = wire::heads(self.input, self.detection.start);
        heads.filter_map(move |(head, content)| Some(Evidence::of(head.tag()?, next(content))))
    }

    fn survey(&mut self) -> Evidence {
        let all = self.detection.survey.unwrap_or_else(|| self.signs().fold(Evidence::default(), Evidence::and));
        *self.detection.survey.insert(all)
    }

    /// Whether the packed item is in draft-12 or an older one. That may only show later in the input.
    #[cold]
    pub fn is_older(&mut self) -> bool {
        let is_undecided = self.detection.verdict == Verdict::Undecided;
        self.detection.dialect.pairs().is_none()
            || is_undecided && matches!(self.survey(), Evidence { old: true, new: false, .. })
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

    fn decide(&mut self, evidence: Evidence) -> Result<()> {
        let dialect = match evidence {
            Evidence { new: true, .. } => Dialect::Draft19,
            Evidence { old: true, .. } => Dialect::Draft12,
            _ => return Ok(()),
        };
        if self.detection.verdict != Verdict::Undecided && self.detection.dialect != dialect {
            return Err(Cause::MixedDialects.error());
        }
        let may_be_draft_18 = self.detection.verdict != Verdict::Sure && evidence.old && !evidence.surely_old;
        if may_be_draft_18 && !self.survey().surely_old {
            return Err(Cause::AmbiguousTags.error());
        }
        (self.detection.dialect, self.detection.verdict) = (dialect, Verdict::Sure);
        Ok(())
    }
}
