//! Command lines as text: response files and the dependency files that compilers write.

use anyhow::{Context, Result, ensure};
use std::path::Path;

/// Splits as GCC splits a response file: at white space, with both kinds of quotes, and backslashes.
pub fn split(text: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match (character, quote) {
            ('\\', _) => word.get_or_insert_default().extend(characters.next()),
            ('"' | '\'', None) => (quote, word) = (Some(character), word.or(Some(String::new()))),
            _ if quote == Some(character) => quote = None,
            (_, None) if character.is_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    words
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
                let words = split(&read_text(&folder.join(name))?);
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
