//! Text that a user wrote, decoded from however an editor saved it.

use crate::Error;
use std::borrow::Cow;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

/// Larger files are refused, so that naming an object or a device by mistake fails quickly.
const MAX_BYTES: u64 = 16 << 20;

/// A named text with `\n` for line ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: Cow<'static, str>,
    text: Cow<'static, str>,
    /// Some bytes were not Unicode, so a character outside ASCII may not be the one that was typed.
    pub(crate) is_guessed: bool,
}

impl Source {
    pub fn read(path: &Path) -> Result<Source, Error> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::new(format!("cannot read {name}: {cause}")))?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(Error::new(format!("cannot read {name}: it is larger than {} MiB", MAX_BYTES >> 20)));
        }
        Ok(Source::decode(&name, &bytes))
    }

    /// Reads UTF-8 or UTF-16, with or without a byte-order mark. Bytes that are not UTF-8 are Latin-1.
    pub fn decode(name: &str, bytes: &[u8]) -> Source {
        let (text, is_guessed) = match bytes {
            [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => (from_utf16(bytes, u16::from_le_bytes), false),
            [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => (from_utf16(bytes, u16::from_be_bytes), false),
            _ => (from_utf8_or_latin1(bytes), str::from_utf8(bytes).is_err()),
        };
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        Source { name: name.to_owned().into(), text: text.into(), is_guessed }
    }

    pub(crate) fn builtin(name: &'static str, text: &'static str) -> Source {
        Source { name: name.into(), text: text.into(), is_guessed: false }
    }

    /// Text that stands at `offset` in this one, such as a string's value: its mistakes get our name and lines.
    pub fn nested(&self, offset: usize, text: &str) -> Source {
        let (line, column) = self.line_and_column(offset);
        let padded = format!("{}{}{text}", "\n".repeat(line - 1), " ".repeat(column - 1));
        Source { name: self.name.clone(), text: padded.into(), is_guessed: self.is_guessed }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// A mistake at these bytes of the text.
    pub fn error(&self, span: Range<usize>, message: impl Into<String>) -> Error {
        Error::new(message).at(self, span)
    }

    /// Both count from 1; columns count characters.
    pub(crate) fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

/// Bytes that are not UTF-8 are taken as Latin-1.
pub fn from_utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}
