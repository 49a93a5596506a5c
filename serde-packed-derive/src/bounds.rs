//! The bounds that serde would infer, which it stops doing for a field with `serialize_with`.

use syn::visit_mut::{self, VisitMut};
use syn::{parse_quote, Generics, Path, Type, TypePath, WherePredicate};

/// `T: Serialize` for each type parameter in `ty`, or `T::Item: Serialize` where it has that form.
///
/// A bound on the field's whole type would be simpler, but overflows on recursive types.
pub fn inferred(ty: &Type, generics: &Generics, serde: &Path) -> Vec<WherePredicate> {
    let mut finder = Finder { generics, found: Vec::new() };
    finder.visit_type_mut(&mut ty.clone());
    finder.found.iter().map(|ty| parse_quote!(#ty: #serde::Serialize)).collect()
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
}
