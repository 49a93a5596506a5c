//! The command, run as a user would.

mod help;
mod lifetime;
mod logs;
mod notation;
mod obstacles;
#[cfg(unix)]
mod system;
mod training;

use std::io::Write;
use std::process::{Command, Output, Stdio};

const ROWS: &str = r#"[{"zebra":"a repeated value","url":"https://example.com/one","n":18446744073709551615},
{"zebra":"a repeated value","url":"https://example.com/two","n":-170141183460469231731687303715884105728},
{"zebra":"a repeated value","url":"https://example.com/six","n":0.1}]"#;

fn spawn(arguments: &str, input: &[u8]) -> std::process::Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_serde-packed"));
    command.args(arguments.split_whitespace()).current_dir(env!("CARGO_TARGET_TMPDIR"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The command writes as it reads, so neither pipe may wait for the other.
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.to_vec());
    std::thread::spawn(move || stdin.write_all(&input));
    child
}

fn output(arguments: &str, input: impl AsRef<[u8]>) -> Output {
    spawn(arguments, input.as_ref()).wait_with_output().unwrap()
}

#[track_caller]
fn run(arguments: &str, input: impl AsRef<[u8]>) -> Vec<u8> {
    let Output { status, stdout, stderr } = output(arguments, input);
    let is_quiet = stderr.is_empty() || arguments.starts_with("train") && stderr.starts_with(b"The mean size");
    assert!(status.success() && is_quiet, "{}", String::from_utf8_lossy(&stderr));
    stdout
}

#[track_caller]
fn text(arguments: &str, input: impl AsRef<[u8]>) -> String {
    String::from_utf8(run(arguments, input)).unwrap()
}

/// Checks for status 1 and one line that says `expected`.
#[track_caller]
fn fails(arguments: &str, input: impl AsRef<[u8]>, expected: &str) {
    let Output { status, stderr, .. } = output(arguments, input);
    let message = String::from_utf8(stderr).unwrap();
    assert!(status.code() == Some(1) && message.lines().count() == 1 && message.contains(expected), "{message}");
}

fn file(name: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

#[test]
fn json_keeps_its_key_order_and_integers_in_each_dialect() {
    for options in ["", "--best", "--best --dialect draft-12", "--dialect draft-05", "--best --dialect bormann-00"] {
        let packed = run(&format!("pack {options}"), ROWS);
        assert!(packed.len() < 170);
        assert_eq!(text("unpack --json", packed), ROWS.replace('\n', "") + "\n");
    }
    let packed = run("pack --best --dialect draft-18:12,8,8", ROWS);
    fails("unpack", &packed, "--dialect");
    assert_eq!(run("unpack --dialect draft-18:12,8,8", packed), run("unpack --from json", ROWS));
}

#[test]
fn a_number_that_cannot_be_kept_is_reported() {
    fails("pack", "[\n340282366920938463463374607431768211456]", "line 2: the number 3402");
    fails("pack", "[1e999]", "too large");
    fails("pack", "[1e-999]", "too small");
    fails("pack", format!("[0.{}]", "1".repeat(1001)), "1,000 digits");
    assert_eq!(
        text("unpack --json", run("pack", "[-65.613616999999977, 1.0, -0, 1E2]")),
        "[-65.61361699999998,1.0,-0.0,100.0]\n"
    );
}

#[test]
fn sequences_and_json_lines_are_packed_item_by_item() {
    let lines = format!("{0}\n1\n{0}\n", ROWS.replace('\n', ""));
    let plain = run("unpack", run("pack", &lines));
    assert_eq!(text("unpack --json", run("pack", plain)), lines);
    fails("pack", "{}\n{\"a\": }\n", "line 2 column 7");
    fails("unpack", b"\x01\xe0", "item 2: unpopulated");
}

#[test]
fn json_as_people_save_it_gives_the_same_bytes() {
    let clean = "{\"name\":\"Zoë 😀\"}\n[1,2]\n";
    let untidy = format!("\u{feff}\r\n{}\r\n", clean.replace('\n', "\r\n\r\n"));
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for saved in [untidy.clone().into(), utf16(&untidy, u16::to_le_bytes), utf16(&untidy, u16::to_be_bytes)] {
        assert_eq!(run("pack", saved), run("pack", clean));
    }
    fails("pack", b"{\"a\":1}\n{\"name\":\"Zo\xeb\"}", "line 2 is not UTF-8");
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        fails("pack", utf16(clean, bytes), "UTF-16 with a byte-order mark");
    }
    fails("pack", "\u{feff}[1]".chars().flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<u8>>(), "UTF-32");
    fails("pack", b"\xff\xfe\"\0\x00\xd8\"\0", "not valid UTF-16");
}

#[test]
fn the_format_is_detected_or_asked_for() {
    assert_eq!(run("pack", b"\x63abc"), b"\x63abc");
    assert_eq!(run("pack", "[12]"), [0x81, 12]);
    fails("pack", "1", "--from");
    assert_eq!((run("pack --from json", "1"), run("pack --from cbor", "1")), (vec![1], b"1".to_vec()));
    fails("pack", "{'a': 1}", "not JSON");
    fails("pack", "d8718280f6", "--hex");
}

