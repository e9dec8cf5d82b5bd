//! The conditions under which code runs, kept as a tree of shared prefixes.
//!
//! A branch adds a child for each arm. Where paths meet, their guards fold back to the deepest
//! common ancestor, so the guard after an `if` is again the guard before it.

use catapult_ir::BlockId;
use catapult_solver::{Node, Term, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Guard(u32);

impl Guard {
    pub const ENTRY: Guard = Guard(0);
}

/// A condition in two strengths. `control` leaves out what only a crash or an abort could falsify.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Condition {
    exact: Term,
    control: Term,
}

impl Condition {
    const TRUE: Condition = Condition { exact: Term::TRUE, control: Term::TRUE };
    const FALSE: Condition = Condition { exact: Term::FALSE, control: Term::FALSE };

    fn and(self, other: Condition, terms: &mut Terms) -> Condition {
        Condition { exact: terms.and(self.exact, other.exact), control: terms.and(self.control, other.control) }
    }
}

/// The arms of one branch: exactly one of them is taken.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Fork {
    id: u32,
    arms: u32,
}

struct Entry {
    parent: Guard,
    /// A farther ancestor, for finding ancestors in logarithmic time.
    skip: Guard,
    depth: u32,
    step: Condition,
    whole: Condition,
    fork: Option<Fork>,
}

pub(crate) struct Guards {
    entries: Vec<Entry>,
    /// The guards from which on each literal holds.
    known: FxHashMap<Term, SmallVec<[Guard; 2]>>,
    /// The same for what instructions imply.
    implied: FxHashMap<Term, SmallVec<[Implication; 1]>>,
    /// The facts among those that are more than one test of one pointer.
    pub composite: Vec<Term>,
    /// Once the graph is built, a guard no longer tells whether such an instruction has run.
    pub is_sealed: bool,
    /// The guard of each entry into a block, in order, with the moment before its first instruction.
    pub visits: Vec<(BlockId, Guard, u32)>,
}

struct Implication {
    guard: Guard,
    when: Term,
    moment: u32,
}

/// How to choose among values that arrive by different paths.
pub(crate) struct Choice {
    /// `(condition, then, otherwise)`. Indices count the paths first, then these steps.
    steps: SmallVec<[(Term, u32, u32); 2]>,
}

impl Choice {
    pub fn select<T: Clone>(&self, paths: impl Iterator<Item = T>, mut pick: impl FnMut(Term, &T, &T) -> T) -> T {
        let mut values: SmallVec<[T; 4]> = paths.collect();
        for &(condition, then, otherwise) in &self.steps {
            values.push(pick(condition, &values[then as usize], &values[otherwise as usize]));
        }
        values.pop().expect("a join has a path")
    }
}

/// Paths that have been merged below some guard.
struct Bundle {
    value: u32,
    /// The step down from that guard, and the rest of the way.
    step: Condition,
    rest: Condition,
    fork: Option<Fork>,
}

impl Guards {
    pub fn new() -> Self {
        let (parent, step) = (Guard::ENTRY, Condition::TRUE);
        let entry = Entry { parent, skip: parent, depth: 0, step, whole: step, fork: None };
        Guards {
            entries: vec![entry],
            known: FxHashMap::default(),
            implied: FxHashMap::default(),
            composite: Vec::new(),
            is_sealed: false,
            visits: Vec::new(),
        }
    }

    fn entry(&self, guard: Guard) -> &Entry {
        &self.entries[guard.0 as usize]
    }

    pub fn exact(&self, guard: Guard) -> Term {
        self.entry(guard).whole.exact
    }

    pub fn control(&self, guard: Guard) -> Term {
        self.entry(guard).whole.control
    }

    /// The conditions of the branches that lead to `guard`, the nearest first, back to the last join.
    pub fn last_tests(&self, guard: Guard) -> impl Iterator<Item = Term> {
        let entries =
            std::iter::successors(Some(self.entry(guard)), |entry| (entry.depth > 0).then(|| self.entry(entry.parent)));
        entries
            .take(8)
            .filter(|entry| entry.step.control != Term::TRUE)
            .map_while(|entry| entry.fork.map(|_| entry.step.exact))
    }

