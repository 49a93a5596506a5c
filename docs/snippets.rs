//! Makes doctests of the Rust snippets in the README and the manual.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {
        $(#[doc = include_str!($path)] pub mod $name {})*
    };
}

pages! {
    readme: "../README.md",
    architecture: "architecture.md",
    benchmarks: "benchmarks.md",
    bindings: "bindings.md",
    command: "command.md",
    devices: "devices.md",
    dialects: "dialects.md",
    dictionaries: "dictionaries.md",
    format: "format.md",
    keys: "keys.md",
    limits: "limits.md",
    marks: "marks.md",
    migration: "migration.md",
    packing: "packing.md",
    parts: "parts.md",
    services: "services.md",
    tags: "tags.md",
}