#[test]
fn hex_from_a_log_is_accepted_on_request() {
    for pasted in [
        "82016161",
        "82 01 61 61 # a comment\r\n",
        "[0x82, 0x1, 0x61, 0x61]",
        "h'82016161'",
        "82:01:61:61",
        "\\x82\\x01\\x61\\x61",
    ] {
        assert_eq!(text("diag --hex", pasted), "[1, \"a\"]\n");
    }
    fails("diag --from hex", "820", "odd number");
    fails("diag --hex", "00000000: 8201 6161", "offset");
}

#[test]
fn unpack_loses_nothing_as_cbor_and_maps_it_for_json() {
    let plain = b"\x9f\xd8\x20\x61a\xf7\xf8\x63\xf9\x7e\x00\x41\xfb\xd7\x41\xfb\xa1\x01\x02\xc3\x41\x01\xff";
    assert_eq!(run("unpack", plain), plain);
    assert_eq!(text("unpack --json", plain), "[\"a\",null,null,null,\"-w\",\"FB\",{\"1\":2},-2]\n");
}

#[test]
fn the_references_of_other_schemes_are_kept_or_refused() {
    for (item, scheme) in [
        (&b"\x81\xd8\x19\x00"[..], "string reference"),
        (b"\xa1\x61a\xd8\x1c\xd8\x1d\x00", "value sharing"),
        (b"\xd9\xe0\x00\x80", "useRecords: false"),
    ] {
        fails("unpack --json", item, scheme);
        assert_eq!(run("unpack", run("pack --from cbor", item)), item);
    }
    let strings = b"\xd9\x01\x00\x82\x63abc\xd8\x19\x00";
    fails("unpack --json", strings, "--foreign");
    assert_eq!(run("unpack --foreign --json", strings), b"[\"abc\",\"abc\"]\n");
    // The same reference as the key of a map.
    fails("unpack --hex --json", b"d90100 82 63616263 a1 d81900 01", "--foreign");
    assert_eq!(run("get /1 --foreign", strings), b"\"abc\"\n");
    fails("unpack", b"\xd8\x8d\x01", "--dialect");
    assert_eq!(
        run("unpack --dialect draft-12", output("pack --dialect draft-12", b"\xd8\x8d\x01").stdout),
        b"\xd8\x8d\x01"
    );
}

#[test]
fn unpack_has_flags_for_limits_tolerance_and_validation() {
    let deep = [vec![0x81; 5000], vec![0]].concat();
    fails("unpack", &deep, "--max-depth");
    assert_eq!(run("unpack --json --max-depth 5001", &deep).len(), 10_002);
    let packed = run("pack --best", ROWS);
    fails("unpack --max-size 10", &packed, "--max-size");
    fails("unpack --max-chain 0", &packed, "--max-chain");
    assert_eq!(run("unpack --tolerant", b"\xe0"), b"\xd9\x04\x58\xf7");
    fails("unpack --validate-tags", b"\xc0\x01", "tag 0");
    fails("unpack --refuse-duplicate-keys", b"\xa2\x01\x01\x01\x02", "duplicate");
    assert_eq!(run("unpack --stand-ins 23,108 --hex", "d87182816161d880d741fb"), b"\x63aFB");
}

#[test]
fn diag_numbers_entries_explains_references_and_escapes() {
    let expected =
        "113([\n  [\n    / 0 / \"a\\u001b\\u009b\"\n  ],\n  [\n    simple(0) / shared 0 = \"a\\u001b\\u009b\" /,\n    \
                    128(\"b\") / argument 0 = \"a\\u001b\\u009bb\" /,\n    simple(1) / shared 1 /\n  ]\n])\n";
    assert_eq!(text("diag --hex", "d871828164611bc29b83e0d8806162e1"), expected);
}

#[test]
fn get_prints_a_part_of_each_item() {
    let packed = [run("pack --best", ROWS), b"\xa1\x01\xa1\x63url\xc1\x41\xfb".to_vec()].concat();
    assert_eq!(text("get /1/url", &packed), "\"https://example.com/two\"\n1(h'fb')\n");
    assert_eq!(text("get /1/url --json", &packed), "\"https://example.com/two\"\n\"-w\"\n");
    assert_eq!(run("get /1/url --cbor", &packed), b"\x77https://example.com/two\xc1\x41\xfb");
    fails("get /2/n", &packed, "item 2: there is nothing at /2/n");
    assert_eq!(text("get /2/n --skip-missing", &packed), "0.1\n");
    assert_eq!(output("get url", &packed).status.code(), Some(2));
}

