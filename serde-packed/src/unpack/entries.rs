//! Entries as plain CBOR. One of the item's own is unpacked at its first use, and each later use only pays for it.

use super::items::leaf_end;
use super::{describe, setup, Context, Unpacking, UNRESOLVED};
use crate::dialect::{self, Setup};
use crate::error::{Cause, ErrorKind, Result};
use crate::image::Table;
use crate::tables::{Found, Memo, Options, Reference, ScopeId, Tables, Unpacked, Which};
use crate::wire::{self, Head, ARRAY, FALSE, TAG};
use alloc::{rc::Rc, vec::Vec};

/// What it takes in memory to remember an entry, beside its bytes.
const MEMO: usize = 64;

/// An entry that has been found.
pub struct Operand<'a> {
    plain: Plain<'a>,
    /// The longest chain of references inside it.
    pub chain: u32,
}

enum Plain<'a> {
    /// It lies in the input or in a dictionary. A dictionary's record comes with all the bytes after it, since few of
    /// its keys may be needed.
    Written(&'a [u8]),
    Unpacked(Rc<Unpacked>),
}

impl<'a> From<Plain<'a>> for Operand<'a> {
    #[inline]
    fn from(plain: Plain<'a>) -> Self {
        Operand { chain: if let Plain::Unpacked(unpacked) = &plain { unpacked.chain } else { 0 }, plain }
    }
}

impl Operand<'_> {
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match &self.plain {
            Plain::Written(bytes) => bytes,
            Plain::Unpacked(unpacked) => &unpacked.bytes,
        }
    }

    #[inline]
    pub fn is_splice(&self, tables: &Tables<'_, '_>) -> bool {
        match &self.plain {
            Plain::Written(bytes) => is_splice(bytes, tables),
            Plain::Unpacked(unpacked) => unpacked.is_splice,
        }
    }
}

/// Whether the entry that is written at the start of these bytes is a splice.
#[inline]
pub fn is_splice(entry: &[u8], tables: &Tables<'_, '_>) -> bool {
    tables.has_splices && dialect::spliced(entry).is_some() && tables.splices_apply()
}

/// Finds an entry, and pays for it. A record is not paid for here, since each key is as it is used.
#[inline]
pub fn find<'a, 'de: 'a>(
    unpacking: &mut Unpacking<'_, 'a, 'de>,
    which: Which,
    index: usize,
    context: Context<'_>,
) -> Result<Operand<'a>> {
    let tables = &mut *unpacking.tables;
    let is_record = |bytes: &[u8]| which == Which::Straight && dialect::is_record(bytes, 0);
    let (entry, cost, levels) = match tables.find(context.scope, which, index)? {
        Found::Missing(..) if tables.options.tolerant => return Ok(Plain::Written(UNRESOLVED).into()),
        Found::Missing(id, number) => return Err(describe::unpopulated(tables, context.scope, which, id, number)),
        Found::Dictionary(bytes, _) if is_record(bytes) => return Ok(Plain::Written(bytes).into()),
        Found::Dictionary(bytes, weight) => {
            let bytes =
                &bytes[..wire::short_end(bytes, 0).map_or_else(|| wire::skip(bytes, 0, wire::MAX_PACKED_DEPTH), Ok)?];
            // Each level takes a byte, so only a long entry can be too deep.
            let levels = if bytes.len() > context.levels as usize { wire::levels(bytes) } else { 0 };
            (Plain::Written(bytes), weight, levels)
        }
        Found::Own(number, scope) if is_alias(tables, number, scope) => {
            return through_alias(unpacking, number, which, Context { scope, ..context })
        }
        Found::Own(number, scope) => match own(unpacking, number, which, Context { scope, ..context })? {
            Plain::Unpacked(entry) if is_record(&entry.bytes) => return Ok(Plain::Unpacked(entry).into()),
            Plain::Unpacked(entry) => (Plain::Unpacked(entry.clone()), entry.cost, entry.levels),
            leaf => (leaf, unpacking.tables.entries[number].weight, 0),
        },
    };
    let (tables, entry) = (&mut *unpacking.tables, Operand::from(entry));
    if context.links + entry.chain > tables.options.max_chain {
        return Err(Cause::LongChain.error());
    }
    if levels > context.levels as usize {
        // The tag of a function or a splice, and the array inside that, are no part of the result.
        let is_wrapped = entry.is_splice(tables) || which != Which::Shared && entry.bytes()[0] >= TAG;
        if !is_wrapped || levels > context.levels as usize + 2 {
            return Err(Cause::TooDeep.error());
        }
    }
    tables.charge(cost).map(|()| entry)
}

/// Whether the item's own entry with this number is only a reference to a shared item.
#[inline]
fn is_alias(tables: &mut Tables<'_, '_>, number: usize, scope: ScopeId) -> bool {
    let entry = &tables.entries[number];
    matches!(entry.memo, Memo::Unseen | Memo::Busy)
        && matches!(tables.reference(entry.start, scope), Ok(Reference::Shared(..)))
}

