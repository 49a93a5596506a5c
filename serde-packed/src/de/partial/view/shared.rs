//! The decoder that the views of one item share, and the tables that it keeps open for them.
//!
//! The resolver's tables are a stack. Each container that set up tables when it was opened is an
//! `OpenSetup` on that stack. A view lists the setups that lead to it, and those that are open already are
//! not opened again. Most packed items have one, at their root.

use super::Kind;
use crate::de::engine::decoder::Decoder;
use crate::de::engine::leaf::Leaf;
use crate::de::engine::token::{Token, Want};
use crate::de::engine::walk::{Members, Walk};
use crate::de::{compat::foreign, expect_end, Unpacker};
use crate::error::{Error, ErrorKind, Result};
use crate::tables::{InMemory, Item, SavedState, Scratch};
use alloc::{collections::BTreeMap, vec::Vec};
use core::cell::RefCell;

/// Where in the item a view is.
#[derive(Clone)]
pub struct ViewPlace {
    pub item: Item,
    pub level: usize,
    /// The containers around it that set up tables, and their levels, the outermost first.
    pub route: Route,
}

type Route = alloc::rc::Rc<[(Item, usize)]>;

/// A container that has set up tables, and the state just after it was opened.
struct OpenSetup<'a> {
    site: (Item, usize),
    kind: Kind,
    walk: Walk<'a>,
    inside: ViewPlace,
    mark: SavedState,
}

pub struct ViewState<'a> {
    unpacker: &'a Unpacker<'a>,
    bytes: &'a [u8],
    de: Decoder<'a, 'a, InMemory>,
    budget: usize,
    /// The resolver's state with no setup open.
    bottom: SavedState,
    setups: Vec<OpenSetup<'a>>,
    ends: KnownEnds,
    waypoints: Waypoints,
}

/// An item whose head has been taken.
pub struct Opened<'s, 'a> {
    pub de: &'s mut Decoder<'a, 'a, InMemory>,
    pub kind: Kind,
    pub walk: Walk<'a>,
    /// The place that all of the item's members share. Only its `item` has to be set for each.
    pub inside: ViewPlace,
    ends: &'s mut KnownEnds,
    waypoints: &'s mut Waypoints,
}

/// Where the long items in the input end that have been passed over, by where they begin.
type KnownEnds = BTreeMap<usize, usize>;
/// A shorter item is passed over about as quickly as it is looked up.
const LONG: usize = 256;

/// For each long array, by where its first element is: where every `STRIDE`th element begins, as
/// far as it has been walked.
type Waypoints = BTreeMap<usize, Vec<usize>>;
const STRIDE: usize = 16;

impl Opened<'_, '_> {
    /// Passes over up to `count` elements of an array that has just been opened. Tells how many.
    pub fn skip_elements(&mut self, count: usize) -> Result<usize> {
        let first = self.de.here();
        let is_written_out = matches!(self.walk.members, Members::None | Members::Indefinite);
        if count < STRIDE || !is_written_out || first.offset().is_none() {
            return Ok(0);
        }
        let mut known = self.waypoints.remove(&first.pos).unwrap_or_else(|| alloc::vec![first.pos]);
        let last = (count / STRIDE).min(known.len() - 1);
        let mut passed = last * STRIDE;
        self.de.pos = known[last];
        self.walk.left = self.walk.left.saturating_sub(passed);
        while passed < count && self.de.advance(&mut self.walk)? {
            self.pass()?;
            passed += 1;
            if passed == known.len() * STRIDE {
                known.push(self.de.pos);
            }
        }
        self.waypoints.insert(first.pos, known);
        Ok(passed)
    }

    /// Passes over the item at the cursor.
    pub fn pass(&mut self) -> Result<()> {
        if self.de.fast_ignore() {
            return Ok(());
        }
        let item = self.de.here();
        let is_in_input = item.offset().is_some();
        if let (true, Some(&end)) = (is_in_input, self.ends.get(&item.pos)) {
            self.de.pos = end;
            return Ok(());
        }
        self.de.pos = self.de.tables.skip(item)?;
        if is_in_input && self.de.pos - item.pos >= LONG {
            self.ends.insert(item.pos, self.de.pos);
        }
        Ok(())
    }
}

impl<'a> ViewState<'a> {
    /// Checks the item as the unpacker's options ask, and gives its root.
    pub fn new(unpacker: &'a Unpacker<'a>, bytes: &'a [u8]) -> Result<(Self, ViewPlace)> {
        if foreign::is_needed(bytes, 0, &unpacker.options) {
            let text = "a `View` cannot follow other schemes' references: make it of what `Unpacker::unpack` gives";
            return Err(Error::new(ErrorKind::Dialect, text));
        }
        let mut shared = ViewState::fresh(unpacker, bytes)?;
        let item = shared.de.here();
        expect_end(bytes, shared.de.tables.skip(item)?)?;
        unpacker.check(&mut shared.de)?;
        Ok((shared, ViewPlace { item, level: 0, route: Route::default() }))
    }

