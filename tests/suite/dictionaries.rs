//! Tables from outside the item.

use crate::common::writers::{by_codec, implicit, raw};
use crate::common::{item::Item, notation::cbor};
use crate::documents::{generate, plain::Order};
use crate::{occurrences, read_with};
use serde::Deserialize;
use serde_packed::tags::Tagged;
use serde_packed::{Codec, Dictionary, ErrorKind, Trainer, Unpacker};

const NONE: [&str; 0] = [];

fn words(count: usize) -> Dictionary {
    Dictionary::new((0..count).map(|n| format!("the word numbered {n}")), NONE).unwrap()
}

fn messages(orders: &[Order]) -> Vec<Vec<u8>> {
    orders.iter().map(|order| serde_packed::to_vec(order).unwrap()).collect()
}

#[test]
fn implicit_tables_take_no_bytes_and_lend_their_strings() {
    let dictionary = words(3);
    let bytes = by_codec(&dictionary, &["the word numbered 2"]).unwrap();
    assert_eq!(bytes, cbor("[simple(2)]"));
    assert_eq!(
        Unpacker::new().dictionary(&dictionary).from_slice::<[&str; 1]>(&bytes).unwrap(),
        ["the word numbered 2"]
    );
    let error = serde_packed::from_slice::<[&str; 1]>(&bytes).unwrap_err();
    assert!(error.kind() == ErrorKind::Unpopulated && error.to_string().contains("dictionary"), "{error}");
}

#[test]
fn the_count_covers_the_whole_dictionary() {
    let dictionary = words(1000).with_source("a:b");
    let pack = |numbers: &[usize]| {
        let value: Vec<String> = numbers.iter().map(|n| format!("the word numbered {n}")).collect();
        let bytes = by_codec(&dictionary, &value).unwrap();
        assert_eq!(Unpacker::new().dictionary(&dictionary).from_slice::<Vec<String>>(&bytes).unwrap(), value);
        bytes
    };
    assert_eq!(pack(&[1, 4]), cbor("213([1000, 'a:b', [simple(1), simple(4)]])"));
    // Release 0.3 wrote counts that leave out later entries, and ones that skip earlier entries.
    for notation in ["213([901, 'a:b', 6(442)])", "213([900, 3, 0, 0, 'a:b', simple(0)])"] {
        assert_eq!(
            crate::read_with::<String>(&Unpacker::new().dictionary(&dictionary), notation),
            "the word numbered 900"
        );
    }
    assert_eq!(pack(&[5000]), cbor("['the word numbered 5000']"));
}

#[test]
fn an_item_gets_its_own_table_too_where_that_pays() {
    let value = [
        "the word numbered 1",
        "not in the dictionary, nor in any other",
        "not in the dictionary, nor in any other",
        "the word numbered 0",
    ];
    for dictionary in [words(2), words(2).with_source("a:b")] {
        let bytes = by_codec(&dictionary, &value).unwrap();
        assert_eq!((occurrences(&bytes, "not in"), occurrences(&bytes, "word")), (1, 0));
        assert_eq!(Unpacker::new().dictionary(&dictionary).from_slice::<[&str; 4]>(&bytes).unwrap(), value);
    }
}

#[test]
fn arguments_serve_as_records_affixes_and_templates() {
    let file = "{'arguments': [114(['name', 'age', 'url']), 'https://', '.example', 105(['<<<<', '>>>'])]}";
    let dictionary = Dictionary::from_slice(&cbor(file)).unwrap();
    let plain = cbor("{'name': '<<<<x>>>', 'url': 'https://x.example'}");
    let packed = by_codec(&dictionary, &raw(&plain)).unwrap();
    assert_eq!(packed, cbor("128([131('x'), undefined, 129(138('x'))])"));
    assert_eq!(Unpacker::new().dictionary(&dictionary).unpack(&packed).unwrap(), plain);
}

