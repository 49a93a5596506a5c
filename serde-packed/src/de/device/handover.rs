//! What a `StaticDictionary` does beyond that where there is an allocator: errors have a path, and a few targets get their
//! value from the direct reader. Those are a `RawValue`, ciborium's types, and an adjacently tagged enum whose content comes
//! first. A program with none of them does not link that reader.

use super::identifier::Identifier;
use super::walk::{DeviceWalk, Token};
use super::{Place, Reader};
use crate::de::direct::{Arena, Direct, Resolver};
use crate::de::visit::{self, leaf::Want};
use crate::dialect::Setup;
use crate::error::{Cause, Error, Result};
use crate::unpack::shown;
use alloc::vec::Vec;

impl<'de> Reader<'_, 'de> {
    /// Lets `read` take the value at the cursor from the direct reader, under the same tables and limits.
    pub(super) fn hand_over<T>(
        &mut self,
        read: impl FnOnce(&mut visit::Reader<Direct<'_, '_, 'de>>) -> Result<T>,
    ) -> Result<T> {
        let (rest, arena) = (&self.buf[self.at.pos..], Arena::default());
        let mut reader = visit::Reader::new(Direct::new(self.resolver()?, rest, &arena));
        self.pass()?;
        let levels = |level: u8| self.options.levels() - usize::from(level);
        reader.cursor.levels = levels(self.context.level);
        reader.shown_tag = self.shown_tag.map(|(tag, level)| (tag, levels(level)));
        reader.newtypes = reader.newtypes.saturating_sub(self.newtypes.into());
        let mut exit = reader.exit();
        let result = reader.follow(&mut exit).and_then(|()| read(&mut reader));
        self.budget = reader.cursor.resolver.tables.budget;
        result
    }

    /// A resolver with the tables that are in force at the cursor. Where that is in the dictionary, they are those of the
    /// reference to it.
    fn resolver<'r>(&mut self) -> Result<Resolver<'r, 'de>>
    where
        Self: 'r,
    {
        let scope = if self.at.scope == super::DICTIONARY { self.context.setups.into() } else { self.at.scope };
        let setups = core::iter::successors(self.setup(scope), |setup| self.setup(setup.content.scope));
        let mut route: Vec<_> = setups
            .filter_map(|setup| Some((Setup::from_tag(setup.tag.into())?, setup.content.pos..usize::MAX)))
            .collect();
        route.reverse();
        let mut resolver = Resolver::new(self.input, self.input, 0, self.options);
        resolver.begin()?;
        resolver.follow_route(&route)?;
        resolver.tables.settle_on_draft_19();
        resolver.tables.budget = self.budget;
        // The tables are read again for each value that is handed over. Counting that keeps the time linear.
        let work = resolver.tables.entries.iter().map(|entry| entry.weight / 4 + 1).sum();
        self.skip_budget = self.skip_budget.checked_sub(work).ok_or_else(|| Cause::NeedsIndex.error())?;
        Ok(resolver)
    }

    /// Whether the item at the cursor is a map that begins with this key.
    pub(super) fn begins_with(&mut self, key: &str) -> bool {
        let (budget, mut walk) = (self.budget, DeviceWalk::new());
        let is_map = matches!(self.token(Want::Any, &mut walk), Ok(Token::Map));
        let has_key = is_map && matches!(self.next_key(&mut walk, &mut { Place::NEXT }), Ok(true));
        let is_it = has_key && matches!(self.identifier(Place::NEXT, ""), Ok(Identifier::Name(first)) if first == key);
        self.go_back(&mut walk, budget);
        is_it
    }

    /// Passes an error out through the value of a map's key.
    #[cold]
    #[inline(never)]
    pub(super) fn in_value(&mut self, error: Error, key: Place) -> Error {
        let (at, context) = (self.at, self.context);
        self.go(key);
        let error = match self.identifier(Place::NEXT, "") {
            Ok(Identifier::Name(name)) => error.within(format_args!(".{}", shown(name.as_bytes()))),
            Ok(Identifier::Number(number)) => error.within(format_args!(".{number}")),
            Err(_) => error.within(format_args!(".?")),
        };
        self.go(at);
        self.context = context;
        error
    }
}
