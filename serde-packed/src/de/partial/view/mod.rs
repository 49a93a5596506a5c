//! A handle on one part of an item, for many look-ups with the tables set up once.
//!
//! A view is only a position, and the way to the tables that are in force there. All the views of an
//! item share one decoder, which `shared` moves to whichever is asked.

mod shared;

use super::part::KeyMatch;
use crate::de::Unpacker;
use crate::error::Result;
use crate::pointer::{Index, Pointer, Step};
use crate::tables::Item;
use crate::wire::Head;
use alloc::{rc::Rc, vec::Vec};
use core::cell::{Cell, RefCell};
use core::fmt;
use serde::Deserialize;
use shared::{Opened, ViewPlace, ViewState};

/// One part of an item, plain or packed, that is read where it lies.
///
/// ```
/// use serde_packed::{cbor, View};
///
/// let bytes = serde_packed::pack(&cbor!({"users": [{"name": "Ada"}, {"name": "Bo"}]}))?;
/// let users = View::new(&bytes)?.get("users")?.unwrap();
/// assert_eq!(users.len()?, Some(2));
/// let second: Option<&str> = users.read_at("/1/name")?;
/// assert_eq!(second, Some("Bo"));
/// # Ok::<(), serde_packed::Error>(())
/// ```
///
/// All but [`tag`](Self::tag) and [`read`](Self::read) see through tags. Each call has the
/// unpacker's limits to itself, except that nested iterations share one size limit. Views are cheap
/// to clone, and stay on their thread.
///
/// *Needs the feature `alloc`.*
#[derive(Clone)]
pub struct View<'a> {
    shared: Rc<RefCell<ViewState<'a>>>,
    place: ViewPlace,
    /// What is left of the size limit for the iteration that made this view. Nested iterations share it, so that
    /// visiting every part of a decompression bomb ends in an error.
    iteration: Option<Rc<Cell<usize>>>,
}

/// What a [`View`] is at, once references are followed and tags are seen through.
///
/// *Needs the feature `alloc`.*
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// `null` or `undefined`.
    Null,
    /// `true` or `false`.
    Bool,
    /// Any other simple value.
    Simple,
    /// An integer of up to 64 bits and a sign. A bignum is `Bytes` with a tag.
    Integer,
    /// A float of any width.
    Float,
    /// A byte string.
    Bytes,
    /// A text string.
    Text,
    /// An array.
    Array,
    /// A map.
    Map,
}

/// *These need the feature `alloc`.*
impl Unpacker<'_> {
    /// A [`View`] of the one item that is all of `bytes`, with these options.
    pub fn view<'a>(&'a self, bytes: &'a [u8]) -> Result<View<'a>> {
        let (shared, place) = ViewState::new(self, bytes)?;
        Ok(View { shared: Rc::new(RefCell::new(shared)), place, iteration: None })
    }
}

impl<'a> View<'a> {
    /// A view of the one item that is all of `bytes`. It checks only that this is well-formed.
    pub fn new(bytes: &'a [u8]) -> Result<View<'a>> {
        crate::de::DEFAULT.view(bytes)
    }

    /// The value under a key, or the element at an index. Of equal keys, the last counts.
    ///
    /// It passes over what comes before, so to visit all of an array, use [`elements`](Self::elements).
    pub fn get(&self, index: impl Index) -> Result<Option<View<'a>>> {
        self.step(index.__step())
    }

