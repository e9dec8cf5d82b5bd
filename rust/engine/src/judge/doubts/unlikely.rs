//! Defects that need a test to go a way that it is not there for.

use super::Case;
use crate::draft::{DraftStep, SourceKind};
use crate::evidence::Reason;
use crate::judge::prover::{Prover, UNKNOWN};
use catapult_graph::{Exit, Graph, Provenance, Test, TestKind, TestOf, flag};
use catapult_ir::{BlockId, Inst, InstId, Op, Operand};
use catapult_solver::{Comparison, Node, Operator, Term};

/// How many of the checks behind one call's status are looked at.
const MOST_CHECKS: usize = 4;
/// How many tests of a loop's first round, the latest first, are tried the other way.
const MOST_FIRST_ROUNDS: usize = 4;
/// Sizes, limits and flags have long runs of equal bits. A constant whose bits change this often is a magic number.
const FEWEST_MAGIC_CHANGES: u32 = 8;

fn tests_on_path(case: &Case, is_wanted: fn(&Test) -> bool) -> Vec<Test> {
    let tests = case.prover.graph.tests.iter().filter(|test| is_wanted(test) && test.moment <= case.claim.end());
    tests.filter(|test| case.prover.runs(&case.witness.model, test.guard)).copied().collect()
}

/// `if (start(server) < 0) return;`, where `start` fails only on `if (!server->queue) return -1;`.
pub fn sanity_check(case: &mut Case, defect: &[Term]) -> Option<Reason> {
    let (tests, mut sound) = (tests_on_path(case, |test| test.of == TestOf::Status), Vec::new());
    let bounds = if tests.is_empty() { Vec::new() } else { loop_bounds(case) };
    let (prover, model) = (&mut *case.prover, &case.witness.model);
    for test in tests {
        let other = prover.other_outcome(model, &test);
        // A null that the callee mends, as by making the object on first use, is no failure.
        for passes in soundness(prover, test.condition, &bounds).into_iter().take(MOST_CHECKS) {
            let fails = prover.not(passes);
            sound.extend(prover.refutes(&[fails, other]).then_some(passes));
        }
    }
    let is_needed = sound.iter().any(|&fact| !prover.holds(model, fact)) && prover.refutes(&[defect, &sound].concat());
    is_needed.then_some(Reason::SanityCheck)
}

/// The comparisons by which the path stays in its loops, each with the way that it goes.
fn loop_bounds(case: &Case) -> Vec<(Node, bool)> {
    let (prover, tests) = (&*case.prover, tests_on_path(case, |test| test.kind == TestKind::Loop));
    let atoms = tests.iter().map(|test| prover.graph.values.positive(test.condition));
    atoms.map(|atom| (prover.terms().node(atom), prover.holds(&case.witness.model, atom))).collect()
}

/// `while (span->end < at) span = span->next;`, which is right if the last span ends after everything.
pub fn sentinel(case: &mut Case) -> Option<Reason> {
    let &[place] = &case.claim.place[..] else { return None };
    let body = case.prover.graph.body()?;
    let block_of = |inst: u32| body.block_of(InstId(inst));
    let is_own_round =
        |test: &Test| block_of(test.inst) == block_of(place.inst) && case.prover.has(test.condition, UNKNOWN);
    let is_null = case.claim.source() == Some(SourceKind::Constant(0));
    (is_null && tests_on_path(case, |test| test.kind == TestKind::Loop).iter().any(is_own_round))
        .then_some(Reason::Sentinel)
}

/// `if (size > room) grow(); buffer[0] = 0;` in a loop, where `room` starts as 0 and `buffer` as null.
pub fn first_round(case: &mut Case, defect: &[Term]) -> Option<Reason> {
    case.claim.source().filter(|kind| matches!(kind, SourceKind::Constant(_) | SourceKind::Uninit))?;
    let tests = tests_on_path(case, |test| test.is_first_round);
    let is_needed = |test: &Test| {
        let other = case.prover.other_outcome(&case.witness.model, test);
        case.prover.model(&[defect, &[other]].concat()).is_none()
    };
    tests.iter().rev().take(MOST_FIRST_ROUNDS).any(is_needed).then_some(Reason::FirstRound)
}

/// `last = NULL; for (…) { if (head) last->next = item; else head = item; last = item; }`, where the list starts empty.
pub fn carried_null(case: &mut Case) -> Option<Reason> {
    let (&[place], Some(SourceKind::Constant(0))) = (&case.claim.place[..], case.claim.source()) else { return None };
    let (graph, guard) = (&*case.prover.graph, case.claim.guards().next_back()?);
    let body = graph.body()?;
    let (Op::Load { address, .. } | Op::Store { address, .. }) = body.insts[place.inst as usize].op else {
        return None;
    };
    let inner =
        |op: &Op| if let Op::Assign { value, .. } | Op::Offset { base: value, .. } = op { Some(*value) } else { None };
    let Operand::Inst(variable) = body.follow(address, inner) else { return None };
    let Op::Phi { incoming } = &body.inst(variable).op else { return None };
    let is_round = |arm: &&(BlockId, Operand)| arm.0 >= body.block_of(variable);
    let starts_null = incoming
        .iter()
        .filter(|arm| !is_round(arm))
        .all(|arm| matches!(body.skip_assignments(arm.1), Operand::Constant { value: 0, .. }));
    // A test of what the loop itself goes on to change tells its first round from the others.
    let rest = &body.insts[variable.0 as usize..];
    let is_changed = |load: &Inst| {
        load.text.is_some() && rest.iter().any(|store| matches!(store.op, Op::Store { .. }) && store.text == load.text)
    };
    let reads_what_changes = |test: &Test| {
        let block = body.insts_of(body.block_of(InstId(test.inst)));
        block.iter().any(|inst| matches!(inst.op, Op::Load { .. }) && is_changed(inst))
    };
    let selects = |test: &Test| test.inst > variable.0 && graph.depends_on(guard, test) && reads_what_changes(test);
    (starts_null && incoming.iter().any(|arm| is_round(&arm)) && graph.tests.iter().any(selects))
        .then_some(Reason::FirstRound)
}

