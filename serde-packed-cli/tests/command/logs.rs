//! Long and live input: streaming, torn items, batches, samples, and dictionaries that differ.

use crate::{fails, file, output, run, text};
use std::io::{Read, Write};
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc;
use std::time::Duration;

fn line(n: usize) -> String {
    let (level, path) = (["info", "warning", "info"][n % 3], n * 7919 % 1000);
    format!("{{\"level\":\"{level}\",\"url\":\"https://example.com/things/{path}\",\"message\":\"request served\",\"n\":{n}}}\n")
}

fn log(lines: usize) -> String {
    (0..lines).map(line).collect()
}

fn live(arguments: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_serde-packed"));
    command.args(arguments.split(' ')).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

/// Fails rather than hangs, if `work` waits for something that does not come.
fn without_hanging<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(work()));
    receiver.recv_timeout(Duration::from_secs(60)).expect("it does not wait for more input")
}

#[test]
fn each_result_is_written_before_more_input_comes() {
    let (json, cbor) = (line(1).into_bytes(), run("pack", line(1)));
    let wide: Vec<u8> = format!("\u{feff}{}", line(1)).encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (arguments, input) in [
        ("pack", &json[..]),
        ("pack", json.trim_ascii_end()),
        ("pack", &wide),
        ("pack", &cbor),
        ("pack --batch 2", &json.repeat(2)),
        ("unpack", &[1]),
        ("unpack --json", &cbor),
        ("diag --hex", b"820102\n"),
        ("get /n", &cbor),
    ] {
        let (expected, input, mut child) = (run(arguments, input), input.to_vec(), live(arguments));
        without_hanging(move || {
            for _ in 0..2 {
                child.stdin.as_mut().unwrap().write_all(&input).unwrap();
                let mut result = vec![0; expected.len()];
                child.stdout.as_mut().unwrap().read_exact(&mut result).unwrap();
                assert_eq!(result, expected);
            }
            assert!(child.wait_with_output().unwrap().status.success());
        });
    }
}

#[test]
fn a_bad_line_ends_the_run_while_the_input_is_still_open() {
    for (arguments, bad) in [("pack", "{\"a\": [1,\n{\"b\": 2}\n{\"c\": 3}\n"), ("pack --batch 2", "{\"a\": \"torn\n")]
    {
        let mut child = live(arguments);
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all((line(0) + bad).as_bytes()).unwrap();
        let Output { status, stderr, .. } = without_hanging(move || child.wait_with_output().unwrap());
        assert!(status.code() == Some(1) && String::from_utf8(stderr).unwrap().contains("line 2"));
    }
}

#[test]
fn the_items_before_a_torn_or_bad_one_are_written() {
    let (whole, packed) = (log(5), run("pack", log(5)));
    let after = |cbor: &[u8]| [&packed, cbor].concat();
    for (arguments, input, place) in [
        ("pack", (log(5) + "{\"level\":\"in").into_bytes(), "line 6 column 12"),
        ("pack --batch 3", (log(5) + "{\"level\":\"in").into_bytes(), "line 6 column 12"),
        ("pack --batch 3", (log(5) + "[1e999]\n" + &log(9)).into_bytes(), "line 6"),
        ("pack --batch 9", after(b"\x81\xe0\x01"), "item 6"),
        ("unpack", after(b"\x82\x01"), &format!("item 6: the input ends inside it, at offset {}", packed.len() + 2)),
        ("unpack", after(b"\x82\x1c\x01"), &format!("the item begins at offset {}", packed.len())),
    ] {
        fails(arguments, &input, place);
        let back = if arguments.contains("--batch") { "unpack --json --split" } else { "unpack --json" };
        assert_eq!(text(back, output(arguments, &input).stdout), whole);
        std::fs::write(file("torn"), "before").unwrap();
        fails(&format!("{arguments} -o torn"), &input, place);
        assert_eq!(std::fs::read(file("torn")).unwrap(), b"before");
    }
}

#[test]
fn diag_shows_a_torn_item_as_far_as_it_goes_and_keeps_slashes() {
    let torn = output("diag", b"\x01\xa2\x61a\x01\x61b\x68half");
    assert_eq!((torn.status.code(), &torn.stdout[..]), (Some(1), &b"1\n{\n  \"a\": 1,\n  \"b\": \"half\n"[..]));
    assert!(text("diag", b"\xd8\x71\x82\x81\x63a/b\x82\xe0\x01").contains("simple(0), # shared 0 = \"a/b\"\n"));
}

#[test]
fn empty_input_is_an_empty_sequence() {
    for arguments in ["pack", "pack --batch 5", "unpack", "unpack --json --split", "diag", "diag --hex", "get /a"] {
        assert_eq!(run(arguments, ""), b"");
    }
    assert_eq!((run("pack --from json", "\r\n\n"), text("stats", "")), (vec![], "0 items\n".into()));
}

