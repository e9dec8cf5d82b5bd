//! Analyzing a whole program: callees first, in parallel, each function on its own.

use crate::cache::{Cache, Record, Records};
use crate::function::{Analyzer, CutReason, Results, Summaries};
use crate::judge::protocols;
use crate::options::Options;
use crate::outcome::{Analysis, Cut, Place};
use crate::render::Renderer;
use crate::setup::Setup;
use crate::shelf::Shelf;
use crate::summary::Summary;
use crate::tally::Tally;
use crate::{blind_spots, why};
use catapult_ir::{EntityId, Program};
use catapult_spec::Spec;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Once, OnceLock};

/// Reads of memory and imports of terms recurse, within budgets of their own.
const STACK_BYTES: usize = 128 << 20;

/// What is kept of one function once it is analyzed.
struct Done {
    results: Results,
    record: Option<Record>,
    /// `None` if it came from the cache.
    tally: Option<Tally>,
}

/// One analysis of a program, as far as it has got.
pub struct Run<'a> {
    pub setup: Setup<'a>,
    cache: Option<Cache>,
    finished: Vec<OnceLock<Box<Done>>>,
    shelf: Shelf,
}

/// Never panics: a fault in one function becomes a [`Cut`].
pub fn analyze(program: &Program, spec: &Spec, options: &Options) -> Analysis {
    let analysis = in_pool(options.threads, || {
        let run = Run::new(Setup::new(program, spec, options), options.cache);
        run.finish_all(options);
        if let Some(cache) = &run.cache {
            cache.save(&run);
        }
        let mut analysis = run.conclude();
        let failed = run.setup.context.failed_passes;
        analysis.stats.counters.extend((failed > 0).then(|| ("passes_failed".into(), failed)));
        let has_skipped_doubted = &|function: EntityId| {
            run.finished[function.0 as usize].get().is_some_and(|finished| finished.results.has_skipped_doubted)
        };
        let finished = why::Finished { setup: &run.setup, summaries: &run, analysis: &analysis, has_skipped_doubted };
        let answers = options.questions.iter().flat_map(|line| why::answer(finished, line)).collect();
        if options.finds_blind_spots {
            analysis.blind_spots = blind_spots::find(finished);
        }
        Analysis { answers, ..analysis }
    });
    analysis.unwrap_or_else(|reason| {
        let file = program.units.first().map(|unit| unit.source.clone()).unwrap_or_default();
        let mut analysis = Analysis::default();
        analysis.cuts.push(Cut { place: Place { file, ..Default::default() }, reason, is_panic: true });
        analysis
    })
}

pub fn in_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T, String> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    pool.map_err(|error| format!("no thread could be started: {error}"))?.install(|| guarded(work))
}

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Turns a panic into its message, without the default hook's output.
fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static QUIETEN: Once = Once::new();
    QUIETEN.call_once(|| {
        let others = std::panic::take_hook();
        let is_wanted = std::env::var_os("RUST_BACKTRACE").is_some();
        std::panic::set_hook(Box::new(move |panic| {
            if is_wanted || !IS_GUARDED.get() {
                others(panic);
            }
        }));
    });
    let was_guarded = IS_GUARDED.replace(true);
    let result = catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(was_guarded);
    result.map_err(|panic| {
        let message =
            panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref::<&str>().copied());
        format!("Catapult failed with an internal error ({})", message.unwrap_or("no message"))
    })
}

impl<'a> Run<'a> {
    pub fn new(setup: Setup<'a>, cache: Option<&Path>) -> Self {
        let finished = setup.context.program.entities.iter().map(|_| OnceLock::new()).collect();
        let shelf = Shelf::new(setup.context.program.entities.len());
        Run { cache: cache.map(|path| Cache::open(path, &setup)), setup, finished, shelf }
    }

    /// A finished run without a cache, in which the functions that nothing calls have whole summaries too.
    pub fn summarizing_all(program: &'a Program, spec: &'a Spec) -> Self {
        let options = Options::default();
        let run = Run::new(Setup { summarizes_unused: true, ..Setup::new(program, spec, &options) }, None);
        run.finish_all(&options);
        run
    }

