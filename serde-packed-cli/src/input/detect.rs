//! Telling the input's format from its first bytes, with no more waiting than that takes.
//!
//! Much text happens to be a well-formed sequence of CBOR. So whatever looks like text is taken for
//! JSON, and is an error if it is not. What is whole and valid both ways is not guessed at.

use super::from_json::{self, Syntax};
use super::{encoding, hex};
use crate::arguments::Format;
use crate::{Failure, Result};
use serde_packed::de::ItemReader;
use std::io::{self, Read};

/// The format is decided by at most this many bytes.
const MOST: usize = 64 << 10;
/// Fewer hex digits than this may well be text strings of CBOR.
const FEWEST_DIGITS: usize = 8;

#[derive(Clone, Copy)]
pub enum Expected {
    Given(Format),
    /// CBOR, unless it is plain to see that it is not.
    Cbor,
    Any,
}

/// The format, and the bytes that were read to tell it.
pub fn format(reader: &mut impl Read, expected: Expected) -> Result<(Format, Vec<u8>)> {
    let mut first = Vec::new();
    loop {
        let has_ended = read_more(reader, &mut first)? == 0;
        let is_final = has_ended || first.len() >= MOST;
        let format = match expected {
            Expected::Given(Format::Cbor) => Some(Format::Cbor),
            Expected::Given(format) => (is_final || encoding::is_settled(&first)).then_some(format),
            Expected::Cbor => Some(refuse_text(&first).map(|()| Format::Cbor)?),
            Expected::Any if is_final => Some(at_last(&first, has_ended)?),
            Expected::Any => early(&first),
        };
        if let Some(format) = format {
            return Ok((format, first));
        }
    }
}

fn read_more(reader: &mut impl Read, first: &mut Vec<u8>) -> io::Result<usize> {
    let mut block = vec![0; MOST - first.len()];
    loop {
        match reader.read(&mut block) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            got => return got.inspect(|&got| first.extend(&block[..got])),
        }
    }
}

/// The format, if more bytes could hardly change it.
fn early(first: &[u8]) -> Option<Format> {
    if !encoding::is_settled(first) {
        return None;
    }
    let Some(text) = as_text(first) else {
        return Some(Format::Cbor);
    };
    let has_a_value = text.contains('\n') || begins_as_container(&text);
    (has_a_value && is_json_so_far(first_line(&text)) && count_items(first).is_none()).then_some(Format::Json)
}

fn at_last(first: &[u8], has_ended: bool) -> Result<Format> {
    let Some(text) = as_text(first) else {
        return Ok(Format::Cbor);
    };
    let is_one_item = has_ended && count_items(first) == Some(1);
    let is_json = if has_ended { syntax_of(&text) == Syntax::Whole } else { is_json_so_far(&text) };
    if is_json && count_items(first).is_some_and(|count| count > 0) {
        return Err(Failure::Input("it is valid both as JSON and as CBOR: choose with --from".into()));
    }
    match (is_one_item, is_json) {
        (true, false) if !text.starts_with('"') => Ok(Format::Cbor),
        (_, false) if hex::decode_start(&text).is_some_and(|bytes| !bytes.is_empty()) => {
            Err(Failure::Input("it is neither CBOR nor JSON (for hex digits, use --hex)".into()))
        }
        _ => Ok(Format::Json),
    }
}

/// Fails for JSON or hex that would otherwise be shown as meaningless CBOR, or be waited for.
fn refuse_text(first: &[u8]) -> Result<()> {
    let Some(text) = as_text(first).filter(|_| first.len() > 1 && count_items(first) != Some(1)) else {
        return Ok(());
    };
    if begins_as_container(&text) && is_json_so_far(first_line(&text)) {
        return Err(Failure::Input("it is JSON, not CBOR: give it to `pack`, or use --from json".into()));
    }
    let digits = hex::decode_start(&text).filter(|bytes| 2 * bytes.len() >= FEWEST_DIGITS);
    if digits.is_some_and(|bytes| first.len() >= MOST || count_items(&bytes).is_some()) {
        return Err(Failure::Input("it is hex digits, not CBOR: use --hex (or --from cbor, if it is)".into()));
    }
    Ok(())
}

/// A hint at what else input with these first bytes may be, for the error if it turns out not to be CBOR.
pub fn hint(first: &[u8]) -> &'static str {
    match as_text(first) {
        Some(text) if hex::decode_start(&text).is_some() => " (for hex digits, use --hex)",
        Some(text) if is_json_so_far(&text) || begins_as_container(&text) => " (for JSON, use --from json)",
        None if begins_as_container(&String::from_utf8_lossy(first).replace(['\0', '\u{fffd}'], "")) => {
            " (if it is JSON, save it as UTF-8, or as UTF-16 with a byte-order mark)"
        }
        _ => "",
    }
}

/// How many items of CBOR the bytes are, if they are whole ones.
fn count_items(bytes: &[u8]) -> Option<usize> {
    let (mut items, mut count) = (ItemReader::new(bytes), 0);
    while items.next_item().ok()?.is_some() {
        count += 1;
    }
    Some(count)
}

/// The text, if it has a byte-order mark, or begins with ASCII and has no control characters.
fn as_text(first: &[u8]) -> Option<String> {
    // A crash can leave NUL bytes in a log. In CBOR, `{` or `[` begins a length of eight bytes, the first of them 0.
    let after_nuls = &first[first.iter().take_while(|&&byte| byte == 0).count()..];
    if let (true, [b'{' | b'[', 1..=u8::MAX, ..]) = (first.contains(&0), after_nuls.trim_ascii_start()) {
        return Some(String::from_utf8_lossy(after_nuls).into_owned());
    }
    let text = encoding_rs::UTF_8.decode(first).0.into_owned();
    let is_valid = std::str::from_utf8(first).err().is_none_or(|error| error.error_len().is_none());
    let is_control = |c: char| c < ' ' && !matches!(c, '\t' | '\n' | '\r' | '\x1a' | '\x1e');
    let is_clean = is_valid && text.starts_with(|c: char| c.is_ascii()) && !text.contains(is_control);
    // Text in a legacy code page is text too, and gets the error that says so.
    let is_legacy = begins_as_container(&text) && !first.contains(&0);
    (encoding_rs::Encoding::for_bom(first).is_some() || is_clean || is_legacy).then_some(text)
}

/// A later line may be torn, and the input still JSON.
fn first_line(text: &str) -> &str {
    text.trim_start_matches(super::values::BETWEEN).lines().next().unwrap_or_default()
}

fn begins_as_container(text: &str) -> bool {
    text.trim_start_matches(super::values::BETWEEN).starts_with(['{', '['])
}

fn is_json_so_far(text: &str) -> bool {
    syntax_of(text) != Syntax::Invalid
}

fn syntax_of(text: &str) -> Syntax {
    from_json::syntax(text.replace(super::values::BETWEEN, " ").as_bytes())
}
