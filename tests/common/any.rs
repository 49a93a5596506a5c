//! Reading any item through serde, with its tags and the order of its maps.

use super::item::{tag, Item};
use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_packed::tags::Tagged;
use std::fmt;

#[derive(Debug, PartialEq)]
pub struct Any(pub Item);

impl<'de> Deserialize<'de> for Any {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Any, D::Error> {
        deserializer.deserialize_newtype_struct(tagged_name(), Outer).map(Any)
    }
}

/// The name by which `Tagged` asks for a tag. `Tagged<Any>` would never stop asking.
fn tagged_name() -> &'static str {
    struct Spy<'a>(&'a mut &'static str);
    impl<'de> Deserializer<'de> for Spy<'_> {
        type Error = serde::de::value::Error;

        fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Self::Error> {
            visitor.visit_unit()
        }

        fn deserialize_newtype_struct<V: Visitor<'de>>(
            self,
            name: &'static str,
            visitor: V,
        ) -> Result<V::Value, Self::Error> {
            *self.0 = name;
            visitor.visit_unit()
        }

        serde::forward_to_deserialize_any! {
            bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct seq
            tuple tuple_struct map struct enum identifier ignored_any
        }
    }
    let mut name = "";
    Tagged::<()>::deserialize(Spy(&mut name)).expect("a unit");
    name
}

struct Outer;

macro_rules! leaves {
    ($($method:ident($value:ident: $type:ty) => $item:expr;)*) => {$(
        fn $method<E: Error>(self, $value: $type) -> Result<Item, E> {
            Ok($item)
        }
    )*};
}

impl<'de> Visitor<'de> for Outer {
    type Value = Item;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("anything")
    }

    fn visit_enum<A: serde::de::EnumAccess<'de>>(self, tagged: A) -> Result<Item, A::Error> {
        let (number, content) = tagged.variant()?;
        serde::de::VariantAccess::newtype_variant(content).map(|Any(content)| tag(number, content))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, deserializer: D) -> Result<Item, D::Error> {
        deserializer.deserialize_any(self)
    }

    leaves! {
        visit_bool(value: bool) => Item::Simple(20 + u8::from(value));
        visit_u64(n: u64) => Item::Integer(n.into());
        visit_i64(n: i64) => Item::Integer(n.into());
        visit_i128(n: i128) => Item::Integer(n);
        visit_f64(n: f64) => Item::Float(if n.is_nan() { f64::NAN } else { n }.to_bits());
        visit_str(text: &str) => Item::Text(text.into());
        visit_bytes(bytes: &[u8]) => Item::Bytes(bytes.into());
    }

    fn visit_unit<E: Error>(self) -> Result<Item, E> {
        Ok(Item::Simple(22))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Item, A::Error> {
        let (hint, mut items) = (seq.size_hint(), Vec::new());
        while let Some(Any(item)) = seq.next_element()? {
            items.push(item);
        }
        assert!(hint.is_none_or(|hint| hint == items.len()), "a size hint is exact");
        Ok(Item::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Item, A::Error> {
        let (hint, mut pairs) = (map.size_hint(), Vec::new());
        while let Some((Any(key), Any(value))) = map.next_entry()? {
            pairs.push((key, value));
        }
        assert!(hint.is_none_or(|hint| hint == pairs.len()), "a size hint is exact");
        Ok(Item::Map(pairs))
    }
}
