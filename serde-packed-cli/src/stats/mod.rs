//! What packing would gain on the user's data, in which way, and from which entries and fields.

mod entries;
mod fields;
mod retraining;
mod ways;

use crate::arguments::Packing;
use crate::sample::Sample;
use crate::writer::Writer;
use crate::Result;
use serde_packed::Unpacker;
use std::fmt::Write;

/// How many neighbouring items are sampled together, since a batch is made of neighbours.
pub const RUN: u64 = 250;
/// How many entries and fields are listed.
const MOST: usize = 10;

/// What was asked for, to be repeated in the command that is recommended.
pub struct Request<'a> {
    pub packing: &'a Packing,
    /// The input's name and format, as arguments.
    pub input: String,
    pub found: Found,
}

/// What any item of the input has shown, sampled or not. It decides which commands will work.
#[derive(Default)]
pub struct Found {
    pub is_packed: bool,
    /// The input can only be unpacked with the dialect or the dictionary that was given.
    pub needs_options: bool,
    /// References of another scheme keep the items from being joined.
    pub has_references: bool,
    /// What is said of the first tag that is reserved for packing.
    pub reserved: Option<String>,
}

pub fn report(sample: Sample, request: &Request<'_>, writer: &Writer, unpacker: &Unpacker<'_>) -> Result<String> {
    let (count, plain, items) = (sample.count, sample.bytes, sample.into_items());
    let mut out = format!("{count} item{}", if count == 1 { "" } else { "s" });
    if (items.len() as u64) < count {
        let _ = write!(out, "; the packed sizes are estimated from a sample of {}", items.len());
    }
    out.push('\n');
    if items.is_empty() {
        return Ok(out);
    }
    if let Some(reserved) = &request.found.reserved {
        let _ = writeln!(out, "{reserved}\nSuch an item is left plain, and so is a batch that has it.");
    }
    let ways = ways::measure(&items, writer, request)?;
    ways::show(&ways, plain, request, &mut out);
    if let Some(dictionary) = writer.dictionary().filter(|_| request.found.reserved.is_none()) {
        retraining::show(&items, dictionary, &mut out)?;
    }

    // An entry or a mark pays within one item, or within one batch if that is how they are best packed.
    let (best, mut entries, mut fields) =
        (writer.clone().best(true), entries::Entries::default(), fields::Fields::default());
    let batches = ways::batch_size(&items).map(|size| items.chunks(size).map(crate::tree::array).collect::<Vec<_>>());
    for item in batches.as_ref().unwrap_or(&items) {
        entries.add(&best.pack(item)?, unpacker)?;
        fields.add(item)?;
    }
    // A saving below this is not worth a line.
    let least = (items.iter().map(Vec::len).sum::<usize>() / 1000).max(8);
    let how = if batches.is_some() { ", in batches" } else { "" };
    entries.show(least, how, &mut out);
    fields.show(least, how, &mut out);
    Ok(out)
}
