//! Conditions and expressions, of properties and of models.

use super::cursor::Cursor;
use crate::{Characters, Condition, Error, Expr, Relation};

/// Bounds the depth of a condition, and so the recursion of everything that walks it.
const MAX_TERMS: u32 = 100;

/// Longer spellings come first.
const RELATIONS: &[(&str, Relation)] = &[
    ("==", Relation::Eq),
    ("!=", Relation::Ne),
    ("<=", Relation::Le),
    (">=", Relation::Ge),
    ("=", Relation::Eq),
    ("<", Relation::Lt),
    (">", Relation::Gt),
    ("≠", Relation::Ne),
    ("≤", Relation::Le),
    ("≥", Relation::Ge),
];

/// The names that an expression may use.
#[derive(Clone, Copy)]
pub(super) enum Scope<'a> {
    /// What the property's patterns call the tracked value.
    Property(&'a [&'a str]),
    /// The model's parameters.
    Model(&'a [&'a str]),
}

pub(super) fn condition(cursor: &mut Cursor, scope: Scope) -> Result<Condition, Error> {
    Parser { cursor, scope, terms: 0 }.condition(Parser::disjunction)
}

pub(super) fn expression(cursor: &mut Cursor, scope: Scope) -> Result<Expr, Error> {
    Parser { cursor, scope, terms: 0 }.expression(Parser::masked)
}

/// After a `(` it is not yet known which of the two follows.
enum Term {
    Condition(Condition),
    Expr(Expr),
}

struct Parser<'p, 'a> {
    cursor: &'p mut Cursor<'a>,
    scope: Scope<'p>,
    terms: u32,
}

type Level<P> = fn(&mut P) -> Result<Term, Error>;
type Join<T> = fn(Box<T>, Box<T>) -> T;

impl Parser<'_, '_> {
    fn disjunction(&mut self) -> Result<Term, Error> {
        self.connected(Self::conjunction, ["or", "||", "∨"], Condition::Or)
    }

    fn conjunction(&mut self) -> Result<Term, Error> {
        self.connected(Self::negation, ["and", "&&", "∧"], Condition::And)
    }

    fn connected(&mut self, operand: Level<Self>, spellings: [&str; 3], join: Join<Condition>) -> Result<Term, Error> {
        let start = self.cursor.position();
        let mut term = operand(self)?;
        while self.eat_connective(spellings) {
            let left = self.as_condition(term, start)?;
            term = Term::Condition(join(Box::new(left), Box::new(self.condition(operand)?)));
        }
        Ok(term)
    }

    fn eat_connective(&mut self, [word, c, mathematical]: [&str; 3]) -> bool {
        self.cursor.eat_word(word) || self.cursor.eat(c) || self.cursor.eat(mathematical)
    }

    fn negation(&mut self) -> Result<Term, Error> {
        if self.eat_connective(["not", "!", "¬"]) {
            self.count_term()?;
            return Ok(Term::Condition(Condition::Not(Box::new(self.condition(Self::negation)?))));
        }
        let start = self.cursor.position();
        let left = self.masked()?;
        let Some(&(_, relation)) = RELATIONS.iter().find(|(spelling, _)| self.cursor.eat(spelling)) else {
            return Ok(left);
        };
        let left = self.as_expression(left, start)?;
        Ok(Term::Condition(Condition::Compare(relation, left, self.expression(Self::masked)?)))
    }

    fn masked(&mut self) -> Result<Term, Error> {
        self.combined(Self::sum, &[("&", Expr::BitAnd)])
    }

    fn sum(&mut self) -> Result<Term, Error> {
        self.combined(Self::product, &[("+", Expr::Add), ("-", Expr::Sub), ("−", Expr::Sub)])
    }

    fn product(&mut self) -> Result<Term, Error> {
        self.combined(Self::atom, &[("*", Expr::Mul)])
    }

    fn combined(&mut self, operand: Level<Self>, operators: &[(&str, Join<Expr>)]) -> Result<Term, Error> {
        let start = self.cursor.position();
        let mut term = operand(self)?;
        while let Some((_, join)) = operators.iter().find(|(sign, _)| !self.cursor.sees("&&") && self.cursor.eat(sign))
        {
            let left = self.as_expression(term, start)?;
            term = Term::Expr(join(Box::new(left), Box::new(self.expression(operand)?)));
        }
        Ok(term)
    }

    fn atom(&mut self) -> Result<Term, Error> {
        self.count_term()?;
        if self.cursor.eat("(") {
            let inside = self.disjunction()?;
            self.cursor.expect(")")?;
            return Ok(inside);
        }
        if self.cursor.eat("-") || self.cursor.eat("−") {
            return Ok(Term::Expr(match self.expression(Self::atom)? {
                Expr::Number(number) => Expr::Number(number.wrapping_neg()),
                other => Expr::Sub(Box::new(Expr::Number(0)), Box::new(other)),
            }));
        }
        if self.cursor.sees_digit() {
            return Ok(Term::Expr(Expr::Number(self.cursor.number("a number")?.cast_signed())));
        }
        let start = self.cursor.position();
        Ok(match self.cursor.name() {
            name @ ("constant" | "error_code") if self.cursor.sees_arguments() => Term::Expr(self.of_parameter(name)?),
            name @ ("length" | "wide_length" | "printed") if self.cursor.sees_arguments() => {
                Term::Expr(self.length(name)?)
            }
            "lacks" if self.cursor.sees_arguments() => Term::Expr(self.lack()?),
            "true" => Term::Condition(Condition::True),
            "false" => Term::Condition(Condition::Not(Box::new(Condition::True))),
            "null" | "NULL" | "nullptr" => Term::Expr(Expr::Number(0)),
            name => Term::Expr(self.variable(name, start)?),
        })
    }

