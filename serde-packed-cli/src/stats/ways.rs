//! The ways to pack a sequence, the size of each, and the command for the smallest.

use super::Request;
use crate::arguments::DICTIONARY_SIZE;
use crate::writer::Writer;
use crate::{tree, Result};
use serde_packed::{Dialect, Trainer};
use std::fmt::Write;

/// Batches and a dictionary are tried for this many items or more, of at most this mean length.
const MANY: usize = 8;
const SMALL: usize = 32 << 10;

#[derive(Clone, Copy, PartialEq)]
enum How {
    ByItself,
    InBatches(usize),
    WithDictionary,
}

pub struct Way {
    how: How,
    is_best: bool,
    /// The packed size, divided by the plain size.
    ratio: f64,
}

/// A batch of up to 1,000 items and about 1 MiB, if the items are many and small.
pub fn batch_size(items: &[Vec<u8>]) -> Option<usize> {
    let mean = len(items) / items.len().max(1);
    let size = [1000, 100, 10].into_iter().find(|size| size * mean <= 1 << 20);
    size.filter(|_| items.len() >= MANY && mean <= SMALL)
}

fn len(items: &[Vec<u8>]) -> usize {
    items.iter().map(Vec::len).sum()
}

pub fn measure(items: &[Vec<u8>], writer: &Writer, Request { packing, found, .. }: &Request<'_>) -> Result<Vec<Way>> {
    let mut ways = Vec::new();
    let mut add = |how: How, writer: &Writer, items: &[Vec<u8>], plain: usize| -> Result<()> {
        for is_best in [false, true].into_iter().filter(|&is_best| !is_best || writer.codec.is_none()) {
            ways.push(Way {
                how,
                is_best,
                ratio: writer.clone().best(is_best).total_len(items)? as f64 / plain as f64,
            });
        }
        Ok(())
    };
    add(How::ByItself, writer, items, len(items))?;
    let Some(size) = batch_size(items) else {
        return Ok(ways);
    };
    if !found.has_references {
        add(How::InBatches(size), writer, &items.chunks(size).map(tree::array).collect::<Vec<_>>(), len(items))?;
    }

    let (samples, others) = items.split_at(items.len() / 2);
    let can_train = packing.dictionary.is_none() && packing.dialect == Dialect::Draft19 && found.reserved.is_none();
    let trainer = packing.without_alloc.into_iter().fold(Trainer::new().budget(DICTIONARY_SIZE), Trainer::for_devices);
    if let Some(Ok(trained)) = can_train.then(|| trainer.train_bytes(samples)) {
        add(How::WithDictionary, &Writer::with_dictionary(trained), others, len(others))?;
    }
    Ok(ways)
}

pub fn show(ways: &[Way], plain: u64, request: &Request<'_>, out: &mut String) {
    let row =
        |label: &str, ratio: f64| format!("{label:<28}{:>12.0} bytes {:>6.1}%\n", plain as f64 * ratio, 100.0 * ratio);
    *out += &format!("\n{}", row("plain CBOR", 1.0));
    for way in ways {
        let how = match way.how {
            How::ByItself => "packed".into(),
            How::InBatches(size) => format!("in batches of {size}"),
            How::WithDictionary => "with a dictionary".into(),
        };
        *out += &row(&format!("{how}{}", if way.is_best { ", --best" } else { "" }), way.ratio);
    }
    if ways.iter().any(|way| way.how == How::WithDictionary) {
        out.push_str("The dictionary was trained on half of the items, and measured on the other half.\n");
    }

    // Of ways within 1% of each other, the first is the simpler and the quicker.
    let smallest = |ways: &mut dyn Iterator<Item = &Way>| {
        let way = ways.reduce(|so_far, way| if way.ratio < 0.99 * so_far.ratio { way } else { so_far });
        way.filter(|way| way.ratio < 0.99).map(|way| (way.how, commands(way, request)))
    };
    let Some((how, best)) = smallest(&mut ways.iter()) else {
        return out.push_str("\nPacking gains next to nothing here. For size, try a compressor.\n");
    };
    let _ = write!(out, "\nFor the smallest output:\n{best}");
    let single = smallest(&mut ways.iter().filter(|way| !matches!(way.how, How::InBatches(_))));
    if let (How::InBatches(_), Some((_, single))) = (how, single) {
        let _ = write!(out, "If each item must stand by itself:\n{single}");
    }
}

fn commands(way: &Way, Request { packing, input, found, .. }: &Request<'_>) -> String {
    let mut shared = String::new();
    if packing.dialect != Dialect::default() {
        let _ = write!(shared, " --dialect {}", packing.dialect);
    }
    if let Some(path) = &packing.dictionary {
        let _ = write!(shared, " --dictionary {}", crate::text::for_a_shell(&path.to_string_lossy()));
    }
    let mut options = String::from(if way.is_best { " --best" } else { "" });
    if let Some(scratch) = packing.without_alloc {
        let _ = write!(options, " --without-alloc {scratch}");
    }
    // One step unpacks the input for all the commands after it.
    let (mut first, mut input) = (String::new(), input.as_str());
    if found.is_packed {
        first =
            format!("  serde-packed unpack{}{input} -o plain.cbor\n", if found.needs_options { &shared } else { "" });
        input = " --from cbor plain.cbor";
    }
    let pack = |more: &str| format!("  serde-packed pack{options}{shared}{more}{input} -o packed.cbor\n");
    first
        + &match way.how {
            How::ByItself => pack(""),
            How::InBatches(size) => pack(&format!(" --batch {size}")),
            How::WithDictionary => {
                let devices =
                    packing.without_alloc.map(|scratch| format!(" --for-devices {scratch}")).unwrap_or_default();
                format!(
                    "  serde-packed train{devices}{input} -o trained.dictionary\n{}",
                    pack(" --dictionary trained.dictionary")
                )
            }
        }
}
