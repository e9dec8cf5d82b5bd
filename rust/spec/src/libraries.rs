//! The models of the libraries in `builtin/libraries`. A file is parsed when one of its functions is first asked for.
//!
//! Comment lines at the top of a file say how its functions are told from a program's own of the same names:
//!
//! - `# headers: zlib.h` gives the ends of the paths of the files that declare them, or of their folders;
//! - `# prefixes: sqlite3_` gives the starts of the names that no one else uses;
//! - `# replaces-bodies: yes` makes the models win over the bodies of those functions, as a user's do.

use crate::syntax::{self, Models};
use crate::{Model, Source};
use rustc_hash::FxHashMap;
use std::sync::OnceLock;

/// A library's number, and the length and the start of a function's name in its text. They are sorted by name.
/// Numbers need no relocation when the plugin is loaded, as strings would.
type Entry = (u8, u8, u32);

include!(concat!(env!("OUT_DIR"), "/libraries.rs"));

/// A library that has models.
pub struct Modelled {
    pub name: &'static str,
    pub text: &'static str,
    headers: &'static [&'static str],
    prefixes: &'static [&'static str],
    replaces_bodies: bool,
    models: OnceLock<FxHashMap<String, Vec<Model>>>,
}

pub fn all() -> &'static [Modelled] {
    &LIBRARIES
}

/// The library that has a model with this name. Nothing is parsed.
pub fn of_function(function: &str) -> Option<&'static Modelled> {
    let name = |&(library, length, start): &Entry| {
        &LIBRARIES[usize::from(library)].text.as_bytes()[start as usize..][..usize::from(length)]
    };
    let position = FUNCTIONS.binary_search_by_key(&function.as_bytes(), name).ok()?;
    Some(&LIBRARIES[usize::from(FUNCTIONS[position].0)])
}

impl Modelled {
    const fn new(
        name: &'static str,
        text: &'static str,
        headers: &'static [&'static str],
        prefixes: &'static [&'static str],
        replaces_bodies: bool,
    ) -> Self {
        Modelled { name, text, headers, prefixes, replaces_bodies, models: OnceLock::new() }
    }

    /// Whether the function of this name that `file` declares is the library's, and not a namesake.
    /// A library that names no headers is part of the system.
    pub fn owns(&self, function: &str, file: &str, is_system: bool) -> bool {
        let is_ours = |header: &&str| {
            let path = if header.ends_with('/') { &file[..file.rfind('/').map_or(0, |slash| slash + 1)] } else { file };
            path.strip_suffix(header).is_some_and(|folder| folder.ends_with('/'))
        };
        self.prefixes.iter().any(|prefix| function.starts_with(prefix))
            || self.headers.iter().any(is_ours)
            || self.headers.is_empty() && is_system
    }

    /// The function's models. When two fit a call, the later one wins.
    pub fn models(&self, function: &str) -> &[Model] {
        self.parsed().get(function).map_or(&[], Vec::as_slice)
    }

    pub fn all_models(&self) -> impl Iterator<Item = &Model> {
        self.parsed().values().flatten()
    }

    fn parsed(&self) -> &FxHashMap<String, Vec<Model>> {
        self.models.get_or_init(|| {
            let kind = if self.replaces_bodies { Models::Users } else { Models::Builtin };
            let document = syntax::parse(&Source::builtin(self.name, self.text), 0, kind)
                .unwrap_or_else(|error| panic!("a built-in spec has a mistake: {error}"));
            let mut models = FxHashMap::<String, Vec<Model>>::default();
            for model in document.models.iter().flat_map(syntax::ModelText::models) {
                models.entry(model.function.clone()).or_default().push(model);
            }
            models
        })
    }
}
