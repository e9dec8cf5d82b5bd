//! The aggregate `must`: every run takes a value to a sink, or leaves it with another owner.

use super::borrowed::Guesses;
use super::flow::{Flow, none_of};
use crate::draft::DraftStep;
use crate::evidence::{Reason, Reasons};
use crate::judge::claim::{Claim, ClaimStep};
use crate::judge::docket::Docket;
use crate::judge::doubts;
use crate::judge::prover::Prover;
use crate::search::Hit;
use catapult_graph::{Exit, Frame, Graph, Guard, Provenance, Trail, flag, leaves};
use catapult_solver::{Comparison, Node, Term};

/// The doubts about a leak of what was given to code that cannot be followed, from the least up.
const DOUBTS: [Reason; 3] = [Reason::OnlyBorrowed, Reason::MaybeBorrowed, Reason::MaybeKept];

/// What the claims about one resource share.
struct Leak<'f> {
    flow: &'f Flow<'f>,
    property: usize,
    origin: Frame,
    releases: Vec<Guard>,
    unreleased: Term,
    /// That the function has the resource: the part that is taken for granted, and the part that it must bring about.
    granted: Term,
    needed: Term,
    doubt: Option<Reason>,
}

/// Claims that the value is lost: first where nothing else can have it, and then where that is only a guess.
pub fn claim(docket: &mut Docket, flow: &Flow, property: usize) {
    let Some(leak) = Leak::new(docket.prover(), flow, property) else { return };
    let graph = &mut *docket.prover().graph;
    let (kept, surely, exits) = (graph.kept(flow.vertex), graph.surely_kept(flow.vertex), exits_after(graph, flow));
    if leak.claim(docket, &exits, kept, Reasons::NONE) || kept == surely || !leak.is_possible(docket, surely) {
        return;
    }
    let prover = docket.prover();
    let remains = prover.all(&[flow.runs, flow.when, leak.granted, leak.unreleased]);
    let releasing = if leak.releases.is_empty() { &[][..] } else { &exits };
    let guesses = Guesses::weigh(prover, flow.vertex, releasing, remains);
    for doubt in DOUBTS {
        if !docket.admits(doubt.into()) {
            return;
        }
        for exit in &exits {
            let Some(guessed) = guesses.kept_despite(docket.prover(), exit, doubt) else { continue };
            let kept = docket.prover().or(surely, guessed);
            if leak.claim(docket, &[*exit], kept, doubt.into()) {
                return;
            }
        }
    }
}

impl<'f> Leak<'f> {
    fn new(prover: &mut Prover, flow: &'f Flow<'f>, property: usize) -> Option<Self> {
        let origin = *flow.source.trail(prover.graph, flow.vertex).first()?;
        if prover.graph.is_always_kept(flow.vertex) {
            return None;
        }
        let is_release = |hit: &&Hit| hit.properties.contains(property) && hit.time >= flow.source.time;
        let hits: Vec<&Hit> = flow.hits.iter().filter(is_release).collect();
        let releases = hits.iter().map(|hit| hit.guard(prover.graph)).collect();
        let unreleased = none_of(prover.graph, &hits);
        // Whether a callee has handed over a resource may hang on a result that the function tests.
        let event = flow.source.event.map(|event| prover.graph.events[event as usize]);
        let [is_believed, needs] = event.map_or([Term::TRUE; 2], |event| prover.graph.handover(&event));
        let (granted, needed) = match is_believed {
            Term::FALSE => (Term::TRUE, flow.when),
            _ => (prover.all(&[flow.when, is_believed]), needs),
        };
        let constraint = flow.constraint(prover.graph, property, None);
        let granted = prover.all(&[granted, constraint]);
        let doubt = needs_untested_null(prover, needs).then_some(Reason::UntestedState);
        Some(Leak { flow, property, origin, releases, unreleased, granted, needed, doubt })
    }

