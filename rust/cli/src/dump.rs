//! `catapult dump`: what the analysis sees of a program.

use crate::arguments::{Sources, View};
use crate::compile::command::has_source_extension;
use crate::copies::Copies;
use crate::{analyze, console, gather, inventory};
use anyhow::{Result, ensure};
use catapult_ir::Unit;
use catapult_session::{Cache, Overrides};

/// The inputs of `check`, or else those of `report`.
pub fn gather_either(sources: &Sources, flags: &Overrides, copies: Copies) -> Result<gather::Gathered> {
    let has_sources = sources.files.iter().any(|file| has_source_extension(&file.to_string_lossy()));
    if has_sources || sources.database.is_some() {
        gather::check(sources, flags, copies)
    } else {
        gather::report(&sources.files, flags, copies)
    }
}

pub fn run(sources: &Sources, view: View, function: Option<&str>, flags: Overrides) -> Result<String> {
    let flags = Overrides { cache: Some(Cache::Off), ..flags };
    let gathered = gather_either(sources, &flags, Copies::kept())?;
    let inventory = gathered.inventory;
    analyze::require_units(&inventory, &gathered.why_empty)?;
    inventory.faults.iter().chain(&inventory.gaps).for_each(console::warn);
    let is_whole = inventory.is_whole();
    let program = inventory::link(inventory.units, &inventory.links, is_whole);
    let spec = gathered.project.settings.spec()?;
    let analyzed = |view| catapult_engine::dump(&program, &spec, view, function);
    let text = match view {
        View::Facts => program.units.iter().map(|unit| facts(unit, function)).collect(),
        View::Graph => analyzed(catapult_engine::View::Graph),
        View::Dot => analyzed(catapult_engine::View::Dot),
        View::Summary => analyzed(catapult_engine::View::Summary),
    };
    ensure!(
        !text.is_empty(),
        "there is no function{}",
        function.map(|name| format!(" named `{name}`")).unwrap_or_default()
    );
    Ok(text)
}

fn facts(unit: &Unit, function: Option<&str>) -> String {
    let Some(name) = function else { return format!("; {}\n{unit}", unit.source) };
    let named = unit.symbols.iter().filter(|symbol| name == symbol.name || name == symbol.display);
    named.map(|symbol| unit.display_symbol(symbol).to_string()).collect()
}
