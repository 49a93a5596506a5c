//! Diagnostic notation (RFC 8949, section 8), with what packing means in comments.
//!
//! It prints straight from an item's bytes, and stops with an error where those end or are not CBOR.

use crate::unpack::{Annotated, Annotation, Label, Role};
use crate::wire::{self, float, Head, ARRAY, BYTES, MAP, NINT, TAG, TEXT, UINT};
use alloc::string::String;
use core::fmt::{self, Write};

/// An item goes on one line if it has no references and at most this many bytes.
const SHORT: usize = 40;
/// How many characters of a reference's meaning are shown.
const MEANING: usize = 60;
/// Deeper levels are indented no further.
const DEEPEST_INDENT: usize = 100;

/// The item on one line, or for `{:#}` over several.
pub fn display(item: &[u8], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let level = f.alternate().then_some(0);
    Printer::new(item, f).item(level)
}

/// The item over several lines, with its entries numbered and its references explained. A head that is
/// longer than it needs to be has an encoding indicator (section 8.1), so the text tells the bytes.
pub fn annotated(item: &[u8], known: &Annotated, max_depth: usize, out: &mut String) -> fmt::Result {
    let Annotated { annotations, labels } = known;
    let mut printer =
        Printer { annotations, labels, shows_encoding: true, depth_left: max_depth, ..Printer::new(item, out) };
    let outcome = printer.item(Some(0));
    printer.end_line().and(outcome)
}

struct Printer<'a> {
    bytes: &'a [u8],
    pos: usize,
    /// The annotations that have not been printed yet.
    annotations: &'a [Annotation],
    labels: &'a [Label],
    /// The comments that go at the end of the current line.
    remarks: String,
    depth_left: usize,
    shows_encoding: bool,
    out: &'a mut dyn Write,
}

impl<'a> Printer<'a> {
    /// A printer with no limit on depth, for an item that has been read or written within such a limit.
    fn new(bytes: &'a [u8], out: &'a mut dyn Write) -> Self {
        Printer {
            bytes,
            pos: 0,
            annotations: &[],
            labels: &[],
            remarks: String::new(),
            depth_left: usize::MAX,
            shows_encoding: false,
            out,
        }
    }

    /// `level` is the indentation, or `None` to stay on one line.
    fn item(&mut self, level: Option<usize>) -> fmt::Result {
        self.depth_left = self.depth_left.checked_sub(1).ok_or(fmt::Error)?;
        if let Some(entry) = self.take_annotation(true) {
            write!(self.out, "/ {} / ", entry.index)?;
        }
        if let Some((label, later)) = self.labels.split_first().filter(|(label, _)| label.offset == self.pos) {
            self.labels = later;
            self.label(&label.keys)?;
        }
        let reference = self.take_annotation(false);
        let head = Head::try_read(self.bytes, self.pos).ok_or(fmt::Error)?;
        let level = level.filter(|_| matches!(head.major(), ARRAY | MAP | TAG) && !self.fits_a_line());
        self.pos += head.len();
        match head.major() {
            UINT => write!(self.out, "{}{}", { head.arg }, self.indicator(head))?,
            NINT => write!(self.out, "{}{}", !i128::from(head.arg), self.indicator(head))?,
            BYTES | TEXT => self.string(head)?,
            ARRAY | MAP => self.members(head, level)?,
            TAG => {
                write!(self.out, "{}{}(", { head.arg }, self.indicator(head))?;
                self.item(level)?;
                self.out.write_char(')')?;
            }
            _ if head.is_float() => self.float(head)?,
            _ => match head.count() {
                n @ 20..=23 => self.out.write_str(["false", "true", "null", "undefined"][n - 20])?,
                n => write!(self.out, "simple({n})")?,
            },
        }
        self.depth_left += 1;
        reference.map_or(Ok(()), |reference| self.explain(reference))
    }

