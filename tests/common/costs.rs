//! The properties of limits: the packer keeps within them, and no reader counts much more than `unpack` does.

use super::any::Any;
use super::checks::{DIALECTS, EFFORTS};
use super::choices::{sampled, Choices};
use super::families;
use super::item::Item;
use serde::de::{Deserialize, DeserializeOwned, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_packed::de::IoRead;
use serde_packed::{Codec, Dialect, Dictionary, Error, ErrorKind, Packer, StaticDictionary, Trainer, Unpacker, Value};
use std::any::type_name;
use std::sync::OnceLock;

/// The reader of a `StaticDictionary` with no tables in force: nothing names this one.
pub fn no_dictionary() -> &'static StaticDictionary {
    static READER: OnceLock<StaticDictionary> = OnceLock::new();
    let empty = || Dictionary::new([0; 0], [0; 0]).expect("it is valid").with_source("unused:");
    READER.get_or_init(|| StaticDictionary::new(empty().compile().leak()))
}

/// Whether the error is one of those that the manual lists for a `StaticDictionary` alone.
pub fn is_beyond_a_device(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::NeedsAlloc | ErrorKind::ScratchTooSmall | ErrorKind::Dialect)
        || is_too_wide(error)
}

/// Whether the reader itself has refused an integer of more than 64 bits, which leaves the message with no detail.
fn is_too_wide(error: &Error) -> bool {
    error.to_string().starts_with("the number is out of range")
}

/// Whether a target reads every part of an item.
pub fn reads_all<T>() -> bool {
    [type_name::<Any>(), type_name::<Value>()].contains(&type_name::<T>())
}

/// Reads all of an item by a hint that drops tags.
struct Unhurried;

impl<'de> Deserialize<'de> for Unhurried {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Unhurried, D::Error> {
        deserializer.deserialize_identifier(Unhurried)
    }
}

macro_rules! any_leaf {
    ($($method:ident($($type:ty)?))*) => {$(
        fn $method<E>(self $(, _: $type)?) -> Result<Self, E> {
            Ok(self)
        }
    )*};
}

