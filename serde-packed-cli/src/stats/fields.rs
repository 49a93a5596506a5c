//! What packing would gain on the user's data, and from which entries and fields.

use crate::input::Input;
use crate::tree::{self, Kind, Node};
use crate::{text, Result};
use serde::{Serialize, Serializer};
use serde_packed::de::Role;
use serde_packed::{marks, Effort, Packer, Unpacker};
use std::collections::BTreeMap;
use std::fmt::Write;

/// How many entries and fields are listed.
const MOST: usize = 10;

#[derive(Default)]
struct Totals {
    items: usize,
    /// Plain, at the default effort, and at the best.
    sizes: [usize; 3],
    /// For each entry as it is shown: its uses, and the bytes that it saves.
    entries: BTreeMap<String, (usize, i64)>,
    /// For each field: the bytes that `share`, `prefix` and `suffix` would save.
    fields: BTreeMap<String, [usize; 3]>,
}

pub fn report(input: &Input, packer: &Packer<'_>, unpacker: &Unpacker<'_>) -> Result<String> {
    let mut totals = Totals::default();
    let (fast, best) = (packer.clone().effort(Effort::Fast), packer.clone().effort(Effort::Best));
    input.for_each(|item| {
        let plain = Unpacker::new().unpack(item).or_else(|_| unpacker.unpack(item))?;
        let packed = best.pack_bytes(&plain)?;
        let sizes = [plain.len(), fast.pack_bytes(&plain)?.len(), packed.len()];
        totals.items += 1;
        totals.sizes = [0, 1, 2].map(|i| totals.sizes[i] + sizes[i]);
        totals.add_entries(&packed, unpacker)?;
        totals.add_fields(&plain)
    })?;
    Ok(totals.show())
}

impl Totals {
    /// An entry saves its own length less the reference's, each time; and it is written once.
    fn add_entries(&mut self, packed: &[u8], unpacker: &Unpacker<'_>) -> Result<()> {
        let mut entries: BTreeMap<usize, (usize, usize)> = BTreeMap::new();
        for reference in unpacker.annotate(packed)? {
            if let Some(entry) = reference.entry {
                let (uses, spent) = entries.entry(entry).or_default();
                *uses += 1;
                *spent += reference_size(&packed[reference.offset..], reference.role);
            }
        }
        for (offset, (uses, spent)) in entries {
            let entry = tree::parse(packed, offset)?;
            let (total_uses, saved) = self.entries.entry(entry.notation()).or_default();
            *total_uses += uses;
            *saved += ((uses - 1) * entry.place.len()) as i64 - spent as i64;
        }
        Ok(())
    }

    fn add_fields(&mut self, plain: &[u8]) -> Result<()> {
        let (root, mut fields) = (tree::parse(plain, 0)?, BTreeMap::new());
        collect(&root, "", &mut fields);
        for (path, values) in fields.into_iter().filter(|(_, values)| values.len() > 1) {
            let saved = self.fields.entry(path).or_default();
            let size = |mark: usize| serde_packed::to_vec(&Column { values: &values, mark }).map(|bytes| bytes.len());
            let unmarked = size(saved.len())?;
            for (mark, saved) in saved.iter_mut().enumerate() {
                *saved += unmarked.saturating_sub(size(mark)?);
            }
        }
        Ok(())
    }

    fn show(&self) -> String {
        let mut out =
            format!("{} item{}\n\n", self.items, if self.items == 1 { "" } else { "s, each packed by itself" });
        for (label, size) in ["plain CBOR", "packed", "packed, --best"].iter().zip(self.sizes) {
            let _ = writeln!(out, "{label:<16}{size:>12} bytes {:>6.1}%", 100.0 * size as f64 / self.sizes[0] as f64);
        }

        let mut entries: Vec<_> = self.entries.iter().filter(|(_, (_, saved))| *saved > 0).collect();
        entries.sort_by_key(|(_, (_, saved))| -saved);
        let _ = writeln!(out, "\nEntries that save most, with --best\n{:>10} {:>8}  entry", "bytes", "uses");
        for (entry, (uses, saved)) in entries.into_iter().take(MOST) {
            let _ = writeln!(out, "{saved:>10} {uses:>8}  {}", text::shortened(entry, 70));
        }

        // Of marks that save the same, the first is the one that keeps strings whole.
        let best_mark =
            |saved: &[usize; 3]| (0..3).rev().max_by_key(|&mark| saved[mark]).map(|mark| (saved[mark], mark));
        let mut fields: Vec<_> =
            self.fields.iter().filter_map(|(path, saved)| Some((best_mark(saved)?, path))).collect();
        fields.retain(|((saved, _), _)| *saved > 0);
        fields.sort_by_key(|&((saved, _), _)| std::cmp::Reverse(saved));
        let _ = writeln!(out, "\nFields worth marking\n{:>10}  {:<18} field", "bytes", "mark");
        for ((saved, mark), path) in fields.into_iter().take(MOST) {
            let mark = format!("#[packed({})]", ["share", "prefix", "suffix"][mark]);
            let _ = writeln!(out, "{saved:>10}  {mark:<18} {}", text::shortened(&text::escaped(path), 70));
        }
        out
    }
}

/// The size of a reference without its rump.
fn reference_size(bytes: &[u8], role: Role) -> usize {
    let head = |at: usize| bytes.get(at).map_or(0, |byte| if byte & 31 < 24 { 1 } else { 1 + (1 << (byte & 3)) });
    match bytes {
        [0xc6, ..] if role == Role::Shared => 1 + head(1),
        [0xc6, 0x82, ..] => 2 + head(2),
        _ => head(0),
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
