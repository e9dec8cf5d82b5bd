//! The analysis of one function: graph, search, judgement, summary.

use crate::beliefs::{Belief, Beliefs};
use crate::calls::Callers;
use crate::census;
use crate::draft::Draft;
use crate::judge::{Brief, Judgement, judge, protocols};
use crate::outcome::Traffic;
use crate::result_checks::{Checked, ignored_statuses};
use crate::search::{Index, Scope, search};
use crate::setup::{Round, Setup, Supply};
use crate::summary::Summary;
use crate::tally::Tally;
use catapult_graph::{Binding, Effects, Graph, Oracle, OverBudget, build, build_traced};
use catapult_ir::EntityId;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Instant;

/// Limits on analyzing callees again for the functions that they are handed.
const MOST_VARIANTS: usize = 24;
const DEEPEST_VARIANT: u32 = 7;
const LARGEST_VARIANT: usize = 1500;

/// What a result rests on, besides the function itself.
#[derive(Default)]
pub struct Dependencies {
    /// The definitions that were read.
    pub definitions: BTreeSet<EntityId>,
    /// The callees that were asked about, and in which round.
    pub callees: BTreeSet<(EntityId, Round)>,
}

/// The summaries of the functions that are analyzed on their own.
pub trait Summaries {
    /// Analyzes the function, or waits for it, if need be.
    fn summary(&self, function: EntityId) -> Option<Arc<Summary>>;

    /// `None` unless it is at hand.
    fn peek(&self, function: EntityId) -> Option<Arc<Summary>>;
}

/// What a function's analysis has to report.
#[derive(Default, Serialize, Deserialize)]
pub struct Results {
    pub drafts: Vec<Draft>,
    pub cut: Option<CutReason>,
    /// Some claims below `high` were not judged, for lack of budget.
    pub has_skipped_doubted: bool,
    /// By the index of the rule.
    pub census: BTreeMap<u32, Traffic>,
    pub notes: protocols::Notes,
}

/// Why a function's analysis was cut short.
#[derive(Serialize, Deserialize)]
pub struct CutReason {
    pub text: String,
    pub is_panic: bool,
}

pub struct Analyzed {
    pub summary: Arc<Summary>,
    pub results: Results,
}

/// The analysis of a function, and of the variants of its callees that it needs.
pub struct Analyzer<'r, 'a> {
    setup: &'r Setup<'a>,
    summaries: &'r dyn Summaries,
    pub tally: Tally,
    pub dependencies: Dependencies,
    /// Whether the graph of the function itself keeps a trace.
    pub is_traced: bool,
    variants: FxHashMap<(EntityId, Vec<Binding>, Round), Option<Arc<Summary>>>,
    /// The function whose rank decides which summaries are finished.
    top: EntityId,
    depth: u32,
}

struct Callees<'c, 'r, 'a> {
    analyzer: &'c mut Analyzer<'r, 'a>,
    round: Round,
    wants_effects: bool,
    summaries: Vec<Arc<Summary>>,
    /// Time spent on other functions, or waiting for them.
    elsewhere: std::time::Duration,
}

