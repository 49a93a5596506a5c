//! Completions and man pages.

use crate::{file, output, run, text};

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(text(&format!("completions {shell}"), "").contains("old-dictionary"), "{shell}");
    }
}

#[test]
fn each_subcommand_has_a_man_page() {
    assert!(text("man", "").contains("serde\\-packed\\-pack(1)"));
    assert!(text("man pack", "").contains("\\-\\-batch"));
    assert_eq!(output("man nothing", "").status.code(), Some(2));
    run("man -o man-pages", "");
    assert!(file("man-pages/serde-packed.1").exists() && file("man-pages/serde-packed-train.1").exists());
}
