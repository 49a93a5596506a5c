//! The fields that are worth marking, found by packing each one's values under each mark.

use super::MOST;
use crate::tree::{self, Kind, Node};
use crate::{text, Result};
use serde::{Serialize, Serializer};
use serde_packed::marks;
use std::collections::BTreeMap;
use std::fmt::Write;

/// For each field: the bytes that `share`, `prefix` and `suffix` would save.
#[derive(Default)]
pub struct Fields(BTreeMap<String, [usize; 3]>);

impl Fields {
    pub fn add(&mut self, plain: &[u8]) -> Result<()> {
        let (root, mut fields) = (tree::parse(plain, 0)?, BTreeMap::new());
        collect(&root, "", &mut fields);
        for (path, values) in fields.into_iter().filter(|(_, values)| values.len() > 1) {
            let saved = self.0.entry(path).or_default();
            let size = |mark: usize| serde_packed::to_vec(&Column { values: &values, mark }).map(|bytes| bytes.len());
            let unmarked = size(saved.len())?;
            for (mark, saved) in saved.iter_mut().enumerate() {
                *saved += unmarked.saturating_sub(size(mark)?);
            }
        }
        Ok(())
    }

    pub fn show(&self, least: usize, how: &str, out: &mut String) {
        // Of marks that save the same, the first is the one that keeps strings whole.
        let best_mark =
            |saved: &[usize; 3]| (0..3).rev().max_by_key(|&mark| saved[mark]).map(|mark| (saved[mark], mark));
        let mut fields: Vec<_> = self.0.iter().filter_map(|(path, saved)| Some((best_mark(saved)?, path))).collect();
        fields.retain(|((saved, _), _)| *saved >= least);
        fields.sort_by_key(|&((saved, _), _)| std::cmp::Reverse(saved));
        if !fields.is_empty() {
            let _ = writeln!(out, "\nFields worth marking{how}\n{:>10}  {:<18} field", "bytes", "mark");
        }
        for ((saved, mark), path) in fields.into_iter().take(MOST) {
            let mark = format!("#[packed({})]", ["share", "prefix", "suffix"][mark]);
            let _ = writeln!(out, "{saved:>10}  {mark:<18} {}", text::shortened(&text::escaped(path), 70));
        }
    }
}

/// Gathers the values of each field. Keys that are not names are a map's, and count as one field.
fn collect<'a>(node: &'a Node<'a>, path: &str, fields: &mut BTreeMap<String, Vec<&'a Node<'a>>>) {
    match &node.kind {
        Kind::Array(elements) => {
            let path = format!("{path}[]");
            elements.iter().for_each(|element| collect(element, &path, fields));
        }
        Kind::Tag(_, content) => collect(content, path, fields),
        Kind::Map(members) => {
            for pair in members.chunks_exact(2) {
                let name = match &pair[0].kind {
                    Kind::String(true, chunks) => String::from_utf8_lossy(&chunks.concat()).into_owned(),
                    _ => String::new(),
                };
                let name =
                    if name.chars().all(|c| c.is_ascii_digit()) { "*".into() } else { text::shortened(&name, 70) };
                let path = format!("{path}{}{name}", if path.is_empty() { "" } else { "." });
                collect(&pair[1], &path, fields);
                fields.entry(path).or_default().push(&pair[1]);
            }
        }
        _ => {}
    }
}

/// A field's values side by side, under one of the three marks, or else under `keys` alone.
struct Column<'a> {
    values: &'a [&'a Node<'a>],
    mark: usize,
}

impl Serialize for Column<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        // Affixes inside a struct are the business of its own fields.
        let values: Vec<Part<'_>> = self.values.iter().map(|node| Part(node)).collect();
        let has_maps = self.values.iter().any(|node| has_map(node));
        match self.mark {
            0 => marks::share(&values, serializer),
            1 if !has_maps => marks::prefix(&values, serializer),
            2 if !has_maps => marks::suffix(&values, serializer),
            _ => marks::keys(&values, serializer),
        }
    }
}

fn has_map(node: &Node<'_>) -> bool {
    match &node.kind {
        Kind::Array(elements) => elements.iter().any(has_map),
        Kind::Tag(_, content) => has_map(content),
        kind => matches!(kind, Kind::Map(_)),
    }
}

/// A node, to be written again at about its size.
struct Part<'a>(&'a Node<'a>);

impl Serialize for Part<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        match &self.0.kind {
            Kind::Integer(n) => serializer.serialize_i128(*n),
            Kind::Float(value) => serializer.serialize_f64(*value),
            Kind::Simple(n) => serializer.serialize_u8(*n),
            Kind::String(true, chunks) => serializer.serialize_str(&String::from_utf8_lossy(&chunks.concat())),
            Kind::String(false, chunks) => serializer.serialize_bytes(&chunks.concat()),
            Kind::Array(elements) => serializer.collect_seq(elements.iter().map(Part)),
            Kind::Map(members) => {
                serializer.collect_map(members.chunks_exact(2).map(|pair| (Part(&pair[0]), Part(&pair[1]))))
            }
            Kind::Tag(_, content) => Part(content).serialize(serializer),
        }
    }
}
