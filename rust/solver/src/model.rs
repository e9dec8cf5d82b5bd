//! Values for variables that satisfy a query.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::word::mask;
use crate::{Node, Term, Terms, Var, VarKind};

/// Gives every variable a value: those that no condition needed are 0, or an address of their own if never null.
///
/// A model belongs to the table that it was found for. Clones share what they have evaluated.
#[derive(Clone, Debug, Default)]
pub struct Model(Arc<Values>);

#[derive(Debug, Default)]
struct Values {
    assigned: FxHashMap<Var, u64>,
    evaluated: Mutex<FxHashMap<Term, u64>>,
}

/// An aligned address that is not null, far from small numbers and from the addresses of other variables.
pub fn own_address(var: Var, width: u32) -> u64 {
    let spacing = width * 3 / 8;
    (((u64::from(var.0) + 4096) << spacing) & mask(width)).max(1)
}

pub fn unassigned_value(var: Var, kind: VarKind, width: u32) -> u64 {
    if kind.is_never_null() { own_address(var, width) } else { 0 }
}

impl Model {
    pub(crate) fn new(assigned: impl IntoIterator<Item = (Var, u64)>) -> Self {
        Model(Arc::new(Values { assigned: assigned.into_iter().collect(), evaluated: Mutex::default() }))
    }

    /// The value that the solver chose, if it chose one.
    pub fn value(&self, var: Var) -> Option<u64> {
        self.0.assigned.get(&var).copied()
    }

    /// The term's value, or its low 64 bits.
    pub fn eval(&self, terms: &Terms, term: Term) -> u64 {
        let mut evaluated = self.0.evaluated.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&value) = evaluated.get(&term) {
            return value;
        }
        let mut waiting = Vec::new();
        let mut term = term;
        loop {
            let width = terms.width(term);
            let value = match terms.node(term) {
                Node::Var(var) => Ok(self.value(var).unwrap_or(unassigned_value(var, terms.var_kind(var), width))),
                node => node.evaluate(width, |operand| {
                    let value = terms.as_const(operand).or_else(|| evaluated.get(&operand).copied());
                    value.map(|value| (value, terms.width(operand))).ok_or(operand)
                }),
            };
            match value {
                Ok(value) => {
                    evaluated.insert(term, value);
                    let Some(user) = waiting.pop() else { return value };
                    term = user;
                }
                Err(operand) => waiting.push(std::mem::replace(&mut term, operand)),
            }
        }
    }
}
