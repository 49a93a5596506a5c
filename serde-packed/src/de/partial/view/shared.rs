//! What the views of one item share: the tables that have been opened, and where long values end.

use crate::de::direct::{Arena, Direct, Resolver};
use crate::de::partial::walk::{Inside, KeyMatch, Opened, Parts};
use crate::de::visit::{cursor::Cursor, Reader};
use crate::de::{expect_end, Unpacker};
use crate::dialect::Setup;
use crate::error::{Error, ErrorKind, Result};
use crate::pointer::Step;
use crate::unpack::foreign;
use crate::wire;
use alloc::{collections::BTreeMap, rc::Rc, vec::Vec};
use core::cell::RefCell;
use core::ops::Range;

/// A shorter value is skipped about as quickly as its end is looked up.
const LONG: usize = 256;
/// Of a long array, the place of every so many elements is kept.
const STRIDE: usize = 16;

/// Where in the item a view is.
#[derive(Clone)]
pub struct Place<'a> {
    bytes: Bytes<'a>,
    /// The offset at which the value, or the reference to it, is written. It is for errors.
    pub offset: Option<u64>,
    /// How many more containers may be open there.
    levels: usize,
    /// What the reference to it has cost.
    pub cost: usize,
    /// The setups that are in force there.
    route: Rc<[(Setup, Range<usize>)]>,
}

/// The bytes from a value on.
#[derive(Clone)]
enum Bytes<'a> {
    /// They are in the input or in a dictionary.
    Lasting(&'a [u8]),
    /// They are these from this position on, which the unpacker has made.
    Unpacked(Rc<[u8]>, usize),
}

pub struct ViewState<'a> {
    unpacker: &'a Unpacker<'a>,
    input: &'a [u8],
    /// A call takes this, and puts it back when it ends.
    resolver: Option<Resolver<'a, 'a>>,
    lookalike_keys: Option<Error>,
    known: KnownEnds,
}

/// What has been found out by skipping. The keys are offsets in the input.
#[derive(Default)]
struct KnownEnds {
    /// The length of each long value.
    lengths: BTreeMap<u64, usize>,
    /// For each long array, by its first element: how far from that every `STRIDE`th element is, as far as it has been
    /// walked.
    waypoints: BTreeMap<u64, Vec<usize>>,
}

/// A reader at a view's place, for one call.
pub struct Viewer<'s, 'r, 'a> {
    pub reader: Reader<Direct<'r, 'a, 'a>>,
    from: &'r Place<'a>,
    known: &'s mut KnownEnds,
}

impl<'a> ViewState<'a> {
    /// Checks the item as the unpacker's options ask, and gives its root.
    pub fn new(unpacker: &'a Unpacker<'a>, input: &'a [u8]) -> Result<(Rc<RefCell<Self>>, Place<'a>)> {
        let options = &unpacker.options;
        if foreign::is_needed(input, 0, options) {
            let text = "a `View` cannot follow other schemes' references: make it of what `Unpacker::unpack` gives";
            return Err(Error::new(ErrorKind::Dialect, text));
        }
        options.check()?;
        expect_end(input, wire::skip(input, 0, options.skip_depth())?)?;
        let lookalike_keys = unpacker.check(input, 0, options.budget(input.len()))?;
        let state = ViewState { unpacker, input, resolver: None, lookalike_keys, known: KnownEnds::default() };
        let (bytes, levels) = (Bytes::Lasting(input), options.levels());
        let (shared, whole) =
            (Rc::new(RefCell::new(state)), Place { bytes, offset: Some(0), levels, cost: 0, route: Rc::default() });
        let root = ViewState::with(&shared, &whole, None, |viewer| {
            viewer.reader.cursor.enter_item()?;
            viewer.place(0)
        })?;
        Ok((shared, root))
    }

