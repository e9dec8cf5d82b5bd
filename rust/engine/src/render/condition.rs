//! The outcome of a test, in words.

use super::names::Name;
use super::site::Site;
use crate::draft::Outcome;
use catapult_ir::{Author, BinaryOp, Op, Operand, Predicate, Type};

/// How many negations and casts of a condition are looked through. Damaged facts may hold a cycle.
const DEEPEST_CONDITION: usize = 8;

pub fn signed(ty: Type, bits: u64) -> i64 {
    match ty {
        Type::Int { bits: width @ 2..64 } => (bits << (64 - width)) as i64 >> (64 - width),
        _ => bits as i64,
    }
}

/// `None` if the source has no words for what is tested.
pub fn words(test: Site, outcome: Outcome) -> Option<String> {
    let text = test.text().map(Name::written);
    match (test.op(), outcome) {
        _ if test.inst().author == Author::Compiler => None,
        (&Op::Branch { condition, .. } | &Op::Select { condition, .. }, Outcome::Holds(holds)) => match test.text() {
            // A long condition is cut off, but what it tests in the end may have a short name.
            Some(written) if written.ends_with("...") => {
                described(test, condition, holds, None).or(Some(format!("'{written}' is {holds}")))
            }
            Some(written) if has_operator(written) => Some(format!("'{written}' is {holds}")),
            Some(_) => described(test, condition, holds, text),
            None => {
                let words = described(test, condition, holds, None);
                let Some(name) = test.written() else { return words };
                // A call inside the macro goes by the macro's name, which tells the reader nothing here.
                match words.filter(|words| !words.contains(&format!("'{name}'"))) {
                    Some(words) => Some(format!("in '{name}', {words}")),
                    None if returns_at_once(test, outcome) => Some(format!("a test in '{name}' makes it return")),
                    None => jump_target(test, outcome)
                        .map(|line| format!("a test in '{name}' makes it jump to line {line}")),
                }
            }
        },
        (&Op::Switch { value, .. }, Outcome::Case(number)) => {
            let name = text.or_else(|| test.name(value))?;
            let value = number.map_or("matches no case".into(), |number| format!("is {number}"));
            let block = test.body.blocks[test.target(outcome)?.0 as usize];
            let line = (block.start..block.end).map(|index| test.at(index).inst().loc.line).find(|&line| line != 0);
            Some(format!(
                "{name} {value}{}",
                line.map(|line| format!(", which leads to line {line}")).unwrap_or_default()
            ))
        }
        _ => None,
    }
}

/// Whether this outcome of a macro's test leads to a `return` in the same macro.
fn returns_at_once(test: Site, outcome: Outcome) -> bool {
    let mut arm = test.target(outcome).into_iter().flat_map(|arm| test.body.insts_of(arm));
    arm.any(|inst| matches!(inst.op, Op::ReturnStatement { .. }) && inst.loc == test.inst().loc)
}

/// The line where the code goes on, if this outcome of a macro's test leads to a `goto` out of the macro.
fn jump_target(test: Site, outcome: Outcome) -> Option<u32> {
    let (arm, own) = (test.target(outcome)?, test.inst().loc.line);
    let Op::Jump(label) = *test.terminator(arm).op() else { return None };
    let lines = |block| test.body.insts_of(block).iter().map(|inst| inst.loc.line).filter(|&line| line != 0);
    let line = lines(label).next()?;
    let is_goto = test.terminator(arm).inst().loc.line == own && !test.successors().contains(&label);
    (is_goto && line.abs_diff(own) > 1).then_some(line)
}

/// Outside the arguments of calls, so that `find(&key)` counts as a plain value.
fn has_operator(text: &str) -> bool {
    let (mut depth, mut previous) = (0, '(');
    let is_call = !text.starts_with('(');
    text.replace("->", ".").chars().any(|character| {
        depth += i32::from("([".contains(character)) - i32::from(")]".contains(character));
        let is_address = character == '&' && std::mem::replace(&mut previous, character) == '(';
        (depth == 0 || !is_call) && "=<>!&|".contains(character) && !is_address
    })
}

