//! Counts the instructions of reads and writes, as ratios to serde_cbor_2's, and fails if one is above its ceiling.
//!
//! Counts do not vary with the machine's load, so CI can hold them. The program first packs and trains, and
//! keeps the results in a folder. It then runs itself under callgrind, where it only loads those and does
//! the work that is counted. Each piece of work leaves a profile in that folder, for `callgrind_annotate`.
//!
//! The first argument is the corpus folder, if there is one. `ONLY` may list the documents to count.

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::Serialize;
use serde_packed::{Codec, Dictionary, Effort, Packer, Trainer};
use serde_packed_bench::documents::{self, generate, marked, plain, sets};
use serde_packed_bench::{corpus, partial, rivals::Zstd, table::Table};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs, hint::black_box};

/// A line has a document, a row and the highest ratio that it may have.
const CEILINGS: &str = include_str!("../../ceilings.txt");
/// This variable is set for the run under callgrind.
const IS_COUNTING: &str = "COUNTS_UNDER_CALLGRIND";
const BUDGET: usize = 16 << 10;
const FITS: &str = "the data fits its type";

/// Callgrind counts what runs inside this function, and writes a profile each time that it returns.
#[no_mangle]
#[inline(never)]
fn counted_work(work: &mut dyn FnMut()) {
    black_box(work)();
    // This keeps the call above from becoming a jump, after which there would be no return to see.
    black_box(());
}

struct Run {
    folder: PathBuf,
    is_counting: bool,
    /// The document and the row of each piece of work so far. A row of `None` is the baseline for those after it.
    labels: Vec<(&'static str, Option<&'static str>)>,
}

impl Run {
    fn wants(&self, document: &str) -> bool {
        env::var("ONLY").map_or(true, |only| only.split(',').any(|name| name == document))
    }

    /// Bytes that take too long to make under callgrind.
    fn prepared(&self, document: &str, name: &str, make: impl FnOnce() -> Vec<u8>) -> Vec<u8> {
        if !self.is_counting {
            fs::write(self.path(document, name), make()).expect("the folder can be written");
        }
        self.load(document, name)
    }

    fn load(&self, document: &str, name: &str) -> Vec<u8> {
        fs::read(self.path(document, name)).expect("the first run has made it")
    }

    fn path(&self, document: &str, name: &str) -> PathBuf {
        self.folder.join(format!("{document}.{name}.input"))
    }

    /// Counts the second run of some work, as the first may set up memory.
    fn count<T>(&mut self, document: &'static str, row: Option<&'static str>, mut work: impl FnMut() -> T) {
        self.labels.push((document, row));
        if self.is_counting {
            drop(work());
            counted_work(&mut || drop(black_box(work())));
        }
    }

