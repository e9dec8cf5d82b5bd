//! All the rules and models that are known: the built-in ones, and then the user's.

use crate::{Error, Model, Rule, Selection, Source, Spec, select};

#[derive(Clone, Debug, Default)]
pub struct Library {
    rules: Vec<Rule>,
    models: Vec<Model>,
}

impl Library {
    pub fn builtin() -> Library {
        Library::default()
    }

    /// Adds a user's spec. `name` is for messages.
    pub fn add(&mut self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        self.add_source(Source::decode(name, bytes))
    }

    pub fn add_source(&mut self, source: Source) -> Result<(), Error> {
        Err(source.error(0..0, "specs cannot be read yet"))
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
        let selected = self.rules.iter().zip(selection.apply(&self.rules)?).filter(|(_, is_on)| *is_on);
        Ok(Spec { rules: selected.map(|(rule, _)| rule.clone()).collect(), models: self.models.clone() })
    }
}
