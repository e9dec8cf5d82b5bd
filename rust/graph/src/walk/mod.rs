//! Walking a body block by block: splitting paths and joining them again.

mod branch;
mod loops;
mod widen;

use crate::calls;
use crate::calls::noreturn;
use crate::cfg::Item;
use crate::eval::sizes;
use crate::eval::ways_out::{Departure, ReturnStatement, WaysOut};
use crate::eval::{Evaluator, Iteration, inst, lifetime};
use crate::graph::Point;
use crate::table::Table;
use catapult_ir::{BlockId, InstId, Op};
use catapult_solver::Term;
use catapult_spec::Use;
use loops::ActiveLoop;
use smallvec::SmallVec;

/// A path on its way to a block.
#[derive(Clone)]
pub(crate) struct Arrival {
    point: Point,
    phis: SmallVec<[Term; 2]>,
    /// The moment it set out.
    moment: u32,
}

/// The work that any function may take, and what each of its instructions adds.
const BASE_BUDGET: u64 = 400_000;
const BUDGET_PER_INSTRUCTION: u64 = 40;

/// The function needs more work than its size warrants.
#[derive(Debug)]
pub struct OverBudget;

pub(crate) struct Walker<'a, 'o> {
    eval: Evaluator<'a, 'o>,
    arrivals: Table<BlockId, Vec<Arrival>>,
    was_visited: Table<BlockId, bool>,
    /// The loops around the current block, outermost first.
    active: Vec<ActiveLoop>,
    ways_out: WaysOut,
    budget: u64,
}

/// Evaluates the whole body.
pub(crate) fn walk<'a, 'o>(mut eval: Evaluator<'a, 'o>) -> Result<(Evaluator<'a, 'o>, WaysOut), OverBudget> {
    noreturn::find_fatal_blocks(&mut eval);
    let (body, cfg) = (eval.body, eval.cfg);
    let mut arrivals = Table::filled(Vec::new(), body.blocks.len());
    arrivals[BlockId(0)].push(Arrival { point: eval.at.clone(), phis: SmallVec::new(), moment: 0 });
    let mut walker = Walker {
        eval,
        arrivals,
        was_visited: Table::filled(false, body.blocks.len()),
        active: Vec::new(),
        ways_out: WaysOut::default(),
        budget: BASE_BUDGET + BUDGET_PER_INSTRUCTION * body.insts.len() as u64,
    };
    walker.run_items(&cfg.items)?;
    lifetime::note_dangling_results(&mut walker.eval, &walker.ways_out);
    Ok((walker.eval, walker.ways_out))
}

impl Walker<'_, '_> {
    /// False when the path ends here.
    fn step(&mut self) -> bool {
        match &self.eval.current().op {
            Op::Call(call) => {
                let returned = calls::run_call(&mut self.eval, call);
                self.propagate_exceptions();
                return calls::join_results(&mut self.eval, &returned);
            }
            Op::ReturnStatement { value } => {
                let eval = &mut self.eval;
                let value = value.map(|value| eval.value(value));
                value.into_iter().for_each(|value| eval.emit_use(value, Use::Returned));
                value.into_iter().for_each(|value| calls::reference::note_returned(eval, value));
                self.ways_out.statements.push(ReturnStatement {
                    guard: eval.at.guard,
                    value,
                    inst: eval.inst,
                    moment: eval.moment,
                });
            }
            _ => inst::run_inst(&mut self.eval),
        }
        true
    }

    fn check_budget(&self) -> Result<(), OverBudget> {
        let work = self.eval.graph.values.terms.len() as u64
            + self.eval.graph.memory.work / 2
            + u64::from(self.eval.moment) / 2;
        if work > self.budget { Err(OverBudget) } else { Ok(()) }
    }

    fn run_items(&mut self, items: &[Item]) -> Result<(), OverBudget> {
        items.iter().try_for_each(|item| match *item {
            Item::Block(block) => self.run_block(block),
            Item::Loop(id) => self.run_loop(id),
        })
    }

