//! Finding the names of a type's fields and variants, with no value of it.
//!
//! Serde has no list of a type's parts. But a `Deserialize` impl tells a deserializer the names of a struct's fields
//! or of an enum's variants, and then asks for what is inside. So the type is read many times from a `Probe`, which
//! leads it along one path and then stops it with an error. Each container that is met for the first time adds a path
//! for each thing inside it, which also ends the search in a recursive type.
//!
//! Since no value is ever finished, few have to be made up: only what comes before the goal in a tuple or a map, and
//! one to tell a field's name from its aliases. That is the job of `filler`.
//!
//! The crate serde-reflection builds whole values. It has to be given each nested enum by itself and a sample of each
//! type that checks its input, and it cannot see the keys of a `#[keyed]` struct.

mod filler;
mod places;
mod probe;
mod stop;

#[cfg(feature = "derive")]
pub use stop::Stop;

use crate::error::{Error, ErrorKind, Result};
use crate::guess;
use crate::wire::{self, NINT, TEXT, UINT};
use alloc::collections::VecDeque;
use alloc::{format, string::String, vec::Vec};
use places::{Edge, Label, Places};
use probe::Probe;
use serde::Deserialize;

/// A path is tried at most so many times, each with other values made up.
const MOST_TRIES: usize = 256;

/// What has been found in some types. Each name is an item of CBOR.
#[derive(Clone, Debug, Default)]
pub struct TypeNames {
    pub variants: Vec<Vec<u8>>,
    /// The keys of each struct, in order.
    pub structs: Vec<Vec<Vec<u8>>>,
    pub places: Vec<Places>,
    /// The types whose names cannot be seen, each with its place and the reason.
    hidden: Vec<String>,
}

impl TypeNames {
    pub fn add<'de, T: Deserialize<'de>>(&mut self) {
        self.search(guess::name_of::<T>(), &|probe| T::deserialize(probe).is_ok());
    }

    /// Fails if only samples could tell some of the names.
    pub fn expect_none_hidden(&self) -> Result<()> {
        if self.hidden.is_empty() {
            return Ok(());
        }
        let error = Error::new(ErrorKind::Unpackable, "serde hides the names in ");
        Err(error.detail(format_args!("{}: give samples, which will cover them", self.hidden.join(", and in "))))
    }

    /// `read` reads the type from a probe, and tells whether that has given a value.
    fn search(&mut self, type_name: &'static str, read: &dyn Fn(Probe<'_>) -> bool) {
        let mut search = TypeSearch::default();
        search.waiting.push_back(Path::default());
        while let Some(path) = search.waiting.pop_front() {
            (search.path, search.has_arrived) = (path.clone(), false);
            let mut is_read = false;
            for _ in 0..MOST_TRIES {
                search.filler.begin();
                is_read = read(Probe::new(&mut search, &path.steps, type_name));
                if !search.filler.has_other_values() {
                    break;
                }
            }
            if !search.has_arrived && !is_read && matches!(path.steps.last(), Some(Move::Into(_))) {
                search.hide(type_name, "it refuses the values that were made up to get there");
            }
        }
        self.variants.extend(search.variants.into_iter().map(text));
        self.structs.extend(search.structs.iter().map(Struct::keys));
        search.structs.iter().for_each(|known| known.label(&mut search.places.edges));
        self.places.push(search.places);
        self.hidden.append(&mut search.hidden);
    }
}

/// What a probe does at a container.
#[derive(Clone, Copy)]
enum Move {
    /// The probe goes into the field, the variant or the element with this number. A map's key is 0, and its value 1.
    Into(usize),
    /// The probe asks a struct whether one of its names is an alias.
    CheckName { number: usize, name: usize },
    /// The probe asks a struct for the integer key of the field at a position.
    CheckKey { number: usize, position: usize },
}

#[derive(Clone, Default)]
struct Path {
    steps: Vec<Move>,
    /// The fields and variants on the way, for an error.
    place: String,
    /// The number of the edge that its last step takes.
    edge: Option<usize>,
}

