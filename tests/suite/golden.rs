//! What each release wrote must open in every later one.
//!
//! Files are never changed or removed. To add a release's own, run `write_this_versions_files` with
//! `--ignored`, and give it a new folder.

use crate::common::checks::DIALECTS;
use crate::common::writers::{by_codec, by_device};
use crate::documents::{generate, marked, plain, sets::LogLine};
use serde_packed::{source_of, Codec, Dialect, Dictionary, Effort, Packer, StaticDictionary, Trainer, Unpacker};
use std::fs;
use std::path::{Path, PathBuf};

fn golden() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden")
}

/// The folders that are named by a version.
fn releases() -> impl Iterator<Item = PathBuf> {
    let folders = fs::read_dir(golden()).unwrap().map(|entry| entry.unwrap().path());
    folders.filter(|folder| folder.file_name().unwrap().to_string_lossy().starts_with("0."))
}

/// Each file is `<how it was made>.<dialect>.cbor`, with `_` for the dialect's colon.
#[test]
fn every_golden_file_reads_as_its_plain_one() {
    let mut count = 0;
    for folder in releases() {
        let read = |name: &str| fs::read(folder.join(name)).unwrap();
        let (plain, implicit) =
            (read("plain.draft-19.cbor"), Dictionary::from_slice(&read("implicit.dictionary")).unwrap());
        let named = Dictionary::from_slice(&read("named.dictionary")).unwrap();
        let orders: Vec<plain::Order> = serde_cbor_2::from_slice(&plain).unwrap();
        for name in fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()) {
            let [how, dialect, "cbor"] = name.split('.').collect::<Vec<_>>()[..] else { continue };
            let dictionary = if how == "implicit" { &implicit } else { &named };
            let dialect: Dialect = dialect.replace('_', ":").parse().unwrap();
            let mut unpacker = Unpacker::new().dictionary(dictionary);
            if matches!(dialect, Dialect::Draft18 { .. }) {
                unpacker = unpacker.dialect(dialect);
            }
            assert_eq!(unpacker.unpack(&read(&name)).unwrap(), plain, "{name}");
            assert_eq!(unpacker.from_slice::<Vec<plain::Order>>(&read(&name)).unwrap(), orders, "{name}");
            count += 1;
        }
    }
    assert!(count >= 39);
}

/// Each `<kind>.image` is the dictionary of that name, and `<kind>.device` was packed for its reader.
#[test]
fn every_golden_image_reads_its_message() {
    let mut count = 0;
    for folder in releases() {
        let read = |name: &str| fs::read(folder.join(name));
        let orders: Vec<plain::Order> = serde_cbor_2::from_slice(&read("plain.draft-19.cbor").unwrap()).unwrap();
        for kind in ["implicit", "named", "lookup", "fingerprint"] {
            let Ok(image) = read(&format!("{kind}.image")) else { continue };
            let (reader, message) = (StaticDictionary::new(image.leak()), read(&format!("{kind}.device")).unwrap());
            assert_eq!(reader.from_slice::<Vec<plain::Order>>(&message, &mut [0; 64]).unwrap(), orders);
            count += 1;
        }
    }
    assert!(count >= 4);
}

/// An image in a device's flash must stay of use to the writer, which finds entries by its index.
#[test]
fn a_golden_image_still_serves_the_writer() {
    releases().filter(|folder| !folder.ends_with("0.1")).for_each(|folder| image_serves_the_writer(&folder));
}

fn image_serves_the_writer(folder: &Path) {
    let read = |name: &str| fs::read(folder.join(name)).unwrap();
    let (plain, message) = (read("plain.draft-19.cbor"), read("lookup.device"));
    let dictionary = Dictionary::from_slice(&read("lookup.dictionary")).unwrap();
    let unpacker = Unpacker::new().dictionary(&dictionary);
    assert_eq!(unpacker.unpack(&message).unwrap(), plain);

    let orders: Vec<marked::Order> = serde_cbor_2::from_slice(&plain).unwrap();
    let mut buffer = vec![0; message.len()];
    let len = StaticDictionary::new(read("lookup.image").leak()).to_slice(&orders, &mut buffer).unwrap();
    assert_eq!(unpacker.unpack(&buffer[..len]).unwrap(), plain);
}

/// The message was written for the dictionary that this one extends. Fingerprints must never change.
#[test]
fn a_golden_fingerprint_is_still_that_of_its_dictionary() {
    releases().filter(|folder| !folder.ends_with("0.1")).for_each(|folder| fingerprint_is_unchanged(&folder));
}

fn fingerprint_is_unchanged(folder: &Path) {
    let read = |name: &str| fs::read(folder.join(name)).unwrap();
    let dictionary = Dictionary::from_slice(&read("fingerprint.dictionary")).unwrap();
    let message = read("fingerprint.device");
    assert_eq!(Unpacker::new().dictionary(&dictionary).unpack(&message).unwrap(), read("plain.draft-19.cbor"));
    assert_eq!(dictionary.fingerprint(), serde_packed::from_slice::<u64>(&read("fingerprint.number")).unwrap());
}