/// For a plain value as in `if (p)`, which is `written`, and for a test inside a macro, which has no text.
fn described(test: Site, mut condition: Operand, mut holds: bool, written: Option<Name>) -> Option<String> {
    let told = holds;
    for _ in 0..DEEPEST_CONDITION {
        let Some(defined) = test.definition(condition) else { break };
        match *defined.op() {
            Op::Binary { op: BinaryOp::Xor, left, right: Operand::Constant { value: 1, .. }, .. } => {
                (condition, holds) = (left, !holds);
            }
            Op::Cast { value, .. } => condition = value,
            Op::Compare { predicate: Predicate::Ne, left, right: Operand::Constant { value: 0, .. } }
                if is_widened_truth(test, left) =>
            {
                condition = left;
            }
            Op::Compare { predicate, left, right } => {
                let is_plain = predicate == Predicate::Ne && matches!(right, Operand::Constant { value: 0, .. });
                return match written {
                    Some(name) if !is_plain || holds != told => Some(format!("{name} is {told}")),
                    Some(name) => Some(format!("{name} {}", relation(test, predicate, holds, right)?)),
                    None => comparison(test, predicate, holds, [left, right]),
                };
            }
            // A smart pointer, an optional or a stream.
            Op::Call(_) if defined.calls_operator("bool") => {
                let name = written.or_else(|| test.name(defined.call()?.args.first()?.value))?;
                return Some(format!("{name} {}", if holds { "has a value" } else { "is empty" }));
            }
            _ => break,
        }
    }
    match written {
        Some(name) => Some(format!("{name} is {told}")),
        None => Some(format!("{} is {holds}", test.name(condition)?)),
    }
}

/// Whether this number is the outcome of a comparison, as `!!(a < b)` and `likely` make it.
fn is_widened_truth(test: Site, mut operand: Operand) -> bool {
    for _ in 0..DEEPEST_CONDITION {
        let Some(&Op::Cast { value, .. }) = test.definition(operand).map(Site::op) else { break };
        operand = value;
    }
    test.body.type_of(operand, test.params()) == Type::Int { bits: 1 }
}

fn comparison(test: Site, predicate: Predicate, holds: bool, [left, right]: [Operand; 2]) -> Option<String> {
    // `0 < n` is told as "n is more than 0".
    let (subject, other, predicate, holds) = match (left, predicate) {
        (Operand::Constant { .. }, Predicate::Slt | Predicate::Ult) => (right, left, Predicate::Sle, !holds),
        (Operand::Constant { .. }, Predicate::Sle | Predicate::Ule) => (right, left, Predicate::Slt, !holds),
        (Operand::Constant { .. }, _) => (right, left, predicate, holds),
        _ => (left, right, predicate, holds),
    };
    Some(format!("{} {}", test.name(subject)?, relation(test, predicate, holds, other)?))
}

fn relation(test: Site, predicate: Predicate, holds: bool, other: Operand) -> Option<String> {
    let relation = match (predicate, holds) {
        (Predicate::Eq, true) | (Predicate::Ne, false) => "is",
        (Predicate::Eq, false) | (Predicate::Ne, true) => "is not",
        (Predicate::Slt | Predicate::Ult, true) => "is less than",
        (Predicate::Slt | Predicate::Ult, false) => "is at least",
        (Predicate::Sle | Predicate::Ule, true) => "is at most",
        (Predicate::Sle | Predicate::Ule, false) => "is more than",
    };
    Some(match other {
        Operand::Constant { ty: Type::Pointer, value: 0 } => format!("{relation} null"),
        Operand::Constant { ty, value } => format!("{relation} {}", signed(ty, value)),
        _ => format!("{relation} {}", test.name(other)?),
    })
}
