//! The ladder as its users see it.

mod against_z3;

use super::query::Answer;
use super::*;
use crate::tests::random::Generator;
use crate::tests::seeds;
use crate::word::signed;
use crate::{Operator, Range, VarKind};

fn query(terms: &Terms, conjuncts: &[Term]) -> Query {
    Query::new(terms, conjuncts, MAX_NODES).unwrap()
}

fn random_conjuncts(seed: u64) -> (Generator, Vec<Term>) {
    const WIDTHS: [&[u32]; 6] = [&[3, 5], &[4], &[6, 8], &[8, 64], &[8, 32], &[4, 32, 64]];
    let mut generator = Generator::new(seed, WIDTHS[seed as usize % WIDTHS.len()]);
    let mut conjuncts = Vec::new();
    while conjuncts.len() < 2 + seed as usize % 5 {
        let condition = generator.term(1, 3).term;
        conjuncts.extend(Some(condition).filter(|&term| generator.terms.as_const(term).is_none()));
    }
    let conjuncts = normalized(&generator.terms, &conjuncts);
    (generator, conjuncts)
}

fn cheap_rungs(query: &Query) -> Answer {
    Propagator::start(query).map_or_else(|why| Answer::Unsat(why.core(query)), search::solve)
}

/// Needs no oracle, so it can try many more queries: whatever holds at a sample point is satisfiable.
#[test]
fn nothing_true_at_a_point_is_refuted_or_projected_away() {
    for seed in 0..seeds(1_500) {
        let (mut generator, conditions) = random_conjuncts(seed);
        let [model, ..] = generator.models();
        let value = generator.rng.choice(&generator.made).unwrap().term;
        let terms = &mut generator.terms;
        let conjuncts: Vec<Term> =
            conditions.iter().map(|&term| if model.eval(terms, term) == 1 { term } else { terms.not(term) }).collect();
        assert!(!matches!(cheap_rungs(&query(terms, &conjuncts)), Answer::Unsat(_)), "seed {seed}");
        let number = signed(model.eval(terms, value), terms.width(value));
        assert!(project(terms, &conjuncts, value).contains(number), "seed {seed}");
    }
}

#[test]
fn a_used_solver_answers_like_a_new_one() {
    let mut stats = SolverStats::default();
    for seed in 0..seeds(40) {
        let mut generator = Generator::new(seed, &[3, 4, 5]);
        let conditions: Vec<Term> = (0..10).map(|_| generator.term(1, 2).term).collect();
        let (mut solver, terms) = (Solver::default(), &generator.terms);
        for _ in 0..30 {
            let conjuncts = generator.rng.choose_multiple(conditions.iter().copied(), 3);
            match (solver.check(terms, &conjuncts), Solver::default().check(terms, &conjuncts)) {
                (Verdict::Sat(model), Verdict::Sat(_)) => {
                    assert!(conjuncts.iter().all(|&term| model.eval(terms, term) == 1), "seed {seed}");
                }
                (Verdict::Unsat, Verdict::Unsat) => {
                    let core = solver.core(terms, &conjuncts);
                    assert!(core.iter().all(|term| conjuncts.contains(term)), "seed {seed}");
                    assert!(matches!(Solver::default().check(terms, &core), Verdict::Unsat), "seed {seed}");
                }
                verdicts => panic!("seed {seed}: {verdicts:?}"),
            }
        }
        stats += solver.stats();
    }
    assert!(stats.by_recent_model > 0 && stats.by_cache > 0 && stats.z3_calls == 0, "{stats:?}");
}

#[test]
fn objects_stay_apart_on_every_rung() {
    use VarKind::*;
    let terms = &mut Terms::default();
    let [pointer, incoming, global, other_global, heap] =
        [Plain, Incoming, Static, Static, FreshOrNull].map(|kind| terms.var(64, kind, 0));
    let [is_incoming, is_global, is_other_global, is_heap] =
        [incoming, global, other_global, heap].map(|address| terms.eq(pointer, address));
    let is_null = terms.is_zero(pointer);
    let is_set = terms.not(is_null);
    for (conjuncts, expected) in [
        (&[is_global, is_other_global][..], false),
        (&[is_global, is_null], false),
        (&[is_incoming, is_heap, is_set], false),
        (&[is_incoming, is_heap], true),
        (&[is_incoming, is_global], true),
    ] {
        let query = query(terms, conjuncts);
        for answer in [cheap_rungs(&query), query.solve_with(blast::solve), query.solve_with(smt::solve)] {
            assert_ne!(answer, Answer::Unknown, "{conjuncts:?}");
            assert_eq!(matches!(answer, Answer::Sat(_)), expected, "{conjuncts:?}");
        }
    }
}

#[test]
fn a_core_leaves_out_what_does_not_matter() {
    let terms = &mut Terms::default();
    let [x, y, z] = [(); 3].map(|()| terms.var(32, VarKind::Plain, 0));
    let ten = terms.constant(32, 10);
    let conjuncts = [terms.slt(x, ten), terms.slt(x, y), terms.slt(y, z), terms.slt(z, x)];
    assert_eq!(Solver::default().refute(terms, &conjuncts).as_deref(), Some(&conjuncts[1..]));
    assert_eq!(Solver::default().refute(terms, &conjuncts[..3]), None);
}

