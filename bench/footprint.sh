#!/usr/bin/env bash
# Prints what a program pays in compile time and code size to read and write the twitter types,
# with serde_cbor_2 and with this crate. It builds in a temporary folder, with default settings.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir src

seconds() { local TIMEFORMAT=%R; { time cargo build --release --quiet 2>/dev/null; } 2>&1; }

# measure NAME DEPENDENCY BODY
measure() {
    printf '[package]\nname = "program"\nversion = "0.0.0"\nedition = "2021"\n[dependencies]\n%s\n%s\n' \
        'serde = { version = "1", features = ["derive"] }' "$2" >Cargo.toml
    cat >src/main.rs <<RUST
#![allow(dead_code)]
$(sed -n '/^pub mod plain {/,/^    }/p' "$root/tests/common/documents/mod.rs")
    include!("$root/tests/common/documents/twitter.rs");
}
fn main() {
    let bytes = std::fs::read("input").unwrap();
    std::fs::write("output", $3).unwrap();
}
RUST
    cargo fetch --quiet
    rm -rf target
    clean=$(seconds)
    rebuild=$(for _ in 1 2 3; do touch src/main.rs; seconds; done | sort -n | head -1)
    strip target/release/program
    echo "| $1 | $clean | $rebuild | $(($(wc -c <target/release/program) / 1024)) |"
}

both='cbor::to_vec(&cbor::from_slice::<plain::Twitter>(&bytes).unwrap()).unwrap()'
echo '| Library | Clean build, s | Rebuild of the program, s | Stripped binary, KiB |'
echo '|---|--:|--:|--:|'
measure none '' 'bytes'
measure serde_cbor_2 'cbor = { package = "serde_cbor_2", version = "0.13" }' "$both"
ours="cbor = { package = \"serde-packed\", path = \"$root/serde-packed\" }"
read='cbor::from_slice::<plain::Twitter>(&bytes).unwrap()'
round_trip='{ let codec = cbor::Codec::new(dictionary); codec.to_vec(&codec.from_slice::<plain::Twitter>(&bytes).unwrap()).unwrap() }'
measure serde-packed "$ours" "$both"
measure 'The same with `pack`' "$ours" "cbor::pack(&$read).unwrap()"
measure 'The same with a `Codec`' "$ours" "{ let dictionary = cbor::Dictionary::from_slice(&bytes).unwrap(); $round_trip }"
measure 'The same with a `Codec` and a `Trainer`' "$ours" \
    "{ let dictionary = cbor::Trainer::new().train([$read]).unwrap(); $round_trip }"
