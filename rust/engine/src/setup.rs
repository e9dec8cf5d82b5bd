//! What the analyses of all functions share, and never change.

use crate::calls::Calls;
use crate::catalog::Catalog;
use crate::evidence::Scale;
use crate::options::Options;
use crate::plan::PlanKind;
use catapult_graph::Context;
use catapult_ir::{EntityId, Program};
use catapult_spec::Spec;
use serde::{Deserialize, Serialize};

/// Recursion among at most this many functions is unrolled twice; in larger cycles, once.
const LARGEST_UNROLLED_CYCLE: usize = 4;

/// Which pass over a recursive cycle an analysis belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Round {
    /// Calls within the cycle are unknown.
    First,
    /// Calls that close the cycle use the first round's summaries.
    Second,
}

/// Where the summary of a callee comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Supply {
    Unknown,
    Finished,
    FirstRound,
}

pub struct Setup<'a> {
    pub context: Context<'a>,
    pub catalog: Catalog<'a>,
    pub calls: Calls,
    pub plan: PlanKind,
    pub scale: Scale,
    /// Whether the summaries of functions that nothing uses get their paths.
    pub summarizes_unused: bool,
}

impl<'a> Setup<'a> {
    pub fn new(program: &'a Program, spec: &'a Spec, options: &Options) -> Self {
        let context = Context::new(program, spec);
        Setup {
            catalog: Catalog::new(spec, &context),
            calls: Calls::new(&context),
            context,
            plan: options.plan,
            scale: Scale::new(options.ignored_doubts, options.min_confidence),
            summarizes_unused: false,
        }
    }

    pub fn supply(&self, callee: EntityId, caller: EntityId, round: Round) -> Supply {
        let (rank, cycle) = (self.calls.rank[callee.0 as usize], &self.calls.cycle[caller.0 as usize]);
        let limit = if round == Round::First { cycle.start } else { self.calls.rank[caller.0 as usize] };
        match self.context.function(callee).and_then(|function| function.body.as_ref()) {
            _ if self.context.is_replaceable(callee) || self.context.is_described(callee) => Supply::Unknown,
            // Its summary was left empty, which would say that it never returns.
            _ if !self.calls.callers[callee.0 as usize].may_be_called => Supply::Unknown,
            Some(_) if rank < limit => Supply::Finished,
            Some(_) if round == Round::Second && cycle.contains(&rank) && cycle.len() <= LARGEST_UNROLLED_CYCLE => {
                Supply::FirstRound
            }
            _ => Supply::Unknown,
        }
    }
}
