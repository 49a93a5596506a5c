//! Tables that live outside the item. A reader sees either kind as an `Image`.

#[cfg(feature = "alloc")]
mod ancestors;
#[cfg(feature = "alloc")]
mod compile;
mod in_flash;
#[cfg(feature = "alloc")]
mod indexing;
#[cfg(feature = "alloc")]
mod lineage;
#[cfg(feature = "alloc")]
mod owned;
#[cfg(feature = "alloc")]
mod settings;
#[cfg(feature = "alloc")]
mod source;

pub use in_flash::StaticDictionary;
#[cfg(feature = "alloc")]
pub use {
    owned::Dictionary,
    settings::Settings,
    source::{source_of, Source},
};
