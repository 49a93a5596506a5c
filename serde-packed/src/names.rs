//! The reserved newtype names by which our types and marks talk to our reader and writer.
//!
//! Other formats ignore a newtype's name. The `#[packed]` macro spells the marks out itself, so
//! that its output needs no path to this crate.

/// Asks the reader for the item's tag, if it has one.
pub const TAGGED: &str = "\0cbor:tagged";
/// Asks the reader for the item's tag on behalf of `Required`, which is shown it even by a strict reader.
pub const REQUIRED: &str = "\0cbor:required";
/// Carries a simple value.
pub const SIMPLE: &str = "\0cbor:simple";
/// Asks the reader for any item, with the tags and simple values that serde lacks: see `de::visit::any_item`.
#[cfg(feature = "alloc")]
pub const ANY_ITEM: &str = "\0cbor:any";
/// Carries one item as its plain bytes.
pub const RAW: &str = "\0cbor:raw";
/// Inside it, our writer gives the opposite answer to `is_human_readable`. That is how a `#[keyed]`
/// struct tells us from other formats behind erased-serde.
pub const OPPOSITE: &str = "\0cbor:opposite";
/// What the visitor of our `Value` expects, when our reader asks.
pub const VALUE: &str = "\0cbor:value";

/// Marks the value for its keys alone. It also ends the serialized name of a marked enum.
pub const KEYS: &str = "\0packed";
pub const SHARE: &str = "\0packed:share";
pub const PREFIX: &str = "\0packed:prefix";
pub const SUFFIX: &str = "\0packed:suffix";
/// The name of the newtype inside this one is a prefix.
pub const GIVEN_PREFIX: &str = "\0packed:prefix=";
/// The name of the newtype inside this one is a suffix.
pub const GIVEN_SUFFIX: &str = "\0packed:suffix=";

/// Whether `name` is the `reserved` one. Both are constants, but a build for size would still call `==`, and so keep
/// each name in flash. The compiler does evaluate the lengths and the first bytes, which tell most names apart.
#[inline(always)]
pub fn is(name: &str, reserved: &str) -> bool {
    let begin_alike = matches!((name.as_bytes(), reserved.as_bytes()), ([a, ..], [b, ..]) if *a == *b);
    name.len() == reserved.len() && begin_alike && name == reserved
}

/// Whether a name ends with [`KEYS`]. Even a build for size works out this pattern, unlike `ends_with`.
#[inline(always)]
pub fn ends_with_keys(name: &str) -> bool {
    matches!(name.as_bytes(), [.., 0, b'p', b'a', b'c', b'k', b'e', b'd'])
}

/// The enum by which ciborium's types ask for a tag, and its variants.
pub mod ciborium {
    pub const ENUM: &str = "@@TAG@@";
    pub const TAGGED: &str = "@@TAGGED@@";
    pub const UNTAGGED: &str = "@@UNTAGGED@@";
}

// A tag number travels as nested newtypes, one for each hex digit, which takes no thread-local
// and passes through serializers that wrap ours. `+` says that more digits follow.
const DIGIT_NAMES: &str = "\0t+0\0t+1\0t+2\0t+3\0t+4\0t+5\0t+6\0t+7\0t+8\0t+9\0t+:\0t+;\0t+<\0t+=\0t+>\0t+?\
                           \0t.0\0t.1\0t.2\0t.3\0t.4\0t.5\0t.6\0t.7\0t.8\0t.9\0t.:\0t.;\0t.<\0t.=\0t.>\0t.?";

/// The name for one digit of a tag number.
pub fn tag_digit(digit: u8, last: bool) -> &'static str {
    &DIGIT_NAMES[4 * (usize::from(digit) + 16 * usize::from(last))..][..4]
}

/// Takes in a name if it is a digit. Once it was the last, gives the number and resets `so_far`.
pub fn read_tag_digit(name: &str, so_far: &mut u64) -> Option<u64> {
    let [0, b't', more, digit] = *name.as_bytes() else {
        return None;
    };
    *so_far = *so_far << 4 | u64::from(digit & 15);
    (more == b'.').then(|| core::mem::take(so_far))
}