#[test]
fn sources_are_uris_or_cris_and_several_can_be_in_force() {
    let first = Dictionary::new(["one"], NONE).unwrap().with_source("a:1");
    let second = Dictionary::new(["two"], NONE).unwrap().with_cri(&(-1, ["example", "com"])).unwrap();
    let unpacker = Unpacker::new().dictionary(&first).dictionary(&second);
    let item = "213([1, 32('a:1'), 213([1, [_ -1, ['example', 'com']], [simple(0), simple(1)]])])";
    assert_eq!(read_with::<Vec<String>>(&unpacker, item), ["two", "one"]);
    assert_eq!(first.clone().with_cri(&5).unwrap_err().kind(), ErrorKind::Setup);
}

#[test]
fn an_older_dictionary_reads_what_it_can() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Book {
        title: String,
        isbn: Option<String>,
        #[serde(default)]
        price: u8,
    }
    let older =
        Dictionary::new(["title"], [Tagged::new(Some(114), ["title", "price"])]).unwrap().with_source("tag:books");
    let unpacker = Unpacker::new().dictionary(&older);
    for rump in ["{simple(0): 'Emma', simple(1): '123', 'price': simple(2)}", "128(['Emma', 129('x')])"] {
        let item = format!("213([3, 'tag:books', {rump}])");
        let message = unpacker.from_slice::<Book>(&cbor(&item)).unwrap_err().to_string();
        assert!(message.contains("`tag:books`") && message.contains(" 1 "), "{message}");
        assert_eq!(
            read_with::<Book>(&unpacker.clone().tolerant(true), &item),
            Book { title: "Emma".into(), isbn: None, price: 0 }
        );
    }
    let tagged = read_with::<Tagged<()>>(&unpacker.tolerant(true), "213([3, 'tag:books', simple(2)])");
    assert_eq!(tagged.tag, Some(1112));
}

#[test]
fn a_file_is_checked_when_it_is_loaded() {
    for (file, kind) in [
        ("[]", ErrorKind::Setup),
        ("{'shard': []}", ErrorKind::Setup),
        ("{'shared': 1}", ErrorKind::Setup),
        ("{'shared': [[simple(0)]]}", ErrorKind::Loop),
        ("{'shared': [128(1)], 'arguments': ['a']}", ErrorKind::Operands),
    ] {
        assert_eq!(Dictionary::from_slice(&cbor(file)).unwrap_err().kind(), kind, "{file}");
    }
    let file = cbor("{'shared': ['a', [simple(0)], [simple(9)]], 'arguments': [], 'source': 'a:b'}");
    let dictionary = Dictionary::from_slice(&file).unwrap();
    assert_eq!((dictionary.to_vec(), dictionary.shared_len(), dictionary.arguments_len()), (file, 3, 0));
    let unpacker = Unpacker::new().dictionary(&dictionary);
    assert_eq!(unpacker.unpack(&cbor("213([3, 'a:b', simple(1)])")).unwrap(), cbor("['a']"));
    assert_eq!(unpacker.unpack(&cbor("213([3, 'a:b', simple(2)])")).unwrap_err().kind(), ErrorKind::Unpopulated);
}

#[test]
fn training_keeps_to_its_budget_and_serves_unseen_messages() {
    let all = messages(&generate::orders(300));
    let mut totals = Vec::new();
    for budget in [20, 200, 2000] {
        let dictionary = implicit(&all[..200], budget).unwrap();
        assert!(dictionary.to_vec().len() <= budget);
        let unpacker = Unpacker::new().dictionary(&dictionary);
        let size = |plain: &Vec<u8>| {
            let packed = by_codec(&dictionary, &raw(plain)).unwrap();
            assert_eq!(unpacker.unpack(&packed).unwrap(), *plain);
            packed.len()
        };
        totals.push(all[200..].iter().map(size).sum::<usize>());
    }
    assert!(totals[1] < totals[0] * 3 / 4 && totals[2] < totals[0] / 3, "{totals:?}");
    assert_eq!(implicit(&all, 5).unwrap_err().kind(), ErrorKind::SizeLimit);
    assert_eq!(implicit([b"\x82\x01"], 100).unwrap_err().kind(), ErrorKind::Eof);
}

