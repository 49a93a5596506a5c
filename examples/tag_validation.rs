//! Judges tags by what their content stands for, with a rule of the application's own.

use serde_packed::{TagRules, Unpacker, Value};

fn main() {
    let is_percentage = |content: &Value| matches!(content, Value::Integer(0..=100));
    let unpacker = Unpacker::new().tag_rules(TagRules::new().rule(7000, "a percentage", is_percentage));
    let items: [(&str, &[u8]); 5] = [
        (r#"113([["2013-03-21T20:04:"], 0(128("00Z"))])"#, b"\xd8\x71\x82\x81\x712013-03-21T20:04:\xc0\xd8\x80\x6300Z"),
        ("113([[5], 0(simple(0))])", b"\xd8\x71\x82\x81\x05\xc0\xe0"),
        ("4(72(h'fe05')), a typed array for an array", b"\xc4\xd8\x48\x42\xfe\x05"),
        ("113([[42], 7000(simple(0))])", b"\xd8\x71\x82\x81\x18\x2a\xd9\x1b\x58\xe0"),
        ("7000(200)", b"\xd9\x1b\x58\x18\xc8"),
    ];
    for (notation, bytes) in items {
        match unpacker.unpack(bytes) {
            Ok(_) => println!("{notation}\n  valid"),
            Err(error) => println!("{notation}\n  {error}"),
        }
    }
}
