//! The command line.

use clap::{Args, Parser, ValueEnum};
use serde_packed::{Dialect, StandIn};
use std::path::PathBuf;

/// The most that --max-depth and --max-chain may be, which the stack is sized for.
const DEEPEST: i64 = 10_000;

/// Packs, unpacks and inspects Packed CBOR.
#[derive(Parser)]
#[command(name = "serde-packed", version, after_help = "Exit status: 0 for success, 1 for bad input, 2 for bad usage.")]
pub enum Command {
    /// Packs CBOR or JSON; each item of a sequence by itself
    Pack {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        packing: Packing,
        /// Make the output as small as can be; strings may then not be borrowable
        #[arg(long)]
        best: bool,
        /// Only look up in the dictionary, as a device does, and add no table
        #[arg(long, conflicts_with = "best", requires = "dictionary")]
        lookup: bool,
    },
    /// Turns Packed CBOR into plain CBOR, or JSON
    Unpack {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        reading: Reading,
        /// Write JSON, one line for each item
        #[arg(long)]
        json: bool,
        /// Check the content of well-known tags
        #[arg(long)]
        validate_tags: bool,
        /// Refuse a map that has the same key twice
        #[arg(long)]
        refuse_duplicate_keys: bool,
    },
    /// Prints diagnostic notation, with entries numbered and references explained
    Diag {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        reading: Reading,
    },
    /// Prints one part of each item, unpacked, on a line of diagnostic notation
    Get {
        /// The way to the part, such as /users/0/name (RFC 6901); a number also matches an integer key
        pointer: String,
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        reading: Reading,
        /// Write JSON
        #[arg(long)]
        json: bool,
        /// Write plain CBOR
        #[arg(long, conflicts_with = "json")]
        cbor: bool,
        /// Leave out an item that has no such part, rather than failing
        #[arg(long)]
        skip_missing: bool,
    },
    /// Shows what packing would gain, and from what
    Stats {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        packing: Packing,
    },
    /// Builds or extends a dictionary from sample messages
    Train {
        /// Files of samples: each item of a sequence, or each line of JSON Lines, is one [default: standard input]
        samples: Vec<PathBuf>,
        /// Write to this file rather than standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        from: Source,
        /// The most bytes that the dictionary file may take
        #[arg(long, value_name = "BYTES", default_value_t = 16 << 10)]
        size: usize,
        /// Append to this dictionary, so that old messages keep their meaning
        #[arg(long, visible_alias = "dictionary", value_name = "FILE")]
        extend: Option<PathBuf>,
        /// Have messages name the dictionary by this URI (tag 213)
        #[arg(long, value_name = "URI")]
        source: Option<String>,
        /// Choose only entries that a one-pass writer uses, such as a device's
        #[arg(long)]
        lookup: bool,
    },
    /// Turns a dictionary into an image, which firmware reads in place with a StaticDictionary
    Compile {
        /// The dictionary file, as train writes it [default: standard input]
        dictionary: Option<PathBuf>,
        /// Write to this file rather than standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

#[derive(Args)]
pub struct Files {
    /// The input [default: standard input]
    pub file: Option<PathBuf>,
    /// Write to this file rather than standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub from: Source,
}

#[derive(Args, Clone, Copy)]
pub struct Source {
    /// The input's format [default: CBOR for unpack, diag and get, and otherwise detected]
    #[arg(long, value_name = "FORMAT")]
    from: Option<Format>,
    /// The same as --from hex
    #[arg(long, conflicts_with = "from")]
    hex: bool,
}

impl Source {
    pub fn format(self) -> Option<Format> {
        self.from.or(self.hex.then_some(Format::Hex))
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    /// One item, or a sequence
    Cbor,
    /// One value, or JSON Lines
    #[value(alias = "jsonl", alias = "ndjson")]
    Json,
    /// CBOR as hex digits
    Hex,
}

#[derive(Args)]
pub struct Packing {
    /// draft-19, draft-18[:A,B,C], draft-12, draft-05 or bormann-00
    #[arg(long, value_name = "D", default_value_t)]
    pub dialect: Dialect,
    /// Refer to this dictionary
    #[arg(long, value_name = "FILE")]
    pub dictionary: Option<PathBuf>,
    /// Pack for a reader with no allocator, whose scratch buffer has this many bytes
    #[arg(long, value_name = "SCRATCH")]
    pub without_alloc: Option<usize>,
}

#[derive(Args)]
pub struct Reading {
    /// draft-19, draft-18[:A,B,C], draft-12, draft-05 or bormann-00 [default: detected]
    #[arg(long, value_name = "D")]
    pub dialect: Option<Dialect>,
    /// Use this dictionary; may be given more than once
    #[arg(long, value_name = "FILE")]
    pub dictionary: Vec<PathBuf>,
    /// Make an unpopulated reference 1112(undefined) rather than an error
    #[arg(long)]
    pub tolerant: bool,
    /// Let these tags stand in for text: any of 21, 22, 23 and 108
    #[arg(long, value_name = "TAGS", value_delimiter = ',', value_parser = stand_in)]
    pub stand_ins: Vec<StandIn>,
    /// Take tag 1115 for an ordinary tag
    #[arg(long)]
    pub no_splicing: bool,
    /// The level of nesting that is refused [default: 128]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=DEEPEST))]
    pub max_depth: Option<u32>,
    /// The most references in one chain [default: 40]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=DEEPEST))]
    pub max_chain: Option<u32>,
    /// The most that references may add to an item [default: 4 MiB and 256 times its length]
    #[arg(long, value_name = "BYTES")]
    pub max_size: Option<u64>,
}

fn stand_in(tag: &str) -> Result<StandIn, &'static str> {
    tag.parse().ok().and_then(StandIn::from_tag).ok_or("the stand-ins are 21, 22, 23 and 108")
}
