//! The bounds that serde would infer. It stops doing so for a field with `serialize_with`, and
//! cannot for an impl that is ours.

use crate::parse::Serde;
use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{
    parse_quote, Attribute, DeriveInput, Field, GenericArgument, Generics, Lifetime, LitStr, Meta, Path, PathArguments,
    Result, Type, TypePath, WherePredicate,
};

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Writing,
    Reading,
}

impl Direction {
    /// The word that serde's attributes have for this direction.
    fn side(self) -> &'static str {
        match self {
            Direction::Writing => "serialize",
            Direction::Reading => "deserialize",
        }
    }

    pub fn skips(self, field: &Serde) -> bool {
        match self {
            Direction::Writing => field.has(&["skip", "skip_serializing"]),
            Direction::Reading => field.has(&["skip", "skip_deserializing"]),
        }
    }
}

/// The generics of serde's impl for a type with these fields. For reading, they begin with `'de`.
pub fn of_impl(input: &DeriveInput, fields: &[Field], serde: &Path, direction: Direction) -> Result<Generics> {
    let (container, side) = (Serde::of(&input.attrs), direction.side());
    let (given, is_reading) = (container.bound(side)?, direction == Direction::Reading);
    let needed: Path =
        if is_reading { parse_quote!(#serde::Deserialize<'de>) } else { parse_quote!(#serde::Serialize) };
    let default: Path = parse_quote!(::core::default::Default);
    let uses_default = |serde: &Serde| serde.has(&["default"]) && serde.text("default", "").is_none();

    let (mut generics, mut bounds) = (input.generics.clone(), given.clone().unwrap_or_default());
    if is_reading && given.is_none() && uses_default(&container) {
        bounds.push(parse_quote!(Self: #default));
    }
    for field in fields {
        let own = Serde::of(&field.attrs);
        let is_skipped = direction.skips(&own);
        match own.bound(side)? {
            Some(own_bounds) => bounds.extend(own_bounds),
            None if given.is_some() || is_skipped || own.has(&["with", &format!("{side}_with")]) => {}
            None => bounds.extend(inferred(&field.ty, &input.generics, &needed)),
        }
        let has_no_value = is_skipped && !own.has(&["default"]) && !container.has(&["default"]);
        if is_reading && given.is_none() && (uses_default(&own) || has_no_value) {
            bounds.extend(inferred(&field.ty, &input.generics, &default));
        }
        if is_reading && !is_skipped {
            bounds.extend(
                borrowed(&field.ty, &own)?.iter().map(|lifetime| -> WherePredicate { parse_quote!('de: #lifetime) }),
            );
        }
    }
    generics.make_where_clause().predicates.extend(bounds);
    if is_reading {
        generics.params.insert(0, parse_quote!('de));
    }
    Ok(generics)
}

/// The lifetimes for which a field borrows from the input.
fn borrowed(ty: &Type, serde: &Serde) -> Result<Vec<Lifetime>> {
    struct Lifetimes(Vec<Lifetime>);
    impl VisitMut for Lifetimes {
        fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
            self.0.push(lifetime.clone());
        }
    }
    if let Some(listed) = serde.text("borrow", "") {
        return listed.value().split('+').map(syn::parse_str).collect();
    }
    let mut found = Lifetimes(Vec::new());
    if serde.has(&["borrow"]) || is_reference(ty) {
        found.visit_type_mut(&mut ty.clone());
    }
    Ok(found.0)
}

/// Whether it is a reference, optional or not. Serde borrows those without being asked.
fn is_reference(ty: &Type) -> bool {
    match ty {
        Type::Reference(_) => true,
        Type::Group(group) => is_reference(&group.elem),
        Type::Path(path) => path.path.segments.last().is_some_and(|last| match &last.arguments {
            PathArguments::AngleBracketed(inner) if last.ident == "Option" => {
                matches!(inner.args.first(), Some(GenericArgument::Type(ty)) if is_reference(ty))
            }
            _ => false,
        }),
        _ => false,
    }
}

/// `T: bound` for each type parameter in `ty`, or `T::Item: bound` where it has that form.
///
/// A bound on the field's whole type would be simpler, but overflows on recursive types.
pub fn inferred(ty: &Type, generics: &Generics, bound: &Path) -> Vec<WherePredicate> {
    let mut finder = Finder { generics, found: Vec::new() };
    finder.visit_type_mut(&mut ty.clone());
    finder.found.iter().map(|ty| parse_quote!(#ty: #bound)).collect()
}

struct Finder<'a> {
    generics: &'a Generics,
    found: Vec<TypePath>,
}

impl Finder<'_> {
    fn starts_with_parameter(&self, path: &TypePath) -> bool {
        match path.qself.as_ref().map(|qself| &*qself.ty) {
            Some(Type::Path(inner)) => self.starts_with_parameter(inner),
            Some(_) => false,
            None => {
                path.path.leading_colon.is_none()
                    && self.generics.type_params().any(|p| p.ident == path.path.segments[0].ident)
            }
        }
    }
}

impl VisitMut for Finder<'_> {
    fn visit_type_path_mut(&mut self, path: &mut TypePath) {
        if self.starts_with_parameter(path) {
            self.found.push(path.clone());
        } else if path.path.segments.last().is_some_and(|last| last.ident != "PhantomData") {
            visit_mut::visit_type_path_mut(self, path);
        }
    }
}

/// Spells out `Self`, for use where it would mean a helper type.
pub struct ReplaceSelf<'a>(pub &'a Path);

impl VisitMut for ReplaceSelf<'_> {
    fn visit_path_mut(&mut self, path: &mut Path) {
        visit_mut::visit_path_mut(self, path);
        if path.segments.first().is_some_and(|first| first.ident == "Self") {
            path.segments = self.0.segments.iter().chain(path.segments.iter().skip(1)).cloned().collect();
        }
    }

    /// Serde's attributes give paths as text.
    fn visit_attribute_mut(&mut self, attribute: &mut Attribute) {
        let Meta::List(list) = &mut attribute.meta else { return };
        let spell = |token: TokenTree| match syn::parse2::<LitStr>(token.clone().into()) {
            Ok(text) if text.value().starts_with("Self::") => {
                let path = text.value().replacen("Self", &self.0.to_token_stream().to_string(), 1);
                TokenTree::Literal(LitStr::new(&path, text.span()).token())
            }
            _ => token,
        };
        list.tokens = list.tokens.clone().into_iter().map(spell).collect();
    }
}
