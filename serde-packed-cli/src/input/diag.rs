//! Diagnostic notation as input, so that what `diag` prints can be edited and packed again.
//!
//! The crate cbor-edn parses it. That takes a whole text, so this collects lines until the `Lexer` finds nothing open.

use super::lexer::Lexer;
use cbor_edn::{Item, Sequence, Transformable};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, Read};

/// Gives the CBOR for notation in UTF-8, an item at a time.
pub struct Notation<R> {
    reader: BufReader<R>,
    /// How many lines have been parsed.
    lines: usize,
    /// A line that has been read, and belongs to the next item.
    waiting: Option<String>,
    bytes: io::Cursor<Vec<u8>>,
}

impl<R: Read> Notation<R> {
    pub fn new(reader: R) -> Self {
        Notation { reader: BufReader::new(reader), lines: 0, waiting: None, bytes: io::Cursor::default() }
    }

    fn at_line(&self, why: impl std::fmt::Display) -> io::Error {
        io::Error::other(format!("line {}: {why}", self.lines + 1))
    }

    fn next_line(&mut self) -> io::Result<Option<String>> {
        let mut line = Vec::new();
        if self.waiting.is_some() || self.reader.read_until(b'\n', &mut line)? == 0 {
            return Ok(self.waiting.take());
        }
        // A comment after `#` needs the end of its line.
        line.extend((!line.ends_with(b"\n")).then_some(b'\n'));
        String::from_utf8(line).map(Some).map_err(|_| self.at_line("it is not UTF-8"))
    }

    /// The lines up to the next one that ends an item. They are empty at the end of the input.
    fn whole_items(&mut self) -> io::Result<String> {
        let (mut text, mut lexer) = (String::new(), Lexer::default());
        while let Some(line) = self.next_line()? {
            // After a string, a line that begins with `+` goes on with it.
            let may_go_on = line.trim_start().chars().next().is_none_or(|first| matches!(first, '+' | '#'));
            if !text.is_empty() && lexer.is_between_items() && !may_go_on {
                self.waiting = Some(line);
                break;
            }
            lexer.pass(&line, &mut text).map_err(|why| self.at_line(why))?;
            self.lines += 1;
            if lexer.is_between_items() && !lexer.ends_with_string() {
                break;
            }
        }
        Ok(text)
    }
}

impl<R: Read> Read for Notation<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let got @ 1.. = self.bytes.read(buffer)? {
                return Ok(got);
            }
            let (lines_before, text) = (self.lines, self.whole_items()?);
            if text.is_empty() {
                return Ok(0);
            }
            self.bytes = io::Cursor::new(to_cbor(&text, lines_before).map_err(io::Error::other)?);
        }
    }
}

fn to_cbor(text: &str, lines_before: usize) -> Result<Vec<u8>, String> {
    let mut items = Sequence::parse(text).map_err(|error| {
        let found = match text.get(error.offset()..).and_then(|rest| rest.lines().next()) {
            Some(rest) => format!("unexpected `{}`", crate::text::shortened(rest, 20)),
            None => "the input ends inside an item".into(),
        };
        format!("line {}, column {}: not diagnostic notation: {found}", lines_before + error.line(), error.column())
    })?;
    let floats = set_floats_aside(&mut items);
    let cbor = items
        .to_cbor()
        .map_err(|why| format!("the item that begins on line {} has no CBOR: {why}", lines_before + 1))?;
    Ok(put_floats_back(&cbor, &floats))
}

/// The parser cannot write a float by its bits, as `float'fe00'` asks. So each becomes a byte string that is random, and
/// therefore nowhere else in the item. Gives the CBOR of each such string, and that of its float.
fn set_floats_aside(items: &mut Sequence<'_>) -> Vec<[Vec<u8>; 2]> {
    let (mut floats, random) = (Vec::new(), RandomState::new());
    items.visit_application_literals(&mut |prefix: String, digits: String, item: &mut Item<'_>| {
        let bits = super::hex::decode_start(&digits).filter(|bits| prefix == "float" && 2 * bits.len() == digits.len());
        if let Some(bits) = bits.filter(|bits| matches!(bits.len(), 2 | 4 | 8)) {
            let marker = [0, 1].map(|half| random.hash_one((floats.len(), half)).to_be_bytes()).concat();
            *item = Item::new_bytes_hex(&marker);
            floats.push([[&[0x50], &marker[..]].concat(), [&[0xf8 + bits.len().ilog2() as u8], &bits[..]].concat()]);
        }
        Ok(())
    });
    floats
}

fn put_floats_back(cbor: &[u8], floats: &[[Vec<u8>; 2]]) -> Vec<u8> {
    let (mut out, mut rest) = (Vec::new(), cbor);
    for [marker, float] in floats {
        let Some(at) = rest.windows(marker.len()).position(|bytes| bytes == marker) else { continue };
        out.extend(rest[..at].iter().chain(float));
        rest = &rest[at + marker.len()..];
    }
    [&out, rest].concat()
}
