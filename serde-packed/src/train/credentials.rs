//! What training takes for a credential. docs/dictionaries.md has the same rules, for users.

/// A key names a credential if it has one of these, once its separators are gone and it is in lower case.
const PARTS_OF_KEYS: &str = "password passwd passphrase passcode secret token credential authorization cookie session \
                             apikey privatekey accesskey signingkey encryptionkey appkey appskey nwkskey";
/// These are parts of many harmless words, so they count only as whole words of a key.
const WORDS_OF_KEYS: &str = "auth jwt pass pwd otp";
/// These name a credential only as parameters of a URL.
const PARAMETERS: &str = "key sig signature code";
/// A word that begins with one of these is a well-known service's key.
const KEY_PREFIXES: &str = "AKIA AIza ghp_ gho_ ghs_ github_pat_ glpat- sk_live_ xoxb- xoxp-";

/// A marker, in any case, and a test of what is before and after it.
type Form = (&'static str, fn(&[u8], &[u8]) -> bool);

/// The forms that a credential has in a text.
const FORMS: [Form; 7] = [
    // A JWT, or any other JSON object in base64.
    ("eyJ", |before, after| !ends_with_letter(before) && word(after).len() >= 10),
    ("bearer ", |before, after| !ends_with_letter(before) && !after.is_empty()),
    ("basic ", |before, after| before.is_empty() && after.len() >= 8 && !after.contains(&b' ')),
    ("-----BEGIN ", |_, _| true),
    ("://", |_, after| has_password(after)),
    // A query parameter, a setting, a header, or a field of JSON that is inside a text.
    ("=", |before, after| !after.is_empty() && ends_with_credential_name(before)),
    (":", |before, after| !after.is_empty() && ends_with_credential_name(before)),
];

/// No name is looked at further than this from where it ends, so the work is linear in a text's length.
const LONGEST_NAME: usize = 64;

pub fn names_a_credential(key: &[u8]) -> bool {
    let letters: alloc::vec::Vec<u8> = key.iter().copied().filter(u8::is_ascii_alphanumeric).collect();
    // A word ends at a separator, or where a capital follows a small letter.
    let mut words = key
        .split(|byte| !byte.is_ascii_alphabetic())
        .flat_map(|run| run.chunk_by(|a, b| !(a.is_ascii_lowercase() && b.is_ascii_uppercase())));
    PARTS_OF_KEYS.split(' ').any(|part| places(&letters, part).next().is_some())
        || words.any(|word| is_one_of(word, WORDS_OF_KEYS))
}

/// Whether a value is the name of a credential, as `"Cookie"` is in a list of headers and `"--password"` in a command.
pub fn is_a_credentials_name(text: &[u8]) -> bool {
    text.len() <= LONGEST_NAME && text.iter().all(is_in_word) && names_a_credential(text)
}

pub fn has_a_credential(text: &[u8]) -> bool {
    let has_form =
        |&(marker, is_it): &Form| places(text, marker).any(|at| is_it(&text[..at], &text[at + marker.len()..]));
    let is_service_key = |word: &[u8]| KEY_PREFIXES.split(' ').any(|prefix| word.starts_with(prefix.as_bytes()));
    FORMS.iter().any(has_form)
        || text.split(|byte| !is_in_word(byte)).filter(|word| word.len() >= 16).any(is_service_key)
}

/// Where `marker` is in a text, in any case.
fn places<'t>(text: &'t [u8], marker: &'t str) -> impl Iterator<Item = usize> + 't {
    text.windows(marker.len())
        .enumerate()
        .filter(|(_, part)| part.eq_ignore_ascii_case(marker.as_bytes()))
        .map(|(at, _)| at)
}

fn is_one_of(word: &[u8], list: &str) -> bool {
    list.split(' ').any(|known| word.eq_ignore_ascii_case(known.as_bytes()))
}

fn is_in_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_-".contains(byte)
}

/// The word that a text begins with.
fn word(text: &[u8]) -> &[u8] {
    &text[..text.iter().take(LONGEST_NAME).take_while(|byte| is_in_word(byte)).count()]
}

fn ends_with_letter(text: &[u8]) -> bool {
    text.last().is_some_and(u8::is_ascii_alphabetic)
}

/// Whether what follows the `://` of a URL begins with `user:password@`.
fn has_password(rest: &[u8]) -> bool {
    let authority = rest.split(|byte| b"/ \n".contains(byte)).next().unwrap_or_default();
    authority.iter().rposition(|&byte| byte == b'@').is_some_and(|at| authority[..at].contains(&b':'))
}

/// Whether a text ends with the name of a credential, which may be in quotes or brackets.
fn ends_with_credential_name(text: &[u8]) -> bool {
    let text = &text[text.len().saturating_sub(LONGEST_NAME)..];
    let end = text.iter().rposition(|byte| !b" \"'\\]".contains(byte)).map_or(0, |last| last + 1);
    let start = text[..end].iter().rposition(|byte| !is_in_word(byte)).map_or(0, |separator| separator + 1);
    let (before, name) = text[..end].split_at(start);
    names_a_credential(name) || matches!(before.last(), Some(b'?' | b'&')) && is_one_of(name, PARAMETERS)
}
