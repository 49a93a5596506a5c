//! The direct reader: a cursor in a slice, which resolves references as the visitor comes to them.
//!
//! It reads setups, shared items, records, a dictionary's splices, text in pieces, and changes to a map of defaults where
//! they lie. Any other packed value is rare, and goes to the unpacker by itself. The cursor then moves into the plain
//! result as it does into a shared item. The same happens to a reference that fails, so all errors about packing are the
//! unpacker's.
//!
//! | Module | Job |
//! |---|---|
//! | This one | The cursor |
//! | `resolver` | Opens tables, and finds shared items and records |
//! | `text` | Puts text together |
//! | `forms` | Works out what the item's own entries are, and lists the values of a merge |
//! | `lending` | Finds the bytes that the target may borrow |
//! | `arena` | Keeps what has been unpacked |

mod arena;
mod forms;
mod lending;
mod resolver;
mod text;

pub use arena::Arena;
pub use resolver::Resolver;

use super::input::read::EitherLifetime;
use super::visit::cursor::{Cursor, Run, Start};
use super::visit::leaf::Leaf;
use crate::dialect::{self, Argument, Setup};
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::image::compiled::Form;
use crate::tables::{cost, Options, Reference, Which, OUTSIDE};
use crate::unpack::{self, Context, Taken, Unpacking, UNKNOWN, UNRESOLVED};
use crate::wire::{self, Head, ARRAY, BREAK, TEXT};
use alloc::{borrow::Cow, string::String, vec::Vec};
use resolver::{Keys, Shared};

/// `'a` is the input's lifetime, `'de` that of what the target may borrow, and `'r` that of the arena.
pub struct Direct<'r, 'a: 'r, 'de: 'a> {
    /// The bytes from the cursor on: of the input, of a dictionary, or of a value that has been unpacked.
    pub rest: &'r [u8],
    pub levels: usize,
    /// The item's own entry that was entered last: its address, and its number. While the cursor is at that address, it
    /// can use what is known of the entry.
    entered: (usize, usize),
    pub resolver: Resolver<'a, 'de>,
    /// The start of the arena, and its end.
    arena: (&'r Arena, &'r Arena),
    /// The content of a string that has chunks.
    chunks: Vec<u8>,
    /// The longest string that may be put together.
    pub room: usize,
}

