//! Each kind of input against each target type, where we take more than serde_cbor does.
//!
//! Every cell is the value that is listed here, or an error. The migration page must list exactly
//! the cells in which serde_cbor_2 gives something else.

use crate::common::notation::cbor;
use crate::wrong_data::each_form;
use serde::de::DeserializeOwned;
use serde::Deserialize;
use serde_bytes::ByteBuf;
use serde_packed::Unpacker;
use std::fmt::Debug;

#[derive(Debug, Deserialize)]
enum Enum {
    A,
    B,
}

#[derive(Debug, Deserialize)]
#[allow(dead_code)]
struct Struct {
    a: u8,
}

/// Goes through serde's buffer.
#[derive(Debug, Deserialize)]
#[serde(untagged)]
#[allow(dead_code)]
enum Untagged {
    Integer(i64),
    Bytes(ByteBuf),
}

/// A target's name, and what we and serde_cbor_2 make of an input. `None` is an error.
type Cell = (&'static str, Option<String>, Option<String>);

fn cell<Ours: DeserializeOwned + Debug, Theirs: DeserializeOwned + Debug>(name: &'static str, bytes: &[u8]) -> Cell {
    let ours = each_form::<Ours>(&Unpacker::new(), bytes).ok().map(|value| format!("{value:?}"));
    (name, ours, serde_cbor_2::from_slice::<Theirs>(bytes).ok().map(|value| format!("{value:?}")))
}

fn row(bytes: &[u8]) -> Vec<Cell> {
    macro_rules! cells {
        ($($type:ty),*) => { vec![$(cell::<$type, $type>(stringify!($type), bytes)),*] };
    }
    let mut cells = cells!(
        u8,
        u64,
        i64,
        u128,
        i128,
        f64,
        bool,
        (),
        String,
        ByteBuf,
        Option<u8>,
        Enum,
        Struct,
        Untagged,
        Vec<u8>,
        [u8; 2],
        Vec<u16>,
        Vec<i8>,
        Vec<f32>,
        Vec<bool>,
        Vec<Enum>
    );
    if !cfg!(feature = "tags") {
        cells.push(cell::<serde_packed::Value, serde_cbor_2::Value>("Value", bytes));
    }
    cells
}

/// Each input, and the cells that are no error: targets, and the value that each of them gets.
const TABLE: &[(&str, &[(&str, &str)])] = &[
    (
        "h'0100'",
        &[("ByteBuf|Vec<u8>|[u8; 2]", "[1, 0]"), ("String", r#""\u{1}\0""#), ("Untagged|Value", "Bytes([1, 0])")],
    ),
    ("h''", &[("ByteBuf|Vec<u8>", "[]"), ("String", r#""""#), ("Untagged|Value", "Bytes([])")]),
    ("24(h'01ff')", &[("ByteBuf|Vec<u8>|[u8; 2]", "[1, 255]"), ("Untagged|Value", "Bytes([1, 255])")]),
    (
        "2(h'01ff')",
        &[("u64|i64|u128|i128", "511"), ("f64", "511.0"), ("ByteBuf", "[1, 255]"), ("Untagged|Value", "Integer(511)")],
    ),
    ("3(h'ff')", &[("i64|i128", "-256"), ("f64", "-256.0"), ("ByteBuf", "[255]"), ("Untagged|Value", "Integer(-256)")]),
    (
        "2(h'800000000000000000')",
        &[
            ("u128|i128", "2361183241434822606848"),
            ("ByteBuf", "[128, 0, 0, 0, 0, 0, 0, 0, 0]"),
            ("Value", "Integer(2361183241434822606848)"),
        ],
    ),
    (
        "64(h'01ff')",
        &[
            ("ByteBuf|Vec<u8>|[u8; 2]|Vec<u16>", "[1, 255]"),
            ("Vec<f32>", "[1.0, 255.0]"),
            ("Untagged|Value", "Bytes([1, 255])"),
        ],
    ),
    (
        "69(h'ff000001')",
        &[
            ("Vec<u16>", "[255, 256]"),
            ("Vec<f32>", "[255.0, 256.0]"),
            ("ByteBuf", "[255, 0, 0, 1]"),
            ("Untagged|Value", "Bytes([255, 0, 0, 1])"),
        ],
    ),
    (
        "72(h'ff')",
        &[("Vec<i8>", "[-1]"), ("Vec<f32>", "[-1.0]"), ("ByteBuf", "[255]"), ("Untagged|Value", "Bytes([255])")],
    ),
    (
        "85(h'0000c03f')",
        &[("Vec<f32>", "[1.5]"), ("ByteBuf", "[0, 0, 192, 63]"), ("Untagged|Value", "Bytes([0, 0, 192, 63])")],
    ),
    ("69(h'ff')", &[("ByteBuf", "[255]"), ("Untagged|Value", "Bytes([255])")]),
    (
        "1(1)",
        &[
            ("u8|u64|i64|u128|i128", "1"),
            ("f64", "1.0"),
            ("Option<u8>", "Some(1)"),
            ("Enum", "B"),
            ("Untagged|Value", "Integer(1)"),
        ],
    ),
    ("1(true)", &[("bool", "true"), ("Value", "Bool(true)")]),
    ("1(null)", &[("()", "()"), ("Value", "Null")]),
    ("undefined", &[("()", "()"), ("Option<u8>", "None"), ("Value", "Null")]),
    (
        "32('A')",
        &[
            ("String", r#""A""#),
            ("ByteBuf", "[65]"),
            ("Enum", "A"),
            ("Untagged", "Bytes([65])"),
            ("Value", r#"Text("A")"#),
        ],
    ),
    (
        "41([1, 0])",
        &[
            ("ByteBuf|Vec<u8>|[u8; 2]|Vec<u16>|Vec<i8>", "[1, 0]"),
            ("Vec<f32>", "[1.0, 0.0]"),
            ("Vec<Enum>", "[B, A]"),
            ("Untagged", "Bytes([1, 0])"),
            ("Value", "Array([Integer(1), Integer(0)])"),
        ],
    ),
    ("55799({'A': null})", &[("Enum", "A"), ("Value", r#"Map({Text("A"): Null})"#)]),
    ("55799({'a': 1})", &[("Struct", "Struct { a: 1 }"), ("Value", r#"Map({Text("a"): Integer(1)})"#)]),
    ("25(1)", &[]),
];

#[test]
fn each_cell_is_the_right_value_or_an_error() {
    for (input, values) in TABLE {
        for (target, ours, _) in row(&cbor(input)) {
            let listed = values.iter().find(|(targets, _)| targets.split('|').any(|name| name == target));
            assert_eq!(ours.as_deref(), listed.map(|(_, value)| *value), "{input} as {target}");
        }
    }
}

#[test]
#[cfg(not(feature = "tags"))]
fn the_migration_page_lists_exactly_the_cells_that_differ() {
    let shown = |value: &Option<String>| value.as_ref().map_or("An error".into(), |value| format!("`{value}`"));
    let mut table = String::from("| Input | Target | serde_cbor | Here |\n|---|---|---|---|\n");
    for (input, _) in TABLE {
        let mut differences: Vec<(Vec<String>, String, String)> = Vec::new();
        for (target, ours, theirs) in row(&cbor(input)).iter().filter(|(_, ours, theirs)| ours != theirs) {
            let (target, theirs, ours) = (format!("`{target}`"), shown(theirs), shown(ours));
            match differences.iter_mut().find(|known| known.1 == theirs && known.2 == ours) {
                Some(known) => known.0.push(target),
                None => differences.push((vec![target], theirs, ours)),
            }
        }
        for (targets, theirs, ours) in differences {
            table += &format!("| `{input}` | {} | {theirs} | {ours} |\n", targets.join(", "));
        }
    }
    assert!(include_str!("../../docs/migration.md").contains(&format!("\n{table}\n")), "the table should be\n{table}");
}
