//! Lists of patterns.

use super::cursor::Cursor;
use super::{Item, Items, Placed};
use crate::{CallPlace, Error, Origin, Pattern, Use};

pub(crate) const ORIGINS: &[(&str, Origin)] = &[
    ("any", Origin::Any),
    ("constant", Origin::Constant),
    ("tested", Origin::Tested),
    ("uninit", Origin::Uninit),
    ("local", Origin::Local),
    ("glob", Origin::Global),
    ("argv", Origin::Argv),
];

pub(crate) const USES: &[(&str, Use)] = &[
    ("load-address", Use::LoadAddress),
    ("loaded", Use::Loaded),
    ("store-address", Use::StoreAddress),
    ("stored", Use::Stored),
    ("assigned", Use::Assigned),
    ("accessed", Use::Accessed),
    ("passed", Use::Passed),
    ("argument", Use::Argument),
    ("nonnull-argument", Use::NonnullArgument),
    ("read-pointee", Use::ReadPointee),
    ("callee", Use::Callee),
    ("divisor", Use::Divisor),
    ("shift-amount", Use::ShiftAmount),
    ("array-size", Use::ArraySize),
    ("index", Use::Index),
    ("operand", Use::Operand),
    ("branch", Use::Branch),
    ("returned", Use::Returned),
    ("captured", Use::Captured),
    ("outlives", Use::Outlives),
    ("overrun", Use::Overrun),
    ("wrapped-size", Use::WrappedSize),
];

type OfFamily = fn(Option<String>) -> Pattern;

const RESOURCES: &[(&str, OfFamily)] =
    &[("acquired", Pattern::Acquired), ("released", Pattern::Released), ("used", Pattern::Used)];

/// The words that are patterns, and so cannot name a set.
pub(crate) fn pattern_words<'a>() -> impl Iterator<Item = &'a str> {
    let origins = ORIGINS.iter().map(|(word, _)| *word);
    origins.chain(USES.iter().map(|(word, _)| *word)).chain(RESOURCES.iter().map(|(word, _)| *word)).chain(["none"])
}

/// Adds to `symbols` the names that the patterns give to the value.
pub(super) fn patterns<'a>(cursor: &mut Cursor<'a>, symbols: &mut Vec<&'a str>) -> Result<Items, Error> {
    let mut items = Vec::new();
    cursor.list(|cursor| {
        let start = cursor.position();
        let mut parser = Parser { cursor, symbols, found: Vec::new() };
        parser.pattern()?;
        let found = parser.found;
        items.extend(found.into_iter().map(|value| Placed { value, span: cursor.span_since(start) }));
        Ok(())
    })?;
    Ok(items)
}

/// What stands at one place of a statement.
#[derive(Clone, Copy, PartialEq)]
enum Symbol {
    Ignored,
    Value,
    Text,
}

/// Reads one pattern as written, which gives an item for each place that it names.
struct Parser<'p, 'a> {
    cursor: &'p mut Cursor<'a>,
    symbols: &'p mut Vec<&'a str>,
    found: Vec<Item>,
}

impl Parser<'_, '_> {
    fn pattern(&mut self) -> Result<(), Error> {
        let start = self.cursor.position();
        if self.cursor.eat("*") {
            self.plain_symbol(Use::StoreAddress)?;
            self.cursor.expect("=")?;
            self.plain_symbol(Use::Stored)?;
        } else if self.sees_assignment() {
            self.assignment()?;
        } else if self.sees_call() {
            self.call(Symbol::Ignored)?;
        } else {
            return self.word();
        }
        if self.found.is_empty() {
            let error = self.cursor.error_since(start, "this pattern picks no value");
            return Err(error.with_help("write `v` where the value stands, as in `v = f(_)` or `f(_, v)`"));
        }
        Ok(())
    }

    fn sees_assignment(&self) -> bool {
        let mut ahead = *self.cursor;
        ahead.eat_word("text");
        !matches!(ahead.name(), "" | "operator") && ahead.sees("=")
    }

    fn sees_call(&self) -> bool {
        let mut ahead = *self.cursor;
        let is_qualified = ahead.sees("\"") || ahead.sees("::");
        is_qualified || ahead.name() == "operator" || ["(", "::", "<"].iter().any(|token| ahead.sees(token))
    }

    fn word(&mut self) -> Result<(), Error> {
        let word = self.cursor.word();
        if word.is_empty() {
            return Err(self.cursor.expected("a pattern"));
        } else if let Some((_, origin)) = ORIGINS.iter().find(|(name, _)| *name == word) {
            self.push(Pattern::Origin(*origin));
        } else if let Some((_, kind)) = USES.iter().find(|(name, _)| *name == word) {
            self.push(Pattern::Use(*kind));
        } else if let Some((_, of_family)) = RESOURCES.iter().find(|(name, _)| *name == word) {
            self.families(*of_family)?;
        } else if word != "none" {
            self.found.push(Item::Set(word.to_owned()));
        }
        Ok(())
    }

