//! Progress on standard error, if that is a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::time::Duration;

/// A bar that counts the bytes of an input, which has `len` if it is a file. It goes when it is dropped.
pub fn reading(len: Option<u64>) -> ProgressBar {
    let template = match len {
        Some(_) => "{spinner} [{bar:30}] {bytes} of {total_bytes}, {eta} left",
        None => "{spinner} {bytes} read in {elapsed}",
    };
    styled(len.map_or_else(ProgressBar::no_length, ProgressBar::new), template)
}

/// A spinner for work whose length is not known.
pub fn working(on: &'static str) -> ProgressBar {
    let spinner = styled(ProgressBar::no_length(), "{spinner} {msg}, {elapsed}").with_message(on);
    spinner.enable_steady_tick(Duration::from_millis(100));
    spinner
}

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
