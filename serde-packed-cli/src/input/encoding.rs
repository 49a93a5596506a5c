//! Text as people save it: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

use std::io::{self, Read};

#[derive(Clone, Copy)]
pub struct Encoding {
    /// The bytes in a code unit.
    pub width: usize,
    little_endian: bool,
}

/// The encoding and the length of the byte-order mark. With no mark, the zero bytes of the first
/// two characters tell, since JSON begins with ASCII.
pub fn of(first: &[u8]) -> (Encoding, usize) {
    let (width, little_endian, mark) = match *first {
        [0xef, 0xbb, 0xbf, ..] => (1, false, 3),
        [0xff, 0xfe, 0, 0, ..] => (4, true, 4),
        [0, 0, 0xfe, 0xff, ..] => (4, false, 4),
        [0xff, 0xfe, ..] => (2, true, 2),
        [0xfe, 0xff, ..] => (2, false, 2),
        // In wide text, a bracket has ASCII after it. These are NUL bytes before UTF-8.
        [0, b'{' | b'[', 1..=255, ..] | [0, 0, 0, b'{' | b'[', 1..=255, ..] => (1, false, 0),
        [9..0x7f, 0, 0, 0, ..] => (4, true, 0),
        [0, 0, 0, 9..0x7f, ..] => (4, false, 0),
        [9..0x7f, 0, ..] => (2, true, 0),
        [0, 9..0x7f, ..] => (2, false, 0),
        _ => (1, false, 0),
    };
    (Encoding { width, little_endian }, mark)
}

/// Whether more bytes cannot change what `of` says.
pub fn is_settled(first: &[u8]) -> bool {
    first.len() >= 4 || matches!(first, [9..0x7f, 1..=255, ..] | [1..9 | 0x7f..0xef, ..])
}

impl Encoding {
    /// Appends the whole characters that wide text begins with. Gives how many bytes they took, and
    /// whether all is valid up to there and what follows may still become so.
    fn transcode(self, bytes: &[u8], text: &mut String) -> (usize, bool) {
        let push = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        let mut units = bytes.chunks_exact(self.width).map(|unit| match self.little_endian {
            true => unit.iter().rev().fold(0, push),
            false => unit.iter().fold(0, push),
        });
        let mut taken = 0;
        while let Some(unit) = units.next() {
            let c = match unit {
                0xd800..0xdc00 if self.width == 2 => {
                    let Some(low) = units.next() else { break };
                    char::decode_utf16([unit as u16, low as u16]).next().and_then(Result::ok)
                }
                _ => char::from_u32(unit),
            };
            let Some(c) = c else { return (taken, false) };
            text.push(c);
            taken += if self.width == 2 { 2 * c.len_utf16() } else { self.width };
        }
        (taken, true)
    }
}

/// The text of an input's first bytes, and whether they are valid as far as they go.
pub fn decode_start(first: &[u8]) -> (String, bool) {
    let ((encoding, mark), mut text) = (of(first), String::new());
    if encoding.width > 1 {
        let (_, is_valid) = encoding.transcode(&first[mark..], &mut text);
        return (text, is_valid);
    }
    let is_valid = std::str::from_utf8(first).err().is_none_or(|error| error.error_len().is_none());
    (String::from_utf8_lossy(&first[mark..]).into_owned(), is_valid)
}

/// The input that begins with `first` as UTF-8. If it is that already, it is not checked.
pub fn utf8<'a>(first: Vec<u8>, rest: impl Read + 'a) -> Box<dyn Read + 'a> {
    let (encoding, mark) = of(&first);
    let reader = io::Cursor::new(first[mark..].to_vec()).chain(rest);
    if encoding.width == 1 {
        return Box::new(reader);
    }
    Box::new(Wide { reader, encoding, pending: Vec::new(), text: io::Cursor::default() })
}

struct Wide<R> {
    reader: R,
    encoding: Encoding,
    /// The bytes that are not yet a whole character.
    pending: Vec<u8>,
    text: io::Cursor<String>,
}

impl<R: Read> Read for Wide<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let invalid = || io::Error::other(format!("it is not valid UTF-{}", 8 * self.encoding.width));
        loop {
            if let got @ 1.. = self.text.read(buffer)? {
                return Ok(got);
            }
            let mut text = String::new();
            let (taken, is_valid) = self.encoding.transcode(&self.pending, &mut text);
            self.pending.drain(..taken);
            self.text = io::Cursor::new(text);
            if taken > 0 {
                continue;
            } else if !is_valid {
                return Err(invalid());
            }
            match self.reader.read(buffer)? {
                0 if self.pending.is_empty() => return Ok(0),
                0 => return Err(invalid()),
                got => self.pending.extend(&buffer[..got]),
            }
        }
    }
}