    /// Threads take functions in an order that seldom makes one wait. A function only ever waits
    /// for one of lower rank, so they cannot deadlock.
    pub fn finish_all(&self, options: &Options) {
        let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let schedule = &self.setup.calls.schedule;
        rayon::broadcast(|_| {
            while let Some(&function) = schedule.get(next.fetch_add(1, Ordering::Relaxed)) {
                self.finish(function);
                let done = done.fetch_add(1, Ordering::Relaxed) + 1;
                options.progress.into_iter().for_each(|progress| progress(done, schedule.len()));
            }
        });
    }

    fn finish(&self, function: EntityId) -> &Done {
        self.finished[function.0 as usize].get_or_init(|| {
            Box::new(match self.cache.as_ref().and_then(|cache| cache.reuse(self, function)) {
                Some((record, results)) => Done { results, record: Some(record), tally: None },
                None => self.analyze(function),
            })
        })
    }

    fn analyze(&self, function: EntityId) -> Done {
        let mut analyzer = Analyzer::new(&self.setup, self, function);
        let cut = |text, is_panic| (None, Results { cut: Some(CutReason { text, is_panic }), ..Results::default() });
        let (summary, results) = match guarded(|| analyzer.analyze()) {
            Ok(Ok(analyzed)) => (Some(analyzed.summary), analyzed.results),
            Ok(Err(_)) => cut("its graph is larger than the budget allows".into(), false),
            Err(reason) => cut(reason, true),
        };
        let record = self
            .cache
            .as_ref()
            .map(|cache| cache.record(self, function, &analyzer.dependencies, summary.as_deref(), &results));
        summary.into_iter().for_each(|summary| self.shelf.put(function, summary, record.is_some()));
        Done { results, record, tally: Some(analyzer.tally) }
    }

    fn conclude(&self) -> Analysis {
        let renderer = Renderer::new(&self.setup.context, self.setup.catalog.spec);
        let mut analysis = Analysis::default();
        let (mut drafts, mut notes) = (Vec::new(), Vec::new());
        for &function in &self.setup.calls.schedule {
            let Done { results, tally, .. } = self.finish(function);
            drafts.extend(&results.drafts);
            notes.push(&results.notes);
            let cut = results.cut.iter().map(|reason| Cut {
                place: renderer.place_of(function),
                reason: reason.text.clone(),
                is_panic: reason.is_panic,
            });
            analysis.cuts.extend(cut);
            for (&rule, &traffic) in &results.census {
                let rule = &self.setup.catalog.spec.rules[rule as usize];
                *analysis.census.entry(rule.id.clone()).or_default() += traffic;
                for (what, count) in [("released", traffic.released), ("followed", traffic.followed)] {
                    let name = format!("{}_{what}", rule.id.replace('-', "_"));
                    *analysis.stats.counters.entry(name).or_default() += u64::from(count);
                }
            }
            match tally {
                Some(tally) => tally.add_to(&mut analysis.stats),
                None => analysis.stats.functions_from_cache += 1,
            }
        }
        analysis.stats.functions = self.setup.calls.schedule.len() as u64;
        analysis.stats.functions_cut = analysis.cuts.len() as u64;
        analysis.cuts.sort();
        analysis.cuts.dedup();
        let drafts = protocols::settle(&self.setup.context, self.setup.scale, &notes, drafts);
        analysis.findings = renderer.findings(&drafts.iter().map(AsRef::as_ref).collect::<Vec<_>>());
        crate::omissions::add(&self.setup, &mut analysis.findings);
        for doubt in analysis.findings.iter().flat_map(|finding| &finding.doubts) {
            *analysis.stats.counters.entry(format!("doubt_{}", doubt.name.replace('-', "_"))).or_default() += 1;
        }
        analysis
    }
}

impl Summaries for Run<'_> {
    fn summary(&self, function: EntityId) -> Option<Arc<Summary>> {
        let record = self.finish(function).record.as_ref();
        self.shelf.get(function, || self.cache.as_ref()?.packed_summary(record?))
    }

    fn peek(&self, function: EntityId) -> Option<Arc<Summary>> {
        self.shelf.peek(function)
    }
}

impl Records for Run<'_> {
    fn setup(&self) -> &Setup<'_> {
        &self.setup
    }

    fn record(&self, function: EntityId) -> Option<&Record> {
        self.finish(function).record.as_ref()
    }
}
