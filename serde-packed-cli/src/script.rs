//! A dictionary as a script: `decoder.js`, with the dictionary in front of it.

use base64::prelude::{Engine, BASE64_STANDARD_NO_PAD, BASE64_URL_SAFE_NO_PAD};
use serde_packed::Dictionary;

const DECODER: &str = include_str!("decoder.js");
/// The longest script that The Things Stack takes.
const LONGEST: usize = 40_960;

/// The script, which is all ASCII. It warns if that is too long for The Things Stack.
pub fn compile(dictionary: &Dictionary) -> Vec<u8> {
    // An ancestor's name is the first five characters of its fingerprint in base64url.
    let name = |fingerprint: &u64| format!("\"{}\"", &BASE64_URL_SAFE_NO_PAD.encode(fingerprint.to_be_bytes())[..5]);
    let ancestors = dictionary.ancestors().iter().map(name).collect::<Vec<_>>().join(", ");
    let (fingerprint, file) = (dictionary.fingerprint(), BASE64_STANDARD_NO_PAD.encode(dictionary.to_vec()));
    let mut script = format!(
        "// Made by `serde-packed compile --js` from the dictionary {fingerprint:016x}. It has decode(bytes) and decodeUplink(input).\n\
         var SERDE_PACKED_DICTIONARY = {{ file: \"{file}\", ancestors: [{ancestors}] }};\n"
    );
    // Without its comments and indentation, the decoder leaves room for a dictionary of the default size.
    let is_code = |line: &&str| !line.is_empty() && !["//", "/*", "*"].iter().any(|comment| line.starts_with(comment));
    script.extend(DECODER.lines().map(str::trim).filter(is_code).flat_map(|line| [line, "\n"]));
    if script.len() > LONGEST {
        crate::output::warn(&format!(
            "the script has {} bytes, and The Things Stack takes at most 40,960: train with a smaller --size",
            script.len()
        ));
    }
    script.into_bytes()
}