    fn document<T, Marked>(&mut self, name: &'static str, load: impl FnOnce() -> Vec<u8>)
    where
        T: Serialize + DeserializeOwned + PartialEq,
        Marked: Serialize + DeserializeOwned,
    {
        if !self.wants(name) {
            return;
        }
        let value: &T = &serde_cbor_2::from_slice(&self.prepared(name, "given", load)).expect(FITS);
        let plain = serde_cbor_2::to_vec(value).expect(FITS);
        let packed = self.prepared(name, "pack", || serde_packed::pack(value).expect(FITS));
        let with_marks = || serde_packed::to_vec(&serde_cbor_2::from_slice::<Marked>(&plain).expect(FITS)).expect(FITS);
        let marks = self.prepared(name, "marks", with_marks);
        let best = self.prepared(name, "best", || Packer::new().effort(Effort::Best).to_vec(value).expect(FITS));
        self.count(name, None, || serde_cbor_2::from_slice::<T>(&plain));
        for (row, bytes) in
            [("read-plain", &plain), ("read-marks", &marks), ("read-pack", &packed), ("read-best", &best)]
        {
            assert!(serde_packed::from_slice::<T>(bytes).expect(row) == *value, "{row} gives something else");
            self.count(name, Some(row), || serde_packed::from_slice::<T>(bytes));
        }
        for (row, bytes) in [("unpack-pack", &packed), ("unpack-best", &best)] {
            assert!(serde_packed::unpack(bytes).expect(row) == plain, "{row} gives something else");
            self.count(name, Some(row), || serde_packed::unpack(bytes));
        }
        self.count(name, None, || serde_cbor_2::from_reader::<T, _>(&plain[..]));
        self.count(name, Some("read-stream"), || serde_packed::from_reader::<T, _>(&plain[..]));
        self.count(name, None, || serde_cbor_2::to_vec(value));
        self.count(name, Some("write-plain"), || serde_packed::to_vec(value));
        self.count(name, Some("write-pack"), || serde_packed::pack(value));
    }

    /// Reads a part of each record of a document that `document` has prepared.
    fn part<T: DeserializeOwned + PartialEq>(&mut self, name: &'static str, pointer: &str) {
        if !self.wants(name) {
            return;
        }
        let [plain, packed] = ["given", "pack"].map(|form| self.load(name, form));
        let value: T = serde_cbor_2::from_slice(&plain).expect(FITS);
        self.count(name, None, || serde_cbor_2::from_slice::<T>(&plain));
        for (row, bytes) in [("part-plain", &plain), ("part-pack", &packed)] {
            assert!(serde_packed::from_slice::<T>(bytes).expect(row) == value, "{row} gives something else");
            self.count(name, Some(row), || serde_packed::from_slice::<T>(bytes));
        }
        let at_pointer = || serde_packed::from_slice_at::<IgnoredAny>(&packed, pointer);
        assert!(at_pointer().expect(FITS).is_some(), "there is nothing at {pointer}");
        self.count(name, Some("path-pack"), at_pointer);
    }

    /// Reads each document as a `Value`. This comes last, since what it does to the heap changes the count of a `realloc`.
    fn values(&mut self) {
        let documents = self.labels.iter().filter(|(_, row)| *row == Some("read-plain")).map(|&(name, _)| name);
        for name in Vec::from_iter(documents) {
            let [plain, packed] = ["given", "pack"].map(|form| self.load(name, form));
            self.count(name, None, || serde_cbor_2::from_slice::<serde_cbor_2::Value>(&plain));
            self.count(name, Some("value-plain"), || serde_packed::from_slice::<serde_packed::Value>(&plain));
            self.count(name, Some("value-pack"), || serde_packed::from_slice::<serde_packed::Value>(&packed));
        }
    }

    fn messages<T>(&mut self, name: &'static str, load: impl FnOnce() -> Vec<T>)
    where
        T: Serialize + DeserializeOwned + PartialEq,
    {
        if !self.wants(name) {
            return;
        }
        let all: Vec<T> =
            serde_cbor_2::from_slice(&self.prepared(name, "given", || serde_cbor_2::to_vec(&load()).expect(FITS)))
                .expect(FITS);
        let (samples, messages) = all.split_at(all.len() / 2);
        let plain = |message: &T| serde_cbor_2::to_vec(message).expect(FITS);
        let ours = self.prepared(name, "dictionary", || {
            Trainer::new().budget(BUDGET).implicit(true).train(samples).expect(FITS).to_vec()
        });
        let theirs = self.prepared(name, "zstd", || {
            zstd::dict::from_samples(&Vec::from_iter(samples.iter().map(plain)), BUDGET).expect("zstd can train")
        });
        let ours = Dictionary::from_slice(&ours).expect("it is a dictionary");
        let codecs = [("read-codec", Codec::new(ours.clone())), ("read-named", Codec::new(ours.with_fingerprint()))];

        let written: Vec<Vec<u8>> = messages.iter().map(plain).collect();
        self.count(name, None, || each(&written, |bytes| serde_cbor_2::from_slice::<T>(bytes)));
        for (row, codec) in &codecs {
            let written: Vec<Vec<u8>> = messages.iter().map(|message| codec.to_vec(message).expect(FITS)).collect();
            let read: Vec<T> = written.iter().map(|bytes| codec.from_slice(bytes).expect(row)).collect();
            assert!(read == messages, "{row} gives something else");
            self.count(name, Some(row), || each(&written, |bytes| codec.from_slice::<T>(bytes)));
        }
        let named = &codecs[1].1;
        let packed: Vec<Vec<u8>> = messages.iter().map(|message| named.to_vec(message).expect(FITS)).collect();
        self.count(name, Some("unpack-named"), || each(&packed, |bytes| named.unpacker().unpack(bytes)));
        let mut zstd = Zstd::new(&theirs, false);
        let frames: Vec<Vec<u8>> = written.iter().map(|bytes| zstd.compress(bytes)).collect();
        self.count(name, Some("read-zstd"), || {
            each(&frames, |frame| serde_packed::from_slice::<T>(zstd.decompress(frame)))
        });
        self.count(name, None, || each(messages, plain));
        self.count(name, Some("write-codec"), || each(messages, |message| codecs[0].1.to_vec(message)));
        let as_plain = |message: &T| serde_packed::to_vec(message).expect(FITS);
        self.count(name, Some("write-zstd"), || each(messages, |message| zstd.compress(&as_plain(message))));
    }

    fn all(&mut self, corpus: Option<&Path>) {
        if let Some(corpus) = corpus {
            self.document::<plain::Twitter, marked::Twitter>("twitter", || documents::load(corpus, "twitter"));
            self.document::<plain::Catalog, marked::Catalog>("citm_catalog", || {
                documents::load(corpus, "citm_catalog")
            });
            self.document::<plain::Canada, marked::Canada>("canada", || documents::load(corpus, "canada"));
            self.document::<plain::Builds, marked::Builds>("apache_builds", || {
                documents::load(corpus, "apache_builds")
            });
            self.document::<plain::Module, marked::Module>("instruments", || documents::load(corpus, "instruments"));
            self.document::<Vec<plain::Phone>, Vec<marked::Phone>>("cellphones", || {
                documents::load(corpus, "cellphones")
            });
            self.part::<partial::Twitter>("twitter", "/statuses/50/user/id");
            self.part::<partial::Catalog>("citm_catalog", "/performances/120/id");
            self.part::<partial::Builds>("apache_builds", "/jobs/400/color");
            self.part::<Vec<partial::Phone>>("cellphones", "/400/rating");
            self.messages::<sets::Sensor>("lora_sensor", || sets::load(corpus, "lora_sensor"));
            self.messages::<sets::Uplink>("lorawan_uplinks", || sets::load(corpus, "lorawan_uplinks"));
            self.messages::<sets::Weather>("weather_station", || sets::load(corpus, "weather_station"));
            self.messages::<sets::Earthquake>("earthquakes", || sets::load(corpus, "earthquakes"));
            self.messages::<sets::Syslog>("syslog", || sets::load(corpus, "syslog"));
            let as_json = |bytes: &Vec<u8>| serde_cbor_2::from_slice::<serde_json::Value>(bytes).expect(FITS);
            self.messages::<serde_json::Value>("things", || {
                documents::things(corpus).concat().iter().map(as_json).collect()
            });
        }
        let requests = || serde_cbor_2::to_vec(&generate::requests(2000)).expect(FITS);
        self.document::<Vec<plain::Request>, Vec<marked::Request>>("requests", requests);
        self.messages("orders", || generate::orders(1000));
        self.messages("logs", || generate::log_lines(2000));
        self.values();
    }
}

fn each<T, R>(items: &[T], mut work: impl FnMut(&T) -> R) {
    items.iter().for_each(|item| drop(black_box(work(item))));
}

fn ceiling(document: &str, row: &str) -> Option<f64> {
    CEILINGS.lines().find_map(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [own_document, own_row, ceiling] if (own_document, own_row) == (document, row) => ceiling.parse().ok(),
        _ => None,
    })
}

/// The instructions in a profile.
fn total(profile: &Path) -> f64 {
    let text = fs::read_to_string(profile).expect("callgrind has written a profile");
    text.lines().find_map(|line| line.strip_prefix("totals: ")?.parse().ok()).expect("a profile has a total")
}

fn main() -> ExitCode {
    let program = env::current_exe().expect("the program has a path");
    let (folder, is_counting) = (program.with_extension("profiles"), env::var_os(IS_COUNTING).is_some());
    fs::create_dir_all(&folder).expect("the build folder can be written");
    let mut run = Run { folder: folder.clone(), is_counting, labels: Vec::new() };
    run.all(corpus().as_deref());
    if is_counting {
        return ExitCode::SUCCESS;
    }
    let status = Command::new("valgrind")
        .args(["--quiet", "--tool=callgrind", "--toggle-collect=counted_work", "--dump-after=counted_work"])
        .args(["--compress-strings=no", &format!("--callgrind-out-file={}", folder.join("profile").display())])
        .arg(program)
        .args(env::args_os().skip(1))
        .env(IS_COUNTING, "1")
        // Otherwise glibc moves this threshold as it goes, and what came before decides whether a `realloc` copies.
        .env("GLIBC_TUNABLES", "glibc.malloc.mmap_threshold=131072")
        .status();
    assert!(status.expect("this needs valgrind").success(), "the run under callgrind has failed");

    let mut tables = [Table::new("Instructions, serde_cbor_2 = 1", 3), Table::new("Instructions, serde_cbor_2 = 1", 3)];
    let (mut baseline, mut outcome) = (f64::NAN, ExitCode::SUCCESS);
    for (number, &(document, row)) in (1..).zip(&run.labels) {
        let profile = folder.join(format!("profile.{number}"));
        let Some(row) = row else {
            baseline = total(&profile);
            continue;
        };
        let ratio = total(&profile) / baseline;
        fs::rename(profile, folder.join(format!("{document}.{row}"))).expect("the folder can be written");
        let is_of_messages = run.labels.contains(&(document, Some("write-codec")));
        tables[usize::from(is_of_messages)].set(row, document, ratio);
        if let Some(ceiling) = ceiling(document, row).filter(|&ceiling| ratio > ceiling) {
            eprintln!("{document} {row}: {ratio:.3} is above its ceiling of {ceiling}, in bench/ceilings.txt");
            outcome = ExitCode::FAILURE;
        }
    }
    tables.iter().for_each(Table::print);
    outcome
}
