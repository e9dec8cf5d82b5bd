//! Runs the analysis of one unit where it cannot hurt the compiler, and words what comes of it.

use crate::bridge::{Message, Severity, Target, Verdict};
use crate::import::{Imported, import};
use crate::stream::Stream;
use catapult_engine::Place;
use catapult_ir::{SymbolKind, Unit, facts};
use catapult_session::{Stage, UnitContext, UnitOutcome, caveats, run_unit};
use std::ffi::OsStr;
use std::fmt::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::{panic, thread};

/// Only what is touched takes memory.
const STACK_BYTES: usize = 256 << 20;

fn path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

/// Gives `None` if `work` panics. The plugin has its own copy of Rust's runtime, and so its own hook.
fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    if std::env::var_os("CATAPULT_BACKTRACE").is_none() {
        panic::set_hook(Box::new(|_| {}));
    }
    panic::catch_unwind(panic::AssertUnwindSafe(work)).ok()
}

pub fn wants_optimized_stage(source: &[u8]) -> bool {
    guarded(|| UnitContext::new(path(source), None).stage()) == Some(Stage::Optimized)
}

#[allow(clippy::boxed_local, reason = "the bridge passes it so")]
pub fn analyze(stream: Box<Stream>) -> Verdict {
    let finished = guarded(|| {
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(|| judge(*stream));
        worker.map_err(|error| format!("cannot start a thread: {error}")).map(|worker| worker.join().ok())
    });
    let trouble = match finished {
        Some(Ok(Some(verdict))) => return verdict,
        Some(Err(trouble)) => trouble,
        _ => "an internal error cost the findings of this unit".to_owned(),
    };
    Verdict { messages: vec![about_unit(Severity::Warning, &trouble)], assembly: String::new() }
}

fn judge(stream: Stream) -> Verdict {
    let context = UnitContext::new(path(&stream.source), Some(path(&stream.output)));
    if context.is_probe() {
        return Verdict::default();
    }
    let target = stream.target;
    let Imported { unit, lost } = import(stream);
    let lacks_locations = lacks_locations(&unit);
    let UnitOutcome { findings, warning, fails_compile, embedded } = run_unit(unit, &context);

    let mut messages = Vec::new();
    for entry in &findings {
        let finding = &entry.finding;
        messages.push(at(&finding.place, Severity::Warning, &format!("{} [{}]", finding.message, finding.rule)));
        messages.push(at(&finding.place, Severity::Note, &caveats(finding).join(" ")));
        messages.extend(finding.steps.iter().map(|step| at(&step.place, Severity::Note, &step.message)));
    }
    let mut troubles: Vec<String> = warning.into_iter().collect();
    if let Some(first) = lost.first() {
        troubles.push(format!("an internal error cost the findings of {} functions, among them '{first}'", lost.len()));
    }
    if lacks_locations && !findings.is_empty() {
        troubles.push(advice_on_locations(target).to_owned());
    }
    if embedded.is_some() && !target.is_elf {
        troubles.push("facts are embedded only in ELF objects".to_owned());
    }
    if !troubles.is_empty() {
        messages.push(about_unit(Severity::Warning, &troubles.join("; ")));
    }
    if fails_compile {
        messages.push(about_unit(Severity::Error, "findings fail the compile, as the settings ask"));
    }
    Verdict { messages, assembly: embedded.filter(|_| target.is_elf).map(|bytes| section(&bytes)).unwrap_or_default() }
}

fn lacks_locations(unit: &Unit) -> bool {
    unit.symbols.iter().all(|symbol| match &symbol.kind {
        SymbolKind::Function(function) => {
            function.body.iter().flat_map(|body| &body.insts).all(|inst| inst.loc.line == 0)
        }
        _ => true,
    })
}

fn advice_on_locations(target: Target) -> &'static str {
    if !target.has_frontend && target.clang_major < 22 {
        "these findings have no lines: add -fplugin=libcatapult.so, or -g"
    } else {
        "these findings have no lines: compile the source with -g"
    }
}

fn about_unit(severity: Severity, text: &str) -> Message {
    Message { severity, file: String::new(), line: 0, column: 0, text: format!("catapult: {text}") }
}

fn at(place: &Place, severity: Severity, text: &str) -> Message {
    let text = if place.line == 0 { format!("in '{}': {text}", place.function) } else { text.to_owned() };
    Message { severity, file: place.file.clone(), line: place.line, column: place.column, text }
}

/// Assembly for a section that is not loaded at run time.
fn section(bytes: &[u8]) -> String {
    let mut assembly = format!(".pushsection {},\"\",%progbits\n", facts::SECTION);
    for line in bytes.chunks(1024) {
        assembly += ".ascii \"";
        for &byte in line {
            if byte.is_ascii_alphanumeric() {
                assembly.push(char::from(byte));
            } else {
                _ = write!(assembly, "\\{byte:03o}");
            }
        }
        assembly += "\"\n";
    }
    assembly + ".popsection\n"
}
