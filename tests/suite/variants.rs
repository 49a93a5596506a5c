//! Enums whose content needs care: an unknown variant's, and an adjacently tagged one's.

use crate::common::notation::cbor;
use crate::common::writers::{by_both, raw};
use crate::{error, read};
use serde::{Deserialize, Serialize};
use serde_packed::tags::Tagged;
use serde_packed::{Effort, Packer, Unpacker};

#[derive(Deserialize, Debug, PartialEq)]
enum Command {
    Open,
    Set(u8),
    #[serde(other)]
    Unknown,
}

#[test]
fn the_content_of_an_unknown_variant_is_ignored() {
    for variant in [
        "{'Shut': 99}",
        "{'Shut': {'a': [1(2)]}}",
        "{7: 99}",
        "['Shut', 1, [2]]",
        "[7, 1]",
        "113([['Shut'], {simple(0): 99}])",
        "113([[114(['Shut'])], 128([99])])",
    ] {
        let (list, expected) = (format!("[{variant}, {{'Set': 1}}]"), [Command::Unknown, Command::Set(1)]);
        assert_eq!(read::<[Command; 2]>(&list), expected);
        let on_device = crate::common::costs::no_dictionary().from_slice(&cbor(&list), &mut [0; 16]);
        assert_eq!(on_device.ok(), Some(expected), "{variant}");
    }
    assert!(Unpacker::new().strict(true).from_slice::<Command>(&cbor("{'Shut': 99}")).is_err());
}

#[test]
fn the_content_of_a_known_unit_variant_is_not() {
    for variant in ["{'Open': 99}", "{0: 99}", "['Open', 99]", "113([['Open'], {simple(0): 99}])"] {
        assert!(error::<Command>(variant).is_data(), "{variant}");
        assert!(serde_packed::from_reader::<Command, _>(&cbor(variant)[..]).is_err(), "{variant}");
    }
    assert_eq!(read::<Command>("{'Open': null}"), Command::Open);
}

#[derive(Serialize, Deserialize, Debug, PartialEq, Clone)]
#[serde(tag = "type", content = "c")]
enum Adjacent {
    Time(Tagged<u64>),
    List(Vec<Adjacent>),
    Nothing,
}

#[test]
fn an_adjacently_tagged_enum_keeps_its_tags_when_sorted() {
    let time = Adjacent::Time(Tagged::new(Some(1), 5));
    assert_eq!(read::<Adjacent>("{'c': 1(5), 'type': 'Time'}"), time);
    assert_eq!(read::<(Adjacent, u8)>("[{_ 'c': 1(5), 'type': 'Time'}, 7]"), (time.clone(), 7));
    assert!(error::<Adjacent>("{'c': 1(5), 'type': 'Tide'}").to_string().contains("Tide"));

    let times = (0..20).map(|n| Adjacent::Time(Tagged::new(Some(1), n / 2)));
    let value = (Adjacent::List(times.chain([Adjacent::Nothing]).collect()), time);
    let packed = [Effort::Fast, Effort::Best]
        .map(|effort| Packer::new().deterministic(true).effort(effort).to_vec(&value).unwrap());
    let sorted = serde_packed::unpack(&packed[0]).unwrap();
    let dictionary = serde_packed::Trainer::new().train_bytes([&sorted; 3]).unwrap();
    let unpacker = Unpacker::new().dictionary(&dictionary);
    for bytes in [packed, by_both(&dictionary, &raw(&sorted))].concat() {
        assert_eq!(unpacker.from_slice::<(Adjacent, Adjacent)>(&bytes).unwrap(), value);
        assert_eq!(unpacker.from_reader::<(Adjacent, Adjacent), _>(&bytes[..]).unwrap(), value);
    }
}
