//! From declarations to rules: expands sets and aliases, and refuses what the engine cannot check.

use crate::declarations::Declarations;
use crate::syntax::{Field, Item, Items, Placed, PropertyText, RuleText, pattern_words};
use crate::{Aggregate, Effect, Error, Origin, Pattern, Property, Rule, wording};
use rustc_hash::FxHashSet;
use std::cell::OnceCell;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Source,
    /// A source of a `must` property.
    Obligation,
    Sink,
}

pub(crate) fn rules(declarations: &Declarations) -> Result<Vec<Rule>, Error> {
    let expander = Expander { declarations, families: OnceCell::new() };
    // A set that no rule uses yet can have mistakes too. The first in the text is the one to tell.
    let items = declarations.sets.values().flat_map(|set| &set.items);
    let first_wrong =
        items.filter(|item| expander.check(item).is_err()).min_by_key(|item| (item.span.file, item.span.start));
    first_wrong.map_or(Ok(()), |item| expander.check(item))?;
    declarations.rules.iter().map(|rule| expander.rule(rule)).collect()
}

fn modelled_families(declarations: &Declarations) -> FxHashSet<String> {
    let models = declarations.expanded_models(&|_| true).unwrap_or_default();
    let families =
        models.into_iter().flat_map(|model| model.statements).filter_map(|statement| match statement.effect {
            Effect::Acquires { family, .. }
            | Effect::Releases { family, .. }
            | Effect::ReleasesElement { family, .. }
            | Effect::Uses { family, .. } => Some(family),
            _ => None,
        });
    families.collect()
}

struct Expander<'a> {
    declarations: &'a Declarations,
    /// Only a user's patterns are checked against them, since it takes all the models to know them.
    families: OnceCell<FxHashSet<String>>,
}

