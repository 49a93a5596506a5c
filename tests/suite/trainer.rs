//! `Trainer` and each of its options.

use crate::common::notation::cbor;
use crate::documents::{generate, plain::Order};
use crate::occurrences;
use serde::Serialize;
use serde_json::json;
use serde_packed::tags::Tagged;
use serde_packed::{Codec, Dictionary, ErrorKind, StaticDictionary, Trainer};

/// Whether the text is in the image, which has each entry in one piece.
fn has(dictionary: &Dictionary, text: &str) -> bool {
    occurrences(&dictionary.compile(), text) > 0
}

#[test]
fn a_dictionary_is_named_by_its_fingerprint_unless_it_is_implicit() {
    let orders = generate::orders(60);
    let [named, again, implicit] = [false, false, true].map(|on| Trainer::new().implicit(on).train(&orders).unwrap());
    assert_eq!(named.to_vec(), again.to_vec());
    assert_eq!(named.to_vec(), Trainer::new().train(&orders).unwrap().to_vec());
    let bytes = Codec::new(named).to_vec(&orders[0]).unwrap();
    assert!(bytes.len() > Codec::new(implicit).to_vec(&orders[0]).unwrap().len() + 9);
    let other = Codec::new(Trainer::new().train(&orders[30..]).unwrap());
    assert!(other.from_slice::<Order>(&bytes).unwrap_err().to_string().contains("unknown dictionary"));
}

#[test]
fn a_larger_budget_is_kept_to_and_gives_smaller_messages() {
    let (orders, mut last) = (generate::orders(300), usize::MAX);
    for budget in [60, 300, 2000] {
        let dictionary = Trainer::new().budget(budget).implicit(true).train(&orders[..200]).unwrap();
        assert!(dictionary.to_vec().len() <= budget);
        let codec = Codec::new(dictionary);
        let total = orders[200..].iter().map(|order| codec.to_vec(order).unwrap().len()).sum();
        assert!(total < std::mem::replace(&mut last, total));
    }
    assert_eq!(Trainer::new().budget(5).train(&orders).unwrap_err().kind(), ErrorKind::SizeLimit);
}

#[test]
fn a_borrowable_dictionary_lends_every_string() {
    let orders = generate::orders(200);
    let codec = Codec::new(Trainer::new().borrowable(true).train(&orders[..100]).unwrap());
    for order in &orders[100..] {
        let bytes = codec.to_vec(order).unwrap();
        assert_eq!(codec.from_slice::<Order<&str>>(&bytes).unwrap().customer, order.customer);
    }
    let cutting = Trainer::new().train(&orders).unwrap();
    assert_eq!(
        Trainer::new().borrowable(true).extending(&cutting).train(&orders).unwrap_err().kind(),
        ErrorKind::Setup
    );
}

#[test]
fn a_device_reads_what_a_codec_writes_with_a_dictionary_for_devices() {
    let orders = generate::orders(200);
    for scratch in [0, 24, 64] {
        let first = Trainer::new().for_devices(scratch).budget(1500).train(&orders[..50]).unwrap();
        let extended = Trainer::new().extending(&first).budget(3000).train(&orders[50..100]).unwrap();
        let lens = [&first, &extended].map(|dictionary| dictionary.compile().len());
        assert!((1400..=1500).contains(&lens[0]) && (2000..=3000).contains(&lens[1]), "{lens:?}");
        let (device, codec) = (
            StaticDictionary::new(extended.compile().leak()),
            Codec::new(Dictionary::from_slice(&extended.to_vec()).unwrap()),
        );
        for order in &orders[100..] {
            assert_eq!(
                &device.from_slice::<Order>(&codec.to_vec(order).unwrap(), &mut vec![0; scratch]).unwrap(),
                order
            );
        }
    }
}

#[test]
fn a_value_needs_enough_samples_and_so_does_a_key_that_is_data() {
    let sample = |n: u32| {
        let key = if n == 7 { "ann@example.com" } else { "count" };
        json!({"four": if n % 25 == 0 { "QWERTY" } else { "" }, "five": if n % 20 == 0 { "ZXCVBN" } else { "" }, key: n})
    };
    for (least, expected) in [(3, [true, true]), (5, [false, true]), (6, [false, false])] {
        let dictionary = Trainer::new().min_samples(least).train((0..100).map(sample)).unwrap();
        assert_eq!(["QWERTY", "ZXCVBN"].map(|text| has(&dictionary, text)), expected);
        assert!(!has(&dictionary, "ann@"));
    }
}

#[test]
fn nothing_is_taken_from_what_is_excluded() {
    let sample = json!({"user": {"token": "SECRET-one", "name": "shown"}, "list": [{"a/b": "SECRET-two"}, {"a/b": {"SECRET": 1}}]});
    let trainer = Trainer::new().exclude("/user/token").exclude("/list/*/a~1b");
    let dictionary = trainer.train(vec![Tagged::new(Some(99), &sample); 20]).unwrap();
    assert!(!has(&dictionary, "SECR") && has(&dictionary, "shown") && has(&dictionary, "token"));
    let numbered =
        Trainer::new().exclude("/-1/1").train_bytes(vec![cbor("{-1: ['shown', 'SECRET'], 1: 0}"); 20]).unwrap();
    assert!(!has(&numbered, "SECR") && has(&numbered, "shown"));
    assert!(Trainer::new().exclude("token").train([1]).unwrap_err().to_string().contains("pointer"));
}

