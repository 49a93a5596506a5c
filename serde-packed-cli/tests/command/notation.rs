//! Diagnostic notation as input.

use crate::{fails, run, text, ROWS};

#[test]
fn what_diag_prints_can_be_edited_and_packed_again() {
    let packed = run("pack --best", ROWS);
    let notation = text("diag", &packed);
    assert_eq!(run("pack --best --from diag", &notation), packed);
    let edited = run("pack --from diag", notation.replace("a repeated value", "another"));
    assert_eq!(text("unpack --json", edited), text("unpack --json", &packed).replace("a repeated value", "another"));
}

#[test]
fn notation_gives_back_the_bytes() {
    for digits in [
        "01 6161 80",
        "1801 390001 d9000101 9800 b90000 780161 5800",
        "f93c00 fa3f800000 fb3ff0000000000000 f98000 f97c00 f9fc00 f97e00 fa7fc00000 f90001",
        "f9fe00 f97e01 82faffc00001f9fe00 fbfff8000000000000",
        "fb3fb999999999999a fa3dcccccd fb7e37e43c8800759c fb0000000000000001",
        "3bffffffffffffffff c249010000000000000000 f7 f8ff",
        "9f01ff 9fff bf0102ff 7f61616162ff 5f4101ff 7fff 5fff",
        "66222f5c0a2327 63e280a8 617f",
    ] {
        let bytes = run("unpack --hex", digits);
        let notation = text("diag", &bytes);
        assert_eq!(run("unpack --from diag", &notation), bytes, "{notation}");
    }
}

#[test]
fn it_takes_text_as_editors_save_it() {
    for notation in ["\u{feff}[1,\r\n 2] # two\r\n", "\n/ [ /\n[1, 2,] # no end", "[0x1, 0b10]"] {
        assert_eq!(run("unpack --from diag", notation), [0x82, 1, 2], "{notation}");
    }
    assert_eq!(run("unpack --from diag", ""), []);
}

#[test]
fn bad_notation_is_an_error_with_its_line() {
    fails("pack --from diag", "1\n[2,\n3 ?]", "line 3, column 3");
    fails("pack --from diag", "[1, 2", "ends inside");
    fails("pack --from diag", "1\n256_0", "line 2");
    fails("pack --from diag", text("diag --hex", "6361ff62"), "has no CBOR");
    for strings in [r#"["Hello " "world"]"#, "[h'01' /and/\nh'02']", r#""a" "b""#] {
        fails("pack --from diag", strings, "two strings");
    }
    fails("pack --from diag", "[1e400]", "too large");
    fails("pack --from diag", "-1.5e-400", "too small");
    fails("pack --from diag", "[".repeat(100_000), "levels deep");
    fails("pack --from diag", "<<".repeat(100), "levels deep");
    fails("unpack --from diag", "[".repeat(520) + &"]".repeat(520), "nests too deep");
    fails("unpack --from diag --require-deterministic", "{2: 0, 1: 0}", "sorted");
}

#[test]
fn a_string_may_go_on_over_comments_and_lines() {
    assert_eq!(run("unpack --from diag", "h'48 /it's/ 65'"), b"\x42He");
    for notation in ["\"a\" +\n\"b\"\n\"c\"", "\"a\"\n\n# more\n  + \"b\"\n\"c\"\n"] {
        assert_eq!(run("unpack --from diag", notation), b"\x62ab\x61c", "{notation}");
    }
    assert_eq!(text("unpack --json --from diag", "[1e+2, 0.0e-999]"), "[100.0,0.0]\n");
}
