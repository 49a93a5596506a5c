//! The `#[keyed]` attribute: integer keys for a struct's fields and an enum's variants.
//!
//! Serde's derive moves to a private copy of the type, as a remote definition of it, so all of
//! serde's attributes keep their meaning. The type's own impls run that through the adapters in the library's
//! module `keyed`.

mod keys;

use crate::bounds::{self, Direction, ReplaceSelf};
use crate::parse::{self, is_named, Serde};
use keys::Member;
use proc_macro2::{Span, TokenStream};
use proc_macro_crate::{crate_name, FoundCrate};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::visit_mut::VisitMut;
use syn::{
    parse_quote, Attribute, Data, DeriveInput, Error, Field, Generics, Path, Result, Variant, Visibility,
    WherePredicate,
};

pub const MISPLACED: &str = "`#[keyed]` goes on a struct with named fields, or on an enum";

/// Takes serde's derives off `input`. Returns the code that goes beside it.
pub fn expand(arguments: TokenStream, input: &mut DeriveInput) -> Result<TokenStream> {
    let library = library_path(arguments)?;
    let marks = expand_marks(input)?;
    let serde = Serde::of(&input.attrs);
    keys::check_container(&serde, matches!(input.data, Data::Enum(_)))?;
    let (members, errors) = keys::take(input)?;
    let derives = parse::take_derives(&mut input.attrs, &["Serialize", "Deserialize"]);
    if derives.is_empty() {
        let text = "`#[keyed]` must come above `#[derive(Serialize)]` or `#[derive(Deserialize)]`";
        return Err(Error::new(Span::call_site(), text));
    }
    let expansion = Expansion { input, serde_path: serde.crate_path()?, serde, members };
    let (copy, mut impls) = (expansion.copy(&derives)?, TokenStream::new());
    for derive in &derives {
        impls.extend(if is_named(derive, "Serialize") { expansion.serialize()? } else { expansion.deserialize()? });
    }
    let serde_path = expansion.serde_path;
    parse::strip(input, "serde");
    Ok(quote! {
        #marks
        #errors
        #[allow(deprecated, unused_qualifications, clippy::all, clippy::pedantic)]
        const _: () = {
            use #serde_path as _serde;
            use #library::__keyed as _keyed;
            #copy
            #impls
        };
    })
}

