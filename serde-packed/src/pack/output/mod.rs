//! From a graph to bytes: `select` chooses what to share, `prune` takes back rewrites that do not
//! pay, `layout` numbers the entries, and `emit` writes them for the `recipient`.

mod emit;
mod layout;
mod loads;
pub mod prune;
mod ranking;
mod recipient;
mod select;

pub use emit::Emitter;
pub use layout::Layout;
pub use loads::{is_surely_within, loads};
pub use ranking::{string_size, Ranking};
pub use recipient::Recipient;
pub use select::Selection;
