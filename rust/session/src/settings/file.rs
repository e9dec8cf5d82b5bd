//! Reading `catapult.toml`.

use super::entry::{Entry, Table};
use super::{
    CONFIDENCES, Cache, Ignore, MOST_THREADS, Overrides, PLANS, STAGES, Settings, Written, check_doubt, functions,
    split_names,
};
use catapult_spec::{Error, Layer, Source};
use std::ops::Range;
use std::path::Path;
use toml::de::DeTable;

const VERSION: u32 = 1;

pub(super) const KEYS: &[&str] = &[
    "version",
    "rules",
    "enable",
    "disable",
    "specs",
    "spec",
    "out",
    "stage",
    "embed",
    "plan",
    "baseline",
    "min_confidence",
    "ignore_doubt",
    "assume_allocation_succeeds",
    "fail_on_findings",
    "ignore",
    "threads",
    "facts_only",
    "cache",
    "strict",
    "ask_compilers",
    "allocator",
    "fatal",
    "takes_ownership",
    "borrows",
    "taint",
];

pub(super) fn parse(source: Source, root: &Path) -> Result<Settings, Error> {
    let document = DeTable::parse(source.text()).map_err(|error| syntax_error(&source, &error))?;
    check_version(&source, document.get_ref())?;
    let table = Table::new(&source, 0..0, document.get_ref(), KEYS)?;

    let path = |entry: Entry| Ok(root.join(entry.string()?));
    let cache = |entry: Entry| match entry.is_string() {
        true => path(entry).map(Cache::At),
        false => entry.switch().map(|is_on| if is_on { Cache::Default } else { Cache::Off }),
    };
    let spec_files = table.items("specs").into_iter().map(|entry| Ok((path(entry)?, entry.span())));
    let spec_files: Vec<_> = spec_files.collect::<Result<_, Error>>()?;
    let mut rule_names = RuleNames::default();

    let mut settings = Settings { root: Some(root.to_owned()), ..Settings::without_file() };
    if table.get("taint").is_some() {
        settings.selection.layers.push(Layer { enable: vec!["taint".to_owned()], ..Layer::default() });
    }
    settings.apply(Overrides {
        rules: rule_names.read(&table, "rules")?,
        enable: rule_names.read(&table, "enable")?,
        disable: rule_names.read(&table, "disable")?,
        specs: spec_files.iter().map(|(path, _)| path.clone()).collect(),
        out: table.read("out", path)?,
        stage: table.read("stage", |entry| entry.choice(STAGES))?,
        embed: table.read("embed", Entry::switch)?,
        plan: table.read("plan", |entry| entry.choice(PLANS))?,
        baseline: table.read("baseline", path)?,
        min_confidence: table.read("min_confidence", |entry| entry.choice(CONFIDENCES))?,
        ignored_doubts: doubts(&source, &table)?,
        assume_allocation_succeeds: table.read("assume_allocation_succeeds", Entry::switch)?,
        fail_on_findings: table.read("fail_on_findings", Entry::switch)?,
        threads: table.read("threads", |entry| entry.number(0..=MOST_THREADS))?,
        facts_only: table.read("facts_only", Entry::switch)?,
        cache: table.read("cache", cache)?,
        strict: table.read("strict", Entry::switch)?,
        ask_compilers: table.read("ask_compilers", Entry::switch)?,
        ..Overrides::default()
    });
    for entry in table.items("ignore") {
        settings.ignore.push(ignore(entry, &mut rule_names)?);
    }

    let mut specs = Vec::new();
    let lowered = functions::lower(&table)?;
    if !lowered.is_empty() {
        specs.push(Source::decode(&format!("the tables of {}", source.name()), lowered.as_bytes()));
    }
    for entry in table.items("spec") {
        specs.push(inline_spec(&source, entry)?);
    }
    settings.written = Some(Written { source: source.clone(), specs, spec_files, rule_names: rule_names.0 });
    Ok(settings)
}