#[test]
fn an_extension_reads_old_messages_and_learns_new_ones() {
    let (orders, lines) = (generate::orders(60), generate::log_lines(60));
    for is_implicit in [false, true] {
        let old = Trainer::new().implicit(is_implicit).train(&orders).unwrap();
        let (new, contrary) = (Trainer::new().extending(&old), Trainer::new().extending(&old).implicit(!is_implicit));
        assert_eq!(contrary.train(&lines).unwrap_err().kind(), ErrorKind::Setup);
        let (old, new) = (Codec::new(old), Codec::new(new.train(&lines).unwrap()));
        assert_eq!(new.from_slice::<Order>(&old.to_vec(&orders[9]).unwrap()).unwrap(), orders[9]);
        assert!(3 * new.to_vec(&lines[9]).unwrap().len() < 2 * old.to_vec(&lines[9]).unwrap().len());
    }
}

#[test]
fn packed_samples_and_marked_ones_train_as_plain_ones_do() {
    let orders = generate::orders(120);
    let (batches, trainer) = (Vec::from_iter(orders.chunks(4)), Trainer::new());
    let plain: Vec<Vec<u8>> = batches.iter().map(|batch| serde_packed::to_vec(batch).unwrap()).collect();
    let packed: Vec<Vec<u8>> = batches.iter().map(|batch| serde_packed::pack(batch).unwrap()).collect();
    assert_eq!(trainer.train_bytes(&packed).unwrap().to_vec(), trainer.train_bytes(&plain).unwrap().to_vec());
    // Typed samples also tell which maps are structs, so they have a dictionary of their own.
    let expected = trainer.train(&batches).unwrap().to_vec();
    let marked =
        packed.iter().map(|bytes| serde_packed::from_slice::<Vec<crate::documents::marked::Order>>(bytes).unwrap());
    assert_eq!(trainer.train(marked).unwrap().to_vec(), expected);
}

#[test]
fn without_a_usable_sample_the_error_says_why() {
    assert!(Trainer::new().train([0; 0]).unwrap_err().to_string().contains("no samples"));
    let reserved = |number| Tagged::new(Some(number), "a value");
    let message = Trainer::new().train([reserved(6), reserved(113)]).unwrap_err().to_string();
    assert!(message.contains("no sample can") && message.contains("tag 6"), "{message}");
    assert!(has(&Trainer::new().train([6, 99, 99, 99].map(reserved)).unwrap(), "a value"));
}

#[test]
fn of_very_many_samples_a_rare_variant_is_still_learnt() {
    #[derive(Serialize)]
    enum Event {
        Common(serde_bytes::ByteBuf),
        SeenOnlyOnce,
    }
    let event =
        |n: u32| if n == 12_345 { Event::SeenOnlyOnce } else { Event::Common(n.to_be_bytes().repeat(500).into()) };
    assert!(has(&Trainer::new().train((0..20_000).map(event)).unwrap(), "SeenOnlyOnce"));
}

#[test]
fn a_tolerant_reader_of_an_older_dictionary_gives_no_value_to_another_key() {
    let sample = |words: [&str; 2], n: u32| json!({"first": words[0], "second": words[1], "third": n, "fourth": n});
    let old = Trainer::new().implicit(true).train((0..40).map(|n| sample(["north", "south"], n))).unwrap();
    let new = Trainer::new().extending(&old).train((0..40).map(|n| sample(["east", "west"], n))).unwrap();
    let bytes = Codec::new(new).to_vec(&sample(["east", "west"], 7)).unwrap();
    let read = serde_packed::Unpacker::new().dictionary(&old).tolerant(true).from_slice::<serde_json::Value>(&bytes);
    assert_eq!(read.unwrap(), json!({"third": 7, "fourth": 7}));
}

#[test]
fn samples_as_deep_as_a_reader_takes_can_be_trained_on() {
    let sample = (0..127).fold(json!("at the bottom"), |inner, _| json!([inner]));
    let codec = Codec::new(Trainer::new().train([&sample; 8]).unwrap());
    let bytes = codec.to_vec(&sample).unwrap();
    assert!(bytes.len() < 90 && codec.from_slice::<serde_json::Value>(&bytes).unwrap() == sample);
}

#[test]
fn if_no_value_has_enough_samples_only_names_are_taken() {
    let dictionary = Trainer::new().min_samples(usize::MAX).train(generate::orders(40)).unwrap();
    assert!(has(&dictionary, "customer") && !has(&dictionary, "Germany") && !has(&dictionary, ".example"));
}
