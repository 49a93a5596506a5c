//! Working out once what a dictionary's entries are, so that a reader checks none of its text again.

use crate::dialect;
use crate::image::compiled::{Compiled, CompiledEntry, Form, Known, Span};
use crate::image::{Image, Table};
use crate::sorting::sort_by_key;
use crate::wire::{self, Head, ARRAY, TEXT};
use alloc::{boxed::Box, string::String, vec, vec::Vec};

pub fn compile(image: &Image<'_>) -> Compiled {
    let (bytes, mut keys) = (image.entries, Vec::new());
    let tables = [Table::Shared, Table::Arguments].map(|table| {
        let missing = || CompiledEntry { start: 0, count: 0, is_splice: false, known: Known::OTHER };
        let entry = |index| image.slot(table, index).and_then(|slot| entry(bytes, slot, &mut keys));
        (0..image.len(table)).map(entry).map(|entry| entry.unwrap_or_else(missing)).collect()
    });
    // Each head becomes a blank. So the whole is UTF-8 only if each text is.
    let (mut text, mut strings) = (vec![0; bytes.len()], Vec::new());
    for (major, content) in image.starts().flat_map(|start| wire::strings(bytes, start)) {
        if major == TEXT {
            text[content.clone()].copy_from_slice(&bytes[content.clone()]);
        }
        strings.extend(Span::new(content));
    }
    sort_by_key(&mut strings, |span| (span.range().len(), &bytes[span.range()]));
    Compiled { tables, keys, text: String::from_utf8(text).unwrap_or_default(), strings }
}

/// The entry with this position and cost. The keys of a record are added to `keys`.
fn entry(bytes: &[u8], (pos, cost): (usize, usize), keys: &mut Vec<Box<str>>) -> Option<CompiledEntry> {
    let head = Head::try_read(bytes, pos)?;
    let (count, start) = match head.tag() {
        Some(dialect::SPLICE) => wire::counted(bytes, pos + head.len(), ARRAY)?,
        _ => (1, pos),
    };
    let form = form(bytes, pos, keys).unwrap_or(Form::Other);
    let known = Known { form, cost: cost.try_into().ok()?, chain: 0 };
    Some(CompiledEntry { start: start.try_into().ok()?, count: count.try_into().ok()?, is_splice: start > pos, known })
}

fn form(bytes: &[u8], pos: usize, keys: &mut Vec<Box<str>>) -> Option<Form<'static>> {
    let text_at = |pos: usize| wire::split_text(bytes.get(pos..)?);
    if dialect::is_join(bytes, pos) {
        return Some(Form::Joiner(text_at(pos + 2)?.0.into()));
    } else if let Some(ends) = dialect::template_ends(bytes, pos) {
        let (prefix, rest) = text_at(ends)?;
        return Some(Form::Template(Box::new([prefix.into(), wire::split_text(rest)?.0.into()])));
    }
    let Some((count, start)) = dialect::record_keys(bytes, pos) else {
        return Some(Form::Text(text_at(pos)?.0.into()));
    };
    let (first, mut rest) = (keys.len(), &bytes[start..]);
    for _ in 0..count {
        let key;
        (key, rest) = wire::split_text(rest)?;
        keys.push(key.into());
    }
    Span::new(first..keys.len()).map(Form::Record)
}
