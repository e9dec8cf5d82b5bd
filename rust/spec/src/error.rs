//! Mistakes in specs and settings, shown with their line, a caret and a suggestion.

use crate::Source;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::fmt;
use std::ops::Range;

/// Displays as a message without an `error:` prefix, and then the place and the help on further lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub message: String,
    pub place: Option<Box<Place>>,
    pub help: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: String,
    /// Counts from 1.
    pub line: usize,
    /// Counts characters from 1.
    pub column: usize,
    line_text: String,
    /// Bytes of `line_text`.
    span: Range<usize>,
    /// The line's encoding had to be guessed, which may be the real mistake.
    is_guessed: bool,
}

impl Error {
    pub fn new(message: impl Into<String>) -> Error {
        Error { message: message.into(), place: None, help: None }
    }

    /// Points at these bytes of the source, or at as many of them as are on their first line.
    pub fn at(mut self, source: &Source, span: Range<usize>) -> Error {
        let text = source.text();
        // Something missing at the end of the file is missing after its last word.
        let start = text.floor_char_boundary(span.start).min(text.trim_end().len());
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        let end = text.floor_char_boundary(span.end.clamp(start, line_end));
        let (line, column) = source.line_and_column(start);
        self.place = Some(Box::new(Place {
            file: source.name().to_owned(),
            line,
            column,
            line_text: text[line_start..line_end].to_owned(),
            span: start - line_start..end - line_start,
            is_guessed: source.is_guessed && !text[line_start..line_end].is_ascii(),
        }));
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Error {
        self.help = Some(help.into());
        self
    }

    /// Suggests the choice that `written` is likely a slip for, or else lists the choices if they are few.
    pub fn suggesting<'a>(self, written: &str, choices: impl IntoIterator<Item = &'a str>) -> Error {
        let choices: Vec<&str> = choices.into_iter().collect();
        match closest(written, &choices) {
            Some(choice) => self.with_help(format!("did you mean `{choice}`?")),
            None if (1..=24).contains(&choices.len()) => {
                self.with_help(format!("the choices are `{}`", choices.join("`, `")))
            }
            None => self,
        }
    }
}

pub(crate) fn closest<'a>(written: &str, choices: &[&'a str]) -> Option<&'a str> {
    if written.is_empty() || written.len() > 100 {
        return None;
    }
    let written = written.to_lowercase();
    let by_spelling = choices
        .iter()
        .map(|choice| (strsim::osa_distance(&written, &choice.to_lowercase()), *choice))
        .filter(|(distance, _)| *distance <= (written.len() / 3).max(1))
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, choice)| choice);
    let shares_start = |choice: &&str| {
        written.len().min(choice.len()) >= 3 && (choice.starts_with(&written) || written.starts_with(choice))
    };
    by_spelling.or_else(|| choices.iter().copied().find(shares_start))
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(place) = &self.place else {
            write!(out, "{}", self.message)?;
            return self.help.iter().try_for_each(|help| write!(out, "; {help}"));
        };
        let snippet = Snippet::source(&place.line_text)
            .path(&place.file)
            .line_start(place.line)
            .annotation(AnnotationKind::Primary.span(place.span.clone()));
        let group = Group::with_title(Level::ERROR.no_name().primary_title(&self.message))
            .element(snippet)
            .elements(place.is_guessed.then(|| Level::NOTE.message("this file was read as Latin-1; save it as UTF-8")))
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        out.write_str(&Renderer::plain().render(&[group]))
    }
}

impl std::error::Error for Error {}
