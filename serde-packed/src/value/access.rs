//! Looking into a `Value`: its parts by key, index or pointer, and its content by kind.

use super::Value;
use crate::pointer::{Index, Pointer, Step};
use alloc::{collections::BTreeMap, vec::Vec};
use core::{mem, ops};

/// Going to a part sees through tags, so it finds the same with and without the feature `tags`.
impl Value {
    /// The value under a key, or the element at an index.
    pub fn get(&self, index: impl Index) -> Option<&Value> {
        self.step(index.__step())
    }

    /// The value under a key or the element at an index, for changing it.
    pub fn get_mut(&mut self, index: impl Index) -> Option<&mut Value> {
        self.step_mut(index.__step())
    }

    /// The part at an RFC 6901 pointer. A number also matches an integer key, if no text key does.
    pub fn pointer(&self, pointer: &str) -> Option<&Value> {
        Pointer::parse(pointer).ok()?.try_fold(self, Value::step)
    }

    /// Takes the value, and leaves `Null`.
    pub fn take(&mut self) -> Value {
        mem::take(self)
    }

    fn step(&self, step: Step<'_>) -> Option<&Value> {
        match self {
            Value::Tag(_, content) => content.step(step),
            Value::Array(items) => items.get(step.index()?),
            Value::Map(pairs) => keys(step).find_map(|key| pairs.get(&key)),
            _ => None,
        }
    }

    fn step_mut(&mut self, step: Step<'_>) -> Option<&mut Value> {
        match self {
            Value::Tag(_, content) => content.step_mut(step),
            Value::Array(items) => items.get_mut(step.index()?),
            Value::Map(pairs) => pairs.get_mut(&keys(step).find(|key| pairs.contains_key(key))?),
            _ => None,
        }
    }

    fn step_or_insert(&mut self, step: Step<'_>) -> Option<&mut Value> {
        if self.is_null() {
            *self = Value::Map(BTreeMap::new());
        }
        match self {
            Value::Tag(_, content) => content.step_or_insert(step),
            Value::Map(pairs) => Some(pairs.entry(keys(step).next()?).or_default()),
            _ => self.step_mut(step),
        }
    }
}

/// The keys that a pointer's step may stand for, with the preferred one first.
fn keys(step: Step<'_>) -> impl Iterator<Item = Value> {
    step.text().map(Value::Text).into_iter().chain(step.integer.map(Value::Integer))
}

impl<I: Index> ops::Index<I> for Value {
    type Output = Value;

    /// The value under a key or the element at an index, or `Null` where there is no such part.
    fn index(&self, index: I) -> &Value {
        self.get(index).unwrap_or(&Value::Null)
    }
}

impl<I: Index> ops::IndexMut<I> for Value {
    /// Adds a key that a map lacks, and makes `Null` a map first.
    ///
    /// # Panics
    /// If an array has no such element, or the value is of another kind. [`Value::get_mut`] does not.
    #[track_caller]
    fn index_mut(&mut self, index: I) -> &mut Value {
        self.step_or_insert(index.__step()).expect("the value is neither a map, nor an array that has this index")
    }
}

macro_rules! kinds {
    ($($is:ident $as:ident $what:literal: $type:ty, $pattern:pat => $content:expr;)*) => {$(
        #[doc = concat!("The content, if it is ", $what, ".")]
        pub fn $as(&self) -> Option<$type> {
            match self {
                $pattern => $content,
                _ => None,
            }
        }

        #[doc = concat!("Whether it is ", $what, ".")]
        pub fn $is(&self) -> bool {
            self.$as().is_some()
        }
    )*};
}

/// To these methods, a tagged value is a tag, and not its content.
impl Value {
    kinds! {
        is_null as_null "`Null`": (), Value::Null => Some(());
        is_bool as_bool "`true` or `false`": bool, Value::Bool(value) => Some(*value);
        is_integer as_integer "an integer": i128, Value::Integer(n) => Some(*n);
        is_i64 as_i64 "an integer that fits an `i64`": i64, Value::Integer(n) => (*n).try_into().ok();
        is_u64 as_u64 "an integer that fits a `u64`": u64, Value::Integer(n) => (*n).try_into().ok();
        is_float as_float "a float": f64, Value::Float(value) => Some(*value);
        is_bytes as_bytes "a byte string": &[u8], Value::Bytes(bytes) => Some(bytes);
        is_text as_text "text": &str, Value::Text(text) => Some(text);
        is_string as_str "text, by serde_json's name": &str, Value::Text(text) => Some(text);
        is_array as_array "an array": &Vec<Value>, Value::Array(items) => Some(items);
        is_map as_map "a map": &BTreeMap<Value, Value>, Value::Map(pairs) => Some(pairs);
        is_tag as_tag "a tagged value": (u64, &Value), Value::Tag(tag, content) => Some((*tag, content));
    }

    /// A float, or an integer as the nearest float.
    pub fn as_f64(&self) -> Option<f64> {
        self.as_float().or(self.as_integer().map(|n| n as f64))
    }

    /// Whether it is an integer or a float.
    pub fn is_number(&self) -> bool {
        self.as_f64().is_some()
    }

    /// The elements for changing them, if it is an array.
    pub fn as_array_mut(&mut self) -> Option<&mut Vec<Value>> {
        match self {
            Value::Array(items) => Some(items),
            _ => None,
        }
    }

    /// The pairs for changing them, if it is a map.
    pub fn as_map_mut(&mut self) -> Option<&mut BTreeMap<Value, Value>> {
        match self {
            Value::Map(pairs) => Some(pairs),
            _ => None,
        }
    }
}
