//! The store is killed at random points of its life, and every committed row still reads.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

/// The step, and the numbers of rows, bytes and dictionaries after it.
fn parse(line: &str) -> (String, Vec<u64>) {
    let (step, rest) = line.split_once(':').unwrap();
    (step.into(), rest.split(' ').filter_map(|word| word.parse().ok()).collect())
}

#[test]
fn every_committed_row_reads_after_each_kill() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("killed-{}.redb", std::process::id()));
    let store = || {
        let mut command = Command::new(env!("CARGO_BIN_EXE_store"));
        command.arg(&path).stdout(Stdio::piped());
        command
    };
    let mut seed = 7u64;
    let mut random = |below: u64| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) % below
    };
    let (mut steps, mut kills, mut plain) = (BTreeSet::new(), 0, 0);
    let last = loop {
        let mut child = store().spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(|line| parse(&line.unwrap()));
        let mut seen: Vec<_> = lines.by_ref().take(1 + random(2) as usize).collect();
        std::thread::sleep(Duration::from_micros(random(6000)));
        child.kill().unwrap();
        child.wait().unwrap();
        seen.extend(lines);

        let check = store().arg("check").output().unwrap();
        assert!(check.status.success(), "{}", String::from_utf8_lossy(&check.stderr));
        let (_, stored) = parse(&String::from_utf8(check.stdout).unwrap());
        let (step, committed) = seen.last().expect("each run takes a step").clone();
        assert!(stored[0] >= committed[0]);
        if step == "finished" {
            break stored;
        }
        plain = if plain == 0 { seen[0].1[1] / seen[0].1[0] } else { plain };
        steps.insert(step);
        kills += 1;
    };
    std::fs::remove_file(path).unwrap();
    assert!(kills >= 3 && steps.contains("added") && steps.contains("repacked"), "{kills} kills, after {steps:?}");
    assert_eq!((last[0], last[2]), (480, 1));
    assert!(last[1] < last[0] * plain * 2 / 3);
}