    /// The part at an RFC 6901 pointer, as for [`from_slice_at`](crate::from_slice_at).
    pub fn pointer(&self, pointer: &str) -> Result<Option<View<'a>>> {
        let mut view = self.clone();
        for step in Pointer::parse(pointer)? {
            let Some(part) = view.step(step)? else {
                return Ok(None);
            };
            view = part;
        }
        Ok(Some(view))
    }

    /// Deserializes this part. The target may borrow from the input and from the dictionaries.
    pub fn read<T: Deserialize<'a>>(&self) -> Result<T> {
        ViewState::with(&self.shared, |shared| T::deserialize(shared.go_to(&self.place)?), self.place.item)
    }

    /// Deserializes the part at `pointer`, if there is one.
    pub fn read_at<T: Deserialize<'a>>(&self, pointer: &str) -> Result<Option<T>> {
        self.pointer(pointer)?.map(|part| part.read()).transpose()
    }

    /// What kind of item the view is of.
    pub fn kind(&self) -> Result<Kind> {
        self.open(None, |opened| Ok(opened.kind))
    }

    /// The item's outermost tag, if it has one.
    pub fn tag(&self) -> Result<Option<u64>> {
        let tag = |shared: &mut ViewState<'a>| {
            let de = shared.go_to(&self.place)?;
            let item = de.tables.peek(de.here(), 0)?;
            Ok(item.map(|item| de.tables.head(item)).transpose()?.and_then(Head::tag))
        };
        ViewState::with(&self.shared, tag, self.place.item)
    }

    /// How many elements or pairs it has. `None` if it is neither an array nor a map.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> Result<Option<usize>> {
        self.open(None, |opened| match opened.kind {
            Kind::Array | Kind::Map => opened.count().map(Some),
            _ => Ok(None),
        })
    }

    /// The elements of an array. Anything else has none.
    pub fn elements(&self) -> Result<impl ExactSizeIterator<Item = View<'a>> + use<'a>> {
        let (items, view) = self.members(Kind::Array)?;
        Ok(items.into_iter().map(move |[_, element]| view.moved_to(element)))
    }

    /// The keys and values of a map, in their order. Anything else has none.
    pub fn entries(&self) -> Result<impl ExactSizeIterator<Item = (View<'a>, View<'a>)> + use<'a>> {
        let (items, view) = self.members(Kind::Map)?;
        Ok(items.into_iter().map(move |[key, value]| (view.moved_to(key), view.moved_to(value))))
    }

    fn open<T>(&self, budget: Option<usize>, look: impl FnOnce(&mut Opened<'_, 'a>) -> Result<T>) -> Result<T> {
        ViewState::with(&self.shared, |shared| look(&mut shared.open(&self.place, budget)?), self.place.item)
    }

    fn moved_to(&self, item: Item) -> View<'a> {
        let mut view = self.clone();
        view.place.item = item;
        view
    }

    fn step(&self, step: Step<'_>) -> Result<Option<View<'a>>> {
        self.open(None, |opened| {
            let found = match opened.kind {
                Kind::Array => step.index().map(|index| opened.element(index)).transpose()?.flatten(),
                Kind::Map => opened.value(step)?,
                _ => None,
            };
            Ok(found.map(|item| View { place: ViewPlace { item, ..opened.inside.clone() }, ..self.clone() }))
        })
    }

    /// The members of the item if it is of this `kind`, and otherwise none. With them comes a template for their views,
    /// which lacks only the member's position.
    fn members(&self, kind: Kind) -> Result<(Vec<[Item; 2]>, View<'a>)> {
        self.open(self.iteration.as_deref().map(Cell::get), |opened| {
            let mut items = Vec::new();
            while let Some(member) = if opened.kind == kind { opened.next()? } else { None } {
                items.push(member);
            }
            let iteration = self.iteration.clone().unwrap_or_default();
            iteration.set(opened.de.tables.limits.budget);
            Ok((items, View { shared: self.shared.clone(), place: opened.inside.clone(), iteration: Some(iteration) }))
        })
    }
}

/// Moving through the members. None of them is resolved, except for keys that are compared.
impl Opened<'_, '_> {
    /// The next key and its value. An element is given as both.
    fn next(&mut self) -> Result<Option<[Item; 2]>> {
        if !self.has_next()? {
            return Ok(None);
        }
        let key = self.de.here();
        if self.kind == Kind::Map {
            self.pass()?;
            self.de.leave_key(&mut self.walk);
        }
        let value = self.de.here();
        self.pass().map(|()| Some([key, value]))
    }

    fn has_next(&mut self) -> Result<bool> {
        match self.kind {
            Kind::Map => Ok(self.de.next_key(&mut self.walk, None)?.is_some()),
            _ => self.de.advance(&mut self.walk),
        }
    }

    fn count(&mut self) -> Result<usize> {
        if let Some(count) = self.de.size_hint(&self.walk, if self.kind == Kind::Map { 2 } else { 1 }) {
            return Ok(count);
        }
        let mut count = 0;
        while self.next()?.is_some() {
            count += 1;
        }
        Ok(count)
    }

    fn element(&mut self, index: usize) -> Result<Option<Item>> {
        for _ in self.skip_elements(index)?..index {
            if self.next()?.is_none() {
                return Ok(None);
            }
        }
        Ok(self.has_next()?.then(|| self.de.here()))
    }

    fn value(&mut self, step: Step<'_>) -> Result<Option<Item>> {
        let (mut by_text, mut by_integer) = (None, None);
        while self.has_next()? {
            let fit = self.de.take_key(step)?;
            self.de.leave_key(&mut self.walk);
            match fit {
                KeyMatch::AsText => by_text = Some(self.de.here()),
                KeyMatch::AsInteger => by_integer = Some(self.de.here()),
                KeyMatch::Not => {}
            }
            self.pass()?;
        }
        Ok(by_text.or(by_integer))
    }
}

impl fmt::Debug for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("View").field("offset", &self.place.item.offset()).finish_non_exhaustive()
    }
}
