//! The statements about sizes.

use super::Parser;
use crate::syntax::condition::characters;
use crate::{Error, Size};

impl Parser<'_, '_> {
    /// The rest of a statement that begins with `verb`.
    pub(super) fn size(&mut self, verb: &str) -> Result<Size, Error> {
        Ok(match verb {
            "sizes" => {
                self.cursor.expect_word("result")?;
                Size::Block(self.bytes()?)
            }
            "spans" => Size::Spans { argument: self.argument()?, bytes: self.bytes()? },
            "measures" => Size::Measures { characters: characters(self.cursor), argument: self.argument()? },
            "ends" => {
                let (characters, place) = (characters(self.cursor), self.place()?);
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
