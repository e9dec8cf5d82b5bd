//! Each rung, and the whole ladder, against Z3. A wrong "unsatisfiable" would lose a bug without a trace.

use super::*;
use crate::Node;

/// Z3's verdict, in the thread's own context because a new one for each query would take most of the time.
fn is_satisfiable(terms: &Terms, conjuncts: &[Term]) -> Option<bool> {
    match query(terms, conjuncts).solve_with(|query| smt::solve_in_context(query).unwrap_or(Answer::Unknown)) {
        Answer::Unknown => None,
        answer => Some(matches!(answer, Answer::Sat(_))),
    }
}

fn satisfies(terms: &Terms, model: &Model, conjuncts: &[Term]) -> bool {
    conjuncts.iter().all(|&term| model.eval(terms, term) == 1)
}

fn by_skeleton(terms: &Terms, query: &Query, is_quick: bool) -> Answer {
    let (mut theory, conjuncts): (_, Vec<Term>) =
        (Theory::default(), query.conjuncts.iter().map(|each| each.0).collect());
    if is_quick {
        theory.stay_quick();
    }
    let place = |var| query.variables().find(|&place| query.cell(place).node == Node::Var(var)).unwrap();
    match Skeleton::default().solve(terms, &conjuncts, &mut theory) {
        Outcome::Sat(assigned) => Answer::Sat(assigned.iter().map(|&(var, value)| (place(var), value)).collect()),
        Outcome::Unsat(core) => Answer::Unsat(core.to_vec()),
        Outcome::Unknown => Answer::Unknown,
    }
}

/// How often one way of solving gave each answer.
#[derive(Clone, Copy, Debug, Default)]
struct Answers {
    sat: u32,
    unsat: u32,
    unknown: u32,
}

impl Answers {
    fn are_varied(self) -> bool {
        self.sat > 50 && self.unsat > 50 && self.unknown * 8 < self.sat + self.unsat
    }
}

#[test]
fn every_rung_agrees_with_z3() {
    let (mut counts, mut with_addresses) = ([Answers::default(); 5], 0);
    for seed in 0..seeds(400) {
        let (Generator { terms, .. }, conjuncts) = random_conjuncts(seed);
        let Some(expected) = is_satisfiable(&terms, &conjuncts) else { continue };
        let query = query(&terms, &conjuncts);
        with_addresses += u32::from(query.cells.iter().any(|cell| matches!(cell.node, Node::Offset { .. })));
        let answers = [
            cheap_rungs(&query),
            blast::solve(&query),
            by_skeleton(&terms, &query, false),
            by_skeleton(&terms, &query, true),
            Solver::default().refute(&terms, &conjuncts).map_or(Answer::Unknown, Answer::Unsat),
        ];
        let mut cores = vec![conjuncts.clone()];
        for (rung, (answer, count)) in answers.into_iter().zip(&mut counts).enumerate() {
            match answer {
                Answer::Sat(assigned) => {
                    let model = Model::new(query.in_table(&assigned));
                    assert!(expected && satisfies(&terms, &model, &conjuncts), "seed {seed}, rung {rung}");
                    count.sat += 1;
                }
                Answer::Unsat(core) => {
                    assert!(!expected && core.iter().all(|term| conjuncts.contains(term)), "seed {seed}, rung {rung}");
                    let is_core = cores.contains(&core) || is_satisfiable(&terms, &core) != Some(true);
                    assert!(is_core, "seed {seed}, rung {rung}");
                    cores.push(core);
                    count.unsat += 1;
                }
                Answer::Unknown => count.unknown += 1,
            }
        }
    }
    let [deciding @ .., refuting] = counts;
    assert!(deciding.iter().all(|count| count.are_varied()) && refuting.unsat > 50, "{counts:?}");
    assert!(with_addresses > 30, "{with_addresses}");
}

