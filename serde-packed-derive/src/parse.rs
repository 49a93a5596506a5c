//! Reading and editing the attributes of serde's that bear on ours.

use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut;
use syn::{
    parse_quote, Attribute, DeriveInput, Expr, ExprLit, ExprPath, Lit, LitStr, Meta, Path, Result, Token,
    WherePredicate,
};

/// Whether the path ends in this name.
pub fn is_named(path: &Path, name: &str) -> bool {
    path.segments.last().is_some_and(|last| last.ident == name)
}

/// Takes every attribute of this name off the item and its members.
pub fn strip(input: &mut DeriveInput, name: &str) {
    keep_attributes(input, |path| !is_named(path, name));
}

/// Leaves the item and its members only the attributes whose paths pass a test.
pub fn keep_attributes(input: &mut DeriveInput, test: impl Fn(&Path) -> bool) {
    struct Keep<'a>(&'a dyn Fn(&Path) -> bool);
    impl VisitMut for Keep<'_> {
        fn visit_attributes_mut(&mut self, attributes: &mut Vec<Attribute>) {
            attributes.retain(|attribute| self.0(attribute.path()));
        }
    }
    Keep(&test).visit_derive_input_mut(input);
}

/// Removes the derives with these names, and gives them as they were spelled.
pub fn take_derives(attributes: &mut [Attribute], names: &[&str]) -> Vec<Path> {
    let mut taken = Vec::new();
    for attribute in attributes.iter_mut().filter(|a| a.path().is_ident("derive")) {
        if let (Ok(derives), Meta::List(list)) = (nested(attribute), &mut attribute.meta) {
            let paths = derives.iter().map(|derive| derive.path().clone());
            let (named, kept): (Vec<Path>, Vec<Path>) =
                paths.partition(|path| names.iter().any(|name| is_named(path, name)));
            list.tokens = quote::quote!(#(#kept),*);
            taken.extend(named);
        }
    }
    taken
}

pub fn nested(attribute: &Attribute) -> Result<Punctuated<Meta, Token![,]>> {
    attribute.parse_args_with(Punctuated::parse_terminated)
}

/// Serde's settings on a container, variant or field.
pub struct Serde(Vec<Meta>);

impl Serde {
    /// What does not parse is left for serde to report.
    pub fn of(attributes: &[Attribute]) -> Serde {
        Serde(
            attributes
                .iter()
                .filter(|a| a.path().is_ident("serde"))
                .flat_map(|a| nested(a).unwrap_or_default())
                .collect(),
        )
    }

    pub fn has(&self, keys: &[&str]) -> bool {
        self.0.iter().any(|meta| keys.iter().any(|key| meta.path().is_ident(key)))
    }

    /// The value of `key = "…"`, or of `key(side = "…")`.
    pub fn text(&self, key: &str, side: &str) -> Option<LitStr> {
        self.0.iter().filter(|meta| meta.path().is_ident(key)).find_map(|meta| match meta {
            Meta::List(list) => {
                let sides: Punctuated<Meta, Token![,]> = list.parse_args_with(Punctuated::parse_terminated).ok()?;
                sides.iter().find(|meta| meta.path().is_ident(side)).and_then(literal)
            }
            _ => literal(meta),
        })
    }

    pub fn is_skipped(&self) -> bool {
        self.has(&["skip", "skip_serializing"])
    }

    /// The function that serializes the value, if it is not the type's own.
    pub fn serializer(&self) -> Result<Option<ExprPath>> {
        if let Some(module) = self.text("with", "") {
            let module: ExprPath = module.parse()?;
            return Ok(Some(parse_quote!(#module::serialize)));
        }
        self.text("serialize_with", "").map(|function| function.parse()).transpose()
    }

    /// The path to serde.
    pub fn crate_path(&self) -> Result<Path> {
        self.text("crate", "").map_or(Ok(parse_quote!(::serde)), |path| path.parse())
    }

    /// The bounds that were given for this side, `serialize` or `deserialize`.
    pub fn bound(&self, side: &str) -> Result<Option<Vec<WherePredicate>>> {
        let parse = |bound: LitStr| bound.parse_with(Punctuated::<WherePredicate, Token![,]>::parse_terminated);
        Ok(self.text("bound", side).map(parse).transpose()?.map(Vec::from_iter))
    }
}

fn literal(meta: &Meta) -> Option<LitStr> {
    let mut value = &meta.require_name_value().ok()?.value;
    // A literal that came through `macro_rules!` is inside a group.
    while let Expr::Group(group) = value {
        value = &group.expr;
    }
    match value {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Some(text.clone()),
        _ => None,
    }
}

/// Removes these keys from serde's attributes.
pub fn remove_serde_keys(attributes: &mut [Attribute], keys: &[&str]) {
    for attribute in attributes.iter_mut().filter(|a| a.path().is_ident("serde")) {
        if let (Ok(metas), Meta::List(list)) = (nested(attribute), &mut attribute.meta) {
            let kept = metas.into_iter().filter(|meta| !keys.iter().any(|key| meta.path().is_ident(key)));
            list.tokens = kept.collect::<Punctuated<Meta, Token![,]>>().into_token_stream();
        }
    }
}
