//! The mistakes that would otherwise be silent.

use super::marks::{Kind, Mark};
use crate::parse::{is_named, nested, Serde};
use proc_macro2::Span;
use syn::{Attribute, Error, Field, GenericArgument, PathArguments, Result, Type};

pub fn derives(attributes: &[Attribute], name: &str) -> bool {
    let mut all = attributes.iter().filter(|a| a.path().is_ident("derive")).flat_map(|a| nested(a).unwrap_or_default());
    all.any(|meta| is_named(meta.path(), name))
}

/// Checks what is on the struct or enum itself.
pub fn container(attributes: &[Attribute], serde: &Serde) -> Result<()> {
    if !derives(attributes, "Serialize") {
        return Err(Error::new(
            Span::call_site(),
            "`#[packed]` must come above `#[derive(Serialize)]`, and has no effect without it",
        ));
    }
    if serde.has(&["into"]) {
        return Err(Error::new(
            Span::call_site(),
            "`#[packed]` has no effect with `#[serde(into)]`: mark the other type",
        ));
    }
    Ok(())
}

/// Why serde would never pass on a mark on the field, if it would not.
pub fn unmarkable(serde: &Serde) -> Option<&'static str> {
    if serde.is_skipped() {
        Some("a mark has no effect on a field that is not serialized")
    } else if serde.has(&["flatten"]) {
        Some("serde drops a mark on a flattened field: mark the fields of its type")
    } else {
        None
    }
}

/// Why a mark could do nothing for the field's type, if it could not.
pub fn useless(mark: &Mark, field: &Field, serde: &Serde) -> Option<&'static str> {
    if serde.has(&["with", "serialize_with"]) {
        return None;
    }
    const NUMBERS: [&str; 14] =
        ["u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize", "f32", "f64"];
    match mark.kind {
        Kind::Share => is_one_of(&field.ty, &["bool"], false).then_some("`share` has no effect on a value of one byte"),
        _ => (is_one_of(&field.ty, &NUMBERS, true) || is_one_of(&field.ty, &["bool", "char"], true))
            .then_some("an affix has no effect on a field with no strings (for bytes, use `serde_bytes`)"),
    }
}

/// Why a type that derives `Deserialize` could not read back what the mark writes for the field, if it could not.
pub fn unreadable(mark: &Mark, field: &Field, serde: &Serde) -> Option<&'static str> {
    let is_derived = !serde.has(&["with", "deserialize_with", "skip_deserializing"]);
    (is_derived && !matches!(mark.kind, Kind::Share) && borrows_a_string(&field.ty))
        .then_some("a string with an affix is in two pieces, so it cannot be borrowed: use `String` or `Cow<str>`")
}

/// Whether the type is a reference, which serde reads only by borrowing a string, or has one among its values.
fn borrows_a_string(ty: &Type) -> bool {
    match ty {
        Type::Reference(_) => true,
        Type::Group(group) => borrows_a_string(&group.elem),
        Type::Paren(inner) => borrows_a_string(&inner.elem),
        Type::Array(array) => borrows_a_string(&array.elem),
        Type::Slice(slice) => borrows_a_string(&slice.elem),
        Type::Tuple(tuple) => tuple.elems.iter().any(borrows_a_string),
        Type::Path(path) => path.path.segments.last().is_some_and(|segment| {
            let PathArguments::AngleBracketed(inner) = &segment.arguments else { return false };
            let name = segment.ident.to_string();
            // A map's keys are never taken apart, and `PhantomData` has no value.
            let mut values =
                inner.args.iter().skip(usize::from(name.ends_with("Map"))).filter(|_| name != "PhantomData");
            values.any(|argument| matches!(argument, GenericArgument::Type(ty) if borrows_a_string(ty)))
        }),
        _ => false,
    }
}

/// Whether the type is `()` or one of `names`, optional or not, or with `lists` a list of those.
fn is_one_of(ty: &Type, names: &[&str], lists: bool) -> bool {
    match ty {
        Type::Group(group) => is_one_of(&group.elem, names, lists),
        Type::Reference(reference) => is_one_of(&reference.elem, names, lists),
        Type::Array(array) => lists && is_one_of(&array.elem, names, lists),
        Type::Slice(slice) => lists && is_one_of(&slice.elem, names, lists),
        Type::Tuple(tuple) => tuple.elems.iter().all(|ty| lists && is_one_of(ty, names, lists)),
        Type::Path(path) if path.qself.is_none() && path.path.segments.len() == 1 => {
            let segment = &path.path.segments[0];
            match &segment.arguments {
                PathArguments::AngleBracketed(inner)
                    if segment.ident == "Option" || lists && segment.ident == "Vec" =>
                {
                    matches!(inner.args.first(), Some(GenericArgument::Type(ty)) if is_one_of(ty, names, lists))
                }
                _ => names.iter().any(|name| segment.ident == name),
            }
        }
        _ => false,
    }
}
