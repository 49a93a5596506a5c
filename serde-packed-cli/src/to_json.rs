//! Plain CBOR to JSON, after RFC 8949 section 6.1.

use crate::tree::{self, Kind, Node};
use crate::{advice, text, Failure, Result};
use base64::prelude::{Engine, BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD};
use std::collections::HashMap;
use std::fmt::Write;

/// The item as one line.
pub fn line(plain: &[u8]) -> Result<Vec<u8>> {
    let mut out = String::new();
    let item = tree::parse(plain, 0)?;
    expect_droppable_tags(&item)?;
    write(&item, 21, &mut out)?;
    Ok((out + "\n").into_bytes())
}

/// JSON has no tags, and what is inside another scheme's reference is only an index, in a key as in a value.
fn expect_droppable_tags(node: &Node<'_>) -> Result<()> {
    match &node.kind {
        Kind::Array(members) | Kind::Map(members) => members.iter().try_for_each(expect_droppable_tags),
        Kind::Tag(tag, content) => {
            let remedy = "or read it with --foreign, or leave out --json to keep the tag";
            serde_packed::tags::expect_droppable(*tag).map_err(|error| advice::with_remedy(&error, remedy))?;
            expect_droppable_tags(content)
        }
        _ => Ok(()),
    }
}

/// `bytes_as` is the nearest of the tags 21 to 23 around the node.
fn write(node: &Node<'_>, bytes_as: u64, out: &mut String) -> Result<()> {
    // Writing to a string cannot fail.
    let _ = match &node.kind {
        Kind::Integer(n) => write!(out, "{n}"),
        Kind::Float(value) if value.is_finite() => write!(out, "{value:?}"),
        Kind::Simple(n @ (20 | 21)) => write!(out, "{}", *n == 21),
        Kind::Float(_) | Kind::Simple(_) => out.write_str("null"),
        Kind::String(true, chunks) => {
            text::push_quoted(&String::from_utf8_lossy(&chunks.concat()), out);
            Ok(())
        }
        Kind::String(false, chunks) => match bytes_as {
            21 => write!(out, "\"{}\"", BASE64_URL_SAFE_NO_PAD.encode(chunks.concat())),
            22 => write!(out, "\"{}\"", BASE64_STANDARD.encode(chunks.concat())),
            _ => write!(out, "\"{}\"", chunks.concat().iter().map(|byte| format!("{byte:02X}")).collect::<String>()),
        },
        Kind::Array(elements) => {
            out.push('[');
            for (i, element) in elements.iter().enumerate() {
                out.extend((i > 0).then_some(','));
                write(element, bytes_as, out)?;
            }
            out.write_char(']')
        }
        Kind::Map(members) => {
            expect_distinct_names(members)?;
            out.push('{');
            for (i, pair) in members.chunks_exact(2).enumerate() {
                out.extend((i > 0).then_some(','));
                text::push_quoted(&name(&pair[0]), out);
                out.push(':');
                write(&pair[1], bytes_as, out)?;
            }
            out.write_char('}')
        }
        Kind::Tag(tag, content) => match (tag, &content.kind) {
            (2 | 3, Kind::String(false, chunks)) => bignum(&chunks.concat(), *tag == 3, out),
            (4, Kind::Array(_)) => out.write_str(&decimal(node.bytes)?),
            (21..=23, _) => return write(content, *tag, out),
            _ => return write(content, bytes_as, out),
        },
    };
    Ok(())
}

fn is_text(key: &Node<'_>) -> bool {
    matches!(key.kind, Kind::String(true, _))
}

/// A key as JSON has it: its text, or else its diagnostic notation.
fn name(key: &Node<'_>) -> String {
    match &key.kind {
        Kind::String(true, chunks) => String::from_utf8_lossy(&chunks.concat()).into_owned(),
        _ => tree::notation(key.bytes),
    }
}

/// Fails if a key that is not text would get the same name as a text key of its map.
fn expect_distinct_names(members: &[Node<'_>]) -> Result<()> {
    let (keys, mut kinds) = (members.iter().step_by(2), HashMap::new());
    if keys.clone().all(is_text) {
        return Ok(());
    }
    for key in keys {
        if kinds.insert(name(key), is_text(key)).is_some_and(|was_text| was_text != is_text(key)) {
            let name = text::shortened(&name(key), 60).into_owned();
            return Err(Failure::Input(format!(
                "a map has the keys {name} and {name:?}, which JSON cannot tell apart"
            )));
        }
    }
    Ok(())
}

/// A decimal fraction as a number, with all its digits.
fn decimal(item: &[u8]) -> Result<String> {
    Ok(serde_packed::with::decimal::deserialize(&mut serde_packed::Deserializer::from_slice(item))?)
}

/// A number if it fits in 128 bits, and otherwise a string.
fn bignum(bytes: &[u8], negative: bool, out: &mut String) -> std::fmt::Result {
    let magnitude = bytes.iter().try_fold(0u128, |n, &byte| Some(n.checked_mul(256)? | u128::from(byte)));
    match magnitude.and_then(|n| n.checked_add(negative.into())) {
        Some(n) => write!(out, "{}{n}", if negative { "-" } else { "" }),
        None => write!(out, "\"{}{}\"", if negative { "~" } else { "" }, BASE64_URL_SAFE_NO_PAD.encode(bytes)),
    }
}
