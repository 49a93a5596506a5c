//! Code written for serde_cbor. The same module is compiled against both crates.

use crate::common::notation::{cbor, hex};
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Debug, serde::Serialize, Deserialize)]
enum Sample {
    Unit,
    Fields { a: u8 },
}

macro_rules! program {
    ($module:ident, $library:ident) => {
        mod $module {
            use super::*;
            use serde_cbor::de::{IoRead, MutSliceRead, Read, SliceRead, SliceReadFixed};
            use serde_cbor::error::{Category, Error, Result};
            use serde_cbor::ser::{IoWrite, SliceWrite, Write};
            use serde_cbor::value::{from_value, to_value};
            use serde_cbor::{Deserializer, Serializer, StreamDeserializer, Value};
            use $library as serde_cbor;

            fn failure(error: Error) -> (bool, bool, bool, bool, bool) {
                fn is_error<E: std::error::Error + Send + Sync + 'static>(_: &E) {}
                is_error(&error);
                let is_data = matches!(error.classify(), Category::Data);
                (is_data, error.is_io(), error.is_syntax(), error.is_eof(), error.is_scratch_too_small())
            }

            fn all<'de, R: Read<'de>>(read: R) -> String {
                let stream: StreamDeserializer<'de, R, Value> = StreamDeserializer::new(read);
                format!("{:?}", stream.map(|item| item.map_err(failure)).collect::<std::result::Result<Vec<_>, _>>())
            }

            fn write<W: Write>(writer: W) -> Result<W> {
                let mut serializer: Serializer<W> = Serializer::new(writer);
                serializer.self_describe()?;
                serde::Serialize::serialize(&[Sample::Unit, Sample::Fields { a: 1 }], &mut serializer)?;
                Ok(serializer.into_inner())
            }

            pub fn readers(bytes: &[u8]) -> [String; 4] {
                let (copy, scratch) = (&mut bytes.to_vec(), &mut [0; 2]);
                [
                    all(SliceRead::new(bytes)),
                    all(IoRead::new(bytes)),
                    all(MutSliceRead::new(copy)),
                    all(SliceReadFixed::new(bytes, scratch)),
                ]
            }

            pub fn writers() -> String {
                let slice = write(SliceWrite::new(&mut [0; 30]))
                    .map(|writer| (writer.bytes_written(), writer.into_inner().to_vec()));
                let mut written = Vec::new();
                write(&mut IoWrite::new(&mut written)).unwrap();
                format!(
                    "{:?}",
                    (
                        slice.ok(),
                        written,
                        write(Vec::new()).ok(),
                        write(SliceWrite::new(&mut [0; 9])).map(drop).map_err(failure)
                    )
                )
            }

            pub fn switches(bytes: &[u8], off: u8) -> String {
                let mut de: Deserializer<SliceRead> = Deserializer::from_slice(bytes);
                let switches: [fn(_) -> _; 4] = [
                    Deserializer::disable_named_format,
                    Deserializer::disable_packed_format,
                    Deserializer::disable_standard_enums,
                    Deserializer::disable_legacy_enums,
                ];
                for (_, switch) in switches.iter().enumerate().filter(|(bit, _)| off >> bit & 1 == 1) {
                    de = switch(de);
                }
                format!(
                    "{:?}",
                    Sample::deserialize(&mut de)
                        .and_then(|value| de.end().map(|()| (value, de.byte_offset())))
                        .map_err(failure)
                )
            }

            pub fn offset(bytes: &[u8]) -> String {
                format!(
                    "{:?}",
                    serde_cbor::from_slice::<Value>(bytes).map(drop).map_err(|error| (error.offset(), failure(error)))
                )
            }

            pub fn values() -> String {
                let mut values: Vec<Value> = vec![
                    true.into(),
                    false.into(),
                    Value::Null,
                    1.5.into(),
                    1.1f32.into(),
                    (-0.0).into(),
                    f64::NAN.into(),
                ];
                values.extend(
                    [0, 24, -1, -25, i64::MIN].map(Value::from).into_iter().chain([u64::MAX.into(), 1e300.into()]),
                );
                values.extend(
                    ["b", "aa", ""]
                        .map(|text| [Value::from(text.to_string()), Value::from(text.as_bytes().to_vec())])
                        .concat(),
                );
                values.extend(values.clone().chunks(2).map(|pair| Value::from(pair.to_vec())));
                values.extend(
                    values
                        .clone()
                        .chunks_exact(2)
                        .map(|pair| Value::from(BTreeMap::from([(pair[0].clone(), pair[1].clone())]))),
                );
                values.sort();
                let sample: Sample = from_value(to_value(Sample::Fields { a: 1 }).unwrap()).unwrap();
                format!("{values:?} {sample:?}")
            }

            /// A visitor that gets at tags in the way that serde_cbor's feature `tags` has.
            pub fn tags(bytes: &[u8]) -> String {
                struct Link;
                impl<'de> serde::de::Visitor<'de> for Link {
                    type Value = (Option<u64>, u8);

                    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                        f.write_str("a link")
                    }

                    fn visit_newtype_struct<D: serde::Deserializer<'de>>(
                        self,
                        de: D,
                    ) -> std::result::Result<Self::Value, D::Error> {
                        Ok((serde_cbor::tags::current_cbor_tag(), u8::deserialize(de)?))
                    }
                }
                let link = serde::Deserializer::deserialize_any(&mut Deserializer::from_slice(bytes), Link);
                let optional = serde_cbor::from_slice::<Option<Value>>(bytes).ok().filter(|_| cfg!(feature = "tags"));
                format!(
                    "{:?}",
                    (
                        link.ok(),
                        serde_cbor::from_slice::<Value>(bytes).ok(),
                        optional,
                        serde_cbor::tags::current_cbor_tag()
                    )
                )
            }
        }
    };
}

