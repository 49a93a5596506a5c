//! The library's errors as the command's failures: the cause, and what the user can do about its kind.

use crate::Failure;
use serde_packed::{Error, ErrorKind};

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        with_remedy(&error, "")
    }
}

pub fn with_remedy(error: &Error, remedy: &str) -> Failure {
    let offset = if error.offset() > 0 { format!(" at offset {}", error.offset()) } else { String::new() };
    let path = error.path().map(|path| format!(" in `{path}`")).unwrap_or_default();
    let remedy = if remedy.is_empty() { String::new() } else { format!(" ({remedy})") };
    Failure::Input(format!("{}{offset}{path}{remedy}", error.summary()))
}

/// A failure to read an item. Nothing in an item says that it needs an implicit dictionary, and without that its
/// references go wrong in many ways.
pub fn on_reading(error: &Error, has_dictionary: bool) -> Failure {
    use ErrorKind::{ChainLimit, DepthLimit, Dialect, Function, Operands, Reserved, SizeLimit, Splice, Unpopulated};
    let dictionary = match has_dictionary {
        true => "check that --dictionary is the one that it was packed with",
        false => "if it was packed with a dictionary, give that with --dictionary",
    };
    let remedy = match error.kind() {
        DepthLimit => "raise the limit with --max-depth",
        ChainLimit => "raise the limit with --max-chain",
        SizeLimit => "raise the limit with --max-size",
        Unpopulated if error.missing_dictionary().is_some() => "give it with --dictionary",
        Unpopulated | Reserved | Function | Operands | Splice => {
            &format!("{dictionary}; for an older draft, give --dialect")
        }
        Dialect => {
            &format!("name a dialect with --dialect, or resolve another scheme with --foreign; or, {dictionary}")
        }
        _ => "",
    };
    with_remedy(error, remedy)
}

/// A failure to pack an item.
pub fn on_packing(error: Error) -> Failure {
    let remedy = "give `pack` the --old-dictionary of packed input, or a --dialect in which the tag is data";
    with_remedy(&error, if error.kind() == ErrorKind::Unpackable { remedy } else { "" })
}
