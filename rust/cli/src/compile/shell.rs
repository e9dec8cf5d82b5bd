//! Finds the compiler's own command line among the shell commands and wrappers around it.

use super::command::{LAUNCHERS, file_name, has_source_extension, is_compiler};
use super::words;
use catapult_session::output::absolute;
use std::path::{Path, PathBuf};

const SEPARATORS: &[&str] = &["&&", "||", ";", "|", ">", "2>"];

/// One command of a line, and the folder that it runs in.
pub struct Simple {
    pub folder: PathBuf,
    pub words: Vec<String>,
}

/// The commands of a line such as `cd sub && export CPATH=inc && cc -c a.c && mv a.o ..`. What is exported comes
/// before each later command, as assignments.
pub fn commands(line: &[String], folder: &Path) -> Vec<Simple> {
    let (mut folder, mut exported, mut commands) = (folder.to_owned(), Vec::new(), Vec::new());
    for part in parts(line) {
        match part.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["cd" | "pushd", .., to] => folder = absolute(&folder, Path::new(to)),
            ["export", ..] => exported.extend_from_slice(&part[1..]),
            [shell, option, script, ..] if is_shell(shell) && option.starts_with('-') && option.ends_with('c') => {
                commands.extend(self::commands(&words::split_command(script).unwrap_or_default(), &folder));
            }
            _ => {
                // `cmake -E chdir DIR cc …` and `env -C DIR cc …`.
                let moves =
                    part[..wrapper_length(&part)].windows(2).filter(|pair| pair[0] == "chdir" || pair[0] == "-C");
                let folder = moves.fold(folder.clone(), |from, pair| absolute(&from, Path::new(&pair[1])));
                commands.push(Simple { folder, words: [&exported[..], &part].concat() });
            }
        }
    }
    commands
}

fn is_shell(word: &str) -> bool {
    ["sh", "bash", "dash"].contains(&file_name(word))
}

/// The words have lost their quotes, so `;` and brackets count as the shell's only where no argument could hold them.
fn parts(line: &[String]) -> Vec<Vec<String>> {
    let mut parts = vec![Vec::<String>::new()];
    let mut is_in_brackets = false;
    for word in line {
        let part = parts.last_mut().expect("there is always a last part");
        let mut word = word.as_str();
        if part.is_empty() && word.starts_with('(') {
            (word, is_in_brackets) = (&word[1..], true);
        } else if is_in_brackets && word.ends_with(')') && !word.contains('(') {
            (word, is_in_brackets) = (&word[..word.len() - 1], false);
        }
        let is_builtin = part.first().is_some_and(|first| ["cd", "pushd", "export"].contains(&first.as_str()));
        match word.strip_suffix(';').filter(|_| is_builtin) {
            _ if SEPARATORS.contains(&word) => parts.push(Vec::new()),
            Some(last) => {
                part.push(last.to_owned());
                parts.push(Vec::new());
            }
            None if word.is_empty() && part.is_empty() => {}
            None => part.push(word.to_owned()),
        }
    }
    parts.retain(|part| !part.is_empty());
    parts
}

/// How many words come before the compiler, as in `A=1 ccache gcc` or `cmake -E env A=1 gcc`.
pub fn wrapper_length(words: &[String]) -> usize {
    let is_prefix = |word: &str| LAUNCHERS.contains(&file_name(word)) || assignment(word).is_some();
    let prefix = words.iter().take_while(|word| is_prefix(word)).count();
    let is_compilers_own = |word: &str| ["-c", "-o", "-I", "-x", "-D"].contains(&word) || has_source_extension(word);
    let mut rest = words[prefix..].iter().take_while(|word| !is_compilers_own(word));
    prefix + rest.position(|word| !word.starts_with('-') && !is_prefix(word) && is_compiler(word)).unwrap_or(0)
}

/// A shell's `NAME=value`.
pub fn assignment(word: &str) -> Option<(&str, &str)> {
    word.split_once('=').filter(|(name, _)| !name.contains(['/', '-']))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each command as its folder and its compiler.
    fn compilers(line: &str) -> Vec<String> {
        let commands = commands(&words::split_command(line).unwrap(), Path::new("/top"));
        let describe = |Simple { folder, words }| format!("{} {}", folder.display(), words[wrapper_length(&words)]);
        commands.into_iter().map(describe).collect()
    }

    #[test]
    fn follows_the_folder() {
        assert_eq!(compilers("cd a && cd ../b; gcc -c a.c && mv a.o .."), ["/top/b gcc", "/top/b mv"]);
        assert_eq!(compilers("(cd /a && gcc '-DF(x)' -c a.c)"), ["/a gcc"]);
        assert_eq!(compilers("/bin/sh -ec 'cd a && g++ -c a.cc'"), ["/top/a g++"]);
        assert_eq!(compilers("cmake -E chdir a env -C b cc -C -c a.c"), ["/top/a/b cc"]);
    }

    #[test]
    fn looks_past_wrappers() {
        for wrapper in ["cmake -E env CC=cc", "env -i -u A", "nice -n 5 distcc", "libtool --tag=CC --mode=compile"] {
            assert_eq!(compilers(&format!("{wrapper} gcc-12 -c a.c")), ["/top gcc-12"], "{wrapper}");
        }
        assert_eq!(compilers("compile -I gcc -c a.cc"), ["/top compile"]);
    }
}