    /// Joins the paths that have arrived at `block` into one.
    fn gather(&mut self, block: BlockId) -> Option<Arrival> {
        let mut arrivals = std::mem::take(&mut self.arrivals[block]);
        if arrivals.len() <= 1 {
            return arrivals.pop();
        }
        let points: SmallVec<[&Point; 4]> = arrivals.iter().map(|arrival| &arrival.point).collect();
        let (point, choice) = self.eval.graph.join(&points);
        let count = arrivals.iter().map(|arrival| arrival.phis.len()).min().unwrap_or(0);
        let phis = (0..count)
            .filter_map(|phi| self.eval.graph.select(&choice, arrivals.iter().map(|arrival| Some(arrival.phis[phi]))))
            .collect();
        Some(Arrival { point, phis, moment: self.eval.moment })
    }

    fn run_block(&mut self, block: BlockId) -> Result<(), OverBudget> {
        let Some(arrival) = self.gather(block) else { return Ok(()) };
        let range = self.eval.body.blocks[block.0 as usize];
        let was_visited = std::mem::replace(&mut self.was_visited[block], true);
        self.eval.iteration = Iteration {
            is_header: self.active.last().is_some_and(|inner| self.eval.cfg.loops[inner.id].header == block),
            is_first: self.active.iter().any(|active| active.is_first_pass),
            is_widened: was_visited && self.active.iter().any(|active| active.is_doubtful),
        };
        self.eval.at = arrival.point;
        self.eval.block = block;
        self.eval.graph.guards.visits.push((block, self.eval.at.guard, self.eval.moment));
        for (inst, &value) in (range.start..).map(InstId).zip(&arrival.phis) {
            self.eval.registers[inst] = Some(value);
            self.trace(inst);
        }
        let around = self.active.last().map(|inner| (inner.id, inner.is_first_pass));
        sizes::note_block(&mut self.eval, around);
        for inst in range.start + arrival.phis.len() as u32..range.end {
            (self.eval.inst, self.eval.graph.inst) = (InstId(inst), InstId(inst));
            self.eval.moment += 1;
            self.eval.operands.clear();
            self.check_budget()?;
            lifetime::cross_scopes(&mut self.eval);
            if inst + 1 == range.end {
                self.trace(InstId(inst));
                self.run_terminator();
                break;
            }
            let start = (self.eval.at.guard, self.eval.moment);
            let goes_on = self.step();
            sizes::note_inst(&mut self.eval, start, around.map(|around| around.0));
            self.trace(InstId(inst));
            if !goes_on {
                break;
            }
        }
        Ok(())
    }

    fn trace(&mut self, inst: InstId) {
        let eval = &mut self.eval;
        eval.graph.trace_step(inst.0, eval.at.guard, eval.moment, eval.registers[inst]);
    }

    fn propagate_exceptions(&mut self) {
        if self.eval.calls.thrown.is_empty() {
            return;
        }
        let is_last_call = self.eval.is_last_call();
        for point in std::mem::take(&mut self.eval.calls.thrown) {
            match self.eval.body.terminator(self.eval.block) {
                Op::AfterCall { unwind, .. } if is_last_call => {
                    self.eval.at = point;
                    self.go_to(*unwind);
                }
                _ => self.depart(point, None, true),
            }
        }
    }

    fn depart(&mut self, point: Point, value: Option<Term>, is_exception: bool) {
        if !is_exception {
            calls::note_handed_out(&mut self.eval);
        }
        self.ways_out.departures.push(Departure {
            point,
            value,
            inst: self.eval.inst,
            moment: self.eval.moment,
            is_exception,
        });
    }

    fn go_to(&mut self, target: BlockId) {
        let operands = self.eval.cfg.phi_operands(self.eval.block, target);
        let phis = operands.iter().map(|&operand| self.eval.pinned_value(operand)).collect();
        self.note_loop_exit(target);
        self.arrivals[target].push(Arrival { point: self.eval.at.clone(), phis, moment: self.eval.moment });
    }
}
