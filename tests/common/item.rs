//! CBOR data as a tree that loses nothing. It reads and writes with ciborium-ll, not with our code.

use ciborium_ll::{Decoder, Encoder, Header};

#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Item {
    Integer(i128),
    Bytes(Vec<u8>),
    Text(String),
    Array(Vec<Item>),
    Map(Vec<(Item, Item)>),
    Tag(u64, Box<Item>),
    Simple(u8),
    /// The bits of an `f64`.
    Float(u64),
    /// An array, map or string that is written with an indefinite length. Never decoded.
    Indefinite(Box<Item>),
}

pub const UNDEFINED: Item = Item::Simple(23);

pub fn tag(number: u64, content: Item) -> Item {
    Item::Tag(number, Box::new(content))
}

impl Item {
    pub fn decode(bytes: &[u8]) -> Item {
        let mut decoder = Decoder::from(bytes);
        let item = read(&mut decoder).expect("an item, not a break");
        assert_eq!(decoder.offset(), bytes.len(), "one item");
        item
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write(&mut bytes, false);
        bytes
    }

    fn write(&self, out: &mut Vec<u8>, indefinite: bool) {
        let head = |out: &mut Vec<u8>, header: Header| Encoder::from(out).push(header).expect("a Vec takes anything");
        let length = |len: usize| (!indefinite).then_some(len);
        match self {
            Item::Integer(n @ 0..) => head(out, Header::Positive(*n as u64)),
            Item::Integer(n) => head(out, Header::Negative(!n as u64)),
            Item::Bytes(_) | Item::Text(_) if indefinite => {
                head(out, if matches!(self, Item::Text(_)) { Header::Text(None) } else { Header::Bytes(None) });
                self.write(out, false);
            }
            Item::Bytes(bytes) => Encoder::from(out).bytes(bytes, None).expect("a Vec takes anything"),
            Item::Text(text) => Encoder::from(out).text(text, None).expect("a Vec takes anything"),
            Item::Array(items) => {
                head(out, Header::Array(length(items.len())));
                items.iter().for_each(|item| item.write(out, false));
            }
            Item::Map(pairs) => {
                head(out, Header::Map(length(pairs.len())));
                pairs.iter().flat_map(|(key, value)| [key, value]).for_each(|item| item.write(out, false));
            }
            Item::Tag(number, content) => {
                head(out, Header::Tag(*number));
                content.write(out, false);
            }
            Item::Simple(n) => head(out, Header::Simple(*n)),
            Item::Float(bits) => head(out, Header::Float(f64::from_bits(*bits))),
            Item::Indefinite(item) => {
                item.write(out, true);
                head(out, Header::Break);
            }
        }
    }

    /// Applies `change` to each item, from the leaves up.
    pub fn map(self, change: &impl Fn(Item) -> Item) -> Item {
        change(match self {
            Item::Array(items) => Item::Array(items.into_iter().map(|item| item.map(change)).collect()),
            Item::Map(pairs) => {
                Item::Map(pairs.into_iter().map(|(key, value)| (key.map(change), value.map(change))).collect())
            }
            Item::Tag(number, content) => tag(number, content.map(change)),
            Item::Indefinite(item) => return item.map(change),
            leaf => leaf,
        })
    }

    pub fn unordered(self) -> Item {
        self.map(&|mut item| {
            if let Item::Map(pairs) = &mut item {
                pairs.sort();
            }
            item
        })
    }

    /// What is left of it in serde's data model, which has no `undefined`.
    pub fn in_serde(self) -> Item {
        self.map(&|item| match item {
            UNDEFINED => Item::Simple(22),
            Item::Float(bits) if f64::from_bits(bits).is_nan() => Item::Float(f64::NAN.to_bits()),
            other => other,
        })
    }

    pub fn get(&self, key: &str) -> Option<&Item> {
        let Item::Map(pairs) = self else { return None };
        pairs.iter().find(|(own, _)| matches!(own, Item::Text(own) if own == key)).map(|(_, value)| value)
    }
}

/// `None` at a break.
fn read(decoder: &mut Decoder<&[u8]>) -> Option<Item> {
    let items = |decoder: &mut Decoder<&[u8]>, count: Option<usize>| -> Vec<Item> {
        std::iter::from_fn(|| read(decoder)).take(count.unwrap_or(usize::MAX)).collect()
    };
    Some(match decoder.pull().expect("a well-formed head") {
        Header::Positive(n) => Item::Integer(n.into()),
        Header::Negative(n) => Item::Integer(!i128::from(n)),
        Header::Float(value) => Item::Float(value.to_bits()),
        Header::Simple(n) => Item::Simple(n),
        Header::Tag(number) => tag(number, read(decoder)?),
        Header::Break => return None,
        Header::Bytes(len) => Item::Bytes(content(decoder, len)),
        Header::Text(len) => Item::Text(String::from_utf8(content(decoder, len)).expect("text")),
        Header::Array(len) => Item::Array(items(decoder, len)),
        Header::Map(len) => Item::Map(
            items(decoder, len.map(|len| 2 * len)).chunks(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect(),
        ),
    })
}

/// The bytes of a string. Chunks are joined first, since we take a character that is split, as serde_cbor does.
fn content(decoder: &mut Decoder<&[u8]>, len: Option<usize>) -> Vec<u8> {
    let mut bytes = vec![0; len.unwrap_or(0)];
    ciborium_io::Read::read_exact(decoder, &mut bytes).expect("its bytes");
    while let Some(Header::Bytes(chunk) | Header::Text(chunk)) = len.is_none().then(|| decoder.pull().expect("a chunk"))
    {
        bytes.extend(content(decoder, chunk));
    }
    bytes
}
