//! The aggregate `must`: every run takes a value to a sink, or leaves it with another owner.

use super::aggregate::Start;
use super::{Claim, Judge};
use crate::draft::DraftStep;
use crate::search::Hit;
use catapult_graph::{Trail, flag, leaves};
use catapult_solver::{Comparison, Node, Term};
use catapult_spec::Aggregate;

impl Judge<'_, '_> {
    /// A resource that has no other owner equals none of the plain values that `fault` compares it with.
    fn differs_from_others(&mut self, resource: Term, fault: Term) -> Term {
        let (values, mut others) = (&self.graph.values, Vec::new());
        self.walk(&[fault], flag::POINTER, |term, _| {
            if let Node::Compare(Comparison::Eq, left, right) = values.terms.node(term) {
                let sides = [left, right].map(|side| leaves(&values.terms, side));
                if let Some(position) = sides.iter().position(|side| side.contains(&resource)) {
                    others.extend(sides[1 - position].iter().filter(|&&other| other != resource));
                }
            }
            values.terms.width(term) == 1
        });
        others.into_iter().fold(Term::TRUE, |all, other| {
            let terms = &mut self.graph.values.terms;
            let same =
                if terms.width(other) == terms.width(resource) { terms.eq(resource, other) } else { Term::FALSE };
            let differs = terms.not(same);
            terms.and(all, differs)
        })
    }

    /// Some sink must follow, unless the value has found another owner.
    pub(super) fn must(&mut self, start: &Start, property: usize, hits: &[Hit]) {
        debug_assert_eq!(self.catalog.properties[property].1.aggregate, Aggregate::Must);
        let kept = self.graph.kept(start.vertex);
        let trail = start.source.trail(self.graph, start.vertex);
        let Some(&origin) = trail.first().filter(|_| kept != Term::TRUE) else { return };
        let hits = hits.iter().filter(|hit| hit.properties.contains(property) && hit.time >= start.source.time);
        let releases: Vec<_> = hits.clone().map(|hit| self.guard_of(hit)).collect();
        let unreleased = self.none_of(hits);
        let is_unowned = self.graph.values.terms.not(kept);
        // Whether a callee has handed over a resource may hang on a result that the function tests.
        let is_vague = start.source.event.is_some_and(|event| self.graph.is_vague(&self.graph.events[event as usize]));
        let (granted, needed) = if is_vague { (Term::TRUE, start.when) } else { (start.when, Term::TRUE) };
        let fault = self.all(&[unreleased, is_unowned, needed]);
        let constraint = self.constraint(property, start.vertex, None);
        let is_unique = self.differs_from_others(start.vertex, fault);
        let premise = self.all(&[granted, constraint, is_unique]);
        let (given, forcible) = (self.all(&[start.runs, premise]), self.forcible(fault));
        let made = start.guard.map_or(Term::TRUE, |guard| self.graph.control(guard));
        if self.is_spent() || self.model(&[made, premise, forcible]).is_none() {
            return;
        }
        let exits: Vec<_> =
            self.graph.exits.iter().copied().filter(|exit| exit.moment >= start.source.time.moment).collect();
        let exits: Vec<_> = exits
            .into_iter()
            .filter(|exit| start.guard.is_none_or(|guard| !self.graph.exclude_each_other(guard, exit.guard)))
            .collect();
        for exit in exits {
            let mut steps = self.first_step(start);
            steps.push((
                exit.moment,
                Some(exit.guard),
                DraftStep::Lost { at: self.graph.frame(exit.inst), is_exception: exit.is_exception },
            ));
            let (rule, place) = (self.rule_of(property), Trail::from_buf([origin]));
            if self.decide(Claim {
                given,
                premise,
                releases: releases.clone(),
                ..Claim::new(rule, place, steps, exit.taken, fault)
            }) {
                return;
            }
        }
    }
}
