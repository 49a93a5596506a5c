//! The unpacker: packed bytes to plain bytes, in every dialect, with no serde.
//!
//! It is `unpack`, and serves `RawValue`, the checks, loading a dictionary, and whatever the direct reader finds too rare
//! to read in place.
//!
//! | Module | Job |
//! |---|---|
//! | `items` | Copies what is plain, and follows references |
//! | `entries` | Unpacks each entry once, at its first use |
//! | `setup` | Opens tables |
//! | `functions`, `merge` | Concatenates, joins and merges plain operands |
//! | `checks` | Validates tags and refuses duplicate keys |
//! | `foreign` | Expands the references of other schemes |
//! | `annotate`, `describe` | Explains an item to a tool, and names its parts in an error |

mod annotate;
mod checks;
mod describe;
mod entries;
pub mod foreign;
mod functions;
mod items;
mod merge;
mod setup;

pub use annotate::{annotate, Annotated, Annotation, Label, Role};
pub use checks::{check, Checks, TagCheck};
pub use describe::{name, name_at, shown, unknown_source};
pub use entries::each_entry;
pub use items::unwrap_splice;
pub use setup::{open, UNKNOWN};

use crate::dialect;
use crate::error::{Cause, Result};
use crate::tables::{Options, ScopeId, Tables};
use crate::wire::{self, FALSE, TAG, UNDEFINED};
use alloc::vec::Vec;

/// `1112(undefined)`, which is what an unpopulated reference stands for in tolerant mode.
pub const UNRESOLVED: &[u8] = &[TAG + 25, (dialect::UNRESOLVED >> 8) as u8, dialect::UNRESOLVED as u8, UNDEFINED];

/// Where an item stands: which tables are in force there, and how far it is from each limit.
#[derive(Clone, Copy)]
pub struct Context<'k> {
    pub scope: ScopeId,
    /// How many references have led to the item, in this chain.
    pub links: u32,
    /// How many more containers may be open around a value.
    levels: u32,
    /// How many more containers and references together may be open. This bounds the stack.
    steps: u32,
    /// It is inside an argument reference: see `Unpacking::on_credit`.
    has_credit: bool,
    /// If the item is a map that a merge is about to change, the keys whose values are not needed: see `merge`.
    overwritten: Option<&'k Vec<Vec<u8>>>,
}

impl Context<'_> {
    /// The context of an item in the innermost scope, with room for so many levels of nesting.
    #[inline]
    pub fn new(tables: &Tables<'_, '_>, levels: usize) -> Self {
        let levels = levels.min(u32::MAX as usize / 8) as u32;
        // At each level, a writer may put a shared item, a merge and a record around the container.
        let steps = (4 * levels + 32).saturating_add(tables.options.max_chain);
        Context { scope: tables.innermost(), links: 0, levels, steps, has_credit: false, overwritten: None }
    }

    /// The context of a top-level item.
    pub fn top(tables: &Tables<'_, '_>) -> Self {
        Context::new(tables, tables.options.levels())
    }

    /// The context behind one more reference.
    fn linked(self, options: &Options<'_>) -> Result<Self> {
        if self.links >= options.max_chain {
            return Err(Cause::LongChain.error());
        }
        Ok(Context { links: self.links + 1, ..self })
    }

    /// The context one call deeper in the unpacker.
    #[inline(always)]
    fn deeper(self) -> Result<Self> {
        Ok(Context { steps: self.steps.checked_sub(1).ok_or_else(|| Cause::TooDeep.error())?, ..self })
    }

    /// The context of a container's members. A chain starts again there.
    fn inside(self) -> Result<Context<'static>> {
        let levels = self.levels.checked_sub(1).ok_or_else(|| Cause::TooDeep.error())?;
        Ok(Context {
            scope: self.scope,
            links: 0,
            levels,
            steps: self.steps,
            has_credit: self.has_credit,
            overwritten: None,
        })
    }

    /// The end of the item at `pos`, if that has no reference and can be copied as it is.
    #[inline(always)]
    fn plain_end(&self, input: &[u8], pos: usize) -> Option<usize> {
        let levels = if self.overwritten.is_some() { 0 } else { self.levels.min(self.steps) };
        input.get(pos).filter(|byte| !(TAG..FALSE).contains(byte))?;
        wire::ordinary_end(input, pos, levels as usize)
    }

    /// The context of an operand that is wrapped in containers which the result will not have.
    fn with_spare(self, levels: u32) -> Self {
        Context { levels: self.levels + levels, ..self }
    }
}

/// An item that has been unpacked.
#[derive(Clone, Copy)]
pub struct Taken {
    /// Where it ends in the input.
    pub end: usize,
    /// The longest chain of references that begins at it.
    chain: u32,
    /// It has referred to a splice, which has been written with its tag.
    pub is_splice: bool,
}

impl Taken {
    fn plain(end: usize) -> Taken {
        Taken { end, chain: 0, is_splice: false }
    }
}

pub struct Unpacking<'t, 'a, 'de> {
    tables: &'t mut Tables<'a, 'de>,
    out: &'t mut Vec<u8>,
    /// Memory for an operand that has to be moved out of the output.
    spare: Vec<u8>,
}

impl<'t, 'a, 'de> Unpacking<'t, 'a, 'de> {
    /// An unpacker that appends to `out`.
    pub fn new(tables: &'t mut Tables<'a, 'de>, out: &'t mut Vec<u8>) -> Self {
        Unpacking { tables, out, spare: Vec::new() }
    }
}

/// Unpacks the top-level item that the tables were made for, which is at `start`. Gives its end too.
pub fn whole(tables: &mut Tables<'_, '_>, start: usize) -> Result<(Vec<u8>, usize)> {
    tables.begin()?;
    let (mut plain, context) = (Vec::with_capacity(512), Context::top(tables));
    let end = Unpacking::new(tables, &mut plain).value(start, context)?.end;
    Ok((plain, end))
}
