//! Going through an item as it is written. What is no reference is copied as it stands, so plain input comes out
//! unchanged.

use super::functions::Keys;
use super::{describe, entries, setup, Context, Taken, Unpacking, UNRESOLVED};
use crate::dialect::{self, Argument, Setup};
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::tables::{cost, Reference, Which, OUTSIDE};
use crate::wire::{self, Head, ARRAY, BREAK, FALSE, MAP, NULL, SIMPLE, TAG, TEXT, UNDEFINED};
use alloc::vec::Vec;

impl Unpacking<'_, '_, '_> {
    /// Appends what the item at `pos` stands for, which has to be one value.
    #[inline]
    pub fn value(&mut self, pos: usize, context: Context<'_>) -> Result<Taken> {
        match self.item(pos, context)? {
            Taken { is_splice: true, .. } => Err(Cause::StraySplice.at(pos)),
            taken => Ok(taken),
        }
    }

    /// Appends what the item at `pos` stands for. That may be a splice.
    #[inline]
    pub fn item(&mut self, pos: usize, context: Context<'_>) -> Result<Taken> {
        let input = self.tables.input;
        if let Some((index, rest)) = self.tables.split_shared(&input[pos.min(input.len())..], context.scope) {
            let taken = context.deeper().and_then(|context| self.shared(index, input.len() - rest.len(), context));
            return taken.map_err(|error| error.at(pos as u64));
        } else if let Some(end) = context.plain_end(input, pos) {
            self.out.extend_from_slice(&input[pos..end]);
            return Ok(Taken::plain(end));
        }
        self.compound(pos, context)
    }

    /// Copies a number, a simple value or a string, and gives its end.
    #[inline]
    fn leaf(&mut self, pos: usize, head: Head) -> Result<usize> {
        let end = leaf_end(self.tables.input, pos, head)?;
        self.out.extend_from_slice(&self.tables.input[pos..end]);
        Ok(end)
    }

    fn compound(&mut self, pos: usize, context: Context<'_>) -> Result<Taken> {
        let head = Head::read(self.tables.input, pos)?;
        if !(ARRAY..FALSE).contains(&head.byte) {
            return self.leaf(pos, head).map(Taken::plain);
        }
        self.nested(pos, head, context).map_err(|error| error.at(pos as u64))
    }

    #[inline(always)]
    fn nested(&mut self, pos: usize, head: Head, context: Context<'_>) -> Result<Taken> {
        let context = context.deeper()?;
        let reference = match head.major() {
            ARRAY => return self.array(pos, head, context.inside()?).map(|array| Taken::plain(array.end)),
            MAP => return self.map(pos, head, context).map(Taken::plain),
            _ => self.tables.reference(pos, context.scope)?,
        };
        match reference {
            Reference::None if head.major() == SIMPLE => self.leaf(pos, head).map(Taken::plain),
            Reference::None => self.tag(pos, head, context).map(Taken::plain),
            Reference::Shared(index, end) => self.shared(index, end, context),
            Reference::Setup(setup, content) => self.setup(setup, content, context),
            Reference::Argument(..) if context.scope == OUTSIDE && !self.tables.options.tolerant => {
                Err(if head.arg == dialect::REFERENCE { Cause::NoTable } else { Cause::StrayTag }.error())
            }
            // In `6([number, rump])`, a splice may stand for the rump, or for more or less than that.
            Reference::Argument(_, rump) if head.arg == dialect::REFERENCE && self.may_be_splice(rump) => {
                self.on_credit(context, |this, context| this.indirect(pos + head.len(), context))
            }
            Reference::Argument(argument, rump) => {
                self.on_credit(context, |this, context| this.argument(argument, rump, context))
            }
            Reference::Indirect(content) => self.on_credit(context, |this, context| this.indirect(content, context)),
        }
    }

    fn may_be_splice(&self, pos: usize) -> bool {
        let is_shared = |head: Head| head.major() == SIMPLE || head.tag() == Some(dialect::REFERENCE);
        self.tables.has_splices && Head::try_read(self.tables.input, pos).is_some_and(is_shared)
    }

    fn tag(&mut self, pos: usize, head: Head, context: Context<'_>) -> Result<usize> {
        let content = pos + head.len();
        self.out.extend_from_slice(&self.tables.input[pos..content]);
        Ok(self.value(content, context.inside()?)?.end)
    }

    /// Copies an array, with the elements of each splice in its place. `inside` is the context of the elements, and the
    /// chain that it gives is the longest of theirs.
    fn array(&mut self, pos: usize, head: Head, inside: Context<'_>) -> Result<Taken> {
        let (input, start) = (self.tables.input, self.out.len());
        let (mut next, mut done, mut count, mut chain) = (pos + head.len(), 0, 0, 0);
        self.out.extend_from_slice(&input[pos..next]);
        while wire::has_more(input, &mut next, head, done) {
            let element = self.out.len();
            let taken = self.item(next, inside).map_err(|error| error.within(format_args!("[{count}]")))?;
            count += if taken.is_splice {
                unwrap_splice(self.out, element).map_err(|error| error.at(next as u64))?
            } else {
                1
            };
            (next, done, chain) = (taken.end, done + 1, chain.max(taken.chain));
        }
        self.close(start, head, count);
        Ok(Taken { chain, ..Taken::plain(next) })
    }

    /// Ends the container whose head is at `start` in the output, and which has turned out to have `count` members.
    #[inline]
    pub(super) fn close(&mut self, start: usize, written: Head, count: usize) {
        if written.is_indefinite() {
            self.out.push(BREAK);
        } else if count != written.count() {
            let head = Head::new(written.major(), count as u64);
            self.out.splice(start..start + written.len(), head.bytes().into_iter().take(head.len()));
        }
    }

    fn map(&mut self, pos: usize, head: Head, context: Context<'_>) -> Result<usize> {
        let (input, inside, start) = (self.tables.input, context.inside()?, self.out.len());
        let (mut next, mut done) = (pos + head.len(), 0);
        self.out.extend_from_slice(&input[pos..next]);
        while wire::has_more(input, &mut next, head, done) {
            let key = self.out.len();
            let value = self.value(next, inside)?.end;
            let taken = self.value_of_key(key, value, context, inside)?;
            if taken.is_splice {
                return Err(self.under_key(key, Cause::StraySplice.at(value)));
            }
            (next, done) = (taken.end, done + 1);
        }
        self.close(start, head, done);
        Ok(next)
    }

    /// Appends the item at `pos`, as the value of the key that the output has from `key` on.
    #[inline]
    fn value_of_key(&mut self, key: usize, pos: usize, map: Context<'_>, inside: Context<'_>) -> Result<Taken> {
        if map.overwritten.is_some_and(|keys| super::merge::is_among(&self.out[key..], keys)) {
            self.out.push(NULL);
            return self.tables.skip(pos).map(Taken::plain);
        }
        self.item(pos, inside).map_err(|error| self.under_key(key, error))
    }

    #[cold]
    fn under_key(&self, key: usize, error: Error) -> Error {
        let rest = self.out.get(key..).unwrap_or_default();
        let len = wire::skip(rest, 0, self.tables.options.skip_depth()).unwrap_or(0);
        error.within(format_args!(".{}", describe::name(&rest[..len])))
    }

    /// Appends the map that a record makes of these plain keys, and of the array of values at `pos`.
    fn record(&mut self, keys: &[u8], pos: usize, array: Head, context: Context<'_>) -> Result<usize> {
        self.tables.charge(cost::NEW_MAP)?;
        let (input, inside, start) = (self.tables.input, context.inside()?, self.out.len());
        let (mut keys, mut next, mut done) = (Keys::new(keys), pos + array.len(), 0);
        let head = self.open_map(array);
        while wire::has_more(input, &mut next, array, done) {
            let pair = self.out.len();
            self.out.extend_from_slice(keys.next);
            let value = self.out.len();
            let taken = self.value_of_key(pair, next, context, inside)?;
            if taken.is_splice {
                self.with_operand(value, |this, splice| {
                    this.out.truncate(pair);
                    this.pairs(&mut keys, spliced(splice)?)
                })?;
            } else if !keys.take(self.out[value] != UNDEFINED, self.tables)? {
                self.out.truncate(pair);
            }
            (next, done) = (taken.end, done + 1);
        }
        self.close(start, head, keys.used);
        Ok(next)
    }

    fn shared(&mut self, index: usize, end: usize, context: Context<'_>) -> Result<Taken> {
        let context = context.linked(self.tables.options)?;
        let entry = entries::find(self, Which::Shared, index, context)?;
        self.out.extend_from_slice(entry.bytes());
        Ok(Taken { end, chain: 1 + entry.chain, is_splice: entry.is_splice(self.tables) })
    }

    /// Runs `apply` with more than the size limit has, which is paid back afterwards. A merge refunds what it overwrites
    /// only when it ends, so only then can its cost be judged.
    #[inline]
    fn on_credit(
        &mut self,
        context: Context<'_>,
        apply: impl FnOnce(&mut Self, Context<'_>) -> Result<Taken>,
    ) -> Result<Taken> {
        let credit = if context.has_credit { 0 } else { cost::allowance(0).min(usize::MAX - self.tables.budget) };
        self.tables.budget += credit;
        let taken = apply(self, Context { has_credit: true, ..context });
        let paid = self.tables.charge(credit).inspect_err(|_| self.tables.budget = 0);
        taken.and_then(|taken| paid.map(|()| taken))
    }

    fn argument(&mut self, argument: Argument, rump: usize, context: Context<'_>) -> Result<Taken> {
        let (context, start) = (context.linked(self.tables.options)?, self.out.len());
        self.tables.charge(cost::APPLYING)?;
        let budget = self.tables.budget;
        let entry = match entries::find(self, Which::of(argument), argument.index, context) {
            Err(error) if error.kind() == ErrorKind::Loop && !argument.inverted => {
                self.out.truncate(start);
                return super::merge::around_a_loop(self, argument, rump, context).map_err(|_| error);
            }
            entry => entry?,
        };
        let (bytes, head) = (entry.bytes(), Head::read(self.tables.input, rump)?);
        let taken = match (head.major(), bytes.first()) {
            _ if self.tables.options.tolerant && bytes == UNRESOLVED => {
                self.out.extend_from_slice(UNRESOLVED);
                return self.tables.skip(rump).map(Taken::plain);
            }
            (ARRAY, _) if !argument.inverted && dialect::is_record(bytes, 0) && bytes[2] & 0xe0 == ARRAY => {
                let end = self.record(&bytes[2..], rump, head, context)?;
                return Ok(Taken { chain: 1 + entry.chain, ..Taken::plain(end) });
            }
            (ARRAY, Some(ARRAY..MAP)) | (_, Some(MAP..TAG)) => self.value(rump, context)?,
            // The pieces of a join are no level deeper than what it makes, and go on with its chain.
            (ARRAY, _) => self.array(rump, head, Context { overwritten: None, ..context })?,
            _ => self.value(rump, context.with_spare(1))?,
        };
        self.apply(bytes, argument.inverted, start, budget)?;
        if self.out[start] & 0xe0 == MAP {
            self.tables.charge(cost::finding_changes(taken.end - rump))?;
        }
        Ok(Taken { chain: 1 + entry.chain.max(taken.chain), ..taken })
    }

    /// Tag 6, by what its content unpacks to: an integer, `[integer, rump]`, or up to draft-12 any other rump.
    fn indirect(&mut self, content: usize, mut context: Context<'_>) -> Result<Taken> {
        let (start, budget) = (self.out.len(), self.tables.budget);
        let is_reference = Head::read(self.tables.input, content)?.may_be_reference();
        if is_reference {
            context = context.linked(self.tables.options)?;
        }
        let taken = self.value(content, Context { overwritten: None, ..context.with_spare(2) })?;
        let chain = u32::from(is_reference) + taken.chain;
        let head = Head::read(self.out, start)?;
        if self.tables.options.tolerant && self.out[start..] == *UNRESOLVED {
            return Ok(taken);
        } else if head.is_integer() {
            self.tables.charge(cost::APPLYING)?;
            self.out.truncate(start);
            let shared = self.shared(self.tables.dialect(context.scope).shared_index(head), taken.end, context)?;
            return Ok(Taken { chain: chain.max(u32::from(is_reference) + shared.chain), ..shared });
        }
        let argument = self.take_argument(start, context)?;
        self.tables.charge(cost::APPLYING)?;
        let context = Context { overwritten: None, ..context.linked(self.tables.options)? };
        let entry = entries::find(self, Which::of(argument), argument.index, context)?;
        self.apply(entry.bytes(), argument.inverted, start, budget)?;
        Ok(Taken { chain: chain.max(u32::from(is_reference) + 1 + entry.chain), ..taken })
    }

    /// The argument that tag 6 refers to, whose content the output has from `start` on. Only the rump is left there.
    fn take_argument(&mut self, start: usize, context: Context<'_>) -> Result<Argument> {
        self.tables.spend(self.out.len() - start)?;
        let parts: Vec<&[u8]> = wire::elements(&self.out[start..]).take(3).collect();
        let (number, rump) = match parts[..] {
            [number, rump] if number[0] < wire::BYTES => (Head::read(number, 0)?, rump.to_vec()),
            _ => return self.tables.note_bare_reference().map(|()| Argument::FIRST),
        };
        let Some(argument) = self.tables.pair(number, context.scope)? else { return Ok(Argument::FIRST) };
        self.out.truncate(start);
        self.out.extend(rump);
        Ok(argument)
    }

    fn setup(&mut self, setup: Setup, content: usize, context: Context<'_>) -> Result<Taken> {
        let outer = self.tables.innermost();
        let Some((rump, end)) = setup::open(self.tables, setup, content..setup::UNKNOWN, context)? else {
            let (rump, end) = setup::rump_of_reference(self.tables, setup, content, context)?;
            self.out.extend(rump);
            return Ok(Taken::plain(end));
        };
        let taken = self.value(rump, Context { scope: self.tables.innermost(), ..context });
        self.tables.close_to(outer);
        taken.map(|taken| Taken { end: if end == setup::UNKNOWN { taken.end } else { end }, ..taken })
    }
}

