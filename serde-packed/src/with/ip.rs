//! An IP address as tag 52 or 54 of RFC 9164.
//!
//! It takes `IpAddr`, `Ipv4Addr` and `Ipv6Addr`. A prefix or an address with a zone, which those tags can also
//! hold, is an error.

use super::content::{self, ByteString, Content};
use super::field::{Convert, Ip};
use crate::tags::Tagged;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use serde::{de, Deserializer, Serialize, Serializer};

const VERSION_4: u64 = 52;
const VERSION_6: u64 = 54;

functions!(Ip);

impl Convert<IpAddr> for Ip {
    fn write<S: Serializer>(address: &IpAddr, serializer: S) -> Result<S::Ok, S::Error> {
        match address {
            _ if serializer.is_human_readable() => serializer.collect_str(address),
            IpAddr::V4(address) => Tagged::new(Some(VERSION_4), ByteString(&address.octets())).serialize(serializer),
            IpAddr::V6(address) => Tagged::new(Some(VERSION_6), ByteString(&address.octets())).serialize(serializer),
        }
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<IpAddr, D::Error> {
        let found = content::read(deserializer)?;
        let address = match (found.tag, &found.value) {
            (None, Content::Text(text)) => text.parse().ok(),
            (None | Some(VERSION_4), Content::Bytes(bytes)) if bytes.len() == 4 => {
                bytes.first_chunk::<4>().map(|&octets| octets.into())
            }
            (None | Some(VERSION_6), Content::Bytes(bytes)) if bytes.len() == 16 => {
                bytes.first_chunk::<16>().map(|&octets| octets.into())
            }
            _ => None,
        };
        address.ok_or_else(|| content::refuse(&found, "an IP address: 4 bytes in tag 52, 16 in tag 54, or its text"))
    }
}

macro_rules! versions {
    ($($type:ident: $variant:ident, $expected:literal;)*) => {$(
        impl Convert<$type> for Ip {
            fn write<S: Serializer>(address: &$type, serializer: S) -> Result<S::Ok, S::Error> {
                Ip::write(&IpAddr::from(*address), serializer)
            }

            fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<$type, D::Error> {
                match Ip::read(deserializer)? {
                    IpAddr::$variant(address) => Ok(address),
                    other => Err(de::Error::custom(format_args!("expected {}, found {other}", $expected))),
                }
            }
        }
    )*};
}

versions! {
    Ipv4Addr: V4, "an IPv4 address";
    Ipv6Addr: V6, "an IPv6 address";
}
