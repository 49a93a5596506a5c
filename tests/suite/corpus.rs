//! The checks that need outside data. `SERDE_PACKED_SHARED` is its folder; run them with `--ignored`.

use crate::common::changes::{changes, AsStruct};
use crate::common::checks::DIALECTS;
use crate::common::writers::{by_codec, by_device, implicit, raw};
use crate::common::{any::Any, item::Item, notation::cbor};
use crate::documents::{self, marked, plain, sets, SIX};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::Serialize;
use serde_packed::{Codec, Dialect, Dictionary, Effort, Packer, StaticDictionary, Trainer, Unpacker, Value};
use std::path::PathBuf;
use std::process::Command;

fn shared(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("SERDE_PACKED_SHARED").expect("SERDE_PACKED_SHARED is set")).join(path)
}

fn load(name: &str) -> Vec<u8> {
    documents::load(&shared("corpus"), name)
}

fn oracle_accepts(label: &str, packed: &[u8], plain: &[u8], dialect: Dialect) {
    let files = [("packed", packed), ("plain", plain)].map(|(role, bytes)| {
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{label}.{role}"));
        std::fs::write(&path, bytes).unwrap();
        path
    });
    let mut oracle = Command::new("python3");
    oracle
        .arg(shared("oracle/unpack.py"))
        .arg(&files[0])
        .args(["--dialect", &dialect.to_string(), "--equals"])
        .arg(&files[1]);
    assert!(oracle.status().unwrap().success(), "{label} in {dialect}");
}

