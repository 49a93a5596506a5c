//! Each way in which a struct can change, wherever it is in a message.

use super::item::Item;
use super::structs::Structs;
use serde::ser::{Serialize, SerializeStruct, Serializer};
use std::cell::RefCell;
use std::collections::BTreeSet;

pub type Pairs = Vec<(Item, Item)>;

/// An item whose maps are all written as structs.
pub struct AsStruct<'a>(pub &'a Item);

/// A field's name as serde wants it. Each is leaked only once.
fn name(key: &Item) -> &'static str {
    thread_local!(static NAMES: RefCell<BTreeSet<&'static str>> = RefCell::default());
    let Item::Text(key) = key else { panic!("a field has a name") };
    NAMES.with_borrow_mut(|names| {
        let name = names.get(key.as_str()).copied().unwrap_or_else(|| key.clone().leak());
        names.insert(name);
        name
    })
}

impl Serialize for AsStruct<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Item::Map(pairs) => {
                let mut fields = serializer.serialize_struct("", pairs.len())?;
                pairs.iter().try_for_each(|(key, value)| fields.serialize_field(name(key), &AsStruct(value)))?;
                fields.end()
            }
            Item::Array(items) => serializer.collect_seq(items.iter().map(AsStruct)),
            other => Structs(other, false).serialize(serializer),
        }
    }
}

/// A message in which one field of one struct was added, moved or removed.
#[derive(Debug)]
pub struct Change {
    pub message: Item,
    /// The plain bytes of that field.
    pub field_len: usize,
    /// How many fields the struct had.
    pub old_fields: usize,
}

pub fn changes(old: &Item) -> Vec<Change> {
    let mut all = Vec::new();
    match old {
        Item::Map(pairs) => {
            all = of_fields(pairs);
            for (place, (key, value)) in pairs.iter().enumerate() {
                let around = |value| Item::Map(replaced(pairs, place, (key.clone(), value)));
                all.extend(changes(value).into_iter().map(|inner| Change { message: around(inner.message), ..inner }));
            }
        }
        Item::Array(items) => {
            for (place, item) in items.iter().enumerate() {
                let around = |item| Item::Array(replaced(items, place, item));
                all.extend(changes(item).into_iter().map(|inner| Change { message: around(inner.message), ..inner }));
            }
        }
        _ => {}
    }
    all
}

fn replaced<T: Clone>(members: &[T], place: usize, member: T) -> Vec<T> {
    [&members[..place], &[member], &members[place + 1..]].concat()
}

fn of_fields(old: &Pairs) -> Vec<Change> {
    let change = |pairs: Pairs, (key, value): &(Item, Item)| Change {
        message: Item::Map(pairs),
        field_len: [key, value].map(|part| serde_packed::to_vec(&AsStruct(part)).unwrap().len()).iter().sum(),
        old_fields: old.len(),
    };
    let (mut all, new) = (Vec::new(), (Item::Text("voltage".into()), Item::Integer(3300)));
    for place in 0..=old.len() {
        all.push(change([&old[..place], std::slice::from_ref(&new), &old[place..]].concat(), &new));
    }
    for from in 0..old.len() {
        let rest = [&old[..from], &old[from + 1..]].concat();
        for to in 0..old.len() {
            all.push(change([&rest[..to], &old[from..=from], &rest[to..]].concat(), &old[from]));
        }
        all.push(change(rest, &old[from]));
    }
    all
}
