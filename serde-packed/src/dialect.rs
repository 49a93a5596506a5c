//! The numberings of the drafts. No other module knows a tag number of Packed CBOR.

use crate::error::{Cause, Error, Result};
use crate::wire::{Head, ARRAY, NINT, SIMPLE, TAG, UINT};
use core::{fmt, str::FromStr};

/// The tag whose content tells which reference it is.
pub const REFERENCE: u64 = 6;
pub const IJOIN: u64 = 105;
pub const JOIN: u64 = 106;
pub const RECORD: u64 = 114;
#[cfg(feature = "alloc")]
pub const UNRESOLVED: u64 = 1112;
pub const SPLICE: u64 = 1115;
/// The tag that says that text is a URI. The source of tag 213 is the same with or without it.
const URI: u8 = 32;

pub fn without_uri_tag(source: &[u8]) -> &[u8] {
    match source {
        [0xd8, URI, text @ ..] => text,
        _ => source,
    }
}

/// How many argument references of each direction have a tag of their own in draft-19.
pub const SHORT_ARGUMENTS: u64 = 8;

/// The index of the shared reference that these bytes begin with, and the bytes after it. The dialect has so many
/// [`simples`](Dialect::simples).
///
/// Like the other `split_` functions, it knows only the encodings that writers use, so that it is small enough to inline.
#[cfg(feature = "alloc")]
#[inline(always)]
pub fn split_shared(bytes: &[u8], simples: usize) -> Option<(usize, &[u8])> {
    let (&first, rest) = bytes.split_first()?;
    if first != TAG + REFERENCE as u8 {
        let index = usize::from(first).wrapping_sub(SIMPLE.into());
        return (index < simples).then_some((index, rest));
    }
    split_integer(rest).map(|(n, is_negative, rest)| (simples + 2 * n + usize::from(is_negative), rest))
}

/// The argument and the sign of an integer of up to three bytes, and the bytes after it.
#[cfg(feature = "alloc")]
#[inline(always)]
fn split_integer(bytes: &[u8]) -> Option<(usize, bool, &[u8])> {
    let (&first, rest) = bytes.split_first()?;
    let (info, is_negative) = (first & !NINT, first & NINT != 0);
    if info < 24 {
        Some((info.into(), is_negative, rest))
    } else if info == 24 {
        rest.split_first().map(|(&n, rest)| (n.into(), is_negative, rest))
    } else {
        let (&n, rest) = rest.split_first_chunk().filter(|_| info == 25)?;
        Some((u16::from_be_bytes(n).into(), is_negative, rest))
    }
}

/// The argument of the draft-19 reference that these bytes begin with, and the bytes from its rump on.
#[cfg(feature = "alloc")]
#[inline(always)]
pub fn split_argument(bytes: &[u8]) -> Option<(Argument, &[u8])> {
    match *bytes {
        [0xd8, tag @ 128..=143, ref rump @ ..] => {
            Some((Argument { index: usize::from(tag & 7), inverted: tag >= 136 }, rump))
        }
        [0xc6, 0x82, ref pair @ ..] => {
            split_integer(pair).map(|(n, inverted, rump)| (Argument { index: 8 + n, inverted }, rump))
        }
        _ => None,
    }
}

/// Whether these bytes begin as an argument reference of draft-19 does.
#[cfg(feature = "alloc")]
#[inline(always)]
pub fn begins_argument(bytes: &[u8]) -> bool {
    matches!(bytes, [0xd8, 128..=143, ..] | [0xc6, 0x82, 0..crate::wire::BYTES, ..])
}

/// The draft-19 setup that these bytes begin with, and the bytes from its content on.
#[cfg(feature = "alloc")]
#[inline(always)]
pub fn split_setup(bytes: &[u8]) -> Option<(Setup, &[u8])> {
    match bytes {
        [0xd8, 213, content @ ..] => Some((Setup::ByReference, content)),
        [0xd8, 113, content @ ..] => Some((Setup::Basic, content)),
        [0xd9, 4, 89, content @ ..] => Some((Setup::Split, content)),
        _ => None,
    }
}

