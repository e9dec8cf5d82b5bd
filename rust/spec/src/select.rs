//! Choosing rules by id, group or Clang checker name.

use crate::{Error, Rule};

/// Changes to the default rules, applied in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    pub steps: Vec<(Action, Vec<String>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// These rules and no others.
    Only,
    Enable,
    Disable,
}

impl Selection {
    /// For each rule, whether it is selected.
    pub(crate) fn apply(&self, rules: &[Rule]) -> Result<Vec<bool>, Error> {
        let mut selected: Vec<bool> = rules.iter().map(|rule| rule.is_default).collect();
        for (action, names) in &self.steps {
            if *action == Action::Only {
                selected.fill(false);
            }
            for name in names {
                for index in resolve(rules, name)? {
                    selected[index] = *action != Action::Disable;
                }
            }
        }
        Ok(selected)
    }
}

impl Rule {
    /// Whether `name` selects this rule: its id, an alias, a package of Clang checkers such as `core`, `all`
    /// or `default`. A `clang-analyzer-` prefix is ignored, and a final `*` matches anything.
    pub fn answers_to(&self, name: &str) -> bool {
        let name = name.strip_prefix("clang-analyzer-").unwrap_or(name);
        let mut own_names = std::iter::once(&self.id).chain(&self.aliases);
        match (name, name.strip_suffix('*')) {
            ("all", _) => true,
            ("default", _) => self.is_default,
            (_, Some(start)) => own_names.any(|own| own.starts_with(start)),
            _ => {
                own_names.any(|own| own.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('.')))
            }
        }
    }
}

/// The indices of the rules that `name` selects, of which there is at least one.
pub(crate) fn resolve(rules: &[Rule], name: &str) -> Result<Vec<usize>, Error> {
    let found: Vec<usize> = (0..rules.len()).filter(|&index| rules[index].answers_to(name)).collect();
    if !found.is_empty() {
        return Ok(found);
    }
    let known = rules.iter().map(|rule| &rule.id).chain(rules.iter().flat_map(|rule| &rule.aliases));
    Err(Error::new(format!("unknown rule `{name}`"))
        .with_help("`catapult rules` lists them")
        .suggesting(name.strip_prefix("clang-analyzer-").unwrap_or(name), known.map(String::as_str)))
}
