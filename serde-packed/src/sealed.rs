//! Keeps `Read` and `Write` to this crate, unless `unsealed_read_write` is on.

pub trait Sealed {}

#[cfg(feature = "unsealed_read_write")]
impl<T: ?Sized> Sealed for T {}

/// Implements `Sealed` for a type: `seal!([generics] Type)`.
macro_rules! seal {
    ([$($generics:tt)*] $type:ty) => {
        #[cfg(not(feature = "unsealed_read_write"))]
        impl<$($generics)*> crate::sealed::Sealed for $type {}
    };
}
pub(crate) use seal;