    fn families(&mut self, of_family: OfFamily) -> Result<(), Error> {
        if !self.cursor.eat_word("as") {
            self.push(of_family(None));
            return Ok(());
        }
        loop {
            let family = self.cursor.family()?;
            self.push(of_family(Some(family)));
            if !self.cursor.eat("|") {
                return Ok(());
            }
        }
    }

    fn assignment(&mut self) -> Result<(), Error> {
        let mut at_target = *self.cursor;
        let target = self.symbol()?;
        self.cursor.expect("=")?;
        if self.sees_call() {
            return self.call(target);
        }
        if target == Symbol::Text {
            return Err(misplaced_text(&mut at_target));
        }
        if self.cursor.eat("*") {
            if target == Symbol::Value {
                self.push(Pattern::Use(Use::Loaded));
            }
            return self.plain_symbol(Use::LoadAddress);
        }
        // `v0 = v1` is an assignment, but `v = malloc` is a call that lacks its parentheses.
        let start = self.cursor.position();
        let mut ahead = *self.cursor;
        if let (Symbol::Value, name) = (target, ahead.name())
            && name.len() > 2
        {
            let error = ahead.error_since(start, "a call needs its parentheses");
            return Err(error.with_help(format!("did you mean `{name}(_)`? Any assignment is `v = _`")));
        }
        self.plain_symbol(Use::Assigned)?;
        if target == Symbol::Value && self.found.is_empty() {
            self.push(Pattern::Use(Use::Assigned));
        }
        Ok(())
    }

    fn call(&mut self, result: Symbol) -> Result<(), Error> {
        let function = self.cursor.function()?;
        let mut places = vec![(CallPlace::Result, result)];
        self.cursor.expect("(")?;
        for index in 0.. {
            if self.cursor.eat("...") || self.cursor.sees(")") {
                break;
            }
            let (place, symbol) = self.argument(index)?;
            places.push((place, symbol));
            if matches!(place, CallPlace::ArgumentsFrom(_)) || !self.cursor.eat(",") {
                break;
            }
        }
        if !self.cursor.eat(")") {
            let error = self.cursor.expected("`)`");
            return Err(error.with_help("an argument is `_`, `v`, `text v`, `text *v` or `text v[]`, without a type"));
        }
        for (place, symbol) in places.into_iter().filter(|(_, symbol)| *symbol != Symbol::Ignored) {
            self.push(Pattern::Call { function: function.clone(), place, is_text: symbol == Symbol::Text });
        }
        Ok(())
    }

    fn argument(&mut self, index: u32) -> Result<(CallPlace, Symbol), Error> {
        let is_text = self.cursor.eat_word("text");
        let is_pointee = is_text && self.cursor.eat("*");
        let symbol = self.name(is_text)?;
        let place = if is_pointee {
            CallPlace::Pointee(index)
        } else if is_text && self.cursor.eat("[") {
            self.cursor.expect("]")?;
            CallPlace::Elements(index)
        } else if self.cursor.eat("...") {
            CallPlace::ArgumentsFrom(index)
        } else {
            CallPlace::Argument(index)
        };
        Ok((place, symbol))
    }

    fn symbol(&mut self) -> Result<Symbol, Error> {
        let is_text = self.cursor.eat_word("text");
        self.name(is_text)
    }

    fn name(&mut self, is_text: bool) -> Result<Symbol, Error> {
        match self.cursor.identifier() {
            "" => Err(self.cursor.expected(if is_text { "`v`" } else { "`v` or `_`" })),
            "_" => Ok(Symbol::Ignored),
            name => {
                if self.symbols.last() != Some(&name) {
                    self.symbols.push(name);
                }
                Ok(if is_text { Symbol::Text } else { Symbol::Value })
            }
        }
    }

    fn plain_symbol(&mut self, kind: Use) -> Result<(), Error> {
        let mut at_symbol = *self.cursor;
        match self.symbol()? {
            Symbol::Ignored => {}
            Symbol::Value => self.push(Pattern::Use(kind)),
            Symbol::Text => return Err(misplaced_text(&mut at_symbol)),
        }
        Ok(())
    }

    fn push(&mut self, pattern: Pattern) {
        self.found.push(Item::Pattern(pattern));
    }
}

fn misplaced_text(at_text: &mut Cursor) -> Error {
    let start = at_text.position();
    at_text.word();
    at_text.error_since(start, "`text` goes only with a call's argument or result")
}
