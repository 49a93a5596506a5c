//! Enough of diagnostic notation to write test inputs in. Text may have single quotes.

use super::item::{tag, Item};

pub fn cbor(notation: &str) -> Vec<u8> {
    let mut rest = notation;
    let item = parse(&mut rest);
    assert_eq!(rest.trim(), "", "in {notation}");
    item.encode()
}

pub fn hex(digits: &str) -> Vec<u8> {
    let byte = |at: usize| u8::from_str_radix(&digits[at..at + 2], 16).expect("hex digits");
    (0..digits.len()).step_by(2).map(byte).collect()
}

fn take(rest: &mut &str, token: &str) -> bool {
    rest.trim_start().strip_prefix(token).map(|after| *rest = after).is_some()
}

fn until<'a>(rest: &mut &'a str, end: char) -> &'a str {
    let (before, after) = rest.split_once(end).expect("a closing mark");
    *rest = after;
    before
}

fn parse(rest: &mut &str) -> Item {
    for (word, number) in [("false", 20), ("true", 21), ("null", 22), ("undefined", 23)] {
        if take(rest, word) {
            return Item::Simple(number);
        }
    }
    for (open, close) in [("[", "]"), ("{", "}")] {
        if take(rest, open) {
            let (indefinite, mut items) = (take(rest, "_"), Vec::new());
            while !take(rest, close) {
                items.push(parse(rest));
                let _ = take(rest, ",") || take(rest, ":");
            }
            let pairs = || items.chunks(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect();
            let item = if open == "{" { Item::Map(pairs()) } else { Item::Array(items) };
            return if indefinite { Item::Indefinite(item.into()) } else { item };
        }
    }
    if take(rest, "simple(") {
        return Item::Simple(until(rest, ')').parse().expect("a simple value"));
    } else if take(rest, "h'") {
        return Item::Bytes(hex(until(rest, '\'')));
    } else if take(rest, "'") {
        return Item::Text(until(rest, '\'').into());
    }
    let number = rest.trim_start();
    let (number, after) = number.split_at(number.find(|c: char| !"-.0123456789".contains(c)).unwrap_or(number.len()));
    *rest = after;
    if take(rest, "(") {
        let item = tag(number.parse().expect("a tag number"), parse(rest));
        assert!(take(rest, ")"), "at {rest}");
        return item;
    }
    number.parse().map_or_else(|_| Item::Float(number.parse::<f64>().expect(after).to_bits()), Item::Integer)
}
