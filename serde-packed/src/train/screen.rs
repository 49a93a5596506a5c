//! Taking credentials and excluded values out of a sample, before anything is learnt from it.

use super::credentials::{has_a_credential, is_a_credentials_name, names_a_credential};
use crate::error::Result;
use crate::pointer::{Pointer, Step};
use crate::wire::{self, Head, ARRAY, BREAK, BYTES, INDEFINITE, MAP, MAX_DEPTH, NINT, SIMPLE, TAG};
use alloc::borrow::Cow;
use alloc::string::{String, ToString};
use alloc::{collections::BTreeSet, vec::Vec};

/// What stands in a value's place: a string in chunks, which is never an entry or a part of one.
const BLANK: [u8; 2] = [BYTES + INDEFINITE, BREAK];
/// No more paths than this are listed.
pub const MOST_PATHS: usize = 4096;

/// What becomes of a value and of all that is inside it. Where several apply, the last of these wins.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub enum Treatment {
    /// It stays unless it has the form of a credential.
    Checked,
    /// It goes, since its key names a credential.
    Credential,
    Included,
    Excluded,
}

/// A pointer that the trainer has been given.
pub struct Rule<'t> {
    pub text: &'t str,
    pub pointer: Pointer<'t>,
    treatment: Treatment,
    /// Whether it is known to lead to something.
    pub has_matched: bool,
}

impl<'t> Rule<'t> {
    pub fn new(text: &'t str, treatment: Treatment) -> Result<Rule<'t>> {
        Ok(Rule { text, pointer: Pointer::parse(text)?, treatment, has_matched: false })
    }
}

/// Which paths of a sample are to be listed.
pub enum Listing<'l> {
    None,
    Credentials(&'l mut BTreeSet<String>),
    All(&'l mut BTreeSet<String>),
}

/// A copy of a well-formed item with a blank for each part that must not be learnt.
///
/// `credential_keys` are the positions of keys that name a credential in the program, though not in the bytes.
pub fn screen(
    plain: &[u8],
    credential_keys: &[usize],
    rules: &mut [Rule<'_>],
    listing: Listing<'_>,
) -> Result<Vec<u8>> {
    let pointers: Vec<Rest<'_>> = rules.iter().map(|rule| rule.pointer).enumerate().collect();
    let (out, path) = (Vec::with_capacity(plain.len()), Vec::new());
    let mut screen = Screen { plain, pos: 0, out, credential_keys, rules, path, listing };
    screen.value(&pointers, Treatment::Checked, false)?;
    Ok(screen.out)
}

/// The number of a rule, and the steps of its pointer that are still to be taken.
type Rest<'t> = (usize, Pointer<'t>);

struct Screen<'s, 't, 'l> {
    plain: &'s [u8],
    pos: usize,
    out: Vec<u8>,
    credential_keys: &'s [usize],
    rules: &'s mut [Rule<'t>],
    /// The keys that lead to the cursor. An element of an array has none, and nor has a key that is no leaf.
    path: Vec<Option<Key<'s>>>,
    listing: Listing<'l>,
}

#[derive(Clone)]
enum Key<'s> {
    Integer(i128),
    String(Cow<'s, [u8]>),
}