    /// The rest of `constant(n)` or `error_code(p)`.
    fn of_parameter(&mut self, name: &str) -> Result<Expr, Error> {
        let start = self.cursor.position();
        match self.expression(Self::atom)? {
            Expr::Argument(index) if name == "constant" => Ok(Expr::IsConstant(index)),
            Expr::Argument(index) => Ok(Expr::ErrorCode(index)),
            _ => Err(self.cursor.error_since(start, format!("`{name}` takes one of a model's parameters"))),
        }
    }

    /// The rest of `lacks(s, "N")`.
    fn lack(&mut self) -> Result<Expr, Error> {
        let start = self.cursor.position();
        self.cursor.expect("(")?;
        let text = self.expression(Self::atom)?;
        self.cursor.expect(",")?;
        let letter = self.cursor.string()?;
        self.cursor.expect(")")?;
        match (text, letter.as_bytes()) {
            (Expr::Argument(index), &[letter]) if letter.is_ascii_alphanumeric() => Ok(Expr::Lacks(index, letter)),
            _ => Err(self
                .cursor
                .error_since(start, "`lacks` takes one of a model's parameters, and one letter or digit")),
        }
    }

    /// The rest of `length(s)`, `wide_length(s)` or `printed(format)`.
    fn length(&mut self, name: &str) -> Result<Expr, Error> {
        let start = self.cursor.position();
        match (name, self.expression(Self::atom)?) {
            ("length", Expr::Argument(index)) => Ok(Expr::Length(index, Characters::Narrow)),
            ("wide_length", Expr::Argument(index)) => Ok(Expr::Length(index, Characters::Wide)),
            (_, Expr::Argument(index)) => Ok(Expr::Printed(index)),
            _ => Err(self.cursor.error_since(start, "a length is that of one of a model's parameters")),
        }
    }

    fn variable(&self, name: &str, start: usize) -> Result<Expr, Error> {
        let (own, fixed): (&[&str], &[&str]) = match (self.scope, name) {
            (Scope::Property(symbols), _) if name == "v" || symbols.contains(&name) => return Ok(Expr::Value),
            (Scope::Property(_), "offset") => return Ok(Expr::Offset),
            (Scope::Property(_), "width") => return Ok(Expr::Width),
            (Scope::Property(_), "result") => {
                let error = self.cursor.error_since(start, "only a model has a `result`");
                return Err(error.with_help("a property's constraint speaks of its value, `v`"));
            }
            (Scope::Property(_), _) => (&[], &["v", "offset", "width", "true"]),
            (Scope::Model(_), "result") => return Ok(Expr::Result),
            (Scope::Model(parameters), _) => match parameter_index(parameters, name) {
                Some(index) => return Ok(Expr::Argument(index)),
                None => (parameters, &["result"]),
            },
        };
        let choices = own.iter().chain(fixed).copied().filter(|name| *name != "_");
        Err(self.cursor.unknown(start, "a number or a known name", choices))
    }

    fn count_term(&mut self) -> Result<(), Error> {
        self.terms += 1;
        if self.terms > MAX_TERMS {
            let message = format!("this condition has more than {MAX_TERMS} terms");
            return Err(self.cursor.error_since(self.cursor.position(), message));
        }
        Ok(())
    }

    fn condition(&mut self, level: Level<Self>) -> Result<Condition, Error> {
        let start = self.cursor.position();
        let term = level(self)?;
        self.as_condition(term, start)
    }

    fn expression(&mut self, level: Level<Self>) -> Result<Expr, Error> {
        let start = self.cursor.position();
        let term = level(self)?;
        self.as_expression(term, start)
    }

    fn as_condition(&self, term: Term, start: usize) -> Result<Condition, Error> {
        match term {
            Term::Condition(condition) => Ok(condition),
            Term::Expr(_) => Err(self
                .cursor
                .error_since(start, "expected a condition, found a number")
                .with_help("compare it, as with `!= 0`")),
        }
    }

    fn as_expression(&self, term: Term, start: usize) -> Result<Expr, Error> {
        match term {
            Term::Expr(expr) => Ok(expr),
            Term::Condition(_) => Err(self.cursor.error_since(start, "expected a number, found a condition")),
        }
    }
}

pub(super) fn parameter_index(parameters: &[&str], name: &str) -> Option<u32> {
    (0..).zip(parameters).find(|(_, parameter)| name != "_" && **parameter == name).map(|(index, _)| index)
}
