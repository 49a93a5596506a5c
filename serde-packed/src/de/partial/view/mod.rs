//! A handle on one part of an item, for many look-ups with the tables set up once.
//!
//! A view is only a place. Each call makes a reader there, from the state that all the views of an item share.

mod shared;

use super::walk::{walk, Inside, Parts};
use crate::de::visit::leaf::{Leaf, Want};
use crate::de::visit::{cursor::Cursor, pairs::Key, tags, token::Token};
use crate::de::Unpacker;
use crate::error::Result;
use crate::pointer::{Index, Pointer, Step};
use alloc::{rc::Rc, vec::Vec};
use core::cell::{Cell, RefCell};
use core::fmt;
use serde::Deserialize;
use shared::{Place, ViewState, Viewer};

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
    place: Place<'a>,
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
        Ok(View { shared, place, iteration: None })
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
        self.with(|viewer| T::deserialize(&mut viewer.reader))
    }

    /// Deserializes the part at `pointer`, if there is one.
    pub fn read_at<T: Deserialize<'a>>(&self, pointer: &str) -> Result<Option<T>> {
        self.pointer(pointer)?.map(|part| part.read()).transpose()
    }

    /// What kind of item the view is of.
    pub fn kind(&self) -> Result<Kind> {
        self.with(|Viewer { reader, .. }| {
            let mut exit = reader.exit();
            Ok(match reader.token(Want::Part, &mut exit)? {
                Token::Array(_) => Kind::Array,
                Token::Map(_) => Kind::Map,
                Token::Leaf(Leaf::Unit) => Kind::Null,
                Token::Leaf(Leaf::Bool(_)) => Kind::Bool,
                Token::Leaf(Leaf::Unsigned(..) | Leaf::Negative(..) | Leaf::Big(..)) => Kind::Integer,
                Token::Leaf(Leaf::F32(_) | Leaf::F64(_)) => Kind::Float,
                Token::Leaf(Leaf::Str(_) | Leaf::LentStr(_)) => Kind::Text,
                Token::Leaf(Leaf::Bytes(_) | Leaf::LentBytes(_)) | Token::Numbers(_) => Kind::Bytes,
                Token::Simple | Token::Tag(_) => Kind::Simple,
            })
        })
    }

    /// The item's outermost tag, if it has one.
    pub fn tag(&self) -> Result<Option<u64>> {
        self.with(|Viewer { reader, .. }| {
            let (is_tagged, mut exit) = (tags::is_tagged(reader)?, reader.exit());
            Ok(match reader.token(if is_tagged { Want::Tag } else { Want::Part }, &mut exit)? {
                Token::Tag(tag) => Some(tag),
                _ => None,
            })
        })
    }

    /// How many elements or pairs it has. `None` if it is neither an array nor a map.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> Result<Option<usize>> {
        self.with(|viewer| {
            let Some((mut container, _)) = viewer.open()? else { return Ok(None) };
            let cursor = &viewer.reader.cursor;
            let known = match &container.members {
                Inside::Array(members) => members.size_hint(cursor, 1).filter(|_| !cursor.has_splices()),
                Inside::Map(pairs) => pairs.size_hint(cursor),
            };
            let mut count = 0;
            while known.is_none() && viewer.next(&mut container, Step::literal(""))?.is_some() {
                viewer.skip()?;
                count += 1;
            }
            Ok(known.or(Some(count)))
        })
    }

    /// The elements of an array. Anything else has none.
    pub fn elements(&self) -> Result<impl ExactSizeIterator<Item = View<'a>> + use<'a>> {
        let (places, view) = self.members(false)?;
        Ok(places.into_iter().map(move |element| view.moved_to(element)))
    }

    /// The keys and values of a map, in their order. Anything else has none.
    pub fn entries(&self) -> Result<impl ExactSizeIterator<Item = (View<'a>, View<'a>)> + use<'a>> {
        let (places, view) = self.members(true)?;
        let (pairs, member) = (0..places.len() / 2, move |index: usize| view.moved_to(places[index].clone()));
        Ok(pairs.map(move |pair| (member(2 * pair), member(2 * pair + 1))))
    }

    fn with<T>(&self, call: impl FnOnce(&mut Viewer<'_, '_, 'a>) -> Result<T>) -> Result<T> {
        ViewState::with(&self.shared, &self.place, None, call)
    }

    fn moved_to(&self, place: Place<'a>) -> View<'a> {
        View { shared: self.shared.clone(), place, iteration: self.iteration.clone() }
    }

    fn step(&self, step: Step<'_>) -> Result<Option<View<'a>>> {
        let mut found = None;
        self.with(|viewer| {
            walk(viewer, core::iter::once(step), &mut |viewer| {
                viewer.take_place(viewer.reader.cursor.position()).map(|place| found = Some(place))
            })
        })?;
        Ok(found.map(|place| self.moved_to(place)))
    }

    /// The places of a map's keys and values in turn, or else of an array's elements. Anything else has none. With them
    /// comes a view that has the iteration's size limit.
    fn members(&self, of_map: bool) -> Result<(Vec<Place<'a>>, View<'a>)> {
        ViewState::with(&self.shared, &self.place, self.iteration.as_deref().map(Cell::get), |viewer| {
            viewer.reader.cursor.resolver.tables.charge(self.place.cost)?;
            let mut places = Vec::new();
            match viewer.open()?.map(|(container, _)| container.members) {
                Some(Inside::Array(mut members)) if !of_map => {
                    while members.advance(&mut viewer.reader.cursor)? {
                        places.push(viewer.take_place(members.start)?);
                    }
                }
                Some(Inside::Map(mut pairs)) if of_map => {
                    while let Some(key) = pairs.next(&mut viewer.reader)? {
                        places.push(match key {
                            Key::Name(name) => viewer.place_of_name(name),
                            Key::AtCursor(exit) => {
                                let key = viewer.take_place(pairs.members.start);
                                pairs.leave_key(&mut viewer.reader, exit, key)?
                            }
                        });
                        places.push(viewer.take_place(pairs.members.start)?);
                    }
                }
                _ => {}
            }
            let iteration = self.iteration.clone().unwrap_or_default();
            iteration.set(viewer.reader.cursor.resolver.tables.budget);
            Ok((places, View { iteration: Some(iteration), ..self.clone() }))
        })
    }
}

impl fmt::Debug for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("View").field("offset", &self.place.offset).finish_non_exhaustive()
    }
}
