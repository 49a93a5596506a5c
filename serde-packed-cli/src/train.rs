//! `train`: making a dictionary, and saying how to pack with it.

use crate::arguments::Training;
use crate::commands::{expect_pointer, load, open};
use crate::input::Expected;
use crate::output::{self, Content, Output};
use crate::sample::Sample;
use crate::{info, progress, text, Failure, Result};
use serde_packed::{Dictionary, Effort, Packer, Trainer, Unpacker};
use std::io::Write;
use std::path::Path;

/// One sample in this many is held out for the report. They are the last ones, as new messages will be.
const HELD_OUT: usize = 4;

pub fn run(training: &Training) -> Result<()> {
    training.exclude.iter().try_for_each(|pointer| expect_pointer(pointer))?;
    let mut output = Output::open(training.output.as_deref(), Content::Binary)?;
    let old = training.extend.as_deref().map_or_else(|| Ok(Dictionary::new([(); 0], [(); 0])?), load)?;
    if let Some(source) = old.source().filter(|_| training.implicit) {
        return Err(Failure::Usage(format!("the dictionary to extend is named `{source}`, so leave out --implicit")));
    }
    let samples = read_samples(training, &old)?;
    let old = training.source.as_deref().into_iter().fold(old, Dictionary::with_source);
    let old = if training.fingerprint { old.with_fingerprint() } else { old };
    let train = |samples: &[Vec<u8>]| match training.lookup {
        true => Packer::new().effort(Effort::Lookup).dictionary(&old).train_bytes(samples, training.size),
        false => trainer(training).extending(&old).train_bytes(samples),
    };

    let (earlier, held_out) = samples.split_at(samples.len() - samples.len().div_ceil(HELD_OUT));
    let spinner = progress::working("choosing entries");
    let trained = train(&samples).and_then(|trained| Ok((trained, train(earlier)?)));
    spinner.finish_and_clear();
    let (trained, for_report) = trained?;
    let file = trained.to_vec();
    output.write(&file)?;
    output.finish(Ok(()))?;

    if (trained.shared_len(), trained.arguments_len()) == (old.shared_len(), old.arguments_len()) {
        let (len, size) =
            (if info::scratch(&trained).is_some() { trained.compile() } else { file }.len(), training.size);
        output::warn(&format!("no entry was added: the dictionary takes {len} of the {size} bytes that --size allows"));
        return Ok(());
    }
    // The report goes to standard error, since the dictionary may be on standard output. The dictionary has been
    // written by now, so failing to print the report does not fail the run.
    let _ = std::io::stderr().write_all(report(training, &for_report, held_out)?.as_bytes());
    Ok(())
}

fn trainer(training: &Training) -> Trainer {
    let trainer = Trainer::new().budget(training.size).borrowable(training.borrowable);
    let trainer = training.for_devices.into_iter().fold(trainer, Trainer::for_devices);
    let trainer = training.min_samples.into_iter().fold(trainer, Trainer::min_samples);
    training.exclude.iter().fold(trainer, |trainer, pointer| trainer.exclude(pointer))
}

/// A sample of all inputs, as plain CBOR. They may be packed, with the `old` dictionary too.
fn read_samples(training: &Training, old: &Dictionary) -> Result<Vec<Vec<u8>>> {
    let (mut sample, packer) = (Sample::in_runs_of(1), Packer::new());
    let unpacker = if training.extend.is_some() { Unpacker::new().dictionary(old) } else { Unpacker::new() };
    let paths = training.samples.iter().map(|path| Some(&**path));
    for path in paths.chain(training.samples.is_empty().then_some(None)) {
        let (input, expected, progress) = open(path, training.from, Expected::Any, false)?;
        input.items(expected, progress, || Ok(()))?.for_each(|item| {
            // Each item is checked here, so that a bad one is found whether or not it is sampled.
            sample.offer(match packer.check_bytes(&item) {
                Ok(()) => item,
                Err(error) => {
                    unpacker.unpack(&item).ok().filter(|plain| packer.check_bytes(plain).is_ok()).ok_or(error)?
                }
            });
            Ok(())
        })?;
    }
    let (count, samples) = (sample.count, sample.into_items());
    if count < 2 {
        let text = "training needs at least two samples: give JSON Lines, a CBOR sequence, or several files";
        return Err(Failure::Input(text.into()));
    } else if (samples.len() as u64) < count {
        output::warn(&format!("training on a sample of {} of the {count} items", samples.len()));
    }
    Ok(samples)
}

/// The sizes of the samples that were held out, and the command for the smallest.
fn report(training: &Training, dictionary: &Dictionary, held_out: &[Vec<u8>]) -> Result<String> {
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
    let mut smallest = (usize::MAX, "");
    for (flag, effort) in [("", Effort::Fast), (" --best", Effort::Best), (" --lookup", Effort::Lookup)] {
        let packer = Packer::new().effort(effort).dictionary(dictionary);
        let total = held_out.iter().map(|item| Ok(packer.pack_bytes(item)?.len())).sum::<Result<usize>>()?;
        out += &row(&format!("pack{flag} --dictionary"), total);
        smallest = if total < smallest.0 { (total, flag) } else { smallest };
    }
    let quoted = |path: &Path| text::for_a_shell(&path.to_string_lossy());
    let name = training.output.as_deref().map_or("DICTIONARY".into(), quoted);
    let from = training.from.format().map(|format| format!(" --from {format:?}").to_lowercase()).unwrap_or_default();
    let input = training.samples.first().map(|path| format!(" {}", quoted(path))).unwrap_or_default();
    Ok(out
        + &format!(
            "For the smallest output:\n  serde-packed pack{} --dictionary {name}{from}{input} -o packed.cbor\n",
            smallest.1
        ))
}
