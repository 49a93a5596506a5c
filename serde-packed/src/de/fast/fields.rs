//! Giving a derived struct the number of a field in place of its name, so that it need not compare names.
//!
//! A key that is written out has been compared with the field that comes next, so its number is known. A record's key
//! remembers which field it was last found to be, as the address of that field's name in the struct's static list.
//! Whatever address is stored has a name that is equal to the key, so types and threads may share a key.

use crate::de::engine::walk::FieldNames;
use crate::image::classified::Name;
use core::fmt;
use core::mem::discriminant;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use serde::de::{self, value::U64Deserializer, Deserialize};

/// A key caches the address of a list of fields plus this offset to say that it is none of those fields. No element of
/// the list begins at that address.
const NO_FIELD: usize = 1;

/// The index of `key` in `fields`, from the key's cache. On a miss this gives `None`, and fills the cache for the next
/// call.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn number<T: AsRef<str>>(key: &Name<T>, fields: FieldNames) -> Option<usize> {
    let offset = key.field.load(Relaxed).wrapping_sub(fields.as_ptr() as usize);
    // An offset that is no multiple of the size becomes a huge number.
    let number = offset.rotate_right(size_of::<&str>().ilog2());
    if number < fields.len() {
        return Some(number);
    } else if offset != NO_FIELD {
        remember(key.text.as_ref(), &key.field, fields);
    }
    None
}

#[cold]
#[inline(never)]
fn remember(key: &str, place: &AtomicUsize, fields: FieldNames) {
    let offset = fields.iter().position(|&field| field == key).map_or(NO_FIELD, |number| number * size_of::<&str>());
    place.store(fields.as_ptr() as usize + offset, Relaxed);
}

/// Whether the derived identifier `K` has just `count` fields. If a struct's list of names is longer than
/// that, it has aliases, and a name's place in it is not the field's number. The compiler works most of this out.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn has_exactly<'de, K: Deserialize<'de>>(count: usize) -> bool {
    let field =
        |number: u64| K::deserialize(U64Deserializer::<NoSuchField>::new(number)).ok().map(|key| discriminant(&key));
    let unknown = field(u64::MAX);
    field((count as u64).wrapping_sub(1)) != unknown && field(count as u64) == unknown
}

/// An error with no message, so that probing a derived identifier allocates nothing.
#[derive(Debug)]
struct NoSuchField;

impl fmt::Display for NoSuchField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("no such field")
    }
}

impl core::error::Error for NoSuchField {}

impl de::Error for NoSuchField {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn custom<T>(_: T) -> NoSuchField {
        NoSuchField
    }
}
