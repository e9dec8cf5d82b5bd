//! The analysis of one function: graph, search, judgement, summary.

use crate::draft::Draft;
use crate::judge::{Judgement, judge};
use crate::schedule::Run;
use crate::search::{Index, Scope, search};
use crate::summary::Summary;
use crate::tally::Tally;
use catapult_graph::{Binding, Effects, Graph, Oracle, OverBudget, build};
use catapult_ir::EntityId;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

/// Recursion among at most this many functions is unrolled twice; in larger cycles, once.
const LARGEST_UNROLLED_CYCLE: usize = 4;
/// Limits on analyzing callees again for the functions that they are handed.
const MOST_VARIANTS: usize = 24;
const DEEPEST_VARIANT: u32 = 7;
const LARGEST_VARIANT: usize = 1500;

/// What is known of a function's callers.
#[derive(Clone, Copy, Hash)]
pub struct Standing {
    /// The program calls it or takes its address.
    pub is_used: bool,
    /// Some caller gets its summary.
    pub has_callers: bool,
    pub knows_all_callers: bool,
}

/// What a result rests on, besides the function itself.
#[derive(Default)]
pub struct Dependencies {
    /// The definitions that were read.
    pub definitions: BTreeSet<EntityId>,
    /// The callees that were asked about, and in which round.
    pub callees: BTreeSet<(EntityId, Round)>,
}

/// Which pass over a recursive cycle an analysis belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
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

pub struct Analyzed {
    pub summary: Arc<Summary>,
    pub drafts: Vec<Draft>,
    pub cut: Option<&'static str>,
}

/// The analysis of a function, and of the variants of its callees that it needs.
pub struct Analyzer<'r, 'a> {
    run: &'r Run<'a>,
    pub tally: Tally,
    pub dependencies: Dependencies,
    variants: FxHashMap<(EntityId, Vec<Binding>, Round), Option<Arc<Summary>>>,
    /// The function whose rank decides which summaries are finished.
    top: EntityId,
    depth: u32,
}

struct Callees<'c, 'r, 'a> {
    analyzer: &'c mut Analyzer<'r, 'a>,
    round: Round,
    summaries: Vec<Arc<Summary>>,
    /// Time spent on other functions, or waiting for them.
    elsewhere: std::time::Duration,
}

impl Run<'_> {
    pub fn supply(&self, callee: EntityId, caller: EntityId, round: Round) -> Supply {
        let (rank, cycle) = (self.calls.rank[callee.0 as usize], &self.calls.cycle[caller.0 as usize]);
        let limit = if round == Round::First { cycle.start } else { self.calls.rank[caller.0 as usize] };
        match self.context.function(callee).and_then(|function| function.body.as_ref()) {
            _ if self.context.is_replaceable(callee) => Supply::Unknown,
            Some(_) if rank < limit => Supply::Finished,
            Some(_) if round == Round::Second && cycle.contains(&rank) && cycle.len() <= LARGEST_UNROLLED_CYCLE => {
                Supply::FirstRound
            }
            _ => Supply::Unknown,
        }
    }

    pub fn standing(&self, function: EntityId) -> Standing {
        let index = function.0 as usize;
        let is_system = self.context.function(function).is_some_and(|function| function.is_system);
        Standing {
            is_used: self.calls.is_used[index],
            has_callers: self.calls.has_callers[index],
            knows_all_callers: is_system || self.calls.knows_all_callers[index],
        }
    }
}

impl Oracle for Callees<'_, '_, '_> {
    fn is_usually_tested(&self, callee: EntityId) -> bool {
        self.analyzer.run.calls.is_usually_tested[callee.0 as usize]
    }

    fn effects(&mut self, callee: EntityId, bindings: &[Binding]) -> Option<(u32, Arc<Effects>)> {
        let analyzer = &mut *self.analyzer;
        analyzer.dependencies.callees.insert((callee, self.round));
        let supply = analyzer.run.supply(callee, analyzer.top, self.round);
        let summary = match analyzer.run.peek(callee) {
            _ if supply == Supply::Unknown => None,
            Some(summary) if supply == Supply::Finished && bindings.is_empty() => summary,
            _ => {
                let started = Instant::now();
                let summary = match supply {
                    Supply::FirstRound => analyzer.variant(callee, bindings, Round::First),
                    _ if bindings.is_empty() => analyzer.run.summary(callee),
                    _ => analyzer.variant(callee, bindings, self.round),
                };
                self.elsewhere += started.elapsed();
                summary
            }
        }?;
        self.summaries.push(summary.clone());
        Some((self.summaries.len() as u32 - 1, summary.effects.clone()))
    }
}

