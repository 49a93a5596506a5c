//! The `#[keyed]` attribute: integer keys for a struct's fields and an enum's variants.
//!
//! Serde's derive moves to a private copy of the type, as a remote definition of it, so all of
//! serde's attributes keep their meaning. The type's own impls run that through the adapters, which are all the
//! files here but `keys.rs`. Those work in front of serde's buffer for untagged enums too, where
//! the library is never asked. They are pasted in, so the output needs no path to the library, which
//! may have been renamed.

mod keys;

use crate::bounds::{self, Direction, ReplaceSelf};
use crate::parse::{self, is_named, Serde};
use keys::Member;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::visit_mut::VisitMut;
use syn::{
    parse_quote, Attribute, Data, DeriveInput, Error, Field, Generics, Path, Result, Variant, Visibility,
    WherePredicate,
};

pub const MISPLACED: &str = "`#[keyed]` goes on a struct with named fields, or on an enum";

const FORMAT: &str = include_str!("format.rs");
const WRITER: &str = concat!(include_str!("refuse.rs"), include_str!("writer.rs"), include_str!("erased.rs"));
const READER: &str = include_str!("reader.rs");
const ENUM_WRITER: &str = include_str!("enum_writer.rs");
const ENUM_READER: &str = include_str!("enum_reader.rs");

/// Takes serde's derives off `input`. Returns the code that goes beside it.
pub fn expand(arguments: TokenStream, input: &mut DeriveInput) -> Result<TokenStream> {
    if !arguments.is_empty() {
        return Err(Error::new_spanned(arguments, "a key goes on a field: the struct has just `#[keyed]`"));
    }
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

    /// The body of `serialize`, with the adapters that it needs.
    fn writing(&self) -> Result<TokenStream> {
        let adapters: TokenStream = [FORMAT, WRITER, if self.is_enum() { ENUM_WRITER } else { "" }].concat().parse()?;
        let (keys, with_keys, with_names) = if self.is_enum() {
            // In writing, serde counts the variants that it skips too.
            let variants = keys::list(self.members.iter(), |variant| {
                let (key, fields) = (variant.key(), keys::of(&variant.fields, Direction::Writing));
                quote!((#key, #fields))
            });
            (quote!(const __KEYS: Variants = #variants;), quote!(KeyedEnum), quote!(NamedEnum))
        } else {
            let keys = keys::of(&self.members, Direction::Writing);
            (quote!(const __KEYS: &[Option<i64>] = #keys;), quote!(WithKeys), quote!(WithNames))
        };
        Ok(quote! {
            #adapters
            #keys
            match Format::of::<__S::Error>() {
                Format::Ours => #with_keys(self, __KEYS).serialize(serializer),
                Format::Erased => Either(#with_keys(self, __KEYS), #with_names(self)).serialize(serializer),
                Format::Tracer | Format::Other => self.__write(serializer),
            }
        })
    }

    /// The body of `deserialize`, with the adapters that it needs.
    fn reading(&self) -> Result<TokenStream> {
        let adapters: TokenStream = [FORMAT, READER, if self.is_enum() { ENUM_READER } else { "" }].concat().parse()?;
        let (keys, denies_unknown) =
            (keys::of(&self.members, Direction::Reading), self.serde.has(&["deny_unknown_fields"]));
        let common = quote!(#adapters const __KEYS: &[Option<i64>] = #keys;);
        if !self.is_enum() {
            return Ok(quote! {
                #common
                let rules = Rules::new(&deserializer, __KEYS, #denies_unknown);
                __Fields::deserialize(Reader(deserializer, &rules))
            });
        }
        let variants =
            keys::list(self.members.iter().filter(|variant| !variant.is_skipped(Direction::Reading)), |variant| {
                let (fields, is_other) =
                    (keys::of(&variant.fields, Direction::Reading), Serde::of(&variant.attributes).has(&["other"]));
                quote!(Variant { fields: #fields, is_other: #is_other })
            });
        Ok(quote! {
            #common
            const __VARIANTS: &[Variant] = #variants;
            let rules = Rules::new(&deserializer, __KEYS, !__VARIANTS.iter().any(|variant| variant.is_other));
            let of = Enum { rules: &rules, variants: __VARIANTS, names: &[], denies_unknown_fields: #denies_unknown };
            __Fields::deserialize(EnumReader(deserializer, of))
        })
    }

    fn serialize(&self) -> Result<TokenStream> {
        let (generics, own_type, body) = (self.generics(Direction::Writing)?, self.own_type(), self.writing()?);
        let (parameters, _, bounds) = generics.split_for_impl();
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
                    #body
                }
            }
        })
    }

    fn deserialize(&self) -> Result<TokenStream> {
        let (generics, own_type, body) = (self.generics(Direction::Reading)?, self.own_type(), self.reading()?);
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

/// The adapters are only text to this crate. Here the compiler and the linter see them as code.
#[cfg(test)]
#[allow(dead_code)]
mod adapters {
    mod reader {
        use serde as _serde;
        include!("format.rs");
        include!("reader.rs");
        include!("enum_reader.rs");
    }

    mod writer {
        use serde as _serde;
        trait __Write {
            fn __write<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error>;
        }
        include!("refuse.rs");
        include!("writer.rs");
        include!("erased.rs");
        include!("enum_writer.rs");
    }
}
