//! What each subcommand does.

use crate::arguments::{Command, Files, Packing, Reading};
use crate::files::{load, load_all, load_input, open};
use crate::input::{Expected, Input};
use crate::output::{Content, Output};
use crate::repack::Repacker;
use crate::sample::Sample;
use crate::writer::Writer;
use crate::{advice, batch, help, info, obstacles, progress, script, stats, text, to_json, train, Failure, Result};
use serde_packed::{Dictionary, RawValue, Unpacker};
use std::cell::{Cell, RefCell};
use std::path::PathBuf;

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Pack { files, packing, best, batch, old_dictionary } => {
            pack(&files, &Repacker::new(Writer::new(&packing)?.best(best), load_all(&old_dictionary)?), batch)
        }
        Command::Unpack {
            files,
            reading,
            json,
            split,
            validate_tags,
            refuse_duplicate_keys,
            require_deterministic,
        } => {
            let checks = Unpacker::new().validate_tags(validate_tags).refuse_duplicate_keys(refuse_duplicate_keys);
            unpack(&files, &Reader::new(&reading, checks.require_deterministic(require_deterministic))?, json, split)
        }
        Command::Diag { files, reading } => diag(&files, &Reader::new(&reading, Unpacker::new())?),
        Command::Get { pointer, files, reading, json, cbor, skip_missing } => {
            let reader = Reader::new(&reading, Unpacker::new())?;
            let content = if cbor { Content::Binary } else { Content::Text };
            convert(&files, Expected::Cbor, content, |item| {
                let part = reader.read(|unpacker| {
                    Ok(unpacker.from_slice_at::<RawValue<'_>>(item, &pointer)?.map(RawValue::into_owned))
                })?;
                match part {
                    Some(part) if cbor => Ok(part.as_bytes().to_vec()),
                    Some(part) if json => to_json::line(part.as_bytes()),
                    Some(part) => Ok(format!("{part}\n").into_bytes()),
                    None if skip_missing => Ok(Vec::new()),
                    None => Err(Failure::Input(format!("there is nothing at {pointer} (--skip-missing goes on)"))),
                }
            })
        }
        Command::Stats { files, packing } => stats(&files, &packing),
        Command::Train(training) => train::run(&training),
        Command::Compile { dictionary, output, js } => {
            let mut output = Output::open(output.as_deref(), if js { Content::Text } else { Content::Binary })?;
            let dictionary = load_input(dictionary.as_deref())?;
            output.write(&if js { script::compile(&dictionary) } else { dictionary.compile() })?;
            output.finish(Ok(()))
        }
        Command::Completions { shell } => help::completions(shell),
        Command::Man { output: Some(folder), .. } => help::all_man_pages(&folder),
        Command::Man { subcommand, .. } => help::man_page(subcommand.as_deref()),
        Command::Info { dictionary, output, extends } => {
            let mut output = Output::open(output.as_deref(), Content::Text)?;
            let dictionary = load_input(dictionary.as_deref())?;
            let text = match extends {
                Some(old) => info::expect_extension(&dictionary, &load(&old)?)
                    .map(|()| "It reads all messages of the old dictionary.\n".into())?,
                None => info::describe(&dictionary),
            };
            output.write(text.as_bytes())?;
            output.finish(Ok(()))
        }
    }
}

