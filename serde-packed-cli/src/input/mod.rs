//! The input as a stream of items, in whichever format it is. It holds one item at a time.
//!
//! `detect` tells the format from the first bytes. `encoding` is a reader that gives UTF-8, and `hex` and
//! `diag` give CBOR. `values` cuts JSON into its values, which `from_json` turns into CBOR. That is a step of
//! its own, so that it can be taken on another thread.

mod detect;
mod diag;
mod encoding;
mod from_json;
mod hex;
mod lexer;
mod values;

pub use detect::Expected;

use crate::arguments::{Format, DEEPEST};
use crate::{Failure, Result};
use from_json::Place;
use indicatif::ProgressBar;
use serde_packed::de::ItemReader;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use values::Values;

type Bytes<'a> = Box<dyn Read + 'a>;

/// A file or standard input that has been opened, and not yet read.
pub struct Opened {
    pub name: String,
    /// The input's length, if it is a file.
    pub len: Option<u64>,
    /// The input is a terminal.
    pub is_typed: bool,
    reader: Box<dyn Read + Send>,
}

pub struct Input<'a> {
    name: String,
    items: Items<'a>,
    count: u64,
    /// What to add to the error if the input is not CBOR.
    hint: &'static str,
}

enum Items<'a> {
    Cbor(ItemReader<Bytes<'a>>),
    Json(Values<Bytes<'a>>),
}

/// One item, as it was read.
pub struct Item {
    pub origin: Origin,
    bytes: Vec<u8>,
}

#[derive(Clone, Copy)]
pub struct Origin {
    /// The item's number in the input, counted from 1.
    pub number: u64,
    start: Start,
}

#[derive(Clone, Copy)]
enum Start {
    Offset(u64),
    Json(Place),
}

pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|error| Failure::Input(format!("cannot read {}: {error}", path.display())))
}

impl Opened {
    /// Opens a file, or standard input if there is no path or it is `-`. Unless `may_be_typed`, that must not be a
    /// terminal.
    pub fn new(path: Option<&Path>, may_be_typed: bool) -> Result<Opened> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            let is_typed = io::stdin().is_terminal();
            if is_typed && !may_be_typed {
                return Err(Failure::Usage(
                    "give a file or a pipe to read from; unpack, diag and get also take pasted hex, with --hex".into(),
                ));
            }
            return Ok(Opened { name: "standard input".into(), len: None, is_typed, reader: Box::new(io::stdin()) });
        };
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| Failure::Input(format!("cannot read {name}: {error}")))?;
        let len = file.metadata().ok().filter(std::fs::Metadata::is_file).map(|file| file.len());
        Ok(Opened { name, len, is_typed: false, reader: Box::new(file) })
    }

    pub fn whole(mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader.read_to_end(&mut bytes).map_err(|error| Failure::from(error).about(&self.name))?;
        Ok(bytes)
    }

    /// Begins to read. `before_waiting` is called whenever more input is needed.
    pub fn items<'a>(
        self,
        expected: Expected,
        progress: ProgressBar,
        before_waiting: impl FnMut() -> io::Result<()> + 'a,
    ) -> Result<Input<'a>> {
        let mut reader = Watched { reader: progress.wrap_read(self.reader), before_waiting };
        let (format, first) = detect::format(&mut reader, expected).map_err(|failure| failure.about(&self.name))?;
        let hint = if format == Format::Cbor { detect::hint(&first) } else { "" };
        let cbor =
            |bytes: Bytes<'a>| Items::Cbor(ItemReader::new(bytes).max_len(usize::MAX).max_depth(DEEPEST as usize));
        let items = match format {
            Format::Cbor => cbor(Box::new(io::Cursor::new(first).chain(reader))),
            Format::Hex => cbor(Box::new(hex::Digits::new(encoding::utf8(first, reader)))),
            Format::Diag => cbor(Box::new(diag::Notation::new(encoding::utf8(first, reader)))),
            Format::Json => Items::Json(Values::new(encoding::utf8(first, reader))),
        };
        Ok(Input { name: self.name, items, count: 0, hint })
    }
}

struct Watched<R, F> {
    reader: R,
    before_waiting: F,
}

impl<R: Read, F: FnMut() -> io::Result<()>> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (self.before_waiting)()?;
        self.reader.read(buffer)
    }
}

impl Input<'_> {
    /// The next item. A failure says which input it is about.
    pub fn next(&mut self) -> Result<Option<Item>> {
        self.count += 1;
        self.take().map_err(|failure| failure.about(&self.name))
    }

    fn take(&mut self) -> Result<Option<Item>> {
        let origin = |start: Start| Origin { number: self.count, start };
        let items = match &mut self.items {
            Items::Cbor(items) => items,
            Items::Json(values) => {
                return Ok(values.next()?.map(|(place, bytes)| Item { origin: origin(Start::Json(place)), bytes }));
            }
        };
        let origin = origin(Start::Offset(items.offset()));
        items.next_item().map(|item| item.map(|bytes| Item { origin, bytes: bytes.to_vec() })).map_err(|error| {
            match std::error::Error::source(&error).and_then(|cause| cause.downcast_ref::<io::Error>()) {
                Some(cause) => io::Error::new(cause.kind(), cause.to_string()).into(),
                None => {
                    let what = if error.is_eof() { "the input ends inside it" } else { "not CBOR: unexpected byte" };
                    origin.locate(Failure::Input(format!("{what}, at offset {}{}", error.offset(), self.hint)))
                }
            }
        })
    }

    /// After a failure: the CBOR that has been read of the item that it is about.
    pub fn torn(&self) -> &[u8] {
        match &self.items {
            Items::Cbor(items) => items.buffered(),
            Items::Json(_) => &[],
        }
    }

    /// What `work` makes of the next item as CBOR. A failure says which item it is about.
    pub fn map_next<T>(&mut self, work: impl FnOnce(Vec<u8>) -> Result<T>) -> Result<Option<T>> {
        let Some(item) = self.next()? else { return Ok(None) };
        let origin = item.origin;
        let made = item.into_cbor().and_then(|cbor| work(cbor).map_err(|failure| origin.locate(failure)));
        made.map(Some).map_err(|failure| failure.about(&self.name))
    }

    /// Calls `work` with each item as CBOR.
    pub fn for_each(&mut self, mut work: impl FnMut(Vec<u8>) -> Result<()>) -> Result<()> {
        while self.map_next(&mut work)?.is_some() {}
        Ok(())
    }
}

impl Item {
    pub fn into_cbor(self) -> Result<Vec<u8>> {
        match self.origin.start {
            Start::Offset(_) => Ok(self.bytes),
            Start::Json(place) => from_json::convert(&self.bytes, place).map_err(|failure| {
                let Some(nul) = self.bytes.iter().position(|&byte| byte == 0) else { return failure };
                let line = place.after(&self.bytes[..nul]).line;
                Failure::Input(format!(
                    "line {line}: a NUL byte, as a crash can leave (`tr -d '\\0'` removes them), or UTF-32 has"
                ))
            }),
        }
    }
}

impl Origin {
    /// Says which item a failure is about. The library's offsets count from where that begins.
    pub fn locate(self, failure: Failure) -> Failure {
        let Failure::Input(message) = failure else {
            return failure;
        };
        let start = match self.start {
            Start::Offset(0) => String::new(),
            Start::Offset(offset) => format!("; the item begins at offset {offset}"),
            Start::Json(place) => format!("; the item begins on line {}", place.line),
        };
        Failure::Input(format!("item {}: {message}{start}", self.number))
    }
}
