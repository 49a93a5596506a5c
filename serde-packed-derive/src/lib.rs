//! The `#[packed]` attribute. Use it through the `serde-packed` crate, which documents it.
//!
//! It turns each mark into a `serialize_with` that wraps the value in a newtype with a reserved
//! name. It never adds `with` or `deserialize_with`: those make a missing `Option` an error and
//! stop `Cow` from borrowing.

#![forbid(unsafe_code)]

mod bounds;
mod conditions;
mod expand;
mod parse;
mod validate;

use proc_macro::TokenStream;
use quote::quote;
use syn::DeriveInput;

/// Marks a struct or enum for packing.
#[proc_macro_attribute]
pub fn packed(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let Ok(mut input) = syn::parse::<DeriveInput>(item.clone()) else {
        let item = proc_macro2::TokenStream::from(item);
        return quote!(::core::compile_error!("`#[packed]` goes on a struct or an enum"); #item).into();
    };
    // The item is emitted whatever happens, so that one mistake gives one error.
    let original = input.clone();
    match expand::expand(arguments.into(), &mut input) {
        Ok(helpers) => quote!(#input #helpers),
        Err(error) => {
            let (error, item) = (error.into_compile_error(), expand::without_marks(original));
            quote!(#error #item)
        }
    }
    .into()
}