program!(theirs, serde_cbor_2);
program!(ours, serde_packed);

#[test]
fn readers_and_writers_behave_alike() {
    for digits in ["", "0102", "7f61616162ff01", "5f4201024103ff", "8201", "01ff", "62c0ae", "bf0102"] {
        assert_eq!(ours::readers(&hex(digits)), theirs::readers(&hex(digits)), "{digits}");
    }
    assert_eq!(ours::writers(), theirs::writers());
}

#[test]
fn the_switches_refuse_the_same_forms_packed_or_not() {
    for form in ["'Unit'", "0", "{'Fields': {'a': 1}}", "{1: {0: 1}}", "['Fields', {'a': 1}]", "[1, {_ 0: 1}]"] {
        for off in 0..16 {
            let expected = theirs::switches(&cbor(form), off);
            assert_eq!(ours::switches(&cbor(form), off), expected, "{form} with {off}");
            assert_eq!(ours::switches(&cbor(&format!("113([[{form}], simple(0)])")), off)[..3], expected[..3]);
        }
    }
    assert!(ours::switches(&cbor("113([['a'], ['Fields', {simple(0): 1}]])"), 1).starts_with("Err"));
}

#[test]
fn syntax_errors_have_the_same_categories_and_offsets() {
    let nested = [127, 128, 200].map(|depth| "81".repeat(depth) + "00");
    let broken =
        ["", "19ff", "811c", "81ff", "0102", "6461c0ae61", "7f01ff", "9f01", "f0", "81f863", "5a00010000", "a101"];
    for digits in broken.into_iter().chain(nested.iter().map(String::as_str)) {
        assert_eq!(ours::offset(&hex(digits)), theirs::offset(&hex(digits)), "{digits}");
    }
}

#[test]
fn values_sort_and_convert_alike() {
    assert_eq!(ours::values(), theirs::values());
}

#[test]
fn the_feature_tags_shows_tags_alike() {
    for item in ["42(7)", "[1(2), 3(4(5))]", "9(null)"] {
        assert_eq!(ours::tags(&cbor(item)), theirs::tags(&cbor(item)));
    }
    let tagged = serde_packed::Value::Tag(9, Box::new(1.into()));
    assert_eq!(serde_packed::to_vec(&tagged).unwrap(), cbor("9(1)"));
}

#[cfg(feature = "unsealed_read_write")]
#[test]
fn custom_readers_and_writers_take_packed_items() {
    use serde_packed::de::{EitherLifetime, Read};
    use serde_packed::{Error, Result};

    struct Queue(std::collections::VecDeque<u8>, Vec<u8>, u64);
    impl<'de> Read<'de> for Queue {
        fn next(&mut self) -> Result<Option<u8>> {
            Ok(self.0.pop_front().inspect(|_| self.2 += 1))
        }
        fn peek(&mut self) -> Result<Option<u8>> {
            Ok(self.0.front().copied())
        }
        fn clear_buffer(&mut self) {
            self.1.clear();
        }
        fn read_to_buffer(&mut self, n: usize) -> Result<()> {
            (0..n).try_for_each(|_| self.next()?.map(|byte| self.1.push(byte)).ok_or(Error::eof(self.2)))
        }
        fn take_buffer<'a>(&'a mut self) -> EitherLifetime<'a, 'de> {
            EitherLifetime::Short(&self.1)
        }
        fn read_into(&mut self, buffer: &mut [u8]) -> Result<()> {
            buffer.iter_mut().try_for_each(|slot| self.next()?.map(|byte| *slot = byte).ok_or(Error::eof(self.2)))
        }
        fn discard(&mut self) {
            let _ = self.next();
        }
        fn offset(&self) -> u64 {
            self.2
        }
    }
    impl serde_packed::ser::Write for Queue {
        type Error = Error;
        fn write_all(&mut self, bytes: &[u8]) -> Result<()> {
            self.0.extend(bytes);
            Ok(())
        }
    }
    let mut serializer =
        serde_packed::Serializer::new(Queue(cbor("['a', 113([['b'], 128('c')])]").into(), Vec::new(), 0));
    serde::Serialize::serialize(&["d"], &mut serializer).unwrap();
    let items: Result<Vec<Vec<String>>> =
        serde_packed::Deserializer::new(serializer.into_inner()).into_iter().collect();
    assert_eq!(items.unwrap().concat(), ["a", "bc", "d"]);
}

#[test]
fn a_text_length_that_no_input_could_fill_is_a_syntax_error() {
    let bytes = [0x7b, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, b'a'];
    assert!(serde_cbor_2::from_slice::<String>(&bytes).unwrap_err().is_syntax());
    assert!(serde_packed::from_slice::<String>(&bytes).unwrap_err().is_syntax());
}