impl<'r, 'a: 'r, 'de: 'a> Direct<'r, 'a, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(resolver: Resolver<'a, 'de>, rest: &'r [u8], arena: &'r Arena) -> Self {
        let levels = resolver.tables.options.levels();
        Direct { rest, levels, entered: (0, 0), resolver, arena: (arena, arena), chunks: Vec::new(), room: usize::MAX }
    }

    /// Enters the top-level item at the cursor. Gives where that ends, unless the cursor will come there by itself.
    #[inline(never)]
    pub fn enter_item(&mut self) -> Result<Option<&'r [u8]>> {
        let mut back = None;
        if self.resolver.tables.options.tolerant {
            // Whether a pair is to be skipped shows only once it has been unpacked.
            self.make_plain(&mut back)?;
        } else if self.is_at_tag_or_simple() {
            let pos = self.resolver.start;
            let setup = self.resolver.tables.setup_at(pos);
            back = match setup.and_then(|(setup, content)| self.enter_setup(pos, setup, content)) {
                Some(run) => run,
                None => self.enter(false)?,
            }
            .map(|run| run.back);
        }
        Ok(back)
    }

    /// The number of the item's own entry that the cursor has just entered, if it has.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn entered(&self) -> Option<usize> {
        (self.rest.as_ptr().addr() == self.entered.0).then_some(self.entered.1)
    }

    /// Skips the item's own entry that the cursor has just entered, if it has. That costs nothing, and the cursor need
    /// not move, since whatever has entered the entry goes back from it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn skip_entered(&mut self) -> bool {
        let Some(number) = self.entered() else { return false };
        self.resolver.tables.budget += self.resolver.tables.entries.get(number).map_or(0, |entry| entry.weight);
        self.entered.0 = 0;
        true
    }

    /// The input from this position on.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn input_at(&self, pos: usize) -> &'r [u8] {
        self.resolver.tables.input.get(pos..).unwrap_or_default()
    }

    /// Turns an error's offset from the cursor into one in the input.
    #[cold]
    fn located(&self, error: Error) -> Error {
        match self.offset(self.position()) {
            Some(offset) => error.shifted(offset),
            None => error.unplaced(),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn head(&self) -> Result<Head> {
        Head::read(self.rest, 0).map_err(|error| self.located(error))
    }

    #[cold]
    fn ended(&self) -> Error {
        self.located(Cause::Ended.at(0))
    }

    /// How many bytes the next value has as it is written.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn len(&self) -> Result<usize> {
        wire::short_end(self.rest, 0).map_or_else(|| self.long_len(), Ok)
    }

    #[inline(never)]
    fn long_len(&self) -> Result<usize> {
        wire::skip(self.rest, 0, self.resolver.tables.options.skip_depth()).map_err(|error| self.located(error))
    }

    /// Unpacks the value at the cursor, which is at this position of the input.
    #[inline(never)]
    fn unpack(&mut self, pos: usize, may_splice: bool) -> Result<(Vec<u8>, Taken)> {
        let (mut plain, mut context) = (Vec::new(), Context::new(&self.resolver.tables, self.levels));
        context.links = self.entered().is_some().into();
        let mut unpacking = Unpacking::new(&mut self.resolver.tables, &mut plain);
        let taken = if may_splice { unpacking.item(pos, context) } else { unpacking.value(pos, context) }?;
        Ok((plain, taken))
    }

    /// Moves the cursor to these plain bytes.
    fn go_to(&mut self, plain: Vec<u8>) {
        (self.arena.1, self.rest) = self.arena.1.keep(plain);
    }

    /// Unpacks the value at this position of the input, and moves the cursor into the result.
    #[cold]
    fn enter_unpacked(&mut self, pos: usize, may_splice: bool) -> Result<Run<&'r [u8]>> {
        let (mut plain, taken) = self.unpack(pos, may_splice)?;
        let count = if taken.is_splice {
            unpack::unwrap_splice(&mut plain, 0).map_err(|error| error.at(pos as u64))?
        } else {
            1
        };
        self.go_to(plain);
        Ok(Run { count, back: self.input_at(taken.end) })
    }

    /// Enters a shared item. `back` is the bytes after the reference to it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter_index(&mut self, index: usize, back: &'r [u8], may_splice: bool) -> Option<Run<&'r [u8]>> {
        let Shared { bytes, count, own } = self.resolver.shared(index, may_splice)?;
        self.rest = bytes;
        if let Some(number) = own {
            self.entered = (bytes.as_ptr().addr(), number);
        }
        Some(Run { count, back })
    }

    /// Opens the setup at `pos` and those that are directly inside it, and enters the rump. `None` if that has failed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter_setup(&mut self, pos: usize, setup: Setup, content: usize) -> Option<Option<Run<&'r [u8]>>> {
        let end = if pos == self.resolver.start { UNKNOWN } else { self.resolver.tables.find_end(pos).ok()? };
        let (rump, end) = self.resolver.open(setup, content..end, self.levels)?;
        self.rest = self.input_at(rump);
        let inner = self.enter(false).ok()?;
        Some(if end == UNKNOWN { inner } else { Some(Run { count: 1, back: self.input_at(end) }) })
    }

    /// Puts together the text in pieces that is at the cursor, if that is what it is. With `or_borrowed`, it leaves text
    /// that is just one of its pieces, which the unpacker's way can lend.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn join(&mut self, or_borrowed: bool) -> Option<()> {
        self.resolver.locate(self.rest)?;
        let (budget, entered) = (self.resolver.tables.budget, self.entered());
        let (rest, joined) = (self.resolver.join(self.rest, entered), &self.resolver.joined);
        let Some(rest) = rest.filter(|_| joined.text.len() <= self.room && !(or_borrowed && joined.is_one_piece()))
        else {
            self.resolver.tables.budget = budget;
            return None;
        };
        self.rest = rest;
        Some(())
    }

    /// Moves into the array of a record's values, if that is what a reference to this argument has for its rump.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_record(&mut self, argument: Argument, rump: &'r [u8]) -> Option<(Keys<'de>, u64)> {
        let (values, rest) = wire::split_argument(rump, ARRAY)?;
        let keys = self.resolver.record(argument)?;
        self.rest = rest;
        Some((keys, values))
    }

    /// Takes the start of the next value if it is an argument reference that can be read in place.
    fn apply(&mut self, back: &mut Option<&'r [u8]>) -> Option<Start<Keys<'de>>> {
        self.resolver.locate(self.rest)?;
        let ((argument, rump), budget) = (self.resolver.argument(self.rest)?, self.resolver.tables.budget);
        let slot = self.resolver.find(Which::of(argument), argument.index, 1)?;
        match slot.known(&self.resolver.tables.entries)?.form {
            Form::Record(_) => self.open_record(argument, rump).map(|(keys, values)| Start::Record(keys, values)),
            Form::Defaults(_) if !argument.inverted => {
                let Some((keys, values, rest)) = self.resolver.merge(slot, rump) else {
                    self.resolver.tables.budget = budget;
                    return None;
                };
                back.get_or_insert(rest);
                Some(Start::Merged(keys, values))
            }
            _ => self.join(true).map(|()| Start::Joined),
        }
    }

    /// The key at a position, as a step of an error's path.
    fn key_name(&mut self, position: u64) -> String {
        if let Some(pos) = self.offset(position).and_then(|pos| self.resolver.locate(self.input_at(pos as usize))) {
            return unpack::name_at(&mut self.resolver.tables, pos);
        }
        let plain = self.resolver.in_dictionary(position as usize).or_else(|| self.arena.0.at(position as usize));
        plain
            .and_then(|plain| Some(unpack::name(&plain[..wire::skip(plain, 0, 1).ok()?])))
            .unwrap_or_else(|| "?".into())
    }

    /// Takes text that lies in the input.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text_of_input(&mut self) -> Option<&'de str> {
        let (content, rest) = wire::split_string(self.rest, TEXT)?;
        let text = match self.entered() {
            Some(number) => self.resolver.lend_entry(number, content),
            None => self.resolver.lend_text(content),
        }?;
        self.rest = rest;
        Some(text)
    }

    /// Takes the content of the string whose head has just been taken. That of chunks is left in `self.chunks`.
    fn content(&mut self, head: Head) -> Result<Option<&'r [u8]>> {
        if !head.is_indefinite() {
            let start = self.offset(self.position()).unwrap_or(0) as usize;
            let content = self
                .rest
                .get(..head.count())
                .ok_or_else(|| wire::too_long(self.resolver.tables.input, start, head.count()))?;
            self.consume(content.len());
            return Ok(Some(content));
        }
        self.chunks.clear();
        let end = wire::chunks(self.rest, 0, Head { size: 0, ..head }, |chunk, pos| {
            self.chunks.extend_from_slice(chunk);
            if self.chunks.len() > self.room {
                Err(Cause::NoRoom.at(pos))
            } else {
                Ok(())
            }
        });
        end.map(|end| self.consume(end)).map(|()| None).map_err(|error| self.located(error))
    }

    /// Lends the content of a string if it can, and otherwise checks that the application has room for it.
    fn lend(&mut self, content: Option<&'r [u8]>) -> Result<EitherLifetime<'_, 'de>> {
        let Some(content) = content else { return Ok(EitherLifetime::Short(&self.chunks)) };
        match self.resolver.lend_string(content) {
            Some(lent) => Ok(EitherLifetime::Long(lent)),
            None if content.len() > self.room => Err(Cause::NoRoom.error()),
            None => Ok(EitherLifetime::Short(content)),
        }
    }
}