/// What follows the tag of the shared item that `entry` begins with, if that is a splice.
#[cfg(feature = "alloc")]
pub fn spliced(entry: &[u8]) -> Option<&[u8]> {
    Head::try_read(entry, 0).filter(|head| head.tag() == Some(SPLICE)).map(|head| &entry[head.len()..])
}

/// Whether the item at `pos` is the record function, in its shortest form.
#[inline(always)]
pub fn is_record(buf: &[u8], pos: usize) -> bool {
    matches!(buf.get(pos..), Some(&[0xd8, tag, ..]) if u64::from(tag) == RECORD)
}

/// Whether the item at `pos` begins with the shortest head of the join function.
#[inline(always)]
#[cfg(feature = "alloc")]
pub fn is_join(buf: &[u8], pos: usize) -> bool {
    matches!(buf.get(pos..), Some(&[0xd8, tag, ..]) if u64::from(tag) == JOIN)
}

/// Where the two ends of the template at `pos` begin, if it is an `ijoin` of two in its shortest form.
#[cfg(feature = "alloc")]
#[inline(always)]
pub fn template_ends(buf: &[u8], pos: usize) -> Option<usize> {
    buf.get(pos..)?.starts_with(&[TAG + 24, IJOIN as u8, ARRAY + 2]).then_some(pos + 3)
}

/// How many keys the record function at `pos` has, and where they begin.
#[cfg(feature = "alloc")]
#[inline(always)]
pub fn record_keys(buf: &[u8], pos: usize) -> Option<(usize, usize)> {
    if !is_record(buf, pos) {
        return None;
    }
    crate::wire::counted(buf, pos + 2, ARRAY)
}

/// One draft's numbering of tags and simple values.
///
/// It parses from, and displays as, the names `draft-19`, `draft-18`, `draft-18:A,B,C`,
/// `draft-12`, `draft-05` and `bormann-00`.
///
/// ```
/// let for_cbor_x = serde_packed::Packer::new().dialect("draft-05".parse()?);
/// assert!(for_cbor_x.to_vec(&["a repeated text"; 3])?.starts_with(&[0xd8, 51]));
/// # Ok::<(), serde_packed::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum Dialect {
    /// draft-ietf-cbor-packed-19, which is written by default.
    #[default]
    Draft19,
    /// draft-ietf-cbor-packed-18, which leaves three numbers open. `a` may be at most 20, and
    /// `b + c` at most 141; beyond that, references would collide with other values and tags.
    Draft18 {
        /// How many simple values are shared references.
        a: u8,
        /// How many tags are straight argument references.
        b: u8,
        /// How many tags are inverted argument references.
        c: u8,
    },
    /// draft-ietf-cbor-packed-12.
    Draft12,
    /// draft-ietf-cbor-packed-05, with tag 51. The JavaScript library cbor-x speaks it.
    Draft05,
    /// draft-bormann-cbor-packed-00 and -01.
    Bormann00,
}

/// Which argument a reference is to, and on which side of the rump it goes.
#[derive(Clone, Copy)]
pub struct Argument {
    pub index: usize,
    pub inverted: bool,
}

impl Argument {
    /// What tag 6 around a bare rump refers to, up to draft-12.
    pub const FIRST: Argument = Argument { index: 0, inverted: false };
}

/// What an argument reference does with its two operands.
#[derive(Clone, Copy, PartialEq)]
pub enum Function {
    /// The left operand has no tag, so the two are concatenated.
    Concatenate,
    Join,
    /// A join whose joiner is the right operand.
    InvertedJoin,
    Record,
    /// The left operand has a tag that is no function.
    Unknown,
}

