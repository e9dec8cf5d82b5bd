//! The questions of `--why`: which lines they mean, and the answers that need no function's analysis.

use crate::inventory::Gap;
use anyhow::{Result, anyhow};
use catapult_engine::{Analysis, Line, Note, Remark};
use catapult_ir::{Op, Operand, SymbolKind, Unit};
use catapult_report::{Report, remarks_on};
use catapult_session::Settings;
use catapult_session::output::absolute;
use catapult_spec::{Layer, Pattern, Rule, Spec};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// A line as the user names it.
#[derive(Clone)]
pub struct Question {
    file: PathBuf,
    number: u32,
}

impl std::str::FromStr for Question {
    type Err = String;

    /// A column may follow, so that a place can be pasted from a message.
    fn from_str(text: &str) -> Result<Self, String> {
        fn split(text: &str) -> Option<(&str, u32)> {
            text.rsplit_once(':').and_then(|(before, number)| Some((before, number.parse().ok()?)))
        }
        match split(text.trim_end_matches(':')).map(|(before, last)| split(before).unwrap_or((before, last))) {
            Some((file, number @ 1..)) if !file.is_empty() => Ok(Question { file: file.into(), number }),
            _ => Err("write a file and a line in it, as in src/list.c:42".into()),
        }
    }
}

impl Question {
    /// The one of these files that it names from the current folder, or else all that end in its name.
    fn lines<'f>(&self, files: impl Iterator<Item = &'f Path>) -> Vec<Line> {
        let (files, whole): (BTreeSet<&Path>, _) = (files.collect(), absolute(Path::new("."), &self.file));
        let real = whole.canonicalize().ok();
        let is_same = |file: &Path| *file == whole || real.is_some() && file.canonicalize().ok() == real;
        let mut named: Vec<&Path> = files.iter().copied().filter(|file| is_same(file)).collect();
        if named.is_empty() && real.is_none() {
            named.extend(files.iter().filter(|file| file.ends_with(&self.file)));
        }
        named.iter().map(|file| Line { file: file.to_string_lossy().into_owned(), number: self.number }).collect()
    }
}

#[derive(Default)]
pub struct Inquiry {
    /// Those in files that were analyzed.
    pub lines: Vec<Line>,
    /// What is known of a line before any analysis.
    remarks: Vec<(Line, Remark)>,
    /// The ids of the rules that only the wider spec has.
    rules_off: Vec<String>,
}

impl Inquiry {
    pub fn new(questions: &[Question], units: &[Unit], gaps: &[Gap]) -> Result<Inquiry> {
        let mut inquiry = Inquiry::default();
        let gaps: Vec<(PathBuf, &Gap)> =
            gaps.iter().filter_map(|gap| Some((absolute(Path::new("."), gap.file()?), gap))).collect();
        for question in questions {
            let files = units.iter().flat_map(|unit| unit.files.iter().map(|file| &file.path).chain([&unit.source]));
            let lines = question.lines(files.map(Path::new));
            let lost = question.lines(gaps.iter().map(|gap| gap.0.as_path()));
            if lines.is_empty() && lost.is_empty() {
                return Err(anyhow!("--why: no code that was analyzed comes from {}", question.file.display()));
            }
            for line in lost {
                let reasons = gaps.iter().filter(|gap| gap.0 == Path::new(&line.file)).map(|gap| &gap.1.reason);
                let reason = reasons.flat_map(|reason| reason.lines().next()).next().unwrap_or_default();
                let text = format!("This file was not analyzed: {reason}");
                inquiry.remarks.push((line, Remark { text, notes: Vec::new() }));
            }
            inquiry.lines.extend(lines);
        }
        Ok(inquiry)
    }

    /// The selected rules and those that are off but might have something to say, if there are any such.
    pub fn wider_spec(&mut self, settings: &Settings, units: &[Unit]) -> Result<Option<Spec>> {
        if self.lines.is_empty() {
            return Ok(None);
        }
        let (library, called) = (settings.library().map_err(|error| anyhow!(error))?, self.called_functions(units));
        let selected = library.select(&settings.selection).map_err(|error| anyhow!(error))?;
        let names_call = |rule: &Rule| {
            let mut patterns =
                rule.properties.iter().flat_map(|it| it.sources.iter().chain(&it.sinks).chain(&it.later));
            patterns
                .any(|pattern| matches!(pattern, Pattern::Call { function, .. } if called.contains(function.as_str())))
        };
        let off = library.rules().iter().filter(|rule| selected.rules.iter().all(|on| on.id != rule.id));
        self.rules_off = off.filter(|rule| rule.is_default || names_call(rule)).map(|rule| rule.id.clone()).collect();
        if self.rules_off.is_empty() {
            return Ok(None);
        }
        let mut selection = settings.selection.clone();
        selection.layers.push(Layer { enable: self.rules_off.clone(), ..Layer::default() });
        library.select(&selection).map(Some).map_err(|error| anyhow!(error))
    }

    fn called_functions<'u>(&self, units: &'u [Unit]) -> BTreeSet<&'u str> {
        let mut called = BTreeSet::new();
        for (unit, symbol) in units.iter().flat_map(|unit| unit.symbols.iter().map(move |symbol| (unit, symbol))) {
            let SymbolKind::Function(function) = &symbol.kind else { continue };
            for inst in function.body.iter().flat_map(|body| &body.insts) {
                let is_here = |line: &Line| {
                    line.number == inst.loc.line
                        && unit.files.get(inst.loc.file as usize).is_some_and(|file| file.path == line.file)
                };
                if let Op::Call(call) = &inst.op
                    && let Operand::Address { symbol, .. } = call.callee
                    && self.lines.iter().any(is_here)
                {
                    called.insert(unit.symbols[symbol.0 as usize].display.as_str());
                }
            }
        }
        called
    }

    /// Takes in what an analysis with the [wider](Self::wider_spec) rules has found.
    pub fn note_rules_that_are_off(&mut self, wider: &Analysis) {
        for finding in wider.findings.iter().filter(|finding| self.rules_off.contains(&finding.rule)) {
            let rule = &finding.rule;
            let remark = Remark {
                text: format!("The rule {rule} is off. With --enable {rule} it finds this."),
                notes: vec![Note { place: finding.place.clone(), text: finding.message.clone() }],
            };
            let lines = self.lines.iter().filter(|line| line.is_part_of(finding));
            self.remarks.extend(lines.map(|line| (line.clone(), remark.clone())));
        }
    }

    pub fn answers(&self, report: &Report) -> String {
        let lines: BTreeSet<&Line> = self.lines.iter().chain(self.remarks.iter().map(|known| &known.0)).collect();
        let mut texts = Vec::new();
        for line in lines {
            let mut first: Vec<Remark> =
                self.remarks.iter().filter(|known| known.0 == *line).map(|known| known.1.clone()).collect();
            let mut answers = report.answers().iter().filter(|answer| answer.line == *line).peekable();
            if answers.peek().is_none() {
                let text = "No code that was analyzed stands on this line. The preprocessor may have left it out, or it \
                            may be in an inline function or a template that nothing uses.";
                first.extend(first.is_empty().then(|| Remark { text: text.into(), notes: Vec::new() }));
                texts.push(remarks_on(line, None, &first));
            }
            for answer in answers {
                let remarks = [std::mem::take(&mut first), answer.remarks.clone()].concat();
                texts.push(remarks_on(line, Some(&answer.function), &remarks));
            }
        }
        texts.join("\n")
    }
}
