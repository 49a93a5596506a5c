//! The `#[keyed]` attribute: integer keys for a struct's fields.
//!
//! Serde's derive moves to a private copy of the struct, as a remote definition of it, so all of
//! serde's attributes keep their meaning. The struct's own impls run that through the adapters in
//! `writer.rs`, `erased.rs` and `reader.rs`. Those work in front of serde's buffer for untagged enums too, where
//! the library is never asked. They are pasted in, so the output needs no path to the library, which
//! may have been renamed.

mod keys;

use crate::bounds::{self, Direction, ReplaceSelf};
use crate::conditions::conditions;
use crate::parse::{self, is_named, Serde};
use keys::Keyed;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::visit_mut::VisitMut;
use syn::{parse_quote, Attribute, DeriveInput, Error, Field, Generics, Path, Result, WherePredicate};

pub const MISPLACED: &str = "`#[keyed]` goes on a struct with named fields";

const FORMAT: &str = include_str!("format.rs");
const WRITER: &str = concat!(include_str!("writer.rs"), include_str!("erased.rs"));
const READER: &str = include_str!("reader.rs");

/// Takes serde's derives off `input`. Returns the code that goes beside it.
pub fn expand(arguments: TokenStream, input: &mut DeriveInput) -> Result<TokenStream> {
    if !arguments.is_empty() {
        return Err(Error::new_spanned(arguments, "a key goes on a field: the struct has just `#[keyed]`"));
    }
    let marks = expand_marks(input)?;
    let serde = Serde::of(&input.attrs);
    keys::check_container(&serde)?;
    let (fields, errors) = keys::take(input)?;
    let derives = parse::take_derives(&mut input.attrs, &["Serialize", "Deserialize"]);
    if derives.is_empty() {
        let text = "`#[keyed]` must come above `#[derive(Serialize)]` or `#[derive(Deserialize)]`";
        return Err(Error::new(Span::call_site(), text));
    }
    let expansion = Expansion { input, serde_path: serde.crate_path()?, serde, fields };
    let (copy, mut impls) = (expansion.copy(&derives)?, TokenStream::new());
    for derive in &derives {
        impls.extend(if is_named(derive, "Serialize") { expansion.serialize()? } else { expansion.deserialize()? });
    }
    let serde_path = expansion.serde_path;
    parse::strip(input, "serde");
    Ok(quote! {
        #marks
        #errors
        #[allow(dead_code, deprecated, unused_imports, unused_qualifications, clippy::all, clippy::pedantic)]
        const _: () = {
            use #serde_path as _serde;
            #copy
            #impls
        };
    })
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
    fields: Vec<Keyed>,
}

