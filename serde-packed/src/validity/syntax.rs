//! The text formats that built-in tags require.

use crate::wire::stand_in::StandIn;

/// RFC 3986's `URI-reference`.
pub fn is_uri_reference(text: &[u8]) -> bool {
    let (rest, fragment) = split(text, b'#');
    let (mut rest, query) = split(rest, b'?');
    if let Some(colon) = rest.iter().position(|byte| b":/".contains(byte)).filter(|&at| rest[at] == b':') {
        let scheme = &rest[..colon];
        if !scheme.first().is_some_and(u8::is_ascii_alphabetic)
            || !scheme.iter().all(|b| b.is_ascii_alphanumeric() || b"+-.".contains(b))
        {
            return false;
        }
        rest = &rest[colon + 1..];
    }
    let (authority, path) = rest.strip_prefix(b"//").map_or((&[][..], rest), |rest| split(rest, b'/'));
    is_authority(authority) && is_made_of(path, b":@/") && is_made_of(query, b":@/?") && is_made_of(fragment, b":@/?")
}

fn is_authority(authority: &[u8]) -> bool {
    let (user, place) = if authority.contains(&b'@') { split(authority, b'@') } else { (&[][..], authority) };
    let (host_is_valid, port) = match place.strip_prefix(b"[").map(|literal| split(literal, b']')) {
        Some((address, [] | [b':', ..])) if place.contains(&b']') => {
            (is_ip_literal(address), place.get(address.len() + 3..).unwrap_or(&[]))
        }
        Some(_) => return false,
        None => (is_made_of(split(place, b':').0, b""), split(place, b':').1),
    };
    is_made_of(user, b":") && host_is_valid && port.iter().all(u8::is_ascii_digit)
}

/// What is between the brackets of an `IP-literal`: an IPv6 address, or `IPvFuture`.
fn is_ip_literal(text: &[u8]) -> bool {
    let [b'v' | b'V', future @ ..] = text else {
        return core::str::from_utf8(text).is_ok_and(|text| text.parse::<core::net::Ipv6Addr>().is_ok());
    };
    let (version, address) = split(future, b'.');
    let is_version = !version.is_empty() && version.iter().all(u8::is_ascii_hexdigit);
    is_version && !address.is_empty() && !address.contains(&b'%') && is_made_of(address, b":")
}

/// What is before and after the first `separator`.
fn split(text: &[u8], separator: u8) -> (&[u8], &[u8]) {
    text.iter().position(|&byte| byte == separator).map_or((text, &[]), |at| (&text[..at], &text[at + 1..]))
}

/// Whether the text has only unreserved characters, sub-delimiters, percent escapes and `extra`.
fn is_made_of(text: &[u8], extra: &[u8]) -> bool {
    text.iter().enumerate().all(|(at, byte)| match byte {
        b'%' => text.get(at + 1..at + 3).is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit)),
        _ => byte.is_ascii_alphanumeric() || b"-._~!$&'()*+,;=".contains(byte) || extra.contains(byte),
    })
}

pub fn is_base64url(text: &[u8]) -> bool {
    are_digits(text, StandIn::Base64Url)
}

pub fn is_base64(text: &[u8]) -> bool {
    let digits = text.strip_suffix(b"==").or_else(|| text.strip_suffix(b"=")).unwrap_or(text);
    text.len() % 4 == 0 && are_digits(digits, StandIn::Base64)
}

/// Whether these are digits that encode whole bytes, with no stray bits in the last.
fn are_digits(text: &[u8], base: StandIn) -> bool {
    let value = |digit: &u8| base.alphabet().iter().position(|known| known == digit);
    let stray_bits = [0, 0, 0b1111, 0b11][text.len() % 4];
    text.len() % 4 != 1
        && text.iter().all(|digit| value(digit).is_some())
        && text.last().and_then(value).unwrap_or(0) & stray_bits == 0
}
