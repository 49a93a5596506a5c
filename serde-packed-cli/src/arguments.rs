//! The command line.

use clap::{Args, Parser, ValueEnum};
use serde_packed::{Dialect, StandIn};
use std::path::PathBuf;

/// The most that --max-depth and --max-chain may be. The stack grows with them.
pub const DEEPEST: i64 = 10_000;

/// The size of a dictionary, unless the user gives one.
pub const DICTIONARY_SIZE: usize = 16 << 10;

const AFTER_HELP: &str = "Example:\n  serde-packed stats data.json\n\n\
    Exit status: 0 for success, 1 for bad input, 2 for bad usage.";

/// Packs, unpacks and inspects Packed CBOR.
#[derive(Parser)]
#[command(name = "serde-packed", version, after_help = AFTER_HELP)]
pub enum Command {
    /// Packs CBOR or JSON, or repacks Packed CBOR; each item of a sequence by itself
    #[command(after_help = "Example:\n  serde-packed pack log.jsonl --batch 1000 -o log.cbor")]
    Pack {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        packing: Packing,
        /// Make the output as small as can be; strings may then not be borrowable. With a dictionary, that decides
        #[arg(long)]
        best: bool,
        /// Pack this many items at a time as one array, on all cores; unpack --split gives them back
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
        batch: Option<u32>,
        /// The input is packed with this dictionary; may be given more than once
        #[arg(long, value_name = "FILE")]
        old_dictionary: Vec<PathBuf>,
    },
    /// Turns Packed CBOR into plain CBOR, or JSON
    #[command(after_help = "Example:\n  serde-packed unpack log.cbor --split --json")]
    Unpack {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        reading: Reading,
        /// Write JSON, one line for each item
        #[arg(long)]
        json: bool,
        /// Write the elements of each item, as pack --batch had them
        #[arg(long)]
        split: bool,
        /// Check the content of well-known tags
        #[arg(long)]
        validate_tags: bool,
        /// Refuse a map that has the same key twice
        #[arg(long)]
        refuse_duplicate_keys: bool,
        /// Refuse what is not in the core deterministic encoding of RFC 8949
        #[arg(long)]
        require_deterministic: bool,
    },
    /// Prints diagnostic notation, with entries numbered and references explained
    #[command(after_help = "Example:\n  serde-packed diag message.cbor --dictionary log.dictionary")]
    Diag {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        reading: Reading,
    },
    /// Prints one part of each item, unpacked, on a line of diagnostic notation
    #[command(after_help = "Example:\n  serde-packed get /user/name messages.cbor --json")]
    Get {
        /// The way to the part, such as /users/0/name (RFC 6901); a number also matches an integer key
        #[arg(value_parser = pointer)]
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
    #[command(after_help = "Example:\n  serde-packed stats log.jsonl")]
    Stats {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        packing: Packing,
    },
    /// Builds or extends a dictionary from sample messages, and shows what it gains
    #[command(after_help = "Example:\n  serde-packed train log.jsonl --size 16k -o log.dictionary")]
    Train(Training),
    /// Shows a dictionary's name, ancestors, sizes and entries, and so what data it gives away
    #[command(after_help = "Example:\n  serde-packed info new.dictionary --extends released.dictionary")]
    Info {
        /// The dictionary file, as train writes it [default: standard input]
        dictionary: Option<PathBuf>,
        /// Write to this file rather than standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        /// Only check that it reads all messages of this older dictionary, and fail if not
        #[arg(long, value_name = "OLD")]
        extends: Option<PathBuf>,
    },
    /// Turns a dictionary into an image, which firmware reads in place with a StaticDictionary, or into a script
    #[command(after_help = "Example:\n  serde-packed compile log.dictionary -o log.image")]
    Compile {
        /// The dictionary file, as train writes it [default: standard input]
        dictionary: Option<PathBuf>,
        /// Write to this file rather than standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        /// Write a JavaScript decoder that has the dictionary inside, for a LoRaWAN server, a browser or node
        #[arg(long)]
        js: bool,
    },
    /// Prints the script that completes this command in a shell
    #[command(after_help = "Example:\n  source <(serde-packed completions bash)")]
    Completions {
        /// The shell that is to run it
        shell: clap_complete::Shell,
    },
    /// Prints the man page of this command, or of one subcommand
    #[command(after_help = "Example:\n  serde-packed man pack | man -l -")]
    Man {
        /// The subcommand [default: the command as a whole]
        subcommand: Option<String>,
        /// Write all the pages into this folder
        #[arg(short, long, value_name = "FOLDER", conflicts_with = "subcommand")]
        output: Option<PathBuf>,
    },
}

#[derive(Args)]
pub struct Training {
    /// Files of samples: each item of a sequence, or each line of JSON Lines, is one [default: standard input]
    pub samples: Vec<PathBuf>,
    /// Write to this file rather than standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub from: Source,
    /// The most bytes that the dictionary file may take, or its image if it is for devices
    #[arg(long, visible_alias = "budget", value_name = "BYTES", default_value_t = DICTIONARY_SIZE, value_parser = size)]
    pub size: usize,
    /// Append to this dictionary, so that old messages keep their meaning; its name and options are kept
    #[arg(long, visible_alias = "dictionary", value_name = "FILE")]
    pub extend: Option<PathBuf>,
    /// Have messages name the dictionary by its fingerprint, so that another one is an error [default]
    #[arg(long, conflicts_with = "source")]
    pub fingerprint: bool,
    /// Have messages name the dictionary by this URI, which checks nothing
    #[arg(long, value_name = "URI")]
    pub source: Option<String>,
    /// Have messages not name the dictionary; another one then gives wrong data with no error
    #[arg(long, conflicts_with_all = ["fingerprint", "source"])]
    pub implicit: bool,
    /// Take no text apart, so that readers can borrow it
    #[arg(long)]
    pub borrowable: bool,
    /// Choose only what a device reads whose scratch buffer has this many bytes
    #[arg(long, value_name = "SCRATCH", value_parser = size)]
    pub for_devices: Option<usize>,
    /// Take only keys and values that so many samples have [default: 3]
    #[arg(long, value_name = "N")]
    pub min_samples: Option<usize>,
    /// Take nothing from the values at this JSON pointer, in which * is any key or index; may be given more than once
    #[arg(long, value_name = "POINTER", value_parser = pointer)]
    pub exclude: Vec<String>,
    /// Learn from the values at this JSON pointer even if they look like credentials; may be given more than once
    #[arg(long, value_name = "POINTER", value_parser = pointer)]
    pub include: Vec<String>,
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
    /// Short for --from hex
    #[arg(long, conflicts_with = "from")]
    hex: bool,
}

impl Source {
    pub fn format(self) -> Option<Format> {
        self.from.or(self.hex.then_some(Format::Hex))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Format {
    /// One item, or a sequence
    Cbor,
    /// One value, or JSON Lines
    #[value(alias = "jsonl", alias = "ndjson")]
    Json,
    /// CBOR as hex digits
    Hex,
    /// Diagnostic notation, as diag prints it
    #[value(alias = "edn")]
    Diag,
}

#[derive(Args)]
pub struct Packing {
    /// draft-19, draft-18[:A,B,C], draft-12, draft-05 or bormann-00
    #[arg(long, value_name = "D", default_value_t)]
    pub dialect: Dialect,
    /// Refer to this dictionary, in draft-19 and with all that it has
    #[arg(long, value_name = "FILE")]
    pub dictionary: Option<PathBuf>,
    /// Pack for a reader with no allocator, whose scratch buffer has this many bytes
    #[arg(long, value_name = "SCRATCH", value_parser = size)]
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
    /// Also read string references, shared values and cbor-x's records, which other libraries write
    #[arg(long)]
    pub foreign: bool,
    /// Take tag 1115 for an ordinary tag; a dictionary that has splices is then an error
    #[arg(long)]
    pub no_splicing: bool,
    /// The level of nesting that is refused [default: 128]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=DEEPEST))]
    pub max_depth: Option<u32>,
    /// The most references in one chain [default: 40]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=DEEPEST))]
    pub max_chain: Option<u32>,
    /// The most that references may add to an item [default: 4 MiB and 256 times its length]
    #[arg(long, value_name = "BYTES", value_parser = size)]
    pub max_size: Option<usize>,
}

fn pointer(text: &str) -> Result<String, String> {
    serde_packed::from_slice_at::<u8>(&[0], text).map(|_| text.into()).map_err(|error| error.summary().to_string())
}

fn stand_in(tag: &str) -> Result<StandIn, &'static str> {
    tag.parse().ok().and_then(StandIn::from_tag).ok_or("the stand-ins are 21, 22, 23 and 108")
}

/// A number of bytes, in which `k`, `M` and `G` are powers of 1024.
fn size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '+').unwrap_or(text.len()));
    let shift = match unit.trim().to_lowercase().as_str() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        _ => None,
    };
    let size = number.parse::<usize>().ok().zip(shift).and_then(|(number, shift)| number.checked_mul(1 << shift));
    size.ok_or("give a whole number of bytes, such as 500, 16k or 4M")
}
