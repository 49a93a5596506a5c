//! The life of a store's dictionaries: it begins with serde_cbor's plain rows, trains a dictionary, rotates to a fresh
//! one twice as the data drifts, repacks the old rows, and retires the old dictionaries.
//!
//! ```sh
//! cargo run -p store -- events.redb         # goes on from wherever it was stopped
//! cargo run -p store -- events.redb check   # reads every row
//! ```

mod store;

use serde::{Deserialize, Serialize};
use std::path::Path;
use store::{Result, Store};

const GENERATIONS: u64 = 3;
/// How many rows are written in each generation, the plain one too, and how many in one transaction.
const ROWS: u64 = 120;
const BATCH: u64 = 20;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Event {
    number: u64,
    service: String,
    severity: Severity,
    message: String,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Severity {
    Information,
    Warning,
}

/// The row with this id. The services change over time, so each dictionary gets worse.
fn event(id: u64) -> Event {
    let service = ["checkout", "inventory", "recommendations", "shipping"][((id + ROWS / 2) / ROWS % 4) as usize];
    Event {
        number: id,
        service: format!("{service}.example.com"),
        severity: if id % 9 == 0 { Severity::Warning } else { Severity::Information },
        message: format!("the request to {service} has taken {} milliseconds", id * id % 997),
    }
}

/// Takes the next step, which is one transaction, and says what it was. `None` once all is done.
fn step(store: &mut Store<Event>) -> Result<Option<&'static str>> {
    let count = store.count()?;
    Ok(Some(if count < (store.generation() + 1) * ROWS {
        store.put(&Vec::from_iter((count..count + BATCH).map(|id| (id, event(id)))))?;
        "added"
    } else if store.generation() < GENERATIONS {
        store.rotate(ROWS)?;
        "trained"
    } else if store.repack(BATCH as usize)? > 0 {
        "repacked"
    } else if store.sizes()?.1 > 1 {
        store.retire()?;
        "retired"
    } else {
        return Ok(None);
    }))
}

fn report(what: &str, store: &Store<Event>) -> Result<()> {
    let (count, (bytes, dictionaries)) = (store.count()?, store.sizes()?);
    println!("{what}: {count} rows, {bytes} bytes, {dictionaries} dictionaries");
    Ok(())
}

fn main() -> Result<()> {
    let mut arguments = std::env::args_os().skip(1);
    let mut store = Store::open(Path::new(&arguments.next().ok_or("give the path of the database")?))?;
    if arguments.next().is_some_and(|argument| argument == "check") {
        for id in 0..store.count()? {
            if store.get(id)? != event(id) {
                return Err(format!("row {id} is not what was written").into());
            }
        }
        return report("checked", &store);
    }
    while let Some(what) = step(&mut store)? {
        report(what, &store)?;
    }
    report("finished", &store)
}
