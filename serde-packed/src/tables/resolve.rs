//! Following references.

use super::scope::{orphan, stray_tag, Found, Which};
use super::{locate, stray_splice, Item, Node, Resolved, Resolver, DICTIONARY, ROOT};
use crate::dialect::{self, Argument, Setup};
use crate::error::Result;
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

impl Resolver<'_, '_> {
    /// What the item stands for. `links` references have been followed to get here, in this chain.
    ///
    /// What it leaves on the resolver's stacks stays valid until the next `release`.
    #[inline]
    pub fn resolve(&mut self, at: Item, links: u32) -> Result<Resolved> {
        self.reach(at, links, Reach::Whole)
    }

    /// A cheap look at what the item stands for, to be resolved again if it is wanted.
    pub fn peek(&mut self, at: Item, links: u32) -> Result<Resolved> {
        // Whether an argument reference is unresolved only shows when it is applied.
        self.reach(at, links, if self.options.tolerant { Reach::Whole } else { Reach::Peek })
    }

    /// Whether the item stands for `undefined`.
    #[inline]
    pub fn is_undefined(&mut self, at: Item, links: u32) -> Result<bool> {
        let head = self.head(at)?;
        let may_be = match head.tag() {
            Some(dialect::REFERENCE) => self.has_undefined || self.dialect.has_setup(Setup::RumpFirst),
            Some(tag) => Setup::from_tag(tag).is_some(),
            None => head.major() == SIMPLE && self.has_undefined,
        };
        if !may_be {
            return Ok(head.byte == UNDEFINED);
        }
        let mark = self.mark();
        let node = self.reach(at, links, Reach::Peek)?.node;
        self.release(mark);
        Ok(matches!(node, Node::Plain(_, head) if head.byte == UNDEFINED))
    }

    pub(super) fn reach(&mut self, site: Item, links: u32, reach: Reach) -> Result<Resolved> {
        let (mut at, mut outer_end) = (site, None);
        loop {
            let head = self.head(at)?;
            let step = self.step(at, head, links);
            let resolved = match step.map_err(|error| locate(error, at))? {
                Step::Literal => Ok(Resolved { node: Node::Plain(at, head), end: None }),
                Step::Shared(index, end) => {
                    self.shared(at, index, links, reach).map(|node| Resolved { node, end: Some(end) })
                }
                Step::Argument(..) if reach == Reach::Peek => Ok(Resolved { node: Node::Unapplied, end: None }),
                Step::Argument(argument, rump, end) => {
                    self.apply(at, argument, rump, links).map(|result| Resolved { end: end.or(result.end), ..result })
                }
                Step::Unresolved => {
                    self.skip(at).map(|extent| Resolved { node: Node::Unresolved, end: Some(extent.end) })
                }
                Step::Rump(rump, end) => {
                    outer_end = outer_end.or(end);
                    at = rump;
                    continue;
                }
            };
            let Resolved { node, end } = resolved.map_err(|error| locate(error, at))?;
            if matches!(node, Node::Splice(_)) && (at.pos, at.scope) != (site.pos, site.scope) {
                return Err(stray_splice(at));
            }
            return Ok(Resolved { node, end: outer_end.or(end) });
        }
    }

    #[inline]
    fn shared(&mut self, at: Item, index: u64, links: u32, reach: Reach) -> Result<Node> {
        let links = self.lengthen(links, 1)?;
        let Some(found) = self.lookup(at, Which::Shared, index)? else {
            return Ok(Node::Unresolved);
        };
        if self.has_splices && self.splices_apply() {
            let head = self.head(found.item)?;
            if head.tag() == Some(dialect::SPLICE) {
                self.charge(found.item.cost.into())?;
                self.enter(found.item)?;
                return Ok(Node::Splice(found.item.inside(head)));
            }
        }
        self.follow(found, links, reach)
    }

    /// Jumps to an entry and resolves it.
    #[inline]
    pub(super) fn follow(&mut self, found: Found, links: u32, reach: Reach) -> Result<Node> {
        let head = self.head(found.item)?;
        let is_setup = head.tag().and_then(Setup::from_tag).is_some();
        self.charge(if reach == Reach::Whole || is_setup { found.item.cost.into() } else { 1 })?;
        if head.byte < ARRAY {
            return Ok(Node::Plain(found.item, head));
        }
        self.enter(found.item)?;
        if head.byte < TAG {
            return Ok(Node::Plain(found.item, head));
        }
        #[cfg(feature = "alloc")]
        if let (Some(slot), Reach::Whole) = (found.slot, reach) {
            return self.compose_once(slot, links);
        }
        Ok(self.reach(found.item, links, reach)?.node)
    }

