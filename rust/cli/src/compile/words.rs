//! Command lines as text: commands, response files and the dependency files that compilers write.

use anyhow::{Context, Result, ensure};
use std::path::Path;

/// Splits as GCC splits a response file: at white space, with both kinds of quotes, and backslashes.
pub fn split(text: &str) -> Vec<String> {
    split_with(text, &['"', '\''], |_, _| true).0
}

/// Splits the `command` of a compile database; `None` if a quote is left open.
///
/// The format has only `"` and `\` special, so `#` starts no comment. Generators quote for a shell all the same,
/// so `'` quotes too, unless one is left over.
pub fn split_command(text: &str) -> Option<Vec<String>> {
    let escapes = |quote, next| match quote {
        None => true,
        Some('"') => "\"\\$`".contains(next),
        Some(_) => false,
    };
    let splits = [&['"', '\''][..], &['"']].into_iter().map(|quotes| split_with(text, quotes, escapes));
    splits.filter_map(|(words, open_quote)| open_quote.is_none().then_some(words)).next()
}

/// The words, and the quote that is open at the end. `escapes` says whether, inside a quote or none, a backslash
/// escapes the character after it.
fn split_with(text: &str, quotes: &[char], escapes: fn(Option<char>, char) -> bool) -> (Vec<String>, Option<char>) {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match (character, quote) {
            ('\\', None) if characters.next_if_eq(&'\n').is_some() => {}
            ('\\', _) => {
                word.get_or_insert_default().push(characters.next_if(|&next| escapes(quote, next)).unwrap_or('\\'))
            }
            (_, None) if quotes.contains(&character) => (quote, word) = (Some(character), word.or(Some(String::new()))),
            _ if quote == Some(character) => quote = None,
            (_, None) if character.is_ascii_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    (words, quote)
}

pub fn read_text(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(catapult_spec::Source::decode("", &bytes).text().to_owned())
}

/// Puts the words of each `@FILE` in its place.
pub fn expand_response_files(words: Vec<String>, folder: &Path) -> Result<Vec<String>> {
    expand(words, folder, &mut Vec::new())
}

fn expand(words: Vec<String>, folder: &Path, open: &mut Vec<String>) -> Result<Vec<String>> {
    let mut expanded = Vec::new();
    for word in words {
        match word.strip_prefix('@') {
            // CMake names a module map for each C++20 source, and writes it only during the build.
            Some(name) if name.ends_with(".modmap") && !folder.join(name).exists() => {}
            Some(name) => {
                ensure!(!open.contains(&word), "the response file {name} includes itself");
                // Reading a pipe could wait for ever, and /dev/stdin would be this process's own.
                let (path, is_shared) = (folder.join(name), name.starts_with("/dev/fd/") || name == "/dev/stdin");
                ensure!(
                    !is_shared && (path.is_file() || !path.exists()),
                    "the response file {name} is not a regular file"
                );
                let words = split(&read_text(&path)?);
                open.push(word);
                expanded.extend(expand(words, folder, open)?);
                open.pop();
            }
            None => expanded.push(word),
        }
    }
    Ok(expanded)
}

/// The files after the colon of the Make rule that `-MD` writes.
pub fn dependencies(rule: &str) -> Vec<String> {
    let files = rule.split_once(": ").map_or("", |(_, files)| files).replace("\\\n", " ");
    let files = files.replace("\\ ", "\0").replace("\\#", "#").replace("$$", "$");
    files.split_ascii_whitespace().map(|file| file.replace('\0', " ")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splits_response_files() {
        assert_eq!(split("-I\"a b\"\r\n'-DX=\"y\"' c\\ d \"\""), ["-Ia b", "-DX=\"y\"", "c d", ""]);
    }

    #[test]
    fn splits_commands() {
        let split = |command| split_command(command).map(|words| words.join("|"));
        assert_eq!(split(r#"cc -DA="a \"b\" \-c" '-DB="\n"' d\ e"#).unwrap(), r#"cc|-DA=a "b" \-c|-DB="\n"|d e"#);
        assert_eq!(split("cc -I #gen -I/it's \\\n a\u{a0}b.c").unwrap(), "cc|-I|#gen|-I/it's|a\u{a0}b.c");
        assert_eq!(split("cc \"a"), None);
    }

    #[test]
    fn reads_escaped_dependencies() {
        assert_eq!(dependencies("unit: a\\ b.c \\\n  /x/$$y\\#.h\n"), ["a b.c", "/x/$y#.h"]);
    }

    #[test]
    fn refuses_a_response_file_that_includes_itself() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("loop"), "@loop @loop").unwrap();
        let error = expand_response_files(vec!["@loop".into()], folder.path()).unwrap_err();
        assert!(error.to_string().contains("includes itself"));
    }
}