impl Function {
    /// The function that a left operand with this tag names.
    #[inline(always)]
    pub fn of_tag(tag: u64) -> Function {
        match tag {
            JOIN => Function::Join,
            IJOIN => Function::InvertedJoin,
            RECORD => Function::Record,
            _ => Function::Unknown,
        }
    }

    /// The error for operands that the function does not take.
    pub fn refusal(self) -> Cause {
        match self {
            Function::Concatenate => Cause::NotConcatenable,
            Function::Join | Function::InvertedJoin => Cause::JoinOperands,
            Function::Record => Cause::RecordOperands,
            Function::Unknown => Cause::NoFunction,
        }
    }
}

/// The tags that set up tables. The value is the tag's number.
#[derive(Clone, Copy, PartialEq)]
pub enum Setup {
    /// `[items, rump]`: one table serves both as shared items and as arguments.
    Basic = 113,
    /// `[shared, arguments, rump]`: the two tables are given apart.
    Split = 1113,
    /// `[counts…, source, rump]`: the tables are those of the dictionary with that name.
    ByReference = 213,
    /// `[shared, prefixes, suffixes, rump]`, as draft-05 has it.
    Affixes = 51,
    /// `[rump, prefixes, shared…]`, as bormann-00 has it.
    RumpFirst = 6,
}

/// A run of argument tags: the first, the last, the index of the first, and the direction.
type TagRun = (u64, u64, u64, bool);

const DRAFT_12: [TagRun; 6] = [
    (224, 255, 0, false),
    (216, 223, 0, true),
    (28704, 32767, 32, false),
    // The draft prints 27647, but the range only fits from here.
    (27656, 28671, 8, true),
    (1879052288, 2147483647, 4096, false),
    (1811940352, 1879048191, 1024, true),
];
const BORMANN_00: [TagRun; 3] =
    [(224, 255, 1, false), (28672, 32767, 33, false), (1879048192, 2147483647, 4129, false)];

impl Dialect {
    /// Draft 18 with the numbers of its examples: A = 16, B = 32 and C = 8.
    pub const DRAFT_18: Dialect = Dialect::Draft18 { a: 16, b: 32, c: 8 };

    pub(crate) fn check(self) -> Result<Dialect> {
        match self {
            Dialect::Draft18 { a, b, c } if a > 20 || u32::from(b) + u32::from(c) > 141 => {
                Err(Cause::DialectNumbers.error())
            }
            _ => Ok(self),
        }
    }

    /// How many simple values are shared references.
    #[inline]
    pub(crate) fn simples(self) -> u64 {
        match self {
            Dialect::Draft18 { a, .. } => a.into(),
            _ => 16,
        }
    }