/// The end of a number, a simple value or a string. Text is checked as UTF-8.
#[inline]
pub fn leaf_end(input: &[u8], pos: usize, head: Head) -> Result<usize> {
    let start = pos + head.len();
    if !head.is_string() {
        return Ok(start);
    } else if head.is_indefinite() {
        return chunks_end(input, pos, head);
    }
    let content = wire::take(input, start, head.count())?;
    if head.major() == TEXT {
        wire::utf8(content, Some(start as u64))?;
    }
    Ok(start + content.len())
}

fn chunks_end(input: &[u8], pos: usize, head: Head) -> Result<usize> {
    let mut content = Vec::new();
    let end = wire::join_chunks(input, pos, head, &mut content)?;
    if head.major() == TEXT {
        wire::utf8(&content, None).map_err(|error| error.at(pos as u64))?;
    }
    Ok(end)
}

/// The array inside a splice that has been unpacked.
fn spliced(splice: &[u8]) -> Result<&[u8]> {
    let array = dialect::spliced(splice).filter(|content| content[0] & 0xe0 == ARRAY);
    array.ok_or_else(|| Error::new(ErrorKind::Splice, "a splice (tag 1115) must hold an array"))
}

/// Leaves only the elements of the splice that `out` has from `start` on, and counts them.
pub fn unwrap_splice(out: &mut Vec<u8>, start: usize) -> Result<usize> {
    let array = spliced(&out[start..])?;
    let (head, first) = (Head::read(array, 0)?, out.len() - array.len());
    let count = if head.is_indefinite() { wire::elements(array).count() } else { head.count() };
    out.truncate(out.len() - usize::from(head.is_indefinite()));
    out.drain(start..first + head.len());
    Ok(count)
}
