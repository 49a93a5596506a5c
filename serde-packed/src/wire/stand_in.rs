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
    pub(crate) fn alphabet(self) -> &'static [u8] {
        match self {
            StandIn::Base64Url => b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_",
            StandIn::Base64 => b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/",
            StandIn::UpperHex => b"0123456789ABCDEF",
            StandIn::LowerHex => b"0123456789abcdef",
        }
    }

    /// The text for up to three bytes, and its length. Only a string's last group may be short.
    pub(crate) fn spell(self, group: &[u8]) -> ([u8; 6], usize) {
        let alphabet = self.alphabet();
        let width = alphabet.len().ilog2() as usize;
        let bits = group.iter().fold(0, |bits, &byte| bits << 8 | u32::from(byte)) << (24 - 8 * group.len());
        let digits = (8 * group.len()).div_ceil(width);
        let mut text = [b'='; 6];
        for (i, digit) in text[..digits].iter_mut().enumerate() {
            *digit = alphabet[(bits >> (24 - width * (i + 1))) as usize % alphabet.len()];
        }
        (text, if self == StandIn::Base64 { 4 } else { digits })
    }
}
