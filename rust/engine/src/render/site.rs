//! An instruction as the source has it.

use crate::outcome::Place;
use catapult_graph::{Context, Frame, Subject};
use catapult_ir::{Body, Call, EntityId, Inst, InstId, Loc, Op, Operand, Param, ParamRole, SymbolId};
use catapult_spec::Model;

#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub context: &'a Context<'a>,
    pub function: EntityId,
    pub body: &'a Body,
    pub index: u32,
}

/// With no line in `loc`, the place of the function itself.
pub fn place_in(context: &Context, function: EntityId, loc: Loc) -> Place {
    let (unit, symbol) = (context.program.unit_of(function), context.program.symbol(function));
    let loc = if loc.line == 0 { symbol.loc } else { loc };
    let file = unit.files.get(loc.file as usize).filter(|_| loc.line != 0).map_or(&unit.source, |file| &file.path);
    Place { file: file.clone(), line: loc.line, column: loc.column, function: symbol.display.clone() }
}

/// The frames that lie in the user's own code.
pub fn user_sites<'a>(context: &'a Context<'a>, trail: &[Frame]) -> Vec<Site<'a>> {
    trail.iter().filter_map(|&frame| Site::of(context, frame)).filter(|site| site.is_users()).collect()
}

impl<'a> Site<'a> {
    pub fn of(context: &'a Context<'a>, frame: Frame) -> Option<Site<'a>> {
        let entry = Site::entry(context, context.program.find(frame.function)?)?;
        ((frame.inst as usize) < entry.body.insts.len()).then(|| entry.at(frame.inst))
    }

    /// The first instruction of a function that has a body.
    pub fn entry(context: &'a Context<'a>, function: EntityId) -> Option<Site<'a>> {
        Some(Site { context, function, body: context.function(function)?.body.as_ref()?, index: 0 })
    }

    /// Every instruction of the same function.
    pub fn all(self) -> impl Iterator<Item = Site<'a>> {
        (0..self.body.insts.len() as u32).map(move |index| self.at(index))
    }

    pub fn frame(self) -> Frame {
        Frame { function: self.context.program.entity(self.function).key, inst: self.index }
    }

    pub fn is_users(self) -> bool {
        self.context.is_users(self.function)
    }

    /// Another instruction of the same function.
    pub fn at(self, index: u32) -> Site<'a> {
        Site { index, ..self }
    }

    pub fn inst(self) -> &'a Inst {
        &self.body.insts[self.index as usize]
    }

    pub fn op(self) -> &'a Op {
        &self.inst().op
    }

    pub fn text(self) -> Option<&'a str> {
        self.body.texts.get(self.inst().text? as usize).map(String::as_str)
    }

    /// The macro or the pointer that the user wrote for a call, a test or a `return`.
    pub fn written(self) -> Option<&'a str> {
        self.body.written(self.inst())
    }

    /// For a call in a long macro, as in `list.h:40`.
    pub fn line_in_macro(self) -> Option<&'a str> {
        self.body.line_in_macro(self.inst())
    }

    pub fn place(self) -> Place {
        place_in(self.context, self.function, self.inst().loc)
    }

    pub fn params(self) -> &'a [Param] {
        self.context.function(self.function).map_or(&[], |function| &function.params)
    }

    pub fn resolve(self, symbol: SymbolId) -> EntityId {
        self.context.resolve_in(self.function, symbol)
    }

    /// The instruction that yields an operand.
    pub fn definition(self, operand: Operand) -> Option<Site<'a>> {
        if let Operand::Inst(id) = operand { Some(self.at(id.0)) } else { None }
    }

    /// The operand that stands for what this instruction yields.
    pub fn result(self) -> Operand {
        Operand::Inst(InstId(self.index))
    }

    /// Whether the function may return this operand.
    pub fn returns(self, operand: Operand) -> bool {
        self.all().any(|site| matches!(*site.op(), Op::Return(Some(value)) if self.roots(value).contains(&operand)))
    }

    /// Whether an operand is the address of a local that stays in memory.
    pub fn is_local(self, operand: Operand) -> bool {
        matches!(self.definition(operand).map(Site::op), Some(Op::Local { .. }))
    }

    pub fn operand(self, subject: Subject) -> Option<Operand> {
        let Subject::Operand(position) = subject else { return None };
        let mut operands = Vec::new();
        self.op().visit_operands(|operand| operands.push(operand));
        operands.get(usize::from(position)).copied()
    }

    pub fn call(self) -> Option<&'a Call> {
        if let Op::Call(call) = self.op() { Some(call) } else { None }
    }

    pub fn direct_callee(self) -> Option<EntityId> {
        if let Operand::Address { symbol, .. } = self.call()?.callee { Some(self.resolve(symbol)) } else { None }
    }

    /// Whether this call leads straight to the function of `next`, and not by way of code from a system header.
    pub fn calls(self, next: Site) -> bool {
        match self.direct_callee() {
            Some(callee) => callee == next.function,
            None => self.call().is_some_and(|call| call.args.len() == next.params().len()),
        }
    }

    /// The object of a call to a method.
    pub fn receiver(self) -> Option<Operand> {
        let first = self.context.function(self.direct_callee()?)?.params.first()?;
        Some(self.call()?.args.first().filter(|_| first.role == ParamRole::This)?.value)
    }

    /// The function that is called, also through a pointer that only ever holds one.
    pub fn callee(self) -> Option<EntityId> {
        self.context.callee(self.function, self.call()?.callee)
    }

    /// The model that stands for this call.
    pub fn model(self) -> Option<&'a Model> {
        self.context.model(self.callee()?, self.call()?.args.len())
    }

    /// Whether the compiler made this call, from one variant of a constructor or destructor to another.
    pub fn is_forwarding_to(self, next: Site) -> bool {
        let [own, other] = [self, next].map(|site| place_in(site.context, site.function, Loc::default()));
        self.function != next.function && own == other
    }
}

impl PartialEq for Site<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.function, self.index) == (other.function, other.index)
    }
}
