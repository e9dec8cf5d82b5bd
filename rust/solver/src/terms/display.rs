//! Terms as text, for dumps.

use super::Terms;
use crate::word::signed;
use crate::{Comparison, Node, Operator, Term, Var};

/// Deeper terms print as their number.
const MAX_DEPTH: u32 = 7;

impl Terms {
    pub fn display(&self, term: Term, name: &dyn Fn(Var) -> String) -> String {
        self.text(term, name, 0)
    }

    fn text(&self, term: Term, name: &dyn Fn(Var) -> String, depth: u32) -> String {
        let text = |operand| self.text(operand, name, depth + 1);
        let infix = |a, symbol: &str, b| match depth {
            0 => format!("{} {symbol} {}", text(a), text(b)),
            _ => format!("({} {symbol} {})", text(a), text(b)),
        };
        let width = self.width(term);
        match self.node(term) {
            Node::Const(value) if width == 1 => (value == 1).to_string(),
            Node::Const(value) => signed(value, width).to_string(),
            Node::Var(var) => name(var),
            _ if depth == MAX_DEPTH => format!("t{}", term.0),
            Node::Mark { label, value } => format!("{}@{label}", text(value)),
            Node::Not(inner) => match self.node(inner) {
                Node::Compare(comparison, a, b) => infix(a, symbols(comparison).1, b),
                _ => format!("!{}", text(inner)),
            },
            Node::And(a, b) => infix(a, "&&", b),
            Node::Or(a, b) => infix(a, "||", b),
            Node::Compare(comparison, a, b) => infix(a, symbols(comparison).0, b),
            Node::Ite(condition, a, b) => format!("({} ? {} : {})", text(condition), text(a), text(b)),
            Node::Binary(operator, a, b) => infix(a, symbol(operator), b),
            Node::Offset { base, delta } => format!("&{}[{}]", text(base), text(delta)),
            Node::ZeroExtend(value) => format!("zext{width}({})", text(value)),
            Node::SignExtend(value) => format!("sext{width}({})", text(value)),
            Node::Extract { value, low } => format!("{}[{low}..{}]", text(value), low + width),
            Node::Concat { high, low } => infix(high, "++", low),
        }
    }
}

/// The symbols of a comparison and of its negation.
fn symbols(comparison: Comparison) -> (&'static str, &'static str) {
    match comparison {
        Comparison::Eq => ("==", "!="),
        Comparison::Ult => ("<u", ">=u"),
        Comparison::Slt => ("<", ">="),
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Sub => "-",
        Operator::Mul => "*",
        Operator::UDiv => "/u",
        Operator::SDiv => "/",
        Operator::URem => "%u",
        Operator::SRem => "%",
        Operator::Shl => "<<",
        Operator::LShr => ">>u",
        Operator::AShr => ">>",
        Operator::And => "&",
        Operator::Or => "|",
        Operator::Xor => "^",
    }
}
