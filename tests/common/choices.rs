//! Turning bytes into choices, so that property tests and fuzz targets can share their generators.

use super::item::{tag, Item, UNDEFINED};

pub struct Choices<'a> {
    bytes: std::slice::Iter<'a, u8>,
    /// What has been made so far, to be repeated.
    made: Vec<Item>,
    /// Whether to make what is reserved for packing.
    pub reserved: bool,
}

const KEYS: [&str; 8] = ["id", "name", "tags", "kind", "next", "Pair", "Rest", "a rather long key"];
const WORDS: [&str; 12] = [
    "",
    "https://example.com/",
    "a",
    "é",
    "ê",
    "日本語",
    "/index.html",
    "Hello World ",
    "-",
    "2013-03-21T20:04:",
    "00Z",
    "Unit",
];
const TAGS: [u64; 16] = [0, 1, 2, 4, 21, 24, 32, 33, 40, 41, 65, 105, 106, 114, 258, 55799];
const RESERVED_TAGS: [u64; 12] = [6, 51, 113, 128, 143, 213, 216, 224, 1113, 1115, 28672, 57343];

impl<'a> Choices<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Choices { bytes: bytes.iter(), made: Vec::new(), reserved: false }
    }

    /// 0 once the bytes run out, which ends every recursion.
    pub fn below(&mut self, bound: usize) -> usize {
        self.bytes.next().map_or(0, |&byte| usize::from(byte) % bound)
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    /// A number of any width, often at the edge of one.
    pub fn bits(&mut self) -> u64 {
        let edge = self.pick(&[0, 23, 255, 65_535, u32::MAX.into(), i64::MAX as u64, u64::MAX]);
        match self.below(3) {
            0 => edge,
            1 => edge.wrapping_add(1),
            _ => (0..=self.below(8)).fold(0, |bits, _| bits << 8 | self.below(256) as u64),
        }
    }

    pub fn float(&mut self) -> f64 {
        match self.below(4) {
            0 => {
                self.pick(&[0.0, -0.0, 1.0, 1.5, 65504.0, 1e5, 8.95, 6e-8, f64::NAN, f64::INFINITY, f64::NEG_INFINITY])
            }
            1 => f32::from_bits(self.bits() as u32).into(),
            2 => self.below(256) as f64 / 16.0,
            _ => f64::from_bits(self.bits()),
        }
    }

    pub fn text(&mut self) -> String {
        (0..self.below(5)).map(|_| self.pick(&WORDS)).collect()
    }

    pub fn several<T>(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.below(most + 1)).map(|_| make(self)).collect()
    }

    /// Any data, with much that repeats.
    pub fn item(&mut self, depth: usize) -> Item {
        let item = match self.below(if depth == 0 { 9 } else { 18 }) {
            0 => Item::Integer(self.below(4) as i128),
            1 => Item::Integer(if self.one_in(2) { !i128::from(self.bits()) } else { self.bits().into() }),
            2..=4 => Item::Text(self.text()),
            5 => Item::Bytes(self.text().into()),
            6 => Item::Float(self.float().to_bits()),
            7 if self.reserved && self.one_in(4) => Item::Simple(self.pick(&[0, 15, 16, 19, 32, 255])),
            7 => self.pick(&[Item::Simple(20), Item::Simple(21), Item::Simple(22), UNDEFINED]),
            8..=10 if !self.made.is_empty() => {
                let index = self.below(self.made.len());
                return self.made[index].clone();
            }
            8..=12 => Item::Array(self.several(6, |this| this.item(depth.saturating_sub(1)))),
            13 => Item::Map(self.several(3, |this| (this.item(depth - 1), this.item(depth - 1)))),
            14 => {
                let number = if self.reserved && self.one_in(4) { self.pick(&RESERVED_TAGS) } else { self.pick(&TAGS) };
                tag(number, self.item(depth - 1))
            }
            15 => {
                let base: Vec<Item> = KEYS.map(|_| self.item(0)).into();
                Item::Array(self.several(9, |this| this.row(Some(&base), depth - 1)))
            }
            _ => self.row(None, depth - 1),
        };
        let may_be_indefinite = matches!(item, Item::Array(_) | Item::Map(_) | Item::Text(_) | Item::Bytes(_));
        let item = if may_be_indefinite && self.one_in(12) { Item::Indefinite(item.into()) } else { item };
        if item.encode().len() < 200 {
            self.made.push(item.clone());
        }
        item
    }

    /// A map with most of the usual keys, and with most of `base` for their values.
    fn row(&mut self, base: Option<&[Item]>, depth: usize) -> Item {
        let keys = if self.one_in(3) { self.below(256) } else { 255 };
        let mut pair = |(i, key): (usize, &&str)| {
            let value = base.filter(|_| !self.one_in(5)).map_or_else(|| self.item(depth), |base| base[i].clone());
            (Item::Text(key.to_string()), value)
        };
        Item::Map(KEYS.iter().enumerate().filter(|(i, _)| keys >> i & 1 == 1).map(&mut pair).collect())
    }
}

/// Whether cargo-fuzz has built this.
#[allow(unexpected_cfgs)]
pub const IS_FUZZING: bool = cfg!(fuzzing);

/// The checks to make of an input. A test makes them all. The fuzzer makes one, which depends on the input, so that it
/// gets through thousands of inputs a second.
pub fn sampled<'c, T>(checks: &'c [T], input: &[u8]) -> &'c [T] {
    if !IS_FUZZING || checks.is_empty() {
        return checks;
    }
    let hash = input.iter().fold(checks.len() as u32, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    std::slice::from_ref(&checks[(hash >> 8) as usize % checks.len()])
}
