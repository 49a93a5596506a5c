//! The limits that keep a few bytes from describing endless work: size, depth, chains and loops.

use super::{cost, Item, Options, Profile, Resolver, Splices};
use crate::error::{Cause, Result};

/// The default limit on the references in one chain.
pub const MAX_CHAIN: u32 = 40;

/// A limit on chains that the application has given, with room to count past it.
pub fn chain_limit(references: usize) -> u32 {
    u32::try_from(references).unwrap_or(u32::MAX).min(u32::MAX / 2)
}

/// Loops are looked for from this level of nesting on, and from this link of a chain. A loop soon
/// gets there, and other items seldom do.
const WATCHED_LEVEL: usize = 32;
const WATCHED_LINK: u32 = 4;
/// Looking ahead may take this many times the budget, or the default budget if that is more.
const LOOKAHEAD_BUDGETS: usize = 8;

/// The positions that `watch` has noted.
type Watched = [usize; 4];

#[derive(Clone)]
pub struct Limits {
    /// What the references that are yet to be followed may cost.
    pub budget: usize,
    /// A separate budget for looking ahead, and for searching arrays for splices. That work depends on the target and
    /// on the tables, so it is no part of an item's cost.
    lookahead_budget: usize,
    /// `budget` and `lookahead_budget` have changed places, for as long as the reader looks ahead.
    pub is_looking_ahead: bool,
    /// How many containers and tags are open.
    level: usize,
    /// Below this level, a container can be read as it is written, with no check.
    #[cfg(feature = "alloc")]
    unchecked: usize,
    /// Below this level, an array can be read with no check. It is 0 where there are splices, as an array's head may
    /// then not give its length.
    #[cfg(feature = "alloc")]
    unchecked_arrays: usize,
    /// The longest chain of references since this was last reset.
    #[cfg(feature = "alloc")]
    pub longest_chain: u32,
    nesting: Watched,
    chain: Watched,
}

/// Detects a loop of references with no stack. It notes the position at steps 0, 16, 256 and 4,096 of the path, and
/// fails if a later step comes to a noted position. An item means the same wherever it is reached from, so reaching it
/// from within itself is a loop.
///
/// It must have been called for each step before `step`. `is_part` says that the item is entered as a part of another.
/// The same item may then be followed as a reference, which is a further step and no loop.
#[cfg_attr(feature = "alloc", inline(never))]
fn watch(places: &mut Watched, step: usize, item: Item, is_part: bool) -> Result<()> {
    // An item that cannot be part of a loop gets the place 0.
    let in_table = item.scope.is_input() && item.scope != super::ScopeId::ROOT;
    let place = if in_table { 2 * item.pos + 1 + usize::from(is_part) } else { 0 };
    let mut noted_step = 0;
    for noted in places {
        if step == noted_step {
            *noted = place;
        } else if step > noted_step && place == *noted && in_table {
            return Err(item.fault(Cause::Loop));
        }
        noted_step = 16 * noted_step.max(1);
    }
    Ok(())
}

impl Limits {
    #[inline(always)]
    pub fn new(options: &Options<'_>, len: usize) -> Self {
        let budget = match options.max_size {
            Some(size) => usize::try_from(size).unwrap_or(usize::MAX),
            None => cost::allowance(len),
        };
        #[cfg(feature = "alloc")]
        let unchecked = if options.checks_pairs() { 0 } else { options.max_depth.min(WATCHED_LEVEL).saturating_sub(1) };
        Limits {
            budget,
            lookahead_budget: budget.max(cost::allowance(len)).saturating_mul(LOOKAHEAD_BUDGETS),
            is_looking_ahead: false,
            level: 0,
            #[cfg(feature = "alloc")]
            unchecked,
            #[cfg(feature = "alloc")]
            unchecked_arrays: unchecked,
            #[cfg(feature = "alloc")]
            longest_chain: 0,
            nesting: Watched::default(),
            chain: Watched::default(),
        }
    }

    /// Goes on from where another reader of the same top-level item has got to.
    pub fn take_over(&mut self, other: &Self) {
        self.budget = other.budget;
        self.lookahead_budget = other.lookahead_budget;
        self.level = other.level;
    }

    /// Starts afresh with a small budget, for work that is no part of reading. Gives the present state.
    #[cfg(feature = "alloc")]
    pub fn restrict(&mut self, budget: usize, level: usize) -> Self {
        let small = Limits {
            budget,
            lookahead_budget: budget,
            is_looking_ahead: false,
            level,
            nesting: Watched::default(),
            chain: Watched::default(),
            ..*self
        };
        core::mem::replace(self, small)
    }

    /// Begins another reading of the same input, at an item on this level.
    #[cfg(feature = "alloc")]
    pub fn restart(&mut self, budget: usize, level: usize) {
        self.restrict(budget, level);
        self.lookahead_budget = budget.max(cost::allowance(0)).saturating_mul(LOOKAHEAD_BUDGETS);
    }

