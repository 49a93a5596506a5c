//! Handing one value to the general engine, for a `RawValue`, ciborium's types, and an adjacently tagged enum
//! whose content comes first. A program with none of those does not link that engine.

use super::{Place, Reader, DICTIONARY};
use crate::de::engine::decoder::{Decoder, ShownTag};
use crate::error::{Cause, Error, Result};
use crate::tables::{InMemory, Item, ScopeId};
#[cfg(feature = "alloc")]
use {
    super::walk::DeviceWalk,
    crate::de::engine::{keys::Identifier, token::Token, token::Want},
    crate::tables::shown,
};

impl<'de> Reader<'_, 'de> {
    /// Lets `read` take the value at the cursor from a general decoder, under the same tables and limits.
    pub(super) fn in_general<T>(
        &mut self,
        read: impl FnOnce(&mut Decoder<'_, 'de, InMemory>) -> Result<T>,
    ) -> Result<T> {
        let mut de = Decoder::new(self.input, self.input, 0, self.options, self.scratch.for_another_reader());
        de.begin()?;
        let mut scopes = [de.scope; DICTIONARY + 1];
        scopes[DICTIONARY] = ScopeId::FIRST_DICTIONARY;
        for (number, setup) in self.setups.iter().flatten().enumerate().take(self.context.setups.into()) {
            let content = Item { pos: setup.content.pos, scope: scopes[setup.content.scope] };
            let rump = de.tables.reopen(setup.tag.into(), content)?;
            scopes[number + 1] = rump.scope;
            // The general engine reads the tables again for each value that it is given. Charging for that keeps the
            // time linear.
            self.skip_budget =
                self.skip_budget.checked_sub((rump.pos - content.pos) / 4).ok_or_else(|| Cause::NeedsIndex.error())?;
        }
        de.tables.settle_on_draft_19();
        de.jump(Item { pos: self.at.pos, scope: scopes[self.at.scope] });
        de.tables.limits.go_out_to(self.context.level.into());
        (de.tables.limits.budget, de.newtypes) = (self.budget, self.newtypes.into());
        de.shown_tag = self.shown_tag.map(|(tag, level)| ShownTag { tag, level: level.into() });
        let result = read(&mut de);
        (self.at.pos, self.budget) = (de.pos, de.tables.limits.budget);
        result
    }

    /// Whether the item at the cursor is a map that begins with this key.
    #[cfg(feature = "alloc")]
    pub(super) fn begins_with(&mut self, key: &str) -> bool {
        let (budget, mut walk) = (self.budget, DeviceWalk::new());
        let is_map = matches!(self.token(Want::Any, &mut walk), Ok(Token::Map));
        let has_key = is_map && matches!(self.next_key(&mut walk, &mut { Place::NEXT }), Ok(true));
        let is_it = has_key && matches!(self.identifier(Place::NEXT, ""), Ok(Identifier::Name(first)) if first == key);
        self.go_back(&mut walk, budget);
        is_it
    }

    /// Passes an error out through the value of a map's key. With no allocator, errors have no path.
    #[cfg_attr(feature = "alloc", cold, inline(never))]
    #[cfg_attr(not(feature = "alloc"), inline(always), allow(unused_variables))]
    pub(super) fn in_value(&mut self, error: Error, key: Place) -> Error {
        #[cfg(feature = "alloc")]
        let error = {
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
        };
        error
    }
}