    /// The first straight and the first inverted index of `6([n, rump])`, if there is that form.
    #[inline]
    pub(crate) fn pairs(self) -> Option<(u64, u64)> {
        match self {
            Dialect::Draft19 => Some((SHORT_ARGUMENTS, SHORT_ARGUMENTS)),
            Dialect::Draft18 { b, c, .. } => Some((b.into(), c.into())),
            _ => None,
        }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn has_splices(self) -> bool {
        self.pairs().is_some()
    }

    #[inline]
    fn find_run<T>(self, find: impl Fn(&TagRun) -> Option<T>) -> Option<T> {
        match self {
            Dialect::Draft19 => [(128, 135, 0, false), (136, 143, 0, true)].iter().find_map(find),
            Dialect::Draft18 { b, c, .. } => {
                // Numbers that `check` refuses must still not overflow on the way there.
                let (b, c) = (u64::from(b), u64::from(c.min(255 - b)));
                [(256 - b, 255, 0, false), (256 - b - c, 255 - b, 0, true)].iter().find_map(find)
            }
            Dialect::Draft12 | Dialect::Draft05 => DRAFT_12.iter().find_map(find),
            Dialect::Bormann00 => BORMANN_00.iter().find_map(find),
        }
    }

    /// The argument reference that a tag other than 6 is.
    #[inline]
    pub(crate) fn argument(self, tag: u64) -> Option<Argument> {
        self.find_run(|&(first, last, index, inverted)| {
            (first..=last).contains(&tag).then(|| Argument { index: (index + (tag - first)) as usize, inverted })
        })
    }

    /// The tag of its own that an argument reference has, if it has one.
    #[inline]
    pub(crate) fn argument_tag(self, argument: Argument) -> Option<u64> {
        self.find_run(|&(first, last, index, inverted)| {
            let tag = first + (argument.index as u64).checked_sub(index)?;
            (inverted == argument.inverted && tag <= last).then_some(tag)
        })
    }

    /// The index of the shared reference `6(n)`.
    #[inline]
    pub(crate) fn shared_index(self, n: Head) -> usize {
        n.count().saturating_mul(2).saturating_add(self.simples() as usize + usize::from(n.major() == NINT))
    }

    /// The argument reference `6([n, rump])`.
    #[inline]
    pub(crate) fn pair(self, n: Head) -> Option<Argument> {
        let (straight, suffixes) = self.pairs()?;
        let inverted = n.major() == NINT;
        Some(Argument {
            index: n.count().saturating_add(if inverted { suffixes } else { straight } as usize),
            inverted,
        })
    }

    /// Whether a reader of this dialect takes the setup's tag for one.
    #[inline]
    #[cfg(feature = "alloc")]
    pub(crate) fn has_setup(self, setup: Setup) -> bool {
        match setup {
            Setup::Affixes => self == Dialect::Draft05,
            Setup::RumpFirst => self == Dialect::Bormann00,
            _ => !matches!(self, Dialect::Draft05 | Dialect::Bormann00),
        }
    }
}

impl Setup {
    /// Whether it is tag 51 or 6, which draft-19 does not have, and which is a setup only with the right content.
    #[inline]
    #[cfg(feature = "alloc")]
    pub fn is_older(self) -> bool {
        matches!(self, Setup::Affixes | Setup::RumpFirst)
    }

