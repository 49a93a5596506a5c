//! The property of `Trainer` and `Codec`: whatever was trained on, each message means its data, and is
//! readable by the reader that it was written for.

use super::any::Any;
use super::choices::{sampled, Choices};
use super::item::Item;
use super::structs::{ill_fitting, row, Structs};
use super::writers::by_device;
use super::{costs, eager};
use serde_packed::{Codec, Dialect, Dictionary, ErrorKind, RawValue, StaticDictionary, Trainer, Unpacker};

/// Changes a few parts of an item, so that it nearly matches the entries that were made of it.
fn vary(item: &Item, choices: &mut Choices<'_>) -> Item {
    match (item, choices.below(12)) {
        (_, 11) => choices.item(1),
        (Item::Text(text), 10) => Item::Text(format!("{text}{}", choices.text())),
        (Item::Text(text), 9) => Item::Text(format!("{0}{text}{0}", choices.text())),
        (Item::Array(items), 10) => Item::Array([&items[..], items].concat()),
        (Item::Array(items), _) => Item::Array(items.iter().map(|item| vary(item, choices)).collect()),
        (Item::Map(pairs), change) => {
            let mut pairs: Vec<_> = pairs.iter().map(|(key, value)| (key.clone(), vary(value, choices))).collect();
            match change {
                10 if !pairs.is_empty() => drop(pairs.remove(choices.below(pairs.len()))),
                9 if !pairs.is_empty() => pairs.rotate_left(1),
                8 => pairs.insert(
                    choices.below(pairs.len() + 1),
                    (Item::Integer(-77 - pairs.len() as i128), choices.item(0)),
                ),
                _ => {}
            }
            Item::Map(pairs)
        }
        _ => item.clone(),
    }
}

/// Whether each text in `item` that is not empty is in one piece, in the message or in the image.
fn has_whole_texts(item: &Item, places: [&[u8]; 2]) -> bool {
    match item {
        Item::Text(text) if !text.is_empty() => {
            places.iter().any(|bytes| bytes.windows(text.len()).any(|part| part == text.as_bytes()))
        }
        Item::Array(items) => items.iter().all(|item| has_whole_texts(item, places)),
        Item::Map(pairs) => {
            pairs.iter().all(|(key, value)| has_whole_texts(key, places) && has_whole_texts(value, places))
        }
        Item::Tag(_, content) => has_whole_texts(content, places),
        _ => true,
    }
}

/// The item with the pairs of each map sorted. Those with equal keys keep their order.
fn in_key_order(item: &Item) -> Item {
    match item {
        Item::Array(items) => Item::Array(items.iter().map(in_key_order).collect()),
        Item::Map(pairs) => {
            let mut pairs: Vec<_> = pairs.iter().map(|(key, value)| (in_key_order(key), in_key_order(value))).collect();
            pairs.sort_by_cached_key(|(key, _)| format!("{key:?}"));
            Item::Map(pairs)
        }
        Item::Tag(tag, content) => Item::Tag(*tag, in_key_order(content).into()),
        Item::Indefinite(item) => in_key_order(item),
        _ => item.clone(),
    }
}

/// An item, with a length for each array and map. A map that has none gets one when it is written as a merge.
fn with_map_lengths(plain: &[u8]) -> Vec<u8> {
    Item::decode(plain).map(&|item| item).encode()
}

