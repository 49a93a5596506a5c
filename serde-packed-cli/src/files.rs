//! Opening what the arguments name: inputs and dictionaries.

use crate::arguments::{Format, Source};
use crate::input::{self, Expected, Opened};
use crate::{progress, Failure, Result};
use indicatif::ProgressBar;
use serde_packed::Dictionary;
use std::path::{Path, PathBuf};

/// Opens an input, which is in the `default` format unless the user has said which.
pub fn open(
    path: Option<&Path>,
    from: Source,
    default: Expected,
    is_quiet: bool,
) -> Result<(Opened, Expected, ProgressBar)> {
    let expected = from.format().map_or(default, Expected::Given);
    let input = Opened::new(path, !matches!(expected, Expected::Cbor | Expected::Given(Format::Cbor)))?;
    let progress = if is_quiet || input.is_typed { ProgressBar::hidden() } else { progress::reading(input.len) };
    Ok((input, expected, progress))
}

pub fn load(path: &Path) -> Result<Dictionary> {
    parse(&input::read_file(path)?, path.display())
}

pub fn load_all(paths: &[PathBuf]) -> Result<Vec<Dictionary>> {
    paths.iter().map(|path| load(path)).collect()
}

/// Loads the dictionary that is a subcommand's input.
pub fn load_input(path: Option<&Path>) -> Result<Dictionary> {
    let input = Opened::new(path, false)?;
    let name = input.name.clone();
    parse(&input.whole()?, name)
}

fn parse(file: &[u8], name: impl std::fmt::Display) -> Result<Dictionary> {
    Dictionary::from_slice(file).map_err(|error| Failure::from(error).about(format_args!("{name} is not a dictionary")))
}
