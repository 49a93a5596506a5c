//! The rules of RFC 8949, RFC 8746, and tags 37 and 258.

use super::syntax;
use crate::wire::typed_array::{Element, Number};
use crate::wire::{self, Head, ARRAY, BYTES, MAX_DEPTH, TEXT, UINT};
use alloc::{borrow::Cow, vec::Vec};

/// Bytes that begin with a well-formed plain item, whose own tags have been checked.
#[derive(Clone, Copy)]
pub struct Plain<'a>(pub &'a [u8]);

/// An element of an array or of a typed array.
#[derive(Clone, Copy)]
enum Member<'a> {
    Item(Plain<'a>),
    Number(Number),
}

type Accepts = fn(Plain<'_>, u64) -> bool;

/// What a tag expects, and the test for it. `None` if anything will do, as for 21 to 23 and 55799.
pub fn rule(tag: u64) -> Option<(&'static str, Accepts)> {
    Some(match tag {
        0 => {
            ("an RFC 3339 date and time", |content, _| content.is_text(|text| crate::date_time::parse(text).is_some()))
        }
        1 => ("an integer or a float", |content, _| content.head().is_integer() || content.head().is_float()),
        2 | 3 => ("a byte string", |content, _| content.head().major() == BYTES),
        4 | 5 => {
            ("an array of an integer exponent and an integer or bignum mantissa", |content, _| is_fraction(content))
        }
        24 => ("a byte string that holds one well-formed item", |content, _| {
            content
                .string(BYTES)
                .is_some_and(|bytes| wire::skip(&bytes, 0, MAX_DEPTH).is_ok_and(|end| end == bytes.len()))
        }),
        32 => ("a URI reference", |content, _| content.is_text(syntax::is_uri_reference)),
        33 => ("base64url text without padding", |content, _| content.is_text(syntax::is_base64url)),
        34 => ("base64 text with padding", |content, _| content.is_text(syntax::is_base64)),
        35 | 36 => ("a text string", |content, _| content.head().major() == TEXT),
        37 => ("a byte string of 16 bytes", |content, _| content.string(BYTES).is_some_and(|bytes| bytes.len() == 16)),
        40 | 1040 => ("an array of the dimensions and an array of as many elements", |content, _| is_grid(content)),
        41 => ("an array", |content, _| content.each(|_| true)),
        Element::RESERVED_TAG => ("nothing: the tag is reserved", |_, _| false),
        64..=87 => ("a byte string of whole elements", |content, tag| {
            Element::from_tag(tag)
                .zip(content.string(BYTES))
                .is_some_and(|(element, bytes)| bytes.len() % element.width() == 0)
        }),
        258 => ("an array of distinct items", |content, _| is_set(content)),
        _ => return None,
    })
}

impl<'a> Plain<'a> {
    fn head(self) -> Head {
        Head::try_read(self.0, 0).unwrap_or(Head::new(wire::SIMPLE, 0))
    }

    fn inside(self) -> Plain<'a> {
        Plain(&self.0[self.head().len()..])
    }

    pub fn string(self, major: u8) -> Option<Cow<'a, [u8]>> {
        let head = Some(self.head()).filter(|head| head.major() == major)?;
        let mut content = Cow::Borrowed(&[][..]);
        let add = |chunk: &'a [u8], _| {
            match &mut content {
                Cow::Borrowed([]) => content = Cow::Borrowed(chunk),
                content => content.to_mut().extend_from_slice(chunk),
            }
            Ok(())
        };
        wire::chunks(self.0, 0, head, add).ok().map(|_| content)
    }

    fn is_text(self, test: fn(&[u8]) -> bool) -> bool {
        self.string(TEXT).is_some_and(|text| test(&text))
    }

    /// Whether this is an array, or equivalent to one, and `test` holds for each element in turn.
    fn each(mut self, mut test: impl FnMut(Member<'a>) -> bool) -> bool {
        // Tag 41 only says of an array that its elements are alike.
        while self.head().tag() == Some(41) {
            self = self.inside();
        }
        let head = self.head();
        if let Some(element) = head.tag().and_then(Element::from_tag) {
            let all = |bytes: Cow<'_, [u8]>| {
                bytes.chunks_exact(element.width()).all(|one| test(Member::Number(element.read(one))))
            };
            return self.inside().string(BYTES).is_some_and(all);
        }
        let (mut pos, mut done) = (head.len(), 0);
        while head.major() == ARRAY && wire::has_more(self.0, &mut pos, head, done) {
            match wire::skip(self.0, pos, usize::MAX) {
                Ok(end) if test(Member::Item(Plain(&self.0[pos..end]))) => pos = end,
                _ => return false,
            }
            done += 1;
        }
        head.major() == ARRAY
    }

    fn pair(self) -> Option<[Member<'a>; 2]> {
        let mut members = Vec::new();
        let at_most_two = self.each(|member| {
            members.push(member);
            members.len() <= 2
        });
        members.try_into().ok().filter(|_| at_most_two)
    }
}

impl Member<'_> {
    fn head(self) -> Head {
        match self {
            Member::Item(item) => item.head(),
            Member::Number(Number::Unsigned(n)) => Head::new(UINT, n),
            Member::Number(Number::Signed(n @ 0..)) => Head::new(UINT, n as u64),
            Member::Number(Number::Signed(n)) => Head::new(wire::NINT, !n as u64),
            Member::Number(Number::Single(n)) => Head { arg: n.to_bits().into(), byte: wire::F32, size: 5 },
            Member::Number(Number::Double(n)) => Head { arg: n.to_bits(), byte: wire::F64, size: 9 },
        }
    }
}

fn is_fraction(content: Plain<'_>) -> bool {
    content.pair().is_some_and(|[exponent, mantissa]| {
        exponent.head().is_integer() && (mantissa.head().is_integer() || matches!(mantissa.head().tag(), Some(2 | 3)))
    })
}

fn is_grid(content: Plain<'_>) -> bool {
    let Some([Member::Item(dimensions), Member::Item(elements)]) = content.pair() else {
        return false;
    };
    let (mut wanted, mut found) = (1u64, 0);
    let positive = dimensions.each(|size| {
        wanted = wanted.saturating_mul(size.head().arg);
        size.head().major() == UINT && wanted > 0
    });
    let counted = elements.each(|_| {
        found += 1;
        true
    });
    positive && counted && found == wanted
}

fn is_set(content: Plain<'_>) -> bool {
    let mut seen = alloc::collections::BTreeSet::new();
    content.each(|member| {
        let mut identity = Vec::new();
        let outcome = match member {
            Member::Item(item) => wire::identity(item.0, &mut identity),
            Member::Number(_) => wire::identity(&member.head().bytes(), &mut identity),
        };
        outcome.is_ok() && seen.insert(identity)
    })
}