/// One solver answers many overlapping queries, as in a function, so that slices, the cache and recent models all serve.
#[test]
fn the_whole_ladder_agrees_with_z3() {
    let (mut count, mut stats) = (Answers::default(), SolverStats::default());
    for seed in 0..seeds(48) {
        let (mut generator, mut conditions) = random_conjuncts(seed);
        conditions.extend((0..6).map(|_| generator.term(1, 2).term));
        let mut solver = Solver::default();
        for round in 0..12 {
            let Generator { rng, terms, .. } = &mut generator;
            let chosen = rng.choose_multiple(conditions.iter().copied(), 2 + round % 4);
            let conjuncts: Vec<Term> =
                chosen.into_iter().map(|term| if rng.u8(..4) == 0 { terms.not(term) } else { term }).collect();
            match solver.check(terms, &conjuncts) {
                Verdict::Sat(model) => {
                    assert!(satisfies(terms, &model, &conjuncts), "seed {seed}, round {round}");
                    count.sat += 1;
                }
                Verdict::Unsat => {
                    let core = solver.core(terms, &conjuncts);
                    assert!(core.iter().all(|term| conjuncts.contains(term)), "seed {seed}, round {round}");
                    assert_ne!(
                        is_satisfiable(terms, &normalized(terms, &core)),
                        Some(true),
                        "seed {seed}, round {round}"
                    );
                    count.unsat += 1;
                }
                Verdict::Unknown => count.unknown += 1,
            }
        }
        stats += solver.stats();
    }
    assert!(count.are_varied(), "{count:?}");
    let rungs = [stats.by_recent_model, stats.by_cache, stats.by_propagation, stats.by_search, stats.by_sat];
    assert!(!rungs.contains(&0), "{stats:?}");
}

/// Many connectives over few comparisons, so that clauses are learned, and are used again by the later queries.
#[test]
fn learned_clauses_keep_the_answers_right() {
    let mut count = Answers::default();
    for seed in 0..seeds(60) {
        let (mut rng, terms) = (fastrand::Rng::with_seed(seed), &mut Terms::default());
        let variables = [(); 4].map(|()| terms.var(2, VarKind::Plain, 0));
        let mut numbers = [&variables[..], &[0, 1, 2].map(|value| terms.constant(2, value))].concat();
        let mut conditions = Vec::new();
        for round in 0..150 {
            let [a, b] = [(); 2].map(|()| numbers[rng.usize(..numbers.len())]);
            if round % 8 == 0 || round < 12 {
                conditions.push(if rng.bool() { terms.eq(a, b) } else { terms.ult(a, b) });
                continue;
            }
            let [first, second] = [(); 2].map(|()| conditions[rng.usize(..conditions.len())]);
            let first = if rng.bool() { terms.not(first) } else { first };
            match rng.u8(..9) {
                0 => numbers.push(terms.ite(first, a, b)),
                1..=4 => conditions.push(terms.and(first, second)),
                _ => conditions.push(terms.or(first, second)),
            }
        }
        let point = |bits: u64| Model::new((0..4).map(|index| (Var(index), bits >> (2 * index) & 3)));
        let (points, mut solver): (Vec<Model>, _) = ((0..256).map(point).collect(), Solver::quick());
        for round in 0..40 {
            let conjuncts = rng.choose_multiple(conditions[conditions.len() / 2..].iter().copied(), 1 + round % 4);
            let is_possible = |conjuncts: &[Term]| points.iter().any(|point| satisfies(terms, point, conjuncts));
            match solver.check(terms, &conjuncts) {
                Verdict::Sat(model) => {
                    assert!(satisfies(terms, &model, &conjuncts), "seed {seed}, round {round}");
                    count.sat += 1;
                }
                Verdict::Unsat => {
                    assert!(!is_possible(&solver.core(terms, &conjuncts)), "seed {seed}, round {round}");
                    count.unsat += 1;
                }
                Verdict::Unknown => count.unknown += 1,
            }
        }
    }
    assert!(count.are_varied(), "{count:?}");
}