/// `copy_part(to, text, start, end)` throws if `start > end`. Such a check of a precondition says nothing of this call.
pub fn precondition(case: &mut Case) -> Option<Reason> {
    let (prover, model, last) = (&*case.prover, &case.witness.model, case.claim.steps.last()?);
    matches!(last.step, DraftStep::Lost { is_exception: true, .. }).then_some(())?;
    let mut sites = prover.graph.sites.iter().rev().filter(|site| site.moment <= last.moment);
    let (site, throws) = sites.find_map(|site| {
        Some((site, site.throws().filter(|&throws| prover.runs(model, site.guard) && prover.holds(model, throws))?))
    })?;
    let is_from_outside = |term| match prover.terms().node(term) {
        Node::Compare(..) if prover.has(term, flag::RESOURCE) => {
            prover.is_failed_allocation(term) && prover.holds(model, term)
        }
        Node::Compare(..) => !prover.has(term, UNKNOWN | flag::PARAM),
        _ => false,
    };
    (prover.has(throws, UNKNOWN) && !site.throws_runtime_error() && !prover.mentions(throws, 0, is_from_outside))
        .then_some(Reason::CalleeThrows)
}

/// That the checks in this condition pass: a pointer in the program's state is not null, an object has the
/// class or magic number that it is checked for, a reference count was positive before it was raised, and a
/// counter that is within one of the caller's `bounds` is within the callee's too.
fn soundness(prover: &mut Prover, condition: Term, bounds: &[(Node, bool)]) -> Vec<Term> {
    let (graph, mut checks) = (&*prover.graph, Vec::new());
    let (values, terms) = (&graph.values, &graph.values.terms);
    let is_state = |term| {
        !prover.has(term, flag::PARAM)
            && matches!(
                values.provenance(term),
                Some(Provenance::Param(_) | Provenance::Input { .. } | Provenance::Hidden)
            )
    };
    let pointer_bits = graph.context.program.unit_of(graph.function).pointer_bits;
    let is_global = |term| matches!(values.provenance(term), Some(Provenance::Global(_)));
    let is_magic = |term| {
        terms
            .as_const(term)
            .is_some_and(|bits| bits > 0xffff && (bits ^ bits >> 1).count_ones() >= FEWEST_MAGIC_CHANGES)
    };
    let is_raised = |term| {
        matches!(terms.node(term), Node::Binary(Operator::Add, count, one)
        if is_state(count) && terms.as_const(one) == Some(1))
    };
    prover.walk(&[condition], UNKNOWN, |term, _| {
        checks.extend(match terms.node(term) {
            Node::Compare(Comparison::Eq, left, right) if terms.as_const(right) == Some(0) => {
                (is_state(left) && terms.width(left) == pointer_bits).then_some((term, false))
            }
            Node::Compare(Comparison::Eq, left, right) => {
                let is_class = |term| is_global(term) || is_magic(term);
                (is_state(left) && is_class(right) || is_class(left) && is_state(right)).then_some((term, true))
            }
            Node::Compare(Comparison::Slt, left, right) if is_raised(left) && terms.as_const(right) == Some(2) => {
                Some((term, false))
            }
            Node::Compare(Comparison::Slt, left, right) if is_raised(right) && terms.as_const(left) == Some(1) => {
                Some((term, true))
            }
            Node::Compare(order, left, right) => bounds.iter().find_map(|&(bound, holds)| {
                let Node::Compare(own, low, high) = bound else { return None };
                let are_limits = |first, second| first != second && is_state(first) && is_state(second);
                let is_mirrored = low == left && are_limits(high, right) || high == right && are_limits(low, left);
                (own == order && is_mirrored).then_some((term, holds))
            }),
            _ => None,
        });
        true
    });
    checks.into_iter().map(|(check, holds)| if holds { check } else { prover.not(check) }).collect()
}

/// `ASSERT(queue->length > 0)`, where the macro returns if it does not hold.
pub fn of_exit(graph: &Graph, exit: &Exit) -> Option<Reason> {
    let body = graph.body()?;
    let inst = body.insts.get(exit.inst as usize).filter(|inst| matches!(inst.op, Op::ReturnStatement { .. }))?;
    let name = body.written(inst)?.to_ascii_lowercase();
    (name.contains("assert") || name.ends_with("_if_fail")).then_some(Reason::MacroTest)
}
