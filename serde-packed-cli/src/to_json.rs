//! Plain CBOR to JSON, after RFC 8949 section 6.1.

use crate::tree::{self, Kind, Node};
use crate::{text, Result};
use base64::prelude::{Engine, BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD};
use serde_packed::{tags::Tagged, ErrorKind};
use std::fmt::Write;

/// The item as one line.
pub fn line(plain: &[u8]) -> Result<Vec<u8>> {
    let mut out = String::new();
    let item = tree::parse(plain, 0)?;
    refuse_foreign_references(&item)?;
    write(&item, 21, &mut out);
    Ok((out + "\n").into_bytes())
}

/// JSON has no tags, and what is inside another scheme's reference is only an index.
fn refuse_foreign_references(node: &Node<'_>) -> Result<()> {
    let (tag, content) = match &node.kind {
        Kind::Array(elements) => return elements.iter().try_for_each(refuse_foreign_references),
        Kind::Map(members) => return members.iter().try_for_each(refuse_foreign_references),
        Kind::Tag(tag, content) => (*tag, content),
        _ => return Ok(()),
    };
    // The library refuses to drop the tag of another scheme's reference, so reading one tells whether this is such a
    // tag.
    match serde_packed::from_slice::<()>(&serde_packed::to_vec(&Tagged::new(Some(tag), ()))?) {
        Err(error) if error.kind() == ErrorKind::Dialect => Err(error.into()),
        _ => refuse_foreign_references(content),
    }
}

/// `bytes_as` is the nearest of the tags 21 to 23 around the node.
fn write(node: &Node<'_>, bytes_as: u64, out: &mut String) {
    let _ = match &node.kind {
        Kind::Integer(n) => write!(out, "{n}"),
        Kind::Float(value) if value.is_finite() => write!(out, "{value:?}"),
        Kind::Simple(n @ (20 | 21)) => write!(out, "{}", *n == 21),
        Kind::Float(_) | Kind::Simple(_) => out.write_str("null"),
        Kind::String(true, chunks) => return text::push_quoted(&String::from_utf8_lossy(&chunks.concat()), out),
        Kind::String(false, chunks) => match bytes_as {
            21 => write!(out, "\"{}\"", BASE64_URL_SAFE_NO_PAD.encode(chunks.concat())),
            22 => write!(out, "\"{}\"", BASE64_STANDARD.encode(chunks.concat())),
            _ => write!(out, "\"{}\"", chunks.concat().iter().map(|byte| format!("{byte:02X}")).collect::<String>()),
        },
        Kind::Array(elements) => {
            out.push('[');
            for (i, element) in elements.iter().enumerate() {
                out.extend((i > 0).then_some(','));
                write(element, bytes_as, out);
            }
            out.write_char(']')
        }
        Kind::Map(members) => {
            out.push('{');
            for (i, pair) in members.chunks_exact(2).enumerate() {
                out.extend((i > 0).then_some(','));
                match pair[0].kind {
                    Kind::String(true, _) => write(&pair[0], bytes_as, out),
                    _ => text::push_quoted(&tree::notation(pair[0].bytes), out),
                }
                out.push(':');
                write(&pair[1], bytes_as, out);
            }
            out.write_char('}')
        }
        Kind::Tag(tag, content) => match (tag, &content.kind) {
            (2 | 3, Kind::String(false, chunks)) => bignum(&chunks.concat(), *tag == 3, out),
            (21..=23, _) => return write(content, *tag, out),
            _ => return write(content, bytes_as, out),
        },
    };
}

/// A number if it fits in 128 bits, and otherwise a string.
fn bignum(bytes: &[u8], negative: bool, out: &mut String) -> std::fmt::Result {
    let magnitude = bytes.iter().try_fold(0u128, |n, &byte| Some(n.checked_mul(256)? | u128::from(byte)));
    match magnitude.and_then(|n| n.checked_add(negative.into())) {
        Some(n) => write!(out, "{}{n}", if negative { "-" } else { "" }),
        None => write!(out, "\"{}{}\"", if negative { "~" } else { "" }, BASE64_URL_SAFE_NO_PAD.encode(bytes)),
    }
}
