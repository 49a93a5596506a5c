//! Making a dictionary's [`Prepared`] text.

use crate::image::{Image, Prepared, Table, Text};
use crate::tables::cost;
use crate::{dialect, wire};
use alloc::boxed::Box;

pub fn prepare(image: &Image<'_>) -> Prepared {
    let entries = |table| (0..image.len(table)).map(move |index| Some(image.slot(table, index)?.0));
    Prepared {
        shared: entries(Table::Shared).map(|pos| text(image.entries, &mut pos?)).collect(),
        keys: entries(Table::Arguments).map(|pos| keys(image.entries, pos).unwrap_or_default()).collect(),
    }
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