    /// Runs `call` with a reader at a place. That has the given budget, or else a whole one.
    pub fn with<T>(
        shared: &RefCell<Self>,
        place: &Place<'a>,
        budget: Option<usize>,
        call: impl FnOnce(&mut Viewer<'_, '_, 'a>) -> Result<T>,
    ) -> Result<T> {
        let Ok(mut state) = shared.try_borrow_mut() else {
            return Err(serde::de::Error::custom("a `View` cannot be used while a part of its item is being read"));
        };
        let (state, arena) = (&mut *state, Arena::default());
        let fresh = || {
            let mut resolver = Resolver::new(state.input, state.input, 0, &state.unpacker.options);
            resolver.begin().map(|()| resolver)
        };
        let mut resolver = state.resolver.take().map_or_else(fresh, Ok)?;
        resolver.tables.restart(budget);
        resolver.follow_route(&place.route)?;
        let rest = match &place.bytes {
            Bytes::Lasting(rest) => rest,
            Bytes::Unpacked(bytes, pos) => &bytes[*pos..],
        };
        let mut viewer =
            Viewer { reader: Reader::new(Direct::new(resolver, rest, &arena)), from: place, known: &mut state.known };
        (viewer.reader.cursor.levels, viewer.reader.lookalike_keys) = (place.levels, state.lookalike_keys.take());
        let outcome = call(&mut viewer);
        (state.resolver, state.lookalike_keys) = (Some(viewer.reader.cursor.resolver), viewer.reader.lookalike_keys);
        outcome.map_err(|error| error.at_maybe(place.offset))
    }
}

impl<'a> Viewer<'_, '_, 'a> {
    /// The place of the value at the cursor, which is written at this position.
    fn place(&mut self, written: u64) -> Result<Place<'a>> {
        let (cursor, mut route) = (&mut self.reader.cursor, self.from.route.clone());
        let (rest, resolver) = (cursor.rest, &mut cursor.resolver);
        if resolver.locate(rest).is_some() && !resolver.route().eq(route.iter().cloned()) {
            route = resolver.route().collect();
        }
        let position_in = |bytes: &[u8]| {
            Some(rest.as_ptr().addr().wrapping_sub(bytes.as_ptr().addr())).filter(|&pos| pos < bytes.len())
        };
        let bytes = match (resolver.lend(rest), &self.from.bytes) {
            (Some(rest), _) => Bytes::Lasting(rest),
            (None, Bytes::Unpacked(bytes, _)) if position_in(bytes).is_some() => {
                Bytes::Unpacked(bytes.clone(), position_in(bytes).unwrap_or(0))
            }
            (None, _) => Bytes::Unpacked(rest[..wire::skip(rest, 0, wire::MAX_PACKED_DEPTH)?].into(), 0),
        };
        Ok(Place { bytes, offset: cursor.offset(written).or(self.from.offset), levels: cursor.levels, cost: 0, route })
    }

    /// Skips the value at the cursor, and gives its place. `written` is the position of the reference to it, if any.
    pub fn take_place(&mut self, written: u64) -> Result<Place<'a>> {
        let (place, budget) = (self.place(written)?, self.reader.cursor.resolver.tables.budget);
        self.skip()?;
        Ok(Place { cost: self.reader.cursor.resolver.tables.budget - budget, ..place })
    }

    /// The place of a key that has been taken as its name.
    pub fn place_of_name(&self, name: &str) -> Place<'a> {
        let mut plain = Vec::new();
        wire::put_string(&mut plain, wire::TEXT, name.as_bytes());
        Place { bytes: Bytes::Unpacked(plain.into(), 0), cost: 0, ..self.from.clone() }
    }

    /// The cursor's offset, if it is in the input.
    fn offset(&self) -> Option<u64> {
        self.reader.cursor.offset(self.reader.cursor.position())
    }
}

impl<'r, 'a> Parts for Viewer<'_, 'r, 'a> {
    type Container = Opened<'r, 'a, 'a>;
    type Place = &'r [u8];

    fn open(&mut self) -> Result<Option<(Self::Container, bool)>> {
        self.reader.open()
    }

    fn next(&mut self, container: &mut Self::Container, step: Step<'_>) -> Result<Option<KeyMatch>> {
        self.reader.next(container, step)
    }

    fn skip(&mut self) -> Result<()> {
        let (offset, cursor) = (self.offset(), &mut self.reader.cursor);
        let rest = cursor.rest;
        let known = || offset.and_then(|offset| self.known.lengths.get(&offset).copied());
        if cursor.skip_entered() {
            return Ok(());
        } else if let Some(len) = wire::short_end(rest, 0).or_else(known) {
            cursor.consume(len);
        } else if !cursor.skip_packed()? {
            cursor.consume(wire::skip(rest, 0, cursor.options().skip_depth())?);
        }
        if let (Some(offset), len @ LONG..) = (offset, rest.len() - cursor.rest.len()) {
            self.known.lengths.insert(offset, len);
        }
        Ok(())
    }

    fn jump_over(&mut self, array: &mut Self::Container, count: usize) -> Result<usize> {
        let first = self.offset().filter(|_| count >= STRIDE && !self.reader.cursor.has_splices());
        let (Some(first), Inside::Array(members)) = (first, &mut array.members) else { return Ok(0) };
        let mut waypoints = self.known.waypoints.remove(&first).unwrap_or_else(|| alloc::vec![0]);
        let (last, len) = ((count / STRIDE).min(waypoints.len() - 1), self.reader.cursor.rest.len());
        let mut passed = last * STRIDE;
        self.reader.cursor.consume(waypoints[last]);
        members.count_off(passed);
        while passed < count && members.count_next(&mut self.reader.cursor)? {
            self.skip()?;
            passed += 1;
            if passed == waypoints.len() * STRIDE {
                waypoints.push(len - self.reader.cursor.rest.len());
            }
        }
        self.known.waypoints.insert(first, waypoints);
        Ok(passed)
    }

    fn reads_to_the_end(&self) -> bool {
        false
    }

    fn within(&mut self, _: &Self::Container, error: Error, _: usize) -> Error {
        error
    }

    fn close(&mut self, container: Self::Container) {
        self.reader.close(container);
    }

    fn here(&self) -> &'r [u8] {
        self.reader.here()
    }

    fn go_to(&mut self, place: &'r [u8]) {
        self.reader.go_to(place);
    }
}
