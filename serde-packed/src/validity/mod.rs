//! Tag validity by the equivalence principle: a tag is judged by what its content unpacks to.

mod built_in;
mod syntax;

use crate::de::Unpacker;
use crate::error::{Error, ErrorKind, Result};
use crate::sharing::Shared;
use crate::tables::{cost, Options};
use crate::unpack::TagCheck;
use crate::value::Value;
use crate::wire::{self, stand_in::StandIn, typed_array::Element, typed_array::Number, Head};
use alloc::{collections::BTreeMap, string::String, vec::Vec};
use built_in::Plain;
use core::fmt;

type Rule = dyn Fn(&Value) -> bool + Send + Sync;
type Equivalence = dyn Fn(Value) -> Option<Value> + Send + Sync;

/// Rules for an application's own tags, on top of the built-in ones.
///
/// A rule sees the tag's content unpacked, with its inner tags whatever the features, and with
/// every equivalence applied: a typed array is an array, and a listed stand-in is text.
///
/// ```
/// use serde_packed::{TagRules, Unpacker, Value};
///
/// let rules = TagRules::new()
///     .rule(70_000, "a pair", |content| matches!(content, Value::Array(items) if items.len() == 2))
///     .equivalent(70_001, "a number of days", |content| match content {
///         Value::Integer(days) => Some(Value::Integer(days * 86_400)),
///         _ => None,
///     });
/// let unpacker = Unpacker::new().tag_rules(rules);
/// // 1(70001(3)): tag 1 requires a number, and tag 70001 is equivalent to one.
/// assert!(unpacker.unpack(b"\xc1\xda\x00\x01\x11\x71\x03").is_ok());
/// // 70000([1])
/// assert!(unpacker.unpack(b"\xda\x00\x01\x11\x70\x81\x01").is_err());
/// ```
///
/// *Needs the feature `alloc`.*
#[derive(Clone, Default)]
pub struct TagRules {
    rules: BTreeMap<u64, (String, Shared<Rule>)>,
    equivalences: BTreeMap<u64, (String, Shared<Equivalence>)>,
}

// The functions are only ever called through a shared reference, and we keep no state around them.
impl core::panic::RefUnwindSafe for TagRules {}

impl TagRules {
    /// A set of only the built-in rules.
    pub fn new() -> TagRules {
        TagRules::default()
    }

    /// Requires that `accepts` holds for the content of `tag`, in place of any built-in rule.
    /// `expected` completes the error's "expected …".
    #[must_use]
    pub fn rule(
        mut self,
        tag: u64,
        expected: &str,
        accepts: impl Fn(&Value) -> bool + Send + Sync + 'static,
    ) -> TagRules {
        self.rules.insert(tag, (expected.into(), Shared::new(accepts)));
        self
    }

    /// Declares that `tag` is valid wherever the structure that `stands_for` makes of its content
    /// is. If that gives `None`, the tag is invalid, and `expected` says why.
    ///
    /// This bears on validity only. The target still reads the tag's own content.
    #[must_use]
    pub fn equivalent(
        mut self,
        tag: u64,
        expected: &str,
        stands_for: impl Fn(Value) -> Option<Value> + Send + Sync + 'static,
    ) -> TagRules {
        self.equivalences.insert(tag, (expected.into(), Shared::new(stands_for)));
        self
    }
}

/// *These need the feature `alloc`.*
impl Unpacker<'_> {
    /// Checks each tag's content by what it unpacks to, at any depth and in ignored fields too.
    ///
    /// The built-in rules are for tags 0 to 5, 21 to 24, 32 to 37, 40, 41, 64 to 87, 258, 1040 and
    /// 55799. Other tags are valid unless [`tag_rules`](Self::tag_rules) says otherwise.
    #[must_use]
    pub fn validate_tags(mut self, on: bool) -> Self {
        self.validate_tags = on;
        if on && self.tag_rules.is_none() {
            self.tag_rules = Some(Shared::new(TagRules::new()));
        }
        self
    }

    /// Validates tags, with these rules as well as the built-in ones.
    #[must_use]
    pub fn tag_rules(mut self, rules: TagRules) -> Self {
        self.tag_rules = Some(Shared::new(rules));
        self.validate_tags(true)
    }
}

