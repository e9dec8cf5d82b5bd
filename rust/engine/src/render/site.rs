//! An instruction as the source has it.

use super::quoted;
use crate::draft::Outcome;
use crate::outcome::Place;
use catapult_graph::{Context, Frame, Subject};
use catapult_ir::{Author, BlockId, Body, Call, EntityId, Inst, Loc, Op, Operand, Param, Predicate, SymbolId, Type};

/// How many blocks back the test that leads to an instruction is looked for.
const FARTHEST_BRANCH: usize = 8;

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
        let function = context.program.find(frame.function)?;
        let body = context.function(function)?.body.as_ref()?;
        ((frame.inst as usize) < body.insts.len()).then_some(Site { context, function, body, index: frame.inst })
    }

    pub fn frame(self) -> Frame {
        Frame { function: self.context.program.entity(self.function).key, inst: self.index }
    }

    pub fn is_users(self) -> bool {
        self.context.function(self.function).is_some_and(|function| !function.is_system)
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

    pub fn place(self) -> Place {
        place_in(self.context, self.function, self.inst().loc)
    }

    pub fn params(self) -> &'a [Param] {
        self.context.function(self.function).map_or(&[], |function| &function.params)
    }

    pub fn resolve(self, symbol: SymbolId) -> EntityId {
        self.context.program.resolve(self.context.program.entity(self.function).unit, symbol)
    }

    /// The instruction that yields an operand.
    pub fn definition(self, operand: Operand) -> Option<Site<'a>> {
        if let Operand::Inst(id) = operand { Some(self.at(id.0)) } else { None }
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

    /// Whether this call leads to the function of `next` with nothing between, such as code from a system header.
    pub fn calls(self, next: Site) -> bool {
        match self.direct_callee() {
            Some(callee) => callee == next.function,
            None => self.call().is_some_and(|call| call.args.len() == next.params().len()),
        }
    }

    /// The nearest test of the user's that has to come out one way for this instruction to run.
    pub fn deciding_branch(self) -> Option<(Site<'a>, Outcome)> {
        let blocks = &self.body.blocks;
        let mut block = BlockId(blocks.iter().position(|block| (block.start..block.end).contains(&self.index))? as u32);
        for _ in 0..FARTHEST_BRANCH {
            let mut ways = (0..).zip(blocks).filter_map(|(id, from)| {
                let site = self.at(from.end - 1);
                Some((BlockId(id), site, site.way_to(block)?))
            });
            let (from, site, outcome) = ways.next().filter(|_| ways.next().is_none())?;
            if let Some(outcome) = outcome.filter(|_| site.inst().author == Author::User && site.text().is_some()) {
                return Some((site, outcome));
            }
            block = from;
        }
        None
    }

    /// Whether this terminator leads to `target`, and by which outcome if it has one to tell.
    fn way_to(self, target: BlockId) -> Option<Option<Outcome>> {
        match &self.inst().op {
            Op::Jump(next) => (*next == target).then_some(None),
            Op::AfterCall { normal, unwind } => [*normal, *unwind].contains(&target).then_some(None),
            Op::JumpAny(targets) => targets.contains(&target).then_some(None),
            Op::Branch { then, otherwise, .. } => {
                [*then, *otherwise].contains(&target).then_some(Some(Outcome::Holds(*then == target)))
            }
            Op::Switch { cases, default, .. } => match cases.iter().find(|case| case.1 == target) {
                Some(&(number, _)) => Some(i32::try_from(number).ok().map(|number| Outcome::Case(Some(number.into())))),
                None => (*default == target).then_some(Some(Outcome::Case(None))),
            },
            _ => None,
        }
    }

    pub fn outcome_words(self, outcome: Outcome) -> String {
        match (outcome, self.text().map(quoted)) {
            (Outcome::Holds(holds), Some(condition)) => format!("{condition} is {}", self.truth(holds)),
            (Outcome::Holds(holds), None) if self.inst().author == Author::Macro => {
                format!("a test in this macro is {holds}")
            }
            (Outcome::Holds(holds), None) => format!("this condition is {holds}"),
            (Outcome::Case(Some(number)), condition) => {
                format!("{} is {number}", condition.as_deref().unwrap_or("the value of this switch"))
            }
            (Outcome::Case(None), _) => "this switch takes its default".into(),
        }
    }

    /// How a branch's condition comes out, in words that suit a bare pointer or number too.
    fn truth(self, holds: bool) -> &'static str {
        let is_bare = self.text().is_some_and(|text| !text.replace("->", "").contains(['=', '<', '>', '!', '&', '|']));
        let zero = match self.inst().op {
            Op::Branch { condition: Operand::Inst(id), .. } if is_bare => match self.body.insts[id.0 as usize].op {
                Op::Compare { predicate: Predicate::Ne, right: Operand::Constant { ty, value: 0 }, .. } => Some(ty),
                _ => None,
            },
            _ => None,
        };
        match (zero, holds) {
            (Some(Type::Pointer), true) => "not null",
            (Some(Type::Pointer), false) => "null",
            (Some(_), true) => "not 0",
            (Some(_), false) => "0",
            (None, true) => "true",
            (None, false) => "false",
        }
    }
}