/// What tells one container from another: the names of its visitor's type and of its own, its variant if it is one,
/// and its fields or variants.
type ContainerId = ([&'static str; 3], &'static [&'static str]);

#[derive(Default)]
struct TypeSearch {
    /// The path at hand, and whether a probe has come to its end.
    path: Path,
    has_arrived: bool,
    waiting: VecDeque<Path>,
    seen: Vec<ContainerId>,
    places: Places,
    filler: filler::Choices,
    variants: Vec<&'static str>,
    structs: Vec<Struct>,
    hidden: Vec<String>,
}

impl TypeSearch {
    /// Notes that the path ends at this container. Tells whether it is the first to do so.
    fn arrive_at(&mut self, identity: ContainerId) -> bool {
        self.has_arrived = true;
        let known = self.seen.iter().position(|seen| *seen == identity);
        if let Some(edge) = self.path.edge {
            self.places.edges[edge].to = Some(known.unwrap_or(self.seen.len()));
        }
        self.seen.extend(known.is_none().then_some(identity));
        known.is_none()
    }

    /// Adds a path that goes into the container which has just been found.
    fn go_into(&mut self, index: usize, label: Label) {
        let mut path = self.longer_path(Move::Into(index));
        path.edge = Some(self.places.edges.len());
        self.places.edges.push(Edge { from: self.seen.len() - 1, label, to: None });
        if let Label::Name(name) = label {
            path.place.extend(["/", name]);
        }
        self.waiting.push_back(path);
    }

    fn longer_path(&self, step: Move) -> Path {
        Path { steps: [&self.path.steps[..], &[step]].concat(), place: self.path.place.clone(), edge: None }
    }

    fn add_struct(&mut self, names: &'static [&'static str]) {
        let number = self.structs.len();
        self.structs.push(Struct {
            names,
            first_edge: self.places.edges.len(),
            is_alias: alloc::vec![false; names.len()],
            integers: alloc::vec![None; names.len()],
        });
        for (index, name) in names.iter().enumerate() {
            self.go_into(index, Label::Name(name));
            self.waiting.push_back(self.longer_path(Move::CheckName { number, name: index }));
            self.waiting.push_back(self.longer_path(Move::CheckKey { number, position: index }));
        }
    }

    fn hide(&mut self, type_name: &str, reason: &str) {
        self.has_arrived = true;
        let place = if self.path.place.is_empty() { String::new() } else { format!(" at {}", self.path.place) };
        self.hidden.push(format!("`{type_name}`{place} ({reason})"));
    }
}

struct Struct {
    /// The names that it reads, with aliases among them.
    names: &'static [&'static str],
    /// The number of the edge for the first name. Those for the others follow it.
    first_edge: usize,
    is_alias: Vec<bool>,
    /// For each field, the key that `#[keyed]` has given it.
    integers: Vec<Option<i64>>,
}

impl Struct {
    /// Gives the edges to its fields the keys that those are written with.
    fn label(&self, edges: &mut [Edge]) {
        let mut integers = self.integers.iter();
        for (edge, &is_alias) in edges[self.first_edge..].iter_mut().zip(&self.is_alias) {
            if is_alias {
                edge.label = Label::Unreachable;
            } else if let Some(&Some(key)) = integers.next() {
                edge.label = Label::Key(key);
            }
        }
    }

    fn keys(&self) -> Vec<Vec<u8>> {
        let fields = self.names.iter().zip(&self.is_alias).filter(|(_, &is_alias)| !is_alias);
        fields.zip(&self.integers).map(|((name, _), key)| key.map_or_else(|| text(name), integer)).collect()
    }
}

fn text(name: &str) -> Vec<u8> {
    let mut item = Vec::new();
    wire::put_string(&mut item, TEXT, name.as_bytes());
    item
}

fn integer(key: i64) -> Vec<u8> {
    let mut item = Vec::new();
    wire::put_head(&mut item, if key < 0 { NINT } else { UINT }, if key < 0 { !key } else { key } as u64);
    item
}
