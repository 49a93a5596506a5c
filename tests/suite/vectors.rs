//! The rows of `data/packed.json`, through `unpack` and through serde.

use crate::common::{any::Any, item::Item, notation::hex};
use serde::Deserialize;
use serde_packed::tags::Simple;
use serde_packed::{Dictionary, ErrorKind, StandIn, Unpacker};
use std::collections::BTreeMap;

#[derive(Deserialize)]
struct Row {
    name: String,
    dialect: String,
    auto: bool,
    packed: String,
    original: Option<String>,
    error: Option<String>,
    #[serde(default)]
    tolerant: bool,
    #[serde(default)]
    stand_ins: bool,
    environment: Option<Tables>,
    #[serde(default)]
    sources: BTreeMap<String, Tables>,
}

#[derive(Deserialize)]
struct Tables {
    shared: String,
    arguments: String,
}

impl Tables {
    fn dictionary(&self) -> Dictionary {
        let file = [&b"\xa2\x66shared"[..], &hex(&self.shared), b"\x69arguments", &hex(&self.arguments)].concat();
        Dictionary::from_slice(&file).unwrap()
    }
}

fn kind(name: &str) -> ErrorKind {
    match name {
        "unpopulated" => ErrorKind::Unpopulated,
        "loop" => ErrorKind::Loop,
        "operands" => ErrorKind::Operands,
        "function" => ErrorKind::Function,
        "utf8" => ErrorKind::Utf8,
        "splice" => ErrorKind::Splice,
        "reserved" => ErrorKind::Reserved,
        "setup" => ErrorKind::Setup,
        _ => panic!("unknown kind {name}"),
    }
}

fn check(row: &Row, unpacker: &Unpacker) {
    let (packed, name) = (hex(&row.packed), &row.name);
    let mut reads = vec![unpacker.from_slice::<Any>(&packed), unpacker.from_reader(&packed[..])];
    let Some(original) = &row.original else {
        let errors = reads.into_iter().map(Result::unwrap_err).chain([unpacker.unpack(&packed).unwrap_err()]);
        return errors.for_each(|error| assert_eq!(error.kind(), kind(row.error.as_ref().unwrap()), "{name}: {error}"));
    };
    let original = Item::decode(&hex(original)).unordered();
    assert_eq!(Item::decode(&unpacker.unpack(&packed).expect(name)).unordered(), original, "{name}");
    // Serde's data model has no simple values, so these two need a type that asks for them.
    match name.as_str() {
        "simple values above 15 are data" => {
            assert_eq!(unpacker.from_slice(&packed).ok(), Some((Simple(16), Simple(255), 1)))
        }
        "draft-18 with A=12 B=8 C=8" => {
            assert_eq!(
                unpacker.from_slice(&packed).ok(),
                Some(("p11", Simple(12), "p12", s("p0x"), s("xp0"), s("p8x")))
            );
        }
        _ => {
            // Only with the feature `tags` does a map keep its unresolved pairs, and no row has any.
            for read in reads.drain(..) {
                assert_eq!(read.expect(name).0.unordered(), original.clone().in_serde().unordered(), "{name}");
            }
        }
    }
}

fn s(text: &str) -> String {
    text.into()
}

#[test]
fn every_row_holds() {
    let rows: Vec<Row> = serde_json::from_str(include_str!("../data/packed.json")).unwrap();
    assert_eq!(rows.len(), 116);
    for row in &rows {
        let named = row.sources.iter().map(|(uri, tables)| tables.dictionary().with_source(uri));
        let dictionaries: Vec<Dictionary> = named.chain(row.environment.iter().map(Tables::dictionary)).collect();
        let all = [StandIn::Base64Url, StandIn::Base64, StandIn::UpperHex, StandIn::LowerHex];
        let unpacker = Unpacker::new().tolerant(row.tolerant).stand_ins(if row.stand_ins { &all } else { &[] });
        let unpacker = dictionaries.iter().fold(unpacker, Unpacker::dictionary);
        check(row, &unpacker.clone().dialect(row.dialect.parse().unwrap()));
        if row.auto {
            check(row, &unpacker);
        }
    }
}
