//! The command among a shell's redirections, links, signals and limits.

use crate::{file, run};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

fn folder(name: &str) -> PathBuf {
    let _ = fs::remove_dir_all(file(name));
    fs::create_dir(file(name)).unwrap();
    file(name)
}

/// Runs a script in which `$0` is the command.
#[track_caller]
fn shell(folder: &Path, script: &str) {
    let status =
        Command::new("sh").args(["-ec", script, env!("CARGO_BIN_EXE_serde-packed")]).current_dir(folder).status();
    assert!(status.unwrap().success(), "{script}");
}

#[test]
fn the_name_of_an_open_file_is_appended_to() {
    let folder = folder("appended");
    shell(&folder, "printf a > f; ln -s /dev/stdout link");
    for output in ["/dev/stdout >> f", "/dev/stderr 2>> f", "/dev/fd/3 3>> f", "link >> f"] {
        shell(&folder, &format!("echo '[1]' | \"$0\" pack -o {output}"));
    }
    assert_eq!(fs::read(folder.join("f")).unwrap(), b"a\x81\x01\x81\x01\x81\x01\x81\x01");
}

#[test]
fn a_dangling_link_is_written_through() {
    let folder = folder("dangling");
    shell(&folder, "mkdir in; ln -s target in/second; ln -s in/second first; echo '[1]' | \"$0\" pack -o first");
    assert!(folder.join("first").is_symlink() && folder.join("in/second").is_symlink());
    assert_eq!(fs::read(folder.join("in/target")).unwrap(), b"\x81\x01");
}

#[test]
fn an_interrupted_run_leaves_no_file() {
    use rustix::process::{kill_process, Pid, Signal};
    use std::io::Write;
    for signal in [Signal::INT, Signal::TERM] {
        let folder = folder("interrupted");
        let mut command = Command::new(env!("CARGO_BIN_EXE_serde-packed"));
        let mut child = command.args(["pack", "-o", "out"]).current_dir(&folder).stdin(Stdio::piped()).spawn().unwrap();
        // This is more than a pipe holds, so the command is reading by the time it has been written.
        let mut input = child.stdin.take().unwrap();
        input.write_all("[1]\n".repeat(100_000).as_bytes()).unwrap();
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert!(!child.wait().unwrap().success());
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn batches_are_packed_under_a_cap_on_memory() {
    let folder = folder("capped");
    let log: String = (0..20_000).map(|n| format!("{{\"n\":{n},\"path\":\"/things/{}\"}}\n", n % 97)).collect();
    fs::write(folder.join("log"), &log).unwrap();
    shell(
        &folder,
        "ulimit -d 65536; \"$0\" pack --batch 1000 log -o packed; \"$0\" unpack --split --json packed > back",
    );
    assert_eq!(fs::read_to_string(folder.join("back")).unwrap(), log);
}

#[test]
fn the_stack_follows_the_limit_on_depth() {
    let deep = [vec![0x81; 9_999], vec![0]].concat();
    assert_eq!(run("unpack --max-depth 10000", &deep), deep);
    assert_eq!(run("unpack --json --max-depth 10000", &deep).len(), 20_000);
    let json = format!("{}0{}", "{\"a\":".repeat(126), "}".repeat(126));
    assert!(!run("pack --best --batch 2", json.repeat(2)).is_empty());
}
