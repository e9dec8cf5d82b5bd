//! The tables that describe a project's own functions, lowered to the spec language.

use super::entry::{Entry, Table};
use catapult_spec::Error;
use std::ops::Range;

/// Arguments count from 1 here, as in the attributes of GCC and Clang.
const MAX_ARGUMENT: usize = 16;

/// Each taint rule, and the stem of its sets' names.
const TAINT_RULES: &[(&str, &str)] =
    &[("command-injection", "command"), ("format-string", "format"), ("sql-injection", "sql")];

/// The functions that keep their built-in model when an allocator pairs with them, and their families.
const STANDARD_RELEASES: &[(&str, &str)] = &[
    ("free", "malloc"),
    ("operator delete", "new"),
    ("operator delete[]", "new[]"),
    ("fclose", "stream"),
    ("pclose", "pipe-stream"),
    ("closedir", "dir"),
    ("close", "fd"),
];

pub(super) fn lower(settings: &Table) -> Result<String, Error> {
    let mut lines = Vec::new();
    for entry in settings.items("allocator") {
        allocator(entry, &mut lines)?;
    }
    for entry in settings.items("fatal") {
        lines.push(format!("model {}(...) {{ aborts }}", functions_of(entry)?.join(", ")));
    }
    for entry in settings.items("takes_ownership") {
        takes_ownership(entry, &mut lines)?;
    }
    for entry in settings.items("borrows") {
        keeps_only(&functions_of(entry)?, &[], 1..MAX_ARGUMENT + 1, &mut lines);
    }
    if let Some(entry) = settings.get("taint") {
        taint(&entry.table(&["source", "sink", "sanitizer"])?, &mut lines)?;
    }
    Ok(lines.join("\n"))
}

/// An entry that only names functions is a string, or a table with the one key `function`.
fn functions_of(entry: Entry) -> Result<Vec<String>, Error> {
    names(if entry.is_string() { entry } else { entry.table(&["function"])?.require("function")? })
}

fn allocator(entry: Entry, lines: &mut Vec<String>) -> Result<(), Error> {
    let table = entry.table(&["allocate", "release", "release_argument", "zeroed", "never_fails", "family"])?;
    let allocators = names(table.require("allocate")?)?;
    let mut releasers = table.read("release", names)?.unwrap_or_default();
    let standard = |name: &str| STANDARD_RELEASES.iter().find(|(function, _)| quoted(function) == name);
    let own_family = match (releasers.iter().find_map(|name| standard(name)), releasers.first()) {
        (Some((_, family)), _) => quoted(family),
        (None, Some(first)) => first.clone(),
        (None, None) => quoted("malloc"),
    };
    let family = table.read("family", name)?.unwrap_or(own_family);
    releasers.retain(|name| standard(name).is_none());

    let is_on = |key| table.read(key, Entry::switch).map(Option::unwrap_or_default);
    let contents = if is_on("zeroed")? { " zeroed" } else { "" };
    let failure = if is_on("never_fails")? { " never-fails" } else { "" };
    // The other arguments may be a pool or an error code, which the function changes.
    lines.push(format!(
        "model {}(...) {{ keeps ...; acquires result as {family}{contents}{failure} }}",
        allocators.join(", ")
    ));
    let position = table.read("release_argument", argument)?.unwrap_or(1);
    if !releasers.is_empty() {
        let before: String = (1..position).map(|other| format!("a{other}, ")).collect();
        lines.push(format!(
            "model {}({before}block, ...) {{ keeps {before}...; releases block as {family} }}",
            releasers.join(", ")
        ));
    }
    if !STANDARD_RELEASES.iter().any(|(_, known)| quoted(known) == family) {
        let heap = "malloc | new | new[]";
        lines.push(format!("set allocations += acquired as {family}\nset frees += released as {family}"));
        for (made, released) in [(family.as_str(), heap), (heap, family.as_str())] {
            lines.push(format!(
                "prop mismatched-dealloc += (acquired as {made}; released as {released}; v != 0; never)"
            ));
        }
    }
    Ok(())
}