impl<'r, 'a> Analyzer<'r, 'a> {
    pub fn new(run: &'r Run<'a>, function: EntityId) -> Self {
        let (tally, dependencies, variants) = Default::default();
        Analyzer { run, tally, dependencies, variants, top: function, depth: 0 }
    }

    pub fn analyze(&mut self) -> Result<Analyzed, OverBudget> {
        self.analyze_as(self.top, &[], Round::Second, self.run.standing(self.top))
    }

    fn variant(&mut self, callee: EntityId, bindings: &[Binding], round: Round) -> Option<Arc<Summary>> {
        let key = (callee, bindings.to_vec(), round);
        if let Some(known) = self.variants.get(&key) {
            return known.clone();
        }
        self.dependencies.definitions.insert(callee);
        let size = self.run.context.function(callee)?.body.as_ref()?.insts.len();
        if self.variants.len() >= MOST_VARIANTS || self.depth >= DEEPEST_VARIANT || size > LARGEST_VARIANT {
            return None;
        }
        self.variants.insert(key.clone(), None);
        self.depth += 1;
        let analyzed = self.analyze_as(
            callee,
            bindings,
            round,
            Standing { is_used: true, has_callers: true, knows_all_callers: true },
        );
        self.depth -= 1;
        let summary = analyzed.ok().map(|analyzed| analyzed.summary);
        self.variants.insert(key, summary.clone());
        summary
    }

    /// Builds a graph, and returns it with the summaries of its sites.
    pub fn graph(
        &mut self,
        function: EntityId,
        bindings: &[Binding],
        round: Round,
    ) -> Result<(Graph<'r>, Vec<Arc<Summary>>), OverBudget> {
        let started = Instant::now();
        let context = &self.run.context;
        let mut callees = Callees { analyzer: self, round, summaries: Vec::new(), elsewhere: Default::default() };
        let graph = build(context, function, bindings, &mut callees);
        let Callees { summaries, elsewhere, .. } = callees;
        self.tally.graph += started.elapsed().saturating_sub(elsewhere);
        Ok((graph?, summaries))
    }

    fn analyze_as(
        &mut self,
        function: EntityId,
        bindings: &[Binding],
        round: Round,
        standing: Standing,
    ) -> Result<Analyzed, OverBudget> {
        let run = self.run;
        let (mut graph, callees) = self.graph(function, bindings, round)?;
        let started = Instant::now();
        let index = Index::new(&graph);
        let indexed = Instant::now();
        let is_variant = self.depth > 0;
        let is_judged =
            round == Round::Second && run.context.function(function).is_some_and(|function| !function.is_system);
        let is_summarized = standing.is_used || run.summarizes_unused;
        let scope =
            Scope { catalog: &run.catalog, plan: run.plan, index: &index, callees: &callees, is_judged, is_summarized };
        let found = search(&scope, &mut graph, &mut self.tally);
        let searched = Instant::now();
        let Judgement { mut drafts, mut latent, cut } = match round {
            Round::First => Judgement::default(),
            Round::Second => judge(&run.catalog, &mut graph, standing, found.complete, &callees, &mut self.tally),
        };
        // What only a variant shows is reported by the caller that it was made for.
        if is_variant {
            latent.extend(drafts.drain(..).map(crate::summary::Latent::unconditional));
        }
        self.dependencies.definitions.extend(graph.entities());
        let summary = Arc::new(Summary { effects: Arc::new(graph.into_effects()), paths: found.exported, latent });
        self.tally.graph += indexed - started;
        self.tally.search += searched - indexed;
        self.tally.judge += searched.elapsed();
        Ok(Analyzed { summary, drafts, cut })
    }
}
