//! Tags and simple values, which serde's data model lacks.
//!
//! Every other type sees through tags. These see through references, but not through tags.

mod required;
mod simple;
mod tagged;

pub use required::Required;
pub use simple::Simple;
pub use tagged::Tagged;

/// The tag around the item that is being read or written.
///
/// With the features `tags` and `std`, a visitor given to `deserialize_any` has its
/// `visit_newtype_struct` called for a tag, and gets the number here. Without them this is always
/// `None`. [`Tagged`] needs neither.
pub fn current_cbor_tag() -> Option<u64> {
    crate::de::current_tag::get()
}

/// Fails for a tag that is [another scheme's reference](crate::manual::dialects#other-schemes). What is inside such a
/// tag is only an index, so a tool that drops tags checks each with this.
pub fn expect_droppable(tag: u64) -> crate::Result<()> {
    crate::dialect::foreign_reference(tag).map_or(Ok(()), |cause| Err(cause.error()))
}
