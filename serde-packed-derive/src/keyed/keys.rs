//! Reading the keys off a struct's fields, and the mistakes that would otherwise be silent.

use crate::conditions::{conditions, outcomes};
use crate::parse::{is_named, Serde};
use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Attribute, Data, DataStruct, DeriveInput, Error, Field, Fields, LitInt, Result, Token};

/// A field, and its key unless it keeps its name.
pub struct Keyed {
    pub field: Field,
    pub key: Option<i64>,
}

pub fn check_container(serde: &Serde) -> Result<()> {
    let other_forms = ["transparent", "from", "try_from", "into", "remote", "tag"];
    match other_forms.iter().find(|form| serde.has(&[form])) {
        Some(form) => Err(Error::new(
            Span::call_site(),
            format!("`#[keyed]` cannot be used with `#[serde({form})]`: it needs a map of just the struct's fields"),
        )),
        None => Ok(()),
    }
}

/// Takes the keys off the fields. With them come the errors that only count under some `cfg`.
pub fn take(input: &mut DeriveInput) -> Result<(Vec<Keyed>, TokenStream)> {
    let Data::Struct(DataStruct { fields: Fields::Named(list), .. }) = &mut input.data else {
        return Err(Error::new(Span::call_site(), super::MISPLACED));
    };
    let (mut fields, mut errors) = (Vec::<Keyed>::new(), TokenStream::new());
    for field in std::mem::take(&mut list.named) {
        for attrs in outcomes(field.attrs.clone())? {
            let (ours, attrs) = attrs.into_iter().partition::<Vec<_>, _>(|a| is_named(a.path(), "keyed"));
            let field = Field { attrs, ..field.clone() };
            let key = key_of(&field, &ours)?;
            for earlier in fields.iter().filter(|earlier| key.is_some() && earlier.key == key) {
                let both = [&earlier.field, &field].map(|field| conditions(&field.attrs));
                errors.extend(
                    quote_spanned!(ours[0].span()=> #(#both)* ::core::compile_error!("another field has this key");),
                );
            }
            list.named.push(field.clone());
            fields.push(Keyed { field, key });
        }
    }
    if fields.iter().all(|field| field.key.is_none()) {
        return Err(Error::new(
            Span::call_site(),
            "`#[keyed]` has no effect: give a field its key, as in `#[keyed(1)]`",
        ));
    }
    Ok((fields, errors))
}

fn key_of(field: &Field, ours: &[Attribute]) -> Result<Option<i64>> {
    let serde = Serde::of(&field.attrs);
    if serde.has(&["flatten"]) {
        return Err(Error::new_spanned(&field.ident, "a keyed struct cannot have a flattened field"));
    }
    let is_skipped = serde.has(&["skip"]) || serde.has(&["skip_serializing"]) && serde.has(&["skip_deserializing"]);
    match ours {
        [] => Ok(None),
        [_, second, ..] => Err(Error::new_spanned(second, "a field has only one key")),
        [attribute] if is_skipped => {
            Err(Error::new_spanned(attribute, "a key has no effect on a field that is skipped"))
        }
        [attribute] => attribute.parse_args_with(integer).map(Some).map_err(|_| {
            Error::new_spanned(
                attribute,
                "expected an integer that fits an `i64`, as in `#[keyed(1)]` or `#[keyed(-1)]`",
            )
        }),
    }
}

fn integer(input: ParseStream<'_>) -> Result<i64> {
    let is_negative = input.parse::<Option<Token![-]>>()?.is_some();
    let magnitude: i128 = input.parse::<LitInt>()?.base10_parse()?;
    i64::try_from(if is_negative { -magnitude } else { magnitude }).map_err(|error| input.error(error))
}
