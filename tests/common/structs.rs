//! Data as structs, and dictionaries that fit it badly, for the writers that take serde's events.

use super::choices::{sampled, Choices};
use super::item::{tag, Item, UNDEFINED};
use super::writers::{by_codec, by_device, raw};
use super::{costs, eager};
use serde::ser::{SerializeMap, SerializeSeq, SerializeStruct};
use serde::{Serialize, Serializer};
use serde_packed::tags::{Simple, Tagged};
use serde_packed::{marks, Dialect, Dictionary, Effort, ErrorKind, Packer, StaticDictionary, Unpacker};

/// The keys that can be a struct's. They are those that `Choices::item` uses.
const FIELDS: [&str; 8] = ["id", "name", "tags", "kind", "next", "Pair", "Rest", "a rather long key"];

/// An item that is written as a struct where it can be, and with marks on some fields if `.1`.
#[derive(Clone, Copy)]
pub struct Structs<'a>(pub &'a Item, pub bool);

struct Marked<'a>(&'static str, Structs<'a>);

impl Serialize for Marked<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            _ if !self.1 .1 => self.1.serialize(serializer),
            "name" => marks::prefix(&self.1, serializer),
            "tags" => marks::suffix(&Marked("name", self.1), serializer),
            "kind" => marks::share(&self.1, serializer),
            "next" => marks::given_prefix("https://example.com/", &self.1, serializer),
            _ => marks::keys(&self.1, serializer),
        }
    }
}

fn field(key: &Item) -> Option<&'static str> {
    FIELDS.into_iter().find(|field| matches!(key, Item::Text(text) if text == field))
}

impl Serialize for Structs<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (item, is_sized) = match self.0 {
            Item::Indefinite(item) => (&**item, false),
            item => (item, true),
        };
        let inner = |item| Structs(item, self.1);
        match item {
            Item::Integer(n) => serializer.serialize_i128(*n),
            Item::Bytes(bytes) => serializer.serialize_bytes(bytes),
            Item::Text(text) if is_sized => serializer.serialize_str(text),
            Item::Text(text) => serializer.collect_str(&format_args!("{text}{}{text}", text.len())),
            Item::Float(bits) => serializer.serialize_f64(f64::from_bits(*bits)),
            Item::Simple(number) => Simple(*number).serialize(serializer),
            Item::Tag(number, content) => Tagged::new(Some(*number), inner(content)).serialize(serializer),
            Item::Array(items) => {
                let mut seq = serializer.serialize_seq(is_sized.then_some(items.len()))?;
                items.iter().try_for_each(|item| seq.serialize_element(&inner(item)))?;
                seq.end()
            }
            Item::Map(pairs) if is_sized && pairs.iter().all(|(key, _)| field(key).is_some()) => {
                let mut fields = serializer.serialize_struct("Row", pairs.len())?;
                for (name, value) in pairs.iter().filter_map(|(key, value)| Some((field(key)?, value))) {
                    fields.serialize_field(name, &Marked(name, inner(value)))?;
                }
                fields.end()
            }
            Item::Map(pairs) => {
                let mut map = serializer.serialize_map(is_sized.then_some(pairs.len()))?;
                pairs.iter().try_for_each(|(key, value)| map.serialize_entry(&inner(key), &inner(value)))?;
                map.end()
            }
            Item::Indefinite(_) => inner(item).serialize(serializer),
        }
    }
}

/// Some of the fields, nearly in order.
fn some_keys(choices: &mut Choices<'_>) -> Vec<Item> {
    let chosen = choices.below(256) | choices.below(256);
    let mut keys: Vec<Item> = (0..8).filter(|i| chosen >> i & 1 == 1).map(|i| Item::Text(FIELDS[i].into())).collect();
    if keys.len() > 1 && choices.one_in(4) {
        let (a, b) = (choices.below(keys.len()), choices.below(keys.len()));
        keys.swap(a, b);
    }
    keys
}

pub fn row(choices: &mut Choices<'_>, depth: usize) -> Item {
    let keys = some_keys(choices);
    let mut value = || match choices.below(12) {
        0 if depth > 0 => row(choices, depth - 1),
        1 => choices.item(depth),
        2 => UNDEFINED,
        _ => choices.item(0),
    };
    Item::Map(keys.into_iter().map(|key| (key, value())).collect())
}