/// The path to the library: that of `#[keyed(crate = …)]`, or else the name that the program's manifest gives it.
fn library_path(arguments: TokenStream) -> Result<Path> {
    if !arguments.is_empty() {
        let parse = |input: syn::parse::ParseStream<'_>| {
            input.parse::<syn::Token![crate]>()?;
            input.parse::<syn::Token![=]>()?;
            input.parse()
        };
        let misplaced = |_| Error::new_spanned(&arguments, "a key goes on a field: the struct has just `#[keyed]`");
        return parse.parse2(arguments.clone()).map_err(misplaced);
    }
    let name = match crate_name("serde-packed") {
        Ok(FoundCrate::Name(name)) => format_ident!("{name}"),
        _ => format_ident!("serde_packed"),
    };
    Ok(parse_quote!(::#name))
}

/// Does the work of a `#[packed]` below, which needs serde's derive where it is.
fn expand_marks(input: &mut DeriveInput) -> Result<TokenStream> {
    let Some(path) = input.attrs.iter().map(Attribute::path).find(|path| is_named(path, "packed")).cloned() else {
        return Ok(TokenStream::new());
    };
    let helpers = crate::packed::expand(TokenStream::new(), input)?;
    // An import of the attribute then still counts as used.
    Ok(quote!(#helpers #[allow(unused_imports, clippy::single_component_path_imports)] use #path as _;))
}

struct Expansion<'a> {
    input: &'a DeriveInput,
    serde: Serde,
    serde_path: Path,
    members: Vec<Member>,
}

impl Expansion<'_> {
    fn own_type(&self) -> Path {
        let (name, arguments) = (&self.input.ident, self.input.generics.split_for_impl().1);
        let arguments = arguments.as_turbofish();
        parse_quote!(#name #arguments)
    }

    fn is_enum(&self) -> bool {
        matches!(self.input.data, Data::Enum(_))
    }

    /// The type again, with only the attributes that bear on serde's derive.
    fn copy(&self, derives: &[Path]) -> Result<TokenStream> {
        let (mut copy, own_type) = (self.input.clone(), self.own_type());
        parse::keep_attributes(&mut copy, |path| ["serde", "cfg", "repr"].iter().any(|name| path.is_ident(name)));
        ReplaceSelf(&own_type).visit_generics_mut(&mut copy.generics);
        ReplaceSelf(&own_type).visit_data_mut(&mut copy.data);
        (copy.ident, copy.vis) = (parse_quote!(__Fields), Visibility::Inherited);
        parse::remove_serde_keys(&mut copy.attrs, &["rename", "bound"]);
        let own_name = self.input.ident.unraw().to_string();
        let [written, read] = ["serialize", "deserialize"]
            .map(|side| self.serde.text("rename", side).map_or_else(|| own_name.clone(), |name| name.value()));
        let remote = self.input.ident.to_string();
        let (writing, reading) = (self.bounds_as_text(Direction::Writing)?, self.bounds_as_text(Direction::Reading)?);
        Ok(quote! {
            #[derive(#(#derives),*)]
            #[serde(remote = #remote, rename(serialize = #written, deserialize = #read))]
            #[serde(bound(serialize = #writing, deserialize = #reading))]
            #copy
        })
    }

    /// The bounds for the copy. Left to itself, serde would want the copy to have a `Default`.
    fn bounds_as_text(&self, direction: Direction) -> Result<String> {
        let mut generics = self.generics(direction)?;
        ReplaceSelf(&self.own_type()).visit_generics_mut(&mut generics);
        let of_types =
            generics.make_where_clause().predicates.iter().filter(|bound| matches!(bound, WherePredicate::Type(_)));
        Ok(quote!(#(#of_types),*).to_string())
    }

    /// The type's generics, with the bounds that serde's own impl would have.
    fn generics(&self, direction: Direction) -> Result<Generics> {
        let fields: Vec<Field> = match &self.input.data {
            Data::Struct(data) => data.fields.iter().cloned().collect(),
            Data::Enum(data) => {
                let variants = data.variants.iter().filter(|variant| !direction.skips(&Serde::of(&variant.attrs)));
                // A variant's `bound`, `with` and `borrow` count for each of its fields.
                let inherit = |field: &Field, variant: &Variant| Field {
                    attrs: [&field.attrs[..], &variant.attrs].concat(),
                    ..field.clone()
                };
                variants.flat_map(|variant| variant.fields.iter().map(move |field| inherit(field, variant))).collect()
            }
            Data::Union(_) => Vec::new(),
        };
        bounds::of_impl(self.input, &fields, &self.serde_path, direction)
    }

    /// The body of `serialize`.
    fn writing(&self) -> TokenStream {
        if !self.is_enum() {
            let keys = keys::of(&self.members, Direction::Writing);
            return quote!(_keyed::write_struct(self, #keys, serializer));
        }
        // In writing, serde counts the variants that it skips too.
        let variants = keys::list(self.members.iter(), |variant| {
            let (key, fields) = (variant.key(), keys::of(&variant.fields, Direction::Writing));
            quote!((#key, #fields))
        });
        quote!(_keyed::write_enum(self, #variants, serializer))
    }

    /// The body of `deserialize`.
    fn reading(&self) -> TokenStream {
        let (keys, denies_unknown) =
            (keys::of(&self.members, Direction::Reading), self.serde.has(&["deny_unknown_fields"]));
        if !self.is_enum() {
            return quote! {
                let rules = _keyed::Rules::new(&deserializer, #keys, #denies_unknown);
                __Fields::deserialize(_keyed::Reader(deserializer, &rules))
            };
        }
        let variants =
            keys::list(self.members.iter().filter(|variant| !variant.is_skipped(Direction::Reading)), |variant| {
                let (fields, is_other) =
                    (keys::of(&variant.fields, Direction::Reading), Serde::of(&variant.attributes).has(&["other"]));
                quote!(_keyed::Variant { fields: #fields, is_other: #is_other })
            });
        quote! {
            const __VARIANTS: &[_keyed::Variant] = #variants;
            let rules = _keyed::Rules::new(&deserializer, #keys, !__VARIANTS.iter().any(|variant| variant.is_other));
            __Fields::deserialize(_keyed::EnumReader::new(deserializer, &rules, __VARIANTS, #denies_unknown))
        }
    }

    fn serialize(&self) -> Result<TokenStream> {
        let (generics, own_type, body) = (self.generics(Direction::Writing)?, self.own_type(), self.writing());
        let (parameters, _, bounds) = generics.split_for_impl();
        Ok(quote! {
            impl #parameters _keyed::Derived for #own_type #bounds {
                #[inline]
                fn write_derived<__S: _serde::Serializer>(&self, serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                    __Fields::serialize(self, serializer)
                }
            }
            #[automatically_derived]
            impl #parameters _serde::Serialize for #own_type #bounds {
                fn serialize<__S: _serde::Serializer>(&self, serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                    #body
                }
            }
        })
    }

    fn deserialize(&self) -> Result<TokenStream> {
        let (generics, own_type, body) = (self.generics(Direction::Reading)?, self.own_type(), self.reading());
        let (parameters, _, bounds) = generics.split_for_impl();
        Ok(quote! {
            #[automatically_derived]
            impl #parameters _serde::Deserialize<'de> for #own_type #bounds {
                fn deserialize<__D: _serde::Deserializer<'de>>(deserializer: __D) -> ::core::result::Result<Self, __D::Error> {
                    #body
                }
            }
        })
    }
}
