//! The aggregates `never`, `never-sim` and `must`: from the paths of one value to claims.

use super::{Claim, Judge};
use crate::draft::{DraftStep, SourceKind};
use crate::properties::Properties;
use crate::search::{Hit, Paths, Source};
use catapult_graph::{Guard, Role, Shape, Trail, flag, leaves, translate};
use catapult_solver::{Comparison, Node, Term};
use catapult_spec::{Aggregate, Expr, Use};

/// How many tests of one value are tried as its source, and how many first sinks of a pair.
const MOST_TRIES: usize = 8;
/// How many sinks after the first of a pair are tried.
const MOST_SECONDS: usize = 32;

/// One source of one value.
struct Start<'p> {
    vertex: Term,
    source: &'p Source,
    /// When its code runs, and when it then is a source.
    runs: Term,
    when: Term,
    guard: Option<Guard>,
}

impl Judge<'_, '_> {
    pub(super) fn aggregate(&mut self, vertex: Term, mut paths: Paths) {
        if paths.is_partial {
            self.judgement.cut = Some("a value in it flows to more places than the budget allows");
        }
        self.unite(&mut paths);
        let mut tests = 0;
        for source in &paths.sources {
            tests += usize::from(source.kind == SourceKind::Tested);
            if source.kind == SourceKind::Tested && tests > MOST_TRIES {
                continue;
            }
            let guard = source.event.map(|event| self.graph.events[event as usize].guard);
            let runs = guard.map_or(Term::TRUE, |guard| self.graph.exact(guard));
            let start = Start { vertex, source, runs, when: source.when(self.graph), guard };
            self.never(&start, &paths.hits);
            self.never_sim(&start, &paths.hits);
            for property in source.properties.and(&self.catalog.must).iter().filter(|_| !paths.is_partial) {
                self.must(&start, property, &paths.hits);
            }
        }
    }

    /// Puts together what separate searches found of one source or one hit, in one order for all plans.
    fn unite(&self, paths: &mut Paths) {
        let kind = |source: &Source| (source.time, source.event, source.kind == SourceKind::Value);
        paths.sources.sort_by_key(kind);
        paths.sources.dedup_by(|next, known| {
            let is_same = kind(next) == kind(known) && next.inner == known.inner;
            is_same.then(|| known.properties.add(&next.properties)).is_some()
        });
        let graph = &*self.graph;
        let key = |hit: &Hit| {
            let inner = hit
                .inner
                .map(|inner| (inner.sink.trail.clone(), inner.is_overflow, graph.context.show(inner.sink.role)));
            (
                hit.time,
                hit.event,
                hit.shape.offset,
                hit.shape.is_narrowed,
                hit.shape.is_masked,
                inner,
                hit.inner.map(|inner| inner.when),
            )
        };
        paths.hits.sort_by_cached_key(key);
        paths.hits.dedup_by(|next, known| {
            let [first, second] = [&*next, &*known]
                .map(|hit| (hit.time, hit.event, hit.flow, hit.inner.map(|inner| (inner.when, &inner.sink))));
            (first == second && next.shape == known.shape).then(|| known.properties.add(&next.properties)).is_some()
        });
    }

    fn constraint(&mut self, property: usize, value: Term, hit: Option<&Hit>) -> Term {
        let offset = hit.map_or(Some(0), |hit| hit.shape.offset).unwrap_or(0);
        let width = hit.map_or(self.graph.values.terms.width(value), |hit| hit.sink(self.graph).width);
        let [offset, width] =
            [i64::from(offset), i64::from(width)].map(|number| self.graph.values.terms.constant(64, number as u64));
        translate::condition(
            &mut self.graph.values,
            &self.catalog.properties[property].1.constraint,
            &|name| match name {
                Expr::Offset => Some(offset),
                Expr::Width => Some(width),
                _ => Some(value),
            },
        )
    }

