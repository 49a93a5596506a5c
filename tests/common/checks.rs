//! The properties. Each takes any bytes, from a property test or from the fuzzer, and panics if it
//! does not hold.

use super::any::Any;
use super::choices::{sampled, Choices, IS_FUZZING};
use super::item::Item;
use super::model::{Flattened, Loose, Model, Row, Variants};
use super::{costs, eager, families, packings, parts};
use ciborium_ll::Header;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::Serialize;
use serde_bytes::ByteBuf;
use serde_packed::tags::Tagged;
use serde_packed::{de, Dialect, Effort, ErrorKind, Packer, StandIn, Unpacker, Value};
use std::collections::BTreeMap;
use std::fmt::Debug;

pub const DIALECTS: [Dialect; 8] = [
    Dialect::Draft19,
    Dialect::DRAFT_18,
    Dialect::Draft18 { a: 12, b: 8, c: 8 },
    Dialect::Draft18 { a: 0, b: 0, c: 0 },
    Dialect::Draft18 { a: 20, b: 44, c: 3 },
    Dialect::Draft12,
    Dialect::Draft05,
    Dialect::Bormann00,
];
pub const EFFORTS: [Effort; 3] = [Effort::Marks, Effort::Fast, Effort::Best];

/// A check for each of the target types, and for some more.
macro_rules! for_each_type {
    ($check:ident $(, $more:ty)*) => {
        for_each_type!(
            @ $check $($more,)* Row, Vec<Option<Row>>, Flattened, Variants, Vec<Variants>, Loose,
            BTreeMap<Option<String>, Option<String>>, (Option<i64>, Option<f64>), Vec<Vec<u16>>, Vec<String>, IgnoredAny
        )
    };
    (@ $check:ident $($type:ty),*) => {
        [$($check::<$type>),*]
    };
}

fn shown<T: Debug, E>(result: Result<T, E>) -> Option<String> {
    result.ok().map(|value| format!("{value:?}"))
}

pub fn is_limit(kind: ErrorKind) -> bool {
    matches!(kind, ErrorKind::DepthLimit | ErrorKind::ChainLimit | ErrorKind::SizeLimit)
}

/// Gives a few bytes at a time, and is often interrupted.
pub struct Trickle<'a>(pub &'a [u8], pub usize);

impl std::io::Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.1 += 1;
        if self.1 % 4 == 0 {
            return Err(std::io::ErrorKind::Interrupted.into());
        }
        let len = buffer.len().min(self.1 % 4);
        self.0.read(&mut buffer[..len])
    }
}

/// Packing and then unpacking is the identity, or packing fails because it could not be.
pub fn round_trip(choices: &[u8]) {
    let choices = &mut Choices::new(choices);
    let (dialect, effort) = (choices.pick(&DIALECTS), choices.pick(&EFFORTS));
    choices.reserved = choices.one_in(4);
    let mut items = choices.several(6, |choices| choices.item(3));
    if choices.one_in(4) {
        items.push(families::family(choices));
    }
    packs_and_unpacks(&items, dialect, effort, choices.reserved);
}

/// Data of recursive types unpacks to itself, at every effort in every dialect.
pub fn family_round_trip(choices: &[u8]) {
    let choices = &mut Choices::new(choices);
    let Item::Array(items) = families::family(choices) else { unreachable!("a family is an array") };
    for dialect in DIALECTS {
        for effort in EFFORTS {
            packs_and_unpacks(&items, dialect, effort, false);
        }
    }
}

