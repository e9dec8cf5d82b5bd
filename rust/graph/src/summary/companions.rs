//! The numbers that go with a block in the caller's memory: a buffer's length or capacity, or the tag of a union.
//!
//! ```c
//! if (text->room == 0)    // not after a call that has put a block in text->bytes
//!     return NULL;
//! ```
//!
//! Cells are told one by one, and a limit may approximate each in its own way. This keeps them in step.

use super::Summarizer;
use super::writes::FinalCells;
use crate::effects::ObjectEffect;
use crate::memory::ghost::GHOSTS;
use crate::value::arms::arms;
use crate::value::flow::leaves;
use crate::value::{Values, flag};
use catapult_ir::{Op, Operand, Type};
use catapult_solver::Term;

/// How many cells with blocks are looked at.
const MOST_BLOCKS: usize = 3;
/// How many constants are tried as a tag.
const MOST_TAGS: usize = 2;

/// When `value` is a new block.
fn when_block(values: &mut Values, value: Term) -> Term {
    if !values.has(value, flag::POINTER) || !leaves(&values.terms, value).iter().any(|&leaf| values.is_block(leaf)) {
        return Term::FALSE;
    }
    arms(&mut values.terms, value).into_iter().flatten().fold(Term::FALSE, |any, arm| {
        let exists = if values.is_block(arm.base) { values.is_acquired(arm.base) } else { Term::FALSE };
        let here = values.terms.and(arm.when, exists);
        values.terms.or(any, here)
    })
}

impl Summarizer<'_, '_> {
    /// `contents` are what memory holds at the end, and `objects` what callers are told of that.
    pub(super) fn tie_companions(&mut self, contents: &[FinalCells], objects: &mut [(Term, ObjectEffect)]) {
        let mut cells = Vec::new();
        for (base, effect) in objects {
            let is_this = |known: &&FinalCells| !known.is_new && self.graph.memory.get(known.object).base == *base;
            let Some(known) = contents.iter().find(is_this) else { continue };
            for (offset, told) in effect.writes.iter_mut().filter(|write| write.0 < GHOSTS) {
                let width = self.graph.effects().values.terms.width(*told);
                let own =
                    known.cells.iter().find(|own| own.0 == *offset && self.graph.values.terms.width(own.1) == width);
                cells.extend(own.map(|own| ((known.object, own.0), own.1, told)));
            }
        }
        let told = &mut self.graph.exporter.effects.values;
        let blocks = cells.iter().map(|cell| (cell.0, cell.1, when_block(told, *cell.2)));
        let blocks: Vec<_> = blocks.filter(|block| block.2 != Term::FALSE).take(MOST_BLOCKS).collect();
        for (place, pointer, told_held) in blocks {
            let mut held = self.sizes_are_positive(pointer);
            held.push(when_block(&mut self.graph.values, pointer));
            for (cell, number, told) in &mut cells {
                let values = &self.graph.values;
                if self.graph.memory.go_together(place, *cell)
                    && self.graph.effects().values.terms.as_const(**told).is_none()
                    && !leaves(&values.terms, *number).iter().any(|&leaf| values.has(leaf, flag::POINTER))
                {
                    **told = self.tied(*number, &held, **told, told_held);
                }
            }
        }
    }

    /// `told`, with what is sure of `number` where the block is `held`: that it is one constant, or else that it is not zero.
    fn tied(&mut self, number: Term, held: &[Term], told: Term, told_held: Term) -> Term {
        let terms = &mut self.graph.values.terms;
        let (width, arms) = (terms.width(number), arms(terms, number).unwrap_or_default());
        let tags: Vec<u64> = arms.iter().filter_map(|arm| terms.as_const(arm.base)).filter(|&tag| tag != 0).collect();
        let mut never = |is: bool, constant| {
            let terms = &mut self.graph.values.terms;
            let constant = terms.constant(width, constant);
            let equal = terms.eq(number, constant);
            let test = if is { equal } else { terms.not(equal) };
            !self.may(&[held, &[test]].concat())
        };
        let tag = tags.into_iter().rev().take(MOST_TAGS).find(|&tag| never(false, tag));
        if tag.is_none() && !never(true, 0) {
            return told;
        }
        let terms = &mut self.graph.exporter.effects.values.terms;
        let is_wrong = if tag.is_some() { Term::TRUE } else { terms.is_zero(told) };
        let (when, right) = (terms.and(told_held, is_wrong), terms.constant(width, tag.unwrap_or(1)));
        terms.ite(when, right, told)
    }

    /// That the blocks which `pointer` may be were not asked for with a size of zero.
    fn sizes_are_positive(&mut self, pointer: Term) -> Vec<Term> {
        let values = &mut self.graph.values;
        let blocks = leaves(&values.terms, pointer).into_iter().filter(|&leaf| values.is_block(leaf));
        let makers = blocks.filter_map(|block| self.body.insts.get(values.trail(block).first()?.inst as usize));
        let arguments = makers.flat_map(|inst| match &inst.op {
            Op::Call(call) if inst.ty == Type::Pointer => &call.args[..],
            _ => &[],
        });
        let size = |operand| match operand {
            _ if self.body.type_of(operand, &self.function.params) != (Type::Int { bits: self.pointer_bits }) => None,
            Operand::Inst(inst) => self.registers[inst],
            Operand::Param(index) => self.params.get(index as usize).copied(),
            _ => None,
        };
        let sizes: Vec<Term> = arguments.filter_map(|argument| size(argument.value)).collect();
        let is_positive = |size| {
            let is_zero = values.terms.is_zero(size);
            values.terms.not(is_zero)
        };
        sizes.into_iter().map(is_positive).filter(|&fact| fact != Term::FALSE).collect()
    }
}
