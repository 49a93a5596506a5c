//! The order and equality of values: those of their encodings, found without encoding them.

use super::Value;
use crate::wire::{self, float, Head};
use core::cmp::Ordering;
use core::hash::{Hash, Hasher};

impl Value {
    /// What orders values of different kinds, and floats: the major type or first byte, and the bits.
    fn head(&self) -> (u8, u64) {
        let first = match self {
            Value::Integer(0..) => wire::UINT,
            Value::Integer(_) => wire::NINT,
            Value::Bytes(_) => wire::BYTES,
            Value::Text(_) => wire::TEXT,
            Value::Array(_) => wire::ARRAY,
            Value::Map(_) => wire::MAP,
            Value::Tag(..) => wire::TAG,
            Value::Bool(value) => wire::FALSE + u8::from(*value),
            Value::Null => wire::NULL,
            Value::Float(value) => {
                let Head { byte, arg, .. } = float::narrowest(*value);
                return (byte, arg);
            }
            Value::__Hidden => wire::BREAK,
        };
        (first, 0)
    }
}

impl Ord for Value {
    /// Keys can be long arrays that differ only at their ends, so each kind has a short way.
    #[inline]
    fn cmp(&self, other: &Value) -> Ordering {
        match (self, other) {
            (Value::Text(a), Value::Text(b)) => a.len().cmp(&b.len()).then_with(|| a.cmp(b)),
            (Value::Integer(a), Value::Integer(b)) if *a >= 0 && *b >= 0 => a.cmp(b),
            (Value::Integer(a), Value::Integer(b)) => b.cmp(a),
            (Value::Float(a), Value::Float(b)) if a.to_bits() == b.to_bits() => Ordering::Equal,
            (Value::Bool(a), Value::Bool(b)) => a.cmp(b),
            (Value::Null, Value::Null) => Ordering::Equal,
            _ => compare_others(self, other),
        }
    }
}

#[inline]
fn compare_others(a: &Value, b: &Value) -> Ordering {
    match (a, b) {
        (Value::Bytes(a), Value::Bytes(b)) => a.len().cmp(&b.len()).then_with(|| a.cmp(b)),
        (Value::Array(a), Value::Array(b)) => a.len().cmp(&b.len()).then_with(|| a.cmp(b)),
        (Value::Map(a), Value::Map(b)) => a.len().cmp(&b.len()).then_with(|| a.cmp(b)),
        (Value::Tag(first, a), Value::Tag(second, b)) => first.cmp(second).then_with(|| a.cmp(b)),
        _ => a.head().cmp(&b.head()),
    }
}

impl PartialOrd for Value {
    #[inline]
    fn partial_cmp(&self, other: &Value) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Value) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.head().hash(state);
        match self {
            Value::Integer(n) => n.hash(state),
            Value::Bytes(bytes) => bytes.hash(state),
            Value::Text(text) => text.hash(state),
            Value::Array(items) => items.hash(state),
            Value::Map(pairs) => pairs.hash(state),
            Value::Tag(tag, content) => (tag, content).hash(state),
            _ => {}
        }
    }
}
