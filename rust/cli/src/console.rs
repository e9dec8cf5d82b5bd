//! The two standard streams. A reader that goes away, as `head` does, is no error.

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

/// A line on standard error.
pub fn say(line: impl Display) {
    _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn note(message: impl Display) {
    say(format_args!("catapult: note: {message}"));
}

pub fn warn(message: impl Display) {
    say(format_args!("catapult: warning: {message}"));
}

pub fn error(message: impl Display) {
    say(format_args!("catapult: error: {message}"));
}

/// "1 unit", "2 units".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Draws only when standard error is a terminal.
pub fn progress(activity: &'static str, length: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg:>10} [{bar:40}] {pos}/{len}").expect("the template is valid");
    ProgressBar::new(length as u64).with_style(style.progress_chars("=> ")).with_message(activity)
}
