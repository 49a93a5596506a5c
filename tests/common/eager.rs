//! A strict unpacker that shares no code with the library, to judge what the packer writes.
//!
//! The library's reader is lazy: it never looks at an unused entry, or at the part of an argument
//! that a merge overwrites. Other readers do. This one unpacks every entry of a table by itself,
//! whole, before it looks at the rump. It knows only what the packer may write, and panics on the rest.

use super::item::{tag, Item, UNDEFINED};
use serde_packed::Dialect;

const SHARED: usize = 0;
const STRAIGHT: usize = 1;
const INVERTED: usize = 2;

#[derive(Clone)]
enum Entry {
    Waiting(Item),
    Unpacking,
    Unpacked(Item),
}

/// The three tables of one setup.
type Scope = [Vec<Entry>; 3];

struct Eager {
    dialect: Dialect,
    /// The setups around the current item, the innermost last.
    scopes: Vec<Scope>,
    /// The dictionary that tag 213 names: its shared items and its arguments.
    named: Option<[Vec<Item>; 2]>,
}

/// What `packed` stands for. `dictionary` is a dictionary file, whose entries are checked too.
pub fn unpack(packed: &[u8], dialect: Dialect, dictionary: Option<&[u8]>) -> Item {
    let mut eager = Eager { dialect: Dialect::Draft19, scopes: Vec::new(), named: None };
    if let Some(file) = dictionary.map(Item::decode) {
        let [shared, arguments] = ["shared", "arguments"].map(|key| elements(file.get(key).expect(key)));
        eager.open([shared, arguments, arguments]);
        if file.get("source").is_some() {
            eager.scopes.pop();
            eager.named = Some([shared.to_vec(), arguments.to_vec()]);
        }
    }
    eager.dialect = dialect;
    eager.item(&Item::decode(packed))
}

fn elements(item: &Item) -> &[Item] {
    match item {
        Item::Array(items) => items,
        _ => panic!("{item:?} is no array"),
    }
}

/// The elements that a member of an array stands for. The packer writes tag 1115 only as a splice.
fn spliced(member: Item) -> Vec<Item> {
    match member {
        Item::Tag(1115, array) => elements(&array).to_vec(),
        other => vec![other],
    }
}

impl Eager {
    fn open(&mut self, tables: [&[Item]; 3]) {
        self.scopes.push(tables.map(|table| table.iter().cloned().map(Entry::Waiting).collect()));
        for (table, entries) in tables.iter().enumerate() {
            for index in 0..entries.len() {
                self.entry(table, index);
            }
        }
    }

    /// An entry of an outer scope has been unpacked already, so only the innermost can need work.
    fn entry(&mut self, table: usize, mut index: usize) -> Item {
        let mut level = self.scopes.len().checked_sub(1).expect("a table is in force");
        while index >= self.scopes[level][table].len() {
            index -= self.scopes[level][table].len();
            level = level.checked_sub(1).expect("the reference is populated");
        }
        let item = match std::mem::replace(&mut self.scopes[level][table][index], Entry::Unpacking) {
            Entry::Waiting(item) => self.item(&item),
            Entry::Unpacking => panic!("entry {index} needs itself"),
            Entry::Unpacked(item) => item,
        };
        self.scopes[level][table][index] = Entry::Unpacked(item.clone());
        item
    }

    fn simples(&self) -> usize {
        match self.dialect {
            Dialect::Draft18 { a, .. } => a.into(),
            _ => 16,
        }
    }

    fn item(&mut self, item: &Item) -> Item {
        match item {
            Item::Simple(n) if usize::from(*n) < self.simples() => self.entry(SHARED, usize::from(*n)),
            Item::Array(items) => Item::Array(items.iter().flat_map(|item| spliced(self.item(item))).collect()),
            Item::Map(pairs) => {
                Item::Map(pairs.iter().map(|(key, value)| (self.item(key), self.item(value))).collect())
            }
            Item::Tag(number, content) => self.tagged(*number, content),
            leaf => leaf.clone(),
        }
    }

    fn tagged(&mut self, number: u64, content: &Item) -> Item {
        if let Some(rump) = self.setup(number, content) {
            let item = self.item(rump);
            self.scopes.pop();
            return item;
        }
        if self.scopes.is_empty() {
            return tag(number, self.item(content));
        }
        if let (6, Item::Integer(n)) = (number, content) {
            let offset = if *n >= 0 { 2 * n } else { -2 * n - 1 };
            return self.entry(SHARED, self.simples() + offset as usize);
        }
        let Some((table, index, rump)) = self.argument(number, content) else {
            return tag(number, self.item(content));
        };
        let (argument, rump) = (self.entry(table, index as usize), self.item(rump));
        if table == INVERTED {
            apply(rump, argument)
        } else {
            apply(argument, rump)
        }
    }

