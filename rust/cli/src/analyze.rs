//! Analyzes what was gathered, and hands the findings out.

use crate::arguments::{Outputs, Run, is_standard_output};
use crate::gather::Gathered;
use crate::inventory::{self, Gap, Inventory};
use crate::why::Inquiry;
use crate::{COULD_NOT, FOUND, console, interrupt};
use anyhow::{Context, Result, anyhow, bail};
use catapult_engine::{Analysis, Confidence, Options};
use catapult_ir::{Program, Unit};
use catapult_report::{Notice, Report};
use catapult_session::Checker;
use catapult_session::output::write_atomically;
use catapult_spec::{Level, Spec};
use std::io::IsTerminal;
use std::path::Path;
use std::sync::Mutex;

/// Returns the exit code.
pub fn run(gathered: Gathered, run: &Run) -> Result<u8> {
    let Gathered { project, inventory, cache, identity, why_empty } = gathered;
    require_units(&inventory, &why_empty)?;
    let mut checker = Checker::new(&project.settings).map_err(|error| anyhow!(error))?;
    checker.former_roots.clone_from(&project.other_checkouts);
    let is_whole = inventory.is_whole();
    let Inventory { units, links, mut gaps, mut faults, .. } = inventory;
    let mut inquiry = Inquiry::new(&run.why, &units, &gaps)?;
    let wider_spec = inquiry.wider_spec(&project.settings, &units)?;
    if project.settings.strict && !gaps.is_empty() {
        faults.append(&mut gaps);
        faults.push(Gap { path: "".into(), reason: "the run is strict, and some code was not analyzed".into() });
    }

    // The closing summary counts the findings below the minimum, so all are looked for.
    let plain = Options { min_confidence: Confidence::Low, ..checker.options(0) };
    let options = Options { questions: &inquiry.lines, finds_blind_spots: run.blind_spots, ..plain };
    let (unit_count, analysis, wider) = if run.per_file {
        let wider = wider_spec.map(|spec| each_alone(units.clone(), &spec, plain, None));
        (units.len(), each_alone(units, &checker.spec, options, cache.as_deref()), wider)
    } else {
        let program = inventory::link(units, &links, is_whole);
        let summaries = cache.map(|cache| cache.join(format!("{identity:016x}.summaries")));
        let bar = console::progress("Analyzing", 0);
        let progress = |done: usize, total: usize| {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        };
        let options = Options { cache: summaries.as_deref(), progress: Some(&progress), ..options };
        let wider = wider_spec.map(|spec| catapult_engine::analyze(&program, &spec, &plain));
        let outcome = (program.units.len(), catapult_engine::analyze(&program, &checker.spec, &options), wider);
        bar.finish_and_clear();
        // Freeing millions of instructions just before the process ends would only take time.
        std::mem::forget(program);
        outcome
    };
    interrupt::checkpoint();
    wider.iter().for_each(|wider| inquiry.note_rules_that_are_off(wider));

    let mut stats = serde_json::to_value(&analysis.stats)?;
    stats["units"] = unit_count.into();
    let notices = gaps.iter().map(|gap| notice(Level::Warning, gap));
    let notices = notices.chain(faults.iter().map(|fault| notice(Level::Error, fault))).collect();
    let report = checker.report(analysis, project.repository.clone(), unit_count, notices);
    let answers = (!run.why.is_empty()).then(|| inquiry.answers(&report));
    let asked: Vec<String> = answers.into_iter().chain(run.blind_spots.then(|| report.blind_spots())).collect();
    deliver(&report, &asked, &stats, &run.outputs)?;
    Ok(match report.findings() {
        _ if !faults.is_empty() => COULD_NOT,
        [_, ..] if !run.exit_zero => FOUND,
        _ => 0,
    })
}

