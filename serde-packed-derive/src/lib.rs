//! The `#[packed]` and `#[keyed]` attributes. Use them through the `serde-packed` crate, which
//! documents them.

#![forbid(unsafe_code)]

mod bounds;
mod conditions;
mod keyed;
mod packed;
mod parse;

use proc_macro2::TokenStream;
use quote::quote;
use syn::DeriveInput;

/// Marks a struct or enum for packing.
#[proc_macro_attribute]
pub fn packed(arguments: proc_macro::TokenStream, item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let misplaced = "`#[packed]` goes on a struct or an enum";
    rewrite("packed", misplaced, item.into(), |input| packed::expand(arguments.into(), input)).into()
}

/// Gives a struct's fields or an enum's variants integer keys.
#[proc_macro_attribute]
pub fn keyed(arguments: proc_macro::TokenStream, item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    rewrite("keyed", keyed::MISPLACED, item.into(), |input| keyed::expand(arguments.into(), input)).into()
}

/// Lets `expand` change the item, and give code that goes beside it. The item is emitted whatever
/// happens, if need be without the attributes of this `name`, so that one mistake gives one error.
fn rewrite(
    name: &str,
    misplaced: &str,
    item: TokenStream,
    expand: impl FnOnce(&mut DeriveInput) -> syn::Result<TokenStream>,
) -> TokenStream {
    let Ok(mut original) = syn::parse2::<DeriveInput>(item.clone()) else {
        return quote!(::core::compile_error!(#misplaced); #item);
    };
    let mut input = original.clone();
    match expand(&mut input) {
        Ok(beside) => quote!(#input #beside),
        Err(error) => {
            let error = error.into_compile_error();
            parse::strip(&mut original, name);
            quote!(#error #original)
        }
    }
}