    #[inline]
    pub(super) fn step(&mut self, at: Item, head: Head, links: u32) -> Result<Step> {
        if head.byte < TAG || !self.options.unpacking {
            return Ok(Step::Literal);
        }
        let Some(tag) = head.tag() else {
            let is_shared = head.size == 1 && head.arg < self.simples(at) && at.scope < DICTIONARY;
            return Ok(if is_shared { Step::Shared(head.arg, at.pos + 1) } else { Step::Literal });
        };
        if at.scope >= DICTIONARY {
            return Ok(Step::Literal);
        }
        let content = at.inside(head);
        if let Some(setup) = Setup::from_tag(tag).filter(|&setup| self.accepts_setup(setup, at)) {
            if let Some((rump, end)) = self.setup(setup, at, head, links)? {
                return Ok(Step::Rump(rump, end));
            }
        }
        if tag == dialect::UNRESOLVED && self.options.tolerant && self.head(content)?.byte == UNDEFINED {
            return Ok(Step::Unresolved);
        }
        if at.scope == ROOT {
            return self.outside(at, tag, content);
        }
        if tag == dialect::REFERENCE {
            return self.reference(at, content, links);
        }
        Ok(self.argument(tag, at)?.map_or(Step::Literal, |argument| Step::Argument(argument, content, None)))
    }

    #[inline]
    fn simples(&self, at: Item) -> u64 {
        if at.scope == ROOT {
            self.options.simples()
        } else {
            self.dialect.simples()
        }
    }

    /// A tag outside any table, which is no setup.
    fn outside(&mut self, at: Item, tag: u64, content: Item) -> Result<Step> {
        let is_reference = if tag == dialect::REFERENCE {
            let head = self.head(content)?;
            head.is_integer()
                || head.major() == ARRAY && {
                    let list = self.side_by_side(content, head)?;
                    list.count == 2 && self.head(self.first(list))?.is_integer()
                }
        } else {
            self.options.is_orphan(tag)
        };
        match is_reference {
            false => Ok(Step::Literal),
            true if self.options.tolerant => Ok(Step::Unresolved),
            true if tag == dialect::REFERENCE => Err(orphan(at)),
            true => Err(stray_tag(at)),
        }
    }

    /// Tag 6 inside a table.
    fn reference(&mut self, at: Item, content: Item, links: u32) -> Result<Step> {
        let head = self.head(content)?;
        if head.is_integer() {
            return Ok(Step::Shared(self.dialect.shared_index(head), content.inside(head).pos));
        }
        let first = Argument { index: 0, inverted: false };
        if head.byte == ARRAY + 2 {
            let (index, n) = (content.inside(head), self.head(content.inside(head))?);
            let rump = index.inside(n);
            if n.is_integer() && !(self.has_splices && self.is_splice(rump, links)?) {
                return Ok(match self.pair(n, at)? {
                    Some(argument) => Step::Argument(argument, rump, None),
                    None => Step::Argument(first, content, None),
                });
            }
        }
        // The content is packed itself, or is of the older drafts.
        let (links, trail, scratch) = (self.lengthen(links, 1)?, self.trail.len(), self.scratch.len());
        self.charge(8)?;
        let Resolved { node, end } = self.resolve(content, links)?;
        let mut n = None;
        match node {
            Node::Unresolved => return Ok(Step::Unresolved),
            Node::Splice(_) => return Err(stray_splice(content)),
            Node::Plain(item, head) if head.is_integer() => {
                self.trail.truncate(trail);
                return Ok(Step::Shared(self.dialect.shared_index(head), end.unwrap_or(item.inside(head).pos)));
            }
            _ => {}
        }
        if let Some(mut list) = self.list(node, links)?.filter(|list| list.count == 2) {
            let index = self.first(list);
            if let Node::Plain(_, head) = self.reach(index, links, Reach::Peek)?.node {
                if head.is_integer() {
                    self.next(&mut list)?;
                    n = Some((head, self.first(list)));
                }
            }
        }
        self.trail.truncate(trail);
        self.scratch.truncate(scratch);
        match n {
            Some((n, rump)) => {
                if let Some(argument) = self.pair(n, at)? {
                    return Ok(Step::Argument(argument, rump, Some(self.skip(content)?.end)));
                }
            }
            None => self.note_bare_reference(at)?,
        }
        Ok(Step::Argument(first, content, None))
    }

    /// Whether the item is a reference to a splice.
    pub(super) fn is_splice(&mut self, at: Item, links: u32) -> Result<bool> {
        let head = self.head(at)?;
        let is_pair = || self.head(at.inside(head)).is_ok_and(|content| content.major() == ARRAY);
        if head.major() != SIMPLE && (head.tag() != Some(dialect::REFERENCE) || is_pair()) {
            return Ok(false);
        }
        let mark = self.mark();
        let node = self.reach(at, links, Reach::Peek)?.node;
        self.release(mark);
        Ok(matches!(node, Node::Splice(_)))
    }
}
