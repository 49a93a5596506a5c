//! Following references.
//!
//! Shared references and setups are followed in a loop, so a chain of them takes no stack. Only an
//! argument reference recurses, into its operands.

use super::scope::{Entry, SlotId, Which};
use super::{cost, Item, List, Node, Profile, Resolved, Resolver, ScopeId};
use crate::dialect::{self, Argument, Dialect, Setup};
use crate::error::{Cause, Error, Result};
use crate::wire::{Head, ARRAY, SIMPLE, TAG, UNDEFINED};

/// What a head is, for packing.
pub(super) enum Step {
    Literal,
    /// A shared item's index, and the end of the reference.
    Shared(u64, usize),
    /// The rump, and the end of the reference if the rump is not the last thing in it.
    Argument(Argument, Item, Option<usize>),
    /// The rump of a setup that is now in force, with the same kind of end.
    Rump(Item, Option<usize>),
    Unresolved,
}

/// How far to go.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    Whole,
    /// Stop at an argument reference, and do not pay for reading what is found.
    Peek,
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// What the item stands for. `links` references have been followed to get here, in this chain.
    ///
    /// What it leaves on the resolver's stacks stays valid until the next `release`.
    #[inline]
    pub fn resolve(&mut self, at: Item, links: u32) -> Result<Resolved> {
        self.reach(at, None, links, Reach::Whole)
    }

    /// A cheap look at what the item stands for, to be resolved again if it is wanted.
    pub fn peek(&mut self, at: Item, links: u32) -> Result<Node> {
        // Whether an argument reference is unresolved only shows when it is applied.
        let reach = if P::OPTIONS && self.options.tolerant { Reach::Whole } else { Reach::Peek };
        Ok(self.reach(at, None, links, reach)?.node)
    }

    /// Whether the item stands for `undefined`.
    #[inline]
    pub fn is_undefined(&mut self, at: Item, links: u32) -> Result<bool> {
        let head = self.head(at)?;
        let may_be = match head.tag() {
            Some(dialect::REFERENCE) => self.has_undefined || self.dialect(at.scope) == Dialect::Bormann00,
            Some(tag) => Setup::from_tag(tag).is_some(),
            None => head.major() == SIMPLE && self.has_undefined,
        };
        if !may_be {
            return Ok(head.byte == UNDEFINED);
        }
        self.glance(|this| match this.reach(at, None, links, Reach::Peek)?.node {
            Node::Plain(found) => Ok(this.head(found)?.byte == UNDEFINED),
            _ => Ok(false),
        })
    }

    /// Whether the item is a reference to a splice.
    pub(super) fn is_splice(&mut self, at: Item, links: u32) -> Result<bool> {
        let head = self.head(at)?;
        let is_shared = match head.tag() {
            Some(tag) => tag == dialect::REFERENCE && self.head(at.inside(head))?.major() != ARRAY,
            None => head.major() == SIMPLE,
        };
        if !is_shared {
            return Ok(false);
        }
        let mark = self.mark();
        let node = self.reach(at, None, links, Reach::Peek)?.node;
        self.release(mark);
        Ok(matches!(node, Node::Splice(_)))
    }

    /// The error for a splice that is met as a single item.
    #[cold]
    pub fn stray_splice(&self, at: Item) -> Error {
        at.fault(if P::HEAP { Cause::StraySplice } else { Cause::NeedsMembers })
    }

    /// Resolves the item `at`, which is the entry in `slot` if there is one.
    pub(super) fn reach(
        &mut self,
        mut at: Item,
        mut slot: Option<SlotId>,
        mut links: u32,
        reach: Reach,
    ) -> Result<Resolved> {
        let (mut end, mut may_splice) = (None, true);
        let node = loop {
            match self.step(at, links).map_err(|error| at.locate(error))? {
                Step::Literal => break Node::Plain(at),
                Step::Shared(index, after) => {
                    end = end.or(Some(after));
                    let Some(entry) = self.shared(at, index, &mut links, reach).map_err(|error| at.locate(error))?
                    else {
                        break Node::UNRESOLVED;
                    };
                    match self.splice_in(entry.item)? {
                        Some(content) if may_splice => break Node::Splice(content),
                        Some(_) => return Err(self.stray_splice(at)),
                        None => {}
                    }
                    at = entry.item;
                    slot = entry.slot;
                }
                Step::Argument(..) if reach == Reach::Peek => break Node::Unapplied,
                Step::Argument(argument, rump, after) => {
                    let result = match slot {
                        #[cfg(feature = "alloc")]
                        Some(slot) if P::HEAP => self.apply_once(slot, at, argument, rump, links),
                        _ => self.apply(at, argument, rump, links),
                    };
                    let result = result.map_err(|error| at.locate(error))?;
                    end = end.or(after).or(result.end);
                    break result.node;
                }
                Step::Rump(rump, after) => {
                    end = end.or(after);
                    at = rump;
                    slot = None;
                    may_splice = false;
                }
                Step::Unresolved => {
                    end = end.or(Some(self.skip(at)?));
                    break Node::UNRESOLVED;
                }
            }
        };
        Ok(Resolved { node, end })
    }

    /// Follows the shared reference `at`, and pays for its entry.
    #[inline]
    fn shared(&mut self, at: Item, index: u64, links: &mut u32, reach: Reach) -> Result<Option<Entry>> {
        *links = self.link(*links, at)?;
        let entry = self.lookup(at, Which::Shared, index)?;
        if let Some(entry) = entry {
            // To see past a setup, a peek has to read its tables.
            let is_read = reach == Reach::Whole || self.head(entry.item)?.tag().and_then(Setup::from_tag).is_some();
            self.charge(if is_read { entry.cost } else { 1 })?;
        }
        Ok(entry)
    }

    /// The content of a shared item, if it is a splice.
    #[inline]
    fn splice_in(&self, entry: Item) -> Result<Option<Item>> {
        if !self.has_splices || !self.splices_apply() {
            return Ok(None);
        }
        let head = self.head(entry)?;
        Ok((head.tag() == Some(dialect::SPLICE)).then(|| entry.inside(head)))
    }

    #[cfg_attr(feature = "alloc", inline(always))]
    pub(super) fn step(&mut self, at: Item, links: u32) -> Result<Step> {
        let head = self.head(at)?;
        if head.byte < TAG || !at.scope.is_input() || P::OPTIONS && !self.options.unpacking {
            return Ok(Step::Literal);
        }
        let content = at.inside(head);
        let Some(tag) = head.tag() else {
            let is_shared = head.size == 1 && head.arg < self.dialect(at.scope).simples();
            return Ok(if is_shared { Step::Shared(head.arg, content.pos) } else { Step::Literal });
        };
        if let Some(setup) = Setup::from_tag(tag).filter(|&setup| self.accepts_setup(setup, at)) {
            if let Some((rump, end)) = self.setup(setup, at, content, links)? {
                return Ok(Step::Rump(rump, end));
            }
        }
        let is_tolerant = P::OPTIONS && self.options.tolerant;
        if is_tolerant && tag == dialect::UNRESOLVED && self.head(content)?.byte == UNDEFINED {
            return Ok(Step::Unresolved);
        }
        if at.scope == ScopeId::ROOT {
            return match self.stray_reference(tag, content)? {
                Some(_) if is_tolerant => Ok(Step::Unresolved),
                Some(cause) => Err(cause.error()),
                None => Ok(Step::Literal),
            };
        }
        if tag == dialect::REFERENCE {
            return self.tag_6(at, content, links);
        }
        Ok(self.argument(tag)?.map_or(Step::Literal, |argument| Step::Argument(argument, content, None)))
    }

    /// What is wrong with a tag outside any table, if it is a reference.
    #[inline(never)]
    fn stray_reference(&mut self, tag: u64, content: Item) -> Result<Option<Cause>> {
        if tag != dialect::REFERENCE {
            let argument = match P::OPTIONS {
                true => self.dialect(ScopeId::ROOT).argument(tag),
                false => dialect::current_argument(tag),
            };
            return Ok(argument.map(|_| Cause::StrayTag));
        }
        let mut head = self.head(content)?;
        if head.major() == ARRAY && self.count(List::inside(content, head))? == 2 {
            head = self.head(content.inside(head))?;
        }
        Ok(head.is_integer().then_some(Cause::NoTable))
    }

    /// Tag 6 inside a table, whose content says which reference it is.
    #[inline]
    fn tag_6(&mut self, at: Item, content: Item, links: u32) -> Result<Step> {
        let head = self.head(content)?;
        let first = content.inside(head);
        if head.is_integer() {
            return Ok(Step::Shared(self.dialect(at.scope).shared_index(head), first.pos));
        }
        if head.byte == ARRAY + 2 && !self.has_splices {
            let n = self.head(first)?;
            if n.is_integer() {
                return self.pair_step(n, at, content, first.inside(n), None);
            }
        }
        self.packed_tag_6(at, content, links)
    }

    /// Tag 6 whose content is packed itself, or is of the older drafts.
    #[inline(never)]
    fn packed_tag_6(&mut self, at: Item, content: Item, links: u32) -> Result<Step> {
        let head = self.head(content)?;
        let (mut found, mut links) = (Resolved { node: Node::Plain(content), end: None }, links);
        let scratch = self.scratch.len();
        if head.may_be_reference() {
            links = self.link_inside(links, content)?;
            self.charge(cost::APPLYING)?;
            found = self.resolve(content, links)?;
            self.scratch.truncate(scratch);
        }
        match found.node {
            node if node.is_unresolved() => return Ok(Step::Unresolved),
            Node::Splice(_) => return Err(self.stray_splice(content)),
            Node::Plain(item) => {
                let head = self.head(item)?;
                if head.is_integer() {
                    let end = found.end.unwrap_or(item.inside(head).pos);
                    return Ok(Step::Shared(self.dialect(at.scope).shared_index(head), end));
                }
            }
            _ => {}
        }
        if let Some((n, rump)) = self.index_and_rump(found.node, links)? {
            let end = self.find_end(content)?;
            return self.pair_step(n, at, content, rump, Some(end));
        }
        self.note_bare_reference()?;
        Ok(Step::Argument(Argument::FIRST, content, None))
    }

    /// The two parts of a node that is `[integer, rump]`.
    fn index_and_rump(&mut self, node: Node, links: u32) -> Result<Option<(Head, Item)>> {
        let Some(mut list) = self.list(node, links)? else {
            return Ok(None);
        };
        let Some(index) = self.upcoming(&mut list) else {
            return Ok(None);
        };
        if self.count(list)? != 2 {
            return Ok(None);
        }
        let links = self.link_inside(links, index)?;
        let Node::Plain(found) = self.reach(index, None, links, Reach::Peek)?.node else {
            return Ok(None);
        };
        let n = self.head(found)?;
        if !n.is_integer() {
            return Ok(None);
        }
        self.take(&mut list)?;
        Ok(self.upcoming(&mut list).map(|rump| (n, rump)))
    }

    /// The step for `6([n, rump])`. Up to draft-12, that whole array is the first argument's rump.
    #[inline]
    fn pair_step(&mut self, n: Head, at: Item, content: Item, rump: Item, end: Option<usize>) -> Result<Step> {
        Ok(match self.pair(n, at)? {
            Some(argument) => Step::Argument(argument, rump, end),
            None => Step::Argument(Argument::FIRST, content, None),
        })
    }
}
