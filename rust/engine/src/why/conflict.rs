//! The tests that make a path impossible.

use super::Note;
use super::traced::Traced;
use crate::draft::Outcome;
use crate::render::{condition, site::Site};
use catapult_graph::{Guard, Test, TestKind};
use catapult_solver::{Node, Term};
use std::iter::repeat;

/// Larger sets of conditions are not made minimal, since that takes a query for each.
const MOST_CONDITIONS: usize = 400;
/// How many tests are named for one condition that is made of several.
const MOST_TESTS: usize = 3;

/// Something that a path needs.
#[derive(Clone, Copy)]
pub enum Need {
    /// That the code under this guard runs, at this moment.
    Reaches(Guard, u32),
    /// That earlier tests have chosen one value among several, or that a callee takes one of its ways.
    Holds(Term),
    /// What is plain to the reader, such as that a pointer is null if it is to be dereferenced while null.
    Given(Term),
}

/// If the needs cannot all be met, the tests behind some that cannot, of which none can be left out.
pub fn conflict(traced: &mut Traced, needs: &[Need]) -> Option<Vec<Note>> {
    let mut parts: Vec<(Term, Need)> = Vec::new();
    for &need in needs {
        let whole = match need {
            Need::Reaches(guard, _) => traced.graph.exact(guard),
            Need::Holds(condition) | Need::Given(condition) => condition,
        };
        let mut conjuncts = Vec::new();
        traced.graph.values.terms.conjuncts(whole, &mut conjuncts);
        parts.extend(conjuncts.into_iter().map(|conjunct| (conjunct, need)));
    }
    let conditions = |parts: &[(Term, Need)]| parts.iter().map(|part| part.0).collect::<Vec<_>>();
    traced.refutes(&conditions(&parts)).then_some(())?;
    if parts.len() > MOST_CONDITIONS {
        return Some(Vec::new());
    }
    for position in (0..parts.len()).rev() {
        let part = parts.remove(position);
        if !traced.refutes(&conditions(&parts)) {
            parts.insert(position, part);
        }
    }
    let mut found: Vec<_> = parts.into_iter().map(|(term, need)| tests_of(traced, term, need)).collect();
    found.sort();
    found.dedup();
    let told = |tests: Vec<(u32, Note)>| {
        // A condition of several tests is a choice among them, since it is no conjunction.
        let leads = [if tests.len() > 1 { "it needs either" } else { "it needs" }].into_iter().chain(repeat("  or"));
        leads.zip(tests).map(|(lead, (_, note))| Note { text: format!("{lead} {}", note.text), ..note })
    };
    Some(found.into_iter().flat_map(told).collect())
}

/// The tests that `condition` is made of, each with its moment, in words that complete "it needs".
fn tests_of(traced: &Traced, condition: Term, need: Need) -> Vec<(u32, Note)> {
    let (graph, terms) = (&traced.graph, &traced.graph.values.terms);
    let (mut pending, mut found, mut visited) = (vec![(condition, true)], Vec::new(), 0);
    while let Some((term, holds)) = pending.pop().filter(|_| found.len() < MOST_TESTS && visited < MOST_CONDITIONS) {
        visited += 1;
        let outcome = |test: &Test| match terms.node(test.condition) {
            _ if test.kind == TestKind::Compiler => None,
            Node::Not(inner) if inner == term => Some(!holds),
            _ => (test.condition == term).then_some(holds),
        };
        let mut tests = graph.tests.iter().filter_map(|test| Some((test, outcome(test)?)));
        let test = match need {
            Need::Reaches(guard, moment) => {
                tests.rfind(|(test, _)| test.moment <= moment && !graph.exclude_each_other(test.guard, guard))
            }
            Need::Holds(_) => tests.next(),
            Need::Given(_) => break,
        };
        match (test, terms.node(term)) {
            (Some((test, holds)), _) => found.push((test.moment, needed_outcome(traced, test, holds))),
            (None, Node::Not(inner)) => pending.push((inner, !holds)),
            (None, Node::And(left, right) | Node::Or(left, right)) => pending.extend([(right, holds), (left, holds)]),
            (None, _) => {
                let call = traced.maker(term).filter(|step| traced.site(step.inst).call().is_some());
                found.extend(call.map(|step| (step.moment, traced.note(step.inst, "one outcome of this call"))));
            }
        }
    }
    found
}

fn needed_outcome(traced: &Traced, test: &Test, holds: bool) -> Note {
    match (test.switched, holds) {
        (None, _) => needed_way(traced.site(test.inst), holds),
        (Some(_), true) => traced.note(test.inst, "that this switch takes one of its cases"),
        (Some(_), false) => traced.note(test.inst, "that this switch passes over one of its cases"),
    }
}

/// Completes "it needs".
pub fn needed_way(test: Site, holds: bool) -> Note {
    let words = condition::words(test, Outcome::Holds(holds)).unwrap_or_else(|| format!("this condition is {holds}"));
    Note { place: test.place(), text: format!("that {words}") }
}
