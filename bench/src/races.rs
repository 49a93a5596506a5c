//! Running races, and keeping their results as ratios to the baseline.
//!
//! For a profiler, `ONLY` set to `document/table/contender/runs` runs just that, as in
//! `twitter/read/plain/100`. `ONLY` set to a document's name runs all of its races.

use crate::{table::Table, timing::Race};
use std::collections::BTreeMap;

pub const BASELINE: &str = "serde_cbor_2";

/// Checks that a reader gives `$expected`, and enters it.
#[macro_export]
macro_rules! reader {
    ($race:ident, $name:expr, $expected:expr, $read:expr) => {
        assert!($read.expect($name) == *$expected, "{} reads something else", $name);
        $race.add($name, || $read);
    };
}

pub struct Races {
    only: Vec<String>,
    /// By their place in the output, and their name in `ONLY`.
    tables: BTreeMap<(usize, &'static str), Table>,
}

impl Races {
    pub fn from_environment() -> Races {
        let only = std::env::var("ONLY").map_or(Vec::new(), |only| only.split('/').map(String::from).collect());
        Races { only, tables: BTreeMap::new() }
    }

    pub fn wants(&self, document: &str) -> bool {
        self.only.first().is_none_or(|only| only == document)
    }

    pub fn run(&mut self, id: (usize, &'static str), title: &'static str, document: &str, race: Race<'_>) {
        if let [_, table, contender, runs] = &self.only[..] {
            if table == id.1 {
                race.repeat(contender, runs.parse().expect("the last part of ONLY is a number"));
            }
            return;
        }
        let (times, table) = (race.run(), self.tables.entry(id).or_insert_with(|| Table::new(title, 2)));
        let baseline = times.iter().find(|(name, _)| *name == BASELINE).expect("the baseline is in each race").1;
        for (name, time) in times.into_iter().filter(|(name, _)| *name != BASELINE) {
            table.set(name, document, baseline / time);
        }
    }

    /// Prints the results, and then `others`.
    pub fn print(&self, others: &[Table]) {
        if !self.tables.is_empty() {
            self.tables.values().chain(others).for_each(Table::print);
        }
    }
}