fn packs_and_unpacks(items: &[Item], dialect: Dialect, effort: Effort, has_reserved: bool) {
    let plain = Item::Array(items.to_vec()).encode();
    let (packer, mut unpacker) = (Packer::new().effort(effort).dialect(dialect), Unpacker::new());
    let packed = match packer.pack_bytes(&plain) {
        Err(error) => return assert!(has_reserved && error.kind() == ErrorKind::Unpackable, "{error}"),
        Ok(packed) => packed,
    };
    assert!(packed.len() <= plain.len(), "packing made it longer");
    if !IS_FUZZING {
        assert_eq!(
            packer.clone().pack_bytes(&plain).expect("it packed before"),
            packed,
            "equal input gives equal bytes"
        );
    }
    if packed != plain {
        assert_eq!(eager::unpack(&packed, dialect, None), Item::decode(&plain));
    }
    // Data that is too deep for a default reader even when plain needs the limit raised.
    if Unpacker::new().unpacking(false).unpack(&plain).is_err_and(|error| error.kind() == ErrorKind::DepthLimit) {
        unpacker = unpacker.max_depth(1000);
    }
    assert_eq!(
        unpacker.clone().dialect(dialect).unpack(&packed).unwrap_or_else(|e| panic!("{e} in {dialect}: {packed:02x?}")),
        plain
    );
    // Draft 18's numbers are not on the wire.
    if matches!(dialect, Dialect::Draft19 | Dialect::Draft12 | Dialect::Draft05 | Dialect::Bormann00) {
        match unpacker.unpack(&packed) {
            // A tag that is data in this dialect is left plain, and a default reader must refuse it.
            Err(error) if packed == plain && dialect != Dialect::Draft19 => {
                assert!(has_reserved && error.to_string().contains("`Unpacker::dialect`"), "{error}");
            }
            unpacked => assert_eq!(unpacked.expect("its dialect is detected"), plain),
        }
        reading(&packed);
    }
}

/// Any packing of an item unpacks to it, reads as it, and gets the same verdict on its tags.
pub fn any_packing(choices: &[u8]) {
    let choices = &mut Choices::new(choices);
    let item = choices.item(3);
    let (plain, packed) = (item.encode(), packings::repack(&item, choices).encode());
    let unpacked = serde_packed::unpack(&packed);
    if unpacked.as_ref().is_err_and(|error| is_limit(error.kind())) {
        return;
    }
    assert_eq!(Item::decode(&unpacked.expect("it unpacks")), Item::decode(&plain));
    reading(&packed);
    for strict in [Unpacker::new().validate_tags(true), Unpacker::new().refuse_duplicate_keys(true)] {
        let verdict = |bytes: &[u8]| strict.from_slice::<IgnoredAny>(bytes).map(drop).map_err(|error| error.kind());
        assert_eq!(verdict(&packed), verdict(&plain));
    }
}

/// Derived types of every kind read alike from any packing, in each form of struct and enum, and on a device too.
pub fn derived_types(choices: &[u8]) {
    let choices = &mut Choices::new(choices);
    let plain = Model::new(choices, 3).in_some_form(choices);
    let packed = packings::repack(&Item::decode(&plain), choices).encode();
    if let Ok(unpacked) = serde_packed::unpack(&packed) {
        reads_as_unpacked::<Model>(&packed, &unpacked);
    }
}

/// Like `reading`, on an item that is made to be full of references.
pub fn structured(choices: &[u8]) {
    let choices = &mut Choices::new(choices);
    match choices.below(6) {
        5 => return reading(&packings::texts(choices).encode()),
        0 => return reading(&packings::changes(choices).encode()),
        1 | 2 => return reading(&packings::compositions(choices).encode()),
        _ => {}
    }
    let table = Item::Array(choices.several(10, |choices| packings::arbitrary(choices, 3)));
    let rump = packings::arbitrary(choices, 3);
    reading(&super::item::tag(113, Item::Array(vec![table, rump])).encode());
}

/// Nothing panics, all ways of reading agree, and a typed read equals one of the unpacked item.
pub fn reading(bytes: &[u8]) {
    let checks = [typed, typed, typed, with_options, costs::same_verdict, parts::of_any_bytes, with_foreign_references];
    // The fuzzer spends most on the typed reads, as there are many types. A test needs them only once.
    let checks = if IS_FUZZING { &checks[..] } else { &checks[2..] };
    sampled(checks, bytes).iter().for_each(|check| check(bytes));
}

/// A small budget keeps the bombs that the fuzzer finds from using up its time.
fn limited() -> Unpacker<'static> {
    Unpacker::new().max_size(1 << 16)
}

fn with_options(bytes: &[u8]) {
    let lenient = limited().tolerant(true).validate_tags(true).stand_ins(&[StandIn::Base64Url]);
    let _ =
        (lenient.from_slice::<Row>(bytes), lenient.unpack(bytes), limited().tolerant(true).from_slice::<Any>(bytes));
    let _ = (limited().diagnostic(bytes, &mut String::new()), serde_packed::source_of(bytes));
}

