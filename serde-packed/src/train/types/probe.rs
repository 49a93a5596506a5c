//! The deserializer that leads a type along one path, and notes the container at its end.

use super::filler::Filler;
use super::places::Label;
use super::stop::{Stop, TracedVariant, Tracing};
use super::{Move, TypeSearch};
use crate::{guess, names};
use serde::de::value::BorrowedStrDeserializer;
use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

/// The later elements of a longer tuple are left out. Only an array has so many, and those are all of one type.
const LONGEST_TUPLE: usize = 64;

pub struct Probe<'s> {
    search: &'s mut TypeSearch,
    /// What is left of the path.
    steps: &'s [Move],
    /// The name of the type that is being read, and of the variant whose content this is, if it is one.
    type_name: &'static str,
    variant: &'static str,
}

impl<'s> Probe<'s> {
    pub(super) fn new(search: &'s mut TypeSearch, steps: &'s [Move], type_name: &'static str) -> Self {
        Probe { search, steps, type_name, variant: "" }
    }

    /// Takes the next step. If the path ends at this container, and that is new, `add` adds the paths into it.
    fn step<'de, V: Visitor<'de>>(
        &mut self,
        names: &'static [&'static str],
        add: &dyn Fn(&mut TypeSearch),
    ) -> Result<Move, Stop> {
        self.step_at([guess::name_of::<V>(), guess::name_of::<V::Value>()], names, add)
    }

    fn step_at(
        &mut self,
        types: [&'static str; 2],
        names: &'static [&'static str],
        add: &dyn Fn(&mut TypeSearch),
    ) -> Result<Move, Stop> {
        let identity = ([types[0], types[1], core::mem::take(&mut self.variant)], names);
        let Some((&step, later)) = self.steps.split_first() else {
            if self.search.arrive_at(identity) {
                add(self.search);
            }
            return Err(Stop::Ended);
        };
        self.steps = later;
        Ok(step)
    }

    /// Takes the step into one of some things that have no names, and gives its number.
    fn step_into<'de, V: Visitor<'de>>(&mut self, labels: &[Label]) -> Result<usize, Stop> {
        let add = |search: &mut TypeSearch| {
            labels.iter().enumerate().for_each(|(index, &label)| search.go_into(index, label))
        };
        match self.step::<V>(&[], &add)? {
            Move::Into(index) => Ok(index),
            _ => Err(Stop::Ended),
        }
    }

    /// Ends at a value that has no names in it.
    fn leaf<T>(self) -> Result<T, Stop> {
        self.search.has_arrived = true;
        Err(Stop::Ended)
    }

    fn hidden<T>(self, reason: &str) -> Result<T, Stop> {
        self.search.hide(self.type_name, reason);
        Err(Stop::Ended)
    }
}

impl<'de> Tracing<'de> for Probe<'_> {
    fn give_to<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Stop> {
        seed.deserialize(Probe { type_name: guess::name_of::<S::Value>(), ..self })
    }
}

