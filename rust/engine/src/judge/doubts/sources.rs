//! Doubts that go by where a value comes from, and need no query.

use crate::draft::SourceKind;
use crate::evidence::{Reason, Reasons};
use crate::judge::brief::Brief;
use crate::judge::prover::{Prover, UNKNOWN};
use crate::result_checks::Checked;
use crate::search::{Hit, Source};
use catapult_graph::{Evidence, Graph, Note, Role, Test, TestKind, TestOf, flag};
use catapult_ir::Op;
use catapult_solver::Term;
use catapult_spec::Use;

/// What speaks for and against a path from this source to this hit, whatever its conditions are.
pub fn of_flow(prover: &Prover, brief: &Brief, source: &Source, vertex: Term, hit: &Hit) -> Reasons {
    let graph = &*prover.graph;
    if let Some(Note::MayBeNull(evidence)) =
        source.event.and_then(|event| graph.note(graph.events[event as usize].inst))
        && source.kind == SourceKind::TestedElsewhere
    {
        return of_field(evidence);
    }
    let mut reasons = Reasons::from(of_source(prover, brief, source, vertex, hit));
    let is_zero = source.kind == SourceKind::Constant(0) && graph.values.trail(vertex).len() == 1;
    if is_zero && hit.inner.is_some_and(|inner| inner.is_tested_elsewhere) {
        reasons.add(Reason::TestedInCallee);
    }
    if source.kind == SourceKind::TestedElsewhere {
        let site = graph.sites.iter().rfind(|site| site.moment <= source.time.moment);
        let is_rule = site.is_some_and(|site| brief.checked[site.callee.0 as usize] == Checked::AsARule);
        reasons.add(if is_rule { Reason::OthersTest } else { Reason::OthersSkipToo });
    }
    reasons
}

fn of_field(evidence: Evidence) -> Reasons {
    let doubt = Reasons::from(Reason::NullElsewhere);
    match evidence {
        Evidence::OnlyUntestedCall => Reasons::NONE,
        Evidence::TestedByAllOthers | Evidence::ClearedByCallee | Evidence::ClearedCallback => doubt,
        Evidence::UsuallyTested => doubt.with(Reason::OthersSkipToo),
    }
}

fn of_source(prover: &Prover, brief: &Brief, source: &Source, vertex: Term, hit: &Hit) -> Option<Reason> {
    let graph = &*prover.graph;
    let control = graph.control(hit.guard(graph));
    let is_of_state = |condition| prover.has(condition, UNKNOWN);
    let is_callers = brief.callers.is_used && graph.values.is_input(vertex);
    match (source.kind, graph.values.trail(vertex)) {
        (SourceKind::Constant(0), &[.., made]) if graph.context.locks_weak_pointer(made) => {
            Some(Reason::MayHaveExpired)
        }
        (SourceKind::Constant(0), [call, _, ..]) => {
            let is_stub = graph.sites.iter().any(|site| site.inst == call.inst && site.has_constant_result());
            (is_stub && (is_of_state(control) || is_of_state(hit.flow))).then_some(Reason::StubResult)
        }
        (SourceKind::Constant(0), [made]) if passes_on_a_null(prover, made.inst) => Some(Reason::MacroTest),
        (SourceKind::Constant(0), [made]) => (is_between_macros(graph, vertex, hit)
            || is_in_one_macro(prover, made.inst, hit))
        .then_some(Reason::MacroInvariant),
        (SourceKind::Local, _) => {
            let outlives = hit.inner.is_none() && hit.event(graph).role == Role::Use(Use::Outlives);
            (outlives && graph.lent_locals.contains(&vertex)).then_some(Reason::LentForACall)
        }
        (SourceKind::Uninit, _) => hit.inner.filter(|inner| inner.sink.is_idle_copy).map(|_| Reason::OnlyCopied),
        (SourceKind::Tested, _) if is_cursor_test(graph, source, vertex, hit) => Some(Reason::DefensiveTest),
        (SourceKind::Tested, _) if hit.inner.is_some() => is_callers.then_some(Reason::DefensiveTest),
        // If the result is only an input that a getter passes on, our own callers may have tested it.
        (SourceKind::TestedElsewhere, _) => (is_callers || is_of_state(control)).then_some(Reason::TestedOtherwise),
        _ => None,
    }
}