fn typed(bytes: &[u8]) {
    let unpacker = limited();
    match unpacker.unpack(bytes) {
        Ok(plain) => {
            let checks = for_each_type!(
                reads_as_unpacked,
                Value,
                Option<Tagged<Option<u8>>>,
                Vec<u128>,
                String,
                Option<char>,
                ByteBuf,
                Vec<u8>,
                Tagged<Vec<u16>>
            );
            // Most other types refuse an item at its start.
            reads_as_unpacked::<Any>(bytes, &plain);
            sampled(&checks, bytes).iter().for_each(|check| check(bytes, &plain));
        }
        Err(error) if is_limit(error.kind()) => {}
        Err(error) => {
            assert!(unpacker.from_slice::<Any>(bytes).is_err(), "unpacking failed, but reading did not: {error}");
            // A device only compares the source of tag 213 with its own, so it sees no fault in that.
            if error.kind() != ErrorKind::Dialect && !bytes.contains(&213) {
                assert!(costs::no_dictionary().from_slice::<Any>(bytes, &mut [0; 512]).is_err(), "{error}");
            }
            let _ = (unpacker.from_slice::<Row>(bytes), unpacker.from_reader::<Any, _>(bytes));
        }
    }
}

fn reads_as_unpacked<T: DeserializeOwned + Debug>(bytes: &[u8], plain: &[u8]) {
    let read = serde_packed::from_slice::<T>(bytes);
    let expected = shown(Unpacker::new().unpacking(false).from_slice::<T>(plain));
    let context = std::any::type_name::<T>();
    // Skipping judges a dialect by tags that unpacking never reaches, and may then refuse to guess.
    // The references of other schemes are of this kind too, and unpacking keeps them.
    if read.as_ref().is_err_and(|error| error.kind() == ErrorKind::Dialect || is_limit(error.kind())) {
        return;
    }
    assert_eq!(shown(read), expected, "from_slice as {context}");
    assert_eq!(shown(serde_packed::from_reader::<T, _>(bytes)), expected, "from_reader as {context}");
    assert_eq!(shown(de::from_mut_slice::<T>(&mut bytes.to_vec())), expected, "from_mut_slice as {context}");
    let mut stream = serde_packed::Deserializer::from_reader(Trickle(bytes, 0)).into_iter::<T>();
    assert_eq!(stream.next().and_then(shown), expected, "a stream of {context}");
    let fixed = de::from_slice_with_scratch::<T>(bytes, &mut [0; 512]);
    if !fixed.as_ref().is_err_and(serde_packed::Error::is_scratch_too_small) {
        assert_eq!(shown(fixed), expected, "from_slice_with_scratch as {context}");
    }
    match costs::no_dictionary().from_slice::<T>(bytes, &mut [0; 512]) {
        Err(error) if costs::is_beyond_a_device(&error) || error.kind() == ErrorKind::ChainLimit => {}
        // It checks less of what it passes over, so it may take what the others refuse.
        _ if expected.is_none() && !costs::reads_all::<T>() => {}
        Err(error) => {
            let as_draft_19 = shown(Unpacker::new().dialect(Dialect::Draft19).from_slice::<T>(bytes));
            assert_eq!(as_draft_19, None, "a StaticDictionary as {context}: {error} in {bytes:02x?}");
        }
        read => assert_eq!(shown(read), expected, "a StaticDictionary as {context}"),
    }
}

/// Every truncation of a valid item is an error.
pub fn truncations(choices: &[u8]) {
    let choices = &mut Choices::new(choices);
    let item = choices.item(2);
    let bytes = if choices.one_in(3) { item.encode() } else { packings::repack(&item, choices).encode() };
    for cut in (0..bytes.len()).step_by(1 + bytes.len() / 200).map(|len| &bytes[..len]) {
        assert!(serde_packed::unpack(cut).is_err());
        assert!(serde_packed::from_slice::<Any>(cut).is_err());
        assert!(serde_packed::from_slice::<IgnoredAny>(cut).is_err());
        assert!(serde_packed::from_reader::<Any, _>(cut).is_err());
        assert!(de::from_mut_slice::<Any>(&mut cut.to_vec()).is_err());
        assert!(Packer::new().pack_bytes(cut).is_err());
    }
}