fn takes_ownership(entry: Entry, lines: &mut Vec<String>) -> Result<(), Error> {
    let (functions, kept) = match entry.is_string() {
        true => (names(entry)?, Vec::new()),
        false => {
            let table = entry.table(&["function", "argument"])?;
            (names(table.require("function")?)?, arguments(&table)?)
        }
    };
    keeps_only(&functions, &kept, kept.iter().max().map_or(0..0, |&last| last..MAX_ARGUMENT + 1), lines);
    Ok(())
}

/// In calls with one of these `arities`, the other arguments stay the caller's, but the function may fill them in.
fn keeps_only(functions: &[String], kept: &[usize], arities: Range<usize>, lines: &mut Vec<String>) {
    let functions = functions.join(", ");
    lines.push(format!("model {functions}(...) {{ keeps ... }}"));
    for arity in arities {
        let parameters: Vec<String> = (1..=arity).map(|position| format!("a{position}")).collect();
        let statements = parameters.iter().zip(1..).map(|(name, position)| match kept.contains(&position) {
            true => format!("keeps {name}"),
            false => format!("when {name} != 0: writes {name}"),
        });
        let statements: Vec<String> = statements.collect();
        lines.push(format!("model {functions}({}) {{ {} }}", parameters.join(", "), statements.join("; ")));
    }
}

fn taint(table: &Table, lines: &mut Vec<String>) -> Result<(), Error> {
    for entry in table.items("source") {
        let patterns = text_patterns(&entry.table(&["function", "argument"])?)?;
        lines.push(format!("set taint-sources += {patterns}"));
    }
    for entry in table.items("sink") {
        let sink = entry.table(&["function", "argument", "rule"])?;
        sink.require("argument")?;
        lines.push(format!("set {}-sinks += {}", sink.require("rule")?.choice(TAINT_RULES)?, text_patterns(&sink)?));
    }
    for entry in table.items("sanitizer") {
        let sanitizer = entry.table(&["function", "argument", "rule"])?;
        let stem = sanitizer.read("rule", |rule| rule.choice(TAINT_RULES))?.unwrap_or("taint");
        lines.push(format!("set {stem}-sanitizers += {}", text_patterns(&sanitizer)?));
    }
    Ok(())
}

/// The text at each `argument` of each `function`, or with no argument at its result.
fn text_patterns(table: &Table) -> Result<String, Error> {
    let positions = arguments(table)?;
    let mut patterns = Vec::new();
    for function in names(table.require("function")?)? {
        if positions.is_empty() {
            patterns.push(format!("text v = {function}()"));
        }
        patterns.extend(positions.iter().map(|position| format!("{function}({}text v)", "_, ".repeat(position - 1))));
    }
    Ok(patterns.join(", "))
}

fn argument(entry: Entry) -> Result<usize, Error> {
    entry.number(1..=MAX_ARGUMENT).map_err(|error| error.with_help("the first argument is 1"))
}

fn arguments(table: &Table) -> Result<Vec<usize>, Error> {
    table.items("argument").into_iter().map(argument).collect()
}

/// One or more names, each in quotes.
fn names(entry: Entry) -> Result<Vec<String>, Error> {
    match entry.items().as_slice() {
        [] => Err(entry.error("this list needs a function's name")),
        items => items.iter().copied().map(name).collect(),
    }
}

fn name(entry: Entry) -> Result<String, Error> {
    let name = entry.string()?.trim();
    let is_plain = |c: char| c.is_alphanumeric() || "_:~$.-[]".contains(c);
    let is_operator = name.contains("operator") && !name.contains(|c: char| c.is_control() || c == '"' || c == '\\');
    if name.is_empty() || !(is_operator || name.chars().all(is_plain)) {
        let error = entry.error(format!("`{name}` is not a name"));
        return Err(error.with_help("write it as in `pool_get` or `ns::Pool::get`, without types or parameters"));
    }
    Ok(quoted(name))
}

fn quoted(name: &str) -> String {
    format!("\"{name}\"")
}