impl<'s, 't> Screen<'s, 't, '_> {
    /// Copies a value. `is_credential` tells whether its key names one.
    fn value(&mut self, pointers: &[Rest<'t>], outer: Treatment, is_credential: bool) -> Result<()> {
        let head = Head::read(self.plain, self.pos)?;
        // `null`, `true` and `false` give nothing away.
        let is_credential = is_credential && !(head.major() == SIMPLE && head.size == 1);
        let mut treatment = if is_credential { outer.max(Treatment::Credential) } else { outer };
        for &(number, _) in pointers.iter().filter(|(_, rest)| rest.is_empty()) {
            self.rules[number].has_matched = true;
            treatment = treatment.max(self.rules[number].treatment);
        }
        self.list(treatment == Treatment::Credential && outer != treatment);

        let start = self.pos;
        if head.major() == TAG || matches!(head.major(), ARRAY | MAP) && (head.arg > 0 || head.is_indefinite()) {
            self.pos += head.len();
            self.out.extend_from_slice(&self.plain[start..self.pos]);
            return if head.major() == TAG {
                self.value(pointers, treatment, false)
            } else {
                self.members(head, pointers, treatment)
            };
        }
        let is_taken = match treatment {
            Treatment::Checked => {
                let has_one = string_at(self.plain, start).is_some_and(|text| has_a_credential(&text));
                self.list(has_one);
                !has_one
            }
            other => other == Treatment::Included,
        };
        self.pos = wire::skip(self.plain, start, MAX_DEPTH)?;
        self.out.extend_from_slice(if is_taken { &self.plain[start..self.pos] } else { &BLANK });
        Ok(())
    }

    fn members(&mut self, head: Head, pointers: &[Rest<'t>], treatment: Treatment) -> Result<()> {
        // A name may be a value too, as in `["Cookie", …]` and in `{"name": "Cookie", "value": …}`.
        let (mut index, mut follows_a_name) = (0, false);
        while wire::has_more(self.plain, &mut self.pos, head, index) {
            let key = if head.major() == MAP { key_at(self.plain, self.pos) } else { None };
            let leads_here = |step: &Step<'_>| match &key {
                _ if step.is_text("*") => true,
                Some(Key::Integer(number)) => step.integer == Some(*number),
                Some(Key::String(text)) => wire::as_text(text).is_some_and(|text| step.is_text(text)),
                None => head.major() == ARRAY && step.index() == Some(index),
            };
            let take_step = |&(number, mut rest): &Rest<'t>| rest.next().filter(leads_here).map(|_| (number, rest));
            let inner: Vec<Rest<'t>> = pointers.iter().filter_map(take_step).collect();
            let is_credential = match &key {
                _ if head.major() == ARRAY => follows_a_name,
                _ if self.credential_keys.binary_search(&self.pos).is_ok() => true,
                Some(Key::String(text)) => {
                    names_a_credential(text) || follows_a_name && text.eq_ignore_ascii_case(b"value")
                }
                _ => false,
            };
            if head.major() == MAP {
                self.key(pointers, &inner, treatment)?;
            }
            let is_a_name = string_at(self.plain, self.pos).is_some_and(|text| is_a_credentials_name(&text));
            follows_a_name = is_a_name || follows_a_name && head.major() == MAP;
            self.path.push(key);
            self.value(&inner, treatment, is_credential)?;
            self.path.pop();
            index += 1;
        }
        self.out.extend(head.is_indefinite().then_some(BREAK));
        Ok(())
    }

    /// Copies a key. `pointers` lead to its map, and `inner` to its value.
    fn key(&mut self, pointers: &[Rest<'t>], inner: &[Rest<'t>], of_map: Treatment) -> Result<()> {
        let has = |&(number, _): &Rest<'t>, treatment: Treatment| self.rules[number].treatment == treatment;
        let treatment = if pointers.iter().any(|rest| has(rest, Treatment::Excluded) && rest.1.is_any_member()) {
            Treatment::Excluded
        } else if of_map == Treatment::Credential && inner.iter().any(|rest| has(rest, Treatment::Included)) {
            Treatment::Checked
        } else {
            of_map
        };
        self.path.push(None);
        self.value(&[], treatment, false)?;
        self.path.pop();
        Ok(())
    }

    /// Lists the path to the cursor, if such paths have been asked for.
    fn list(&mut self, is_left_out: bool) {
        let paths = match &mut self.listing {
            Listing::Credentials(paths) if is_left_out => paths,
            Listing::All(paths) => paths,
            _ => return,
        };
        if paths.len() < MOST_PATHS {
            paths.insert(self.path.iter().flat_map(|key| ["/".into(), token(key.as_ref())]).collect());
        }
    }
}

/// A key as a step of a pointer. One that must not be shown is `*`.
fn token(key: Option<&Key<'_>>) -> String {
    match key {
        Some(Key::Integer(number)) => number.to_string(),
        Some(Key::String(text)) if !text.is_empty() && !has_a_credential(text) => {
            crate::pointer::token(&String::from_utf8_lossy(text))
        }
        _ => "*".into(),
    }
}

/// The integer or the string at `pos`, inside any tags.
fn key_at(plain: &[u8], pos: usize) -> Option<Key<'_>> {
    let head = Head::try_read(plain, pos)?;
    match head.major() {
        TAG => key_at(plain, pos + head.len()),
        NINT => Some(Key::Integer(!i128::from(head.arg))),
        _ if head.is_integer() => Some(Key::Integer(head.arg.into())),
        _ => string_at(plain, pos).map(Key::String),
    }
}

/// The content of the text or the byte string at `pos`, if there is one.
fn string_at(plain: &[u8], mut pos: usize) -> Option<Cow<'_, [u8]>> {
    let head = Head::try_read(plain, pos).filter(|head| head.is_string())?;
    pos += head.len();
    if !head.is_indefinite() {
        return plain.get(pos..)?.get(..head.count()).map(Cow::Borrowed);
    }
    let mut whole = Vec::new();
    while *plain.get(pos)? != BREAK {
        whole.extend_from_slice(&string_at(plain, pos)?);
        pos = wire::skip(plain, pos, MAX_DEPTH).ok()?;
    }
    Some(whole.into())
}
