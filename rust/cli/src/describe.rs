//! The commands that only print: `rules`, `explain`, `plan`, the manual page and completions.

use crate::arguments::Arguments;
use anyhow::Result;
use catapult_engine::DoubtInfo;
use catapult_report::level_name;
use catapult_session::Settings;
use catapult_spec::Rule;
use clap::CommandFactory;

fn cwe(rule: &Rule) -> String {
    rule.cwe.map(|cwe| format!("CWE-{cwe}")).unwrap_or_default()
}

/// One line for each rule, on or off under these settings.
pub fn rules(settings: &Settings) -> Result<String> {
    let library = settings.library()?;
    let selected = library.select(&settings.selection)?.rules;
    let width = library.rules().iter().map(|rule| rule.id.len()).max().unwrap_or(0);
    let line = |rule: &Rule| {
        let state = if selected.iter().any(|other| other.id == rule.id) { "on" } else { "off" };
        let line = format!(
            "{:width$}  {state:3}  {:7}  {:8}  {}",
            rule.id,
            level_name(rule.level),
            cwe(rule),
            rule.help.title
        );
        line.trim_end().to_owned() + "\n"
    };
    Ok(library.rules().iter().map(line).collect())
}

/// A rule comes before a reason for doubt of the same name, since a user's rule may have any.
pub fn explain(settings: &Settings, name: &str) -> Result<String> {
    let library = settings.library()?;
    let reasons = catapult_engine::doubts();
    let named: Vec<_> = reasons.iter().filter(|reason| name == "doubts" || name == reason.name).collect();
    let texts: Vec<String> = match library.resolve(name) {
        Ok(rules) => rules.into_iter().map(explanation).collect(),
        Err(_) if !named.is_empty() => named.into_iter().map(doubt_explanation).collect(),
        Err(error) => {
            let rules = library.rules().iter().flat_map(|rule| rule.aliases.iter().chain([&rule.id]));
            let known = rules.map(String::as_str).chain(reasons.iter().map(|reason| reason.name));
            return Err(error.suggesting(name, known).into());
        }
    };
    Ok(texts.join("\n"))
}

fn doubt_explanation(reason: &DoubtInfo) -> String {
    let (name, confidence) = (reason.name, reason.confidence.name());
    format!(
        "{name}: a reason for doubt\n    {}\n    By itself it lowers a finding's confidence to {confidence}. \
         `--ignore-doubt {name}` turns that off.\n",
        reason.text
    )
}

fn explanation(rule: &Rule) -> String {
    let help = &rule.help;
    let default = if rule.is_default { "on by default" } else { "off by default" };
    let traits =
        [level_name(rule.level).to_owned(), cwe(rule), default.to_owned()].into_iter().filter(|text| !text.is_empty());
    let title = if help.title.is_empty() { &rule.message } else { &help.title };
    let mut text = format!("{}: {title}\n{}\n", rule.id, traits.collect::<Vec<_>>().join(", "));
    let sections = [
        ("What it finds", &help.what),
        ("Why it matters", &help.why),
        ("Faulty", &help.faulty),
        ("Fixed", &help.fixed),
        ("Also selected by", &rule.aliases.join(", ")),
    ];
    for (heading, body) in sections.into_iter().filter(|(_, body)| !body.is_empty()) {
        text += &format!("\n{heading}:\n");
        text.extend(body.trim_end().lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n"));
    }
    text
}

pub fn plan(settings: &Settings) -> Result<String> {
    Ok(catapult_engine::describe_plan(&settings.spec()?, settings.plan))
}

/// One page, with the options of each command in a section of their own.
pub fn manual_page() -> Result<Vec<u8>> {
    let mut page = Vec::new();
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    let manual = clap_mangen::Man::new(program.clone());
    manual.render_title(&mut page)?;
    manual.render_name_section(&mut page)?;
    manual.render_synopsis_section(&mut page)?;
    for command in program.get_subcommands().filter(|command| !command.is_hide_set()) {
        let mut section = Vec::new();
        let manual = clap_mangen::Man::new(command.clone());
        manual.render_synopsis_section(&mut section)?;
        manual.render_description_section(&mut section)?;
        manual.render_options_section(&mut section)?;
        page.extend(format!(".SH \"CATAPULT {}\"\n", command.get_name().to_uppercase()).bytes());
        page.extend(String::from_utf8(section)?.replace("\n.SH ", "\n.SS ").bytes());
    }
    page.extend(format!(".SH \"EXIT STATUS\"\n{}\n", crate::arguments::EXIT_CODES).bytes());
    Ok(page)
}

pub fn completions(shell: clap_complete::Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "catapult", &mut script);
    script
}