fn rows(choices: &mut Choices<'_>) -> Item {
    choices.reserved = choices.one_in(8);
    Item::Array(choices.several(5, |choices| row(choices, 2)))
}

/// Records, keys, affixes and items that are nearly those of the data.
pub fn ill_fitting(choices: &mut Choices<'_>) -> Dictionary {
    let fillers = |choices: &mut Choices<'_>| vec![Item::Integer(0); choices.pick(&[0, 0, 7, 15, 70])];
    let mut shared = fillers(choices);
    shared.extend(choices.several(8, |choices| match choices.below(3) {
        0 => Item::Text(choices.pick(&FIELDS).into()),
        _ => choices.item(0),
    }));
    let mut arguments = fillers(choices);
    arguments.extend(choices.several(10, |choices| match choices.below(4) {
        0 => Item::Text(choices.text()),
        _ => tag(114, Item::Array(some_keys(choices))),
    }));
    let table = |name: &str, entries: Vec<Item>| (Item::Text(name.into()), Item::Array(entries));
    let file = Item::Map(vec![table("shared", shared), table("arguments", arguments)]).encode();
    let dictionary = match Dictionary::from_slice(&file) {
        Err(error) if error.kind() == ErrorKind::DepthLimit => Dictionary::from_slice(&[0xa0]),
        loaded => loaded,
    };
    let dictionary = dictionary.expect("the entries are plain");
    if choices.one_in(4) {
        return dictionary.with_source("a:");
    }
    dictionary
}

fn plain(item: &Item) -> Vec<u8> {
    serde_packed::to_vec(&Structs(item, false)).expect("it can be written")
}

/// Whatever the dictionary, both one-pass writers give the same bytes, and those mean the data.
pub fn one_pass(choices: &[u8]) {
    let choices = &mut Choices::new(choices);
    let (dictionary, item) = (ill_fitting(choices), rows(choices));
    let (value, plain) = (Structs(&item, true), plain(&item));
    let book = StaticDictionary::new(dictionary.compile().leak());
    let mut buffer = vec![0; plain.len() + 16];
    let packed = match by_device(&dictionary, &value) {
        Ok(packed) => packed,
        Err(error) => {
            assert!(choices.reserved && error.kind() == ErrorKind::Unpackable, "{error}");
            return assert_eq!(book.to_slice(&value, &mut buffer).map_err(|error| error.kind()), Err(error.kind()));
        }
    };
    let short = choices.below(packed.len());
    assert!(book.to_slice(&value, &mut buffer[..short]).is_err_and(|error| error.is_scratch_too_small()));

    let file = dictionary.to_vec();
    assert!(packed.len() <= plain.len() || packed.starts_with(&[0xd8, 213]), "it is longer than plain");
    assert_eq!(eager::unpack(&packed, Dialect::Draft19, Some(&file)), Item::decode(&plain));
    assert_eq!(Unpacker::new().dictionary(&dictionary).unpack(&packed).expect("it unpacks"), plain);
    let on_device = book.from_slice::<super::any::Any>(&packed, &mut [0; 1024]);
    assert!(!on_device.is_err_and(|error| costs::is_beyond_a_device(&error) && !choices.reserved));

    for packed in [by_codec(&dictionary, &raw(&plain)), by_device(&dictionary, &raw(&plain))] {
        assert_eq!(
            eager::unpack(&packed.expect("it can be written"), Dialect::Draft19, Some(&file)),
            Item::decode(&plain)
        );
    }
}

/// Events and plain bytes give the same graph, and marks give the same bytes by every way of writing.
pub fn interned(choices: &[u8]) {
    let choices = &mut Choices::new(choices);
    let item = rows(choices);
    let plain = plain(&item);
    for &effort in sampled(&[Effort::Fast, Effort::Best], &plain) {
        let packer = Packer::new().effort(effort);
        assert_eq!(packer.to_vec(&Structs(&item, false)).ok(), packer.pack_bytes(&plain).ok(), "{effort:?}");
    }
    let value = Structs(&item, true);
    let (marked, mut streamed) = (serde_packed::to_vec(&value).expect("it can be written"), Vec::new());
    serde_packed::to_writer(&mut streamed, &value).expect("it can be written");
    assert_eq!(streamed, marked);
    if marked != plain {
        assert!(marked.len() < plain.len());
        assert_eq!(eager::unpack(&marked, Dialect::Draft19, None), Item::decode(&plain));
    }
}
