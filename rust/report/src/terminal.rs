//! Findings as text: a first line like a compiler's, which editors can jump to, then the path on the source.

use std::path::{Path, PathBuf};

use annotate_snippets::renderer::{AnsiColor, Effects, Style};
use annotate_snippets::{AnnotationKind, Group, Renderer, Snippet};
use catapult_engine::{Place, Step};
use catapult_spec::Level;

use crate::source::Source;
use crate::{Entry, Report, caveats, full_message, groups, level_name};

pub(crate) fn render(report: &Report, color: bool) -> String {
    let terminal = Terminal { report, here: Here::new(), color };
    groups::split(&report.entries).map(|group| terminal.group(group)).collect()
}

/// Names files as seen from the working directory.
pub(crate) struct Here(PathBuf);

impl Here {
    pub fn new() -> Here {
        Here(std::env::current_dir().unwrap_or_default())
    }

    pub fn file(&self, file: &str) -> String {
        let file = if file.is_empty() { "<unknown>" } else { file };
        printable(&Path::new(file).strip_prefix(&self.0).unwrap_or(Path::new(file)).to_string_lossy())
    }

    pub fn place(&self, place: &Place) -> String {
        let file = self.file(&place.file);
        match (place.line, place.column) {
            (0, _) => file,
            (line, 0) => format!("{file}:{line}"),
            (line, column) => format!("{file}:{line}:{column}"),
        }
    }
}

/// Text from the analyzed code must not drive the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\t', "\u{fffd}")
}

/// A step and its number.
type Numbered<'a> = (usize, &'a Step);

struct Terminal<'a> {
    report: &'a Report,
    here: Here,
    color: bool,
}

impl Terminal<'_> {
    fn bold(&self) -> Style {
        if self.color { Style::new().effects(Effects::BOLD) } else { Style::new() }
    }

    /// Steps in callees that the first finding has shown are not drawn again for the others.
    fn group(&self, group: &[Entry]) -> String {
        let Some(title) = groups::title(group) else { return self.finding(&group[0], &[]) };
        let bold = self.bold();
        let mut text = format!("{bold}== {} =={bold:#}\n\n", printable(&title)) + &self.finding(&group[0], &[]);
        text.extend(group[1..].iter().map(|entry| self.finding(entry, &group[0].finding.steps)));
        text + &format!("{bold}== end of the {} findings with one cause =={bold:#}\n\n", group.len())
    }

    fn finding(&self, entry: &Entry, shown: &[Step]) -> String {
        let (finding, bold) = (&entry.finding, self.bold());
        let tint = match entry.level {
            Level::Note => AnsiColor::BrightGreen,
            Level::Warning => AnsiColor::Yellow,
            Level::Error => AnsiColor::BrightRed,
        };
        let tinted = bold.fg_color(self.color.then_some(tint.into()));
        let mut text = format!(
            "{bold}{}:{bold:#} {tinted}{}:{tinted:#} {bold}{}{bold:#} [{}]\n",
            self.here.place(&finding.place),
            level_name(entry.level),
            printable(&full_message(finding)),
            printable(&finding.rule),
        );
        text.extend(caveats(finding).iter().map(|sentence| format!("  {}\n", printable(sentence))));

        // One snippet holds the steps that read from top to bottom in one function.
        let steps: Vec<Numbered> = (1..).zip(&finding.steps).collect();
        let is_shown = |&(number, step): &Numbered| step.depth > 0 && number < steps.len() && shown.contains(step);
        let reads_on = |(_, a): &Numbered, (_, b): &Numbered| {
            let [a, b] = [&a.place, &b.place];
            a.file == b.file && a.function == b.function && 0 < a.line && a.line <= b.line
        };
        let runs = steps.chunk_by(|a, b| is_shown(a) == is_shown(b) && (is_shown(a) || reads_on(a, b)));
        for run in runs {
            if is_shown(&run[0]) {
                text += &match (run[0].0, run[run.len() - 1].0) {
                    (first, last) if first == last => format!("  {first}. as in the first finding of the group\n"),
                    (first, last) => format!("  {first} to {last}. as in the first finding of the group\n"),
                };
                continue;
            }
            match run.last().and_then(|(_, step)| self.report.sources.at(&step.place)) {
                Some(source) => text += &self.snippet(entry, run, &source),
                None => text.extend(run.iter().map(|(number, step)| {
                    format!("  {number}. {}: {}\n", self.here.place(&step.place), printable(&step.message))
                })),
            }
        }
        text + "\n"
    }

    fn snippet(&self, entry: &Entry, run: &[Numbered], source: &Source) -> String {
        let (first, last) = (&run[0].1.place, &run[run.len() - 1].1.place);
        let mut code = String::new();
        let mut line_starts = Vec::new();
        for line in first.line..=last.line {
            line_starts.push(code.len());
            code += &(printable(&source.line(line)) + "\n");
        }
        let annotations = run.iter().map(|&(number, step)| {
            let (before, marked) = source.split_at(&step.place);
            let start = line_starts[(step.place.line - first.line) as usize] + printable(&before).len();
            let kind =
                if number == entry.finding.steps.len() { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span(start..start + printable(&marked).len()).label(format!("{number}. {}", printable(&step.message)))
        });
        let level = match entry.level {
            Level::Note => annotate_snippets::Level::NOTE,
            Level::Warning => annotate_snippets::Level::WARNING,
            Level::Error => annotate_snippets::Level::ERROR,
        };
        let snippet = Snippet::source(&code).line_start(first.line as usize).annotations(annotations);
        let renderer = if self.color { Renderer::styled() } else { Renderer::plain() };
        let function =
            if first.function.is_empty() { String::new() } else { format!("in '{}' ", printable(&first.function)) };
        format!(
            "  {function}at {}:{}\n{}\n",
            self.here.file(&first.file),
            first.line,
            renderer.render(&[Group::with_level(level).element(snippet)])
        )
    }
}
