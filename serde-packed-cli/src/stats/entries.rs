//! The table entries that save most.

use super::MOST;
use crate::{text, tree, Result};
use serde_packed::de::{Annotation, Role};
use serde_packed::Unpacker;
use std::collections::BTreeMap;
use std::fmt::Write;

/// For each entry, by the text that shows it: how often it is used, and the bytes that it saves.
#[derive(Default)]
pub struct Entries(BTreeMap<String, (usize, i64)>);

impl Entries {
    /// An entry saves its own length less the reference's, each time; and it is written once.
    pub fn add(&mut self, packed: &[u8], unpacker: &Unpacker<'_>) -> Result<()> {
        let annotations = unpacker.annotate(packed)?;
        let mut entries: BTreeMap<usize, (usize, usize)> = BTreeMap::new();
        for reference in &annotations {
            if let Some(entry) = reference.entry {
                let (uses, spent) = entries.entry(entry).or_default();
                *uses += 1;
                *spent += reference_size(&packed[reference.offset..], reference.role);
            }
        }
        for (offset, (uses, spent)) in entries {
            let end = tree::parse(packed, offset)?.place.end;
            let shown = tree::notation(&unpacked(&packed[..end], offset, &annotations)?);
            let (total_uses, saved) = self.0.entry(text::shortened(&shown, 70).into()).or_default();
            *total_uses += uses;
            *saved += ((uses - 1) * (end - offset)) as i64 - spent as i64;
        }
        Ok(())
    }

    pub fn show(&self, least: usize, how: &str, out: &mut String) {
        let mut entries: Vec<_> = self.0.iter().filter(|(_, (_, saved))| *saved >= least as i64).collect();
        entries.sort_by_key(|(_, (_, saved))| -saved);
        if !entries.is_empty() {
            let _ = writeln!(out, "\nEntries that save most, with --best{how}\n{:>10} {:>8}  entry", "bytes", "uses");
        }
        for (entry, (uses, saved)) in entries.into_iter().take(MOST) {
            let _ = writeln!(out, "{saved:>10} {uses:>8}  {entry}");
        }
    }
}

/// The bytes from `pos` on, with what each reference stands for in its place, or an ellipsis if that is long.
fn unpacked(packed: &[u8], mut pos: usize, annotations: &[Annotation]) -> Result<Vec<u8>> {
    let mut plain = Vec::new();
    let inside = &annotations[annotations.partition_point(|earlier| earlier.offset < pos)..];
    for reference in inside.iter().take_while(|next| next.offset < packed.len()) {
        if reference.role != Role::Entry && reference.offset >= pos {
            plain.extend(&packed[pos..reference.offset]);
            plain.extend(reference.meaning.clone().map_or_else(|| serde_packed::to_vec("…"), Ok)?);
            pos = tree::parse(packed, reference.offset)?.place.end;
        }
    }
    plain.extend(&packed[pos..]);
    Ok(plain)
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