macro_rules! leaves {
    ($($method:ident($($hint:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $hint,)* _: V) -> Result<V::Value, Stop> {
            self.leaf()
        }
    )*};
}

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = Stop;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        if guess::is_of_serde::<V>() || guess::is_struct(&visitor) {
            return self.hidden("it is an untagged enum, or one with `tag`");
        }
        // The type takes whatever comes, as a `Value` does, and so has no names.
        self.leaf()
    }

    fn deserialize_option<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Stop> {
        self.step_into::<V>(&[Label::Inside])?;
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(mut self, name: &'static str, visitor: V) -> Result<V::Value, Stop> {
        if name == names::RAW || name == names::SIMPLE {
            return self.leaf();
        }
        self.step_into::<V>(&[Label::Inside])?;
        if name == names::REQUIRED {
            let tag = TracedVariant::required_by(&visitor, self);
            return visitor.visit_enum(tag);
        }
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        self.deserialize_tuple(1, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(mut self, len: usize, visitor: V) -> Result<V::Value, Stop> {
        let goal = self.step_into::<V>(&[Label::Number; LONGEST_TUPLE][..len.min(LONGEST_TUPLE)])?;
        visitor.visit_seq(MadeUpMembers { probe: Some(self), names: &[], goal, next: 0 })
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        self.deserialize_tuple(len, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Stop> {
        if guess::is_struct(&visitor) || guess::is_derived_visitor::<V>() {
            return self.hidden("it has a field with `flatten`");
        }
        let goal = self.step_into::<V>(&[Label::Unreachable, Label::Any])?;
        visitor.visit_map(MadeUpMembers { probe: Some(self), names: &[], goal, next: 0 })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        mut self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        match self.step::<V>(fields, &|search| search.add_struct(fields))? {
            Move::Into(index) => {
                return visitor.visit_map(MadeUpMembers {
                    probe: Some(self),
                    names: &[fields[index]],
                    goal: 1,
                    next: 0,
                })
            }
            // A struct that gets a field twice says what that is really called.
            Move::CheckName { number, name } => {
                let probe = Some(Probe::new(self.search, &[], ""));
                let twice = MadeUpMembers { probe, names: &[fields[name]; 2], goal: 3, next: 0 };
                if let Err(Stop::Duplicate(real_name)) = visitor.visit_map(twice) {
                    self.search.structs[number].is_alias[name] = real_name != fields[name];
                }
            }
            Move::CheckKey { number, position } => {
                if let Err(Stop::Key(key)) = visitor.visit_u64(position as u64) {
                    self.search.structs[number].integers[position] = Some(key);
                }
            }
        }
        Err(Stop::Ended)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        mut self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        let add = |search: &mut TypeSearch| {
            // The variants of ciborium's tags are never written.
            search.variants.extend(variants.iter().filter(|_| name != names::ciborium::ENUM));
            // The visitor of a `#[keyed]` enum holds its keys, which are written in place of the names.
            let label = |variant| if size_of::<V>() == 0 { Label::Name(variant) } else { Label::Number };
            variants.iter().enumerate().for_each(|(index, variant)| search.go_into(index, label(variant)));
        };
        let Move::Into(index) = self.step::<V>(variants, &add)? else { return Err(Stop::Ended) };
        visitor.visit_enum(TracedVariant(
            BorrowedStrDeserializer::new(variants[index]),
            Probe { variant: variants[index], ..self },
        ))
    }

    fn is_human_readable(&self) -> bool {
        false
    }

    leaves! {
        deserialize_bool() deserialize_char() deserialize_f32() deserialize_f64()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_str() deserialize_string() deserialize_bytes() deserialize_byte_buf()
        deserialize_unit() deserialize_unit_struct(&'static str) deserialize_identifier() deserialize_ignored_any()
    }
}

/// The elements of a tuple, or the keys and values of a map in turn. The probe goes into the one with the number
/// `goal`, and those before it are made up.
struct MadeUpMembers<'s, 'n> {
    probe: Option<Probe<'s>>,
    /// The keys, if it is a struct.
    names: &'n [&'static str],
    goal: usize,
    next: usize,
}

impl<'de> SeqAccess<'de> for MadeUpMembers<'_, '_> {
    type Error = Stop;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        self.next += 1;
        match &mut self.probe {
            Some(probe) if self.next <= self.goal => {
                Filler::new(&mut probe.search.filler, self.next).give_to(seed).map(Some)
            }
            probe => probe.take().map(|probe| probe.give_to(seed)).transpose(),
        }
    }
}

impl<'de> MapAccess<'de> for MadeUpMembers<'_, '_> {
    type Error = Stop;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        let Some(name) = self.names.get(self.next / 2) else { return self.next_element_seed(seed) };
        self.next += 1;
        seed.deserialize(BorrowedStrDeserializer::new(name)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Stop> {
        self.next_element_seed(seed)?.ok_or(Stop::Ended)
    }
}
