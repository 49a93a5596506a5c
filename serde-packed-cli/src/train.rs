//! `train`: making a dictionary, and saying how to pack with it.

use crate::arguments::Training;
use crate::files::{load, open};
use crate::input::{Expected, Input};
use crate::output::{self, Content, Output};
use crate::sample::Sample;
use crate::writer::Writer;
use crate::{info, progress, text, Failure, Result};
use serde_packed::{Dictionary, Packer, Trainer, Unpacker};
use std::io::Write;
use std::path::Path;

/// One sample in this many is held out for the report. They are the last ones, as new messages will be.
const HELD_OUT: usize = 4;
/// So many places of credentials are named.
const MOST_NAMED: usize = 20;

pub fn run(training: &Training) -> Result<()> {
    let mut output = Output::open(training.output.as_deref(), Content::Binary)?;
    let old = starting_point(training)?;
    let trainer = training.exclude.iter().fold(trainer(training, &old), |trainer, pointer| trainer.exclude(pointer));
    let trainer = training.include.iter().fold(trainer, |trainer, pointer| trainer.include(pointer));

    // The trainer sees every item, so that it finds a pointer's value however rare that is.
    let (mut sample, mut outcome) = (Sample::in_runs_of(1), Ok(()));
    let items = read_samples(training, &old).map_while(|item| item.map_err(|failure| outcome = Err(failure)).ok());
    let trained = trainer.train_bytes(items.inspect(|item| sample.offer(item.clone())));
    outcome?;
    let (count, samples) = (sample.count, sample.into_items());
    if count < 2 {
        let text = "training needs at least two samples: give JSON Lines, a CBOR sequence, or several files";
        return Err(Failure::Input(text.into()));
    } else if (samples.len() as u64) < count {
        output::warn(&format!("training on a sample of the {count} items"));
    }
    let trained = trained?;
    name_credentials(&trainer.credentials_in(&samples)?);
    let file = trained.to_vec();
    output.write(&file)?;
    output.finish(Ok(()))?;

    if (trained.shared_len(), trained.arguments_len()) == (old.shared_len(), old.arguments_len()) {
        let (len, size) =
            (if info::scratch(&trained).is_some() { trained.compile() } else { file }.len(), training.size);
        output::warn(&format!("no entry was added: the dictionary takes {len} of the {size} bytes that --size allows"));
        return Ok(());
    }
    // The ancestor has the pointers as checked ones, so they need not lead to anything in fewer samples.
    let base = trained.ancestor(old.fingerprint()).unwrap_or(old.clone());
    let (earlier, held_out) = samples.split_at(samples.len() - samples.len().div_ceil(HELD_OUT));
    let spinner = progress::working("measuring the dictionary");
    let for_report = self::trainer(training, &base).train_bytes(earlier);
    spinner.finish_and_clear();
    // The report goes to standard error, since the dictionary may be on standard output. The dictionary has been
    // written by now, so failing to print the report does not fail the run.
    let _ = std::io::stderr().write_all(report(training, for_report?, held_out)?.as_bytes());
    Ok(())
}

/// The dictionary to append to, with the name that has been asked for. It is empty unless one is being extended.
fn starting_point(training: &Training) -> Result<Dictionary> {
    let old = match &training.extend {
        Some(path) => load(path)?,
        None if training.implicit => Dictionary::new([(); 0], [(); 0])?,
        None => Dictionary::new([(); 0], [(); 0])?.with_fingerprint(),
    };
    if let Some(source) = old.source().filter(|_| training.implicit) {
        return Err(Failure::Usage(format!("the dictionary to extend is named `{source}`, so leave out --implicit")));
    }
    let old = training.source.as_deref().into_iter().fold(old, Dictionary::with_source);
    Ok(if training.fingerprint { old.with_fingerprint() } else { old })
}

/// A trainer with all options but the pointers.
fn trainer(training: &Training, old: &Dictionary) -> Trainer {
    let trainer = Trainer::new().budget(training.size).extending(old);
    let trainer = if training.borrowable { trainer.borrowable(true) } else { trainer };
    let trainer = training.for_devices.into_iter().fold(trainer, Trainer::for_devices);
    training.min_samples.into_iter().fold(trainer, Trainer::min_samples)
}

/// The items of all inputs, as plain CBOR. They may be packed, with the `old` dictionary too.
fn read_samples<'t>(training: &'t Training, old: &'t Dictionary) -> impl Iterator<Item = Result<Vec<u8>>> + 't {
    let unpacker = if training.extend.is_some() { Unpacker::new().dictionary(old) } else { Unpacker::new() };
    let packer = Packer::new();
    let plain = move |item: Vec<u8>| match packer.check_bytes(&item) {
        Ok(()) => Ok(item),
        Err(error) => Ok(unpacker.unpack(&item).ok().filter(|plain| packer.check_bytes(plain).is_ok()).ok_or(error)?),
    };
    let mut paths =
        training.samples.iter().map(|path| Some(&**path)).chain(training.samples.is_empty().then_some(None));
    let mut current: Option<Input<'static>> = None;
    let mut next = move || loop {
        if let Some(item) = current.as_mut().map(|input| input.map_next(&plain)).transpose()?.flatten() {
            return Ok(Some(item));
        }
        let Some(path) = paths.next() else { return Ok(None) };
        let (input, expected, progress) = open(path, training.from, Expected::Any, false)?;
        current = Some(input.items(expected, progress, || Ok(()))?);
    };
    std::iter::from_fn(move || next().transpose())
}

/// Says what has been left out of the dictionary.
fn name_credentials(pointers: &[String]) {
    if pointers.is_empty() {
        return;
    }
    let shown: Vec<_> = pointers.iter().take(MOST_NAMED).map(|pointer| text::for_a_shell(pointer)).collect();
    let more =
        if pointers.len() > MOST_NAMED { format!(", and {} more", pointers.len() - MOST_NAMED) } else { String::new() };
    output::warn(&format!(
        "left out what looks like a credential, at {}{more} (--include takes it in)",
        shown.join(", ")
    ));
}

/// The sizes of the samples that were held out, and the command that packs them.
fn report(training: &Training, dictionary: Dictionary, held_out: &[Vec<u8>]) -> Result<String> {
    let (count, plain) = (held_out.len(), held_out.iter().map(Vec::len).sum::<usize>());
    let row = |label: &str, total: usize| {
        format!(
            "  {label:<28}{:>10.1} bytes {:>6.1}%\n",
            total as f64 / count as f64,
            100.0 * total as f64 / plain as f64
        )
    };
    let mut out = format!("The mean size of the last {count} samples, held out from a dictionary of the others:\n");
    out += &row("plain CBOR", plain);
    out += &row("pack --dictionary", Writer::with_dictionary(dictionary).total_len(held_out)?);
    let quoted = |path: &Path| text::for_a_shell(&path.to_string_lossy());
    let name = training.output.as_deref().map_or("DICTIONARY".into(), quoted);
    let from = training.from.format().map(|format| format!(" --from {format:?}").to_lowercase()).unwrap_or_default();
    let input = training.samples.first().map(|path| format!(" {}", quoted(path))).unwrap_or_default();
    Ok(out + &format!("To pack with it:\n  serde-packed pack --dictionary {name}{from}{input} -o packed.cbor\n"))
}