    fn fresh(unpacker: &'a Unpacker<'a>, bytes: &'a [u8]) -> Result<Self> {
        let mut de = Decoder::new(bytes, bytes, 0, &unpacker.options, Scratch::new());
        de.begin()?;
        Ok(ViewState {
            unpacker,
            bytes,
            budget: de.tables.limits.budget,
            bottom: de.tables.mark(),
            de,
            setups: Vec::new(),
            ends: KnownEnds::new(),
            waypoints: Waypoints::new(),
        })
    }

    /// Runs `call` for the view at `site`. A call that fails may leave the shared state half changed, so the state is
    /// then made afresh.
    pub fn with<T>(shared: &RefCell<Self>, call: impl FnOnce(&mut Self) -> Result<T>, site: Item) -> Result<T> {
        let Ok(mut shared) = shared.try_borrow_mut() else {
            return Err(serde::de::Error::custom("a `View` cannot be used while a part of its item is being read"));
        };
        call(&mut shared).map_err(|error| {
            if let Ok(fresh) = ViewState::fresh(shared.unpacker, shared.bytes) {
                *shared = fresh;
            }
            site.locate(error)
        })
    }

    /// Puts the cursor at a place, with just the tables of its route open.
    pub fn go_to(&mut self, place: &ViewPlace) -> Result<&mut Decoder<'a, 'a, InMemory>> {
        self.follow(&place.route)?;
        self.start(place.route.len(), (place.item, place.level), self.budget);
        Ok(&mut self.de)
    }

    /// Opens the item at a place, on the given budget or else a whole one.
    pub fn open(&mut self, place: &ViewPlace, budget: Option<usize>) -> Result<Opened<'_, 'a>> {
        self.follow(&place.route)?;
        let (depth, site, budget) = (place.route.len(), (place.item, place.level), budget.unwrap_or(self.budget));
        let Some(setup) = self.setups.get(depth).filter(|setup| setup.site == site) else {
            return self.open_anew(&place.route, site, budget);
        };
        let (kind, walk, inside) = (setup.kind, setup.walk.clone(), setup.inside.clone());
        self.start(depth + 1, (inside.item, inside.level), budget);
        Ok(Opened { de: &mut self.de, kind, walk, inside, ends: &mut self.ends, waypoints: &mut self.waypoints })
    }

    /// Opens each container on a route whose tables are not in force already.
    fn follow(&mut self, route: &Route) -> Result<()> {
        for (depth, &site) in route.iter().enumerate() {
            if self.setups.get(depth).is_none_or(|setup| setup.site != site) {
                self.open_anew(&route[..depth].into(), site, self.budget)?;
            }
        }
        Ok(())
    }

    /// Closes all open setups but the first `depth`, and puts the cursor at an item on its level of nesting, with this
    /// budget.
    fn start(&mut self, depth: usize, (item, level): (Item, usize), budget: usize) {
        self.setups.truncate(depth);
        self.de.tables.release(self.setups.last().map_or(self.bottom, |setup| setup.mark));
        self.de.tables.limits.restart(budget, level);
        self.de.jump(item);
    }

    fn open_anew(&mut self, route: &Route, site: (Item, usize), budget: usize) -> Result<Opened<'_, 'a>> {
        self.start(route.len(), site, budget);
        let (before, mut walk) = (self.de.tables.mark(), Walk::new());
        let kind = kind(self.de.token(Want::Part, &mut walk)?);
        let mark = self.de.tables.mark();
        let mut inside = ViewPlace { item: self.de.here(), level: self.de.tables.limits.level(), route: route.clone() };
        if mark.has_more_scopes_than(before) {
            // A view may never pass the tags that would show a guess at the dialect to be wrong.
            self.de.tables.survey(site.0)?;
            inside.route = route.iter().copied().chain([site]).collect();
            self.setups.push(OpenSetup { site, kind, walk: walk.clone(), inside: inside.clone(), mark });
        }
        Ok(Opened { de: &mut self.de, kind, walk, inside, ends: &mut self.ends, waypoints: &mut self.waypoints })
    }
}

fn kind(token: Token<'_, '_>) -> Kind {
    match token {
        Token::Seq => Kind::Array,
        Token::Map => Kind::Map,
        Token::Leaf(Leaf::Unit) => Kind::Null,
        Token::Leaf(Leaf::Bool(_)) => Kind::Bool,
        Token::Leaf(Leaf::Unsigned(..) | Leaf::Negative(..) | Leaf::Big(..)) => Kind::Integer,
        Token::Leaf(Leaf::F32(_) | Leaf::F64(_)) => Kind::Float,
        Token::Leaf(Leaf::Str(_) | Leaf::LentStr(_)) => Kind::Text,
        Token::Leaf(Leaf::Bytes(_) | Leaf::LentBytes(_)) => Kind::Bytes,
        Token::Simple | Token::Tag(_) | Token::Hold => Kind::Simple,
    }
}
