//! Making a dictionary's [`Prepared`] text.

use crate::image::{Image, Prepared, Table, Text};
use crate::tables::cost;
use crate::{dialect, wire};
use alloc::{boxed::Box, string::String, vec};

pub fn prepare(image: &Image<'_>) -> Prepared {
    let entries = |table| (0..image.len(table)).map(move |index| Some(image.slot(table, index)?.0));
    Prepared {
        shared: entries(Table::Shared).map(|pos| text(image.entries, &mut pos?)).collect(),
        keys: entries(Table::Arguments).map(|pos| keys(image.entries, pos).unwrap_or_default()).collect(),
        text: only_text(image.entries, entries(Table::Shared).chain(entries(Table::Arguments)).flatten())
            .unwrap_or_default(),
    }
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

/// Takes the text at `pos`.
fn text(entries: &[u8], pos: &mut usize) -> Option<Text> {
    let (bytes, end) = wire::short_string(entries, *pos, wire::TEXT)?;
    let cost = cost::string(end - core::mem::replace(pos, end));
    Some(Text { text: wire::as_text(bytes)?.into(), cost })
}

fn keys(entries: &[u8], function: Option<usize>) -> Option<Box<[Text]>> {
    let (count, mut pos) = dialect::record_keys(entries, function?)?;
    (0..count).map(|_| text(entries, &mut pos)).collect()
}
