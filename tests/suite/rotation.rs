//! Dictionaries over the years: ancestors, sources, and a codec that reads with several.

use crate::common::notation::cbor;
use serde::{Deserialize, Serialize};
use serde_packed::{source_of, Codec, Dictionary, ErrorKind, StaticDictionary, Trainer};
use std::collections::HashMap;

fn trained(trainer: Trainer, words: &[&str]) -> Dictionary {
    trainer.train(words.iter().cycle().take(30)).unwrap()
}

/// Three generations, each of which has one more word.
fn generations(first: Dictionary) -> [Dictionary; 3] {
    let second = trained(Trainer::new().extending(&first), &["temperature"]);
    let third = trained(Trainer::new().extending(&second), &["humidity"]);
    [first, second, third]
}

#[test]
fn every_writer_names_the_oldest_ancestor_that_will_do() {
    let all = generations(trained(Trainer::new().for_devices(0), &["pressure"]));
    let newest = Dictionary::from_slice(&all[2].to_vec()).unwrap();
    assert_eq!(newest.ancestors(), [all[0].fingerprint(), all[1].fingerprint()]);
    let devices = all.each_ref().map(|dictionary| StaticDictionary::new(dictionary.compile().leak()));
    for (generation, words) in
        [["pressure"; 2], ["temperature", "pressure"], ["pressure", "humidity"]].iter().enumerate()
    {
        let mut buffer = [0; 32];
        let len = devices[2].to_slice(words, &mut buffer).unwrap();
        for bytes in [buffer[..len].to_vec(), Codec::new(newest.clone()).to_vec(words).unwrap()] {
            assert_eq!(source_of(&bytes).unwrap().as_ref(), all[generation].source());
            for (age, device) in devices.iter().enumerate() {
                match device.from_slice::<[&str; 2]>(&bytes, &mut []) {
                    Ok(read) => assert!(age >= generation && read == *words),
                    Err(error) => {
                        assert!(age < generation && error.missing_dictionary().as_ref() == all[generation].source())
                    }
                }
            }
        }
    }
}

#[test]
fn each_table_counts_by_itself_and_a_reference_that_is_taken_back_does_not() {
    let old = Dictionary::from_slice(&cbor("{'shared': ['zero', 'one!', 'two!', ['temperature', 'one!']]}"))
        .unwrap()
        .with_fingerprint();
    let new = Trainer::new().extending(&old).train(["temperature"; 30]).unwrap();
    assert!(new.shared_len() > old.shared_len());
    let bytes = Codec::new(new).to_vec(&["temperature", "one!"]).unwrap();
    assert_eq!(source_of(&bytes).unwrap().as_ref(), old.source());
}

#[test]
fn an_ancestor_is_found_however_it_is_named() {
    let first = trained(Trainer::new().implicit(true), &["pressure"]);
    for first in [first.clone(), first.clone().with_source("tag:example.com,2026:a"), first.with_fingerprint()] {
        let all = generations(first);
        for (age, dictionary) in all.iter().enumerate() {
            for (other_age, other) in all.iter().enumerate() {
                let found = dictionary.ancestor(other.fingerprint()).map(|found| found.to_vec());
                assert_eq!(found, (other_age <= age).then(|| other.to_vec()));
                assert_eq!(dictionary.extends(other), other_age <= age);
            }
        }
        assert!(all[2].ancestor(12345).is_none());
    }
    // Its first entry needs its second, so it is no dictionary by itself.
    let forward = Dictionary::from_slice(&cbor("{'shared': [_ [simple(1)], 'later']}")).unwrap();
    assert!(forward.ancestor(Dictionary::new([["later"]], [(); 0]).unwrap().fingerprint()).is_none());
}

#[test]
fn an_extension_answers_to_all_the_old_names() {
    let [first, second, third] = generations(trained(Trainer::new(), &["pressure"]));
    let forgetful = second.clone().with_source("x").with_fingerprint();
    assert_eq!(forgetful.source(), second.source());
    assert!(second.extends(&forgetful) && !forgetful.extends(&second) && !forgetful.extends(&first));
    assert!(!third.clone().with_source("x").extends(&first));
    assert!(!third.extends(&trained(Trainer::new().implicit(true), &["pressure"])));
}

