//! The simplifier keeps every value, and folds what the analysis needs folded.

use super::random::Generator;
use crate::Operator::*;
use crate::{Model, Node, Operator, Term, Terms, Var, VarKind};

fn text(terms: &Terms, term: Term) -> String {
    terms.display(term, &|var| char::from(b'a' + var.0 as u8).to_string())
}

fn with(terms: &mut Terms, operator: Operator, term: Term, value: i64) -> Term {
    let value = terms.constant(terms.width(term), value as u64);
    terms.binary(operator, term, value)
}

fn variables<const N: usize>(terms: &mut Terms, width: u32) -> [Term; N] {
    std::array::from_fn(|_| terms.var(width, VarKind::Plain, 0))
}

#[test]
fn random_terms_keep_their_values() {
    for seed in 0..crate::tests::seeds(3_000) {
        let widths: &[u32] = [&[2, 3, 5][..], &[8, 32, 64], &[4, 8]][seed as usize % 3];
        let mut generator = Generator::new(seed, widths);
        for width in [1, widths[0], 1, widths[1]] {
            generator.term(width, 4);
        }
        let (terms, models) = (&generator.terms, generator.models());
        for sample in &generator.made {
            assert_eq!(terms.width(sample.term), sample.width);
            let values = models.each_ref().map(|model| model.eval(terms, sample.term));
            assert_eq!(values, sample.values, "seed {seed}: {}", text(terms, sample.term));
        }
    }
}

#[test]
fn the_guards_of_two_arms_merge_into_that_of_their_branch() {
    let terms = &mut Terms::default();
    let [guard, test] = variables(terms, 1);
    let failed = terms.not(test);
    let (then, otherwise) = (terms.and(guard, test), terms.and(guard, failed));
    assert_eq!(terms.or(then, otherwise), guard);
    assert_eq!(terms.and(then, otherwise), Term::FALSE);
    assert_eq!(terms.or(guard, then), guard);
    assert_eq!(terms.or(test, otherwise), terms.or(test, guard));

    let (either, mut parts) = (terms.or(guard, test), vec![failed]);
    let neither = terms.not(either);
    terms.conjuncts(neither, &mut parts);
    assert_eq!(parts, [failed, terms.not(guard)]);
}

#[test]
fn a_condition_loses_the_conjuncts_that_are_given() {
    let terms = &mut Terms::default();
    let [first, second, third, other] = variables(terms, 1);
    let (both, either) = (terms.and(first, second), terms.or(first, third));
    let all = terms.and(both, third);
    assert_eq!(terms.given(all, second), terms.and(first, third));
    assert_eq!(terms.given(all, both), third);
    assert_eq!(terms.given(all, other), all);
    assert_eq!(terms.given(either, first), either);
}

#[test]
fn moved_values_keep_their_marks_and_computed_ones_lose_them() {
    let terms = &mut Terms::default();
    let [test] = variables(terms, 1);
    let [zero, eight] = [0, 8].map(|value| terms.constant(32, value));
    let [first, second] = [1, 2].map(|label| terms.mark(label, zero));
    let choice = terms.ite(test, first, second);
    let widened = terms.sign_extend(choice, 64);
    let (field, flag) = (terms.offset(first, eight), terms.extract(choice, 0, 1));
    assert_eq!(text(terms, widened), "(a ? 0@1 : 0@2)");
    assert_eq!(text(terms, field), "&0@1[8]");
    assert_eq!(text(terms, flag), "(a ? false@1 : false@2)");
    assert_eq!(terms.is_zero(choice), Term::TRUE);
    assert_eq!(terms.not(flag), Term::TRUE);
    assert_eq!(terms.binary(Add, first, eight), eight);
}

#[test]
fn a_test_of_an_error_code_becomes_a_test_of_its_causes() {
    let terms = &mut Terms::default();
    let [first, second] = variables(terms, 1);
    let [ok, busy, broken] = [0, -1, -2].map(|code: i64| terms.constant(32, code as u64));
    let later = terms.ite(second, broken, ok);
    let code = terms.ite(first, busy, later);
    let code = terms.sign_extend(code, 64);
    let (succeeded, zero) = (terms.is_zero(code), terms.constant(64, 0));
    assert_eq!(text(terms, succeeded), "!b && !a");
    assert_eq!(terms.slt(code, zero), terms.or(first, second));
}

