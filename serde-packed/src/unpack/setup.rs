//! Opening a setup: it notes where the entries lie, and unpacks none of them.

use super::{entries, Context, Unpacking};
use crate::dialect::{self, Setup};
use crate::error::{Cause, ErrorKind, Result};
use crate::image::compiled::Known;
use crate::tables::{cost, Entry, Memo, Owner, Scope, Slice, Tables, Unpacked, OUTSIDE};
use crate::wire::{self, Head, ARRAY, FALSE, TAG, UINT};
use alloc::vec::Vec;
use core::ops::Range;

/// In place of the end of a setup.
pub const UNKNOWN: usize = usize::MAX;

/// What a source costs whose own reference is unpopulated, since that makes an error.
const FAILING: usize = 256;

/// The parts of a setup that have not been taken yet.
struct Parts<'t, 'a, 'de, 'k> {
    tables: &'t mut Tables<'a, 'de>,
    next: usize,
    /// The context around the setup. A part that is a reference has the meaning that it has there.
    context: Context<'k>,
}

/// Makes a setup the innermost scope, given where its content lies. Gives where the rump begins and where the setup ends,
/// or `None` if the content is itself a reference. An end is [`UNKNOWN`] if it is the rump's, and has not been found.
#[inline(always)]
pub fn open(
    tables: &mut Tables<'_, '_>,
    setup: Setup,
    content: Range<usize>,
    context: Context<'_>,
) -> Result<Option<(usize, usize)>> {
    tables.note_setup(setup, content.start, context.scope)?;
    let (count, first, end) = match wire::counted(tables.input, content.start, ARRAY) {
        Some((count, first)) if setup != Setup::RumpFirst => (count, first, content.end),
        _ if Head::read(tables.input, content.start)?.may_be_reference() => return Ok(None),
        _ => measure(tables, content.start)?,
    };
    let mut scope = Scope {
        parent: if setup == Setup::RumpFirst { OUTSIDE } else { context.scope },
        owner: Owner::Item,
        tables: [Slice::default(); 3],
        setup: Some(setup),
        start: content.start,
        end,
        entries_before: tables.entries.len(),
    };
    let mut parts = Parts { tables, next: first, context };
    let taken = match (setup, count) {
        (Setup::ByReference, 3 | 4 | 6) => parts.by_reference(count - 2, &mut scope),
        _ => parts.listed(setup, count).map(|tables| scope.tables = tables),
    };
    if let Err(error) = taken.and_then(|()| parts.tables.push(scope)) {
        parts.tables.entries.truncate(scope.entries_before);
        return Err(error);
    }
    Ok(Some((if setup == Setup::RumpFirst { first } else { parts.next }, end)))
}

/// How many parts the content of a setup has, where they begin, and where they end.
#[cold]
fn measure(tables: &mut Tables<'_, '_>, content: usize) -> Result<(usize, usize, usize)> {
    let (head, count) = (Head::read(tables.input, content)?, tables.count(content)?);
    Ok((count, content + head.len(), tables.find_end(content)?))
}

/// The rump of a setup whose whole content is a reference, and that reference's end. All in it has the meaning that the
/// outer tables give, so the new tables have no effect.
pub fn rump_of_reference(
    tables: &mut Tables<'_, '_>,
    setup: Setup,
    content: usize,
    context: Context<'_>,
) -> Result<(Vec<u8>, usize)> {
    let mut parts = Parts { tables, next: content, context };
    let plain = parts.unpacked()?;
    let all: Vec<&[u8]> = wire::elements(&plain).take(7).collect();
    let (leading, major, otherwise) = match (setup, all.len()) {
        (Setup::Basic, count @ 2) | (Setup::Split, count @ 3) => (count - 1, ARRAY, Cause::TableShape),
        (Setup::ByReference, count @ (3 | 4 | 6)) => (count - 2, UINT, Cause::CountShape),
        _ => return Err(Cause::SetupShape.at(content)),
    };
    if all[..leading].iter().any(|part| part[0] & 0xe0 != major) {
        return Err(otherwise.at(content));
    }
    Ok((all[all.len() - 1].to_vec(), parts.next))
}

impl Parts<'_, '_, '_, '_> {
    /// Takes the tables of a setup that writes them out, and has `count` parts.
    #[inline(never)]
    fn listed(&mut self, setup: Setup, count: usize) -> Result<[Slice; 3]> {
        Ok(match (setup, count) {
            (Setup::Basic, 2) => [self.table()?; 3],
            (Setup::Split, 3) => {
                let (shared, arguments) = (self.table()?, self.table()?);
                [shared, arguments, arguments]
            }
            (Setup::Affixes, 4) => [self.table()?, self.table()?, self.table()?],
            (Setup::RumpFirst, 2..) => {
                self.next = self.tables.skip(self.next)?;
                let prefixes = self.table()?;
                [self.entries(Head::new(ARRAY, count as u64 - 2))?, prefixes, Slice::default()]
            }
            _ => return Err(Cause::SetupShape.error()),
        })
    }

