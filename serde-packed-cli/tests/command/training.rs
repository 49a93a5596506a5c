//! What `train` says, and that its advice is right.

use super::{fails, file, output, run, text};

fn log(lines: std::ops::Range<u32>) -> String {
    let line = |n: u32| {
        format!(
            "{{\"level\":\"info\",\"text\":\"request {} was answered by the server in {} ms\"}}\n",
            n * 7919,
            n % 97
        )
    };
    lines.map(line).collect()
}

#[test]
fn train_reports_the_sizes_of_held_out_samples_and_the_command_that_packs_them() {
    std::fs::write(file("advised.jsonl"), log(0..400)).unwrap();
    let report = String::from_utf8(output("train advised.jsonl -o advised.dictionary", "").stderr).unwrap();
    let size = |label: &str| -> f64 {
        let row = report.lines().find_map(|line| line.trim().strip_prefix(label)).unwrap();
        row.split_whitespace().next().unwrap().parse().unwrap()
    };
    let (plain, best) = (size("plain CBOR"), size("pack --dictionary"));
    assert!(report.contains("last 100 samples") && 2.0 * best < plain, "{report}");
    assert!((plain - run("unpack --from json", log(300..400)).len() as f64 / 100.0).abs() < 0.06);

    let command = report.lines().last().unwrap().trim().strip_prefix("serde-packed ").unwrap();
    assert_eq!(command, "pack --dictionary advised.dictionary advised.jsonl -o packed.cbor");
    let packed = run("pack --dictionary advised.dictionary", log(400..500));
    assert_eq!(run("pack --best --dictionary advised.dictionary", log(400..500)), packed);
    assert!((packed.len() as f64 / 100.0 - best).abs() < 3.0, "{} bytes", packed.len());
    assert_eq!(text("unpack --json --dictionary advised.dictionary", packed), log(400..500));
    run("train --borrowable advised.jsonl -o whole.dictionary", "");
    let whole = run("pack --dictionary whole.dictionary", log(400..401));
    assert!(String::from_utf8_lossy(&whole).contains("request 3167600 was answered by the server in 12 ms"));
}

#[test]
fn train_takes_packed_samples() {
    let lines: String = (0..40).map(|n| format!("[{}]\n", log(n..n + 3).trim().replace('\n', ","))).collect();
    assert_eq!(run("train --from cbor", run("pack --best", &lines)), run("train", &lines));
}

#[test]
fn a_dictionary_that_was_trained_again_is_an_error_for_old_messages() {
    run("train -o again.dictionary", log(0..200));
    let packed = run("pack --dictionary again.dictionary", log(0..1));
    let old = serde_packed::source_of(&packed).unwrap().unwrap().to_string();
    run("train -o again.dictionary", log(200..400).replace("info", "debug"));
    let new = serde_packed::Dictionary::from_slice(&std::fs::read(file("again.dictionary")).unwrap()).unwrap();
    fails("unpack --dictionary again.dictionary", &packed, &old);
    fails("unpack --dictionary again.dictionary", &packed, &new.source().unwrap().to_string());
}

#[test]
fn train_says_which_credentials_it_has_left_out() {
    let lines =
        "{\"user\":\"someone\",\"page\":{\"next_token\":\"the next page\"},\"password\":\"hunter2!\"}\n".repeat(9);
    let has = |file: &[u8], text: &str| String::from_utf8_lossy(file).contains(text);
    let trained = output("train", &lines);
    assert!(has(&trained.stderr, "/page/next_token, /password (--include"), "{trained:?}");
    assert!(has(&trained.stdout, "someone") && !has(&trained.stdout, "next page") && !has(&trained.stdout, "hunter"));
    let included = output("train --include /page/next_token", &lines);
    assert!(has(&included.stdout, "next page") && !has(&included.stderr, "next_token"));
    fails("train --exclude /User", &lines, "the nearest paths are /user");
    // Only the last sample has this key, and the report's dictionary is trained without that.
    run("train --exclude /rare", log(0..20) + "{\"rare\":1}\n");
}