impl Expander<'_> {
    fn families(&self) -> &FxHashSet<String> {
        self.families.get_or_init(|| modelled_families(self.declarations))
    }

    fn rule(&self, text: &RuleText) -> Result<Rule, Error> {
        let properties = text.properties.iter().map(|property| self.property(property));
        let properties = properties.collect::<Result<_, _>>()?;
        let mut rule = Rule { id: text.id.value.clone(), properties, is_default: true, ..Rule::default() };
        let breaches = text.breaches.iter().map(|breach| crate::protocol::resolve(self.declarations, breach));
        rule.breaches = breaches.collect::<Result<_, _>>()?;
        for field in &text.fields {
            match field {
                Field::Message(message) => rule.message.clone_from(message),
                Field::Level(level) => rule.level = *level,
                Field::Cwe(cwe) => rule.cwe = Some(*cwe),
                Field::Aliases(aliases) => aliases.iter().for_each(|alias| add_once(&mut rule.aliases, alias)),
                Field::WinsOver(ids) => {
                    for id in ids {
                        self.check_loser(&rule, id)?;
                        add_once(&mut rule.wins_over, &id.value);
                    }
                }
                Field::IsDefault(is_default) => rule.is_default = *is_default,
                Field::Title(title) => rule.help.title.clone_from(title),
                Field::What(what) => rule.help.what.clone_from(what),
                Field::Why(why) => rule.help.why.clone_from(why),
                Field::Faulty(faulty) => rule.help.faulty.clone_from(faulty),
                Field::Fixed(fixed) => rule.help.fixed.clone_from(fixed),
            }
        }
        wording::fill_in(&mut rule);
        Ok(rule)
    }

    fn check_loser(&self, winner: &Rule, loser: &Placed<String>) -> Result<(), Error> {
        let ids = &self.declarations.rule_indices;
        if loser.value == winner.id {
            Err(self.declarations.error(loser.span, "a rule cannot win over itself"))
        } else if ids.contains_key(&loser.value) {
            Ok(())
        } else {
            Err(self.declarations.unknown("rule", loser, ids.keys()))
        }
    }

    fn property(&self, text: &PropertyText) -> Result<Property, Error> {
        let source_role = if text.aggregate == Aggregate::Must { Role::Obligation } else { Role::Source };
        let later = self.patterns(&text.later, Role::Sink)?;
        // With nothing that could come second, no two sinks break the property; an empty list would say that any do.
        let is_void = later.is_empty() && !text.later.is_empty();
        Ok(Property {
            sources: self.patterns(&text.sources, source_role)?,
            sinks: if is_void { Vec::new() } else { self.patterns(&text.sinks, Role::Sink)? },
            later,
            sanitizers: self.patterns(&text.sanitizers, Role::Sink)?,
            constraint: text.constraint.clone(),
            aggregate: text.aggregate,
        })
    }

    /// In the order written, each once. A set that contains itself gains nothing by it.
    fn patterns(&self, items: &Items, role: Role) -> Result<Vec<Pattern>, Error> {
        let mut patterns = Vec::new();
        let mut seen_sets = FxHashSet::default();
        let mut pending: Vec<(&Placed<Item>, &Placed<Item>)> = items.iter().rev().map(|item| (item, item)).collect();
        while let Some((item, written)) = pending.pop() {
            self.check(item)?;
            match &item.value {
                Item::Set(name) if seen_sets.insert(name) => {
                    pending.extend(self.declarations.sets[name].items.iter().rev().map(|member| (member, written)));
                }
                Item::Pattern(pattern) => {
                    // Of a set's member and the set's use, the one written later made the mistake.
                    let span = if item.span.file > written.span.file { item.span } else { written.span };
                    if let Some((message, help)) = misuse(pattern, role) {
                        return Err(self.declarations.error(span, message).with_help(help));
                    }
                    self.push_with_aliases(pattern, &mut patterns);
                }
                Item::Set(_) => {}
            }
        }
        let mut distinct = FxHashSet::default();
        let mut is_first = patterns.iter().map(|pattern| distinct.insert(pattern)).collect::<Vec<_>>().into_iter();
        patterns.retain(|_| is_first.next() == Some(true));
        Ok(patterns)
    }

    fn push_with_aliases(&self, pattern: &Pattern, patterns: &mut Vec<Pattern>) {
        patterns.push(pattern.clone());
        if let Pattern::Call { function, place, is_text } = pattern {
            patterns.extend(self.declarations.aliases_of(function).iter().map(|alias| Pattern::Call {
                function: alias.name.clone(),
                place: alias.place(*place),
                is_text: *is_text,
            }));
        }
    }

    fn check(&self, item: &Placed<Item>) -> Result<(), Error> {
        match &item.value {
            Item::Set(name) if !self.declarations.sets.contains_key(name) => {
                let known = self.declarations.sets.keys().map(String::as_str).chain(pattern_words());
                let error = self.declarations.unknown(
                    "pattern or set",
                    &Placed { value: name.clone(), span: item.span },
                    known,
                );
                Err(match error.help {
                    Some(_) => error,
                    None => error.with_help(format!("a call is written `{name}(v)` or `v = {name}(_)`")),
                })
            }
            Item::Pattern(
                Pattern::Acquired(Some(family)) | Pattern::Released(Some(family)) | Pattern::Used(Some(family)),
            ) if self.declarations.is_users(item.span) && !self.families().contains(family) => {
                // An `ownership_returns` attribute can bring in any family, so only a near miss is a mistake.
                let is_near = |known: &&String| known.len() > 3 && strsim::osa_distance(known, family) == 1;
                let Some(near) = self.families().iter().filter(is_near).min() else { return Ok(()) };
                let error = self.declarations.error(item.span, format!("no model has the family `{family}`"));
                Err(error.with_help(format!("did you mean `{near}`?")))
            }
            _ => Ok(()),
        }
    }
}

/// Why the pattern cannot have this role, and what to write instead.
fn misuse(pattern: &Pattern, role: Role) -> Option<(String, &'static str)> {
    match (pattern, role) {
        (Pattern::Origin(_) | Pattern::Acquired(_), Role::Sink) => Some((
            format!("`{pattern}` can only be a source"),
            "it says where a value comes from; a sink says what is done with it, as `f(v)` or `released` does",
        )),
        (Pattern::Origin(Origin::Any | Origin::Constant | Origin::Tested | Origin::Uninit), Role::Obligation) => {
            Some((
                format!("`{pattern}` cannot be the source of a `must` property"),
                "name what makes the resource, as `v = f(_)` or `acquired as malloc` does",
            ))
        }
        _ => None,
    }
}

fn add_once(names: &mut Vec<String>, name: &String) {
    if !names.contains(name) {
        names.push(name.clone());
    }
}