/// A run without units has no findings only because it did not look.
pub fn require_units(inventory: &Inventory, why_empty: &str) -> Result<()> {
    if !inventory.units.is_empty() {
        return Ok(());
    }
    if inventory.faults.is_empty() && inventory.gaps.is_empty() {
        bail!("nothing was analyzed: {why_empty}");
    }
    inventory.faults.iter().chain(&inventory.gaps).for_each(console::error);
    bail!("nothing was analyzed")
}

fn notice(level: Level, gap: &Gap) -> Notice {
    let path = gap.file().map(|path| catapult_session::output::absolute(Path::new("."), path));
    let message = if path.is_some() { format!("{}{}", Notice::NOT_ANALYZED, gap.reason) } else { gap.reason.clone() };
    Notice { level, file: path.map(|path| path.display().to_string()), message }
}

fn each_alone(units: Vec<Unit>, spec: &Spec, options: Options, cache: Option<&Path>) -> Analysis {
    let bar = console::progress("Analyzing", units.len());
    let analyze = |unit: Unit| {
        let name = format!("{:016x}.summaries", crate::compile::hash_of(&unit.source));
        let summaries = cache.map(|cache| cache.join(name));
        let options = Options { threads: 1, cache: summaries.as_deref(), ..options };
        let analysis = catapult_engine::analyze(&Program::link(vec![unit], false), spec, &options);
        bar.inc(1);
        analysis
    };
    // As parallel jobs the units would nest without end: a thread that waits for one analysis takes up the next job.
    let queue = Mutex::new(units.into_iter().enumerate());
    let next = || queue.lock().ok()?.next();
    let shares = rayon::broadcast(|_| Vec::from_iter(std::iter::from_fn(next).map(|(at, unit)| (at, analyze(unit)))));
    bar.finish_and_clear();
    let mut analyses: Vec<(usize, Analysis)> = shares.into_iter().flatten().collect();
    analyses.sort_by_key(|analysis| analysis.0);
    analyses.into_iter().fold(Analysis::default(), |all, (_, one)| all.join(one))
}

/// The terminal comes first, so that a file that cannot be written does not lose the findings. What was `asked`
/// for takes their place there.
fn deliver(report: &Report, asked: &[String], stats: &serde_json::Value, outputs: &Outputs) -> Result<()> {
    let files: [(_, &dyn Fn() -> String); 4] = [
        (&outputs.sarif, &|| report.sarif()),
        (&outputs.html, &|| report.html()),
        (&outputs.code_quality, &|| report.code_quality()),
        (&outputs.stats, &|| format!("{stats:#}\n")),
    ];
    let files: Vec<_> = files.into_iter().filter_map(|(path, render)| Some((path.as_deref()?, render))).collect();
    match (asked, outputs.take_standard_output()) {
        ([], true) => {}
        ([], false) => console::print(report.terminal(wants_color()))?,
        (_, true) => console::say(asked.join("\n")),
        (_, false) => console::print(asked.join("\n"))?,
    }
    console::say(report.summary().trim_end());
    if let Some(left_out @ 1..) = outputs.sarif.as_ref().map(|_| report.left_out_of_sarif()) {
        let findings = console::count(left_out, "finding");
        console::warn(format_args!(
            "the SARIF leaves out the least severe {findings}, to stay within what readers take"
        ));
    }
    files.into_iter().try_for_each(|(path, render)| write(path, &render()))
}

fn wants_color() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_capable = std::io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    !is_set("NO_COLOR") && (is_set("CLICOLOR_FORCE") || is_capable)
}

pub fn write(path: &Path, text: &str) -> Result<()> {
    if is_standard_output(path) {
        return console::print(text);
    }
    // Renaming over a device, a pipe or a symbolic link would replace the thing itself.
    let written = match path.symlink_metadata() {
        Ok(metadata) if !metadata.is_file() => std::fs::write(path, text),
        _ => write_atomically(path, text.as_bytes()),
    };
    written.with_context(|| format!("cannot write {}", path.display()))
}
