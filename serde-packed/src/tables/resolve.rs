//! Following references.
//!
//! Shared references and setups are followed in a loop, so a chain of them takes no stack. Only an
//! argument reference recurses, into its operands. Results are written in place, which takes much
//! less flash and stack than returning them.

use super::scope::{ScopeEntry, Which};
use super::{cost, Item, List, Meaning, Profile, Resolved, Resolver, ScopeId};
use crate::dialect::{self, Argument, Dialect, Setup};
use crate::error::{Cause, Error, Result};
use crate::wire::{Head, ARRAY, SIMPLE, TAG, UNDEFINED};

/// What a head means to packing.
pub enum HeadKind {
    Literal,
    /// A reference to the shared item with this index.
    Shared(usize),
    /// An argument reference, and its rump.
    Argument(Argument, Item),
    /// A tag that may be a setup, and its content.
    Setup(Setup, Item),
    Unresolved,
}

/// How far to follow references.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    Whole,
    /// Stop at an argument reference, and do not pay for reading what is found.
    Peek,
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// Turns `found`, which is an item as it is written, into what that stands for. `links`
    /// references have been followed to get here, in this chain.
    ///
    /// What it leaves on the resolver's stacks stays valid until the next `release`.
    #[inline(always)]
    pub fn resolve(&mut self, found: &mut Resolved, links: u32) -> Result<()> {
        self.reach(found, links, Reach::Whole)
    }

    /// The node that an item stands for.
    pub fn node(&mut self, at: Item, links: u32) -> Result<Meaning> {
        let mut found = Resolved::at(at);
        self.resolve(&mut found, links).map(|()| found.node)
    }

    /// A cheap look at what the item stands for: where that is written, unless it has to be composed.
    pub fn peek(&mut self, at: Item, links: u32) -> Result<Option<Item>> {
        // Whether an argument reference is unresolved only shows when it is applied.
        let (mut found, is_tolerant) = (Resolved::at(at), self.options.tolerant);
        self.reach(&mut found, links, if is_tolerant { Reach::Whole } else { Reach::Peek })?;
        Ok(found.node.plain())
    }

    /// Whether the item stands for `undefined`.
    #[inline]
    pub fn is_undefined(&mut self, at: Item, links: u32) -> Result<bool> {
        let head = self.head(at)?;
        let may_be = match head.tag() {
            Some(dialect::REFERENCE) => self.has_undefined || matches!(self.dialect(at.scope), Dialect::Bormann00),
            Some(tag) => Setup::from_tag(tag).is_some(),
            None => head.major() == SIMPLE && self.has_undefined,
        };
        if !may_be {
            return Ok(head.byte == UNDEFINED);
        }
        let found = self.look_ahead(|this| this.peek(at, links))?;
        Ok(found.is_some_and(|item| self.first_byte(item) == UNDEFINED))
    }

    /// Whether the item is a reference to a splice.
    pub fn is_splice(&mut self, at: Item, links: u32) -> Result<bool> {
        let head = self.head(at)?;
        let is_shared = match head.tag() {
            Some(tag) => tag == dialect::REFERENCE && self.head(at.inside(head))?.major() != ARRAY,
            None => head.major() == SIMPLE,
        };
        let (mark, mut found) = (self.mark(), Resolved::at(at));
        if is_shared {
            self.reach(&mut found, links, Reach::Peek)?;
            self.release(mark);
        }
        Ok(matches!(found.node, Meaning::Splice(_)))
    }

    /// The error for a splice that is met as a single item.
    #[cold]
    pub fn stray_splice(&self, at: Item) -> Error {
        at.fault(if P::HEAP { Cause::StraySplice } else { Cause::NeedsMembers })
    }

    /// Resolves an item as far as `reach` says.
    #[inline(never)]
    pub fn reach(&mut self, found: &mut Resolved, links: u32, reach: Reach) -> Result<()> {
        self.follow(found, links, reach).map_err(|error| match found.node {
            Meaning::Plain(at) => at.locate(error),
            _ => error,
        })
    }

    /// Follows references and setups from `found` on. Each turn of the loop moves that on, so after an error it is at
    /// the item at fault.
    #[inline(always)]
    fn follow(&mut self, found: &mut Resolved, mut links: u32, reach: Reach) -> Result<()> {
        let mut may_splice = true;
        while let Meaning::Plain(at) = found.node {
            let step = match self.step(at, links, &mut found.end)? {
                HeadKind::Setup(setup, content) if self.setup(setup, content, links, found)? => {
                    may_splice = false;
                    continue;
                }
                HeadKind::Setup(setup, content) => self.tag_step(setup as u64, at, content, links, &mut found.end)?,
                step => step,
            };
            match step {
                HeadKind::Literal | HeadKind::Setup(..) => break,
                HeadKind::Shared(index) => {
                    links = self.link(links, at)?;
                    let Some(entry) = self.lookup(at, Which::Shared, index)? else {
                        found.node = Meaning::UNRESOLVED;
                        break;
                    };
                    found.node = self.enter(&entry, reach, may_splice)?;
                }
                HeadKind::Argument(..) if reach == Reach::Peek => found.node = Meaning::Unapplied,
                HeadKind::Argument(argument, rump) => return self.apply(at, argument, rump, links, found),
                HeadKind::Unresolved => {
                    found.end = found.end.or(Some(self.skip(at)?));
                    found.node = Meaning::UNRESOLVED;
                }
            }
        }
        Ok(())
    }

    /// Pays for a shared item, and tells a splice from any other.
    #[inline(always)]
    fn enter(&mut self, entry: &ScopeEntry, reach: Reach, may_splice: bool) -> Result<Meaning> {
        if reach == Reach::Whole && !self.has_splices() {
            return self.charge(entry.cost).map(|()| Meaning::Plain(entry.item));
        }
        let head = self.head(entry.item)?;
        // To see past a setup, a peek has to read its tables.
        let is_read = reach == Reach::Whole || head.tag().and_then(Setup::from_tag).is_some();
        self.charge(if is_read { entry.cost } else { 1 })?;
        match head.tag() {
            Some(dialect::SPLICE) if self.splices_apply() && may_splice => Ok(Meaning::Splice(entry.item.inside(head))),
            Some(dialect::SPLICE) if self.splices_apply() => Err(self.stray_splice(entry.item)),
            _ => Ok(Meaning::Plain(entry.item)),
        }
    }

    /// What the head at `at` means to packing. If `end` is `None` and the head is a reference that does not end with a
    /// rump, `end` is set to where the reference ends.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn step(&mut self, at: Item, links: u32, end: &mut Option<usize>) -> Result<HeadKind> {
        if self.first_byte(at) < TAG || !at.scope.is_input() || !self.options.unpacking {
            return Ok(HeadKind::Literal);
        }
        #[cfg(feature = "alloc")]
        if let Some((index, inverted, rump)) = dialect::short_argument(self.input, at.pos) {
            if at.scope != ScopeId::ROOT && !self.has_splices() && self.takes_draft_19(index) {
                return Ok(HeadKind::Argument(Argument { index, inverted }, at.moved_to(rump)));
            }
        }
        let head = self.head(at)?;
        let content = at.inside(head);
        let Some(tag) = head.tag() else {
            if head.size > 1 || head.arg >= self.dialect(at.scope).simples() {
                return Ok(HeadKind::Literal);
            }
            end.get_or_insert(content.pos);
            return Ok(HeadKind::Shared(head.count()));
        };
        match Setup::from_tag(tag) {
            Some(setup) if self.accepts_setup(setup, at) => Ok(HeadKind::Setup(setup, content)),
            _ => self.tag_step(tag, at, content, links, end),
        }
    }

    /// What a tag that is no setup asks the resolver to do next.
    #[inline]
    fn tag_step(&mut self, tag: u64, at: Item, content: Item, links: u32, end: &mut Option<usize>) -> Result<HeadKind> {
        let is_tolerant = self.options.tolerant;
        if is_tolerant && tag == dialect::UNRESOLVED && self.first_byte(content) == UNDEFINED {
            return Ok(HeadKind::Unresolved);
        }
        let step = if tag != dialect::REFERENCE {
            self.argument(tag, at.scope)?.map_or(HeadKind::Literal, |argument| HeadKind::Argument(argument, content))
        } else {
            self.tag_6(at, content, links, end)?
        };
        match step {
            HeadKind::Argument(..) | HeadKind::Shared(_) if at.scope == ScopeId::ROOT && is_tolerant => {
                Ok(HeadKind::Unresolved)
            }
            HeadKind::Argument(..) if at.scope == ScopeId::ROOT && tag != dialect::REFERENCE => {
                Err(Cause::StrayTag.error())
            }
            HeadKind::Argument(..) | HeadKind::Shared(_) if at.scope == ScopeId::ROOT => Err(Cause::NoTable.error()),
            step => Ok(step),
        }
    }

    /// Tag 6, whose content says which reference it is. Outside any table, only an integer or
    /// `[integer, rump]` as they are written make it one.
    #[inline]
    fn tag_6(&mut self, at: Item, content: Item, links: u32, end: &mut Option<usize>) -> Result<HeadKind> {
        let head = self.head(content)?;
        let first = content.inside(head);
        if head.is_integer() {
            end.get_or_insert(first.pos);
            return Ok(HeadKind::Shared(self.dialect(at.scope).shared_index(head)));
        }
        let is_outside = at.scope == ScopeId::ROOT;
        if head.major() == ARRAY && (is_outside || !self.has_splices() || self.is_plain_pair(head, first, links)?) {
            let list = List::inside(content, head);
            if self.first_byte(first) < crate::wire::BYTES && self.count(&list)? == 2 {
                if is_outside {
                    return Ok(HeadKind::Argument(Argument::FIRST, content));
                }
                let n = self.head(first)?;
                let rump_end = if list.indefinite { Some(self.find_end(content)?) } else { None };
                return self.pair_step(n, at, content, (first.inside(n), rump_end), end);
            }
        }
        if is_outside {
            return Ok(HeadKind::Literal);
        }
        self.packed_tag_6(at, content, links, end)
    }

    /// Whether an array is an integer and one more element, which is no splice.
    fn is_plain_pair(&mut self, array: Head, first: Item, links: u32) -> Result<bool> {
        if array.byte != ARRAY + 2 || self.first_byte(first) >= crate::wire::BYTES {
            return Ok(false);
        }
        let second = first.moved_to(first.pos + Head::size_of(self.first_byte(first)));
        Ok(!self.on_lookahead_budget(|tables| tables.is_splice(second, links))?)
    }

    /// Tag 6 whose content is packed itself, or is of the older drafts.
    #[inline(never)]
    fn packed_tag_6(&mut self, at: Item, content: Item, mut links: u32, end: &mut Option<usize>) -> Result<HeadKind> {
        let (mut found, scratch) = (Resolved::at(content), self.scratch.len());
        if self.head(content)?.may_be_reference() {
            links = self.link_inside(links, content)?;
            self.charge(cost::APPLYING)?;
            self.resolve(&mut found, links)?;
            self.scratch.truncate(scratch);
        }
        match found.node {
            node if node.is_unresolved() => return Ok(HeadKind::Unresolved),
            Meaning::Splice(_) => return Err(self.stray_splice(content)),
            Meaning::Plain(item) if self.head(item)?.is_integer() => {
                let n = self.head(item)?;
                end.get_or_insert(found.end.unwrap_or(item.inside(n).pos));
                return Ok(HeadKind::Shared(self.dialect(at.scope).shared_index(n)));
            }
            _ => {}
        }
        if let Some((n, rump)) = self.index_and_rump(found.node, links)? {
            let content_end = self.find_end(content)?;
            return self.pair_step(n, at, content, (rump, Some(content_end)), end);
        }
        self.note_bare_reference()?;
        Ok(HeadKind::Argument(Argument::FIRST, content))
    }

    /// The two parts of a node that is `[integer, rump]`.
    fn index_and_rump(&mut self, node: Meaning, links: u32) -> Result<Option<(Head, Item)>> {
        let Some(mut list) = self.list(node, links)? else {
            return Ok(None);
        };
        let (2, Some(index)) = (self.count(&list)?, self.take(&mut list)?) else {
            return Ok(None);
        };
        let links = self.link_inside(links, index)?;
        let n = self.peek(index, links)?.map(|item| self.head(item)).transpose()?;
        Ok(n.filter(|n| n.is_integer()).zip(self.upcoming(&mut list)))
    }

    /// The step for `6([n, rump])`, given the rump and the tag's end if that is elsewhere. Up to
    /// draft-12, the whole array is the first argument's rump.
    #[inline]
    fn pair_step(
        &mut self,
        n: Head,
        at: Item,
        content: Item,
        rump: (Item, Option<usize>),
        end: &mut Option<usize>,
    ) -> Result<HeadKind> {
        let Some(argument) = self.pair(n, at)? else {
            return Ok(HeadKind::Argument(Argument::FIRST, content));
        };
        *end = end.or(rump.1);
        Ok(HeadKind::Argument(argument, rump.0))
    }
}