/// Runs `work` on the input and the output. All that it has written goes out before more is read.
fn stream(
    files: &Files,
    default: Expected,
    content: Content,
    work: impl FnOnce(&mut Input<'_>, &RefCell<Output>) -> Result<()>,
) -> Result<()> {
    let output = Output::open(files.output.as_deref(), content)?;
    let (input, expected, progress) = open(files.file.as_deref(), files.from, default, output.is_terminal)?;
    let output = RefCell::new(output);
    let flush = || output.borrow_mut().flush().map_err(Failure::into_io);
    let outcome = input.items(expected, progress, flush).and_then(|mut input| work(&mut input, &output));
    output.into_inner().finish(outcome)
}

/// Writes what `change` makes of each item of the input.
fn convert(
    files: &Files,
    default: Expected,
    content: Content,
    change: impl Fn(&[u8]) -> Result<Vec<u8>>,
) -> Result<()> {
    stream(files, default, content, |input, output| input.for_each(|item| output.borrow_mut().write(&change(&item)?)))
}

fn pack(files: &Files, repacker: &Repacker, batch: Option<u32>) -> Result<()> {
    let writer = &repacker.writer;
    let Some(size) = batch else {
        let count = Cell::new(0u64);
        return convert(files, Expected::Any, Content::Binary, |item| {
            count.set(count.get() + 1);
            let item = repacker.plain(item.to_vec())?;
            let packed = writer.pack(&item)?;
            if packed == item {
                obstacles::warn_if_reserved(&writer.packer, &item, |failure| {
                    failure.about(format_args!("item {}", count.get()))
                });
            }
            Ok(packed)
        });
    };
    let mut output = Output::open(files.output.as_deref(), Content::Binary)?;
    let input = open(files.file.as_deref(), files.from, Expected::Any, false)?;
    let progress = input.2.clone();
    let outcome = batch::pack(input, size as usize, repacker, &mut output);
    progress.finish_and_clear();
    output.finish(outcome)
}

fn unpack(files: &Files, reader: &Reader, json: bool, split: bool) -> Result<()> {
    convert(files, Expected::Cbor, if json { Content::Text } else { Content::Binary }, |item| {
        let plain = reader.read(|unpacker| unpacker.unpack(item))?;
        let parts = if split { batch::split(&plain)? } else { vec![&plain[..]] };
        if json {
            return Ok(parts.into_iter().map(to_json::line).collect::<Result<Vec<_>>>()?.concat());
        }
        Ok(parts.concat())
    })
}

fn diag(files: &Files, reader: &Reader) -> Result<()> {
    stream(files, Expected::Cbor, Content::Text, |input, output| {
        let mut is_shown = true;
        let show = |item: &[u8]| {
            let mut notation = String::new();
            let outcome = reader.read(|unpacker| unpacker.diagnostic(item, &mut notation));
            notation.extend((!notation.is_empty()).then_some('\n'));
            output.borrow_mut().write(notation.as_bytes()).and(outcome)
        };
        let outcome = input.for_each(|item| show(&item).inspect_err(|_| is_shown = false));
        if outcome.is_err() && is_shown {
            // Showing the torn item fails with the error that `outcome` has already.
            let _ = show(input.torn());
        }
        outcome
    })
}

fn stats(files: &Files, packing: &Packing) -> Result<()> {
    let mut output = Output::open(files.output.as_deref(), Content::Text)?;
    let reader = Reader::with(Unpacker::new().dialect(packing.dialect), packing.dictionary.as_slice())?;
    let (input, expected, progress) = open(files.file.as_deref(), files.from, Expected::Any, false)?;
    let (writer, mut sample, mut found) =
        (Writer::new(packing)?, Sample::in_runs_of(stats::RUN), stats::Found::default());
    input.items(expected, progress, || Ok(()))?.for_each(|item| {
        let plain = serde_packed::unpack(&item).or_else(|_| {
            found.needs_options = true;
            reader.read(|unpacker| unpacker.unpack(&item))
        })?;
        found.is_packed |= plain != item;
        found.has_references |= obstacles::expect_self_contained(&plain).is_err();
        if found.reserved.is_none() {
            found.reserved =
                writer.packer.check_bytes(&plain).err().map(|error| {
                    format!("item {}: {} at offset {}", sample.count + 1, error.summary(), error.offset())
                });
        }
        sample.offer(plain);
        Ok(())
    })?;
    let from = files.from.format().map(|format| format!(" --from {format:?}").to_lowercase());
    let file = files.file.as_ref().map(|path| format!(" {}", text::for_a_shell(&path.to_string_lossy())));
    let request = stats::Request { packing, input: from.into_iter().chain(file).collect(), found };
    let spinner = progress::working("trying each way to pack");
    let report = stats::report(sample, &request, &writer, &reader.unpacker());
    spinner.finish_and_clear();
    output.write(report?.as_bytes())?;
    output.finish(Ok(()))
}

/// An unpacker's options and dictionaries.
struct Reader {
    options: Unpacker<'static>,
    dictionaries: Vec<Dictionary>,
}

impl Reader {
    fn new(reading: &Reading, options: Unpacker<'static>) -> Result<Reader> {
        let options = options.tolerant(reading.tolerant).stand_ins(&reading.stand_ins).splicing(!reading.no_splicing);
        let options = options.foreign_references(reading.foreign);
        let options = reading.dialect.into_iter().fold(options, Unpacker::dialect);
        let options = reading.max_depth.map(|n| n as usize).into_iter().fold(options, Unpacker::max_depth);
        let options = reading.max_chain.map(|n| n as usize).into_iter().fold(options, Unpacker::max_chain);
        let options = reading.max_size.map(|n| n as u64).into_iter().fold(options, Unpacker::max_size);
        Reader::with(options, &reading.dictionary)
    }

    fn with(options: Unpacker<'static>, dictionaries: &[PathBuf]) -> Result<Reader> {
        Ok(Reader { options, dictionaries: load_all(dictionaries)? })
    }

    fn unpacker(&self) -> Unpacker<'_> {
        self.dictionaries.iter().fold(self.options.clone(), Unpacker::dictionary)
    }

    /// Runs `read` on an item, and names the likely cause if it fails.
    fn read<T>(&self, read: impl FnOnce(&Unpacker<'_>) -> serde_packed::Result<T>) -> Result<T> {
        read(&self.unpacker()).map_err(|error| advice::on_reading(&error, !self.dictionaries.is_empty()))
    }
}
