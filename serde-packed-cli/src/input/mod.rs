//! Reading the input, in whichever format, as items of CBOR.

use crate::arguments::Format;
use crate::{from_json, text, tree, Failure, Result};
use std::io::{IsTerminal, Read};
use std::ops::Range;
use std::path::Path;

pub struct Input {
    name: String,
    cbor: Vec<u8>,
    items: Vec<Range<usize>>,
}

pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|error| Failure::Input(format!("cannot read {}: {error}", path.display())))
}

/// The name and the bytes of a file, or of standard input.
pub fn read_bytes(path: Option<&Path>, format: Option<Format>) -> Result<(String, Vec<u8>)> {
    Ok(match path.filter(|path| *path != Path::new("-")) {
        Some(path) => (path.display().to_string(), read_file(path)?),
        None => ("standard input".into(), read_standard_input(format)?),
    })
}

impl Input {
    /// Reads a file, or standard input. With no `format`, it is detected.
    pub fn read(path: Option<&Path>, format: Option<Format>) -> Result<Input> {
        let (name, bytes) = read_bytes(path, format)?;
        let (cbor, items) = decode(bytes, format).map_err(|failure| failure.about(&name))?;
        Ok(Input { name, cbor, items })
    }

    pub fn items(&self) -> impl Iterator<Item = &[u8]> {
        self.items.iter().map(|item| &self.cbor[item.clone()])
    }

    /// Calls `work` for each item, and says which item a failure is about.
    pub fn for_each(&self, mut work: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.items().zip(1..).try_for_each(|(item, number)| {
            let about_item = |failure: Failure| {
                if self.items.len() > 1 {
                    failure.about(format_args!("item {number}"))
                } else {
                    failure
                }
            };
            work(item).map_err(|failure| about_item(failure).about(&self.name))
        })
    }
}

fn read_standard_input(format: Option<Format>) -> Result<Vec<u8>> {
    let (mut bytes, mut stdin) = (Vec::new(), std::io::stdin());
    if stdin.is_terminal() && format == Some(Format::Cbor) {
        return Err(Failure::Usage("give a file or a pipe to read CBOR from, or --hex to paste hex".into()));
    }
    stdin.read_to_end(&mut bytes).map_err(|error| Failure::Input(format!("cannot read standard input: {error}")))?;
    Ok(bytes)
}

fn decode(bytes: Vec<u8>, format: Option<Format>) -> Result<(Vec<u8>, Vec<Range<usize>>)> {
    if bytes.is_empty() {
        return Err(Failure::Input("it is empty".into()));
    }
    let cbor = match format.map_or_else(|| detect(&bytes), Ok)? {
        Format::Cbor => bytes,
        Format::Hex => text::from_hex(&text::decode(&bytes)?)?,
        Format::Json => from_json::sequence(&text::decode(&bytes)?)?,
    };
    match tree::split(&cbor) {
        Ok(items) if items.is_empty() => Err(Failure::Input("it has nothing but white space".into())),
        Ok(items) => Ok((cbor, items)),
        Err(failure) if format != Some(Format::Hex) && text::looks_like_hex(&cbor) => {
            Err(failure.about("not CBOR (for hex digits, use --hex)"))
        }
        Err(failure) => Err(failure.about("not CBOR")),
    }
}

/// Much text happens to be a well-formed sequence of CBOR, so whatever looks like text is taken for
/// JSON, and is an error if it is not. Only one whole item of CBOR can be both.
fn detect(bytes: &[u8]) -> Result<Format> {
    if !text::looks_like_text(bytes) {
        return Ok(Format::Cbor);
    }
    let is_json = || text::decode(bytes).is_ok_and(|text| from_json::is_well_formed(&text));
    let is_one_item = tree::split(bytes).is_ok_and(|items| items.len() == 1);
    match (is_one_item, is_one_item && is_json()) {
        (true, true) => Err(Failure::Input("it is valid both as JSON and as CBOR: choose with --from".into())),
        (true, false) if !bytes.starts_with(b"\"") => Ok(Format::Cbor),
        _ if text::looks_like_hex(bytes) && !is_json() => {
            Err(Failure::Input("it is neither CBOR nor JSON (for hex digits, use --hex)".into()))
        }
        _ => Ok(Format::Json),
    }
}
