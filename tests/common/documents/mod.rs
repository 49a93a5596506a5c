//! Types for the corpus documents and for generated ones, shared by the tests and the benchmark.
//!
//! Each is generic over its string type, and exists twice: `plain` has no marks, `marked` has.
#![allow(dead_code)]

pub mod generate;
pub mod sets;

pub mod plain {
    macro_rules! structs {
        ($($(#[$outer:meta])* $name:ident $(<$s:ident>)? { $($(#[$inner:meta])* $field:ident: $type:ty $(=> $($mark:ident)+)?,)* })*) => {$(
            #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
            $(#[$outer])*
            pub struct $name $(<$s = String>)? { $($(#[$inner])* pub $field: $type,)* }
        )*};
    }
    include!("twitter.rs");
    include!("types.rs");
}

pub mod marked {
    macro_rules! structs {
        ($($(#[$outer:meta])* $name:ident $(<$s:ident>)? { $($(#[$inner:meta])* $field:ident: $type:ty $(=> $($mark:ident)+)?,)* })*) => {$(
            #[serde_packed::packed]
            #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
            $(#[$outer])*
            pub struct $name $(<$s = String>)? { $($(#[$inner])* $(#[packed($($mark),+)])? pub $field: $type,)* }
        )*};
    }
    include!("twitter.rs");
    include!("types.rs");
}

/// The names of "the six documents" in the corpus folder.
pub const SIX: [&str; 6] = ["twitter", "citm_catalog", "canada", "apache_builds", "instruments", "cellphones"];

/// A JSON text as CBOR, with its key order kept.
pub fn json_to_cbor(json: &str) -> Vec<u8> {
    let value: serde_json::Value = serde_json::from_str(json).expect("the text is JSON");
    serde_cbor_2::to_vec(&value).expect("JSON can be written as CBOR")
}

/// A document of the corpus as CBOR.
pub fn load(corpus: &std::path::Path, name: &str) -> Vec<u8> {
    let path = corpus.join(format!("{name}.json"));
    json_to_cbor(&std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display())))
}

/// The messages of `things.ndjson` as CBOR: the odd-numbered lines, and the even-numbered ones.
pub fn things(corpus: &std::path::Path) -> [Vec<Vec<u8>>; 2] {
    let lines = std::fs::read_to_string(corpus.join("things.ndjson")).expect("the corpus has things.ndjson");
    [0, 1].map(|first| lines.lines().skip(first).step_by(2).map(json_to_cbor).collect())
}