pub fn trained(choices: &[u8]) {
    // Variation takes many choices, so they are used several times over, each time changed.
    let stretched: Vec<u8> =
        (1..=6u8).flat_map(|round| choices.iter().map(move |byte| byte.wrapping_mul(2 * round - 1))).collect();
    let choices = &mut Choices::new(&stretched);
    let (budget, scratch, is_borrowable) =
        (choices.pick(&[4000, 700, 20_000]), choices.pick(&[None, None, Some(0), Some(40)]), choices.one_in(5));
    let mut trainer = Trainer::new().budget(budget).borrowable(is_borrowable).min_samples(1 + choices.below(3));
    trainer = scratch.into_iter().fold(trainer, Trainer::for_devices);
    trainer = match choices.below(4) {
        3 if !is_borrowable && scratch.is_none() && budget > 4000 => trainer.extending(&ill_fitting(choices)),
        kind => trainer.implicit(kind > 0),
    };
    let models = [row(choices, 2), Item::Array(vec![row(choices, 1), choices.item(2), choices.item(1)])];
    let mut items: Vec<Item> = (0..22).map(|number| vary(&models[number % 2], choices)).collect();
    items.push(Item::Array(items[16..].to_vec()));
    let plain = |item: &Item| serde_packed::to_vec(&Structs(item, false)).expect("it can be written");
    items.retain(|item| serde_packed::unpack(&plain(item)).is_ok());
    let (samples, messages) = items.split_at(items.len() * 2 / 3);
    let dictionary = match trainer.train(samples.iter().map(|item| Structs(item, true))) {
        Err(error) if samples.is_empty() => return assert_eq!(error.kind(), ErrorKind::Unpackable),
        trained => trained.expect("the samples can be trained on"),
    };
    let (file, image) = (dictionary.to_vec(), &*dictionary.compile().leak());
    assert!(if scratch.is_some() { image.len() } else { file.len() } <= budget);

    let dictionary = Dictionary::from_slice(&file).expect("the file loads");
    let (codec, unpacker) = (Codec::new(dictionary.clone()), Unpacker::new().dictionary(&dictionary));
    let on_device = |packed: &[u8], scratch: usize| {
        let read = StaticDictionary::new(image).from_slice::<Any>(packed, &mut vec![0; scratch]).map(drop);
        assert!(!read.as_ref().is_err_and(costs::is_beyond_a_device), "{read:?}: {packed:02x?}");
    };
    for item in sampled(messages, &stretched) {
        let (value, plain) = (Structs(item, true), plain(item));
        let as_maps = codec
            .to_vec(&serde_packed::from_slice::<RawValue<'_>>(&plain).expect("it is one item"))
            .expect("it can be written");
        let unpacked = unpacker.unpack(&as_maps).expect("it unpacks");
        assert_eq!(with_map_lengths(&unpacked), with_map_lengths(&plain));
        assert_eq!(eager::unpack(&as_maps, Dialect::Draft19, Some(&file)), Item::decode(&unpacked));

        // The fields of a struct may change their order.
        let is_the_data =
            |unpacked: &[u8]| assert_eq!(in_key_order(&Item::decode(unpacked)), in_key_order(&Item::decode(&plain)));
        let packed = codec.to_vec(&value).expect("it can be written");
        let unpacked = unpacker.unpack(&packed).expect("it unpacks");
        is_the_data(&unpacked);
        assert_eq!(eager::unpack(&packed, Dialect::Draft19, Some(&file)), Item::decode(&unpacked));
        assert_eq!(
            format!("{:?}", codec.from_slice::<Any>(&packed).ok()),
            format!("{:?}", serde_packed::from_slice::<Any>(&unpacked).ok())
        );
        let mut buffer = vec![1, 2, 3];
        codec.append_to(&mut buffer, &value).expect("it can be written");
        assert_eq!(buffer, [&[1, 2, 3], &packed[..]].concat());
        assert!(!is_borrowable || has_whole_texts(&Item::decode(&plain), [&packed, image]));
        scratch.into_iter().for_each(|scratch| on_device(&packed, scratch));

        costs::same_verdict_under(&unpacker, &packed);
        let cost = costs::exact_cost(&unpacker, &packed, 1 << 20).expect("it has a cost");
        let (size, chain) = (cost * choices.below(24) as u64 / 8, choices.pick(&[40, 40, 0, 1, 2, 3, 4, 5]));
        let limited = codec.clone().max_size(size).max_chain(chain).to_vec(&value).expect("it can be written");
        let within_limits = unpacker.clone().max_size(size).max_chain(chain).unpack(&limited);
        is_the_data(&within_limits.unwrap_or_else(|error| panic!("{size}, {chain}: {error}: {limited:02x?}")));

        let packed = by_device(&dictionary, &value).expect("it can be written");
        assert_eq!(unpacker.unpack(&packed).expect("it unpacks"), plain);
        on_device(&packed, 4096);
    }
}
