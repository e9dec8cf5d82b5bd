//! Terms as sums of multiples, read as if nothing wrapped. That only guides the search: the solver has the last word.

use catapult_solver::{Comparison, Node, Operator, Term, Terms};
use smallvec::SmallVec;

/// Larger terms are not taken apart.
const LARGEST_TERM: u32 = 400;
const MOST_PARTS: usize = 6;

/// `constant + Σ factor × part`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Linear {
    pub constant: i64,
    /// Sorted by their terms, so the newest is last.
    pub parts: SmallVec<[(Term, i64); 3]>,
}

impl Linear {
    /// `None` if it has too many parts or its numbers are too large.
    pub fn of(terms: &Terms, addends: &[(Term, i64)]) -> Option<Linear> {
        let mut sum = Linear::default();
        for &(term, factor) in addends {
            sum.add_term(terms, term, factor)?;
        }
        Some(sum)
    }

    fn add_term(&mut self, terms: &Terms, term: Term, factor: i64) -> Option<()> {
        let term = terms.unmarked(term);
        if let Some(number) = terms.as_signed(term) {
            self.constant = self.constant.checked_add(number.checked_mul(factor)?)?;
            return Some(());
        }
        match terms.node(term) {
            _ if terms.size(term) > LARGEST_TERM && terms.node(term).operands().count() > 1 => {
                self.add_part(term, factor)
            }
            Node::ZeroExtend(inner) | Node::SignExtend(inner) if terms.width(inner) > 1 => {
                self.add_term(terms, inner, factor)
            }
            Node::Extract { value, low: 0 } if terms.width(term) >= 32 => self.add_term(terms, value, factor),
            Node::Binary(Operator::Add, left, right) | Node::Offset { base: left, delta: right } => {
                self.add_term(terms, left, factor)?;
                self.add_term(terms, right, factor)
            }
            Node::Binary(Operator::Sub, left, right) => {
                self.add_term(terms, left, factor)?;
                self.add_term(terms, right, factor.checked_neg()?)
            }
            Node::Binary(operator, left, right) => match multiplier(terms, operator, right) {
                Some(multiplier) => self.add_term(terms, left, factor.checked_mul(multiplier)?),
                None => self.add_part(term, factor),
            },
            _ => self.add_part(term, factor),
        }
    }

    fn add_part(&mut self, part: Term, factor: i64) -> Option<()> {
        match self.parts.binary_search_by_key(&part, |known| known.0) {
            Ok(position) => self.parts[position].1 = self.parts[position].1.checked_add(factor)?,
            Err(position) => self.parts.insert(position, (part, factor)),
        }
        self.parts.retain(|part| part.1 != 0);
        (self.parts.len() <= MOST_PARTS).then_some(())
    }

    /// `self + factor × other`.
    pub fn plus(&self, other: &Linear, factor: i64) -> Option<Linear> {
        let mut sum = self.clone();
        sum.constant = sum.constant.checked_add(other.constant.checked_mul(factor)?)?;
        for &(part, own) in &other.parts {
            sum.add_part(part, own.checked_mul(factor)?)?;
        }
        Some(sum)
    }

    /// With `value` in the place of `part`.
    pub fn with(&self, terms: &Terms, part: Term, value: Term) -> Option<Linear> {
        let (mut sum, factor) = (self.clone(), self.factor_of(part));
        sum.parts.retain(|known| known.0 != part);
        sum.add_term(terms, value, factor)?;
        Some(sum)
    }

    pub fn factor_of(&self, part: Term) -> i64 {
        self.parts.iter().find(|known| known.0 == part).map_or(0, |known| known.1)
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.parts.is_empty().then_some(self.constant)
    }
}

/// What a product or a shift multiplies its left side by, if that is constant.
pub(super) fn multiplier(terms: &Terms, operator: Operator, right: Term) -> Option<i64> {
    match operator {
        Operator::Mul => terms.as_signed(right),
        Operator::Shl => terms.as_const(right).filter(|&bits| bits < 62).map(|bits| 1 << bits),
        _ => None,
    }
}

/// A comparison that holds, as `low + gap <= high`.
#[derive(Clone, Copy)]
pub(super) struct Inequality {
    pub low: Term,
    pub high: Term,
    pub gap: i64,
    /// It only says that the two differ, which bounds a counter on its way from one to the other.
    pub is_difference: bool,
    is_unsigned: bool,
}

impl Inequality {
    /// Those that `fact` may be read as.
    pub fn of(terms: &Terms, fact: Term) -> SmallVec<[Inequality; 2]> {
        let (atom, holds) = if let Node::Not(atom) = terms.node(fact) { (atom, false) } else { (fact, true) };
        let Node::Compare(comparison, left, right) = terms.node(atom) else { return SmallVec::new() };
        let is_difference = comparison == Comparison::Eq && !holds;
        let new =
            |low, high, gap| Inequality { low, high, gap, is_difference, is_unsigned: comparison == Comparison::Ult };
        match (comparison, holds) {
            (Comparison::Eq, _) => [(left, right), (right, left)].map(|(a, b)| new(a, b, i64::from(!holds))).into(),
            (_, true) => SmallVec::from_elem(new(left, right, 1), 1),
            (_, false) => SmallVec::from_elem(new(right, left, 0), 1),
        }
    }

    /// `high - low - gap`, which is not negative.
    pub fn room(&self, terms: &Terms) -> Option<Linear> {
        let mut room = Linear { constant: -self.gap, ..Linear::default() };
        for (side, sign) in [(self.high, 1), (self.low, -1)] {
            match terms.as_const(side) {
                Some(number) if self.is_unsigned => {
                    room.constant = room.constant.checked_add(i64::try_from(number).ok()? * sign)?;
                }
                _ => room.add_term(terms, side, sign)?,
            }
        }
        Some(room)
    }

    /// That the room is just `slack`.
    pub fn is_tight(&self, terms: &mut Terms, slack: i64) -> Term {
        let distance = terms.constant(terms.width(self.low), (self.gap + slack).cast_unsigned());
        match terms.as_const(self.high) {
            Some(_) => {
                let last = terms.binary(Operator::Sub, self.high, distance);
                terms.eq(self.low, last)
            }
            None => {
                let first = terms.binary(Operator::Add, self.low, distance);
                terms.eq(first, self.high)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use catapult_solver::VarKind;

    #[test]
    fn a_test_of_an_index_cancels_it_from_the_offset() {
        let mut terms = Terms::default();
        let index = terms.var(32, VarKind::Plain, 0);
        let (wide, stride) = (terms.sign_extend(index, 64), terms.constant(64, 4));
        let offset = terms.binary(Operator::Mul, wide, stride);
        let limit = terms.constant(32, 10);
        let fact = terms.slt(index, limit);

        let room = Inequality::of(&terms, fact)[0].room(&terms).unwrap();
        let farthest = Linear::of(&terms, &[(offset, 1)]).unwrap().plus(&room, 4).unwrap();
        assert_eq!(farthest.as_constant(), Some(36));
    }
}
