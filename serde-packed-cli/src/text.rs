//! Text as people save and paste it, and text that is safe to show.

use crate::{Failure, Result};
use std::borrow::Cow;
use std::fmt::Write;

#[derive(Clone, Copy)]
struct Encoding {
    /// The bytes in a code unit.
    width: usize,
    little_endian: bool,
}

/// The encoding and the length of the byte-order mark. With no mark, the zero bytes of the first
/// two characters tell, since JSON begins with ASCII.
fn encoding(bytes: &[u8]) -> (Encoding, usize) {
    let (width, little_endian, mark) = match *bytes {
        [0xef, 0xbb, 0xbf, ..] => (1, false, 3),
        [0xff, 0xfe, 0, 0, ..] => (4, true, 4),
        [0, 0, 0xfe, 0xff, ..] => (4, false, 4),
        [0xff, 0xfe, ..] => (2, true, 2),
        [0xfe, 0xff, ..] => (2, false, 2),
        [9..0x7f, 0, 0, 0, ..] => (4, true, 0),
        [0, 0, 0, 9..0x7f, ..] => (4, false, 0),
        [9..0x7f, 0, ..] => (2, true, 0),
        [0, 9..0x7f, ..] => (2, false, 0),
        _ => (1, false, 0),
    };
    (Encoding { width, little_endian }, mark)
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let (Encoding { width, little_endian }, mark) = encoding(bytes);
    let bytes = &bytes[mark..];
    if width == 1 {
        return std::str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| {
            let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
            Failure::Input(format!("line {line} is not UTF-8: save the file as UTF-8 or UTF-16"))
        });
    }
    let push = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    let units = bytes.chunks(width).map(|unit| {
        if little_endian {
            unit.iter().rev().fold(0, push)
        } else {
            unit.iter().fold(0, push)
        }
    });
    let text: Option<String> = match width {
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(|c| c.ok()).collect(),
        _ => units.map(char::from_u32).collect(),
    };
    let text = text.filter(|_| bytes.len() % width == 0);
    text.map(Cow::Owned).ok_or_else(|| Failure::Input(format!("it is not valid UTF-{}", 8 * width)))
}

/// Whether it has a byte-order mark, or begins with ASCII and has no control characters.
pub fn looks_like_text(bytes: &[u8]) -> bool {
    let is_control = |c: char| c < ' ' && !matches!(c, '\t' | '\n' | '\r' | '\x1a' | '\x1e');
    let is_clean = |text: &str| text.starts_with(|c: char| c.is_ascii()) && !text.contains(is_control);
    match encoding(bytes) {
        (_, 1..) => true,
        // Text in a legacy code page is text too, and gets the error that says so.
        (Encoding { width: 1, .. }, _) => {
            let begins_as_json = matches!(bytes.trim_ascii_start(), [b'{' | b'[', ..]);
            is_clean(&String::from_utf8_lossy(bytes)) && (begins_as_json || std::str::from_utf8(bytes).is_ok())
                || begins_as_json && !bytes.contains(&0)
        }
        _ => decode(bytes).is_ok_and(|text| is_clean(&text) && crate::from_json::is_well_formed(&text)),
    }
}

pub fn looks_like_hex(bytes: &[u8]) -> bool {
    decode(bytes).is_ok_and(|text| from_hex(&text).is_ok_and(|bytes| !bytes.is_empty()))
}

/// Reads hex as logs and debuggers print it: in either case, with spaces, commas, colons, brackets,
/// quotes, `0x`, `\x` or `h'…'`, and with comments after `#`.
pub fn from_hex(text: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let bad = |what: String| Failure::Input(format!("line {number}: {what}"));
        let line = line.split('#').next().unwrap_or(line).replace("\\x", " ").replace("h'", " ");
        // The offsets of a hex dump would pass for data.
        if line
            .split_whitespace()
            .next()
            .is_some_and(|first| first.len() > 3 && first.ends_with(':') && first.matches(':').count() == 1)
        {
            return Err(bad("it begins with a label or an offset: paste only the bytes".into()));
        }
        for group in
            line.split(|c: char| c.is_whitespace() || ",:;-[](){}<>'\"".contains(c)).filter(|group| !group.is_empty())
        {
            let unprefixed = group.strip_prefix("0x").or(group.strip_prefix("0X"));
            let digits: Option<Vec<u32>> = unprefixed.unwrap_or(group).chars().map(|c| c.to_digit(16)).collect();
            let shown: String = group.chars().take(20).collect();
            match digits.as_deref() {
                Some(&[digit]) if unprefixed.is_some() => bytes.push(digit as u8),
                Some(digits) if digits.len() % 2 == 0 => {
                    bytes.extend(digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8))
                }
                Some(_) => return Err(bad(format!("`{shown}` has an odd number of hex digits"))),
                None => return Err(bad(format!("`{shown}` is not hex"))),
            }
        }
    }
    Ok(bytes)
}

/// Whether a character could move a terminal's cursor, or reorder what it shows.
fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn push_escaped(c: char, out: &mut String) {
    match c {
        '\n' => out.push_str("\\n"),
        '\r' => out.push_str("\\r"),
        '\t' => out.push_str("\\t"),
        _ if is_unsafe(c) => drop(write!(out, "\\u{:04x}", u32::from(c))),
        _ => out.push(c),
    }
}

/// The text on one line, with such characters escaped.
pub fn escaped(text: &str) -> String {
    let mut out = String::new();
    text.chars().for_each(|c| push_escaped(c, &mut out));
    out
}

/// Appends a string in quotes, as JSON has it.
pub fn push_quoted(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        out.extend(matches!(c, '"' | '\\').then_some('\\'));
        push_escaped(c, out);
    }
    out.push('"');
}

/// The text, cut to `most` characters.
pub fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    text.char_indices().nth(most).map_or(text.into(), |(end, _)| format!("{}…", &text[..end]).into())
}
