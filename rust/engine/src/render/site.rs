//! An instruction as the source has it.

use super::quoted;
use crate::draft::Outcome;
use catapult_ir::{Author, BlockId, Body, EntityId, Inst, Op, Operand, Predicate, Type};

/// How many blocks back the test that leads to an instruction is looked for.
const FARTHEST_BRANCH: usize = 8;

#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub function: EntityId,
    pub body: &'a Body,
    pub inst: &'a Inst,
    pub index: u32,
}

impl<'a> Site<'a> {
    /// The nearest test of the user's that has to come out one way for this instruction to run.
    pub fn deciding_branch(self) -> Option<(Site<'a>, Outcome)> {
        let blocks = &self.body.blocks;
        let mut block = BlockId(blocks.iter().position(|block| (block.start..block.end).contains(&self.index))? as u32);
        for _ in 0..FARTHEST_BRANCH {
            let mut ways = (0..).zip(blocks).filter_map(|(id, from)| {
                let site = Site { inst: &self.body.insts[from.end as usize - 1], index: from.end - 1, ..self };
                Some((BlockId(id), site, site.way_to(block)?))
            });
            let (from, site, outcome) = ways.next().filter(|_| ways.next().is_none())?;
            if let Some(outcome) = outcome.filter(|_| site.inst.author == Author::User && site.text().is_some()) {
                return Some((site, outcome));
            }
            block = from;
        }
        None
    }

    /// Whether this terminator leads to `target`, and by which outcome if it has one to tell.
    fn way_to(self, target: BlockId) -> Option<Option<Outcome>> {
        match &self.inst.op {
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
            (Outcome::Holds(holds), None) if self.inst.author == Author::Macro => {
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
        let zero = match self.inst.op {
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

    pub fn text(self) -> Option<&'a str> {
        self.body.texts.get(self.inst.text? as usize).map(String::as_str)
    }
}