#[test]
fn models_have_small_values() {
    let terms = &mut Terms::default();
    let [count, flags, error] = [(); 3].map(|()| terms.var(32, VarKind::Plain, 0));
    let [zero, ten, high_flags] = [0, 10, 0x3000].map(|value| terms.constant(32, value));
    let masked = terms.binary(Operator::And, flags, high_flags);
    let unflagged = terms.is_zero(masked);
    let conjuncts = [terms.slt(ten, count), terms.not(unflagged), terms.slt(error, zero)];
    let Verdict::Sat(model) = Solver::default().check(terms, &conjuncts) else { panic!("it is satisfiable") };
    assert_eq!([count, flags, error].map(|term| signed(model.eval(terms, term), 32)), [11, 0x1000, -1]);
}

#[test]
fn the_papers_interpolant_needs_a_sum_that_cannot_wrap() {
    let interpolant = |width| {
        let terms = &mut Terms::default();
        let narrow = [(); 2].map(|()| terms.var(width, VarKind::Plain, 0));
        let [a, b] = narrow.map(|value| terms.sign_extend(value, 32));
        let (sum, [zero, three]) = (terms.binary(Operator::Add, a, b), [0, 3].map(|value| terms.constant(32, value)));
        let conjuncts = [terms.slt(three, sum), terms.slt(b, zero)];
        project(terms, &conjuncts, a)
    };
    assert_eq!(interpolant(16), Range::of(5, i16::MAX.into()));
    assert!(interpolant(32).contains(-1) && !interpolant(32).contains(0));
}

#[test]
fn projections_have_holes() {
    let terms = &mut Terms::default();
    let x = terms.var(64, VarKind::Plain, 0);
    let [is_zero, is_five] = [0, 5].map(|value| terms.constant(64, value)).map(|value| terms.eq(x, value));
    let either = terms.or(is_zero, is_five);
    let neither = terms.not(either);
    let (inside, outside) = (project(terms, &[either], x), project(terms, &[neither], x));
    assert_eq!([inside.to_string(), outside.to_string()], ["{0, 5}", "{..=-1, 1..=4, 6..}"]);
    assert_eq!(inside.complement(), outside);
    assert!(inside.union(&outside).is_full() && inside.intersect(&outside).is_empty());
    assert!(inside.is_subset(&Range::of(0, 5)) && !Range::of(0, 5).is_subset(&inside));
}

#[test]
fn z3_decides_what_the_other_rungs_cannot() {
    let terms = &mut Terms::default();
    let [x, y, z] = [(); 3].map(|()| terms.var(64, VarKind::Plain, 0));
    let [xy, yz] = [(x, y), (y, z)].map(|(a, b)| terms.binary(Operator::Mul, a, b));
    let [left, right] = [(xy, z), (x, yz)].map(|(a, b)| terms.binary(Operator::Mul, a, b));
    let associative = terms.eq(left, right);
    let (mut solver, denial) = (Solver::default(), terms.not(associative));
    assert!(matches!(solver.check(terms, &[denial]), Verdict::Unsat));
    assert_eq!((solver.stats().z3_calls, solver.stats().by_z3), (1, 1));
}

/// Asks for two factors of `product`, each over 1 and at most `bits` wide.
fn factoring(product: u64, bits: u32) -> Query {
    let terms = &mut Terms::default();
    let narrow = [(); 2].map(|()| terms.var(bits, VarKind::Plain, 0));
    let [x, y] = narrow.map(|factor| terms.resize(factor, 2 * bits, false));
    let [one, wanted] = [1, product].map(|value| terms.constant(2 * bits, value));
    let found = terms.binary(Operator::Mul, x, y);
    let conjuncts = [terms.eq(found, wanted), terms.ult(one, x), terms.ult(one, y)];
    query(terms, &conjuncts)
}

#[test]
fn z3_gives_up_at_its_limit_and_leaves_ctrl_c_alone() {
    const SIGINT: u64 = 1 << 1;
    let caught_signals = || {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        u64::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap().trim(), 16).unwrap()
    };
    let worker = std::thread::spawn(|| smt::solve(&factoring(3_267_000_013 * 2_860_486_313, 32)));
    while !worker.is_finished() {
        assert_eq!(caught_signals() & SIGINT, 0);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    assert_eq!(worker.join().unwrap(), Answer::Unknown);
}

#[test]
fn z3_answers_alike_while_other_contexts_hold_memory() {
    fn beside_contexts<T: Send + Sync>(count: u32, work: &(impl Fn() -> T + Sync)) -> T {
        if count == 0 { work() } else { z3::with_z3_config(&z3::Config::new(), || beside_contexts(count - 1, work)) }
    }
    let answers = || [720_720, 831_600, 997_920, 1_081_080].map(|product| smt::solve(&factoring(product, 12)));
    let alone = answers();
    assert!(alone.iter().all(|answer| matches!(answer, Answer::Sat(_))));
    // Enough to pass 300 MB, where Z3's own strategy changes.
    assert_eq!(beside_contexts(24, &answers), alone);
}

#[test]
fn an_oversized_query_is_unknown() {
    let terms = &mut Terms::default();
    let sum = (0..100_000).fold(terms.constant(32, 1), |sum, _| {
        let addend = terms.var(32, VarKind::Plain, 0);
        terms.binary(Operator::Xor, sum, addend)
    });
    let (mut solver, conjuncts) = (Solver::default(), [terms.is_zero(sum)]);
    assert!(matches!(solver.check(terms, &conjuncts), Verdict::Unknown));
    assert_eq!((solver.refute(terms, &conjuncts), solver.stats().z3_calls), (None, 0));
    assert!(project(terms, &conjuncts, sum).is_full());
}
