//! Data of recursive types: near-equal maps that hold each other, often the same parent.
//!
//! These are the maps that the best effort writes as changes to a map of defaults. A default that
//! holds one of them is how a packer comes to write an entry that needs itself.

use super::choices::Choices;
use super::item::Item;

const NULL: Item = Item::Simple(22);

/// One struct type: its fields with their usual values, and the key of the field that holds a parent.
struct Type {
    usual: Vec<(Item, Item)>,
    link: Item,
}

/// An array of maps of up to three types. Any of them may be the parent of any later one.
pub fn family(choices: &mut Choices<'_>) -> Item {
    let types: Vec<Type> = (0..1 + choices.below(3)).map(|number| new_type(number, choices)).collect();
    let mut members = Vec::new();
    let mut parent = NULL;
    for _ in 0..2 + choices.below(4) {
        let kind = &types[choices.below(types.len())];
        for _ in 0..1 + choices.below(8) {
            let member = new_member(kind, &parent, members.len(), choices);
            members.push(member);
        }
        parent = match choices.below(4) {
            0 => Item::Array(vec![choices.pick(&members)]),
            _ => choices.pick(&members),
        };
        // Some are only ever seen as a parent.
        if choices.one_in(3) {
            members.truncate(members.len() / 2);
        }
    }
    Item::Array(members)
}

fn new_type(number: usize, choices: &mut Choices<'_>) -> Type {
    let field = |i: usize| {
        let value = if choices.one_in(3) { choices.item(0) } else { Item::Integer(1000 + i as i128) };
        (Item::Text(format!("field {number}.{i}")), value)
    };
    Type { usual: (0..12).map(field).collect(), link: Item::Text(format!("parent {number}")) }
}

fn new_member(kind: &Type, parent: &Item, id: usize, choices: &mut Choices<'_>) -> Item {
    let mut pairs = kind.usual.clone();
    if choices.one_in(3) {
        let column = choices.below(pairs.len());
        pairs[column].1 = choices.item(0);
    }
    pairs.push((Item::Text("id".into()), Item::Integer(id as i128)));
    pairs.push((kind.link.clone(), if choices.one_in(8) { NULL } else { parent.clone() }));
    Item::Map(pairs)
}
