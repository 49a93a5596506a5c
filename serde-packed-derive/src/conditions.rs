//! `cfg_attr` on fields and variants, which reaches an attribute macro unevaluated.
//!
//! A member whose marks or serde attributes depend on conditions is replaced by one copy for each
//! outcome, under a `cfg` for that outcome. The rest of the macro then sees no `cfg_attr`.

use crate::parse::nested;
use proc_macro2::{TokenStream, TokenTree};
use quote::{quote, ToTokens};
use syn::{parse_quote, Attribute, Error, Meta, Result};

/// More copies than this would come of a member with over eight conditions.
const MOST_COPIES: usize = 256;

/// The attributes of each copy that a member needs.
pub fn outcomes(attributes: Vec<Attribute>) -> Result<Vec<Vec<Attribute>>> {
    let (mut open, mut done) = (vec![attributes], Vec::new());
    while let Some(attributes) = open.pop() {
        let Some((at, condition)) = attributes.iter().find_map(|a| Some((a, split(a)?.0))) else {
            done.push(attributes);
            continue;
        };
        if open.len() + done.len() >= MOST_COPIES {
            return Err(Error::new_spanned(at, "too many different `cfg_attr` conditions on one field or variant"));
        }
        for holds in [false, true] {
            let mut copy: Vec<Attribute> =
                vec![if holds { parse_quote!(#[cfg(#condition)]) } else { parse_quote!(#[cfg(not(#condition))]) }];
            for attribute in &attributes {
                match split(attribute).filter(|(own, _)| own.to_string() == condition.to_string()) {
                    Some((_, inner)) => {
                        copy.extend(inner.iter().filter(|_| holds).map(|meta| -> Attribute { parse_quote!(#[#meta]) }))
                    }
                    None => copy.push(attribute.clone()),
                }
            }
            open.push(copy);
        }
    }
    Ok(done)
}

/// The condition and the attributes of a `cfg_attr` that matters to us.
fn split(attribute: &Attribute) -> Option<(TokenStream, Vec<Meta>)> {
    let list = attribute.meta.require_list().ok().filter(|list| list.path.is_ident("cfg_attr"))?;
    let mut tokens = list.tokens.clone().into_iter();
    let condition =
        tokens.by_ref().take_while(|token| !matches!(token, TokenTree::Punct(p) if p.as_char() == ',')).collect();
    let rest: TokenStream = tokens.collect();
    let inner = Vec::from_iter(nested(&parse_quote!(#[cfg_attr(#rest)])).ok()?);
    let matters = |meta: &Meta| ["serde", "packed", "keyed", "cfg_attr"].iter().any(|name| meta.path().is_ident(name));
    inner.iter().any(matters).then_some((condition, inner))
}

/// The `cfg` attributes of a member, for whatever is generated on its behalf.
pub fn conditions(attributes: &[Attribute]) -> TokenStream {
    let cfgs = attributes.iter().filter(|a| a.path().is_ident("cfg")).map(ToTokens::to_token_stream);
    quote!(#(#cfgs)*)
}