impl Oracle for Callees<'_, '_, '_> {
    fn is_usually_tested(&self, callee: EntityId) -> bool {
        self.analyzer.setup.calls.checked[callee.0 as usize] > Checked::Seldom
    }

    fn wants_effects(&self) -> bool {
        self.wants_effects
    }

    fn effects(&mut self, callee: EntityId, bindings: &[Binding]) -> Option<(u32, Arc<Effects>)> {
        let analyzer = &mut *self.analyzer;
        analyzer.dependencies.callees.insert((callee, self.round));
        let supply = analyzer.setup.supply(callee, analyzer.top, self.round);
        let summary = match analyzer.summaries.peek(callee) {
            _ if supply == Supply::Unknown => None,
            Some(summary) if supply == Supply::Finished && bindings.is_empty() => Some(summary),
            _ => {
                let started = Instant::now();
                let summary = match supply {
                    Supply::FirstRound => analyzer.variant(callee, bindings, Round::First),
                    _ if bindings.is_empty() => analyzer.summaries.summary(callee),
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
    pub fn new(setup: &'r Setup<'a>, summaries: &'r dyn Summaries, function: EntityId) -> Self {
        let (tally, dependencies, variants) = Default::default();
        Analyzer { setup, summaries, tally, dependencies, is_traced: false, variants, top: function, depth: 0 }
    }

    pub fn analyze(&mut self) -> Result<Analyzed, OverBudget> {
        self.analyze_as(self.top, &[], Round::Second, self.setup.calls.callers[self.top.0 as usize])
    }

    fn variant(&mut self, callee: EntityId, bindings: &[Binding], round: Round) -> Option<Arc<Summary>> {
        let key = (callee, bindings.to_vec(), round);
        if let Some(known) = self.variants.get(&key) {
            return known.clone();
        }
        self.dependencies.definitions.insert(callee);
        let size = self.setup.context.function(callee)?.body.as_ref()?.insts.len();
        if self.variants.len() >= MOST_VARIANTS || self.depth >= DEEPEST_VARIANT || size > LARGEST_VARIANT {
            return None;
        }
        self.variants.insert(key.clone(), None);
        self.depth += 1;
        let analyzed = self.analyze_as(
            callee,
            bindings,
            round,
            Callers { is_used: true, may_be_called: true, has_callers: true, are_all_known: true, is_only_call: false },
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
        let context = &self.setup.context;
        let build = if self.is_traced && self.depth == 0 { build_traced } else { build };
        let may_be_called = self.setup.calls.callers[function.0 as usize].may_be_called;
        let wants_effects = may_be_called || self.depth > 0 || self.is_traced || self.setup.summarizes_unused;
        let mut callees =
            Callees { analyzer: self, round, wants_effects, summaries: Vec::new(), elsewhere: Default::default() };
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
        callers: Callers,
    ) -> Result<Analyzed, OverBudget> {
        let setup = self.setup;
        let (mut graph, callees) = self.graph(function, bindings, round)?;
        let started = Instant::now();
        self.tally.count("functions_coarse", u64::from(graph.is_coarse && self.depth == 0));
        // Before the search, which imports more or fewer of the callees' terms under each plan.
        let beliefs = callee_beliefs(setup, &graph, &callees);
        let believed = if callers.may_be_called { beliefs.export(&graph, callers) } else { Vec::new() };
        graph.check_sizes(callers.is_used);
        let index = Index::new(&graph);
        let indexed = Instant::now();
        let is_variant = self.depth > 0;
        let is_judged = round == Round::Second && setup.context.is_users(function);
        let review = protocols::review(setup.catalog.spec, &mut graph, callers, is_judged && !is_variant);
        let reviewed = Instant::now();
        let is_summarized = callers.may_be_called || setup.summarizes_unused;
        let scope = Scope {
            catalog: &setup.catalog,
            plan: setup.plan,
            index: &index,
            callees: &callees,
            is_judged,
            is_summarized,
        };
        let found = search(&scope, &mut graph, &mut self.tally);
        let searched = Instant::now();
        let Judgement { mut drafts, mut latent, cut, has_skipped_doubted } = match round {
            Round::First => Judgement::default(),
            Round::Second => {
                let brief = Brief {
                    catalog: &setup.catalog,
                    scale: setup.scale,
                    callers,
                    review: &review,
                    callees: &callees,
                    checked: &setup.calls.checked,
                };
                judge(&brief, &mut graph, beliefs, found.complete, &mut self.tally)
            }
        };
        // What only a variant shows is reported by the caller that it was made for.
        if is_variant {
            latent.extend(drafts.drain(..).map(crate::summary::Latent::unconditional));
        }
        let census =
            if is_judged && !is_variant { census::take(&setup.catalog, &graph, &callees) } else { BTreeMap::new() };
        self.dependencies.definitions.extend(graph.entities());
        let summary =
            Arc::new(Summary { effects: Arc::new(graph.into_effects()), paths: found.exported, latent, believed });
        self.tally.graph += indexed - started;
        self.tally.search += searched - reviewed;
        self.tally.judge += reviewed - indexed + searched.elapsed();
        Ok(Analyzed {
            summary,
            results: Results {
                drafts,
                cut: cut.map(|cut| CutReason { text: cut.into(), is_panic: false }),
                has_skipped_doubted,
                census,
                notes: review.notes,
            },
        })
    }
}

fn callee_beliefs(setup: &Setup, graph: &Graph, callees: &[Arc<Summary>]) -> Beliefs {
    let body = graph.body();
    let ignored = LazyCell::new(|| body.into_iter().flat_map(ignored_statuses).collect::<BTreeSet<u32>>());
    Beliefs::of_callees(graph, |index| {
        let site = &graph.sites[index];
        let is_lapse = setup.calls.checked[site.callee.0 as usize] > Checked::Seldom && ignored.contains(&site.inst);
        (&callees[site.handle as usize].believed, if is_lapse { Belief::IGNORED } else { Belief::NONE })
    })
}
