//! Text as SARIF's readers take it: escaped, and no longer than they show.

use serde_json::{Value, json};

// The most that GitHub shows, or GitLab accepts, of each.
const LONGEST_MESSAGE: usize = 2_000;
const LONGEST_DESCRIPTION: usize = 1_000;

/// In a SARIF message `{0}` is a placeholder and `[a](b)` a link, and C has both spellings.
pub fn message(text: &str) -> Value {
    let has_link = text.contains("](");
    let mut escaped = String::new();
    let mut length = 0;
    for character in text.chars() {
        if length >= LONGEST_MESSAGE {
            escaped.push('…');
            break;
        }
        let escape = match character {
            '{' | '}' => Some(character),
            '[' | ']' if has_link => Some('\\'),
            _ => None,
        };
        escaped.extend(escape.into_iter().chain([character]));
        length += character.len_utf16() + usize::from(escape.is_some());
    }
    json!({ "text": escaped })
}

pub fn description(text: &str) -> Value {
    match text.char_indices().nth(LONGEST_DESCRIPTION) {
        Some((end, _)) => json!({ "text": format!("{}…", &text[..end]) }),
        None => json!({ "text": text }),
    }
}

/// Prose with code between backticks, as Markdown. The standard forbids HTML in it, which `<stdio.h>` would be.
pub fn markdown_prose(text: &str) -> String {
    let pieces: Vec<&str> = text.split('`').collect();
    let escaped = pieces.iter().enumerate().map(|(index, piece)| {
        let is_code = index % 2 == 1 && index + 1 < pieces.len() && !piece.contains("\n\n");
        if is_code { piece.to_string() } else { piece.replace('<', "&lt;") }
    });
    escaped.collect::<Vec<_>>().join("`")
}

/// Its fence is longer than any run of backticks inside.
pub fn markdown_code(code: &str) -> String {
    let longest_run = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}cpp\n{code}\n{fence}")
}