    /// The setup that a tag may be. Other protocols use 51 and 6 too: there the content decides.
    #[inline]
    pub fn from_tag(tag: u64) -> Option<Setup> {
        match tag {
            113 => Some(Setup::Basic),
            1113 => Some(Setup::Split),
            213 => Some(Setup::ByReference),
            51 => Some(Setup::Affixes),
            6 => Some(Setup::RumpFirst),
            _ => None,
        }
    }
}

/// Whether a tag outside any table may be a setup or tag 6's reference, given its content's first byte.
#[inline]
pub fn may_be_setup_or_shared(tag: u64, next: u8) -> bool {
    match Setup::from_tag(tag) {
        Some(Setup::Affixes) => next & 0xe0 == ARRAY,
        Some(Setup::RumpFirst) => matches!(next & 0xe0, UINT | NINT | ARRAY),
        setup => setup.is_some(),
    }
}

/// Tags that some libraries write as argument references, because draft-12 misprints the start of their range. To us
/// they are none, so dropping one would give wrong data.
pub const MISCOUNTED: core::ops::RangeInclusive<u64> = 27647..=27655;

/// Why a tag may not be dropped, if it is a reference of another scheme than Packed CBOR.
///
/// What is inside that tag is only an index, which would pass for the data.
pub fn foreign_reference(tag: u64) -> Option<Cause> {
    match tag {
        25 => Some(Cause::StringReference),
        29 => Some(Cause::SharedValue),
        57337 => Some(Cause::BundledStrings),
        57342..=57599 => Some(Cause::ForeignRecord),
        _ => None,
    }
}

/// The argument reference that a tag of draft-19 other than 6 is.
#[inline]
pub fn current_argument(tag: u64) -> Option<Argument> {
    matches!(tag, 128..=143).then_some(Argument { index: tag as usize & 7, inverted: tag >= 136 })
}

/// The tag in draft-19 for a reference to an argument whose index is below [`SHORT_ARGUMENTS`].
#[inline(always)]
pub fn short_argument_tag(index: u32, inverted: bool) -> u32 {
    index + if inverted { 136 } else { 128 }
}

/// Whether a tag is an argument reference in draft-12, which a default reader detects.
pub fn is_older_argument(tag: u64) -> bool {
    // These are the ranges of `DRAFT_12`. As a pattern they take less flash than a search of that table.
    matches!(
        u32::try_from(tag),
        Ok(216..=255 | 27656..=28671 | 28704..=32767 | 1811940352..=1879048191 | 1879052288..=2147483647)
    )
}

/// Whether any dialect takes an item with this head for packing, once it is inside a table.
#[inline]
pub fn is_reserved(head: Head, written: Dialect) -> bool {
    let tag = head.arg;
    match head.major() {
        SIMPLE => head.size == 1 && head.arg < written.simples().max(16),
        TAG => {
            let is_in = |runs: &[TagRun]| runs.iter().any(|&(first, last, ..)| (first..=last).contains(&tag));
            let is_argument = current_argument(tag).is_some() || is_in(&DRAFT_12) || is_in(&BORMANN_00);
            let is_chosen = matches!(written, Dialect::Draft18 { .. }) && written.argument(tag).is_some();
            Setup::from_tag(tag).is_some() || tag == SPLICE || is_argument || is_chosen
        }
        _ => false,
    }
}

/// What the tags of an item say about its numbering.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Default)]
pub struct Evidence {
    /// There is a tag of draft-19.
    pub new: bool,
    /// There is a tag of draft-12.
    pub old: bool,
    /// The item has an argument tag of draft-12 that rules out draft-18 with B = 8, whose tags are only 240 to 255.
    pub surely_old: bool,
}

#[cfg(feature = "alloc")]
impl Evidence {
    /// Which dialect a tag is a sign of, given its content's first byte.
    pub fn of(tag: u64, next: u8) -> Evidence {
        if tag == REFERENCE {
            // What a tag or a simple value stands for is only known once it is resolved.
            let may_be_pair = next == ARRAY + 2 || next > ARRAY + 23 && next < ARRAY + 32;
            let old = !may_be_pair && !matches!(next & 0xe0, UINT | NINT | TAG | SIMPLE);
            return Evidence { new: false, old, surely_old: old };
        }
        let old = is_older_argument(tag);
        Evidence { new: current_argument(tag).is_some(), old, surely_old: old && !(240..=255).contains(&tag) }
    }

    pub fn and(self, other: Evidence) -> Evidence {
        Evidence {
            new: self.new | other.new,
            old: self.old | other.old,
            surely_old: self.surely_old | other.surely_old,
        }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Dialect::Draft19 => f.write_str("draft-19"),
            Dialect::DRAFT_18 => f.write_str("draft-18"),
            Dialect::Draft18 { a, b, c } => write!(f, "draft-18:{a},{b},{c}"),
            Dialect::Draft12 => f.write_str("draft-12"),
            Dialect::Draft05 => f.write_str("draft-05"),
            Dialect::Bormann00 => f.write_str("bormann-00"),
        }
    }
}

impl FromStr for Dialect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Dialect> {
        let with_numbers = || {
            let mut numbers = name.strip_prefix("draft-18:")?.split(',').map(|n| n.trim().parse().ok());
            let (a, b, c) = (numbers.next()??, numbers.next()??, numbers.next()??);
            numbers.next().is_none().then_some(Dialect::Draft18 { a, b, c })
        };
        match name {
            "draft-19" => Ok(Dialect::Draft19),
            "draft-18" => Ok(Dialect::DRAFT_18),
            "draft-12" => Ok(Dialect::Draft12),
            "draft-05" => Ok(Dialect::Draft05),
            "bormann-00" | "bormann-01" => Ok(Dialect::Bormann00),
            _ => with_numbers().ok_or_else(|| Cause::DialectName.error())?.check(),
        }
    }
}
