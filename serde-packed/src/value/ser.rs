//! Writing a `Value`, and making one from any type.

use super::Value;
use crate::error::Result;
use crate::tags::Tagged;
use serde::ser::{self, Serialize, Serializer};

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> core::result::Result<S::Ok, S::Error> {
        match self {
            Value::Null => serializer.serialize_unit(),
            Value::Bool(value) => serializer.serialize_bool(*value),
            Value::Integer(value) => serializer.serialize_i128(*value),
            Value::Float(value) => serializer.serialize_f64(*value),
            Value::Bytes(bytes) => serializer.serialize_bytes(bytes),
            Value::Text(text) => serializer.serialize_str(text),
            Value::Array(items) => serializer.collect_seq(items),
            Value::Map(pairs) => serializer.collect_map(pairs),
            Value::Tag(tag, content) => Tagged::new(Some(*tag), content).serialize(serializer),
            Value::__Hidden => Err(ser::Error::custom("`Value::__Hidden` is no value")),
        }
    }
}

/// Turns any type into a value, as if it had been written and read back with its tags.
///
/// *Needs the feature `alloc`.*
#[allow(clippy::needless_pass_by_value)]
pub fn to_value<T: Serialize>(value: T) -> Result<Value> {
    Value::from_plain(&crate::encode::plain(&value)?, true)
}
