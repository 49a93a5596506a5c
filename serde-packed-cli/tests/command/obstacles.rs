//! Input that the command must not guess at, change, or pass over without a word.

use crate::{fails, file, output, run, text};

fn lines(count: usize) -> String {
    (0..count)
        .map(|n| format!("{{\"temperature\":{n},\"unit\":\"degrees celsius\",\"room\":\"r{}\"}}\n", n % 7))
        .collect()
}

/// Checks for success and one warning that has each of `expected`.
#[track_caller]
fn warns(arguments: &str, input: impl AsRef<[u8]>, expected: &[&str]) -> Vec<u8> {
    let result = output(arguments, input);
    let message = String::from_utf8(result.stderr).unwrap();
    assert!(result.status.success() && message.lines().count() == 1, "{message}");
    assert!(expected.iter().all(|part| message.contains(part)), "{message}");
    result.stdout
}

#[test]
fn what_is_valid_both_ways_is_not_guessed_at() {
    for input in ["\n", "12", "12\n", "1\n2\n3\n", " "] {
        ["pack", "stats", "train"].iter().for_each(|command| fails(command, input, "--from"));
    }
    assert_eq!(run("pack --from cbor", "12"), b"12");
    assert_eq!(run("pack --from json", "12"), [12]);
}

#[test]
fn a_nul_in_json_lines_is_named_with_its_line() {
    for (input, line) in [
        ("{\"a\":1}\n\0\0\0\0{\"a\":2}\n", 2),
        ("{\"a\":1}\n{\"a\0\0\0\0\0\0{\"a\":2}\n", 2),
        ("{\"a\":\0\0\0\0\n", 1),
        ("\0\0\0\0\0\0\0\0{\"a\":2}\n", 1),
        ("\0{\"a\":2}\n", 1),
        ("\0\0\0{\"a\":2}\n", 1),
        ("[1]\0\n", 1),
    ] {
        ["pack", "pack --batch 9"].iter().for_each(|command| fails(command, input, &format!("line {line}: a NUL")));
    }
}

#[test]
fn joining_or_cutting_never_renumbers_references() {
    fails("pack --hex --batch 2", "82d81c6161d81d00 82d81c6162d81d00", "unpack --foreign");
    let whole = "82d81c6161 82d81c6162d81d00";
    fails("unpack --hex --split", whole, "unpack --foreign");
    fails("get --hex --cbor /1", whole, "--foreign");
    assert_eq!(text("unpack --hex --foreign --split --json", whole), "\"a\"\n[\"b\",\"a\"]\n");
    let scoped = run("pack --hex --batch 2", "d9012882d81c6161d81d00 d9012882d81c6162d81d00");
    assert_eq!(text("unpack --foreign --split --json", scoped), "[\"a\",\"a\"]\n[\"b\",\"b\"]\n");
}

#[test]
fn a_reserved_tag_is_named_with_its_place() {
    for (item, tag) in [("8201c6f6", "tag 6 "), ("8201d8336178", "tag 51 ")] {
        let input = format!("01 {item} {item}");
        warns("pack --hex", &input, &[tag, "item 2", "offset 2", "byte string"]);
        warns("pack --hex --batch 5", &input, &[tag, "item 2"]);
        fails("train --hex", &input, tag);
        fails("train --hex", &input, "item 2");
        let report = text("stats --hex", &input);
        assert!(report.contains(tag) && report.contains("item 2"), "{report}");
    }
}

#[test]
fn extending_a_full_dictionary_warns() {
    let full = run("train", lines(50));
    std::fs::write(file("full.dictionary"), &full).unwrap();
    let arguments = format!("train --extend full.dictionary --size {}", full.len() + 1);
    assert_eq!(warns(&arguments, lines(50).replace("unit", "scale"), &["no entry was added", "--size"]), full);
}

#[test]
fn every_command_that_stats_prints_works() {
    std::fs::write(file("advised.dictionary"), run("train", lines(50))).unwrap();
    let plain = run("unpack --from json", lines(200));
    for (options, input) in [
        ("--dictionary advised.dictionary", run("pack --dictionary advised.dictionary", lines(200))),
        ("--dictionary advised.dictionary", lines(200).into_bytes()),
        ("", run("pack --batch 10", lines(200))),
        ("", [&plain.repeat(10)[..], b"\xc6\xf6"].concat()),
        ("", [&plain[..], b"\x82\xd8\x1c\x01\xd8\x1d\x00"].concat()),
    ] {
        std::fs::write(file("advised.input"), input).unwrap();
        let report = text(&format!("stats {options} advised.input"), "");
        let commands: Vec<_> = report.lines().filter_map(|line| line.strip_prefix("  serde-packed ")).collect();
        assert!(!commands.is_empty(), "{report}");
        for command in commands {
            let command = command.replace("packed.cbor", "advised.cbor").replace("trained.", "advised.trained.");
            assert!(output(&command, "").status.success(), "{command}");
        }
    }
}
