//! Diagnostic notation (RFC 8949 section 8), with what packing means in comments.

use crate::tree::{self, Kind, Node};
use crate::{text, Result};
use serde_packed::de::{Annotation, Role};
use std::fmt::Write;

/// An item goes on one line if it has no references and at most this many bytes.
const SHORT: usize = 40;
/// How many characters of a reference's meaning are shown.
const MEANING: usize = 60;

/// The item over several lines.
pub fn show(item: &[u8], annotations: &[Annotation]) -> Result<String> {
    let mut printer = Printer { annotations, out: String::new() };
    printer.node(&tree::parse(item, 0)?, Some(0));
    Ok(printer.out + "\n")
}

/// The node on one line, with no comments.
pub fn line(node: &Node<'_>) -> String {
    let mut printer = Printer { annotations: &[], out: String::new() };
    printer.node(node, None);
    printer.out
}

struct Printer<'a> {
    /// Those that have not been printed yet.
    annotations: &'a [Annotation],
    out: String,
}

impl<'a> Printer<'a> {
    fn take(&mut self, node: &Node<'_>, is_entry: bool) -> Option<&'a Annotation> {
        let passed = self.annotations.iter().take_while(|next| next.offset < node.place.start).count();
        let (next, rest) = self.annotations[passed..].split_first()?;
        (next.offset == node.place.start && (next.role == Role::Entry) == is_entry).then(|| self.annotations = rest)?;
        Some(next)
    }

    /// `level` is the indentation, or `None` to stay on one line.
    fn node(&mut self, node: &Node<'_>, level: Option<usize>) {
        if let Some(entry) = self.take(node, true) {
            let _ = write!(self.out, "/ {} / ", entry.index);
        }
        let reference = self.take(node, false);
        let is_plain = self.annotations.first().is_none_or(|next| next.offset >= node.place.end);
        let level = level.filter(|_| !is_plain || node.place.len() > SHORT);
        let _ = match &node.kind {
            Kind::Integer(n) => write!(self.out, "{n}"),
            Kind::Float(value) if value.is_infinite() => {
                self.out.write_str(if *value < 0.0 { "-Infinity" } else { "Infinity" })
            }
            Kind::Float(value) => write!(self.out, "{value:?}"),
            Kind::Simple(n @ 20..=23) => {
                self.out.write_str(["false", "true", "null", "undefined"][usize::from(n - 20)])
            }
            Kind::Simple(n) => write!(self.out, "simple({n})"),
            Kind::String(is_text, chunks) => self.string(*is_text, chunks, node.indefinite),
            Kind::Array(elements) => self.members(elements, 1, node.indefinite, level),
            Kind::Map(members) => self.members(members, 2, node.indefinite, level),
            Kind::Tag(number, content) => {
                let _ = write!(self.out, "{number}(");
                self.node(content, level);
                self.out.write_str(")")
            }
        };
        if let Some(reference) = reference {
            self.explain(reference);
        }
    }

    fn string(&mut self, is_text: bool, chunks: &[&[u8]], indefinite: bool) -> std::fmt::Result {
        if chunks.is_empty() {
            return self.out.write_str(if is_text { "\"\"_" } else { "''_" });
        }
        for (i, chunk) in chunks.iter().enumerate() {
            self.out.push_str(if i > 0 {
                ", "
            } else if indefinite {
                "(_ "
            } else {
                ""
            });
            if is_text {
                text::push_quoted(&String::from_utf8_lossy(chunk), &mut self.out);
            } else {
                self.out.push_str("h'");
                chunk.iter().try_for_each(|byte| write!(self.out, "{byte:02x}"))?;
                self.out.push('\'');
            }
        }
        self.out.write_str(if indefinite { ")" } else { "" })
    }

    /// Prints an array, or with `each` of 2, a map.
    fn members(
        &mut self,
        members: &[Node<'_>],
        each: usize,
        indefinite: bool,
        level: Option<usize>,
    ) -> std::fmt::Result {
        let (open, close) = if each == 2 { ('{', '}') } else { ('[', ']') };
        let new_line = |level: usize| format!("\n{:1$}", "", 2 * level.min(100));
        write!(self.out, "{open}{}", if indefinite { "_" } else { "" })?;
        for (i, member) in members.iter().enumerate() {
            match level {
                _ if i % each == 1 => self.out.push_str(": "),
                Some(level) => write!(self.out, "{}{}", if i > 0 { "," } else { "" }, new_line(level + 1))?,
                None => self.out.push_str(if i > 0 {
                    ", "
                } else if indefinite {
                    " "
                } else {
                    ""
                }),
            }
            self.node(member, level.map(|level| level + 1));
        }
        write!(self.out, "{}{close}", level.filter(|_| !members.is_empty()).map(new_line).unwrap_or_default())
    }

    fn explain(&mut self, reference: &Annotation) {
        let table = if reference.role == Role::Shared { "shared" } else { "argument" };
        let meaning =
            reference.meaning.as_deref().and_then(|plain| tree::parse(plain, 0).ok()).map(|meaning| line(&meaning));
        // A slash would end the comment, so the division slash takes its place.
        let meaning =
            meaning.map(|meaning| format!(" = {}", text::shortened(&meaning, MEANING).replace('/', "\u{2215}")));
        let _ = write!(self.out, " / {table} {}{} /", reference.index, meaning.unwrap_or_default());
    }
}