    /// Whether what arrives at a sink is still what made the source one.
    fn is_intact(&self, source: &Source, role: Role, shape: Shape) -> bool {
        let is_number = matches!(role, Role::Use(Use::Divisor | Use::ShiftAmount | Use::ArraySize));
        match source.kind {
            SourceKind::Uninit => !shape.is_masked,
            SourceKind::Constant(number) if number != 0 => shape == Shape::SAME,
            _ => !is_number || shape.offset == Some(0),
        }
    }

    /// When the hit's code runs, and the callee that it lies in, if any, does not abort first.
    fn arrival(&mut self, hit: &Hit) -> Term {
        let event = self.graph.events[hit.event as usize];
        let runs = self.graph.exact(event.guard);
        match event.role {
            Role::Port { site, .. } if self.graph.sites[site as usize].completes != Term::FALSE => {
                self.graph.values.terms.and(runs, self.graph.sites[site as usize].completes)
            }
            _ => runs,
        }
    }

    fn guard_of(&self, hit: &Hit) -> Guard {
        self.graph.events[hit.event as usize].guard
    }

    fn rule_of(&self, property: usize) -> u32 {
        self.catalog.properties[property].0 as u32
    }

    /// When none of `hits` happens.
    fn none_of<'h>(&mut self, hits: impl Iterator<Item = &'h Hit<'h>>) -> Term {
        let mut any = Term::FALSE;
        for hit in hits {
            let happens = hit.happens(self.graph);
            any = self.graph.values.terms.or(any, happens);
        }
        self.graph.values.terms.not(any)
    }

    fn unsanitized(&mut self, property: usize, hits: &[Hit], sink: &Hit) -> Term {
        if self.catalog.properties[property].1.sanitizers.is_empty() {
            return Term::TRUE;
        }
        let cleans = |hit: &&Hit| {
            hit.time < sink.time && self.catalog.matches(hit.role(self.graph)).sanitizer.contains(property)
        };
        let cleaning: Vec<&Hit> = hits.iter().filter(cleans).collect();
        self.none_of(cleaning.into_iter())
    }

    fn all(&mut self, conditions: &[Term]) -> Term {
        conditions.iter().fold(Term::TRUE, |all, &condition| self.graph.values.terms.and(all, condition))
    }

    fn first_step(&self, start: &Start) -> Vec<(u32, Option<Guard>, DraftStep)> {
        let (source, trail) = (start.source, start.source.trail(self.graph, start.vertex));
        if source.kind == SourceKind::Value && source.event.is_none() {
            return Vec::new();
        }
        vec![(source.time.moment, start.guard, DraftStep::Source(source.kind, trail))]
    }

    /// Each sink is a defect, but only the first one on a path is reported.
    fn never(&mut self, start: &Start, hits: &[Hit]) {
        let wanted = start.source.properties.and(&self.catalog.never);
        let is_tested = start.source.kind == SourceKind::Tested;
        // When something went wrong at an earlier time, and at the current one.
        let (mut earlier, mut current, mut time) = (Term::FALSE, Term::FALSE, None);
        for hit in hits.iter().filter(|hit| hit.properties.intersects(&wanted)) {
            if time.replace(hit.time) != Some(hit.time) {
                earlier = self.graph.values.terms.or(earlier, std::mem::replace(&mut current, Term::FALSE));
            }
            let role = hit.role(self.graph);
            if earlier == Term::TRUE || self.is_spent() {
                return;
            }
            if !self.is_intact(start.source, role, hit.shape) {
                continue;
            }
            let follows = hit.time > start.source.time;
            for property in hit.properties.and(&wanted).and(&self.catalog.matches(role).sink).iter() {
                let constraint = self.constraint(property, start.vertex, Some(hit));
                let (when, control) = (hit.when(self.graph), self.graph.control(self.guard_of(hit)));
                let clean = self.unsanitized(property, hits, hit);
                let wrong = self.all(&[control, when, constraint, clean]);
                if follows || is_tested {
                    current = self.graph.values.terms.or(current, wrong);
                }
                let is_apart =
                    start.guard.is_some_and(|guard| self.graph.exclude_each_other(guard, self.guard_of(hit)));
                // A path that lies wholly in one callee was judged there.
                if wrong == Term::FALSE
                    || !follows
                    || is_apart
                    || start.source.inner.is_some() && start.source.time.moment == hit.time.moment
                {
                    continue;
                }
                let is_first = self.graph.values.terms.not(earlier);
                let sink = hit.sink(self.graph);
                let mut steps = self.first_step(start);
                let place = sink.trail.clone();
                steps.push((hit.time.moment, Some(self.guard_of(hit)), DraftStep::Sink(sink)));
                let mut given = self.all(&[start.runs, is_first]);
                let mut fault = self.all(&[start.when, when, constraint, clean]);
                // Whoever supplies outside text also gets to steer it.
                let is_steered = matches!(role, Role::Call { text: Some(_), .. });
                // Other callers show that the null occurs, unless this one has looked at something else first.
                let is_expected =
                    start.source.kind == SourceKind::TestedElsewhere && !self.has(control, flag::STATE | flag::HIDDEN);
                if is_expected {
                    (given, fault) = (self.all(&[given, start.when, constraint]), self.all(&[when, clean]));
                } else if start.source.kind == SourceKind::TestedElsewhere {
                    continue;
                } else if is_steered {
                    (given, fault) = (self.all(&[given, fault]), Term::TRUE);
                }
                if let Some(policy) =
                    self.dismiss(start.source, start.vertex, hit, self.graph.control(self.guard_of(hit)))
                {
                    self.tally.count(policy, 1);
                    continue;
                }
                let claim = Claim {
                    rule: self.rule_of(property),
                    arrives: self.arrival(hit),
                    given,
                    premise: Term::TRUE,
                    fault,
                    place,
                    steps,
                    tracked: (constraint != Term::TRUE).then_some(start.vertex),
                    null_test: is_tested.then_some((start.when, start.source.time.moment)),
                    hops: 0,
                    told: None,
                };
                self.decide(claim);
            }
        }
    }

    /// A sink must not follow another, and only the first one that does is reported.
    fn never_sim(&mut self, start: &Start, hits: &[Hit]) {
        let wanted = start.source.properties.and(&self.catalog.never_sim);
        let opened = |judge: &Self, hit: &Hit| {
            hit.properties.and(&wanted).and(&judge.catalog.matches(hit.role(judge.graph)).sink)
        };
        let firsts: Vec<(&Hit, Properties)> =
            hits.iter().map(|hit| (hit, opened(self, hit))).filter(|first| !first.1.is_empty()).collect();
        let mut tries = std::collections::BTreeMap::new();
        for (first, properties) in firsts {
            let count = tries.entry(self.graph.events[first.event as usize].inst).or_insert(0);
            *count += 1;
            if *count <= MOST_TRIES
                && first.time > start.source.time
                && !first.inner.is_some_and(|inner| inner.is_overflow)
            {
                self.pairs(start, first, &properties, hits);
            }
        }
    }

    /// When the hit happens, given that its event runs and has the tracked value, which is not null.
    fn when_given_pointer(&mut self, hit: &Hit) -> Term {
        let when = Hit { flow: Term::TRUE, ..hit.clone() }.when(self.graph);
        let (pointer, values) = (self.graph.events[hit.event as usize].value, &mut self.graph.values);
        if hit.flow == Term::TRUE || when == Term::TRUE || values.terms.width(pointer) > 64 {
            return when;
        }
        let null = values.terms.constant(values.terms.width(pointer), 0);
        let is_null = values.equal(pointer, null);
        let is_valid = values.terms.not(is_null);
        let mut conjuncts = Vec::new();
        values.terms.conjuncts(is_valid, &mut conjuncts);
        let granted = conjuncts.len();
        values.terms.conjuncts(when, &mut conjuncts);
        self.all(&conjuncts[granted..])
    }

    fn pairs(&mut self, start: &Start, first: &Hit, wanted: &Properties, hits: &[Hit]) {
        let (happens, first_control) = (first.happens(self.graph), self.graph.control(self.guard_of(first)));
        let when = self.when_given_pointer(first);
        let happens_to_pointer = self.all(&[first_control, when]);
        if self.forcible(happens_to_pointer) == Term::FALSE {
            return;
        }
        let needs_same_pointer = self.forcible(happens) == Term::FALSE;
        let mut claims = 0;
        let (mut earlier, mut current, mut time) = (Term::FALSE, Term::FALSE, None);
        for second in hits.iter().filter(|hit| hit.time > first.time && hit.properties.intersects(wanted)) {
            if time.replace(second.time) != Some(second.time) {
                earlier = self.graph.values.terms.or(earlier, std::mem::replace(&mut current, Term::FALSE));
            }
            // A pair in one callee was judged there, if its source was known there.
            let is_judged = first.event == second.event && start.source.event.is_none_or(|event| event == first.event);
            if self.graph.exclude_each_other(self.guard_of(first), self.guard_of(second)) || earlier == Term::TRUE {
                continue;
            }
            for property in
                second.properties.and(wanted).and(&self.catalog.matches(second.role(self.graph)).later).iter()
            {
                let happens = second.happens(self.graph);
                current = self.graph.values.terms.or(current, happens);
                // Parts cut out of one word need not be the same part.
                let is_doubtful = first.shape.is_narrowed || second.shape.is_narrowed;
                if is_judged || is_doubtful || needs_same_pointer && first.flow != second.flow {
                    continue;
                }
                let [first_when, second_when] = [first, second].map(|hit| match first.flow == second.flow {
                    true => self.when_given_pointer(hit),
                    false => hit.when(self.graph),
                });
                let (constraint, clean) =
                    (self.constraint(property, start.vertex, Some(second)), self.unsanitized(property, hits, second));
                let (first_runs, is_first) =
                    (self.graph.exact(self.guard_of(first)), self.graph.values.terms.not(earlier));
                // Which object a pointer names does not matter when both sinks get the same pointer.
                let is_same_pointer = first.flow == second.flow;
                let premise =
                    self.all(&[start.when, constraint, if is_same_pointer { first.flow } else { Term::TRUE }]);
                let sink = second.sink(self.graph);
                let mut steps = self.first_step(start);
                let place = sink.trail.clone();
                steps.push((first.time.moment, Some(self.guard_of(first)), DraftStep::Event(first.sink(self.graph))));
                steps.push((second.time.moment, Some(self.guard_of(second)), DraftStep::Sink(sink)));
                let claim = Claim {
                    rule: self.rule_of(property),
                    arrives: self.arrival(second),
                    given: self.all(&[start.runs, first_runs, premise, is_first]),
                    premise,
                    fault: self.all(&[first_control, first_when, second_when, clean]),
                    place,
                    steps,
                    tracked: None,
                    null_test: None,
                    hops: 0,
                    told: None,
                };
                self.decide(claim);
                claims += 1;
                if claims == MOST_SECONDS || self.is_spent() {
                    return;
                }
            }
        }
    }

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
    fn must(&mut self, start: &Start, property: usize, hits: &[Hit]) {
        debug_assert_eq!(self.catalog.properties[property].1.aggregate, Aggregate::Must);
        let kept = self.graph.kept(start.vertex);
        let trail = start.source.trail(self.graph, start.vertex);
        let Some(&origin) = trail.first().filter(|_| kept != Term::TRUE) else { return };
        let unreleased =
            self.none_of(hits.iter().filter(|hit| hit.properties.contains(property) && hit.time >= start.source.time));
        let is_unowned = self.graph.values.terms.not(kept);
        // Whether a callee has handed over a resource may hang on a result that the function tests.
        let is_vague =
            start.source.event.is_some_and(|event| self.graph.is_vague(self.graph.events[event as usize].role));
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
                rule,
                arrives: exit.taken,
                given,
                premise,
                fault,
                place,
                steps,
                tracked: None,
                null_test: None,
                hops: 0,
                told: None,
            }) {
                return;
            }
        }
    }
}
