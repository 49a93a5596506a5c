//! Tags around a byte string that stand for its spelling as text.

/// A tag that can stand in for text: see [`Unpacker::stand_ins`](crate::Unpacker::stand_ins).
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum StandIn {
    /// Tag 21: base64url without padding.
    Base64Url,
    /// Tag 22: base64 with padding.
    Base64,
    /// Tag 23: upper-case hex.
    UpperHex,
    /// Tag 108: lower-case hex.
    LowerHex,
}

impl StandIn {
    /// The stand-in with this tag number, if there is one.
    pub fn from_tag(tag: u64) -> Option<StandIn> {
        match tag {
            21 => Some(StandIn::Base64Url),
            22 => Some(StandIn::Base64),
            23 => Some(StandIn::UpperHex),
            108 => Some(StandIn::LowerHex),
            _ => None,
        }
    }

    /// The digits, in order of value.
    #[cfg(feature = "alloc")]
    pub(crate) fn alphabet(self) -> &'static [u8] {
        match self {
            StandIn::Base64Url => b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_",
            StandIn::Base64 => b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/",
            StandIn::UpperHex => b"0123456789ABCDEF",
            StandIn::LowerHex => b"0123456789abcdef",
        }
    }

    /// The text that it makes of these bytes.
    #[cfg(feature = "alloc")]
    pub(crate) fn spell(self, bytes: &[u8]) -> alloc::string::String {
        let (alphabet, mut text) = (self.alphabet(), alloc::string::String::new());
        let width = alphabet.len().ilog2() as usize;
        for group in bytes.chunks(3) {
            let bits = group.iter().fold(0, |bits, &byte| bits << 8 | usize::from(byte)) << (24 - 8 * group.len());
            let digits = 1..=(8 * group.len()).div_ceil(width);
            text.extend(digits.map(|digit| char::from(alphabet[(bits >> (24 - width * digit)) % alphabet.len()])));
        }
        while self == StandIn::Base64 && text.len() % 4 != 0 {
            text.push('=');
        }
        text
    }
}
