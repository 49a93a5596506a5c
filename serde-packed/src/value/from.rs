//! Conversions into a `Value`.
//!
//! There is no second one from a `Vec` of numbers or from a `BTreeMap`: `Value::from(vec![1, 2])` and
//! `Value::from(BTreeMap::new())` would then no longer compile.

use super::Value;
use alloc::{borrow::Cow, boxed::Box, collections::BTreeMap, string::String, vec::Vec};

macro_rules! conversions {
    ($($variant:ident: $($type:ty),*;)*) => {$($(
        impl From<$type> for Value {
            fn from(value: $type) -> Value {
                Value::$variant(value.into())
            }
        }
    )*)*};
}

conversions! {
    Bool: bool;
    Integer: i8, i16, i32, i64, i128, u8, u16, u32, u64;
    Float: f32, f64;
    Bytes: Vec<u8>, &[u8];
    Text: String, &String, &str, Cow<'_, str>, char;
    Array: Vec<Value>, &[Value];
    Map: BTreeMap<Value, Value>;
}

impl From<isize> for Value {
    fn from(n: isize) -> Value {
        Value::Integer(n as i128)
    }
}

impl From<usize> for Value {
    fn from(n: usize) -> Value {
        Value::Integer(n as i128)
    }
}

impl From<u128> for Value {
    /// A number that `Integer` cannot hold becomes a bignum.
    fn from(n: u128) -> Value {
        n.try_into().map_or_else(|_| Value::Tag(2, Box::new(Value::from(&n.to_be_bytes()))), Value::Integer)
    }
}

impl<const N: usize> From<&[u8; N]> for Value {
    fn from(bytes: &[u8; N]) -> Value {
        Value::Bytes(bytes.into())
    }
}

impl From<()> for Value {
    fn from((): ()) -> Value {
        Value::Null
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::Null, Into::into)
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    /// Collects an array.
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Value {
        Value::Array(items.into_iter().map(Into::into).collect())
    }
}

impl<K: Into<Value>, V: Into<Value>> FromIterator<(K, V)> for Value {
    /// Collects a map.
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Value {
        Value::Map(pairs.into_iter().map(|(key, value)| (key.into(), value.into())).collect())
    }
}
