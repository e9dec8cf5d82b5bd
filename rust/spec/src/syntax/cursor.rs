//! Reading tokens on demand. There is no separate lexer, because what a word is depends on its place:
//! `n-1` is one word as a rule's id and three in a condition, and `operator new[]` is one name.

use super::{Placed, Span};
use crate::{Error, Source};

/// Always stands at the start of a token, or at the end.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    source: &'a Source,
    text: &'a str,
    file: usize,
    position: usize,
    /// The end of the previous token.
    last_end: usize,
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

fn name_length(text: &str) -> usize {
    let ascii = text.bytes().take_while(|&b| b.is_ascii_alphanumeric() || b == b'_' || b == b'$').count();
    match text.as_bytes().get(ascii) {
        Some(0x80..) => text.find(|c| !is_name_char(c)).unwrap_or(text.len()),
        _ => ascii,
    }
}

/// Names joined by `-` or `.`.
fn word_length(text: &str) -> usize {
    let mut length = name_length(text);
    while length > 0 && matches!(text.as_bytes().get(length), Some(b'-' | b'.')) {
        match name_length(&text[length + 1..]) {
            0 => break,
            more => length += 1 + more,
        }
    }
    length
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Source, file: usize) -> Cursor<'a> {
        Cursor::at(source, Span { file, start: 0, end: 0 })
    }

    pub fn at(source: &'a Source, Span { file, start, .. }: Span) -> Cursor<'a> {
        let mut cursor = Cursor { source, text: source.text(), file, position: start, last_end: start };
        cursor.take(0);
        cursor
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn is_done(&self) -> bool {
        self.position == self.text.len()
    }

    pub fn starts_line(&self) -> bool {
        self.text[self.last_end..self.position].contains('\n')
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    /// Moves past a token of this length, and the blanks and comments after it.
    fn take(&mut self, length: usize) -> &'a str {
        let token = &self.rest()[..length];
        self.position += length;
        self.last_end = self.position;
        loop {
            self.position += match &self.text.as_bytes()[self.position..] {
                [b' ' | b'\t'..=b'\r', ..] => 1,
                [b'#', ..] | [b'/', b'/', ..] => self.rest().find('\n').unwrap_or(self.rest().len()),
                [b'/', b'*', ..] => match self.rest()[2..].find("*/") {
                    Some(inside) => inside + 4,
                    None => return token,
                },
                [0x80..=0xff, ..] => match self.rest().chars().next() {
                    Some(c) if c.is_whitespace() || c == '\u{feff}' || c == '\u{200b}' => c.len_utf8(),
                    _ => return token,
                },
                _ => return token,
            };
        }
    }

    #[inline]
    pub fn sees(&self, token: &str) -> bool {
        self.text.as_bytes()[self.position..].starts_with(token.as_bytes())
    }

    /// Whether the name before is called. In `length (4 bytes)` it is a parameter, and a size follows it.
    pub fn sees_arguments(&self) -> bool {
        let mut depth = 0;
        let end = self.rest().find(|character| {
            depth += i32::from(character == '(') - i32::from(character == ')');
            depth == 0
        });
        let is_size = |inside: &str| {
            let (before, last) = inside.trim_end().rsplit_once([' ', ')']).unwrap_or_default();
            matches!(last, "bytes" | "pointers") && !matches!(before.trim_end(), "" | "(")
        };
        self.sees("(") && !self.starts_line() && !end.is_some_and(|end| is_size(&self.rest()[..end]))
    }

    #[inline]
    pub fn eat(&mut self, token: &str) -> bool {
        let is_there = self.sees(token);
        if is_there {
            self.take(token.len());
        }
        is_there
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.sees(word) && word_length(self.rest()) == word.len() && self.eat(word)
    }

    pub fn expect(&mut self, token: &str) -> Result<(), Error> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn expect_word(&mut self, word: &str) -> Result<(), Error> {
        if self.eat_word(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// A C identifier or the digits of a number. Empty if there is none.
    pub fn name(&mut self) -> &'a str {
        self.take_if_any(name_length(self.rest()))
    }

    /// A C identifier. Empty if there is none.
    pub fn identifier(&mut self) -> &'a str {
        if self.sees_digit() { "" } else { self.name() }
    }

    /// A word such as `never-sim` or `unix.Malloc`. Empty if there is none.
    pub fn word(&mut self) -> &'a str {
        self.take_if_any(word_length(self.rest()))
    }

    fn take_if_any(&mut self, length: usize) -> &'a str {
        if length == 0 { "" } else { self.take(length) }
    }

    pub fn required_word(&mut self, what: &str) -> Result<Placed<String>, Error> {
        let start = self.position;
        match self.word() {
            "" => Err(self.expected(what)),
            word => Ok(Placed { value: word.to_owned(), span: self.span_since(start) }),
        }
    }

    pub fn choice<T: Copy>(&mut self, what: &str, choices: &[(&'static str, T)]) -> Result<T, Error> {
        let start = self.position;
        let word = self.word();
        let found = choices.iter().find(|(name, _)| *name == word).map(|(_, value)| *value);
        found.ok_or_else(|| self.unknown(start, what, choices.iter().map(|(name, _)| *name)))
    }

    /// One or more, with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `{ … }`, whose entries end at a `;` or with their line.
    pub fn block(&mut self, mut entry: impl FnMut(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        let start = self.position;
        self.expect("{")?;
        while !self.eat("}") {
            if self.is_done() {
                return Err(self.source.error(start..start + 1, "this `{` is never closed"));
            }
            entry(self)?;
            if !(self.eat(";") || self.sees("}") || self.starts_line() || self.is_done()) {
                return Err(self.expected("`;`, `}` or a new line"));
            }
        }
        Ok(())
    }

    /// Does not look for comments or strings on the way.
    pub fn skip_past(&mut self, end: char) -> Result<(), Error> {
        let length = self.rest().find(end).ok_or_else(|| self.expected(&format!("`{end}`")))?;
        self.take(length + end.len_utf8());
        Ok(())
    }

    pub fn sees_digit(&self) -> bool {
        self.rest().starts_with(|c: char| c.is_ascii_digit())
    }

    /// Decimal, or as in C hexadecimal or octal.
    pub fn number(&mut self, what: &str) -> Result<u64, Error> {
        let start = self.position;
        if !self.sees_digit() {
            return Err(self.expected(what));
        }
        let written = self.name();
        let (digits, radix) = match written.as_bytes() {
            [b'0', b'x' | b'X', ..] => (&written[2..], 16),
            [b'0', _, ..] => (&written[1..], 8),
            _ => (written, 10),
        };
        u64::from_str_radix(digits, radix)
            .map_err(|_| self.error_since(start, format!("`{written}` is not a number that fits in 64 bits")))
    }

    pub fn small_number(&mut self, what: &str) -> Result<u32, Error> {
        let start = self.position;
        let number = self.number(what)?;
        u32::try_from(number).map_err(|_| self.error_since(start, format!("{number} is too large")))
    }

    /// `"text"` with escapes, or `"""` lines `"""` as written, less their common indentation.
    pub fn string(&mut self) -> Result<String, Error> {
        let start = self.position;
        let unclosed = || self.source.error(start..start + 1, "this string is never closed");
        if let Some(inside) = self.rest().strip_prefix("\"\"\"") {
            let length = inside.find("\"\"\"").ok_or_else(unclosed)?;
            self.take(length + 6);
            return Ok(dedent(&inside[..length]));
        }
        let Some(inside) = self.rest().strip_prefix('"') else {
            return Err(self.expected("a string in straight double quotes"));
        };
        let mut text = String::new();
        let mut chars = inside.char_indices();
        loop {
            match chars.next().filter(|(_, c)| *c != '\n').ok_or_else(unclosed)? {
                (length, '"') => {
                    self.take(length + 2);
                    return Ok(text);
                }
                (offset, '\\') => text.push(match chars.next() {
                    Some((_, 'n')) => '\n',
                    Some((_, c @ ('"' | '\\'))) => c,
                    _ => {
                        let error = self.source.error(start + offset + 1..start + offset + 3, "unknown escape");
                        return Err(error.with_help(r#"the escapes are \", \\ and \n"#));
                    }
                }),
                (_, c) => text.push(c),
            }
        }
    }

    /// A kind of resource: `malloc`, `new[]`, `pipe-stream`, or any name in quotes.
    pub fn family(&mut self) -> Result<String, Error> {
        if self.sees("\"") {
            return self.string();
        }
        let word = self.required_word("a family, such as `malloc`")?.value;
        Ok(if self.eat("[]") { word + "[]" } else { word })
    }

    /// A function's name as the facts give it: qualified, and without template arguments. Quotes allow any name.
    pub fn function(&mut self) -> Result<String, Error> {
        if self.sees("\"") {
            return self.string();
        }
        let mut function = String::new();
        self.eat("::");
        loop {
            if self.eat("~") {
                function.push('~');
            }
            let name = self.identifier();
            function.push_str(name);
            match name {
                "" => return Err(self.expected("a function's name")),
                "operator" => self.operator(&mut function),
                _ => self.skip_template_arguments()?,
            }
            if !self.eat("::") {
                return Ok(function);
            }
            function.push_str("::");
        }
    }

    fn operator(&mut self, function: &mut String) {
        let symbols = self.rest().bytes().take_while(|b| b"+-*/%^&|~!=<>[]".contains(b)).count();
        if symbols > 0 {
            function.push_str(self.take(symbols));
        } else if self.sees("()") {
            function.push_str(self.take(2));
        } else if let name @ [_, ..] = &self.rest().as_bytes()[..name_length(self.rest())] {
            function.push(' ');
            function.push_str(self.take(name.len()));
            if self.eat("[]") {
                function.push_str("[]");
            }
        }
    }

    fn skip_template_arguments(&mut self) -> Result<(), Error> {
        if !self.sees("<") {
            return Ok(());
        }
        let mut depth = 0;
        let closing = self.rest().bytes().position(|byte| {
            depth += isize::from(byte == b'<') - isize::from(byte == b'>');
            depth == 0
        });
        let unclosed = || self.source.error(self.position..self.position + 1, "this `<` is never closed");
        self.take(closing.ok_or_else(unclosed)? + 1);
        Ok(())
    }

    pub fn span_since(&self, start: usize) -> Span {
        Span { file: self.file, start, end: self.last_end.max(start) }
    }

    pub fn error_since(&self, start: usize, message: impl Into<String>) -> Error {
        self.source.error(start..self.last_end.max(start), message)
    }

    /// The next token is not `what`.
    pub fn expected(&self, what: &str) -> Error {
        let rest = self.rest();
        let found = &rest[..rest.ceil_char_boundary(word_length(rest).clamp(1, 40))];
        let message = match found.chars().next() {
            None => format!("expected {what}, found the end of the file"),
            Some(c) if c.is_control() => format!("expected {what}, found the byte {:#04x}: is this text?", c as u32),
            Some(_) if rest.starts_with("/*") => "this comment is never closed".to_owned(),
            Some(_) => format!("expected {what}, found `{found}`"),
        };
        self.source.error(self.position..self.position + found.len(), message)
    }

    /// The word at `start` is none of the choices for `what`.
    pub fn unknown<'c>(&self, start: usize, what: &str, choices: impl IntoIterator<Item = &'c str>) -> Error {
        let written = &self.text[start..self.last_end.max(start)];
        Cursor { position: start, ..*self }.expected(what).suggesting(written, choices)
    }
}

fn dedent(block: &str) -> String {
    let indentation = |line: &str| line.bytes().take_while(|b| matches!(b, b' ' | b'\t')).count();
    let block = block.trim_end();
    let filled = block.split('\n').filter(|line| indentation(line) < line.len());
    let common = filled.map(indentation).min().unwrap_or(0);
    let mut text = String::with_capacity(block.len());
    for line in block.split('\n') {
        if !text.is_empty() {
            text.push('\n');
        }
        text.push_str(line.get(common..).unwrap_or_default().trim_end());
    }
    text
}
