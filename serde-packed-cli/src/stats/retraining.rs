//! How much a fresh dictionary would gain over the one in use.

use crate::arguments::DICTIONARY_SIZE;
use crate::{info, Result};
use serde_packed::{Dictionary, Effort, Packer, Trainer};
use std::fmt::Write;

/// With fewer items, a fresh dictionary has too little to learn from.
const FEWEST: usize = 16;
/// A new dictionary has to be rolled out, so it is recommended only if it saves this many percent.
const WORTHWHILE: f64 = 10.0;

/// Compares the dictionary that is `in_use`, which `packer` has, with one that is freshly trained on the items.
pub fn show(items: &[Vec<u8>], in_use: &Dictionary, packer: &Packer<'_>, out: &mut String) -> Result<()> {
    if items.len() < FEWEST {
        let _ = writeln!(out, "\nIt takes {FEWEST} items or more to tell what a fresh dictionary would gain.");
        return Ok(());
    }
    // The fresh dictionary is made for the same readers, and its name takes as many bytes.
    let unfilled = Dictionary::new([(); 0], [(); 0])?;
    let unfilled = match in_use.source() {
        Some(source) => unfilled.with_source(&source.to_string()),
        None => unfilled,
    };
    let (budget, trainer) = match info::scratch(in_use) {
        Some(scratch) => (in_use.compile().len(), Trainer::new().for_devices(scratch)),
        None => (in_use.to_vec().len().max(DICTIONARY_SIZE), Trainer::new()),
    };
    let (samples, others) = items.split_at(items.len() / 2);
    let Ok(fresh) = trainer.budget(budget).extending(&unfilled).train_bytes(samples) else { return Ok(()) };
    let mean = |packer: Packer<'_>| -> Result<f64> {
        let packer = packer.effort(Effort::Best);
        let total = others.iter().map(|item| Ok(packer.pack_bytes(item)?.len())).sum::<Result<usize>>()?;
        Ok(total as f64 / others.len() as f64)
    };
    let (now, then) = (mean(packer.clone())?, mean(packer.clone().owned_dictionary(fresh))?);
    let gain = 100.0 * (now - then) / now;
    let _ = writeln!(out, "\nThe mean size of the later {} items, with --best:", others.len());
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
