//! The library's errors in the command's terms: flags for options, and the likeliest cause first.

use crate::Failure;
use serde_packed::{Dialect, Error, ErrorKind, Unpacker};

const FLAGS: [(&str, &str); 13] = [
    (
        "if it is packed already, unpack it first",
        "if it is packed already, unpack it first, or give `pack` its --old-dictionary",
    ),
    (" (take the tag as data with `Tagged`)", ""),
    (", or an `Unpacker` of its own", ""),
    (
        ", or take the tag as data with `Tagged` or `Unpacker::unpacking(false)`",
        ", or leave out --json to keep the tag",
    ),
    ("`Unpacker::foreign_references(true)`", "--foreign"),
    (", or use `Unpacker::unpacking(false)` if this is not Packed CBOR", ""),
    (", or leave the data as it is and read it with `Unpacker::unpacking(false)`", ""),
    ("`Packer::dialect`", "--dialect"),
    ("`Unpacker::dictionary`", "--dictionary"),
    ("`Unpacker::dialect`", "--dialect"),
    ("`Unpacker::max_depth`", "--max-depth"),
    ("`Unpacker::max_chain`", "--max-chain"),
    ("`Unpacker::max_size`", "--max-size"),
];

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Input(with_flags(&error))
    }
}

fn with_flags(error: &Error) -> String {
    FLAGS.iter().fold(error.to_string(), |message, (option, flag)| message.replace(option, flag))
}

/// The failure to unpack `item`. Nothing in an item says that it needs an implicit dictionary, and
/// without that its references go wrong in many ways.
pub fn on_unpacking(error: Error, item: &[u8], unpacker: &Unpacker<'_>, has_dictionary: bool) -> Failure {
    use ErrorKind::{Function, Operands, Reserved, Splice, Unpopulated};
    let message = with_flags(&error);
    let blames_dialect = message.contains("--dialect");
    let is_about_references =
        blames_dialect || matches!(error.kind(), Unpopulated | Reserved | Function | Operands | Splice);
    if !is_about_references || message.contains("unknown dictionary") {
        return Failure::Input(message);
    }
    let dictionary = match has_dictionary {
        true => "check that --dictionary is the one that it was packed with",
        false => "if it was packed with a dictionary, give that with --dictionary",
    };
    if !blames_dialect {
        return Failure::Input(if message.contains("--dictionary") {
            message
        } else {
            format!("{message} ({dictionary})")
        });
    }
    // An argument reference has a string, an array, a map or a tag inside it, and never a number.
    if let (Unpopulated, Some([0xd8, _, ..0x40 | 0xf4.., ..])) = (error.kind(), item.get(error.offset() as usize..)) {
        return Failure::Input(message);
    }
    // In another dialect, references with no table can pass for data. That is seldom what is meant.
    let is_packing_there =
        |dialect: Dialect| unpacker.clone().dialect(dialect).unpack(item).is_ok_and(|plain| plain != item);
    let with_eight = [16, 12].map(|a| Dialect::Draft18 { a, b: 8, c: 8 });
    if error.kind() != Unpopulated
        && [Dialect::DRAFT_18, Dialect::Draft12].into_iter().chain(with_eight).any(is_packing_there)
    {
        return Failure::Input(format!("{message} (or, {dictionary})"));
    }
    Failure::Input(format!("unpopulated reference at offset {}: {dictionary}", error.offset()))
}