/// The same for a pair of sinks.
pub fn of_pair(prover: &Prover, first: &Hit, second: &Hit) -> Option<Reason> {
    let is_narrowed = first.shape.is_narrowed || second.shape.is_narrowed;
    let release = first.event(prover.graph);
    let is_counted = || prover.graph.has_counted_up(release.value, release.moment).then_some(Reason::OtherReference);
    is_retry(prover, first, second)
        .then_some(Reason::Retry)
        .or(is_narrowed.then_some(Reason::PartOfWord))
        .or_else(is_counted)
}

/// Whether the pair is one call that is repeated while it fails, as in `while (close(fd) < 0 && errno == EINTR);`.
fn is_retry(prover: &Prover, first: &Hit, second: &Hit) -> bool {
    let graph = &*prover.graph;
    let [first, second] = [first, second].map(|hit| hit.event(graph));
    let Some(&result) = graph.release_results.get(&first.moment).filter(|_| first.inst == second.inst) else {
        return false;
    };
    let mut is_tested = false;
    prover.walk(&[graph.control(second.guard)], 0, |term, _| {
        is_tested |= term == result;
        term > result
    });
    is_tested
}

/// Whether macros' tests decide both that the constant is set and that it is used, as those of a list do.
fn is_between_macros(graph: &Graph, constant: Term, hit: &Hit) -> bool {
    let setting = || graph.events.iter().find(|event| event.value == constant);
    graph.depends_on_macro(hit.guard(graph))
        && setting().is_some_and(|set| set.guard != hit.guard(graph) && graph.depends_on_macro(set.guard))
}

/// In `#define LAST(s) (length(s) ? *(length(s) ? end(s) : NULL) : 0)` the macro's own tests guard its null.
/// All the code of one macro has the same place.
fn is_in_one_macro(prover: &Prover, made: u32, hit: &Hit) -> bool {
    let Some(body) = prover.graph.body().filter(|_| hit.inner.is_none() && hit.flow != Term::TRUE) else {
        return false;
    };
    let [made, used] = [made, hit.event(prover.graph).inst].map(|inst| &body.insts[inst as usize]);
    let is_its_test = |test: &Test| test.kind == TestKind::Macro && body.insts[test.inst as usize].loc == made.loc;
    made.loc.line > 0
        && made.loc == used.loc
        && !matches!(made.op, Op::Call(_))
        && prover.graph.tests.iter().any(is_its_test)
}

/// `#define NEXT(n) ({ link *l = next(n); l ? OWNER(l) : NULL; })` says no more of `next` than an untested call does.
fn passes_on_a_null(prover: &Prover, made: u32) -> bool {
    let Some(body) = prover.graph.body() else { return false };
    let made = &body.insts[made as usize];
    let is_its_test = |test: &Test| {
        (test.kind, test.of) == (TestKind::Macro, TestOf::OtherCall)
            && body.insts[test.inst as usize].loc == made.loc
            && !prover.has(test.condition, flag::RESOURCE)
            && prover.graph.values.is_simple_test(test.condition)
    };
    made.loc.line > 0 && !matches!(made.op, Op::Call(_)) && prover.graph.tests.iter().any(is_its_test)
}

/// In `for (at = first; at; at = at->next) …; first->x = 0;` the test is about `at`, and says nothing of `first`.
fn is_cursor_test(graph: &Graph, source: &Source, vertex: Term, hit: &Hit) -> bool {
    let test = graph.tests.iter().find(|test| test.moment > source.time.moment);
    let is_direct = hit.flow == Term::TRUE && graph.values.variable(vertex).is_some();
    is_direct && test.is_some_and(|test| test.is_of_cursor)
}
