//! Just enough of C and C++ to tell comments and literals from code. It accepts any bytes.

use std::ops::Range;

use crate::source::BYTE_ORDER_MARK;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    Number,
    Text,
    Punctuation,
    Comment,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub range: Range<usize>,
    /// Where the preprocessor directive that holds it starts.
    pub directive: Option<usize>,
}

const OPERATORS: [&str; 21] = [
    "<<=", ">>=", "->", "::", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "*=", "/=", "%=",
    "&=", "|=",
];

pub(crate) fn split(bytes: &[u8]) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut at = if bytes.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
    let mut directive = None;
    let mut starts_line = true;
    while at < bytes.len() {
        let rest = &bytes[at..];
        if let Some(length) = splice(rest) {
            at += length;
        } else if rest[0].is_ascii_whitespace() {
            if is_line_end(rest[0]) {
                (directive, starts_line) = (None, true);
            }
            at += 1;
        } else {
            if starts_line && rest[0] == b'#' {
                directive = Some(at);
            }
            let (kind, length) = token(rest);
            starts_line &= kind == Kind::Comment;
            tokens.push(Token { kind, range: at..at + length, directive });
            at += length;
        }
    }
    tokens
}

fn token(rest: &[u8]) -> (Kind, usize) {
    match rest {
        [b'/', b'/', ..] => (Kind::Comment, line_comment(rest)),
        [b'/', b'*', body @ ..] => (Kind::Comment, find(body, b"*/").map_or(rest.len(), |at| at + 4)),
        [b'"' | b'\'', ..] => (Kind::Text, quoted(rest)),
        [b'0'..=b'9', ..] => (Kind::Number, number(rest)),
        [first, ..] if is_word(*first) => {
            let length = rest.iter().take_while(|&&byte| is_word(byte)).count();
            let is_raw = matches!(&rest[..length], b"R" | b"LR" | b"uR" | b"UR" | b"u8R");
            match is_raw.then(|| raw_string(&rest[length..])).flatten() {
                Some(body) => (Kind::Text, length + body),
                None => (Kind::Word, length),
            }
        }
        _ => {
            let operator = OPERATORS.iter().find(|operator| rest.starts_with(operator.as_bytes()));
            (Kind::Punctuation, operator.map_or(1, |operator| operator.len()))
        }
    }
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// A backslash that joins two lines.
fn splice(rest: &[u8]) -> Option<usize> {
    match rest {
        [b'\\', b'\r', b'\n', ..] => Some(3),
        [b'\\', b'\r' | b'\n', ..] => Some(2),
        _ => None,
    }
}

fn find(bytes: &[u8], needle: &[u8]) -> Option<usize> {
    bytes.windows(needle.len()).position(|window| window == needle)
}

fn line_comment(rest: &[u8]) -> usize {
    let mut at = 0;
    while at < rest.len() && !is_line_end(rest[at]) {
        at += splice(&rest[at..]).unwrap_or(1);
    }
    at
}

/// An unclosed quote, as in `#error don't`, ends with its line.
fn quoted(rest: &[u8]) -> usize {
    let mut at = 1;
    while at < rest.len() && !is_line_end(rest[at]) {
        if rest[at] == rest[0] {
            return at + 1;
        }
        at += if rest[at] == b'\\' { splice(&rest[at..]).unwrap_or(2) } else { 1 };
    }
    at.min(rest.len())
}

fn number(rest: &[u8]) -> usize {
    let is_separator = |at: usize| rest[at] == b'\'' && rest.get(at + 1).is_some_and(u8::is_ascii_hexdigit);
    (0..rest.len()).take_while(|&at| is_word(rest[at]) || rest[at] == b'.' || is_separator(at)).count()
}

fn raw_string(rest: &[u8]) -> Option<usize> {
    const LONGEST_DELIMITER: usize = 16;
    let body = rest.strip_prefix(b"\"")?;
    let delimiter = &body[..body.iter().take(LONGEST_DELIMITER + 1).position(|&byte| byte == b'(')?];
    let end = [b")", delimiter, b"\""].concat();
    Some(find(rest, &end).map_or(rest.len(), |at| at + end.len()))
}