    /// Adds to the default budget what `len` more bytes of a stream allow.
    pub fn allow_for(&mut self, len: usize) {
        let more = cost::allowance(len) - cost::allowance(0);
        self.budget = self.budget.saturating_add(more);
        self.lookahead_budget = self.lookahead_budget.saturating_add(more.saturating_mul(LOOKAHEAD_BUDGETS));
    }

    #[inline(always)]
    pub fn level(&self) -> usize {
        self.level
    }

    /// Enters a container whose level needs no check. `Resolver::descend` enters any other.
    #[inline(always)]
    pub fn go_in(&mut self) {
        self.level += 1;
    }

    /// Leaves the container or the tag that was entered last.
    #[inline(always)]
    pub fn go_out(&mut self) {
        self.level -= 1;
    }

    /// Leaves all that has been entered since the reader was at this level.
    #[inline(always)]
    pub fn go_out_to(&mut self, level: usize) {
        self.level = level;
    }

    /// Takes from the budget, if that has enough.
    #[inline(always)]
    pub fn afford(&mut self, cost: usize) -> bool {
        let Some(left) = self.budget.checked_sub(cost) else {
            return false;
        };
        self.budget = left;
        true
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub fn is_unchecked(&self) -> bool {
        self.level < self.unchecked
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub fn are_arrays_unchecked(&self) -> bool {
        self.level < self.unchecked_arrays
    }
}

impl<P: Profile> Resolver<'_, '_, P> {
    #[cfg_attr(feature = "alloc", inline(always))]
    pub fn charge(&mut self, cost: usize) -> Result<()> {
        if self.limits.afford(cost) {
            return Ok(());
        }
        Err(Cause::TooLarge.error())
    }

    /// Notes that a table in force has a splice, unless splices do not apply.
    #[inline]
    pub(super) fn note_splice(&mut self, whose: Splices) {
        if !self.splices_apply() || whose <= self.splices {
            return;
        }
        self.splices = whose;
        #[cfg(feature = "alloc")]
        {
            self.limits.unchecked_arrays = 0;
            if whose == Splices::Own {
                self.limits.unchecked = 0;
            }
        }
    }

    /// Runs `work` on the budget for looking ahead.
    #[inline(always)]
    pub fn on_lookahead_budget<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let is_outermost = !self.limits.is_looking_ahead;
        if is_outermost {
            self.swap_budgets();
        }
        let outcome = work(self);
        if is_outermost {
            self.swap_budgets();
        }
        outcome
    }

    /// Runs `look` on the budget for looking ahead, and then undoes what it has left behind.
    pub fn look_ahead<T>(&mut self, look: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (mark, scratch) = (self.mark(), self.scratch.len());
        // A setup that has been looked into must not change what the items before it cost.
        let possibilities = (self.splices, self.has_undefined);
        let seen = self.on_lookahead_budget(look);
        self.release(mark);
        self.scratch.truncate(scratch);
        (self.splices, self.has_undefined) = possibilities;
        seen
    }

    fn swap_budgets(&mut self) {
        core::mem::swap(&mut self.limits.budget, &mut self.limits.lookahead_budget);
        self.limits.is_looking_ahead = !self.limits.is_looking_ahead;
    }

    /// Goes one level deeper, into the item at `site`. The caller ends with `go_out` or `release`.
    #[inline]
    pub fn descend(&mut self, site: Item) -> Result<()> {
        let level = self.limits.level + 1;
        if let Some(step) = level.checked_sub(WATCHED_LEVEL) {
            watch(&mut self.limits.nesting, step, site, false)?;
        }
        if level >= self.options.max_depth {
            return Err(Cause::TooDeep.error());
        }
        self.limits.level = level;
        Ok(())
    }

    /// Adds the reference `at` to a chain of `links`.
    #[inline]
    pub fn link(&mut self, links: u32, at: Item) -> Result<u32> {
        self.lengthen(links, at, false)
    }

    /// Adds a link for resolving a part of a setup or of tag 6, which recurses as a reference does.
    #[inline]
    pub fn link_inside(&mut self, links: u32, part: Item) -> Result<u32> {
        self.lengthen(links, part, true)
    }

    #[inline]
    fn lengthen(&mut self, links: u32, at: Item, is_part: bool) -> Result<u32> {
        if let Some(step) = (links + 1).checked_sub(WATCHED_LINK) {
            watch(&mut self.limits.chain, step as usize, at, is_part)?;
        }
        if !self.allows_chain(links + 1) {
            return Err(Cause::LongChain.error());
        }
        Ok(links + 1)
    }

    /// Whether a chain may have this many references. Notes it if so.
    #[inline(always)]
    pub fn allows_chain(&mut self, links: u32) -> bool {
        #[cfg(feature = "alloc")]
        {
            self.limits.longest_chain = self.limits.longest_chain.max(links);
        }
        links <= self.options.max_chain
    }
}