/// The TOML parser takes a bare word for a misspelt number or switch, which is rarely what it is.
fn syntax_error(source: &Source, cause: &toml::de::Error) -> Error {
    let span = cause.span().unwrap_or_default();
    let error = source.error(span.clone(), cause.message().trim_end());
    let (before, written) = (source.text().get(..span.start).unwrap_or_default(), source.text().get(span));
    match written.unwrap_or_default() {
        word @ ("True" | "False" | "TRUE" | "FALSE") => {
            error.with_help(format!("did you mean `{}`?", word.to_lowercase()))
        }
        word if word.starts_with(['“', '‘', '„']) => error.with_help("use straight quotes"),
        word if word.starts_with(char::is_alphabetic) && before.trim_end_matches(' ').ends_with(['=', '[', ',']) => {
            error.with_help(format!("did you mean `\"{word}\"`?"))
        }
        word if word.contains('\u{a0}') || before.ends_with('\u{a0}') => error.with_help("this is a no-break space"),
        _ if before.ends_with('\\') => error.with_help("between single quotes, a backslash stands for itself"),
        _ => error,
    }
}

/// Comes before the check of keys, since a newer file has keys that we don't know.
fn check_version(source: &Source, document: &DeTable) -> Result<(), Error> {
    let Some(value) = document.get("version") else { return Ok(()) };
    match value.get_ref().as_integer().and_then(|integer| integer.as_str().parse::<u32>().ok()) {
        Some(1..=VERSION) => Ok(()),
        Some(version @ 1..) => Err(source
            .error(value.span(), format!("these settings are version {version}, and this Catapult reads {VERSION}"))
            .with_help("upgrade Catapult")),
        _ => Err(source.error(value.span(), format!("`version` takes a number, such as {VERSION}"))),
    }
}

/// Every rule name in the file, and where it stands.
#[derive(Default)]
struct RuleNames(Vec<(String, Range<usize>)>);

impl RuleNames {
    fn read(&mut self, table: &Table, key: &str) -> Result<Vec<String>, Error> {
        let first = self.0.len();
        for entry in table.items(key) {
            self.0.extend(split_names(entry.string()?).map(|name| (name.to_owned(), entry.span())));
        }
        Ok(self.0[first..].iter().map(|(name, _)| name.clone()).collect())
    }
}

fn doubts(source: &Source, table: &Table) -> Result<Vec<String>, Error> {
    let mut names = Vec::new();
    for entry in table.items("ignore_doubt") {
        for name in split_names(entry.string()?) {
            check_doubt(name).map_err(|error| error.at(source, entry.span()))?;
            names.push(name.to_owned());
        }
    }
    Ok(names)
}

fn ignore(entry: Entry, rule_names: &mut RuleNames) -> Result<Ignore, Error> {
    if entry.is_string() {
        return Ok(Ignore { paths: vec![entry.string()?.to_owned()], rules: Vec::new() });
    }
    let table = entry.table(&["paths", "rules"])?;
    let paths = table.require("paths")?.items().into_iter().map(|path| path.string().map(str::to_owned));
    Ok(Ignore { paths: paths.collect::<Result<_, _>>()?, rules: rule_names.read(&table, "rules")? })
}

fn inline_spec(source: &Source, entry: Entry) -> Result<Source, Error> {
    let text = entry.string()?;
    if text.trim().ends_with(".spec") && !text.trim().contains(char::is_whitespace) {
        return Err(entry.error("`spec` takes the text of a spec").with_help("to name a file, use `specs`"));
    }
    let written = source.text().get(entry.span()).unwrap_or_default();
    let openings = ["'''\n", "\"\"\"\n", "'''", "\"\"\""];
    let opening = openings.iter().find(|opening| written.starts_with(**opening)).map_or(1, |opening| opening.len());
    Ok(source.nested(entry.span().start + opening, text))
}