#[test]
fn extending_only_appends() {
    let orders = messages(&generate::orders(100));
    let requests: Vec<_> =
        generate::requests(100).iter().map(|request| serde_packed::to_vec(request).unwrap()).collect();
    let old = implicit(&orders, 600).unwrap().with_source("a:b");
    let new = Trainer::new().budget(1500).extending(&old).train_bytes(&requests).unwrap();
    assert!(new.to_vec().len() <= 1500 && new.shared_len() > old.shared_len());
    for table in ["shared", "arguments"] {
        let [Item::Array(old), Item::Array(new)] =
            [&old, &new].map(|d| Item::decode(&d.to_vec()).get(table).unwrap().clone())
        else {
            panic!()
        };
        assert!(new.starts_with(&old));
    }
    let pack = |dictionary, plain: &[u8]| by_codec(dictionary, &raw(plain)).unwrap();
    for (written_with, plain) in [(&old, &orders[7]), (&new, &orders[7]), (&new, &requests[7])] {
        assert_eq!(Unpacker::new().dictionary(&new).unpack(&pack(written_with, plain)).unwrap(), *plain);
    }
    assert!(pack(&new, &requests[7]).len() * 2 < pack(&old, &requests[7]).len());
}

#[test]
fn one_codec_and_one_unpacker_serve_many_threads() {
    let dictionary = words(10);
    let (codec, unpacker) =
        (Codec::new(dictionary.clone()), Unpacker::new().dictionary(&dictionary).validate_tags(true));
    std::thread::scope(|scope| {
        for word in (0..4).map(|n| format!("the word numbered {n}")) {
            let (codec, unpacker) = (&codec, &unpacker);
            scope.spawn(move || assert_eq!(unpacker.from_slice::<&str>(&codec.to_vec(&word).unwrap()).unwrap(), word));
        }
    });
}

#[test]
fn text_inside_an_entry_is_lent_as_it_is_and_must_be_utf8() {
    let long = "é".repeat(100);
    let file = cbor(&format!("{{'shared': [['', 'Zürich', '{long}'], ['x', 'ab'], [h'6178', 'y']]}}"));
    let dictionary = Dictionary::from_slice(&file).unwrap();
    let unpacker = Unpacker::new().dictionary(&dictionary);
    assert_eq!(unpacker.from_slice::<[&str; 3]>(&[0xe0]).unwrap(), ["", "Zürich", &long]);
    assert_eq!(unpacker.from_slice::<[&str; 2]>(&[0xe1]).unwrap(), ["x", "ab"]);
    assert_eq!(unpacker.from_slice::<(&[u8], &str)>(&[0xe2]).unwrap(), (&b"ax"[..], "y"));

    let mut damaged = file.clone();
    damaged[file.windows(2).position(|two| two == b"ab").unwrap()] = 0xff;
    assert_eq!(Dictionary::from_slice(&damaged).unwrap_err().kind(), ErrorKind::Utf8);
}

#[test]
fn of_two_dictionaries_that_no_message_tells_apart_one_must_extend_the_other() {
    let of = |shared: &[&str]| Dictionary::new(shared, [""; 0]).unwrap();
    let (old, new, other) = (of(&["open"]), of(&["open", "close"]), of(&["close", "open"]));
    let message = cbor("[simple(0), simple(1)]");
    for (first, second) in [(&old, &new), (&new, &old), (&new, &new)] {
        let words: Vec<String> = Unpacker::new().dictionary(first).dictionary(second).from_slice(&message).unwrap();
        assert_eq!(words, ["open", "close"]);
        let codec = Codec::new(first.clone()).also_reading(second.clone()).unwrap();
        assert_eq!(codec.from_slice::<Vec<String>>(&message).unwrap(), words);
    }
    let named = [&new, &other].map(|dictionary| dictionary.clone().with_source("v1"));
    for [first, second] in [[&new, &other], [&named[0], &named[1]]] {
        let codec = Codec::new(first.clone()).reading(Unpacker::new().dictionary(Box::leak(second.clone().into())));
        for unpacker in [Unpacker::new().dictionary(first).dictionary(second), codec.unpacker()] {
            let errors = [
                unpacker.from_slice::<Vec<String>>(&message).unwrap_err(),
                unpacker.from_reader::<Vec<String>, _>(&message[..]).unwrap_err(),
                unpacker.unpack(&message).unwrap_err(),
            ];
            assert!(errors.iter().all(|error| error.to_string().contains("neither extends")), "{errors:?}");
        }
    }
}
