//! Reading the marks of `#[packed(…)]`.

use crate::parse::is_named;
use proc_macro2::{Span, TokenStream};
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::{Attribute, Error, LitStr, Meta, Result, Token};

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

/// Removes our attributes, and adds their marks. A bare `#[packed]` is only allowed if `bare`.
pub fn take_marks(attributes: &mut Vec<Attribute>, bare: bool, marks: &mut Vec<Mark>) -> Result<()> {
    let (ours, others) = attributes.drain(..).partition::<Vec<_>, _>(|a| is_named(a.path(), "packed"));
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
