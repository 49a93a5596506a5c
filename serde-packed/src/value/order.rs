//! The order of values: that of their encodings, found without encoding them.

use super::Value;
use crate::wire::{self, float, Head};
use core::cmp::Ordering;

impl Value {
    /// The first byte and the argument of the value's head, with integers of any size as integers.
    #[inline]
    fn head(&self) -> (u8, u128) {
        let counted = |major: u8, count: usize| (major, count as u128);
        match self {
            Value::Integer(n) => (if *n < 0 { wire::NINT } else { wire::UINT }, n.unsigned_abs()),
            Value::Bytes(bytes) => counted(wire::BYTES, bytes.len()),
            Value::Text(text) => counted(wire::TEXT, text.len()),
            Value::Array(items) => counted(wire::ARRAY, items.len()),
            Value::Map(pairs) => counted(wire::MAP, pairs.len()),
            Value::Tag(tag, _) => (wire::TAG, (*tag).into()),
            Value::Bool(value) => (wire::FALSE + u8::from(*value), 0),
            Value::Null => (wire::NULL, 0),
            Value::Float(value) => {
                let Head { byte, arg, .. } = float::narrowest(*value);
                (byte, arg.into())
            }
            Value::__Hidden => (wire::BREAK, 0),
        }
    }
}

impl Ord for Value {
    #[inline]
    fn cmp(&self, other: &Value) -> Ordering {
        match (self, other) {
            (Value::Text(a), Value::Text(b)) => a.len().cmp(&b.len()).then_with(|| a.cmp(b)),
            _ => by_head_and_content(self, other),
        }
    }
}

fn by_head_and_content(a: &Value, b: &Value) -> Ordering {
    a.head().cmp(&b.head()).then_with(|| match (a, b) {
        (Value::Bytes(a), Value::Bytes(b)) => a.cmp(b),
        (Value::Array(a), Value::Array(b)) => a.cmp(b),
        (Value::Map(a), Value::Map(b)) => a.cmp(b),
        (Value::Tag(_, a), Value::Tag(_, b)) => a.cmp(b),
        _ => Ordering::Equal,
    })
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Value) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}
