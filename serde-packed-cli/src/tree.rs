//! CBOR as it is written, for turning it into JSON and for measuring its parts.

use crate::{Failure, Result};
use ciborium_ll::{Decoder, Encoder, Header};
use serde_packed::{RawValue, Unpacker};
use std::ops::Range;

pub struct Node<'a> {
    pub place: Range<usize>,
    pub kind: Kind<'a>,
    pub bytes: &'a [u8],
}

/// One item in diagnostic notation on one line, with any references as they are written.
pub fn notation(item: &[u8]) -> String {
    let as_written = Unpacker::new().unpacking(false).max_depth(usize::MAX);
    as_written.from_slice::<RawValue<'_>>(item).map_or_else(|_| "?".into(), |item| item.to_string())
}

/// The items as one array.
pub fn array(items: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let mut array = Vec::new();
    push(&mut array, Header::Array(Some(items.len())));
    items.iter().for_each(|item| array.extend_from_slice(item.as_ref()));
    array
}

pub fn push(out: &mut Vec<u8>, header: Header) {
    // Writing to a vector cannot fail.
    let _ = Encoder::from(out).push(header);
}

pub enum Kind<'a> {
    Integer(i128),
    Float(f64),
    Simple(u8),
    /// Whether it is text, and its chunks.
    String(bool, Vec<&'a [u8]>),
    Array(Vec<Node<'a>>),
    /// Keys and values in turn.
    Map(Vec<Node<'a>>),
    Tag(u64, Box<Node<'a>>),
}

/// The head at `pos`, and the position after it.
fn head(bytes: &[u8], pos: usize) -> Result<(Header, usize)> {
    let mut decoder = Decoder::from(bytes.get(pos..).unwrap_or_default());
    match decoder.pull() {
        Ok(header) => Ok((header, pos + decoder.offset())),
        Err(ciborium_ll::Error::Io(_)) => {
            Err(Failure::Input(format!("it ends inside an item, at offset {}", bytes.len())))
        }
        Err(ciborium_ll::Error::Syntax(_)) => Err(unexpected(pos)),
    }
}

fn unexpected(pos: usize) -> Failure {
    Failure::Input(format!("unexpected byte at offset {pos}"))
}

/// Parses the item at `pos`, which the library has found well-formed and not too deep.
pub fn parse(bytes: &[u8], pos: usize) -> Result<Node<'_>> {
    let (header, mut end) = head(bytes, pos)?;
    let mut members = |count: Option<usize>| -> Result<Vec<Node<'_>>> {
        let mut members = Vec::new();
        while count.map_or(bytes.get(end) != Some(&0xff), |count| members.len() < count) {
            let member = parse(bytes, end)?;
            end = member.place.end;
            members.push(member);
        }
        end += usize::from(count.is_none());
        Ok(members)
    };
    let is_text = matches!(header, Header::Text(_));
    let kind = match header {
        Header::Positive(n) => Kind::Integer(n.into()),
        Header::Negative(n) => Kind::Integer(!i128::from(n)),
        Header::Float(value) => Kind::Float(value),
        Header::Simple(n) => Kind::Simple(n),
        Header::Array(count) => Kind::Array(members(count)?),
        Header::Map(count) => Kind::Map(members(count.map(|pairs| pairs.saturating_mul(2)))?),
        Header::Tag(number) => Kind::Tag(number, members(Some(1))?.remove(0).into()),
        Header::Bytes(None) | Header::Text(None) => {
            let chunks = members(None)?.into_iter().flat_map(|chunk| {
                if let Kind::String(_, one) = chunk.kind {
                    one
                } else {
                    Vec::new()
                }
            });
            Kind::String(is_text, chunks.collect())
        }
        Header::Bytes(Some(len)) | Header::Text(Some(len)) => {
            end += len;
            Kind::String(is_text, vec![bytes.get(end - len..end).ok_or_else(|| unexpected(pos))?])
        }
        Header::Break => return Err(unexpected(pos)),
    };
    Ok(Node { place: pos..end, kind, bytes: &bytes[pos..end] })
}