fn round_trip<T, M>(name: &str)
where
    T: Serialize + DeserializeOwned + PartialEq,
    M: Serialize + DeserializeOwned,
{
    let bytes = load(name);
    let (typed, value): (T, Value) =
        (serde_cbor_2::from_slice(&bytes).unwrap(), serde_packed::from_slice(&bytes).unwrap());
    let plain = serde_cbor_2::to_vec(&typed).unwrap();
    assert!(serde_packed::to_vec(&typed).unwrap() == plain);
    let with_marks = serde_packed::to_vec(&serde_packed::from_slice::<M>(&bytes).unwrap()).unwrap();
    oracle_accepts(&format!("{name}-marks"), &with_marks, &plain, Dialect::Draft19);
    assert!(serde_packed::from_slice::<T>(&with_marks).unwrap() == typed);
    for packer in [Packer::new(), Packer::new().effort(Effort::Best)] {
        assert!(serde_packed::from_slice::<T>(&packer.to_vec(&typed).unwrap()).unwrap() == typed);
        assert!(serde_packed::from_reader::<T, _>(&packer.pack_bytes(&bytes).unwrap()[..]).unwrap() == typed);
        assert!(serde_packed::from_slice::<Value>(&packer.to_vec(&value).unwrap()).unwrap() == value);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_six_documents_round_trip_typed_and_as_values() {
    round_trip::<plain::Twitter, marked::Twitter>("twitter");
    round_trip::<plain::Catalog, marked::Catalog>("citm_catalog");
    round_trip::<plain::Canada, marked::Canada>("canada");
    round_trip::<plain::Builds, marked::Builds>("apache_builds");
    round_trip::<plain::Module, marked::Module>("instruments");
    round_trip::<Vec<plain::Phone>, Vec<marked::Phone>>("cellphones");
}

#[test]
#[ignore = "needs the corpus"]
fn the_oracle_accepts_each_effort_in_each_dialect() {
    for name in SIX.into_iter().chain(["bookstore", "thing"]) {
        let plain = load(name);
        // The oracle takes seconds over canada, which has nothing but shared floats to tell dialects apart.
        for dialect in DIALECTS.into_iter().take(if name == "canada" { 1 } else { usize::MAX }) {
            for effort in [Effort::Fast, Effort::Best] {
                let packed = Packer::new().effort(effort).dialect(dialect).pack_bytes(&plain).unwrap();
                oracle_accepts(name, &packed, &plain, dialect);
                assert!(Unpacker::new().dialect(dialect).unpack(&packed).unwrap() == plain);
            }
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn sizes_are_within_their_targets() {
    // cbor-x, a trial packer with whole strings and with affixes, and LZ4.
    let targets = [
        [115_272, 101_987, 76_338, 62_898],
        [138_836, 24_846, 20_864, 19_400],
        // Its floats are left alone, as sharing them saves 4% and makes reading three times slower.
        [1_056_227, 1_019_026, 1_055_234, 744_726],
        [70_378, 68_913, 32_200, 21_680],
        [13_918, 5_675, 5_542, 4_149],
        [260_269, 254_630, 123_327, 85_062],
    ];
    let mut product = 1.0;
    for (name, [cbor_x, whole, affixes, lz4]) in SIX.into_iter().zip(targets) {
        let [fast, best] = [Effort::Fast, Effort::Best]
            .map(|effort| Packer::new().effort(effort).pack_bytes(&load(name)).unwrap().len());
        assert!(fast <= cbor_x && 100 * fast <= 105 * whole && best <= affixes, "{name}: {fast} and {best}");
        product *= best as f64 / lz4 as f64;
    }
    assert!(product.powf(1.0 / 6.0) <= 1.11);
}

#[test]
#[ignore = "needs the corpus"]
fn a_trained_dictionary_halves_deflate() {
    let [samples, others] = documents::things(&shared("corpus"));
    let dictionary = implicit(&samples, 16 << 10).unwrap();
    assert!(dictionary.to_vec().len() <= 16 << 10);
    let unpacker = Unpacker::new().dictionary(&dictionary);
    let packed: Vec<Vec<u8>> = others.iter().map(|plain| by_codec(&dictionary, &raw(plain)).unwrap()).collect();
    assert!(packed.iter().zip(&others).all(|(packed, plain)| unpacker.unpack(packed).unwrap() == *plain));
    assert!(packed.iter().map(Vec::len).sum::<usize>() <= 42_000);

    oracle_accepts_with("things", &dictionary, &packed, &others);
}

/// The oracle's command takes no dictionary, so it gets the same tables as a setup around all the messages.
fn oracle_accepts_with(label: &str, dictionary: &Dictionary, packed: &[Vec<u8>], plain: &[Vec<u8>]) {
    let file = Item::decode(&dictionary.to_vec());
    let tables = ["shared", "arguments"].map(|table| file.get(table).map_or(vec![0x80], Item::encode)).concat();
    let all = |items: &[Vec<u8>]| [&[0x9f][..], &items.concat(), &[0xff]].concat();
    let wrapped = [&cbor("1113([0, 0, 0])")[..4], &tables, &all(packed)].concat();
    oracle_accepts(label, &wrapped, &all(plain), Dialect::Draft19);
}

/// Trains on every other message, and writes them all as a device does.
fn one_pass<M: Serialize>(label: &str, messages: &[M]) {
    let dictionary = Trainer::new().for_devices(256).implicit(true).train(messages.iter().step_by(2)).unwrap();
    let packed: Vec<Vec<u8>> = messages.iter().map(|message| by_device(&dictionary, message).unwrap()).collect();
    let plain: Vec<Vec<u8>> = messages.iter().map(|message| serde_cbor_2::to_vec(message).unwrap()).collect();
    assert!(packed.concat().len() < plain.concat().len());
    oracle_accepts_with(label, &dictionary, &packed, &plain);
}

#[test]
#[ignore = "needs the corpus"]
fn the_oracle_accepts_a_devices_writer() {
    one_pass("statuses", &serde_packed::from_slice::<marked::Twitter>(&load("twitter")).unwrap().statuses);
    one_pass("phones", &serde_packed::from_slice::<Vec<marked::Phone>>(&load("cellphones")).unwrap());
    let orders = serde_packed::to_vec(&documents::generate::orders(300)).unwrap();
    one_pass("orders", &serde_packed::from_slice::<Vec<marked::Order>>(&orders).unwrap());
}

#[test]
#[ignore = "needs the vectors"]
fn the_working_groups_vectors_hold() {
    // Some nest 500 deep, far past the default limit that a test thread's stack is enough for.
    std::thread::Builder::new().stack_size(64 << 20).spawn(check_the_working_groups_vectors).unwrap().join().unwrap();
}

fn check_the_working_groups_vectors() {
    let (unpacker, mut count) = (Unpacker::new().validate_tags(true).max_depth(600), 0);
    for path in std::fs::read_dir(shared("vectors/rfc8949")).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_none_or(|extension| extension != "cbor") {
            continue;
        }
        let file = Item::decode(&std::fs::read(path).unwrap());
        let Some(Item::Array(tests)) = file.get("tests") else { panic!("no tests") };
        for test in tests {
            let Some(Item::Bytes(encoded)) = test.get("encoded") else { panic!("nothing encoded") };
            count += 1;
            if [file.get("fail"), test.get("fail")].contains(&Some(&Item::Simple(21))) {
                assert!(
                    unpacker.unpack(encoded).is_err() && unpacker.from_slice::<Value>(encoded).is_err(),
                    "{test:?}"
                );
                let needs_validation = matches!(encoded[0], 0xc0 | 0xc1);
                assert_eq!(serde_packed::from_slice::<IgnoredAny>(encoded).is_ok(), needs_validation, "{test:?}");
                assert_eq!(serde_packed::from_reader::<Value, _>(&encoded[..]).is_ok(), needs_validation, "{test:?}");
                continue;
            }
            let decoded = test.get("decoded").unwrap().clone();
            assert_eq!(unpacker.unpack(encoded).unwrap(), *encoded);
            if let Item::Simple(number @ (..20 | 23..)) = decoded {
                let simple: serde_packed::tags::Simple = unpacker.from_slice(encoded).unwrap();
                assert_eq!((simple.0, serde_packed::to_vec(&simple).unwrap()), (number, encoded.clone()));
                continue;
            }
            let Any(read) = unpacker.from_slice(encoded).unwrap();
            assert_eq!(read.clone().unordered(), decoded.in_serde().unordered());
            let keeps_all = cfg!(feature = "tags") || !matches!(read, Item::Tag(..));
            if keeps_all && test.get("roundtrip") != Some(&Item::Simple(20)) {
                assert_eq!(serde_packed::to_vec(&unpacker.from_slice::<Value>(encoded).unwrap()).unwrap(), *encoded);
            }
        }
    }
    assert!(count > 200);
}

/// Trains on the first half, and gives the mean size of the second. The oracle has to agree with each message.
fn mean_size_with_a_codec<T: Serialize + DeserializeOwned + PartialEq>(name: &str, all: &[T]) -> f64 {
    let (samples, messages) = all.split_at(all.len() / 2);
    let dictionary = Trainer::new().implicit(true).train(samples).unwrap();
    let codec = Codec::new(dictionary.clone());
    let written: Vec<Vec<u8>> = messages.iter().map(|message| codec.to_vec(message).unwrap()).collect();
    assert!(written.iter().zip(messages).all(|(bytes, message)| codec.from_slice::<T>(bytes).unwrap() == *message));
    let plain: Vec<Vec<u8>> = messages.iter().map(|message| serde_packed::to_vec(message).unwrap()).collect();
    oracle_accepts_with(&format!("{name}-codec"), &dictionary, &written, &plain);
    written.concat().len() as f64 / messages.len() as f64
}

#[test]
#[ignore = "needs the corpus"]
fn a_codec_makes_real_messages_small_and_the_oracle_agrees() {
    fn of_set<T: Serialize + DeserializeOwned + PartialEq>(name: &str) -> f64 {
        mean_size_with_a_codec(name, &sets::load::<T>(&shared("corpus"), name))
    }
    let things = documents::things(&shared("corpus")).concat();
    let things: Vec<serde_json::Value> = things.iter().map(|bytes| serde_packed::from_slice(bytes).unwrap()).collect();
    let sizes = [
        of_set::<sets::Sensor>("lora_sensor"),
        of_set::<sets::Uplink>("lorawan_uplinks"),
        of_set::<sets::Weather>("weather_station"),
        of_set::<sets::Earthquake>("earthquakes"),
        mean_size_with_a_codec("things", &things),
        mean_size_with_a_codec("logs", &documents::generate::log_lines(2000)),
    ];
    let ceilings = [30.0, 46.6, 111.0, 161.3, 408.0, 59.5];
    assert!(sizes.iter().zip(ceilings).all(|(&size, most)| size <= most), "{sizes:?}");
}

/// A reader that follows the draft puts only as many entries in force as tag 213 counts, just as tag 1113 would.
#[test]
#[ignore = "needs the corpus"]
fn the_count_of_tag_213_covers_what_entries_refer_to() {
    for (name, trainer) in
        sets::FOUR.into_iter().zip([Trainer::new(), Trainer::new(), Trainer::new().for_devices(64), Trainer::new()])
    {
        let all = sets::load::<serde_json::Value>(&shared("corpus"), name);
        let first = trainer.clone().budget(6000).train(&all[..400]).unwrap();
        let dictionary = trainer.extending(&first).train(&all[400..800]).unwrap();
        let (file, codec) = (Item::decode(&dictionary.to_vec()), Codec::new(dictionary.clone()));
        let (device, mut buffer) = (StaticDictionary::new(dictionary.compile().leak()), [0; 4096]);
        let (mut packed, mut plain) = (vec![0x9f], vec![0x9f]);
        for message in all.iter().step_by(20) {
            let len = device.to_slice(message, &mut buffer).unwrap();
            for bytes in [codec.to_vec(message).unwrap(), buffer[..len].to_vec()] {
                let [count, _, rump]: [serde_packed::RawValue<'_>; 3] =
                    Unpacker::new().unpacking(false).from_slice(&bytes[2..]).unwrap();
                packed.extend(&cbor("1113([0, 0, 0])")[..4]);
                for table in ["shared", "arguments"] {
                    let Some(Item::Array(entries)) = file.get(table) else { panic!("no {table}") };
                    packed.extend(Item::Array(entries.iter().take(count.read().unwrap()).cloned().collect()).encode());
                }
                packed.extend(rump.as_bytes());
                plain.extend(serde_packed::to_vec(message).unwrap());
            }
        }
        oracle_accepts(
            &format!("{name}-counts"),
            &[packed, vec![0xff]].concat(),
            &[plain, vec![0xff]].concat(),
            Dialect::Draft19,
        );
    }
}

/// Each real message gets a new last key, and is written with a dictionary that has never seen it.
#[test]
#[ignore = "needs the corpus"]
fn a_new_field_in_real_messages_is_cheap_and_the_oracle_agrees() {
    for name in sets::FOUR {
        let all = sets::load::<serde_json::Map<String, serde_json::Value>>(&shared("corpus"), name);
        let (samples, messages) = all[..1000].split_at(800);
        let dictionary = Trainer::new().implicit(true).train(samples).unwrap();
        let (codec, mut packed, mut plain) = (Codec::new(dictionary.clone()), Vec::new(), Vec::new());
        for old in messages {
            let mut new = old.clone();
            new.insert("battery".into(), 3300.into());
            let bytes = codec.to_vec(&new).unwrap();
            assert!(bytes.len() <= codec.to_vec(old).unwrap().len() + 11 + 8, "{name}: {new:?}");
            packed.push(bytes);
            plain.push(serde_packed::to_vec(&new).unwrap());
        }
        oracle_accepts_with(&format!("{name}-changed"), &dictionary, &packed, &plain);
    }
}

/// Every struct of some real messages, nested ones too, is changed in each way.
#[test]
#[ignore = "needs the corpus"]
fn a_change_in_any_struct_of_real_messages_is_cheap() {
    fn check<T: Serialize + DeserializeOwned>(name: &str) {
        let all = sets::load::<T>(&shared("corpus"), name);
        let (samples, messages) = all.split_at(all.len() / 2);
        for (trainer, for_each_old_field) in [(Trainer::new(), 0), (Trainer::new().for_devices(64), 2)] {
            let codec = Codec::new(trainer.implicit(true).train(samples).unwrap());
            let size = |message: &Item| codec.to_vec(&AsStruct(message)).unwrap().len();
            for message in messages.iter().step_by(messages.len() / 20) {
                let old = Item::decode(&serde_packed::to_vec(message).unwrap());
                let before = size(&old);
                for change in changes(&old) {
                    let most = before + change.field_len + 8 + for_each_old_field * change.old_fields;
                    assert!(
                        size(&change.message) <= most,
                        "{name}: {} from {before}: {change:?}",
                        size(&change.message)
                    );
                }
            }
        }
    }
    check::<sets::Sensor>("lora_sensor");
    check::<sets::Uplink>("lorawan_uplinks");
    check::<sets::Weather>("weather_station");
    check::<sets::Earthquake>("earthquakes");
}
