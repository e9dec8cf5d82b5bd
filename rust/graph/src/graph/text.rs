//! The text of strings. For taint it is a ghost cell of the object that holds the characters.

use super::{Graph, Point};
use crate::memory::ghost::Ghost;
use crate::memory::{Class, ObjectId};
use crate::value::Provenance;
use catapult_ir::Piece;
use catapult_solver::Term;

impl<'a> Graph<'a> {
    /// The bytes of a constant without the zeros, so that wide strings are read too.
    pub(crate) fn constant_text(&self, object: ObjectId) -> Option<impl Iterator<Item = u8> + use<'a>> {
        let Class::Constant(entity) = self.memory.get(object).class else { return None };
        let pieces = &self.context.variable(entity)?.initializer.as_ref()?.pieces;
        let bytes = pieces.iter().flat_map(|(_, piece)| if let Piece::Bytes(bytes) = piece { &bytes[..] } else { &[] });
        Some(bytes.copied().filter(|&byte| byte != 0))
    }

    /// Stands for the characters at `address + offset`. Constant text is 0.
    pub(crate) fn text(&mut self, at: &Point, address: Term, offset: i64) -> Term {
        let targets = self.targets(at.guard, address);
        let text = self.choose(&targets, |graph, target| {
            let cell = Ghost::Text.cell(target.offset + offset);
            let object = graph.memory.get(target.object);
            let is_own = object.cells.contains(&(cell, 8)) || matches!(object.class, Class::Incoming(_));
            graph.memory.read(
                &mut graph.values,
                &at.state,
                target.object,
                if is_own { cell } else { Ghost::Text.cell(0) },
                8,
            )
        });
        text.unwrap_or_else(|| self.values.terms.constant(64, 0))
    }

    pub(crate) fn set_text(&mut self, at: &mut Point, address: Term, offset: i64, text: Term, when: Term) {
        for target in self.targets_to_change(at.guard, address, when) {
            let cell = Ghost::Text.cell(target.offset + offset);
            let mut text = text;
            if target.index.is_some() {
                let before = self.memory.read(&mut self.values, &at.state, target.object, cell, 8);
                text = self.mix_texts(before, text);
            }
            self.memory.write(&self.values, &mut at.state, target.object, cell, text, target.when);
        }
    }

    /// Text that is made of both.
    pub(crate) fn mix_texts(&mut self, first: Term, second: Term) -> Term {
        let is_plain = |text| {
            self.values.terms.as_const(text).is_some() || self.values.provenance(text) == Some(Provenance::Hidden)
        };
        if is_plain(first) || is_plain(second) {
            return if is_plain(first) { second } else { first };
        }
        let either = self.values.presumed(1, Provenance::External, 0, None);
        self.values.terms.ite(either, first, second)
    }
}
