//! The text of a [`Dictionary`](super::Dictionary), checked as UTF-8 once and not in each message.
//!
//! An image in flash has none of this, and its text is checked as it is read.

use crate::image::{Image, Table};
use crate::tables::cost;
use crate::{dialect, wire};
use alloc::{boxed::Box, vec::Vec};

/// Text that an entry is or has, and what a use of it costs.
pub struct Text {
    pub text: Box<str>,
    pub cost: usize,
}

#[derive(Default)]
pub struct Prepared {
    /// For each shared item, its text if it is text.
    pub shared: Vec<Option<Text>>,
    /// For each argument, its keys if it is a record's function and they are all text. Otherwise none.
    pub keys: Vec<Box<[Text]>>,
}

impl Prepared {
    pub const NONE: &Prepared = &Prepared { shared: Vec::new(), keys: Vec::new() };

    pub fn new(image: &Image<'_>) -> Prepared {
        let entries = |table| (0..image.len(table)).map(move |index| Some(image.slot(table, index)?.0));
        Prepared {
            shared: entries(Table::Shared).map(|pos| text(image.entries, &mut pos?)).collect(),
            keys: entries(Table::Arguments)
                .map(|pos| pos.and_then(|pos| keys(image.entries, pos)).unwrap_or_default())
                .collect(),
        }
    }
}

/// Takes the text at `pos`.
fn text(entries: &[u8], pos: &mut usize) -> Option<Text> {
    let (bytes, end) = wire::short_string(entries, *pos, wire::TEXT)?;
    let cost = cost::string(end - core::mem::replace(pos, end));
    Some(Text { text: wire::as_text(bytes)?.into(), cost })
}

fn keys(entries: &[u8], function: usize) -> Option<Box<[Text]>> {
    let (count, mut pos) = dialect::record_keys(entries, function)?;
    (0..count).map(|_| text(entries, &mut pos)).collect()
}
