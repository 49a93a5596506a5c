//! Reading the keys off fields and variants, and the mistakes that would otherwise be silent.

use crate::bounds::Direction;
use crate::conditions::{conditions, outcomes};
use crate::parse::{is_named, Serde};
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Attribute, Data, DataEnum, DataStruct, DeriveInput, Error, Fields, LitInt, Result, Token};

/// A field or a variant.
pub struct Member {
    pub attributes: Vec<Attribute>,
    /// The member's integer key, or `None` if it keeps its name.
    pub key: Option<i64>,
    /// The fields of a variant. They are left out if none has a key.
    pub fields: Vec<Member>,
}

impl Member {
    pub fn is_skipped(&self, direction: Direction) -> bool {
        direction.skips(&Serde::of(&self.attributes))
    }

    /// The member's key, as an expression of the type `Option<i64>`.
    pub fn key(&self) -> TokenStream {
        match self.key {
            Some(key) => quote!(::core::option::Option::Some(#key)),
            None => quote!(::core::option::Option::None),
        }
    }
}

/// A slice with what `element` gives for each member that is compiled.
pub fn list<'a>(members: impl Iterator<Item = &'a Member>, element: impl Fn(&Member) -> TokenStream) -> TokenStream {
    let elements = members.map(|member| TokenStream::from_iter([conditions(&member.attributes), element(member)]));
    quote!(&[#(#elements),*])
}

/// A slice with the key of each member that serde does not skip.
pub fn of(members: &[Member], direction: Direction) -> TokenStream {
    list(members.iter().filter(|member| !member.is_skipped(direction)), Member::key)
}

pub fn check_container(serde: &Serde, is_enum: bool) -> Result<()> {
    let other_forms = [
        "transparent",
        "from",
        "try_from",
        "into",
        "remote",
        "tag",
        "untagged",
        "field_identifier",
        "variant_identifier",
    ];
    let Some(form) = other_forms.iter().find(|form| serde.has(&[form])) else { return Ok(()) };
    let need = if is_enum {
        "it writes a variant as its key, or as a map of one pair"
    } else {
        "it needs a map of just the struct's fields"
    };
    Err(Error::new(Span::call_site(), format!("`#[keyed]` cannot be used with `#[serde({form})]`: {need}")))
}

/// Takes the keys off a struct's fields or an enum's variants. With them come the errors that only count under some
/// `cfg`.
pub fn take(input: &mut DeriveInput) -> Result<(Vec<Member>, TokenStream)> {
    let mut errors = TokenStream::new();
    let (members, what) = match &mut input.data {
        Data::Struct(DataStruct { fields: fields @ Fields::Named(_), .. }) => {
            (take_from_fields(fields, &mut errors)?, "field")
        }
        Data::Enum(data) => (take_from_variants(data, &mut errors)?, "variant"),
        _ => return Err(Error::new(Span::call_site(), super::MISPLACED)),
    };
    if members.iter().all(|member| member.key.is_none() && member.fields.is_empty()) {
        let text = format!("`#[keyed]` has no effect: give a {what} its key, as in `#[keyed(1)]`");
        return Err(Error::new(Span::call_site(), text));
    }
    Ok((members, errors))
}

fn take_from_variants(data: &mut DataEnum, errors: &mut TokenStream) -> Result<Vec<Member>> {
    let mut members = Vec::new();
    for variant in std::mem::take(&mut data.variants) {
        for attributes in outcomes(variant.attrs.clone())? {
            let (mut member, mut fields) = (take_key("variant", attributes, &members, errors)?, variant.fields.clone());
            member.fields = take_from_fields(&mut fields, errors)?;
            let serde = Serde::of(&member.attributes);
            if serde.has(&["untagged"]) {
                return Err(Error::new_spanned(&variant.ident, "a keyed enum cannot have an untagged variant"));
            } else if !member.fields.is_empty() && serde.has(&["with", "serialize_with", "deserialize_with"]) {
                return Err(Error::new_spanned(
                    &variant.ident,
                    "a field's key has no effect in a variant that has its own `with`",
                ));
            }
            data.variants.push(syn::Variant { attrs: member.attributes.clone(), fields, ..variant.clone() });
            members.push(member);
        }
    }
    Ok(members)
}

/// Takes the keys off some fields. Gives no members if no field has a key.
fn take_from_fields(fields: &mut Fields, errors: &mut TokenStream) -> Result<Vec<Member>> {
    let list = match fields {
        Fields::Named(fields) => &mut fields.named,
        Fields::Unnamed(fields) => &mut fields.unnamed,
        Fields::Unit => return Ok(Vec::new()),
    };
    let mut members = Vec::new();
    for field in std::mem::take(list) {
        for attributes in outcomes(field.attrs.clone())? {
            let member = take_key("field", attributes, &members, errors)?;
            if member.key.is_some() && field.ident.is_none() {
                return Err(Error::new_spanned(&field.ty, "only a field that has a name can have a key"));
            }
            list.push(syn::Field { attrs: member.attributes.clone(), ..field.clone() });
            members.push(member);
        }
    }
    if members.iter().all(|member| member.key.is_none()) {
        return Ok(Vec::new());
    }
    match list.iter().find(|field| Serde::of(&field.attrs).has(&["flatten"])) {
        Some(field) => Err(Error::new_spanned(&field.ident, "a keyed struct cannot have a flattened field")),
        None => Ok(members),
    }
}

/// The member that has these attributes, and comes after the `earlier` ones. `what` is "field" or "variant".
fn take_key(what: &str, attributes: Vec<Attribute>, earlier: &[Member], errors: &mut TokenStream) -> Result<Member> {
    let (ours, attributes) = attributes.into_iter().partition::<Vec<_>, _>(|a| is_named(a.path(), "keyed"));
    let mut member = Member { attributes, key: None, fields: Vec::new() };
    let attribute = match &ours[..] {
        [] => return Ok(member),
        [_, second, ..] => return Err(Error::new_spanned(second, format!("a {what} has only one key"))),
        [attribute] => attribute,
    };
    if member.is_skipped(Direction::Writing) && member.is_skipped(Direction::Reading) {
        return Err(Error::new_spanned(attribute, format!("a key has no effect on a {what} that is skipped")));
    }
    let expected = "expected an integer that fits an `i64`, as in `#[keyed(1)]` or `#[keyed(-1)]`";
    member.key = Some(attribute.parse_args_with(integer).map_err(|_| Error::new_spanned(attribute, expected))?);
    for other in earlier.iter().filter(|other| other.key == member.key) {
        let (both, text) =
            ([other, &member].map(|member| conditions(&member.attributes)), format!("another {what} has this key"));
        errors.extend(quote_spanned!(attribute.span()=> #(#both)* ::core::compile_error!(#text);));
    }
    Ok(member)
}

fn integer(input: ParseStream<'_>) -> Result<i64> {
    let is_negative = input.parse::<Option<Token![-]>>()?.is_some();
    let magnitude: i128 = input.parse::<LitInt>()?.base10_parse()?;
    i64::try_from(if is_negative { -magnitude } else { magnitude }).map_err(|error| input.error(error))
}
