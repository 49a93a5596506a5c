//! What training may put in a dictionary, and what it refuses.

use crate::common::notation::cbor;
use crate::occurrences;
use serde::Serialize;
use serde_json::json;
use serde_packed::{Dictionary, Packer, Trainer};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

fn trainers() -> [Trainer; 3] {
    [Trainer::new(), Trainer::new().borrowable(true), Trainer::new().for_devices(64)]
        .map(|trainer| trainer.budget(100_000))
}

/// 32 hex digits that no other number gives.
fn token(number: u64) -> String {
    let hash = |half: u8| BuildHasherDefault::<DefaultHasher>::default().hash_one((half, number));
    format!("{:016x}{:016x}", hash(0), hash(1))
}

#[track_caller]
fn has_no_part_of(dictionary: &Dictionary, secret: &str) {
    for file in [dictionary.to_vec(), dictionary.compile()] {
        assert!(
            (0..=secret.len() - 8).all(|start| occurrences(&file, &secret[start..start + 8]) == 0),
            "{secret} in {}",
            String::from_utf8_lossy(&file)
        );
    }
}

#[test]
fn what_fewer_than_three_samples_have_stays_out() {
    let shapes: [fn(u64) -> serde_json::Value; 6] = [
        |n| json!({"kind": "login", "token": token(n)}),
        |n| json!({"kind": "login", "token": token(n / 2)}),
        |n| json!({"kind": "login", "tokens": vec![token(n / 2); 20]}),
        |n| json!({"kind": "login", "url": format!("https://example.com/{}/{n}", token(n / 2)), "at": format!("{n}{}", token(n / 2))}),
        |n| json!({"kind": "login", "users": vec![json!({"token": token(n / 2), "a": 1, "b": [1, 2, 3]}); 5]}),
        |n| json!({"kind": "login", "group": n / 4, "a": "constant", "b": "the same", "c": n / 4, "token": token(n / 2)}),
    ];
    for (shape, trainer) in shapes.iter().flat_map(|shape| trainers().map(|trainer| (shape, trainer))) {
        // With the rules for credentials lifted, only the count of samples keeps the tokens out.
        let old = trainer.clone().include("").train((0..60).map(shape)).unwrap();
        let extended = trainer.extending(&old).train((60..120).map(shape)).unwrap();
        (0..120).for_each(|n| has_no_part_of(&extended, &token(n)));
        assert!(occurrences(&old.to_vec(), "login") > 0);
    }
}

#[test]
fn nor_do_rare_numbers_and_bytes() {
    let sample = |n: u64| (serde_bytes::ByteBuf::from(token(n / 2)), [0x6162_6364_6566_0000 + n / 2; 30]);
    for trainer in trainers() {
        let dictionary = trainer.train((0..40).map(sample)).unwrap();
        (0..20).for_each(|n| has_no_part_of(&dictionary, &token(n)));
        assert_eq!(occurrences(&dictionary.to_vec(), "abcdef"), 0);
    }
}

#[test]
fn keys_and_variant_names_are_taken_from_a_single_sample() {
    #[derive(Serialize)]
    enum Command {
        OpenTheValve,
        SetTheLimit { upper_bound: u8 },
    }
    for trainer in trainers() {
        let samples = [Command::OpenTheValve, Command::SetTheLimit { upper_bound: 1 }];
        let file = trainer.train(samples).unwrap().compile();
        for name in ["OpenTheValve", "SetTheLimit", "upper_bound"] {
            assert_eq!(occurrences(&file, name), 1, "{name} with {trainer:?}");
        }
    }
}

#[test]
fn samples_that_repeat_much_give_a_dictionary() {
    let sample = vec!["x".repeat(3000); 2000];
    for count in [2, 3] {
        let dictionary = Trainer::new().train(vec![&sample; count]).unwrap();
        assert_eq!(dictionary.to_vec().len() > 3000, count == 3);
    }
}

#[test]
fn a_reserved_tag_is_named_with_its_sample() {
    for (odd, name) in [("[1, 6(null)]", "tag 6"), ("[1, 51('x')]", "tag 51"), ("[1, simple(3)]", "simple value 3")] {
        let text = Trainer::new().train_bytes([cbor(odd)]).unwrap_err().to_string();
        assert!(text.contains(name) && text.contains("[0]"), "{text}");
        let error = Packer::new().check_bytes(&cbor(odd)).unwrap_err();
        assert!(error.to_string().contains(name) && error.offset() == 2, "{error}");
    }
    Packer::new().check_bytes(&cbor("[1(2), simple(99)]")).unwrap();
}