#[test]
fn addresses_compare_by_their_objects_and_displacements() {
    use VarKind::*;
    let terms = &mut Terms::default();
    let [incoming, global, local, heap] = [Incoming, Static, Fresh, FreshOrNull].map(|kind| terms.var(64, kind, 0));
    let ([index], eight) = (variables(terms, 64), terms.constant(64, 8));
    let [in_local, in_heap] = [local, heap].map(|base| terms.offset(base, eight));
    let element = terms.offset(in_heap, index);
    assert_eq!(text(terms, element), "&&d[e][8]");
    assert_eq!(terms.binary(Sub, element, in_heap), index);
    assert_eq!(terms.ult(heap, in_heap), Term::TRUE);
    assert_eq!(terms.eq(element, in_heap), terms.is_zero(index));
    assert_eq!([terms.is_zero(in_local), terms.eq(in_local, global), terms.eq(incoming, local)], [Term::FALSE; 3]);
    let open = [terms.eq(incoming, global), terms.eq(incoming, heap), terms.is_zero(in_heap)];
    assert_eq!(open.map(|term| text(terms, term)), ["a == b", "(a == 0) && (d == 0)", "&d[8] == 0"]);
}

#[test]
fn bit_fields_and_tags_read_back_what_was_written() {
    let terms = &mut Terms::default();
    let [word, value] = variables(terms, 32);
    let field = with(terms, And, value, 7);
    let (cleared, placed) = (with(terms, And, word, !0x70), with(terms, Shl, field, 4));
    let written = terms.binary(Or, cleared, placed);
    let neighbour_cleared = with(terms, And, written, !0xf);
    let rewritten = with(terms, Or, neighbour_cleared, 5);
    let shifted = with(terms, LShr, rewritten, 4);
    assert_eq!(with(terms, And, shifted, 7), field);
    assert_eq!(with(terms, And, rewritten, 0xf), terms.constant(32, 5));

    let tagged = with(terms, Or, word, 1);
    assert_eq!(with(terms, And, tagged, !1), with(terms, And, word, !1));
}

#[test]
fn values_cut_into_bytes_join_again() {
    let terms = &mut Terms::default();
    let [pointer] = variables(terms, 64);
    let marked = terms.mark(3, pointer);
    let bytes: Vec<Term> = (0..8).map(|byte| terms.extract(marked, byte * 8, 8)).collect();
    assert_eq!(bytes.into_iter().reduce(|low, high| terms.concat(high, low)), Some(marked));
}

#[test]
fn wide_values_are_handled_word_by_word() {
    let terms = &mut Terms::default();
    let [a, b] = variables(terms, 64);
    let (signed, unsigned) = (terms.sign_extend(a, 200), terms.zero_extend(b, 200));
    let flipped = terms.not(signed);
    let results = [terms.slt(signed, unsigned), terms.ult(signed, unsigned), terms.extract(flipped, 60, 8)];
    let model = Model::new([(Var(0), -5i64 as u64), (Var(1), 3)]);
    assert_eq!(results.map(|term| model.eval(terms, term)), [1, 0, 0]);
}

#[test]
fn long_chains_do_not_use_the_stack() {
    let terms = &mut Terms::default();
    let (mut code, mut pair) = (terms.constant(32, 0), terms.constant(128, 0));
    for step in 1..=100_000 {
        let [test] = variables(terms, 1);
        let (narrow, wide) = (terms.constant(32, step), terms.constant(128, step));
        code = terms.ite(test, narrow, code);
        code = terms.mark(0, code);
        pair = terms.ite(test, wide, pair);
    }
    let results = [terms.is_zero(code), terms.extract(code, 0, 8), terms.extract(pair, 0, 64)];
    assert!(matches!(terms.node(results[2]), Node::Ite(..)));
    let model = Model::new([(Var(299), 1)]);
    assert_eq!(results.map(|term| model.eval(terms, term)), [0, 300 % 256, 300]);
}

#[test]
fn a_stored_table_goes_on_sharing_its_terms() {
    let mut generator = Generator::new(1, &[8, 32]);
    let made = generator.term(1, 6).term;
    let stored = postcard::to_stdvec(&generator.terms).unwrap();
    generator.terms.shrink();
    assert_eq!(postcard::to_stdvec(&generator.terms).unwrap(), stored);

    let mut terms: Terms = postcard::from_bytes(&stored).unwrap();
    let negated = terms.not(made);
    assert_eq!(negated, generator.terms.not(made));
    assert_eq!(terms.not(negated), terms.unmarked(made));
    assert!(terms.len() > 20);
}
