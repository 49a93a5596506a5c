//! Integer keys for an enum's variants.

use crate::common::notation::cbor;
use crate::wrong_data::each_form;
use crate::{error, occurrences, read};
use serde::{Deserialize, Serialize};
use serde_packed::{error::Reason, from_slice, keyed, packed, to_vec, Codec, StaticDictionary, Trainer, Unpacker};

#[keyed]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
enum Command {
    #[serde(skip)]
    #[default]
    Unset,
    #[keyed(1)]
    Ping,
    #[keyed(-7)]
    Sign,
    #[keyed(0)]
    Set(Option<u8>),
    #[keyed(3)]
    Move(i8, i8),
    #[keyed(4)]
    Name {
        text: String,
    },
    #[cfg(any())]
    #[keyed(5)]
    Absent,
    #[keyed(5)]
    #[serde(rename = "tune")]
    Tune {
        #[keyed(2)]
        #[serde(skip_serializing_if = "Option::is_none")]
        low: Option<u8>,
        #[keyed(0)]
        high: u8,
    },
    Sleep,
    Wake(u8),
}

fn commands() -> [(Command, &'static str, &'static str); 8] {
    [
        (Command::Ping, "1", r#""Ping""#),
        (Command::Sign, "-7", r#""Sign""#),
        (Command::Set(None), "{0: null}", r#"{"Set":null}"#),
        (Command::Move(1, -1), "{3: [1, -1]}", r#"{"Move":[1,-1]}"#),
        (Command::Name { text: "a".into() }, "{4: {'text': 'a'}}", r#"{"Name":{"text":"a"}}"#),
        (Command::Tune { low: None, high: 9 }, "{5: {0: 9}}", r#"{"tune":{"high":9}}"#),
        (Command::Sleep, "'Sleep'", r#""Sleep""#),
        (Command::Wake(2), "{'Wake': 2}", r#"{"Wake":2}"#),
    ]
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(untagged)]
enum Buffered {
    Command(Command),
}

#[test]
fn a_variant_is_its_key_to_each_reader_and_writer() {
    let dictionary = Trainer::new().for_devices(16).of::<Command>().train([(); 0]).unwrap();
    let (device, codec) = (StaticDictionary::new(dictionary.compile().leak()), Codec::new(dictionary));
    for (command, notation, _) in commands() {
        let bytes = cbor(notation);
        assert_eq!(to_vec(&command).unwrap(), bytes);
        assert_eq!(each_form::<Command>(&Unpacker::new(), &bytes).unwrap(), command);
        assert_eq!(from_slice::<Buffered>(&bytes).unwrap(), Buffered::Command(command.clone()));
        assert_eq!(from_slice::<Command>(&serde_packed::ser::to_vec_packed(&command).unwrap()).unwrap(), command);
        assert_eq!(device.from_slice::<Command>(&codec.to_vec(&command).unwrap(), &mut [0; 16]).unwrap(), command);
        let mut buffer = [0; 32];
        let len = device.to_slice(&command, &mut buffer).unwrap();
        assert_eq!(codec.from_slice::<Command>(&buffer[..len]).unwrap(), command);

        assert_eq!(to_vec(&(&command as &dyn erased_serde::Serialize)).unwrap(), bytes);
        let mut reader = serde_packed::Deserializer::from_slice(&bytes);
        let erased = erased_serde::deserialize::<Command>(&mut <dyn erased_serde::Deserializer>::erase(&mut reader));
        assert_eq!(erased.unwrap(), command);
    }
    assert_eq!(read::<Command>("{'tune': {2: 1, 0: 9, 1: 0}}"), Command::Tune { low: Some(1), high: 9 });
    assert!(to_vec(&Command::Unset).is_err());
}

#[test]
fn other_formats_have_names_or_positions() {
    for (command, _, json) in commands() {
        assert_eq!(serde_json::to_string(&command).unwrap(), json);
        assert_eq!(serde_json::from_str::<Command>(json).unwrap(), command);
        assert_eq!(serde_cbor::from_slice::<Command>(&serde_cbor::to_vec(&command).unwrap()).unwrap(), command);
    }
    assert_eq!(postcard::from_bytes::<Command>(&[1]).unwrap(), Command::Sign);
}

#[test]
fn an_unknown_key_is_never_a_position() {
    for notation in ["2", "6", "{2: null}", "-1", "18446744073709551615"] {
        assert_eq!(error::<Command>(notation).reason(), Some(Reason::UnknownVariant), "{notation}");
    }
    assert!(error::<Command>("2").to_string().starts_with("unknown variant `2`, expected one of `Ping`"));
    for notation in ["0", "{1: 5}", "{}", "{0: 1, 1: null}", "[0, 1]", "true"] {
        assert!(error::<Command>(notation).is_data(), "{notation}");
    }
}

#[keyed]
#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Event<'a, T> {
    #[keyed(9)]
    Known(&'a str, T),
    #[serde(other)]
    Unknown,
}

#[test]
fn other_stands_for_any_unknown_key_and_its_content() {
    assert_eq!(from_slice::<Event<'_, u8>>(&cbor("{9: ['a', 1]}")).unwrap(), Event::Known("a", 1));
    for notation in ["0", "{0: ['a', 1]}", "{-3: {}}", "'New'"] {
        assert_eq!(from_slice::<Event<'_, u8>>(&cbor(notation)).unwrap(), Event::Unknown);
    }
}

#[keyed]
#[packed]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Marked {
    #[keyed(1)]
    Reading { temperature: u8 },
}

#[test]
fn it_goes_together_with_packed() {
    let readings = vec![Marked::Reading { temperature: 20 }; 9];
    let bytes = to_vec(&readings).unwrap();
    assert_eq!((occurrences(&bytes, "temperature"), occurrences(&bytes, "Reading")), (1, 0));
    assert_eq!(from_slice::<Vec<Marked>>(&bytes).unwrap(), readings);
}
