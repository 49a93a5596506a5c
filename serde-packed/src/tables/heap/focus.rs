//! The tables that most references point into: the innermost setup's, and the dictionary after it.

use super::super::scope::{Entry, Owner, Scope, SlotId, Table as ScopeTable, Which};
use super::super::{Item, Options, Profile, Resolver, ScopeId};
use crate::dialect::Dialect;
use crate::image::{Image, Table};

/// The entries with which a table begins, among the item's own or a dictionary's.
#[derive(Clone, Copy)]
struct Run {
    first: usize,
    count: usize,
}

const NO_RUNS: [Run; 2] = [Run { first: 0, count: 0 }; 2];
const WHOLE_TABLES: [Run; 2] = [Run { first: 0, count: usize::MAX }; 2];

pub(super) struct Focus<'a, 'de> {
    /// The scope whose references this is for.
    pub scope: ScopeId,
    /// Its own shared items and arguments.
    own: [Run; 2],
    /// The dictionary's that come after those.
    inherited: [Run; 2],
    pub image: &'a Image<'de>,
    pub image_scope: ScopeId,
}

/// An entry that is in focus.
#[derive(Clone, Copy)]
pub enum Near {
    Own(SlotId),
    Dictionary(usize),
}

/// What is answered from the focus takes a shared reference for one of 16 simple values, and does
/// not count a chain of two.
#[inline]
fn may_focus(options: &Options<'_>, dialect: Dialect) -> bool {
    dialect.simples() == 16 && options.max_chain >= 2
}

impl<'a, 'de> Focus<'a, 'de> {
    /// The focus outside any setup: on the application's tables, if there are any.
    #[inline(always)]
    pub fn new(options: &'a Options<'de>) -> Self {
        let is_in_focus = options.implicit().is_some() && may_focus(options, options.dialect.unwrap_or_default());
        Focus {
            scope: if is_in_focus { ScopeId::APPLICATION } else { ScopeId::MEMBERS },
            own: NO_RUNS,
            inherited: WHOLE_TABLES,
            image: &options.dictionary,
            image_scope: ScopeId::FIRST_DICTIONARY,
        }
    }

    /// The entry for a reference in `scope`, if it is in focus.
    #[inline(always)]
    pub fn find(&self, scope: ScopeId, table: Table, index: usize) -> Option<Near> {
        if scope != self.scope {
            return None;
        }
        let (own, inherited) = (self.own[table as usize], self.inherited[table as usize]);
        let Some(rest) = index.checked_sub(own.count) else {
            return Some(Near::Own(SlotId(own.first + index)));
        };
        (rest < inherited.count).then(|| Near::Dictionary(inherited.first.saturating_add(rest)))
    }
}

fn runs(scope: &Scope<impl AsRef<[ScopeTable]>>) -> [Run; 2] {
    let run = |table: ScopeTable| Run { first: table.first, count: table.width };
    [run(scope.table(Which::Shared)), run(scope.table(Which::Straight))]
}

impl<P: Profile> Resolver<'_, '_, P> {
    #[inline(always)]
    pub(in crate::tables) fn nearby(&self, scope: ScopeId, table: Table, index: usize) -> Option<Entry> {
        match self.heap.focus.find(scope, table, index)? {
            Near::Own(slot) => self.heap.entry(slot),
            Near::Dictionary(number) => {
                let (pos, cost) = self.heap.focus.image.slot(table, number)?;
                Some(Entry::new(Item { pos, scope: self.heap.focus.image_scope }, cost))
            }
        }
    }

    pub(in crate::tables) fn focus(&mut self, id: ScopeId) {
        self.heap.focus.scope = ScopeId::MEMBERS;
        let Some(scope) = self.scope(id).filter(|_| may_focus(self.options, self.dialect(id))) else {
            return;
        };
        let (mut own, mut outer) = (NO_RUNS, id);
        if scope.owner == Owner::Item {
            let [shared, straight, inverted] =
                [Which::Shared, Which::Straight, Which::Inverted].map(|which| scope.table(which));
            if !P::HEAP || shared.start.scope != id {
                return;
            }
            own = runs(scope);
            outer = scope.parent;
            if straight.start.scope != id || straight.start != inverted.start {
                // The older drafts have other arguments for each direction.
                own[Table::Arguments as usize].count = 0;
                outer = ScopeId::ROOT;
            }
        }
        let (inherited, number) = match self.scope(outer) {
            Some(outer @ Scope { owner: Owner::Dictionary(number), .. }) => (runs(outer), *number),
            None if outer == ScopeId::APPLICATION => (WHOLE_TABLES, 0),
            _ => (NO_RUNS, 0),
        };
        let (image, image_scope) = (self.options.image(number), ScopeId(ScopeId::FIRST_DICTIONARY.0 + number));
        self.heap.focus = Focus { scope: id, own, inherited, image, image_scope };
    }

    pub(in crate::tables) fn forget_closed_scopes(&mut self) {
        self.heap.slots.truncate(self.entries);
        if let Some(rest) = &mut self.heap.rest {
            rest.texts.truncate(self.entries);
        }
        match self.innermost() {
            ScopeId::APPLICATION => self.heap.focus = Focus::new(self.options),
            id => self.focus(id),
        }
    }
}