    fn child(&mut self, terms: &mut Terms, parent: Guard, step: Condition, fork: Option<Fork>) -> Guard {
        let above = self.entry(parent);
        let far = self.entry(above.skip);
        let is_balanced = above.depth - far.depth == far.depth - self.entry(far.skip).depth;
        let skip = if is_balanced { far.skip } else { parent };
        let whole = above.whole.and(step, terms);
        self.entries.push(Entry { parent, skip, depth: above.depth + 1, step, whole, fork });
        let guard = Guard(self.entries.len() as u32 - 1);
        self.learn(terms, guard, step.exact, 3);
        guard
    }

    /// Goes on only where `condition` holds, because the program ends otherwise.
    pub fn assume(&mut self, terms: &mut Terms, guard: Guard, condition: Term) -> Option<Guard> {
        match self.decide(terms, guard, condition) {
            Some(holds) => holds.then_some(guard),
            None => Some(self.child(terms, guard, Condition { exact: condition, control: Term::TRUE }, None)),
        }
    }

    /// A path that no run takes, but that stands in for `guard` in the control conditions after it.
    pub fn phantom(&mut self, terms: &mut Terms, guard: Guard) -> Guard {
        self.child(terms, guard, Condition { exact: Term::FALSE, control: Term::TRUE }, None)
    }

    /// A guard for each of `arms`, which exclude each other and cover every case.
    pub fn fork(&mut self, terms: &mut Terms, guard: Guard, arms: &[Term]) -> SmallVec<[Guard; 2]> {
        let fork = Some(Fork { id: self.entries.len() as u32, arms: arms.len() as u32 });
        arms.iter().map(|&arm| self.child(terms, guard, Condition { exact: arm, control: arm }, fork)).collect()
    }

    /// Records that `fact` holds from here on, without making it part of any condition.
    pub fn imply(&mut self, terms: &Terms, (guard, when, moment): (Guard, Term, u32), fact: Term) {
        if fact == Term::TRUE || when == Term::FALSE || self.holds(guard, fact) {
            return;
        }
        let known = self.implied.entry(fact).or_default();
        let is_atom = matches!(terms.node(fact), Node::Not(test) if terms.size(test) == 3 && matches!(terms.node(test), Node::Compare(..)));
        if known.is_empty() && !is_atom && terms.size(fact) <= 48 {
            self.composite.push(fact);
        }
        known.push(Implication { guard, when, moment });
    }

    /// When `fact` has been implied before `moment`.
    pub fn implies(&self, terms: &mut Terms, fact: Term, moment: u32) -> Term {
        let earlier = self.implied.get(&fact).into_iter().flatten().filter(|implied| implied.moment < moment);
        earlier.take(8).fold(Term::FALSE, |any, implied| {
            let here = terms.and(self.control(implied.guard), implied.when);
            terms.or(any, here)
        })
    }

    fn learn(&mut self, terms: &mut Terms, guard: Guard, fact: Term, depth: u32) {
        let guards = self.known.entry(fact).or_default();
        if guards.last() == Some(&guard) {
            return;
        }
        guards.push(guard);
        let parts = match terms.node(fact) {
            _ if depth == 0 => return,
            Node::And(left, right) => [left, right],
            Node::Not(inner) => match terms.node(inner) {
                Node::Or(left, right) => [terms.not(left), terms.not(right)],
                _ => return,
            },
            _ => return,
        };
        for part in parts {
            self.learn(terms, guard, part, depth - 1);
        }
    }

    /// The value of `condition` under `guard`, where earlier branches settle it outright.
    pub fn decide(&self, terms: &mut Terms, guard: Guard, condition: Term) -> Option<bool> {
        self.decide_within(terms, guard, condition, 2)
    }

    fn decide_within(&self, terms: &mut Terms, guard: Guard, condition: Term, depth: u32) -> Option<bool> {
        if let Some(value) = terms.as_const(condition) {
            return Some(value != 0);
        }
        if self.holds(guard, condition) {
            return Some(true);
        }
        let negation = terms.not(condition);
        if self.holds(guard, negation) {
            return Some(false);
        }
        let (left, right, decisive) = match terms.node(condition) {
            _ if depth == 0 => return None,
            Node::Not(inner) => return self.decide_within(terms, guard, inner, depth).map(|value| !value),
            Node::And(left, right) => (left, right, false),
            Node::Or(left, right) => (left, right, true),
            _ => return None,
        };
        let parts = [left, right].map(|part| self.decide_within(terms, guard, part, depth - 1));
        if parts.contains(&Some(decisive)) { Some(decisive) } else { parts[0].and(parts[1]) }
    }