impl TagCheck for TagRules {
    fn check(&self, plain: &mut Vec<u8>, start: usize, options: &Options<'_>, budget: usize) -> Result<usize> {
        let head = Head::read(plain, start)?;
        let (tag, content) = (head.arg, &plain[start + head.len()..]);
        let (rule, equivalence) = (self.rules.get(&tag), self.equivalences.get(&tag));
        let mut work = 0;
        if rule.is_none() {
            if let Some((expected, accepts)) = built_in::rule(tag) {
                work = content.len();
                if !accepts(Plain(content), tag) {
                    return Err(invalid(tag, expected));
                }
            }
        }
        if rule.is_some() || equivalence.is_some() {
            work += value_cost(content, options.max_depth)?;
            if work > budget {
                return Ok(work);
            }
            let value = Value::from_plain(content, false).map(with_arrays);
            if let Some((expected, _)) = rule.filter(|(_, accepts)| !value.as_ref().is_ok_and(|value| accepts(value))) {
                return Err(invalid(tag, expected));
            }
            if let Some((expected, stands_for)) = equivalence {
                let structure = value.ok().and_then(|value| stands_for(value)).ok_or_else(|| invalid(tag, expected))?;
                plain.splice(start.., crate::encode::plain(&structure)?);
                return Ok(work + plain.len() - start);
            }
        }
        if let Some(text) = options.stand_in(tag).and_then(|stand_in| spell(stand_in, Plain(content))) {
            plain.truncate(start);
            wire::put_string(plain, wire::TEXT, &text);
            work += text.len();
        } else if tag == wire::SELF_DESCRIBED {
            // Tag 55799 means nothing, so it is equivalent to its content.
            work += content.len() / 16;
            plain.drain(start..start + head.len());
        }
        Ok(work)
    }
}

/// What it takes from the budget to make a `Value` of the content, typed arrays spread out.
fn value_cost(content: &[u8], depth: usize) -> Result<usize> {
    let mut numbers = 0;
    wire::skip_with(content, 0, depth, &mut |_, _, pos| {
        if let Some(head) = Head::try_read(content, pos).filter(|head| head.tag().and_then(Element::from_tag).is_some())
        {
            numbers += Plain(&content[pos + head.len()..]).string(wire::BYTES).map_or(0, |bytes| bytes.len());
        }
    })?;
    Ok(cost::weigh(content, 0, depth)?.0.saturating_add(numbers * cost::SCALAR))
}

fn spell(stand_in: StandIn, content: Plain<'_>) -> Option<Vec<u8>> {
    Some(stand_in.spell(&content.string(wire::BYTES)?).into_bytes())
}

/// Replaces each typed array in a value with an ordinary array.
fn with_arrays(value: Value) -> Value {
    match value {
        Value::Array(items) => Value::Array(items.into_iter().map(with_arrays).collect()),
        Value::Map(pairs) => {
            Value::Map(pairs.into_iter().map(|(key, value)| (with_arrays(key), with_arrays(value))).collect())
        }
        Value::Tag(tag, content) => match (Element::from_tag(tag), *content) {
            (Some(element), Value::Bytes(bytes)) => {
                let number = |bytes: &[u8]| match element.read(bytes) {
                    Number::Unsigned(n) => Value::from(n),
                    Number::Signed(n) => Value::from(n),
                    Number::Single(n) => Value::from(n),
                    Number::Double(n) => Value::from(n),
                };
                Value::Array(bytes.chunks_exact(element.width()).map(number).collect())
            }
            (_, content) => Value::Tag(tag, with_arrays(content).into()),
        },
        leaf => leaf,
    }
}

#[cold]
fn invalid(tag: u64, expected: &str) -> Error {
    Error::new(ErrorKind::InvalidTag, "").detail(format_args!("invalid content for tag {tag}: expected {expected}"))
}

impl fmt::Debug for TagRules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TagRules")
            .field("rules", &self.rules.keys())
            .field("equivalences", &self.equivalences.keys())
            .finish()
    }
}
