//! What each subcommand does.

use crate::arguments::{Command, Files, Format, Packing, Reading};
use crate::input::{self, Input};
use crate::output::{Content, Output};
use crate::{stats, to_json, Failure, Result};
use indicatif::{ProgressBar, ProgressStyle};
use serde_packed::{Dictionary, Effort, Packer, RawValue, Unpacker};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Pack { files, packing, best, lookup } => {
            let dictionary = packing.dictionary.as_deref().map(load).transpose()?;
            let effort = match (best, lookup) {
                (true, _) => Effort::Best,
                (_, true) => Effort::Lookup,
                _ => Effort::Fast,
            };
            let packer = packer(&packing, dictionary.as_ref()).effort(effort);
            convert(&files, None, Content::Binary, |item| Ok(packer.pack_bytes(item)?))
        }
        Command::Unpack { files, reading, json, validate_tags, refuse_duplicate_keys } => {
            let dictionaries = load_all(&reading)?;
            let unpacker = unpacker(&reading, &dictionaries)
                .validate_tags(validate_tags)
                .refuse_duplicate_keys(refuse_duplicate_keys);
            convert(&files, Some(Format::Cbor), if json { Content::Text } else { Content::Binary }, |item| {
                let plain = unpacker.unpack(item)?;
                if json {
                    to_json::line(&plain).map(String::into_bytes)
                } else {
                    Ok(plain)
                }
            })
        }
        Command::Diag { files, reading } => {
            let dictionaries = load_all(&reading)?;
            let unpacker = unpacker(&reading, &dictionaries);
            convert(&files, Some(Format::Cbor), Content::Text, |item| {
                Ok((unpacker.diagnostic(item)? + "\n").into_bytes())
            })
        }
        Command::Get { pointer, files, reading, json, cbor, skip_missing } => {
            if let Err(error) = serde_packed::from_slice_at::<u8>(&[0], &pointer) {
                return Err(Failure::Usage(error.to_string()));
            }
            let dictionaries = load_all(&reading)?;
            let unpacker = unpacker(&reading, &dictionaries);
            convert(&files, Some(Format::Cbor), if cbor { Content::Binary } else { Content::Text }, |item| {
                match unpacker.from_slice_at::<RawValue<'_>>(item, &pointer)? {
                    Some(part) if cbor => Ok(part.as_bytes().to_vec()),
                    Some(part) if json => to_json::line(part.as_bytes()).map(String::into_bytes),
                    Some(part) => Ok(format!("{part}\n").into_bytes()),
                    None if skip_missing => Ok(Vec::new()),
                    None => Err(Failure::Input(format!("there is nothing at {pointer} (--skip-missing goes on)"))),
                }
            })
        }
        Command::Stats { files, packing } => {
            let mut output = Output::open(files.output.as_deref(), Content::Text)?;
            let dictionary = packing.dictionary.as_deref().map(load).transpose()?;
            let reader = dictionary.iter().fold(Unpacker::new().dialect(packing.dialect), Unpacker::dictionary);
            let input = Input::read(files.file.as_deref(), files.from.format())?;
            output.write(stats::report(&input, &packer(&packing, dictionary.as_ref()), &reader)?.as_bytes())?;
            output.finish()
        }
        Command::Train { samples, output, from, size, extend, source, lookup } => {
            let mut output = Output::open(output.as_deref(), Content::Binary)?;
            let old = extend.as_deref().map_or_else(|| Ok(Dictionary::new([(); 0], [(); 0])?), load)?;
            let old = source.as_deref().into_iter().fold(old, Dictionary::with_source);
            let trainer = Packer::new().effort(if lookup { Effort::Lookup } else { Effort::Best }).dictionary(&old);
            output.write(&train(&samples, from.format(), size, &trainer)?.to_vec())?;
            output.finish()
        }
        Command::Compile { dictionary, output } => {
            let mut output = Output::open(output.as_deref(), Content::Binary)?;
            if dictionary.as_deref().is_none_or(|path| path == Path::new("-")) && std::io::stdin().is_terminal() {
                return Err(Failure::Usage("give a dictionary file or a pipe".into()));
            }
            let (name, file) = input::read_bytes(dictionary.as_deref(), None)?;
            output.write(&parse(&file, name)?.compile())?;
            output.finish()
        }
    }
}

/// Writes what `change` makes of each item of the input.
fn convert(
    files: &Files,
    default: Option<Format>,
    content: Content,
    change: impl Fn(&[u8]) -> Result<Vec<u8>>,
) -> Result<()> {
    let mut output = Output::open(files.output.as_deref(), content)?;
    let input = Input::read(files.file.as_deref(), files.from.format().or(default))?;
    input.for_each(|item| output.write(&change(item)?))?;
    output.finish()
}

fn load(path: &Path) -> Result<Dictionary> {
    parse(&input::read_file(path)?, path.display())
}

fn parse(file: &[u8], name: impl std::fmt::Display) -> Result<Dictionary> {
    Dictionary::from_slice(file).map_err(|error| Failure::from(error).about(format_args!("{name} is not a dictionary")))
}

fn load_all(reading: &Reading) -> Result<Vec<Dictionary>> {
    reading.dictionary.iter().map(|path| load(path)).collect()
}

fn packer<'d>(packing: &Packing, dictionary: Option<&'d Dictionary>) -> Packer<'d> {
    let packer = dictionary.into_iter().fold(Packer::new().dialect(packing.dialect), Packer::dictionary);
    packing.without_alloc.into_iter().fold(packer, Packer::without_alloc)
}

fn unpacker<'d>(reading: &Reading, dictionaries: &'d [Dictionary]) -> Unpacker<'d> {
    let unpacker =
        Unpacker::new().tolerant(reading.tolerant).stand_ins(&reading.stand_ins).splicing(!reading.no_splicing);
    let unpacker = dictionaries.iter().fold(unpacker, Unpacker::dictionary);
    let unpacker = reading.dialect.into_iter().fold(unpacker, Unpacker::dialect);
    let unpacker = reading.max_depth.map(|n| n as usize).into_iter().fold(unpacker, Unpacker::max_depth);
    let unpacker = reading.max_chain.map(|n| n as usize).into_iter().fold(unpacker, Unpacker::max_chain);
    reading.max_size.into_iter().fold(unpacker, Unpacker::max_size)
}

fn train(paths: &[PathBuf], format: Option<Format>, size: usize, trainer: &Packer<'_>) -> Result<Dictionary> {
    let paths: Vec<Option<&Path>> =
        if paths.is_empty() { vec![None] } else { paths.iter().map(|path| Some(&**path)).collect() };
    let inputs: Vec<Input> = paths.into_iter().map(|path| Input::read(path, format)).collect::<Result<_>>()?;
    let samples: Vec<&[u8]> = inputs.iter().flat_map(Input::items).collect();
    if samples.len() < 2 {
        return Err(Failure::Input(
            "training needs at least two samples: give JSON Lines, a CBOR sequence, or several files".into(),
        ));
    }

    // It draws itself only on a terminal.
    let style = ProgressStyle::with_template("{spinner} {msg} [{bar:30}] {pos}/{len} samples, {elapsed}");
    let bar = ProgressBar::new(samples.len() as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.set_message("reading");
    bar.enable_steady_tick(Duration::from_millis(100));
    let count = samples.len();
    let samples = samples.into_iter().zip(1..).map(|(sample, number)| {
        bar.inc(1);
        if number == count {
            bar.set_message("choosing entries");
        }
        sample
    });
    let trained = trainer.train_bytes(samples, size);
    bar.finish_and_clear();
    Ok(trained?)
}