    /// The annotation of the item at the cursor: as an entry, or else as a reference.
    fn take_annotation(&mut self, as_entry: bool) -> Option<&'a Annotation> {
        let passed = self.annotations.iter().take_while(|next| next.offset < self.pos).count();
        self.annotations = &self.annotations[passed..];
        let (next, rest) = self.annotations.split_first()?;
        if next.offset != self.pos || (next.role == Role::Entry) != as_entry {
            return None;
        }
        self.annotations = rest;
        Some(next)
    }

    /// Writes the keys of a record's value in front of it, as a comment.
    fn label(&mut self, keys: &[u8]) -> fmt::Result {
        let mut text = String::new();
        let mut printer = Printer::new(keys, &mut text);
        while printer.pos < keys.len() {
            printer.out.write_str(if printer.pos > 0 { ", " } else { "" })?;
            printer.item(None)?;
        }
        // A slash would end the comment.
        write!(self.out, "/ {}: / ", text.replace('/', "\\u002f"))
    }

    fn fits_a_line(&self) -> bool {
        let next_annotation = self.annotations.first().map_or(usize::MAX, |next| next.offset);
        let next_label = self.labels.first().map_or(usize::MAX, |next| next.offset);
        let end = self.bytes.len().min(self.pos + SHORT).min(next_annotation).min(next_label);
        wire::skip(&self.bytes[..end], self.pos, SHORT).is_ok()
    }

    /// What follows a value or an opening bracket to tell the length of its head.
    fn indicator(&self, head: Head) -> &'static str {
        let shortest = if head.is_float() { float::shortest(head) } else { Head::new(head.major(), head.arg) };
        match head.len() {
            _ if head.is_indefinite() => "_",
            len if len == shortest.len() || !self.shows_encoding => "",
            2 => "_0",
            3 => "_1",
            5 => "_2",
            _ => "_3",
        }
    }

    fn float(&mut self, head: Head) -> fmt::Result {
        const USUAL_NAN: u64 = 0x7e00;
        let (value, indicator) = (float::value(head), self.indicator(head));
        if value.is_infinite() {
            return write!(self.out, "{}Infinity{indicator}", if value < 0.0 { "-" } else { "" });
        }
        if value.is_nan() && self.shows_encoding && { float::shortest(head).arg } != USUAL_NAN {
            // Only the extended notation (draft-ietf-cbor-edn-literals) can show a sign or a payload.
            return write!(self.out, "float'{:01$x}'", { head.arg }, 2 * (head.len() - 1));
        }
        write!(self.out, "{value:?}{indicator}")
    }

    fn string(&mut self, head: Head) -> fmt::Result {
        if head.is_indefinite() {
            return self.chunks(head);
        }
        let rest = &self.bytes[self.pos..];
        let content = rest.get(..head.count()).unwrap_or(rest);
        self.pos += content.len();
        let quote = if head.major() == TEXT { self.text_or_bytes(content)? } else { self.hex(content)? };
        if content.len() < head.count() {
            return Err(fmt::Error);
        }
        write!(self.out, "{quote}{}", self.indicator(head))
    }

    /// Begins a byte string. Gives the quote that is to end it.
    fn hex(&mut self, bytes: &[u8]) -> Result<char, fmt::Error> {
        self.out.write_str("h'")?;
        bytes.iter().try_for_each(|byte| write!(self.out, "{byte:02x}")).map(|()| '\'')
    }

    /// Begins a text string, and gives the quote that is to end it. Bytes that are no UTF-8 are joined to it, as in
    /// `"a" + h'ff' + "b"`.
    fn text_or_bytes(&mut self, content: &[u8]) -> Result<char, fmt::Error> {
        let mut quote = '"';
        self.out.write_char(quote)?;
        for chunk in content.utf8_chunks() {
            if quote != '"' && !chunk.valid().is_empty() {
                self.out.write_str("' + \"")?;
                quote = '"';
            }
            self.text(chunk.valid())?;
            if !chunk.invalid().is_empty() {
                write!(self.out, "{quote} + ")?;
                quote = self.hex(chunk.invalid())?;
            }
        }
        Ok(quote)
    }

    fn chunks(&mut self, head: Head) -> fmt::Result {
        let mut done = 0;
        while wire::has_more(self.bytes, &mut self.pos, head, done) {
            self.out.write_str(if done == 0 { "(_ " } else { ", " })?;
            self.item(None)?;
            done += 1;
        }
        self.out.write_str(match (done, head.major()) {
            (0, TEXT) => "\"\"_",
            (0, _) => "''_",
            _ => ")",
        })
    }

    /// The text, with whatever could move a terminal's cursor or reorder its output escaped.
    fn text(&mut self, text: &str) -> fmt::Result {
        for c in text.chars() {
            match c {
                '"' | '\\' | '\n' | '\r' | '\t' => write!(self.out, "{}", c.escape_default())?,
                '\0'..' '
                | '\u{7f}'..='\u{9f}'
                | '\u{61c}'
                | '\u{200e}'
                | '\u{200f}'
                | '\u{2028}'..='\u{202e}'
                | '\u{2066}'..='\u{2069}' => write!(self.out, "\\u{:04x}", u32::from(c))?,
                _ => self.out.write_char(c)?,
            }
        }
        Ok(())
    }

    fn members(&mut self, head: Head, level: Option<usize>) -> fmt::Result {
        let (is_map, inner) = (head.major() == MAP, level.map(|level| level + 1));
        self.out.write_char(if is_map { '{' } else { '[' })?;
        let indicator = self.indicator(head);
        self.out.write_str(indicator)?;
        let mut done = 0;
        while wire::has_more(self.bytes, &mut self.pos, head, done) {
            if done > 0 {
                self.out.write_char(',')?;
            }
            match inner {
                Some(inner) => self.new_line(inner)?,
                None if done > 0 || !indicator.is_empty() => self.out.write_char(' ')?,
                None => {}
            }
            self.item(inner)?;
            if is_map {
                self.out.write_str(": ")?;
                self.item(inner)?;
            }
            done += 1;
        }
        if let (Some(level), 1..) = (level, done) {
            self.new_line(level)?;
        }
        self.out.write_char(if is_map { '}' } else { ']' })
    }

    fn end_line(&mut self) -> fmt::Result {
        self.out.write_str(&core::mem::take(&mut self.remarks))
    }

    fn new_line(&mut self, level: usize) -> fmt::Result {
        self.end_line()?;
        write!(self.out, "\n{:1$}", "", 2 * level.min(DEEPEST_INDENT))
    }

    fn explain(&mut self, reference: &Annotation) -> fmt::Result {
        let table = if reference.role == Role::Shared { "shared" } else { "argument" };
        let mut comment = alloc::format!("{table} {}", reference.index);
        if let Some(plain) = &reference.meaning {
            let mut meaning = String::new();
            Printer::new(plain, &mut meaning).item(None)?;
            if let Some((end, _)) = meaning.char_indices().nth(MEANING) {
                meaning.replace_range(end.., "…");
            }
            write!(comment, " = {meaning}")?;
        }
        // A slash would end a comment between slashes.
        if comment.contains('/') {
            return write!(self.remarks, " # {comment}");
        }
        write!(self.out, " / {comment} /")
    }
}
