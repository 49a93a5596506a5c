//! The deserializer that makes up a small value of any type.
//!
//! A type may refuse a value, as a date refuses most text, and an enum's first variant may contain the enum again.
//! Each type therefore has a number that says which text, length or variant it gets. After a failure, the innermost
//! type that has another choice goes on to that, and the search tries its path again.

use super::stop::{Stop, TracedVariant, Tracing};
use crate::{guess, names};
use alloc::vec::Vec;
use serde::de::value::{BorrowedStrDeserializer, MapDeserializer};
use serde::de::{DeserializeSeed, Deserializer, SeqAccess, Visitor};

const TEXTS: [&str; 9] = [
    "1",
    "a",
    "1970-01-01T00:00:00Z",
    "1970-01-01T00:00:00",
    "1970-01-01",
    "00:00:00",
    "https://example.com/",
    "00000000-0000-0000-0000-000000000000",
    "0.0.0.0",
];
const BYTE_LENGTHS: [usize; 8] = [16, 32, 4, 6, 8, 12, 20, 64];

/// A type for which a value is being made up.
struct Frame {
    /// The type's place among the `chosen`.
    place: usize,
    /// How many choices the type has been seen to have.
    choices: usize,
}

#[derive(Default)]
pub struct Choices {
    /// The name of each type so far, its position in what is around it, and the number of its choice.
    chosen: Vec<(&'static str, usize, usize)>,
    /// The types that are being made up, the outermost first.
    open: Vec<Frame>,
    state: State,
}

#[derive(Default, PartialEq)]
enum State {
    #[default]
    NothingRefused,
    ChoiceChanged,
    NoChoiceLeft,
}

impl Choices {
    pub fn begin(&mut self) {
        self.state = State::NothingRefused;
    }

    /// Whether a value has been refused since `begin`, and the next try will be with another.
    pub fn has_other_values(&self) -> bool {
        self.state == State::ChoiceChanged
    }

    /// Begins a value of a type. False if that would be inside another of the same type.
    fn open(&mut self, type_name: &'static str, position: usize) -> bool {
        let is_recursive = self.open.iter().any(|frame| self.chosen[frame.place].0 == type_name);
        let known = self.chosen.iter().position(|chosen| (chosen.0, chosen.1) == (type_name, position));
        self.open.push(Frame { place: known.unwrap_or(self.chosen.len()), choices: 1 });
        self.chosen.extend(known.is_none().then_some((type_name, position, 0)));
        !is_recursive
    }

    fn close(&mut self, is_refused: bool) {
        if is_refused && self.state == State::NothingRefused {
            self.state = State::NoChoiceLeft;
            for frame in self.open.iter().rev().filter(|frame| frame.choices > 1) {
                let choice = &mut self.chosen[frame.place].2;
                *choice = (*choice + 1) % frame.choices;
                if *choice > 0 {
                    self.state = State::ChoiceChanged;
                    break;
                }
            }
        }
        self.open.pop();
    }

    /// Picks one of `count` alternatives for the innermost type, such as a variant. A later try picks another.
    fn choose(&mut self, count: usize) -> usize {
        let Some(frame) = self.open.last_mut() else { return 0 };
        frame.choices = frame.choices.max(count);
        self.chosen[frame.place].2 % count.max(1)
    }
}

pub struct Filler<'c> {
    choices: &'c mut Choices,
    /// The position of the value in what is around it, since the types of two fields may have the same name.
    position: usize,
}

impl<'c> Filler<'c> {
    pub fn new(choices: &'c mut Choices, position: usize) -> Self {
        Filler { choices, position }
    }
}

impl<'de> Tracing<'de> for Filler<'_> {
    fn give_to<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Stop> {
        let is_open = self.choices.open(guess::name_of::<S>(), self.position);
        let value = if is_open { seed.deserialize(Filler::new(self.choices, 0)) } else { Err(Stop::Ended) };
        self.choices.close(value.is_err());
        value.map_err(|_| Stop::Ended)
    }
}

macro_rules! constants {
    ($($visit:ident($($value:expr)?): $($method:ident($($hint:ty),*))*;)*) => {$(
        constants!(@ $visit ($($value)?) $($method($($hint),*))*);
    )*};
    (@ $visit:ident $arguments:tt $($method:ident($($hint:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $hint,)* visitor: V) -> Result<V::Value, Stop> {
            visitor.$visit $arguments
        }
    )*};
}

impl<'de> Deserializer<'de> for Filler<'_> {
    type Error = Stop;

    constants! {
        visit_u64(1): deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
            deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128();
        visit_u64(0): deserialize_identifier();
        visit_f64(1.0): deserialize_f32() deserialize_f64();
        visit_bool(false): deserialize_bool();
        visit_char('a'): deserialize_char();
        visit_unit(): deserialize_unit() deserialize_unit_struct(&'static str) deserialize_ignored_any();
        visit_none(): deserialize_option();
        visit_map(MapDeserializer::new(core::iter::empty::<((), ())>())): deserialize_map();
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        match self.choices.choose(2 + TEXTS.len()) {
            0 => visitor.visit_u64(1),
            1 => visitor.visit_unit(),
            choice => visitor.visit_borrowed_str(TEXTS[choice - 2]),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_borrowed_str(TEXTS[self.choices.choose(TEXTS.len())])
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        self.deserialize_str(visitor)
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_borrowed_bytes(&[0; 64][..BYTE_LENGTHS[self.choices.choose(BYTE_LENGTHS.len())]])
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value, Stop> {
        if name == names::REQUIRED {
            let tag = TracedVariant::required_by(&visitor, self);
            return visitor.visit_enum(tag);
        }
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        let len = self.choices.choose(2);
        self.deserialize_tuple(len, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_seq(Elements { choices: self.choices, positions: 0..len })
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        self.deserialize_tuple(len, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        self.deserialize_tuple(fields.len(), visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        let name = variants.get(self.choices.choose(variants.len())).ok_or(Stop::Ended)?;
        visitor.visit_enum(TracedVariant(BorrowedStrDeserializer::new(name), self))
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

struct Elements<'c> {
    choices: &'c mut Choices,
    positions: core::ops::Range<usize>,
}

impl<'de> SeqAccess<'de> for Elements<'_> {
    type Error = Stop;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        self.positions.next().map(|position| Filler::new(self.choices, position).give_to(seed)).transpose()
    }
}
