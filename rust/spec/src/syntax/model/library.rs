//! The statements about failures, results that belong to something else, and resources inside a struct.

use super::Parser;
use crate::{Effect, Error, Expr, Failure, Target};

impl Parser<'_, '_> {
    pub(super) fn releases(&mut self) -> Result<Effect, Error> {
        Ok(match self.pointer()? {
            (argument, None) => Effect::Releases { argument, family: self.family()? },
            (argument, Some(index)) => Effect::ReleasesElement { argument, index, family: self.family()? },
        })
    }

    pub(super) fn may_return(&mut self) -> Result<Effect, Error> {
        let start = self.cursor.position();
        let failure = if self.cursor.eat_word("error-pointer") {
            Failure::ErrorPointer
        } else if let Expr::Number(number) = self.expression()? {
            Failure::Value(number)
        } else {
            let error = self.cursor.error_since(start, "a failure is a constant");
            return Err(error.with_help("write `null`, a number such as `-1`, or `error-pointer`"));
        };
        let mut depends_on = None;
        if self.cursor.eat_word("depending") {
            self.cursor.expect_word("on")?;
            depends_on = Some(self.argument()?);
        }
        Ok(Effect::MayReturn { failure, depends_on })
    }

    pub(super) fn points(&mut self) -> Result<Effect, Error> {
        let target = self.target("a new pointer")?;
        self.cursor.expect_word("into")?;
        Ok(Effect::PointsInto { target, whole: self.argument()? })
    }

    pub(super) fn stores(&mut self) -> Result<Effect, Error> {
        let value = self.expression()?;
        self.cursor.expect_word("in")?;
        let start = self.cursor.position();
        match self.target("the place of a store")? {
            Target::Element { argument, index } => Ok(Effect::Stores { value, argument, index }),
            Target::Result => Err(self.cursor.error_since(start, "the result is given with `returns`")),
        }
    }

    pub(super) fn starts(&mut self) -> Result<Effect, Error> {
        let function = self.argument()?;
        self.cursor.expect("(")?;
        let argument = self.argument()?;
        self.cursor.expect(")")?;
        Ok(Effect::Starts { function, argument })
    }
}