    /// Opens the tables if the tag is a setup, and gives its rump.
    fn setup<'a>(&mut self, number: u64, content: &'a Item) -> Option<&'a Item> {
        let Item::Array(parts) = content else { return None };
        let (tables, rump) = match (self.dialect, number, &parts[..]) {
            (Dialect::Draft05, 51, [Item::Array(shared), Item::Array(prefixes), Item::Array(suffixes), rump]) => {
                ([&shared[..], prefixes, suffixes], rump)
            }
            (Dialect::Bormann00, 6, [rump, Item::Array(prefixes), shared @ ..]) => ([shared, prefixes, &[]], rump),
            (Dialect::Draft05 | Dialect::Bormann00, ..) => return None,
            (_, 113, [items, rump]) => ([elements(items); 3], rump),
            (_, 1113, [shared, arguments, rump]) => ([shared, arguments, arguments].map(elements), rump),
            (_, 213, [counts @ .., _, rump]) => {
                self.open_named(counts);
                return Some(rump);
            }
            _ => return None,
        };
        self.open(tables);
        Some(rump)
    }

    /// Puts only as many entries in force as the count says, so none of them may refer to a later one.
    fn open_named(&mut self, counts: &[Item]) {
        let [Item::Integer(count)] = *counts else { panic!("tag 213 is written with one count") };
        let named = self.named.clone().expect("tag 213 needs a dictionary with a source");
        let [shared, arguments] = named.each_ref().map(|table| &table[..table.len().min(count as usize)]);
        let dialect = std::mem::replace(&mut self.dialect, Dialect::Draft19);
        self.open([shared, arguments, arguments]);
        self.dialect = dialect;
    }

    /// The table, the index and the rump, if the tag is an argument reference.
    fn argument<'a>(&self, number: u64, content: &'a Item) -> Option<(usize, u64, &'a Item)> {
        let (first_straight, straight, inverted) = match self.dialect {
            Dialect::Draft19 => (128, 8, 8),
            Dialect::Draft18 { b, c, .. } => (256 - u64::from(b), u64::from(b), u64::from(c)),
            _ => return self.older_argument(number).map(|(table, index)| (table, index, content)),
        };
        let first_inverted = if self.dialect == Dialect::Draft19 { 136 } else { first_straight - inverted };
        if number == 6 {
            return match elements(content) {
                [Item::Integer(n @ 0..), rump] => Some((STRAIGHT, straight + *n as u64, rump)),
                [Item::Integer(n), rump] => Some((INVERTED, inverted + !n as u64, rump)),
                _ => panic!("tag 6 holds {content:?}"),
            };
        }
        [(STRAIGHT, first_straight, straight), (INVERTED, first_inverted, inverted)]
            .into_iter()
            .find(|&(_, first, count)| (first..first + count).contains(&number))
            .map(|(table, first, _)| (table, number - first, content))
    }

    fn older_argument(&self, number: u64) -> Option<(usize, u64)> {
        Some(match (self.dialect, number) {
            (_, 6) => (STRAIGHT, 0),
            (Dialect::Bormann00, 224..=255) => (STRAIGHT, number - 223),
            (Dialect::Bormann00, 28672..=32767) => (STRAIGHT, number - 28672 + 33),
            (Dialect::Bormann00, _) => return None,
            (_, 224..=255) => (STRAIGHT, number - 224),
            (_, 28704..=32767) => (STRAIGHT, number - 28672),
            (_, 216..=223) => (INVERTED, number - 216),
            (_, 27656..=28671) => (INVERTED, number - 27648),
            _ => return None,
        })
    }
}

fn apply(left: Item, right: Item) -> Item {
    match (left, right) {
        (Item::Tag(114, keys), Item::Array(values)) => {
            assert!(values.len() <= elements(&keys).len(), "a record has no more values than keys");
            Item::Map(elements(&keys).iter().cloned().zip(values).filter(|(_, value)| *value != UNDEFINED).collect())
        }
        (Item::Tag(105, pieces), joiner) => join(elements(&pieces), &joiner),
        (Item::Tag(106, joiner), Item::Array(pieces)) => join(&pieces, &joiner),
        (joiner @ (Item::Text(_) | Item::Bytes(_)), Item::Array(pieces)) => join(&pieces, &joiner),
        (Item::Text(left), Item::Text(right)) => Item::Text(left + &right),
        (Item::Bytes(left), Item::Bytes(right)) => Item::Bytes([left, right].concat()),
        (Item::Map(mut pairs), Item::Map(changes)) => {
            for (key, value) in changes {
                assert!(value != UNDEFINED, "the packer deletes no keys");
                match pairs.iter_mut().find(|(known, _)| *known == key) {
                    Some(pair) => pair.1 = value,
                    None => pairs.push((key, value)),
                }
            }
            Item::Map(pairs)
        }
        (left, right) => panic!("{left:?} and {right:?} are no operands"),
    }
}

fn join(pieces: &[Item], joiner: &Item) -> Item {
    let (first, rest) = pieces.split_first().expect("the packer writes no empty join");
    rest.iter().fold(first.clone(), |joined, piece| apply(apply(joined, joiner.clone()), piece.clone()))
}
