//! `Trainer::of`: a dictionary from types.

use crate::common::notation::cbor;
use crate::occurrences;
use serde::{Deserialize, Serialize};
use serde_packed::tags::{Required, Tagged};
use serde_packed::{Codec, Dictionary, ErrorKind, OwnedRawValue, StaticDictionary, Trainer, Value};
use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroU8;

fn of<'de, T: Deserialize<'de>>() -> serde_packed::Result<Dictionary> {
    Trainer::new().of::<T>().train([(); 0])
}

fn shared(dictionary: &Dictionary) -> BTreeSet<String> {
    let text = |index| serde_packed::from_slice::<String>(dictionary.shared(index)?).ok();
    (0..dictionary.shared_len()).filter_map(text).collect()
}

#[track_caller]
fn has_just(dictionary: &Dictionary, names: &str, records: &[&str]) {
    assert_eq!(shared(dictionary), names.split_whitespace().map(String::from).collect());
    let found: BTreeSet<_> =
        (0..dictionary.arguments_len()).map(|index| dictionary.argument(index).unwrap().to_vec()).collect();
    let merger = (!records.is_empty()).then(|| cbor("106({})"));
    assert_eq!(found, records.iter().map(|keys| cbor(&format!("114([{keys}])"))).chain(merger).collect());
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Tree {
    Branch(Box<Tree>, Side),
    Fork { left_part: Box<Tree>, right_parts: Vec<Tree> },
    Leaf(Option<Note>),
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Side {
    North,
    #[serde(rename = "down")]
    South,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Note {
    #[serde(alias = "aaa", alias = "zzz")]
    author: String,
    #[serde(rename = "body", skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    #[serde(skip)]
    cached: u8,
    replies: BTreeMap<Side, Note>,
}

#[test]
fn names_are_found_through_recursion_renames_and_aliases() {
    let dictionary = of::<Tree>().unwrap();
    has_just(
        &dictionary,
        "branch fork leaf North down left_part right_parts author body replies",
        &["'left_part', 'right_parts'", "'author', 'body', 'replies'"],
    );
    let note = Note { author: "me".into(), text: None, cached: 0, replies: BTreeMap::new() };
    let leaf = Box::new(Tree::Leaf(Some(note)));
    let tree = Tree::Fork { left_part: leaf, right_parts: vec![Tree::Branch(Box::new(Tree::Leaf(None)), Side::South)] };
    let codec = Codec::new(dictionary.clone());
    let bytes = codec.to_vec(&tree).unwrap();
    assert!(shared(&dictionary).iter().all(|name| occurrences(&bytes, name) == 0));
    assert_eq!(codec.from_slice::<Tree>(&bytes).unwrap(), tree);
    assert_eq!(of::<Tree>().unwrap().to_vec(), dictionary.to_vec());
}

#[test]
#[allow(dead_code)]
fn keyed_structs_give_their_integers() {
    #[serde_packed::keyed]
    #[derive(Serialize, Deserialize)]
    struct Claims {
        #[keyed(1)]
        #[serde(alias = "iss")]
        issuer: String,
        #[serde(skip)]
        local: u8,
        #[keyed(-70000)]
        side: Side,
        named: bool,
    }
    has_just(&of::<Claims>().unwrap(), "named North down", &["1, -70000, 'named'"]);
}

#[test]
#[allow(dead_code)]
fn values_that_are_checked_hide_nothing_behind_them() {
    #[derive(Deserialize, PartialEq, Eq, PartialOrd, Ord)]
    #[serde(try_from = "String")]
    struct Url;
    impl TryFrom<String> for Url {
        type Error = &'static str;
        fn try_from(text: String) -> Result<Url, Self::Error> {
            text.starts_with("https://").then_some(Url).ok_or("no URL")
        }
    }
    #[derive(Deserialize)]
    enum Never {}
    #[derive(Deserialize)]
    struct Wrapper<T> {
        inner: T,
    }
    #[derive(Deserialize)]
    enum Mode {
        Quiet,
    }
    #[derive(Deserialize)]
    struct All<'a> {
        never: Never,
        raw: OwnedRawValue,
        any: (Value, serde_json::Value),
        #[serde(borrow)]
        pair: (NonZeroU8, Url, &'a str, [u8; 3], Wrapper<Side>),
        pages: BTreeMap<Url, Required<32, Tagged<Wrapper<Mode>>>>,
    }
    has_just(
        &of::<All>().unwrap(),
        "never raw any pair pages inner North down Quiet",
        &["'never', 'raw', 'any', 'pair', 'pages'"],
    );
    let error = of::<(Never, Side)>().unwrap_err().to_string();
    assert!(error.contains("refuses the values") && error.contains("samples"), "{error}");
}

#[test]
#[allow(dead_code)]
fn variants_with_the_same_fields_are_each_searched() {
    #[derive(Deserialize)]
    enum Mode {
        Quiet,
    }
    #[derive(Deserialize)]
    #[serde(transparent)]
    struct Nested(Vec<Nested>);
    #[derive(Deserialize)]
    enum Twins {
        One { value: Side },
        Two { value: Mode },
        Three(u8, Nested),
        Four(u8, Result<u8, u8>),
    }
    has_just(&of::<Twins>().unwrap(), "One Two Three Four value North down Quiet Ok Err", &[]);
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Either {
    Point { across: u8, along: u8 },
}

#[test]
fn a_hidden_type_is_named_until_samples_cover_it() {
    #[derive(Serialize, Deserialize)]
    struct Flat {
        #[serde(flatten)]
        rest: BTreeMap<String, u8>,
    }
    #[derive(Serialize, Deserialize)]
    #[serde(tag = "kind")]
    enum Inside {
        Plain,
    }
    #[derive(Serialize, Deserialize)]
    struct Outer {
        shapes: Vec<Either>,
        flat: Option<Flat>,
        inside: Option<Inside>,
    }
    let error = of::<Outer>().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unpackable);
    for part in
        ["Either` at /shapes (", "untagged", "Flat>` at /flat (", "`flatten`", "Inside>` at /inside (", "give samples"]
    {
        assert!(error.to_string().contains(part), "{error}");
    }
    let sample = |n| Outer { shapes: vec![Either::Point { across: n, along: 1 }], flat: None, inside: None };
    let codec = Codec::new(Trainer::new().of::<Outer>().train((0..20).map(sample)).unwrap());
    assert_eq!(occurrences(&codec.to_vec(&sample(99)).unwrap(), "across"), 0);
}

#[test]
fn a_variant_that_no_sample_has_is_there_whatever_the_budget() {
    let note =
        |n: u32| Note { author: format!("author number {}", n % 40), text: None, cached: 0, replies: BTreeMap::new() };
    let samples = || (0..400).map(|n| Tree::Leaf(Some(note(n))));
    let names = shared(&of::<Tree>().unwrap());
    for trainer in [Trainer::new(), Trainer::new().for_devices(32)] {
        let trainer = trainer.of::<Tree>();
        let error = trainer.clone().budget(100).train(samples()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::SizeLimit);
        let least: usize = error.to_string().rsplit(' ').nth(1).unwrap().parse().unwrap();
        assert!(trainer.clone().budget(least - 1).train(samples()).is_err());
        for budget in [least, least + 1, least + 30, 4000] {
            let dictionary = trainer.clone().budget(budget).train(samples()).unwrap();
            assert!(dictionary.to_vec().len() <= budget && shared(&dictionary).is_superset(&names));
        }
    }
    // The names take no short reference from a value that is used.
    let size = |trainer: Trainer| {
        Codec::new(trainer.train(samples()).unwrap()).to_vec(&samples().collect::<Vec<_>>()).unwrap().len()
    };
    assert!(size(Trainer::new().of::<Tree>()) <= size(Trainer::new()));
}

#[test]
fn an_extension_gets_only_the_new_names() {
    let old = Trainer::new().for_devices(0).of::<Side>().train([(); 0]).unwrap();
    assert_eq!(Trainer::new().extending(&old).of::<Side>().train([(); 0]).unwrap().to_vec(), old.to_vec());
    let new = Trainer::new().extending(&old).of::<Tree>().train([(); 0]).unwrap();
    assert!(new.extends(&old) && shared(&new).len() == new.shared_len());

    let (device, tree) =
        (StaticDictionary::new(new.compile().leak()), Tree::Branch(Box::new(Tree::Leaf(None)), Side::North));
    let mut buffer = [0; 32];
    let len = device.to_slice(&tree, &mut buffer).unwrap();
    assert_eq!(buffer[..len], Codec::new(new).to_vec(&tree).unwrap());
    assert_eq!(device.from_slice::<Tree>(&buffer[..len], &mut []).unwrap(), tree);
}

#[test]
fn samples_that_are_all_unusable_are_still_an_error() {
    assert!(Trainer::new().of::<Side>().train([Tagged::new(Some(6), 1)]).is_err());
}

#[test]
fn a_struct_with_flatten_is_reported_by_its_name_whatever_it_expects() {
    #[derive(Deserialize)]
    #[serde(expecting = "a labelled value")]
    struct Labelled {
        #[serde(flatten)]
        _labels: std::collections::BTreeMap<String, u8>,
    }
    let message = Trainer::new().of::<Labelled>().train([(); 0]).unwrap_err().to_string();
    assert!(message.contains("Labelled` (it has a field with `flatten`)") && !message.contains("Content"), "{message}");
}