/// Follows an alias. It has no memo, so that a chain of them does not keep a copy for each link.
#[inline(never)]
fn through_alias<'a, 'de: 'a>(
    unpacking: &mut Unpacking<'_, 'a, 'de>,
    number: usize,
    which: Which,
    context: Context<'_>,
) -> Result<Operand<'a>> {
    let (start, weight) = (unpacking.tables.entries[number].start, unpacking.tables.entries[number].weight);
    let Reference::Shared(index, _) = unpacking.tables.reference(start, context.scope)? else {
        return Err(Cause::Loop.error());
    };
    if matches!(core::mem::replace(&mut unpacking.tables.entries[number].memo, Memo::Busy), Memo::Busy)
        && context.overwritten.is_none()
    {
        return Err(Cause::Loop.error());
    }
    let context = unpacking.tables.charge(weight).and_then(|()| context.deeper()?.linked(unpacking.tables.options));
    let entry = context.and_then(|context| {
        find(unpacking, Which::Shared, index, context.with_spare(u32::from(which != Which::Shared)))
    });
    unpacking.tables.entries[number].memo = Memo::Unseen;
    entry.map(|entry| Operand { chain: entry.chain + 1, ..entry }).map_err(|error| error.at(start as u64))
}

/// The item's own entry with this number, which has not been paid for. The context has that entry's scope.
#[inline]
fn own<'a>(
    unpacking: &mut Unpacking<'_, 'a, '_>,
    number: usize,
    which: Which,
    context: Context<'_>,
) -> Result<Plain<'a>> {
    let (input, entry) = (unpacking.tables.input, &mut unpacking.tables.entries[number]);
    match &entry.memo {
        Memo::Leaf(len) => Ok(Plain::Written(&input[entry.start..][..*len])),
        Memo::Done(unpacked) => Ok(Plain::Unpacked(unpacked.clone())),
        _ => first_use(unpacking, number, which, context),
    }
}

#[inline(never)]
fn first_use<'a>(
    unpacking: &mut Unpacking<'_, 'a, '_>,
    number: usize,
    which: Which,
    mut context: Context<'_>,
) -> Result<Plain<'a>> {
    let (input, entry) = (unpacking.tables.input, &mut unpacking.tables.entries[number]);
    let (start, head) = (entry.start, Head::read(input, entry.start)?);
    if !(ARRAY..FALSE).contains(&head.byte) {
        let leaf = &input[start..leaf_end(input, start, head)?];
        entry.memo = Memo::Leaf(leaf.len());
        return Ok(Plain::Written(leaf));
    }
    if which != Which::Shared && dialect::is_record(input, start) {
        context.overwritten = None;
    }
    if context.overwritten.is_some() {
        // Some values are left out, so the result is of no use to other references.
        return unpack(unpacking, number, context).map(Plain::Unpacked);
    }
    if let Memo::Busy = core::mem::replace(&mut entry.memo, Memo::Busy) {
        return Err(Cause::Loop.error());
    }
    let unpacked = unpack(unpacking, number, context);
    unpacking.tables.entries[number].memo = unpacked.as_ref().map_or(Memo::Unseen, |done| Memo::Done(done.clone()));
    unpacked.map(Plain::Unpacked)
}

/// Unpacks an entry, and leaves the size limit as it was.
fn unpack(unpacking: &mut Unpacking<'_, '_, '_>, number: usize, context: Context<'_>) -> Result<Rc<Unpacked>> {
    let (budget, first) = (unpacking.tables.budget, unpacking.out.len());
    let (start, weight) = (unpacking.tables.entries[number].start, unpacking.tables.entries[number].weight);
    unpacking.tables.spend(weight / 4)?;
    let taken = unpacking.item(start, context.with_spare(2))?;
    let (bytes, tables) = (unpacking.out.split_off(first), &mut *unpacking.tables);
    let inner_cost = budget.saturating_sub(core::mem::replace(&mut tables.budget, budget));
    // No reference pays for a record as a whole, so all that its keys have cost is work.
    tables.spend(MEMO + bytes.len() + if dialect::is_record(&bytes, 0) { inner_cost } else { 0 })?;
    Ok(Rc::new(Unpacked {
        cost: weight.saturating_add(inner_cost),
        chain: taken.chain,
        levels: wire::levels(&bytes),
        is_splice: taken.is_splice || is_splice(&tables.input[start..], tables),
        bytes,
    }))
}

/// Gives each entry of a dictionary as plain CBOR, or `None` for one that refers to an entry that is missing. `tables`
/// are the two arrays as they are written, and `names` what an error calls them.
pub fn each_entry(tables: [&[u8]; 2], names: [&str; 2], mut take: impl FnMut(Table, Option<&[u8]>)) -> Result<()> {
    let (content, options) = ([&[ARRAY + 3], tables[0], tables[1], &[wire::NULL]].concat(), Options::new());
    let (tables, out) = (&mut Tables::new(&content, 0, &options), &mut Vec::new());
    setup::open(tables, Setup::Split, 0..content.len(), Context::top(tables))?;
    let (context, slices) = (Context::top(tables), tables.scopes.last().map(|scope| scope.tables).unwrap_or_default());
    for table in [Table::Shared, Table::Arguments] {
        let first = slices[table as usize].first;
        for index in 0..slices[table as usize].width {
            let entry =
                own(&mut Unpacking::new(tables, out), first + index, Which::Shared, context).and_then(|entry| {
                    match &entry {
                        Plain::Unpacked(entry) if entry.levels > options.levels() => Err(Cause::TooDeep.error()),
                        Plain::Unpacked(entry) => tables.charge(entry.cost),
                        Plain::Written(_) => Ok(()),
                    }
                    .map(|()| entry)
                });
            match entry {
                Ok(entry) => take(table, Some(Operand::from(entry).bytes())),
                Err(error) if error.kind() == ErrorKind::Unpopulated => take(table, None),
                Err(error) => return Err(error.unplaced().within(format_args!("{}[{index}]", names[table as usize]))),
            }
            out.clear();
        }
    }
    Ok(())
}
