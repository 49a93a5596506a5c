//! How much a fresh dictionary would gain over the one in use.

use crate::arguments::DICTIONARY_SIZE;
use crate::writer::Writer;
use crate::{info, Result};
use serde_packed::{Dictionary, Trainer};
use std::fmt::Write;

/// With fewer items, a fresh dictionary has too little to learn from.
const FEWEST: usize = 16;
/// A new dictionary has to be rolled out, so it is recommended only if it saves this many percent.
const WORTHWHILE: f64 = 10.0;

/// Compares the dictionary that is `in_use` with one that is freshly trained on the items.
pub fn show(items: &[Vec<u8>], in_use: &Dictionary, out: &mut String) -> Result<()> {
    if items.len() < FEWEST {
        let _ = writeln!(out, "\nIt takes {FEWEST} items or more to tell what a fresh dictionary would gain.");
        return Ok(());
    }
    // The fresh dictionary begins as the empty ancestor, which has the same options and the same kind of name.
    let unfilled = in_use.ancestor(Dictionary::new([(); 0], [(); 0])?.fingerprint()).unwrap_or(in_use.clone());
    let budget = info::scratch(in_use).map_or(in_use.to_vec().len().max(DICTIONARY_SIZE), |_| in_use.compile().len());
    let trainer = info::scratch(in_use).into_iter().fold(Trainer::new(), Trainer::for_devices);
    let (samples, others) = items.split_at(items.len() / 2);
    let Ok(fresh) = trainer.budget(budget).extending(&unfilled).train_bytes(samples) else { return Ok(()) };
    let mean = |dictionary| {
        Writer::with_dictionary(dictionary).total_len(others).map(|total| total as f64 / others.len() as f64)
    };
    let (now, then) = (mean(in_use.clone())?, mean(fresh)?);
    let gain = 100.0 * (now - then) / now;
    let _ = writeln!(out, "\nThe mean size of the later {} items:", others.len());
    let _ = writeln!(
        out,
        "  {:<28}{now:>10.1} bytes\n  {:<28}{then:>10.1} bytes",
        "with this dictionary", "with a fresh one"
    );
    let _ = write!(out, "A fresh dictionary of up to {budget} bytes, trained on the earlier items, would gain ");
    let _ = match gain {
        WORTHWHILE.. => writeln!(out, "{gain:.0}%: train again."),
        0.5.. => writeln!(out, "only {gain:.0}%: keep this one."),
        _ => writeln!(out, "nothing: keep this one."),
    };
    Ok(())
}
