//! Gates and arithmetic circuits as clauses. Equal gates are made once, and those with a constant input not at all.

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};
use rustc_hash::FxHashMap;

/// The bits of a value, lowest first.
pub type Bits = Vec<Lit>;

/// Stops the solver after so many conflicts.
pub struct ConflictsLeft(pub u32);

impl Callbacks for ConflictsLeft {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.0 = self.0.saturating_sub(matches!(kind, ClauseKind::Learnt).into());
    }

    fn stop(&self) -> bool {
        self.0 == 0
    }
}

pub struct Circuit {
    pub solver: batsat::Solver<ConflictsLeft>,
    one: Lit,
    /// Every gate is a choice: by a condition, between two bits.
    gates: FxHashMap<[Lit; 3], Lit>,
    clause: Vec<Lit>,
}

impl Circuit {
    pub fn new() -> Circuit {
        let mut solver = batsat::Solver::new(SolverOpts::default(), ConflictsLeft(0));
        let one = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![one]);
        Circuit { solver, one, gates: FxHashMap::default(), clause: Vec::new() }
    }

    pub fn gate_count(&self) -> usize {
        self.gates.len()
    }

    pub fn constant(&self, value: bool) -> Lit {
        if value { self.one } else { !self.one }
    }

    pub fn input(&mut self, preferred: bool) -> Lit {
        Lit::new(self.solver.new_var(lbool::new(preferred), true), true)
    }

    pub fn require(&mut self, any_of: &[Lit]) {
        self.clause.clear();
        self.clause.extend(any_of);
        self.solver.add_clause_reuse(&mut self.clause);
    }

    pub fn choose(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let (one, zero) = (self.one, !self.one);
        if !condition.sign() {
            return self.choose(!condition, otherwise, then);
        }
        let under =
            |arm: Lit, holds| if arm.var() == condition.var() { self.constant(arm.sign() == holds) } else { arm };
        if condition == one {
            return then;
        }
        let (then, otherwise) = (under(then, true), under(otherwise, false));
        if then == otherwise {
            return then;
        }
        if !then.sign() {
            return !self.choose(condition, !then, !otherwise);
        }
        if (then, otherwise) == (one, zero) {
            return condition;
        }
        if let Some(&output) = self.gates.get(&[condition, then, otherwise]) {
            return output;
        }
        let output = Lit::new(self.solver.new_var_default(), true);
        self.gates.insert([condition, then, otherwise], output);
        if then == one {
            self.define_conjunction(!output, !condition, !otherwise);
        } else if otherwise == one {
            self.define_conjunction(!output, condition, !then);
        } else if otherwise == zero {
            self.define_conjunction(output, condition, then);
        } else {
            self.define_choice(output, condition, then, otherwise);
        }
        output
    }

    fn define_conjunction(&mut self, output: Lit, a: Lit, b: Lit) {
        self.require(&[!output, a]);
        self.require(&[!output, b]);
        self.require(&[output, !a, !b]);
    }

    fn define_choice(&mut self, output: Lit, condition: Lit, then: Lit, otherwise: Lit) {
        for (taken, arm) in [(condition, then), (!condition, otherwise)] {
            self.require(&[!taken, !arm, output]);
            self.require(&[!taken, arm, !output]);
        }
        // These follow from the others, but let the output propagate before the condition is known.
        if then != !otherwise {
            self.require(&[!then, !otherwise, output]);
            self.require(&[then, otherwise, !output]);
        }
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.choose(a.min(b), a.max(b), !self.one)
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        self.choose(a.min(b), !a.max(b), a.max(b))
    }

    pub fn bitwise(&mut self, a: &[Lit], b: &[Lit], gate: impl Fn(&mut Self, Lit, Lit) -> Lit) -> Bits {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub fn choose_bits(&mut self, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> Bits {
        self.bitwise(then, otherwise, |circuit, then, otherwise| circuit.choose(condition, then, otherwise))
    }

    /// From the top bit down, like `less`, so that comparisons with small constants share most of their gates.
    pub fn equal(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        self.bitwise(a, b, Self::xor).into_iter().rev().fold(self.one, |equal, differs| self.and(equal, !differs))
    }

    pub fn less(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let (mut less, mut greater) = (!self.one, !self.one);
        for (&a, &b) in a.iter().zip(b).rev() {
            let (below, above) = (self.and(!a, b), self.and(a, !b));
            let (wins, loses) = (self.and(!greater, below), self.and(!less, above));
            (less, greater) = (self.or(less, wins), self.or(greater, loses));
        }
        less
    }

    /// The sum and the carry out of it.
    fn add_with_carry(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> (Bits, Lit) {
        let sum = a.iter().zip(b).map(|(&a, &b)| {
            let differ = self.xor(a, b);
            let bit = self.xor(differ, carry);
            carry = self.choose(differ, carry, a.min(b));
            bit
        });
        (sum.collect(), carry)
    }

    pub fn add(&mut self, a: &[Lit], b: &[Lit]) -> Bits {
        self.add_with_carry(a, b, !self.one).0
    }

    /// The difference, and whether it did not wrap.
    pub fn subtract(&mut self, a: &[Lit], b: &[Lit]) -> (Bits, Lit) {
        let inverted: Bits = b.iter().map(|&bit| !bit).collect();
        self.add_with_carry(a, &inverted, self.one)
    }

    pub fn negate_if(&mut self, condition: Lit, value: &[Lit]) -> Bits {
        let flipped: Bits = value.iter().map(|&bit| self.xor(bit, condition)).collect();
        self.add_with_carry(&flipped, &vec![!self.one; value.len()], condition).0
    }

    pub fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Bits {
        let mut product = vec![!self.one; a.len()];
        for (shift, &selected) in b.iter().enumerate() {
            let addend: Bits = a[..a.len() - shift].iter().map(|&bit| self.and(bit, selected)).collect();
            let upper = self.add(&product[shift..], &addend);
            product[shift..].copy_from_slice(&upper);
        }
        product
    }

    /// The unsigned quotient and remainder, by long division.
    pub fn divide(&mut self, dividend: &[Lit], divisor: &[Lit]) -> (Bits, Bits) {
        let zero = !self.one;
        let mut quotient = vec![zero; dividend.len()];
        let mut remainder = Bits::new();
        // A remainder is no longer than a divisor that is known not to be zero.
        let significant = divisor.iter().rposition(|&bit| bit != zero).filter(|_| divisor.contains(&self.one));
        let longest = significant.map_or(dividend.len(), |top| top + 1);
        for (position, &bit) in dividend.iter().enumerate().rev() {
            remainder.insert(0, bit);
            let (low, high) = divisor.split_at(remainder.len());
            let (difference, fits) = self.subtract(&remainder, low);
            quotient[position] = high.iter().fold(fits, |fits, &bit| self.and(fits, !bit));
            remainder = self.choose_bits(quotient[position], &difference, &remainder);
            remainder.truncate(longest);
        }
        remainder.resize(dividend.len(), zero);
        (quotient, remainder)
    }

    /// Shifts towards the lowest bit, bringing in `fill`.
    pub fn shift_down(&mut self, value: &[Lit], amount: &[Lit], fill: Lit) -> Bits {
        amount.iter().enumerate().fold(value.to_vec(), |value, (power, &selected)| {
            let mut shifted = value[value.len().min(1 << power.min(7))..].to_vec();
            shifted.resize(value.len(), fill);
            self.choose_bits(selected, &shifted, &value)
        })
    }
}
