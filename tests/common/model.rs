//! Values that between them call every method of `Serializer`, and types to read anything into.

use super::choices::Choices;
use serde::de::IgnoredAny;
use serde::ser::{SerializeMap, SerializeSeq, SerializeStruct};
use serde::{Deserialize, Serialize, Serializer};
use serde_bytes::ByteBuf;
use std::collections::BTreeMap;

#[derive(Debug, Serialize, Deserialize)]
pub struct Nothing;

#[derive(Debug, Serialize, Deserialize)]
pub struct Wrapper(Box<Model>);

#[derive(Debug, Serialize, Deserialize)]
pub struct Couple(Box<Model>, u8);

#[derive(Debug, Serialize, Deserialize)]
pub struct Fields {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    first: Option<u8>,
    second: Box<Model>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Model {
    Unit,
    Bool(bool),
    Unsigned(u8, u16, u32, u64, u128),
    Signed { a: i8, b: i16, c: i32, d: i64, e: i128 },
    Floats(f32, f64),
    Char(char),
    Text(String),
    Bytes(ByteBuf),
    Empty((), Nothing),
    Maybe(Option<Box<Model>>),
    Wrapper(Wrapper),
    Couple(Couple),
    Fields(Fields),
    Seq(Vec<Model>),
    Map(BTreeMap<String, Model>),
    Unsized(#[serde(serialize_with = "unsized_seq")] Vec<Model>),
    UnsizedMap(#[serde(serialize_with = "unsized_map")] BTreeMap<u64, Model>),
    Displayed(#[serde(serialize_with = "displayed")] String),
    Skipping(#[serde(serialize_with = "skipping")] BTreeMap<u8, u8>),
}

fn unsized_seq<S: Serializer>(items: &[Model], serializer: S) -> Result<S::Ok, S::Error> {
    let mut seq = serializer.serialize_seq(None)?;
    items.iter().try_for_each(|item| seq.serialize_element(item))?;
    seq.end()
}

fn unsized_map<S: Serializer>(pairs: &BTreeMap<u64, Model>, serializer: S) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(None)?;
    pairs.iter().try_for_each(|(key, value)| map.serialize_entry(key, value))?;
    map.end()
}

fn displayed<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&format_args!("<{text}>"))
}

fn skipping<S: Serializer>(_: &BTreeMap<u8, u8>, serializer: S) -> Result<S::Ok, S::Error> {
    let mut fields = serializer.serialize_struct("Skipping", 0)?;
    fields.skip_field("gone")?;
    fields.end()
}

impl Model {
    /// It as plain CBOR, with names or numbers for its fields, and with maps or arrays for its enums.
    pub fn in_some_form(&self, choices: &mut Choices<'_>) -> Vec<u8> {
        let mut bytes = Vec::new();
        let serializer = serde_packed::Serializer::new(&mut bytes);
        let serializer = if choices.one_in(3) { serializer.packed_format() } else { serializer };
        let mut serializer = if choices.one_in(3) { serializer.legacy_enums() } else { serializer };
        self.serialize(&mut serializer).expect("a model can be written");
        bytes
    }

    pub fn new(c: &mut Choices<'_>, depth: usize) -> Model {
        let inner = |c: &mut Choices<'_>| Model::new(c, depth - 1);
        match c.below(if depth == 0 { 11 } else { 19 }) {
            0 => Model::Unit,
            1 => Model::Bool(c.one_in(2)),
            2 => Model::Unsigned(c.bits() as u8, c.bits() as u16, c.bits() as u32, c.bits(), c.bits().into()),
            3 => Model::Signed {
                a: c.bits() as i8,
                b: c.bits() as i16,
                c: c.bits() as i32,
                d: c.bits() as i64,
                e: !i128::from(c.bits()),
            },
            4 => Model::Floats(c.float() as f32, c.float()),
            5 => Model::Char(char::from_u32(c.bits() as u32).unwrap_or('é')),
            6 => Model::Text(c.text().repeat(c.below(8))),
            7 => Model::Bytes(ByteBuf::from(c.text())),
            8 => Model::Empty((), Nothing),
            9 => Model::Displayed(c.text()),
            10 => Model::Skipping(BTreeMap::new()),
            11 => Model::Maybe(c.one_in(2).then(|| inner(c).into())),
            12 => Model::Wrapper(Wrapper(inner(c).into())),
            13 => Model::Couple(Couple(inner(c).into(), c.bits() as u8)),
            14 => Model::Fields(Fields { first: c.one_in(2).then_some(7), second: inner(c).into() }),
            15 => Model::Seq(c.several(5, inner)),
            16 => Model::Map(c.several(4, |c| (c.text(), inner(c))).into_iter().collect()),
            17 => Model::Unsized(c.several(4, inner)),
            _ => Model::UnsizedMap(c.several(4, |c| (c.bits(), inner(c))).into_iter().collect()),
        }
    }
}

/// A struct with the keys that `Choices::item` uses, which takes most of what that makes.
#[derive(Debug, Deserialize)]
pub struct Row {
    id: Option<Loose>,
    name: Option<IgnoredAny>,
    #[serde(alias = "Pair")]
    next: Option<Loose>,
}

/// Goes through serde's buffer.
#[derive(Debug, Deserialize)]
#[serde(untagged)]
pub enum Loose {
    Number(u32),
    Text(String),
    Rows(Vec<Row>),
    Other(IgnoredAny),
}

#[derive(Debug, Deserialize)]
pub struct Flattened {
    id: Option<Loose>,
    #[serde(flatten)]
    rest: BTreeMap<String, Loose>,
}

#[derive(Debug, Deserialize)]
pub enum Variants {
    Unit,
    Pair(Loose, Loose),
    Rest(Option<Loose>),
    #[serde(rename = "next")]
    Next {
        id: Option<Loose>,
    },
}
