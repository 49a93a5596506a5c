//! The `#[packed]` attribute: rewriting the item, and generating the functions that its fields then name.
//!
//! It turns each mark into a `serialize_with` that wraps the value in a newtype with a reserved
//! name. It never adds `with` or `deserialize_with`: those make a missing `Option` an error and
//! stop `Cow` from borrowing.

mod marks;
mod validate;

use crate::bounds::{inferred, ReplaceSelf};
use crate::conditions::{conditions, outcomes};
use crate::parse::{self, Serde};
use marks::{add_marks, take_marks, Kind, Mark};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned, ToTokens};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut;
use syn::{parse_quote, Data, DeriveInput, Error, Field, Fields, Generics, Path, Result, Token, WherePredicate};

/// The library's reserved names begin with this: see its module `names`.
const KEYS: &str = "\0packed";

/// Rewrites `input` for serde's derive. Returns the code that goes beside it.
pub fn expand(arguments: TokenStream, input: &mut DeriveInput) -> Result<TokenStream> {
    let mut marks = Vec::new();
    add_marks(arguments, &mut marks)?;
    take_marks(&mut input.attrs, true, &mut marks)?;
    let serde = Serde::of(&input.attrs);
    validate::container(&input.attrs, &serde)?;
    let (name, arguments) = (&input.ident, input.generics.split_for_impl().1);
    let arguments = arguments.as_turbofish();
    let mut expander = Expander {
        serde: serde.crate_path()?,
        own_type: parse_quote!(#name #arguments),
        generics: input.generics.clone(),
        container_bound: serde.bound("serialize")?,
        is_read: validate::derives(&input.attrs, "Deserialize") && !serde.has(&["from", "try_from"]),
        bounds: Vec::new(),
        helpers: Vec::new(),
        errors: TokenStream::new(),
    };
    match &mut input.data {
        Data::Struct(data) => {
            if !expander.fields(&mut data.fields, &marks, &TokenStream::new(), None, true)? {
                return Err(Error::new(
                    Span::call_site(),
                    "`#[packed]` has no effect: the struct has no field of its own to serialize",
                ));
            }
        }
        Data::Enum(data) => {
            let internally_tagged = serde.has(&["tag"]) && !serde.has(&["content"]);
            let mut variants = Punctuated::new();
            for variant in std::mem::take(&mut data.variants) {
                for attrs in outcomes(variant.attrs.clone())? {
                    let mut variant = syn::Variant { attrs, ..variant.clone() };
                    expander.variant(&mut variant, &marks, internally_tagged, serde.has(&["untagged"]))?;
                    variants.push(variant);
                }
            }
            data.variants = variants;
            mark_name(input, &serde);
        }
        Data::Union(_) => return Err(Error::new(Span::call_site(), "`#[packed]` goes on a struct or an enum")),
    }
    Ok(expander.finish())
}

/// A unit variant has no field to carry a mark, so an enum's own name does. No format writes it.
fn mark_name(input: &mut DeriveInput, serde: &Serde) {
    let name =
        serde.text("rename", "serialize").map_or_else(|| input.ident.unraw().to_string(), |name| name.value()) + KEYS;
    let for_reading = serde.text("rename", "deserialize").into_iter();
    parse::remove_serde_keys(&mut input.attrs, &["rename"]);
    input.attrs.push(parse_quote!(#[serde(rename(serialize = #name #(, deserialize = #for_reading)*))]));
}

struct Expander {
    serde: Path,
    own_type: Path,
    generics: Generics,
    container_bound: Option<Vec<WherePredicate>>,
    /// The type derives `Deserialize` for its own fields.
    is_read: bool,
    /// What serde's impl can rely on, from the fields that are there under any `cfg`.
    bounds: Vec<WherePredicate>,
    helpers: Vec<Helper>,
    /// Compile errors. Each is under the `cfg` of its field, so it only counts if that field is compiled.
    errors: TokenStream,
}

/// The function that serializes one marked field.
struct Helper {
    conditions: TokenStream,
    ty: syn::Type,
    /// The names of the newtypes around the value, outermost first.
    names: Vec<String>,
    inner: Option<syn::ExprPath>,
    bounds: Vec<WherePredicate>,
}

impl Expander {
    fn variant(
        &mut self,
        variant: &mut syn::Variant,
        outer: &[Mark],
        internally_tagged: bool,
        untagged: bool,
    ) -> Result<()> {
        let (serde, conditions) = (Serde::of(&variant.attrs), conditions(&variant.attrs));
        let untagged = untagged || serde.has(&["untagged"]);
        let is_newtype = matches!(&variant.fields, Fields::Unnamed(fields) if fields.unnamed.len() == 1);
        let unmarkable = if serde.is_skipped() {
            Some("a mark has no effect in a variant that is not serialized")
        } else if serde.has(&["with", "serialize_with"]) {
            Some("a mark has no effect in a variant with its own `serialize_with`")
        } else if is_newtype && internally_tagged && !untagged {
            Some("serde drops a mark on the newtype variant of an internally tagged enum: mark its type")
        } else if variant.fields.is_empty() {
            Some("a mark has no effect on a variant with no fields")
        } else {
            None
        };
        let mut marks = Vec::new();
        take_marks(&mut variant.attrs, false, &mut marks)?;
        if let (Some(mark), Some(why)) = (marks.first(), unmarkable) {
            self.error(&conditions, mark.span, why);
        }
        if let Some(bound) = serde.bound("serialize")?.filter(|_| conditions.is_empty()) {
            self.bounds.extend(bound);
        }
        inherit(&mut marks, outer.iter());
        // The enum's name is not passed on for an untagged variant, nor with flattened fields.
        let needs_carrier = untagged || variant.fields.iter().any(|field| Serde::of(&field.attrs).has(&["flatten"]));
        let container_bound = self.container_bound.clone();
        self.container_bound = serde.bound("serialize")?.or(container_bound.clone());
        let outcome = self.fields(&mut variant.fields, &marks, &conditions, unmarkable, needs_carrier);
        self.container_bound = container_bound;
        outcome.map(drop)
    }

    /// Returns whether any field has a mark. With `needs_carrier`, one gets a mark for the keys
    /// alone, unless one that is always written has a mark already.
    fn fields(
        &mut self,
        fields: &mut Fields,
        outer: &[Mark],
        around: &TokenStream,
        unmarkable: Option<&str>,
        mut needs_carrier: bool,
    ) -> Result<bool> {
        let list: &mut Punctuated<Field, Token![,]> = match fields {
            Fields::Named(fields) => &mut fields.named,
            Fields::Unnamed(fields) => &mut fields.unnamed,
            Fields::Unit => return Ok(false),
        };
        let before = self.helpers.len();
        for field in std::mem::take(list) {
            for attrs in outcomes(field.attrs.clone())? {
                let mut field = Field { attrs, ..field.clone() };
                let (serde, own) = (Serde::of(&field.attrs), conditions(&field.attrs));
                let conditions = quote!(#around #own);
                let unmarkable = unmarkable.or(validate::unmarkable(&serde));
                let mut marks = Vec::new();
                take_marks(&mut field.attrs, false, &mut marks)?;
                for mark in &marks {
                    if let Some(why) = unmarkable.or(validate::useless(mark, &field, &serde)) {
                        self.error(&conditions, mark.span, why);
                    }
                }
                inherit(&mut marks, outer.iter().filter(|mark| validate::useless(mark, &field, &serde).is_none()));
                for mark in &marks {
                    if let Some(why) =
                        validate::unreadable(mark, &field, &serde).filter(|_| self.is_read && unmarkable.is_none())
                    {
                        self.error(&conditions, mark.span, why);
                    }
                }
                let bounds = self.field_bounds(&field, &serde)?;
                if conditions.is_empty() && (unmarkable.is_none() || serde.has(&["flatten"])) {
                    self.bounds.extend(bounds.iter().cloned());
                }
                if unmarkable.is_none() && (needs_carrier || !marks.is_empty()) {
                    needs_carrier &= !own.is_empty() || serde.has(&["skip_serializing_if"]);
                    self.mark(&mut field, &serde, &marks, conditions, bounds)?;
                }
                list.push(field);
            }
        }
        Ok(self.helpers.len() > before || !self.errors.is_empty())
    }

    /// The bounds that serde's impl has on account of this field.
    fn field_bounds(&self, field: &Field, serde: &Serde) -> Result<Vec<WherePredicate>> {
        let mut bounds = self.container_bound.clone().unwrap_or_default();
        match serde.bound("serialize")? {
            Some(given) => bounds.extend(given),
            None if self.container_bound.is_none() && serde.serializer()?.is_none() => {
                let serde = &self.serde;
                bounds = inferred(&field.ty, &self.generics, &parse_quote!(#serde::Serialize));
            }
            None => {}
        }
        Ok(bounds)
    }

    fn mark(
        &mut self,
        field: &mut Field,
        serde: &Serde,
        marks: &[Mark],
        conditions: TokenStream,
        bounds: Vec<WherePredicate>,
    ) -> Result<()> {
        let (own_type, function) = (&self.own_type, helper_name(self.helpers.len()));
        let path = quote!(#own_type::#function).to_string();
        let inner = serde.serializer()?;
        parse::remove_serde_keys(&mut field.attrs, &["with", "serialize_with"]);
        field.attrs.push(parse_quote!(#[serde(serialize_with = #path)]));
        if let Some(module) = serde.text("with", "") {
            let reader = syn::LitStr::new(&format!("{}::deserialize", module.value()), module.span());
            field.attrs.push(parse_quote!(#[serde(deserialize_with = #reader)]));
        }
        if self.container_bound.is_none() && serde.bound("serialize")?.is_none() && !bounds.is_empty() {
            let bounds = quote!(#(#bounds),*).to_string();
            field.attrs.push(parse_quote!(#[serde(bound(serialize = #bounds))]));
        }
        let mut names: Vec<String> = marks.iter().flat_map(names_of).collect();
        if names.is_empty() {
            names.push(KEYS.into());
        }
        self.helpers.push(Helper { conditions, ty: field.ty.clone(), names, inner, bounds });
        Ok(())
    }

    fn error(&mut self, conditions: &TokenStream, span: Span, message: &str) {
        self.errors.extend(quote_spanned!(span=> #conditions ::core::compile_error!(#message);));
    }

    fn finish(self) -> TokenStream {
        let helpers = self.helpers.iter().enumerate().map(|(number, helper)| self.helper(number, helper));
        let errors = &self.errors;
        quote!(#errors #(#helpers)*)
    }

    /// An inherent function, so that it has the type's own generics. Its wrapper type peels off
    /// one name each time it is serialized, and then serializes the value.
    fn helper(&self, number: usize, helper: &Helper) -> TokenStream {
        let Helper { conditions, names, .. } = helper;
        let (serde, own_type, function) = (&self.serde, &self.own_type, helper_name(number));
        let (mut generics, mut ty, mut inner) = (self.generics.clone(), helper.ty.clone(), helper.inner.clone());
        generics.make_where_clause().predicates.extend(self.bounds.iter().chain(&helper.bounds).cloned());
        let mut spell_self = ReplaceSelf(own_type);
        spell_self.visit_generics_mut(&mut generics);
        spell_self.visit_type_mut(&mut ty);
        inner.iter_mut().for_each(|path| spell_self.visit_expr_path_mut(path));
        let inner = inner.map_or_else(|| quote!(#serde::Serialize::serialize), ToTokens::into_token_stream);

        let mut wrapper = generics.clone();
        wrapper.params.insert(0, parse_quote!('__a));
        let (parameters, _, bounds) = generics.split_for_impl();
        let (wrapper_parameters, wrapper_arguments, _) = wrapper.split_for_impl();
        let arguments = generics.split_for_impl().1;
        let name = &own_type.segments[0].ident;
        let (first, later, depths) = (&names[0], &names[1..], 0..names.len() - 1);
        quote! {
            #conditions
            #[doc(hidden)]
            #[allow(deprecated, private_bounds, unused_qualifications, clippy::all, clippy::pedantic)]
            impl #parameters #name #arguments #bounds {
                #[inline]
                fn #function<__S: #serde::Serializer>(value: &#ty, serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                    struct __Marked #wrapper_parameters (&'__a #ty, usize, ::core::marker::PhantomData<&'__a #name #arguments>) #bounds;
                    impl #wrapper_parameters #serde::Serialize for __Marked #wrapper_arguments #bounds {
                        #[inline]
                        fn serialize<__S: #serde::Serializer>(&self, serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                            match self.1 {
                                #(#depths => serializer.serialize_newtype_struct(#later, &Self(self.0, #depths + 1, self.2)),)*
                                _ => #inner(self.0, serializer),
                            }
                        }
                    }
                    serializer.serialize_newtype_struct(#first, &__Marked(value, 0, ::core::marker::PhantomData::<&Self>))
                }
            }
        }
    }
}

fn helper_name(number: usize) -> syn::Ident {
    format_ident!("__serde_packed_{number}")
}

/// Adds the marks from around a field, where it has none of that kind itself.
fn inherit<'a>(marks: &mut Vec<Mark>, outer: impl Iterator<Item = &'a Mark>) {
    for mark in outer {
        if !marks.iter().any(|own| own.kind == mark.kind) {
            marks.push(mark.clone());
        }
    }
}

fn names_of(mark: &Mark) -> Vec<String> {
    let kind = match mark.kind {
        Kind::Share => "share",
        Kind::Prefix => "prefix",
        Kind::Suffix => "suffix",
    };
    match &mark.affix {
        Some(affix) => vec![format!("{KEYS}:{kind}="), affix.value()],
        None => vec![format!("{KEYS}:{kind}")],
    }
}