#[test]
fn a_message_tells_its_source() {
    let named = |uri: &str| Dictionary::new([(); 0], [(); 0]).unwrap().with_source(uri).source().cloned();
    for (item, source) in [
        ("[1, 2]", None),
        ("113([['a'], simple(0)])", None),
        ("213([1, 'u', simple(0)])", named("u")),
        ("55799(213([_ 1, 2, 32('u'), simple(0)]))", named("u")),
        ("[0, 213([0, 1, 0, 1, 'uv', 213([1, 'w', 0])])]", named("uv")),
    ] {
        assert_eq!(source_of(&cbor(item)).unwrap(), source, "{item}");
    }
    let cri = Dictionary::new([(); 0], [(); 0]).unwrap().with_cri(&(1, "host")).unwrap();
    assert_eq!(source_of(&cbor("213([1, [1, 'host'], 0])")).unwrap().as_ref(), cri.source());
    assert_eq!(cri.source().unwrap().to_string(), "[1, \"host\"]");
    assert_eq!(named("it's\u{1b}[2J").unwrap().to_string(), "it's\\u{1b}[2J");
    for bad in ["213(1)", "213([1, 'u'])", "213([1, 7, 0])"] {
        assert_eq!(source_of(&cbor(bad)).unwrap_err().kind(), ErrorKind::Setup, "{bad}");
    }
    let whole = cbor("213([1, 'u', [0, 0]])");
    assert!((0..whole.len()).all(|len| source_of(&whole[..len]).unwrap_err().is_eof()));
}

#[test]
fn a_missing_dictionary_is_loaded_and_dropped_again() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Row {
        Word(String),
    }
    let words = ["pressure", "temperature", "humidity"];
    let all = words.map(|word| trained(Trainer::new(), &[word]));
    let shelf: HashMap<_, _> =
        all.iter().map(|dictionary| (dictionary.source().unwrap().clone(), dictionary.to_vec())).collect();
    let rows: Vec<Vec<u8>> =
        all.iter().zip(words).map(|(dictionary, word)| Codec::new(dictionary.clone()).to_vec(word).unwrap()).collect();
    let mut codec = Codec::new(all[2].clone());
    for row in &rows[..2] {
        let error = codec.from_slice::<Row>(row).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unpopulated);
        codec =
            codec.also_reading(Dictionary::from_slice(&shelf[&error.missing_dictionary().unwrap()]).unwrap()).unwrap();
    }
    assert_eq!(rows.iter().map(|row| codec.from_slice::<&str>(row).unwrap()).collect::<Vec<_>>(), words);
    assert_eq!(codec.to_vec("humidity").unwrap(), rows[2]);
    assert!(codec.from_slice::<u8>(&rows[0]).unwrap_err().missing_dictionary().is_none());
    assert_eq!(codec.clone().max_chain(0).from_slice::<&str>(&rows[0]).unwrap_err().kind(), ErrorKind::ChainLimit);

    let codec = codec.no_longer_reading(all[0].source()).no_longer_reading(all[2].source());
    assert_eq!(rows.iter().map(|row| codec.from_slice::<&str>(row).is_ok()).collect::<Vec<_>>(), [false, true, true]);
}

#[test]
fn dictionaries_that_no_message_tells_apart_are_refused() {
    let implicit = |word| trained(Trainer::new().implicit(true), &[word]);
    let [first, second, _] = generations(implicit("pressure"));
    let (row, newer) = (
        Codec::new(first.clone()).to_vec("pressure").unwrap(),
        Codec::new(second.clone()).to_vec("temperature").unwrap(),
    );
    assert!(Codec::new(first.clone()).also_reading(implicit("other word")).is_err());
    assert!(Codec::new(first.clone().with_source("u")).also_reading(implicit("other word").with_source("u")).is_err());

    // A reader may have the extension before any writer uses it.
    let early = Codec::new(first.clone()).also_reading(second.clone()).unwrap();
    assert_eq!(early.from_slice::<&str>(&newer).unwrap(), "temperature");
    assert_eq!(early.to_vec("temperature").unwrap(), serde_packed::to_vec("temperature").unwrap());

    let named =
        Codec::new(trained(Trainer::new(), &["humidity"])).also_reading(second).unwrap().also_reading(first).unwrap();
    let own = named.to_vec("humidity").unwrap();
    assert_eq!(
        [&row, &newer, &own].map(|bytes| named.from_slice::<&str>(bytes).unwrap()),
        ["pressure", "temperature", "humidity"]
    );
    assert!(named.clone().also_reading(implicit("other word")).is_err());
    assert!(named.no_longer_reading(None).from_slice::<&str>(&row).is_err());
}
