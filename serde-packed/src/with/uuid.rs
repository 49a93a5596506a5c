//! A UUID as tag 37.
//!
//! It takes any type that is `AsRef<[u8]>` and converts from a `Vec<u8>`, such as `[u8; 16]`. The crate uuid's `Uuid`
//! does so only with that crate's feature `std`. Without it, keep the field as `[u8; 16]`.

use super::content::{self, ByteString, Content};
use super::field::{Convert, Uuid};
use crate::tags::Tagged;
use alloc::{format, string::String, vec::Vec};
use serde::{ser, Deserializer, Serialize, Serializer};

const TAG: u64 = 37;
/// Where the text of a UUID has its hyphens.
const HYPHENS: [usize; 4] = [8, 13, 18, 23];

functions!(Uuid);

impl<T: AsRef<[u8]> + TryFrom<Vec<u8>>> Convert<T> for Uuid {
    fn write<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        let bytes = value.as_ref().try_into().map_err(|_| ser::Error::custom("a UUID has 16 bytes"))?;
        if serializer.is_human_readable() {
            return serializer.serialize_str(&to_text(bytes));
        }
        Tagged::new(Some(TAG), ByteString(&bytes)).serialize(serializer)
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
        let found = content::read(deserializer)?;
        let bytes = match (found.tag, &found.value) {
            (None | Some(TAG), Content::Bytes(bytes)) => bytes[..].try_into().ok(),
            (None, Content::Text(text)) => from_text(text),
            _ => None,
        };
        let value = bytes.and_then(|bytes| T::try_from(bytes.into()).ok());
        value.ok_or_else(|| content::refuse(&found, "a UUID: 16 bytes in tag 37, or its text with hyphens"))
    }
}

fn to_text(bytes: [u8; 16]) -> String {
    let mut text = format!("{:032x}", u128::from_be_bytes(bytes));
    HYPHENS.iter().for_each(|&at| text.insert(at, '-'));
    text
}

fn from_text(text: &str) -> Option<[u8; 16]> {
    let bytes = u128::from_str_radix(&text.replace('-', ""), 16).ok()?.to_be_bytes();
    to_text(bytes).eq_ignore_ascii_case(text).then_some(bytes)
}
