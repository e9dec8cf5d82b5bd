//! All the rules and models that are known: the built-in ones, and then the user's.

use crate::declarations::Declarations;
use crate::syntax::Models;
use crate::{Error, Rule, Selection, Source, Spec, expand, select};

macro_rules! builtin_files {
    ($($name:literal),* $(,)?) => {
        &[$((concat!("builtin/", $name, ".spec"), include_str!(concat!("../builtin/", $name, ".spec")))),*]
    };
}

const BUILTIN: &[(&str, &str)] = builtin_files![
    "rules/null",
    "rules/arithmetic",
    "rules/uninit",
    "rules/memory",
    "rules/lifetime",
    "rules/handles",
    "rules/taint",
    "rules/locks",
    "rules/references",
    "rules/bounds",
    "models/memory",
    "models/strings",
    "models/stdio",
    "models/files",
    "models/sockets",
    "models/process",
    "models/threads",
    "models/numbers",
    "models/cxx",
];

#[derive(Clone, Debug, Default)]
pub struct Library {
    rules: Vec<Rule>,
    declarations: Declarations,
}

impl Library {
    pub fn builtin() -> Library {
        let mut declarations = Declarations::default();
        let rules = BUILTIN
            .iter()
            .try_for_each(|(name, text)| declarations.add(Source::builtin(name, text), Models::Unread))
            .and_then(|()| expand::rules(&declarations))
            .unwrap_or_else(|error| panic!("a built-in spec has a mistake: {error}"));
        Library { rules, declarations }
    }

    /// Adds a user's spec. `name` is for messages. After an error, the library is of no further use.
    pub fn add(&mut self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        self.add_source(Source::decode(name, bytes))
    }

    pub fn add_source(&mut self, source: Source) -> Result<(), Error> {
        self.declarations.add(source, Models::Users)?;
        self.rules = expand::rules(&self.declarations)?;
        Ok(())
    }

    /// Every rule, selected or not, in the order written.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The rules that an id, a group or a Clang checker name selects: at least one.
    pub fn resolve(&self, name: &str) -> Result<Vec<&Rule>, Error> {
        Ok(select::resolve(&self.rules, name)?.into_iter().map(|index| &self.rules[index]).collect())
    }

    pub fn select(&self, selection: &Selection) -> Result<Spec, Error> {
        self.select_for(selection, &|_| true)
    }

    /// As [`Self::select`], for a program that has only the functions that `is_named` knows. It is quicker.
    pub fn select_for(&self, selection: &Selection, is_named: &dyn Fn(&str) -> bool) -> Result<Spec, Error> {
        let selected = self.rules.iter().zip(selection.apply(&self.rules)?).filter(|(_, is_on)| *is_on);
        Ok(Spec {
            rules: selected.map(|(rule, _)| rule.clone()).collect(),
            protocols: self.declarations.protocols.clone(),
            models: self.declarations.expanded_models(is_named)?,
            containers: self.declarations.containers.clone(),
        })
    }
}
