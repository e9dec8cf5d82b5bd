//! The statements about sizes.

use super::Parser;
use crate::{Characters, Effect, Error, Size};

impl Parser<'_, '_> {
    pub(super) fn measures(&mut self) -> Result<Effect, Error> {
        Ok(match self.characters() {
            Characters::Narrow => Effect::Measures(self.argument()?),
            Characters::Wide => Effect::Size(Size::MeasuresWide(self.argument()?)),
        })
    }

    pub(super) fn characters(&mut self) -> Characters {
        let is_wide = !self.parameters.names.contains(&"wide") && self.cursor.eat_word("wide");
        if is_wide { Characters::Wide } else { Characters::Narrow }
    }

    /// The rest of a statement that begins with `verb`.
    pub(super) fn size(&mut self, verb: &str) -> Result<Size, Error> {
        Ok(match verb {
            "sizes" => {
                self.cursor.expect_word("result")?;
                Size::Block(self.bytes()?)
            }
            "spans" => Size::Spans { argument: self.argument()?, bytes: self.bytes()? },
            "ends" => {
                let (characters, place) = (self.characters(), self.place()?);
                self.cursor.expect_word("at")?;
                Size::Ends { place, characters, length: self.expression()? }
            }
            _ => Size::Inputs {
                to: if self.cursor.eat_word("result") { None } else { Some(self.arguments()?) },
                text: if self.cursor.eat_word("from") { Some(self.argument()?) } else { None },
            },
        })
    }
}