/// A `Trainer`'s dictionaries, and sequences that a `Codec` wrote with them. One has splices, templates and
/// messages with tables of their own. The other is for devices, and has the key `scratch`.
#[test]
fn a_golden_codec_reads_its_messages() {
    let read = |name: &str| fs::read(golden().join("codec").join(name)).unwrap();
    let batches: Vec<Vec<LogLine>> = serde_cbor_2::from_slice(&read("plain.cbor")).unwrap();
    let device = StaticDictionary::new(read("devices.image").leak());
    for kind in ["servers", "devices"] {
        let (file, messages) = (read(&format!("{kind}.dictionary")), read(&format!("{kind}.messages")));
        let dictionary = Dictionary::from_slice(&file).unwrap();
        assert_eq!(dictionary.to_vec(), file);
        let (codec, mut rest) = (Codec::new(dictionary), &messages[..]);
        for batch in &batches {
            let (lines, later): (Vec<LogLine>, _) = codec.take_from_slice(rest).unwrap();
            assert_eq!(&lines, batch);
            if kind == "devices" {
                assert_eq!(
                    &device.from_slice::<Vec<LogLine>>(&rest[..rest.len() - later.len()], &mut [0; 128]).unwrap(),
                    batch
                );
            }
            rest = later;
        }
        assert!(rest.is_empty());
    }
}

/// The first and the second release of a protocol.
mod releases {
    use serde::{Deserialize, Serialize};

    #[derive(Deserialize)]
    #[allow(dead_code)]
    pub enum First {
        Ping,
        Reading { station: String, celsius: i8, percent: u8 },
    }

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    pub enum Second {
        Ping,
        Reading { percent: u8, millivolts: u16, station: String, celsius: i8 },
        Shutdown,
    }

    pub fn messages() -> [Second; 3] {
        [
            Second::Ping,
            Second::Reading { percent: 61, millivolts: 3300, station: "roof".into(), celsius: -4 },
            Second::Shutdown,
        ]
    }
}

/// Dictionaries from types, a struct that is merged from its old record and a new field, an image with the lengths of
/// its ancestors, and messages that name the oldest ancestor that they can.
#[test]
fn a_golden_upgrade_reads_and_writes() {
    let read = |name: &str| fs::read(golden().join("upgrade").join(name)).unwrap();
    let messages = releases::messages();
    let codec = Codec::new(Dictionary::from_slice(&read("servers.dictionary")).unwrap());
    assert_eq!(codec.from_slice::<[releases::Second; 3]>(&read("merged.cbor")).unwrap(), messages);

    let (extended, device) = (
        Dictionary::from_slice(&read("extended.dictionary")).unwrap(),
        StaticDictionary::new(read("extended.image").leak()),
    );
    let first = extended.ancestor(extended.ancestors()[0]).unwrap();
    assert_eq!(first.to_vec(), read("first.dictionary"));
    for (number, message) in messages.iter().enumerate() {
        let (written, mut buffer) = (read(&format!("{number}.device")), [0; 64]);
        assert_eq!(&device.from_slice::<releases::Second>(&written, &mut []).unwrap(), message);
        assert_eq!(&Codec::new(extended.clone()).from_slice::<releases::Second>(&written).unwrap(), message);
        let len = device.to_slice(message, &mut buffer).unwrap();
        for bytes in [&written[..], &buffer[..len]] {
            assert_eq!(source_of(bytes).unwrap().as_ref(), if number == 0 { &first } else { &extended }.source());
        }
    }
}

/// A dictionary whose file has each of the trainer's options, and an ancestor for smaller devices.
#[test]
fn a_golden_dictionary_keeps_its_options() {
    let read = |name: &str| fs::read(golden().join("options").join(name)).unwrap();
    let dictionary = Dictionary::from_slice(&read("extended.dictionary")).unwrap();
    assert_eq!(dictionary.to_vec(), read("extended.dictionary"));
    assert_eq!(dictionary.ancestor(dictionary.ancestors()[0]).unwrap().to_vec(), read("first.dictionary"));
    let sample = serde_json::json!({"owner": "another owner", "token": "another page"});
    let file = Trainer::new().extending(&dictionary).train([&sample; 9]).unwrap().to_vec();
    assert_eq!(["another owner", "another page"].map(|text| crate::occurrences(&file, text)), [0, 1]);
}

#[test]
#[ignore = "writes files"]
fn write_the_options_files() {
    let folder = golden().join("options");
    fs::create_dir(&folder).expect("the files are written once");
    let trainer = Trainer::new().for_devices(16).borrowable(true).min_samples(4).exclude("/owner").include("/token");
    let first = trainer.train([&serde_json::json!({"owner": "someone", "token": "next page"}); 9]).unwrap();
    let extended = Trainer::new().extending(&first).for_devices(64).train(["pressure"; 9]).unwrap();
    fs::write(folder.join("first.dictionary"), first.to_vec()).unwrap();
    fs::write(folder.join("extended.dictionary"), extended.to_vec()).unwrap();
}

