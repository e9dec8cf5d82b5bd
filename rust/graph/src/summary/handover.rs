//! What callers may take for granted of a resource that a function hands out.

use super::Summarizer;
use crate::graph::kept::{Conditions, lookup};
use crate::value::arms::Arm;
use crate::value::{Values, flag};
use catapult_solver::{Comparison, Node, Term};

/// The parts of `condition` that need the caller to pass null, as to a function that allocates unless it is given a place.
pub(super) fn null_inputs(values: &mut Values, condition: Term) -> Term {
    let mut conjuncts = Vec::new();
    values.terms.conjuncts(condition, &mut conjuncts);
    conjuncts.retain(|&conjunct| matches!(values.terms.node(conjunct), Node::Compare(Comparison::Eq, input, _) if values.is_input(input) && values.has(input, flag::STATE)));
    values.terms.all(conjuncts)
}

impl Summarizer<'_, '_> {
    /// The resources that callers know as this one, and when they get each.
    pub(super) fn members(&mut self, resource: Term) -> Vec<Arm> {
        self.choices.merged.get(&resource).cloned().unwrap_or_else(|| {
            let exists = self.graph.values.is_acquired(resource);
            let survives = self.graph.survives(resource);
            vec![Arm { base: resource, offset: 0, when: self.graph.values.terms.and(survives, exists) }]
        })
    }

    /// When callers get the resource, and `of` holds of it.
    pub(super) fn when_handed_out(&mut self, resource: Term, of: impl Fn(&Self, Term) -> Term) -> Term {
        self.members(resource).into_iter().fold(Term::FALSE, |any, member| {
            let holds = of(self, member.base);
            let here = self.graph.values.terms.and(member.when, holds);
            self.graph.values.terms.or(any, here)
        })
    }

    /// Whether callers only ever get the resource unreleased, as from a constructor that frees it where it fails.
    pub(super) fn is_live_when_handed_out(&mut self, resource: Term) -> bool {
        self.choices.merged.contains_key(&resource) || {
            let dangles = self.when_handed_out(resource, |summarizer, member| summarizer.graph.memory.released(member));
            !self.may(&[dangles])
        }
    }

    /// The cases in which callers may believe that they get the resource whenever the effects say so.
    ///
    /// Where the function fails, it may only seem to hand one out because a callee's conditions were cut. And where it
    /// is not known which results are failures, a case is believed only if the result plainly tells it apart.
    pub(super) fn believed_cases(&mut self, resource: Term, inherited: &Conditions) -> Term {
        let is_believed = |_: &Self, member| inherited.get(&member).copied().unwrap_or(Term::TRUE);
        let held = self.when_handed_out(resource, is_believed);
        let (cases, lacks) = (self.cases(), self.graph.values.terms.not(held));
        let possible: Vec<Term> = cases.iter().map(|case| case.holds).filter(|&case| self.may(&[case, held])).collect();
        let is_clear = cases.iter().any(|case| case.is_failure) || possible.len() == 1;
        self.by_case(|summarizer, case| {
            let is_believed = possible.contains(&case.holds)
                && (is_clear && !case.is_failure || !summarizer.may(&[case.holds, lacks]));
            summarizer.graph.values.terms.boolean(is_believed)
        })
    }

    pub(super) fn escape_of(&mut self, base: Term, is_guess: bool) -> Term {
        let of = |summarizer: &Self, value| {
            let owners = &summarizer.graph.owners;
            lookup(if is_guess { &owners.guessed } else { &owners.escaped }, value)
        };
        let plain = of(self, base);
        if !self.graph.values.is_resource(base) || plain == Term::TRUE {
            return plain;
        }
        // What happens to a resource where callers do not get it is no concern of theirs.
        let handed_out = self.when_handed_out(base, of);
        match self.choices.merged.contains_key(&base) {
            _ if !self.may(&[handed_out]) => Term::FALSE,
            true => handed_out,
            false => plain,
        }
    }
}