impl<'r, 'a: 'r, 'de: 'a> Cursor<'de> for Direct<'r, 'a, 'de> {
    type Back = &'r [u8];
    type Keys = Keys<'de>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn options(&self) -> &Options<'de> {
        self.resolver.tables.options
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn levels(&mut self) -> &mut usize {
        &mut self.levels
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn window(&self) -> &[u8] {
        self.rest
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn consume(&mut self, len: usize) {
        if let Some(rest) = self.rest.get(len..) {
            self.rest = rest;
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_head(&mut self, major: u8) -> Option<u64> {
        let argument;
        (argument, self.rest) = wire::split_argument(self.rest, major)?;
        Some(argument)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn position(&self) -> u64 {
        self.rest.as_ptr().addr() as u64
    }

    #[inline]
    fn offset(&self, position: u64) -> Option<u64> {
        let input = self.resolver.tables.input;
        position.checked_sub(input.as_ptr().addr() as u64).filter(|&offset| offset <= input.len() as u64)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn peek(&mut self) -> Result<u8> {
        match self.rest.first() {
            Some(&byte) => Ok(byte),
            None => Err(self.ended()),
        }
    }

    fn is_data(&mut self) -> bool {
        self.resolver.locate(self.rest).is_none_or(|pos| matches!(self.resolver.reference(pos), Ok(Reference::None)))
    }

    #[inline]
    fn take_break(&mut self) -> Result<bool> {
        let found = self.rest.first() == Some(&BREAK);
        self.consume(found.into());
        Ok(found)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter_shared(&mut self, may_splice: bool) -> Option<Run<&'r [u8]>> {
        let (index, back) = dialect::split_shared(self.rest, self.resolver.near.simples)?;
        self.resolver.near.contains(self.rest).then(|| self.enter_index(index, back, may_splice))?
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_at_argument(&self) -> bool {
        dialect::begins_argument(self.rest)
    }

    #[inline(never)]
    fn enter_other(&mut self, may_splice: bool) -> Result<Option<Run<&'r [u8]>>> {
        let Some(pos) = self.resolver.locate(self.rest) else { return Ok(None) };
        match self.resolver.reference(pos) {
            Ok(Reference::None | Reference::Argument(..)) => return Ok(None),
            Ok(Reference::Shared(index, end)) => {
                self.resolver.examine(index);
                if let Some(run) = self.enter_index(index, self.input_at(end), may_splice) {
                    return Ok(Some(run));
                }
            }
            Ok(Reference::Setup(setup, content)) => {
                if let Some(run) = self.enter_setup(pos, setup, content) {
                    return Ok(run);
                }
            }
            Ok(Reference::Indirect(_)) | Err(_) => {}
        }
        match self.enter_unpacked(pos, may_splice) {
            // The fault is left for `start` to find, since the target may skip the value. A splice cannot be skipped as one.
            Err(_) if !may_splice || !self.has_splices() => Ok(None),
            run => run.map(Some),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn go_to_merged(&mut self, index: usize) {
        // What is listed after it belongs to maps inside the values before it, which have been read.
        self.resolver.merged.truncate(index + 1);
        let pos = self.resolver.merged.pop();
        self.rest = self.input_at(pos.unwrap_or(usize::MAX));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn go_back(&mut self, back: &'r [u8]) {
        self.rest = back;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn has_splices(&self) -> bool {
        self.resolver.tables.has_splices
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn start(&mut self, back: &mut Option<&'r [u8]>) -> Result<Start<Keys<'de>>> {
        if self.is_at_tag_or_simple() {
            if let Some(start) = self.apply(back) {
                return Ok(start);
            } else if !self.is_data() {
                let pos = self.offset(self.position()).unwrap_or(0) as usize;
                *back = back.or(Some(self.enter_unpacked(pos, false)?.back));
            }
        }
        self.head().inspect(|head| self.consume(head.len())).map(Start::Head)
    }

    fn joined(&self) -> &str {
        &self.resolver.joined.text
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn record(&mut self) -> Option<(Keys<'de>, u64)> {
        if !self.resolver.near.contains(self.rest) {
            return None;
        }
        let (argument, rump) = self.resolver.tables.split_argument(self.rest)?;
        self.open_record(argument, rump)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_key(&mut self, keys: &mut Keys<'de>, has_value: bool) -> Result<&'de str> {
        let key = self.resolver.next_key(keys).ok_or_else(|| Cause::LongRecord.error())?;
        if has_value {
            self.resolver.tables.charge(cost::string(key.len()))?;
        }
        Ok(key)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn first_key(&self, keys: &Keys<'de>) -> Option<&'de str> {
        self.resolver.next_key(&mut keys.clone())
    }

    #[inline(never)]
    fn borrowed_text(&mut self) -> Option<&'de str> {
        if let Some(text) = self.entered().and_then(|number| self.resolver.borrowed(number)) {
            // Whatever has entered the entry goes back from it, wherever the cursor is then.
            return Some(text);
        } else if lending::from_address(self.resolver.near.bytes, self.position() as usize).is_none() {
            return self.text_of_input();
        }
        let (content, rest) = wire::split_string(self.rest, TEXT)?;
        self.resolver.lend_checked(content).inspect(|_| self.rest = rest)
    }

    #[inline(never)]
    fn transient_text(&mut self, or_borrowed: bool) -> Option<&str> {
        if self.is_at_tag_or_simple() {
            return self.join(or_borrowed).map(|()| self.joined());
        }
        let (content, rest) = wire::split_string(self.rest, TEXT)?;
        if self.offset(self.position()).is_none() && (or_borrowed || content.len() > self.room) {
            return None;
        }
        wire::as_text(content).inspect(|_| self.rest = rest)
    }

    fn bytes(&mut self, head: Head) -> Result<EitherLifetime<'_, 'de>> {
        let content = self.content(head)?;
        self.lend(content)
    }

    fn text(&mut self, head: Head) -> Result<Leaf<'_, 'de>> {
        let start = self.offset(self.position()).filter(|_| !head.is_indefinite());
        Leaf::text(self.bytes(head)?, start)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn skip_in_table(&mut self) -> bool {
        if self.skip_entered() {
            return true;
        }
        let is_in_table = self.resolver.near.scope != OUTSIDE && self.resolver.near.contains(self.rest);
        is_in_table && self.len().map(|len| self.consume(len)).is_ok()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn skip_packed(&mut self) -> Result<bool> {
        let is_outside = self.resolver.locate(self.rest).is_some() && self.resolver.tables.innermost() == OUTSIDE;
        if is_outside && !(self.is_at_tag_or_simple() && self.options().begins_packing(self.rest)) {
            return Ok(false);
        }
        self.len().map(|len| self.consume(len)).map(|()| true)
    }

    fn skip_unresolved_pair(&mut self) -> Result<bool> {
        if !self.options().tolerant {
            return Ok(false);
        }
        let key = self.len()?;
        if !self.rest.starts_with(UNRESOLVED) && !self.rest[key..].starts_with(UNRESOLVED) {
            return Ok(false);
        }
        self.consume(key);
        self.len().map(|value| self.consume(value)).map(|()| true)
    }

    fn check_miscounted(&mut self) -> Result<()> {
        self.resolver.locate(self.rest);
        let is_in_table = self.resolver.tables.innermost() != OUTSIDE || self.offset(self.position()).is_none();
        if is_in_table && self.resolver.tables.is_older() {
            Err(Cause::Miscounted.error())
        } else {
            Ok(())
        }
    }

    fn find_loop(&mut self) -> Option<Error> {
        let start = self.offset(self.entered.0 as u64)? as usize;
        let (pos, all) = (self.resolver.locate(self.input_at(start))?, self.options().levels());
        let levels = core::mem::replace(&mut self.levels, all);
        let outcome = self.unpack(pos, true);
        self.levels = levels;
        outcome.err().filter(|error| error.kind() == ErrorKind::Loop).map(Error::without_path)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn note_key(&mut self) -> Result<u64> {
        Ok(self.position())
    }

    fn under_key(&mut self, error: Error, position: u64) -> Error {
        error.within(format_args!(".{}", self.key_name(position)))
    }

    fn make_plain(&mut self, back: &mut Option<&'r [u8]>) -> Result<()> {
        let Some(pos) = self.resolver.locate(self.rest) else { return Ok(()) };
        let mut heads = wire::heads(self.rest, 0).map(|(head, _)| head);
        if heads.any(|head| head.may_be_reference() && dialect::is_reserved(head, self.resolver.dialect())) {
            *back = back.or(Some(self.enter_unpacked(pos, false)?.back));
        }
        Ok(())
    }

    fn take_plain(&mut self) -> Result<Cow<'de, [u8]>> {
        let written = match self.resolver.locate(self.rest) {
            None => &self.rest[..self.len()?],
            Some(pos) => match wire::ordinary_end(self.rest, 0, self.levels) {
                Some(len) => &self.rest[..len],
                None => {
                    let (plain, taken) = self.unpack(pos, false)?;
                    let written = &self.rest[..taken.end - pos];
                    if written != plain {
                        self.consume(written.len());
                        return Ok(plain.into());
                    }
                    written
                }
            },
        };
        self.consume(written.len());
        Ok(self.resolver.lend(written).map_or_else(|| written.to_vec().into(), Cow::Borrowed))
    }

    fn insert(&mut self, plain: Vec<u8>) -> Option<&'r [u8]> {
        let back = self.rest;
        self.go_to(plain);
        Some(back)
    }
}
