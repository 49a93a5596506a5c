//! What we guess about types of other crates. Every use of `type_name` in the library is here.
//!
//! Serde gives a deserializer one call to a visitor, and no way to ask what the visitor accepts. In a
//! few places the choice of call decides whether a tag is kept, and there are two clues:
//!
//! - `Visitor::expecting` passes through every wrapper, so it comes first.
//! - `type_name` is all there is where there is no such text, as for a serializer. It also spares the call where a
//!   visitor cannot be meant, and lets the reader with no allocator leave out code for what a visitor refuses.
//!
//! The standard library promises nothing about a type's name, and erased-serde hides it. So a name
//! that is not known leads to the slower way or to an error. The tests pin each guess, bare and wrapped.

use crate::names;
use core::any::type_name;
use core::fmt::{self, Write};
use serde::de::{DeserializeSeed, Expected, Visitor};

/// A `fmt::Write` that checks whether the text written to it has a given prefix. `missing` is the part of the prefix
/// that has not come yet.
struct Begins<'a> {
    missing: &'a [u8],
}

impl Write for Begins<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let (wanted, rest) = self.missing.split_at(text.len().min(self.missing.len()));
        if !text.as_bytes().starts_with(wanted) {
            return Err(fmt::Error);
        }
        self.missing = rest;
        Ok(())
    }
}

/// Whether the visitor's `expecting` message begins with `text`. It is formatted with the flag `#`, by which our own
/// visitors know that our reader is asking.
#[inline(never)]
fn expects(visitor: &dyn Expected, text: &str) -> bool {
    let mut begins = Begins { missing: text.as_bytes() };
    write!(begins, "{visitor:#}").is_ok() && begins.missing.is_empty()
}

/// Tells the visitor of a `#[keyed]` type that the deserializer is ours, in case a wrapper hides that. A visitor of
/// size zero, such as serde derives, has nowhere to note it and is not told.
#[inline(always)]
pub fn announce_reader<'de, V: Visitor<'de>>(visitor: &V) {
    if size_of::<V>() != 0 {
        expects(visitor, "");
    }
}

/// Whether the visitor is that of our `Value`.
pub fn is_our_value(visitor: &dyn Expected) -> bool {
    cfg!(feature = "alloc") && expects(visitor, names::VALUE)
}

/// Whether the visitor is that of ciborium's `Value`.
pub fn is_ciborium_value(visitor: &dyn Expected) -> bool {
    expects(visitor, "a valid CBOR item")
}

/// Whether the visitor is that of a struct or a struct variant, as serde derives them.
#[cfg(feature = "alloc")]
pub fn is_struct(visitor: &dyn Expected) -> bool {
    expects(visitor, "struct ")
}

/// Whether the visitor is one that serde derives, whatever text `expecting` has given it.
#[cfg(feature = "alloc")]
pub fn is_derived_visitor<V>() -> bool {
    type_name::<V>().contains("::deserialize::__Visitor")
}

/// Whether `V` may be the visitor of ciborium's `Value`, or a wrapper around it. A wrapper is generic over the visitor
/// inside it, or holds a pointer to it. The answer is known at compile time.
#[inline(always)]
pub fn may_be_ciborium_value<V>() -> bool {
    match type_name::<V>().as_bytes() {
        [b'c', b'i', b'b', b'o', b'r', b'i', b'u', b'm', b':', ..] => true,
        // With no allocator, a wrapper is not worth the flash that asking takes.
        name => cfg!(feature = "alloc") && !is_of_serde::<V>() && (size_of::<V>() != 0 || name.ends_with(b">")),
    }
}

/// Whether the visitor is one of serde's own, with no wrapper. These are slice patterns since the compiler evaluates
/// those even in a build for size.
#[inline(always)]
pub fn is_of_serde<V>() -> bool {
    match type_name::<V>().as_bytes() {
        [b's', b'e', b'r', b'd', b'e', rest @ ..] => {
            matches!(rest, [b':', ..] | [b'_', b'c', b'o', b'r', b'e', b':', ..])
        }
        _ => false,
    }
}

/// Whether the visitor is serde's own for a `bool` or a number, which takes only items that are all head.
#[inline(always)]
pub fn is_primitive<V>() -> bool {
    // Serde calls these visitors `PrimitiveVisitor` and `BoolVisitor`.
    is_of_serde::<V>()
        && matches!(
            type_name::<V>().as_bytes(),
            [.., b'i', b'v', b'e', _, _, _, _, _, _, _] | [.., b'B', b'o', b'o', b'l', _, _, _, _, _, _, _]
        )
}

/// Whether a seed is the one that serde derives for the fields of a struct or the variants of an enum, with no
/// wrapper. It takes text, bytes and unsigned integers. With `flatten` it keeps unknown keys, and its value is larger.
#[inline(always)]
pub fn is_derived_identifier<'de, S: DeserializeSeed<'de>>() -> bool {
    // The type of a derived seed is `core::marker::PhantomData<...::__Field>`.
    let is_named_so = matches!(
        type_name::<S>().as_bytes(),
        [b'c', b'o', b'r', b'e', b':', .., b':', b'_', b'_', b'F', b'i', b'e', b'l', b'd', b'>']
    );
    is_named_so && size_of::<S::Value>() <= 2
}

/// Whether the visitor fills serde_json's `Value`, or a buffer like serde's for untagged enums and
/// `flatten`. Those would take a tag for a newtype, and go on to fail for it.
pub fn fails_for_tags<'de, V: Visitor<'de>>(visitor: &V) -> bool {
    const TEXTS: [&str; 6] =
        ["any value", "any valid JSON value", "anything at all", "a type tag `", "internally tagged ", "unit variant "];
    // The name of the crate erased-serde ends like serde's, so it matches too.
    const CRATES: [&str; 4] = ["serde::", "serde_core::", "serde_json::", "serde_with::"];
    let is_from_those = || CRATES.iter().any(|path| type_name::<V>().contains(path));
    is_of_serde::<V>()
        || type_name::<V::Value>().starts_with("serde_json::")
        || is_from_those() && TEXTS.iter().any(|text| expects(visitor, text))
}

/// A type's name, to show, or to tell it from others. Two types may have the same one.
#[cfg(feature = "alloc")]
pub fn name_of<T>() -> &'static str {
    type_name::<T>()
}

/// Whether two types are the same, where one is ours. By its error type, a serializer is ours or wraps ours.
#[cfg(any(feature = "alloc", feature = "derive"))]
#[inline(always)]
pub fn is_same<A, B>() -> bool {
    type_name::<A>() == type_name::<B>()
}

#[cfg(feature = "derive")]
#[inline(always)]
pub fn is_of_erased_serde<T>() -> bool {
    type_name::<T>().starts_with("erased_serde::")
}
