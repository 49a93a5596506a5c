//! What is checked of plain data before it is packed, or left as it is.

use crate::de::Unpacker;
use crate::dialect::{self, Dialect, Setup};
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::wire::{self, Head, ARRAY, MAP, SIMPLE, TAG, TEXT};
use alloc::vec::Vec;

/// How deep an item nests, for a default reader.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    Readable,
    TooDeep,
}

/// Checks that the bytes are one well-formed item whose text is UTF-8.
///
/// Data too deep for a default reader is fine, as it stays plain, unless it has to be `sorted`.
pub fn check_plain(plain: &[u8], sorted: bool) -> Result<Depth> {
    match Unpacker::new().unpacking(false).from_slice::<serde::de::IgnoredAny>(plain) {
        Ok(_) => Ok(Depth::Readable),
        Err(error) if error.kind() == ErrorKind::DepthLimit && !sorted => {
            walk(plain, |_| Ok(())).map(|()| Depth::TooDeep)
        }
        Err(error) => Err(error),
    }
}

/// Fails if a reader would take a part of the item for packing, although it is left plain.
///
/// That is a reader of the dialect, or a default reader that would unpack it. Where a default reader
/// only refuses a tag of its own dialect, its error says to choose this one.
pub fn check_left_plain(plain: &[u8], dialect: Dialect) -> Result<()> {
    walk(plain, |part| {
        if !is_packing(part, dialect) {
            return Ok(());
        }
        let error = Error::new(ErrorKind::Unpackable, "the data cannot be packed: a reader would take ");
        let what = if part.head.tag().is_some() { "tag" } else { "simple value" };
        let error = error
            .detail(format_args!("{what} {} for packing; if it is packed already, unpack it first", { part.head.arg }));
        let remedy = match part.head.tag().and_then(|tag| dialect.argument(tag)) {
            Some(_) => {
                "if the tag is data, choose a dialect that lacks it with `Packer::dialect`, \
                 or leave the data as it is and read it with `Unpacker::unpacking(false)`"
            }
            None => "",
        };
        Err(error.advise(remedy).at(part.pos as u64))
    })
}

/// Fails if the item has a part that would be a reference inside a table.
pub fn check_unreserved(plain: &[u8], dialect: Dialect) -> Result<()> {
    walk(plain, |part| {
        if !dialect::is_reserved(part.head, dialect) {
            return Ok(());
        }
        let what = if part.head.tag().is_some() { "tag" } else { "simple value" };
        let remedy = "if it is packed already, unpack it first; if it is data, put that part in a byte string";
        let error = Error::new(ErrorKind::Unpackable, "the data cannot be packed: ");
        Err(error
            .detail(format_args!("{what} {} is reserved for packing ({remedy})", { part.head.arg }))
            .at(part.pos as u64))
    })
}

/// Whether a part that is outside any table is a setup, or a reference of this dialect.
fn is_packing(part: &Outline, dialect: Dialect) -> bool {
    let Some(tag) = part.head.tag() else {
        return part.head.major() == SIMPLE && part.head.size == 1 && part.head.arg < dialect.simples();
    };
    let MemberSummary { count, majors } = part.inner;
    let is_integer = |major: u8| major < wire::BYTES;
    let content = part.members.majors[0];
    match Setup::from_tag(tag) {
        Some(Setup::Affixes) => content == ARRAY && count == 4 && majors == [ARRAY; 3],
        Some(Setup::RumpFirst) if content == ARRAY && count >= 2 => {
            let is_ours = if is_integer(majors[0]) { count == 2 } else { majors[1] == ARRAY };
            is_ours || dialect == Dialect::Bormann00
        }
        Some(Setup::RumpFirst) => is_integer(content),
        Some(_) => true,
        None => dialect.argument(tag).is_some(),
    }
}

/// How many members an item has, and the major types of the first three. A tag's content is one.
#[derive(Clone, Copy, Default)]
struct MemberSummary {
    count: u64,
    majors: [u8; 3],
}

/// An item, with enough of its shape to tell a setup from another protocol's use of the same tag.
struct Outline {
    pos: usize,
    head: Head,
    members: MemberSummary,
    /// The summary of the members of its last member.
    inner: MemberSummary,
}

impl Outline {
    /// Whether another member follows at `pos`. Takes the break if not.
    fn has_more(&self, plain: &[u8], pos: &mut usize) -> bool {
        let done = self.members.count as usize;
        match self.head.major() {
            ARRAY => wire::has_more(plain, pos, self.head, done),
            MAP => done % 2 == 1 || wire::has_more(plain, pos, self.head, done / 2),
            TAG => done == 0,
            _ => false,
        }
    }
}

/// Checks an item of any depth in one pass, and shows each part of it to `see` when that has ended.
fn walk(plain: &[u8], mut see: impl FnMut(&Outline) -> Result<()>) -> Result<()> {
    let (mut open, mut pos): (Vec<Outline>, usize) = (Vec::new(), 0);
    loop {
        let head = Head::read(plain, pos)?;
        open.push(Outline { pos, head, members: MemberSummary::default(), inner: MemberSummary::default() });
        let check = |chunk: &[u8], at: usize| match head.major() {
            TEXT => wire::utf8(chunk, Some(at as u64)).map(drop),
            _ => Ok(()),
        };
        pos = if head.is_string() { wire::chunks(plain, pos, head, check)? } else { pos + head.len() };
        while let Some(ended) = pop_ended(&mut open, plain, &mut pos) {
            see(&ended)?;
            let Some(outer) = open.last_mut() else {
                return if pos < plain.len() { Err(Cause::Trailing.error().at(pos as u64 + 1)) } else { Ok(()) };
            };
            if let Some(major) = outer.members.majors.get_mut(outer.members.count as usize) {
                *major = ended.head.major();
            }
            outer.members.count += 1;
            outer.inner = ended.members;
        }
    }
}

fn pop_ended(open: &mut Vec<Outline>, plain: &[u8], pos: &mut usize) -> Option<Outline> {
    if open.last()?.has_more(plain, pos) {
        return None;
    }
    open.pop()
}