    /// The premise and the fault, if others own the value just when it is `kept`.
    fn conditions(&self, prover: &mut Prover, kept: Term) -> [Term; 2] {
        let is_unowned = prover.not(kept);
        let fault = prover.all(&[self.unreleased, is_unowned, self.needed]);
        let is_unique = differs_from_others(prover, self.flow.vertex, fault);
        [prover.all(&[self.granted, is_unique]), fault]
    }

    fn is_possible(&self, docket: &mut Docket, kept: Term) -> bool {
        let [premise, fault] = self.conditions(docket.prover(), kept);
        fault != Term::FALSE && may_be_lost(docket, self.flow, premise, fault)
    }

    /// Claims, for each exit in turn, that the value is lost there. True if one is upheld.
    fn claim(&self, docket: &mut Docket, exits: &[Exit], kept: Term, reasons: Reasons) -> bool {
        let (flow, [premise, fault]) = (self.flow, self.conditions(docket.prover(), kept));
        if fault == Term::FALSE || !may_be_lost(docket, flow, premise, fault) {
            return false;
        }
        let given = docket.prover().all(&[flow.runs, premise]);
        exits.iter().any(|exit| {
            let graph = &*docket.prover().graph;
            let (mut steps, reasons) =
                (flow.first_steps(graph), reasons.with(self.doubt).with(doubts::of_exit(graph, exit)));
            let step = DraftStep::Lost { at: graph.frame(exit.inst), is_exception: exit.is_exception };
            steps.push(ClaimStep { moment: exit.moment, guard: Some(exit.guard), step });
            let place = Trail::from_buf([self.origin]);
            let claim = Claim::new(flow.catalog.rule_index(self.property), place, steps, exit.taken, fault);
            docket.decide(Claim { given, premise, reasons, releases: self.releases.clone(), ..claim })
        })
    }
}

/// Whether a callee allocates only when it is passed null, and gets a parameter that the function never compares with that.
fn needs_untested_null(prover: &mut Prover, needs: Term) -> bool {
    prover.conjuncts(&[needs]).into_iter().any(|need| {
        let values = &prover.graph.values;
        let is_null_param = matches!(prover.terms().node(need), Node::Compare(Comparison::Eq, pointer, _)
            if matches!(values.provenance(pointer), Some(Provenance::Param(_))));
        is_null_param && prover.graph.tests.iter().all(|test| values.positive(test.condition) != need)
    })
}

/// One query for all exits, which clears most values.
fn may_be_lost(docket: &mut Docket, flow: &Flow, premise: Term, fault: Term) -> bool {
    let forcible = docket.weigher.forcible(fault, docket.weigher.most_trust(Reasons::NONE));
    let made = flow.guard.map_or(Term::TRUE, |guard| docket.prover().graph.control(guard));
    docket.has_deferred |= forcible != fault;
    !docket.is_spent() && docket.prover().model(&[made, premise, forcible]).is_some()
}

fn exits_after(graph: &Graph, flow: &Flow) -> Vec<Exit> {
    let follows = |exit: &&Exit| {
        (exit.since..=exit.moment).contains(&flow.source.time.moment)
            && flow.guard.is_none_or(|guard| !graph.exclude_each_other(guard, exit.guard))
    };
    graph.exits.iter().filter(follows).copied().collect()
}

/// A new block equals no other pointer that `fault` compares it with: `if (p != small) free(p);` does free it.
fn differs_from_others(prover: &mut Prover, resource: Term, fault: Term) -> Term {
    let (terms, mut others) = (prover.terms(), Vec::new());
    prover.walk(&[fault], flag::POINTER, |term, _| {
        if let Node::Compare(Comparison::Eq, left, right) = terms.node(term) {
            let sides = [left, right].map(|side| leaves(terms, side));
            if let Some(position) = sides.iter().position(|side| side.contains(&resource)) {
                others.extend(sides[1 - position].iter().filter(|&&other| other != resource));
            }
        }
        terms.width(term) == 1
    });
    others.into_iter().fold(Term::TRUE, |all, other| {
        let terms = &mut prover.graph.values.terms;
        let same = if terms.width(other) == terms.width(resource) { terms.eq(resource, other) } else { Term::FALSE };
        let differs = terms.not(same);
        terms.and(all, differs)
    })
}
