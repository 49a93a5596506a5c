//! What in an item keeps it from being packed, or from being joined with others.

use crate::{output, tree, Failure, Result};
use serde_packed::{ErrorKind, Packer, RawValue};
use std::sync::Once;

/// Warns, once in a run, if packing has left data as it was because of a reserved tag. `place` adds
/// where that is.
pub fn warn_if_reserved(packer: &Packer, plain: &[u8], place: impl FnOnce(Failure) -> Failure) {
    static WARNING: Once = Once::new();
    if WARNING.is_completed() {
        return;
    }
    if let Err(Failure::Input(message)) = packer.check_bytes(plain).map_err(|error| place(error.into())) {
        WARNING.call_once(|| output::warn(&format!("{message}; it is left plain")));
    }
}

/// Fails if the item has a reference of another scheme whose meaning depends on what is around it.
pub fn expect_self_contained(item: &[u8]) -> Result<()> {
    // The tags of other schemes' references all begin with one of these two bytes.
    if !item.contains(&0xd8) && !item.contains(&0xd9) {
        return Ok(());
    }
    match serde_packed::from_slice::<[RawValue<'_>; 1]>(&tree::array(&[item])) {
        Err(error) if error.kind() == ErrorKind::Dialect => Err(Failure::Input(
            "it has a reference of another scheme (tag 25, tag 29 or one of cbor-x's records), which joining or \
             splitting items would renumber: first resolve it with `unpack --foreign`"
                .into(),
        )),
        _ => Ok(()),
    }
}
