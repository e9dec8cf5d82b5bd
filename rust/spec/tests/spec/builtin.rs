//! The built-in rules and models are complete and agree with each other.

use crate::{read, rule};
use catapult_spec::{Effect, Pattern, Selection, libraries};
use std::collections::HashSet;

#[test]
fn every_rule_has_all_its_help() {
    for rule in read("").rules() {
        let help = &rule.help;
        assert!(rule.cwe.is_some() && !rule.aliases.is_empty(), "{}", rule.id);
        assert!(!help.title.contains(&rule.id) && !help.what.contains("`("), "{} has stand-in help", rule.id);
        assert!(!help.why.is_empty() && !help.fixed.is_empty() && help.faulty.len() > 1, "{}", rule.id);
        assert_ne!(help.faulty, help.fixed);
    }
}

#[test]
fn no_rules_win_over_each_other_in_a_circle() {
    let library = read("");
    for start in library.rules() {
        let mut losers = start.wins_over.clone();
        let mut seen = HashSet::new();
        while let Some(loser) = losers.pop() {
            assert_ne!(loser, start.id);
            if seen.insert(loser.clone()) {
                losers.extend(rule(&library, &loser).wins_over);
            }
        }
    }
}

#[test]
fn no_model_hides_another() {
    let mut seen = HashSet::new();
    for model in read("").select(&Selection::default()).unwrap().models {
        assert!(seen.insert((model.function.clone(), model.arity, model.is_variadic)), "{}", model.function);
    }
}

#[test]
fn every_family_that_is_acquired_has_a_leak_rule_and_a_release() {
    let spec = read("").select(&Selection::default()).unwrap();
    let models = || spec.models.iter().chain(libraries::all().iter().flat_map(|library| library.all_models()));
    let effects = || models().flat_map(|model| &model.statements).map(|statement| &statement.effect);
    let library = read("");
    let leaks = library.rules().iter().filter(|rule| rule.answers_to("leaks")).flat_map(|rule| &rule.properties);
    let sources: HashSet<&Pattern> = leaks.flat_map(|property| &property.sources).collect();
    for effect in effects() {
        if let Effect::Acquires { family, .. } = effect {
            // Its owner frees a managed block, so that cannot leak.
            let has_rule = sources.contains(&Pattern::Acquired(Some(family.clone())));
            assert_eq!(has_rule, family != "managed", "{family}");
            assert!(effects().any(|other| matches!(other, Effect::Releases { family: same, .. } if same == family)));
        }
    }
}