#[test]
#[ignore = "writes files"]
fn write_the_upgrades_files() {
    let folder = golden().join("upgrade");
    fs::create_dir(&folder).expect("the files are written once");
    let write = |name: &str, bytes: Vec<u8>| fs::write(folder.join(name), bytes).unwrap();
    let for_servers = Trainer::new().of::<releases::First>().train([(); 0]).unwrap();
    write("servers.dictionary", for_servers.to_vec());
    write("merged.cbor", Codec::new(for_servers).to_vec(&releases::messages()).unwrap());
    let first = Trainer::new().for_devices(0).of::<releases::First>().train([(); 0]).unwrap();
    let extended = Trainer::new().extending(&first).of::<releases::Second>().train([(); 0]).unwrap();
    write("first.dictionary", first.to_vec());
    write("extended.dictionary", extended.to_vec());
    write("extended.image", extended.compile());
    for (number, message) in releases::messages().iter().enumerate() {
        write(&format!("{number}.device"), Codec::new(extended.clone()).to_vec(message).unwrap());
    }
}

#[test]
#[ignore = "writes files"]
fn write_the_codecs_files() {
    let folder = golden().join("codec");
    fs::create_dir(&folder).expect("the files are written once");
    let write = |name: &str, bytes: Vec<u8>| fs::write(folder.join(name), bytes).unwrap();
    let lines = generate::log_lines(636);
    let batches: Vec<&[LogLine]> = lines.chunks(6).collect();
    write("plain.cbor", serde_packed::to_vec(&batches[100..]).unwrap());
    for (kind, trainer) in
        [("servers", Trainer::new().budget(2000)), ("devices", Trainer::new().budget(2000).for_devices(128))]
    {
        let dictionary = trainer.train(&batches[..100]).unwrap();
        write(&format!("{kind}.dictionary"), dictionary.to_vec());
        if kind == "devices" {
            write("devices.image", dictionary.compile());
        }
        let codec = Codec::new(dictionary);
        write(
            &format!("{kind}.messages"),
            batches[100..].iter().flat_map(|batch| codec.to_vec(batch).unwrap()).collect(),
        );
    }
}

#[test]
#[ignore = "writes files"]
fn write_this_versions_files() {
    let folder = golden().join("0.4");
    fs::create_dir_all(golden()).and_then(|()| fs::create_dir(&folder)).expect("a release's files are written once");
    let write = |name: &str, bytes: Vec<u8>| fs::write(folder.join(name.replace(':', "_")), bytes).unwrap();
    let all = generate::orders(140);
    let (orders, samples) = all.split_at(40);
    let plain = serde_packed::to_vec(orders).unwrap();
    let with_marks = |orders: &[plain::Order]| {
        serde_packed::from_slice::<Vec<marked::Order>>(&serde_packed::to_vec(orders).unwrap())
    };
    write("marks.draft-19.cbor", serde_packed::to_vec(&with_marks(orders).unwrap()).unwrap());
    let trainer = Trainer::new().for_devices(64).implicit(true).budget(1500);
    let for_lookup = trainer.train(with_marks(samples).unwrap()).unwrap();
    write("lookup.dictionary", for_lookup.to_vec());
    write("lookup.image", for_lookup.compile());
    write("lookup.device", by_device(&for_lookup, &with_marks(orders).unwrap()).unwrap());
    write("plain.draft-19.cbor", plain);
    for (dialect, (how, effort)) in
        DIALECTS.into_iter().flat_map(|d| [(d, ("fast", Effort::Fast)), (d, ("best", Effort::Best))])
    {
        write(&format!("{how}.{dialect}.cbor"), Packer::new().effort(effort).dialect(dialect).to_vec(orders).unwrap());
    }
    let implicit = trainer.train(samples).unwrap();
    let earlier = implicit.clone().with_fingerprint();
    let extended = Trainer::new().budget(3000).extending(&earlier).train(samples).unwrap();
    write("fingerprint.dictionary", extended.to_vec());
    write("fingerprint.image", extended.compile());
    write("fingerprint.number", serde_packed::to_vec(&extended.fingerprint()).unwrap());
    write("fingerprint.device", by_codec(&earlier, orders).unwrap());
    for (how, dictionary) in
        [("named", &implicit.clone().with_source("tag:example.com,2026:orders")), ("implicit", &implicit)]
    {
        write(&format!("{how}.dictionary"), dictionary.to_vec());
        write(&format!("{how}.image"), dictionary.compile());
        write(&format!("{how}.device"), by_device(dictionary, orders).unwrap());
        write(&format!("{how}.draft-19.cbor"), by_codec(dictionary, orders).unwrap());
    }
}
