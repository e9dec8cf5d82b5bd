//! Random terms. Each comes with its value at sample points, computed without the simplifier.

use std::convert::Infallible;

use fastrand::Rng;

use crate::word::{mask, sign_bit};
use crate::{Comparison, Model, Node, Operator, Term, Terms, Var, VarKind};

const POINTS: usize = 12;
/// Terms of this many bits or more may be addresses.
const NARROWEST_POINTER: u32 = 32;

pub const OPERATORS: [Operator; 13] = {
    use Operator::*;
    [Add, Sub, And, Or, Xor, Shl, LShr, AShr, Mul, UDiv, SDiv, URem, SRem]
};

#[derive(Clone, Copy)]
pub struct Sample {
    pub term: Term,
    pub width: u32,
    pub values: [u64; POINTS],
}

pub struct Generator {
    pub rng: Rng,
    pub terms: Terms,
    widths: &'static [u32],
    variables: Vec<Sample>,
    /// They lie far from both ends of the address space, since pointer arithmetic is taken not to wrap.
    pointers: Vec<Sample>,
    /// Drawn on again, since most rules fire only where terms have parts in common.
    pub made: Vec<Sample>,
}

impl Generator {
    pub fn new(seed: u64, widths: &'static [u32]) -> Self {
        let (terms, variables, pointers, made) = Default::default();
        let mut generator = Generator { rng: Rng::with_seed(seed), terms, widths, variables, pointers, made };
        for &width in [1, 1].iter().chain(widths).chain(widths) {
            let values = std::array::from_fn(|_| generator.number(width));
            generator.variables.push(Sample { term: generator.terms.var(width, VarKind::Plain, 0), width, values });
        }
        for &width in widths.iter().chain(widths).filter(|&&width| width >= NARROWEST_POINTER) {
            let values = std::array::from_fn(|_| (1 << (width - 2)) + generator.rng.u64(..8));
            generator.pointers.push(Sample { term: generator.terms.var(width, VarKind::Plain, 0), width, values });
        }
        generator
    }

    pub fn models(&self) -> [Model; POINTS] {
        let variables = || self.variables.iter().chain(&self.pointers);
        std::array::from_fn(|point| Model::new((0..).map(Var).zip(variables().map(|it| it.values[point]))))
    }

    fn number(&mut self, width: u32) -> u64 {
        let number = match self.rng.u8(..8) {
            0..3 => self.rng.u64(..4),
            3 => self.rng.u64(..4).wrapping_neg(),
            4 => sign_bit(width).wrapping_add(self.rng.u64(..3)) - 1,
            5 => 1 << self.rng.u32(..width),
            6 => (mask(self.rng.u32(1..=width)) << self.rng.u32(..width)) ^ u64::from(self.rng.bool()).wrapping_neg(),
            _ => self.rng.u64(..),
        };
        number & mask(width)
    }

    fn pick<T: Copy>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        self.rng.choice(items.into_iter().collect::<Vec<_>>())
    }

    pub fn term(&mut self, width: u32, depth: u32) -> Sample {
        if self.rng.u8(..4) == 0
            && let Some(earlier) = self.pick(self.made.clone().into_iter().filter(|it| it.width == width))
        {
            return earlier;
        }
        if depth == 0 {
            let variable = self.pick(self.variables.clone().into_iter().filter(|it| it.width == width));
            return variable.filter(|_| self.rng.u8(..4) > 0).unwrap_or_else(|| self.constant(width));
        }
        if self.pointers.iter().any(|it| it.width == width) && self.rng.u8(..4) == 0 {
            return self.address(width, depth);
        }
        let (a, b, c) = (Term(0), Term(1), Term(2));
        let other = self.pick(self.widths.iter().copied()).unwrap();
        let (node, widths) = match self.rng.u8(..if width == 1 { 24 } else { 12 }) {
            0 => (Node::Mark { label: self.rng.u32(..2), value: a }, vec![width]),
            1..4 => (Node::Ite(a, b, c), vec![1, width, width]),
            4..6 if other > width => (Node::Extract { value: a, low: self.rng.u32(..=other - width) }, vec![other]),
            4 | 6 if other < width => (Node::ZeroExtend(a), vec![other]),
            5 if other < width => (Node::SignExtend(a), vec![other]),
            7 if other < width => (Node::Concat { high: a, low: b }, vec![width - other, other]),
            4..12 => {
                let operators = if self.rng.bool() { &OPERATORS[..5] } else { &OPERATORS };
                (Node::Binary(self.pick(operators.iter().copied()).unwrap(), a, b), vec![width, width])
            }
            12..14 => (Node::Not(a), vec![1]),
            14..16 => (Node::And(a, b), vec![1, 1]),
            16..18 => (Node::Or(a, b), vec![1, 1]),
            _ => {
                let comparison = self.pick([Comparison::Eq, Comparison::Eq, Comparison::Ult, Comparison::Slt]).unwrap();
                (Node::Compare(comparison, a, b), vec![other, other])
            }
        };
        let operands: Vec<Sample> = (widths.into_iter())
            .map(|width| match self.rng.u8(..8) {
                0..2 if width > 1 => self.constant(width),
                2 => self.term(width, 0),
                _ => self.term(width, depth - 1),
            })
            .collect();
        self.apply(node, width, &operands)
    }

    /// A pointer that is moved by short distances, marked, or chosen among others.
    fn address(&mut self, width: u32, depth: u32) -> Sample {
        if depth == 0 {
            return self.pick(self.pointers.clone().into_iter().filter(|it| it.width == width)).unwrap();
        }
        let (a, b, c, base) = (Term(0), Term(1), Term(2), self.address(width, depth - 1));
        let (node, operands) = match self.rng.u8(..6) {
            0 => (Node::Mark { label: 0, value: a }, vec![base]),
            1 => (Node::Ite(a, b, c), vec![self.term(1, depth - 1), base, self.address(width, depth - 1)]),
            _ => {
                let steps = self.term(*self.widths.iter().min().unwrap().min(&8), depth - 1);
                (Node::Offset { base: a, delta: b }, vec![base, self.apply(Node::SignExtend(a), width, &[steps])])
            }
        };
        self.apply(node, width, &operands)
    }

    fn constant(&mut self, width: u32) -> Sample {
        let value = self.number(width);
        self.apply(Node::Const(value), width, &[])
    }

    /// The node's operands are positions in `operands`.
    fn apply(&mut self, node: Node, width: u32, operands: &[Sample]) -> Sample {
        let values = std::array::from_fn(|point| {
            let operand = |position: Term| operands[position.0 as usize];
            let Ok(value) =
                node.evaluate(width, |at| Ok::<_, Infallible>((operand(at).values[point], operand(at).width)));
            value
        });
        let term = self.terms.build(node.map(|position| operands[position.0 as usize].term), width);
        self.made.push(Sample { term, width, values });
        Sample { term, width, values }
    }
}
