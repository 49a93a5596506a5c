//! Reading our attributes, and those of serde's that bear on them.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{parse_quote, Attribute, Error, Expr, ExprLit, ExprPath, Lit, LitStr, Meta, Result, Token, WherePredicate};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Share,
    Prefix,
    Suffix,
}

#[derive(Clone)]
pub struct Mark {
    pub kind: Kind,
    pub affix: Option<LitStr>,
    pub span: Span,
}

/// Adds the marks in the arguments of one `#[packed(…)]`.
pub fn add_marks(arguments: TokenStream, marks: &mut Vec<Mark>) -> Result<()> {
    let parser = syn::meta::parser(|meta| {
        let kind = match meta.path.get_ident().map(ToString::to_string).as_deref() {
            Some("share") => Kind::Share,
            Some("prefix") => Kind::Prefix,
            Some("suffix") => Kind::Suffix,
            _ => return Err(meta.error("unknown mark: expected `share`, `prefix` or `suffix`")),
        };
        if marks.iter().any(|mark| mark.kind == kind) {
            return Err(meta.error("this mark is given twice"));
        }
        let mut affix: Option<LitStr> = None;
        if meta.input.peek(Token![=]) {
            if kind == Kind::Share {
                return Err(meta.error("`share` takes no value"));
            }
            let given = affix.insert(meta.value()?.parse()?);
            if given.value().is_empty() {
                return Err(Error::new(given.span(), "an empty affix has no effect: give one, or leave the value out"));
            }
        }
        marks.push(Mark { kind, affix, span: meta.path.span() });
        Ok(())
    });
    parser.parse2(arguments)
}

pub fn is_ours(attribute: &Attribute) -> bool {
    attribute.path().segments.last().is_some_and(|last| last.ident == "packed")
}

/// Removes our attributes, and adds their marks. A bare `#[packed]` is only allowed if `bare`.
pub fn take_marks(attributes: &mut Vec<Attribute>, bare: bool, marks: &mut Vec<Mark>) -> Result<()> {
    let (ours, others) = attributes.drain(..).partition::<Vec<_>, _>(is_ours);
    *attributes = others;
    for attribute in ours {
        match &attribute.meta {
            Meta::List(list) if !list.tokens.is_empty() => add_marks(list.tokens.clone(), marks)?,
            Meta::Path(_) if bare => {}
            _ => {
                return Err(Error::new_spanned(
                    attribute,
                    "expected a mark: `#[packed(share)]`, `#[packed(prefix)]` or `#[packed(suffix)]`",
                ))
            }
        }
    }
    Ok(())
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

    /// The bounds that were given for serializing.
    pub fn bound(&self) -> Result<Option<Vec<WherePredicate>>> {
        let parse = |bound: LitStr| bound.parse_with(Punctuated::<WherePredicate, Token![,]>::parse_terminated);
        Ok(self.text("bound", "serialize").map(parse).transpose()?.map(Vec::from_iter))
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
