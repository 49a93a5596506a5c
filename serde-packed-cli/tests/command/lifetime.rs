//! A dictionary after its first training: `info`, repacking, and when to train again.

use crate::{fails, file, output, run, text};

fn log(service: &str) -> String {
    let line = |n: u32| {
        format!(r#"{{"service":"{service}.example.com","level":"information","owner":"secret{}","n":{n}}}"#, n % 4)
    };
    (0..200).map(|n| line(n) + "\n").collect()
}

#[test]
fn info_shows_what_a_dictionary_gives_away() {
    run("train --borrowable -o info_1.dictionary", log("checkout"));
    run("train --extend info_1.dictionary -o info_2.dictionary", log("shipping"));
    let (first, second) =
        (text("info info_1.dictionary", ""), text("info", std::fs::read(file("info_2.dictionary")).unwrap()));
    let size = std::fs::metadata(file("info_1.dictionary")).unwrap().len();
    for part in
        ["by its fingerprint", &format!("{size} bytes"), "secret3", r#"114(["service", "level", "owner", "n"])"#]
    {
        assert!(first.contains(part), "{first}");
    }
    let fingerprint = first.lines().nth(1).unwrap().rsplit(' ').next().unwrap();
    assert!(!first.contains("Ancestors") && second.split("Ancestors").nth(1).unwrap().contains(fingerprint));
    fails("info", "[1]", "is not a dictionary");
    assert!(text("info", b"\xa1\x66shared\x81\x64\x1b[2J").contains(r"\u001b[2J"));
}

#[test]
fn info_fails_if_old_messages_would_not_read() {
    for naming in ["--fingerprint", "--implicit", "--source tag:a"] {
        run(&format!("train {naming} -o extends_old.dictionary"), log("checkout"));
        run("train --extend extends_old.dictionary -o extends_new.dictionary", log("shipping"));
        run(&format!("train {naming} -o extends_fresh.dictionary"), log("shipping"));
        run("train --extend extends_old.dictionary --source tag:b -o extends_renamed.dictionary", log("shipping"));
        assert!(text("info extends_new.dictionary --extends extends_old.dictionary", "").contains("reads all"));
        fails("info extends_old.dictionary --extends extends_new.dictionary", "", "is now missing");
        fails("info extends_fresh.dictionary --extends extends_old.dictionary", "", "checkout");
        fails("info extends_renamed.dictionary --extends extends_old.dictionary", "", "the new one is named `tag:b`");
    }
}

#[test]
fn pack_repacks() {
    let lines = log("checkout");
    run("train --fingerprint --size 90 -o repack_named.dictionary", &lines);
    run("train --implicit --size 80 -o repack_implicit.dictionary", &lines);
    run("train --implicit --exclude /level -o repack_new.dictionary", &lines);
    let pack =
        |options: &str, input: &[u8]| run(&format!("pack --best --dictionary repack_new.dictionary {options}"), input);
    for old in ["repack_named.dictionary", "repack_implicit.dictionary"] {
        let packed = run(&format!("pack --best --dictionary {old}"), &lines);
        for batch in ["", "--batch 50"] {
            assert_eq!(pack(&format!("{batch} --old-dictionary {old}"), &packed), pack(batch, lines.as_bytes()));
        }
        // Read with the new implicit dictionary, it would be other data.
        fails("pack --dictionary repack_new.dictionary", &packed, "--old-dictionary");
    }
    let named = run("pack --dictionary repack_named.dictionary", &lines);
    assert_eq!(run("pack --dictionary repack_named.dictionary", &named), named);
    fails("pack --old-dictionary repack_implicit.dictionary", &named, "it is packed with the dictionary `");
    assert_eq!(run("pack --best", run("pack --batch 200", &lines)), run("pack --best --batch 200", &lines));
}

#[test]
fn stats_says_when_to_train_again() {
    run("train --fingerprint -o drift.dictionary", log("checkout"));
    assert!(text("stats --dictionary drift.dictionary", log("checkout")).contains("keep this one"));
    let drifted = log("recommendations").replace("information", "something else").replace("secret", "hidden");
    assert!(text("stats --dictionary drift.dictionary", drifted).contains("%: train again"));
    assert!(text("stats --dictionary drift.dictionary", "[1]\n[2]").contains("16 items or more"));
}

#[test]
fn train_has_the_trainers_options() {
    let info = |options: &str| text("info", run(&format!("train {options}"), log("checkout")));
    assert!(
        !info("--exclude /owner --exclude /service").contains("secret")
            && !text("info", output("train --min-samples 201", log("checkout")).stdout).contains("checkout")
    );
    assert!(
        info("--for-devices 32 --budget 1k").contains("devices with 32 bytes")
            && info("--implicit").contains("implicit")
    );
    let numbered: String = (0..200).map(|n| format!("[\"a long and unchanging prefix {n}\"]\n")).collect();
    assert!(text("info", run("train", &numbered)).contains("unchanging"));
    assert!(!text("info", output("train --borrowable", &numbered).stdout).contains("unchanging"));
    run("train --fingerprint -o options.dictionary", log("checkout"));
    for bad in ["--exclude token", "--implicit --fingerprint", "--implicit --extend options.dictionary"] {
        assert_eq!(output(&format!("train {bad}"), log("checkout")).status.code(), Some(2), "{bad}");
    }
}

#[test]
fn diag_shows_the_keys_of_a_record() {
    // {"shared": [1115([1, 2])], "arguments": [114(["a", "b", "c/d", "e"])]}
    let dictionary = b"\xa2\x66shared\x81\xd9\x04\x5b\x82\x01\x02\x69arguments\x81\xd8\x72\x84\x61a\x61b\x63c/d\x61e";
    std::fs::write(file("keys.dictionary"), dictionary).unwrap();
    let shown = text("diag --hex --dictionary keys.dictionary", "d880 83 e0 f7 04");
    let lines: Vec<&str> = shown.lines().map(str::trim).collect();
    assert_eq!(
        lines[1..4],
        [r#"/ "a", "b": / simple(0) / shared 0 = 1115([1, 2]) /,"#, r#"/ "c\u002fd": / undefined,"#, r#"/ "e": / 4"#]
    );
    // It is not known how many values a missing entry stands for.
    assert!(!text("diag --hex --dictionary keys.dictionary", "d880 82 e1 04").contains(": /"));
    // 113([[114(["x", "y"])], 128([1, 2])])
    assert!(text("diag --hex", "d871 82 81 d872 82 6178 6179 d880 82 01 02").contains(r#"/ "y": / 2"#));
}
