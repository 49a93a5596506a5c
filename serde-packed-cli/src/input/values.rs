//! Cutting JSON into its top-level values, by counting brackets outside strings.
//!
//! It checks nothing. Where the text is not JSON it ends the value early, and parsing that fails.

use super::from_json::{syntax, Place, Syntax};
use std::io::{self, BufRead, BufReader, Read};

/// What may stand between values besides white space: byte-order marks where files were joined, the
/// separators of RFC 7464, and the end-of-file mark of DOS.
pub const BETWEEN: [char; 7] = [' ', '\t', '\r', '\n', '\u{feff}', '\x1e', '\x1a'];
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

fn is_between(byte: u8) -> bool {
    byte.is_ascii() && BETWEEN.contains(&byte.into())
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Beginning,
    /// In a number or a word that is the whole value.
    Word,
    /// In a container, and outside its strings.
    Members,
    String,
    Escape,
}

struct Scanner {
    state: State,
    depth: usize,
}

impl Scanner {
    /// How many of the bytes belong to the value, if it ends among them.
    fn end(&mut self, bytes: &[u8]) -> Option<usize> {
        let mut rest = bytes.iter().enumerate();
        loop {
            let (at, &byte) = match self.state {
                State::String => rest.find(|(_, byte)| matches!(byte, b'"' | b'\\' | b'\n'))?,
                State::Members => rest.find(|(_, byte)| matches!(byte, b'"' | b'{' | b'}' | b'[' | b']'))?,
                _ => rest.next()?,
            };
            self.state = match (self.state, byte) {
                (State::String, b'"') if self.depth == 0 => return Some(at + 1),
                (State::String, b'"') => State::Members,
                (State::String, b'\\') => State::Escape,
                (State::String, b'\n') => return Some(at + 1),
                (State::String | State::Escape, _) => State::String,
                (State::Word, _) if is_between(byte) || b"{[\"".contains(&byte) => return Some(at),
                (State::Word, _) => State::Word,
                (_, b'"') => State::String,
                (_, b'{' | b'[') => {
                    self.depth += 1;
                    State::Members
                }
                (State::Beginning, _) => State::Word,
                (State::Members, b'}' | b']') if self.depth == 1 => return Some(at + 1),
                (State::Members, b'}' | b']') => {
                    self.depth -= 1;
                    State::Members
                }
                (State::Members, _) => State::Members,
            };
        }
    }
}

pub struct Values<R> {
    reader: BufReader<R>,
    place: Place,
}

impl<R: Read> Values<R> {
    pub fn new(reader: R) -> Self {
        Values { reader: BufReader::with_capacity(64 << 10, reader), place: Place { line: 1, column: 0 } }
    }

    /// The next value's text, and where it begins.
    pub fn next(&mut self) -> io::Result<Option<(Place, Vec<u8>)>> {
        while self.pass_blanks()? {
            let mut value = self.value()?;
            while value.starts_with(BYTE_ORDER_MARK) {
                value.drain(..BYTE_ORDER_MARK.len());
            }
            let place = self.place;
            self.place = place.after(&value);
            if !value.is_empty() {
                return Ok(Some((place, value)));
            }
        }
        Ok(None)
    }

    /// Passes over what may stand between values. Gives false if the input ends.
    fn pass_blanks(&mut self) -> io::Result<bool> {
        loop {
            let block = self.reader.fill_buf()?;
            let (len, blanks) = (block.len(), block.iter().take_while(|&&byte| is_between(byte)).count());
            self.place = self.place.after(&block[..blanks]);
            self.reader.consume(blanks);
            if blanks < len || len == 0 {
                return Ok(len > 0);
            }
        }
    }

    fn value(&mut self) -> io::Result<Vec<u8>> {
        let (mut value, mut checked, mut scanner) = (Vec::new(), 0, Scanner { state: State::Beginning, depth: 0 });
        loop {
            let block = self.reader.fill_buf()?;
            let end = scanner.end(block);
            let len = end.unwrap_or(block.len());
            value.extend_from_slice(&block[..len]);
            self.reader.consume(len);
            if end.is_some() || len == 0 {
                return Ok(value);
            }
            // A line that lacks its closing bracket would otherwise take in all the rest of a log.
            if scanner.depth > 0 && (value.len() >= 2 * checked || value.len() < 4096) {
                checked = value.len();
                if syntax(whole_tokens(&value)) == Syntax::Invalid {
                    return Ok(value);
                }
            }
        }
    }
}

/// The text without a number or a word at its end, which may be cut short.
fn whole_tokens(text: &[u8]) -> &[u8] {
    &text[..text.iter().rposition(|byte| b"\n,{[".contains(byte)).map_or(0, |last| last + 1)]
}
