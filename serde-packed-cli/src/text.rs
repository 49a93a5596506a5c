//! Text that is safe to show.

use std::borrow::Cow;
use std::fmt::Write;

/// Whether a character could move a terminal's cursor, or reorder what it shows.
fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn push_escaped(c: char, out: &mut String) {
    match c {
        '\n' => out.push_str("\\n"),
        '\r' => out.push_str("\\r"),
        '\t' => out.push_str("\\t"),
        _ if is_unsafe(c) => drop(write!(out, "\\u{:04x}", u32::from(c))),
        _ => out.push(c),
    }
}

/// The text on one line, with each character escaped that could disturb a terminal.
pub fn escaped(text: &str) -> String {
    let mut out = String::new();
    text.chars().for_each(|c| push_escaped(c, &mut out));
    out
}

/// Appends a string in quotes, as JSON has it.
pub fn push_quoted(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        out.extend(matches!(c, '"' | '\\').then_some('\\'));
        push_escaped(c, out);
    }
    out.push('"');
}

/// The text, cut to `most` characters.
pub fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    text.char_indices().nth(most).map_or(text.into(), |(end, _)| format!("{}…", &text[..end]).into())
}

/// The text as one argument of a shell command.
pub fn for_a_shell(text: &str) -> String {
    if text.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c)) {
        return text.into();
    }
    format!("'{}'", escaped(text).replace('\'', "'\\''"))
}