    fn holds(&self, guard: Guard, literal: Term) -> bool {
        let is_above = |since: Guard| self.leads_to(since, guard);
        self.known.get(&literal).is_some_and(|guards| likeliest(guards).any(|&since| is_above(since)))
            || !self.is_sealed
                && self.implied.get(&literal).is_some_and(|guards| {
                    likeliest(guards).any(|since| since.when == Term::TRUE && is_above(since.guard))
                })
    }

    /// Whether every path to `guard` has `ancestor` as a prefix.
    pub fn leads_to(&self, ancestor: Guard, mut guard: Guard) -> bool {
        let depth = self.entry(ancestor).depth;
        while self.entry(guard).depth > depth {
            let entry = self.entry(guard);
            guard = if self.entry(entry.skip).depth >= depth { entry.skip } else { entry.parent };
        }
        guard == ancestor
    }

    /// Whether the two lie in different arms of one branch, so that no run has both.
    pub fn exclude_each_other(&self, mut first: Guard, mut second: Guard) -> bool {
        let mut forks = (None, None);
        while first != second {
            let (left, right) = (self.entry(first), self.entry(second));
            if left.depth >= right.depth {
                (first, forks.0) = (left.parent, left.fork);
            } else {
                (second, forks.1) = (right.parent, right.fork);
            }
        }
        forks.0.is_some() && forks.0 == forks.1
    }

    /// The guard where `paths` meet, and how to tell which one was taken.
    pub fn join(&mut self, terms: &mut Terms, paths: &[Guard]) -> (Guard, Choice) {
        let mut choice = Choice { steps: SmallVec::new() };
        if let [only] = paths {
            return (*only, choice);
        }
        // A child is always younger than its parent, so the youngest guard has nothing left below it.
        let mut pending: BTreeMap<Guard, SmallVec<[Bundle; 2]>> = BTreeMap::new();
        for (value, &guard) in (0..).zip(paths) {
            let bundle = Bundle { value, step: Condition::TRUE, rest: Condition::TRUE, fork: None };
            pending.entry(guard).or_default().push(bundle);
        }
        loop {
            let (guard, bundles) = pending.pop_last().expect("a join has a path");
            let (value, rest) = merge(terms, bundles, &mut choice, paths.len() as u32);
            if pending.is_empty() {
                let joined = if rest == Condition::TRUE { guard } else { self.child(terms, guard, rest, None) };
                return (joined, choice);
            }
            let Entry { parent, step, fork, .. } = *self.entry(guard);
            pending.entry(parent).or_default().push(Bundle { value, step, rest, fork });
        }
    }
}

/// The latest few and the first.
fn likeliest<T>(items: &[T]) -> impl Iterator<Item = &T> {
    items.iter().skip(1).rev().take(3).chain(items.first())
}

/// Makes one bundle of those directly under one guard: its value, and the condition below that guard.
fn merge(terms: &mut Terms, bundles: SmallVec<[Bundle; 2]>, choice: &mut Choice, paths: u32) -> (u32, Condition) {
    let fork = bundles[0].fork.filter(|&fork| bundles.iter().all(|bundle| bundle.fork == Some(fork)));
    let has_every_arm = fork.is_some_and(|fork| fork.arms as usize == bundles.len());
    let mut either = Condition::FALSE;
    let mut arms: SmallVec<[(Term, u32); 2]> = SmallVec::new();
    let is_exact = has_every_arm && bundles.iter().all(|bundle| bundle.rest.exact == Term::TRUE);
    let is_controlled = has_every_arm && bundles.iter().all(|bundle| bundle.rest.control == Term::TRUE);
    for bundle in &bundles {
        let below = bundle.step.and(bundle.rest, terms);
        either.exact = if is_exact { Term::TRUE } else { terms.or(either.exact, below.exact) };
        either.control = if is_controlled { Term::TRUE } else { terms.or(either.control, below.control) };
        arms.push((if fork.is_some() { bundle.step.control } else { below.control }, bundle.value));
    }
    // The most complicated condition is the one that need not be tested.
    arms.sort_by_key(|&(condition, _)| terms.size(condition));
    let (_, mut value) = arms.pop().expect("a bundle");
    for &(condition, then) in arms.iter().rev() {
        choice.steps.push((condition, then, value));
        value = paths + choice.steps.len() as u32 - 1;
    }
    (value, either)
}