#[test]
fn stats_shows_sizes_entries_and_fields() {
    let report = text("stats", ROWS);
    let line =
        |start: &str| report.lines().find(|line| line.contains(start)).unwrap_or_else(|| panic!("{start} in {report}"));
    assert!(line("plain CBOR").contains(&format!(" {} bytes", run("unpack --from json", ROWS).len())));
    assert!(line("packed, --best").contains(&format!(" {} bytes", run("pack --best", ROWS).len())));
    assert!(
        line("\"a repeated value\"").contains(" 3 ")
            && line("(share)").ends_with("[].zebra")
            && line("(prefix)").ends_with("[].url")
    );
    let advice = "  serde-packed unpack -o plain.cbor\n  serde-packed pack --best --from cbor plain.cbor";
    assert_eq!(text("stats", run("pack", ROWS)), report.replace("  serde-packed pack --best", advice));
}

#[test]
fn train_builds_and_extends_a_dictionary() {
    let lines = |kind: &str| (0..20).map(|n| format!("{{\"kind\":\"{kind}\",\"number\":{n}}}\n")).collect::<String>();
    run("train --implicit -o first.dictionary", lines("the first kind of message"));
    run("train --extend first.dictionary --size 300 -o second.dictionary", lines("something quite different"));
    let packed = run("pack --best --dictionary first.dictionary", lines("the first kind of message"));
    assert!(packed.len() <= 20 * 5);
    assert_eq!(text("unpack --json --dictionary second.dictionary", &packed), lines("the first kind of message"));
    fails("unpack", &packed, "--dictionary");
    run("train --implicit --for-devices 0 -o third.dictionary", lines("the first kind of message"));
    let packed = run("pack --without-alloc 0 --dictionary third.dictionary", lines("the first kind of message"));
    assert!(packed.len() <= 20 * 5);
    assert_eq!(text("unpack --json --dictionary third.dictionary", &packed), lines("the first kind of message"));
    for misfit in ["--without-alloc 64", "--dialect draft-12"] {
        assert_eq!(output(&format!("pack {misfit} --dictionary first.dictionary"), "{}").status.code(), Some(2));
    }
    fails("train", "{}", "two samples");
    fails("pack --dictionary missing", "{}", "cannot read missing");
}

#[test]
fn a_failed_run_leaves_the_output_file_as_it_was() {
    std::fs::write(file("kept"), "before").unwrap();
    fails("unpack -o kept", b"\x01\xe0", "unpopulated");
    assert_eq!(std::fs::read(file("kept")).unwrap(), b"before");
    run("unpack -o kept", b"\x01");
    assert_eq!(std::fs::read(file("kept")).unwrap(), [1]);
}

#[test]
fn bad_usage_is_status_2() {
    for arguments in ["", "squash", "pack --dialect draft-1", "unpack --max-depth 99999999"] {
        assert_eq!(output(arguments, "").status.code(), Some(2));
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut child = spawn("unpack --json", &[0; 500_000]);
    drop(child.stdout.take());
    let Output { status, stderr, .. } = child.wait_with_output().unwrap();
    assert!(status.success() && stderr.is_empty());
}

#[test]
fn a_compiled_dictionary_reads_what_was_packed_for_a_device() {
    let samples = ROWS[1..ROWS.len() - 1].replace(",\n", "\n");
    run("train --for-devices 0 -o rows.dictionary", &samples);
    let image = run("compile rows.dictionary", "");
    assert_eq!(run("compile", std::fs::read(file("rows.dictionary")).unwrap()), image);
    fails("compile", &image, "standard input is not a dictionary");
    fails("compile missing.dictionary", "", "missing.dictionary");

    let row = r#"{"zebra":"a repeated value","url":"https://example.com/ten"}"#;
    let message = run("pack --dictionary rows.dictionary --without-alloc 0", row);
    let reader = serde_packed::StaticDictionary::new(image.leak());
    let read: std::collections::BTreeMap<&str, &str> = reader.from_slice(&message, &mut []).unwrap();
    assert!(message.len() < 40);
    assert_eq!(read, [("url", "https://example.com/ten"), ("zebra", "a repeated value")].into());
}

#[test]
fn a_decimal_keeps_every_digit() {
    let json = format!("[12345678901234567.89,0.1234567890123456789012345,-3.{},0.1]\n", "14".repeat(40));
    let packed = run("pack", &json);
    assert_eq!(text("unpack --json", &packed), json);
    assert_eq!(text("get /0", &packed), "4([-2, 1234567890123456789])\n");
    let floats: Vec<f64> = serde_packed::from_slice(&packed).unwrap();
    assert_eq!(floats, [12345678901234568.0, 0.12345678901234568, -3.1414141414141414, 0.1]);
}

#[test]
fn keys_that_json_cannot_tell_apart_are_an_error() {
    for notation in [r#"{1: "a", "1": "b"}"#, r#"[{"null": 0, null: 1}]"#, r#"{h'01': 0, "h'01'": 1}"#] {
        fails("unpack --json --from diag", notation, "cannot tell apart");
    }
    assert_eq!(text("unpack --json --from diag", r#"{1: 0, "2": 0}"#), "{\"1\":0,\"2\":0}\n");
}
