//! What a set of conjuncts says of one value.

use super::MAX_CHEAP_NODES;
use super::domain::{Domain, Reading};
use super::propagate::{Propagator, Reason};
use super::query::Query;
use crate::word::{WORD, signed};
use crate::{Node, Range, Term, Terms};

/// How many constants of the conjuncts are tried as holes.
const MAX_CUTS: usize = 16;

/// A set that holds every value, read as signed, that `value` can have where the conjuncts hold.
///
/// It is an interpolant: it follows from the conjuncts, and speaks of nothing but the value.
pub fn project(terms: &Terms, conjuncts: &[Term], value: Term) -> Range {
    let Some(mut query) = Query::new(terms, conjuncts, MAX_CHEAP_NODES) else { return Range::full() };
    let width = terms.width(value);
    let place = if width <= WORD { query.include(terms, value, MAX_CHEAP_NODES) } else { None };
    let Some(place) = place else { return Range::full() };
    let Ok(mut propagator) = Propagator::start(&query) else { return Range::empty() };

    // Domains have no holes, so propagate apart at each constant and between each two.
    let constants = query.cells.iter().filter_map(|cell| match cell.node {
        Node::Const(constant) => Some(i128::from(signed(constant, cell.width))),
        _ => None,
    });
    let (least, greatest) = propagator.domain(place).bounds(Reading::Signed);
    let cuts = [0].into_iter().chain(constants).filter(|cut| (least..=greatest).contains(cut)).take(MAX_CUTS);
    let mut starts: Vec<i128> = cuts.flat_map(|cut| [cut, cut + 1]).chain([least, greatest + 1]).collect();
    starts.sort_unstable();
    starts.dedup();

    let checkpoint = propagator.checkpoint();
    let mut range = Range::empty();
    for piece in starts.windows(2) {
        let piece = Domain::full(width).within(Reading::Signed, (piece[0], piece[1] - 1));
        if propagator.assume(place, piece, Reason::default()).is_ok() {
            let (low, high) = propagator.domain(place).bounds(Reading::Signed);
            range = range.union(&Range::of(low as i64, high as i64));
        }
        propagator.undo_to(checkpoint);
    }
    range
}
