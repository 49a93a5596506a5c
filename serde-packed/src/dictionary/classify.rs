//! Classifying a dictionary's entries, so that a reader checks none of its text again.

use crate::image::classified::{Classified, Entry, Form, Name, Slot};
use crate::image::{Image, Table};
use crate::tables::cost;
use crate::wire::{Head, ARRAY};
use crate::{dialect, wire};
use alloc::{boxed::Box, string::String, vec, vec::Vec};

pub fn classify(image: &Image<'_>) -> Classified {
    let mut names = Vec::new();
    let tables = [Table::Shared, Table::Arguments].map(|table| {
        let slots = (0..image.len(table)).map(|index| slot(image.entries, image.slot(table, index), &mut names));
        slots.collect::<Vec<_>>()
    });
    let entries = tables.iter().flatten().filter(|slot| !matches!(slot.entry.form, Form::Missing));
    let text = only_text(image.entries, entries.map(|slot| slot.entry.pos)).unwrap_or_default();
    Classified { tables, names, text }
}

/// The slot for the entry with this position and cost. The keys of a record are added to `names`.
fn slot(entries: &[u8], place: Option<(usize, usize)>, names: &mut Vec<Name<Box<str>>>) -> Slot<Box<str>> {
    let (pos, cost) = place.unwrap_or((usize::MAX, 0));
    let text = wire::short_text(entries, pos);
    let form = match (place, text) {
        (None, _) => Form::Missing,
        (_, Some((text, end))) => Form::of_text(text, end - pos),
        _ => form(entries, pos, names).unwrap_or(Form::General),
    };
    Slot { entry: Entry { pos, cost: cost as u32, scope: 0, form }, text: text.unwrap_or_default().0.into() }
}

fn form(entries: &[u8], pos: usize, names: &mut Vec<Name<Box<str>>>) -> Option<Form> {
    let head = Head::try_read(entries, pos)?;
    if head.tag() == Some(dialect::SPLICE) {
        let (count, first) = wire::counted(entries, pos + head.len(), ARRAY)?;
        return Some(Form::Splice { skip: (first - pos) as u8, count: count.try_into().ok()? });
    }
    let Some((count, mut pos)) = dialect::record_keys(entries, pos) else { return Form::of_head(head) };
    let first = names.len().try_into().ok()?;
    for _ in 0..count {
        let (text, end) = wire::short_text(entries, pos)?;
        names.push(Name::new(text.into(), cost::string(end - pos)));
        pos = end;
    }
    Some(Form::Keys { first, count: count.try_into().ok()? })
}

/// A blank stands before each text, where its head was. So the whole is UTF-8 only if each text is.
fn only_text(entries: &[u8], starts: impl Iterator<Item = usize>) -> Option<String> {
    let mut blanked = vec![0; entries.len()];
    let mut copy = |buf: &[u8], first: u8, pos: usize| {
        if let Some((text, end)) = wire::short_string(buf, pos, wire::TEXT).filter(|_| first & 0xe0 == wire::TEXT) {
            blanked[end - text.len()..end].copy_from_slice(text);
        }
    };
    for start in starts {
        wire::skip_with(entries, start, wire::MAX_DEPTH, &mut copy).ok()?;
    }
    String::from_utf8(blanked).ok()
}
