//! Path patterns, with the meaning that they have in `.gitignore`.

use std::path::Path;

use catapult_spec::{Level, Rule};
use glob::{MatchOptions, Pattern};

use crate::paths::{Located, Root};
use crate::{Ignore, Notice};

pub(super) struct IgnoredPaths {
    base: Root,
    lines: Vec<Line>,
    rules: Vec<String>,
}

struct Line {
    pattern: Pattern,
    is_exception: bool,
    /// It has a slash, so it is matched from the base and not against each name.
    is_anchored: bool,
    is_for_folders: bool,
}

impl IgnoredPaths {
    pub fn new(base: &Path, ignore: &Ignore, notices: &mut Vec<Notice>) -> IgnoredPaths {
        let mut lines = Vec::new();
        for written in &ignore.paths {
            let text = written.strip_prefix('!').unwrap_or(written);
            let path = text.trim_end_matches('/');
            match Pattern::new(path.trim_start_matches("./").trim_start_matches('/')) {
                Ok(pattern) => lines.push(Line {
                    pattern,
                    is_exception: written.starts_with('!'),
                    is_anchored: path.contains('/'),
                    is_for_folders: text.ends_with('/'),
                }),
                Err(error) => notices.push(Notice {
                    level: Level::Warning,
                    file: None,
                    message: format!("the ignore pattern '{written}' has no effect: {}", error.msg),
                }),
            }
        }
        IgnoredPaths { base: Root::new(base), lines, rules: ignore.rules.clone() }
    }

    pub fn contains(&self, file: &str, rule: &Rule) -> bool {
        if !self.rules.is_empty() && !self.rules.iter().any(|name| rule.answers_to(name)) {
            return false;
        }
        let located = self.base.locate(file);
        let relative = matches!(located, Located::Inside(_)).then(|| Path::new(located.path()));
        // A pattern may also spell out a path from the top of the file system.
        let whole = file.strip_prefix('/').map(Path::new);
        let fits = |line: &&Line| {
            relative.is_some_and(|path| line.fits(path))
                || whole.is_some_and(|path| (relative.is_none() || line.is_spelled_out()) && line.fits(path))
        };
        self.lines.iter().rfind(fits).is_some_and(|line| !line.is_exception)
    }
}

impl Line {
    /// Whether it can only fit from the top, and so not by chance on the folders above the base.
    fn is_spelled_out(&self) -> bool {
        self.is_anchored && !self.pattern.as_str().starts_with('*')
    }

    fn fits(&self, file: &Path) -> bool {
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        file.ancestors().skip(usize::from(self.is_for_folders)).any(|path| {
            let Some(name) = path.file_name() else { return false };
            self.pattern.matches_path_with(if self.is_anchored { path } else { Path::new(name) }, options)
        })
    }
}
