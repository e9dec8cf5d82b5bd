//! Choosing rules by id, group or Clang checker name.

use crate::{Error, Rule};

/// Changes to the default rules. A later layer overrides an earlier one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    pub layers: Vec<Layer>,
}

/// Where `enable` and `disable` both fit a rule, the name that selects fewer rules decides, or else `disable`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Layer {
    /// Start from these rules, in place of what earlier layers chose.
    pub only: Option<Vec<String>>,
    pub enable: Vec<String>,
    pub disable: Vec<String>,
}

impl Selection {
    /// For each rule, whether it is selected.
    pub(crate) fn apply(&self, rules: &[Rule]) -> Result<Vec<bool>, Error> {
        let mut selected: Vec<bool> = rules.iter().map(|rule| rule.is_default).collect();
        for layer in &self.layers {
            let changes = |names: &[String], is_on: bool| -> Result<Vec<(Vec<usize>, bool)>, Error> {
                names.iter().map(|name| Ok((resolve(rules, name)?, is_on))).collect()
            };
            if layer.only.is_some() {
                selected.fill(false);
            }
            let mut switches = [changes(&layer.enable, true)?, changes(&layer.disable, false)?].concat();
            switches.sort_by_key(|(indices, _)| std::cmp::Reverse(indices.len()));
            for (indices, is_on) in changes(layer.only.as_deref().unwrap_or_default(), true)?.iter().chain(&switches) {
                indices.iter().for_each(|&index| selected[index] = *is_on);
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