/// Makes a target its own visitor, which reads all members as that target again.
macro_rules! visits_all {
    ($($target:ident)*) => {$(
        impl<'de> Visitor<'de> for $target {
            type Value = Self;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("anything")
            }

            any_leaf! {
                visit_unit() visit_bool(bool) visit_u64(u64) visit_i64(i64) visit_i128(i128) visit_f64(f64)
                visit_str(&str) visit_bytes(&[u8])
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Self, A::Error> {
                while seq.next_element::<Self>()?.is_some() {}
                Ok(self)
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self, A::Error> {
                while map.next_entry::<Self, Self>()?.is_some() {}
                Ok(self)
            }
        }
    )*};
}

visits_all!(Unhurried AsStructs);

/// The outcome of each way of reading all of an item as `T`.
pub fn outcomes<T: DeserializeOwned>(unpacker: &Unpacker, bytes: &[u8]) -> [Result<(), ErrorKind>; 3] {
    let streamed = unpacker.deserializer(IoRead::new(bytes)).into_iter::<T>().next().expect("there is an item");
    [unpacker.from_slice::<T>(bytes), unpacker.from_reader(bytes), streamed]
        .map(|read| read.map(drop).map_err(|error| error.kind()))
}

/// The least size limit at which an item unpacks, if that is at most `most`.
pub fn exact_cost(unpacker: &Unpacker, bytes: &[u8], most: u64) -> Result<u64, Error> {
    unpacker.clone().max_size(most).unpack(bytes)?;
    let (mut low, mut cost) = (0, most);
    while low < cost {
        let size = (low + cost) / 2;
        match unpacker.clone().max_size(size).unpack(bytes) {
            Ok(_) => cost = size,
            Err(_) => low = size + 1,
        }
    }
    Ok(cost)
}

/// Reads all of an item, with each map as a struct that expects some of the usual keys.
pub struct AsStructs;

impl<'de> Deserialize<'de> for AsStructs {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<AsStructs, D::Error> {
        deserializer.deserialize_struct("", &["a", "b", "x", "y", "z", "name"], AsStructs)
    }
}

/// All readers take an item at about the size limit that `unpack` needs, and at its limit on chains. They agree on the
/// error for an item that does not unpack. So it is under a dictionary.
pub fn same_verdict(bytes: &[u8]) {
    static DICTIONARY: OnceLock<Dictionary> = OnceLock::new();
    let dictionary = DICTIONARY.get_or_init(|| {
        let record =
            Value::Tag(114, Box::new(Value::Array(["a", "b", "name"].map(|key| key.to_string().into()).into())));
        Dictionary::new(["a", "b", "name", "shared"], [Value::Text("prefix".into()), record]).expect("it is valid")
    });
    let unpackers = [Unpacker::new(), Unpacker::new().dictionary(dictionary)];
    sampled(&unpackers, bytes).iter().for_each(|unpacker| same_verdict_under(unpacker, bytes));
}

pub fn same_verdict_under(unpacker: &Unpacker, bytes: &[u8]) {
    let limited = |size: u64| unpacker.clone().max_size(size);
    let cost = match exact_cost(unpacker, bytes, 1 << 14) {
        // Readers differ in what they give back for the values that a merge overwrites.
        Ok(cost) => 2 * cost,
        Err(error) if error.kind() == ErrorKind::TrailingData || bytes.is_empty() => return,
        Err(error) => return same_error(&limited(1 << 14), bytes, &error),
    };
    if let Err(error) = limited(1 << 14).from_slice::<Any>(bytes) {
        // What unpacks can only be refused for what it stands for.
        let plain = unpacker.unpack(bytes).expect("it has a cost");
        assert!(Unpacker::new().from_slice::<Any>(&plain).is_err(), "{error}: {bytes:02x?}");
        return;
    }
    assert_eq!(outcomes::<Any>(&limited(cost), bytes), [Ok(()); 3], "at a cost of {cost}");
    let has_structs = limited(1 << 14).from_slice::<AsStructs>(bytes).is_ok();
    if has_structs {
        assert_eq!(outcomes::<AsStructs>(&limited(cost), bytes), [Ok(()); 3], "at a cost of {cost}");
    }
    // It drops tags, which is an error for those of other schemes.
    let is_general = limited(1 << 14).from_slice::<Unhurried>(bytes).is_ok();
    let in_general = |unpacker: &Unpacker| is_general.then(|| unpacker.from_slice::<Unhurried>(bytes).is_ok());
    assert_ne!(in_general(&limited(cost)), Some(false), "at a cost of {cost}");
    for &chain in sampled(&[1, 2, 3, 4], bytes) {
        let unpacker = limited(cost).max_chain(chain);
        let verdict = unpacker.unpack(bytes).is_ok();
        assert_eq!(unpacker.from_slice::<Any>(bytes).is_ok(), verdict, "with chains of {chain}: {bytes:02x?}");
        assert_ne!(in_general(&unpacker), Some(!verdict), "with chains of {chain}: {bytes:02x?}");
    }
}

/// Every reader refuses what does not unpack. A stream takes in a packed item before it reads it, so
/// it may meet another fault first.
fn same_error(unpacker: &Unpacker, bytes: &[u8], error: &Error) {
    let outcomes = outcomes::<Any>(unpacker, bytes);
    let Err(other) = unpacker.from_slice::<Any>(bytes) else {
        // The direct reader never comes to the values that a merge overwrites.
        return assert_eq!(error.kind(), ErrorKind::SizeLimit, "{error}: {bytes:02x?}");
    };
    // A target can refuse a part that unpacks, such as a simple value that serde lacks. It may come to that first, even
    // inside the value that the unpacker's error is at.
    let is_earlier = other.offset() < error.offset() || other.to_string().starts_with("unassigned");
    // Looking ahead has a larger budget, so a target may find a fault that lies past the size limit.
    let may_differ = is_earlier || error.kind() == ErrorKind::SizeLimit;
    assert!(other.kind() == error.kind() || may_differ, "{error}, but {other}: {bytes:02x?}");
    assert!(outcomes.iter().all(Result::is_err), "{error}: {bytes:02x?}");
}

/// What is packed for small limits, or for a device, is taken by every reader that has those.
pub fn packed_for_limits(choices: &[u8]) {
    let choices = &mut Choices::new(choices);
    let (effort, source) = (choices.pick(&EFFORTS), choices.below(4));
    let dialect = if choices.one_in(3) && source < 2 { choices.pick(&DIALECTS) } else { Dialect::Draft19 };
    let (size, chain) = (choices.pick(&[0, 10, 60, 300, 2000, 20_000]), choices.pick(&[0, 1, 2, 3, 4, 6, 40]));
    let scratch = choices.one_in(2).then(|| choices.pick(&[0, 8, 30, 200]));
    let mut items = choices.several(5, |choices| choices.item(2));
    items.push(families::family(choices));
    items.extend(items.clone().into_iter().rev().take(choices.below(4)));
    let plain = Item::Array(items.clone()).encode();

    let trainer =
        scratch.into_iter().fold(Trainer::new().budget(600).min_samples(1).implicit(source == 2), Trainer::for_devices);
    let dictionary = (source >= 2).then(|| trainer.train_bytes(items.iter().map(Item::encode)).ok()).flatten();
    let Ok(raw) = serde_packed::from_slice::<serde_packed::RawValue<'_>>(&plain) else { return };
    let packer = Packer::new().effort(effort).dialect(dialect).max_chain(chain);
    // At the least limit that the packer's own trial needs, another reader has nothing to spare.
    let tightest = || exact_cost(&Unpacker::new().dialect(dialect), &packer.pack_bytes(&plain).ok()?, 1 << 16).ok();
    let size = choices.one_in(2).then(tightest).flatten().map_or(size, |cost| cost + choices.pick(&[0, 0, 5, 50]));
    let packer = packer.max_size(size);
    let packed = match &dictionary {
        Some(dictionary) => Codec::new(dictionary.clone()).max_size(size).max_chain(chain).to_vec(&raw),
        None => scratch.into_iter().fold(packer, Packer::without_alloc).pack_bytes(&plain),
    };
    let packed = packed.expect("it can be packed");
    // A map with no length gets one if it is written as a merge.
    let with_lengths = |bytes: &[u8]| Item::decode(bytes).map(&|item| item).encode();

    let unpacker = Unpacker::new().dialect(dialect).max_size(size).max_chain(chain);
    let unpacker = dictionary.iter().fold(unpacker, Unpacker::dictionary);
    let Ok(Any(expected)) = serde_packed::from_slice(&plain) else { return };
    let unpacked = unpacker.unpack(&packed).expect("it unpacks");
    assert!(unpacked == plain || dictionary.is_some() && with_lengths(&unpacked) == with_lengths(&plain));
    assert_eq!(outcomes::<Any>(&unpacker, &packed), [Ok(()); 3]);
    assert_eq!(outcomes::<Vec<Option<Any>>>(&unpacker, &packed), [Ok(()); 3]);
    assert_eq!(outcomes::<Vec<IgnoredAny>>(&unpacker, &packed), [Ok(()); 3]);
    if serde_packed::from_slice::<Value>(&plain).is_ok() {
        assert_eq!(outcomes::<Value>(&unpacker, &packed), [Ok(()); 3]);
    }
    if let Some(scratch) = scratch.filter(|_| dialect == Dialect::Draft19) {
        // Chunked strings need room even when they are plain.
        if no_dictionary().from_slice::<Any>(&plain, &mut vec![0; scratch]).is_err() {
            return;
        }
        let image = dictionary.as_ref().map(Dictionary::compile);
        let reader = image.map_or(no_dictionary().clone(), |image| StaticDictionary::new(image.leak()));
        assert_eq!(reader.from_slice::<Any>(&packed, &mut vec![0; scratch]).expect("a device reads it").0, expected);
    }
}