#[test]
fn batches_are_the_arrays_of_their_items_in_order() {
    let lines: Vec<String> = (0..1003).map(line).collect();
    let arrays: String = lines.chunks(10).map(|batch| format!("[{}]", batch.join(","))).collect();
    let packed = run("pack --batch 10", lines.concat());
    assert!(packed == run("pack", arrays) && 3 * packed.len() < 2 * run("pack", lines.concat()).len());
    assert_eq!(text("unpack --split --json", &packed), lines.concat());
    assert_eq!(run("unpack --split", &packed), run("unpack --from json", lines.concat()));
    fails("unpack --split", b"\xa0", "--split");
}

#[test]
fn stats_on_small_items_gives_a_command_that_reaches_its_size() {
    let report = text("stats", log(200));
    let size = |label: &str| -> usize {
        let row = report.lines().find_map(|line| line.strip_prefix(label)).unwrap_or_else(|| panic!("{report}"));
        row.split_whitespace().next().unwrap().parse().unwrap()
    };
    assert!(2 * size("with a dictionary") < size("plain CBOR"));
    let command =
        report.split_once("For the smallest output:\n  serde-packed ").unwrap().1.split(" -o").next().unwrap();
    assert_eq!(run(command, log(200)).len(), size("in batches of 1000, --best"), "{command}");
    assert!(report.contains("serde-packed train") && report.contains("\"level\"") && !report.contains("simple("));

    let nothing = text("stats", "[1, 2]");
    assert!(nothing.contains("next to nothing") && !nothing.contains("Entries") && !nothing.contains("Fields"));
}

#[test]
fn long_input_is_sampled() {
    let long: Vec<u8> =
        (0..3000u32).flat_map(|n| [&b"\x59\x03\xe8"[..], &n.to_be_bytes().repeat(250)].concat()).collect();
    std::fs::write(file("long.cbor"), long).unwrap();
    let trained = output("train long.cbor", "");
    assert!(trained.status.success() && String::from_utf8(trained.stderr).unwrap().contains("of the 3000 items"));
    let report = text("stats long.cbor", "");
    assert!(
        report.starts_with("3000 items; the packed sizes are estimated from a sample") && report.contains(" 3009000 ")
    );
}

#[test]
fn errors_name_the_likely_cause() {
    run("train --size 1k -o cause.dictionary", log(50));
    let own_table = format!("[{}]", [line(1).as_str(), "\"said twice, at some length\""].repeat(2).join(","));
    for message in [line(7), "\"request served\"".into(), own_table] {
        for options in ["", "--best"] {
            let packed = run(&format!("pack {options} --dictionary cause.dictionary"), &message);
            fails("unpack", &packed, "--dictionary");
            assert!(!String::from_utf8(output("unpack", &packed).stderr).unwrap().contains("--dialect"));
        }
    }
    for subcommand in ["unpack", "diag"] {
        fails(subcommand, line(0), "it is JSON");
        fails(subcommand, "[1]", "it is JSON");
        fails(subcommand, "82016161\n", "--hex");
        fails(subcommand, "a1 61 61 f6", "--hex");
    }
    assert_eq!(output("train --size 16x", "").status.code(), Some(2));
    for subcommand in ["", "pack", "unpack", "diag", "get", "stats", "train", "compile"] {
        assert!(text(&format!("{subcommand} --help"), "").contains(&format!("Example:\n  serde-packed {subcommand}")));
    }
}

#[test]
fn a_dictionary_that_was_trained_again_is_an_error_and_an_extended_one_is_not() {
    let others = log(50).replace("request served", "something else");
    run("train --fingerprint -o one.dictionary", log(50));
    run("train --fingerprint -o again.dictionary", &others);
    run("train --extend one.dictionary -o extended.dictionary", &others);
    let packed = run("pack --dictionary one.dictionary", log(9));
    assert_eq!(text("unpack --json --dictionary extended.dictionary", &packed), log(9));
    for name in ["one", "again"] {
        let source = text(&format!("get /source {name}.dictionary"), "");
        fails("unpack --dictionary again.dictionary", &packed, &source.trim().replace('"', "`"));
    }
    fails("unpack", &packed, "--dictionary");
}

#[cfg(unix)]
#[test]
fn progress_is_shown_on_a_terminal() {
    use rustix::pty::{grantpt, openpt, ptsname, unlockpt, OpenptFlags};

    let terminal = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&terminal).and_then(|()| unlockpt(&terminal)).unwrap();
    let screen = std::fs::File::options().write(true).open(ptsname(&terminal, []).unwrap().to_str().unwrap()).unwrap();
    std::fs::write(file("shown.jsonl"), log(2000)).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_serde-packed"));
    let mut child = command
        .arg("pack")
        .arg(file("shown.jsonl"))
        .env("TERM", "xterm")
        .stdout(Stdio::null())
        .stderr(screen)
        .spawn()
        .unwrap();
    drop(command);
    let mut shown = Vec::new();
    // It ends with an error once the other side is closed.
    let _ = std::fs::File::from(terminal).read_to_end(&mut shown);
    assert!(child.wait().unwrap().success() && String::from_utf8_lossy(&shown).contains(" KiB, "));
}
