//! A tag and what is inside it, in whichever form that comes.
//!
//! The form cannot be chosen by `is_human_readable`: serde's buffer for `flatten` says that it is, whatever it holds.

use crate::tags::Tagged;
use crate::wire::SELF_DESCRIBED;
use alloc::{boxed::Box, format, string::String, vec::Vec};
use core::fmt;
use serde::de::{self, SeqAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub enum Content {
    Integer(i128),
    Float(f64),
    Text(String),
    Bytes(Vec<u8>),
    Pair(Box<[Tagged<Content>; 2]>),
}

/// Reads a value with at most one tag, not counting that which only says that it is CBOR.
pub fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Tagged<Content>, D::Error> {
    match Tagged::<Tagged<Content>>::deserialize(deserializer)? {
        Tagged { tag: None | Some(SELF_DESCRIBED), value } => Ok(value),
        Tagged { tag, value: Tagged { tag: None, value } } => Ok(Tagged::new(tag, value)),
        Tagged { tag: Some(tag), .. } => Err(de::Error::custom(format_args!("tag {tag} has another tag inside it"))),
    }
}

/// The error for a value that is not what was `expected`.
pub fn refuse<E: de::Error>(found: &Tagged<Content>, expected: &str) -> E {
    let content = match &found.value {
        Content::Integer(_) => "an integer",
        Content::Float(float) => &format!("a float ({float})"),
        Content::Text(_) => "text",
        Content::Bytes(bytes) => &format!("{} bytes", bytes.len()),
        Content::Pair(_) => "an array",
    };
    let tag = found.tag.map(|tag| format!(" in tag {tag}")).unwrap_or_default();
    E::invalid_type(Unexpected::Other(&format!("{content}{tag}")), &expected)
}

/// Bytes that are written as a byte string.
pub struct ByteString<'a>(pub &'a [u8]);

impl Serialize for ByteString<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0)
    }
}

impl<'de> Deserialize<'de> for Content {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Content, D::Error> {
        deserializer.deserialize_any(ContentVisitor)
    }
}

struct ContentVisitor;

impl<'de> Visitor<'de> for ContentVisitor {
    type Value = Content;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, a string or an array of two")
    }

    fn visit_i64<E>(self, number: i64) -> Result<Content, E> {
        Ok(Content::Integer(number.into()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Content, E> {
        Ok(Content::Integer(number.into()))
    }

    fn visit_i128<E>(self, number: i128) -> Result<Content, E> {
        Ok(Content::Integer(number))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Content, E> {
        Ok(Content::Float(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Content, E> {
        Ok(Content::Text(text.into()))
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Content, E> {
        Ok(Content::Bytes(bytes.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Content, A::Error> {
        let first = seq.next_element()?.ok_or_else(|| de::Error::invalid_length(0, &self))?;
        let second = seq.next_element()?.ok_or_else(|| de::Error::invalid_length(1, &self))?;
        Ok(Content::Pair(Box::new([first, second])))
    }
}