impl Expansion<'_> {
    fn own_type(&self) -> Path {
        let (name, arguments) = (&self.input.ident, self.input.generics.split_for_impl().1);
        let arguments = arguments.as_turbofish();
        parse_quote!(#name #arguments)
    }

    /// The struct again, with only the attributes that bear on serde's derive.
    fn copy(&self, derives: &[Path]) -> Result<TokenStream> {
        let (mut generics, own_type) = (self.input.generics.clone(), self.own_type());
        let mut spell_self = ReplaceSelf(&own_type);
        spell_self.visit_generics_mut(&mut generics);
        let matters =
            |attribute: &Attribute| ["serde", "cfg", "repr"].iter().any(|name| attribute.path().is_ident(name));
        let fields = self.fields.iter().map(|keyed| {
            let mut field = keyed.field.clone();
            field.attrs.retain(matters);
            spell_self.visit_field_mut(&mut field);
            field
        });
        let fields: Vec<Field> = fields.collect();

        let mut attributes: Vec<Attribute> = self.input.attrs.iter().filter(|a| matters(a)).cloned().collect();
        parse::remove_serde_keys(&mut attributes, &["rename", "bound"]);
        let own_name = self.input.ident.unraw().to_string();
        let [written, read] = ["serialize", "deserialize"]
            .map(|side| self.serde.text("rename", side).map_or_else(|| own_name.clone(), |name| name.value()));
        let (remote, bounds) = (self.input.ident.to_string(), &generics.where_clause);
        let (writing, reading) = (self.bounds_as_text(Direction::Writing)?, self.bounds_as_text(Direction::Reading)?);
        Ok(quote! {
            #[derive(#(#derives),*)]
            #[serde(remote = #remote, rename(serialize = #written, deserialize = #read))]
            #[serde(bound(serialize = #writing, deserialize = #reading))]
            #(#attributes)*
            struct __Fields #generics #bounds { #(#fields),* }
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

    /// The key of each field that serde does not skip, as a constant.
    fn keys(&self, direction: Direction) -> TokenStream {
        let keys = self.fields.iter().filter(|keyed| !direction.skips(&Serde::of(&keyed.field.attrs))).map(|keyed| {
            let conditions = conditions(&keyed.field.attrs);
            match keyed.key {
                Some(key) => quote!(#conditions ::core::option::Option::Some(#key)),
                None => quote!(#conditions ::core::option::Option::None),
            }
        });
        quote!(const __KEYS: &[::core::option::Option<i64>] = &[#(#keys),*];)
    }

    /// The struct's generics, with the bounds that serde's own impl would have.
    fn generics(&self, direction: Direction) -> Result<Generics> {
        let fields: Vec<&Field> = self.fields.iter().map(|keyed| &keyed.field).collect();
        bounds::of_impl(self.input, &fields, &self.serde_path, direction)
    }

    fn serialize(&self) -> Result<TokenStream> {
        let (generics, keys) = (self.generics(Direction::Writing)?, self.keys(Direction::Writing));
        let (parameters, _, bounds) = generics.split_for_impl();
        let (own_type, adapter): (Path, TokenStream) = (self.own_type(), [FORMAT, WRITER].concat().parse()?);
        Ok(quote! {
            trait __Write {
                fn __write<__S: _serde::Serializer>(&self, serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error>;
            }
            impl #parameters __Write for #own_type #bounds {
                #[inline]
                fn __write<__S: _serde::Serializer>(&self, serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                    __Fields::serialize(self, serializer)
                }
            }
            #[automatically_derived]
            impl #parameters _serde::Serialize for #own_type #bounds {
                fn serialize<__S: _serde::Serializer>(&self, serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                    #adapter
                    #keys
                    match Format::of::<__S::Error>() {
                        Format::Ours => self.__write(Writer { inner: serializer, keys: __KEYS.iter() }),
                        Format::Erased => Either(WithKeys(self, __KEYS), WithNames(self)).serialize(serializer),
                        Format::Tracer | Format::Other => self.__write(serializer),
                    }
                }
            }
        })
    }

    fn deserialize(&self) -> Result<TokenStream> {
        let (generics, keys) = (self.generics(Direction::Reading)?, self.keys(Direction::Reading));
        let (parameters, _, bounds) = generics.split_for_impl();
        let (own_type, adapter): (Path, TokenStream) = (self.own_type(), [FORMAT, READER].concat().parse()?);
        let denies_unknown = self.serde.has(&["deny_unknown_fields"]);
        Ok(quote! {
            #[automatically_derived]
            impl #parameters _serde::Deserialize<'de> for #own_type #bounds {
                fn deserialize<__D: _serde::Deserializer<'de>>(deserializer: __D) -> ::core::result::Result<Self, __D::Error> {
                    #adapter
                    #keys
                    let rules = Rules::new(&deserializer, __KEYS, #denies_unknown);
                    __Fields::deserialize(Reader(deserializer, &rules))
                }
            }
        })
    }
}

/// The adapters are only text to this crate. Here the compiler and the linter see them as code.
#[cfg(test)]
#[allow(dead_code)]
mod adapters {
    mod reader {
        use serde as _serde;
        include!("format.rs");
        include!("reader.rs");
    }

    mod writer {
        use serde as _serde;
        trait __Write {
            fn __write<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error>;
        }
        include!("writer.rs");
        include!("erased.rs");
    }
}
