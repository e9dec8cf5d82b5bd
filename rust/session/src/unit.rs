//! All that the plugin does with a unit once it has the facts.

use crate::output::{absolute, envelope_of, unit_file, write_atomically};
use crate::{Checker, Overrides, Settings, SettingsError, Stage, is_probe};
use catapult_engine::Cut;
use catapult_ir::facts::{self, Envelope};
use catapult_ir::{Program, Unit};
use catapult_report::{Entry, cut_message, repository_root};
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

/// What is known of a compile before its module is read.
pub struct UnitContext {
    object: PathBuf,
    is_probe: bool,
    settings: Result<Settings, SettingsError>,
}

#[derive(Debug, Default)]
pub struct UnitOutcome {
    /// Those that count: see [`catapult_report::Report::findings`].
    pub findings: Vec<Entry>,
    /// All that went wrong, without a prefix. It is one line, but for the caret under a mistake in a spec.
    pub warning: Option<String>,
    pub fails_compile: bool,
    /// The contents of the section [`facts::SECTION`], when `embed` is on.
    pub embedded: Option<Vec<u8>>,
}

impl UnitContext {
    /// Takes the compiler's main file and, if it is known, its output; both may be relative.
    pub fn new(source: &Path, object: Option<&Path>) -> Self {
        let here = Path::new(".");
        let source = absolute(here, source);
        let object = object.filter(|object| !object.as_os_str().is_empty());
        let object = object.map(|object| absolute(here, &lasting_output(&source, object))).unwrap_or_default();
        Self { is_probe: is_probe(&source, &object), settings: Settings::load(&source, &Overrides::default()), object }
    }

    pub fn stage(&self) -> Stage {
        self.settings.as_ref().map(|settings| settings.stage).unwrap_or_default()
    }

    /// A build system's probe is not worth reading: [`run_unit`] would do nothing with it.
    pub fn is_probe(&self) -> bool {
        self.is_probe
    }
}

/// When the driver goes on to link, the object is `NAME-1a2b3c.o`, named anew each time and then deleted.
/// What lasts is the driver's own output.
fn lasting_output(source: &Path, object: &Path) -> PathBuf {
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let is_temporary = stem(object).rsplit_once('-').is_some_and(|(name, mark)| {
        let is_random = mark.len() == 6 && mark.bytes().all(|digit| digit.is_ascii_hexdigit());
        is_random && stem(source).starts_with(name) && stem(source) != stem(object)
    });
    if !is_temporary {
        return object.to_owned();
    }
    let driver = fs::read(format!("/proc/{}/cmdline", std::os::unix::process::parent_id())).unwrap_or_default();
    let driver = String::from_utf8_lossy(&driver);
    let mut words = driver.split('\0').skip_while(|word| !word.starts_with("-o"));
    let output = match words.next() {
        Some("-o") => words.next(),
        joined => joined.map(|word| &word[2..]),
    };
    output.unwrap_or("a.out").into()
}

/// Never panics. A fault of ours costs findings and gives a warning, and does not fail the compile.
pub fn run_unit(unit: Unit, context: &UnitContext) -> UnitOutcome {
    let mut outcome = UnitOutcome::default();
    let mut troubles = Vec::new();
    match &context.settings {
        _ if context.is_probe => {}
        Err(error) => troubles.push(format!("nothing was analyzed: {error}")),
        Ok(settings) => {
            let work = || process(unit, &context.object, settings, &mut outcome, &mut troubles);
            if catch_unwind(AssertUnwindSafe(work)).is_err() {
                troubles.push("an internal error cost the findings of this unit".into());
            }
        }
    }
    UnitOutcome { warning: (!troubles.is_empty()).then(|| troubles.join("; ")), ..outcome }
}

fn process(unit: Unit, object: &Path, settings: &Settings, outcome: &mut UnitOutcome, troubles: &mut Vec<String>) {
    // A distcc worker's sources, if it has any, are not the ones compiled, and nobody would read its output folder.
    let is_remote = object.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"distccd_"));
    let envelope = if is_remote {
        Envelope { source: unit.source.clone(), ..Envelope::default() }
    } else {
        envelope_of(&unit, object)
    };
    let (facts_file, sarif_file) =
        (unit_file(&settings.out, &envelope, facts::EXTENSION), unit_file(&settings.out, &envelope, "sarif"));
    // Whatever happens next, the files of an earlier build must not pass for this one's.
    _ = fs::remove_file(&sarif_file);

    let store = |path: &Path, bytes: &[u8]| if is_remote { Ok(()) } else { write_atomically(path, bytes) };
    let record = facts::encode(&envelope, &unit).map_err(std::io::Error::other);
    let mut written = record.and_then(|record| store(&facts_file, &record));
    if written.is_err() {
        _ = fs::remove_file(&facts_file);
    }
    if settings.embed {
        // Without the object's name, equal compiles give equal objects.
        outcome.embedded = facts::encode(&Envelope { object: String::new(), ..envelope }, &unit).ok();
    }

    match (!settings.facts_only).then(|| Checker::for_unit(settings, &unit)) {
        None => {}
        Some(Err(error)) => troubles.push(format!("nothing was analyzed: {error}")),
        Some(Ok(checker)) => {
            let repository = repository_root(Path::new(&unit.source));
            let options = checker.options(1);
            let analysis = catapult_engine::analyze(&Program::link(vec![unit], false), &checker.spec, &options);
            troubles.extend(describe_cuts(&analysis.cuts));
            let report = checker.report(analysis, repository, 1, Vec::new());
            written = written.and(store(&sarif_file, report.sarif().as_bytes()));
            outcome.findings = report.findings().to_vec();
            outcome.fails_compile = settings.fail_on_findings && !outcome.findings.is_empty();
        }
    }
    if let Err(error) = written {
        troubles.insert(0, format!("cannot write to {}: {error}", settings.out.display()));
    }
}

fn describe_cuts(cuts: &[Cut]) -> Option<String> {
    let worst = cuts.iter().find(|cut| cut.is_panic).or(cuts.first())?;
    let others =
        if cuts.len() > 1 { format!(" (and {} more, listed in the SARIF)", cuts.len() - 1) } else { String::new() };
    Some(format!("{}{others}", cut_message(worst).lines().next().unwrap_or_default()))
}