    /// Takes a part as plain CBOR. That is one more link in the chain.
    #[inline(never)]
    fn unpacked(&mut self) -> Result<Vec<u8>> {
        let (mut plain, context) = (Vec::new(), self.context.linked(self.tables.options)?.with_spare(2));
        let context = Context { overwritten: None, ..context };
        self.next = Unpacking::new(self.tables, &mut plain).value(self.next, context)?.end;
        self.tables.spend(plain.len()).map(|()| plain)
    }

    fn table(&mut self) -> Result<Slice> {
        let (start, head) = (self.next, Head::read(self.tables.input, self.next)?);
        if head.major() == ARRAY {
            self.next += head.len();
            return self.entries(head);
        }
        let (plain, first) = (self.unpacked()?, self.tables.entries.len());
        if plain[0] & 0xe0 != ARRAY {
            return Err(Cause::TableShape.at(start));
        }
        for entry in wire::elements(&plain) {
            self.tables.spend(size_of::<Entry<'_>>() + size_of::<Unpacked>())?;
            self.tables.has_splices |= dialect::spliced(entry).is_some();
            self.tables.entries.push(Entry::of_plain(Unpacked {
                cost: cost::weigh(entry, 0, wire::MAX_PACKED_DEPTH)?.0,
                levels: wire::levels(entry),
                is_splice: entries::is_splice(entry, self.tables),
                bytes: entry.to_vec(),
                chain: 0,
            }));
        }
        Ok(Slice { first, width: self.tables.entries.len() - first })
    }

    /// Takes the entries of the array that has this head.
    fn entries(&mut self, array: Head) -> Result<Slice> {
        let (input, depth, first) = (self.tables.input, self.tables.options.skip_depth(), self.tables.entries.len());
        // Each entry takes a byte at the least, so this is in proportion to the input.
        self.tables.entries.reserve(array.count().min(input.len() - self.next));
        let (mut start, mut width) = (self.next, 0);
        while wire::has_more(input, &mut start, array, width) {
            let (weight, end) = cost::weigh(input, start, depth)?;
            let is_value = !(TAG..FALSE).contains(&input[start]);
            self.tables.has_splices |= !is_value && dialect::spliced(&input[start..]).is_some();
            self.tables.entries.push(Entry { start, weight, memo: Memo::Unseen, is_value, known: Known::UNSEEN });
            (start, width) = (end, width + 1);
        }
        self.next = start;
        Ok(Slice { first, width })
    }

    /// Takes the counts of tag 213, of which it has so many, and its source.
    #[inline(always)]
    fn by_reference(&mut self, given: usize, scope: &mut Scope) -> Result<()> {
        let first = self.number()?;
        let [shared, arguments] = match given {
            1 => [Slice { first: 0, width: first }; 2],
            2 => [first, self.number()?].map(|width| Slice { first: 0, width }),
            _ => [Slice { first, width: self.number()? }, Slice { first: self.number()?, width: self.number()? }],
        };
        scope.tables = [shared, arguments, arguments];
        self.source().map(|owner| scope.owner = owner)
    }

    #[inline]
    fn number(&mut self) -> Result<usize> {
        if let Some((number, end)) = wire::counted(self.tables.input, self.next, UINT) {
            self.next = end;
            return Ok(number);
        }
        self.unpacked_number()
    }

    #[cold]
    #[inline(never)]
    fn unpacked_number(&mut self) -> Result<usize> {
        let start = self.next;
        wire::counted(&self.unpacked()?, 0, UINT).map(|(number, _)| number).ok_or_else(|| Cause::CountShape.at(start))
    }

    #[inline(always)]
    fn source(&mut self) -> Result<Owner> {
        let input = self.tables.input;
        let written = dialect::without_uri_tag(&input[self.next..]);
        // A source is a whole item, so bytes that begin with it go on with the next one.
        let named = self
            .tables
            .options
            .named_by(|source| written.get(..source.len()).is_some_and(|bytes| wire::same(source, bytes)));
        let Some((number, len)) = named else { return self.unpacked_source() };
        self.next = input.len() - written.len() + len;
        Ok(Owner::Dictionary(number))
    }

    /// Finds the dictionary for a source that is not written just as any dictionary has it.
    #[cold]
    #[inline(never)]
    fn unpacked_source(&mut self) -> Result<Owner> {
        let (mut bytes, end) = (Vec::new(), self.tables.skip(self.next)?);
        let unpacked = self.unpacked();
        self.next = end;
        match unpacked {
            Ok(plain) => {
                self.tables.charge(cost::rewriting(plain.len()))?;
                wire::identity(&plain, &mut bytes)?;
            }
            // A source that the reader's tables do not have yet is one more unknown source.
            Err(error) if error.kind() == ErrorKind::Unpopulated => self.tables.charge(FAILING)?,
            Err(error) => return Err(error),
        }
        if let Some((number, _)) = self.tables.options.named_by(|source| source == dialect::without_uri_tag(&bytes)) {
            return Ok(Owner::Dictionary(number));
        }
        self.tables.entries.push(Entry::of_plain(Unpacked { bytes, ..Unpacked::default() }));
        Ok(Owner::Unknown(self.tables.entries.len() - 1))
    }
}
