//! Other names of a function, such as `fopen64` and `__printf_chk`, which its models and patterns cover too.

use crate::{Arguments, CallPlace, Condition, Effect, Expr, Model, Target};

#[derive(Clone, Debug)]
pub(crate) struct Alias {
    pub name: String,
    /// With none, the alias takes the same arguments, and perhaps more after them.
    pub rearrangement: Option<Rearrangement>,
    pub is_builtin: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Rearrangement {
    /// Where the alias takes each of the function's named arguments.
    pub positions: Vec<u32>,
    /// How many named arguments the alias has. Any further ones follow in order.
    pub arity: u32,
}

impl Alias {
    pub fn place(&self, place: CallPlace) -> CallPlace {
        match (&self.rearrangement, place) {
            (Some(moves), CallPlace::Argument(index)) => CallPlace::Argument(moves.moved(index)),
            (Some(moves), CallPlace::ArgumentsFrom(index)) => CallPlace::ArgumentsFrom(moves.moved(index)),
            (Some(moves), CallPlace::Pointee(index)) => CallPlace::Pointee(moves.moved(index)),
            (Some(moves), CallPlace::Elements(index)) => CallPlace::Elements(moves.moved(index)),
            (None, _) | (_, CallPlace::Result) => place,
        }
    }

    pub fn model(&self, original: &Model) -> Model {
        let mut model = Model {
            function: self.name.clone(),
            arity: original.arity,
            is_variadic: original.is_variadic || self.rearrangement.is_none(),
            is_builtin: original.is_builtin && self.is_builtin,
            statements: original.statements.clone(),
        };
        if let Some(moves) = &self.rearrangement {
            model.arity = moves.arity + original.arity.saturating_sub(moves.positions.len() as u32);
            for statement in &mut model.statements {
                moves.condition(&mut statement.when);
                moves.effect(&mut statement.effect);
            }
        }
        model
    }
}

impl Rearrangement {
    fn moved(&self, index: u32) -> u32 {
        let further = || self.arity + (index - self.positions.len() as u32);
        self.positions.get(index as usize).copied().unwrap_or_else(further)
    }

    fn index(&self, index: &mut u32) {
        *index = self.moved(*index);
    }

    fn arguments(&self, arguments: &mut Arguments) {
        let (Arguments::One(index)
        | Arguments::From(index)
        | Arguments::Pointee(index)
        | Arguments::Element { argument: index, .. }) = arguments;
        self.index(index);
    }

    fn expr(&self, expr: &mut Expr) {
        match expr {
            Expr::Argument(index)
            | Expr::Pointee(index)
            | Expr::IsConstant(index)
            | Expr::ErrorCode(index)
            | Expr::Lacks(index, _)
            | Expr::Length(index, _)
            | Expr::Printed(index) => self.index(index),
            Expr::Add(a, b) | Expr::Sub(a, b) | Expr::Mul(a, b) | Expr::BitAnd(a, b) => {
                self.expr(a);
                self.expr(b);
            }
            Expr::Number(_) | Expr::Value | Expr::Offset | Expr::Width | Expr::Result | Expr::PointerBytes => {}
        }
    }

    fn condition(&self, condition: &mut Condition) {
        match condition {
            Condition::True => {}
            Condition::Not(inner) => self.condition(inner),
            Condition::And(a, b) | Condition::Or(a, b) => {
                self.condition(a);
                self.condition(b);
            }
            Condition::Compare(_, a, b) => {
                self.expr(a);
                self.expr(b);
            }
        }
    }

    fn size(&self, size: &mut crate::Size) {
        use crate::Size;
        match size {
            Size::Block(bytes) => self.expr(bytes),
            Size::MeasuresWide(argument) => self.index(argument),
            Size::Spans { argument, bytes } => {
                self.index(argument);
                self.expr(bytes);
            }
            Size::Ends { place, length, .. } => [place, length].into_iter().for_each(|expr| self.expr(expr)),
            Size::Inputs { to, text } => {
                to.iter_mut().for_each(|to| self.arguments(to));
                text.iter_mut().for_each(|text| self.index(text));
            }
        }
    }

    fn effect(&self, effect: &mut Effect) {
        match effect {
            Effect::Returns(expr) | Effect::Receives(expr) => self.expr(expr),
            Effect::Size(size) => self.size(size),
            Effect::Ensures(condition) => self.condition(condition),
            Effect::Throws(Some(argument))
            | Effect::Acquires { target: Target::Element { argument, .. }, .. }
            | Effect::Releases { argument, .. }
            | Effect::Uses { argument, .. }
            | Effect::ReleasesElement { argument, .. }
            | Effect::Wraps { argument, .. }
            | Effect::MayReturn { depends_on: Some(argument), .. }
            | Effect::PointsInto { target: Target::Result, whole: argument }
            | Effect::ClosesFrom(argument)
            | Effect::Measures(argument)
            | Effect::Sends(argument)
            | Effect::Formats(argument) => self.index(argument),
            Effect::PointsInto { target: Target::Element { argument, .. }, whole: other }
            | Effect::Starts { function: other, argument } => {
                self.index(argument);
                self.index(other);
            }
            Effect::Stores { value, argument, .. } => {
                self.expr(value);
                self.index(argument);
            }
            Effect::Keeps(arguments) | Effect::Reads(arguments) | Effect::Borrows(arguments) => {
                self.arguments(arguments)
            }
            Effect::Writes { to, bytes } => {
                self.arguments(to);
                bytes.iter_mut().for_each(|bytes| self.expr(bytes));
            }
            Effect::Copies { to, from, bytes } => {
                self.index(from);
                bytes.iter_mut().chain([to]).for_each(|expr| self.expr(expr));
            }
            Effect::Fills { to, byte, bytes } | Effect::FillsWide { to, character: byte, bytes } => {
                self.index(to);
                self.expr(byte);
                self.expr(bytes);
            }
            Effect::Text { to, from } => {
                self.expr(to);
                from.iter_mut().for_each(|arguments| self.arguments(arguments));
            }
            Effect::Pure
            | Effect::Aborts
            | Effect::Throws(None)
            | Effect::Acquires { target: Target::Result, .. }
            | Effect::MayReturn { depends_on: None, .. }
            | Effect::StaticResult
            | Effect::CallsBack => {}
        }
    }
}
