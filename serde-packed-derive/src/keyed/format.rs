// Pasted into each keyed struct's impls: a guess at whose writer or reader it has been given.
//
// This is the macro's only use of `type_name`. Under `flatten` and in untagged enums, serde puts its
// own serializer or buffer in between, and the type of the errors is all that is left of the format.
// Asking in any other way would also show in other formats, which must see a plain struct.

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Ours,
    /// The format is hidden behind erased-serde, and may be ours.
    Erased,
    /// The deserializer by which `Trainer::of` finds the names in a type.
    Tracer,
    Other,
}

impl Format {
    /// Tells the format by its error type. This costs nothing at run time, as the name is a constant.
    #[inline(always)]
    fn of<Error>() -> Format {
        match ::core::any::type_name::<Error>() {
            "serde_packed::error::Error" => Format::Ours,
            "serde_packed::train::types::stop::Stop" => Format::Tracer,
            name if name.starts_with("erased_serde::") => Format::Erased,
            _ => Format::Other,
        }
    }

    /// Whether a deserializer is serde's buffer for untagged enums and `flatten`.
    #[inline(always)]
    fn is_buffer<D>() -> bool {
        ::core::any::type_name::<D>().starts_with("serde::")
    }
}