/// We write the same bytes as serde_cbor_2 in each of its formats, and read them as it does.
pub fn same_bytes(choices: &[u8]) {
    macro_rules! write_with {
        ($library:ident, $value:expr, $integer_keys:expr, $legacy:expr) => {{
            let mut serializer = $library::Serializer::new(Vec::new());
            serializer = if $integer_keys { serializer.packed_format() } else { serializer };
            serializer = if $legacy { serializer.legacy_enums() } else { serializer };
            $value.serialize(&mut serializer).expect("it can be written");
            serializer.into_inner()
        }};
    }
    let value = Model::new(&mut Choices::new(choices), 4);
    for &(integer_keys, legacy) in sampled(&[(false, false), (false, true), (true, false), (true, true)], choices) {
        let theirs = write_with!(serde_cbor_2, value, integer_keys, legacy);
        assert_eq!(write_with!(serde_packed, value, integer_keys, legacy), theirs);
        reads_as_theirs::<Model>(&theirs);
    }
    assert_eq!(serde_packed::to_vec(&value).ok(), serde_cbor_2::to_vec(&value).ok());
    assert_eq!(serde_packed::ser::to_vec_packed(&value).ok(), serde_cbor_2::ser::to_vec_packed(&value).ok());
    if let Ok(theirs) = serde_cbor_2::value::to_value(&value) {
        assert_eq!(shown(serde_packed::value::to_value(&value)), Some(format!("{theirs:?}")));
    }
    let expected = shown(serde_cbor_2::from_slice::<Model>(&serde_cbor_2::to_vec(&value).expect("it can be written")));
    assert_eq!(
        shown(serde_packed::from_slice::<Model>(&serde_packed::pack(&value).expect("it can be packed"))),
        expected
    );
}

/// Whether there is a bignum, which is an integer for us where serde_cbor gives its bytes.
fn has_bignum(mut bytes: &[u8]) -> bool {
    let mut is_in_bignum = false;
    loop {
        let mut decoder = ciborium_ll::Decoder::from(bytes);
        let Ok(header) = decoder.pull() else { return false };
        let content = match header {
            Header::Bytes(_) if is_in_bignum => return true,
            Header::Bytes(Some(len)) | Header::Text(Some(len)) => len,
            _ => 0,
        };
        is_in_bignum = matches!(header, Header::Tag(2 | 3)) || is_in_bignum && header == Header::Tag(55799);
        bytes = bytes.get(decoder.offset().saturating_add(content)..).unwrap_or_default();
    }
}

/// A read gives what `unpack` does.
fn with_foreign_references(bytes: &[u8]) {
    let foreign = limited().foreign_references(true);
    let in_a_namespace = [b"\xd9\x01\x00\xd8\x1c", bytes].concat();
    for bytes in [bytes, &in_a_namespace] {
        match (foreign.unpack(bytes), foreign.from_slice::<Any>(bytes)) {
            (Ok(plain), Ok(read)) => {
                assert_eq!(Unpacker::new().unpacking(false).from_slice::<Any>(&plain).expect("it is plain"), read)
            }
            (Err(error), read) => assert!(read.is_err() || is_limit(error.kind()), "{error}"),
            (Ok(_), Err(_)) => {}
        }
    }
}

/// Whatever serde_cbor_2 decodes, we decode to the same value.
pub fn same_values(bytes: &[u8]) {
    if has_bignum(bytes) {
        return;
    }
    if let Ok(theirs) = serde_cbor_2::from_slice::<serde_cbor_2::Value>(bytes) {
        let ours = Unpacker::new().unpacking(false).from_slice::<Value>(bytes).expect("we read what they read");
        assert_eq!(serde_packed::to_vec(&ours).ok(), serde_cbor_2::to_vec(&theirs).ok());
    }
    let checks = for_each_type!(reads_as_theirs, Model);
    sampled(&checks, bytes).iter().for_each(|check| check(bytes));
}

fn reads_as_theirs<T: DeserializeOwned + Debug>(bytes: &[u8]) {
    let Some(theirs) = shown(serde_cbor_2::from_slice::<T>(bytes)) else {
        return;
    };
    let ours = shown(Unpacker::new().unpacking(false).from_slice::<T>(bytes)).expect("we read what they read");
    // An `Option` of `undefined` or of a tagged null is `None` for us, as the migration page says.
    // With their feature `tags`, a tagged item falls through to an untagged enum's last variant.
    let has_tags = bytes.iter().any(|byte| (0xc0..0xdc).contains(byte));
    if !(bytes.contains(&0xf7) || has_tags && (cfg!(feature = "tags") || bytes.contains(&0xf6))) {
        assert_eq!(ours, theirs);
    }
}
