//! Paths, views and raw items, judged by the plain item as a tree.

use super::choices::{Choices, IS_FUZZING};
use super::item::Item;
use super::writers::{by_both, implicit};
use super::{checks, packings, structs};
use serde_packed::de::Kind;
use serde_packed::{Effort, Error, ErrorKind, OwnedRawValue, Packer, RawValue, Unpacker, View};

fn untagged(item: &Item) -> &Item {
    match item {
        Item::Tag(_, content) => untagged(content),
        _ => item,
    }
}

/// Whether a reader takes the item for another scheme's reference, and so will not go into it.
fn is_foreign(item: &Item) -> bool {
    matches!(item, Item::Tag(tag, content) if matches!(tag, 25 | 29 | 57337 | 57342..=57599) || is_foreign(content))
}

/// The tokens of an item's parts, each with the part that it leads to.
fn parts(item: &Item) -> Vec<(String, &Item)> {
    let mut found: Vec<(String, &Item)> = Vec::new();
    match untagged(item) {
        Item::Array(items) => found.extend(items.iter().enumerate().map(|(index, item)| (index.to_string(), item))),
        Item::Map(pairs) => {
            let by_integer = pairs.iter().filter_map(|(key, value)| match untagged(key) {
                Item::Integer(n) => Some((n.to_string(), value)),
                _ => None,
            });
            let by_text = pairs.iter().filter_map(|(key, value)| match untagged(key) {
                Item::Text(text) => Some((text.replace('~', "~0").replace('/', "~1"), value)),
                _ => None,
            });
            for (token, value) in by_integer.chain(by_text) {
                found.retain(|(earlier, _)| *earlier != token);
                found.push((token, value));
            }
        }
        _ => {}
    }
    found
}

fn kind(item: &Item) -> (Kind, Option<usize>) {
    match untagged(item) {
        Item::Integer(_) => (Kind::Integer, None),
        Item::Bytes(_) => (Kind::Bytes, None),
        Item::Text(_) => (Kind::Text, None),
        Item::Array(items) => (Kind::Array, Some(items.len())),
        Item::Map(pairs) => (Kind::Map, Some(pairs.len())),
        Item::Float(_) => (Kind::Float, None),
        Item::Simple(20 | 21) => (Kind::Bool, None),
        Item::Simple(22 | 23) => (Kind::Null, None),
        _ => (Kind::Simple, None),
    }
}

struct Judge<'a> {
    unpacker: &'a Unpacker<'a>,
    bytes: &'a [u8],
    root: View<'a>,
    /// How many more parts are judged. Each takes a pass over the item.
    left: usize,
}

impl<'a> Judge<'a> {
    fn part(&mut self, pointer: &str, view: &View<'a>, expected: &Item) -> Result<(), Error> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(()) };
        self.left = left;
        let tree = |raw: Option<RawValue<'_>>| raw.map(|raw| Item::decode(raw.as_bytes()));
        assert_eq!(tree(self.unpacker.from_slice_at(self.bytes, pointer)?).as_ref(), Some(expected), "{pointer}");
        assert_eq!(tree(self.root.read_at(pointer)?).as_ref(), Some(expected), "{pointer} from the root");
        assert_eq!(tree(Some(view.read()?)).as_ref(), Some(expected), "{pointer} by its view");
        assert_eq!(view.tag()?, if let Item::Tag(tag, _) = expected { Some(*tag) } else { None }, "{pointer}");
        if is_foreign(expected) {
            assert_eq!(view.kind().map_err(|error| error.kind()), Err(ErrorKind::Dialect));
            return Ok(());
        }
        assert_eq!((view.kind()?, view.len()?), kind(expected), "{pointer}");
        self.members(view, untagged(expected))?;

        let parts = parts(expected);
        for absent in ["-", "00", "no such key", &parts.len().to_string()] {
            if parts.iter().all(|(token, _)| token != absent) {
                assert_eq!(tree(self.unpacker.from_slice_at(self.bytes, &format!("{pointer}/{absent}"))?), None);
                assert!(view.pointer(&format!("/{absent}"))?.is_none());
            }
        }
        // All views are made first, so that each is used after others have moved the decoder.
        let views: Vec<_> = parts.iter().map(|(token, _)| view.pointer(&format!("/{token}"))).collect();
        for ((token, part), view) in parts.iter().zip(views) {
            self.part(&format!("{pointer}/{token}"), &view?.expect("the part is there"), part)?;
        }
        Ok(())
    }

