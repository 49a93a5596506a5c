//! Diagnostic notation as input, so that what `diag` prints can be edited and packed again.
//!
//! The crate cbor-edn parses it. That takes a whole text, and stack for each level of nesting. So this collects lines
//! until nothing is open, and checks the depth on the way.

use std::io::{self, BufRead, BufReader, Read};

/// The deepest nesting that is taken. Packing may wrap each of a reader's 128 levels in three others.
const DEEPEST: usize = 520;
/// The parser's time doubles with each level of embedded CBOR.
const MOST_EMBEDDED: usize = 4;

/// Gives the CBOR for notation in UTF-8, an item at a time.
pub struct Notation<R> {
    reader: BufReader<R>,
    /// How many lines have been read.
    lines: usize,
    bytes: io::Cursor<Vec<u8>>,
}

/// What is open at a place in the text.
#[derive(Default)]
struct Open {
    /// The character that will end the string or the comment, if it is in one.
    until: Option<char>,
    brackets: usize,
    /// How many `<` are open, so each `<<` counts twice.
    angles: usize,
}

impl Open {
    fn pass(&mut self, line: &str) -> Result<(), String> {
        let mut characters = line.chars();
        while let Some(character) = characters.next() {
            match (self.until, character) {
                (Some('"' | '\''), '\\') => drop(characters.next()),
                (Some(end), _) => self.until = Some(end).filter(|&end| end != character),
                (None, '"' | '\'' | '/') => self.until = Some(character),
                (None, '#') => self.until = Some('\n'),
                (None, '[' | '{' | '(') => self.brackets += 1,
                (None, ']' | '}' | ')') => self.brackets = self.brackets.saturating_sub(1),
                (None, '<') => self.angles += 1,
                (None, '>') => self.angles = self.angles.saturating_sub(1),
                _ => {}
            }
            if self.brackets > DEEPEST {
                return Err(format!("the notation nests more than {DEEPEST} levels deep"));
            } else if self.angles > 2 * MOST_EMBEDDED {
                return Err(format!("`<<` nests more than {MOST_EMBEDDED} levels deep"));
            }
        }
        Ok(())
    }

    fn is_nothing(&self) -> bool {
        self.until.is_none() && self.brackets == 0 && self.angles == 0
    }
}

impl<R: Read> Notation<R> {
    pub fn new(reader: R) -> Self {
        Notation { reader: BufReader::new(reader), lines: 0, bytes: io::Cursor::default() }
    }

    /// The lines up to the next one that ends with nothing open. They are empty at the end of the input.
    fn whole_items(&mut self) -> io::Result<String> {
        let (mut text, mut open, mut line) = (String::new(), Open::default(), Vec::new());
        while self.reader.read_until(b'\n', &mut line)? > 0 {
            self.lines += 1;
            let at_line = |why: String| io::Error::other(format!("line {}: {why}", self.lines));
            // A comment after `#` needs the end of its line.
            line.extend((!line.ends_with(b"\n")).then_some(b'\n'));
            let line = String::from_utf8(std::mem::take(&mut line)).map_err(|_| at_line("it is not UTF-8".into()))?;
            open.pass(&line).map_err(at_line)?;
            text.push_str(&line);
            if open.is_nothing() {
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
    let items = cbor_edn::Sequence::parse(text).map_err(|error| {
        let found = match text.get(error.offset()..).and_then(|rest| rest.lines().next()) {
            Some(rest) => format!("unexpected `{}`", crate::text::shortened(rest, 20)),
            None => "the input ends inside an item".into(),
        };
        format!("line {}, column {}: not diagnostic notation: {found}", lines_before + error.line(), error.column())
    })?;
    items.to_cbor().map_err(|why| format!("the item that begins on line {} has no CBOR: {why}", lines_before + 1))
}
