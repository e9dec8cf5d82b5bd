//! Source files, read on demand, with Clang's idea of lines and columns.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use catapult_engine::Place;
use catapult_spec::from_utf8_or_latin1;

use crate::tokens::{self, Kind, Token};

pub(crate) const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Default)]
pub(crate) struct Sources(Mutex<HashMap<String, Option<Arc<Source>>>>);

impl Sources {
    pub fn get(&self, file: &str) -> Option<Arc<Source>> {
        let mut sources = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let read = || {
            // A `#line` directive may name anything, a pipe included.
            std::fs::metadata(file).ok().filter(std::fs::Metadata::is_file)?;
            Some(Arc::new(Source::new(std::fs::read(file).ok()?)))
        };
        sources.entry(file.to_owned()).or_insert_with(read).clone()
    }

    /// The file of `place`, if it has that line.
    pub fn at(&self, place: &Place) -> Option<Arc<Source>> {
        if place.line == 0 {
            return None;
        }
        self.get(&place.file).filter(|source| place.line <= source.line_count())
    }
}

pub(crate) struct Source {
    bytes: Vec<u8>,
    line_starts: Vec<usize>,
    tokens: OnceLock<Vec<Token>>,
}

impl Source {
    pub fn new(bytes: Vec<u8>) -> Source {
        let ends_line = |at: usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
        let starts = (1..bytes.len()).filter(|at| ends_line(at - 1));
        Source { line_starts: std::iter::once(0).chain(starts).collect(), bytes, tokens: OnceLock::new() }
    }

    pub fn line_count(&self) -> u32 {
        self.line_starts.len() as u32
    }

    pub fn line_of(&self, offset: usize) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32
    }

    /// The bytes of a line that exists, without its ending or a byte order mark.
    pub fn line_range(&self, line: u32) -> Range<usize> {
        let mut start = self.line_starts[line as usize - 1];
        let mut end = self.line_starts.get(line as usize).copied().unwrap_or(self.bytes.len());
        if line == 1 && self.bytes.starts_with(BYTE_ORDER_MARK) {
            start = BYTE_ORDER_MARK.len();
        }
        while end > start && matches!(self.bytes[end - 1], b'\n' | b'\r') {
            end -= 1;
        }
        start..end
    }

    pub fn line(&self, line: u32) -> String {
        self.text(self.line_range(line))
    }

    pub fn bytes(&self, token: &Token) -> &[u8] {
        &self.bytes[token.range.clone()]
    }

    pub fn text(&self, range: Range<usize>) -> String {
        from_utf8_or_latin1(&self.bytes[range])
    }

    pub fn tokens(&self) -> &[Token] {
        self.tokens.get_or_init(|| tokens::split(&self.bytes))
    }

    /// The tokens that start on a line, comments apart.
    pub fn code_on(&self, line: u32) -> impl Iterator<Item = &Token> {
        let range = self.line_range(line);
        let rest = &self.tokens()[self.tokens().partition_point(|token| token.range.start < range.start)..];
        rest.iter().take_while(move |token| token.range.start < range.end).filter(|token| token.kind != Kind::Comment)
    }

    /// The bytes to underline: the token at the column, or the line's code if there is no column.
    pub fn extent(&self, place: &Place) -> Range<usize> {
        let line = self.line_range(place.line);
        if place.column == 0 {
            let start = self.code_on(place.line).next().map_or(line.start, |token| token.range.start);
            return start..self.code_on(place.line).last().map_or(line.end, |token| token.range.end.min(line.end));
        }
        let at = (self.line_starts[place.line as usize - 1] + place.column as usize - 1).clamp(line.start, line.end);
        let token = self.tokens().get(self.tokens().partition_point(|token| token.range.end <= at));
        match token.filter(|token| token.range.start <= at) {
            Some(token) => token.range.start.max(line.start)..token.range.end.min(line.end),
            None => at..(at + 1).min(line.end),
        }
    }

    /// The decoded line up to the extent, and the extent itself.
    pub fn split_at(&self, place: &Place) -> (String, String) {
        let extent = self.extent(place);
        (self.text(self.line_range(place.line).start..extent.start), self.text(extent))
    }

    /// The extent in UTF-16 units from 0, which is how SARIF and browsers count.
    pub fn utf16_columns(&self, place: &Place) -> Range<usize> {
        let (before, marked) = self.split_at(place);
        let start = before.encode_utf16().count();
        start..start + marked.encode_utf16().count()
    }
}