    fn members(&self, view: &View<'a>, expected: &Item) -> Result<(), Error> {
        let tree = |view: View<'_>| view.read::<RawValue<'_>>().map(|raw| Item::decode(raw.as_bytes()));
        let elements = view.elements()?.map(tree).collect::<Result<Vec<_>, _>>()?;
        let pairs =
            view.entries()?.map(|(key, value)| Ok((tree(key)?, tree(value)?))).collect::<Result<Vec<_>, Error>>()?;
        assert_eq!(elements, if let Item::Array(items) = expected { &items[..] } else { &[] });
        assert_eq!(pairs, if let Item::Map(pairs) = expected { &pairs[..] } else { &[] });
        Ok(())
    }
}

fn judge(unpacker: &Unpacker<'_>, bytes: &[u8], plain: &[u8]) -> Result<(), Error> {
    let raw: RawValue<'_> = unpacker.from_slice(bytes)?;
    assert_eq!(raw.as_bytes(), unpacker.unpack(bytes)?);
    assert_eq!(unpacker.from_reader::<OwnedRawValue, _>(bytes)?.0, raw);
    assert_eq!(serde_packed::to_vec(&raw)?, raw.as_bytes());
    let root = unpacker.view(bytes)?;
    Judge { unpacker, bytes, root: root.clone(), left: if IS_FUZZING { 6 } else { 60 } }.part(
        "",
        &root,
        &Item::decode(plain),
    )
}

/// Any bytes: if they unpack, each path gives what the plain item has there. If not, nothing panics.
pub fn of_any_bytes(bytes: &[u8]) {
    let unpacker = Unpacker::new().max_size(1 << 16);
    let Ok(plain) = unpacker.unpack(bytes) else {
        assert!(unpacker.from_slice::<RawValue<'_>>(bytes).is_err());
        let _ = unpacker.diagnostic(bytes, &mut String::new());
        for pointer in ["/0", "/1/0", "/id/name", "/0/id"] {
            let _ = unpacker.from_slice_at::<RawValue<'_>>(bytes, pointer);
            let _ = unpacker.view(bytes).and_then(|view| view.pointer(pointer)?.map(|part| part.len()).transpose());
        }
        return;
    };
    if let Err(error) = judge(&unpacker, bytes, &plain) {
        assert!(error.kind() == ErrorKind::Dialect || checks::is_limit(error.kind()), "{error}");
    }
}

/// Each part reads right under every packing that we can make, and then a value that holds the item is packed.
pub fn of_every_packing(choices: &[u8]) {
    let choices = &mut Choices::new(choices);
    let (dialect, effort) = (choices.pick(&checks::DIALECTS), choices.pick(&[Effort::Fast, Effort::Best]));
    let (dictionary, source) = (structs::ill_fitting(choices), choices.below(3));
    let item =
        if choices.one_in(2) { choices.item(3) } else { Item::Array(choices.several(5, |c| structs::row(c, 2))) };
    let plain = item.encode();
    of_any_bytes(&plain);
    of_any_bytes(&packings::repack(&item, choices).encode());

    // What holds the item, and a dictionary of it, nest a few levels deeper.
    let Ok(raw) = Unpacker::new().max_depth(120).from_slice::<RawValue<'_>>(&plain) else { return };
    let holder = Item::Array(vec![Item::decode(&plain); 2]).encode();
    let trained = implicit([&plain; 3], 300).expect("it is plain");
    let judged = |unpacker: Unpacker<'_>, packed: &[u8]| {
        let outcome = judge(&unpacker, packed, &holder);
        assert!(outcome.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Dialect), "{outcome:?}");
    };
    if let Some(dictionary) = [None, Some(&dictionary), Some(&trained)][source] {
        return by_both(dictionary, &[&raw, &raw])
            .iter()
            .for_each(|packed| judged(Unpacker::new().dictionary(dictionary), packed));
    }
    for effort in [effort, Effort::Marks] {
        let packed = Packer::new().effort(effort).dialect(dialect).to_vec(&[&raw, &raw]).expect("it can be packed");
        judged(Unpacker::new().dialect(dialect), &packed);
    }
}
