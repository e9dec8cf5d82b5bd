//! A throwaway checkout, and findings in it.

use std::path::Path;

use catapult_engine::{Analysis, Confidence, Cut, Doubt, Finding, Place, Step, StepKind};
use catapult_report::{Notice, Report, ReportOptions};
use catapult_spec::{Help, Level, Rule};
use serde_json::Value;
use tempfile::TempDir;

pub const HOSTILE: &str = "</script><img src=x onerror=alert(1)><!--";

const QUEUE: &str = "\
#include <stdlib.h>

static void finish(int *job, int failed) {
\tif (failed)
\t\tfree(job);
}

/* Runs one job. */
int run(int failed) {
\tint *job = malloc(sizeof(int));
\tfinish(job, failed);
\treturn /* résumé 😀 */ *job;
}

void load(void) {
\tchar *text = malloc(80);
\ttext[0] = 'a';
}
";

pub fn rules() -> Vec<Rule> {
    let rule = |id: &str, alias: &str, cwe: u32, level: Level, why: &str| Rule {
        id: id.to_owned(),
        aliases: vec![alias.to_owned()],
        cwe: Some(cwe),
        level,
        help: Help {
            title: format!("Title of {id}"),
            what: format!("What `{id}` finds."),
            why: why.to_owned(),
            faulty: "void f() { bad(); }".to_owned(),
            fixed: "void f() { good(); }".to_owned(),
        },
        ..Rule::default()
    };
    vec![
        rule("mem-leak", "unix.Malloc", 401, Level::Warning, "Memory runs out."),
        rule("use-after-free", "unix.Malloc", 416, Level::Warning, "The block may be another's by now."),
        rule("null-deref", "core.NullDereference", 476, Level::Warning, HOSTILE),
        rule("unchecked-alloc", "core.NullDereference", 690, Level::Note, "It may fail."),
    ]
}

pub fn step(place: &Place, kind: StepKind, message: &str, depth: u32) -> Step {
    Step { place: place.clone(), kind, message: message.to_owned(), depth }
}

pub fn finding(rule: &str, place: Place) -> Finding {
    let steps = vec![step(&place, StepKind::Sink, "it goes wrong here", 0)];
    Finding { place, rule: rule.to_owned(), message: "it goes wrong".to_owned(), steps, ..Finding::default() }
}

pub fn parsed(json: &str) -> Value {
    serde_json::from_str(json).unwrap()
}

pub struct Checkout(TempDir);

impl Checkout {
    pub fn new() -> Checkout {
        Checkout(TempDir::new().unwrap())
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    /// Gives its absolute path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.root().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path.to_str().unwrap().to_owned()
    }

    /// Writes `text` without its `@` signs, and gives the place in function `f` where each stood.
    pub fn marked(&self, name: &str, text: impl AsRef<[u8]>) -> Vec<Place> {
        let text = text.as_ref();
        let file = self.write(name, text.iter().copied().filter(|&byte| byte != b'@').collect::<Vec<u8>>());
        let mut place = Place { file, line: 1, column: 1, function: "f".to_owned() };
        let mut places = Vec::new();
        for byte in text {
            match byte {
                b'@' => places.push(place.clone()),
                b'\n' => (place.line, place.column) = (place.line + 1, 1),
                _ => place.column += 1,
            }
        }
        places
    }

    pub fn options(&self) -> ReportOptions<'static> {
        ReportOptions { root: self.root().to_owned(), ..ReportOptions::default() }
    }

    pub fn report(&self, findings: Vec<Finding>) -> Report {
        report(findings, &self.options())
    }

    /// A little of everything: a path through a call, a leak, a note, hostile text, no line, a cut, a failed unit.
    pub fn sample(&self) -> Report {
        use StepKind::*;
        let file = self.write("src/queue.c", QUEUE);
        let at = |function: &str, line: u32, token: &str| {
            let column = QUEUE.lines().nth(line as usize - 1).unwrap().rfind(token).unwrap() as u32 + 1;
            Place { file: file.clone(), line, column, function: function.to_owned() }
        };
        let stale = Finding {
            message: "'job' is used after it was freed".to_owned(),
            steps: vec![
                step(&at("run", 10, "malloc"), Source, "'job' is allocated", 0),
                step(&at("run", 11, "finish"), Call, "calling 'finish'", 0),
                step(&at("finish", 4, "failed"), Branch, "'failed' is not 0", 1),
                step(&at("finish", 5, "free"), Event, "'job' is freed", 1),
                step(&at("run", 12, "*"), Sink, "'job' is read", 0),
            ],
            ..finding("use-after-free", at("run", 12, "*"))
        };
        let leak = Finding {
            message: "'text' is never freed".to_owned(),
            steps: vec![
                step(&at("load", 16, "malloc"), Source, "'text' is allocated", 0),
                step(&at("load", 18, "}"), Sink, "'text' is lost", 0),
            ],
            ..finding("mem-leak", at("load", 16, "malloc"))
        };
        let odd = self.marked("my lib/<b>é #1.c", format!("int f(int *p) {{ puts(\"{HOSTILE}\"); return @*p; }}\n"));
        let hostile = Finding {
            confidence: Confidence::Medium,
            doubts: vec![Doubt { name: "first-round".to_owned(), text: "A loop may see to it.".to_owned() }],
            message: format!("{HOSTILE} \x1b[2J {{0}} a[0](1)"),
            steps: vec![step(&odd[0], Sink, HOSTILE, 0)],
            ..finding("null-deref", odd[0].clone())
        };
        let nowhere = Place { file: self.write("src/bare.c", "\n"), function: "bare".to_owned(), ..Place::default() };
        let mut analysis = Analysis {
            findings: vec![
                stale,
                leak,
                hostile,
                Finding { needs_failed_allocation: true, ..finding("unchecked-alloc", at("load", 17, "=")) },
                Finding { steps: Vec::new(), ..finding("mem-leak", nowhere) },
            ],
            cuts: vec![Cut { place: at("run", 9, "run"), reason: "too many paths".to_owned(), is_panic: false }],
            ..Analysis::default()
        };
        analysis.stats.functions = 5;
        let broken = self.write("src/broken.c", "");
        let message = format!("{broken} does not compile: {HOSTILE}");
        let notices = vec![Notice { level: Level::Warning, file: Some(broken), message }];
        Report::new(
            &analysis,
            &rules(),
            &ReportOptions { notices, units: 3, min_confidence: Confidence::Low, ..self.options() },
        )
    }
}

pub fn report(findings: Vec<Finding>, options: &ReportOptions) -> Report {
    Report::new(&Analysis { findings, ..Analysis::default() }, &rules(), options)
}

pub fn lines(report: &Report) -> Vec<u32> {
    report.findings().iter().map(|entry| entry.finding.place.line).collect()
}
