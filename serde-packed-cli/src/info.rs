//! `info`: what is in a dictionary, and whether it can take the place of an older one.

use crate::{tree, Failure, Result};
use serde_packed::Dictionary;
use std::fmt::Write;

/// A table's name in a sentence and in a heading, its length, and the way to its entries.
type Table = (&'static str, &'static str, fn(&Dictionary) -> usize, fn(&Dictionary, usize) -> Option<&[u8]>);

const TABLES: [Table; 2] = [
    ("shared item", "Shared items", Dictionary::shared_len, Dictionary::shared),
    ("argument", "Arguments", Dictionary::arguments_len, Dictionary::argument),
];

/// The scratch buffer of the devices that a dictionary was trained for, if it was.
pub fn scratch(dictionary: &Dictionary) -> Option<usize> {
    serde_packed::from_slice_at(&dictionary.to_vec(), "/scratch").ok().flatten()
}

/// How messages name a dictionary, to go into a sentence.
fn naming(dictionary: &Dictionary) -> String {
    match dictionary.source() {
        None => "implicit, so messages do not name it".into(),
        Some(source) if dictionary.clone().with_fingerprint().source() == Some(source) => {
            format!("named `{source}`, by its fingerprint")
        }
        Some(source) => format!("named `{source}`, which checks nothing"),
    }
}

pub fn describe(dictionary: &Dictionary) -> String {
    let readers = scratch(dictionary)
        .map_or("those with an allocator".into(), |len| format!("devices with {len} bytes of scratch"));
    let mut out = format!("Name         {}\n", naming(dictionary));
    let _ = writeln!(out, "Fingerprint  {:016x}", dictionary.fingerprint());
    let _ = writeln!(out, "Trained for  {readers}");
    let _ = writeln!(
        out,
        "Size         {} bytes, and {} as an image",
        dictionary.to_vec().len(),
        dictionary.compile().len()
    );
    let _ = writeln!(out, "Entries      {}", counts(dictionary));
    if !dictionary.ancestors().is_empty() {
        out.push_str("\nAncestors, the oldest first\n");
    }
    for &fingerprint in dictionary.ancestors() {
        let known =
            dictionary.ancestor(fingerprint).and_then(|old| Some(format!("  {}  {}", old.source()?, counts(&old))));
        let _ = writeln!(out, "  {fingerprint:016x}{}", known.unwrap_or_default());
    }
    for (_, heading, len, entry) in TABLES {
        if len(dictionary) > 0 {
            let _ = writeln!(out, "\n{heading}");
        }
        for index in 0..len(dictionary) {
            let _ = writeln!(out, "{index:>6}  {}", shown(entry(dictionary, index)));
        }
    }
    out
}

fn counts(dictionary: &Dictionary) -> String {
    let count =
        |(name, _, len, _): Table| format!("{} {name}{}", len(dictionary), if len(dictionary) == 1 { "" } else { "s" });
    TABLES.map(count).join(", ")
}

fn shown(entry: Option<&[u8]>) -> String {
    entry.map_or("missing".into(), tree::notation)
}

/// Fails, with the first reason, unless `new` reads all messages of `old`.
pub fn expect_extension(new: &Dictionary, old: &Dictionary) -> Result<()> {
    if new.extends(old) {
        return Ok(());
    }
    let changed_entry = TABLES.into_iter().find_map(|(name, _, len, entry)| {
        let index = (0..len(old)).find(|&index| entry(old, index).is_some_and(|was| entry(new, index) != Some(was)))?;
        let [was, is] =
            [old, new].map(|dictionary| crate::text::shortened(&shown(entry(dictionary, index)), 60).into_owned());
        Some(format!("{name} {index} was {was}, and is now {is}"))
    });
    let reason = changed_entry.unwrap_or_else(|| match old.source() == new.source() {
        true => "it has lost some of the old one's ancestors".into(),
        false => format!("the old one is {}; the new one is {}", naming(old), naming(new)),
    });
    Err(Failure::Input(format!(
        "old messages would not read: {reason} (extend the old dictionary, with `train --extend`)"
    )))
}
